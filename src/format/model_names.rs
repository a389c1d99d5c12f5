//! The names of applications' models, as a header lists them.

use alloc::vec::Vec;

use super::error::Error;

/// The number of the first model that a header names. The others follow it.
pub(crate) const FIRST_NUMBER: u8 = 192;
/// The most models that a header names, and the most bytes in a name.
pub(crate) const MOST_NAMES: usize = 8;
pub(crate) const LONGEST_NAME: usize = 32;

/// Whether a model may be called so. Such a name is safe to show in any log.
pub(crate) const fn is_valid(name: &[u8]) -> bool {
    let mut rest = name;
    while let [b'a'..=b'z' | b'0'..=b'9' | b'-' | b'.' | b'/' | b'_', more @ ..] = rest {
        rest = more;
    }
    rest.is_empty() && !name.is_empty() && name.len() <= LONGEST_NAME
}

pub(crate) fn write(name: &str, wire: &mut Vec<u8>) {
    wire.push(name.len() as u8);
    wire.extend_from_slice(name.as_bytes());
}

/// Removes `count` names from `wire`, which starts at `offset`; `None` if more must come.
pub(crate) fn read<'a>(
    wire: &mut &'a [u8],
    count: u8,
    offset: u64,
) -> Result<Option<Vec<&'a str>>, Error> {
    let (mut names, end) = (Vec::new(), offset + wire.len() as u64);
    for _ in 0..count {
        let offset = end - wire.len() as u64;
        let damaged = |cause| Error::Damaged { offset, cause };
        let Some(&len) = wire.split_off_first() else { return Ok(None) };
        if usize::from(len) > LONGEST_NAME {
            return Err(damaged("the name of a model is too long"));
        }
        let Some(name) = wire.split_off(..usize::from(len)) else { return Ok(None) };
        let name = str::from_utf8(name).ok().filter(|name| is_valid(name.as_bytes()));
        let name = name.ok_or(damaged("the name of a model is not valid"))?;
        if names.contains(&name) {
            return Err(damaged("the header names a model twice"));
        }
        names.push(name);
    }
    Ok(Some(names))
}
