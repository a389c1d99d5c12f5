//! Accepting connections, reporting on them, and stopping.

use std::io;
use std::net::SocketAddr;
use std::num::NonZeroUsize;
use std::sync::Arc;
use std::time::Duration;

use tokio::net::{TcpListener, TcpStream};
use tokio::sync::oneshot;
use tokio::task::{JoinError, JoinSet};
use tokio::time::{sleep, timeout};

use super::connection::{Route, Traffic};
use super::socket;
use crate::console::Console;
use crate::failure::Failure;
use crate::signals::FinishFirst;

/// The pause after a failure to accept. For want of descriptors, it would fail again at once.
const ACCEPT_PAUSE: Duration = Duration::from_millis(100);
/// What the process may take to end once the connections have had their time.
const TIME_TO_END: Duration = Duration::from_secs(2);

/// The settings of one end of a tunnel.
#[derive(Debug)]
pub struct Tunnel {
    pub listen: String,
    pub route: Route,
    pub max_connections: NonZeroUsize,
    /// How long open connections may go on after a signal.
    pub grace: Duration,
    pub verbosity: Verbosity,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verbosity {
    /// It reports the connections that fail,
    Failures,
    /// and where it listens and when it stops,
    Events,
    /// and the bytes of every connection.
    Traffic,
}

/// How a connection ended.
struct Report {
    peer: SocketAddr,
    traffic: Traffic,
    outcome: io::Result<()>,
}

struct Server<'a> {
    route: Arc<Route>,
    max_connections: usize,
    verbosity: Verbosity,
    console: &'a Console,
    connections: JoinSet<Report>,
    total: Traffic,
}

/// Serves until a signal comes. A connection that fails is reported, and is no failure of the run.
pub fn run(tunnel: Tunnel, console: &Console) -> Result<(), Failure> {
    let Tunnel { listen, route, max_connections, grace, verbosity } = tunnel;
    let failure = |error| Failure::new(&listen, format_args!("cannot listen: {error}"));
    let (stop, stopped) = oneshot::channel();
    let _finish_first = FinishFirst::within(grace.saturating_add(TIME_TO_END), move || {
        let _ = stop.send(());
    });
    let runtime = tokio::runtime::Runtime::new().map_err(failure)?;
    let outcome = runtime.block_on(async {
        let listener = TcpListener::bind(&listen).await?;
        let mut server = Server {
            route: Arc::new(route),
            max_connections: max_connections.get(),
            verbosity,
            console,
            connections: JoinSet::new(),
            total: Traffic::default(),
        };
        server.say(Verbosity::Events, format_args!("listening on {}", listener.local_addr()?));
        tokio::select! {
            () = server.serve(listener) => {}
            _ = stopped => {}
        }
        server.stop(grace).await;
        Ok(())
    });
    // A name that is still being looked up must not hold the process.
    runtime.shutdown_background();
    outcome.map_err(failure)
}

impl Server<'_> {
    async fn serve(&mut self, listener: TcpListener) {
        loop {
            tokio::select! {
                biased;
                Some(report) = self.connections.join_next() => self.report(report),
                accepted = listener.accept() => match accepted {
                    Ok((socket, peer)) => self.admit(socket, peer),
                    Err(error) => {
                        self.say(Verbosity::Failures, format_args!("cannot accept: {error}"));
                        sleep(ACCEPT_PAUSE).await;
                    }
                },
            }
        }
    }

    fn admit(&mut self, socket: TcpStream, peer: SocketAddr) {
        let open = self.connections.len();
        if open >= self.max_connections {
            // It is closed either way; this makes that a reset.
            let _ = socket::prepare(&socket);
            let cause = format_args!("{peer}: refused at the --max-connections of {open}");
            return self.say(Verbosity::Failures, cause);
        }
        let route = self.route.clone();
        self.connections.spawn(async move {
            let mut traffic = Traffic::default();
            let outcome = route.carry(socket, &mut traffic).await;
            Report { peer, traffic, outcome }
        });
    }

    async fn stop(&mut self, grace: Duration) {
        let open = self.connections.len();
        self.say(Verbosity::Events, format_args!("stopping; connections still open: {open}"));
        let ended = timeout(grace, async {
            while let Some(report) = self.connections.join_next().await {
                self.report(report);
            }
        });
        if ended.await.is_err() {
            let open = self.connections.len();
            self.connections.shutdown().await;
            self.say(Verbosity::Failures, format_args!("connections reset after --grace: {open}"));
        }
        self.say(Verbosity::Traffic, format_args!("in all: {}", saving(self.total)));
    }

    fn report(&mut self, report: Result<Report, JoinError>) {
        let Report { peer, traffic, outcome } = match report {
            Ok(report) => report,
            Err(error) => return self.say(Verbosity::Failures, error),
        };
        self.total.content += traffic.content;
        self.total.wire += traffic.wire;
        if let Err(error) = outcome {
            self.say(Verbosity::Failures, Failure::reading(peer, error));
        }
        self.say(Verbosity::Traffic, format_args!("{peer}: {}", saving(traffic)));
    }

    fn say(&self, least: Verbosity, line: impl std::fmt::Display) {
        if self.verbosity >= least {
            self.console.say(format_args!("switchback: {line}"));
        }
    }
}

fn saving(Traffic { content, wire }: Traffic) -> String {
    let saved = i128::from(content) - i128::from(wire);
    format!("{content} bytes as {wire} in the tunnel, {saved} saved")
}
