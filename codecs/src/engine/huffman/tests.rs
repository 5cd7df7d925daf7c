//! The fast paths stay within their slices, and awkward codes do not multiply the work.

use std::cell::Cell;
use std::marker::PhantomData;

use super::cursor::{CURSORS, Cursor, Stream};
use super::decode::SHARE_BITS;
use super::lookup::{Lookup, Width};
use super::*;
use crate::base::bits::{BitOrder, Lsb, Msb};
use crate::base::guarded::{Guarded, Side};
use crate::engine::histogram::Histogram;

thread_local! {
    static TREE_STEPS: Cell<usize> = const { Cell::new(0) };
    static LOOK_UPS: Cell<usize> = const { Cell::new(0) };
}

pub fn count_tree_step() {
    TREE_STEPS.set(TREE_STEPS.get() + 1);
}

#[derive(Default)]
struct CountLookUps;

impl Tally for CountLookUps {
    fn add_use(_: &mut u16) {
        LOOK_UPS.set(LOOK_UPS.get() + 1);
    }
}

/// The deepest tree: byte `n` is `n` ones and a zero, and byte 255 is 255 ones.
fn comb() -> Tree {
    let (mut tree, leaf) = (Tree::default(), |byte| Link::Leaf(Symbol::Byte(byte)));
    tree.root = (0..255).rev().fold(leaf(255), |deeper, byte| tree.join([leaf(byte), deeper]));
    tree
}

/// The codes of `plain` in [`comb`], and their length in bits.
fn comb_codes<O: BitOrder>(plain: &[u8]) -> (Vec<u8>, usize) {
    let code = |&byte: &u8| (0..=byte.min(254)).map(move |place| place < byte);
    packed::<O>(plain.iter().flat_map(code))
}

fn packed<O: BitOrder>(bits: impl Iterator<Item = bool>) -> (Vec<u8>, usize) {
    let bits: Vec<_> = bits.collect();
    let byte = |bits: &[bool]| {
        let low_first = bits.iter().rev().fold(0u8, |byte, &bit| byte << 1 | u8::from(bit));
        if O::MSB_FIRST { low_first.reverse_bits() } else { low_first }
    };
    (bits.chunks(8).map(byte).collect(), bits.len())
}

/// Bytes to repeat. In [`comb`] they give a round its most output, its most input, both in turn,
/// codes that need subtables, and a mixture.
const PATTERNS: [&[u8]; 5] =
    [&[0], &[13], &[0, 0, 0, 0, 0, 0, 0, 13, 13, 13, 4], &[14, 30, 255], &[1, 0, 7, 2, 15, 0, 3]];

/// Repeats `pattern` for at least `bits`.
fn repeated(pattern: &[u8], bits: usize) -> Vec<u8> {
    let mut total = 0;
    let is_needed = |&byte: &u8| {
        let before = total;
        total += usize::from(byte.min(254)) + 1;
        before < bits
    };
    pattern.iter().copied().cycle().take_while(is_needed).collect()
}

/// Decodes the `bits` of `input`, with `output` as the room for each call.
fn decoded<O: BitOrder, T: Tally>(mut input: &[u8], bits: usize, output: &mut [u8]) -> Vec<u8> {
    let (mut reader, mut plain) = (SymbolReader::<O, T>::new(comb(), bits as u64), Vec::new());
    loop {
        let progress = reader.decode(input, output);
        plain.extend(&output[..progress.written]);
        input = &input[progress.read..];
        if let Some(stop) = progress.stop {
            assert_eq!(stop, Stop::Exhausted);
            return plain;
        }
    }
}

#[test]
fn the_fast_path_stays_within_any_input_and_output() {
    fn check<O: BitOrder>(pattern: &[u8], side: Side) {
        let (tree, plain) = (comb(), repeated(pattern, 2000));
        let (mut lookup, (codes, _)) =
            (Lookup::new::<O>(&tree, Width::Wide), comb_codes::<O>(&plain));
        let short_inputs = (0..48).map(|len| (len, 400));
        for (len, room) in short_inputs.chain((0..110).map(|room| (200, room))) {
            let bytes = &Guarded::new(&codes[..len], side);
            let mut output = Guarded::new(&vec![0; room], side);
            let (bits, order) = (8 * len, PhantomData::<O>);
            let mut stream = Stream { tree: &tree, bytes, bits, tally: &mut (), order };
            // The goal is the end of the input, however short the output is.
            let mut cursor = [Cursor::new(0, bits, 0)];
            stream.run_fast(&mut lookup, &mut cursor, &mut output);
            let [Cursor { position, written, .. }] = cursor;
            assert_eq!(output[..written], plain[..written]);
            assert_eq!(position, comb_codes::<O>(&plain[..written]).1);
            assert!(written > 0 || len < 16 || room < 32);
        }
    }
    // These patterns have only codes that are in the main table.
    for pattern in &PATTERNS[..3] {
        for side in Side::BOTH {
            check::<Msb>(pattern, side);
            check::<Lsb>(pattern, side);
        }
    }
}

