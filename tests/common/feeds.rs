//! Records as feeds send them, and signals with gaps.
//!
//! The golden streams are checked against these bytes, so no function here may ever change its result.

use switchback::{ByteOrder, Layout};

use super::content::Rng;

pub struct Feed {
    /// Little-endian.
    pub layout: &'static str,
    /// About what a record holds that no model can know, in bits.
    pub entropy: f64,
    /// The words of the next record, which has this number. The walks start at zero.
    record: fn(u64, &mut [i64; 16], &mut Rng) -> Vec<u64>,
}

impl Feed {
    pub fn layout_in(&self, order: ByteOrder) -> Layout {
        let Ok(Layout::Records(_, fields)) = self.layout.parse() else { panic!("{}", self.layout) };
        Layout::Records(order, fields)
    }

    pub fn bytes(&self, records: u64, order: ByteOrder) -> Vec<u8> {
        let Layout::Records(_, fields) = self.layout_in(order) else { unreachable!() };
        let (mut walks, mut rng, mut bytes) = ([0; 16], Rng(11), Vec::new());
        for number in 0..records {
            for (word, sample) in
                (self.record)(number, &mut walks, &mut rng).into_iter().zip(fields.iter())
            {
                match order {
                    ByteOrder::Little => bytes.extend(&word.to_le_bytes()[..sample.bytes()]),
                    ByteOrder::Big => bytes.extend(&word.to_be_bytes()[8 - sample.bytes()..]),
                }
            }
        }
        bytes
    }
}

/// Takes a step of -7 to 7, which holds about four bits.
fn step(walk: &mut i64, rng: &mut Rng) -> i64 {
    *walk += rng.below(15) as i64 - 7;
    *walk
}

/// A clock with jitter, two decimals and a count.
pub const STATION: Feed = Feed {
    layout: "records:i64,f64,f32,i16",
    entropy: 15.7,
    record: |number, [clock, pressure, heat, wind, ..], rng| {
        vec![
            (1_700_000_000_000_000_000 + 1000 * (5000 * number as i64 + step(clock, rng))) as u64,
            ((1_013_250 + step(pressure, rng)) as f64 / 1000.0).to_bits(),
            ((2000 + step(heat, rng)) as f32 / 100.0).to_bits().into(),
            step(wind, rng) as u64,
        ]
    },
};

/// Trades of sixteen instruments in any order, each with its own price.
pub const TRADES: Feed = Feed {
    layout: "records:u32,u8,f64,u16",
    entropy: 9.9,
    record: |number, walks, rng| {
        let name = rng.below(walks.len());
        let cents = 1500 + 7919 * (name * name) as i64 + step(&mut walks[name], rng);
        vec![number, name as u64, (cents as f64 / 100.0).to_bits(), 100 << rng.below(4)]
    },
};

/// Three sensors, of which one drops single samples and two fail together for a while.
pub const OUTAGES: Feed = Feed {
    layout: "records:f32,i16,f64",
    entropy: 10.6,
    record: |_, [heat, wind, level, down, ..], rng| {
        *down = if rng.below(100) == 0 { 30 } else { 0.max(*down - 1) };
        let heat = if rng.below(20) == 0 { -9999.0 } else { step(heat, rng) as f32 / 10.0 };
        let rest = match down {
            0 => [step(wind, rng) as u64, (step(level, rng) as f64 / 100.0).to_bits()],
            _ => [0x8000, 0x7ff8 << 48],
        };
        vec![heat.to_bits().into(), rest[0], rest[1]]
    },
};

pub const FEEDS: [Feed; 3] = [STATION, TRADES, OUTAGES];
