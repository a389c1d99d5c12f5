//! `format.md`: the header, controls, blocks and checks.

use super::coder::{Adaptive, Coder, NEW};
use super::history::History;
use super::layout::Layout;
use super::models::{self, Models, State};
use super::{Error, Profile, Result, bit_length, crc32, require, take, take_number};

const MAGIC: &[u8] = b"\xF5SB";
pub const SKIPPABLE: &[u8] = b"\xF5SB\x80";

/// The content of all the streams in `wire`. It goes on after a stream that was abandoned.
pub fn decode(wire: &[u8], profiles: &[Profile]) -> Result<Vec<u8>> {
    let (mut content, mut at, mut streams) = (Vec::new(), 0, 0);
    while at < wire.len() {
        if wire[at..].starts_with(SKIPPABLE) {
            at += 4;
            let length = take_number(wire, &mut at, 4)?;
            take(wire, &mut at, length)?;
        } else {
            let mut stream = Stream::header(&wire[at..], profiles)?;
            stream.run()?;
            content.extend_from_slice(&stream.history.bytes[stream.primer..]);
            at += stream.at;
            streams += 1;
        }
    }
    require(streams > 0, "input without a stream")?;
    Ok(content)
}

/// Reads the names of applications' models, and gives the first.
fn names(wire: &[u8], at: &mut usize) -> Result<String> {
    let count = take_number(wire, at, 1)?;
    require((1..=8).contains(&count), "the count of names")?;
    let mut names = Vec::new();
    for _ in 0..count {
        let length = take_number(wire, at, 1)?;
        require((1..=32).contains(&length), "the length of a name")?;
        let name = take(wire, at, length)?;
        for byte in name {
            let allowed = matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'-' | b'.' | b'/' | b'_');
            require(allowed, "a byte of a name")?;
        }
        require(!names.contains(&name), "two names are the same")?;
        names.push(name);
    }
    Ok(String::from_utf8_lossy(names[0]).into_owned())
}

/// What stands at `Stream::at`.
#[derive(PartialEq)]
enum Next {
    Code,
    Head,
    Nothing,
}

struct Stream<'a> {
    /// From the start of the header on.
    wire: &'a [u8],
    /// The next whole byte of `wire`. It stands still during a code.
    at: usize,
    class: usize,
    checked_flushes: bool,
    history: History,
    primer: usize,
    models: Models<'a>,

    // Controls. No model here heeds delimiters, so `delimiter` is not kept.
    k: usize,
    recent: [usize; 4],
    shape: Option<(Layout, usize)>,
    length: Option<usize>,
    /// The model, layout and origin of the last span control.
    last: Option<(usize, Layout, usize)>,
    is_span: [Adaptive; 4],
    is_flush: [Adaptive; 4],
    is_end: [Adaptive; 4],
    switches: [[Adaptive; 2]; 8],
    is_recent: [[Adaptive; 4]; 8],
    is_delimited: Adaptive,
    keeps_length: [[Adaptive; 2]; 8],
    is_round: Adaptive,
    size: [[Adaptive; 32]; 2],
    keeps_layout: Adaptive,
    keeps_origin: Adaptive,

    /// Whether `at` is right after a flush or the header.
    may_stop: bool,
    after_stored: bool,

    // Checks. The first three are as they were at the end of the last checksum.
    crc: u32,
    checked_content: usize,
    checked_wire: usize,
    switch_work: usize,
    span_work: u64,
}

impl<'a> Stream<'a> {
    fn header(wire: &'a [u8], profiles: &'a [Profile]) -> Result<Self> {
        let mut at = 0;
        require(take(wire, &mut at, 3)? == MAGIC, "the magic")?;
        match take_number(wire, &mut at, 1)? {
            1 => return Err(Error::UnsupportedFormat1),
            version => require(version == 2, "the version")?,
        }
        let flags = take_number(wire, &mut at, 1)?;
        require(flags & 15 <= 12 && (flags >> 4) & 1 == flags >> 7, "the flags")?;
        let class = 1 << (16 + (flags & 15));
        let identity = if flags & 32 != 0 { Some(take_number(wire, &mut at, 4)?) } else { None };
        if flags & 64 != 0 {
            return Err(Error::MissingModel(names(wire, &mut at)?));
        }
        let mut profile = None;
        if let Some(identity) = identity {
            let found = profiles.iter().find(|profile| profile.identity == identity as u32);
            profile = Some(found.ok_or(Error::MissingProfile(identity as u32))?);
        }
        let primer = profile.map_or(Vec::new(), |profile| profile.primer.clone());
        Ok(Stream {
            wire,
            at,
            class,
            checked_flushes: flags & 16 != 0,
            primer: primer.len(),
            history: History { bytes: primer, reach: class / 4 },
            models: Models::new(class, profile),
            k: 3,
            recent: [5, 0, 2, 3],
            shape: None,
            length: None,
            last: None,
            is_span: [NEW; 4],
            is_flush: [NEW; 4],
            is_end: [NEW; 4],
            switches: [[NEW; 2]; 8],
            is_recent: [[NEW; 4]; 8],
            is_delimited: NEW,
            keeps_length: [[NEW; 2]; 8],
            is_round: NEW,
            size: [[NEW; 32]; 2],
            keeps_layout: NEW,
            keeps_origin: NEW,
            may_stop: true,
            after_stored: false,
            crc: crc32(0, &wire[..at]),
            checked_content: 0,
            checked_wire: 0,
            switch_work: 0,
            span_work: 0,
        })
    }

