//! Damage costs only the blocks that it touches.

use std::ops::Range;

use codecs::Loss;

use super::ranges::Watched;
use super::*;

fn salvaged(file: &[u8]) -> (Vec<u8>, Vec<Loss>) {
    let (mut output, mut losses) = (Vec::new(), Vec::new());
    Kit::new().salvage(Cursor::new(file), &mut output, |loss| losses.push(loss)).unwrap();
    (output, losses)
}

fn flipped(file: &[u8], range: Range<usize>) -> Vec<u8> {
    let mut damaged = file.to_vec();
    damaged.iter_mut().take(range.end).skip(range.start).for_each(|byte| *byte ^= 0x5b);
    damaged
}

/// Asserts that all of `plain` is back in its place, but for listed zeros within `at_risk`.
#[track_caller]
fn assert_loses_at_most(
    damaged: &[u8],
    plain: &[u8],
    at_risk: Range<usize>,
    case: impl std::fmt::Debug,
) {
    let ((output, losses), mut expected) = (salvaged(damaged), plain.to_vec());
    assert!(!losses.is_empty() || Kit::new().decompress_to_vec(damaged).is_ok(), "{case:?}");
    for loss in losses.iter().filter(|loss| loss.len > 0) {
        let lost = loss.offset as usize..(loss.offset + loss.len) as usize;
        assert!(at_risk.start <= lost.start && lost.end <= at_risk.end, "{case:?}: {losses:?}");
        expected[lost].fill(0);
    }
    assert!(output == expected, "{case:?}: {losses:?}");
}

/// The plain bytes of the blocks that `damage` touches.
fn touched(blocks: &[Extent], damage: &Range<usize>) -> Range<usize> {
    let hit = |block: &&Extent| block.stored.start < damage.end && damage.start < block.stored.end;
    let start = blocks.iter().find(hit).map_or(0, |block| block.plain.start);
    start..blocks.iter().rfind(hit).map_or(0, |block| block.plain.end)
}

#[test]
fn a_sound_file_has_no_losses() {
    for (pieces, plain) in small_files() {
        assert_eq!(
            salvaged(&[pieces.concat(), vec![0; 99]].concat().repeat(2)),
            (plain.repeat(2), vec![])
        );
    }
}

#[test]
fn eight_bytes_changed_dropped_or_added_anywhere_in_joined_files() {
    let (blocks, plain) = small_blocks();
    let one = pieces(&blocks).concat();
    let moved = |range: &Range<usize>, by| range.start + by..range.end + by;
    let second = extents(&one).into_iter().map(|Extent { kind, stored, plain: lost }| Extent {
        kind,
        stored: moved(&stored, one.len()),
        plain: moved(&lost, plain.len()),
    });
    let blocks: Vec<_> = extents(&one).into_iter().chain(second).collect();
    let (file, plain) = (one.repeat(2), plain.repeat(2));
    for at in 0..file.len() {
        let damage = at..file.len().min(at + 8);
        let dropped = [&file[..at], &file[damage.end..]].concat();
        let added = [&file[..at], b"intruder", &file[at..]].concat();
        for (how, damaged) in [flipped(&file, damage.clone()), dropped, added].iter().enumerate() {
            assert_loses_at_most(damaged, &plain, touched(&blocks, &damage), (at, how));
        }
    }
}

#[test]
fn a_hole_over_several_blocks_and_damage_to_the_index() {
    let plain = skewed(SPAN + 3 * BLOCK);
    let file = huffman(&plain);
    let blocks = extents(&file);
    let index = blocks[blocks.len() - 1].stored.clone();
    for damage in
        [0..100_000, 90_000..300_000, index.start - 9..index.end, index.start + 31..file.len()]
    {
        let mut holed = file.clone();
        holed[damage.clone()].fill(0);
        assert_loses_at_most(&holed, &plain, touched(&blocks, &damage), damage);
    }
}

#[test]
fn dropped_repeated_and_swapped_blocks_keep_their_offsets() {
    let (blocks, plain) = small_blocks();
    let pieces = pieces(&blocks);
    for (number, block) in extents(&pieces.concat()).into_iter().enumerate() {
        let (mut dropped, mut repeated, mut swapped) =
            (pieces.clone(), pieces.clone(), pieces.clone());
        dropped.remove(number + 1);
        repeated.insert(number + 1, pieces[number + 1].clone());
        swapped.swap(number + 1, (number + 2).min(blocks.len()));
        assert_loses_at_most(&dropped.concat(), &plain, block.plain.clone(), number);
        assert_loses_at_most(&repeated.concat(), &plain, 0..0, number);
        assert_loses_at_most(&swapped.concat(), &plain, block.plain, number);
    }
}

#[test]
fn a_download_that_was_resumed_too_early_keeps_its_offsets() {
    let plain = skewed(SPAN);
    let file = huffman(&plain);
    let blocks = extents(&file);
    let resumed =
        [&file[..blocks[6].stored.start + 99], &file[blocks[4].stored.start + 99..]].concat();
    assert_loses_at_most(&resumed, &plain, blocks[6].plain.clone(), ());
}

