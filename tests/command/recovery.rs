//! Getting data back.

use std::fs;
use std::io::{Read, Write};

use switchback::{Decoder, compress};

use crate::common::content;
use crate::folder::Folder;

const FIRST: &[u8] = b"first run\n";

/// A folder whose `log.swb` holds a run that was killed after a line, and then a whole one.
fn restarted(flags: &str) -> Folder {
    let folder = Folder::with(&[("second", b"second run\n")]);
    let mut child = folder.spawn(&format!("--flush-lines {flags}"));
    child.stdin.as_ref().unwrap().write_all(FIRST).unwrap();
    let (mut decoder, mut wire, mut byte) = (Decoder::new(), Vec::new(), [0]);
    let mut taken = 0;
    loop {
        let progress = decoder.decode(&wire[taken..], &mut [0; 64]).unwrap();
        taken += progress.consumed;
        match progress.stop {
            switchback::Stop::Flushed => break,
            switchback::Stop::NeedsInput => {
                child.stdout.as_mut().unwrap().read_exact(&mut byte).unwrap();
                wire.extend(byte);
            }
            _ => {}
        }
    }
    child.kill().and_then(|()| child.wait()).unwrap();
    fs::write(folder.path("log.swb"), wire).unwrap();
    folder.script(&format!("switchback --flush-lines {flags} < second >> log.swb"), 0, "");
    folder
}

#[test]
fn format_2_goes_on_after_a_writer_that_was_killed_and_warns() {
    for flags in ["--format 2", "-1"] {
        let folder = restarted(flags);
        let content = folder.fail("-dc log.swb", 0, "warning: a stream was never finished");
        assert_eq!(content, b"first run\nsecond run\n");
        assert_eq!(folder.run("-dcq log.swb"), content);
        folder.script("cat log.swb > more.swb; switchback -T2 < second >> more.swb", 0, "");
        assert_eq!(folder.run("-dcq more.swb"), b"first run\nsecond run\nsecond run\n");
    }
}

#[test]
fn recovery_finds_the_next_run_in_either_format() {
    for flags in ["--format 1", "--format 2"] {
        let folder = restarted(flags);
        folder.fail("--recover log.swb", 1, "unchecked: bytes 0 to 9 of the output");
        assert_eq!(folder.read("log"), b"first run\nsecond run\n");
        let checked = folder.fail("--recover --verified -c log.swb", 1, "10 bytes left out");
        assert_eq!(checked, b"second run\n");
    }
    let checked = restarted("--check flush").fail("-dc --recover log.swb", 0, "stops unfinished");
    assert_eq!(checked, b"first run\nsecond run\n");
}

#[test]
fn recovery_leaves_out_a_damaged_part_and_lists_it() {
    let content = content::log(12_000, 1);
    let folder = Folder::with(&[("a", &content)]);
    let mut wire = folder.run("-c1 --part-size 4000 a");
    fs::write(folder.path("sound.swb"), &wire).unwrap();
    let middle = wire.len() / 2;
    wire[middle] ^= 1;
    fs::write(folder.path("b.swb"), wire).unwrap();
    folder.fail("-d b.swb", 1, "--recover gets back");
    folder.fail("-d --recover b.swb", 1, "bytes 4000 to 7999 of the original, at byte 4000");
    assert!(folder.read("b") == [&content[..4000], &content[8000..]].concat());
    assert!(folder.run("-c --recover sound.swb") == content);
    folder.fail("--recover --rm b.swb", 2, "--rm");
}

#[test]
fn the_end_of_a_cut_stream_is_written_only_on_request() {
    let content = content::log(5000, 2);
    let wire = compress(&content);
    let folder = Folder::with(&[("cut.swb", &wire[..wire.len() / 2])]);
    folder.fail("--recover cut.swb", 1, "nothing was recovered");
    assert_eq!(folder.names(), ["cut.swb"]);
    let prefix = folder.fail("--recover=all -c cut.swb", 1, "unchecked: bytes 0 to");
    assert!(prefix.len() > 1000 && content.starts_with(&prefix));
}
