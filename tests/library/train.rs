//! The context quantiser and profiles, through the public interface.

use switchback::coder::{Encoder, Frequencies, Symbol};
use switchback::train::{Histograms, Profile, ProfileError, Trainer};
use switchback::{DecodeOptions, Model, Options, SettingError, compress_with, decompress_with};

/// A seeded xorshift generator.
struct Random(u64);

impl Random {
    fn next(&mut self) -> u64 {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        self.0
    }

    fn below(&mut self, bound: u64) -> u64 {
        (self.next() >> 16) % bound
    }

    /// A standard normal, by the Box-Muller transform.
    fn normal(&mut self) -> f64 {
        let [u, v] = [(); 2].map(|()| ((self.next() >> 11) + 1) as f64 / (1u64 << 53) as f64);
        (-2.0 * u.ln()).sqrt() * (std::f64::consts::TAU * v).cos()
    }
}

const LEVELS: usize = 32;

/// The source GM-F of Vaisey and Jin: a Gauss-Markov process of unit variance with its signs
/// flipped at random, in 32 levels over four deviations either way.
fn gm_f(len: usize) -> Vec<u8> {
    let (mut random, mut x) = (Random(0x9E37_79B9_7F4A_7C15), 0.0);
    let level = |_| {
        x = 0.9 * x + 0.19f64.sqrt() * random.normal();
        let flipped = if random.below(2) == 0 { x } else { -x };
        ((4.0 * flipped).floor() + 16.0).clamp(0.0, 31.0) as u8
    };
    (0..len).map(level).collect()
}

/// Each level with the two before it as its context.
fn in_context(levels: &[u8]) -> impl Iterator<Item = (u32, usize)> {
    levels.windows(3).map(|at| (u16::from_be_bytes([at[0], at[1]]).into(), at[2].into()))
}

fn histograms(levels: &[u8]) -> Histograms {
    let mut histograms = Histograms::new(LEVELS).unwrap();
    in_context(levels).for_each(|(context, level)| histograms.add(context, level, 1));
    histograms
}

fn events(count: usize) -> Vec<Vec<u8>> {
    const PLACES: [&str; 4] = ["Reykjavik", "Valparaiso", "Kathmandu", "Wellington"];
    let mut random = Random(7);
    let event = |_| {
        let (place, depth) = (PLACES[random.below(4) as usize], random.below(700));
        let id = random.below(100_000);
        format!(
            "{{\"type\":\"tremor\",\"id\":{id},\"place\":\"{place}\",\"depth_km\":{depth},\
             \"status\":\"reviewed\",\"url\":\"https://example.org/events/{id}\"}}\n"
        )
    };
    (0..count).map(event).map(String::into_bytes).collect()
}

fn train(mut trainer: Trainer, samples: &[u8]) -> Profile {
    trainer.add(samples);
    trainer.train().unwrap()
}

#[test]
fn the_quantizer_reproduces_the_published_distortions() {
    let histograms = histograms(&gm_f(10_000_000));
    assert!(histograms.contexts().abs_diff(774) < 20);
    // With this step all published rates are 0.011 higher, so their differences are compared.
    assert!((histograms.entropy() - 3.4825).abs() < 0.003);
    for (classes, published) in [(1, 0.5690), (2, 0.2164), (4, 0.0700), (8, 0.0170), (16, 0.0122)] {
        let map = histograms.quantize(classes).unwrap();
        let distortion = histograms.distortion(&map);
        println!("{classes} classes: {distortion:.4}, published {published:.4}");
        assert_eq!(map.classes(), classes);
        // The paper's 16 classes are a poor local optimum.
        let slack = if classes == 16 { 0.010 } else { 0.003 };
        assert!((published - slack..published + 0.003).contains(&distortion));
    }
}

#[test]
fn any_number_of_classes_can_be_had() {
    let histograms = histograms(&gm_f(200_000));
    let mut last = f64::INFINITY;
    for classes in [1, 2, 3, 5, 7, 12, 25, 100] {
        let map = histograms.quantize(classes).unwrap();
        assert_eq!(map.classes(), classes);
        assert!((0..1 << 16).all(|context| map.class(context) < classes));
        let distortion = histograms.distortion(&map);
        assert!(distortion < last, "{classes} classes: {distortion} after {last}");
        last = distortion;
    }
}

#[test]
fn there_are_no_more_classes_than_the_contexts_can_fill() {
    let mut histograms = Histograms::new(3).unwrap();
    let empty = histograms.quantize(8).unwrap();
    assert_eq!((empty.classes(), empty.class(5)), (1, 0));
    assert_eq!((histograms.entropy(), histograms.adaptive_rate(&empty)), (0.0, 0.0));

    for context in 0..30 {
        histograms.add(context, context as usize % 3, if context % 3 == 1 { u32::MAX } else { 50 });
    }
    let map = histograms.quantize(8).unwrap();
    assert_eq!(map.classes(), 3);
    assert_eq!(histograms.distortion(&map), 0.0);
    assert_eq!(map.class(1000), map.class(1), "an unseen context gets the likeliest class");
}

#[test]
fn the_adaptive_rate_is_what_the_coder_spends() {
    let levels = gm_f(20_000);
    let histograms = histograms(&levels);
    let map = histograms.quantize(12).unwrap();
    let mut models = vec![Frequencies::uniform(LEVELS).unwrap(); map.classes()];
    let mut wire = Vec::new();
    let mut encoder = Encoder::new(&mut wire);
    for (context, level) in in_context(&levels) {
        let model = &mut models[map.class(context)];
        model.read(&mut encoder, Symbol::Value(level));
        model.learn(Symbol::Value(level));
    }
    encoder.pin();
    let predicted = histograms.adaptive_rate(&map) * (levels.len() - 2) as f64 / 8.0;
    assert!((wire.len() as f64 - predicted).abs() < 3.0, "{} and {predicted}", wire.len());
}

