//! `Codec` on any bytes, and on a sound wire with some bytes changed.
#![no_main]

use std::sync::LazyLock;

use bytes::{Bytes, BytesMut};
use switchback::codec::Codec;
use switchback::{Check, DecodeOptions, Effort, Format, Options};
use switchback_fuzz::content;
use tokio_util::codec::{Decoder, Encoder};

const LONGEST: usize = 2000;

static MESSAGES: LazyLock<Vec<Bytes>> =
    LazyLock::new(|| [90, 0, 300, 1, 700].map(|len| content::log(len, 1).into()).into());
static WIRES: LazyLock<Vec<BytesMut>> = LazyLock::new(|| {
    let second = Options::new().format(Format::V2);
    let wire = |options: Options| {
        let mut codec = Codec::with_options(&options.check(Check::Flush), &DecodeOptions::new());
        let mut wire = BytesMut::new();
        MESSAGES.iter().for_each(|message| codec.encode(message.clone(), &mut wire).unwrap());
        wire
    };
    [second.clone(), second.effort(Effort::Fast)].map(wire).into()
});

/// The messages before the first error, when `wire` arrives in pieces of `piece` bytes.
fn receive(wire: &[u8], piece: usize) -> Vec<Bytes> {
    let mut codec = Codec::new().max_message(LONGEST);
    let (mut buffer, mut messages) = (BytesMut::new(), Vec::new());
    for piece in wire.chunks(piece) {
        buffer.extend_from_slice(piece);
        loop {
            match codec.decode(&mut buffer) {
                Ok(Some(message)) => messages.push(message),
                Ok(None) => break,
                Err(_) => return messages,
            }
        }
    }
    messages
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&[choice, start], bytes)) = bytes.split_first_chunk() else { return };
    let piece = 1 + usize::from(choice / 2);
    assert!(receive(bytes, piece).iter().all(|message| message.len() <= LONGEST));

    // Every message has a check, so none that arrives is wrong. Only turning the checks off in the
    // header would let one through.
    const HEADER: usize = 5;
    let mut wire = WIRES[usize::from(choice % 2)].clone();
    let changed = wire.iter_mut().skip(HEADER + usize::from(start));
    changed.zip(bytes).for_each(|(byte, change)| *byte ^= change);
    let messages = receive(&wire, piece);
    assert!(MESSAGES.starts_with(&messages));
    assert!(messages == receive(&wire, wire.len()));
});