#[test]
fn a_cut_file_keeps_its_whole_blocks_and_does_not_cost_the_next_file() {
    let (blocks, plain) = small_blocks();
    let file = pieces(&blocks).concat();
    let cut = &extents(&file)[4];
    let (output, losses) = salvaged(&[&file[..cut.stored.end - 9], &huffman(b"next")].concat());
    assert_eq!(output, [&plain[..cut.plain.start], &vec![0; cut.plain.len()], b"next"].concat());
    let Loss { offset, len, is_exact, input_offset, .. } = losses[0];
    let expected = [cut.plain.start, cut.plain.len(), cut.stored.start].map(|n| n as u64);
    assert_eq!(([offset, len, input_offset], is_exact, losses.len()), (expected, false, 1));
}

#[test]
fn a_kit_inside_a_kit_is_not_mistaken_for_the_outer_one() {
    let inner = [huffman(&noise(2000)), v1_file(&noise(3000)[2000..])].concat();
    let widened: Vec<_> = inner.iter().flat_map(|&byte| [byte, 0]).collect();
    for (kit, plain) in [
        (Kit::new(), &inner),
        (Kit::new(), &huffman(&inner)),
        (Kit::new().element(Element::Two), &widened),
    ] {
        // Without its header and its end, nothing is left to tell where the outer block was.
        let outer = kit.compress_to_vec(plain).unwrap();
        let (output, _) = salvaged(&flipped(&outer[..outer.len() - 11], 8..16));
        assert_eq!(output, b"");
    }
    let plain = huffman(&noise(3 * BLOCK + 500));
    let outer = huffman(&plain);
    for block in extents(&outer) {
        let header = block.stored.start..block.stored.start + 8;
        assert_loses_at_most(&flipped(&outer, header.clone()), &plain, block.plain, header);
    }
}

#[test]
fn the_limit_binds_the_zeros_too() {
    let mut pieces = pieces(&vec![Block::of(Kit::new(), &[1; 5000]); 3]);
    pieces.remove(2);
    let (kit, mut output) = (Kit::new().options(Options::new().max_output(7000)), Vec::new());
    assert_fails!(
        kit.salvage(Cursor::new(pieces.concat()), &mut output, drop),
        Error::OutputLimit { .. }
    );
    assert_eq!(output, [1; 5000]);
}

#[test]
fn what_is_no_kit_file_is_an_error() {
    assert_fails!(
        Kit::new().salvage(Cursor::new(text(9999)), &mut Vec::new(), drop),
        Error::WrongMagic
    );
}

/// Two stored blocks, two runs and a short stored block.
fn v1_sample() -> (Vec<u8>, Vec<u8>, Vec<Extent>) {
    let plain = [noise(2 * BLOCK), vec![1; BLOCK], vec![2; BLOCK], noise(777)].concat();
    let pieces = v1_pieces(&v1_blocks(&plain, BLOCK), 0);
    let extent = |number: usize| Extent {
        kind: pieces[number + 1][0],
        stored: pieces[..=number].concat().len()..pieces[..=number + 1].concat().len(),
        plain: number * BLOCK..plain.len().min((number + 1) * BLOCK),
    };
    let extents = (0..5).map(extent).collect();
    (pieces.concat(), plain, extents)
}

#[test]
fn version_1_loses_one_more_block_only_if_a_checksum_is_hit() {
    let (file, plain, blocks) = v1_sample();
    let near_headers =
        blocks.iter().flat_map(|block| block.stored.start - 5..block.stored.start + 15);
    for at in near_headers.chain(file.len() - 13..file.len()) {
        let damage = at..at + 8;
        let mut at_risk = touched(&blocks, &damage);
        if blocks
            .iter()
            .any(|block| (block.stored.start + 2..block.stored.start + 13).contains(&at))
        {
            at_risk.end += BLOCK;
        }
        assert_loses_at_most(&flipped(&file, damage), &plain, at_risk, at);
    }
}

#[test]
fn version_1_from_a_pipe_says_when_it_guesses_a_length() {
    let (file, plain, blocks) = v1_sample();
    let start = blocks[1].stored.start;
    for (damage, is_exact) in [(start + 99..start + 107, true), (start..start + 8, false)] {
        let (damaged, mut output, mut losses) = (flipped(&file, damage), Vec::new(), Vec::new());
        let on_loss = |loss: Loss| losses.push((loss.len, loss.is_exact));
        Kit::new().salvage(Watched::pipe(&damaged), &mut output, on_loss).unwrap();
        assert!(output[2 * BLOCK..] == plain[2 * BLOCK..]);
        assert_eq!(losses, [(BLOCK as u64, is_exact)]);
    }
}

#[test]
fn version_1_is_not_fooled_by_a_stored_kit_while_its_own_next_header_stands() {
    for inner in [v1_file(&noise(BLOCK / 3)).repeat(7), huffman(&noise(BLOCK / 3)).repeat(7)] {
        let outer = v1_file(&inner);
        for block in 0..3 {
            let start = FILE_HEADER + block * (13 + BLOCK);
            let at_risk = block * BLOCK..(block + 1) * BLOCK;
            assert_loses_at_most(&flipped(&outer, start..start + 8), &inner, at_risk, block);
        }
    }
}
