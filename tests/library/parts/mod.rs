//! Files in parts: writing, reading in order and by range, and recovery.

mod files;

mod damage;
mod reading;
mod recovery;
mod writing;
