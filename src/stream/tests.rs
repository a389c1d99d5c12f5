//! A model that is added with one definition competes like any other.

use alloc::{boxed::Box, vec::Vec};

use fearless_simd::Simd;

use super::inspect::{Inspector, Segment};
use super::options::{DecodeOptions, Options};
use super::whole::{compress_with, decompress, decompress_with};
use crate::entropy::{BIT, Chance, Side};
use crate::format::{Effort, Error, Model};
use crate::model::{
    Budget, Chunk, Definition, Estimator, Halt, Hints, Quote, Resolution, Role, Setup, Sheet, Span,
    SymbolModel, Terms,
};
use crate::plan::Search;

/// The toy borrows the name of a model that is never used without a geometry.
const NAME: Model = Model::Counts;
const FOLLOWS: Chance = Chance::new(Chance::SCALE - (1 << 8));

/// A rule that no built-in model can find, and that repeats only after megabytes.
fn next([a, b, c]: [u8; 3]) -> u8 {
    a.wrapping_mul(5).wrapping_add(b.rotate_left(3) ^ c.wrapping_mul(113)).wrapping_add(1)
}

struct Toy;

impl SymbolModel for Toy {
    fn footprint(_: &Setup<'_>) -> Option<usize> {
        Some(0)
    }

    fn new(_: &Setup<'_>) -> Self {
        Self
    }

    fn code<S: Simd, C: Side>(
        &mut self,
        _: S,
        side: &mut C,
        span: &mut Span<'_>,
    ) -> Result<(), Halt> {
        let guess = next([3, 2, 1].map(|distance| span.history.back(distance)));
        let given = span.ahead().first().copied().unwrap_or(0);
        let follows = side.bit(FOLLOWS, given == guess);
        let byte = if follows { guess } else { side.bits(8, given.into()) as u8 };
        side.commit()?;
        span.history.push(byte);
        span.budget.spend(10);
        Ok(())
    }
}

impl Estimator for Toy {
    fn price(&mut self, chunk: Chunk<'_>, _: &Hints, sheet: &mut Sheet, _: &mut Budget) -> Quote {
        let (mut before, resolution) = (chunk.before(), sheet.resolution);
        for (row, bytes) in sheet.rows().zip(chunk.bytes.chunks(resolution.cell())) {
            let mut cost = 0;
            for &byte in bytes {
                let follows = byte == next(before);
                cost += FOLLOWS.cost(follows) + if follows { 0 } else { 8 * BIT };
                before = [before[1], before[2], byte];
            }
            row[row.len() - 1] = resolution.cost(cost);
        }
        Quote::default()
    }
}

/// It has far more states than it needs, so that the one it uses lies in the search's third bank.
static TOY: Definition = {
    let terms = Terms {
        role: Role::Special,
        states: 100,
        entry_bits: |_| 30,
        resolution: Resolution::Coarse,
        suits: |_| true,
    };
    Definition::estimated::<Toy>(200, NAME, Effort::Normal, terms, |_| Box::new(Toy))
};

#[test]
fn the_search_picks_an_added_model_where_it_wins() {
    let prose = b"Nothing here follows the rule of the toy, so that it loses. ".repeat(200);
    let mut content = prose.clone();
    for _ in 0..20_000 {
        content.push(next(*content.last_chunk().unwrap()));
    }
    content.extend(&prose);

    let mut decoding = DecodeOptions::new();
    decoding.added.push(&TOY);
    // In the recurrence's short chunks, the first 4 KiB of what looks like noise go to `text`.
    for (search, latest_start) in [(Search::Trellis, 12_000), (Search::Window, 16_500)] {
        let mut options = Options::new().search(search);
        options.added.push(&TOY);
        let wire = compress_with(&content, &options);
        assert!(
            (wire.len() as u64) < 1000 + latest_start - 12_000,
            "{} bytes under {search:?}",
            wire.len()
        );
        assert!(decompress_with(&wire, &decoding) == Ok(content.clone()));
        assert!(matches!(decompress(&wire), Err(Error::Damaged { .. })));

        let (mut inspector, mut segments) = (Inspector::new(&decoding), Vec::new());
        inspector.push(&wire, |segment| segments.push(segment)).unwrap();
        inspector.finish(|segment| segments.push(segment)).unwrap();
        segments.retain(|segment| segment.model == NAME);
        let [Segment { content: taken, .. }] = &segments[..] else { panic!("{segments:?}") };
        assert!((12_000..=latest_start).contains(&taken.start) && taken.end == 32_000, "{taken:?}");
    }
}
