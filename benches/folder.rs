//! The codec beside zstd on the files of a folder: `cargo bench --bench folder -- FOLDER`.
//!
//! An extension that names a layout, such as `.bits` or `.i16x2`, is declared. Without a folder, the
//! files are the project's own manual.

mod common;

use std::path::{Path, PathBuf};
use std::{env, error::Error, fs, io, time::Duration};

use common::{megabytes_a_second, quickest};
use switchback::{Effort, Layout, Memory, Options, compress_with, decompress};

#[derive(Clone, Copy)]
enum Contender {
    Ours(Effort),
    Zstd(i32),
}

const CONTENDERS: [(&str, Contender); 4] = [
    ("normal", Contender::Ours(Effort::Normal)),
    ("best", Contender::Ours(Effort::Best)),
    ("zstd -3", Contender::Zstd(3)),
    ("zstd -19", Contender::Zstd(19)),
];

#[derive(Clone, Copy, Default)]
struct Outcome {
    size: usize,
    encoding: Duration,
    decoding: Duration,
}

impl Contender {
    fn run(self, content: &[u8], layout: Layout) -> io::Result<Outcome> {
        let options = Options::new().layout(layout).memory(Memory::DEFAULT_LIMIT);
        let (encoding, wire) = quickest(|| match self {
            Self::Ours(effort) => Ok(compress_with(content, &options.clone().effort(effort))),
            Self::Zstd(level) => zstd::encode_all(content, level),
        });
        let wire = wire?;
        let (decoding, back) = quickest(|| match self {
            Self::Ours(_) => Ok(decompress(&wire)?),
            Self::Zstd(_) => zstd::decode_all(&wire[..]),
        });
        assert!(back? == content);
        Ok(Outcome { size: wire.len(), encoding, decoding })
    }
}

fn files(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        found.extend(if path.is_dir() { files(&path)? } else { vec![path] });
    }
    found.sort();
    Ok(found)
}

fn row(label: &str, raw: impl std::fmt::Display, figures: [String; CONTENDERS.len()]) {
    println!("{label:<28}{raw:>10}{}", figures.map(|figure| format!("{figure:>10}")).concat());
}

fn main() -> Result<(), Box<dyn Error>> {
    let folder = env::args().skip(1).find(|arg| arg != "--bench").unwrap_or("docs".into());
    let (mut raw, mut totals) = (0, [Outcome::default(); CONTENDERS.len()]);
    row("bytes", "raw", CONTENDERS.map(|(name, _)| name.into()));
    for path in files(folder.as_ref()).map_err(|error| format!("{folder}: {error}"))? {
        let layout = path.extension().and_then(|extension| extension.to_str()?.parse().ok());
        let (content, mut sizes) = (fs::read(&path)?, <[String; CONTENDERS.len()]>::default());
        for (index, (_, contender)) in CONTENDERS.into_iter().enumerate() {
            let (outcome, total) =
                (contender.run(&content, layout.unwrap_or_default())?, &mut totals[index]);
            total.size += outcome.size;
            total.encoding += outcome.encoding;
            total.decoding += outcome.decoding;
            sizes[index] = outcome.size.to_string();
        }
        raw += content.len();
        row(&path.file_name().unwrap_or_default().to_string_lossy(), content.len(), sizes);
    }
    let speed = |time| format!("{:.1}", megabytes_a_second(raw, time));
    row("all", raw, totals.map(|total| total.size.to_string()));
    row("encoding, MB/s", "", totals.map(|total| speed(total.encoding)));
    row("decoding, MB/s", "", totals.map(|total| speed(total.decoding)));
    Ok(())
}
