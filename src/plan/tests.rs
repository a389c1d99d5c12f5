//! The planner by itself: what it orders for content of each kind.

use alloc::{vec, vec::Vec};

use super::candidates::Candidates;
use super::orders::{Order, Step};
use super::planner::Planner;
use super::settings::{Search, Settings, WindowSize};
use crate::format::{Effort, GOLDEN, Layout, Memory, Model, Shape};
use crate::model::{Budget, History};

fn noise(len: usize) -> Vec<u8> {
    let mix = |x: u64| (x ^ x >> 32).wrapping_mul(GOLDEN);
    (1..=len as u64).map(|at| (mix(mix(mix(at))) >> 56) as u8).collect()
}

fn prose(len: usize) -> Vec<u8> {
    let words = ["the ", "search ", "cuts ", "where ", "data ", "changes. "];
    let bytes =
        noise(len).into_iter().flat_map(|pick| words[usize::from(pick) % words.len()].bytes());
    bytes.take(len).collect()
}

/// A random walk of 16-bit samples.
fn signal(len: usize) -> Vec<u8> {
    let steps = noise(len / 2).into_iter().map(|step| i16::from(step as i8));
    let walk = steps.scan(0i16, |at, step| {
        *at = at.wrapping_add(step);
        Some(*at)
    });
    walk.flat_map(i16::to_le_bytes).collect()
}

/// All orders for `content`, and the most work that the planner charged in one step.
fn plan(settings: Settings, content: &[u8]) -> (Vec<Order>, usize) {
    let mut history = History::new(settings.memory.history());
    let (mut planner, mut rest) = (Planner::new(settings), content);
    let (mut orders, mut most, mut is_closing) = (Vec::new(), 0, false);
    loop {
        let mut budget = Budget::new();
        match planner.step(&history, is_closing, &mut budget) {
            Step::Span(order) => {
                history.extend(planner.content(order.len));
                planner.coded(order, 0);
                orders.push(order);
            }
            Step::Block(_) => unreachable!("these tests use the search"),
            Step::Worked => {}
            Step::Idle if is_closing => {
                assert_eq!(history.end(), content.len() as u64);
                return (orders, most);
            }
            Step::Idle if rest.is_empty() => is_closing = true,
            Step::Idle => rest = &rest[planner.take(rest, &mut history, &mut budget)..],
        }
        most = most.max(budget.spent());
    }
}

/// The model that gets the byte at `position`, and its layout.
fn taker(orders: &[Order], position: usize) -> (Model, Layout) {
    let mut end = 0;
    let order = orders.iter().find(|order| {
        end += order.len;
        end > position
    });
    let target = order.unwrap().target;
    (target.definition.model, target.shape.layout)
}

fn selected(settings: &Settings, layout: &str) -> Vec<Model> {
    let shape = Shape::starting_at(layout.parse().unwrap(), 0);
    let selection = Candidates::new(settings).select(settings, Effort::Normal, shape);
    let targets = selection.targets.iter().chain([&selection.shaped]).flatten();
    targets.map(|target| target.definition.model).collect()
}

#[test]
fn each_kind_of_content_goes_to_its_model_under_both_searches() {
    const PART: usize = 40_000;
    let sparse: Vec<u8> =
        noise(PART).iter().map(|&byte| u8::from(byte < 30) << (byte % 8)).collect();
    let content = [prose(PART), noise(PART), signal(2 * PART), sparse, noise(PART)].concat();
    for search in [Search::Trellis, Search::Window] {
        let (orders, _) = plan(Settings { search, ..Settings::default() }, &content);
        let models = [0, 1, 3, 4, 5].map(|part| taker(&orders, part * PART + PART / 2).0);
        let expected =
            [Model::Text, Model::Stored, Model::Samples, Model::Bernoulli, Model::Repeat];
        assert_eq!(models, expected, "{search:?}");
        assert_eq!(taker(&orders, 3 * PART).1, "i16x1".parse().unwrap());
    }
}

#[test]
fn a_layout_selects_its_candidates() {
    use Model::*;
    let defaults = Settings::default();
    assert_eq!(selected(&defaults, "bits"), [Bernoulli, Runs, Repeat, Stored]);
    assert_eq!(selected(&defaults, "bytes"), [Bernoulli, Runs, Repeat, Stored, Text]);
    assert_eq!(selected(&defaults, "i16x2"), [Runs, Repeat, Stored, Samples]);
    assert!(selected(&defaults, "gray8:100").ends_with(&[Stored, Gray]));

    let small = Settings { memory: Memory::MIN, ..Settings::default() };
    assert_eq!(selected(&small, "gray8:1000000"), selected(&small, "bytes"));
}

#[test]
fn named_models_are_the_only_ones_unless_they_cannot_take_every_byte() {
    use Model::*;
    let named = |models: &[Model]| Settings { named: Some(models.to_vec()), ..Settings::default() };
    assert_eq!(selected(&named(&[QCoder, Bernoulli]), "auto"), [Bernoulli, QCoder]);
    assert_eq!(selected(&named(&[Repeat]), "bits"), [Repeat, Stored]);
    assert_eq!(selected(&named(&[Gray]), "bytes"), [Stored]);
    assert_eq!(selected(&named(&[MixturePixel, MixtureError]), "gray8:64"), [Mixture]);
}

#[test]
fn a_file_header_gives_its_body_a_layout() {
    let header = b"P5\n100 200\n255\n";
    let pixels =
        noise(20_000).into_iter().enumerate().map(|(at, n)| (at % 100 + at / 200) as u8 + n % 4);
    let content: Vec<u8> = header.iter().copied().chain(pixels).chain(prose(9000)).collect();
    let (orders, _) = plan(Settings::default(), &content);
    assert_eq!(taker(&orders, header.len() + 10_000), (Model::Gray, "gray8:100".parse().unwrap()));
    assert_eq!(taker(&orders, content.len() - 1).0, Model::Text);
}

#[test]
fn spans_end_with_frames_and_fit_between_checks() {
    let (layout, memory) = ("i16x3".parse().unwrap(), Memory::new(128 << 10).unwrap());
    let window = WindowSize::new(1 << 20).ok();
    let (orders, _) =
        plan(Settings { layout, memory, window, ..Settings::default() }, &signal(90_000));
    assert!(orders.len() > 5);
    assert!(orders.iter().all(|order| order.len % 6 == 0 && order.len <= memory.unchecked()));
    assert_eq!(orders.iter().filter(|order| order.ends_message).count(), 1);
}

#[test]
fn no_step_works_for_much_more_than_a_share() {
    // Many channels that repeat themselves call for a trial of both models, which takes long.
    let wave = |at: usize| ((at / 32 * (at % 32 + 3)) % 200).abs_diff(100) as u8;
    let waves: Vec<u8> = (0..64 << 10).map(wave).collect();
    // Under this header they call for a probe, a search for rows and a contest.
    let header = b".snd\0\0\0\x18\0\0\0\0\0\0\0\x04\0\0\0\0\0\0\0\x01";
    let misread = [&header[..], &waves].concat();
    for content in [waves, misread, signal(50_000), noise(50_000), prose(50_000), vec![0; 50_000]] {
        let (_, most) = plan(Settings::default(), &content);
        assert!(most <= 2 * Budget::SHARE, "{most}");
    }
}
