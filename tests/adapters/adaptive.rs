//! Changes of effort in the adapters: by their caller, and by their own clock.

use std::io::{self, Read, Write};
use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::Duration;

use bytes::{Bytes, BytesMut};
use futures_util::{FutureExt, SinkExt, StreamExt, stream};
use proptest::prelude::*;
use switchback::codec::{Codec, Messages};
use switchback::{
    DecodeOptions, Effort, Error, Format, Governor, Layout, Level, Options, bufread, chunks,
    compress_with, decompress, futures as f, tokio as t, write,
};
use tokio::io::AsyncWriteExt;
use tokio_util::codec::Encoder as _;

use crate::common::content;
use crate::faces::settle;

/// What a slow link takes for each write.
const DELAY: Duration = Duration::from_millis(4);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Speed {
    #[default]
    Fast,
    Slow,
}

impl Speed {
    fn pass(self) {
        if self == Self::Slow {
            std::thread::sleep(DELAY);
        }
    }
}

/// A transport that keeps the wire. While it is slow, each write waits.
#[derive(Debug, Default)]
struct Link {
    speed: Speed,
    has_said_pending: bool,
    wire: Vec<u8>,
}

impl Write for Link {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.speed.pass();
        Write::write(&mut self.wire, bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

macro_rules! async_write {
    ($bound:path, $close:ident) => {
        impl $bound for Link {
            fn poll_write(
                mut self: Pin<&mut Self>,
                cx: &mut Context<'_>,
                bytes: &[u8],
            ) -> Poll<io::Result<usize>> {
                self.has_said_pending = self.speed == Speed::Slow && !self.has_said_pending;
                if self.has_said_pending {
                    cx.waker().wake_by_ref();
                    return Poll::Pending;
                }
                Poll::Ready(Write::write(&mut *self, bytes))
            }

            fn poll_flush(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
                Poll::Ready(Ok(()))
            }

            fn $close(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
                Poll::Ready(Ok(()))
            }
        }
    };
}
async_write!(tokio::io::AsyncWrite, poll_shutdown);
async_write!(futures_io::AsyncWrite, poll_close);

fn finished<T>(work: impl Future<Output = T>) -> T {
    let mut work = Box::pin(work);
    let Poll::Ready(outcome) = settle(|cx| work.poll_unpin(cx)) else { panic!("it waits") };
    outcome
}

/// `send` moves some content over a link of the given speed, and says at what level. The governor
/// must come down to the lowest, and leave it again. How soon depends on the machine.
fn follows_the_link(mut send: impl FnMut(Speed) -> Level) {
    assert!((0..5000).any(|_| send(Speed::Fast) == Level::MIN), "it does not descend");
    assert!((0..5000).any(|_| send(Speed::Slow) > Level::MIN), "it does not climb");
}

fn adaptive() -> Options {
    Options::new().effort(Effort::Adaptive)
}

/// Pieces that no level shrinks much, so that each makes a write.
fn pieces() -> impl Iterator<Item = Vec<u8>> {
    let noise = content::noise(1 << 22, 1);
    (0..).map(move |count| noise[(count % 256) << 14..][..1 << 14].to_vec())
}

#[test]
fn a_blocking_writer_follows_its_link() {
    let (mut encoder, mut pieces) =
        (write::Encoder::with_options(Link::default(), &adaptive()), pieces());
    let mut content = Vec::new();
    follows_the_link(|speed| {
        let piece = pieces.next().unwrap();
        encoder.get_mut().speed = speed;
        encoder.write_all(&piece).unwrap();
        content.extend(piece);
        encoder.level()
    });
    encoder.finish().unwrap();
    assert!(decompress(&encoder.get_ref().wire).unwrap() == content);
}

#[test]
fn the_async_writers_follow_their_links() {
    let mut pieces = pieces();
    let mut duplex = t::Duplex::with_options(Link::default(), &adaptive(), &DecodeOptions::new());
    follows_the_link(|speed| {
        duplex.get_mut().speed = speed;
        finished(duplex.write_all(&pieces.next().unwrap())).unwrap();
        duplex.level()
    });
    let mut encoder = f::write::Encoder::with_options(Link::default(), &adaptive());
    follows_the_link(|speed| {
        encoder.get_mut().speed = speed;
        let piece = pieces.next().unwrap();
        finished(futures_util::AsyncWriteExt::write_all(&mut encoder, &piece)).unwrap();
        encoder.level()
    });
}

#[test]
fn the_readers_follow_the_pace_of_their_callers() {
    let mut encoder = bufread::Encoder::with_options(io::Cursor::new(Vec::new()), &adaptive());
    let (mut source, mut wire) = (pieces(), [0; 8192]);
    follows_the_link(|speed| {
        while encoder.get_ref().get_ref().len() < encoder.total_in() as usize + (1 << 20) {
            encoder.get_mut().get_mut().extend(source.next().unwrap());
        }
        assert_ne!(encoder.read(&mut wire).unwrap(), 0);
        speed.pass();
        encoder.level()
    });
    let source = stream::iter(pieces().map(|piece| io::Result::Ok(Bytes::from(piece))));
    let mut encoder = chunks::Encoder::with_options(source, &adaptive());
    follows_the_link(|speed| {
        finished(encoder.next()).unwrap().unwrap();
        speed.pass();
        encoder.level()
    });
}

#[test]
fn a_fixed_effort_ends_adaptation_and_bounds_limit_it() {
    let mut encoder = write::Encoder::with_options(Link::default(), &adaptive());
    let mut stays_at = |change: &dyn Fn(&mut write::Encoder<Link>), effort: Effort| {
        change(&mut encoder);
        for piece in pieces().take(200) {
            encoder.write_all(&piece).unwrap();
            assert_eq!(encoder.level().effort(), effort);
        }
    };
    stays_at(&|encoder| encoder.set_effort(Effort::Medium).unwrap(), Effort::Medium);
    let governor = Governor::new().at_least(Effort::Fast).at_most(Effort::Fast);
    stays_at(&|encoder| encoder.set_governor(governor.clone()).unwrap(), Effort::Fast);
    // It is adaptive already, so it keeps its bounds.
    stays_at(&|encoder| encoder.set_effort(Effort::Adaptive).unwrap(), Effort::Fast);
}

#[test]
fn a_new_effort_reaches_the_core_of_every_adapter() {
    let (text, options) = (content::log(3000, 2), Options::new().format(Format::V2));
    let chunk = stream::iter([io::Result::Ok(Bytes::from(text.clone()))]);
    let codec = || Codec::with_options(&options, &DecodeOptions::new());
    macro_rules! fast {
        ($adapter:expr) => {{
            let mut adapter = $adapter;
            assert_eq!(adapter.level().effort(), Effort::Normal);
            adapter.set_effort(Effort::Fast).unwrap();
            assert_eq!(adapter.level().effort(), Effort::Fast);
            adapter
        }};
    }
    let mut wires = [const { Vec::new() }; 5];
    fast!(bufread::Encoder::with_options(&text[..], &options)).read_to_end(&mut wires[0]).unwrap();
    let mut duplex = fast!(t::Duplex::with_options(&mut wires[1], &options, &DecodeOptions::new()));
    finished(duplex.write_all(&text)).and(finished(duplex.flush())).unwrap();
    let chunks = fast!(chunks::Encoder::with_options(chunk, &options)).map(Result::unwrap);
    wires[2] = finished(chunks.collect::<Vec<_>>()).concat();
    finished(fast!(Messages::new(&mut wires[3], codec())).send(text.clone().into())).unwrap();
    let mut framed = BytesMut::new();
    fast!(codec()).encode(text.clone().into(), &mut framed).unwrap();
    wires[4] = framed.into();

    let size = |effort| compress_with(&text, &options.clone().effort(effort)).len();
    for wire in wires {
        assert!(
            wire.len().abs_diff(size(Effort::Fast)) < wire.len().abs_diff(size(Effort::Normal))
        );
    }
}

#[test]
fn a_stream_in_format_1_refuses_the_new_efforts_and_goes_on() {
    let mut encoder = write::Encoder::new(Vec::new());
    encoder.write_all(b"content").unwrap();
    for refusal in [encoder.set_effort(Effort::Adaptive), encoder.set_governor(Governor::new())] {
        assert!(matches!(refusal, Err(Error::NotInFormat { .. })));
    }
    encoder.finish().unwrap();
    assert_eq!(encoder.get_ref(), &compress_with(b"content", &Options::new()));
}

#[derive(Clone, Debug)]
enum Change {
    Effort(Effort),
    Layout(Layout),
    Flush,
}

fn changes() -> impl Strategy<Value = Change> {
    use Effort::{Adaptive, Best, Fast, Medium, Normal};
    let layouts = ["auto", "bytes", "bits", "i16x2", "f64x1", "gray8:37", "bilevel:100"];
    let layouts: Vec<Layout> = layouts.iter().map(|name| name.parse().unwrap()).collect();
    prop_oneof![
        prop::sample::select(vec![Fast, Medium, Normal, Best, Adaptive]).prop_map(Change::Effort),
        prop::sample::select(layouts).prop_map(Change::Layout),
        Just(Change::Flush),
    ]
}

proptest! {
    #![proptest_config(crate::common::seeded(24))]

    #[test]
    fn effort_layout_and_flushes_may_change_at_any_byte(
        steps in prop::collection::vec((changes(), 0..6000usize, 0..12u32), 1..24),
        seed in any::<u64>(),
    ) {
        let content = content::medley(6000 * steps.len(), seed);
        let mut encoder = write::Encoder::with_options(Vec::new(), &adaptive());
        let mut decoder = write::Decoder::new(Vec::new());
        let mut sent = 0;
        for (change, len, shift) in steps {
            encoder.write_all(&content[sent..][..len >> shift])?;
            sent += len >> shift;
            match change {
                Change::Effort(effort) => encoder.set_effort(effort)?,
                Change::Layout(layout) => encoder.set_layout(layout),
                Change::Flush => {
                    encoder.flush()?;
                    decoder.write_all(&std::mem::take(encoder.get_mut()))?;
                    decoder.flush()?;
                    prop_assert!(decoder.get_ref()[..] == content[..sent]);
                }
            }
        }
        encoder.finish()?;
        decoder.write_all(encoder.get_ref())?;
        decoder.finish()?;
        prop_assert!(decoder.get_ref()[..] == content[..sent]);
    }
}
