//! An encoder under a governor, a link and a decoder, on a simulated clock.

use std::time::Duration;
use std::vec::Vec;

use crate::pace::Governor;
use crate::plan::Level;

/// The content that the encoder codes at one level before it writes.
pub const BLOCK: usize = 64 << 10;
/// The wire of one write.
const PIECE: usize = 8 << 10;
/// The seconds of a write that does not wait.
const WRITE_TIME: f64 = 4e-6;

/// What a block costs at some level: bytes of wire, and seconds.
#[derive(Clone, Copy, Debug)]
pub struct Cost {
    pub wire: usize,
    pub encoding: f64,
    pub decoding: f64,
}

pub fn levels() -> impl Iterator<Item = Level> {
    std::iter::successors(Some(Level::MIN), |&level| (level < Level::MAX).then(|| level.up()))
}

/// Text, whose ratio doubles from 2.8 over the levels.
pub fn text(level: Level) -> Cost {
    content(level, 1.0)
}

/// Content that shrinks so many times as much as text. The machine is a little slower than the
/// levels reckon. The decoder is four times as fast as the encoder at first, and at last as slow.
pub fn content(level: Level, shrinkage: f64) -> Cost {
    let above_least = |level: Level| (level.work(4.0) / Level::MIN.work(4.0)).ln();
    let height = above_least(level) / above_least(Level::MAX);
    let ratio = shrinkage * 2.8 * 2f64.powf(height);
    let wire = BLOCK as f64 / ratio;
    let encoding = 1.2e-9 * level.work(ratio) * wire;
    Cost { wire: wire as usize, encoding, decoding: encoding / 4f64.powf(1.0 - height) }
}

/// When a piece of wire passed each stage.
#[derive(Clone, Copy, Debug, Default)]
struct Passage {
    carried: f64,
    decoded: f64,
}

#[derive(Debug)]
pub struct Simulation {
    pub governor: Governor,
    pub megabits: f64,
    /// The bytes that each end buffers, and the room at which a waiting writer is woken.
    pub buffer: usize,
    pub wake_at: usize,
    pub now: f64,
    /// The level of each block.
    pub blocks: Vec<Level>,
    pub coding: f64,
    pieces: Vec<Passage>,
    unsent: usize,
}

impl Simulation {
    /// A link between two pipes.
    pub fn new(governor: Governor, megabits: f64) -> Self {
        let (blocks, pieces) = Default::default();
        let (buffer, wake_at) = (64 << 10, PIECE);
        Self {
            governor,
            megabits,
            buffer,
            wake_at,
            now: 0.0,
            blocks,
            coding: 0.0,
            pieces,
            unsent: 0,
        }
    }

    /// Sends blocks for so many seconds, and gives the content of a second.
    pub fn run(&mut self, seconds: f64, mut cost: impl FnMut(Level) -> Cost) -> f64 {
        let (start, blocks) = (self.now, self.blocks.len());
        while self.now < start + seconds {
            self.send(cost(self.governor.level()));
        }
        ((self.blocks.len() - blocks) * BLOCK) as f64 / (self.now - start)
    }

    pub fn send(&mut self, cost: Cost) {
        self.blocks.push(self.governor.level());
        self.governor.coded(Duration::from_secs_f64(cost.encoding), BLOCK, 0);
        (self.now, self.coding) = (self.now + cost.encoding, self.coding + cost.encoding);
        self.unsent += cost.wire;
        while self.unsent >= PIECE {
            self.unsent -= PIECE;
            self.governor.coded(Duration::ZERO, 0, PIECE);
            self.write(cost.decoding * PIECE as f64 / cost.wire as f64);
        }
    }

    /// Changes the rate of the link, for the wire that it holds too.
    pub fn set_megabits(&mut self, megabits: f64) {
        let (now, stretch) = (self.now, self.megabits / megabits);
        for piece in self.pieces.iter_mut().rev().take_while(|piece| piece.carried > now) {
            let change = (piece.carried - now) * (stretch - 1.0);
            (piece.carried, piece.decoded) = (piece.carried + change, piece.decoded + change);
        }
        self.megabits = megabits;
    }

    pub fn idle(&mut self, seconds: f64) {
        self.governor.idled(Duration::from_secs_f64(seconds));
        self.now += seconds;
    }

    /// The piece that was written so many bytes ago.
    fn back(&self, bytes: usize) -> Passage {
        let at = self.pieces.len().checked_sub(bytes / PIECE);
        at.map_or(Passage::default(), |at| self.pieces[at])
    }

    fn write(&mut self, decoding: f64) {
        let start = self.now;
        if self.back(self.buffer).carried > self.now {
            self.now = self.back(self.buffer - self.wake_at + PIECE).carried;
        }
        self.now += WRITE_TIME;
        self.governor.waited(Duration::from_secs_f64(self.now - start));

        let last = self.back(PIECE);
        let leaves = self.now.max(last.carried).max(self.back(self.buffer).decoded);
        let carried = leaves + PIECE as f64 * 8e-6 / self.megabits;
        self.pieces.push(Passage { carried, decoded: carried.max(last.decoded) + decoding });
    }

    /// When the decoder is done with all that was sent.
    pub fn delivered_at(&self) -> f64 {
        self.back(PIECE).decoded
    }
}
