//! What the integration tests share.
#![allow(dead_code, reason = "each test binary uses its own part")]

pub mod cases;
pub mod content;
pub mod drive;
pub mod pack;
pub mod signals;

use proptest::test_runner::{Config, RngSeed};

/// So many cases from a fixed seed, so that every run tries the same ones.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(0x5b), failure_persistence: None, ..Config::default() }
}
