//! `docs/huffman-block.md`, a bit at a time, for sound payloads of version 2: the tests' oracle.

use std::collections::{BTreeMap, VecDeque};

type Bits = VecDeque<u8>;
/// By length and number.
type Codes = BTreeMap<(usize, usize), u8>;

fn bits_of(bytes: &[u8]) -> Bits {
    bytes.iter().flat_map(|byte| (0..8).rev().map(move |bit| byte >> bit & 1)).collect()
}

fn number(bits: &mut Bits, count: usize) -> usize {
    bits.drain(..count).fold(0, |number, bit| 2 * number + usize::from(bit))
}

fn zeros(bits: &mut Bits) -> usize {
    (0..).find(|_| number(bits, 1) == 1).unwrap()
}

/// Each length with its value.
fn table(bits: &mut Bits) -> Vec<(usize, u8)> {
    let mut table = Vec::new();
    if number(bits, 1) == 1 {
        let mut length = 1;
        while bits.contains(&1) {
            length += zeros(bits);
            table.push((length, number(bits, 8) as u8));
        }
        return table;
    }
    let (low_bits, mut edges, mut edge, mut length) = (number(bits, 2), Vec::new(), -1, 8);
    while edge != 256 {
        let width = zeros(bits);
        edge += (1 << width | number(bits, width)) as i32;
        edges.push(edge);
    }
    for value in edges.chunks_exact(2).flat_map(|series| series[0]..series[1]) {
        let step = zeros(bits) << low_bits | number(bits, low_bits);
        length = if step.is_multiple_of(2) { length + step / 2 } else { length - step.div_ceil(2) };
        table.push((length, value as u8));
    }
    table
}

fn codes(mut table: Vec<(usize, u8)>) -> Codes {
    table.sort();
    let (mut codes, mut slot) = (Codes::new(), 64);
    for equally_long in table.chunk_by(|a, b| a.0 == b.0) {
        let length = equally_long[0].0;
        slot -= (equally_long.len() * 64).div_ceil(1 << length);
        let numbered = ((slot << length) / 64..).zip(equally_long);
        codes.extend(numbered.map(|(number, &(_, value))| ((length, number), value)));
    }
    codes
}

/// The length and value of the code that `bits` start with, if they hold all of it.
fn first(codes: &Codes, bits: &Bits) -> Option<(usize, u8)> {
    let mut number = 0;
    (1..).zip(bits).find_map(|(length, &bit)| {
        number = 2 * number + usize::from(bit);
        Some((length, *codes.get(&(length, number))?))
    })
}

fn take(codes: &Codes, bits: &mut Bits) -> u8 {
    let (length, value) = first(codes, bits).unwrap();
    bits.drain(..length);
    value
}

fn add_word(lane: &mut Bits, body: &mut Bits) {
    let (low, high) = (number(body, 8) as u8, number(body, 8) as u8);
    lane.extend(bits_of(&[high, low]));
}

pub fn decode(payload: &[u8], len: usize) -> Vec<u8> {
    let (stored, body) = payload[1..].split_at(payload[0].into());
    let (codes, mut body) = (codes(table(&mut bits_of(stored))), bits_of(body));
    let (mut output, mut lanes) = (Vec::new(), Vec::<Bits>::new());
    if len >= 1024 {
        let count = if len < 32_768 { 32 } else { 64 };
        let (is_eager, tail_rows) = (number(&mut body, 1) == 1, number(&mut body, 4));
        for _ in 0..count {
            let position = number(&mut body, 4);
            lanes.push(body.drain(..32 - position).collect());
        }
        body.drain(..body.len() % 8);
        for _ in 0..len / (2 * count) - tail_rows {
            for lane in &mut lanes {
                output.push(take(&codes, lane));
                let runs_dry = first(&codes, lane).is_none_or(|(length, _)| length == lane.len());
                if if is_eager { lane.len() <= 16 } else { runs_dry } {
                    add_word(lane, &mut body);
                }
                output.push(take(&codes, lane));
            }
            lanes
                .iter_mut()
                .filter(|lane| lane.len() <= 16)
                .for_each(|lane| add_word(lane, &mut body));
        }
        assert!(lanes.iter().all(|lane| lane.len() == 17));
    }
    let mut tail: Bits = lanes.into_iter().flatten().chain(body).collect();
    output.resize_with(len, || take(&codes, &mut tail));
    assert!(tail.len() < 8 && !tail.contains(&1));
    output
}