#[test]
fn decoding_stays_within_any_input_and_output() {
    fn check<O: BitOrder>(pattern: &[u8], bits: usize, room: usize, side: Side) {
        let plain = repeated(pattern, bits);
        let (codes, bits) = comb_codes::<O>(&plain);
        let output = &mut Guarded::new(&vec![0; room], side);
        assert!(decoded::<O, ()>(&Guarded::new(&codes, side), bits, output) == plain);
    }
    // Five cursors start from 33,600 bits of input and 42,070 bytes of output, plus margins.
    let inputs = (4096..4200).chain(33_590..33_920).step_by(7).map(|bits| (bits, 50_000));
    let outputs = (1..60).map(|room| (6000, room));
    let shared = (42_000..42_130).step_by(3).map(|room| (90_000, room));
    for (turn, (bits, room)) in inputs.chain(outputs).chain(shared).enumerate() {
        for pattern in PATTERNS {
            check::<Msb>(pattern, bits, room, Side::BOTH[turn % 2]);
            check::<Lsb>(pattern, bits, room, Side::BOTH[1 - turn % 2]);
        }
    }
}

#[test]
fn encoding_stays_within_any_output() {
    // Lengths from 1 to 40, so that some codes are too long to join.
    let codebook: Codebook = comb().leaves().take(40).collect();
    for pattern in [&[0][..], &[39], &[31], &[6, 6, 7], &[1, 0, 39, 2]] {
        let plain = repeated(pattern, 2000);
        for room in 16..100 {
            let mut writer = SymbolWriter::<Msb>::new(&codebook);
            let (input, mut codes) = (Guarded::new(&plain, Side::End), Vec::<u8>::new());
            let (mut rest, output) = (&*input, &mut Guarded::new(&vec![0; room], Side::End));
            while !rest.is_empty() {
                let (read, written) = writer.encode(rest, output).unwrap();
                codes.extend(&output[..written]);
                rest = &rest[read..];
            }
            let output = &mut Guarded::new(&vec![0; writer.best_room(1)], Side::End);
            let written = writer.finish(Code::default(), output);
            codes.extend(&output[..written]);
            assert_eq!(codes, comb_codes::<Msb>(&plain).0);
        }
    }
}

#[test]
fn the_best_room_for_one_byte_holds_any_code() {
    for longest in 1..=40 {
        let codebook: Codebook = comb().leaves().take(longest).collect();
        let mut writer = SymbolWriter::<Msb>::new(&codebook);
        let output = &mut Guarded::new(&vec![0; writer.best_room(1)], Side::End);
        for _ in 0..8 {
            assert_eq!(writer.encode(&[longest as u8 - 1], output).unwrap().0, 1);
        }
    }
}

#[test]
fn the_zeros_past_the_end_do_not_complete_a_long_code() {
    let plain = [vec![0; 5000], vec![200]].concat();
    let (codes, bits) = comb_codes::<Msb>(&plain);
    let mut reader = SymbolReader::<Msb>::new(comb(), u64::MAX);
    // Only the long code's final zero is cut off.
    let progress = reader.decode(&Guarded::new(&codes[..bits / 8], Side::End), &mut [0; 6000]);
    assert_eq!((progress.written, progress.stop), (5000, Some(Stop::InsideCode)));
}

#[test]
fn cursors_that_meet_late_do_not_overwrite_each_other() {
    // From its second bit on, a run of code 1 reads as half as many of code 2. From its third bit
    // on, code 6 reads as `111`, which is no code.
    let codes = ["0", "110", "101101", "101100", "100", "1010", "10111"]
        .map(|code| code.chars().fold(Code::default(), |code, bit| code.then(bit == '1')));
    let tree = Tree::from_codes((0..).map(Symbol::Byte).zip(codes));
    for last_cursor_stops_at_once in [false, true] {
        // The first code is decoded alone, so the shares start at bits 1, `SHARE_BITS` + 1 and so on.
        let mut plain =
            [vec![0; SHARE_BITS], vec![1; 500], vec![0; (CURSORS - 2) * SHARE_BITS - 1501]]
                .concat();
        plain.push(if last_cursor_stops_at_once { 6 } else { 0 });
        plain.extend([0; SHARE_BITS + 1000]);
        // Something other than code 0 must follow the meeting point, for an overwrite to show.
        plain.splice(SHARE_BITS + 510..SHARE_BITS + 513, [4]);
        let (input, bits) =
            packed::<Msb>(plain.iter().flat_map(|&byte| codes[usize::from(byte)].bits()));
        let mut reader = SymbolReader::<Msb>::new(tree.clone(), bits as u64);
        let output = &mut Guarded::new(&vec![0; 2 * best_room(bits as u64)], Side::End);
        let written = reader.decode(&input, output).written;
        assert!(written > (CURSORS - 1) * SHARE_BITS && output[..written] == plain[..written]);
    }
}

