//! Listing a stream's segments, as a table or as JSON.

use std::fmt::Write;

use serde_json::json;
use switchback::inspect::{Inspector, Segment};
use switchback::{DecodeOptions, Effort};

use crate::args::Args;
use crate::chart::Chart;
use crate::failure::Failure;
use crate::input::Input;
use crate::output::Output;
use crate::pump::explained;

pub fn inspect(args: &Args, input: &mut Input, options: &DecodeOptions) -> Result<(), Failure> {
    let picture = args.svg.as_deref().map(|path| Output::file(path, None, args)).transpose()?;
    let name = input.name().to_owned();
    let form = if args.json { Form::Json } else { Form::Table };
    let mut list = List { form, text: form.opening(&name), content: 0, chart: Chart::default() };
    let (mut inspector, mut output, mut wire) = (Inspector::new(options), Output::stdout()?, 0);
    let outcome = loop {
        let Some(bytes) = input.read()? else {
            break inspector.finish(|segment| list.add(segment));
        };
        wire += bytes.len() as u64;
        if let Err(error) = inspector.push(bytes, |segment| list.add(segment)) {
            break Err(error);
        }
        output.write(std::mem::take(&mut list.text).as_bytes())?;
    };
    list.text += &form.closing(list.content, wire, outcome.as_ref().err());
    output.write(list.text.as_bytes())?;
    if let Some(mut picture) = picture {
        picture.write(list.chart.svg(&name).as_bytes())?;
        picture.finish(None)?;
    }
    outcome.map_err(|error| explained(&name, &error))
}

/// What `wire_bits` come to for `content` bytes.
pub fn rate(wire_bits: u64, content: u64) -> String {
    if content == 0 {
        "no content".into()
    } else {
        format!("{:.3} bits a byte", wire_bits as f64 / content as f64)
    }
}

/// A segment's model, with its strength and geometry.
pub fn label(segment: &Segment) -> String {
    let effort = if segment.effort == Effort::Best { " (best)" } else { "" };
    let layout = segment.layout.map(|layout| format!(" {layout}")).unwrap_or_default();
    format!("{}{effort}{layout}", segment.model)
}

struct List {
    form: Form,
    /// What is not yet printed.
    text: String,
    content: u64,
    chart: Chart,
}

impl List {
    fn add(&mut self, segment: Segment) {
        let (start, len) = (segment.content.start, segment.content.end - segment.content.start);
        let _ = match self.form {
            Form::Table => {
                let (wire, rate) =
                    (segment.wire_bits as f64 / 8.0, segment.wire_bits as f64 / len as f64);
                writeln!(
                    self.text,
                    "{start:>12} {len:>12} {wire:>12.1} {rate:>10.3}  {}",
                    label(&segment)
                )
            }
            Form::Json => {
                let effort = if segment.effort == Effort::Best { "best" } else { "normal" };
                let layout = segment.layout.map(|layout| layout.to_string());
                let entry = json!({
                    "start": start, "bytes": len, "wire_bits": segment.wire_bits,
                    "model": segment.model.name(), "effort": effort, "layout": layout,
                });
                write!(self.text, "{}{entry}", if self.content > 0 { "," } else { "" })
            }
        };
        self.content = segment.content.end;
        self.chart.add(segment);
    }
}

#[derive(Clone, Copy)]
enum Form {
    Table,
    Json,
}

impl Form {
    fn opening(self, name: &str) -> String {
        match self {
            Self::Table => format!(
                "{name}\n{:>12} {:>12} {:>12} {:>10}  model\n",
                "start", "bytes", "wire bytes", "bits/byte"
            ),
            Self::Json => format!(r#"{{"file":{},"segments":["#, json!(name)),
        }
    }

    fn closing(self, content: u64, wire: u64, error: Option<&switchback::Error>) -> String {
        match (self, error) {
            (Self::Table, Some(_)) => String::new(),
            (Self::Table, None) => {
                format!("{content} bytes in {wire}, {}\n", rate(8 * wire, content))
            }
            (Self::Json, _) => {
                format!(
                    "],\"bytes\":{content},\"wire_bytes\":{wire},\"error\":{}}}\n",
                    json!(error.map(ToString::to_string))
                )
            }
        }
    }
}
