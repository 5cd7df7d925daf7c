//! Compressing one *span*: 1 MiB of input (4 MiB at most), for which we choose between LZW and Huffman.
//!
//! The choices are tried in this order:
//!
//! 1. If every byte is the same, the span becomes one *run* block, which stores that byte.
//! 2. If LZW does well on a sample, the span is compressed with it. If the result is smaller than
//!    step 3 would give, the span becomes one LZW block.
//! 3. Otherwise each 256 KiB becomes a planes block, if it looks like an array of numbers, or else two
//!    blocks of 128 KiB. Each of those is a Huffman block, a run, or *stored* without compression.

use super::header::{Header, Kind, Record, Version, checksum};
use super::{Method, lzw_block, planes_block};
use crate::base::options::Effort;
use crate::base::report::BlockKind;
use crate::engine::lanes::{Choice, Encoded, is_run};
use crate::engine::planes::survey::{Cut, Survey, has_repeats};
use crate::engine::planes::{self, Element, Shape};

/// The usual length of a span.
pub const SPAN: usize = 1 << 20;
const LONG_SPAN: usize = 4 * SPAN;
/// The plain bytes in a stored or Huffman block.
pub const BYTES_BLOCK: usize = 128 << 10;
/// The plain bytes in a planes block. The block and its planes fit in a level 2 cache together.
const PLANES_BLOCK: usize = 2 * BYTES_BLOCK;
/// To judge whether LZW is worth running, it is tried on this much from each `BYTES_BLOCK`.
const LZW_SAMPLE: usize = 8 << 10;

#[derive(Clone, Copy)]
pub struct Settings {
    pub method: Method,
    pub effort: Effort,
    /// The size of the numbers in the input, if the caller gave it.
    pub element: Option<Element>,
}

impl Settings {
    pub fn may_use_lzw(self) -> bool {
        match self.method {
            Method::Auto => !self.forces_planes(),
            Method::Huffman => false,
            Method::Lzw => true,
        }
    }

    fn forces_planes(self) -> bool {
        self.element.is_some_and(|element| element != Element::One)
    }

    /// LZW at [`Effort::Best`] would take too much memory on several threads.
    pub fn usable_threads(self, threads: usize) -> usize {
        if self.may_use_lzw() && self.effort == Effort::Best { 1 } else { threads }
    }

    /// A span's length, which is also the most plain bytes that one LZW block holds.
    pub fn span(self) -> usize {
        if self.may_use_lzw() && self.effort == Effort::Best { LONG_SPAN } else { SPAN }
    }
}

/// The largest total size of the blocks for `len` plain bytes.
pub const fn bound(len: usize) -> usize {
    len.saturating_add(len.div_ceil(BYTES_BLOCK) * Record::LONG_HEADER)
}

/// The buffer size that [`SpanEncoder::encode`] needs. It is more than [`bound`], because planes may be
/// written and then thrown away for being too long.
pub const fn room(len: usize) -> usize {
    planes_block::bound(bound(len))
}

/// A span's payloads, each after a gap for its header. The headers are listed apart, and written
/// into the gaps later, when the offsets and CRCs of the blocks before are known.
pub struct SpanOutput<'a> {
    output: &'a mut [u8],
    headers: &'a mut Vec<Header>,
    starts_file: bool,
    len: usize,
}

impl<'a> SpanOutput<'a> {
    pub fn new(output: &'a mut [u8], headers: &'a mut Vec<Header>, starts_file: bool) -> Self {
        headers.clear();
        Self { output, headers, starts_file, len: 0 }
    }

    fn header_len(&self) -> usize {
        if self.starts_file && self.len == 0 { Record::SHORT_HEADER } else { Record::LONG_HEADER }
    }

    /// Where the next payload goes.
    fn room(&mut self) -> &mut [u8] {
        let start = self.len + self.header_len();
        &mut self.output[start..]
    }

