//! What the integration tests share.
#![allow(dead_code, reason = "each test binary uses its own part")]

pub mod cases;
pub mod content;
pub mod drive;
pub mod feeds;
pub mod own;
pub mod pack;
pub mod protocol;
pub mod signals;

use proptest::test_runner::{Config, RngSeed};

/// So many cases from the seed in `PROPTEST_RNG_SEED`, or else from a fixed one, so that every run
/// tries the same. `PROPTEST_CASES` overrides their number.
pub fn seeded(cases: u32) -> Config {
    let number = |name| std::env::var(name).ok().map(|text| text.parse::<u64>().expect(name));
    let rng_seed = RngSeed::Fixed(number("PROPTEST_RNG_SEED").unwrap_or(0x5b));
    let cases = number("PROPTEST_CASES").map_or(cases, |cases| cases as u32);
    Config { cases, rng_seed, failure_persistence: None, ..Config::default() }
}
