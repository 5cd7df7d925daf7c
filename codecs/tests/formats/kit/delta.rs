//! Coding against a base.

use std::io::{self, Seek, SeekFrom};

use codecs::Base;

use super::*;

/// `numbers` of `size` bytes after a step of training, which moves one in `one_in` of them by up to
/// `rate`, whatever their size. Golden files were made from this.
pub fn trained(size: usize, numbers: &[u8], one_in: u16, rate: f64) -> Vec<u8> {
    let random = noise(4 * numbers.len() / size + 1);
    let step = |(number, random): (&[u8], &[u8])| {
        let is_moved = u16::from_le_bytes([random[0], random[1]]) % one_in == 0;
        let step = f64::from(i16::from_le_bytes([random[2], random[3]])) / 32768.0 * rate;
        let step = if is_moved { step } else { 0.0 };
        if let Ok(number) = number.try_into() {
            return (f64::from_le_bytes(number) + step).to_le_bytes().to_vec();
        }
        let mut bytes = [0x80; 4];
        bytes[4 - size..].copy_from_slice(number);
        (f32::from_le_bytes(bytes) + step as f32).to_le_bytes()[4 - size..].to_vec()
    };
    numbers.chunks(size).zip(random[1..].chunks(4)).flat_map(step).collect()
}

pub fn against(base: &[u8]) -> Kit {
    Kit::new().base(Base::from_bytes(base.to_vec()))
}

/// The size of `new` against `base`, once it is seen to decode.
fn size_against(base: &[u8], new: &[u8]) -> usize {
    let (kit, file) = (against(base), against(base).compress_to_vec(new).unwrap());
    assert!(kit.decompress_to_vec(&file).unwrap() == new);
    assert!(file.len() <= kit.compress_bound(new.len()));
    file.len()
}

fn size_alone(new: &[u8]) -> usize {
    Kit::new().compress_to_vec(new).unwrap().len()
}

/// A base of several blocks, a later version of it with a longer header, and that version's file.
fn checkpoints() -> (Vec<u8>, Vec<u8>, Vec<u8>) {
    let base = weights(2, 700_000);
    let new = [text(77), trained(2, &base, 1, 1e-4)].concat();
    let file = against(&base).compress_to_vec(&new).unwrap();
    (base, new, file)
}

/// What each way of reading `file` delivers, and how it ends.
fn every_reader(kit: &Kit, file: &[u8]) -> [(Vec<u8>, codecs::Result<()>); 5] {
    let unwrapped = |error: io::Error| error.downcast::<Error>().unwrap();
    std::array::from_fn(|way| {
        let (mut output, input) = (Vec::new(), Cursor::new(file));
        let outcome = match way {
            0 => kit.decompress(&mut &file[..], &mut output).map(drop),
            1 => kit.decompress_range(input, 0..u64::MAX - 1, &mut output).map(drop),
            2 => kit.salvage(input, &mut output, |loss| panic!("{loss:?}")).map(drop),
            3 => kit.reader(input).read_to_end(&mut output).map(drop).map_err(unwrapped),
            _ => kit.seekable_reader(input).read_to_end(&mut output).map(drop).map_err(unwrapped),
        };
        (output, outcome)
    })
}

#[test]
fn an_identical_base_leaves_only_headers() {
    for data in [weights(2, 700_000), weights(4, 1000), text(100_000), noise(3000)] {
        assert!(size_against(&data, &data) < 100 + data.len() / 4000);
    }
}

#[test]
fn a_base_that_does_not_help_is_ignored() {
    let numbers = weights(2, 1_400_000);
    let (new, unrelated) = numbers.split_at(1_400_000);
    // This base lines up with the text, but LZW does better than their difference.
    let (repeats, mut spoiled) = (text(1000).repeat(300), text(1000).repeat(300));
    spoiled.iter_mut().zip(noise(300_000)).step_by(2).for_each(|(byte, random)| *byte = random);
    let cases: [(&[u8], &[u8]); 7] = [
        (unrelated, new),
        (&noise(100_000), new),
        (&[], new),
        (new, &[]),
        (new, &new[..9]),
        (&[0; 5000], &[0; 5000]),
        (&spoiled, &repeats),
    ];
    for (base, new) in cases {
        let file = against(base).compress_to_vec(new).unwrap();
        assert!(file == Kit::new().compress_to_vec(new).unwrap());
        assert!(!Kit::new().needs_base(Cursor::new(file)).unwrap());
    }
}

