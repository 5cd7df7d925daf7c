use super::bits::Reader;
use super::lane::{Lane, Row, WIDTH, WordReader, WordWriter};
use super::pace::Pace;
use super::*;
use crate::base::cpu::on_other_paths;
use crate::base::guarded::{Guarded, Side};

/// Makes a byte from 24 random bits and its index.
type Source = fn(u32, usize) -> u32;

/// Between them, these reach each size of vector table, both paces, and lanes that run dry.
const SOURCES: [Source; 8] = [
    |bits, _| u32::from(bits % 50 == 0),
    |bits, _| 126 - bits.trailing_zeros(),
    |bits, _| bits.trailing_zeros().min(7) * 7 + (bits >> 22),
    |bits, _| bits.trailing_zeros().min(9) * 8 + (bits >> 21),
    |bits, _| if bits % 8 == 0 { bits >> 17 } else { bits % 5 },
    |bits, place| if place % 700 < 16 { bits >> 16 } else { bits % 3 },
    |bits, _| if bits % 2 == 0 { bits >> 16 } else { 0 },
    |bits, _| if bits % 2 == 0 { (bits >> 16) % 110 } else { 0 } + u32::from(bits % 8 == 1),
];

/// Each shape of body, at its shortest and with a short last row.
const LENS: [usize; 5] =
    [1023, 1024, 5001, SHORTEST_WITH_64_LANES, 2 * SHORTEST_WITH_64_LANES + 127];

fn sample(source: Source, len: usize) -> Vec<u8> {
    let next = |state: &u64| Some(state.wrapping_mul(0x5851_f42d_4c95_7f2d).wrapping_add(1));
    let random = core::iter::successors(Some(1 << 60), next).map(|state| (state >> 40) as u32);
    random.zip(0..len).map(|(bits, place)| source(bits, place) as u8).collect()
}

/// Encodes between guard pages, on each side in turn.
fn encoded(input: &[u8], room: usize) -> Option<Vec<u8>> {
    let [first, second] = Side::BOTH.map(|side| {
        let (input, mut output) =
            (Guarded::new(input, side), Guarded::new(&vec![0xa5; room], side));
        let len = Plan::new(&input, Effort::Normal).encode(
            &input,
            &mut output,
            Upcoming::after(&input),
        )?;
        Some(output[..len].to_vec())
    });
    assert!(first == second);
    first
}

/// Decodes between guard pages. Neither the path nor what the output held may affect the result.
fn decoded(layout: Layout, payload: &[u8], len: usize) -> Result<Vec<u8>, Malformed> {
    let decode = |stale, side| {
        let mut output = Guarded::new(&vec![stale; len], side);
        let upcoming = Upcoming::after(&output);
        layout.decode(&Guarded::new(payload, side), &mut output, upcoming).map(|()| output.to_vec())
    };
    let result = decode(0, Side::End);
    assert!(decode(0x5a, Side::Start) == result);
    assert!(on_other_paths(|| decode(0xff, Side::End)) == result);
    result
}

/// Covers windows of 64 codes and of 4, and tails that are too long, too short or empty.
#[test]
fn a_tail_decodes_alike_on_every_path() {
    let mut lengths = [0; 256];
    lengths[..6].copy_from_slice(&[1, 2, 3, 4, 5, 6]);
    lengths[128..].fill(13);
    let code = SlotCode::new(&lengths).unwrap();
    let decode = |bytes: &[u8], len: usize| {
        let decode = || {
            let mut output = vec![0; len];
            tail::decode(&code, bytes, &mut output).map(|()| output)
        };
        assert!(on_other_paths(decode) == decode());
        decode()
    };
    let patterns: [&[u8]; 3] = [&[0], &[200], &[0, 255, 3, 0, 0, 5, 128]];
    for (pattern, len) in
        patterns.into_iter().flat_map(|it| [0, 1, 64, 65, 1023].map(|len| (it, len)))
    {
        let plain: Vec<u8> = pattern.iter().copied().cycle().take(len).collect();
        let mut bytes = [0; 2 * tail::MOST_BYTES];
        let used = tail::encode(&code, &plain, &mut bytes);
        assert_eq!(decode(&bytes[..used], len), Ok(plain));
        assert_eq!(decode(&bytes[..used + 1], len), Err(Malformed));
        assert_eq!(decode(&bytes[..used], len + 1), Err(Malformed));
        assert_eq!(decode(&bytes, len), Err(Malformed));
    }
    let longest = tail::MOST_CODES - 1;
    assert_eq!(decode(&[&[0xff; 255][..], &[0xfe]].concat(), longest), Ok(vec![0; longest]));
}

