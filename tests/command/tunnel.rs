//! The tunnel, between a client and a server of the test's own on loopback.

use std::io::{BufRead, BufReader, ErrorKind, Lines, Read, Write};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::process::{Child, ChildStderr, Command};
use std::{thread, time::Duration};

use socket2::SockRef;

use crate::common::content;
use crate::folder::Folder;

const ANY_PORT: &str = "127.0.0.1:0";

/// One end of a tunnel.
struct End {
    child: Child,
    messages: Lines<BufReader<ChildStderr>>,
    address: SocketAddr,
}

impl End {
    fn start(to: SocketAddr, flags: &str) -> Self {
        let mut child = Folder::with(&[]).spawn(&format!("--listen {ANY_PORT} --to {to} {flags}"));
        let mut messages = BufReader::new(child.stderr.take().unwrap()).lines();
        let first = messages.next().unwrap().unwrap();
        let address = first.strip_prefix("switchback: listening on ").expect(&first);
        Self { child, messages, address: address.parse().unwrap() }
    }

    /// The next message that holds `words`.
    fn says(&mut self, words: &str) -> String {
        self.messages.by_ref().map(Result::unwrap).find(|line| line.contains(words)).expect(words)
    }

    fn terminate(&mut self) {
        let script = format!("kill -TERM {}", self.child.id());
        assert!(Command::new("sh").args(["-c", &script]).status().unwrap().success());
        self.says("stopping");
    }
}

impl Drop for End {
    fn drop(&mut self) {
        let _ = self.child.kill().and(self.child.wait());
    }
}

struct Tunnel {
    entrance: End,
    exit: End,
    server: TcpListener,
}

fn patient(socket: TcpStream) -> TcpStream {
    socket.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
    socket
}

impl Tunnel {
    /// The flags are those of the entrance.
    fn start(flags: &str) -> Self {
        let server = TcpListener::bind(ANY_PORT).unwrap();
        let exit = End::start(server.local_addr().unwrap(), "-d");
        Self { entrance: End::start(exit.address, flags), exit, server }
    }

    /// A client's socket, and the server's for it.
    fn connect(&self) -> (TcpStream, TcpStream) {
        let client = TcpStream::connect(self.entrance.address).unwrap();
        (patient(client), patient(self.server.accept().unwrap().0))
    }
}

fn pass(mut from: &TcpStream, mut to: &TcpStream, message: &[u8]) {
    let mut arrived = vec![0; message.len()];
    from.write_all(message).and_then(|()| to.read_exact(&mut arrived)).unwrap();
    assert!(arrived == message);
}

fn rest(mut socket: &TcpStream) -> Result<Vec<u8>, ErrorKind> {
    let mut rest = Vec::new();
    socket.read_to_end(&mut rest).map(|_| rest).map_err(|error| error.kind())
}

/// The tunnel may reset a connection before `connect` has returned.
fn visit(address: SocketAddr, words: &[u8]) -> Result<Vec<u8>, ErrorKind> {
    let mut socket = patient(TcpStream::connect(address).map_err(|error| error.kind())?);
    socket.write_all(words).map_err(|error| error.kind())?;
    rest(&socket)
}

#[test]
fn many_conversations_pass_at_once_and_the_server_may_speak_first() {
    let tunnel = Tunnel::start("");
    let connections: Vec<_> = (0..20).map(|_| tunnel.connect()).collect();
    for round in 0..5 {
        for (seed, (client, server)) in (0..).zip(&connections) {
            pass(server, client, &content::log(100, seed + round));
            pass(client, server, &content::medley(1 + 500 * round as usize, seed));
        }
    }
}

#[test]
fn a_half_close_passes_and_the_bytes_saved_are_reported() {
    let (mut tunnel, log) = (Tunnel::start("-v"), content::log(2_000_000, 1));
    let (mut client, mut server) = tunnel.connect();
    thread::scope(|scope| {
        scope.spawn(|| client.write_all(&log).and(client.shutdown(Shutdown::Write)).unwrap());
        assert!(rest(&server).unwrap() == log);
    });
    server.write_all(b"all of it came").unwrap();
    drop(server);
    assert_eq!(rest(&client).unwrap(), b"all of it came");
    let report = tunnel.entrance.says("2000014 bytes as");
    let saved: usize = report.rsplit(' ').nth(1).unwrap().parse().unwrap();
    assert!(saved > 1_000_000, "{report}");
}

