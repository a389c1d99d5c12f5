//! What the tests of the image models share.

use allocation_counter::measure;
use switchback::{Decoder, Error, Stop};

use crate::common::content::{Rng, noise};
use crate::common::drive::{Slices, decode};
use crate::common::pack::any_class;

/// Decodes a sound stream into one buffer, and reports what each call produced.
fn each_call(mut wire: &[u8], room: &mut [u8], mut produced: impl FnMut(usize)) {
    let mut decoder = Decoder::with_options(&any_class());
    loop {
        let progress = decoder.decode(wire, room).unwrap();
        wire = &wire[progress.consumed..];
        produced(progress.produced);
        if progress.stop == Stop::Finished {
            return;
        }
    }
}

/// The most content that one call of the decoder gives, with all the wire and room that it wants.
pub fn most_in_one_call(wire: &[u8]) -> usize {
    let mut most = 0;
    each_call(wire, &mut vec![0; 16 << 20], |produced| most = most.max(produced));
    most
}

/// The most heap that decoding takes.
pub fn heap(wire: &[u8]) -> u64 {
    measure(|| each_call(wire, &mut [0; 4096], |_| {})).bytes_max
}

/// Damages `wire` behind its first switch: by a flipped bit, or by an end of noise, of zeros or of
/// ones. The decoder must refuse it or be unharmed. Returns the causes that it gave.
pub fn causes_of_refusal(wire: &[u8], tries: u64) -> Vec<&'static str> {
    /// A header, and a switch with its layout.
    const START: usize = 14;
    let options = any_class().max_output(1 << 18);
    let (content, mut causes) = (decode(wire, &options, Slices::Whole).0, Vec::new());
    for seed in 0..tries {
        let (mut rng, mut damaged) = (Rng(seed), wire.to_vec());
        let at = START + (rng.below(wire.len() - START) >> rng.below(8));
        match seed % 8 {
            0 => damaged[at..].fill(0),
            1 => damaged[at..].fill(u8::MAX),
            2..5 => damaged[at] ^= 1 << rng.below(8),
            _ => drop(damaged.splice(at.., noise(wire.len(), seed))),
        }
        match decode(&damaged, &options, Slices::Random(rng)) {
            (decoded, Ok(())) => assert!(decoded == content, "seed {seed}"),
            (_, Err(Error::Damaged { cause, .. })) => causes.push(cause),
            (_, Err(_)) => {}
        }
    }
    causes
}
