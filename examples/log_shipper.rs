//! A log shipper that flushes on a timer, so that no line waits longer than one period.
//!
//! ```text
//! cargo run --release --example log_shipper
//! ```

use std::{io, time::Duration};

use switchback::tokio::{bufread, write};
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::mpsc;
use tokio::time::{Instant, interval, sleep};

const PERIOD: Duration = Duration::from_millis(20);
const LINES: usize = 5000;

/// A flush with nothing new writes nothing, so the timer can run all the time.
async fn ship(mut lines: mpsc::Receiver<String>, socket: TcpStream) -> io::Result<()> {
    let (mut encoder, mut timer) = (write::Encoder::new(socket), interval(PERIOD));
    loop {
        tokio::select! {
            _ = timer.tick() => encoder.flush().await?,
            line = lines.recv() => match line {
                Some(line) => encoder.write_all(line.as_bytes()).await?,
                None => return encoder.shutdown().await,
            },
        }
    }
}

/// Each line starts with the millisecond at which it was logged.
async fn log(lines: mpsc::Sender<String>, start: Instant) -> io::Result<()> {
    for job in 0..LINES {
        let (now, worker) = (start.elapsed().as_millis(), job * job % 7);
        let line = format!("{now} INFO worker-{worker} finished job {job}\n");
        lines.send(line).await.map_err(io::Error::other)?;
        if job % 50 == 0 {
            sleep(Duration::from_millis(3)).await;
        }
    }
    Ok(())
}

async fn collect(socket: TcpStream, start: Instant) -> io::Result<()> {
    let (mut lines, mut delays) = (bufread::Decoder::new(BufReader::new(socket)).lines(), vec![]);
    while let Some(line) = lines.next_line().await? {
        let logged = line.split(' ').next().unwrap_or_default().parse::<u128>();
        delays.push(start.elapsed().as_millis() - logged.map_err(io::Error::other)?);
    }
    assert_eq!(delays.len(), LINES);
    let (decoder, longest) = (lines.into_inner(), delays.iter().max().unwrap_or(&0));
    println!("{LINES} lines, {} bytes as {}", decoder.total_out(), decoder.total_in());
    println!("with a flush every {PERIOD:?}, the slowest line took {longest} ms");
    Ok(())
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> io::Result<()> {
    let listener = TcpListener::bind("127.0.0.1:0").await?;
    let (near, (far, _)) =
        (TcpStream::connect(listener.local_addr()?).await?, listener.accept().await?);
    near.set_nodelay(true)?;
    let ((sender, receiver), start) = (mpsc::channel(256), Instant::now());
    tokio::try_join!(log(sender, start), ship(receiver, near), collect(far, start)).map(drop)
}
