//! Quick tests on a sample, which tell whether LZW could beat Huffman coding.

/// The sample is taken from this many places, spread evenly over the data.
const PLACES: usize = 64;

/// Whether over a 32nd of the four-byte strings in a sample of `data` are repeats.
pub fn has_repeats(data: &[u8]) -> bool {
    const STRINGS: usize = 64;
    const SEEN_BITS: u32 = 12;
    const ROUNDS: usize = 4;
    let places = data.chunks((data.len() / PLACES).max(STRINGS + 3));
    let enough = data.len().min(PLACES * STRINGS) / 32;
    let mut seen = [0; 1 << SEEN_BITS];
    let mut repeats = 0;
    // Each round covers the whole of `data` thinly, and the first is usually enough.
    for round in 0..ROUNDS {
        for place in places.clone().skip(round).step_by(ROUNDS) {
            for string in place[..place.len().min(STRINGS + 3)].windows(4) {
                let string = u32::from_le_bytes([string[0], string[1], string[2], string[3]]);
                let slot = string.wrapping_mul(0x9e37_79b9) >> (32 - SEEN_BITS);
                let last = core::mem::replace(&mut seen[slot as usize], string);
                repeats += usize::from(last == string);
            }
        }
        // Repeats grow with the square of the sample. Give up if they are far too few to get there.
        let on_course = enough * (round + 1).pow(2) / ROUNDS.pow(2);
        if repeats > enough || repeats < on_course / 4 {
            break;
        }
    }
    repeats > enough
}

/// Whether a byte of `data` says something about the next, as in a photograph. LZW can gain from that
/// even where longer strings seldom repeat. In quantised weights, it does not.
///
/// If so, pairs of neighbouring bytes repeat more often than pairs of bytes that lie further apart.
/// `data` must have 4 KiB at least.
pub fn neighbours_are_related(data: &[u8]) -> bool {
    const PAIRS: usize = 32;
    let place_len = data.len() / PLACES;
    // This is far enough to be elsewhere in a picture, and near enough to be in the same tensor.
    let far = (place_len * 3 / 7).min(place_len - PAIRS);
    // Copying the sample first lets the cache misses overlap.
    let mut sample = [[[0; PAIRS]; 3]; PLACES];
    for (rows, place) in sample.iter_mut().zip(data.chunks_exact(place_len)) {
        for (row, start) in rows.iter_mut().zip([0, 1, far]) {
            row.copy_from_slice(&place[start..][..PAIRS]);
        }
    }
    let repeated_pairs = |second_row: usize| {
        let (mut seen, mut repeats) = ([0u32; (1 << 16) / 32], 0);
        for rows in &sample {
            for (&first, &second) in rows[0].iter().zip(&rows[second_row]) {
                let pair = usize::from(u16::from_le_bytes([first, second]));
                repeats += seen[pair / 32] >> (pair % 32) & 1;
                seen[pair / 32] |= 1 << (pair % 32);
            }
        }
        repeats
    };
    let (neighbours, distant) = (repeated_pairs(1), repeated_pairs(2));
    // The constant allows for chance: in random bytes, both counts are 32 give or take 6.
    neighbours > distant + distant / 3 + 24
}
