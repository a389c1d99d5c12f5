//! Files that are read by range.

use alloc::{boxed::Box, sync::Arc, vec::Vec};
use core::cell::RefCell;
use core::ops::Range;
use core::pin::pin;
use core::task::{Context, Poll, Waker};
use std::io::{self, Read, Seek, SeekFrom};

/// A file that is read by range, such as an object in a store. It needs no particular runtime.
/// The futures that read from it are `Send` if its own are, which only a concrete type can show.
///
/// ```
/// use std::{io, ops::Range};
///
/// struct Object(Vec<u8>);
///
/// impl switchback::parts::RangeSource for Object {
///     async fn size(&self) -> io::Result<u64> {
///         Ok(self.0.len() as u64)
///     }
///
///     async fn read_range(&self, range: Range<u64>) -> io::Result<Vec<u8>> {
///         Ok(self.0[range.start as usize..range.end as usize].to_vec())
///     }
/// }
/// ```
pub trait RangeSource {
    /// The length of the file.
    fn size(&self) -> impl Future<Output = io::Result<u64>>;

    /// The bytes in `range`, which lies within the file and is not empty.
    fn read_range(&self, range: Range<u64>) -> impl Future<Output = io::Result<Vec<u8>>>;
}

macro_rules! forward {
    ($($pointer:ty),*) => {$(
        impl<T: RangeSource + ?Sized> RangeSource for $pointer {
            fn size(&self) -> impl Future<Output = io::Result<u64>> {
                T::size(self)
            }

            fn read_range(&self, range: Range<u64>) -> impl Future<Output = io::Result<Vec<u8>>> {
                T::read_range(self, range)
            }
        }
    )*};
}
forward!(&T, Box<T>, Arc<T>);

/// A blocking file as a source, so that one search for the index serves both kinds.
pub(super) struct Seekable<R>(pub RefCell<R>);

impl<R: Read + Seek> RangeSource for Seekable<R> {
    async fn size(&self) -> io::Result<u64> {
        self.0.borrow_mut().seek(SeekFrom::End(0))
    }

    async fn read_range(&self, range: Range<u64>) -> io::Result<Vec<u8>> {
        read_range(&mut *self.0.borrow_mut(), range)
    }
}

/// The bytes in `range`, or fewer if the file has shrunk.
pub(super) fn read_range(file: &mut (impl Read + Seek), range: Range<u64>) -> io::Result<Vec<u8>> {
    let len = range.end - range.start;
    let mut bytes = Vec::with_capacity(len as usize);
    file.seek(SeekFrom::Start(range.start))?;
    file.take(len).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The result of work that awaits only a [`Seekable`].
pub(super) fn at_once<T>(work: impl Future<Output = T>) -> T {
    match pin!(work).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(result) => result,
        Poll::Pending => unreachable!("a blocking file is never pending"),
    }
}