#[test]
fn all_paths_write_the_same_payload_and_read_it_back() {
    let mut paces = Vec::new();
    for (source, len) in SOURCES.into_iter().flat_map(|source| LENS.map(|len| (source, len))) {
        let input = sample(source, len);
        let payload = encoded(&input, len).unwrap();
        assert!(on_other_paths(|| encoded(&input, len)).unwrap() == payload);
        assert!(decoded(Layout::V2, &payload, len).unwrap() == input);
        assert!(reference::decode(&payload, len) == input);
        let estimate = Plan::new(&input, Effort::Normal).estimate;
        assert!(estimate.abs_diff(payload.len()) <= 2 + payload.len() / 16);
        let is_eager = Reader::new(table::read(Layout::V2, &payload).unwrap().1).take(1) == 1;
        paces.push((len, if is_eager { Pace::Eager } else { Pace::Lazy }));
    }
    for len in &LENS[2..] {
        assert!(paces.contains(&(*len, Pace::Lazy)) && paces.contains(&(*len, Pace::Eager)));
    }
}

#[test]
fn every_length_of_last_row_stays_within_its_slices() {
    // Around each length at which the body's shape or the sampling changes.
    let lens = (100..110).chain(1020..1090).chain(16_380..16_390).chain(32_765..32_900);
    for (len, source) in lens.zip(SOURCES.into_iter().cycle()) {
        let input = [&[200], &sample(source, len - 2)[..], &[201]].concat();
        let payload = encoded(&input, len + 100).unwrap();
        assert!(decoded(Layout::V2, &payload, len).unwrap() == input, "{len} bytes");
    }
}

/// A code in which bytes 7 to 134 have 13 bits, so that rows of them take the most words.
fn longest_codes() -> SlotCode {
    let mut lengths = [0; 256];
    lengths[1..7].copy_from_slice(&[1, 2, 3, 4, 5, 6]);
    lengths[7..135].fill(13);
    SlotCode::new(&lengths).unwrap()
}

#[test]
fn rows_that_take_the_most_words_stay_within_any_room() {
    fn check<const COLUMNS: usize>(pace: Pace, position: u32) {
        let (code, plain) =
            (longest_codes(), sample(|bits, _| 7 + (bits >> 17), 11 * 64 * COLUMNS));
        let rows: &[Row<COLUMNS>] = plain.as_chunks().0.as_chunks().0;
        // With all the lanes in step, some rows take two words for every lane.
        let ends = [[Lane { pair: 0, position }; WIDTH]; COLUMNS];
        let encode = |room: usize| {
            let (mut room, mut lanes) = (Guarded::new(&vec![[0; 2]; room], Side::Start), ends);
            let mut words = WordWriter::new(&mut room);
            rows::encode(&code, pace, rows, &mut lanes, &mut words)?;
            Some((words.room[words.free..].to_vec(), lanes))
        };
        let (words, starts) = on_other_paths(|| encode(plain.len())).unwrap();
        for room in 0..words.len() + 140 {
            assert!(on_other_paths(|| encode(room)) == encode(room));
            match encode(room) {
                Some((written, _)) => assert!(written == words),
                None => assert!(room <= words.len()),
            }
        }
        for len in 0..=words.len() {
            let decode = || {
                let (input, mut lanes) = (Guarded::new(&words[..len], Side::End), starts);
                let (mut reader, mut output) = (WordReader::new(&input), rows.to_vec());
                output.as_flattened_mut().as_flattened_mut().fill(0);
                rows::decode(&code, pace, &mut output, &mut lanes, &mut reader);
                (output, reader.taken)
            };
            let (output, taken) = decode();
            assert!((output.clone(), taken) == on_other_paths(decode));
            assert!(len < words.len() || (output == rows && taken == len));
        }
    }
    for (pace, position) in [(Pace::Lazy, 0), (Pace::Lazy, 15), (Pace::Eager, 0), (Pace::Eager, 15)]
    {
        check::<1>(pace, position);
        check::<2>(pace, position);
    }
}

#[test]
fn all_paths_agree_on_codes_that_no_byte_has() {
    // The last slot has room for 128 codes of 13 bits, and only 70 are used.
    let mut lengths = longest_codes().lengths;
    lengths[77..].fill(0);
    let code = SlotCode::new(&lengths).unwrap();
    let words = sample(|bits, _| bits >> 16 & bits >> 8, 4000);
    let decode = || {
        let (mut output, mut lanes) = ([[[0; 2 * WIDTH]]; 30], [[Lane::ending(0); WIDTH]]);
        let words = &mut WordReader::new(words.as_chunks().0);
        rows::decode(&code, Pace::Lazy, &mut output, &mut lanes, words);
        output
    };
    assert!(decode().as_flattened().as_flattened().contains(&0));
    assert!(decode() == on_other_paths(decode));
}

#[test]
fn a_lane_must_end_with_exactly_17_bits() {
    // With one-bit codes, seven rows take 14 bits from each lane and need no words.
    let mut lengths = [0; 256];
    lengths[..2].fill(1);
    let decode = |last_position: u32| {
        let mut body = [0; 200];
        let len = bits::write_to(&mut body, |writer| {
            writer.put(9, 5);
            for position in [1; WIDTH - 1].into_iter().chain([last_position]) {
                writer.put(position.into(), 4);
                writer.put(0, 32 - position);
            }
        });
        decoded(Layout::V2, &[Table::new(&lengths).bytes(), &body[..len + 4]].concat(), 1024)
    };
    assert_eq!(decode(1), Ok(vec![0; 1024]));
    assert_eq!(decode(0), Err(Malformed));
}

