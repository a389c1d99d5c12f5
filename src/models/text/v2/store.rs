//! Where the steps read and write: a stream's own tables, or a profile's and a packet's scratch.

use fearless_simd::Simd;

use super::note::{Note, WIDTH};
use super::statistics::Statistics;
use crate::models::text::index::IndexHit;
use crate::models::text::past::Past;

pub(super) trait Store<R>: Past {
    /// A line of each index.
    type Aim: Copy + Default;

    /// The trust that a guess needs to be flagged, and the notes that a run needs.
    const GATE: u32;
    const RUN: (u8, u8);

    fn statistics(&self) -> &Statistics<R>;

    /// The statistics, unless they are shared. Steps that learn nothing need no commit either.
    fn learner(&mut self) -> Option<&mut Statistics<R>>;

    /// The note of the byte `distance` back.
    fn note(&self, distance: u32) -> Note;

    /// The notes from `distance` back on.
    fn notes(&self, distance: u32) -> [u8; WIDTH];

    /// Replaces the note of the byte `distance` back, if that is the model's own to change.
    fn revise(&mut self, _distance: u32, _note: Note) {}

    /// The same for all the notes from there on.
    fn revise_row(&mut self, _distance: u32, _notes: [u8; WIDTH]) {}

    fn push(&mut self, byte: u8, note: Note);

    /// Pushes the first `len` of `bytes`.
    fn push_run(&mut self, bytes: &[u8; WIDTH], notes: [u8; WIDTH], len: usize);

    fn aim<S: Simd>(&self, simd: S, hash: u64) -> Self::Aim;

    /// Notes that the context ends here, and says how far back it did before, within reach.
    fn exchange(&mut self, aim: Self::Aim, newest: u8) -> [Option<u32>; 2];
}

/// The distance of what an index has found, if that lies less than `reach` back.
#[inline(always)]
pub(super) fn within(found: IndexHit, reach: u64) -> Option<u32> {
    (found.is_known & (1..reach).contains(&found.distance.into())).then_some(found.distance)
}
