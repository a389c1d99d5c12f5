//! How paths, rates and segments are written for people.

use std::path::Path;

use switchback::{Effort, inspect::Segment};

/// A path as text that cannot steer a terminal, and that XML allows.
pub fn shown(path: &Path) -> String {
    let mut text = String::new();
    for c in path.to_string_lossy().chars() {
        if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') {
            text.extend(c.escape_default())
        } else {
            text.push(c)
        }
    }
    text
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
