//! The fast paths stay within their slices, and awkward codes do not multiply the work.

use std::cell::Cell;
use std::marker::PhantomData;
use std::sync::atomic::AtomicU32;

use super::cursor::{Cursor, Stream};
use super::lookup::Lookup;
use super::*;
use crate::base::bits::{BitOrder, Lsb, Msb};
use crate::base::guarded::{Guarded, Side};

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
    fn add_use(_: &AtomicU32) {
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
    let bits: Vec<_> = plain.iter().flat_map(code).collect();
    let byte = |bits: &[bool]| {
        let low_first = bits.iter().rev().fold(0u8, |byte, &bit| byte << 1 | u8::from(bit));
        if O::MSB_FIRST { low_first.reverse_bits() } else { low_first }
    };
    (bits.chunks(8).map(byte).collect(), bits.len())
}

/// Bytes to repeat. In [`comb`] they give a round its most output, its most input, both in turn,
/// codes that need subtables, and a mixture.
const PATTERNS: [&[u8]; 5] =
    [&[0], &[11], &[0, 0, 0, 0, 0, 0, 0, 11, 11, 11, 4], &[12, 30, 255], &[1, 0, 7, 2, 13, 0, 3]];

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
        let (lookup, (codes, _)) = (Lookup::new::<O>(&tree), comb_codes::<O>(&plain));
        let short_inputs = (0..48).map(|len| (len, 400));
        for (len, room) in short_inputs.chain((0..110).map(|room| (200, room))) {
            let bytes = &Guarded::new(&codes[..len], side);
            let mut output = Guarded::new(&vec![0; room], side);
            let (bits, order) = (8 * len, PhantomData::<O>);
            let stream = Stream { tree: &tree, bytes, bits, tally: &(), order };
            // The goal is the end of the input, however short the output is.
            let mut cursor = [Cursor::new(0, bits, 0)];
            stream.run_fast(&lookup, &mut cursor, &mut output);
            let [Cursor { position, written, .. }] = cursor;
            assert_eq!(output[..written], plain[..written]);
            assert_eq!(position, comb_codes::<O>(&plain[..written]).1);
            assert!(written > 0 || len < 16 || room < 32);
        }
    }
    // Outputs with less room than bits are safe only for codes in the main table.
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
    // Four cursors start from 26,880 bits of input and 33,708 bytes of output, plus margins.
    let inputs = (4096..4200).chain(26_870..27_200).step_by(7).map(|bits| (bits, 40_000));
    let outputs = (1..60).map(|room| (6000, room));
    let shared = (33_590..33_720).step_by(3).map(|room| (50_000, room));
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
    for pattern in [&[12][..], &[19], &[20], &[100], &[254], &[0, 40], &[13, 11, 11, 11, 11]] {
        let plain = repeated(pattern, 1 << 20);
        let (tree_steps, look_ups, bits) = work(&plain);
        assert!(tree_steps < bits / 50, "{pattern:?}: {tree_steps} tree steps");
        assert!(look_ups < plain.len() / 4 + 4 * short_codes(&plain), "{pattern:?}: {look_ups}");
    }
}

fn short_codes(plain: &[u8]) -> usize {
    plain.iter().filter(|&&byte| byte < 12).count()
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
fn a_tiny_stream_pays_for_no_table_and_little_room() {
    let (tree_steps, look_ups, bits) = work(&repeated(&[0, 3], 1000));
    assert_eq!((tree_steps, look_ups), (bits, 0));
    assert!(best_room(bits as u64) <= bits + 1);
}
