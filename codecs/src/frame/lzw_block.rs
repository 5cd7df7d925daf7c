//! The LZW block: 16-bit codes, kept as a plane of low bytes and a plane of high bytes.
//!
//! Huffman coding the high bytes does the job of growing code widths, and also gains from early
//! entries being used more than late ones. That pays for the table that each independent block has to
//! learn anew.

use super::header::{Version, number, three_bytes};
use super::plane_set;
use crate::base::options::Effort;
use crate::engine::lanes::Malformed;
use crate::engine::lzw::{CodeSink, Coder, Dialect, Expander};
use crate::engine::planes::{self, Element, Shape};
use crate::format::z::MaxBits;

const CODE: usize = size_of::<u16>();
/// The codes in a set of planes. In version 1, only the last set has any other number.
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
    /// The smallest result counts.
    attempts: Vec<(Coder, Sets)>,
}

/// Gathers codes, and writes each set of planes as it fills.
#[derive(Default)]
struct Sets {
    effort: Effort,
    waiting: Vec<[u8; CODE]>,
    /// The codes in earlier sets since the table was last empty.
    learned: usize,
    scratch: Vec<u8>,
    payload: Vec<u8>,
}

impl Encoder {
    pub fn new(effort: Effort) -> Self {
        let attempt = |coding| (Coder::new(dialect(), coding), Sets { effort, ..Sets::default() });
        // The planner counts bits as `.Z` does, which can mislead it here.
        let second = (effort == Effort::Best).then_some(Effort::Normal);
        Self { attempts: [effort].into_iter().chain(second).map(attempt).collect() }
    }

    pub fn encode(&mut self, input: &[u8]) -> &[u8] {
        let payloads = self.attempts.iter_mut().map(|(coder, sets)| sets.encode(coder, input));
        payloads.min_by_key(|payload| payload.len()).unwrap_or_default()
    }
}

impl Sets {
    fn encode(&mut self, coder: &mut Coder, input: &[u8]) -> &[u8] {
        self.payload.clear();
        self.learned = 0;
        coder.begin(input.len());
        coder.code(input, self);
        coder.finish(self);
        self.write_set();
        &self.payload
    }

    /// The codes of a young table change quickly, so they get Huffman codes of their own more often.
    fn set_len(&self) -> usize {
        self.learned.clamp(self.first_set_len(), USUAL_SET)
    }

    fn first_set_len(&self) -> usize {
        if self.effort == Effort::Best { 4 << 10 } else { 16 << 10 }
    }

    fn write_set(&mut self) {
        let codes = self.waiting.as_flattened();
        if codes.is_empty() {
            return;
        }
        // Planes are short and nearly flat, so the noise of a sample costs more than usual.
        let counting = if self.effort == Effort::Fast { Effort::Normal } else { Effort::Best };
        self.payload.extend(three_bytes(self.waiting.len()));
        let start = self.payload.len();
        self.payload.resize(start + plane_set::bound(codes.len()), 0);
        let room = &mut self.payload[start..];
        let len =
            plane_set::write(shape(Version::Two), codes, |_| {}, counting, &mut self.scratch, room);
        self.payload.truncate(start + len);
        self.learned += self.waiting.len();
        self.waiting.clear();
    }
}

impl CodeSink for Sets {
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
        self.learned = 0;
    }
}

/// Fills `output`.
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
    // A run of CLEARs makes no output, so the work must be bounded by something else.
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
        let [low, high, ..] =
            plane_set::read(version, shape(version), count, &mut payload, scratch)?;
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
