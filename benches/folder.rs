//! Each effort beside zstd and lz4 on the files of a folder: `cargo bench --bench folder -- FOLDER`.
//!
//! An extension that names a layout, such as `.bits` or `.i16x2`, is declared. Without a folder, the
//! files are the project's own manual. The output is tab-separated, for `benches/plot.py`.

mod common;

use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::{env, error::Error, fs};

use common::{megabytes_a_second, quickest};
use switchback::{Effort, Format, Layout, Memory, Options, compress_with, decompress};

/// This class reaches as far back as zstd -3 does.
const MEMORY: u64 = 8 << 20;

#[derive(Clone, Copy)]
enum Contender {
    Ours(Effort),
    Zstd(i32),
    Lz4,
}

const CONTENDERS: [Contender; 9] = [
    Contender::Ours(Effort::Fast),
    Contender::Ours(Effort::Medium),
    Contender::Ours(Effort::Normal),
    Contender::Ours(Effort::Best),
    Contender::Zstd(1),
    Contender::Zstd(3),
    Contender::Zstd(9),
    Contender::Zstd(19),
    Contender::Lz4,
];

impl Contender {
    /// The codec and its setting.
    fn label(self) -> String {
        match self {
            Self::Ours(effort) => format!("switchback\t{effort}"),
            Self::Zstd(level) => format!("zstd\t-{level}"),
            Self::Lz4 => "lz4_flex\tlz4".into(),
        }
    }

    fn encode(self, content: &[u8], layout: Layout) -> io::Result<Vec<u8>> {
        match self {
            Self::Ours(effort) => {
                let memory = Memory::new(MEMORY).map_err(io::Error::other)?;
                let options = Options::new().format(Format::V2).memory(memory);
                Ok(compress_with(content, &options.layout(layout).effort(effort)))
            }
            Self::Zstd(level) => zstd::encode_all(content, level),
            Self::Lz4 => {
                let mut encoder = lz4_flex::frame::FrameEncoder::new(Vec::new());
                encoder.write_all(content)?;
                Ok(encoder.finish()?)
            }
        }
    }

    fn decode(self, wire: &[u8]) -> io::Result<Vec<u8>> {
        match self {
            Self::Ours(_) => Ok(decompress(wire)?),
            Self::Zstd(_) => zstd::decode_all(wire),
            Self::Lz4 => {
                let mut content = Vec::new();
                lz4_flex::frame::FrameDecoder::new(wire).read_to_end(&mut content)?;
                Ok(content)
            }
        }
    }

    /// The wire's share of the content, and the speeds of encoding and of decoding.
    fn run(self, content: &[u8], layout: Layout) -> io::Result<[f64; 3]> {
        let (encoding, wire) = quickest(|| self.encode(content, layout));
        let wire = wire?;
        let (decoding, back) = quickest(|| self.decode(&wire));
        assert!(back? == content);
        let speed = |time| megabytes_a_second(content.len(), time);
        Ok([wire.len() as f64 / content.len() as f64, speed(encoding), speed(decoding)])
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

fn main() -> Result<(), Box<dyn Error>> {
    let folder = env::args().skip(1).find(|arg| arg != "--bench").unwrap_or("docs".into());
    let (mut count, mut logarithms) = (0, [[0.0; 3]; CONTENDERS.len()]);
    for path in files(folder.as_ref()).map_err(|error| format!("{folder}: {error}"))? {
        let layout = path.extension().and_then(|extension| extension.to_str()?.parse().ok());
        let content = fs::read(&path)?;
        if content.is_empty() {
            continue;
        }
        for (contender, sums) in CONTENDERS.into_iter().zip(&mut logarithms) {
            let figures = contender.run(&content, layout.unwrap_or_default())?;
            sums.iter_mut().zip(figures).for_each(|(sum, figure)| *sum += figure.ln());
        }
        count += 1;
    }
    if count == 0 {
        return Err(format!("{folder} holds no content").into());
    }
    eprintln!("geometric means over {count} files; speeds in MB/s");
    println!("codec\tsetting\tsize\tencode\tdecode");
    for (contender, sums) in CONTENDERS.into_iter().zip(logarithms) {
        let [size, encode, decode] = sums.map(|sum| (sum / f64::from(count)).exp());
        println!("{}\t{size:.4}\t{encode:.1}\t{decode:.1}", contender.label());
    }
    Ok(())
}
