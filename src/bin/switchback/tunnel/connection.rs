//! One connection through the tunnel.

use std::future::poll_fn;
use std::io::{self, ErrorKind};
use std::pin::Pin;
use std::sync::atomic::AtomicBool;
use std::task::Poll;
use std::time::Duration;

use switchback::adapter::ReadAhead;
use switchback::tokio::{Duplex, bufread, write};
use switchback::{DecodeOptions, Options};
use tokio::io::AsyncBufRead;
use tokio::net::TcpStream;
use tokio::net::tcp::{ReadHalf, WriteHalf};
use tokio::time::timeout;

use super::pump::{self, Broken};
use super::socket;

/// How long the far end may take to accept a connection, and to start its stream.
const PATIENCE: Duration = Duration::from_secs(10);

/// Which end of the tunnel this is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// It accepts plain connections, and makes compressed ones.
    Entrance,
    /// It accepts compressed connections, and makes plain ones.
    Exit,
}

/// Where connections go, and how they are coded.
#[derive(Debug)]
pub struct Route {
    pub end: End,
    pub to: String,
    pub encoding: Options,
    pub decoding: DecodeOptions,
}

/// The bytes of both directions together.
#[derive(Clone, Copy, Debug, Default)]
pub struct Traffic {
    pub content: u64,
    pub wire: u64,
}

type Incoming<'a> = bufread::Decoder<ReadAhead<ReadHalf<'a>>>;
type Outgoing<'a> = write::Encoder<WriteHalf<'a>>;

impl Route {
    /// Carries `accepted` to its end, and notes its bytes. After an error, both sockets are reset.
    pub async fn carry(&self, accepted: TcpStream, traffic: &mut Traffic) -> io::Result<()> {
        socket::prepare(&accepted)?;
        let (mut packed, plain) = match self.end {
            End::Entrance => (self.connect().await?, Some(accepted)),
            End::Exit => (accepted, None),
        };
        socket::shorten_queue(&packed)?;
        let decoding = self.decoding.clone().single_stream();
        let (mut incoming, mut outgoing) =
            Duplex::with_options(&mut packed, &self.encoding, &decoding).split(TcpStream::split);
        let mut plain = match plain {
            Some(plain) => plain,
            None => {
                // A stranger never reaches the server.
                greeting(&mut incoming).await?;
                self.connect().await?
            }
        };
        let outcome = exchange(&mut plain, &mut incoming, &mut outgoing).await;
        traffic.content = outgoing.total_in() + incoming.total_out();
        traffic.wire = outgoing.total_out() + incoming.total_in();
        outcome?;
        socket::close_gently(&plain).and(socket::close_gently(&packed))
    }

    async fn connect(&self) -> io::Result<TcpStream> {
        let connected = timeout(PATIENCE, TcpStream::connect(&self.to)).await;
        let socket = connected.unwrap_or(Err(ErrorKind::TimedOut.into())).map_err(|error| {
            io::Error::new(error.kind(), format!("cannot connect to {}: {error}", self.to))
        })?;
        socket::prepare(&socket).map(|()| socket)
    }
}

/// The first flush sends the header even with no content, so the server may be the first to speak.
async fn exchange(
    plain: &mut TcpStream,
    incoming: &mut Incoming<'_>,
    outgoing: &mut Outgoing<'_>,
) -> io::Result<()> {
    let ((from_plain, to_plain), is_broken) = (plain.split(), AtomicBool::new(false));
    let decoding = async {
        greeting(incoming).await.map_err(Broken::Source)?;
        pump::copy(incoming, to_plain, &is_broken).await
    };
    pump::both(pump::copy(from_plain, outgoing, &is_broken), decoding).await
}

/// Waits until the peer has begun a stream. Anything else fails at its first byte.
async fn greeting(incoming: &mut Incoming<'_>) -> io::Result<()> {
    let begun = poll_fn(|cx| match Pin::new(&mut *incoming).poll_fill_buf(cx).map_ok(drop) {
        Poll::Pending if incoming.total_in() > 0 => Poll::Ready(Ok(())),
        outcome => outcome,
    });
    let silence =
        || io::Error::new(ErrorKind::TimedOut, "the peer does not start a switchback stream");
    timeout(PATIENCE, begun).await.map_err(|_| silence())?
}
