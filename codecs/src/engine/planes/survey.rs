//! Guessing the size and alignment of elements from a sample, with no knowledge of file formats.
//!
//! The sample's bytes are counted separately for each offset modulo 8, which gives the planes of
//! 8-byte elements. Adding those counts in pairs gives the planes of each smaller size. The size whose
//! planes have the least entropy wins. All arithmetic is in integers, so every machine chooses alike.

use super::{Element, MOST_PLANES};

/// The sample is this many pieces, spread evenly over the data.
const PIECES: usize = 128;
const PIECE_LEN: usize = 32;
const SAMPLE: usize = PIECES * PIECE_LEN;
/// Shorter data cannot pay for several Huffman tables.
const WORTH_SURVEYING: usize = 512;

/// Entropy is in fixed point, and this is one bit.
pub const BIT: u32 = 256;

type Piece = [u8; PIECE_LEN];

/// How often each byte value occurs in a plane of the sample.
type Counts = [u16; 256];

/// A way to cut data into elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cut {
    pub element: Element,
    /// The bytes before the first whole element.
    pub head: usize,
    pub rotated: bool,
}

#[derive(Clone, Copy)]
pub struct Survey {
    /// `None` if the bytes are best left as they are.
    pub cut: Option<Cut>,
    /// About how many bytes Huffman coding takes with that cut.
    pub size: usize,
    /// The same, with no cut.
    pub uncut_size: usize,
}

impl Survey {
    /// Surveys `data`. The element size is detected unless it is `given`.
    pub fn new(data: &[u8], given: Option<Element>) -> Self {
        let least = if given.is_some() { PIECE_LEN } else { WORTH_SURVEYING };
        if data.len() < least {
            return Self { cut: None, size: data.len(), uncut_size: data.len() };
        }
        let mut sample = [[0; PIECE_LEN]; PIECES];
        let sample = take_sample(data, &mut sample);
        let mut planes = Planes::count(sample, |piece| *piece);
        let mut estimates = [Estimate::default(); Element::ALL.len()];
        for (estimate, element) in estimates.iter_mut().zip(Element::ALL).rev() {
            *estimate = planes.estimate(element, data.len());
        }
        let uncut_size = estimates[0].size;
        // A larger element looks at least as good as a smaller one, apart from sampling noise.
        // So it must win by 2%.
        let clearly_smaller = |best: (Element, Estimate), next: (Element, Estimate)| {
            let wins = next.1.size < best.1.size - best.1.size / 48;
            if given.map_or(wins, |given| given == next.0) { next } else { best }
        };
        let candidates = Element::ALL.into_iter().zip(estimates);
        let (element, unrotated) = candidates.fold((Element::One, estimates[0]), clearly_smaller);
        // Planes slow down both encoding and decoding, so they must save 4%.
        let repays = given.is_some() || unrotated.size < uncut_size - uncut_size / 24;
        if element == Element::One || !repays {
            return Self { cut: None, size: uncut_size, uncut_size };
        }
        let if_rotated = Planes::count(sample, shifted_up).estimate(element, data.len());
        let rotated = if_rotated.size < unrotated.size;
        let best = if rotated { if_rotated } else { unrotated };
        // Assume that the most compressible byte is the exponent, and so is an element's last.
        let head = (best.most_skewed + 1) % element.size();
        Self { cut: Some(Cut { element, head, rotated }), size: best.size, uncut_size }
    }
}

/// Copies pieces of `data` into `room`. In a loop that does nothing else, the cache misses overlap.
fn take_sample<'a>(data: &[u8], room: &'a mut [Piece; PIECES]) -> &'a [Piece] {
    // The distance is an odd multiple of 8, so that the sample does not keep hitting the same
    // columns of a matrix.
    let distance =
        PIECE_LEN.max(((data.len() / PIECES / MOST_PLANES).saturating_sub(1) | 1) * MOST_PLANES);
    let pieces = data.chunks(distance).filter_map(<[u8]>::first_chunk);
    let mut len = 0;
    for (slot, piece) in room.iter_mut().zip(pieces) {
        *slot = *piece;
        len += 1;
    }
    &room[..len]
}