#[test]
fn the_offset_is_found_for_each_size_of_number() {
    for size in [2, 4, 8] {
        let base = weights(size, 400_000 / size);
        let new = trained(size, &base, 1, 1e-4);
        let lined_up = size_against(&base, &new);
        assert!(lined_up < size_alone(&new) - new.len() / 12, "{size}: {lined_up}");
        for shift in [1, 24, 1001, 70_003, 250_000] {
            let header = noise(shift);
            let longer_base = size_against(&[&header[..], &base].concat(), &new);
            let longer_new = size_against(&base, &[&header[..], &new].concat()) - shift;
            assert!(longer_base.max(longer_new) < lined_up + 2000, "{size}, {shift}");
        }
    }
}

#[test]
fn the_offset_may_change_part_of_the_way_through() {
    let base = weights(2, 1_500_000);
    let new = trained(2, &base, 50, 1e-3);
    let (a, b, c) = (&new[..300_000], &new[300_000..1_400_000], &new[1_400_000..]);
    let (lined_up, extra) = (size_against(&base, &new), noise(1_200_001));
    assert!(lined_up < new.len() / 25);
    for (parts, added) in [
        (&[a, &extra[..3], b, &extra[..5001], c][..], 5004),
        (&[a, &extra, b, c], extra.len()),
        (&[c, a, b], 0),
        (&[a, c], 0),
    ] {
        let size = size_against(&base, &parts.concat());
        assert!(size < lined_up + added + 5000, "{size} against {lined_up} + {added}");
    }
}

#[test]
fn the_base_may_be_shorter_or_longer() {
    let whole = weights(4, 100_000);
    assert!(size_against(&whole, &whole[..150_001]) < 200);
    assert!(size_against(&whole[..150_001], &whole) < size_alone(&whole[150_001..]) + 500);
}

#[test]
fn groups_make_a_dense_change_smaller_than_one_code_could() {
    let base = weights(2, 200_000);
    let new = trained(2, &base, 1, 5e-4);
    let number = |bytes: &[u8]| i16::from_le_bytes([bytes[0], bytes[1]]);
    let mut counts = vec![0.0; 1 << 16];
    for (new, base) in new.chunks(2).zip(base.chunks(2)) {
        counts[usize::from(number(new).wrapping_sub(number(base)) as u16)] += 1.0;
    }
    let bits = counts.iter().filter(|&&n| n > 0.0).map(|n| n * f64::log2(200_000.0 / n));
    assert!((size_against(&base, &new) as f64) < 0.9 * bits.sum::<f64>() / 8.0);
}

#[test]
fn a_base_is_the_same_in_memory_in_a_file_or_compressed() {
    let (base, new, file) = checkpoints();
    let packed = Kit::new().compress_to_vec(&base).unwrap();
    for stored in [v1_file(&base), base, packed] {
        for base in [Base::from_bytes(stored.clone()), Base::from_reader(Cursor::new(stored))] {
            let kit = Kit::new().base(base);
            assert!(kit.compress_to_vec(&new).unwrap() == file);
            for (output, outcome) in every_reader(&kit, &file) {
                assert!(outcome.is_ok() && output == new);
            }
        }
    }
}

#[test]
fn threads_share_a_compressed_base() {
    let (base, new, _) = checkpoints();
    let (base, new) = (base.repeat(11), new.repeat(11));
    assert!(new.len() > BEFORE_THREADS + 2 * SPAN);
    let base = Base::from_reader(Cursor::new(huffman(&base)));
    let (one, three) = (with_threads(1).base(base.clone()), with_threads(3).base(base));
    let file = one.compress_to_vec(&new).unwrap();
    assert!(file.len() < new.len() / 4);
    let mut writer = three.writer(Vec::new());
    new.chunks(999_999).for_each(|piece| writer.write_all(piece).unwrap());
    assert!(writer.finish().unwrap() == file);
    assert!(three.decompress_to_vec(&file).unwrap() == new);
}

#[test]
fn a_base_may_have_a_base_of_its_own() {
    let mut plain = weights(2, 300_000);
    let mut chain = Base::from_bytes(plain.clone());
    for step in 1..=5 {
        plain = [text(2), trained(2, &plain, 40 + step, 1e-3)].concat();
        let kit = Kit::new().base(chain.clone());
        let file = kit.compress_to_vec(&plain).unwrap();
        assert!(file.len() < plain.len() / 20 && kit.decompress_to_vec(&file).unwrap() == plain);
        let link = Base::from_bytes(file);
        let unchained = Kit::new().base(link.clone()).compress_to_vec(&plain);
        assert_fails!(unchained, Error::Base(ref inner) if matches!(**inner, Error::MissingBase { .. }));
        chain = link.with_base(chain);
    }
}

