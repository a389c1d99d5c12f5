//! How time and heap grow from a usual size to ten times that: `cargo bench --bench scaling`.

mod common;

use std::io::{Cursor, Read, Write};

use allocation_counter::measure;
use common::{Pair, content, quickest};
use switchback::packet::Packer;
use switchback::parts::{PartSize, PartWriter, Recovery, SeekReader};
use switchback::train::Trainer;
use switchback::{DecodeOptions, Decoder, Effort, Encoder, Flush, Format, Options, compress_with};

const MEGABYTE: usize = 1_000_000;

/// Runs `work` on the input of the `usual` size, and on that of ten times the size.
fn report<T>(name: &str, usual: usize, input: impl Fn(usize) -> T, work: impl Fn(&T)) {
    let [(time, heap), (long_time, long_heap)] = [usual, 10 * usual].map(|size| {
        let input = input(size);
        (quickest(|| work(&input)).0, measure(|| work(&input)).bytes_max >> 10)
    });
    let growth = long_time.as_secs_f64() / time.as_secs_f64();
    println!("{name:<44}{time:>10.1?}{growth:>8.1}{heap:>10}{long_heap:>10}");
}

fn pair(options: &Options) -> Pair {
    Pair { encoder: Encoder::with_options(options), decoder: Decoder::new() }
}

fn streams() {
    let second = Options::new().format(Format::V2);
    for (layout, effort, usual) in [
        ("auto", Effort::Fast, 10 * MEGABYTE),
        ("auto", Effort::Medium, 10 * MEGABYTE),
        ("auto", Effort::Normal, 2 * MEGABYTE),
        ("i16x2", Effort::Fast, 10 * MEGABYTE),
        ("records:i64,f64,f32", Effort::Normal, 2 * MEGABYTE),
        ("rgb8:640", Effort::Normal, MEGABYTE),
    ] {
        let options = second.clone().effort(effort).layout(layout.parse().expect("it is a layout"));
        let name = format!("{} MB as {layout}, {effort}", usual / MEGABYTE);
        report(
            &name,
            usual,
            |len| content::of(layout, len),
            |it| pair(&options).pass(it, Flush::Finish),
        );
    }
    let log = |count| content::log(200 * count, 1);
    report("5,000 messages, each at another effort", 5000, log, |messages| {
        let (mut pair, efforts) = (pair(&second), [Effort::Fast, Effort::Normal, Effort::Medium]);
        for (message, effort) in messages.chunks(200).zip(efforts.into_iter().cycle()) {
            pair.encoder.set_effort(effort).expect("the format has it");
            pair.pass(message, Flush::Sync);
        }
    });
}

fn packets() {
    let mut trainer = Trainer::new();
    content::log(MEGABYTE, 2).chunks(200).for_each(|message| trainer.add_message(message));
    let profile = trainer.train().expect("there are samples");
    for effort in [Effort::Fast, Effort::Normal] {
        report(
            &format!("a packet of 100 kB, {effort}"),
            100_000,
            |len| content::log(len, 3),
            |message| {
                let (mut packer, mut packet) =
                    (Packer::new(profile.clone()).effort(effort), Vec::new());
                packer.pack(message, &mut packet).expect("it is within the limit");
                packer.unpack(&packet, &mut Vec::new()).expect("it is sound");
            },
        );
    }
}

fn files() {
    let (fast, decoding) = (Options::new().effort(Effort::Fast), DecodeOptions::new());
    let in_parts = |count| {
        let size = PartSize::new(1024).expect("it is a size");
        let mut writer = PartWriter::new(Vec::new(), &fast).part_size(size);
        writer
            .write_all(&content::log(1024 * count, 4))
            .and_then(|()| writer.finish())
            .expect("a vector takes all");
        writer.into_inner()
    };
    report("2,000 parts, read through their index", 2000, in_parts, |file| {
        let mut reader = SeekReader::open(Cursor::new(file), &decoding).expect("it is in parts");
        while reader.read(&mut [0; 1024]).expect("it is sound") > 0 {}
    });
    let recover = |file: &Vec<u8>| assert!(Recovery::new(&file[..], &decoding).count() > 0);
    let damaged = |count| {
        let mut file = in_parts(count);
        file.iter_mut().step_by(997).for_each(|byte| *byte ^= 4);
        file
    };
    report("2,000 parts, recovered from damage", 2000, damaged, recover);
    let stored = compress_with(&content::noise(200_000, 5), &fast);
    report("20,000 false headers, recovered", 20_000, |count| stored[..16].repeat(count), recover);
}

fn main() {
    println!("{:<44}{:>10}{:>8}{:>10}{:>10}", "", "time", "growth", "heap, KiB", "at ten");
    streams();
    packets();
    files();
}