    /// Adds the block whose payload has just been written at the start of [`Self::room`].
    fn commit(&mut self, kind: BlockKind, plain_len: usize, (payload_len, checksum): (usize, u32)) {
        self.len += self.header_len() + payload_len;
        self.headers.push(Header { kind: Kind::of(kind), plain_len, payload_len, checksum });
    }

    /// Throws away the blocks so far, and adds one for the whole span.
    fn replace(&mut self, kind: BlockKind, plain: &[u8], payload: &[u8]) {
        self.headers.clear();
        self.len = 0;
        self.room()[..payload.len()].copy_from_slice(payload);
        self.commit(kind, plain.len(), (payload.len(), checksum(plain)));
    }

    /// Adds a Huffman, run or stored block.
    fn add_without_planes<'p>(&mut self, plain: &'p [u8], choose: impl Fn(&'p [u8]) -> Choice) {
        // The checksum comes first, as it brings the bytes into the cache for a sample to be taken.
        let (checksum, choice) = (checksum(plain), choose(plain));
        let room = &mut self.room()[..plain.len()];
        let (kind, len) = match choice.encode(plain, room) {
            Encoded::Huffman(len) => (BlockKind::Huffman, len),
            Encoded::Run(byte) => {
                room[0] = byte;
                (BlockKind::Run, 1)
            }
            Encoded::Stored => {
                planes::split(stored_shape(Version::Two), plain, &mut [room]);
                (BlockKind::Stored, plain.len())
            }
        };
        self.commit(kind, plain.len(), (len, checksum));
    }
}

/// A stored block holds each byte plus [`Version::bias`]. Treating the block as one plane of 1-byte
/// elements lets the code for planes do that addition.
pub fn stored_shape(version: Version) -> Shape {
    Shape { element: Element::One, rotated: false, bias: version.bias() }
}

/// Turns spans into blocks. Each thread has one, and reuses its buffers.
#[derive(Default)]
pub struct SpanEncoder {
    lzw: Option<lzw_block::Encoder>,
    scratch: Vec<u8>,
}

impl SpanEncoder {
    /// `span` must not be empty.
    pub fn encode(&mut self, settings: Settings, span: &[u8], mut output: SpanOutput) {
        if is_run(span) {
            return output.replace(BlockKind::Run, span, &span[..1]);
        }
        let mut surveys = Surveys { span, given: settings.element, made: Default::default() };
        if !self.is_worth_lzw(settings, &mut surveys) {
            return add_without_lzw(settings, &mut surveys, &mut self.scratch, &mut output);
        }
        let lzw = self.lzw.get_or_insert_with(|| lzw_block::Encoder::new(settings.effort));
        let payload = lzw.encode(span);
        // LZW that beats the estimate for Huffman by a quarter has surely won, unless the span is so
        // short that the estimate is poor. Otherwise, write both and keep the smaller.
        if span.len() < BYTES_BLOCK
            || payload.len() > surveys.estimate(|survey| survey.size) / 4 * 3
        {
            let first_header_len = output.header_len();
            add_without_lzw(settings, &mut surveys, &mut self.scratch, &mut output);
            if output.len <= first_header_len + payload.len() {
                return;
            }
        }
        output.replace(BlockKind::Lzw, span, payload);
    }

    fn is_worth_lzw(&mut self, settings: Settings, surveys: &mut Surveys) -> bool {
        let span = surveys.span;
        if settings.method != Method::Auto || settings.forces_planes() {
            return settings.may_use_lzw();
        } else if surveys.of(0).cut.is_some() && !has_repeats(span) {
            return false;
        } else if settings.effort == Effort::Best || span.len() <= BYTES_BLOCK {
            return true;
        }
        let sample = &mut self.scratch;
        sample.clear();
        span.chunks(BYTES_BLOCK)
            .for_each(|plain| sample.extend(&plain[..plain.len().min(LZW_SAMPLE)]));
        // LZW has to beat Huffman on the sample. If planes would shrink the span further, that target
        // is lowered in proportion. "Uncut" sizes are those without planes; `+ 1` avoids a zero.
        let uncut = Choice::new(sample, settings.effort).size(sample) as u64;
        let size = surveys.estimate(|survey| survey.size) as u64 + 1;
        let uncut_size = surveys.estimate(|survey| survey.uncut_size) as u64 + 1;
        let to_beat = (uncut * size / uncut_size) as usize;
        let lzw = self.lzw.get_or_insert_with(|| lzw_block::Encoder::new(settings.effort));
        // LZW does worse on a sample than on the whole, so it is allowed to lose by an eighth.
        lzw.encode(sample).len() <= (to_beat + to_beat / 8).min(sample.len())
    }
}