#[test]
fn a_missing_base_is_named_and_headers_show_the_need() {
    let (_, new, file) = checkpoints();
    for (output, outcome) in every_reader(&Kit::new(), &file) {
        assert_fails!(outcome, Error::MissingBase { .. });
        assert!(new.starts_with(&output));
    }
    let joined = [huffman(b"first"), file].concat();
    assert!(Kit::new().needs_base(ranges::Watched::pipe(&joined)).unwrap());
    let report = Kit::new().measure(ranges::Watched::pipe(&joined)).unwrap();
    assert_eq!(report.bytes_written, 5 + new.len() as u64);
    assert!(report.details.contains(&Detail::Blocks(BlockKind::Delta, 2)));
}

#[test]
fn a_wrong_base_is_named_and_gives_no_wrong_bytes() {
    let (base, new, file) = checkpoints();
    let changed = |index: usize, bits: u8| {
        let mut changed = base.clone();
        changed[index] ^= bits;
        changed
    };
    let (shorter, shifted) = (base[..base.len() - 1].to_vec(), [&[0, 0], &base[..]].concat());
    for wrong in [changed(600_000, 1), changed(1_300_001, 8), shorter, shifted, vec![]] {
        for (output, outcome) in every_reader(&against(&wrong), &file) {
            assert_fails!(outcome, Error::WrongBase { .. });
            assert!(new.starts_with(&output));
        }
    }
    let mut output = vec![7; new.len()];
    against(&changed(9000, 1)).decompress_to_slice(&file, &mut output).unwrap_err();
    assert!(output[1000..].iter().all(|&byte| byte == 0 || byte == 7));
}

#[test]
fn a_base_that_cannot_be_read_is_named() {
    struct Gone;
    impl Read for Gone {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::Error::other("the disk is gone"))
        }
    }
    impl Seek for Gone {
        fn seek(&mut self, _: SeekFrom) -> io::Result<u64> {
            Ok(0)
        }
    }
    let (base, new, file) = checkpoints();
    let mut damaged = huffman(&base);
    damaged[500_000] ^= 1;
    for (base, cause) in
        [(Base::from_reader(Gone), "is gone"), (Base::from_bytes(damaged), "checksum")]
    {
        let kit = Kit::new().base(base);
        let outcomes = every_reader(&kit, &file).map(|(_, outcome)| outcome);
        for outcome in outcomes.into_iter().chain([kit.compress_to_vec(&new).map(drop)]) {
            assert_fails!(outcome, Error::Base(ref inner) if inner.to_string().contains(cause));
        }
        assert_eq!(kit.decompress_to_vec(&huffman(b"needs none")).unwrap(), b"needs none");
    }
}

#[test]
fn damage_costs_one_block_and_a_range_needs_only_its_part_of_the_base() {
    let (mut base, mut new, mut file) = checkpoints();
    let Extent { stored, plain, .. } =
        extents(&file).into_iter().find(|block| block.plain.contains(&700_000)).unwrap();
    file[stored.start + 1000] ^= 1;
    let (mut salvaged, mut losses) = (Vec::new(), Vec::new());
    against(&base).salvage(Cursor::new(&file), &mut salvaged, |loss| losses.push(loss)).unwrap();
    new[plain].fill(0);
    assert!(salvaged == new && losses.len() == 1);

    base[..1_000_000].fill(0);
    let mut part = Vec::new();
    against(&base).decompress_range(Cursor::new(&file), 1_200_000..1_200_100, &mut part).unwrap();
    assert_eq!(part, new[1_200_000..1_200_100]);
}

#[test]
fn no_flipped_bit_is_blamed_on_the_base() {
    let base = weights(2, 500);
    let (kit, new) = (against(&base), trained(2, &base, 9, 1e-2));
    let file = kit.compress_to_vec(&new).unwrap();
    assert_eq!(extents(&file)[0].kind, 6);
    for bit in 8 * FILE_HEADER..8 * file.len() {
        let mut flipped = file.clone();
        flipped[bit / 8] ^= 1 << (bit % 8);
        match kit.decompress_to_vec(&flipped) {
            Ok(same) => assert!(same == new),
            damaged => assert_fails!(damaged, Error::Block { .. }),
        }
    }
}

