//! Streams of chunks.

use std::io::{self, ErrorKind};
use std::task::Poll;

use bytes::Bytes;
use futures_util::{Stream, StreamExt, stream};
use switchback::chunks::{Decoder, Encoder};
use switchback::{DecodeOptions, Error, Options, compress, decompress};

use crate::common::content;
use crate::faces::{cause, poll_once, settle};

fn source(chunks: &[&[u8]]) -> impl Stream<Item = io::Result<Bytes>> + Unpin + use<> {
    stream::iter(chunks.iter().map(|chunk| Ok(Bytes::copy_from_slice(chunk))).collect::<Vec<_>>())
}

/// The bytes up to the end, an error or a wait.
fn gather(
    chunks: &mut (impl Stream<Item = io::Result<Bytes>> + Unpin),
) -> (Vec<u8>, Poll<io::Result<()>>) {
    let mut all = Vec::new();
    loop {
        match settle(|cx| chunks.poll_next_unpin(cx)) {
            Poll::Ready(Some(Ok(chunk))) => {
                assert!(!chunk.is_empty());
                all.extend(chunk);
            }
            Poll::Ready(last) => return (all, Poll::Ready(last.transpose().map(drop))),
            Poll::Pending => return (all, Poll::Pending),
        }
    }
}

#[test]
fn each_chunk_can_be_decoded_before_the_next_exists() {
    let (sender, mut receiver) = tokio::sync::mpsc::unbounded_channel::<io::Result<Bytes>>();
    let mut both = Decoder::new(Encoder::new(stream::poll_fn(move |cx| receiver.poll_recv(cx))));
    for len in [1, 0, 300, 100_000, 7] {
        let chunk = content::medley(len, 1);
        sender.send(Ok(chunk.clone().into())).unwrap();
        assert!(matches!(gather(&mut both), (got, Poll::Pending) if got == chunk));
    }
    drop(sender);
    assert!(matches!(gather(&mut both), (got, Poll::Ready(Ok(()))) if got.is_empty()));
    assert_eq!((both.total_out(), both.total_in()), (100_308, both.get_ref().total_out()));
}

#[test]
fn an_error_is_the_last_item_and_follows_the_data() {
    let reset = || stream::iter([Err(ErrorKind::ConnectionReset.into()), Ok(Bytes::from("more"))]);
    let mut both = Decoder::new(Encoder::new(source(&[b"hello"]).chain(reset())));
    let (got, Poll::Ready(Err(error))) = gather(&mut both) else { panic!("no error") };
    assert_eq!((&got[..], error.kind()), (&b"hello"[..], ErrorKind::ConnectionReset));
    assert!(matches!(gather(&mut both), (got, Poll::Ready(Ok(()))) if got.is_empty()));

    let wire = compress(b"hello");
    let (cut, offset) = (&wire[..wire.len() - 1], wire.len() as u64);
    let junk = [&wire[..], b"?"].concat();
    for (input, expected) in
        [(cut, Error::Truncated { offset: offset - 1 }), (&junk, Error::TrailingJunk { offset })]
    {
        let (got, Poll::Ready(Err(error))) = gather(&mut Decoder::new(source(&[input]))) else {
            panic!("no error")
        };
        assert_eq!((&got[..], cause(error).1), (&b"hello"[..], expected));
    }
}

#[test]
fn a_single_stream_leaves_the_rest() {
    let first = [&compress(b"one")[..], b"the "].concat();
    let mut decoder =
        Decoder::with_options(source(&[&first, b"rest"]), &DecodeOptions::new().single_stream());
    assert!(matches!(gather(&mut decoder), (got, Poll::Ready(Ok(()))) if got == b"one"));
    let (mut source, unread) = decoder.into_parts();
    assert_eq!([unread.to_vec(), gather(&mut source).0].concat(), b"the rest");
}

#[test]
fn an_encoder_can_finish_and_leave_its_source() {
    let mut encoder = Encoder::new(source(&[b"one"]).chain(stream::pending()));
    let (start, _) = gather(&mut encoder);
    encoder.finish();
    let (end, Poll::Ready(Ok(()))) = gather(&mut encoder) else { panic!("no end") };
    assert_eq!(decompress(&[start, end].concat()).unwrap(), b"one");
}

#[test]
fn endless_empty_chunks_do_not_hold_the_thread() {
    let mut decoder = Decoder::new(stream::repeat_with(|| io::Result::Ok(Bytes::new())));
    assert!(matches!(poll_once(|cx| decoder.poll_next_unpin(cx)), (Poll::Pending, true)));
}

#[test]
fn an_encoder_that_holds_when_idle_writes_the_same_wire_for_any_chunks() {
    let content = content::medley(6000, 2);
    let chunks: Vec<_> = content.chunks(7).collect();
    let mut encoder = Encoder::with_options(source(&chunks), &Options::new().hold_when_idle());
    assert!(gather(&mut encoder).0 == compress(&content));
}
