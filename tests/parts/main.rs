//! Files in parts: writing, reading in order and by range, and recovery.

#[path = "../common/mod.rs"]
mod common;
mod files;

mod damage;
mod reading;
mod recovery;
mod writing;
