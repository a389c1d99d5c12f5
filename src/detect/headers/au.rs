//! The headers of Sun's AU files.

use super::gathered::{Start, Unread};
use super::verdict::{UNKNOWN_FROM, Verdict, frames};
use crate::format::ByteOrder::Big;
use crate::format::{Layout, Sample};

const MU_LAW: u64 = 1;
const A_LAW: u64 = 27;
/// The linear encodings, which are numbered from [`FIRST_LINEAR`].
const LINEAR: [Sample; 6] =
    [Sample::I8, Sample::I16, Sample::I24, Sample::I32, Sample::F32, Sample::F64];
const FIRST_LINEAR: u64 = 2;

pub(super) fn read(start: Start<'_>) -> Result<Verdict, Unread> {
    start.expect(0, b".snd")?;
    let (body_at, len) = (start.offset(4, 4, Big)?, start.number(8, 4, Big)?);
    let (encoding, channels) = (start.number(12, 4, Big)?, start.number(20, 4, Big)?);
    let linear = (FIRST_LINEAR..).zip(LINEAR).find(|(number, _)| *number == encoding);
    let layout = match encoding {
        MU_LAW | A_LAW => Some(Layout::Bytes),
        _ => linear.and_then(|(_, sample)| frames(sample, Big, channels)),
    };
    let len = (1..UNKNOWN_FROM).contains(&len).then_some(len);
    start.body_at(body_at, layout.map(|layout| Verdict::Body { layout, len }))
}

#[cfg(test)]
mod tests {
    use crate::detect::headers::recognizer::tests::{announced, body};

    #[test]
    fn encodings_give_their_layout_after_the_annotation() {
        let read = |body_at: u32, encoding: u32| {
            let fields = [body_at, 96, encoding, 8000, 2, 0].map(u32::to_be_bytes).concat();
            announced(&[b".snd", &fields[..]].concat())
        };
        assert_eq!(read(28, 3), body("i16bex2", 96));
        assert_eq!(read(28, 1), body("bytes", 96));
        assert_eq!([read(28, 23), read(8, 3), read(u32::MAX, 3)], [None; 3]);
    }
}
