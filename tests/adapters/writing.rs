//! Encoders and decoders on the write side.

use std::io::{ErrorKind, IoSlice};
use std::task::Poll;

use switchback::{DecodeOptions, Error, compress, decompress};

use crate::common::content::{self, Rng};
use crate::common::drive::{Slices, decode};
use crate::faces::{Call, Kind, cause};
use crate::mock::Handle;
use crate::mock::Reception::{self, Failure, Hiccup, Takes};

const GRUDGING: [Reception; 4] = [Takes(1), Hiccup, Takes(1), Failure(ErrorKind::Interrupted)];

/// The content of what `handle` was given and told to flush.
fn delivered(handle: &Handle) -> Vec<u8> {
    let state = handle.state();
    decode(&state.written[..state.flushed], &DecodeOptions::new(), Slices::Whole).0
}

#[test]
fn a_grudging_transport_loses_and_repeats_nothing() {
    let content = content::medley(60_000, 1);
    let wire = compress(&content);
    let encoders = Kind::ALL.map(|kind| (kind, Handle::writing(GRUDGING)));
    for (kind, handle) in encoders {
        let mut output = kind.write_encoder(&handle);
        assert_eq!(output.call(Call::Write(&[])).unwrap(), 0);
        output.write_all(&content).unwrap();
        output.call(Call::Shutdown).unwrap();
        assert!(handle.state().written == wire, "{kind:?}");
    }
    for kind in Kind::ONE_WAY {
        let handle = Handle::writing(GRUDGING);
        let mut output = kind.write_decoder(&handle, &DecodeOptions::new());
        wire.chunks(7).for_each(|piece| output.write_all(piece).unwrap());
        output.call(Call::Shutdown).unwrap();
        assert!(handle.state().written == content, "{kind:?}");
    }
}

#[test]
fn pending_takes_nothing_and_a_dropped_flush_does_no_harm() {
    for kind in Kind::ALL {
        let handle = Handle::writing([Takes(40), Hiccup, Hiccup]);
        let (mut output, mut rng, mut taken) = (kind.write_encoder(&handle), Rng(2), Vec::new());
        for seed in 0..300 {
            // Each write offers other bytes, so any that a `Pending` took would show.
            let offer = content::noise(rng.below(2000) >> rng.below(8), seed);
            let call = if rng.below(4) == 0 { Call::Flush } else { Call::Write(&offer) };
            match output.poll(call) {
                (Poll::Ready(len), _) => taken.extend(&offer[..len.unwrap()]),
                (Poll::Pending, is_woken) => assert!(is_woken),
            }
        }
        output.call(Call::Flush).unwrap();
        assert!(delivered(&handle) == taken, "{kind:?}");
    }
}

#[test]
fn a_busy_writer_yields_although_its_transport_is_ready() {
    let content = content::log(100_000, 3);
    for kind in Kind::ALL.into_iter().filter(|&kind| kind != Kind::Std) {
        let (mut output, mut pieces) =
            (kind.write_encoder(&Handle::default()), content.chunks(100));
        assert!(
            pieces.any(|piece| matches!(output.poll(Call::Write(piece)), (Poll::Pending, true)))
        );
    }
}

#[test]
fn ending_may_be_repeated_in_any_order_and_writes_one_trailer() {
    let calls = [Call::Flush, Call::Finish, Call::Shutdown];
    for (kind, order) in
        Kind::ALL.into_iter().flat_map(|kind| (0..27).map(move |order| (kind, order)))
    {
        let handle = Handle::writing([Takes(3), Hiccup]);
        let mut output = kind.write_encoder(&handle);
        output.write_all(b"content").unwrap();
        // The first is dropped halfway.
        let _ = output.poll(calls[order % 3]);
        for call in
            [calls[order / 3 % 3], calls[order / 9], Call::Shutdown, Call::Flush, Call::Shutdown]
        {
            output.call(call).unwrap();
        }
        let refusal = cause(output.call(Call::Write(b"more")).unwrap_err());
        assert_eq!(refusal, (ErrorKind::BrokenPipe, Error::WriteAfterFinish));
        let state = handle.state();
        let streams = state.written.windows(3).filter(|bytes| bytes == b"\xF5SB").count();
        assert_eq!((decompress(&state.written).unwrap(), streams), (b"content".to_vec(), 1));
        assert_eq!(state.shutdowns, usize::from(kind != Kind::Std));
    }
}

