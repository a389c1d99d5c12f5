//! No file is lost, and no success is reported for work that was not done.

use switchback::{compress, decompress};

use crate::common::{cases::PROFILE_FILE, content};
use crate::folder::Folder;

#[test]
fn no_output_replaces_an_input_by_any_name_or_descriptor() {
    let (text, wire) = (content::log(2000, 1), compress(b"content"));
    let twice = compress(&compress(b"other"));
    let files = [
        ("a", &text[..]),
        ("a.swb", &wire),
        ("a.swb.swb", &twice),
        ("b", b"b"),
        ("p", PROFILE_FILE),
    ];
    for script in [
        "switchback -f a a.swb",
        "switchback -f a.swb.swb a a.swb",
        "switchback -df a.swb.swb a.swb",
        "switchback -f -o a < a",
        "ln a hard; switchback -f -o hard a",
        "ln -s a soft; switchback -f -o a soft",
        "ln -s a soft; switchback -f -o soft a",
        "switchback -c a >> a",
        "switchback < a >> a",
        "switchback -c b a >> a",
        "switchback -dc a.swb >> a.swb",
        "switchback -f -o /dev/fd/3 a 3>> a",
        "switchback --inspect a.swb >> a.swb",
        "switchback -f --inspect --svg a.swb < a.swb",
        "switchback -f --train b a -o ./a",
        "switchback -f --train -o a < a",
        "switchback -f --profile p a -o p",
        "switchback --profile p -c a >> p",
    ] {
        let folder = Folder::with(&files);
        // The limit on a file's size keeps a regression from filling the disk.
        folder.script(&format!("ulimit -f 1000; {script}"), 1, "it is an input too");
        for (name, bytes) in files {
            let is_named = script.split(' ').any(|word| word == name);
            assert!(!is_named || folder.read(name) == bytes, "{script}: {name}");
        }
    }
}

#[test]
fn a_device_may_be_both_input_and_output() {
    Folder::with(&[]).script("switchback < /dev/null > /dev/null", 0, "");
}

#[test]
fn a_reader_that_leaves_is_a_failure() {
    let folder = Folder::with(&[("a.swb", &compress(&vec![0; 2 << 20]))]);
    folder.script("{ switchback -dc a.swb a.swb; echo $? > status; } | head -c 1", 0, "");
    assert_eq!(folder.read("status"), b"141\n");
    folder.script("mkfifo p; head -c 1 p & switchback -d a.swb -o p", 1, "p: Broken pipe");
}

#[test]
fn the_picture_is_drawn_although_the_list_has_no_reader() {
    let folder = Folder::with(&[("a.swb", &compress(&content::medley(30_000, 1)))]);
    folder.run("--inspect --svg expected.svg a.swb");
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let status = folder.command("--inspect --svg p.svg a.swb").stdout(writer).status().unwrap();
    assert!(!status.success() && folder.read("p.svg") == folder.read("expected.svg"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_closed_or_full_standard_stream_is_an_error() {
    let folder = Folder::with(&[("a", b"content")]);
    folder.script("switchback -c a >&-", 1, "standard output: it is closed");
    folder.script("switchback -o /dev/fd/1 a >&-", 1, "standard output: it is closed");
    folder.script("switchback -o b <&-", 1, "standard input: it is closed");
    folder.script("switchback -c a 1< /dev/null", 1, "standard output: Bad file descriptor");
    folder.script("switchback -c a > /dev/full", 1, "No space left");
    folder.script("switchback a <&- >&-", 0, "");
    assert_eq!(folder.names(), ["a", "a.swb"]);
}

#[test]
fn a_link_to_a_descriptor_is_written_through() {
    for script in [
        "ln -s /dev/stdout link; switchback -f -o link a >> out",
        "ln -s /dev/stdout hop; ln -s hop link; switchback -o link a >> out",
        "ln -s out link; switchback -f -o link a >> out",
        "ln -s /dev/fd/3 link; switchback -f -o link a 3>> out",
    ] {
        let folder = Folder::with(&[("a", b"new"), ("out", &compress(b"old, "))]);
        folder.script(script, 0, "");
        assert!(folder.path("link").is_symlink(), "{script}");
        assert_eq!(decompress(&folder.read("out")).unwrap(), b"old, new", "{script}");
    }
}

#[test]
fn a_derived_name_must_be_free_whatever_holds_it() {
    for make in ["ln -s /dev/null", "ln -s /dev/stdout", "ln -s nowhere", "mkfifo", "mkdir"] {
        let folder = Folder::with(&[("a", b"content"), ("b.swb", &compress(b"content"))]);
        folder.script(&format!("{make} a.swb; switchback a"), 1, "already exists");
        folder.script(&format!("{make} b; switchback -d b.swb"), 1, "already exists");
    }
}

#[test]
fn a_source_goes_only_when_a_complete_file_holds_it() {
    let wire = compress(&content::log(2000, 2));
    let folder = Folder::with(&[("a", b"content"), ("cut.swb", &wire[..wire.len() - 1])]);
    folder.run("--rm -c a");
    folder.run("--rm -k a -o kept");
    folder.run("--rm a -o /dev/null");
    folder.script("ln -s /dev/null a.swb; switchback -f --rm a; rm a.swb kept", 0, "");
    folder.fail("--rm -d cut.swb", 1, "cut short");
    assert_eq!(folder.names(), ["a", "cut.swb"]);
    folder.run("-k --rm a");
    folder.run("--rm -t a.swb");
    assert_eq!(folder.names(), ["a.swb", "cut.swb"]);
    folder.run("--rm -d a.swb");
    assert_eq!(folder.names(), ["a", "cut.swb"]);
    assert_eq!(folder.read("a"), b"content");
}

#[cfg(target_os = "linux")]
#[test]
fn a_file_is_synced_before_its_rename_and_its_name_before_the_source_goes() {
    let folder = Folder::with(&[("a", b"content")]);
    if !folder.shell("strace -o /dev/null true").output().unwrap().status.success() {
        return eprintln!("skipped: strace cannot run here");
    }
    folder.script("strace -o calls -e trace=/sync,/rename,/unlink switchback -f --rm a", 0, "");
    let calls = String::from_utf8(folder.read("calls")).unwrap();
    let kind = |call: &str| ["fsync", "rename", "unlink"].into_iter().find(|k| call.starts_with(k));
    let order: Vec<_> = calls.lines().filter_map(kind).collect();
    assert_eq!(order, ["fsync", "rename", "fsync", "unlink"]);
}
