//! Choosing code lengths that fill the 64 slots exactly.
//!
//! Huffman's algorithm cannot be used, because it may put codes of different lengths in one slot.
//! Instead the bytes are sorted, commonest first, and slots are handed out in that order, one
//! [`SlotGroup`] at a time. `greedy` finds a good series of groups in one pass, and `refine` finds the
//! best series near it.

mod greedy;
mod refine;

use super::alphabet::Alphabet;
use super::{LONGEST_CODE, Lengths, SLOT_BITS, SLOTS};
use crate::base::cpu;
use crate::base::options::Effort;
use crate::engine::histogram::Histogram;

/// How hard to look for short codes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Search {
    Greedy,
    /// The best lengths within one bit of the greedy ones.
    Near,
    Exact,
}

impl Search {
    /// Refining costs time for each distinct byte value, so it needs enough input to spread that over.
    /// On 16 KiB of text it would take a tenth of the encoding time, to save 0.1%.
    pub fn worthwhile(histogram: &Histogram, len: usize, effort: Effort) -> Self {
        let values = histogram.0.iter().filter(|&&count| count as u32 > 0).count();
        match effort {
            // Only very uneven counts have their best code far from the greedy one.
            Effort::Best if histogram.0.iter().any(|&count| 8 * count > len as u64) => Self::Exact,
            Effort::Best => Self::Near,
            _ if len >= 400 * values => Self::Near,
            _ => Self::Greedy,
        }
    }
}

/// Returns the lengths, and the bits that the counted bytes take with them. `histogram` must have
/// at least two distinct bytes, and a total below 2^24.
pub fn choose(histogram: &Histogram, search: Search) -> (Lengths, u32) {
    cpu::tuned(
        #[inline(always)]
        || {
            let mut order = SortedBytes { len: 0, bytes: [0; 256], before: [0; 257] };
            order.sort(&histogram.0.map(|count| count as u32));
            let mut in_order = greedy::lengths(&order);
            if search != Search::Greedy {
                let reach = if search == Search::Near { 1 } else { LONGEST_CODE as u8 };
                in_order = refine::lengths(&order, &in_order, reach);
            }
            let (mut lengths, mut bits) = ([0; 256], 0);
            for (place, &length) in in_order[..order.len].iter().enumerate() {
                lengths[usize::from(order.bytes[place])] = length;
                bits += (order.before[place + 1] - order.before[place]) * u32::from(length);
            }
            (lengths, bits)
        },
    )
}

/// The bytes that occur, the commonest first.
struct SortedBytes {
    len: usize,
    bytes: [u8; 256],
    /// `before[i]` is the sum of the counts of `bytes[..i]`.
    before: [u32; 257],
}

/// The smallest whole number of slots that codes of one length can fill. A 4-bit code needs four
/// slots for itself. An 8-bit code shares one slot with three others.
#[derive(Clone, Copy)]
struct SlotGroup {
    slots: usize,
    codes: usize,
}

impl SlotGroup {
    #[inline(always)]
    fn of(length: u8) -> Self {
        let (slots, codes) = (SLOTS >> length, 1 << length >> SLOT_BITS);
        Self { slots: slots.max(1), codes: usize::max(codes, 1) }
    }
}

impl SortedBytes {
    /// A counting sort on the top five significant bits of each count, taken from its `f32` form.
    /// Counts that agree that far may come in either order, which hardly affects the code. A
    /// comparison sort would take longer than encoding a short block.
    #[inline(always)]
    fn sort(&mut self, counts: &[u32; 256]) {
        let magnitude = |count: u32| (count as i32 as f32).to_bits() >> (f32::MANTISSA_DIGITS - 5);
        let greatest = magnitude(counts.iter().fold(0, |most, &count| count.max(most)));
        let class = |count: u32| (greatest - magnitude(count)).min(255) as u8;
        let (mut classes, mut present) = ([0; 256], [0; 256]);
        for byte in 0..256 {
            (classes[byte], present[byte]) = (class(counts[byte]), u8::from(counts[byte] > 0));
        }
        let alphabet = Alphabet::of(&present);

        let (mut sizes, mut places) = ([0u8; 256], [0; 256]);
        alphabet.for_each(|byte| {
            let size = &mut sizes[usize::from(classes[usize::from(byte)])];
            (places[usize::from(byte)], *size) = (*size, size.wrapping_add(1));
        });
        let mut start = 0u8;
        for size in &mut sizes[..=usize::from(class(1))] {
            (*size, start) = (start, start.wrapping_add(*size));
        }
        alphabet.for_each(|byte| {
            let place = sizes[usize::from(classes[usize::from(byte)])] + places[usize::from(byte)];
            self.bytes[usize::from(place)] = byte;
        });

        self.len = alphabet.len();
        let mut total = 0;
        for (sum, &byte) in self.before[1..].iter_mut().zip(&self.bytes[..self.len]) {
            total += counts[usize::from(byte)];
            *sum = total;
        }
    }

    /// For a group that starts at index `first`: the index after it, and the sum of its counts.
    #[inline(always)]
    fn after(&self, first: usize, group: SlotGroup) -> (usize, u32) {
        let next = (first + group.codes).min(self.len);
        (next, self.before[next] - self.before[first])
    }

    #[inline(always)]
    fn total(&self) -> u32 {
        self.before[self.len]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::huffman::limited_lengths;
    use crate::engine::lanes::code::SlotCode;

    fn bits(histogram: &Histogram, search: Search) -> u64 {
        let (lengths, bits) = choose(histogram, search);
        assert!(SlotCode::new(&lengths).is_ok());
        assert_eq!(lengths.map(|length| length > 0), histogram.0.map(|count| count > 0));
        let coded =
            histogram.0.iter().zip(lengths).map(|(count, length)| count * u64::from(length));
        assert_eq!(coded.sum::<u64>(), bits.into());
        bits.into()
    }

    #[test]
    fn any_counts_get_a_code_near_to_huffmans() {
        let falling: [fn(f64) -> f64; 7] = [
            |_| 1.0,
            |rank| 1.0 / (1.0 + rank),
            |rank| (1.0 + rank).powi(-3),
            |rank| 0.95f64.powf(rank),
            |rank| 0.6f64.powf(rank),
            |rank| 0.1f64.powf(rank),
            |rank| if rank < 3.0 { 1.0 } else { 0.002 },
        ];
        for (shape, share) in falling.into_iter().enumerate() {
            for (len, most) in (2..=256).zip([3.0, 900.0, 60_000.0].into_iter().cycle()) {
                let count =
                    |rank| if rank < len { (most * share(rank as f64)).ceil() as u64 } else { 0 };
                let histogram = Histogram(core::array::from_fn(count));
                let ascending: Vec<_> = (0..len).rev().map(count).collect();
                let huffman = limited_lengths(&ascending, 11).into_iter().zip(&ascending);
                let huffman: u64 = huffman.map(|(length, count)| u64::from(length) * count).sum();
                let [exact, near, greedy] = [Search::Exact, Search::Near, Search::Greedy]
                    .map(|search| bits(&histogram, search));
                let case =
                    format!("shape {shape}, {len} bytes: {huffman}, {exact}, {near}, {greedy}");
                assert!(exact <= huffman + huffman / 100, "{case}");
                assert!(near <= exact + exact / 100, "{case}");
                assert!(greedy <= exact + exact / 50, "{case}");
            }
        }
    }
}
