//! Messages for `Framed`.

use std::io::{self, ErrorKind};

use bytes::{Bytes, BytesMut};
use futures_util::{SinkExt, TryStreamExt};
use switchback::codec::Codec;
use switchback::{Check, DecodeOptions, Effort, Error, Options, compress};
use tokio_util::codec::{Decoder, Encoder, Framed};

use crate::common::content;
use crate::faces::cause;

fn encode(codec: &mut Codec, messages: &[&[u8]]) -> BytesMut {
    let mut wire = BytesMut::new();
    for message in messages {
        codec.encode(Bytes::copy_from_slice(message), &mut wire).unwrap();
    }
    wire
}

/// The messages of `wire`, which arrives a byte at a time and then ends.
fn decode(mut codec: Codec, wire: &[u8]) -> (Vec<Bytes>, io::Result<()>) {
    let (mut buffer, mut messages) = (BytesMut::new(), Vec::new());
    let mut run = || {
        for &byte in wire {
            buffer.extend([byte]);
            while let Some(message) = codec.decode(&mut buffer)? {
                messages.push(message);
            }
        }
        codec.decode_eof(&mut buffer).map(|last| assert_eq!(last, None))
    };
    let outcome = run();
    (messages, outcome)
}

#[tokio::test]
async fn the_same_messages_come_out() {
    let messages = [0, 5, 0, 0, 70_000, 1, 300].map(|len| Bytes::from(content::medley(len, 1)));
    let (near, far) = tokio::io::duplex(64);
    let (mut near, far) = (Framed::new(near, Codec::new()), Framed::new(far, Codec::new()));
    let send = async {
        for message in &messages {
            near.feed(message.clone()).await?;
        }
        near.close().await
    };
    let ((), received) = tokio::try_join!(send, far.try_collect::<Vec<_>>()).unwrap();
    assert!(received == messages);
}

#[test]
fn messages_share_their_model() {
    let (mut codec, message) = (Codec::new(), content::log(400, 2));
    let sizes = [(); 3].map(|()| encode(&mut codec, &[&message]).len());
    assert!(5 * sizes[2] < sizes[0], "{sizes:?}");
    assert_eq!(
        (codec.sent().content, codec.sent().wire),
        (1200, sizes.iter().sum::<usize>() as u64)
    );
}

#[test]
fn the_limit_holds_both_ways() {
    let (mut sender, mut wire) = (Codec::new().max_message(5), BytesMut::new());
    let refusal = cause(sender.encode(Bytes::from("sixsix"), &mut wire).unwrap_err());
    assert_eq!(refusal, (ErrorKind::InvalidInput, Error::MessageLimit { limit: 5 }));
    wire.extend(encode(&mut sender, &[b"four", b"five!", b"x"]));

    let mut receiver = Codec::new().max_message(4);
    assert_eq!(receiver.decode(&mut wire).unwrap().unwrap(), "four");
    for _ in 0..2 {
        assert_eq!(
            cause(receiver.decode(&mut wire).unwrap_err()).1,
            Error::MessageLimit { limit: 4 }
        );
    }
}

#[test]
fn input_may_end_between_messages_but_not_inside_one() {
    let mut sender = Codec::new();
    let wire = encode(&mut sender, &[b"one", b"two"]);
    let offset = wire.len() as u64;
    assert!(matches!(decode(Codec::new(), &wire), (got, Ok(())) if got == ["one", "two"]));
    assert!(matches!(decode(Codec::new(), &[]), (got, Ok(())) if got.is_empty()));
    let (got, outcome) = decode(Codec::new(), &wire[..wire.len() - 1]);
    assert_eq!(
        (got, cause(outcome.unwrap_err()).1),
        (vec!["one".into()], Error::Truncated { offset: offset - 1 })
    );

    assert_eq!(
        cause(decode(Codec::new().must_finish(), &wire).1.unwrap_err()).1,
        Error::Unfinished { offset }
    );
    let finished = [&wire[..], &sender.finish(), &sender.finish()].concat();
    assert!(
        matches!(decode(Codec::new().must_finish(), &finished), (got, Ok(())) if got == ["one", "two"])
    );
    for message in ["", "more"] {
        let refusal = sender.encode(message.into(), &mut BytesMut::new()).unwrap_err();
        assert_eq!(cause(refusal).1, Error::WriteAfterFinish);
    }
}

