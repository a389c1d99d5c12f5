//! What a recovery gets back, and what it says is lost.

use std::io::Write;

use switchback::parts::{Loss, PartError, Recovered, Recovery};
use switchback::{
    Check, DecodeOptions, Effort, Error, Format, Options, compress, compress_with, write,
};

use crate::common::content;
use crate::parts::files::{CONTENT, FILE, at, fault, parts, quick};

fn recover(file: &[u8]) -> Vec<Recovered> {
    Recovery::new(file, &DecodeOptions::new()).map(Result::unwrap).collect()
}

/// The content that was passed as good, and the losses.
fn outcome(file: &[u8]) -> (Vec<u8>, Vec<Loss>) {
    let (mut content, mut losses) = (Vec::new(), Vec::new());
    for found in recover(file) {
        match found {
            Recovered::Checked(checked) => content.extend(checked),
            Recovered::Lost(loss) => losses.push(loss),
            _ => {}
        }
    }
    (content, losses)
}

/// The wire of a writer that was killed after `lines`.
fn killed(lines: &[u8], options: &Options) -> Vec<u8> {
    let mut encoder = write::Encoder::with_options(Vec::new(), options);
    for line in lines.split_inclusive(|&byte| byte == b'\n') {
        encoder.write_all(line).and_then(|()| encoder.flush()).unwrap();
    }
    encoder.into_inner()
}

fn every_format() -> [Options; 3] {
    [Options::new(), Options::new().format(Format::V2), Options::new().effort(Effort::Fast)]
}

#[test]
fn a_sound_file_has_no_loss() {
    let record = b"\xF5SB\x80\x02\0\0\0hi";
    let file = [&FILE[..], record, &compress(b""), &compress(b"plain"), &FILE].concat();
    assert_eq!(outcome(&file), ([&CONTENT[..], b"plain", &CONTENT].concat(), vec![]));
}

#[test]
fn the_runs_of_a_writer_that_was_killed_are_told_apart() {
    let (first, second) = (content::log(2000, 1), content::log(1000, 2));
    for options in every_format() {
        let run = killed(&first, &options);
        let offset = run.len() as u64;
        let found = recover(&[&run[..], &compress_with(&second, &options)].concat());
        let unfinished = Recovered::Unfinished { offset, unchecked: first.clone() };
        assert_eq!(found, [unfinished.clone(), Recovered::Checked(second.clone())]);
        assert_eq!(recover(&run), [unfinished]);

        let checked = killed(&first, &options.check(Check::Flush));
        let file = [&checked[..], &checked, &FILE].concat();
        assert_eq!(outcome(&file), ([&first[..], &first, &CONTENT].concat(), vec![]));
    }
}

#[test]
fn a_stream_cut_anywhere_gives_a_true_prefix_and_then_the_next() {
    let (first, next) = (content::log(250, 3), compress(b"next"));
    for options in every_format() {
        let run = killed(&first, &options);
        for len in 1..run.len() {
            let found = recover(&[&run[..len], &next].concat());
            let (last, rest) = found.split_last().unwrap();
            assert!(*last == Recovered::Checked(b"next".into()) && !rest.is_empty(), "{len}");
            for found in rest {
                match found {
                    Recovered::Doubtful(unchecked) | Recovered::Unfinished { unchecked, .. } => {
                        assert!(first.starts_with(unchecked));
                    }
                    Recovered::Lost(loss) => assert_eq!(loss.wire, 0..len as u64),
                    _ => panic!("no check stands before {len}"),
                }
            }
        }
    }
}

#[test]
fn one_flipped_bit_costs_at_most_one_part_and_the_loss_says_which() {
    for flipped in 0..FILE.len() {
        let mut file = FILE.clone();
        file[flipped] ^= 1 << (flipped % 8);
        let (content, losses) = outcome(&file);
        let lost: Vec<_> = losses.iter().filter_map(|loss| loss.content.clone()).collect();
        let mut expected = CONTENT.clone();
        expected.drain(at(lost.first().cloned().unwrap_or(0..0)));
        assert!(content == expected && lost.len() <= 1, "{flipped}: {losses:?}");
        assert!(content.len() + 1024 >= CONTENT.len(), "{flipped}");
    }
}

