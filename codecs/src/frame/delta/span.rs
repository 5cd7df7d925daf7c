//! Compressing a span, of which some parts match the base.

use super::Matches;
use super::block::{self, Pair};
use crate::base::buffer::grown;
use crate::base::report::BlockKind;
use crate::engine::lanes::is_run;
use crate::engine::planes::Element;
use crate::engine::planes::repeats::has_repeats;
use crate::engine::planes::survey::{Cut, Survey};
use crate::frame::header::{Header, Kind, Record};
use crate::frame::plane_set::put;
use crate::frame::span::{self, Settings, SpanEncoder, SpanOutput};

/// Where a span's blocks go, as in [`SpanOutput`].
pub struct Destination<'a> {
    pub room: &'a mut [u8],
    pub headers: &'a mut Vec<Header>,
    pub starts_file: bool,
}

impl Destination<'_> {
    /// The length of the blocks so far, with their headers.
    fn len(&self) -> usize {
        let headers = (0..self.headers.len()).map(|number| self.header_len(number));
        headers.chain(self.headers.iter().map(|header| header.payload_len)).sum()
    }

    fn header_len(&self, number: usize) -> usize {
        if self.starts_file && number == 0 { Record::SHORT_HEADER } else { Record::LONG_HEADER }
    }

    fn as_output(&mut self) -> SpanOutput<'_> {
        SpanOutput::new(self.room, self.headers, self.starts_file)
    }
}

/// Turns spans into blocks, with or without a base. Each thread has one, and reuses its buffers.
#[derive(Default)]
pub struct Encoder {
    without_base: SpanEncoder,
    delta: block::Encoder,
    /// For a part of the span, or all of it, as it is coded without the base.
    spare_room: Vec<u8>,
    spare_headers: Vec<Header>,
}

impl Encoder {
    /// The `matches` are ignored unless they help. `span` must not be empty.
    pub fn encode(
        &mut self,
        settings: Settings,
        span: &[u8],
        matches: &Matches,
        mut to: Destination,
    ) {
        if !matches.is_empty()
            && !is_run(span)
            && let Some(wins_clearly) = self.add_parts(settings, span, matches, &mut to)
            && to.len() <= span::bound(span.len()) - Record::LONG_HEADER
        {
            if !wins_clearly {
                let alone = self.encode_aside(settings, span, to.starts_file);
                if alone.len() <= to.len() {
                    to.room[..alone.len()].copy_from_slice(&alone.room[..alone.len()]);
                    to.headers.clone_from(alone.headers);
                }
            }
            return;
        }
        self.without_base.encode(settings, span, to.as_output());
    }

    /// Codes each match as a delta block, and what lies between without the base. Returns whether that
    /// is surely smaller than coding the whole span without it, or `None` if it does not fit.
    fn add_parts(
        &mut self,
        settings: Settings,
        span: &[u8],
        matches: &Matches,
        to: &mut Destination,
    ) -> Option<bool> {
        to.headers.clear();
        let (mut done, mut wins_clearly) = (0, true);
        for (found, base) in matches.iter() {
            self.add_without_base(settings, &span[done..found.range.start], to)?;
            let pair =
                Pair { new: &span[found.range.clone()], base, base_offset: found.base_offset };
            wins_clearly &= self.add_delta(settings, pair, to)?;
            done = found.range.end;
        }
        self.add_without_base(settings, &span[done..], to).map(|()| wins_clearly)
    }

    fn encode_aside(
        &mut self,
        settings: Settings,
        plain: &[u8],
        starts_file: bool,
    ) -> Destination<'_> {
        let room = grown(&mut self.spare_room, span::room(plain.len()));
        let mut aside = Destination { room, headers: &mut self.spare_headers, starts_file };
        self.without_base.encode(settings, plain, aside.as_output());
        aside
    }

    fn add_without_base(
        &mut self,
        settings: Settings,
        part: &[u8],
        to: &mut Destination,
    ) -> Option<()> {
        if !part.is_empty() {
            let aside = self.encode_aside(settings, part, to.starts_file && to.headers.is_empty());
            let start = to.len();
            put(&mut &mut to.room[start..], &aside.room[..aside.len()])?;
            to.headers.extend(&*aside.headers);
        }
        Some(())
    }

    /// Returns whether the block is surely smaller than blocks without the base would be.
    fn add_delta(&mut self, settings: Settings, pair: Pair, to: &mut Destination) -> Option<bool> {
        let (survey, plain_len) = (Survey::new(pair.new, settings.element), pair.new.len());
        let cut = survey.cut.unwrap_or(Cut { element: Element::One, head: 0, rotated: false });
        let start = to.len() + to.header_len(to.headers.len());
        let mut room = to.room.get_mut(start..)?;
        let room_len = room.len();
        let checksum = self.delta.encode(cut, pair, settings.effort, &mut room)?;
        let (kind, payload_len) = (Kind::of(BlockKind::Delta), room_len - room.len());
        to.headers.push(Header { kind, plain_len, payload_len, checksum });
        // The survey knows nothing of LZW or runs, which can do far better where there are repeats.
        let len = Record::LONG_HEADER + payload_len;
        Some(len < plain_len / 1024 || len < survey.size / 8 * 7 && !has_repeats(pair.new))
    }
}
