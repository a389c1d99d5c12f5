//! Options that reach every model, found by trying each one that the library lists.

use std::sync::LazyLock;

use switchback::{DecodeOptions, Effort, Format, Layout, Model, Options, Profile, compress_with};

use super::{content, drive, own};

pub const EFFORTS: [Effort; 4] = [Effort::Fast, Effort::Medium, Effort::Normal, Effort::Best];

const LAYOUTS: [&str; 12] = [
    "bits",
    "bytes",
    "i16x2",
    "u24bex3",
    "f64x1",
    "records:u8,f64,i24,i32,f32",
    "bilevel:203",
    "gray8:45",
    "gray16be:31",
    "rgb8:45",
    "rgba8:35",
    "auto",
];

/// The golden profile, so that no test has to train one.
pub static PROFILE: LazyLock<Profile> =
    LazyLock::new(|| Profile::from_bytes(PROFILE_FILE).unwrap());
pub const PROFILE_FILE: &[u8] = include_bytes!("../golden/events.profile");

/// Every model alone, at each of its efforts and under each layout that it takes; then every
/// layout with its default models.
pub static CASES: LazyLock<Vec<Case>> = LazyLock::new(|| {
    let layouts = LAYOUTS.map(|layout| layout.parse::<Layout>().unwrap());
    let mut cases = Vec::new();
    for model in Model::all() {
        let before = cases.len();
        let is_quick = matches!(model, Model::Lz | Model::Numbers);
        for &effort in if is_quick { &EFFORTS[..1] } else { &EFFORTS[2..] } {
            cases.extend(layouts.iter().filter_map(|&layout| Case::alone(model, effort, layout)));
        }
        assert!(cases.len() > before, "no layout of the tests reaches {model}");
    }
    cases.extend(layouts.map(|layout| Case::new("default", layout, Options::new())));
    for effort in EFFORTS {
        let options = Options::new().format(Format::V2).effort(effort);
        cases.push(Case::new(&format!("v2.{effort}"), Layout::Auto, options.clone()));
        let primed = options.profile(PROFILE.clone());
        cases.push(Case::new(&format!("v2.{effort}.primed"), Layout::Bytes, primed));
    }
    cases.push(Case::new("primed", Layout::Bytes, Options::new().profile(PROFILE.clone())));
    let published = Options::new().models([Model::QCoder, Model::Bernoulli]);
    cases.push(Case::new("published", Layout::Bits, published));
    cases
});

#[derive(Clone)]
pub struct Case {
    /// Such as `gray.best.gray8-45`.
    pub name: String,
    pub layout: Layout,
    pub options: Options,
}

impl Case {
    fn new(name: &str, layout: Layout, options: Options) -> Self {
        let name = format!("{name}.{layout}").replace(':', "-");
        Self { name, layout, options: options.layout(layout) }
    }

    fn alone(model: Model, effort: Effort, layout: Layout) -> Option<Self> {
        let mut options = Options::new().models([model]).effort(effort);
        if model == Model::Classes {
            options = options.profile(PROFILE.clone());
        }
        let case = Self::new(&format!("{model}.{effort:?}").to_lowercase(), layout, options);
        let home = if matches!(model, Model::Text | Model::Classes | Model::Lz) {
            Layout::Bytes
        } else {
            Layout::Bits
        };
        let segments = drive::segments(&compress_with(&case.content(6000, 0), &case.options));
        let is_reached = segments.iter().any(|segment| {
            (segment.model, segment.effort, segment.layout.unwrap_or(home))
                == (model, effort, layout)
        });
        is_reached.then_some(case)
    }

    pub fn content(&self, len: usize, seed: u64) -> Vec<u8> {
        content::typical(self.layout, len, seed)
    }
}

impl std::fmt::Debug for Case {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.name)
    }
}

/// Options that can decode every case.
pub fn decoding() -> DecodeOptions {
    let own = [&own::SYMBOLS, &own::ESTIMATED, &own::BLOCKS];
    own.into_iter().fold(DecodeOptions::new(), DecodeOptions::register).profile(PROFILE.clone())
}
