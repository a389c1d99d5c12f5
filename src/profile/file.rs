//! The profile file, as `docs/format/profile.md` describes it.

use alloc::vec::Vec;
use core::iter;

use super::error::ProfileError;
use super::priors::prepare;
use crate::model::Priors;
use crate::models::classes::{ClassMap, Context, Favorite, MAX_CLASSES, Occurrences, Trained};
use crate::models::text::MAX_PRIMER;

const MAGIC: [u8; 4] = *b"\x89SWP";
const VERSION: u8 = 1;

/// The lengths of the file's parts, in bytes.
const HEADER: usize = 16;
const RUN: usize = 2;
const CLASS: usize = 512;
const CHECKSUM: usize = 4;

/// The most contexts in one run of the class map.
const LONGEST_RUN: usize = 1 << u8::BITS;

/// The length of the largest file.
pub(super) const MAX_BYTES: usize =
    Sizes { classes: MAX_CLASSES, runs: Context::COUNT, primer: MAX_PRIMER }.file();

/// How many of each of its parts a file has.
#[derive(Clone, Copy)]
struct Sizes {
    classes: usize,
    runs: usize,
    primer: usize,
}

impl Sizes {
    const fn file(self) -> usize {
        HEADER + self.runs * RUN + self.classes * CLASS + self.primer + CHECKSUM
    }
}

/// The file of `priors`, and its checksum.
pub(super) fn write(priors: &Priors) -> (Vec<u8>, u32) {
    let trained = Trained::of(priors);
    let (runs, classes) = (runs(trained.map()), trained.occurrences());
    let sizes = Sizes { classes: classes.len(), runs: runs.len(), primer: priors.primer.len() };
    let favorite = match trained.favorite {
        Favorite::Text => 0,
        Favorite::Classes => 1,
    };
    let mut file = Vec::with_capacity(sizes.file());
    file.extend(MAGIC);
    file.extend([VERSION, favorite]);
    file.extend((sizes.classes as u16).to_le_bytes());
    file.extend((sizes.runs as u32).to_le_bytes());
    file.extend((sizes.primer as u32).to_le_bytes());
    file.extend(runs.as_flattened());
    file.extend(classes.as_flattened().iter().flat_map(|count| count.to_le_bytes()));
    file.extend(&priors.primer);
    let checksum = crc32fast::hash(&file);
    file.extend(checksum.to_le_bytes());
    (file, checksum)
}

/// The contents of `file`, and its checksum. It accepts only what [`write`] would write again.
pub(super) fn read(file: &[u8]) -> Result<(Priors, u32), ProfileError> {
    let (favorite, sizes) = read_header(file)?;
    let (len, expected) = (file.len(), sizes.file());
    let (contents, stored) = match file.split_last_chunk::<CHECKSUM>() {
        Some((contents, stored)) if len == expected => (contents, u32::from_le_bytes(*stored)),
        _ if len < expected => return Err(ProfileError::Truncated { len, expected }),
        _ => return Err(ProfileError::TrailingBytes { offset: expected }),
    };
    let computed = crc32fast::hash(contents);
    if computed != stored {
        return Err(ProfileError::Checksum { stored, computed });
    }
    let (runs, rest) = contents[HEADER..].split_at(sizes.runs * RUN);
    let (classes, primer) = rest.split_at(sizes.classes * CLASS);
    let map = read_map(runs.as_chunks().0, sizes.classes)
        .ok_or(ProfileError::Invalid { field: "class map" })?;
    let occurrences = classes.as_chunks().0.iter().map(read_class).collect();
    Ok((prepare(primer.to_vec(), Trained::new(map, occurrences), favorite), stored))
}

fn read_header(file: &[u8]) -> Result<(Favorite, Sizes), ProfileError> {
    let Some(rest) = file.strip_prefix(&MAGIC) else {
        return Err(ProfileError::NotAProfile);
    };
    let (favorite, classes, runs, primer) = match *rest {
        [VERSION, favorite, c0, c1, r0, r1, r2, r3, p0, p1, p2, p3, ..] => {
            (favorite, [c0, c1, 0, 0], [r0, r1, r2, r3], [p0, p1, p2, p3])
        }
        [] | [VERSION, ..] => {
            return Err(ProfileError::Truncated { len: file.len(), expected: HEADER });
        }
        [version, ..] => return Err(ProfileError::UnknownVersion { version }),
    };
    let favorite = match favorite {
        0 => Favorite::Text,
        1 => Favorite::Classes,
        _ => return Err(ProfileError::Invalid { field: "favorite model" }),
    };
    let size = |field, bytes, least, most| {
        let size = usize::try_from(u32::from_le_bytes(bytes)).ok();
        size.filter(|size| (least..=most).contains(size)).ok_or(ProfileError::Invalid { field })
    };
    let sizes = Sizes {
        classes: size("number of classes", classes, 1, MAX_CLASSES)?,
        runs: size("number of runs", runs, Context::COUNT / LONGEST_RUN, Context::COUNT)?,
        primer: size("length of the primer", primer, 0, MAX_PRIMER)?,
    };
    Ok((favorite, sizes))
}

/// Each run's class, and its length less one.
fn runs(map: &ClassMap) -> Vec<[u8; RUN]> {
    map.chunk_by(u8::eq)
        .flat_map(|alike| alike.chunks(LONGEST_RUN))
        .map(|run| [run[0], (run.len() - 1) as u8])
        .collect()
}

fn read_map(stored: &[[u8; RUN]], classes: usize) -> Option<ClassMap> {
    let map: Vec<u8> = stored
        .iter()
        .take_while(|&&[class, _]| usize::from(class) < classes)
        .flat_map(|&[class, more]| iter::repeat_n(class, usize::from(more) + 1))
        .take(Context::COUNT)
        .collect();
    map.try_into().ok().filter(|map| runs(map) == stored)
}

fn read_class(stored: &[u8; CLASS]) -> Occurrences {
    core::array::from_fn(|byte| u16::from_le_bytes([stored[2 * byte], stored[2 * byte + 1]]))
}
