//! The recognisers of file headers: whatever a header claims, the bytes come back.
#![no_main]

use switchback::{DecodeOptions, Options};

const HEADERS: [&[u8]; 6] = [
    b"P4\n# comment\n19 3\n",
    b"P5 7\r\n5 65535\n",
    b"P6\n2 2\n255\n",
    b"RIFF\x44\0\0\0WAVEfmt \x10\0\0\0\x01\0\x02\0\x44\xac\0\0\x10\xb1\x02\0\x04\0\x10\0data\x20\0\0\0",
    b"RIFF\xff\xff\xff\xffWAVEfmt \x28\0\0\0\xfe\xff\x01\0\x44\xac\0\0\x10\xb1\x02\0\x04\0\x20\0\x16\0\x20\0\x04\0\0\0\
      \x03\0\0\0\0\0\x10\0\x80\0\0\xaa\0\x38\x9b\x71data\xff\xff\xff\xff",
    b"\x93NUMPY\x01\0\x3c\0{'descr': '<f4', 'fortran_order': False, 'shape': (4, 3), }\n",
];

// A sound header has a stretch replaced, and then its body follows, and the same file again.
libfuzzer_sys::fuzz_target!(|input: ([u8; 4], &[u8], &[u8])| {
    let ([header, start, removed, flush], inserted, body) = input;
    let header = HEADERS[usize::from(header) % HEADERS.len()];
    let (before, after) = header.split_at(usize::from(start) % header.len());
    let after = after.get(usize::from(removed)..).unwrap_or_default();
    let content = [before, inserted, after, body].concat().repeat(2);
    let (first, second) = content.split_at(content.len().min(flush.into()));
    switchback_fuzz::assert_round_trip(&[first, second], &Options::new(), &DecodeOptions::new());
});
