//! The decoder's side.

pub(super) mod copy;
mod long;
pub(super) mod short;

use alloc::{boxed::Box, vec::Vec};

use super::codes::LzCodes;
use super::sequence::Recent;
use crate::entropy::prefix::ReadTable;
use crate::model::{Budget, History, Invalid};
use crate::simd::vectorized;

/// Nominal nanoseconds, for a block of either form.
#[derive(Clone, Copy, Debug)]
struct FormWork {
    block: usize,
    sequence: usize,
    literal: usize,
}

const SHORT_WORK: FormWork = FormWork { block: 40, sequence: 20, literal: 3 };
/// A long block may send four codes.
const LONG_WORK: FormWork = FormWork { block: 8000, sequence: 8, literal: 1 };
/// The bytes that are copied in a nanosecond.
const COPIED: usize = 8;

#[derive(Clone, Debug)]
pub(super) struct LzDecoder {
    codes: LzCodes<ReadTable>,
    recent: Recent,
    /// A long block's arrays, one after the other.
    symbols: Vec<u8>,
}

impl LzDecoder {
    #[cold]
    pub fn new() -> Box<Self> {
        Box::new(Self { codes: LzCodes::START, recent: Recent::START, symbols: Vec::new() })
    }

    pub fn decode(
        &mut self,
        payload: &[u8],
        most: usize,
        history: &mut History,
        budget: &mut Budget,
    ) -> Result<(), Invalid> {
        let start = history.end();
        let (work, counted) = if let [body @ .., 0] = payload {
            let Self { codes, recent, symbols } = self;
            (LONG_WORK, long::read(body, most, codes, recent, symbols, history)?)
        } else {
            self.codes.refresh();
            let (counted, len) = vectorized!(_simd => {
                let (mut ring, mut recent) = (short::Ring::new(history, most), self.recent);
                let counted = short::read(payload, &mut self.codes, &mut recent, &mut ring);
                self.recent = recent;
                counted.map(|counted| (counted, ring.finish()))
            })?;
            if len == 0 {
                return Err(Invalid("a block is empty"));
            }
            self.codes.advance(&counted, len);
            (SHORT_WORK, counted)
        };
        let symbols = work.sequence * counted.heads + work.literal * counted.literals;
        budget.spend(work.block + symbols + (history.end() - start) as usize / COPIED);
        Ok(())
    }
}
