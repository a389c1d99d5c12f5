//! Finding the fields of records whose length is known.
//!
//! Every type is priced at every offset of a record. The fields are then the cheapest chain of
//! those readings that goes once around the record: a shortest path.

use alloc::vec::Vec;
use core::cmp::Ordering;

use super::periods::Periods;
use crate::entropy::BIT;
use crate::format::{ByteOrder, Fields, Format, Layout, Sample, Shape};
use crate::model::Budget;
use crate::models::samples::{ColumnPlace, ColumnPricer, Excerpt, Float, word};

/// The signed and the unsigned integer of each size that a field can have, and the float.
const TYPES: [(Sample, Sample, Option<Sample>); 4] = [
    (Sample::I64, Sample::U64, Some(Sample::F64)),
    (Sample::I32, Sample::U32, Some(Sample::F32)),
    (Sample::I16, Sample::U16, None),
    (Sample::I8, Sample::U8, None),
];
const WIDEST: usize = size_of::<u64>();
/// The fewest bytes of a record. Shorter periods are nearly always those of channels.
const SHORTEST: usize = 5;
/// The most bytes of a record, and of all records that are tried at once. It bounds the time.
const LONGEST: usize = 128;
/// About so many bytes of records are priced, but the records are kept between two limits.
const PRICED: usize = 1536;
const LEAST_ROWS: usize = 12;
const MOST_ROWS: usize = 64;
/// The records from which a float is told, and half those from which the byte order is.
const GLANCE: usize = LEAST_ROWS;
/// What each field costs in a record, so that of equal readings the one with fewer wins.
const FIELD_COST: u64 = BIT as u64 / 4;
/// A lowest byte that stays while others change more likely ends the field before.
const STILL_BYTE_COST: u64 = 2 * FIELD_COST;

/// The work of one reading apart from its rows, and of each row.
const READING_WORK: usize = 700;
const ROW_WORK: usize = 14;
/// The work of telling the byte order, for each byte of a record.
const ORDER_WORK: usize = 500;

/// Layouts of records that suit `block`, for the `found` periods.
pub(super) fn shapes(block: Excerpt<'_>, found: Periods, budget: &mut Budget) -> Vec<Shape> {
    let (mut shapes, mut room) = (Vec::new(), LONGEST);
    let periods = [found.short, found.long]
        .into_iter()
        .flatten()
        .filter(|period| (SHORTEST..=LONGEST).contains(period));
    for table in periods.filter_map(|period| RecordTable::new(block, period)) {
        for &order in table.likely_orders(budget) {
            let Some(left) = room.checked_sub(table.period) else { break };
            room = left;
            shapes.extend(table.shape(order, budget));
        }
    }
    shapes
}

/// A field, and what it costs in all the rows.
#[derive(Clone, Copy, Debug)]
struct PricedField {
    sample: Sample,
    cost: u64,
}

/// Fields that follow one another from offset `start` around to it again.
struct Chain {
    start: usize,
    samples: Vec<Sample>,
    cost: u64,
}

/// The newest records. Offsets count from a position that is a multiple of the period.
struct RecordTable<'a> {
    bytes: &'a [u8],
    /// Where offset zero of the first row lies.
    first: usize,
    period: usize,
    rows: usize,
}

impl<'a> RecordTable<'a> {
    fn new(block: Excerpt<'a>, period: usize) -> Option<Self> {
        let wanted = (PRICED / period).clamp(2 * LEAST_ROWS, MOST_ROWS);
        // The last row must have room for a field that starts at its last byte.
        let end = block.bytes.len().checked_sub(WIDEST)?;
        let first = block.align(end.saturating_sub((wanted + 1) * period).max(period), 0, period);
        let rows = end.checked_sub(first)? / period;
        (rows >= LEAST_ROWS).then_some(Self { bytes: block.bytes, first, period, rows })
    }

    /// `None` where all fields have one type but for its sign, which makes them channels.
    fn shape(&self, order: ByteOrder, budget: &mut Budget) -> Option<Shape> {
        budget.spend(self.period * TYPES.len() * (READING_WORK + ROW_WORK * self.rows));
        let mut pricer = ColumnPricer::new(Format::V2);
        let signs: Vec<_> =
            (0..self.period + WIDEST - 1).map(|offset| self.wraps(offset)).collect();
        let Chain { start, samples, .. } =
            self.cheapest_chain(|offset, (signed, unsigned, float)| {
                let top =
                    if order == ByteOrder::Big { offset } else { offset + signed.bytes() - 1 };
                let sample = match signs[top] {
                    Ordering::Greater => unsigned,
                    Ordering::Equal if unsigned == Sample::U8 => unsigned,
                    _ => signed,
                };
                self.price(&mut pricer, self.place(offset, sample, order), float)
            });
        let fields = Fields::new(&samples).ok()?;
        let kind = |sample: &Sample| (sample.bytes(), Float::of(*sample).is_some());
        let is_mixed = samples.iter().any(|sample| kind(sample) != kind(&samples[0]));
        is_mixed.then(|| Shape::starting_at(Layout::Records(order, fields), start as u64))
    }

    fn place(&self, offset: usize, sample: Sample, order: ByteOrder) -> ColumnPlace {
        ColumnPlace {
            sample,
            order,
            start: self.first + offset,
            period: self.period,
            rows: self.rows,
        }
    }

