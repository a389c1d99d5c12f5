//! The command, as a user runs it.

mod common;

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, SystemTime};

use common::content;
use tempfile::TempDir;

const PROGRAM: &str = env!("CARGO_BIN_EXE_switchback");

/// A folder to run the command in.
struct Folder(TempDir);

impl Folder {
    fn with(files: &[(&str, &[u8])]) -> Self {
        let folder = Self(TempDir::new().unwrap());
        files.iter().for_each(|(name, bytes)| fs::write(folder.path(name), bytes).unwrap());
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(&self.0).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    fn command(&self, args: &str) -> Command {
        let mut command = Command::new(PROGRAM);
        command.current_dir(&self.0).args(args.split_whitespace());
        command
    }

    fn spawn(&self, args: &str) -> Child {
        self.command(args)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap()
    }

    /// Runs the command, which must succeed in silence, and returns its output.
    fn run(&self, args: &str) -> Vec<u8> {
        let Output { status, stdout, stderr } = self.command(args).output().unwrap();
        assert_eq!(
            (status.code(), String::from_utf8_lossy(&stderr)),
            (Some(0), "".into()),
            "{args}"
        );
        stdout
    }

    /// Runs the command, which must fail with `status` and say `words`, and returns its output.
    fn fail(&self, args: &str, status: i32, words: &str) -> Vec<u8> {
        let output = self.command(args).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(status) && message.contains(words),
            "{args}: {message}"
        );
        output.stdout
    }
}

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
fn no_output_replaces_an_input_even_with_force() {
    let (samples, wire) = (content::log(2000, 1), switchback::compress(b"content"));
    let files = [("a", &samples[..]), ("b.swb", &wire), ("p", common::cases::PROFILE_FILE)];
    let folder = Folder::with(&files);
    for args in ["--train b.swb a -o ./a", "--inspect --svg b.swb b.swb", "--profile p a -o p"] {
        folder.fail(&format!("-f {args}"), 1, "input too");
    }
    assert!(files.iter().all(|(name, bytes)| folder.read(name) == *bytes));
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
fn a_closed_pipe_ends_the_command_quietly() {
    let folder = Folder::with(&[("a.swb", &switchback::compress(&vec![0; 4 << 20]))]);
    let mut child = folder.spawn("-dc a.swb");
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]));
}

#[cfg(target_os = "linux")]
#[test]
fn tar_can_use_it() {
    let (content, tar) = (content::medley(20_000, 3), |folder: &Folder, args: &[&str]| {
        let filter = format!("'{PROGRAM}' --effort best");
        Command::new("tar")
            .current_dir(&folder.0)
            .args(["-I", &filter])
            .args(args)
            .output()
            .unwrap()
    });
    let folder = Folder::with(&[("a", &content)]);
    assert!(tar(&folder, &["-cf", "all.tar.swb", "a"]).status.success());
    assert!(tar(&folder, &["-xOf", "all.tar.swb"]).stdout == content);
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