/// Decodes a block for `plain` whose payload is a good reference to `base`, and then `body`.
fn decode_by_hand(offset: u64, base: &[u8], plain: &[u8], body: &[u8]) -> codecs::Result<Vec<u8>> {
    let checksum = crc32fast::hash(plain);
    let fields = [&offset.to_le_bytes()[..], &crc32fast::hash(base).to_le_bytes()].concat();
    let crc = crc32fast::hash(&[&fields[..], &checksum.to_le_bytes()].concat());
    let payload = [&fields[..], &crc.to_le_bytes(), body].concat();
    let block = Block { kind: 6, plain_len: plain.len(), checksum, payload };
    against(base).decompress_to_vec(&pieces(&[block, Block::skippable(100, b"")]).concat())
}

#[test]
fn a_payload_must_follow_the_specification() {
    // As single bytes, the exponents are 20, 200, 40 and 202, and the differences 1, -1, 0 and 2.
    let (base, plain) = ([10, 100, 20, 101], [11, 99, 20, 103]);
    let good: [&[u8]; 5] = [
        &[1, 0, 0, 1, 2, 1, 0, 4],
        &[1, 0, 0, 4, 3, 0, 0, 1, 0, 0, 1, 1, 2, 1, 4],
        &[1, 0, 1, 2, 100, 2, 0, 0, 2, 0, 0, 1, 2, 0, 1, 1, 4],
        // An empty group takes no bytes.
        &[1, 0, 1, 3, 5, 100, 0, 0, 0, 2, 0, 0, 2, 0, 0, 1, 2, 0, 1, 1, 4],
        // A head, an element that is 1 less, and a tail. The second plane has no values.
        &[2, 1, 0, 11, 2, 1, 4, 0, 0, 0, 103],
    ];
    for body in good {
        assert_eq!(decode_by_hand(0, &base, &plain, body).unwrap(), plain);
        assert_fails!(decode_by_hand(1 << 62, &base, &plain, body), Error::Block { .. });
        assert_fails!(decode_by_hand(1, &base, &plain, body), Error::WrongBase { .. });
        for other in (0..body.len()).map(|len| &body[..len]).chain([&[body, &[0]].concat()[..]]) {
            assert_fails!(decode_by_hand(0, &base, &plain, other), Error::Block { .. });
        }
    }
    let many_groups = [&[1, 0, 1, 17][..], &Vec::from_iter(1..17), &[0; 60]].concat();
    let bad: [(&str, &[u8]); 13] = [
        ("no such element", &[3, 0, 0, 2, 0, 2, 0, 2, 0, 103]),
        ("a head as long as an element", &[1, 1, 0, 11, 1, 1, 0, 4]),
        ("no element", &[4, 1, 0, 11, 1, 1, 1, 1, 99, 20, 103]),
        ("no such plane", &[1, 0, 2, 1, 4, 0, 0, 1, 2, 1, 0, 4]),
        ("no groups", &[1, 0, 1, 0, 4, 0, 0, 1, 2, 1, 0, 4]),
        ("too many groups", &many_groups),
        ("a start of 0", &[1, 0, 1, 2, 0, 0, 0, 0, 4, 0, 0, 1, 2, 1, 0, 4]),
        ("equal starts", &[1, 0, 1, 3, 100, 100, 2, 0, 0, 0, 0, 0, 2, 0, 0, 1, 2, 0, 1, 1, 4]),
        ("huge sizes", &[1, 0, 1, 2, 100, 2, 0, 9, 2, 0, 0, 2, 0, 2, 0]),
        ("sizes that are not the base's", &[1, 0, 1, 2, 30, 0, 0, 0, 4, 0, 0, 1, 2, 1, 0, 4]),
        ("more gaps than bytes", &[1, 0, 0, 4, 5, 0, 0, 2, 0, 2, 1]),
        ("a value past the end", &[1, 0, 0, 4, 4, 0, 0, 1, 0, 0, 1, 0, 1, 2, 1, 4, 9]),
        ("a long gap at the end", &[1, 0, 0, 4, 4, 0, 0, 1, 0, 0, 1, 255, 1, 2, 1, 4]),
    ];
    for (fault, body) in bad {
        let outcome = decode_by_hand(0, &base, &plain, body);
        assert!(matches!(outcome, Err(Error::Block { .. })), "{fault}");
    }
    // The first group is said to be empty, but the right byte happens to lie where it would be.
    let uncounted = [1, 0, 1, 2, 30, 0, 0, 0, 4, 0, 0, 2, 0];
    assert_fails!(decode_by_hand(0, &base, &base, &uncounted), Error::Block { .. });
}

#[test]
fn kit_keeps_its_auto_traits() {
    use std::panic::{RefUnwindSafe, UnwindSafe};
    fn size_of<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() -> usize {
        std::mem::size_of::<T>()
    }
    assert!(size_of::<Kit>() < size_of::<codecs::SeekableReader<Cursor<Vec<u8>>>>());
}
