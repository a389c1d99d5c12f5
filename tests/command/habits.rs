//! What users of gzip and zstd type, and the programs that call a compressor.

use std::fs;
use std::os::unix::fs::MetadataExt;

use switchback::{compress, decompress};

use crate::common::content;
use crate::folder::Folder;

#[test]
fn the_last_direction_wins_and_idle_flags_are_accepted() {
    let folder = Folder::with(&[("a", b"content")]);
    folder.run("-d -z -n -k a");
    assert_eq!(folder.run("-z --uncompress --to-stdout a.swb"), b"content");
}

#[test]
fn levels_name_efforts_and_the_last_one_holds() {
    let folder = Folder::with(&[("a", &content::log(3000, 1))]);
    for (effort, levels) in [
        ("fast", &["-1", "-2", "-3", "--fast", "--effort best -1"][..]),
        ("medium", &["-4", "-5", "-6", "-9 -6", "-9 --effort medium"]),
        ("normal", &["-7", "-8"]),
        ("best", &["-9", "--best", "-19", "-9 -1 -9"]),
    ] {
        let expected = folder.run(&format!("-c a --format 2 --effort {effort}"));
        assert_eq!((expected[3], decompress(&expected).unwrap()), (2, folder.read("a")));
        levels.iter().for_each(|flags| assert!(folder.run(&format!("-c a {flags}")) == expected));
    }
}

#[test]
fn format_1_stays_the_default_and_refuses_what_it_lacks() {
    let folder = Folder::with(&[("a", b"content")]);
    for (flags, version) in [("", 1), ("--format 1 -9", 1), ("--effort adaptive", 2)] {
        let wire = folder.run(&format!("-c a {flags}"));
        assert_eq!((wire[3], decompress(&wire).unwrap()), (version, b"content".into()));
    }
    for flags in ["-1", "--effort medium", "--effort adaptive", "-T2", "--layout rgb8:4"] {
        folder.fail(&format!("--format 1 {flags} a"), 2, "format");
    }
    folder.run("a");
    folder.run("-t --format 1 -1 -T2 --flush-lines a.swb");
}

#[test]
fn with_force_other_data_passes_to_standard_output() {
    let (wire, cut) = (compress(b"two "), &compress(b"content")[..6]);
    let files = [
        ("a", &b"one "[..]),
        ("b", &wire),
        ("c", b""),
        ("d", b"\xF5"),
        ("e.swb", b"text"),
        ("cut", cut),
    ];
    let folder = Folder::with(&files);
    assert_eq!(folder.run("-dcf a b c d"), b"one two \xF5");
    folder.script("cat a | switchback -df | cmp - a", 0, "");
    for args in ["-dc a", "-tf a", "-df e.swb"] {
        folder.fail(args, 1, "not a switchback stream");
    }
    folder.fail("-dcf cut", 1, "cut short");
}

#[test]
fn folders_are_walked_and_links_are_passed_over() {
    let folder = Folder::with(&[("outside", b"outside")]);
    let make = "mkdir -p d/e; echo 1 > d/a; echo 2 > d/e/b; ln -s .. d/up; ln -s ../outside d/link";
    folder.script(make, 0, "");
    folder.fail("d", 1, "use -r");
    folder.fail("-r d -o all", 2, "-o takes one input");
    let files =
        || String::from_utf8(folder.shell("find d -type f | sort").output().unwrap().stdout);
    for _ in 0..2 {
        folder.run("-r --rm d");
        assert_eq!(files().unwrap(), "d/a.swb\nd/e/b.swb\n");
    }
    fs::write(folder.path("d/plain"), "3\n").unwrap();
    assert_eq!(folder.run("-dcr d"), b"1\n2\n");
    folder.run("-dr --rm d");
    assert_eq!(files().unwrap(), "d/a\nd/e/b\nd/plain\n");
}

#[test]
fn long_runs_of_zeros_are_left_sparse() {
    let zeros = vec![0; 1 << 20];
    let content = [&zeros[1..], b"middle", &zeros, &[0, 1, 0], &zeros].concat();
    let folder = Folder::with(&[("a.swb", &compress(&content))]);
    folder.run("-d a.swb");
    assert!(folder.read("a") == content);
    fs::File::create(folder.path("hole")).unwrap().set_len(1 << 20).unwrap();
    let blocks = |name| fs::metadata(folder.path(name)).unwrap().blocks();
    let has_holes = blocks("hole") == 0;
    assert!(!has_holes || 512 * blocks("a") < 256 << 10, "{} blocks", blocks("a"));
}

#[test]
fn the_manual_and_completions_cover_the_flags() {
    let folder = Folder::with(&[]);
    let text = |what| String::from_utf8(folder.run(&format!("--generate {what}"))).unwrap();
    assert!(text("man").contains(".TH switchback 1") && text("man").contains(r"flush\-lines"));
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        assert!(text(shell).contains("flush-lines"), "{shell}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn tar_can_use_it() {
    let folder = Folder::with(&[("a", &content::medley(20_000, 3))]);
    let tar = "tar -I 'switchback --effort best'";
    folder.script(&format!("{tar} -cf all.swb a && {tar} -xOf all.swb | cmp - a"), 0, "");
    assert!(decompress(&folder.read("all.swb")).unwrap().starts_with(b"a\0"));
}

#[cfg(target_os = "linux")]
#[test]
fn sort_can_use_it() {
    let folder = Folder::with(&[("a", &content::log(30_000, 4))]);
    let sort = "sort -S 16K -T . --compress-program switchback a > sorted";
    folder.script(&format!("{sort} && sort a | cmp - sorted"), 0, "");
}
