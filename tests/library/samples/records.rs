//! What `samples` adds in format 2: records of mixed fields, fill values and keys.

use crate::common::content::{self, Rng, TYPES};
use crate::common::drive::segments;
use crate::common::feeds::{FEEDS, STATION};
use crate::common::pack::{declared, pack, pack_flushed, share};
use crate::common::signals::{SIGNALS, extremes};
use switchback::{ByteOrder, Format, Layout, Memory, Model, Options, Sample};

const RECORDS: u64 = 6000;

fn second(layout: &str) -> Options {
    declared(layout).format(Format::V2)
}

#[test]
fn each_feed_comes_near_its_entropy_in_either_order() {
    for feed in &FEEDS {
        for order in [ByteOrder::Little, ByteOrder::Big] {
            let wire =
                pack(&feed.bytes(RECORDS, order), &Options::new().layout(feed.layout_in(order)));
            let rate = 8.0 * wire.len() as f64 / RECORDS as f64;
            assert!(rate < 1.1 * feed.entropy + 0.6, "{}: {rate:.2} bits a record", feed.layout);
        }
    }
}

#[test]
fn a_flush_after_each_record_adds_under_two_bytes() {
    for feed in &FEEDS {
        let (content, options) = (feed.bytes(RECORDS / 2, ByteOrder::Little), second(feed.layout));
        let live = pack_flushed(&content, &options, content.len() / (RECORDS / 2) as usize).len();
        let whole = pack(&content, &options).len();
        assert!(live < whole + RECORDS as usize, "{}: {live} and {whole}", feed.layout);
    }
}

#[test]
fn fields_are_found_unaided_at_any_phase() {
    for feed in &FEEDS {
        for (order, cut) in [(ByteOrder::Little, 0), (ByteOrder::Little, 5), (ByteOrder::Big, 9)] {
            let content = feed.bytes(RECORDS, order);
            let told = pack(&content, &Options::new().layout(feed.layout_in(order))).len();
            let found = pack(&content[cut..], &second("auto")).len();
            assert!(found < told + told / 8, "{} {order:?} {cut}: {found} and {told}", feed.layout);
        }
    }
}

#[test]
fn channels_of_one_type_are_not_taken_for_records() {
    for layout in ["i16x2", "f32x3", "i32bex4"] {
        let wire = pack(&content::of(layout, 60_000), &second("auto"));
        let longest =
            segments(&wire).into_iter().max_by_key(|it| it.content.end - it.content.start);
        assert!(matches!(longest.unwrap().layout, Some(Layout::Samples(..))), "{layout}");
    }
}

#[test]
fn a_fill_value_costs_little_more_than_saying_where_it_stands() {
    const SAMPLES: usize = 20_000;
    let fills: [(&str, &[u8]); 5] = [
        ("i16x1", &i16::MIN.to_le_bytes()),
        ("i32x1", &9_999_999i32.to_le_bytes()),
        ("f32x1", &(-9999f32).to_le_bytes()),
        ("f32x1", &f32::NAN.to_le_bytes()),
        ("f64x1", &9.96921e36f64.to_le_bytes()),
    ];
    for (layout, fill) in fills {
        let (mut content, mut rng) = (content::of(layout, SAMPLES * fill.len()), Rng(5));
        let clean = pack(&content, &second(layout)).len();
        // The gaps start late, when the model has long settled on its settings.
        for word in content.chunks_mut(fill.len()).skip(SAMPLES / 4).filter(|_| rng.below(25) == 0)
        {
            word.copy_from_slice(fill);
        }
        for declared in [layout, "auto"] {
            let gappy = pack(&content, &second(declared)).len();
            assert!(gappy < clean + clean / 10, "{layout} as {declared}: {gappy} and {clean}");
        }
    }
}

#[test]
fn signals_without_gaps_take_no_more_room_than_in_the_first_format() {
    for signal in &SIGNALS {
        let content = signal.bytes(8000);
        let [old, new] =
            [declared, second].map(|options| pack(&content, &options(signal.layout)).len());
        assert!(new <= old + old / 100 + 8, "{}: {new} and {old}", signal.name);
    }
}

#[test]
fn every_bit_pattern_survives_in_records_of_every_type() {
    let columns = TYPES.map(|name| extremes(&format!("{name}x1"), 600));
    let Ok(Layout::Records(_, fields)) = format!("records:{}", TYPES.join(",")).parse() else {
        panic!("every type can be a field")
    };
    let word = |row: usize, (sample, column): (Sample, &Vec<u8>)| {
        column[row * sample.bytes()..][..sample.bytes()].to_vec()
    };
    let rows =
        (0..600).flat_map(|row| fields.iter().zip(&columns).flat_map(move |it| word(row, it)));
    let content: Vec<u8> = rows.collect();
    for order in [ByteOrder::Little, ByteOrder::Big] {
        let options =
            Options::new().layout(Layout::Records(order, fields)).models([Model::Samples]);
        assert_eq!(share(&pack(&content, &options), Model::Samples), 100);
        pack_flushed(&content, &options, 211);
    }
}

#[test]
fn records_fit_the_smallest_class_and_may_be_cut_anywhere() {
    for feed in &FEEDS {
        let (content, options) =
            (feed.bytes(2000, ByteOrder::Little), second(feed.layout).memory(Memory::MIN));
        assert_eq!(share(&pack(&content, &options), Model::Samples), 100);
        pack_flushed(&content, &options, 61);
    }
    let options = second(STATION.layout).models([Model::Samples]);
    pack_flushed(&STATION.bytes(40, ByteOrder::Little), &options, 1);
}
