//! Readings over UDP on loopback, through a relay that drops and reorders them. Each packet that
//! arrives is unpacked by itself.
//!
//! ```text
//! cargo run --release --example udp_packets
//! ```

use std::net::{SocketAddr, UdpSocket};
use std::{error::Error, io};

use switchback::packet::{Checksum, Packer};
use switchback::train::Trainer;

const SAMPLES: u32 = 1000;
const READINGS: u32 = 2000;
/// The relay takes so many datagrams, loses the first, and passes the rest on backwards.
const BATCH: u32 = 8;
const LONGEST_DATAGRAM: usize = 1500;

fn reading(number: u32) -> String {
    let (station, tenths) =
        (["harbour", "airfield", "summit"][number as usize % 3], number * 37 % 90);
    let celsius = format!("{}.{}", 10 + tenths / 10, tenths % 10);
    format!(r#"{{"number":{number},"station":"{station}","celsius":{celsius},"battery":"good"}}"#)
}

fn socket() -> io::Result<UdpSocket> {
    let socket = UdpSocket::bind("127.0.0.1:0")?;
    socket.set_read_timeout(Some(std::time::Duration::from_secs(5)))?;
    Ok(socket)
}

fn receive(socket: &UdpSocket) -> io::Result<Vec<u8>> {
    let mut datagram = [0; LONGEST_DATAGRAM];
    let len = socket.recv(&mut datagram)?;
    Ok(datagram[..len].to_vec())
}

fn relay_batch(relay: &UdpSocket, to: SocketAddr) -> io::Result<()> {
    let batch: Vec<_> = (0..BATCH).map(|_| receive(relay)).collect::<Result<_, _>>()?;
    batch[1..].iter().rev().try_for_each(|datagram| relay.send_to(datagram, to).map(drop))
}

fn main() -> Result<(), Box<dyn Error>> {
    // Train once, and give the profile's file to both sides.
    let mut trainer = Trainer::new();
    (0..SAMPLES).for_each(|number| trainer.add_message(reading(number).as_bytes()));
    let mut packer =
        Packer::new(trainer.train()?).checksum(Checksum::Crc32).max_message(LONGEST_DATAGRAM);
    let mut unpacker = packer.clone();

    let (sender, relay, receiver) = (socket()?, socket()?, socket()?);
    sender.connect(relay.local_addr()?)?;

    let (mut packet, mut message) = (Vec::new(), Vec::new());
    let (mut plain, mut packed, mut arrived) = (0, 0, 0);
    for first in (SAMPLES..SAMPLES + READINGS).step_by(BATCH as usize) {
        for number in first..first + BATCH {
            packet.clear();
            packer.pack(reading(number).as_bytes(), &mut packet)?;
            packed += sender.send(&packet)?;
            plain += reading(number).len();
        }
        relay_batch(&relay, receiver.local_addr()?)?;
        for number in (first + 1..first + BATCH).rev() {
            message.clear();
            unpacker.unpack(&receive(&receiver)?, &mut message)?;
            assert_eq!(message, reading(number).as_bytes());
            arrived += 1;
        }
    }
    println!("{arrived} of {READINGS} readings arrived, out of order and all right");
    println!("{plain} bytes went as {packed}, checksums included");
    Ok(())
}
