//! The governor on a simulated clock.

mod simulation;

use std::time::Duration;

use self::simulation::{BLOCK, Cost, Simulation, content, levels, text};
use super::{CoreShare, Governor};
use crate::format::{Effort, GOLDEN};
use crate::plan::Level;

/// A number from 0 to 1 that looks unrelated to those of the neighbouring seeds.
fn random(seed: usize) -> f64 {
    let mixed = (seed as u64).wrapping_mul(GOLDEN);
    ((mixed ^ mixed >> 29).wrapping_mul(GOLDEN) >> 40) as f64 / f64::from(1 << 24)
}

fn fixed(level: Level) -> Governor {
    Governor::new().at_least(level).at_most(level)
}

/// When so many megabytes are decoded. `cost` is given the number of each block.
fn delivery(
    governor: Governor,
    megabits: f64,
    megabytes: usize,
    cost: impl Fn(usize, Level) -> Cost,
) -> f64 {
    let mut simulation = Simulation::new(governor, megabits);
    for block in 0..megabytes * 1_000_000 / BLOCK {
        simulation.send(cost(block, simulation.governor.level()));
    }
    simulation.delivered_at()
}

/// The governor's speed over that of the best fixed level.
fn over_best(megabits: f64, megabytes: usize, cost: impl Fn(usize, Level) -> Cost) -> f64 {
    let time = |governor| delivery(governor, megabits, megabytes, &cost);
    levels().map(|level| time(fixed(level))).fold(f64::INFINITY, f64::min) / time(Governor::new())
}

/// The most content a second that any fixed level delivers.
fn best_speed(megabits: f64, cost: impl Fn(Level) -> Cost) -> f64 {
    let speed = |level| {
        let mut simulation = Simulation::new(fixed(level), megabits);
        simulation.run(2.0, &cost);
        simulation.run(10.0, &cost)
    };
    levels().map(speed).fold(0.0, f64::max)
}

#[test]
fn it_settles_within_a_second_of_each_change_of_the_link_and_stays() {
    let mut simulation = Simulation::new(Governor::new(), 2.0);
    for megabits in [2.0, 200.0, 2.0, 200.0, 20.0, 2.0] {
        simulation.set_megabits(megabits);
        simulation.run(1.0, text);
        let (settled, first) = (simulation.governor.level(), simulation.blocks.len());
        let speed = simulation.run(7.0, text) / best_speed(megabits, text);
        assert!(speed > 0.88, "{megabits}: {speed} at {settled}");

        // It leaves its level only for a probe or two, a little way down.
        let mut later = simulation.blocks[first..].to_vec();
        later.dedup();
        let (least, most) = (later.iter().min().unwrap(), later.iter().max().unwrap());
        assert!(
            later.len() <= 5 && 4.0 * least.work(4.0) > most.work(4.0),
            "{megabits}: {later:?}"
        );
    }
}

#[test]
fn it_delivers_about_as_soon_as_the_best_level_on_any_link() {
    // Runs of blocks whose ratios lie up to twelve times apart, as the files of an archive do.
    let varied = |block: usize, level| content(level, 0.5 * 12f64.powf(random(block / 8).powi(2)));
    for (megabits, megabytes) in [(2.0, 20), (20.0, 100), (200.0, 400), (2000.0, 1000)] {
        let even = over_best(megabits, megabytes, |_, level| text(level));
        let varied = over_best(megabits, megabytes, varied);
        assert!(even > 0.88 && varied > 0.88, "{megabits}: {even} and {varied}");
    }
}

#[test]
fn a_slow_decoder_does_not_drive_it_to_more_effort() {
    for slowness in [3.0, 10.0, 30.0] {
        let slow = |level| Cost { decoding: slowness * text(level).decoding, ..text(level) };
        let speed = over_best(40.0, 1000, |_, level| slow(level));
        assert!(speed > 0.85, "{slowness}: {speed}");
    }
}

#[test]
fn a_reader_that_takes_content_at_a_fixed_rate_is_not_worth_effort() {
    let mut simulation = Simulation::new(Governor::new(), 1000.0);
    simulation.run(60.0, |level| Cost { decoding: 0.01, ..text(level) });
    assert!(simulation.coding < 0.1 * simulation.now, "{}", simulation.coding);
}

#[test]
fn a_decoder_that_falls_behind_later_brings_it_down() {
    let mut simulation = Simulation::new(Governor::new(), 20.0);
    simulation.run(3.0, text);
    let slow = |level| Cost { decoding: 8.0 * text(level).decoding, ..text(level) };
    simulation.run(10.0, slow);
    let (speed, best) = (simulation.run(20.0, slow), best_speed(20.0, slow));
    assert!(speed > 0.85 * best, "{speed} of {best}");
}

#[test]
fn a_mostly_idle_connection_gets_the_strong_models_back_after_a_burst() {
    let mut simulation = Simulation::new(Governor::new(), 10_000.0);
    simulation.run(0.5, text);
    assert_eq!(simulation.governor.level(), Level::MIN);
    // A hundred messages a second, each a hundredth of a block.
    let mut governor = simulation.governor;
    for message in 0..500 {
        let Cost { wire, encoding, .. } = text(governor.level());
        // One is held up, as by another process.
        let time = if message == 300 { 0.02 } else { encoding / 100.0 };
        governor.coded(Duration::from_secs_f64(time), BLOCK / 100, wire / 100);
        governor.idled(Duration::from_millis(10));
        assert!(message < 200 || governor.level() == Effort::Normal.into(), "{message}");
    }
}

#[test]
fn it_keeps_within_its_bounds() {
    let bounded = || Governor::new().at_least(Effort::Fast).at_most(Effort::Medium);
    for (megabits, end) in [(1.0, Effort::Medium), (10_000.0, Effort::Fast)] {
        let mut simulation = Simulation::new(bounded(), megabits);
        simulation.run(3.0, text);
        let bounds = Level::from(Effort::Fast)..=Effort::Medium.into();
        assert!(simulation.blocks.iter().all(|level| bounds.contains(level)));
        assert_eq!(simulation.governor.level(), end.into());
    }
    assert_eq!(bounded().at_least(Effort::Best).level(), Effort::Best.into());
}

#[test]
fn it_keeps_within_its_share_of_a_core_and_uses_it() {
    for (percent, pause) in [(5, 0.0), (25, 0.0), (5, 0.02), (40, 0.02)] {
        let governor = Governor::new().core_share(CoreShare::percent(percent).unwrap());
        let mut simulation = Simulation::new(governor, if pause > 0.0 { 1000.0 } else { 20.0 });
        while simulation.now < 20.0 {
            simulation.send(text(simulation.governor.level()));
            simulation.idle(pause);
        }
        let used = 100.0 * simulation.coding / simulation.now / percent as f64;
        assert!((0.35..1.05).contains(&used), "{percent}%, {pause}: {used}");
    }
    assert!(CoreShare::percent(0).is_err() && CoreShare::percent(101).is_err());
}

#[test]
fn no_report_upsets_it() {
    let (mut governor, mut draws) = (Governor::new(), (0..).map(random));
    for _ in 0..100_000 {
        let mut extreme =
            || [0, 1, 1 << 17, 1 << 24, usize::MAX][(5.0 * draws.next().unwrap()) as usize];
        let time = Duration::from_nanos(extreme() as u64);
        match extreme() {
            0 => governor.waited(time),
            1 => governor.idled(time),
            _ => governor.coded(time, extreme(), extreme()),
        }
    }
    let mut simulation = Simulation::new(governor, 10_000.0);
    simulation.run(1.0, text);
    assert_eq!(simulation.governor.level(), Level::MIN);
}
