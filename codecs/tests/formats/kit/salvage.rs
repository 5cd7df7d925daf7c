//! Damage costs only the blocks that it touches.

use std::io::Write;
use std::ops::Range;

use codecs::Loss;

use super::*;

pub fn salvaged(file: &[u8]) -> (Vec<u8>, Vec<Loss>) {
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
fn a_download_that_was_resumed_too_early_gives_the_original() {
    let (blocks, plain) = small_blocks();
    let file = pieces(&blocks).concat();
    let blocks = extents(&file);
    for cut in blocks[1].stored.start..=file.len() {
        // The second part starts in the first block, or else just before the block that was cut.
        let cut_block = blocks.iter().rfind(|block| block.stored.start < cut).unwrap();
        for restart in [blocks[0].stored.end - 9, cut_block.stored.start.max(FILE_HEADER + 1)] {
            let (output, losses) = salvaged(&[&file[..cut], &file[restart..]].concat());
            assert!(output == plain && losses.iter().all(|loss| loss.len == 0), "{cut} {restart}");
        }
    }
}

#[test]
fn bytes_overwritten_inside_a_file_are_an_exact_loss() {
    let file = pieces(&small_blocks().0).concat();
    for at in 0..file.len() - 32 {
        let losses = salvaged(&flipped(&file, at..at + 1)).1;
        assert!(losses.len() <= 1 && losses.iter().all(|loss| loss.is_exact), "{at}: {losses:?}");
    }
}

#[test]
fn a_damaged_payload_is_an_exact_loss_even_with_no_end_mark() {
    let file = pieces(&small_blocks().0).concat();
    let at = extents(&file)[1].stored.end - 1;
    let losses = salvaged(&flipped(&file[..file.len() - 1], at..at + 1)).1;
    let listed: Vec<_> = losses.iter().map(|loss| (loss.len, loss.is_exact)).collect();
    assert_eq!(listed, [(50, true), (0, false)]);
}

fn file_of(parts: &[&[u8]]) -> Vec<Vec<u8>> {
    pieces(&parts.iter().map(|part| Block::of(Kit::new(), part)).collect::<Vec<_>>())
}

#[test]
fn a_block_from_another_file_is_not_delivered() {
    let mut ours = file_of(&[b"one", b"two", b"three"]);
    ours[2] = file_of(&[b"uno", b"dos", b"tres"]).swap_remove(2);
    let (output, losses) = salvaged(&ours.concat());
    assert_eq!((&output[..], losses.len(), losses[0].is_exact), (&b"one\0\0\0three"[..], 1, true));
}

#[test]
fn a_splice_of_two_files_that_start_alike_is_not_called_whole() {
    let ours = file_of(&[b"same", b"ours", b"left"]);
    let theirs = file_of(&[b"same", b"them", b"west"]);
    let (_, losses) = salvaged(&[&ours[..3], &theirs[3..]].concat().concat());
    assert_eq!((losses[0].offset, losses[0].is_exact), (8, false));
}

#[test]
fn an_end_mark_whose_file_lies_in_the_damage_is_not_the_last_files() {
    let [one, two] = [b"one", b"two"].map(|plain| huffman(plain));
    let damaged = flipped(&[&one[..], &two].concat(), one.len() - 3..one.len() + 9);
    assert_eq!(salvaged(&damaged).0, b"one\0\0\0");
}

#[test]
fn the_end_of_another_file_is_not_taken_to_continue_a_cut_one() {
    let ours = file_of(&[b"one", b"two", b"ten"]);
    let theirs = file_of(&[b"un", b"deux", b"trois", b"six"]);
    let salvage = |parts: &[&[Vec<u8>]]| salvaged(&parts.concat().concat()).0;
    assert_eq!(salvage(&[&ours[..2], &theirs[3..]]), b"one\0\0\0\0\0\0troissix");
    // A short end mark belongs to a file of one block, though its plain length would fit here.
    let short = huffman(b"sixish");
    let end_mark = short[short.len() - 11..].to_vec();
    assert_eq!(salvage(&[&ours[..3], &[end_mark]]), b"onetwo\0\0\0\0\0\0");
    // Their second block has a plain offset at which we lost a block, yet it is no repeat of ours.
    let output = salvage(&[&ours[..1], &ours[2..4], &theirs[2..]]);
    assert_eq!(output, b"\0\0\0twoten\0\0deuxtroissix");
}

#[test]
fn a_loss_is_not_exact_unless_its_own_end_mark_confirms_it() {
    let mut pieces = file_of(&[b"one", b"two", b"ten"]);
    pieces[2][1] ^= 1;
    for after in [vec![], huffman(b"next")] {
        let (_, losses) = salvaged(&[pieces[..4].concat(), after].concat());
        assert_eq!((losses[0].offset, losses[0].len, losses[0].is_exact), (3, 3, false));
    }
}

#[test]
fn a_bad_payload_after_a_bad_header_costs_only_those_two_blocks() {
    let mut pieces = file_of(&[b"one", b"two", b"ten", b"six"]);
    pieces[2][1] ^= 1;
    pieces[3][31] ^= 1;
    assert_eq!(salvaged(&pieces.concat()).0, b"one\0\0\0\0\0\0six");
}

#[test]
fn losses_do_not_pile_up_without_bound_waiting_for_an_end_mark() {
    let mut pieces = pieces(&vec![Block::of(Kit::new(), b"a"); 140_001]);
    pieces.iter_mut().skip(2).step_by(2).take(70_000).for_each(|block| block[1] ^= 1);
    let (output, losses) = salvaged(&pieces.concat());
    assert_eq!((output.len(), losses.len()), (140_001, 70_000));
    assert!(!losses[0].is_exact && losses[69_999].is_exact);
}

/// Each header is good, holds one byte, and claims the next megabyte as its payload. So there is a
/// zero in the output for each block that was tried, and the output limit ends the test if too many are.
#[test]
fn overlapping_blocks_do_not_make_the_work_quadratic() {
    let header =
        |number: u32| with_crc(&[&[1, 1, 0, 0, 0, 0, 16], &number.to_le_bytes()[..]].concat());
    let file = [b"\x89KIT\x02".to_vec(), (0..140_000).flat_map(header).collect()].concat();
    let kit = Kit::new().options(codecs::Options::new().max_output(200));
    let report = kit.salvage(Cursor::new(file), &mut std::io::sink(), drop).unwrap();
    assert!(report.bytes_written >= 2);
}

/// A run block of 32 bytes costs 4 MiB of work. A second copy of a failed block is tried before any
/// zeros are written, so the output limit alone would not stop this.
#[test]
fn copies_of_a_failing_block_are_tried_only_a_few_times() {
    let good = Block::of(Kit::new().method(Method::Lzw), &vec![1; SPAN]);
    let bad = Block { payload: vec![2], ..good.clone() };
    let [good, bad] = [good, bad].map(|block| pieces(&[Block::of(Kit::new(), b"a"), block]));
    let with_copies =
        |count| [good[..2].concat(), bad[2].repeat(count), good[2..].concat()].concat();
    assert_eq!(salvaged(&with_copies(3)).0.last(), Some(&1));
    assert_eq!(salvaged(&with_copies(100)).0.last(), Some(&0));
}

#[test]
fn many_damaged_files_cost_one_pass_over_the_input() {
    let file = flipped(&huffman(b"tiny"), 22..23).repeat(20_000);
    let (mut input, mut losses) = (ranges::Watched::file(&file), 0);
    Kit::new().salvage(&mut input, &mut std::io::sink(), |_| losses += 1).unwrap();
    assert_eq!((losses, input.read), (20_000, file.len()));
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
fn everything_before_a_flushed_block_survives_a_writer_that_never_finishes() {
    let (mut writer, mut plain) = (with_threads(2).writer(Vec::new()), Vec::new());
    for line in (0..600).map(|number| format!("line {number}\n")) {
        writer.write_all(line.as_bytes()).and_then(|()| writer.flush_block()).unwrap();
        writer.flush_block().unwrap();
        plain.extend(line.bytes());
    }
    let (output, losses) = salvaged(writer.get_ref());
    assert_eq!((&output, losses.len(), losses[0].len, losses[0].is_exact), (&plain, 1, 0, false));
    let (file, mut part) = (writer.finish().unwrap(), Vec::new());
    assert_eq!(Kit::new().decompress_to_vec(&file).unwrap(), plain);
    Kit::new().decompress_range(Cursor::new(file), 3000..3020, &mut part).unwrap();
    assert_eq!(part, plain[3000..3020]);
}

#[test]
fn the_limit_binds_the_zeros_too() {
    let mut pieces = pieces(&vec![Block::of(Kit::new(), &[1; 5000]); 3]);
    pieces.remove(2);
    let (kit, mut output) = (Kit::new().options(Options::new().max_output(9999)), Vec::new());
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

#[test]
fn version_1_keeps_what_precedes_the_damage_and_the_files_after_it() {
    let [_, (pieces, plain)] = small_files();
    let file = pieces.concat();
    for at in FILE_HEADER..file.len() {
        let (output, losses) = salvaged(&[flipped(&file, at..at + 1), file.clone()].concat());
        let whole_pieces = (1..).take_while(|&count| pieces[..count].concat().len() <= at).count();
        let kept = plain.len().min(20 * (whole_pieces - 1));
        assert_eq!(output, [&plain[..kept], &plain].concat(), "{at}");
        let listed: Vec<_> = losses.iter().map(|loss| (loss.offset, loss.is_exact)).collect();
        assert_eq!(listed, [(kept as u64, false)], "{at}");
    }
}

#[test]
fn a_version_that_was_damaged_to_1_costs_nothing() {
    let (blocks, plain) = small_blocks();
    let mut file = pieces(&blocks).concat();
    file[FILE_HEADER - 1] = 1;
    assert_loses_at_most(&file, &plain, 0..0, ());
}
