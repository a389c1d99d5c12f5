//! `profile.md`.

use super::{Result, crc32, require, take, take_number};

/// What the models of format 2 use of a profile.
pub struct Profile {
    pub(super) identity: u32,
    pub(super) primer: Vec<u8>,
    /// The lengths of the primer's messages. Version 1 has none.
    pub(super) messages: Vec<usize>,
}

impl Profile {
    pub fn parse(file: &[u8]) -> Result<Profile> {
        let at = &mut 0;
        require(take(file, at, 4)? == b"\x89SWP", "profile: the magic")?;
        let version = take_number(file, at, 1)?;
        require(version == 1 || version == 2, "profile: the version")?;
        require(take_number(file, at, 1)? <= 1, "profile: the favorite model")?;
        let c = take_number(file, at, 2)?;
        require((1..=256).contains(&c), "profile: the number of classes")?;
        let r = take_number(file, at, 4)?;
        require((256..=65_536).contains(&r), "profile: the number of runs")?;
        let p = take_number(file, at, 4)?;
        require(p <= 131_072, "profile: the length of the primer")?;
        let n = if version == 2 { take_number(file, at, 4)? } else { 0 };
        require(version == 1 || (1..=8192).contains(&n), "profile: the number of messages")?;

        let map = take(file, at, 2 * r)?;
        take(file, at, 512 * c)?;
        let primer = take(file, at, p)?.to_vec();
        let mut messages = Vec::new();
        for _ in 0..n {
            messages.push(take_number(file, at, 2)?);
        }
        let identity = take_number(file, at, 4)? as u32;
        require(*at == file.len(), "profile: the file's length")?;
        require(identity == crc32(0, &file[..*at - 4]), "profile: the checksum")?;

        let mut contexts = 0;
        for i in 0..r {
            let (class, run) = (map[2 * i], map[2 * i + 1] as usize + 1);
            require((class as usize) < c, "profile: a class")?;
            require(run == 256 || map.get(2 * i + 2) != Some(&class), "profile: a split run")?;
            contexts += run;
        }
        require(contexts == 65_536, "profile: the contexts of the runs")?;
        for length in &messages {
            require((1..=32_768).contains(length), "profile: the length of a message")?;
        }
        require(n == 0 || messages.iter().sum::<usize>() == p, "profile: the messages in all")?;
        Ok(Profile { identity, primer, messages })
    }

    /// Where each message starts and ends, or without any, each piece of `size` bytes.
    pub(super) fn pieces(&self, size: usize) -> Vec<(usize, usize)> {
        let (mut pieces, mut start) = (Vec::new(), 0);
        while start < self.primer.len() {
            let end = start + self.messages.get(pieces.len()).unwrap_or(&size);
            pieces.push((start, end.min(self.primer.len())));
            start = end;
        }
        pieces
    }
}
