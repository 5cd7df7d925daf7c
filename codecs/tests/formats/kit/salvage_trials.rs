//! Random damage to single and joined files: salvage never says what is not so.

use super::salvage::salvaged;
use super::*;

/// Numbers from a fixed seed.
struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.0 >> 33) as usize % bound
    }
}

/// A file of up to five of `blocks`, and its plain bytes. With so few to pick from, files often start
/// alike or have the same length, which is what misleads salvage.
fn random_file(random: &mut Random, blocks: &[(Block, Vec<u8>)]) -> (Vec<u8>, Vec<u8>) {
    let (blocks, plain): (Vec<_>, Vec<_>) =
        (0..random.below(6)).map(|_| blocks[random.below(blocks.len())].clone()).unzip();
    let plain = plain.concat();
    let file = match blocks.len() {
        _ if random.below(8) == 0 => v1_pieces(&v1_blocks(&plain, 100), 0).concat(),
        0 | 1 => huffman(&plain),
        _ => pieces(&blocks).concat(),
    };
    (file, plain)
}

#[test]
fn every_byte_is_right_or_a_listed_zero_until_more_may_be_missing() {
    let blocks = [text(300), noise(90), noise(180)[90..].to_vec(), vec![7; 90]]
        .map(|plain| (Block::of(Kit::new(), &plain), plain));
    let (mut random, mut exact_trials) = (Random(1), 0);
    for trial in 0..30_000 {
        let (files, plain): (Vec<_>, Vec<_>) =
            (0..=random.below(4)).map(|_| random_file(&mut random, &blocks)).unzip();
        let (file, mut expected) = (files.concat(), plain.concat());
        let start = random.below(file.len());
        let longest = [10, 60, 1500][random.below(3)];
        let end = file.len().min(start + 1 + random.below(longest));
        let damaged = match random.below(5) {
            0 => [&file[..start], &vec![0; end - start], &file[end..]].concat(),
            1 => [&file[..start], &vec![0xa5; end - start], &file[end..]].concat(),
            2 => file[..start].to_vec(),
            3 => [&file[..start], &file[end..]].concat(),
            _ => [&file[..end], &file[start..]].concat(),
        };
        // Nothing records how many files were joined. So if the input has gained or lost just the
        // length of whole files, it can look exactly like fewer or more files, damaged in place.
        let change = damaged.len().abs_diff(file.len());
        let mut rows_of_files = (1..=files.len()).flat_map(|count| files.windows(count));
        if rows_of_files.any(|row| row.concat().len() == change) {
            continue;
        }
        let (mut output, mut losses) = (Vec::new(), Vec::new());
        if Kit::new().salvage(Cursor::new(&damaged), &mut output, |loss| losses.push(loss)).is_err()
        {
            assert!(output.is_empty(), "trial {trial}");
            continue;
        }
        // Zeros over the whole of a file are valid padding.
        if let Ok(decoded) = Kit::new().decompress_to_vec(&damaged) {
            assert_eq!(salvaged(&damaged), (decoded, vec![]), "trial {trial}");
            continue;
        }
        for loss in losses.iter().take_while(|loss| loss.is_exact) {
            let zeros = expected.get_mut(loss.offset as usize..(loss.offset + loss.len) as usize);
            zeros.unwrap_or_else(|| panic!("trial {trial}: {losses:?}")).fill(0);
        }
        match losses.iter().find(|loss| !loss.is_exact) {
            Some(doubt) => [&mut output, &mut expected]
                .into_iter()
                .for_each(|bytes| bytes.truncate(doubt.offset as usize)),
            None => exact_trials += 1,
        }
        assert!(!losses.is_empty() && output == expected, "trial {trial}: {losses:?}");
    }
    // Always saying that more may be missing would pass the rest of this test.
    assert!(exact_trials > 5000, "{exact_trials}");
}
