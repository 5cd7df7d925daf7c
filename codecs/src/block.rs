//! Huffman coding from one slice into another, for pages, literals and planes inside a format of
//! your own. It needs no `std`.
//!
//! ```
//! use codecs::block;
//!
//! let page = b"she sells sea shells by the sea shore; ".repeat(100);
//! let mut compressed = vec![0; block::compress_bound(page.len())];
//! let len = block::compress(&page, &mut compressed)?;
//! compressed.truncate(len);
//! assert!(len < page.len() / 2);
//!
//! let mut restored = vec![0; block::decompressed_len(&compressed)?];
//! block::decompress(&compressed, &mut restored)?;
//! assert_eq!(restored, page);
//! # Ok::<(), block::Error>(())
//! ```
//!
//! Any input works: one repeated byte becomes a run, and bytes that do not shrink are stored. A
//! block holds its plain length but not its own, so keep that beside it. It has no checksum: damage
//! never makes [`decompress`] panic, but may give wrong bytes. `docs/huffman-block.md` has the layout.

use core::fmt;

use crate::base::options::Effort;
use crate::engine::lanes::{Choice, Encoded, Form, Layout, Malformed, Upcoming};

/// The input is cut into parts of this size, and each part has its own code.
const PART: usize = 128 << 10;
/// Every part but the last starts with its payload's length.
const PREFIX: usize = 3;

/// The plain length is a LEB128 varint: seven bits a byte, low bits first, with the top bit set if
/// more bytes follow.
const DIGIT_BITS: u32 = 7;
const MORE: u8 = 1 << DIGIT_BITS;

/// Why a block could not be written or read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The output slice is too short. Nothing was written.
    #[non_exhaustive]
    OutputTooShort {
        /// The length that it must have.
        needed: usize,
    },
    /// The input is not one whole block.
    #[non_exhaustive]
    Malformed {
        /// Where the part that cannot be read starts.
        offset: usize,
    },
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::OutputTooShort { needed } => {
                write!(f, "the output needs room for {needed} bytes")
            }
            Self::Malformed { offset } => {
                write!(f, "the Huffman block is damaged or cut short, at or after byte {offset}")
            }
        }
    }
}

impl core::error::Error for Error {}

/// The room that [`compress`] needs for `len` bytes, and so the most that it writes: up to 3 bytes
/// more for each 128 KiB, and 1 to 10 for the length.
pub const fn compress_bound(len: usize) -> usize {
    len.saturating_add(varint_len(len) + len.saturating_sub(1) / PART * PREFIX)
}

/// Writes `input` as a block at the start of `output`, and returns the block's length. The rest of
/// `output` may be overwritten too.
///
/// # Errors
///
/// Only if `output` is shorter than [`compress_bound`].
pub fn compress(input: &[u8], output: &mut [u8]) -> Result<usize, Error> {
    let needed = compress_bound(input.len());
    if output.len() < needed {
        return Err(Error::OutputTooShort { needed });
    }
    let mut written = write_varint(input.len(), output);
    let mut parts = input.chunks(PART);
    while let Some(part) = parts.next() {
        let prefix_len = if parts.len() == 0 { 0 } else { PREFIX };
        let (prefix, room) = output[written..].split_at_mut(prefix_len);
        let len = encode_part(part, room);
        prefix.copy_from_slice(&len.to_le_bytes()[..prefix_len]);
        written += prefix_len + len;
    }
    Ok(written)
}

/// The length that `block` decompresses to: at most 128 KiB for each 4 bytes of it, rounded up.
///
/// # Errors
///
/// If `block` does not start with a length that it could have.
pub fn decompressed_len(block: &[u8]) -> Result<usize, Error> {
    split_header(block).map(|(len, _)| len)
}

/// Restores `block`, which must be exactly one block, at the start of `output`. Returns the plain
/// length, and leaves the rest of `output` alone.
///
/// # Errors
///
/// If `output` is shorter than [`decompressed_len`], or `block` is malformed.
pub fn decompress(block: &[u8], output: &mut [u8]) -> Result<usize, Error> {
    let (len, mut rest) = split_header(block)?;
    let mut parts =
        output.get_mut(..len).ok_or(Error::OutputTooShort { needed: len })?.chunks_mut(PART);
    while let Some(part) = parts.next() {
        let offset = block.len() - rest.len();
        let split = if parts.len() == 0 { Some((rest, &[][..])) } else { split_prefixed(rest) };
        let (payload, after) = split.ok_or(Error::Malformed { offset })?;
        decode_part(payload, part).map_err(|Malformed| Error::Malformed { offset })?;
        rest = after;
    }
    if rest.is_empty() {
        Ok(len)
    } else {
        Err(Error::Malformed { offset: block.len() - rest.len() })
    }
}

/// Returns the payload's length. The length tells the reader which form the payload has, so a
/// Huffman payload must be shorter than `part`.
fn encode_part(part: &[u8], room: &mut [u8]) -> usize {
    let payload = match Choice::new(part, Effort::Normal).encode(part, &mut room[..part.len() - 1])
    {
        Encoded::Huffman(len) => return len,
        Encoded::Run(byte) => &[byte],
        Encoded::Stored => part,
    };
    room[..payload.len()].copy_from_slice(payload);
    payload.len()
}

fn decode_part(payload: &[u8], part: &mut [u8]) -> Result<(), Malformed> {
    let form = match payload.len() {
        1 => Form::Run,
        len if len >= part.len() => Form::Stored,
        _ => Form::Huffman,
    };
    form.decode(Layout::V2, payload, part, Upcoming::NOTHING)
}

fn split_prefixed(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let (&[low, middle, high], rest) = bytes.split_first_chunk::<PREFIX>()?;
    rest.split_at_checked(u32::from_le_bytes([low, middle, high, 0]) as usize)
}

/// Returns the plain length and the parts. Refuses a length that so short a block could not hold,
/// before a caller allocates memory for it.
fn split_header(block: &[u8]) -> Result<(usize, &[u8]), Error> {
    split_varint(block)
        .filter(|(len, parts)| len.div_ceil(PART) <= parts.len().div_ceil(PREFIX + 1))
        .ok_or(Error::Malformed { offset: 0 })
}

const fn varint_len(number: usize) -> usize {
    ((number | 1).ilog2() / DIGIT_BITS + 1) as usize
}

fn write_varint(number: usize, output: &mut [u8]) -> usize {
    let len = varint_len(number);
    for (place, byte) in (0..).zip(&mut output[..len]) {
        *byte = (number >> (DIGIT_BITS * place)) as u8 | MORE;
    }
    output[len - 1] &= !MORE;
    len
}

fn split_varint(bytes: &[u8]) -> Option<(usize, &[u8])> {
    let len = 1 + bytes.iter().take(varint_len(usize::MAX)).position(|&byte| byte < MORE)?;
    let number = bytes[..len].iter().rev().try_fold(0usize, |higher, &byte| {
        Some(higher.checked_mul(MORE.into())? | usize::from(byte & !MORE))
    })?;
    Some((number, &bytes[len..]))
}
