//! What a writer of parts puts on the wire.

use std::io::{Cursor, ErrorKind, Write};

use switchback::parts::PartSize;
use switchback::{DecodeOptions, Error, Format, Options, decompress};

use crate::common::{content, drive::segments};
use crate::parts::files::{
    CONTENT, FILE, PART, at, fault, in_parts, parts, pool, quick, read_in_order, writer,
};

#[test]
fn the_wire_depends_on_neither_threads_nor_slices() {
    let (content, options) = (content::medley(20_000, 1), Options::new());
    let expected = in_parts(&content, &options);
    for (threads, slice) in [(1, 1), (2, 1000), (5, 20_000)] {
        let mut writer = writer(Vec::new(), &options).pool(pool(threads));
        content.chunks(slice).for_each(|slice| writer.write_all(slice).unwrap());
        writer.finish().unwrap();
        assert_eq!((writer.total_in(), writer.total_out()), (20_000, expected.len() as u64));
        assert!(writer.into_inner() == expected);
    }
    assert!(decompress(&expected).unwrap() == content);
}

#[test]
fn any_length_round_trips_with_no_empty_part_but_a_lone_one() {
    for (len, count) in [(0, 1), (1, 1), (PART, 1), (PART + 1, 2), (2 * PART, 2)] {
        let file = in_parts(&CONTENT[..len], &quick());
        assert_eq!(parts(&file).len(), count);
        assert_eq!(decompress(&file).unwrap(), CONTENT[..len]);
        assert_eq!(read_in_order(&file, &DecodeOptions::new()), (CONTENT[..len].into(), Ok(())));
    }
}

#[test]
fn parts_end_at_whole_frames_and_where_the_caller_says() {
    let mut writer = writer(Vec::new(), &Options::new().layout("i16x3".parse().unwrap()));
    writer.write_all(&CONTENT[..1500]).unwrap();
    writer.end_part().and_then(|()| writer.end_part()).unwrap();
    writer.write_all(&CONTENT[..6]).unwrap();
    writer.finish().unwrap();
    let ranges: Vec<_> = parts(writer.get_ref()).iter().map(|part| part.content()).collect();
    assert_eq!(ranges, [0..1020, 1020..1500, 1500..1506]);
}

#[test]
fn a_files_header_serves_every_part_however_it_is_sliced() {
    let image = [b"P5 100 30 255\n", &content::of("gray8:100", 3000)[..], b"tail"].concat();
    let (file, mut sliced) =
        (in_parts(&image, &Options::new()), writer(Vec::new(), &Options::new()));
    image.chunks(1).for_each(|byte| sliced.write_all(byte).unwrap());
    sliced.finish().unwrap();
    assert!(sliced.into_inner() == file && decompress(&file).unwrap() == image);
    let parts = parts(&file);
    let ranges: Vec<_> = parts.iter().map(|part| part.content()).collect();
    assert_eq!(ranges, [0..1014, 1014..2014, 2014..3014, 3014..3018]);
    let last_rows = segments(&file[at(parts[2].wire())]);
    assert_eq!(last_rows[0].layout, Some("gray8:100".parse().unwrap()));
}

#[test]
fn no_more_parts_wait_than_the_threads_can_use() {
    let mut writer = writer(Vec::new(), &quick()).pool(pool(2));
    for count in 1..40 {
        writer.write_all(&CONTENT[..PART]).unwrap();
        assert!(count * PART - writer.total_in() as usize <= 4 * PART);
    }
}

#[test]
fn a_thread_of_the_pool_does_not_wait_for_itself() {
    let pool = pool(1);
    let mut writer = writer(Vec::new(), &quick()).pool(pool.clone());
    pool.install(|| writer.write_all(&CONTENT).and_then(|()| writer.finish())).unwrap();
    assert!(writer.into_inner() == *FILE);
}

#[test]
fn a_file_that_was_never_finished_passes_for_whole_with_no_decoder() {
    let mut writer = writer(Vec::new(), &quick());
    writer.write_all(&CONTENT).and_then(|()| writer.flush()).unwrap();
    assert!(matches!(decompress(writer.get_ref()), Err(Error::Truncated { .. })));
    let (content, outcome) = read_in_order(writer.get_ref(), &DecodeOptions::new());
    assert!(content == *CONTENT && outcome.is_err());
}

#[test]
fn errors_stick_and_nothing_follows_the_end() {
    let mut full = writer(Cursor::new([0; 40]), &quick());
    assert_eq!(full.write_all(&CONTENT).unwrap_err().kind(), ErrorKind::WriteZero);
    assert_eq!(full.finish().unwrap_err().kind(), ErrorKind::WriteZero);

    let mut done = writer(Vec::new(), &quick());
    done.write_all(&CONTENT).and_then(|()| done.finish()).and_then(|()| done.finish()).unwrap();
    assert_eq!(fault(done.write(b"more").unwrap_err()), Error::WriteAfterFinish.into());
    assert!(done.into_inner() == *FILE);

    let refusal = writer(Vec::new(), &quick().format(Format::V1)).finish().unwrap_err();
    assert!(matches!(refusal.downcast(), Ok(Error::NotInFormat { .. })));
    assert!(PartSize::new(1023).is_err() && PartSize::new((256 << 20) + 1).is_err());
}
