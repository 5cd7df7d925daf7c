//! Compressing one *span*: 1 MiB of input (4 MiB at most), for which we choose between LZW and Huffman.
//!
//! The choices are tried in this order:
//!
//! 1. If every byte is the same, the span becomes one *run* block, which stores that byte.
//! 2. If LZW does well on a sample, the span is compressed with it. If the result is smaller than
//!    step 3 would give, the span becomes one LZW block.
//! 3. Otherwise each 256 KiB becomes a planes block, if it looks like an array of numbers, or else two
//!    blocks of 128 KiB. Each of those is a Huffman block, a run, or *stored* without compression.
//!    Where the alignment of the numbers changes (an *edge*), a block ends early if that saves space.

use super::header::{Header, Kind, Record, Version, checksum};
use super::{Method, lzw_block, planes_block};
use crate::base::buffer::grown;
use crate::base::options::Effort;
use crate::base::report::BlockKind;
use crate::engine::lanes::{Choice, Encoded, is_run};
use crate::engine::planes::repeats::{has_repeats, neighbours_are_related};
use crate::engine::planes::survey::{Cut, Survey};
use crate::engine::planes::{self, Element, Shape, edges};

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

    /// Adds copies of the blocks of `other`, which must have been made to follow these.
    fn append(&mut self, other: &SpanOutput) {
        self.headers.extend_from_slice(other.headers);
        self.output[self.len..][..other.len].copy_from_slice(&other.output[..other.len]);
        self.len += other.len;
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
    sample: Vec<u8>,
    buffers: Buffers,
}

