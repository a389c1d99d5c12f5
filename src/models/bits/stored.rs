//! `stored`: eight bits a byte.

use crate::model::{Coder, Halt, Setup, Span, SymbolModel};

/// The bytes of one step: as many as the coder takes at once.
const WORD: usize = 4;
/// The bytes that are pushed at once.
const PIECE: usize = 1024;
/// The work of one step.
const STEP_WORK: usize = 5;

pub(crate) struct Stored;

impl SymbolModel for Stored {
    fn footprint(_: &Setup<'_>) -> Option<usize> {
        Some(0)
    }

    fn new(_: &Setup<'_>) -> Self {
        Self
    }

    #[inline(always)]
    fn code<C: Coder>(&mut self, side: &mut C, span: &mut Span<'_>) -> Result<(), Halt> {
        while span.left() >= WORD {
            let mut words = [[0; WORD]; PIECE / WORD];
            let words = &mut words[..span.left().min(PIECE) / WORD];
            if !C::DECODES {
                words.copy_from_slice(&span.ahead().as_chunks().0[..words.len()]);
            }
            let mut done = 0;
            for word in words.iter_mut() {
                *word = side.word(u32::from_be_bytes(*word)).to_be_bytes();
                if side.commit().is_err() {
                    break;
                }
                done += 1;
            }
            span.history.extend(words[..done].as_flattened());
            span.budget.spend(done * STEP_WORK);
            if done < words.len() {
                return Err(Halt::Starved);
            } else if span.budget.is_spent() {
                return Ok(());
            }
        }
        while (1..WORD).contains(&span.left()) {
            let byte = side.bits(u8::BITS, span.ahead().first().map_or(0, |&byte| byte.into()));
            side.commit()?;
            span.history.push(byte as u8);
        }
        Ok(())
    }
}