/// The tree steps and main-table look-ups that decoding `plain` takes, and its bits.
fn work(plain: &[u8]) -> (usize, usize, usize) {
    let (codes, bits) = comb_codes::<Msb>(plain);
    TREE_STEPS.set(0);
    LOOK_UPS.set(0);
    let output = &mut vec![0; best_room(bits as u64)];
    assert!(decoded::<Msb, CountLookUps>(&codes, bits, output) == plain);
    (TREE_STEPS.get(), LOOK_UPS.get(), bits)
}

#[test]
fn long_codes_are_not_decoded_a_bit_at_a_time() {
    for pattern in [&[14][..], &[21], &[22], &[100], &[254], &[0, 40], &[15, 13, 13, 13, 13]] {
        let plain = repeated(pattern, 1 << 20);
        let (tree_steps, look_ups, bits) = work(&plain);
        assert!(tree_steps < bits / 50, "{pattern:?}: {tree_steps} tree steps");
        assert!(look_ups < plain.len() / 4 + 4 * short_codes(&plain), "{pattern:?}: {look_ups}");
    }
}

fn short_codes(plain: &[u8]) -> usize {
    plain.iter().filter(|&&byte| byte < 14).count()
}

#[test]
fn cursors_that_meet_read_each_bit_once() {
    // Three of these codes are a full entry.
    let plain = repeated(&[1], 1 << 20);
    let (tree_steps, look_ups, bits) = work(&plain);
    assert!(tree_steps < bits / 100, "{tree_steps} tree steps");
    assert!(look_ups <= plain.len() / 3 + plain.len() / 100, "{look_ups} look-ups");
}

#[test]
fn cursors_that_never_meet_cost_little() {
    // In a string of ones, a cursor that starts inside a code never finds a boundary.
    let plain = repeated(&[255], 1 << 20);
    let (tree_steps, look_ups, bits) = work(&plain);
    assert!(tree_steps < bits / 16, "{tree_steps} tree steps");
    assert!(look_ups < plain.len() / 4, "{look_ups} look-ups");
}

#[test]
fn a_tally_is_exact_when_one_entry_is_used_more_than_its_counter_holds() {
    for pattern in [&[0][..], &[0, 0, 0, 1, 20], &[2, 1]] {
        let plain = repeated(pattern, 3 << 20);
        let (codes, bits) = comb_codes::<Lsb>(&plain);
        let mut reader = SymbolReader::<Lsb, ByteTally>::new(comb(), bits as u64);
        let (mut input, output) = (&codes[..], &mut vec![0; best_room(bits as u64)]);
        while !input.is_empty() {
            input = &input[reader.decode(input, output).read..];
        }
        assert_eq!(reader.histogram(), Histogram::of(&plain));
    }
}

#[test]
fn shares_that_decode_to_the_most_bytes_do_not_overlap() {
    // Every code has three bits, so the cursors' outputs lie as close as they ever do.
    let code = |byte: u8| Code { value: byte.into(), len: 3 };
    let tree = Tree::from_codes((0..8).map(|byte| (Symbol::Byte(byte), code(byte))));
    let plain: Vec<_> =
        (0..300_000u32).map(|n| (n.wrapping_mul(0x9e37_79b9) >> 29) as u8).collect();
    let (codes, bits) = packed::<Msb>(plain.iter().flat_map(|&byte| code(byte).bits()));
    for room in (19_600..19_720).step_by(7).chain([100_000, best_room(bits as u64)]) {
        let output = &mut Guarded::new(&vec![0; room], Side::End);
        let mut reader = SymbolReader::<Msb>::new(tree.clone(), bits as u64);
        let written = reader.decode(&codes, output).written;
        assert!(written > room / 4 && output[..written] == plain[..written]);
    }
}

#[test]
fn a_tiny_stream_pays_for_no_table_and_little_room() {
    let (tree_steps, look_ups, bits) = work(&repeated(&[0, 3], 1000));
    assert_eq!((tree_steps, look_ups), (bits, 0));
    assert!(best_room(bits as u64) <= bits + 1);
}
