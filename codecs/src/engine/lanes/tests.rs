use super::bits::Reader;
use super::rows::Pace;
use super::*;
use crate::base::cpu::portable;

/// A byte from 24 random bits and its place.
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
const LENS: [usize; 5] = [1023, 1024, 5001, LONG_BLOCK, 2 * LONG_BLOCK + 127];

fn sample(source: Source, len: usize) -> Vec<u8> {
    let next = |state: &u64| Some(state.wrapping_mul(0x5851_f42d_4c95_7f2d).wrapping_add(1));
    let random = core::iter::successors(Some(1 << 60), next).map(|state| (state >> 40) as u32);
    random.zip(0..len).map(|(bits, place)| source(bits, place) as u8).collect()
}

fn encoded(input: &[u8], room: usize) -> Option<Vec<u8>> {
    let mut output = vec![0xa5; room];
    let len = Plan::new(input, Effort::Normal).encode(input, &mut output)?;
    Some(output[..len].to_vec())
}

fn decoded(layout: Layout, payload: &[u8], len: usize) -> Result<Vec<u8>, Malformed> {
    let decode = |stale| {
        let mut output = vec![stale; len];
        layout.decode(payload, &mut output).map(|()| output)
    };
    let result = decode(0);
    assert!(portable(|| decode(0xff)) == result);
    result
}

#[test]
fn both_paths_write_the_same_payload_and_read_it_back() {
    let mut paces = Vec::new();
    for (source, len) in SOURCES.into_iter().flat_map(|source| LENS.map(|len| (source, len))) {
        let input = sample(source, len);
        let payload = encoded(&input, len).unwrap();
        assert!(portable(|| encoded(&input, len)).unwrap() == payload);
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
fn a_payload_fits_just_its_own_length_on_both_paths() {
    for (source, len) in [(SOURCES[1], 300), (SOURCES[5], 5001), (SOURCES[6], LONG_BLOCK)] {
        let input = sample(source, len);
        let payload = encoded(&input, len).unwrap();
        for room in (payload.len().saturating_sub(400)..payload.len() + 3).chain(0..3) {
            let expected = (room >= payload.len()).then(|| payload.clone());
            assert!(encoded(&input, room) == expected);
            assert!(portable(|| encoded(&input, room)) == expected);
        }
    }
}

fn assert_damage_is_met_alike(layout: Layout, payload: &[u8], len: usize) {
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
fn both_paths_agree_on_a_damaged_payload() {
    for (source, len) in [(3, 300), (0, 1024), (6, 5001), (5, LONG_BLOCK)] {
        let payload = encoded(&sample(SOURCES[source], len), len).unwrap();
        assert_damage_is_met_alike(Layout::V2, &payload, len);
    }
}

#[test]
fn both_paths_agree_on_version_1() {
    const BEFORE_PAYLOAD: usize = 5 + 13;
    const END_MARK: usize = 13;
    let short = &include_bytes!("../../../tests/golden/v1-huffman-2-lanes.kit")[..];
    let long = include_bytes!("../../../tests/golden/v1-huffman-64-lanes.kit");
    for (file, len) in [(short, 300), (long, 33_000)] {
        let payload = &file[BEFORE_PAYLOAD..file.len() - END_MARK];
        assert!(decoded(Layout::V1, payload, len).is_ok());
        assert_damage_is_met_alike(Layout::V1, payload, len);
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
fn noise_is_told_at_a_glance() {
    for len in [2048, 4096, 128 << 10] {
        assert!(sample::is_noise(&sample(|bits, _| bits >> 16, len)));
        assert!(!sample::is_noise(&sample(|bits, _| bits % 224, len)));
        let zeros_at_end = [sample(|bits, _| bits >> 16, len - len / 16), vec![0; len / 16]];
        assert!(!sample::is_noise(&zeros_at_end.concat()));
    }
}
