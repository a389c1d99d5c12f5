//! The flags of the tunnel.

use std::num::NonZeroUsize;

const HEADING: &str = "Tunnel (it neither encrypts nor authenticates)";

/// The flags that concern files, and so not a tunnel.
const FOR_FILES: [&str; 13] = [
    "files",
    "mode",
    "stdout",
    "output",
    "rm",
    "recursive",
    "range",
    "recover",
    "threads",
    "part_size",
    "flush_lines",
    "flush_every",
    "flush_idle",
];

#[derive(Debug, clap::Args)]
#[group(skip)]
pub struct TunnelFlags {
    /// Accept TCP connections at this address, and carry them on compressed; with -d, accept
    /// compressed ones and carry them on plain. The defaults are --effort adaptive and --memory 2M
    #[arg(long, value_name = "HOST:PORT", value_parser = address, requires = "to",
        conflicts_with_all = FOR_FILES, help_heading = HEADING)]
    pub listen: Option<String>,
    /// Where to carry them
    #[arg(long, value_name = "HOST:PORT", value_parser = address, requires = "listen",
        conflicts_with_all = FOR_FILES, help_heading = HEADING)]
    pub to: Option<String>,
    /// Refuse connections while so many are open
    #[arg(long, value_name = "N", default_value = "256", requires = "listen", help_heading = HEADING)]
    pub max_connections: NonZeroUsize,
    /// How long open connections may go on after a signal to stop
    #[arg(long, value_name = "SECONDS", default_value = "10", requires = "listen", help_heading = HEADING)]
    pub grace: u32,
}

/// No host is implied, so that nothing listens more widely than was meant.
fn address(text: &str) -> Result<String, &'static str> {
    match text.rsplit_once(':') {
        Some((host, port)) if !host.is_empty() && port.parse::<u16>().is_ok() => Ok(text.into()),
        _ => Err("expected HOST:PORT, such as 127.0.0.1:7000 or [::1]:7000"),
    }
}
