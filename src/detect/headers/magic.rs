//! The first bytes of each kind of header.

/// The bytes that tell the kinds apart.
pub(super) const MAGIC: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Aiff,
    Au,
    Fits,
    Netpbm,
    Npy,
    Pam,
    Tiff,
    Wav,
}

/// All but those of PBM, PGM and PPM, which are a pattern.
const MAGICS: [(&[u8; MAGIC], Kind); 11] = [
    (b"FOR", Kind::Aiff),
    (b".sn", Kind::Au),
    (b"SIM", Kind::Fits),
    (b"XTE", Kind::Fits),
    (b"\x93NU", Kind::Npy),
    (b"P7\n", Kind::Pam),
    (b"II*", Kind::Tiff),
    (b"MM\0", Kind::Tiff),
    (b"RIF", Kind::Wav),
    (b"RF6", Kind::Wav),
    (b"BW6", Kind::Wav),
];

impl Kind {
    pub fn of(magic: [u8; MAGIC]) -> Option<Self> {
        let listed = MAGICS.iter().find(|(known, _)| **known == magic).map(|&(_, kind)| kind);
        listed.or(is_netpbm(magic).then_some(Self::Netpbm))
    }
}

/// Whether [`Kind::of`] knows `magic`. It has no branch, so that a loop over it fills a vector.
#[inline(always)]
pub(super) fn is_magic(magic: [u8; MAGIC]) -> bool {
    let mut is_known = is_netpbm(magic);
    for (known, _) in MAGICS {
        is_known |= (magic[0] == known[0]) & (magic[1] == known[1]) & (magic[2] == known[2]);
    }
    is_known
}

#[inline(always)]
fn is_netpbm([letter, kind, gap]: [u8; MAGIC]) -> bool {
    (letter == b'P') & (kind.wrapping_sub(b'4') <= 2) & (is_blank(gap) | (gap == b'#'))
}

/// White space as C's `isspace` has it, which is what Netpbm asks for.
#[inline(always)]
pub(super) fn is_blank(byte: u8) -> bool {
    (byte == b' ') | (byte.wrapping_sub(b'\t') <= b'\r' - b'\t')
}
