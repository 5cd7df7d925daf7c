//! The LZW block: 16-bit codes, kept as a plane of low bytes and a plane of high bytes.
//!
//! Each plane is a plain block of its own. Huffman coding the high bytes does the job of growing
//! code widths, and also gains from early entries being used more than late ones. That pays for the
//! table that each independent block has to learn anew.

use super::header::{kind_byte, kind_of};
use super::plain_block::{self, Choice};
use crate::base::options::Effort;
use crate::base::source::grown;
use crate::engine::lanes::{self, Malformed};
use crate::engine::lzw::{CodeSink, Coder, Dialect, Expander};
use crate::format::z::MaxBits;

/// Codes in one pair of planes, but for the last pair.
const GROUP: usize = 32 << 10;
/// A plane's kind and length.
const PLANE_HEADER: usize = 3;

/// The table is that of a 16-bit `.Z`.
fn dialect() -> Dialect {
    MaxBits::default().dialect()
}

pub struct Encoder {
    coder: Coder,
    planes: Planes,
}

/// Gathers codes, and writes each group as it fills.
#[derive(Default)]
struct Planes {
    low: Vec<u8>,
    high: Vec<u8>,
    count: u32,
    huffman: lanes::Encoder,
    payload: Vec<u8>,
}

impl Encoder {
    pub fn new(effort: Effort) -> Self {
        Self { coder: Coder::new(dialect(), effort), planes: Planes::default() }
    }

    pub fn encode(&mut self, input: &[u8]) -> &[u8] {
        self.planes.payload.clear();
        self.planes.payload.extend([0; 4]);
        self.planes.count = 0;
        self.coder.begin(input.len());
        self.coder.code(input, &mut self.planes);
        self.coder.finish(&mut self.planes);
        self.planes.write_group();
        self.planes.payload[..4].copy_from_slice(&self.planes.count.to_le_bytes());
        &self.planes.payload
    }
}

impl Planes {
    fn write_group(&mut self) {
        self.count += self.low.len() as u32;
        for plane in [&mut self.low, &mut self.high].into_iter().filter(|plane| !plane.is_empty()) {
            let start = self.payload.len();
            self.payload.resize(start + PLANE_HEADER + plane.len(), 0);
            let (header, room) = self.payload[start..].split_at_mut(PLANE_HEADER);
            let (kind, len) =
                Choice::new(plane, Effort::Best).write(plane, &mut self.huffman, room);
            header[0] = kind_byte(kind);
            header[1..].copy_from_slice(&(len as u16).to_le_bytes());
            self.payload.truncate(start + PLANE_HEADER + len);
            plane.clear();
        }
    }
}

impl CodeSink for Planes {
    fn codes(&mut self, mut codes: &[u16]) {
        while !codes.is_empty() {
            let (fitting, rest) = codes.split_at(codes.len().min(GROUP - self.low.len()));
            self.low.extend(fitting.iter().map(|&code| code as u8));
            self.high.extend(fitting.iter().map(|&code| (code >> 8) as u8));
            if self.low.len() == GROUP {
                self.write_group();
            }
            codes = rest;
        }
    }

    fn clear(&mut self) {
        self.codes(&[dialect().clear_code()]);
    }
}

#[derive(Default)]
pub struct Decoder {
    expander: Expander,
    low: Vec<u8>,
    high: Vec<u8>,
}

impl Decoder {
    pub fn decode(&mut self, payload: &[u8], mut output: &mut [u8]) -> Result<(), Malformed> {
        const PIECE: usize = 512;
        let (count, mut planes) = payload.split_first_chunk().ok_or(Malformed)?;
        let mut left = u32::from_le_bytes(*count) as usize;
        // A run of CLEARs makes no output, so the work must be bounded by something else.
        if left > 2 * output.len() {
            return Err(Malformed);
        }
        let clear = dialect().clear_code();
        self.expander.begin(&dialect());
        while left > 0 {
            let count = left.min(GROUP);
            let low = read_plane(&mut planes, grown(&mut self.low, count))?;
            let high = read_plane(&mut planes, grown(&mut self.high, count))?;
            for (low, high) in low.chunks(PIECE).zip(high.chunks(PIECE)) {
                let (codes, mut has_clear) = (&mut [0; PIECE][..low.len()], false);
                for (code, (&low, &high)) in codes.iter_mut().zip(low.iter().zip(high)) {
                    *code = u16::from_le_bytes([low, high]);
                    has_clear |= *code == clear;
                }
                if !has_clear {
                    expand(&mut self.expander, codes, output)?;
                    continue;
                }
                for (index, run) in codes.split(|&code| code == clear).enumerate() {
                    if index > 0 {
                        output = &mut output[self.expander.written()..];
                        self.expander.clear();
                    }
                    expand(&mut self.expander, run, output)?;
                }
            }
            left -= count;
        }
        let used_exactly = planes.is_empty() && self.expander.written() == output.len();
        if used_exactly { Ok(()) } else { Err(Malformed) }
    }
}

fn expand(expander: &mut Expander, codes: &[u16], output: &mut [u8]) -> Result<(), Malformed> {
    expander.expand(codes, output).1.map_or(Ok(()), |_| Err(Malformed))
}

fn read_plane<'a>(planes: &mut &[u8], plane: &'a mut [u8]) -> Result<&'a [u8], Malformed> {
    let (&[kind, low, high], rest) = planes.split_first_chunk().ok_or(Malformed)?;
    let len = u16::from_le_bytes([low, high]).into();
    let (payload, rest) = rest.split_at_checked(len).ok_or(Malformed)?;
    plain_block::decode(kind_of(kind).ok_or(Malformed)?, payload, plane)?;
    *planes = rest;
    Ok(plane)
}
