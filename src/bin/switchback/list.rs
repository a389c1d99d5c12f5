//! A line for each compressed input: its sizes, its format and its parts.

use std::io::Seek;

use serde_json::json;
use switchback::Format;
use switchback::parts::Index;

use crate::args::Args;
use crate::decode::Decoding;
use crate::failure::Failure;
use crate::input::Input;
use crate::output::Output;

#[derive(Clone, Copy, Default)]
struct Listed {
    wire: u64,
    content: u64,
    /// The newest, if files were joined.
    format: Option<Format>,
    parts: u64,
}

pub struct List<'a> {
    args: &'a Args,
    output: Output,
    total: Listed,
    files: usize,
}

impl<'a> List<'a> {
    pub fn new(args: &'a Args, output: Output) -> Self {
        Self { args, output, total: Listed::default(), files: 0 }
    }

    /// Only an index gives the sizes without decoding the input.
    pub fn add(&mut self, input: &mut Input<'_>, decoding: &Decoding<'_>) -> Result<(), Failure> {
        let listed = match indexed(input)? {
            Some(listed) => listed,
            None => {
                let read = decoding.all(input, &mut Output::discard())?;
                Listed {
                    wire: read.wire,
                    content: read.content,
                    format: read.format,
                    parts: read.parts,
                }
            }
        };
        if self.files == 0 && self.has_headings() {
            let headings = ["compressed", "uncompressed", "ratio", "format", "parts", "name"];
            self.output.put(row(headings.map(String::from)).as_bytes())?;
        }
        self.files += 1;
        self.total.wire += listed.wire;
        self.total.content += listed.content;
        self.total.parts += listed.parts;
        self.print(listed, input.source.to_string())
    }

    pub fn finish(mut self) -> Result<(), Failure> {
        if self.files > 1 && self.has_headings() {
            self.print(self.total, "(totals)".into())?;
        }
        Ok(())
    }

    fn has_headings(&self) -> bool {
        !self.args.quiet && !self.args.json
    }

    fn print(&mut self, listed: Listed, name: String) -> Result<(), Failure> {
        let Listed { wire, content, format, parts } = listed;
        let format = format.map(Format::number);
        let line = if self.args.json {
            let entry = json!({
                "file": name, "wire_bytes": wire, "bytes": content, "format": format, "parts": parts,
            });
            format!("{entry}\n")
        } else {
            let ratio = format!("{:.3}", content as f64 / wire as f64);
            let format = format.map(|version| version.to_string()).unwrap_or_default();
            row([wire.to_string(), content.to_string(), ratio, format, parts.to_string(), name])
        };
        self.output.put(line.as_bytes())
    }
}

fn indexed(input: &mut Input<'_>) -> Result<Option<Listed>, Failure> {
    if !input.can_seek() {
        return Ok(None);
    }
    let (source, file) = (input.source, input.reader.get_mut());
    let failure = |error| Failure::new(source, error);
    // Whatever is wrong with the index, decoding the file names it better.
    let Ok(index) = Index::read(file) else { return file.rewind().map(|()| None).map_err(failure) };
    Ok(Some(Listed {
        wire: file.metadata().map_err(failure)?.len(),
        content: index.content_len(),
        format: Some(Format::V2),
        parts: index.parts().len() as u64,
    }))
}

fn row([wire, content, ratio, format, parts, name]: [String; 6]) -> String {
    format!("{wire:>14} {content:>14} {ratio:>9} {format:>6} {parts:>6}  {name}\n")
}
