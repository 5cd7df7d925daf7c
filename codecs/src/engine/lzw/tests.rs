//! Corners of the encoder that ordinary input seldom reaches.

use super::frozen::SLAB;
use super::parser::Parser;
use super::segment::Segments;
use super::*;
use crate::{Codec, Effort, Lzw, LzwFormat, MaxBits, Options};

pub fn noise(len: usize) -> Vec<u8> {
    let states = core::iter::successors(Some(1u32), |n| Some(n.wrapping_mul(1_664_525) ^ 12_345));
    states.map(|state| (state >> 24) as u8).take(len).collect()
}

#[test]
fn strings_that_find_no_cell_in_the_trie_are_only_left_out() {
    let (dialect, input) = (MaxBits::default().dialect(), noise(9000).repeat(2));
    let (mut parser, mut writer) = (Parser::new(dialect), code_writer::CodeWriter::new(dialect));
    let mut stream = Vec::new();
    let writing = &mut writer.to(&mut stream);
    // The smallest trie, for many times as many strings as it has cells.
    parser.begin(1);
    assert!(parser.grow(&input, writing).is_empty());
    parser.flush(writing);
    writing.finish();

    let (mut expander, mut output) = (Expander::default(), vec![0; input.len()]);
    expander.begin(&dialect);
    let expand = |codes: &[u16]| expander.expand(codes, &mut output);
    assert_eq!(CodeReader::new(dialect, 0).read(&mut &stream[..], expand), Stop::NoInput);
    assert!(output == input);
}

#[test]
fn a_segment_never_ends_with_a_clear_among_nine_bit_codes() {
    let dialect = MaxBits::new(12).unwrap().dialect();
    // A slab of zeros makes 184 codes, and two make 260.
    for (slabs, start) in [(1, None), (2, Some(Start::Empty))] {
        let mut coder = Coder::new(dialect, Effort::Normal);
        coder.begin(usize::MAX);
        coder.code(&noise(2 * SLAB), &mut Discard);
        coder.restart(&mut Discard);
        coder.code(&vec![0; slabs * SLAB], &mut Discard);
        let mut segments = Segments::new(&dialect, Effort::Normal).unwrap();
        assert_eq!(segments.end(&mut coder, &mut Discard), start);
    }
}

/// Pairs that take every cell which `ab` could have in the smallest trie, and then `ab` many times.
fn colliding_input() -> Vec<u8> {
    let home = |first: u8, second| trie::home(&[0; 2048], trie::root(first), second);
    let later = trie::later_probes(home(b'a', b'b'), b'b', 2048).map(|(cell, _)| cell as usize);
    let mut free: Vec<_> = later.chain([home(b'a', b'b')]).filter(|&cell| cell > 256).collect();
    let mut input = vec![0];
    while let (&[.., last], false) = (&input[..], free.is_empty()) {
        let is_new = |byte: &u8| !input.contains(byte) && !b"ab".contains(byte);
        let takes_one = |first, second| free.contains(&home(first, second));
        let next = (0..=255).filter(is_new).max_by_key(|&byte| {
            (takes_one(last, byte), (0..=255).filter(is_new).any(|after| takes_one(byte, after)))
        });
        input.push(next.unwrap());
        free.retain(|&cell| cell != home(last, next.unwrap()));
    }
    [input, b"ab".repeat(10)].concat()
}

#[test]
fn a_short_last_segment_gets_the_same_trie_on_any_number_of_threads() {
    let tail = colliding_input();
    let codes_with_trie_for = |len| {
        let mut parser = Parser::new(MaxBits::default().dialect());
        parser.begin(len);
        parser.grow(&tail, &mut Discard);
        parser.written
    };
    assert!(codes_with_trie_for(tail.len()) > codes_with_trie_for(usize::MAX));

    let input = [noise(SEGMENT), tail].concat();
    let [one, two] = [1, 2].map(|threads| {
        let options = Options::new().threads(threads.try_into().unwrap());
        Lzw::new(LzwFormat::Z(MaxBits::default())).options(options).compress_to_vec(&input).unwrap()
    });
    assert!(one == two);
}

#[test]
fn a_plan_with_too_many_codes_in_one_table_is_not_used() {
    let input = Vec::from_iter(noise(3 * SLAB).iter().map(|byte| byte >> 6));
    // The planner has no limit, so only the last check can keep to the parser's.
    let longest_table = |limit| {
        let mut best = best::Best::new(Dialect::TWELVE_BIT.deferring_clears(u64::MAX));
        let mut parser = Parser::new(Dialect::TWELVE_BIT.deferring_clears(limit));
        let mut codes = Recording::default();
        parser.begin(input.len());
        best.code(&mut parser, &input, &mut codes);
        codes.longest_table()
    };
    let unlimited = longest_table(u64::MAX);
    assert_eq!(longest_table(unlimited), unlimited);
    assert!(longest_table(unlimited - 1) < 4096);
}

#[test]
fn a_plan_that_is_larger_than_the_normal_effort_is_not_used() {
    let input = Vec::from_iter(noise(3 * SLAB).iter().map(|byte| byte >> 6));
    // A planner with a table of only 9 bits makes a poor plan.
    let mut best = best::Best::new(Dialect { table_bits: 9, ..Dialect::TWELVE_BIT });
    let (mut parser, mut codes) = (Parser::new(Dialect::TWELVE_BIT), Recording::default());
    parser.begin(input.len());
    best.code(&mut parser, &input, &mut codes);
    assert_eq!(codes.longest_table(), Dialect::TWELVE_BIT.codes_per_table());
}
