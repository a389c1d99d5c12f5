//! Threads, ranges and lists.

use std::fs;

use serde_json::{Value, json};
use switchback::{compress, decompress};

use crate::common::content;
use crate::folder::Folder;

/// `a`, and the same in five parts, in those without their index, and as one stream.
fn folder() -> Folder {
    let content = content::log(20_000, 1);
    let folder = Folder::with(&[("a", &content), ("plain.swb", &compress(&content))]);
    folder.run("-1 --part-size 4K a");
    let wire = folder.read("a.swb");
    fs::write(folder.path("cut.swb"), &wire[..wire.len() - 64]).unwrap();
    folder
}

#[test]
fn any_number_of_threads_gives_the_same_bytes_through_files_and_pipes() {
    let folder = folder();
    assert!(decompress(&folder.read("a.swb")).unwrap() == folder.read("a"));
    for threads in ["-T0", "-T1", "-T 3", "--threads=2"] {
        let (encode, decode) =
            (format!("switchback -1 --part-size 4K {threads}"), format!("switchback -d {threads}"));
        folder.script(&format!("cat a | {encode} | cmp - a.swb"), 0, "");
        folder.script(&format!("{decode} -c a.swb | cmp - a"), 0, "");
        folder.script(&format!("cat plain.swb | {decode} | cmp - a"), 0, "");
        folder.fail(&format!("-d {threads} cut.swb"), 1, "no index");
    }
    folder.fail("-T2 --flush-lines a", 2, "cannot be flushed");
    folder.fail("-T2 --effort adaptive a", 2, "fixed effort");
    folder.fail("-T257 a", 2, "257");
}

#[test]
fn a_range_is_the_same_from_any_kind_of_input() {
    let folder = folder();
    let content = folder.read("a");
    for (range, expected) in [
        ("4000:5K", &content[4000..9120]),
        ("19990:1M", &content[19_990..]),
        ("15K:", &content[15_360..]),
        ("7:0", &[]),
        ("20000:1", &[]),
    ] {
        for file in ["a.swb", "plain.swb"] {
            assert!(folder.run(&format!("-dc --range {range} {file}")) == expected, "{range}");
        }
        let piped = folder.shell(&format!("cat a.swb | switchback --range {range}")).output();
        assert!(piped.unwrap().stdout == expected, "{range}");
    }
    for file in ["a.swb", "plain.swb"] {
        folder.fail(&format!("-dc --range 20001:1 {file}"), 1, "past its 20000 bytes");
    }
    assert!(folder.run("-dc --range 17000:3000 cut.swb") == content[17_000..]);
    folder.fail("-dc --range 17000: cut.swb", 1, "no index");
    folder.fail("-d --range 0:1 a.swb", 2, "needs -c or -o");
    folder.fail("-dc --range 5 a.swb", 2, "START:LENGTH");
}

#[test]
fn a_range_and_a_list_read_no_other_part() {
    let folder = folder();
    let mut wire = folder.read("a.swb");
    wire[100] ^= 1;
    fs::write(folder.path("a.swb"), wire).unwrap();
    assert!(folder.run("-dc --range 5000:10 a.swb") == folder.read("a")[5000..5010]);
    assert_eq!(folder.fail("-dc --range 0:10 a.swb", 1, "--recover"), b"");
    assert!(String::from_utf8(folder.run("-l a.swb")).unwrap().contains(" 20000 "));
}

#[test]
fn a_list_gives_sizes_ratio_format_and_parts() {
    let folder = folder();
    let (parts, plain) = (folder.read("a.swb").len(), folder.read("plain.swb").len());
    let table =
        String::from_utf8(folder.fail("-l a.swb cut.swb plain.swb", 1, "no index")).unwrap();
    let rows = table.lines().map(|row| Vec::from_iter(row.split_whitespace()).join(" "));
    let sizes = |wire, content| format!("{wire} {content} {:.3}", content as f64 / wire as f64);
    let expected = [
        "compressed uncompressed ratio format parts name".into(),
        format!("{} 2 5 a.swb", sizes(parts, 20_000)),
        format!("{} 1 0 plain.swb", sizes(plain, 20_000)),
        format!("{} 5 (totals)", sizes(parts + plain, 40_000)),
    ];
    assert_eq!(Vec::from_iter(rows), expected);
    let piped = folder.shell("cat a.swb | switchback -l --json").output().unwrap().stdout;
    assert_eq!(
        serde_json::from_slice::<Value>(&piped).unwrap(),
        json!({"file": "standard input", "wire_bytes": parts, "bytes": 20_000, "format": 2, "parts": 5})
    );
}
