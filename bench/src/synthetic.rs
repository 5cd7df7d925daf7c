//! The inputs on which a coder is most likely to fall off a cliff.

use crate::contest::Sample;

const SMALL: usize = 2_000_000;

/// Each kind at two sizes, so that time which grows faster than the input shows.
pub fn samples() -> Vec<Sample> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut samples = Vec::new();
    let mut add = |name: &str, len, alphabet: &[u8]| {
        let bytes = (0..len).map(|_| alphabet[random.usize(..alphabet.len())]).collect();
        samples.push(Sample { name: name.into(), bytes });
    };
    let every_byte: Vec<u8> = (0..=u8::MAX).collect();
    for (kind, alphabet) in [("run", &b"a"[..]), ("random", &every_byte), ("ACGT", b"ACGT")] {
        add(&format!("{kind}, 2 MB"), SMALL, alphabet);
        add(&format!("{kind}, 20 MB"), 10 * SMALL, alphabet);
    }
    add("100 bytes", 100, b"   eeetttaaooinshrdlu");
    samples
}
