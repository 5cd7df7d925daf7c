//! Each shim beside the published weezl that it stands in for.

mod decoding;
mod differences;
mod encoding;
mod subject;

use fastrand::Rng;
use subject::{OLD_SHIM, OLD_WEEZL, SHIM, Settings, Subject, WEEZL};

const GIF: Settings = Settings { is_msb: false, size: 8, is_tiff: false, yields: false };
const PAIRS: [[&Subject; 2]; 2] = [[&OLD_WEEZL, &OLD_SHIM], [&WEEZL, &SHIM]];

struct Case {
    real: &'static Subject,
    shim: &'static Subject,
    settings: Settings,
    text: Vec<u8>,
    random: Rng,
}

/// Runs `check` on many settings and texts. `CASES` in the environment asks for more.
fn for_each_case(check: impl Fn(Case)) {
    let count = std::env::var("CASES").map_or(300, |count| count.parse().unwrap());
    for seed in 0..count {
        let mut random = Rng::with_seed(seed);
        let [real, shim] = PAIRS[seed as usize % 2];
        let [is_msb, is_tiff, yields] = [(); 3].map(|()| random.bool());
        let settings = Settings { is_msb, size: random.u8(2..=11), is_tiff, yields };
        // A few texts are long enough to fill the table.
        let len = random.usize(..if seed % 31 == 0 { 40_000 } else { 400 });
        let largest = u8::MAX >> random.u8(8 - settings.size.min(8)..8);
        let text = (0..len).map(|_| random.u8(..=largest)).collect();
        println!("seed {seed}: {settings:?}, {len} bytes");
        check(Case { real, shim, settings, text, random });
    }
}

/// Packs codes of one width, low bit first.
fn stream_of(width: usize, codes: &[u16]) -> Vec<u8> {
    let mut bytes = vec![0; (codes.len() * width).div_ceil(8)];
    for bit in 0..codes.len() * width {
        bytes[bit / 8] |= ((codes[bit / width] >> (bit % width) & 1) as u8) << (bit % 8);
    }
    bytes
}
