//! Encoders and decoders on the read side.

use std::io::{ErrorKind, Read};
use std::task::Poll;

use switchback::{DecodeOptions, Encoder, Error, Flush, Options, compress, decompress};

use crate::common::content;
use crate::common::drive::{Slices, decode, feed};
use crate::faces::{Input, Kind, Reading, cause};
use crate::mock::Arrival::{self, Data, Failure, Hiccup, Silence};
use crate::mock::{Handle, trickle};

/// Runs `check` on every decoder, each over its own copy of `arrivals`.
fn for_decoders(
    arrivals: &[Arrival],
    options: &DecodeOptions,
    check: impl Fn(&mut Input, &Handle, Kind),
) {
    for kind in Kind::ALL {
        for how in [Reading::Plain, Reading::Buffered] {
            println!("{kind:?}, {how:?}");
            let handle = Handle::reading(arrivals.to_vec());
            check(&mut kind.read_decoder(&handle, options, how), &handle, kind);
        }
    }
}

fn for_encoders(arrivals: &[Arrival], options: &Options, check: impl Fn(&mut Input, &Handle)) {
    for kind in Kind::ONE_WAY {
        println!("{kind:?}");
        let handle = Handle::reading(arrivals.to_vec());
        check(&mut kind.read_encoder(&handle, options), &handle);
    }
}

fn flushed(content: &[u8]) -> Vec<u8> {
    feed(&mut Encoder::new(), content, Flush::Sync, &mut Slices::Whole)
}

/// The error that ends a read, which the next read must repeat.
fn sticky_error(input: &mut Input, handle: &Handle, expected: &[u8]) -> std::io::Error {
    let (content, Poll::Ready(Err(error))) = input.read_all(handle, 5) else { panic!("no error") };
    assert_eq!(content, expected);
    let (more, Poll::Ready(Err(again))) = input.read_all(handle, 5) else { panic!("no error") };
    assert_eq!((more, again.kind(), again.to_string()), (vec![], error.kind(), error.to_string()));
    error
}

#[test]
fn a_trickle_of_wire_loses_nothing() {
    let content = content::medley(6000, 1);
    let arrivals: Vec<_> =
        trickle(&compress(&content)).chain([Failure(ErrorKind::Interrupted)]).collect();
    for size in [1, 100_000] {
        for_decoders(&arrivals, &DecodeOptions::new(), |input, handle, _| {
            assert!(
                matches!(input.read_all(handle, size), (got, Poll::Ready(Ok(()))) if got == content)
            );
        });
    }
}

#[test]
fn an_encoder_that_holds_when_idle_writes_the_same_wire_for_any_timing() {
    let content = content::medley(6000, 2);
    let arrivals: Vec<_> = trickle(&content).collect();
    for_encoders(&arrivals, &Options::new().hold_when_idle(), |input, handle| {
        assert!(
            matches!(input.read_all(handle, 1), (got, Poll::Ready(Ok(()))) if got == compress(&content))
        );
    });
}

#[test]
fn an_empty_read_takes_nothing() {
    let arrivals = [Data(compress(b"content"))];
    for kind in Kind::ALL {
        let handle = Handle::reading(arrivals.clone());
        let mut input = kind.read_decoder(&handle, &DecodeOptions::new(), Reading::Plain);
        assert!(matches!(input.poll(&mut []).0, Poll::Ready(Ok(0))));
        assert_eq!(input.read_all(&handle, 3).0, b"content");
    }
}

#[test]
fn an_encoder_flushes_once_when_its_source_goes_idle() {
    for_encoders(&[Data(b"hello".to_vec()), Silence], &Options::new(), |input, handle| {
        assert!(
            matches!(input.read_all(handle, 2), (got, Poll::Pending) if got == flushed(b"hello"))
        );
        assert!(matches!(input.read_all(handle, 2), (got, Poll::Pending) if got.is_empty()));
    });
    for_encoders(
        &[Data(b"hello".to_vec()), Silence],
        &Options::new().hold_when_idle(),
        |input, handle| {
            assert_eq!(
                decode(&input.read_all(handle, 2).0, &DecodeOptions::new(), Slices::Whole).0,
                b""
            );
        },
    );
}