#[test]
fn more_data_affords_more_classes() {
    let levels = gm_f(600_000);
    let (training, held_out) = levels.split_at(300_000);
    let training = histograms(training);
    let classes_for = |len| {
        let held_out = histograms(&held_out[..len]);
        training.quantize_by(256, |map| held_out.adaptive_rate(map)).unwrap().classes()
    };
    let (short, long) = (classes_for(1000), classes_for(300_000));
    assert!(1 < short && short < long && long < 256, "{short} and {long}");
}

#[test]
fn settings_out_of_range_are_refused() {
    let histograms = Histograms::new(2).unwrap();
    let errors = [
        Histograms::new(0).err(),
        Histograms::new(65_537).err(),
        histograms.quantize(0).err(),
        histograms.quantize_by(65_537, |map| map.classes()).err(),
        Trainer::new().classes(0).err(),
        Trainer::new().classes(257).err(),
    ];
    for error in errors {
        assert!(matches!(error, Some(SettingError::OutOfRange { .. })), "{error:?}");
    }
}

#[test]
fn training_takes_any_64_bytes() {
    let mut trainer = Trainer::new();
    trainer.add(&[0; 63]);
    assert!(matches!(trainer.train(), Err(ProfileError::TooFewSamples { len: 63, least: 64, .. })));
    let mut random = Random(1);
    let noise: Vec<u8> = (0..100_000).map(|_| random.below(256) as u8).collect();
    for samples in [&[0; 64], &noise[..64], &noise[..1001], &noise, &vec![b'\n'; 300_000]] {
        let file = train(Trainer::new(), samples).to_bytes();
        assert!(file.len() <= Profile::MAX_BYTES);
        assert_eq!(Profile::from_bytes(&file).unwrap().to_bytes(), file);
    }
}

#[test]
fn a_profile_depends_on_the_samples_and_not_on_their_slicing() {
    let events = events(300);
    let mut trainer = Trainer::new();
    events.iter().for_each(|event| trainer.add(event));
    let profile = trainer.train().unwrap();
    assert_eq!(train(Trainer::new(), &events.concat()).to_bytes(), profile.to_bytes());
    assert_ne!(train(Trainer::new(), &events[1..].concat()).id(), profile.id());
    assert_eq!(profile.id().to_string(), format!("{:08x}", profile.id().get()));
}

fn small_file() -> Vec<u8> {
    train(Trainer::new().classes(2).unwrap(), &events(10).concat()).to_bytes()
}

#[test]
fn a_cut_or_flipped_file_is_refused() {
    let file = small_file();
    for cut in 0..file.len() {
        match Profile::from_bytes(&file[..cut]).unwrap_err() {
            ProfileError::NotAProfile => assert!(cut < 4),
            error => assert!(matches!(error, ProfileError::Truncated { len, .. } if len == cut)),
        }
    }
    for bit in 0..8 * file.len() {
        let mut flipped = file.clone();
        flipped[bit / 8] ^= 1 << (bit % 8);
        match (bit / 8, Profile::from_bytes(&flipped).unwrap_err()) {
            (..4, ProfileError::NotAProfile) | (4, ProfileError::UnknownVersion { .. }) => {}
            (5..16, _) | (16.., ProfileError::Checksum { .. }) => {}
            (at, error) => panic!("{error} for a flip in byte {at}"),
        }
    }
    let error = Profile::from_bytes(&[&file[..], b"\n"].concat()).unwrap_err();
    assert!(matches!(error, ProfileError::TrailingBytes { offset, .. } if offset == file.len()));
}

#[test]
fn invalid_fields_are_refused_behind_a_good_checksum() {
    let good = small_file();
    let edits: [(usize, &[u8], &str); 7] = [
        (5, &[2], "favorite model"),
        (6, &[0, 0], "number of classes"),
        (6, &[1, 1], "number of classes"),
        (8, &[0xff; 4], "number of runs"),
        (12, &[0xff; 4], "length of the primer"),
        (16, &[2], "class map"),
        (17, &[good[17] ^ 1], "class map"),
    ];
    for (at, bytes, name) in edits {
        let mut file = good[..good.len() - 4].to_vec();
        file[at..at + bytes.len()].copy_from_slice(bytes);
        file.extend(crc32fast::hash(&file).to_le_bytes());
        let error = Profile::from_bytes(&file).unwrap_err();
        assert!(matches!(error, ProfileError::Invalid { field, .. } if field == name), "{error}");
    }
}

#[test]
fn short_streams_of_levels_go_to_the_classes() {
    const STREAM: usize = 4096;
    let levels = gm_f(400_000 + 40 * STREAM);
    let (samples, streams) = levels.split_at(400_000);
    let profile = train(Trainer::new().classes(16).unwrap(), samples);
    let options = Options::new().profile(profile.clone());
    let classes_alone = options.clone().models([Model::Classes]);
    let decoding = DecodeOptions::new().profile(profile);
    let mut bits = 0;
    for stream in streams.chunks(STREAM) {
        let wire = compress_with(stream, &options);
        assert_eq!(decompress_with(&wire, &decoding).unwrap(), stream);
        assert!(wire == compress_with(stream, &classes_alone));
        bits += 8 * wire.len();
    }
    // The source has 3.48 bits a level, and a stream's header and check add 0.03.
    let rate = bits as f64 / streams.len() as f64;
    assert!((3.48..3.56).contains(&rate), "{rate}");
}