#[test]
fn finishing_leaves_the_transport_open_and_dropping_writes_nothing() {
    for kind in Kind::ALL {
        let (finished, dropped) = (Handle::default(), Handle::default());
        let mut output = kind.write_encoder(&finished);
        output.write_all(b"content").unwrap();
        output.call(Call::Finish).unwrap();
        let state = finished.state();
        assert_eq!(
            (&state.written[..state.flushed], state.shutdowns),
            (&compress(b"content")[..], 0)
        );
        kind.write_encoder(&dropped).write_all(b"content").unwrap();
        assert_eq!(dropped.state().written, []);
    }
}

#[test]
fn a_failure_of_the_transport_sticks() {
    let failures = [
        (Takes(0), ErrorKind::WriteZero),
        (Failure(ErrorKind::ConnectionReset), ErrorKind::ConnectionReset),
    ];
    for kind in Kind::ALL {
        for (reception, expected) in failures {
            let handle = Handle::writing([reception]);
            let mut output = kind.write_encoder(&handle);
            output.write_all(b"content").unwrap();
            assert_eq!(output.call(Call::Flush).unwrap_err().kind(), expected);
            handle.state().receptions.clear();
            for call in [Call::Write(b"more"), Call::Flush, Call::Shutdown] {
                assert_eq!(output.call(call).unwrap_err().kind(), expected, "{kind:?}, {call:?}");
            }
        }
    }
}

#[test]
fn a_vectored_write_takes_several_slices_in_order() {
    let content = content::log(50_000, 4);
    for kind in Kind::ALL {
        let handle = Handle::writing([Takes(100), Hiccup]);
        let mut output = kind.write_encoder(&handle);
        let mut slices: Vec<_> =
            content.chunks(300).flat_map(|piece| [&[], piece]).map(IoSlice::new).collect();
        let (mut rest, mut calls) = (&mut slices[..], 0);
        while !rest.is_empty() {
            let len = output.call(Call::Vectored(rest)).unwrap();
            IoSlice::advance_slices(&mut rest, len);
            calls += 1;
        }
        output.call(Call::Finish).unwrap();
        assert!(handle.state().written == compress(&content) && calls < 50, "{kind:?}");
    }
}

#[test]
fn a_decoder_delivers_its_data_before_its_error() {
    let wire = compress(b"content");
    let offset = wire.len() as u64;
    let faults = [
        (wire[..wire.len() - 1].to_vec(), Error::Truncated { offset: offset - 1 }),
        ([&wire[..], b"junk"].concat(), Error::TrailingJunk { offset }),
    ];
    for (kind, (input, error)) in
        Kind::ONE_WAY.into_iter().flat_map(|kind| faults.clone().map(|fault| (kind, fault)))
    {
        let handle = Handle::writing(GRUDGING);
        let mut output = kind.write_decoder(&handle, &DecodeOptions::new());
        let outcome = output.write_all(&input).and_then(|()| output.call(Call::Shutdown));
        assert_eq!(cause(outcome.unwrap_err()).1, error);
        assert_eq!(cause(output.call(Call::Shutdown).unwrap_err()).1, error);
        let state = handle.state();
        assert_eq!((&state.written[..state.flushed], state.shutdowns), (&b"content"[..], 0));
    }
}

#[test]
fn a_decoder_of_a_single_stream_takes_no_byte_beyond_it() {
    let wire = compress(b"content");
    for kind in Kind::ONE_WAY {
        let handle = Handle::default();
        let mut output = kind.write_decoder(&handle, &DecodeOptions::new().single_stream());
        assert_eq!(output.call(Call::Write(&wire.repeat(2))).unwrap(), wire.len());
        assert_eq!(cause(output.call(Call::Write(&wire)).unwrap_err()).1, Error::WriteAfterFinish);
        output.call(Call::Finish).unwrap();
        assert_eq!(handle.state().written, b"content");
    }
}
