//! The profile file, as `docs/format/profile.md` describes it.

use alloc::vec::Vec;
use core::iter;

use super::error::ProfileError;
use super::messages::LONGEST_MESSAGE;
use crate::model::Primer;
use crate::models::classes::{ClassMap, Context, Favorite, MAX_CLASSES, Occurrences, Trained};
use crate::models::text::MAX_PRIMER;

const MAGIC: [u8; 4] = *b"\x89SWP";
/// The second version adds where the primer's messages end, and is written only if it has any.
const PLAIN: u8 = 1;
const WITH_MESSAGES: u8 = 2;

/// The lengths of the file's parts, in bytes.
const HEADER: usize = 16;
const RUN: usize = 2;
const CLASS: usize = 512;
const MESSAGE_COUNT: usize = 4;
const MESSAGE: usize = 2;
const CHECKSUM: usize = 4;

/// The most contexts in one run of the class map.
const LONGEST_RUN: usize = 1 << u8::BITS;

/// The length of the largest file.
pub(super) const MAX_BYTES: usize = FileSizes {
    classes: MAX_CLASSES,
    runs: Context::COUNT,
    primer: MAX_PRIMER,
    messages: Primer::MOST_MESSAGES,
}
.file();

/// How many of each of its parts a file has.
#[derive(Clone, Copy)]
struct FileSizes {
    classes: usize,
    runs: usize,
    primer: usize,
    messages: usize,
}

impl FileSizes {
    const fn header(self) -> usize {
        if self.messages > 0 { HEADER + MESSAGE_COUNT } else { HEADER }
    }

    const fn file(self) -> usize {
        let tables = self.runs * RUN + self.classes * CLASS;
        self.header() + tables + self.primer + self.messages * MESSAGE + CHECKSUM
    }
}

/// What a file holds.
pub(super) struct Contents {
    pub primer: Vec<u8>,
    /// Where the primer's messages end.
    pub ends: Vec<u32>,
    pub trained: Trained,
}

/// The file of a profile, and its checksum.
pub(super) fn write(primer: Primer<'_>, trained: &Trained) -> (Vec<u8>, u32) {
    let (runs, classes) = (runs(trained.map()), trained.occurrences());
    let sizes = FileSizes {
        classes: classes.len(),
        runs: runs.len(),
        primer: primer.bytes.len(),
        messages: primer.ends.len(),
    };
    let favorite = match trained.favorite {
        Favorite::Text => 0,
        Favorite::Classes => 1,
    };
    let mut file = Vec::with_capacity(sizes.file());
    file.extend(MAGIC);
    file.extend([if sizes.messages > 0 { WITH_MESSAGES } else { PLAIN }, favorite]);
    file.extend((sizes.classes as u16).to_le_bytes());
    file.extend((sizes.runs as u32).to_le_bytes());
    file.extend((sizes.primer as u32).to_le_bytes());
    if sizes.messages > 0 {
        file.extend((sizes.messages as u32).to_le_bytes());
    }
    file.extend(runs.as_flattened());
    file.extend(classes.as_flattened().iter().flat_map(|count| count.to_le_bytes()));
    file.extend(primer.bytes);
    file.extend(primer.messages().flat_map(|message| (message.len() as u16).to_le_bytes()));
    let checksum = crc32fast::hash(&file);
    file.extend(checksum.to_le_bytes());
    (file, checksum)
}

/// The contents of `file`. It accepts only what [`write`] would write again.
pub(super) fn read(file: &[u8]) -> Result<Contents, ProfileError> {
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
    let (runs, rest) = contents[sizes.header()..].split_at(sizes.runs * RUN);
    let (classes, rest) = rest.split_at(sizes.classes * CLASS);
    let (primer, lengths) = rest.split_at(sizes.primer);
    let map = read_map(runs.as_chunks().0, sizes.classes)
        .ok_or(ProfileError::Invalid { field: "class map" })?;
    let occurrences = classes.as_chunks().0.iter().map(read_class).collect();
    let ends = read_ends(lengths.as_chunks().0, primer.len())
        .ok_or(ProfileError::Invalid { field: "lengths of the messages" })?;
    let mut trained = Trained::new(map, occurrences);
    trained.favorite = favorite;
    Ok(Contents { primer: primer.to_vec(), ends, trained })
}

fn read_header(file: &[u8]) -> Result<(Favorite, FileSizes), ProfileError> {
    let Some(rest) = file.strip_prefix(&MAGIC) else {
        return Err(ProfileError::NotAProfile);
    };
    let (favorite, classes, runs, primer) = match *rest {
        [PLAIN | WITH_MESSAGES, favorite, c0, c1, r0, r1, r2, r3, p0, p1, p2, p3, ..] => {
            (favorite, [c0, c1, 0, 0], [r0, r1, r2, r3], [p0, p1, p2, p3])
        }
        [] | [PLAIN | WITH_MESSAGES, ..] => {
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
    let sizes = FileSizes {
        classes: size("number of classes", classes, 1, MAX_CLASSES)?,
        runs: size("number of runs", runs, Context::COUNT / LONGEST_RUN, Context::COUNT)?,
        primer: size("length of the primer", primer, 0, MAX_PRIMER)?,
        messages: match (rest[0], file[HEADER..].first_chunk()) {
            (PLAIN, _) => 0,
            (_, Some(&count)) => size("number of messages", count, 1, Primer::MOST_MESSAGES)?,
            (_, None) => {
                let expected = HEADER + MESSAGE_COUNT;
                return Err(ProfileError::Truncated { len: file.len(), expected });
            }
        },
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

/// Where messages of these lengths end, if there are none or they make up the primer.
fn read_ends(lengths: &[[u8; MESSAGE]], primer: usize) -> Option<Vec<u32>> {
    let (mut ends, mut end) = (Vec::with_capacity(lengths.len()), 0);
    for len in lengths.iter().map(|&len| usize::from(u16::from_le_bytes(len))) {
        end += Some(len).filter(|len| (1..=LONGEST_MESSAGE).contains(len))?;
        ends.push(end as u32);
    }
    (ends.is_empty() || end == primer).then_some(ends)
}

fn read_class(stored: &[u8; CLASS]) -> Occurrences {
    core::array::from_fn(|byte| u16::from_le_bytes([stored[2 * byte], stored[2 * byte + 1]]))
}
