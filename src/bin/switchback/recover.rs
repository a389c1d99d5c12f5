//! Writing what is left of a damaged input, and listing what is not.

use std::ops::Range;

use switchback::DecodeOptions;
use switchback::parts::{Loss, PartError, Recovered, Recovery};

use crate::args::Salvage;
use crate::console::Console;
use crate::failure::{Failure, limit_hint};
use crate::input::Input;
use crate::output::Output;
use crate::totals::Transferred;

/// Each range that is lost or unchecked goes to the console as a failure.
pub fn recover(
    input: &mut Input<'_>,
    output: &mut Output,
    options: &DecodeOptions,
    salvage: Salvage,
    console: &Console,
) -> Result<Transferred, Failure> {
    let source = input.source;
    let complain = |line: String| console.complain(Failure::new(source, line));
    let (mut recovery, mut written, mut has_lost) =
        (Recovery::new(&mut input.reader, options), 0, false);
    while let Some(found) = recovery.next() {
        console.reach(recovery.total_in());
        let (unchecked, needs) = match found.map_err(|error| Failure::reading(source, error))? {
            Recovered::Checked(content) => {
                output.put(&content)?;
                written += content.len() as u64;
                continue;
            }
            Recovered::Unfinished { offset, unchecked } => {
                console.warn(source, format_args!("a stream stops unfinished at offset {offset}"));
                (unchecked, Salvage::Flushed)
            }
            Recovered::Doubtful(content) => (content, Salvage::All),
            Recovered::Lost(loss) => {
                complain(lost(&loss, written));
                has_lost = true;
                continue;
            }
            other => {
                unreachable!("the command is built with its own library, which finds no {other:?}")
            }
        };
        let len = unchecked.len() as u64;
        if len > 0 && salvage >= needs {
            output.put(&unchecked)?;
            complain(format!("unchecked: {} of the output", bytes(&(written..written + len))));
            written += len;
        } else if len > 0 {
            complain(format!(
                "unchecked: {len} bytes left out at byte {written} of the output; --recover=all writes them"
            ));
            has_lost = true;
        }
    }
    if written == 0 && has_lost {
        return Err(Failure::new(source, "nothing was recovered"));
    }
    Ok(Transferred { read: recovery.total_in(), written })
}

fn lost(Loss { wire, content, cause, .. }: &Loss, written: u64) -> String {
    let content = content.as_ref().filter(|content| !content.is_empty());
    let what = match (wire.is_empty(), content) {
        (false, Some(content)) => {
            format!("{} of the input, with {} of the original", bytes(wire), bytes(content))
        }
        (false, None) => format!("{} of the input", bytes(wire)),
        (true, Some(content)) => format!("{} of the original", bytes(content)),
        (true, None) => "an unknown amount".into(),
    };
    let hint = match cause {
        PartError::Stream(error) => limit_hint(error),
        _ => "",
    };
    format!("lost: {what}, at byte {written} of the output: {cause}{hint}")
}

/// A range that is not empty, by its first and last byte.
fn bytes(range: &Range<u64>) -> String {
    format!("bytes {} to {}", range.start, range.end - 1)
}
