//! What needs a real runtime: sockets, and tokio's cooperative budget.

use std::future::poll_fn;
use std::io;
use std::pin::{Pin, pin};

use bytes::Bytes;
use futures_util::{TryStreamExt, stream};
use switchback::tokio::{Duplex, bufread, write};
use switchback::{DecodeOptions, Model, Options, chunks, compress};
use tokio::io::{AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::coop::{consume_budget, has_budget_remaining};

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

/// How often `work` yields with the budget spent, which is what makes tokio look at its timers.
async fn cooperative_yields<T>(work: impl Future<Output = io::Result<T>>) -> usize {
    let (mut work, mut yields) = (pin!(work), 0);
    let counted = poll_fn(|cx| {
        let outcome = Pin::new(&mut work).poll(cx);
        yields += usize::from(outcome.is_pending() && !has_budget_remaining());
        outcome
    });
    counted.await.unwrap();
    yields
}

#[tokio::test]
async fn work_is_charged_to_the_budget() {
    // Some tens of milliseconds of work, on transports that never wait.
    let content = content::log(1 << 20, 4);
    let (wire, mut sink) = (compress(&content), Vec::new());
    let chunk = |bytes: &[u8]| stream::iter([io::Result::Ok(Bytes::copy_from_slice(bytes))]);
    let yields = [
        cooperative_yields(write::Encoder::new(Vec::new()).write_all(&content)).await,
        cooperative_yields(write::Decoder::new(Vec::new()).write_all(&wire)).await,
        cooperative_yields(bufread::Encoder::new(&content[..]).read_to_end(&mut sink)).await,
        cooperative_yields(bufread::Decoder::new(&wire[..]).read_to_end(&mut sink)).await,
        cooperative_yields(chunks::Encoder::new(chunk(&content)).try_collect::<Vec<_>>()).await,
        cooperative_yields(chunks::Decoder::new(chunk(&wire)).try_collect::<Vec<_>>()).await,
    ];
    assert!(yields.iter().all(|&count| count >= 20), "{yields:?}");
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
