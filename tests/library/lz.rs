//! What is special to the `lz` model: short messages, noise, and matches that lie far back.

use crate::common::cases::PROFILE;
use crate::common::content::{log, noise};
use crate::common::drive::{Slices, decode, feed};
use crate::common::pack::{any_class, pack, pack_flushed, pack_for, share};
use switchback::{Effort, Encoder, Flush, Format, Layout, Memory, Model, Options, compress_with};

const EFFORTS: [Effort; 2] = [Effort::Fast, Effort::Medium];

fn lz(effort: Effort) -> Options {
    Options::new().effort(effort).layout(Layout::Bytes)
}

fn class(effort: Effort, bytes: u64) -> Options {
    lz(effort).memory(Memory::new(bytes).unwrap())
}

#[test]
fn a_log_goes_to_lz_and_more_effort_makes_it_smaller() {
    let content = log(300_000, 1);
    let [fast, medium] = EFFORTS.map(|effort| pack(&content, &lz(effort)));
    assert_eq!((share(&fast, Model::Lz), share(&medium, Model::Lz)), (100, 100));
    assert!(medium.len() < fast.len() && fast.len() < content.len() / 5);
}

#[test]
fn a_flush_costs_a_few_bytes() {
    let (content, every) = (log(100_000, 2), 100);
    for effort in EFFORTS {
        let (whole, flushed) =
            (pack(&content, &lz(effort)), pack_flushed(&content, &lz(effort), every));
        assert!(flushed.len() < whole.len() + 5 * content.len() / every, "{}", flushed.len());
    }
}

#[test]
fn noise_is_stored() {
    let content = noise(200_000, 3);
    for effort in EFFORTS {
        assert!(pack(&content, &lz(effort)).len() < content.len() + 50);
    }
}

#[test]
fn runs_and_short_periods_take_almost_nothing() {
    for (period, effort) in [1, 2, 3, 31, 64, 65, 700].into_iter().zip(EFFORTS.into_iter().cycle())
    {
        let content = noise(period, 4).repeat(300_000 / period);
        assert!(pack(&content, &class(effort, 1 << 20)).len() < period + 300, "{period}");
    }
}

#[test]
fn a_copy_is_found_anywhere_in_the_history() {
    let once = noise(900_001, 5);
    for effort in EFFORTS {
        let options = class(effort, 4 << 20);
        assert!(pack(&once.repeat(3), &options).len() < once.len() * 102 / 100);
    }
}

#[test]
fn a_far_copy_is_found_in_short_messages() {
    let once = noise(400_003, 6);
    let wire = pack_flushed(&once.repeat(2), &lz(Effort::Fast), 500);
    assert!(wire.len() < once.len() * 110 / 100, "{}", wire.len());
}

#[test]
fn a_copy_beyond_the_history_is_not_used() {
    let reach = 16 << 10;
    for (len, effort) in (reach - 2100..reach + 100).step_by(271).zip(EFFORTS.into_iter().cycle()) {
        pack(&noise(len, 7).repeat(4), &class(effort, 4 * reach as u64));
    }
}

#[test]
fn matches_are_found_in_what_another_effort_coded() {
    let phrases = noise(20_000, 8);
    let again: Vec<u8> = phrases.rchunks(100).flatten().copied().collect();
    for [first, second] in [[Effort::Normal, Effort::Fast], [Effort::Fast, Effort::Medium]] {
        let mut encoder = Encoder::with_options(&lz(first).format(Format::V2));
        let before = feed(&mut encoder, &phrases, Flush::Sync, &mut Slices::Whole);
        encoder.set_effort(second).unwrap();
        let after = feed(&mut encoder, &again, Flush::Finish, &mut Slices::Whole);
        assert!(after.len() < again.len() / 10, "{} after {first}", after.len());
        let decoded = decode(&[before, after].concat(), &any_class(), Slices::Whole);
        assert!(decoded == ([&phrases[..], &again].concat(), Ok(())));
    }
}

#[test]
fn matches_reach_into_a_primer() {
    let message = log(400, 9);
    for effort in EFFORTS {
        let primed = lz(effort).profile(PROFILE.clone());
        let wire = pack_for(&message, &primed, &any_class().profile(PROFILE.clone()));
        assert!(wire.len() < compress_with(&message, &lz(effort)).len() * 2 / 3, "{}", wire.len());
    }
}
