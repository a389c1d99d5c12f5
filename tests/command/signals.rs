//! What a signal leaves behind.

use std::io::{Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::{thread, time::Duration};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use switchback::decompress;

use crate::common::content;
use crate::folder::Folder;

/// Starts `script`, and waits until it has made a temporary file.
fn start(folder: &Folder, script: &str) -> Child {
    let mut child = folder.shell(script).stdin(Stdio::piped()).spawn().unwrap();
    while !folder.names().iter().any(|name| name.starts_with(".switchback")) {
        assert_eq!(child.try_wait().unwrap(), None);
        thread::sleep(Duration::from_millis(2));
    }
    child
}

fn send(child: &Child, signal: i32) {
    let script = format!("kill -{signal} {}", child.id());
    assert!(Command::new("sh").args(["-c", &script]).status().unwrap().success());
}

/// Sends `signal`, and returns the one that the child died by. Its input stays open.
fn end(mut child: Child, signal: i32) -> Option<i32> {
    let _input = child.stdin.take();
    send(&child, signal);
    child.wait().unwrap().signal()
}

/// The signals that end a child. The tests themselves may run under `nohup`, or in the background.
fn heeded() -> impl Iterator<Item = i32> {
    [SIGTERM, SIGINT, SIGHUP].into_iter().filter(|signal| {
        let script = format!("kill -{signal} $$");
        !Command::new("sh").args(["-c", &script]).status().unwrap().success()
    })
}

#[test]
fn it_dies_by_the_signal_and_leaves_no_temporary_file() {
    for signal in heeded() {
        let folder = Folder::with(&[]);
        let child = start(&folder, "exec switchback -o out");
        assert_eq!((end(child, signal), folder.names()), (Some(signal), vec![]));
    }
}

#[test]
fn an_ignored_signal_stays_ignored_and_the_others_are_handled() {
    let folder = Folder::with(&[]);
    let child = start(&folder, "trap '' HUP INT; exec switchback -o out");
    send(&child, SIGHUP);
    send(&child, SIGINT);
    assert_eq!((end(child, SIGTERM), folder.names()), (Some(SIGTERM), vec![]));
}

#[test]
fn a_limit_on_the_size_of_files_leaves_no_temporary_file() {
    let folder = Folder::with(&[("a", &content::log(50_000, 1))]);
    let output = folder.shell("ulimit -c 0; ulimit -f 1; exec switchback a").output().unwrap();
    assert!(!output.status.success());
    assert_eq!(folder.names(), ["a"]);
}

#[test]
fn a_live_stream_is_finished_first() {
    let flags = ["--flush-lines", "--flush-every 6", "--flush-idle 1"];
    for (signal, flag) in heeded().collect::<Vec<_>>().into_iter().cycle().zip(flags) {
        let folder = Folder::with(&[]);
        let mut child = folder.spawn(flag);
        let (mut stdout, mut wire) = (child.stdout.take().unwrap(), vec![0; 6]);
        child.stdin.as_ref().unwrap().write_all(b"first\nand a ha").unwrap();
        stdout.read_exact(&mut wire).unwrap();
        assert_eq!(end(child, signal), Some(signal));
        stdout.read_to_end(&mut wire).unwrap();
        assert_eq!(decompress(&wire).unwrap(), b"first\nand a ha");
    }
}

#[test]
fn a_live_file_is_finished_and_kept() {
    let (folder, lines) = (Folder::with(&[]), content::log(100_000, 2));
    let child = start(&folder, "exec switchback --flush-lines -o out");
    // More than a pipe holds, so the command is reading by the time that this returns.
    child.stdin.as_ref().unwrap().write_all(&lines).unwrap();
    assert_eq!(end(child, SIGTERM), Some(SIGTERM));
    assert!(folder.names() == ["out"] && decompress(&folder.read("out")).unwrap() == lines);
}