    fn run(&mut self) -> Result<()> {
        let mut next = Next::Code;
        while next != Next::Nothing {
            let first = *self.wire.get(self.at).ok_or(Error::CutShort)?;
            if first == 0xF5 {
                let abandoned = self.may_stop && self.wire[self.at..].starts_with(MAGIC);
                return if abandoned { Ok(()) } else { Err(Error::CutShort) };
            }
            self.may_stop = false;
            next = if next == Next::Head {
                self.head()?
            } else {
                require(first < 0xF5, "the first byte of a code")?;
                self.code()?
            };
        }
        Ok(())
    }

    fn position(&self) -> usize {
        self.history.end() - self.primer
    }

    /// The phase of the next byte under the shape.
    fn phase(&self) -> usize {
        let Some((layout, origin)) = &self.shape else { return 0 };
        (self.position() + layout.period() - origin) % layout.period()
    }

    /// Reads controls up to one that pins the code.
    fn code(&mut self) -> Result<Next> {
        let coder = &mut Coder::new(self.wire, self.at, 0xF5 << 56);
        loop {
            if coder.overrun() {
                return Err(Error::CutShort);
            }
            let (k, offset) = (self.k, coder.at);
            let paid = self.span_work <= (offset as u64) << 20;
            if coder.read(&mut self.is_span[k]) {
                require(paid, "overdue: span work")?;
                self.not_overdue(offset)?;
                if self.span(coder)? == Next::Code {
                    continue;
                }
                self.at = coder.pin();
                return Ok(Next::Head);
            }
            let flush = coder.read(&mut self.is_flush[k]);
            let end = !flush && coder.read(&mut self.is_end[k]);
            require(paid || !(flush || end), "overdue: span work")?;
            self.at = coder.pin();
            if flush {
                self.k = 2;
                self.flush()?;
            } else if end {
                self.checksum(u32::MAX)?;
                return Ok(Next::Nothing);
            } else {
                self.k = 3;
                self.checksum(0)?;
            }
            return Ok(Next::Code);
        }
    }

    fn span(&mut self, coder: &mut Coder) -> Result<Next> {
        let m = self.recent[0].min(7);
        let switches =
            self.last.is_none() || coder.read(&mut self.switches[m][(self.k == 2) as usize]);
        let mut model = self.recent[0];
        if switches {
            model = match (0..4).find(|&i| coder.read(&mut self.is_recent[m][i])) {
                Some(i) => self.recent[i],
                None => coder.bits(8),
            };
            require(model <= 24, "the number of a model")?;
            if (5..=17).contains(&model) {
                return Err(Error::UnsupportedModel(model));
            }
            if models::has_geometry(model) {
                self.geometry(coder)?;
            }
        }
        let place = self.recent.iter().position(|&other| other == model).unwrap_or(3);
        self.recent[..=place].rotate_right(1);
        self.recent[0] = model;

        let (layout, origin, period) = match &self.shape {
            Some((layout, origin)) if models::has_geometry(model) => {
                (layout.clone(), *origin, layout.period())
            }
            _ => (Layout::default(), 0, 1),
        };
        let this = Some((model, layout.clone(), origin));
        let continues = self.last == this;
        self.last = this;
        self.span_work += 1024;
        if !continues {
            let built = self.models.make_live(model, &layout)?;
            self.switch_work += period + ((built as usize) << 18);
            self.enter();
        }

        self.k = 0;
        let room = self.room();
        require(room > 0, "overdue: content")?;
        if model == 18 || model == 19 {
            return Ok(Next::Head);
        }
        let mut length = None;
        if (model == 20 || model == 21) && coder.read(&mut self.is_delimited) {
            self.k = 1;
        } else {
            let keeps_length = &mut self.keeps_length[model.min(7)][switches as usize];
            if self.length.is_none() || !coder.read(keeps_length) {
                let r = coder.read(&mut self.is_round);
                let s = coder.tree(&mut self.size[r as usize]);
                let n = (1 << s) + coder.bits(s);
                self.length = Some(n.saturating_mul(if r { 32 } else { 1 }));
            }
            length = self.length;
        }
        let n = length.unwrap_or(0);
        require(n <= room, "overdue: content")?;

        let before = self.position();
        let history = &mut self.history;
        match self.models.current() {
            State::Stored => super::bits::stored(coder, history, n),
            State::Qcoder(state) => state.span(coder, history, n),
            State::Bernoulli(state) => state.span(coder, history, n, continues)?,
            State::Runs(state) => state.span(coder, history, n)?,
            State::Text(state) => state.decode(coder, history, length, room)?,
            State::Samples(state) => state.span(coder, history, n)?,
            State::Color(state) => state.span(coder, history, n)?,
            State::Lz(_) | State::Numbers(_) => unreachable!("block models have no spans"),
        }
        self.span_work += (self.position() - before) as u64 * models::WEIGHTS[model];
        Ok(Next::Code)
    }

