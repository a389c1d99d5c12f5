//! The command, as a user runs it.

#[path = "../common/mod.rs"]
mod common;
mod folder;

mod basics;
#[cfg(unix)]
mod habits;
#[cfg(unix)]
mod parts;
#[cfg(unix)]
mod recovery;
#[cfg(unix)]
mod safety;
#[cfg(unix)]
mod signals;
#[cfg(unix)]
mod tunnel;