#[test]
fn every_size_of_table_holds_its_last_byte() {
    for values in 2..=256 {
        let input: Vec<_> =
            (0..2048).map(|n| if n % 2 == 0 { 0 } else { (n / 2 % values) as u8 }).collect();
        let payload = encoded(&input, input.len()).unwrap();
        assert!(decoded(Layout::V2, &payload, input.len()).unwrap() == input, "{values} values");
    }
}

#[test]
fn a_byte_that_occurs_once_is_found_wherever_it_is() {
    for (len, place) in (1..600).flat_map(|len| [0, len / 2, len - 1].map(|place| (len, place))) {
        let mut input = Guarded::new(&vec![0; len], Side::End);
        input[place] = (len + place) as u8 | 1;
        let mark = || {
            let mut present = [false; 256];
            rows::mark_present(&input, &mut present);
            present
        };
        let expected = core::array::from_fn(|byte| input.contains(&(byte as u8)));
        assert_eq!([mark(), on_other_paths(mark)], [expected; 2]);
    }
}

#[test]
fn a_payload_fits_just_its_own_length_on_all_paths() {
    for (source, len) in
        [(SOURCES[1], 300), (SOURCES[5], 5001), (SOURCES[6], SHORTEST_WITH_64_LANES)]
    {
        let input = sample(source, len);
        let payload = encoded(&input, len).unwrap();
        // The model of AVX-512 is slow, so a long input tries only some of the rooms that are too short.
        let too_short =
            (payload.len().saturating_sub(400)..payload.len()).step_by((len / 2000) | 1);
        for room in too_short.chain(payload.len() - 3..payload.len() + 3).chain(0..3) {
            let expected = (room >= payload.len()).then(|| payload.clone());
            assert!(encoded(&input, room) == expected);
            assert!(on_other_paths(|| encoded(&input, room)) == expected);
        }
    }
}

fn assert_paths_agree_on_damage(layout: Layout, payload: &[u8], len: usize) {
    let ends = (0..payload.len()).filter(|place| *place < 300 || payload.len() - place < 100);
    for place in ends {
        let mut flipped = payload.to_vec();
        flipped[place] ^= 1 << (place % 8);
        let _ = decoded(layout, &flipped, len);
        assert_eq!(decoded(layout, &payload[..place], len), Err(Malformed));
    }
    for extra in [1, 2, 2000] {
        assert_eq!(decoded(layout, &[payload, &vec![0; extra]].concat(), len), Err(Malformed));
    }
}

#[test]
fn all_paths_agree_on_a_damaged_payload() {
    for (source, len) in [(3, 300), (0, 1024), (6, 5001), (5, SHORTEST_WITH_64_LANES)] {
        let payload = encoded(&sample(SOURCES[source], len), len).unwrap();
        assert_paths_agree_on_damage(Layout::V2, &payload, len);
    }
}

#[test]
fn version_1_is_read_and_its_damage_refused() {
    const BEFORE_PAYLOAD: usize = 5 + 13;
    const END_MARK: usize = 13;
    let short = &include_bytes!("../../../tests/golden/v1-huffman-2-lanes.kit")[..];
    let long = include_bytes!("../../../tests/golden/v1-huffman-64-lanes.kit");
    for (file, len) in [(short, 300), (long, 33_000)] {
        let payload = &file[BEFORE_PAYLOAD..file.len() - END_MARK];
        assert!(decoded(Layout::V1, payload, len).is_ok());
        assert_paths_agree_on_damage(Layout::V1, payload, len);
    }
}

#[test]
fn a_code_whose_value_passes_a_byte_is_refused() {
    // Lengths 1 to 4 leave four slots. A lone 13-bit code takes one, and 12-bit codes the rest.
    let mut lengths = [0; 256];
    lengths[..5].copy_from_slice(&[1, 2, 3, 4, 13]);
    lengths[5..134].fill(12);
    assert!(SlotCode::new(&lengths).is_ok());
    // With five slots, the 12-bit codes would reach 319.
    lengths[..7].copy_from_slice(&[1, 2, 3, 5, 6, 13, 12]);
    lengths[7..199].fill(12);
    assert!(SlotCode::new(&lengths).is_err());
}

#[test]
fn noise_is_recognised_from_a_sample() {
    for len in [2048, 4096, 128 << 10] {
        assert!(sample::is_noise(&sample(|bits, _| bits >> 16, len)));
        assert!(!sample::is_noise(&sample(|bits, _| bits % 224, len)));
        let zeros_at_end = [sample(|bits, _| bits >> 16, len - len / 16), vec![0; len / 16]];
        assert!(!sample::is_noise(&zeros_at_end.concat()));
    }
}
