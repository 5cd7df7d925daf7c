//! Payloads written by hand. Each bad one has the checksum of what a lax decoder would make of it.

use super::*;

const STORED: u8 = 1;
const LZW: u8 = 4;
const PLANES: u8 = 5;

fn is_accepted(kind: u8, payload: &[u8], plain: &[u8]) -> bool {
    let (plain_len, checksum) = (plain.len(), crc32fast::hash(plain));
    let block = Block { kind, plain_len, checksum, payload: payload.to_vec() };
    Kit::new().decompress_to_vec(&pieces(&[block.clone(), block]).concat()).is_ok()
}

#[test]
fn a_stored_payload_has_the_plain_length() {
    assert!(is_accepted(STORED, b"bc", b"ab"));
    assert!(!is_accepted(STORED, b"bcd", b"ab"));
    assert!(!is_accepted(STORED, b"b", b"a\0"));
}

#[test]
fn a_planes_payload_must_follow_every_rule() {
    // The element size, rotation and head length; the head; two run planes; the tail.
    assert!(is_accepted(PLANES, b"\x02\x00\x01h\x02b\x02ct", b"hababt"));
    for (rule, payload, plain) in [
        ("a known size", &b"\x03\x00\x00\x02b\x02c\x02d"[..], &b"abc"[..]),
        ("a rotation of 0 or 1", b"\x02\x02\x01h\x02b\x02ct", b"hababt"),
        ("a head shorter than an element", b"\x02\x00\x02hh\x02b\x02c", b"hhab"),
        ("at least one element", b"\x02\x00\x01h\x02b\x02ct", b"ht"),
        ("a head no longer than the block", b"\x04\x00\x03hhh", b"hh"),
        ("a known form", b"\x02\x00\x01h\x04b\x02ct", b"hababt"),
        ("nothing after the tail", b"\x02\x00\x01h\x02b\x02ctt", b"hababt"),
        ("a whole tail", b"\x02\x00\x01h\x02b\x02c", b"habab\0"),
    ] {
        assert!(!is_accepted(PLANES, payload, plain), "{rule}");
    }
}

/// A set of `count` equal codes: both of its planes are runs.
fn set(count: u32, code: u16) -> Vec<u8> {
    let [low, high] = code.to_le_bytes().map(|byte| byte.wrapping_add(1));
    [&count.to_le_bytes()[..3], &[2, low, 2, high]].concat()
}

#[test]
fn an_lzw_payload_must_follow_every_rule() {
    const CLEAR: u16 = 256;
    let a = u16::from(b'a');
    assert!(is_accepted(LZW, &[set(1, a), set(2, CLEAR), set(1, a)].concat(), b"aa"));
    assert!(is_accepted(LZW, &set(131_072, a), &vec![b'a'; 131_072]));
    for (rule, sets, plain) in [
        ("at most twice the codes", vec![set(1, a), set(3, CLEAR), set(1, a)], b"aa".to_vec()),
        ("no empty set", vec![set(0, a), set(2, a)], b"aa".to_vec()),
        ("no huge set", vec![set(131_073, a)], vec![b'a'; 131_073]),
        ("only defined codes", vec![set(2, a), set(1, 999)], b"aa".to_vec()),
        ("no more than the plain length", vec![set(3, a)], b"aa".to_vec()),
        ("no less than the plain length", vec![set(1, a)], b"a\0".to_vec()),
    ] {
        assert!(!is_accepted(LZW, &sets.concat(), &plain), "{rule}");
    }
}

#[test]
fn a_version_1_payload_must_follow_its_own_rules() {
    let is_accepted = |kind, plain_len, payload: &[&[u8]]| {
        let block = Block { kind, plain_len, checksum: 0, payload: payload.concat() };
        Kit::new().decompress_to_vec(&v1_pieces(&[block], 0).concat()).is_ok()
    };
    // A count of codes, and the planes of their low and high bytes.
    let all_a = [2, 1, 0, b'a', 2, 1, 0, 0];
    assert!(is_accepted(LZW, 32_768, &[&32_768u32.to_le_bytes(), &all_a]));
    assert!(!is_accepted(LZW, 32_768, &[&32_769u32.to_le_bytes(), &all_a]), "a code is missing");
    let a_then_clears = [1, 3, 0, b'a', 0, 0, 1, 3, 0, 0, 1, 1];
    assert!(!is_accepted(LZW, 1, &[&[3, 0, 0, 0], &a_then_clears]), "too many codes");
    assert!(
        !is_accepted(LZW, 1, &[&[1, 0, 0, 0], &[1, 2, 0, b'a', 0, 1, 1, 0, 0]]),
        "a long plane"
    );
    assert!(!is_accepted(PLANES, 2, &[b"\x02\x00\x00\x02b\x02c"]), "a kind from version 2");
}
