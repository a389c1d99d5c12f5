//! The `Sink` and `Stream` of messages.

use std::io::{self, ErrorKind};
use std::task::Poll;

use bytes::{Bytes, BytesMut};
use futures_util::{SinkExt, StreamExt};
use switchback::codec::{Codec, Messages};
use switchback::{DecodeOptions, Error, Options, compress};
use tokio_util::codec::Encoder;

use crate::common::content;
use crate::faces::{cause, settle};
use crate::mock::Arrival::{self, Data, Failure, Silence};
use crate::mock::{Handle, Mock, Reception, trickle};

fn messages() -> [Bytes; 7] {
    [0, 5, 0, 0, 40_000, 1, 300].map(|len| Bytes::from(content::medley(len, 1)))
}

/// What `Framed` would write, and the trailer.
fn framed(messages: &[Bytes]) -> (BytesMut, Bytes) {
    let (mut codec, mut wire) = (Codec::new(), BytesMut::new());
    messages.iter().for_each(|message| codec.encode(message.clone(), &mut wire).unwrap());
    (wire, codec.finish())
}

/// The messages up to the end, an error or a wait.
fn receive(
    codec: Codec,
    arrivals: impl IntoIterator<Item = Arrival>,
) -> (Vec<Bytes>, Poll<io::Result<()>>) {
    let mut stream = Box::pin(Messages::new(Handle::reading(arrivals).mock(), codec));
    let mut got = Vec::new();
    loop {
        match settle(|cx| stream.poll_next_unpin(cx)) {
            Poll::Ready(Some(Ok(message))) => got.push(message),
            Poll::Ready(Some(Err(error))) => {
                assert!(matches!(settle(|cx| stream.poll_next_unpin(cx)), Poll::Ready(None)));
                return (got, Poll::Ready(Err(error)));
            }
            end => return (got, end.map(|_| Ok(()))),
        }
    }
}

#[tokio::test]
async fn it_writes_what_framed_writes_and_a_trailer_when_closed() {
    let handle = Handle::writing([Reception::Takes(7), Reception::Hiccup]);
    let mut sink = Box::pin(Messages::<Mock>::new(handle.mock(), Codec::new().max_message(40_000)));
    let refusal = cause(sink.feed(vec![0; 40_001].into()).await.unwrap_err());
    assert_eq!(refusal, (ErrorKind::InvalidInput, Error::MessageLimit { limit: 40_000 }));
    for message in messages() {
        sink.feed(message).await.unwrap();
    }
    sink.flush().await.unwrap();
    let (wire, trailer) = framed(&messages());
    assert!(handle.state().written == wire && sink.sent().wire == wire.len() as u64);
    sink.close().await.unwrap();
    assert!(handle.state().written == [&wire[..], &trailer].concat());
    assert_eq!(handle.state().shutdowns, 1);
    assert_eq!(cause(sink.send("more".into()).await.unwrap_err()).1, Error::WriteAfterFinish);
}

#[test]
fn it_hands_out_every_message_before_it_waits() {
    let wire = framed(&messages()).0;
    for arrivals in [trickle(&wire).collect(), vec![Data(wire.to_vec())]] {
        let outcome = receive(Codec::new(), arrivals.into_iter().chain([Silence]));
        assert!(matches!(outcome, (got, Poll::Pending) if got == messages()));
    }
}

#[test]
fn an_error_is_the_last_item_and_follows_the_messages() {
    let wire = framed(&["one".into(), "two".into()]).0.to_vec();
    let failures = [
        (Codec::new(), vec![Data(wire[..wire.len() - 1].into())], 1, ErrorKind::UnexpectedEof),
        (Codec::new().must_finish(), vec![Data(wire.clone())], 2, ErrorKind::UnexpectedEof),
        (Codec::new().max_message(2), vec![Data(wire.clone())], 0, ErrorKind::InvalidData),
        (Codec::new(), vec![Data(wire), Failure(ErrorKind::BrokenPipe)], 2, ErrorKind::BrokenPipe),
    ];
    for (codec, arrivals, count, kind) in failures {
        let (got, Poll::Ready(Err(error))) = receive(codec, arrivals) else { panic!("no error") };
        assert_eq!((got.len(), error.kind()), (count, kind));
    }
}

#[tokio::test]
async fn a_single_stream_leaves_the_rest() {
    let wire = [&compress(b"one")[..], b"the rest"].concat();
    let codec = Codec::with_options(&Options::new(), &DecodeOptions::new().single_stream());
    let mut stream = Messages::new(&wire[..], codec);
    assert_eq!(stream.next().await.unwrap().unwrap(), "one");
    assert!(stream.next().await.is_none());
    assert_eq!(stream.into_parts().1, "the rest");
}