#[test]
fn parts_that_are_gone_are_listed() {
    let parts = parts(&FILE);
    for gone in &parts {
        let mut file = FILE.clone();
        file.drain(at(gone.wire()));
        let losses: Vec<_> = outcome(&file).1.into_iter().map(|loss| loss.content).collect();
        assert_eq!(losses, [Some(gone.content())]);
    }
    let offset = parts[2].wire().start;
    let (content, losses) = outcome(&FILE[..offset as usize]);
    assert_eq!(
        (&content[..], &losses[0].cause),
        (&CONTENT[..2048], &PartError::Unindexed { offset })
    );
}

#[test]
fn checks_before_the_damage_are_kept() {
    let content = content::noise(60_000, 4);
    for options in [quick(), quick().format(Format::V2)] {
        let mut file = compress_with(&content, &options);
        file[50_000] ^= 1;
        let (found, losses) = outcome(&file);
        assert!(found.len() > 30_000 && content.starts_with(&found));
        assert!(losses.len() == 1 && losses[0].wire.contains(&50_000), "{losses:?}");
    }
}

#[test]
fn a_header_in_the_content_of_a_sound_stream_starts_nothing() {
    let content = [content::noise(3000, 5), compress(b"inner"), content::noise(3000, 6)].concat();
    let file = compress_with(&content, &Options::new().effort(Effort::Fast));
    assert!(file.windows(4).any(|bytes| bytes == b"\xF5SB\x01"), "the content must be stored");
    assert_eq!(outcome(&file), (content, vec![]));
}

#[test]
fn a_stream_inside_a_damaged_part_is_not_taken_for_the_files_own() {
    let (mut file, part, inner) = (FILE.clone(), parts(&FILE)[1], compress(b"i"));
    let end = part.wire().end as usize;
    file[end - inner.len()..end].copy_from_slice(&inner);
    let (found, losses) = outcome(&file);
    assert!(found == [&CONTENT[..1024], &CONTENT[2048..]].concat());
    assert_eq!((losses.len(), &losses[0].content), (1, &Some(part.content())));
}

#[test]
fn other_input_is_one_loss_and_the_cap_on_output_holds() {
    let causes = |file: &[u8]| Vec::from_iter(outcome(file).1.into_iter().map(|loss| loss.cause));
    assert_eq!(causes(b""), [Error::Empty.into()]);
    assert_eq!(causes(&content::noise(300_000, 7)), [Error::Foreign.into()]);
    let mut capped = Recovery::new(&FILE[..], &DecodeOptions::new().max_output(1500));
    assert_eq!(capped.next().unwrap().unwrap(), Recovered::Checked(CONTENT[..1024].into()));
    assert_eq!(
        fault(capped.next().unwrap().unwrap_err()),
        Error::OutputLimit { limit: 1500 }.into()
    );
    assert!(capped.next().is_none());
}

#[test]
fn content_that_is_dropped_counts_towards_the_cap() {
    // Each copy decodes a long run, and then fails its check.
    let mut stream = switchback::compress(&[0; 60_000]);
    *stream.last_mut().unwrap() ^= 1;
    let file = stream.repeat(1000);
    let mut recovery = Recovery::new(&file[..], &DecodeOptions::new().max_output(100_000));
    let error = recovery.find_map(Result::err).unwrap();
    assert_eq!(error.downcast::<Error>().unwrap(), Error::OutputLimit { limit: 100_000 });
    assert!(recovery.total_in() <= 2 * stream.len() as u64);
}

#[test]
fn false_headers_by_the_thousand_do_not_hide_the_stream_after_them() {
    // Each opens a long stored span, which takes in those after it. Decoding them all to their ends
    // would take a gigabyte.
    let options = Options::new().models([switchback::Model::Stored]);
    let opening =
        &switchback::compress_with(&crate::common::content::noise(200_000, 1), &options)[..16];
    let file = [opening.repeat(16_000), switchback::compress(b"last")].concat();
    let found = Recovery::new(&file[..], &DecodeOptions::new().max_output(8 << 20));
    assert_eq!(found.last().unwrap().unwrap(), Recovered::Checked(b"last".into()));
}
