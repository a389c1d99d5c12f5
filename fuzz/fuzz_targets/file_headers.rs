//! The recognisers of file headers: whatever a header claims, the bytes come back.
#![no_main]

use switchback::{DecodeOptions, Options};

const HEADERS: [&[u8]; 13] = [
    b"P4\n# comment\n19 3\n",
    b"P5 7\r\n5 65535\n",
    b"P6\n2 2\n255\n",
    b"RIFF\x44\0\0\0WAVEfmt \x10\0\0\0\x01\0\x02\0\x44\xac\0\0\x10\xb1\x02\0\x04\0\x10\0data\x20\0\0\0",
    b"RIFF\xff\xff\xff\xffWAVEfmt \x28\0\0\0\xfe\xff\x01\0\x44\xac\0\0\x10\xb1\x02\0\x04\0\x20\0\x16\0\x20\0\x04\0\0\0\
      \x03\0\0\0\0\0\x10\0\x80\0\0\xaa\0\x38\x9b\x71data\xff\xff\xff\xff",
    b"\x93NUMPY\x01\0\x3c\0{'descr': '<f4', 'fortran_order': False, 'shape': (4, 3), }\n",
    b"\x93NUMPY\x01\0\x56\0{'descr': [('t', '<i8'), ('p', '<f4', (2,))], 'fortran_order': False, 'shape': (3,), }",
    b"P7\nWIDTH 3\nHEIGHT 2\nDEPTH 4\nMAXVAL 255\nTUPLTYPE RGB_ALPHA\nENDHDR\n",
    b"FORM\0\0\0\x54AIFCCOMM\0\0\0\x18\0\x02\0\0\0\x08\0\x10\x40\x0e\xac\x44\0\0\0\0\0\0sowt\0\0\
      SSND\0\0\0\x28\0\0\0\0\0\0\0\0",
    b".snd\0\0\0\x18\0\0\0\x20\0\0\0\x03\0\0\xac\x44\0\0\0\x02",
    b"II*\0\x08\0\0\0\x04\0\0\x01\x03\0\x01\0\0\0\x05\0\0\0\x01\x01\x03\0\x01\0\0\0\x04\0\0\0\
      \x02\x01\x03\0\x01\0\0\0\x10\0\0\0\x11\x01\x04\0\x01\0\0\0\x3e\0\0\0\0\0\0\0",
    &cards([b"SIMPLE  = T", b"BITPIX  = 16", b"NAXIS   = 2", b"NAXIS1  = 5", b"NAXIS2  = 4", b"END"]),
    b"P5 100 900 65535\n",
];

/// A block of a FITS header.
const fn cards<const N: usize>(lines: [&[u8]; N]) -> [u8; 2880] {
    let (mut block, mut card) = ([b' '; 2880], 0);
    while card < N {
        let rest = block.split_at_mut(80 * card).1;
        rest.split_at_mut(lines[card].len()).0.copy_from_slice(lines[card]);
        card += 1;
    }
    block
}

// A sound header has a stretch replaced, and then its body follows, and the same file again. The
// body is repeated, since only a long one has its reading reviewed.
libfuzzer_sys::fuzz_target!(|input: ([u8; 4], u16, &[u8], &[u8])| {
    let ([header, removed, flush, times], start, inserted, body) = input;
    let header = HEADERS[usize::from(header) % HEADERS.len()];
    let (before, after) = header.split_at(usize::from(start) % header.len());
    let after = after.get(usize::from(removed)..).unwrap_or_default();
    let content =
        [before, inserted, after, &body.repeat(1 + usize::from(times % 32))].concat().repeat(2);
    let (first, second) = content.split_at(content.len().min(flush.into()));
    switchback_fuzz::assert_round_trip(&[first, second], &Options::new(), &DecodeOptions::new());
});
