//! Sends data through the tokio adapters over a loopback TCP connection, checks what arrived, and
//! shows which model took which part.
//!
//! ```text
//! cargo run --release --example loopback [FILE [LAYOUT]]
//! ```

#[path = "../tests/common/content.rs"]
#[allow(dead_code, reason = "the tests use the rest")]
mod content;

use std::{env, error::Error, fs, io};

use switchback::inspect::Inspector;
use switchback::tokio::{bufread, write};
use switchback::{DecodeOptions, Options};
use tokio::io::{AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};

const MOST_LISTED: usize = 20;

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn Error>> {
    let mut args = env::args().skip(1);
    let content = match args.next() {
        Some(path) => fs::read(&path).map_err(|error| format!("{path}: {error}"))?,
        None => content::medley(600_000, 1),
    };
    let options = Options::new().layout(args.next().as_deref().unwrap_or("auto").parse()?);

    let listener = TcpListener::bind("127.0.0.1:0").await?;
    let send = async {
        let socket = TcpStream::connect(listener.local_addr()?).await?;
        let mut encoder = write::Encoder::with_options(socket, &options);
        encoder.write_all(&content).await?;
        encoder.shutdown().await
    };
    let receive = async {
        let (socket, _) = listener.accept().await?;
        let (mut decoder, mut arrived) = (bufread::Decoder::new(BufReader::new(socket)), vec![]);
        decoder.read_to_end(&mut arrived).await?;
        io::Result::Ok((arrived, decoder.total_in()))
    };
    let ((), (arrived, wire_len)) = tokio::try_join!(send, receive)?;
    assert!(arrived == content, "what arrived is not what was sent");
    println!("{} bytes in, {wire_len} bytes on the wire, all arrived", content.len());

    // The wire depends only on the content and the options, so this is the stream that was sent.
    let wire = switchback::compress_with(&content, &options);
    assert_eq!(wire.len() as u64, wire_len);
    let (mut inspector, mut segments) = (Inspector::new(&DecodeOptions::new()), Vec::new());
    inspector.push(&wire, |segment| segments.push(segment))?;
    inspector.finish(|segment| segments.push(segment))?;
    println!("{:>9} {:>9} {:>9}  model", "start", "bytes", "wire");
    for segment in segments.iter().take(MOST_LISTED) {
        let (start, len) = (segment.content.start, segment.content.end - segment.content.start);
        let layout = segment.layout.map(|layout| layout.to_string()).unwrap_or_default();
        println!("{start:>9} {len:>9} {:>9}  {} {layout}", segment.wire_bits / 8, segment.model);
    }
    if segments.len() > MOST_LISTED {
        println!("and {} more segments", segments.len() - MOST_LISTED);
    }
    Ok(())
}
