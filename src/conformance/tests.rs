//! The built-in models keep the rules that an application's is held to.

use super::{alone, inputs};
use crate::format::{Format, Layout, Memory, Model};
use crate::model::Setup;
use crate::models::Catalog;
use crate::profile::Profile;

#[test]
fn every_built_in_model_conforms() {
    let profile = Profile::from_bytes(include_bytes!("../../tests/golden/events.profile")).unwrap();
    let layouts = ["bytes", "i16x3", "bilevel:45", "gray8:19", "rgba8:19"];
    let (memory, prose) = (Memory::new(1 << 19).unwrap(), include_bytes!("../../LICENSE-MIT"));
    // `repeat` cannot run without a distance from the search.
    for model in Catalog::for_encoding(Format::NEWEST).all().filter(|it| it.model != Model::Repeat)
    {
        let bare =
            layouts.map(|layout| Setup { layout: layout.parse().unwrap(), memory, priors: None });
        let primed = Setup { layout: Layout::Bytes, memory, priors: Some(profile.priors()) };
        let setup =
            bare.into_iter().chain([primed]).find(|it| model.footprint(it).is_some()).unwrap();
        for (name, content) in &inputs::contents(&[prose])[..2] {
            assert_eq!(alone(model, &setup, content), Ok(()), "{model:?} on {name}");
        }
    }
}
