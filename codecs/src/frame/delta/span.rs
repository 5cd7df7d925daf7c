//! Compressing a span, of which some parts match the base.

use super::{Matches, block};
use crate::base::buffer::grown;
use crate::base::report::BlockKind;
use crate::engine::lanes::is_run;
use crate::engine::planes::Element;
use crate::engine::planes::repeats::has_repeats;
use crate::engine::planes::survey::{Cut, Survey};
use crate::frame::header::{Header, Kind, Record};
use crate::frame::span::{self, Settings, SpanEncoder, SpanOutput};

/// Where a span's blocks go, as in [`SpanOutput`].
pub struct Destination<'a> {
    pub room: &'a mut [u8],
    pub headers: &'a mut Vec<Header>,
    pub starts_file: bool,
}

/// Turns spans into blocks, with or without a base. Each thread has one, and reuses its buffers.
#[derive(Default)]
pub struct Encoder {
    without_base: SpanEncoder,
    delta: block::Encoder,
    /// The span as it is coded with the base, with a gap before each payload for its header.
    blocks: Vec<u8>,
    headers: Vec<Header>,
    part_blocks: Vec<u8>,
    part_headers: Vec<Header>,
}

impl Encoder {
    /// The `matches` are ignored unless they help. `span` must not be empty.
    pub fn encode(
        &mut self,
        settings: Settings,
        span: &[u8],
        matches: &Matches,
        Destination { room, headers, starts_file }: Destination,
    ) {
        if matches.is_empty() || is_run(span) {
            let output = SpanOutput::new(room, headers, starts_file);
            return self.without_base.encode(settings, span, output);
        }
        self.blocks.clear();
        self.headers.clear();
        let (mut done, mut wins_clearly) = (0, true);
        for (found, base) in matches.iter() {
            self.add_without_base(settings, &span[done..found.range.start], starts_file);
            let new = &span[found.range.clone()];
            wins_clearly &= self.add_delta(settings, new, base, found.base_offset, starts_file);
            done = found.range.end;
        }
        self.add_without_base(settings, &span[done..], starts_file);
        // The last term keeps the promise of `span::bound`.
        if !wins_clearly || self.blocks.len() > span.len() {
            self.without_base.encode(settings, span, SpanOutput::new(room, headers, starts_file));
            if len_of(headers, starts_file) <= self.blocks.len() {
                return;
            }
        }
        room[..self.blocks.len()].copy_from_slice(&self.blocks);
        headers.clone_from(&self.headers);
    }

    fn add_without_base(&mut self, settings: Settings, part: &[u8], starts_file: bool) {
        if !part.is_empty() {
            let starts_file = starts_file && self.blocks.is_empty();
            let room = grown(&mut self.part_blocks, span::room(part.len()));
            let output = SpanOutput::new(room, &mut self.part_headers, starts_file);
            self.without_base.encode(settings, part, output);
            self.blocks.extend_from_slice(&room[..len_of(&self.part_headers, starts_file)]);
            self.headers.extend(&self.part_headers);
        }
    }

    /// Adds a delta block. Returns whether it is surely smaller than blocks without the base would be.
    fn add_delta(
        &mut self,
        settings: Settings,
        new: &[u8],
        base: &[u8],
        base_offset: u64,
        starts_file: bool,
    ) -> bool {
        let survey = Survey::new(new, settings.element);
        let cut = survey.cut.unwrap_or(Cut { element: Element::One, head: 0, rotated: false });
        let start = self.blocks.len() + header_len(starts_file && self.blocks.is_empty());
        self.blocks.resize(start, 0);
        let pair = block::Pair { new, base, base_offset };
        let checksum = self.delta.encode(cut, pair, settings.effort, &mut self.blocks);
        let (plain_len, payload_len) = (new.len(), self.blocks.len() - start);
        let kind = Kind::of(BlockKind::Delta);
        self.headers.push(Header { kind, plain_len, payload_len, checksum });
        // The survey knows nothing of LZW or runs, which can do far better where there are repeats.
        payload_len < plain_len / 1024
            || payload_len + 2 * Record::LONG_HEADER < survey.size / 8 * 7 && !has_repeats(new)
    }
}

fn header_len(starts_file: bool) -> usize {
    if starts_file { Record::SHORT_HEADER } else { Record::LONG_HEADER }
}

/// The length of the blocks that have these `headers`, of which there must be one at least.
fn len_of(headers: &[Header], starts_file: bool) -> usize {
    let payloads: usize = headers.iter().map(|header| header.payload_len).sum();
    header_len(starts_file) + (headers.len() - 1) * Record::LONG_HEADER + payloads
}
