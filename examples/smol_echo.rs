//! The futures adapters on smol: a client and an echo server in conversation.
//!
//! ```text
//! cargo run --release --features futures --example smol_echo
//! ```

use std::io;

use smol::io::{AsyncBufReadExt, AsyncWriteExt};
use smol::net::{TcpListener, TcpStream};
use switchback::futures::Duplex;

async fn serve(listener: TcpListener) -> io::Result<()> {
    let (mut peer, mut line) = (Duplex::new(listener.accept().await?.0), String::new());
    while peer.read_line(&mut line).await? > 0 {
        peer.write_all(std::mem::take(&mut line).as_bytes()).await?;
        peer.flush().await?;
    }
    peer.close().await
}

fn main() -> io::Result<()> {
    smol::block_on(async {
        let listener = TcpListener::bind("127.0.0.1:0").await?;
        let mut server = Duplex::new(TcpStream::connect(listener.local_addr()?).await?);
        let serving = smol::spawn(serve(listener));
        for count in (1..100).rev() {
            let (line, mut echo) =
                (format!("{count} crates of pears on the quay\n"), String::new());
            server.write_all(line.as_bytes()).await?;
            server.flush().await?;
            server.read_line(&mut echo).await?;
            assert_eq!(echo, line);
        }
        server.close().await?;
        println!(
            "{} bytes went out as {}, and came back",
            server.sent().content,
            server.sent().wire
        );
        serving.await
    })
}
