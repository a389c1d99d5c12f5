//! Packets that every release must unpack, and the profile of version 2 that some are made with.
//!
//! `packets.tsv` has a line for each: the profile, the effort, the message's number, and the packet
//! in hex. Lines are only ever added.

use std::fs;

use switchback::packet::{Checksum, Packer};
use switchback::train::Trainer;
use switchback::{Effort, Profile};

use crate::common::cases::PROFILE;
use crate::common::content::{log, noise};
use crate::common::protocol::readings;
use crate::path;

const EFFORTS: [Effort; 2] = [Effort::Fast, Effort::Normal];

fn readings_profile() -> Profile {
    Profile::from_bytes(&fs::read(path("readings.profile")).unwrap()).unwrap()
}

pub fn messages() -> Vec<Vec<u8>> {
    let others = [vec![], noise(5, 1), log(700, 2), vec![0; 3000], readings(12, 3).concat()];
    readings(4, 4).into_iter().chain(others).collect()
}

pub fn from_hex(hex: &str) -> Vec<u8> {
    let byte = |at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap();
    (0..hex.len()).step_by(2).map(byte).collect()
}

/// The start of each line, with its packer and its message. Every third has a checksum.
fn cases() -> Vec<(String, Packer, Vec<u8>)> {
    let mut cases = Vec::new();
    for (name, profile) in [("events", PROFILE.clone()), ("readings", readings_profile())] {
        for effort in EFFORTS {
            for (number, message) in messages().into_iter().enumerate() {
                let checksum = if number % 3 == 2 { Checksum::Crc32 } else { Checksum::None };
                let packer = Packer::new(profile.clone()).effort(effort).checksum(checksum);
                cases.push((format!("{name}\t{effort}\t{number}\t"), packer, message));
            }
        }
    }
    cases
}

#[test]
fn every_packet_opens() {
    let (lines, cases) = (fs::read_to_string(path("packets.tsv")).unwrap(), cases());
    assert_eq!(lines.lines().count(), cases.len());
    for (start, mut packer, message) in cases {
        let hex = lines.lines().find_map(|line| line.strip_prefix(&start)).expect(&start);
        let packet = from_hex(hex);
        let (mut unpacked, mut packed) = (Vec::new(), Vec::new());
        packer.unpack(&packet, &mut unpacked).expect(&start);
        assert!(unpacked == message, "{start}");
        packer.pack(&message, &mut packed).unwrap();
        assert!(packed == packet, "{start}is packed otherwise");
    }
}

/// Writes the profile if it is missing, and the lines that are.
pub fn add_new() {
    if !path("readings.profile").exists() {
        let mut trainer = Trainer::new().classes(1).unwrap();
        readings(150, 5).iter().for_each(|message| trainer.add_message(message));
        fs::write(path("readings.profile"), trainer.train().unwrap().to_bytes()).unwrap();
    }
    let mut lines = fs::read_to_string(path("packets.tsv")).unwrap_or_default();
    for (start, mut packer, message) in cases() {
        if !lines.lines().any(|line| line.starts_with(&start)) {
            let mut packet = Vec::new();
            packer.pack(&message, &mut packet).unwrap();
            let hex: String = packet.iter().map(|byte| format!("{byte:02x}")).collect();
            lines += &format!("{start}{hex}\n");
        }
    }
    fs::write(path("packets.tsv"), lines).unwrap();
}
