//! What needs a real runtime: sockets, timers, and tokio's cooperative budget.

use std::future::poll_fn;
use std::io;
use std::pin::Pin;
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use bytes::Bytes;
use futures_util::{FutureExt, SinkExt, TryFutureExt, TryStreamExt, future::join_all, stream};
use switchback::codec::{Codec, Messages};
use switchback::tokio::{Duplex, bufread, write};
use switchback::{DecodeOptions, Model, Options, chunks, compress};
use tokio::io::{AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::coop::consume_budget;
use tokio::time::{Sleep, sleep};

use crate::common::{content, drive};

async fn sockets() -> io::Result<(TcpStream, TcpStream)> {
    let listener = TcpListener::bind("127.0.0.1:0").await?;
    Ok((TcpStream::connect(listener.local_addr()?).await?, listener.accept().await?.0))
}

#[tokio::test]
async fn split_halves_echo_over_tcp() -> io::Result<()> {
    let (content, (near, far)) = (content::medley(300_000, 1), sockets().await?);
    let echo = tokio::spawn(async move {
        let (mut incoming, mut outgoing) = Duplex::new(far).split(TcpStream::into_split);
        tokio::io::copy_buf(&mut incoming, &mut outgoing).await?;
        outgoing.shutdown().await
    });
    // The split comes in mid-stream, with bytes read ahead.
    let (mut near, mut echoed) = (Duplex::new(near), vec![0; 10]);
    near.write_all(&content[..1000]).await?;
    near.flush().await?;
    near.read_exact(&mut echoed).await?;
    let (mut incoming, mut outgoing) = near.split(tokio::io::split);
    let send = async {
        outgoing.write_all(&content[1000..]).await?;
        outgoing.shutdown().await
    };
    tokio::try_join!(send, incoming.read_to_end(&mut echoed))?;
    assert!(echoed == content);
    echo.await?
}

#[tokio::test]
async fn a_connection_can_go_on_uncompressed() -> io::Result<()> {
    let (near, far) = sockets().await?;
    let (mut near, stereo) = (Duplex::new(near), "i16x2".parse().unwrap());
    near.set_layout(stereo);
    near.write_all(&content::typical(stereo, 2000, 2)).await?;
    near.finish().await?;
    let sent = near.sent();
    near.into_inner().write_all(b"plain").await?;

    let mut far = Duplex::with_options(far, &Options::new(), &DecodeOptions::new().single_stream());
    assert_eq!(far.read_to_end(&mut Vec::new()).await?, 2000);
    assert_eq!(far.received(), sent);
    let (mut socket, mut rest) = far.into_parts();
    socket.read_to_end(&mut rest).await?;
    assert_eq!(rest, b"plain");
    Ok(())
}

#[tokio::test]
async fn the_other_direction_passes_through() -> io::Result<()> {
    let (near, far) = sockets().await?;
    let (mut near, mut far) =
        (write::Encoder::new(near), bufread::Decoder::new(BufReader::new(far)));
    far.write_u32(7).await?;
    assert_eq!(near.read_u32().await?, 7);
    Ok(())
}

#[tokio::test]
async fn a_new_layout_reaches_the_core() -> io::Result<()> {
    let mut encoder = write::Encoder::new(Vec::new());
    encoder.set_layout("gray8:50".parse().unwrap());
    encoder.write_all(&content::log(100, 3)).await?;
    encoder.shutdown().await?;
    assert_eq!((encoder.total_in(), encoder.total_out()), (100, encoder.get_ref().len() as u64));
    assert_eq!(drive::segments(encoder.get_ref())[0].model, Model::Gray);
    Ok(())
}

type Job<'a> = Pin<Box<dyn Future<Output = io::Result<()>> + 'a>>;

/// Every adapter at work on `content` or its `wire`, over transports that never wait.
fn jobs<'a>(content: &'a [u8], wire: &'a [u8]) -> Vec<Job<'a>> {
    fn job<'a, T: 'a>(work: impl Future<Output = io::Result<T>> + 'a) -> Job<'a> {
        Box::pin(work.map_ok(drop))
    }
    let chunk = |bytes: &[u8]| stream::iter([io::Result::Ok(Bytes::copy_from_slice(bytes))]);
    let duplex = move || Duplex::new(tokio::io::join(wire, Vec::new()));
    vec![
        job(async { write::Encoder::new(Vec::new()).write_all(content).await }),
        job(async { write::Decoder::new(Vec::new()).write_all(wire).await }),
        job(async move { bufread::Encoder::new(content).read_to_end(&mut Vec::new()).await }),
        job(async move { bufread::Decoder::new(wire).read_to_end(&mut Vec::new()).await }),
        job(async move { duplex().write_all(content).await }),
        job(async move { duplex().read_to_end(&mut Vec::new()).await }),
        job(async { Messages::new(Vec::new(), Codec::new()).send(content.to_vec().into()).await }),
        job(Messages::new(wire, Codec::new()).try_collect::<Vec<_>>()),
        job(chunks::Encoder::new(chunk(content)).try_collect::<Vec<_>>()),
        job(chunks::Decoder::new(chunk(wire)).try_collect::<Vec<_>>()),
    ]
}

/// Content for some dozens of turns, and its wire.
fn long_log() -> (Vec<u8>, Vec<u8>) {
    let content = content::log(1 << 19, 4);
    let wire = compress(&content);
    (content, wire)
}

/// A timer that is due, and that fires once tokio looks at its timers.
fn due_timer() -> Pin<Box<Sleep>> {
    let mut timer = Box::pin(sleep(Duration::from_millis(1)));
    // The first poll enters it in the wheel.
    let _ = timer.as_mut().poll(&mut Context::from_waker(Waker::noop()));
    std::thread::sleep(Duration::from_millis(3));
    timer
}

/// `job`, failing if it takes more than the few turns that tokio needs to fire a timer.
fn briefly(mut job: Job<'_>) -> impl Future<Output = ()> {
    let mut turns = 0;
    poll_fn(move |cx| {
        turns += 1;
        assert!(turns <= 3 && job.as_mut().poll(cx).is_pending(), "the timer was starved");
        Poll::Pending
    })
}

#[tokio::test]
async fn a_busy_adapter_lets_a_later_branch_of_its_select_run() {
    let (content, wire) = long_log();
    for job in jobs(&content, &wire) {
        let timer = due_timer();
        tokio::select! {
            biased;
            () = briefly(job) => {}
            () = timer => {}
        }
    }
}

#[tokio::test]
async fn all_adapters_together_let_the_last_branch_of_their_join_run() {
    let (content, wire) = long_log();
    let busy = join_all(jobs(&content, &wire).into_iter().map(briefly)).map(Ok);
    assert_eq!(tokio::try_join!(biased; busy, due_timer().map(Err::<(), ()>)), Err(()));
}

#[tokio::test]
async fn a_busy_adapter_lets_the_timer_of_another_task_fire() {
    let (content, wire) = long_log();
    for job in jobs(&content, &wire) {
        let other = tokio::spawn(due_timer());
        tokio::select! {
            biased;
            _ = other => {}
            () = briefly(job) => {}
        }
    }
}

#[tokio::test]
async fn a_task_that_uses_many_short_lived_adapters_yields() {
    let other = tokio::spawn(async {});
    for _ in 0..200 {
        write::Encoder::new(Vec::new()).write_all(b"short").await.unwrap();
    }
    assert!(other.is_finished());
}

#[tokio::test]
async fn a_spent_budget_is_not_idleness() -> io::Result<()> {
    let content = content::log(40_000, 5);
    let (mut sender, receiver) = tokio::io::duplex(content.len());
    sender.write_all(&content).await?;
    drop(sender);
    // Each small read of the pipe takes a unit of the budget, and so does the caller.
    let mut encoder = bufread::Encoder::new(BufReader::with_capacity(16, receiver));
    let mut wire = Vec::new();
    while encoder.read_buf(&mut wire).await? > 0 {
        consume_budget().await;
    }
    assert!(wire == compress(&content));
    Ok(())
}
