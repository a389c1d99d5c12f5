//! Files to test on, and ways to read them.

use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::sync::{Arc, LazyLock};

use rayon_core::{ThreadPool, ThreadPoolBuilder};
use switchback::parts::{Index, Part, PartError, PartReader, PartSize, PartWriter, SeekReader};
use switchback::{DecodeOptions, Error, Memory, Model, Options};

pub const PART: usize = 1024;

pub static POOL: LazyLock<Arc<ThreadPool>> = LazyLock::new(|| pool(2));
/// Three parts and a half, which shrink to little, so that a test can afford to damage every byte.
pub static CONTENT: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let byte = |at: usize| if at.is_multiple_of(83) { 1 << (at % 7) } else { 0 };
    (0..7 * PART / 2).map(byte).collect()
});
pub static FILE: LazyLock<Vec<u8>> = LazyLock::new(|| in_parts(&CONTENT, &quick()));

pub fn pool(threads: usize) -> Arc<ThreadPool> {
    Arc::new(ThreadPoolBuilder::new().num_threads(threads).build().unwrap())
}

pub fn quick() -> Options {
    Options::new().memory(Memory::MIN).models([Model::Stored, Model::Runs])
}

pub fn writer<W: Write>(inner: W, options: &Options) -> PartWriter<W> {
    PartWriter::new(inner, options).part_size(PartSize::new(PART as u64).unwrap())
}

pub fn in_parts(content: &[u8], options: &Options) -> Vec<u8> {
    let mut writer = writer(Vec::new(), options);
    writer.write_all(content).and_then(|()| writer.finish()).unwrap();
    writer.into_inner()
}

pub fn parts(file: &[u8]) -> Vec<Part> {
    Index::read(&mut Cursor::new(file)).unwrap().parts().to_vec()
}

pub fn at(range: Range<u64>) -> Range<usize> {
    range.start as usize..range.end as usize
}

pub fn fault(error: io::Error) -> PartError {
    error.downcast().unwrap_or_else(|error| error.downcast::<Error>().unwrap().into())
}

/// Reads from start to end, which must give the same with a pool and without.
pub fn read_in_order(file: &[u8], options: &DecodeOptions) -> (Vec<u8>, Result<(), PartError>) {
    let readers =
        [PartReader::new(file, options), PartReader::new(file, options).pool(POOL.clone())];
    let [alone, pooled] = readers.map(|mut reader| {
        let mut content = Vec::new();
        let outcome = reader.read_to_end(&mut content).map(drop).map_err(fault);
        assert_eq!(reader.read(&mut [0]).map(drop).map_err(fault), outcome, "it must stick");
        (content, outcome)
    });
    assert_eq!(alone.1.is_ok(), pooled.1.is_ok());
    assert!(alone.1.is_err() || alone == pooled);
    pooled
}

pub fn read_range(file: &[u8], range: Range<u64>) -> Result<Vec<u8>, PartError> {
    let mut reader = SeekReader::open(Cursor::new(file), &DecodeOptions::new()).map_err(fault)?;
    reader.seek(SeekFrom::Start(range.start)).unwrap();
    let mut content = Vec::new();
    reader.take(range.end - range.start).read_to_end(&mut content).map_err(fault)?;
    Ok(content)
}