    fn geometry(&mut self, coder: &mut Coder) -> Result<()> {
        let layout = match &self.shape {
            Some((layout, _)) if coder.read(&mut self.keeps_layout) => {
                if coder.read(&mut self.keeps_origin) {
                    return Ok(());
                }
                layout.clone()
            }
            _ => Layout::read(coder)?,
        };
        let period = layout.period();
        let phase = coder.bits(bit_length(period as u64 - 1) as usize);
        require(phase < period, "the phase")?;
        self.shape = Some((layout, (self.position() + period - phase) % period));
        Ok(())
    }

    fn enter(&mut self) {
        let phase = self.phase();
        self.models.current().enter(&self.history, phase);
        self.after_stored = false;
    }

    fn head(&mut self) -> Result<Next> {
        let start = self.at;
        let b = self.byte()?;
        let (stored, size) = match b {
            0x00..=0xCF => (false, b + 1),
            0xD0..=0xEF => (false, 209 + 256 * (b - 0xD0) + self.byte()?),
            0xF0 | 0xF1 => (b == 0xF1, self.size()?),
            0xF2 => (true, self.byte()? + 1),
            0xF3 => return self.flush().and(Ok(Next::Head)),
            0xF4 => return self.checksum(0).and(Ok(Next::Head)),
            0xF6 => return self.checksum(u32::MAX).and(Ok(Next::Nothing)),
            0xF7 => return Ok(Next::Code),
            _ => return Err(Error::Invalid("a head")),
        };
        self.not_overdue(start)?;
        let reach = self.history.reach;
        let most = models::most_content(self.class)
            .min(reach - self.history.end() % reach)
            .min(self.room());
        require(size <= most + !stored as usize, "the size of a block")?;
        let payload = take(self.wire, &mut self.at, size)?;
        if self.after_stored {
            self.enter();
        }
        self.after_stored = stored;
        let phase = self.phase();
        let history = &mut self.history;
        match self.models.current() {
            _ if stored => history.bytes.extend_from_slice(payload),
            State::Lz(state) => state.block(payload, history, most)?,
            State::Numbers(state) => state.block(payload, history, most, phase)?,
            _ => unreachable!("heads follow only a switch to a block model"),
        }
        if b != 0xF0 && b != 0xF1 {
            self.flush()?;
        }
        Ok(Next::Head)
    }

    fn byte(&mut self) -> Result<usize> {
        take_number(self.wire, &mut self.at, 1)
    }

    fn size(&mut self) -> Result<usize> {
        let mut number = 0;
        for i in 0..3 {
            let byte = self.byte()?;
            number |= (byte & 127) << (7 * i);
            if byte < 128 {
                return Ok(number + 1);
            }
        }
        Err(Error::Invalid("a size of more than three bytes"))
    }

    fn flush(&mut self) -> Result<()> {
        self.may_stop = true;
        if self.checked_flushes { self.checksum(0x5555_5555) } else { Ok(()) }
    }

    fn checksum(&mut self, mask: u32) -> Result<()> {
        self.crc = crc32(self.crc, &self.history.bytes[self.primer + self.checked_content..]);
        let found = take_number(self.wire, &mut self.at, 4)? as u32;
        require(found == self.crc ^ mask, "a checksum")?;
        (self.checked_content, self.checked_wire, self.switch_work) = (self.position(), self.at, 0);
        Ok(())
    }

    /// What is left of the longest span since the last checksum.
    fn room(&self) -> usize {
        (self.class / 8).min(1 << 20) - (self.position() - self.checked_content)
    }

    /// For a span's control or a block's head that starts at `offset`.
    fn not_overdue(&self, offset: usize) -> Result<()> {
        require(offset - self.checked_wire < 16_384, "overdue: wire")?;
        require(self.switch_work < 1 << 20, "overdue: switch work")
    }
}
