//! A TCP tunnel whose middle is compressed: client, entrance, exit and an echo server, on loopback.
//!
//! `copy_bidirectional` flushes whenever its source goes idle, so a conversation needs nothing more.
//! The command has a tunnel for real use: see `switchback --listen`.
//!
//! ```text
//! cargo run --release --example tunnel
//! ```

use std::io;
use std::net::SocketAddr;

use switchback::tokio::Duplex;
use switchback::{DecodeOptions, Effort, Options};
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader, copy_bidirectional};
use tokio::net::{TcpListener, TcpStream};

async fn accept(listener: &TcpListener) -> io::Result<TcpStream> {
    let (socket, _) = listener.accept().await?;
    socket.set_nodelay(true).map(|()| socket)
}

async fn connect(address: SocketAddr) -> io::Result<TcpStream> {
    let socket = TcpStream::connect(address).await?;
    socket.set_nodelay(true).map(|()| socket)
}

/// The link chooses the effort.
fn compressed(socket: TcpStream) -> Duplex<TcpStream> {
    Duplex::with_options(socket, &Options::new().effort(Effort::Adaptive), &DecodeOptions::new())
}

/// Takes a plain connection, and carries it on compressed.
async fn entrance(listener: &TcpListener, exit: SocketAddr) -> io::Result<()> {
    let (mut plain, mut packed) = (accept(listener).await?, compressed(connect(exit).await?));
    copy_bidirectional(&mut plain, &mut packed).await?;
    for (way, totals) in [("out", packed.sent()), ("back", packed.received())] {
        println!("{way}: {} bytes as {} in the tunnel", totals.content, totals.wire);
    }
    println!("the entrance ended at effort {}", packed.level());
    Ok(())
}

/// Takes a compressed connection, and carries it on plain.
async fn exit(listener: &TcpListener, server: SocketAddr) -> io::Result<()> {
    let (mut packed, mut plain) = (compressed(accept(listener).await?), connect(server).await?);
    copy_bidirectional(&mut packed, &mut plain).await.map(drop)
}

async fn server(listener: &TcpListener) -> io::Result<()> {
    let (mut from, mut to) = accept(listener).await?.into_split();
    tokio::io::copy(&mut from, &mut to).await.map(drop)
}

/// Waits for each answer before it asks again.
async fn client(entrance: SocketAddr) -> io::Result<()> {
    let (from, mut to) = connect(entrance).await?.into_split();
    let mut answers = BufReader::new(from).lines();
    for id in 0..1000 {
        let request = format!(r#"{{"id":{id},"method":"stock.get","params":[{}]}}"#, id * id % 97);
        to.write_all(format!("{request}\n").as_bytes()).await?;
        assert_eq!(answers.next_line().await?, Some(request));
    }
    to.shutdown().await?;
    assert_eq!(answers.next_line().await?, None);
    Ok(())
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> io::Result<()> {
    let bind = || TcpListener::bind("127.0.0.1:0");
    let (first, second, third) = tokio::try_join!(bind(), bind(), bind())?;
    let addresses = (first.local_addr()?, second.local_addr()?, third.local_addr()?);
    tokio::try_join!(
        client(addresses.0),
        entrance(&first, addresses.1),
        exit(&second, addresses.2),
        server(&third)
    )
    .map(drop)
}
