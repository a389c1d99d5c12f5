//! Reading a whole header, and holding it against what the decoder accepts.

use alloc::vec::Vec;

use crate::format::{Check, Error, Header, model_names};
use crate::models::Catalog;
use crate::profile::Profile;
use crate::stream::options::{DecodeOptions, Release};

/// A stream that the decoder can read.
pub(super) struct Admitted<'a> {
    pub header: Header,
    /// The whole header, and its wire offset.
    pub bytes: &'a [u8],
    pub offset: u64,
    pub profile: Option<&'a Profile>,
    pub catalog: Catalog,
}

/// Judges the stream that starts `wire` with `header`, at `offset`; `None` if more must come.
pub(super) fn admit<'a>(
    header: Header,
    wire: &'a [u8],
    offset: u64,
    options: &'a DecodeOptions,
) -> Result<Option<Admitted<'a>>, Error> {
    let DecodeOptions { memory_limit: limit, oldest_format: oldest, ref profiles, .. } = *options;
    if header.format < oldest {
        return Err(Error::OldFormat { format: header.format, oldest });
    } else if header.memory > limit {
        return Err(Error::MemoryLimit { needed: header.memory, limit });
    } else if options.release == Release::AtCheckedFlushes && header.check != Check::Flush {
        return Err(Error::UncheckedFlushes);
    }
    let profile = header.profile.map(|needed| {
        let held = || profiles.iter().map(Profile::id).collect();
        let found = profiles.iter().find(|held| held.id() == needed);
        found.ok_or_else(|| Error::MissingProfile { needed, held: held() })
    });
    let (profile, names_at) = (profile.transpose()?, header.to_bytes().len());
    let mut rest = &wire[names_at..];
    let Some(names) = model_names::read(&mut rest, header.names, offset + names_at as u64)? else {
        return Ok(None);
    };
    let registered = names.into_iter().map(|name| {
        let found = options.registered.iter().find(|held| held.name == name);
        found.copied().ok_or_else(|| Error::MissingModel { name: name.into() })
    });
    let catalog =
        Catalog::for_decoding(header.format).with(registered.collect::<Result<Vec<_>, _>>()?);
    Ok(Some(Admitted { header, bytes: &wire[..wire.len() - rest.len()], offset, profile, catalog }))
}