/// Rotates the whole piece left by one bit. That approximates rotating each element, without
/// knowing the elements' size or alignment.
fn shifted_up(piece: &Piece) -> Piece {
    core::array::from_fn(|place| {
        piece[place] << 1 | piece[(place + PIECE_LEN - 1) % PIECE_LEN] >> 7
    })
}

#[derive(Clone, Copy, Default)]
struct Estimate {
    size: usize,
    /// Which plane takes the fewest bits, leaving out those that take none.
    most_skewed: usize,
}

struct Planes {
    counts: [Counts; MOST_PLANES],
    /// How many of `counts` are in use.
    len: usize,
    sampled: usize,
}

impl Planes {
    fn count(sample: &[Piece], view: impl Fn(&Piece) -> Piece) -> Self {
        let mut planes = Self { counts: [[0; 256]; MOST_PLANES], len: MOST_PLANES, sampled: 0 };
        for piece in sample {
            for (place, byte) in view(piece).into_iter().enumerate() {
                planes.counts[place % MOST_PLANES][usize::from(byte)] += 1;
            }
            planes.sampled += PIECE_LEN;
        }
        planes
    }

    /// Estimates the coded size of `len` bytes. This merges counts in place, so each call must be for
    /// a smaller element than the last.
    fn estimate(&mut self, element: Element, len: usize) -> Estimate {
        while self.len > element.size() {
            self.len /= 2;
            let (kept, merged) = self.counts.split_at_mut(self.len);
            let pairs = kept.as_flattened_mut().iter_mut().zip(merged.as_flattened());
            pairs.for_each(|(count, more)| *count += more);
        }
        let (mut estimate, mut least) = (Estimate::default(), usize::MAX);
        for (place, counts) in self.counts[..self.len].iter().enumerate() {
            let size = coded_size(counts, self.len, self.sampled / self.len, len / self.len);
            estimate.size += size;
            if (1..=least).contains(&size) {
                (estimate.most_skewed, least) = (place, size);
            }
        }
        estimate
    }
}

/// Estimates the coded size of a plane of `len` bytes, from the `counts` of `sampled` of them. It is
/// one of `planes` planes.
fn coded_size(counts: &Counts, planes: usize, sampled: usize, len: usize) -> usize {
    let values = counts.iter().map(|&count| u16::from(count > 0)).sum::<u16>();
    if values == 1 {
        return 0;
    }
    let sum: u32 = counts.iter().map(|&count| N_LOG_N[usize::from(count)]).sum();
    // A sample underestimates entropy, by about 0.72 bits in total for each distinct value in it
    // (the Miller-Madow correction).
    let entropy = N_LOG_N[sampled].saturating_sub(sum) + u32::from(values) * (BIT * 72 / 100);
    // More planes mean a smaller sample of each, which makes a value that was seen once look
    // likelier than it is. Undo that, so that element sizes can be compared.
    let seen_once = counts.iter().map(|&count| u16::from(count == 1)).sum::<u16>();
    let entropy = entropy + u32::from(seen_once) * planes.ilog2() * BIT;
    let bits_each = (entropy / sampled as u32).max(BIT);
    // Above 7.75 bits a byte, so small a sample cannot tell the data from random bytes.
    if bits_each > 8 * BIT - BIT / 4 {
        return len;
    }
    let table = 16 + usize::from(values) / 2;
    len.min((len as u64 * u64::from(bits_each) / u64::from(8 * BIT)) as usize + table)
}

/// n * log2(n), in units of 1 / [`BIT`].
pub static N_LOG_N: [u32; SAMPLE + 1] = {
    let mut table = [0; SAMPLE + 1];
    let mut n = 2;
    while n <= SAMPLE {
        // Binary logarithm by repeated squaring: `rest` is in [1, 2), and the next bit of the
        // logarithm is 1 if its square is 2 or more.
        let (mut log, mut rest) = (n.ilog2() as u64, (n as u64) << (30 - n.ilog2()));
        let mut digits = 0;
        while digits < 20 {
            rest = (rest * rest) >> 30;
            let digit = rest >> 31;
            (log, rest) = (2 * log + digit, rest >> digit);
            digits += 1;
        }
        table[n] = ((n as u64 * log * BIT as u64) >> 20) as u32;
        n += 1;
    }
    table
};
