//! Packets: any order, bounded size, no allocation, and any bytes at all.

use std::sync::LazyLock;

use crate::common::cases::PROFILE;
use crate::common::content::{Rng, log, medley, noise};
use crate::common::protocol::readings;
use allocation_counter::measure;
use switchback::packet::{Checksum, Packer, PacketError};
use switchback::train::{ProfileError, Trainer};
use switchback::{DecodeOptions, Effort, Format, Options, Profile};

const EFFORTS: [Effort; 2] = [Effort::Fast, Effort::Normal];

fn trained(add: fn(&mut Trainer, &[u8])) -> Profile {
    let mut trainer = Trainer::new().classes(1).unwrap();
    readings(600, 1).iter().for_each(|message| add(&mut trainer, message));
    trainer.train().unwrap()
}

static JOINED: LazyLock<Profile> = LazyLock::new(|| trained(Trainer::add));
static OF_MESSAGES: LazyLock<Profile> = LazyLock::new(|| trained(Trainer::add_message));

/// A packer for each effort, with a profile of either version and with the first release's.
fn packers() -> impl Iterator<Item = Packer> {
    let profiles = [&JOINED, &OF_MESSAGES, &PROFILE].map(|profile| Packer::new((*profile).clone()));
    profiles.into_iter().flat_map(|packer| EFFORTS.map(|effort| packer.clone().effort(effort)))
}

fn pack(packer: &mut Packer, message: &[u8]) -> Vec<u8> {
    let mut packet = Vec::new();
    packer.pack(message, &mut packet).unwrap();
    packet
}

/// Checks on the way that what the vector held is kept, and that an error adds nothing.
fn unpack(packer: &mut Packer, packet: &[u8]) -> Result<Vec<u8>, PacketError> {
    let mut message = b"earlier".to_vec();
    let outcome = packer.unpack(packet, &mut message);
    assert!(message.starts_with(b"earlier") && (outcome.is_ok() || message == b"earlier"));
    outcome.map(|()| message.split_off(b"earlier".len()))
}

fn all_kinds() -> Vec<Vec<u8>> {
    let lengths = (0..70).chain([255, 256, 257, 3000]);
    let kinds = |len| [noise(len, 2), log(len, 3), vec![0; len], vec![u8::MAX; len]];
    let long = [medley(40_000, 4), b"ab".repeat(40_000), readings(50, 5).concat()];
    lengths.flat_map(kinds).chain(long).chain(readings(30, 6)).collect()
}

#[test]
fn any_message_comes_back_in_any_order_and_grows_by_one_byte_at_most() {
    let messages = all_kinds();
    for (packer, checksum) in
        packers().zip([Checksum::None, Checksum::Crc32, Checksum::None].iter().cycle())
    {
        let mut sender = packer.checksum(*checksum);
        let packets: Vec<_> = messages.iter().map(|message| pack(&mut sender, message)).collect();
        let mut receiver = Packer::new(sender.profile().clone()).checksum(*checksum);
        for (message, packet) in messages.iter().zip(&packets).rev() {
            let overhead = if *checksum == Checksum::None { 1 } else { 5 };
            assert!((1..=message.len() + overhead).contains(&packet.len()), "{sender:?}");
            assert_eq!(sender.wire_bound(message.len()), message.len() + overhead);
            assert!(unpack(&mut receiver, packet).as_ref() == Ok(message), "{sender:?}");
            assert!(pack(&mut sender, message) == *packet, "{sender:?} remembers something");
        }
    }
}

#[test]
fn packing_appends() {
    for mut packer in packers() {
        for message in all_kinds().iter().step_by(7) {
            let mut packet = vec![u8::MAX; 3];
            packer.pack(message, &mut packet).unwrap();
            assert!(packet == [&[u8::MAX; 3], &pack(&mut packer, message)[..]].concat());
        }
    }
}

#[test]
fn a_typical_message_takes_a_few_bytes() {
    let messages = &readings(1200, 7)[600..];
    let bits = |profile: &Profile| {
        let mut packer = Packer::new(profile.clone());
        8 * messages.iter().map(|it| pack(&mut packer, it).len()).sum::<usize>() / messages.len()
    };
    // The type, the counter and the value take some 25 bits of a message of 55 bytes.
    let (joined, of_messages) = (bits(&JOINED), bits(&OF_MESSAGES));
    assert!(joined < 80 && of_messages < joined * 3 / 4, "{joined} and {of_messages}");
}

#[test]
fn a_packer_copies_no_profile_and_allocates_nothing_once_warm() {
    let messages = readings(100, 8);
    for packer in packers() {
        let (mut packet, mut message) = (Vec::with_capacity(1000), Vec::with_capacity(1000));
        let mut pass = |packer: &mut Packer| {
            for sent in &messages {
                packet.clear();
                message.clear();
                packer.pack(sent, &mut packet).unwrap();
                packer.unpack(&packet, &mut message).unwrap();
            }
        };
        let mut warm = None;
        let first = measure(|| pass(warm.insert(packer.clone())));
        assert!(first.bytes_max < 32 << 10, "{first:?} for {packer:?}");
        assert_eq!(measure(|| pass(warm.as_mut().unwrap())).count_total, 0, "{packer:?}");
    }
}

#[test]
fn a_packer_moves_between_threads() {
    let mut packer = Packer::new(JOINED.clone());
    let packet = pack(&mut packer, b"state=nominal");
    let message = std::thread::spawn(move || unpack(&mut packer, &packet)).join().unwrap();
    assert_eq!(message.unwrap(), b"state=nominal");
}

