//! Sorting differences into *groups* by the exponent of the base's element.
//!
//! Training moves large and small weights by about the same amount. Counted in units of the last
//! place, that is twice as much for each step down in the exponent. So each range of exponents is
//! best given a Huffman code of its own. The decoder has the base, and so knows each element's group.
//!
//! ```text
//! plane    a b c d e f
//! group    1 0 1 1 0 2        sorted   b e | a c d | f
//! ```

#[cfg(any(avx512, test, fuzzing))]
mod avx512;

use super::exponents;
use crate::base::cpu::return_with_avx512;
use crate::engine::lanes::Malformed;
use crate::engine::planes::Element;
use crate::engine::planes::survey::{BIT, N_LOG_N};

pub const MOST_GROUPS: usize = 16;
/// A buffer of sorted bytes has this many spare after each group, because whole vectors are moved.
pub const SLACK: usize = 64;

/// The sample is this many pieces of consecutive elements.
const PIECES: usize = 128;
const PIECE_LEN: usize = 32;
const SAMPLE: usize = PIECES * PIECE_LEN;
/// A smaller group does not repay its Huffman table.
const SMALLEST_GROUP: usize = 1024;
/// About what a group's table, lengths and lanes take, in bits.
const GROUP_COST: usize = 8 * 64;

/// A number for each group: how many bytes it has, or where its next byte is.
pub type PerGroup = [usize; MOST_GROUPS];

/// A division of the 256 exponents into ranges.
pub struct Groups {
    /// The first exponent of each group but the first.
    starts: Vec<u8>,
    group_of: [u8; 256],
}

impl Groups {
    /// `starts` must ascend from at least 1.
    pub fn new(starts: &[u8]) -> Result<Self, Malformed> {
        if starts.len() >= MOST_GROUPS || starts.contains(&0) || !starts.is_sorted_by(|a, b| a < b)
        {
            return Err(Malformed);
        }
        let mut group_of = [0; 256];
        for (group, &start) in (1..).zip(starts) {
            group_of[start.into()..].fill(group);
        }
        Ok(Self { starts: starts.to_vec(), group_of })
    }

    pub fn starts(&self) -> &[u8] {
        &self.starts
    }

    pub fn len(&self) -> usize {
        self.starts.len() + 1
    }

    /// Chooses groups for the `planes` of differences from `base`, by a sample. Also returns a bit for
    /// each plane that is worth sorting. `None` if no plane is.
    pub fn choose(element: Element, base: &[u8], planes: &[&[u8]]) -> Option<(Self, u8)> {
        let count = planes[0].len();
        if count < 2 * SMALLEST_GROUP {
            return None;
        }
        let distance = (count / PIECES).max(PIECE_LEN);
        let pieces = || (0..=count - PIECE_LEN).step_by(distance).take(PIECES);
        let sampled = pieces().count() * PIECE_LEN;
        let mut sample_exponents = None;
        let mut sorted_planes = 0;
        for (number, plane) in planes.iter().enumerate() {
            let sample = gather(pieces().map(|start| &plane[start..][..PIECE_LEN]));
            // With so few changes there is little to gain, and the time would show.
            if sample.iter().map(|&byte| u16::from(byte != 0)).sum::<u16>() < sampled as u16 / 100 {
                continue;
            }
            let (groups, found) = sample_exponents.get_or_insert_with(|| {
                let mut found = [0; SAMPLE];
                for (start, found) in pieces().zip(found.chunks_mut(PIECE_LEN)) {
                    exponents(element, &base[start * element.size()..], found);
                }
                (Self::for_sample(&found[..sampled], count), found)
            });
            let gain = groups.gain(&found[..sampled], &sample) * count as u64 / sampled as u64;
            // Sorting takes time, so it must also save a 24th of a bit for each element.
            if gain > (groups.len() * GROUP_COST + count / 24) as u64 {
                sorted_planes |= 1 << number;
            }
        }
        sample_exponents.filter(|_| sorted_planes != 0).map(|(groups, _)| (groups, sorted_planes))
    }

    /// Each exponent of a weight is about half as common as the next, up to the commonest. So groups
    /// that nearly double in size give each exponent its own, however many bits the exponent has.
    fn for_sample(exponents: &[u8], count: usize) -> Self {
        let mut counts = [0; 256];
        exponents.iter().for_each(|&exponent| counts[usize::from(exponent)] += 1);
        let sampled = exponents.len();
        let least = (sampled / 256).max(SMALLEST_GROUP * sampled / count);
        let (mut starts, mut before, mut in_group) = (Vec::new(), 0, 0);
        for exponent in 1..=u8::MAX {
            in_group += counts[usize::from(exponent - 1)];
            let is_full = in_group >= (before * 5 / 8).min(sampled / 6).max(least);
            let leaves_enough = sampled - before - in_group >= least.max(sampled / 32);
            if is_full && leaves_enough && starts.len() + 1 < MOST_GROUPS {
                starts.push(exponent);
                before += std::mem::take(&mut in_group);
            }
        }
        Self::new(&starts).expect("the starts ascend")
    }

