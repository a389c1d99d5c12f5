//! Drawing segments as SVG: across is the content, up is the rate, and the colour is the model.

use std::fmt::Write;

use switchback::{Model, inspect::Segment};

use crate::words::{label, rate};

const WIDTH: f64 = 960.0;
const PLOT_LEFT: f64 = 56.0;
const PLOT_WIDTH: f64 = WIDTH - PLOT_LEFT - 40.0;
const PLOT_TOP: f64 = 56.0;
const PLOT_HEIGHT: f64 = 240.0;
const PLOT_BOTTOM: f64 = PLOT_TOP + PLOT_HEIGHT;
const LEGEND_TOP: f64 = PLOT_BOTTOM + 56.0;
const LEGEND_COLUMNS: usize = 3;
const LINE: f64 = 20.0;
/// Each axis has so many steps.
const TICKS: u32 = 4;
/// Beyond this, bars that are narrower than a pixel are merged.
const MOST_BARS: usize = 4096;

#[derive(Default)]
pub struct Chart {
    bars: Vec<Segment>,
    /// The content and the wire bits of each model, in order of appearance.
    totals: Vec<(Model, u64, u64)>,
}

impl Chart {
    pub fn add(&mut self, segment: Segment) {
        let place =
            self.totals.iter().position(|total| total.0 == segment.model).unwrap_or_else(|| {
                self.totals.push((segment.model, 0, 0));
                self.totals.len() - 1
            });
        self.totals[place].1 += len(&segment);
        self.totals[place].2 += segment.wire_bits;
        let narrow = segment.content.end / (MOST_BARS as u64 / 4);
        self.bars.push(segment);
        if self.bars.len() > MOST_BARS {
            self.bars.dedup_by(|next, bar| len(bar) + len(next) <= narrow && absorb(bar, next));
        }
    }

    pub fn svg(&self, name: &str) -> String {
        let content = self.bars.last().map_or(0, |bar| bar.content.end);
        let height = LEGEND_TOP + LINE * self.totals.len().div_ceil(LEGEND_COLUMNS) as f64;
        let rate_of = |bar: &Segment| bar.wire_bits as f64 / len(bar) as f64;
        let across =
            |position: u64| PLOT_LEFT + PLOT_WIDTH * position as f64 / content.max(1) as f64;
        // A few bytes under a header can cost any number of bits, so slivers do not set the scale.
        let wide = self.bars.iter().filter(|bar| len(bar) >= content / PLOT_WIDTH as u64);
        let top = wide.map(rate_of).fold(1.0 / 64.0, f64::max).min(8.0).log2().ceil().exp2();

        let mut svg = String::new();
        let mut line = |text: std::fmt::Arguments<'_>| {
            writeln!(svg, "{text}").expect("a string takes any text")
        };
        line(format_args!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" font-family="sans-serif" font-size="12">"#
        ));
        line(format_args!(r#"<rect width="100%" height="100%" fill="white"/>"#));
        line(format_args!(
            r#"<text x="{PLOT_LEFT}" y="22" font-size="15">{}</text>"#,
            escaped(name)
        ));
        line(format_args!(r#"<text x="8" y="{}">bits a byte</text>"#, PLOT_TOP - 12.0));
        for tick in 0..=TICKS {
            let part = f64::from(tick) / f64::from(TICKS);
            let (x, y) = (PLOT_LEFT + PLOT_WIDTH * part, PLOT_BOTTOM - PLOT_HEIGHT * part);
            line(format_args!(r##"<path d="M{PLOT_LEFT} {y}h{PLOT_WIDTH}" stroke="#ddd"/>"##));
            line(format_args!(
                r#"<text x="{}" y="{}" text-anchor="end">{:.3}</text>"#,
                PLOT_LEFT - 6.0,
                y + 4.0,
                top * part
            ));
            line(format_args!(
                r#"<text x="{x}" y="{}" text-anchor="middle">{:.0}</text>"#,
                PLOT_BOTTOM + 18.0,
                content as f64 * part
            ));
        }
        line(format_args!(
            r#"<text x="{}" y="{}" text-anchor="middle">bytes of content</text>"#,
            across(content / 2),
            PLOT_BOTTOM + 36.0
        ));
        for bar in &self.bars {
            let (x, tall) = (
                across(bar.content.start),
                (PLOT_HEIGHT * rate_of(bar) / top).clamp(2.0, PLOT_HEIGHT),
            );
            let (wide, y, fill) =
                (across(bar.content.end) - x, PLOT_BOTTOM - tall, colour(bar.model));
            line(format_args!(
                r#"<rect x="{x:.2}" y="{y:.2}" width="{wide:.2}" height="{tall:.2}" fill="{fill}"><title>{}: bytes {:?}, {}</title></rect>"#,
                label(bar),
                bar.content,
                rate(bar.wire_bits, len(bar)),
            ));
        }
        for (place, &(model, bytes, bits)) in self.totals.iter().enumerate() {
            let x =
                PLOT_LEFT + PLOT_WIDTH / LEGEND_COLUMNS as f64 * (place % LEGEND_COLUMNS) as f64;
            let (y, share) = (
                LEGEND_TOP + LINE * (place / LEGEND_COLUMNS) as f64,
                100.0 * bytes as f64 / content as f64,
            );
            line(format_args!(
                r#"<rect x="{x:.0}" y="{y}" width="12" height="12" fill="{}"/>"#,
                colour(model)
            ));
            line(format_args!(
                r#"<text x="{:.0}" y="{}">{model}: {share:.1}%, {}</text>"#,
                x + 18.0,
                y + 10.0,
                rate(bits, bytes)
            ));
        }
        line(format_args!("</svg>"));
        svg
    }
}

fn len(segment: &Segment) -> u64 {
    segment.content.end - segment.content.start
}

/// Makes `bar` cover `next` too, under the model of the longer.
fn absorb(bar: &mut Segment, next: &Segment) -> bool {
    let (content, wire_bits) =
        (bar.content.start..next.content.end, bar.wire_bits + next.wire_bits);
    if len(next) > len(bar) {
        bar.clone_from(next);
    }
    (bar.content, bar.wire_bits) = (content, wire_bits);
    true
}

/// Models that meet in one stream differ in colour, also to colour-blind eyes (Okabe and Ito's set).
fn colour(model: Model) -> &'static str {
    match model {
        Model::Stored => "#999999",
        Model::Text => "#0072b2",
        Model::Bernoulli => "#e69f00",
        Model::Runs | Model::QCoder => "#56b4e9",
        Model::Repeat => "#cc79a7",
        Model::Samples => "#009e73",
        Model::Classes => "#f0e442",
        Model::Bilevel | Model::Counts | Model::Neighbors => "#000000",
        _ => "#d55e00",
    }
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
