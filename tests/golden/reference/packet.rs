//! `packet.md`.

use super::coder::Coder;
use super::text_2::Text;
use super::{Profile, Result, crc32, little_endian, lz, require};

pub const LONGEST: usize = 1 << 24;

/// The message of a packet. `checksum` is whether both sides have agreed on one.
pub fn unpack(packet: &[u8], profile: &Profile, checksum: bool) -> Result<Vec<u8>> {
    let trailer = if checksum { 4 } else { 0 };
    require(packet.len() > trailer, "packet: too short")?;
    let (rest, crc) = packet.split_at(packet.len() - trailer);
    let message = match rest[0] {
        0xFF => rest[1..].to_vec(),
        0xFE => lz::packet(&rest[1..], profile)?,
        _ => text(rest, profile)?,
    };
    let matches = !checksum || little_endian(crc) == crc32(profile.identity, &message) as u64;
    require(matches, "a checksum")?;
    Ok(message)
}

fn text(payload: &[u8], profile: &Profile) -> Result<Vec<u8>> {
    let coder = &mut Coder::new(payload, 0, u64::MAX);
    // This also refuses the first bytes `F8` to `FD`.
    require(coder.symbol(&[0, 248, 256]) == 0, "packet: the first symbol")?;
    let mut length = None;
    if profile.messages.is_empty() {
        let mut below = [0; 33];
        for s in 0..32 {
            below[s + 1] = below[s] + [6, 28, 6, 1][super::count(s, &[4, 11, 14])];
        }
        let s = coder.symbol(&below);
        let n = (1 << s) + coder.bits(s);
        require(n <= LONGEST, "packet: the length")?;
        length = Some(n);
    }
    let (mut model, mut history) = Text::for_packet(profile)?;
    let start = history.end();
    model.decode(coder, &mut history, length, LONGEST)?;
    Ok(history.bytes.split_off(start))
}
