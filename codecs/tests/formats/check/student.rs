//! Coders as a student writes them, each with its bugs to switch on. They share nothing with kit.

use std::collections::{BTreeMap, HashMap};

#[derive(Clone, Copy, PartialEq)]
pub enum Full {
    Freeze,
    ResetOnFilling,
    ResetInstead,
    ResetThenAdd,
}

#[derive(Clone, Copy)]
pub struct Lzw {
    pub first_entry: i64,
    pub limit: i64,
    pub full: Full,
    pub is_signed: bool,
    pub flushes: bool,
}

pub const LZW: Lzw =
    Lzw { first_entry: 256, limit: 4096, full: Full::Freeze, is_signed: false, flushes: true };

impl Lzw {
    pub fn codes(self, text: &[u8]) -> Vec<i64> {
        let code = |byte: u8| if self.is_signed { (byte as i8).into() } else { byte.into() };
        let fresh: HashMap<Vec<u8>, i64> = (0..=255).map(|byte| (vec![byte], code(byte))).collect();
        let (mut table, mut next) = (fresh.clone(), self.first_entry);
        let (mut word, mut codes) = (Vec::new(), Vec::new());
        for &byte in text {
            word.push(byte);
            if table.contains_key(&word) {
                continue;
            }
            codes.push(table[&word[..word.len() - 1]]);
            let was_full = next == self.limit;
            if was_full && self.full != Full::Freeze {
                (table, next) = (fresh.clone(), self.first_entry);
            }
            if !was_full || self.full == Full::ResetThenAdd {
                table.insert(word, next);
                next += 1;
            }
            if next == self.limit && self.full == Full::ResetOnFilling {
                (table, next) = (fresh.clone(), self.first_entry);
            }
            word = vec![byte];
        }
        codes.extend(table.get(&word).filter(|_| self.flushes));
        codes
    }

    pub fn write(self, text: &[u8]) -> Vec<u8> {
        spaced(&self.codes(text))
    }
}

pub fn spaced(codes: &[i64]) -> Vec<u8> {
    codes.iter().flat_map(|code| format!("{code} ").into_bytes()).collect()
}

#[derive(Clone, Copy, PartialEq)]
pub enum Bug {
    None,
    /// The queue is sorted only once.
    NoResort,
    Inverted,
    OtherOrder,
    NoEndCode,
    NoEndAtAll,
    CountsFromOne,
}

type Codes = BTreeMap<u16, String>;

/// The codes, and the tree in preorder. Of equal weights the oldest goes first.
fn build(counts: &BTreeMap<u16, u64>, bug: Bug) -> (Codes, Vec<u8>) {
    let leaf = |(&key, &count)| (count, Codes::from([(key, "".into())]), vec![b'L', key as u8]);
    let mut queue: Vec<_> = counts.iter().map(leaf).collect();
    queue.sort_by_key(|node| node.0);
    while queue.len() > 1 {
        let (left, right) = (queue.remove(0), queue.remove(0));
        let under =
            |bit, codes: Codes| codes.into_iter().map(move |(k, c)| (k, format!("{bit}{c}")));
        let codes = under(0, left.1).chain(under(1, right.1)).collect();
        queue.insert(
            if bug == Bug::NoResort { 0 } else { queue.len() },
            (left.0 + right.0, codes, [vec![b'I'], left.2, right.2].concat()),
        );
        if bug != Bug::NoResort {
            queue.sort_by_key(|node| node.0);
        }
    }
    let (_, codes, preorder) = queue.remove(0);
    (codes, preorder)
}

fn count(text: &[u8], bug: Bug) -> BTreeMap<u16, u64> {
    let mut counts = BTreeMap::new();
    for &byte in text {
        *counts.entry(byte.into()).or_insert((bug == Bug::CountsFromOne).into()) += 1;
    }
    counts
}

fn bits(text: &[u8], codes: &Codes) -> String {
    text.iter().map(|&byte| &codes[&byte.into()][..]).collect()
}

pub fn pack(bits: &str, is_low_first: bool, bug: Bug) -> Vec<u8> {
    let mut bytes = vec![0; bits.len().div_ceil(8)];
    for (at, bit) in bits.chars().enumerate() {
        let shift = if is_low_first != (bug == Bug::OtherOrder) { at % 8 } else { 7 - at % 8 };
        bytes[at / 8] |= u8::from((bit == '1') != (bug == Bug::Inverted)) << shift;
    }
    bytes
}

pub fn zap(text: &[u8], bug: Bug) -> Vec<u8> {
    let (codes, tree) = build(&count(text, bug), bug);
    let bits = bits(text, &codes);
    let [tree_len, bit_count] = [tree.len(), bits.len()].map(|len| (len as u32).to_le_bytes());
    [&b"ZAP"[..], &tree_len, &tree, &bit_count, &pack(&bits, false, bug)].concat()
}

pub fn huf(text: &[u8], bug: Bug) -> Vec<u8> {
    let mut counts = count(text, bug);
    counts.extend((bug != Bug::NoEndAtAll).then_some((256, 1)));
    let (codes, _) = build(&counts, bug);
    let end = codes.get(&256).filter(|_| bug != Bug::NoEndCode).map_or("", |code| code);
    let entries: Vec<_> = counts.iter().map(|(key, count)| format!("{key}:{count}")).collect();
    let header = format!("{{{}}}", entries.join(", "));
    [header.into_bytes(), pack(&(bits(text, &codes) + end), true, bug)].concat()
}
