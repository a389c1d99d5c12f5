//! Files in independent parts: coded on many threads, read by range, and recovered after damage.
//!
//! Each part is a whole stream behind a small header, and an index ends the file. Both are
//! skippable records, so any decoder of format 2 reads such a file from start to end.
//!
//! ```
//! use std::io::{Cursor, Read, Seek, SeekFrom, Write};
//! use switchback::parts::{PartSize, PartWriter, SeekReader};
//! use switchback::{DecodeOptions, Options};
//!
//! let content = b"a rose is ".repeat(1000);
//! let mut writer = PartWriter::new(Vec::new(), &Options::new()).part_size(PartSize::new(4096)?);
//! writer.write_all(&content)?;
//! writer.finish()?;
//! let file = writer.into_inner();
//! assert_eq!(switchback::decompress(&file)?, content);
//!
//! let (mut reader, mut word) = (SeekReader::open(Cursor::new(file), &DecodeOptions::new())?, [0; 4]);
//! reader.seek(SeekFrom::Start(9002))?;
//! reader.read_exact(&mut word)?;
//! assert_eq!(&word, b"rose");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | you want to | use |
//! | --- | --- |
//! | write parts, on a thread pool or not | [`PartWriter`] |
//! | read from start to end, on a thread pool or not, even from a pipe | [`PartReader`] |
//! | seek in the content | [`SeekReader`] |
//! | read ranges from an object store | [`RangeReader`] |
//! | hand parts to workers | [`Index`], [`Part::decode`] |
//! | get back what is left of a damaged file, in parts or not | [`Recovery`] |
//!
//! Thread pools need the feature `rayon`.

mod cutter;
mod error;
mod index;
mod jobs;
mod lookahead;
mod part;
mod range;
mod reader;
mod record;
mod recovery;
mod seek;
mod sequence;
mod source;
mod writer;

pub use cutter::PartSize;
pub use error::PartError;
pub use index::Index;
pub use part::Part;
pub use range::RangeReader;
pub use reader::{PartReader, Summary};
pub use recovery::{Loss, Recovered, Recovery};
pub use seek::SeekReader;
pub use source::RangeSource;
pub use writer::PartWriter;
