//! A codec of one's own, on `coder` and `segment` alone: an estimator that is written here,
//! switched against the Q-Coder's wherever it does better.
//!
//! ```text
//! cargo run --release --example own_model
//! ```

use switchback::coder::{Chance, Decoder, Encoder, QEstimator, Side, Starved};
use switchback::segment::{Delay, Trellis};

/// The trellis takes costs of 16 bits, so they are counted in 256ths of a bit.
const COST_SHIFT: u32 = 8;
/// A segment starts with its length and its model.
const LENGTH_BITS: u32 = 20;
const ENTRY: u16 = (LENGTH_BITS as u16 + 1) << COST_SHIFT;

/// Predicts a bit from the six before it, which suits dithering and other short patterns.
struct Pattern {
    recent: usize,
    /// The chance of a one after each pattern, in parts of [`Chance::SCALE`].
    ones: [u32; 64],
}

impl Pattern {
    fn chance(&self) -> Chance {
        Chance::new(self.ones[self.recent])
    }

    fn learn(&mut self, bit: bool) {
        let ones = &mut self.ones[self.recent];
        *ones = *ones - *ones / 16 + u32::from(bit) * Chance::SCALE / 16;
        self.recent = (2 * self.recent + usize::from(bit)) % self.ones.len();
    }
}

/// Both estimators learn from every bit, so their costs do not depend on where the cuts fall.
struct Models(QEstimator, Pattern);

impl Models {
    const NAMES: [&str; 2] = ["Q-Coder", "pattern"];

    fn new() -> Self {
        Self(QEstimator::new(), Pattern { recent: 0, ones: [Chance::SCALE / 2; 64] })
    }

    fn chances(&self) -> [Chance; 2] {
        [self.0.chance(), self.1.chance()]
    }

    fn learn(&mut self, bit: bool) {
        self.0.learn(bit);
        self.1.learn(bit);
    }
}

/// The length and the model of each segment.
type Plan = Vec<(usize, usize)>;

fn search(bits: &[bool]) -> Plan {
    let (mut models, mut trellis) = (Models::new(), Trellis::new([ENTRY; 2], Delay::Unlimited));
    for &bit in bits {
        trellis.extend(&[models.chances().map(|chance| (chance.cost(bit) >> COST_SHIFT) as u16)]);
        models.learn(bit);
    }
    trellis.finish();
    std::iter::from_fn(|| trellis.pop()).map(|found| (found.cells.count(), found.label)).collect()
}

/// The codec, once for both directions. A decoder passes no plan and no bits, and gets the bits back.
fn code(side: &mut impl Side, plan: &Plan, given: &[bool]) -> Result<Vec<bool>, Starved> {
    let (mut models, mut plan, mut bits) = (Models::new(), plan.iter(), Vec::new());
    loop {
        let &(len, model) = plan.next().unwrap_or(&(0, 0));
        let (len, model) = (side.bits(LENGTH_BITS, len as u32), side.bits(1, model as u32));
        side.commit()?;
        if len == 0 {
            return Ok(bits);
        }
        for _ in 0..len {
            let bit =
                side.bit(models.chances()[model as usize], given.get(bits.len()) == Some(&true));
            side.commit()?;
            models.learn(bit);
            bits.push(bit);
        }
    }
}

fn encode(plan: &Plan, bits: &[bool]) -> Result<Vec<u8>, Starved> {
    let mut wire = Vec::new();
    let mut encoder = Encoder::new(&mut wire);
    code(&mut encoder, plan, bits)?;
    encoder.pin();
    Ok(wire)
}

/// Stretches of dithering, between stretches of ones that are scattered at changing densities.
fn sample() -> Vec<bool> {
    let mut state = 1u32;
    let bit = |at: u32| {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        let is_dither = at / 30_000 % 2 == 1;
        if is_dither {
            at.is_multiple_of(5) ^ (state >> 24 == 0)
        } else {
            state >> 24 < [3, 252][at as usize / 5000 % 2]
        }
    };
    (0..150_000).map(bit).collect()
}

fn main() -> Result<(), Starved> {
    let bits = sample();
    let plan = search(&bits);
    let wire = encode(&plan, &bits)?;
    assert!(code(&mut Decoder::new(&wire), &Plan::new(), &[])? == bits);

    for (model, name) in Models::NAMES.into_iter().enumerate() {
        let alone = encode(&vec![(bits.len(), model)], &bits)?.len();
        let share: usize =
            plan.iter().filter(|segment| segment.1 == model).map(|segment| segment.0).sum();
        println!("{name} alone: {alone} bytes; switched, it takes {share} of the bits");
    }
    println!("switched: {} bytes in {} segments, decoded again", wire.len(), plan.len());
    Ok(())
}
