//! The LZW block: 16-bit codes, kept as a plane of low bytes and a plane of high bytes.
//!
//! Other LZW formats save bits by starting with narrow codes. Here, Huffman coding the high bytes
//! saves the same bits, and more, because early table entries are used more often than late ones.
//! That gain makes up for each block starting with an empty table.

use super::header::{Version, number, three_bytes};
use super::plane_set;
use crate::base::options::Effort;
use crate::engine::lanes::{Malformed, Upcoming};
use crate::engine::lzw::{CodeSink, Coder, Dialect, Expander};
use crate::engine::planes::{self, Element, Shape};
use crate::format::z::MaxBits;

const CODE: usize = size_of::<u16>();
/// The usual number of codes in a set of planes. In version 1, every set but the last has this many.
const USUAL_SET: usize = 32 << 10;
const LARGEST_SET: usize = 128 << 10;

/// The table is that of a 16-bit `.Z`.
fn dialect() -> Dialect {
    MaxBits::default().dialect()
}

fn shape(version: Version) -> Shape {
    Shape { element: Element::Two, rotated: false, bias: version.bias() }
}

pub struct Encoder {
    /// Each of these encodes the input, and the shortest payload is kept.
    attempts: Vec<(Coder, SetWriter)>,
}

/// Gathers codes, and writes each set of planes as it fills.
#[derive(Default)]
struct SetWriter {
    effort: Effort,
    waiting: Vec<[u8; CODE]>,
    /// The codes in earlier sets since the table was last empty.
    codes_since_clear: usize,
    scratch: Vec<u8>,
    payload: Vec<u8>,
}

impl Encoder {
    pub fn new(effort: Effort) -> Self {
        let attempt =
            |coding| (Coder::new(dialect(), coding), SetWriter { effort, ..SetWriter::default() });
        // `Effort::Best` minimises the bits that a `.Z` file would take. After Huffman coding, the
        // normal effort is sometimes smaller, so try both.
        let second = (effort == Effort::Best).then_some(Effort::Normal);
        Self { attempts: [effort].into_iter().chain(second).map(attempt).collect() }
    }

    pub fn encode(&mut self, input: &[u8]) -> &[u8] {
        let payloads = self.attempts.iter_mut().map(|(coder, sets)| sets.encode(coder, input));
        payloads.min_by_key(|payload| payload.len()).unwrap_or_default()
    }
}

impl SetWriter {
    fn encode(&mut self, coder: &mut Coder, input: &[u8]) -> &[u8] {
        self.payload.clear();
        self.codes_since_clear = 0;
        coder.begin(input.len());
        coder.code(input, self);
        coder.finish(self);
        self.write_set();
        &self.payload
    }

    /// While the table is small, the spread of the codes changes quickly. So the first sets are
    /// shorter, and each gets a Huffman code that fits it.
    fn set_len(&self) -> usize {
        self.codes_since_clear.clamp(self.first_set_len(), USUAL_SET)
    }

    fn first_set_len(&self) -> usize {
        if self.effort == Effort::Best { 4 << 10 } else { 16 << 10 }
    }

    fn write_set(&mut self) {
        let codes = self.waiting.as_flattened();
        if codes.is_empty() {
            return;
        }
        // These planes are short and their byte counts nearly even, so a code built from a sample
        // would lose more than usual. Count more of the bytes than the effort asks for.
        let counting = if self.effort == Effort::Fast { Effort::Normal } else { Effort::Best };
        self.payload.extend(three_bytes(self.waiting.len()));
        let start = self.payload.len();
        self.payload.resize(start + plane_set::bound(codes.len()), 0);
        let room = &mut self.payload[start..];
        let len =
            plane_set::write(shape(Version::Two), codes, |_| {}, counting, &mut self.scratch, room);
        self.payload.truncate(start + len);
        self.codes_since_clear += self.waiting.len();
        self.waiting.clear();
    }
}

impl CodeSink for SetWriter {
    fn codes(&mut self, mut codes: &[u16]) {
        while !codes.is_empty() {
            let (fitting, rest) =
                codes.split_at(codes.len().min(self.set_len() - self.waiting.len()));
            self.waiting.extend(fitting.iter().map(|code| code.to_le_bytes()));
            if self.waiting.len() == self.set_len() {
                self.write_set();
            }
            codes = rest;
        }
    }

    fn clear(&mut self) {
        self.codes(&[dialect().clear_code()]);
        // A few codes are not worth a set of their own.
        if self.waiting.len() >= self.first_set_len() / 2 {
            self.write_set();
        }
        self.codes_since_clear = 0;
    }
}

/// Decodes `payload`, which must give exactly enough bytes to fill `output`.
pub fn decode(
    version: Version,
    mut payload: &[u8],
    expander: &mut Expander,
    scratch: &mut Vec<u8>,
    output: &mut [u8],
) -> Result<(), Malformed> {
    const JOINED_AT_ONCE: usize = 2048;
    let take_number =
        |payload: &mut &[u8], len| payload.split_off(..len).map(number).ok_or(Malformed);
    // CLEAR codes make no output, so limit the number of codes to bound the work.
    let most = 2 * output.len();
    let mut left = match version {
        Version::One => take_number(&mut payload, 4)? as usize,
        Version::Two => most,
    };
    if left > most {
        return Err(Malformed);
    }
    expander.begin(&dialect());
    let (mut bytes, mut codes) = ([[0; CODE]; JOINED_AT_ONCE], [0; JOINED_AT_ONCE]);
    while !payload.is_empty() {
        let count = match version {
            Version::One => left.min(USUAL_SET),
            Version::Two => take_number(&mut payload, 3)? as usize,
        };
        if !(1..=left.min(LARGEST_SET)).contains(&count) {
            return Err(Malformed);
        }
        let [low, high, ..] = plane_set::read(
            version,
            shape(version),
            count,
            &mut payload,
            scratch,
            Upcoming::NOTHING,
        )?;
        for (low, high) in low.chunks(JOINED_AT_ONCE).zip(high.chunks(JOINED_AT_ONCE)) {
            let (bytes, codes) = (&mut bytes[..low.len()], &mut codes[..low.len()]);
            planes::join(shape(version), &[low, high], bytes.as_flattened_mut());
            codes
                .iter_mut()
                .zip(bytes)
                .for_each(|(code, bytes)| *code = u16::from_le_bytes(*bytes));
            if expander.expand(codes, output).1.is_some() {
                return Err(Malformed);
            }
        }
        left -= count;
    }
    let has_every_code = version != Version::One || left == 0;
    if has_every_code && expander.written() == output.len() { Ok(()) } else { Err(Malformed) }
}
