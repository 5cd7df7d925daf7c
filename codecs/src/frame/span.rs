//! Choosing and writing the blocks for one *span*, the input of one job.

use super::header::{Header, Kind, Record, Version, checksum};
use super::{Method, lzw_block, planes_block};
use crate::base::options::Effort;
use crate::base::report::BlockKind;
use crate::engine::lanes::{Choice, is_run};
use crate::engine::planes::survey::{Cut, Survey, has_repeats};
use crate::engine::planes::{self, Element, Shape};

/// The shortest span but for the last.
pub const SPAN: usize = 1 << 20;
const LONG_SPAN: usize = 4 * SPAN;
/// The plain bytes in a stored or Huffman block.
pub const BYTES_BLOCK: usize = 128 << 10;
/// The plain bytes in a planes block. With its planes it stays within a second-level cache.
const PLANES_BLOCK: usize = 2 * BYTES_BLOCK;
/// To judge whether LZW is worth running, it is tried on this much from each `BYTES_BLOCK`.
const TRIAL: usize = 8 << 10;

#[derive(Clone, Copy)]
pub struct Settings {
    pub method: Method,
    pub effort: Effort,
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

    /// A span's length, which is also the most in one LZW block.
    pub fn span(self) -> usize {
        if self.may_use_lzw() && self.effort == Effort::Best { LONG_SPAN } else { SPAN }
    }
}

/// No span's blocks take more.
pub const fn bound(len: usize) -> usize {
    len.saturating_add(len.div_ceil(BYTES_BLOCK) * Record::LONG_HEADER)
}

/// The room that [`Tools::encode`] needs, which may write planes before it finds that they lose.
pub const fn room(len: usize) -> usize {
    planes_block::bound(bound(len))
}

/// Payloads with gaps before them, for headers that can be finished only in order.
pub struct Draft<'a> {
    output: &'a mut [u8],
    headers: &'a mut Vec<Header>,
    starts_file: bool,
    len: usize,
}

impl<'a> Draft<'a> {
    pub fn new(output: &'a mut [u8], headers: &'a mut Vec<Header>, starts_file: bool) -> Self {
        headers.clear();
        Self { output, headers, starts_file, len: 0 }
    }

    fn gap(&self) -> usize {
        if self.starts_file && self.len == 0 { Record::SHORT_HEADER } else { Record::LONG_HEADER }
    }

    /// Where the next payload goes.
    fn room(&mut self) -> &mut [u8] {
        let start = self.len + self.gap();
        &mut self.output[start..]
    }

    /// Keeps the start of the room as a payload.
    fn keep(&mut self, kind: BlockKind, plain_len: usize, (payload_len, checksum): (usize, u32)) {
        self.len += self.gap() + payload_len;
        self.headers.push(Header { kind: Kind::of(kind), plain_len, payload_len, checksum });
    }

    /// Puts one block in place of any others.
    fn replace(&mut self, kind: BlockKind, plain: &[u8], payload: &[u8]) {
        self.headers.clear();
        self.len = 0;
        self.room()[..payload.len()].copy_from_slice(payload);
        self.keep(kind, plain.len(), (payload.len(), checksum(plain)));
    }

    fn add_bytes<'p>(&mut self, plain: &'p [u8], choose: impl Fn(&'p [u8]) -> Choice) {
        // The checksum comes first, as it brings the bytes into the cache for a sample to be taken.
        let (checksum, choice) = (checksum(plain), choose(plain));
        let room = &mut self.room()[..plain.len()];
        if let Choice::Huffman(plan) = &choice
            && let Some(len) = plan.encode(plain, room)
        {
            self.keep(BlockKind::Huffman, plain.len(), (len, checksum));
        } else if let Choice::Run = choice {
            room[0] = plain[0];
            self.keep(BlockKind::Run, plain.len(), (1, checksum));
        } else {
            planes::split(stored_shape(Version::Two), plain, &mut [room]);
            self.keep(BlockKind::Stored, plain.len(), (plain.len(), checksum));
        }
    }
}

/// A stored block is the one plane of single bytes.
pub fn stored_shape(version: Version) -> Shape {
    Shape { element: Element::One, rotated: false, bias: version.bias() }
}

/// What one thread needs to turn spans into blocks.
#[derive(Default)]
pub struct Tools {
    lzw: Option<lzw_block::Encoder>,
    scratch: Vec<u8>,
}

