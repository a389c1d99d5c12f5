//! File headers that announce a layout: Netpbm, WAV and NumPy's `.npy`.
//!
//! A header only advises the encoder. It is coded like any other bytes, so one that is odd or wrong
//! costs compression and never data.

mod netpbm;
mod npy;
mod wav;

use crate::format::Layout;

/// What the bytes so far amount to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    /// They may be the start of a header.
    More,
    /// They are no header, or one that announces nothing useful.
    No,
    /// They are a whole header. `len` bytes of `layout` follow, or if that is `None`, the rest of
    /// the stream.
    Body { layout: Layout, len: Option<u64> },
}

/// Reads one header a byte at a time, in constant memory. After any verdict but [`Verdict::More`]
/// it refuses every byte.
#[derive(Clone, Debug)]
pub(crate) struct Recognizer(State);

#[derive(Clone, Debug)]
enum State {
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
        Self(State::Blank(0))
    }

    pub fn push(&mut self, byte: u8) -> Verdict {
        if let State::Blank(count) = self.0 {
            self.0 = match byte {
                b'P' => State::Netpbm(netpbm::Header::default()),
                b'R' | b'B' => State::Wav(wav::Header::default()),
                0x93 => State::Npy(npy::Header::default()),
                _ if netpbm::is_blank(byte) && count < MAX_BLANKS => State::Blank(count + 1),
                _ => State::Done,
            };
        }
        let verdict = match &mut self.0 {
            State::Blank(_) => Verdict::More,
            State::Netpbm(header) => header.push(byte),
            State::Wav(header) => header.push(byte),
            State::Npy(header) => header.push(byte),
            State::Done => Verdict::No,
        };
        if verdict != Verdict::More {
            self.0 = State::Done;
        }
        verdict
    }
}

/// `number` with the ASCII `digit` appended. It saturates, at a size that no body has.
fn append_digit(number: u64, digit: u8) -> u64 {
    number.saturating_mul(10).saturating_add(u64::from(digit - b'0'))
}

#[cfg(test)]
mod tests {
    use super::*;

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