#[test]
fn the_limit_holds_both_ways() {
    for packer in packers() {
        for message in [vec![7; 5000], noise(5000, 9), log(5000, 10)] {
            let (mut exact, mut short) =
                (packer.clone().max_message(5000), packer.clone().max_message(4999));
            let packet = pack(&mut exact, &message);
            assert!(unpack(&mut exact, &packet) == Ok(message.clone()));
            let mut nothing = Vec::new();
            let errors =
                [unpack(&mut short, &packet).err(), short.pack(&message, &mut nothing).err()];
            for error in errors {
                assert!(
                    matches!(error, Some(PacketError::MessageLimit { limit: 4999, .. })),
                    "{error:?}"
                );
            }
            assert!(nothing.is_empty());
        }
    }
}

#[test]
fn any_bytes_give_an_error_or_a_bounded_message() {
    let mut rng = Rng(11);
    for limit in [0, 300, usize::MAX] {
        for mut packer in packers().map(|packer| packer.max_message(limit)) {
            assert!(matches!(unpack(&mut packer, &[]), Err(PacketError::Damaged { .. })));
            for first in 0..=u8::MAX {
                let rest = [noise(rng.below(40), rng.word()), vec![0; 9], vec![u8::MAX; 9], vec![]];
                for rest in rest {
                    let message = unpack(&mut packer, &[&[first], &rest[..]].concat());
                    assert!(message.map_or(0, |message| message.len()) <= limit.min(16 << 20));
                }
            }
        }
    }
}

#[test]
fn a_checksum_finds_damage_and_the_wrong_profile() {
    for mut packer in packers().map(|packer| packer.checksum(Checksum::Crc32)) {
        let other = if packer.profile().id() == JOINED.id() { &OF_MESSAGES } else { &JOINED };
        let mut stranger = Packer::new((*other).clone()).checksum(Checksum::Crc32);
        for message in [readings(1, 12).concat(), log(90, 13), noise(9, 14), vec![]] {
            let packet = pack(&mut packer, &message);
            assert!(unpack(&mut stranger, &packet).is_err());
            let cuts = (0..packet.len()).map(|len| packet[..len].to_vec());
            let flips = (0..8 * packet.len()).map(|bit| {
                let mut flipped = packet.clone();
                flipped[bit / 8] ^= 1 << (bit % 8);
                flipped
            });
            for damaged in cuts.chain(flips) {
                assert!(unpack(&mut packer, &damaged).ok().is_none_or(|got| got == message));
            }
        }
        let stored = pack(&mut packer, &noise(9, 14));
        let error = unpack(&mut stranger, &stored).unwrap_err();
        assert!(matches!(error, PacketError::CheckFailed { profile, .. } if profile == other.id()));
    }
}

#[test]
fn a_profile_of_messages_is_a_file_of_version_two_and_serves_streams_too() {
    let file = OF_MESSAGES.to_bytes();
    assert_eq!((JOINED.to_bytes()[4], file[4]), (1, 2));
    let read = Profile::from_bytes(&file).unwrap();
    assert!(read.id() == OF_MESSAGES.id() && read.to_bytes() == file);
    let message = readings(1, 15).concat();
    for format in [Format::V1, Format::V2] {
        let options = Options::new().format(format).profile(OF_MESSAGES.clone());
        let decoding = DecodeOptions::new().profile(read.clone());
        assert!(
            crate::common::pack::pack_for(&message, &options, &decoding).len() < message.len() / 2
        );
    }
}

#[test]
fn lengths_that_do_not_make_up_the_primer_are_refused() {
    let good = OF_MESSAGES.to_bytes();
    let (body, last) = (&good[..good.len() - 4], good.len() - 6);
    let edits: [(usize, &[u8], &str); 5] = [
        (16, &[0; 4], "number of messages"),
        (16, &[1, 32, 0, 0], "number of messages"),
        (last, &[0, 0], "lengths of the messages"),
        (last, &[1, 0], "lengths of the messages"),
        (last, &[0xff, 0xff], "lengths of the messages"),
    ];
    for (at, bytes, name) in edits {
        let mut file = body.to_vec();
        file[at..at + bytes.len()].copy_from_slice(bytes);
        file.extend(crc32fast::hash(&file).to_le_bytes());
        let error = Profile::from_bytes(&file).unwrap_err();
        assert!(matches!(error, ProfileError::Invalid { field, .. } if field == name), "{error}");
    }
    for cut in 4..24 {
        assert!(matches!(Profile::from_bytes(&good[..cut]), Err(ProfileError::Truncated { .. })));
    }
}

#[test]
fn the_shortest_and_the_longest_messages_make_a_profile() {
    for message in [&b"x"[..], &log(200_000, 16)] {
        let mut trainer = Trainer::new().classes(1).unwrap();
        (0..1 + 20_000 / message.len()).for_each(|_| trainer.add_message(message));
        trainer.add_message(b"");
        let mut packer = Packer::new(trainer.train().unwrap());
        let packet = pack(&mut packer, message);
        assert!(packet.len() <= 1 + message.len() / 3);
        assert!(unpack(&mut packer, &packet).unwrap() == message);
    }
}

#[test]
fn a_code_between_the_first_symbol_and_the_first_tag_is_damage() {
    for mut packer in packers() {
        let outcome = packer.unpack(b"\xF7\xFF\xFF\xFF\xFF\xFF\xFF\xFF", &mut Vec::new());
        assert!(matches!(outcome, Err(PacketError::Damaged { .. })), "{outcome:?}");
    }
}