    fn words(&self, place: ColumnPlace) -> impl Iterator<Item = u64> {
        let ColumnPlace { sample, order, start, period, rows } = place;
        (0..rows).map(move |row| word(&self.bytes[start + row * period..], sample.bytes(), order))
    }

    /// Each word with the next.
    fn pairs(&self, place: ColumnPlace) -> impl Iterator<Item = (u64, u64)> {
        let mut words = self.words(place);
        let mut last = words.next().unwrap_or(0);
        words.map(move |word| (core::mem::replace(&mut last, word), word))
    }

    /// The byte order in which fields change in fewer bits, or both if neither clearly is.
    fn likely_orders(&self, budget: &mut Budget) -> &'static [ByteOrder] {
        budget.spend(self.period * ORDER_WORK);
        let [little, big] = [ByteOrder::Little, ByteOrder::Big].map(|order| {
            let changed_bits = |offset, (sample, ..): (Sample, _, _)| {
                let spare = u64::BITS - 8 * sample.bytes() as u32;
                let size = |(old, new): (u64, u64)| {
                    let change = (new.wrapping_sub(old) << spare) as i64 >> spare;
                    change.unsigned_abs().checked_ilog2().map_or(0, |log| u64::from(log) + 3)
                };
                let pairs = self.pairs(self.place(offset, sample, order));
                PricedField { sample, cost: pairs.take(2 * GLANCE).map(size).sum() }
            };
            self.cheapest_chain(changed_bits).cost
        });
        if little + little / 16 < big {
            &[ByteOrder::Little]
        } else if big + big / 16 < little {
            &[ByteOrder::Big]
        } else if big + big / 64 < little {
            &[ByteOrder::Big, ByteOrder::Little]
        } else {
            &[ByteOrder::Little, ByteOrder::Big]
        }
    }

    /// How often the byte at `offset` passes the end of its range if it is signed, against how often
    /// if it is not. A jump to a fill value at one end can span half the range, but hardly more.
    fn wraps(&self, offset: usize) -> Ordering {
        const MOST_JUMP: u8 = 192;
        let bytes = self.bytes[self.first + offset..].iter().step_by(self.period).take(self.rows);
        let count = |sign: u8| {
            let pairs = bytes.clone().zip(bytes.clone().skip(1));
            pairs.filter(|&(old, new)| (old ^ sign).abs_diff(new ^ sign) > MOST_JUMP).count()
        };
        count(0x80).cmp(&count(0))
    }

    /// The better of a column as `integer`s and as `float`s.
    fn price(
        &self,
        pricer: &mut ColumnPricer,
        integer: ColumnPlace,
        float: Option<Sample>,
    ) -> PricedField {
        let (changed, rows) =
            (self.pairs(integer).fold(0, |all, (old, new)| all | old ^ new), self.rows as u64);
        let mut best = PricedField { sample: integer.sample, cost: 0 };
        if changed != 0 {
            let is_low_byte_still = changed as u8 == 0;
            best.cost = pricer.cost(self.bytes, integer)
                + u64::from(is_low_byte_still) * STILL_BYTE_COST * rows;
            if let Some(sample) =
                float.filter(|&sample| self.has_floats(ColumnPlace { sample, ..integer }))
            {
                // The ordinals of floats do nearly as well as the floats, until an exponent changes.
                let cost = pricer.cost(self.bytes, ColumnPlace { sample, ..integer }) * 15 / 16;
                best = if cost < best.cost { PricedField { sample, cost } } else { best };
            }
        }
        PricedField { cost: best.cost + FIELD_COST * rows, ..best }
    }

    /// Whether most words have the exponents of measurements.
    fn has_floats(&self, place: ColumnPlace) -> bool {
        let is_tame =
            |word: &u64| Float::of(place.sample).is_some_and(|float| float.parts(*word).is_some());
        2 * self.words(place).take(GLANCE).filter(is_tame).count() > GLANCE
    }

    /// The cheapest chain of the fields that `price` gives for an offset and one of [`TYPES`].
    fn cheapest_chain(
        &self,
        mut price: impl FnMut(usize, (Sample, Sample, Option<Sample>)) -> PricedField,
    ) -> Chain {
        let priced: Vec<_> =
            (0..self.period).map(|at| TYPES.map(|types| price(at, types))).collect();
        // Some field starts within any bytes as many as the widest has.
        let chains = (0..WIDEST.min(self.period)).map(|start| chain_from(start, &priced));
        chains.min_by_key(|chain| chain.cost).expect("a record has a byte")
    }
}

fn chain_from(start: usize, priced: &[[PricedField; TYPES.len()]]) -> Chain {
    // For each length, the last field of the cheapest chain of that length, with the cost of all.
    let mut cheapest =
        alloc::vec![PricedField { sample: Sample::U8, cost: u64::MAX }; priced.len() + 1];
    cheapest[0].cost = 0;
    for len in 0..priced.len() {
        for PricedField { sample, cost } in priced[(start + len) % priced.len()] {
            let cost = cheapest[len].cost + cost;
            if let Some(longer) = cheapest.get_mut(len + sample.bytes())
                && cost < longer.cost
            {
                *longer = PricedField { sample, cost };
            }
        }
    }
    let (mut samples, mut len) = (Vec::new(), priced.len());
    while len > 0 {
        samples.push(cheapest[len].sample);
        len -= cheapest[len].sample.bytes();
    }
    samples.reverse();
    Chain { start, samples, cost: cheapest[priced.len()].cost }
}
