//! Telling from the first byte which header may follow.

use super::verdict::Verdict;
use super::{netpbm, npy, wav};

/// Reads one header a byte at a time, in constant memory. After any verdict but [`Verdict::More`]
/// it refuses every byte.
#[derive(Clone, Debug)]
pub(crate) struct Recognizer(Parser);

#[derive(Clone, Debug)]
enum Parser {
    /// So many bytes of white space have come, and nothing else.
    Blank(u8),
    Netpbm(netpbm::Header),
    Wav(wav::Header),
    Npy(npy::Header),
    Done,
}

/// The most white space before a header. Some tools end each image with a line break.
const MAX_BLANKS: u8 = 64;

impl Recognizer {
    pub fn new() -> Self {
        Self(Parser::Blank(0))
    }

    pub fn push(&mut self, byte: u8) -> Verdict {
        if let Parser::Blank(count) = self.0 {
            self.0 = match byte {
                b'P' => Parser::Netpbm(netpbm::Header::default()),
                b'R' | b'B' => Parser::Wav(wav::Header::default()),
                0x93 => Parser::Npy(npy::Header::default()),
                _ if netpbm::is_blank(byte) && count < MAX_BLANKS => Parser::Blank(count + 1),
                _ => Parser::Done,
            };
        }
        let verdict = match &mut self.0 {
            Parser::Blank(_) => Verdict::More,
            Parser::Netpbm(header) => header.push(byte),
            Parser::Wav(header) => header.push(byte),
            Parser::Npy(header) => header.push(byte),
            Parser::Done => Verdict::No,
        };
        if verdict != Verdict::More {
            self.0 = Parser::Done;
        }
        verdict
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
        for start in [&b"{"[..], b"POST", b"P2", b"Received: from", b"\x93NUMBERS", &[b' '; 65]] {
            assert_eq!(announced(start), None);
        }
    }
}
