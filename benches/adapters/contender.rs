//! Each codec's adapters over a loopback connection.

use std::{io, pin::Pin};

use async_compression::tokio::{bufread, write};
use tokio::io::{AsyncRead, AsyncWrite, BufReader};
use tokio::net::{TcpListener, TcpStream};

pub type Sender = Pin<Box<dyn AsyncWrite + Send>>;
pub type Receiver = Pin<Box<dyn AsyncRead + Send>>;

#[derive(Clone, Copy, Debug)]
pub enum Contender {
    Switchback,
    Zstd,
    Gzip,
}

impl Contender {
    pub const ALL: [Self; 3] = [Self::Switchback, Self::Zstd, Self::Gzip];

    pub fn sender(self, socket: TcpStream) -> Sender {
        match self {
            Self::Switchback => Box::pin(switchback::tokio::write::Encoder::new(socket)),
            Self::Zstd => Box::pin(write::ZstdEncoder::new(socket)),
            Self::Gzip => Box::pin(write::GzipEncoder::new(socket)),
        }
    }

    pub fn receiver(self, socket: TcpStream) -> Receiver {
        let source = BufReader::new(socket);
        match self {
            Self::Switchback => Box::pin(switchback::tokio::bufread::Decoder::new(source)),
            Self::Zstd => Box::pin(bufread::ZstdDecoder::new(source)),
            Self::Gzip => Box::pin(bufread::GzipDecoder::new(source)),
        }
    }

    pub async fn connect(self, listener: &TcpListener) -> io::Result<(Sender, Receiver)> {
        let (near, far) = sockets(listener).await?;
        Ok((self.sender(near), self.receiver(far)))
    }
}

pub async fn sockets(listener: &TcpListener) -> io::Result<(TcpStream, TcpStream)> {
    let near = TcpStream::connect(listener.local_addr()?).await?;
    near.set_nodelay(true)?;
    Ok((near, listener.accept().await?.0))
}