#[test]
fn a_busy_encoder_yields_without_flushing() {
    let content = content::log(300_000, 3);
    let arrivals: Vec<_> = content.chunks(3000).map(|piece| Data(piece.to_vec())).collect();
    for_encoders(&arrivals, &Options::new(), |input, handle| {
        assert!(input.read_all(handle, 4096).0 == compress(&content));
    });
}

#[test]
fn a_decoder_hands_out_what_it_has_before_it_waits() {
    let content = [content::log(3000, 4), vec![0; 3 << 20]].concat();
    for_decoders(&[Data(flushed(&content)), Silence], &DecodeOptions::new(), |input, handle, _| {
        assert!(matches!(input.read_all(handle, 50_000), (got, Poll::Pending) if got == content));
    });
}

#[test]
fn the_three_early_ends_are_told_apart() {
    let (rested, whole) = (flushed(b"hello"), compress(b"hello"));
    let cut = whole[..whole.len() - 1].to_vec();
    let ends = [
        (&b""[..], Error::Empty, Hiccup),
        (b"hello", Error::Unfinished { offset: rested.len() as u64 }, Data(rested)),
        (b"hello", Error::Truncated { offset: cut.len() as u64 }, Data(cut)),
    ];
    for (content, error, arrival) in ends {
        for_decoders(&[arrival], &DecodeOptions::new(), |input, handle, _| {
            let found = cause(sticky_error(input, handle, content));
            assert_eq!(found, (ErrorKind::UnexpectedEof, error.clone()));
        });
    }
}

#[test]
fn data_before_a_reset_is_delivered_and_the_reset_sticks() {
    let reset = Failure(ErrorKind::ConnectionReset);
    let lenient = DecodeOptions::new().may_end_at_flush();
    for_decoders(&[Data(flushed(b"hello")), reset.clone()], &lenient, |input, handle, _| {
        assert_eq!(sticky_error(input, handle, b"hello").kind(), ErrorKind::ConnectionReset);
    });
    for_encoders(&[Data(b"hello".to_vec()), reset], &Options::new(), |input, handle| {
        assert_eq!(
            sticky_error(input, handle, &flushed(b"hello")).kind(),
            ErrorKind::ConnectionReset
        );
    });
}

#[test]
fn streams_follow_one_another_and_junk_fails_at_its_first_byte() {
    let wire = [compress(b"one, "), compress(b"two")].concat();
    let arrivals = [Data(wire.clone()), Data(b"?".to_vec()), Silence];
    for_decoders(&arrivals, &DecodeOptions::new(), |input, handle, _| {
        let junk = Error::TrailingJunk { offset: wire.len() as u64 };
        assert_eq!(cause(sticky_error(input, handle, b"one, two")), (ErrorKind::InvalidData, junk));
    });
}

#[test]
fn a_single_stream_ends_without_waiting_and_leaves_the_rest() {
    let wire = compress(b"one");
    for rest in [&b""[..], b"the rest"] {
        let arrivals = [Data([&wire[..], rest].concat()), Silence];
        for_decoders(&arrivals, &DecodeOptions::new().single_stream(), |input, handle, kind| {
            assert!(
                matches!(input.read_all(handle, 2), (got, Poll::Ready(Ok(()))) if got == b"one")
            );
            assert!(handle.state().consumed == wire.len() || !Kind::ONE_WAY.contains(&kind));
        });
    }
}

#[test]
fn a_verified_duplex_refuses_a_peer_that_does_not_check_its_flushes() {
    for kind in [Kind::TokioDuplex, Kind::FuturesDuplex] {
        let handle = Handle::reading([Data(flushed(b"hello")), Silence]);
        let mut input =
            kind.read_decoder(&handle, &DecodeOptions::new().verified(), Reading::Plain);
        assert_eq!(cause(sticky_error(&mut input, &handle, b"")).1, Error::UncheckedFlushes);
    }
}

#[test]
fn an_encoder_can_finish_and_leave_its_source() {
    let content = content::log(200_000, 5);
    let mut encoder = switchback::bufread::Encoder::new(&content[..]);
    let mut wire = vec![0; 100];
    encoder.read_exact(&mut wire).unwrap();
    encoder.finish();
    encoder.read_to_end(&mut wire).unwrap();
    assert_eq!(encoder.total_out(), wire.len() as u64);
    let (taken, rest) = content.split_at(encoder.total_in() as usize);
    assert!(
        decompress(&wire).unwrap() == taken && !rest.is_empty() && encoder.into_inner() == rest
    );
}
