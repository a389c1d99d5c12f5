//! Files, pipes, profiles and inspection.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;
use std::time::{Duration, SystemTime};

use crate::common::content;
use crate::folder::Folder;

#[test]
fn many_files_are_kept_and_one_that_fails_stops_no_other() {
    let content = content::medley(30_000, 1);
    let folder = Folder::with(&[("a", &content), ("b", b"")]);
    folder.fail("a missing b", 1, "missing");
    assert_eq!(folder.names(), ["a", "a.swb", "b", "b.swb"]);
    assert!(folder.run("-dc a.swb b.swb a.swb") == content.repeat(2));
    assert_eq!(folder.run("-t a.swb b.swb"), b"");
}

#[test]
fn nothing_is_overwritten_without_force() {
    let folder = Folder::with(&[("a", b"new"), ("a.swb", b"old")]);
    folder.fail("a", 1, "already exists");
    folder.fail("a -f -o a", 1, "input too");
    assert_eq!((folder.read("a"), folder.read("a.swb")), (b"new".into(), b"old".into()));
    folder.run("-f a");
    assert_eq!(folder.run("-dc a.swb"), b"new");
}

#[test]
fn a_failure_leaves_no_file_but_a_pipe_gets_the_prefix() {
    let content = content::log(20_000, 2);
    let wire = switchback::compress(&content);
    let folder = Folder::with(&[
        ("cut.swb", &wire[..wire.len() / 2]),
        ("cut", b"old"),
        ("text.swb", b"text"),
    ]);
    folder.fail("-df cut.swb", 1, "cut short");
    folder.fail("-d text.swb", 1, "not a switchback stream");
    assert_eq!(
        (folder.names(), folder.read("cut")),
        (["cut", "cut.swb", "text.swb"].map(String::from).into(), b"old".into())
    );
    let prefix = folder.fail("-dc cut.swb", 1, "cut short");
    assert!(prefix.len() > 5000 && content.starts_with(&prefix));
}

#[test]
fn permissions_and_times_are_kept() {
    let folder = Folder::with(&[("a", b"content")]);
    let (file, time) = (
        File::options().write(true).open(folder.path("a")).unwrap(),
        SystemTime::UNIX_EPOCH + Duration::from_secs(1 << 30),
    );
    let mut permissions = file.metadata().unwrap().permissions();
    permissions.set_readonly(true);
    file.set_modified(time).and_then(|()| file.set_permissions(permissions.clone())).unwrap();
    folder.run("a");
    folder.run("-d a.swb -o b");
    let copy = fs::metadata(folder.path("b")).unwrap();
    assert_eq!((copy.modified().unwrap(), copy.permissions()), (time, permissions));
}

#[test]
fn bad_usage_and_limits_are_named() {
    let folder = Folder::with(&[("a", &[0; 5000])]);
    folder.fail("--layout i16x257 a", 2, "from 1 to 256");
    folder.fail("--layout gray8:0 a", 2, "image width");
    folder.fail("--memory 1G a", 2, "memory");
    folder.fail("--models zip a", 2, "zip");
    folder.run("--memory 32M a");
    folder.run("-t --memory 1G a.swb");
    folder.fail("-t --memory 16M a.swb", 1, "needs 32 MiB");
    assert_eq!(folder.fail("-dc --max-output 4K a.swb", 1, "--max-output").len(), 4096);
}

#[test]
fn flushed_content_arrives_while_the_input_is_open() {
    let folder = Folder::with(&[]);
    for flag in ["--flush-lines", "--flush-every 6", "--flush-idle 1"] {
        let mut encoder = folder.spawn(flag);
        let wire = encoder.stdout.take().unwrap();
        let mut decoder = folder.command("-d").stdin(wire).stdout(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(decoder.stdout.take().unwrap()).lines();
        for line in ["first", "again"] {
            writeln!(encoder.stdin.as_ref().unwrap(), "{line}").unwrap();
            assert_eq!(lines.next().unwrap().unwrap(), line);
        }
        assert!(encoder.wait().unwrap().success() && decoder.wait().unwrap().success());
    }
}

#[test]
fn a_trained_profile_is_needed_on_both_sides() {
    let event = content::log(90, 5);
    let folder = Folder::with(&[
        ("samples", &content::log(8000, 4)),
        ("other", &content::bits(500, 4)),
        ("a", &event),
    ]);
    folder.run("--train samples -o right");
    folder.run("--train other --classes 2 -o wrong");
    folder.run("--profile right a");
    assert!(2 * folder.read("a.swb").len() < folder.run("-c a").len());
    assert_eq!(folder.run("-dc --profile wrong --profile right a.swb"), event);
    let id = |name| switchback::Profile::from_bytes(&folder.read(name)).unwrap().id();
    let words = format!("needs profile {}, and the decoder has {}", id("right"), id("wrong"));
    folder.fail("-t --profile wrong a.swb", 1, &words);
}

#[cfg(unix)]
#[test]
fn inspection_covers_the_content_and_keeps_names_as_text() {
    let name = "<b>&\"\\.swb";
    let folder = Folder::with(&[(name, &switchback::compress(&content::medley(60_000, 6)))]);
    let json = folder.run(&format!("--inspect --json --svg chart.svg {name}"));
    let report: serde_json::Value = serde_json::from_slice(&json).unwrap();
    let segments = report["segments"].as_array().unwrap();
    let bytes: u64 = segments.iter().map(|segment| segment["bytes"].as_u64().unwrap()).sum();
    assert_eq!(
        (&report["file"], bytes, &segments[0]["model"]),
        (&name.into(), 60_000, &"text".into())
    );
    let svg = String::from_utf8(folder.read("chart.svg")).unwrap();
    assert!(svg.contains("&lt;b&gt;&amp;") && !svg.contains("<b>") && svg.contains("samples"));
    assert!(
        String::from_utf8(folder.run(&format!("--inspect {name}")))
            .unwrap()
            .contains("samples i16x2")
    );
}