/// For each `PLANES_BLOCK` of a span, a guess from a sample at how best to cut it into planes. Each
/// is made when it is first needed.
struct Surveys<'a> {
    span: &'a [u8],
    given: Option<Element>,
    made: [Option<Survey>; LONG_SPAN / PLANES_BLOCK],
}

impl Surveys<'_> {
    fn of(&mut self, number: usize) -> Survey {
        let rest = &self.span[number * PLANES_BLOCK..];
        let plain = &rest[..rest.len().min(PLANES_BLOCK)];
        *self.made[number].get_or_insert_with(|| Survey::new(plain, self.given))
    }

    /// Sums one of the estimated sizes over the span.
    fn estimate(&mut self, size: fn(Survey) -> usize) -> usize {
        (0..self.span.len().div_ceil(PLANES_BLOCK)).map(|number| size(self.of(number))).sum()
    }
}

/// Adds each `PLANES_BLOCK` of the span as a planes block if that is smaller, or else as two Huffman,
/// run or stored blocks.
fn add_without_lzw(
    settings: Settings,
    surveys: &mut Surveys,
    scratch: &mut Vec<u8>,
    output: &mut SpanOutput,
) {
    let Settings { method, effort, .. } = settings;
    let choose = |plain| match method {
        Method::Lzw if is_run(plain) => Choice::Run,
        Method::Lzw => Choice::Stored,
        _ => Choice::new(plain, effort),
    };
    // The cut that won clearly on an earlier block, and the payload length that it gave there.
    let mut winner: Option<(Cut, usize)> = None;
    for (number, plain) in surveys.span.chunks(PLANES_BLOCK).enumerate() {
        let mut encode = |cut| planes_block::encode(cut, plain, effort, scratch, output.room());
        // If that cut gives about the same length again, this is the same sort of data: skip the
        // survey. On 16 MiB of bf16 weights this saves 1.7% of the instructions (dev profile).
        // Otherwise `tried` remembers the payload that was written, in case the survey picks that cut.
        let mut tried = None;
        if let Some((cut, usual_len)) = winner.take().filter(|_| plain.len() == PLANES_BLOCK) {
            let (len, checksum) = encode(cut);
            if len.abs_diff(usual_len) < usual_len / 128 {
                winner = Some((cut, usual_len));
                output.commit(BlockKind::Planes, plain.len(), (len, checksum));
                continue;
            }
            tried = Some((cut, (len, checksum)));
        }
        if method != Method::Lzw
            && let Survey { cut: Some(cut), uncut_size, .. } = surveys.of(number)
        {
            let (len, checksum) = match tried {
                Some((tried_cut, written)) if tried_cut == cut => written,
                _ => encode(cut),
            };
            // A sample can mislead, so a narrow win is checked against the whole block.
            let wins_clearly = len < uncut_size - uncut_size / 16 && effort != Effort::Best;
            let exact_uncut_size =
                || plain.chunks(BYTES_BLOCK).map(|half| choose(half).size(half)).sum();
            if wins_clearly
                || len < plain.len() && (settings.forces_planes() || len < exact_uncut_size())
            {
                winner = wins_clearly.then_some((cut, len));
                output.commit(BlockKind::Planes, plain.len(), (len, checksum));
                continue;
            }
        }
        plain.chunks(BYTES_BLOCK).for_each(|half| output.add_without_planes(half, choose));
    }
}