impl Tools {
    /// `span` must not be empty.
    pub fn encode(&mut self, settings: Settings, span: &[u8], mut draft: Draft) {
        if is_run(span) {
            return draft.replace(BlockKind::Run, span, &span[..1]);
        }
        let mut surveys = Surveys { span, given: settings.element, made: Default::default() };
        if !self.is_worth_lzw(settings, &mut surveys) {
            return add_without_lzw(settings, &mut surveys, &mut self.scratch, &mut draft);
        }
        let lzw = self.lzw.get_or_insert_with(|| lzw_block::Encoder::new(settings.effort));
        let payload = lzw.encode(span);
        // Only on a short span can the surveys be out by a quarter.
        if span.len() < BYTES_BLOCK || payload.len() > surveys.sizes()[0] / 4 * 3 {
            let first_gap = draft.gap();
            add_without_lzw(settings, &mut surveys, &mut self.scratch, &mut draft);
            if draft.len <= first_gap + payload.len() {
                return;
            }
        }
        draft.replace(BlockKind::Lzw, span, payload);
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
        span.chunks(BYTES_BLOCK).for_each(|plain| sample.extend(&plain[..plain.len().min(TRIAL)]));
        // LZW does worse on a sample than on the whole, so it is allowed to lose by an eighth.
        let uncut = Choice::new(sample, settings.effort).size(sample) as u64;
        let [size, uncut_size] = surveys.sizes().map(|size| size as u64 + 1);
        let to_beat = (uncut * size / uncut_size) as usize;
        let lzw = self.lzw.get_or_insert_with(|| lzw_block::Encoder::new(settings.effort));
        lzw.encode(sample).len() <= (to_beat + to_beat / 8).min(sample.len())
    }
}

/// A survey of each `PLANES_BLOCK` of a span, made when it is first needed.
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

    /// About how many bytes the span takes without LZW, and without planes either.
    fn sizes(&mut self) -> [usize; 2] {
        let surveys = (0..self.span.len().div_ceil(PLANES_BLOCK)).map(|number| self.of(number));
        surveys.fold([0; 2], |[cut, uncut], survey| [cut + survey.size, uncut + survey.uncut_size])
    }
}

fn add_without_lzw(
    settings: Settings,
    surveys: &mut Surveys,
    scratch: &mut Vec<u8>,
    draft: &mut Draft,
) {
    let Settings { method, effort, .. } = settings;
    let choose = |plain| match method {
        Method::Lzw if is_run(plain) => Choice::Run,
        Method::Lzw => Choice::Stored,
        _ => Choice::new(plain, effort),
    };
    // The cut that won clearly on the block before, and the length it gave.
    let mut habit: Option<(Cut, usize)> = None;
    for (number, plain) in surveys.span.chunks(PLANES_BLOCK).enumerate() {
        let mut encode =
            |cut| (cut, planes_block::encode(cut, plain, effort, scratch, draft.room()));
        let usual = habit.take().filter(|_| plain.len() == PLANES_BLOCK);
        let mut written = usual.map(|(cut, _)| encode(cut));
        // If the same cut gives the same length, this is more of the same, and needs no survey.
        if let (Some((_, before)), Some((_, (len, _)))) = (usual, written)
            && len.abs_diff(before) < before / 128
        {
            habit = usual;
        } else if method != Method::Lzw
            && let Survey { cut: Some(cut), uncut_size, .. } = surveys.of(number)
        {
            let (_, coded @ (len, _)) =
                written.filter(|&(tried, _)| tried == cut).unwrap_or_else(|| encode(cut));
            // A sample can mislead, so a narrow win is checked against the whole.
            let is_clear = len < uncut_size - uncut_size / 16 && effort != Effort::Best;
            let uncut = || plain.chunks(BYTES_BLOCK).map(|half| choose(half).size(half)).sum();
            let wins = is_clear || len < plain.len() && (settings.forces_planes() || len < uncut());
            (habit, written) = (is_clear.then_some((cut, len)), wins.then_some((cut, coded)));
        } else {
            written = None;
        }
        match written {
            Some((_, coded)) => draft.keep(BlockKind::Planes, plain.len(), coded),
            None => plain.chunks(BYTES_BLOCK).for_each(|half| draft.add_bytes(half, choose)),
        }
    }
}
