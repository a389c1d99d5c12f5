//! `bilevel`: flags where the image is blank, and summed template weights where it is not.

use alloc::{vec, vec::Vec};
use core::ops::Range;

use fearless_simd::Simd;

use super::blank::{self, BlankFlags, GROUP, Group, Outlook};
use super::rows::{PATCH_BYTES, Patch, RowCursor};
use super::templates::TemplateSet;
use super::weights::TemplateWeights;
use crate::entropy::Side;
use crate::format::Layout;
use crate::model::odds::WEIGHT_BYTES;
use crate::model::{Coder, Entry, Halt, History, Setup, Span, SymbolModel};

/// The footprint apart from the rows and the weights; the flags take most of it.
const FIXED_FOOTPRINT: usize = 4 << 10;
/// The smallest table holds every state of the twelve pixels that a template can see to its left.
const LEAST_TABLE_BITS: u32 = 12;

/// A row is coded in pieces of at most this many bytes, between which the history and the budget
/// are brought up to date. No group lies in two pieces.
const PIECE: usize = 32 * GROUP;

/// The work of a piece, beside one for each of its bytes.
const PIECE_WORK: usize = 20;
/// The work of a flag, of a byte's pixels, and what each template adds to that on a busy page.
const FLAG_WORK: usize = 16;
const PIXELS_WORK: usize = 40;
const TEMPLATE_WORK: usize = 40;

/// `bilevel` at the strength `E`, which has `N` templates.
pub(super) struct Summed<E, const N: usize> {
    /// The last eight rows: a patch for each byte of a row, and a white one beyond the right edge.
    patches: Vec<Patch>,
    cursor: RowCursor,
    flags: BlankFlags,
    weights: TemplateWeights<E, N>,
    /// What is known of the next byte. A promise is always kept within its span.
    outlook: Outlook,
}

impl<E: TemplateSet<N>, const N: usize> Summed<E, N> {
    fn footprint_without_table(setup: &Setup<'_>) -> usize {
        FIXED_FOOTPRINT + PATCH_BYTES * (setup.layout.period() + 1)
    }

    /// The table is the largest that the class has room for, within the bounds.
    fn table_bits(setup: &Setup<'_>) -> u32 {
        let room = setup.memory.for_models().saturating_sub(Self::footprint_without_table(setup));
        (room / WEIGHT_BYTES).clamp(1 << LEAST_TABLE_BITS, 1 << E::MOST_TABLE_BITS).ilog2()
    }

    /// Codes and pushes the rest of a piece, or as much of it as the span and the wire hold.
    #[inline(always)]
    fn code_piece<S: Simd, C: Side>(
        &mut self,
        simd: S,
        side: &mut C,
        span: &mut Span<'_>,
    ) -> Result<(), Halt> {
        let (mut cursor, row_bytes) = (self.cursor, self.patches.len() - 1);
        let first = cursor.column;
        let end = (first + span.left()).min((first + 1).next_multiple_of(PIECE)).min(row_bytes);
        let outcome = self.code_columns(simd, side, span, &mut cursor, first..end);

        let mut bytes = [0; PIECE];
        let bytes = &mut bytes[..cursor.column - first];
        for (byte, &patch) in bytes.iter_mut().zip(&self.patches[first..]) {
            *byte = patch as u8;
        }
        span.history.extend(bytes);
        span.budget.spend(PIECE_WORK + bytes.len());
        self.cursor = if cursor.column == row_bytes { RowCursor::at(0) } else { cursor };
        outcome
    }

    /// Codes `columns` into the patches. The cursor is the caller's copy, which stays in registers.
    #[inline(always)]
    fn code_columns<S: Simd, C: Side>(
        &mut self,
        simd: S,
        side: &mut C,
        span: &mut Span<'_>,
        cursor: &mut RowCursor,
        columns: Range<usize>,
    ) -> Result<(), Halt> {
        let (Self { patches, flags, weights, outlook, .. }, input) = (self, span.ahead());
        let (patches, budget) = (patches.as_mut_slice(), &mut *span.budget);
        let ahead = |column: usize| &input[if C::DECODES { 0 } else { column - columns.start }..];
        let given = |column: usize| if C::DECODES { 0 } else { ahead(column)[0] };
        while cursor.column < columns.end {
            let (column, around) = (cursor.column, cursor.surround(patches));
            if *outlook == Outlook::Open && blank::is_blank(around) {
                budget.spend(FLAG_WORK);
                let group = Group::find(patches, column, around);
                if let Some(group) = group.filter(|group| column + group.len <= columns.end) {
                    let run = flags.code_group(side, around, group, ahead(column))?;
                    match run.len {
                        // A length that is known needs no loop.
                        GROUP => cursor.push_background(patches, GROUP),
                        len => cursor.push_background(patches, len),
                    }
                    *outlook = run.then;
                    continue;
                }
                if flags.code_byte(side, around, given(column))? == Outlook::Open {
                    cursor.push(patches, around.background() as u8);
                    continue;
                }
                *outlook = Outlook::Changes;
            }
            budget.spend(PIXELS_WORK + N * TEMPLATE_WORK);
            let byte = weights.code_byte(simd, side, around, *outlook, given(column))?;
            cursor.push(patches, byte);
            *outlook = Outlook::Open;
        }
        Ok(())
    }
}

impl<E: TemplateSet<N>, const N: usize> SymbolModel for Summed<E, N> {
    fn footprint(setup: &Setup<'_>) -> Option<usize> {
        matches!(setup.layout, Layout::Bilevel(_)).then(|| {
            Self::footprint_without_table(setup) + (WEIGHT_BYTES << Self::table_bits(setup))
        })
    }

    fn new(setup: &Setup<'_>) -> Self {
        Self {
            patches: vec![0; setup.layout.period() + 1],
            cursor: RowCursor::at(0),
            flags: BlankFlags::NEW,
            weights: TemplateWeights::new(Self::table_bits(setup)),
            outlook: Outlook::Open,
        }
    }

    /// Whole rows, so that the rows above stay aligned when a span goes to another model.
    fn begin(&mut self, entry: Entry, _: &History) {
        if let Entry::Enters { phase } = entry {
            self.cursor = RowCursor::at(phase);
        }
    }

    #[inline(always)]
    fn code<C: Coder>(&mut self, side: &mut C, span: &mut Span<'_>) -> Result<(), Halt> {
        let (simd, side) = C::split(side);
        if !self.weights.is_filled() {
            self.weights.fill(span.budget);
            return Ok(());
        }
        loop {
            self.code_piece(simd, side, span)?;
            if span.is_paused() {
                return Ok(());
            }
        }
    }
}
