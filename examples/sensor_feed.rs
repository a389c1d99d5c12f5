//! A three-axis accelerometer over a socket, flushed every few frames.
//!
//! ```text
//! cargo run --release --example sensor_feed
//! ```

use std::error::Error;

use switchback::tokio::{bufread, write};
use switchback::{ByteOrder, Channels, Layout, Options, Sample};
use tokio::io::{AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};

const AXES: usize = 3;
const FRAMES_A_MESSAGE: u32 = 8;
const MESSAGES: u32 = 2500;

/// A machine's hum, on top of gravity and some noise.
fn frame(time: u32) -> [i16; AXES] {
    let hum = |period: f64| (f64::from(time) / period).sin();
    let noise =
        |axis: u32| f64::from((time * 3 + axis).wrapping_pow(3).wrapping_mul(0x9e37_79b9) >> 29);
    let clean =
        [900.0 * hum(7.0), 400.0 * hum(7.0) + 150.0 * hum(2.3), 16_384.0 + 60.0 * hum(31.0)];
    std::array::from_fn(|axis| (clean[axis] + noise(axis as u32)) as i16)
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn Error>> {
    let listener = TcpListener::bind("127.0.0.1:0").await?;
    let (near, (far, _)) =
        (TcpStream::connect(listener.local_addr()?).await?, listener.accept().await?);
    near.set_nodelay(true)?;
    let layout = Layout::Samples(Sample::I16, ByteOrder::Little, Channels::new(AXES as u64)?);
    let mut sensor = write::Encoder::with_options(near, &Options::new().layout(layout));
    let mut monitor = bufread::Decoder::new(BufReader::new(far));

    for message in 0..MESSAGES {
        let times = message * FRAMES_A_MESSAGE..(message + 1) * FRAMES_A_MESSAGE;
        for value in times.clone().flat_map(frame) {
            sensor.write_i16_le(value).await?;
        }
        sensor.flush().await?;
        // The monitor has every frame before the next one is measured.
        for value in times.flat_map(frame) {
            assert_eq!(monitor.read_i16_le().await?, value);
        }
    }
    sensor.shutdown().await?;
    assert_eq!(monitor.read(&mut [0]).await?, 0);

    let each = |bytes: u64| bytes as f64 / f64::from(MESSAGES);
    println!(
        "{MESSAGES} messages of {} bytes, {:.1} each on the wire",
        each(sensor.total_in()),
        each(sensor.total_out())
    );
    Ok(())
}
