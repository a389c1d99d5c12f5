//! Messages of a made-up protocol. Golden files hold them, so they never change.

use super::content::Rng;

/// Three types of message in turn, in a binary frame with a length and a counter. They end with a
/// digit that varies, and each has about seven bits that cannot be predicted.
pub fn readings(count: usize, seed: u64) -> Vec<Vec<u8>> {
    const TOPICS: [&str; 3] =
        ["plant/boiler/celsius", "plant/pump/litres_a_minute", "plant/intake/filter/pascal"];
    let mut rng = Rng(seed);
    let message = |number: usize| {
        let (topic, value) = (TOPICS[number % TOPICS.len()], 40 + rng.below(128));
        let body = format!("{topic} state=nominal value={}.{}", value / 10, value % 10);
        [&[0x32, body.len() as u8 + 2][..], &(number as u16).to_be_bytes(), body.as_bytes()]
            .concat()
    };
    (0..count).map(message).collect()
}
