//! The LZW block: 16-bit codes, kept as a plane of low bytes and a plane of high bytes.
//!
//! Each plane is a plain block of its own. Huffman coding the high bytes does the job of growing
//! code widths, and also gains from early entries being used more than late ones. That pays for the
//! table that each independent block has to learn anew.

use super::header::{kind_byte, kind_of};
use super::plain_block::{self, Choice};
use crate::base::buffer::grown;
use crate::base::options::Effort;
use crate::engine::lanes::Malformed;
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
    /// The smallest result counts.
    attempts: Vec<(Coder, Planes)>,
}

/// Gathers codes, and writes each group as it fills.
#[derive(Default)]
struct Planes {
    effort: Effort,
    low: Vec<u8>,
    high: Vec<u8>,
    count: u32,
    payload: Vec<u8>,
}

impl Encoder {
    pub fn new(effort: Effort) -> Self {
        let coders = match effort {
            Effort::Fast | Effort::Normal => vec![Coder::new(dialect(), effort)],
            // The planner counts bits as `.Z` does, which can mislead it here.
            Effort::Best => {
                vec![Coder::new(dialect(), effort), Coder::new(dialect(), Effort::Normal)]
            }
        };
        Self {
            attempts: coders
                .into_iter()
                .map(|coder| (coder, Planes { effort, ..Planes::default() }))
                .collect(),
        }
    }

    pub fn encode(&mut self, input: &[u8]) -> &[u8] {
        let payloads = self.attempts.iter_mut().map(|(coder, planes)| planes.encode(coder, input));
        payloads.min_by_key(|payload| payload.len()).unwrap_or_default()
    }
}

impl Planes {
    fn encode(&mut self, coder: &mut Coder, input: &[u8]) -> &[u8] {
        self.payload.clear();
        self.payload.extend([0; 4]);
        self.count = 0;
        coder.begin(input.len());
        coder.code(input, self);
        coder.finish(self);
        self.write_group();
        self.payload[..4].copy_from_slice(&self.count.to_le_bytes());
        &self.payload
    }

    fn write_group(&mut self) {
        self.count += self.low.len() as u32;
        // Planes are short and nearly flat, so the noise of a sample costs more than usual.
        let counting = if self.effort == Effort::Fast { Effort::Normal } else { Effort::Best };
        for plane in [&mut self.low, &mut self.high].into_iter().filter(|plane| !plane.is_empty()) {
            let start = self.payload.len();
            self.payload.resize(start + PLANE_HEADER + plane.len(), 0);
            let (header, room) = self.payload[start..].split_at_mut(PLANE_HEADER);
            let (kind, len) = Choice::new(plane, counting).write(plane, room);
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
