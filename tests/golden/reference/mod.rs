//! A decoder for format 2 that follows `docs/format.md` and `docs/format/` and shares nothing with
//! the crate. It is slow and plain, and keeps the pages' names and order, so that a page and its
//! file can be read side by side. It decodes whole buffers only.

// The pages index their arrays, and so does this.
#![allow(clippy::needless_range_loop)]

mod bits;
mod coder;
mod color;
mod gray;
mod history;
mod layout;
mod least_squares;
mod lz;
mod mixer;
mod models;
mod numbers;
mod packet;
mod parts;
mod profile;
mod samples;
mod stream;
mod text;
mod text_2;

pub use packet::unpack;
pub use parts::{read_headers, read_index, read_part};
pub use profile::Profile;
pub use stream::decode;

#[derive(Debug, PartialEq)]
pub enum Error {
    /// What a page calls invalid, and which rule says so.
    Invalid(&'static str),
    CutShort,
    /// The identity of a profile that was not given.
    MissingProfile(u32),
    /// The first of the applications' models that a header names.
    MissingModel(String),
    UnsupportedFormat1,
    /// One of the models 5 to 17.
    UnsupportedModel(usize),
}

type Result<T> = std::result::Result<T, Error>;

fn require(valid: bool, rule: &'static str) -> Result<()> {
    if valid { Ok(()) } else { Err(Error::Invalid(rule)) }
}

/// Takes `n` bytes from `at` on.
fn take<'a>(bytes: &'a [u8], at: &mut usize, n: usize) -> Result<&'a [u8]> {
    let taken = bytes.get(*at..at.saturating_add(n)).ok_or(Error::CutShort)?;
    *at += n;
    Ok(taken)
}

fn little_endian(bytes: &[u8]) -> u64 {
    let mut number = 0;
    for &byte in bytes.iter().rev() {
        number = number << 8 | byte as u64;
    }
    number
}

/// Takes a little-endian number of `n` bytes.
fn take_number(bytes: &[u8], at: &mut usize, n: usize) -> Result<usize> {
    Ok(little_endian(take(bytes, at, n)?) as usize)
}

/// The CRC-32 of `bytes` after bytes whose CRC-32 is `before`.
fn crc32(before: u32, bytes: &[u8]) -> u32 {
    let mut crc = !before;
    for &byte in bytes {
        crc ^= byte as u32;
        for _ in 0..8 {
            crc = (crc >> 1) ^ ((crc & 1) * 0xEDB8_8320);
        }
    }
    !crc
}

const G: u64 = 0x9E37_79B9_7F4A_7C15;

fn unzigzag(u: u64) -> i64 {
    if u & 1 == 0 { (u / 2) as i64 } else { -1 - (u / 2) as i64 }
}

/// The bits of `x` without leading zeros.
fn bit_length(x: u64) -> u32 {
    64 - x.leading_zeros()
}

/// How many of `steps` are at most `x`.
fn count(x: usize, steps: &[usize]) -> usize {
    steps.iter().filter(|&&step| step <= x).count()
}
