//! The index, the headers of parts, and recovery.
#![no_main]

use std::io::{Cursor, Read, Write};
use std::sync::LazyLock;

use switchback::parts::{Index, PartReader, PartSize, PartWriter, Recovered, Recovery, SeekReader};
use switchback::{DecodeOptions, Effort, Memory, Options};
use switchback_fuzz::content;

static CONTENT: LazyLock<Vec<u8>> = LazyLock::new(|| content::log(3500, 1));
static FILE: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let options = Options::new().effort(Effort::Fast).memory(Memory::MIN);
    let mut writer = PartWriter::new(Vec::new(), &options).part_size(PartSize::new(1024).unwrap());
    writer.write_all(&CONTENT).and_then(|()| writer.finish()).unwrap();
    writer.into_inner()
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    read_every_way(bytes);

    // Any index behind sound parts gives their content or an error. Its checksum is mended, or
    // nothing would get past it.
    let mut file = FILE.clone();
    let index = Index::read(&mut Cursor::new(&file)).unwrap();
    let record = &mut file[index.parts().last().unwrap().wire().end as usize..];
    record.iter_mut().zip(bytes).for_each(|(byte, change)| *byte ^= change);
    let (body, crc) = record.split_last_chunk_mut().unwrap();
    *crc = crc32fast::hash(body).to_le_bytes();
    for (content, is_whole) in read_every_way(&file) {
        assert!(CONTENT.starts_with(&content) && (!is_whole || content == *CONTENT));
    }
});

/// What each reader gives, and whether it finds no fault.
fn read_every_way(file: &[u8]) -> [(Vec<u8>, bool); 3] {
    let options = DecodeOptions::new().memory_limit(Memory::MIN).max_output(20_000).verified();
    let [mut in_order, mut by_index, mut recovered] = [const { (Vec::new(), true) }; 3];
    in_order.1 = PartReader::new(file, &options).read_to_end(&mut in_order.0).is_ok();
    let reader = SeekReader::open(Cursor::new(file), &options);
    by_index.1 = reader.and_then(|mut reader| reader.read_to_end(&mut by_index.0)).is_ok();
    for found in Recovery::new(file, &options) {
        match found {
            Ok(Recovered::Checked(content)) => recovered.0.extend(content),
            _ => recovered.1 = false,
        }
    }
    [in_order, by_index, recovered]
}
