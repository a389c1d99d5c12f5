//! Listing a stream's segments as a table or as JSON, and drawing them.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, BufWriter, Write};

use serde::ser::{Serialize, SerializeMap, Serializer};
use serde_json::json;
use switchback::DecodeOptions;
use switchback::inspect::{Inspector, Segment};

use crate::chart::Chart;
use crate::console::Console;
use crate::destination::Destinations;
use crate::failure::Failure;
use crate::input::Input;
use crate::words::{label, rate};

pub fn inspect(
    input: &mut Input<'_>,
    destinations: &Destinations<'_>,
    options: &DecodeOptions,
    console: &Console,
) -> Result<(), Failure> {
    let (args, name) = (destinations.args, input.source.to_string());
    let picture = args.svg.as_deref().map(|path| destinations.named(path, None)).transpose()?;
    let mut output = destinations.stdout()?;
    let mut segments = Segments::new(input, options, console);
    let print = if args.json { print_json } else { print_table };
    let printed = print(&name, &mut segments, &mut BufWriter::new(&mut output));
    // The picture is wanted even if the list's reader has left.
    if let Some(mut picture) = picture {
        segments.by_ref().for_each(drop);
        picture.put(segments.chart.svg(&name).as_bytes())?;
        picture.finish()?;
    }
    printed.map_err(|error| output.failure(error))?;
    segments.failure.map_or(Ok(()), Err)
}

/// An input's segments, decoded as they are asked for.
struct Segments<'a, 'b> {
    input: &'a mut Input<'b>,
    console: &'a Console,
    /// Until the input ends or fails.
    inspector: Option<Inspector>,
    found: VecDeque<Segment>,
    chart: Chart,
    content: u64,
    wire: u64,
    failure: Option<Failure>,
    /// The fault in the stream, if that is the failure.
    fault: Option<switchback::Error>,
}

impl<'a, 'b> Segments<'a, 'b> {
    fn new(input: &'a mut Input<'b>, options: &DecodeOptions, console: &'a Console) -> Self {
        Self {
            input,
            console,
            inspector: Some(Inspector::new(options)),
            found: VecDeque::new(),
            chart: Chart::default(),
            content: 0,
            wire: 0,
            failure: None,
            fault: None,
        }
    }

    fn read_block(&mut self, mut inspector: Inspector) {
        let pushed = self.input.next_block(|block| {
            self.wire += block.len() as u64;
            inspector.push(block, |segment| self.found.push_back(segment))
        });
        self.console.reach(self.wire);
        match pushed {
            Ok(Some(Ok(()))) => self.inspector = Some(inspector),
            Ok(Some(Err(fault))) => self.fault = Some(fault),
            Ok(None) => self.fault = inspector.finish(|last| self.found.push_back(last)).err(),
            Err(failure) => self.failure = Some(failure),
        }
        if let Some(fault) = self.fault.clone() {
            self.failure = Some(Failure::reading(self.input.source, fault));
        }
    }

    fn error_text(&self) -> Option<String> {
        let fault = self.fault.as_ref().map(ToString::to_string);
        fault.or_else(|| self.failure.as_ref().map(ToString::to_string))
    }
}

impl Iterator for Segments<'_, '_> {
    type Item = Segment;

    fn next(&mut self) -> Option<Segment> {
        while self.found.is_empty() {
            let inspector = self.inspector.take()?;
            self.read_block(inspector);
        }
        let segment = self.found.pop_front()?;
        self.content = segment.content.end;
        self.chart.add(segment.clone());
        Some(segment)
    }
}

fn print_table(name: &str, segments: &mut Segments<'_, '_>, to: &mut dyn Write) -> io::Result<()> {
    writeln!(to, "{name}")?;
    writeln!(
        to,
        "{:>12} {:>12} {:>12} {:>10}  model",
        "start", "bytes", "wire bytes", "bits/byte"
    )?;
    while let Some(segment) = segments.next() {
        let (start, len) = (segment.content.start, segment.content.end - segment.content.start);
        let (wire, rate) = (segment.wire_bits as f64 / 8.0, segment.wire_bits as f64 / len as f64);
        writeln!(to, "{start:>12} {len:>12} {wire:>12.1} {rate:>10.3}  {}", label(&segment))?;
        if segments.found.is_empty() {
            to.flush()?;
        }
    }
    if let Segments { failure: None, content, wire, .. } = *segments {
        writeln!(to, "{content} bytes in {wire}, {}", rate(8 * wire, content))?;
    }
    to.flush()
}

fn print_json(name: &str, segments: &mut Segments<'_, '_>, to: &mut dyn Write) -> io::Result<()> {
    let mut serializer = serde_json::Serializer::new(&mut *to);
    let mut report = serializer.serialize_map(None)?;
    report.serialize_entry("file", name)?;
    report.serialize_entry("segments", &Streamed(RefCell::new(segments.by_ref().map(entry))))?;
    report.serialize_entry("bytes", &segments.content)?;
    report.serialize_entry("wire_bytes", &segments.wire)?;
    report.serialize_entry("error", &segments.error_text())?;
    report.end()?;
    writeln!(to)?;
    to.flush()
}

fn entry(segment: Segment) -> serde_json::Value {
    json!({
        "start": segment.content.start,
        "bytes": segment.content.end - segment.content.start,
        "wire_bits": segment.wire_bits,
        "model": segment.model.name(),
        "effort": segment.effort.to_string(),
        "layout": segment.layout.map(|layout| layout.to_string()),
    })
}

/// An array that is written as its items come, and never held whole.
struct Streamed<I>(RefCell<I>);

impl<I: Iterator<Item: Serialize>> Serialize for Streamed<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(&mut *self.0.borrow_mut())
    }
}