#[test]
fn a_reset_passes_in_either_direction() {
    let tunnel = Tunnel::start("");
    let ((client, server), (other_client, other_server)) = (tunnel.connect(), tunnel.connect());
    for (resetting, peer) in [(client, server), (other_server, other_client)] {
        pass(&resetting, &peer, b"so far, so good");
        SockRef::from(&resetting).set_linger(Some(Duration::ZERO)).unwrap();
        drop(resetting);
        assert_eq!(rest(&peer), Err(ErrorKind::ConnectionReset));
    }
}

#[test]
fn an_end_that_is_killed_does_not_pass_for_the_end_of_the_data() {
    let mut tunnel = Tunnel::start("");
    let (client, server) = tunnel.connect();
    pass(&client, &server, b"half of a file");
    tunnel.entrance.child.kill().unwrap();
    assert_eq!([rest(&client), rest(&server)], [const { Err(ErrorKind::ConnectionReset) }; 2]);
}

#[test]
fn a_stranger_loses_its_own_connection_and_never_reaches_the_server() {
    let mut tunnel = Tunnel::start("");
    let (client, server) = tunnel.connect();
    assert_eq!(visit(tunnel.exit.address, b"GET / HTTP/1.1\r\n"), Err(ErrorKind::ConnectionReset));
    tunnel.exit.says("not a switchback stream");
    pass(&client, &server, b"still here");
    let (client, server) = tunnel.connect();
    pass(&client, &server, b"the next that the server accepts");
}

#[test]
fn an_entrance_says_when_no_exit_answers() {
    let plain = TcpListener::bind(ANY_PORT).unwrap();
    let mut entrance = End::start(plain.local_addr().unwrap(), "");
    let client = patient(TcpStream::connect(entrance.address).unwrap());
    let mut server = plain.accept().unwrap().0;
    server.write_all(b"220 ready\r\n").unwrap();
    assert_eq!(rest(&client), Err(ErrorKind::ConnectionReset));
    entrance.says("not a switchback stream");

    // The port stays the test's own, but no longer listens.
    #[cfg(target_os = "linux")]
    {
        SockRef::from(&plain).shutdown(Shutdown::Both).unwrap();
        assert_eq!(visit(entrance.address, b""), Err(ErrorKind::ConnectionReset));
        entrance.says("cannot connect to");
    }
}

#[test]
fn connections_beyond_the_limit_are_refused() {
    let mut tunnel = Tunnel::start("--max-connections 1 -v");
    let first = tunnel.connect();
    assert_eq!(visit(tunnel.entrance.address, b""), Err(ErrorKind::ConnectionReset));
    tunnel.entrance.says("--max-connections of 1");
    drop(first);
    tunnel.entrance.says("saved");
    let (client, server) = tunnel.connect();
    pass(&client, &server, b"there is room again");
}

#[test]
fn after_a_signal_it_accepts_no_more_and_lets_open_connections_end() {
    let mut tunnel = Tunnel::start("--grace 60");
    let (client, server) = tunnel.connect();
    tunnel.entrance.terminate();
    assert_eq!(visit(tunnel.entrance.address, b""), Err(ErrorKind::ConnectionRefused));
    pass(&client, &server, b"one more thing");
    drop(client);
    assert_eq!(rest(&server), Ok(vec![]));
    drop(server);
    assert!(tunnel.entrance.child.wait().unwrap().success());
}

#[test]
fn the_time_for_that_is_bounded() {
    let mut tunnel = Tunnel::start("--grace 0");
    let (client, server) = tunnel.connect();
    tunnel.entrance.terminate();
    assert_eq!([rest(&client), rest(&server)], [const { Err(ErrorKind::ConnectionReset) }; 2]);
    tunnel.entrance.says("reset after --grace: 1");
    assert!(tunnel.entrance.child.wait().unwrap().success());
}

#[test]
fn it_refuses_what_it_cannot_serve() {
    let (folder, taken) = (Folder::with(&[]), TcpListener::bind(ANY_PORT).unwrap());
    let taken = taken.local_addr().unwrap();
    folder.fail(&format!("--listen {taken} --to {taken}"), 1, "cannot listen");
    folder.fail(&format!("--listen {ANY_PORT}"), 2, "--to");
    folder.fail(&format!("--listen 8080 --to {taken}"), 2, "HOST:PORT");
    folder.fail(&format!("--listen {ANY_PORT} --to {taken} file"), 2, "cannot be used with");
}