    /// About how many bits sorting saves on `bytes`. It goes by each byte's number of significant
    /// bits, since a small sample cannot show more.
    fn gain(&self, exponents: &[u8], bytes: &[u8]) -> u64 {
        let mut counts = [[0u16; 9]; MOST_GROUPS];
        for (&exponent, byte) in exponents.iter().zip(bytes) {
            counts[self.group(exponent)][8 - byte.leading_zeros() as usize] += 1;
        }
        let entropy = |counts: [u16; 9]| {
            let n_log_n = |count: u16| N_LOG_N[usize::from(count)];
            n_log_n(counts.iter().sum()).saturating_sub(counts.map(n_log_n).iter().sum())
        };
        let together = std::array::from_fn(|bits| counts.iter().map(|group| group[bits]).sum());
        (entropy(together).saturating_sub(counts.map(entropy).iter().sum()) / BIT).into()
    }

    #[inline(always)]
    fn group(&self, exponent: u8) -> usize {
        usize::from(self.group_of[usize::from(exponent)]) % MOST_GROUPS
    }

    /// Adds the number of `exponents` in each group to `sizes`.
    pub fn count(&self, exponents: &[u8], sizes: &mut PerGroup) {
        let done = self.count_vectors(exponents, sizes);
        exponents[done..].iter().for_each(|&exponent| sizes[self.group(exponent)] += 1);
    }

    /// Where each group starts in a buffer of sorted bytes, given their `sizes`.
    pub fn places(sizes: &PerGroup) -> PerGroup {
        let mut end = 0;
        sizes.map(|size| {
            end += size + SLACK;
            end - size - SLACK
        })
    }

    /// Copies each byte of `plane` to its group's place in `sorted`, and advances that place.
    pub fn sort(&self, exponents: &[u8], plane: &[u8], places: &mut PerGroup, sorted: &mut [u8]) {
        let done = self.sort_vectors(exponents, plane, places, sorted);
        for (&exponent, &byte) in exponents[done..].iter().zip(&plane[done..]) {
            let place = &mut places[self.group(exponent)];
            sorted[*place] = byte;
            *place += 1;
        }
    }

    /// Undoes [`Self::sort`]. With the wrong exponents, a place may run into the next group, which
    /// the caller must check at the end. The vector path calls `meanwhile` for each 256 bytes.
    pub fn unsort(
        &self,
        exponents: &[u8],
        sorted: &[u8],
        places: &mut PerGroup,
        plane: &mut [u8],
        meanwhile: impl FnMut(),
    ) -> Result<(), Malformed> {
        let done = self.unsort_vectors(exponents, sorted, places, plane, meanwhile)?;
        for (&exponent, byte) in exponents[done..].iter().zip(&mut plane[done..]) {
            let place = &mut places[self.group(exponent)];
            *byte = *sorted.get(*place).ok_or(Malformed)?;
            *place += 1;
        }
        Ok(())
    }

    /// Counts as many exponents as fill whole vectors, and returns how many.
    #[allow(unused_variables, reason = "some targets have no vector path")]
    fn count_vectors(&self, exponents: &[u8], sizes: &mut PerGroup) -> usize {
        return_with_avx512!(|cpu| avx512::count(cpu, self, exponents, sizes));
        let rows = exponents.as_chunks::<128>().0;
        sizes[0] += size_of_val(rows);
        for (group, &start) in self.starts.iter().enumerate() {
            // A sum that fits in a byte lets the compiler use vectors of bytes.
            let in_row = |row: &[u8; 128]| {
                row.iter().map(|&exponent| u8::from(exponent >= start)).sum::<u8>()
            };
            let later: usize = rows.iter().map(|row| usize::from(in_row(row))).sum();
            sizes[group] -= later;
            sizes[group + 1] += later;
        }
        size_of_val(rows)
    }

    /// Sorts as many bytes as fill whole vectors, and returns how many.
    #[allow(unused_variables, reason = "some targets have no vector path")]
    fn sort_vectors(
        &self,
        exponents: &[u8],
        plane: &[u8],
        places: &mut PerGroup,
        sorted: &mut [u8],
    ) -> usize {
        return_with_avx512!(|cpu| avx512::sort(cpu, self, exponents, plane, places, sorted));
        0
    }

    #[allow(unused_variables, reason = "some targets have no vector path")]
    fn unsort_vectors(
        &self,
        exponents: &[u8],
        sorted: &[u8],
        places: &mut PerGroup,
        plane: &mut [u8],
        meanwhile: impl FnMut(),
    ) -> Result<usize, Malformed> {
        return_with_avx512!(|cpu| avx512::unsort(
            cpu, self, exponents, sorted, places, plane, meanwhile
        ));
        Ok(0)
    }
}

/// The `pieces` of a sample in a row, and then zeros.
fn gather<'a>(pieces: impl Iterator<Item = &'a [u8]>) -> [u8; SAMPLE] {
    let mut sample = [0; SAMPLE];
    sample.chunks_exact_mut(PIECE_LEN).zip(pieces).for_each(|(to, from)| to.copy_from_slice(from));
    sample
}
