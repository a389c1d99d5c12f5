//! `format.md`: the table of models, and which of them are live.

use super::bits::{Bernoulli, Qcoder, Runs};
use super::color::Color;
use super::history::{History, share};
use super::layout::Layout;
use super::lz::Lz;
use super::numbers::Numbers;
use super::samples::Samples;
use super::text_2::Text;
use super::{Profile, Result, require};

/// What a byte of each model's spans adds to the span work.
#[rustfmt::skip]
pub const WEIGHTS: [u64; 25] = [
    0, 64, 8, 32, 8,    // stored, qcoder, bernoulli, runs, repeat
    64, 256,            // text
    64,                 // samples
    128, 128, 128, 512, // counts, neighbors, bilevel
    128, 128, 128,      // mixture
    128, 512,           // gray
    32,                 // classes
    0, 0,               // lz, numbers
    64, 256,            // text of format 2
    64,                 // samples of format 2
    128, 512,           // color
];

pub fn has_geometry(model: usize) -> bool {
    matches!(model, 7..=16 | 19 | 22..=24)
}

/// The most content of any block in a class.
pub fn most_content(class: usize) -> usize {
    (class / 32).min(1 << 17)
}

pub enum State {
    Stored,
    Qcoder(Qcoder),
    Bernoulli(Box<Bernoulli>),
    Runs(Box<Runs>),
    Lz(Box<Lz>),
    Numbers(Numbers),
    Text(Box<Text>),
    Samples(Box<Samples>),
    Color(Box<Color>),
}

impl State {
    pub fn enter(&mut self, history: &History, phase: usize) {
        match self {
            State::Numbers(state) => state.enter(),
            State::Text(state) => state.enter(history),
            State::Samples(state) => state.enter(phase),
            State::Color(state) => state.enter(phase),
            _ => {}
        }
    }
}

struct Live {
    number: usize,
    layout: Layout,
    footprint: usize,
    state: State,
}

pub struct Models<'a> {
    class: usize,
    profile: Option<&'a Profile>,
    /// In the order of their last span controls, the oldest first.
    live: Vec<Live>,
}

impl<'a> Models<'a> {
    pub fn new(class: usize, profile: Option<&'a Profile>) -> Self {
        Models { class, profile, live: Vec::new() }
    }

    /// The model of the last span control.
    pub fn current(&mut self) -> &mut State {
        &mut self.live.last_mut().expect("a span control comes first").state
    }

    /// Tells whether the model starts from its initial state and has a footprint.
    pub fn make_live(&mut self, number: usize, layout: &Layout) -> Result<bool> {
        if let Some(i) = self.live.iter().position(|live| live.number == number) {
            let live = self.live.remove(i);
            if live.layout == *layout {
                self.live.push(live);
                return Ok(false);
            }
        }
        let (state, footprint) = self.build(number, layout)?;
        fits(footprint, self.class)?;
        let mut total = footprint + self.live.iter().map(|live| live.footprint).sum::<usize>();
        let mut i = 0;
        while total > share(self.class) {
            if self.live[i].footprint == 0 {
                i += 1;
            } else {
                total -= self.live.remove(i).footprint;
            }
        }
        self.live.push(Live { number, layout: layout.clone(), footprint, state });
        Ok(footprint > 0)
    }

    /// A model in its initial state, and its footprint.
    fn build(&self, number: usize, layout: &Layout) -> Result<(State, usize)> {
        let class = self.class;
        Ok(match number {
            0 => (State::Stored, 0),
            1 => (State::Qcoder(Qcoder::new()), 0),
            2 | 4 => (State::Bernoulli(Box::new(Bernoulli::new(number == 4))), 0),
            3 => (State::Runs(Box::new(Runs::new())), 0),
            18 => (State::Lz(Box::new(Lz::new())), 21_504 + most_content(class)),
            19 => {
                let (state, footprint) = Numbers::new(class, layout)?;
                (State::Numbers(state), footprint)
            }
            20 | 21 => {
                let (state, footprint) = Text::for_stream(class, number == 21, self.profile)?;
                (State::Text(Box::new(state)), footprint)
            }
            22 => {
                let (state, footprint) = Samples::new(class, layout)?;
                (State::Samples(Box::new(state)), footprint)
            }
            _ => {
                let (state, footprint) = Color::new(class, number == 24, layout)?;
                (State::Color(Box::new(state)), footprint)
            }
        })
    }
}

pub fn fits(footprint: usize, class: usize) -> Result<()> {
    require(footprint <= share(class), "a footprint above the share")
}
