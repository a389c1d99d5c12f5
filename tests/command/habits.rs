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
