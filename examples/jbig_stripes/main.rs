//! The JBIG experiment of Prandoni and Vetterli, "A Mixed-Framework Arithmetic Coder".
//!
//! A page is coded under JBIG's ten-pixel template, with the Q-Coder's estimator in each context.
//! It is then coded again, with the pixels of the all-white context given to the mixed coder stripe
//! by stripe, and decoded. The table shows what that saves in each stripe.
//!
//! The paper saves 34 bytes on CCITT page 5. Here that page loses: nearly every pixel is in the
//! all-white context, and each pays for the escape that could have come before it.
//!
//! ```text
//! cargo run --release --example jbig_stripes [PAGE.pbm]
//! ```

mod mixed;
mod page;

use std::{error::Error, ops::Range};

use mixed::{BIT, MixedCoder};
use page::{ALL_WHITE, CONTEXTS, Page};
use switchback::coder::{Decoder, Encoder, QEstimator, Side, Starved};

/// The rows of a stripe, as is usual in JBIG.
const STRIPE: usize = 128;

fn stripes(page: &Page) -> impl Iterator<Item = Range<usize>> + use<> {
    let height = page.height();
    (0..height).step_by(STRIPE).map(move |top| top..height.min(top + STRIPE))
}

/// The pixels of `rows` whose context is all white.
fn white_context(page: &Page, rows: Range<usize>) -> Vec<bool> {
    let in_context = page.points(rows).filter(|&at| page.context(at) == ALL_WHITE);
    in_context.map(|at| page.pixel(at)).collect()
}

/// The page's codec, for both directions.
struct Codec {
    estimators: [QEstimator; CONTEXTS],
    /// What takes the all-white context over from its estimator.
    mixed: Option<MixedCoder>,
}

impl Codec {
    fn new(mixed: Option<MixedCoder>) -> Self {
        Self { estimators: [QEstimator::new(); CONTEXTS], mixed }
    }

    /// Codes the `rows` of `page`. When decoding, it fills them in.
    fn code_stripe<C: Side>(
        &mut self,
        side: &mut C,
        page: &mut Page,
        rows: Range<usize>,
    ) -> Result<(), Starved> {
        if let Some(mixed) = &mut self.mixed {
            mixed.start(&if C::DECODES { Vec::new() } else { white_context(page, rows.clone()) });
        }
        for at in page.points(rows) {
            let black = match (page.context(at), &mut self.mixed) {
                (ALL_WHITE, Some(mixed)) => mixed.code(side, page.pixel(at))?,
                (context, _) => {
                    let black = side.bit(self.estimators[context].chance(), page.pixel(at));
                    side.commit()?;
                    self.estimators[context].learn(black);
                    black
                }
            };
            page.set(at, black);
        }
        Ok(())
    }

    /// The wire of a page, and how many of its bytes each stripe takes.
    fn encode(mut self, mut page: Page) -> Result<(Vec<u8>, Vec<f64>), Starved> {
        let (mut wire, mut sizes) = (Vec::new(), Vec::new());
        let mut encoder = Encoder::new(&mut wire);
        for rows in stripes(&page) {
            let before = encoder.cost();
            self.code_stripe(&mut encoder, &mut page, rows)?;
            sizes.push(bytes(encoder.cost() - before));
        }
        encoder.pin();
        Ok((wire, sizes))
    }

    /// Fills in a `page` of the right size.
    fn decode(mut self, wire: &[u8], mut page: Page) -> Result<Page, Starved> {
        let mut decoder = Decoder::new(wire);
        for rows in stripes(&page) {
            self.code_stripe(&mut decoder, &mut page, rows)?;
        }
        Ok(page)
    }
}

fn bytes(cost: u64) -> f64 {
    cost as f64 / f64::from(8 * BIT)
}

fn print_line(label: &str, white_pixels: usize, plain: f64, mixed: f64) {
    let (saved, tax) = (plain - mixed, mixed::tax(white_pixels));
    println!(
        "{label:>11} {white_pixels:>10} {plain:>9.1} {mixed:>9.1} {saved:>+8.1} {:>+11.1}",
        saved + tax
    );
}

fn main() -> Result<(), Box<dyn Error>> {
    let page = match std::env::args_os().nth(1) {
        Some(path) => {
            Page::from_pbm(&std::fs::read(path)?).ok_or("not a whole binary PBM image")?
        }
        None => Page::drawn(),
    };
    let (_, plain) = Codec::new(None).encode(page.clone())?;
    let (wire, mixed) = Codec::new(Some(MixedCoder::new())).encode(page.clone())?;
    let blank = Page::blank(page.width(), page.height());
    if Codec::new(Some(MixedCoder::new())).decode(&wire, blank)? != page {
        return Err("the page did not survive".into());
    }

    println!(
        "{} by {} pixels, decoded again from {} bytes\n",
        page.width(),
        page.height(),
        wire.len()
    );
    println!("       rows  all-white   Q-Coder     mixed    saved  before tax");
    let mut all_white_pixels = 0;
    for (rows, (&plain, &mixed)) in stripes(&page).zip(plain.iter().zip(&mixed)) {
        let white_pixels = white_context(&page, rows.clone()).len();
        print_line(&format!("{rows:?}"), white_pixels, plain, mixed);
        all_white_pixels += white_pixels;
    }
    print_line("page", all_white_pixels, plain.iter().sum(), mixed.iter().sum());
    println!("\nSizes are in bytes. The tax is what the escapes that did not come have cost.");
    Ok(())
}
