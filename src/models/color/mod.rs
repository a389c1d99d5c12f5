//! `color`: images of 8-bit red, green and blue, with or without alpha.
//!
//! A row is coded in strips of 32 columns, and what a strip has in common with a span is a *run*.
//! Its [head](heads) names a [`mode`]. A run copies the row above or an earlier frame; or its pixels
//! are [guessed](guesses) from those that have come before, as suits drawings and palettes; or they
//! are spelt out in [`planes`], each predicted by least squares from those before it too, as suits
//! photographs. No pixels are kept outside the history, apart from a cache of colours.
//!
//! `docs/format/color.md` defines the wire.

mod choice;
mod clues;
mod copies;
mod dimensions;
mod fit;
mod flags;
mod followers;
mod guesses;
mod heads;
mod mode;
mod pixels;
mod plane;
mod planes;
mod scan;
mod symbols;
mod taps;
mod window;

use self::scan::{BestColor, Color};
use crate::format::{Effort, Format, Model};
use crate::model::{Arithmetic, Definition, Offered};

const fn definition(number: u8) -> Definition {
    Definition::symbols::<Color>(Model::Color.name())
        .built_in(Model::Color, number, Format::V2)
        .shaped(Offered::ByDefault)
        .arithmetic(Arithmetic::Floats)
}

pub(super) const DEFINITIONS: &[Definition] = &[
    definition(23).weight(128),
    definition(24).variant::<BestColor>().weight(512).effort(Effort::Best),
];