impl SpanEncoder {
    /// `span` must not be empty.
    pub fn encode(&mut self, settings: Settings, span: &[u8], mut output: SpanOutput) {
        if is_run(span) {
            return output.replace(BlockKind::Run, span, &span[..1]);
        }
        let mut surveys = Surveys { span, given: settings.element, made: Default::default() };
        if !self.is_worth_lzw(settings, &mut surveys) {
            return add_without_lzw(settings, &mut surveys, &mut self.buffers, &mut output);
        }
        let lzw = self.lzw.get_or_insert_with(|| lzw_block::Encoder::new(settings.effort));
        let payload = lzw.encode(span);
        // LZW that beats the estimate for Huffman by a quarter has surely won, unless the span is so
        // short that the estimate is poor. Otherwise, write both and keep the smaller.
        if span.len() < BYTES_BLOCK
            || payload.len() > surveys.estimate(|survey| survey.size) / 4 * 3
        {
            let first_header_len = output.header_len();
            add_without_lzw(settings, &mut surveys, &mut self.buffers, &mut output);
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
        } else if is_noise_to_lzw(settings, surveys) {
            return false;
        } else if settings.effort == Effort::Best || span.len() <= BYTES_BLOCK {
            return true;
        }
        let sample = &mut self.sample;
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

/// Whether the span is so free of patterns that LZW need not be tried, even on a sample. Trying takes
/// as long as all the rest of encoding, or ten times as long on a short span.
fn is_noise_to_lzw(settings: Settings, surveys: &mut Surveys) -> bool {
    let span = surveys.span;
    if surveys.of(0).cut.is_some() {
        return !has_repeats(span);
    }
    settings.effort != Effort::Best
        && span.len() >= LZW_SAMPLE
        && !has_repeats(span)
        && !neighbours_are_related(span)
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

/// The working space of [`add_without_lzw`].
#[derive(Default)]
struct Buffers {
    plane: Vec<u8>,
    /// The blocks that end at edges, until they prove smaller than those already written.
    trial_blocks: Vec<u8>,
    trial_headers: Vec<Header>,
}

/// A planes payload that has been written in [`SpanOutput::room`], but not committed.
#[derive(Clone, Copy)]
struct Written {
    cut: Cut,
    len: usize,
    checksum: u32,
}

/// Adds the span as planes, Huffman, run and stored blocks.
fn add_without_lzw(
    settings: Settings,
    surveys: &mut Surveys,
    buffers: &mut Buffers,
    output: &mut SpanOutput,
) {
    let Buffers { plane: scratch, trial_blocks, trial_headers } = buffers;
    let looks_for_edges = settings.method != Method::Lzw && settings.element != Some(Element::One);
    // An earlier block on which planes won clearly.
    let mut winner: Option<Written> = None;
    for (number, plain) in surveys.span.chunks(PLANES_BLOCK).enumerate() {
        // If that block's cut gives about the same length again, this is the same sort of data: skip
        // the survey and the search for edges. On 16 MiB of bf16 weights, skipping the survey saves
        // 1.7% of the instructions (dev profile).
        let mut tried = None;
        if let Some(usual) = winner.filter(|_| plain.len() == PLANES_BLOCK) {
            let written = write_planes(usual.cut, plain, settings.effort, scratch, output);
            if written.len.abs_diff(usual.len) < usual.len / 128 {
                output.commit(BlockKind::Planes, plain.len(), (written.len, written.checksum));
                continue;
            }
            tried = Some(written);
        }
        let edges = if looks_for_edges { edges::find(plain) } else { Vec::new() };
        if edges.is_empty() {
            winner = add_part(settings, plain, || surveys.of(number), tried, scratch, output);
            continue;
        }
        winner = None;
        let (blocks_before, len_before) = (output.headers.len(), output.len);
        let trial_room = grown(trial_blocks, room(plain.len()) + edges.len() * Record::LONG_HEADER);
        let mut trial =
            SpanOutput::new(trial_room, trial_headers, output.starts_file && len_before == 0);
        let mut start = 0;
        for end in edges.into_iter().chain([plain.len()]) {
            let part = &plain[start..end];
            let survey = || Survey::new(part, settings.element);
            add_part(settings, part, survey, None, scratch, &mut trial);
            start = end;
        }
        // Unless the short blocks clearly beat the estimate for a long one, write both and keep the
        // smaller. Either way `bound` holds, however many edges there are.
        let survey = surveys.of(number);
        if trial.len >= survey.size - survey.size / 32 {
            add_part(settings, plain, || survey, tried, scratch, output);
            if output.len - len_before <= trial.len {
                continue;
            }
            output.headers.truncate(blocks_before);
            output.len = len_before;
        }
        output.append(&trial);
    }
}

fn write_planes(
    cut: Cut,
    plain: &[u8],
    effort: Effort,
    scratch: &mut Vec<u8>,
    output: &mut SpanOutput,
) -> Written {
    let (len, checksum) = planes_block::encode(cut, plain, effort, scratch, output.room());
    Written { cut, len, checksum }
}

/// Adds up to `PLANES_BLOCK` bytes as a planes block if that is smaller, or else as one or two Huffman,
/// run or stored blocks. `tried` is kept if the survey picks its cut. Returns the planes block, if it
/// won clearly.
fn add_part(
    settings: Settings,
    plain: &[u8],
    survey: impl FnOnce() -> Survey,
    tried: Option<Written>,
    scratch: &mut Vec<u8>,
    output: &mut SpanOutput,
) -> Option<Written> {
    let Settings { method, effort, .. } = settings;
    let choose = |plain| match method {
        Method::Lzw if is_run(plain) => Choice::Run,
        Method::Lzw => Choice::Stored,
        _ => Choice::new(plain, effort),
    };
    if method != Method::Lzw
        && let Survey { cut: Some(cut), uncut_size, .. } = survey()
    {
        let written @ Written { len, checksum, .. } = tried
            .filter(|tried| tried.cut == cut)
            .unwrap_or_else(|| write_planes(cut, plain, effort, scratch, output));
        // A sample can mislead, so a narrow win is checked against the whole block.
        let wins_clearly = len < uncut_size - uncut_size / 16 && effort != Effort::Best;
        let exact_uncut_size =
            || plain.chunks(BYTES_BLOCK).map(|half| choose(half).size(half)).sum();
        if wins_clearly
            || len < plain.len() && (settings.forces_planes() || len < exact_uncut_size())
        {
            output.commit(BlockKind::Planes, plain.len(), (len, checksum));
            return wins_clearly.then_some(written);
        }
    }
    plain.chunks(BYTES_BLOCK).for_each(|half| output.add_without_planes(half, choose));
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Numbers spread like trained weights, from -510 to 510 with a standard deviation of 148.
    fn bell_curve(count: usize) -> impl Iterator<Item = i32> {
        let mut state = 1u64;
        (0..count).map(move |_| {
            state = state.wrapping_mul(0x5851_f42d_4c95_7f2d).wrapping_add(1);
            state.to_le_bytes()[4..].iter().map(|&byte| i32::from(byte)).sum::<i32>() - 510
        })
    }

    /// For how many of the spans of `plain` LZW is run, on a sample or on the whole.
    fn lzw_attempts(plain: &[u8], span_len: usize) -> usize {
        let settings = Settings { method: Method::Auto, effort: Effort::Normal, element: None };
        let (mut blocks, mut headers) = (vec![0; room(span_len)], Vec::new());
        let tries_lzw = |span: &&[u8]| {
            let mut encoder = SpanEncoder::default();
            encoder.encode(settings, span, SpanOutput::new(&mut blocks, &mut headers, true));
            encoder.lzw.is_some()
        };
        plain.chunks(span_len).filter(tries_lzw).count()
    }

    #[test]
    fn lzw_is_not_tried_on_quantised_weights() {
        let quantised = |round: fn(i32) -> u8| bell_curve(SPAN).map(round).collect::<Vec<_>>();
        let int8 = quantised(|weight| (weight / 4) as u8);
        let fp8 = quantised(|weight| {
            u8::from(weight < 0) << 7 | ((weight as f32).to_bits() >> 20) as u8 & 0x7f
        });
        // As in GGUF, each 32 weights follow a 16-bit scale.
        let scaled =
            int8.chunks(32).flat_map(|group| [&[group[0] ^ group[9], 0x14], group].concat());
        let gguf = scaled.take(SPAN).collect();
        for (name, plain) in [("int8", int8), ("fp8", fp8), ("GGUF", gguf)] {
            assert_eq!(lzw_attempts(&plain, SPAN), 0, "{name}");
            assert_eq!(lzw_attempts(&plain, BYTES_BLOCK), 0, "{name}");
        }
    }

    #[test]
    fn lzw_is_tried_where_strings_repeat_or_neighbours_are_related() {
        let pattern: Vec<_> = bell_curve(4093).map(|weight| weight as u8).collect();
        let repeated = pattern.repeat(64);
        assert!(!neighbours_are_related(&repeated));
        assert_eq!(lzw_attempts(&repeated, repeated.len()), 1);

        let walk = bell_curve(2 * BYTES_BLOCK).scan(0u8, |level, step| {
            *level = level.wrapping_add((step / 16) as u8);
            Some(*level)
        });
        let smooth: Vec<_> = walk.collect();
        assert!(!has_repeats(&smooth));
        assert_eq!(lzw_attempts(&smooth, BYTES_BLOCK), 2);
    }
}