#[test]
fn the_end_of_a_stream_ends_a_message() {
    let wire = [compress(b"one"), compress(b"two")].concat();
    assert!(matches!(decode(Codec::new(), &wire), (got, Ok(())) if got == ["one", "two"]));
    let single = Codec::with_options(&Options::new(), &DecodeOptions::new().single_stream());
    assert!(matches!(decode(single, &wire), (got, Err(_)) if got == ["one"]));
}

#[test]
fn a_verified_codec_needs_checked_flushes() {
    let codec =
        |check| Codec::with_options(&Options::new().check(check), &DecodeOptions::new().verified());
    let received = |check| decode(codec(check), &encode(&mut codec(check), &[b"one"]));
    assert!(matches!(received(Check::Flush), (got, Ok(())) if got == ["one"]));
    assert_eq!(cause(received(Check::Periodic).1.unwrap_err()).1, Error::UncheckedFlushes);
}

#[test]
fn decoding_goes_on_after_an_end_of_input_at_any_byte() {
    let wire = encode(&mut Codec::new(), &[b"one", b"two", b"three"]);
    for mut codec in [Codec::new(), Codec::new().must_finish()] {
        let (mut buffer, mut messages) = (BytesMut::new(), Vec::new());
        for &byte in &wire {
            assert!(!matches!(codec.decode_eof(&mut buffer), Ok(Some(_))));
            buffer.extend([byte]);
            messages.extend(codec.decode(&mut buffer).unwrap());
        }
        assert_eq!(messages, ["one", "two", "three"]);
    }
}

#[test]
fn every_empty_message_arrives_before_the_next_is_sent() {
    let efforts = [Effort::Fast, Effort::Normal, Effort::Best];
    let checks = [Check::Periodic, Check::Flush].into_iter();
    for (check, effort) in checks.flat_map(|check| efforts.map(|effort| (check, effort))) {
        let sending = Options::new().check(check).effort(effort);
        let mut sender = Codec::with_options(&sending, &DecodeOptions::new());
        let mut receiver = Codec::new();
        for turn in 0..600 {
            let message: &[u8] = if turn % 200 == 100 { b"text" } else { b"" };
            let mut wire = encode(&mut sender, &[message]);
            assert!(!wire.is_empty(), "{turn}");
            assert_eq!(receiver.decode(&mut wire).unwrap().unwrap(), message);
            assert_eq!(receiver.decode(&mut wire).unwrap(), None);
        }
    }
}

/// Only the first messages may arrive, unchanged, and any that are missing must be explained.
#[test]
fn with_any_bit_flipped_a_message_is_right_or_an_error() {
    let log = content::log(240, 3);
    let messages: Vec<&[u8]> = log.chunks(60).chain([&b""[..], b"x", b"x"]).collect();
    for effort in [Effort::Normal, Effort::Fast] {
        let sending = Options::new().effort(effort);
        let wire = encode(&mut Codec::with_options(&sending, &DecodeOptions::new()), &messages);
        for bit in 0..8 * wire.len() {
            let (mut damaged, mut codec, mut got) = (wire.clone(), Codec::new(), Vec::new());
            damaged[bit / 8] ^= 1 << (bit % 8);
            let outcome = loop {
                match codec.decode_eof(&mut damaged) {
                    Ok(Some(message)) => got.push(message),
                    outcome => break outcome,
                }
            };
            assert!(got[..] == messages[..got.len()], "{effort:?}, bit {bit}");
            assert!(outcome.is_err() || got.len() == messages.len(), "{effort:?}, bit {bit}");
        }
    }
}

/// The first release wrote format 1, with no check at a flush unless it was asked for one.
#[test]
fn it_talks_to_the_first_release_both_ways() {
    let messages: [&[u8]; 4] = [b"one", b"", b"two", b"three"];
    let unchecked = Options::new().check(Check::Periodic);
    let old = encode(&mut Codec::with_options(&unchecked, &DecodeOptions::new()), &messages);
    assert!(matches!(decode(Codec::new(), &old), (got, Ok(())) if got == messages));
    let new = encode(&mut Codec::new(), &messages);
    assert_eq!((&new[..4], new.len()), (&b"\xF5SB\x01"[..], old.len() + 4 * messages.len()));
}
