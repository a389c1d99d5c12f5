//! Telling from the first bytes which header may follow, and reading it.

use super::gathered::Gathered;
use super::magic::{Kind, MAGIC};
use super::verdict::Verdict;
use super::{aiff, au, fits, netpbm, npy, pam, tiff, wav};

/// The most bytes of any header. A WAV file may have a picture among its tags.
const LONGEST: usize = 1 << 20;

/// Reads one header a byte at a time, in bounded memory. After any verdict but [`Verdict::More`]
/// it refuses every byte.
#[derive(Clone, Debug)]
pub(crate) struct Recognizer {
    parser: Parser,
    seen: usize,
}

#[derive(Clone, Debug)]
enum Parser {
    Magic([u8; MAGIC]),
    Netpbm(netpbm::NetpbmHeader),
    Wav(wav::WavHeader),
    Gathered(Gathered),
    Done,
}

impl Recognizer {
    pub fn new() -> Self {
        Self { parser: Parser::Magic([0; MAGIC]), seen: 0 }
    }

    pub fn push(&mut self, byte: u8) -> Verdict {
        self.seen = self.seen.saturating_add(1);
        let verdict = match &mut self.parser {
            Parser::Magic(magic) => {
                magic[self.seen - 1] = byte;
                let magic = *magic;
                if self.seen < MAGIC { Verdict::More } else { self.start(magic) }
            }
            _ if self.seen > LONGEST => Verdict::No,
            parser => parser.push(byte),
        };
        if verdict != Verdict::More {
            self.parser = Parser::Done;
        }
        verdict
    }

    fn start(&mut self, magic: [u8; MAGIC]) -> Verdict {
        let gathered = |read| Parser::Gathered(Gathered::new(read));
        self.parser = match Kind::of(magic) {
            Some(Kind::Netpbm) => Parser::Netpbm(netpbm::NetpbmHeader::default()),
            Some(Kind::Wav) => Parser::Wav(wav::WavHeader::default()),
            Some(Kind::Aiff) => gathered(aiff::read),
            Some(Kind::Au) => gathered(au::read),
            Some(Kind::Fits) => gathered(fits::read),
            Some(Kind::Npy) => gathered(npy::read),
            Some(Kind::Pam) => gathered(pam::read),
            Some(Kind::Tiff) => gathered(tiff::read),
            None => return Verdict::No,
        };
        let mut verdicts = magic.into_iter().map(|byte| self.parser.push(byte));
        verdicts.find(|verdict| *verdict != Verdict::More).unwrap_or(Verdict::More)
    }
}

impl Parser {
    fn push(&mut self, byte: u8) -> Verdict {
        match self {
            Self::Netpbm(header) => header.push(byte),
            Self::Wav(header) => header.push(byte),
            Self::Gathered(header) => header.push(byte),
            Self::Magic(_) | Self::Done => Verdict::No,
        }
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::format::Layout;

    /// The layout and the length that `header` announces with its last byte, if it does.
    pub fn announced(header: &[u8]) -> Option<(Layout, Option<u64>)> {
        let mut recognizer = Recognizer::new();
        for (at, &byte) in header.iter().enumerate() {
            match recognizer.push(byte) {
                Verdict::More => {}
                Verdict::No => return None,
                Verdict::Body { layout, len } => {
                    assert_eq!(at + 1, header.len(), "the header ended early");
                    return Some((layout, len));
                }
            }
        }
        panic!("the header did not end");
    }

    pub fn body(layout: &str, len: u64) -> Option<(Layout, Option<u64>)> {
        Some((layout.parse().unwrap(), Some(len)))
    }

    #[test]
    fn other_data_is_refused_at_once() {
        for start in
            [&b"{\"a"[..], b"POST", b"P2 ", b"P4500 12000\n", b"FORMULA ONE RACE", b"\x93NUMBERS"]
        {
            assert_eq!(announced(start), None);
        }
    }
}
