//! The sans-io core in loops written by hand, over a blocking socket and buffers of 64 bytes.
//!
//! ```text
//! cargo run --release --example sans_io
//! ```

use std::io::{self, Read, Write};
use std::net::{TcpListener, TcpStream};

use switchback::{Decoder, Encoder, Flush, Stop};

const BUFFER: usize = 64;

fn send(
    encoder: &mut Encoder,
    mut input: &[u8],
    then: Flush,
    socket: &mut TcpStream,
) -> io::Result<()> {
    let mut output = [0; BUFFER];
    loop {
        let progress = encoder.encode(input, &mut output, then)?;
        input = &input[progress.consumed..];
        socket.write_all(&output[..progress.produced])?;
        match progress.stop {
            // After `Yield`, an event loop would first let other work run.
            Stop::NeedsRoom | Stop::Yield => {}
            Stop::NeedsInput | Stop::Flushed | Stop::Finished => return Ok(()),
        }
    }
}

/// The decoder reports each flush, so flushes can frame messages.
fn receive(mut socket: TcpStream) -> io::Result<Vec<Vec<u8>>> {
    let (mut decoder, mut messages, mut message) = (Decoder::new(), Vec::new(), Vec::new());
    let (mut input, mut unread, mut output) = ([0; BUFFER], 0..0, [0; BUFFER]);
    loop {
        let progress = decoder.decode(&input[unread.clone()], &mut output)?;
        unread.start += progress.consumed;
        message.extend_from_slice(&output[..progress.produced]);
        match progress.stop {
            Stop::NeedsRoom | Stop::Yield | Stop::Finished => {}
            Stop::Flushed => messages.push(std::mem::take(&mut message)),
            Stop::NeedsInput => {
                unread = 0..socket.read(&mut input)?;
                if unread.is_empty() {
                    decoder.end_of_input()?;
                    return Ok(messages);
                }
            }
        }
    }
}

fn main() -> io::Result<()> {
    let listener = TcpListener::bind("127.0.0.1:0")?;
    let mut socket = TcpStream::connect(listener.local_addr()?)?;
    let receiver = std::thread::spawn(move || receive(listener.accept()?.0));

    let messages: Vec<_> =
        (0..500).map(|step| format!("move x={} y={}", step / 3, step % 40).into_bytes()).collect();
    let mut encoder = Encoder::new();
    for message in &messages {
        send(&mut encoder, message, Flush::Sync, &mut socket)?;
    }
    send(&mut encoder, &[], Flush::Finish, &mut socket)?;
    drop(socket);

    assert!(receiver.join().expect("the receiver does not panic")? == messages);
    println!(
        "{} messages, {} bytes as {}",
        messages.len(),
        encoder.total_in(),
        encoder.total_out()
    );
    Ok(())
}
