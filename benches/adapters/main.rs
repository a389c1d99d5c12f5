//! The tokio adapters beside async-compression's, on one thread and loopback TCP:
//! `cargo bench --bench adapters [-- FILE]`. Each line of the file is a message; without one, the
//! messages are generated. It needs `ulimit -n` above 4,100, and Linux for memory and threads.

#[path = "../common/mod.rs"]
mod common;
mod contender;

use std::time::{Duration, Instant};
use std::{env, fs, io};

use common::{Pair, content, megabytes_a_second, percentile, timed};
use contender::{Contender, Receiver, Sender, sockets};
use futures_util::future::try_join_all;
use switchback::Flush;
use tokio::io::{AsyncReadExt, AsyncWriteExt, copy, sink};
use tokio::net::TcpListener;
use tokio::time::sleep;

const BULK: usize = 16_000_000;
const CONNECTIONS: usize = 2000;
/// The connections that memory is averaged over.
const WEIGHED: usize = 100;

/// A figure of this process, in KiB where it is a size.
fn status(field: &str) -> Option<usize> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    status
        .lines()
        .find_map(|line| line.strip_prefix(field))?
        .split_whitespace()
        .next()?
        .parse()
        .ok()
}

async fn pass((sender, receiver): &mut (Sender, Receiver), message: &[u8]) -> io::Result<()> {
    let mut arrived = vec![0; message.len()];
    let send = async { sender.write_all(message).await.and(sender.flush().await) };
    tokio::try_join!(send, receiver.read_exact(&mut arrived))?;
    assert!(arrived == message);
    Ok(())
}

/// zstd allocates outside Rust's allocator, so the process is weighed, with all connections kept.
async fn memory(listener: &TcpListener) -> io::Result<()> {
    let (messages, mut kept) = (content::log(20 * 200, 1), Vec::new());
    for contender in Contender::ALL {
        let before = ["VmData:", "RssAnon:"].map(|field| (field, status(field)));
        for _ in 0..WEIGHED {
            let mut connection = contender.connect(listener).await?;
            for message in messages.chunks(200) {
                pass(&mut connection, message).await?;
            }
            kept.push(connection);
        }
        let each = |(field, before): (_, Option<usize>)| {
            Some(status(field)?.saturating_sub(before?) / WEIGHED)
        };
        if let [Some(heap), Some(resident)] = before.map(each) {
            println!(
                "{contender:?}: after twenty messages a pair holds {heap} KiB, {resident} KiB of it resident"
            );
        }
    }
    Ok(())
}

async fn live(contender: Contender, listener: &TcpListener, messages: &[&[u8]]) -> io::Result<()> {
    let (near, mut far) = sockets(listener).await?;
    let (mut sender, mut discard) = (contender.sender(near), sink());
    let send = async {
        for message in messages {
            sender.write_all(message).await?;
            sender.flush().await?;
        }
        sender.shutdown().await
    };
    let ((), wire) = tokio::try_join!(send, copy(&mut far, &mut discard))?;

    let (mut out, mut back) =
        (contender.connect(listener).await?, contender.connect(listener).await?);
    let mut times = Vec::new();
    for message in messages {
        let start = Instant::now();
        pass(&mut out, message).await?;
        pass(&mut back, message).await?;
        times.push(start.elapsed());
    }
    let (each, median, slow) = (
        wire as f64 / messages.len() as f64,
        percentile(&mut times, 50),
        percentile(&mut times, 99),
    );
    println!(
        "{contender:?}: {each:.1} wire bytes a message; round trip {median:.1?}, 99th percentile {slow:.1?}"
    );
    Ok(())
}

/// Sends `content` in one write, from one task to another.
async fn transfer(
    contender: Contender,
    listener: &TcpListener,
    content: &'static [u8],
) -> io::Result<Duration> {
    let ((mut sender, mut receiver), start) = (contender.connect(listener).await?, Instant::now());
    let sending =
        tokio::spawn(async move { sender.write_all(content).await.and(sender.shutdown().await) });
    let receiving = tokio::spawn(async move { copy(&mut receiver, &mut sink()).await });
    sending.await??;
    assert_eq!(receiving.await??, content.len() as u64);
    Ok(start.elapsed())
}

async fn timer(
    contender: Contender,
    listener: &TcpListener,
    content: &'static [u8],
) -> io::Result<()> {
    let (stop, mut stopped) = tokio::sync::oneshot::channel();
    let ticking = tokio::spawn(async move {
        let mut times = Vec::new();
        while times.is_empty() || stopped.try_recv().is_err() {
            let start = Instant::now();
            sleep(Duration::from_millis(1)).await;
            times.push(start.elapsed());
        }
        times
    });
    let speed = megabytes_a_second(content.len(), transfer(contender, listener, content).await?);
    stop.send(()).expect("the timer runs");
    let mut times = ticking.await?;
    let [median, slow, worst] = [50, 99, 100].map(|percent| percentile(&mut times, percent));
    println!(
        "{contender:?}: {speed:.0} MB/s through both sides; a 1 ms timer takes {median:.1?}, 99th percentile {slow:.1?}, at worst {worst:.1?}"
    );
    Ok(())
}

async fn overhead(listener: &TcpListener, content: &'static [u8]) -> io::Result<()> {
    let (mut bare, mut adapted) = (Duration::MAX, Duration::MAX);
    for _ in 0..9 {
        bare = bare.min(timed(|| Pair::default().pass(content, Flush::Finish)).0);
        adapted = adapted.min(transfer(Contender::Switchback, listener, content).await?);
    }
    println!("adapters over TCP / bare core, in time: {:.3}", adapted.div_duration_f64(bare));
    Ok(())
}

async fn crowd(listener: &TcpListener) -> io::Result<()> {
    let (mut connections, start) = (Vec::new(), Instant::now());
    for _ in 0..CONNECTIONS {
        connections.push(Contender::Switchback.connect(listener).await?);
    }
    let tasks = connections.into_iter().zip(0..).map(|(mut connection, seed)| {
        tokio::spawn(async move {
            for message in content::log(20 * 200, seed).chunks(200) {
                pass(&mut connection, message).await?;
            }
            connection.0.shutdown().await?;
            assert_eq!(connection.1.read(&mut [0]).await?, 0);
            io::Result::Ok(connection)
        })
    });
    let open = try_join_all(tasks).await?.into_iter().collect::<io::Result<Vec<_>>>()?;
    let threads = status("Threads:").map_or("unknown".into(), |count| count.to_string());
    println!(
        "{} connections at once, twenty messages each, all checked in {:.2?}; threads: {threads}",
        open.len(),
        start.elapsed()
    );
    Ok(())
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> io::Result<()> {
    let listener = TcpListener::bind("127.0.0.1:0").await?;
    memory(&listener).await?;
    let path = env::args().skip(1).find(|arg| arg != "--bench");
    let lines = path.map_or_else(|| Ok(content::log(500_000, 2)), fs::read)?;
    let messages: Vec<_> = lines.split_inclusive(|&byte| byte == b'\n').collect();
    for contender in Contender::ALL {
        live(contender, &listener, &messages).await?;
    }
    let bulk = content::log(BULK, 3).leak();
    for contender in Contender::ALL {
        timer(contender, &listener, bulk).await?;
    }
    overhead(&listener, &bulk[..BULK / 4]).await?;
    crowd(&listener).await
}
