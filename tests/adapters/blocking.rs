//! The errors of `std::io` that ask for another try.

use std::io::ErrorKind::{Interrupted, TimedOut, WouldBlock};
use std::io::{self, BufReader, Read, Write};

use switchback::{bufread, compress, decompress, write};

use crate::mock::Arrival::{self, Data};
use crate::mock::{Handle, Reception};

/// Reads to the end, and notes each error with the length of what came before it.
fn read_past_errors(mut reader: impl Read) -> (Vec<u8>, Vec<(usize, io::ErrorKind)>) {
    let (mut all, mut errors, mut buf) = (Vec::new(), Vec::new(), [0; 100]);
    while errors.len() < 3 {
        match reader.read(&mut buf) {
            Ok(0) => break,
            Ok(len) => all.extend(&buf[..len]),
            Err(error) => errors.push((all.len(), error.kind())),
        }
    }
    (all, errors)
}

#[test]
fn a_read_passes_them_on_and_may_be_repeated() {
    for kind in [WouldBlock, TimedOut, Interrupted] {
        let halting = |bytes: &[u8]| {
            let (start, end) = bytes.split_at(3);
            Handle::reading([Data(start.into()), Arrival::Failure(kind), Data(end.into())]).mock()
        };
        let decoded = read_past_errors(bufread::Decoder::new(halting(&compress(b"content"))));
        assert_eq!(decoded, (b"content".into(), vec![(0, kind)]));

        let (wire, errors) = read_past_errors(bufread::Encoder::new(halting(b"content")));
        assert_eq!(decompress(&wire).unwrap(), b"content");
        // An idle source is asked again after the flush. A signal is no reason to flush.
        if kind == Interrupted {
            assert_eq!((wire, errors.len()), (compress(b"content"), 1));
        } else {
            assert!(wire != compress(b"content"));
        }
    }
}

#[test]
fn a_write_that_times_out_may_be_repeated() {
    for kind in [WouldBlock, TimedOut] {
        let handle = Handle::writing([Reception::Failure(kind), Reception::Takes(2)]);
        let mut encoder = write::Encoder::new(handle.mock());
        encoder.write_all(b"content").unwrap();
        let errors = std::iter::from_fn(|| encoder.finish().err()).take(100);
        let kinds: Vec<_> = errors.map(|error| error.kind()).collect();
        assert!(!kinds.is_empty() && kinds.iter().all(|&found| found == kind));
        assert_eq!(handle.state().written, compress(b"content"));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_connection_that_the_kernel_gave_up_stays_failed() {
    /// It reports `ETIMEDOUT` once, and then reads as ended.
    struct Dead(Option<i32>);

    impl Read for Dead {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            self.0.take().map_or(Ok(0), |code| Err(io::Error::from_raw_os_error(code)))
        }
    }
    let etimedout = (1..200).find(|&code| io::Error::from_raw_os_error(code).kind() == TimedOut);
    let (wire, errors) = read_past_errors(bufread::Encoder::new(BufReader::new(Dead(etimedout))));
    assert_eq!(errors, [(wire.len(), TimedOut); 3]);
}
