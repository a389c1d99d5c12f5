//! The list of models.

use alloc::vec::Vec;

use super::{bilevel, bits, classes, color, gray, lz, mixture, numbers, samples, text};
use crate::format::{Effort, Format, model_names};
use crate::model::{Definition, Setup};

/// Of two models that could do the same job, the later is the stronger. Of two states of the search
/// that cost the same, the earlier wins.
const BUILT_IN: &[&[Definition]] = &[
    bits::DEFINITIONS,
    text::DEFINITIONS,
    classes::DEFINITIONS,
    samples::DEFINITIONS,
    bilevel::DEFINITIONS,
    mixture::DEFINITIONS,
    gray::DEFINITIONS,
    lz::DEFINITIONS,
    color::DEFINITIONS,
    numbers::DEFINITIONS,
];

const COUNT: usize = {
    let (mut count, mut family) = (0, 0);
    while family < BUILT_IN.len() {
        (count, family) = (count + BUILT_IN[family].len(), family + 1);
    }
    count
};

const fn flattened() -> [Definition; COUNT] {
    let (mut all, mut count, mut family) = ([BUILT_IN[0][0]; COUNT], 0, 0);
    while family < BUILT_IN.len() {
        let mut member = 0;
        while member < BUILT_IN[family].len() {
            all[count] = BUILT_IN[family][member];
            (count, member) = (count + 1, member + 1);
        }
        family += 1;
    }
    all
}

static FOR_ENCODING: [Definition; COUNT] = flattened();
static FOR_DECODING: [Definition; COUNT] = {
    let (mut all, mut index) = (flattened(), 0);
    while index < COUNT {
        (all[index], index) = (all[index].for_decoding(), index + 1);
    }
    all
};

/// The models that a stream may use.
#[derive(Clone, Debug)]
pub(crate) struct Catalog {
    pub format: Format,
    built_in: &'static [Definition],
    /// The applications' models, in the order in which the header names them.
    pub registered: Vec<&'static Definition>,
}

impl Catalog {
    pub const fn for_encoding(format: Format) -> Self {
        Self { format, built_in: &FOR_ENCODING, registered: Vec::new() }
    }

    pub const fn for_decoding(format: Format) -> Self {
        Self { format, built_in: &FOR_DECODING, registered: Vec::new() }
    }

    pub fn with(self, registered: Vec<&'static Definition>) -> Self {
        Self { registered, ..self }
    }

    pub fn all(&self) -> impl DoubleEndedIterator<Item = &'static Definition> + Clone {
        let all = self.built_in.iter().chain(self.registered.iter().copied());
        all.filter(|definition| definition.since <= self.format)
    }

    pub fn numbered(&self, number: u8) -> Option<&'static Definition> {
        match number.checked_sub(model_names::FIRST_NUMBER) {
            Some(index) => self.registered.get(usize::from(index)).copied(),
            None => self.all().find(|definition| definition.number == Some(number)),
        }
    }

    /// The number on the wire of one of the models.
    #[inline]
    pub fn number(&self, definition: &Definition) -> u8 {
        definition.number.unwrap_or_else(|| {
            let earlier = self.registered.iter().take_while(|&&other| other != definition);
            model_names::FIRST_NUMBER + earlier.count() as u8
        })
    }

    /// The strongest model, up to `effort`, that is `wanted` and can work in `setup`.
    pub fn strongest(
        &self,
        effort: Effort,
        setup: &Setup<'_>,
        wanted: impl Fn(&Definition) -> bool,
    ) -> Option<&'static Definition> {
        self.all().rfind(|definition| {
            definition.effort.rank() <= effort.rank()
                && wanted(definition)
                && definition.footprint(setup).is_some()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::Model;

    #[test]
    fn numbers_are_unique_and_every_name_has_a_model() {
        let catalog = Catalog::for_encoding(Format::NEWEST);
        for definition in catalog.all() {
            assert_eq!(catalog.all().filter(|other| *other == definition).count(), 1);
            assert!(definition.number.is_some() && definition.name == definition.model.name());
        }
        for model in Model::all() {
            assert!(catalog.all().any(|definition| definition.model == model), "{model}");
        }
    }
}
