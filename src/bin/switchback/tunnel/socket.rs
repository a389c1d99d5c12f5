//! How the tunnel's sockets are set up.

use std::io;
use std::time::Duration;

use socket2::{SockRef, TcpKeepalive};
use tokio::net::TcpStream;

/// A peer that has vanished would keep its place among the connections for ever. The kernel starts
/// to ask after it once it has been silent for this long.
const KEEPALIVE: Duration = Duration::from_secs(60);

/// Until [`close_gently`], closing the socket resets it, however the process ends. So the peer
/// cannot mistake a broken connection for the end of the data.
pub fn prepare(socket: &TcpStream) -> io::Result<()> {
    socket.set_nodelay(true)?;
    let socket = SockRef::from(socket);
    socket.set_tcp_keepalive(&TcpKeepalive::new().with_time(KEEPALIVE))?;
    socket.set_linger(Some(Duration::ZERO))
}

pub fn close_gently(socket: &TcpStream) -> io::Result<()> {
    SockRef::from(socket).set_linger(None)
}

/// Makes writes wait as soon as the link is behind, which is how the governor feels it. Only unsent
/// bytes are limited, so a long link can still be filled.
#[cfg(any(target_os = "linux", target_os = "android"))]
pub fn shorten_queue(socket: &TcpStream) -> io::Result<()> {
    /// As much as a pipe holds: some milliseconds of a fast link.
    const UNSENT: u32 = 64 << 10;
    SockRef::from(socket).set_tcp_notsent_lowat(UNSENT)
}

/// Makes writes wait soon after the link is behind, which is how the governor feels it.
#[cfg(not(any(target_os = "linux", target_os = "android")))]
pub fn shorten_queue(socket: &TcpStream) -> io::Result<()> {
    /// This holds the bytes in flight too: 100 Mbit/s over a round trip of 20 ms.
    const SEND_BUFFER: usize = 256 << 10;
    SockRef::from(socket).set_send_buffer_size(SEND_BUFFER)
}
