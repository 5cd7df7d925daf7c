//! Finding which bytes of the base each part of the input is a version of.
//!
//! The *shift* is an offset in the base minus the offset in the input. It starts at 0, and is kept for
//! as long as probes show the two to be alike. Where they stop being alike, the input is searched for
//! *anchors*, which are hashes of places in the base. A base that lines up is never hashed at all.

use std::ops::Range;

use super::{Base, BaseReader};
use crate::base::error::{Error, Result};
use crate::engine::delta::similarity::{Anchors, KEY_REACH, PROBE, are_alike};
use crate::frame::span::SPAN;

/// The distance between probes, which is also how much of the input one search looks at.
const STEP: usize = 64 << 10;
/// A shorter match does not repay its block's header and tables, unless it is half of its span.
const SHORTEST_MATCH: usize = 2 << 10;
/// Anchors are taken from this far on each side of where the input is expected to be in the base.
const REACH: u64 = 64 << 20;
/// These two bound the time that a span can take.
const SEARCHES_PER_SPAN: usize = 64;
const FALSE_ANCHORS_PER_SEARCH: usize = 16;

/// Bytes of a span, and where their earlier version starts in the base.
#[derive(Clone)]
pub struct Match {
    pub range: Range<usize>,
    pub base_offset: u64,
}

/// The matches in a span, with all that another thread needs to code them.
#[derive(Default)]
pub struct Matches {
    list: Vec<Match>,
    /// The base, if its plain bytes are in memory.
    in_memory: Option<Base>,
    /// Otherwise its bytes for each match, in a row.
    copied: Vec<u8>,
}

impl Matches {
    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    /// Each match in order, with its bytes of the base.
    pub fn iter(&self) -> impl Iterator<Item = (&Match, &[u8])> {
        let (whole, mut copied) = (self.in_memory.as_ref().and_then(Base::plain_bytes), 0);
        self.list.iter().map(move |found| {
            let len = found.range.len();
            copied += len;
            match whole {
                Some(whole) => (found, &whole[found.base_offset as usize..][..len]),
                None => (found, &self.copied[copied - len..copied]),
            }
        })
    }
}

/// Goes through the spans of one file in order, so that the result does not depend on threads.
pub struct Matcher {
    base: BaseReader,
    /// The offset of the current span in the input.
    position: u64,
    shift: i64,
    /// Whether the latest search failed. If so, only the end of each span is searched, since a
    /// match that is found there is extended backwards.
    is_lost: bool,
    /// Anchors from all over the base, and the offset up to which they have been taken.
    far: Option<(Anchors, u64)>,
}

impl Matcher {
    pub fn new(base: &Base) -> Self {
        Self { base: BaseReader::new(base), position: 0, shift: 0, is_lost: false, far: None }
    }

    /// Lists the matches in the next span, in order. None is longer than [`SPAN`].
    pub fn find(&mut self, span: &[u8], matches: &mut Matches) -> Result<()> {
        matches.list.clear();
        matches.copied.clear();
        matches.in_memory = self.base.in_memory();
        // Everything before `done` is dealt with, and nothing in `done..at` is known to match.
        let (mut done, mut at, mut searches) = (0, 0, 0);
        while at < span.len() {
            let mut found = self.match_around(span, done, at, self.shift)?;
            let last_step = span.len().saturating_sub(STEP).max(done);
            if found.is_none() && searches < SEARCHES_PER_SPAN && (!self.is_lost || at >= last_step)
            {
                searches += 1;
                found = self.search(span, done, at.min(last_step))?;
                self.is_lost = found.is_none();
            }
            let Some(found) = found else {
                at += STEP;
                continue;
            };
            self.is_lost = false;
            self.shift = found.base_offset.wrapping_sub(self.in_base(found.range.start, 0)) as i64;
            (done, at) = (found.range.end, found.range.end);
            if matches.in_memory.is_none() {
                let bytes = self.base.read(found.base_offset, found.range.len())?;
                // The file was cut short since it was last read.
                Error::check_size(bytes.len() as u64, Some(found.range.len() as u64))
                    .map_err(|error| Error::Base(error.into()))?;
                matches.copied.extend(bytes);
            }
            for start in found.range.clone().step_by(SPAN) {
                let base_offset = found.base_offset + (start - found.range.start) as u64;
                matches.list.push(Match { range: start..done.min(start + SPAN), base_offset });
            }
        }
        self.position += span.len() as u64;
        Ok(())
    }

    /// The offset in the base for `index` in the span, or 0 if that is before its start.
    fn in_base(&self, index: usize, shift: i64) -> u64 {
        (self.position + index as u64).saturating_add_signed(shift)
    }

    /// The match with this `shift` that includes `at`, and starts no earlier than `done`.
    fn match_around(
        &mut self,
        span: &[u8],
        done: usize,
        at: usize,
        shift: i64,
    ) -> Result<Option<Match>> {
        let base_at = self.in_base(at, shift);
        if !are_alike(&span[at..], self.base.read(base_at, PROBE)?) {
            return Ok(None);
        }
        let before = base_at.min((at - done) as u64) as usize;
        let (first, base_offset) = (at - before, base_at - before as u64);
        let base = self.base.read(base_offset, span.len() - first)?;
        if base.len() <= before {
            return Ok(None);
        }
        let Range { start, end } = extent(&span[first..][..base.len()], base, before);
        let is_long = end - start >= SHORTEST_MATCH.min(span.len().div_ceil(2));
        let (range, base_offset) = (first + start..first + end, base_offset + start as u64);
        Ok(is_long.then_some(Match { range, base_offset }))
    }

    /// Looks for a match that includes some of the [`STEP`] bytes from `at`.
    fn search(&mut self, span: &[u8], done: usize, at: usize) -> Result<Option<Match>> {
        if span.len() - at <= KEY_REACH {
            return Ok(None);
        }
        // Most shifts are small. A thousand anchors in a row find them, even if few bytes are equal.
        let (expected, mut near) = (self.in_base(at, self.shift), Anchors::new(13));
        for ahead in [STEP / 2, STEP / 8, 2 << 10, 0] {
            let offset = expected + ahead as u64;
            near.add(offset, self.base.read(offset, 1 << 10)?);
        }
        if let Some(found) = self.search_in(&near, span, done, at)? {
            return Ok(Some(found));
        }
        let far = self.far_anchors(expected)?;
        let found = self.search_in(&far.0, span, done, at);
        self.far = Some(far);
        found
    }

    /// Extends the far anchors to [`REACH`] beyond `expected`. No part of the base is read twice.
    fn far_anchors(&mut self, expected: u64) -> Result<(Anchors, u64)> {
        /// Four keys for each of the eight places in the largest element.
        const KEYS: usize = 32;
        let len = self.base.len()?;
        let spacing = (len / 256).clamp(256, 16 << 10);
        let bits = (len / spacing * KEYS as u64).clamp(1 << 8, 1 << 17).ilog2() + 2;
        let (mut anchors, taken) = self.far.take().unwrap_or_else(|| (Anchors::new(bits), 0));
        let mut offset = taken.max(expected.min(len).saturating_sub(REACH));
        while offset < len.min(expected.saturating_add(REACH)) {
            anchors.add(offset, self.base.read(offset, KEY_REACH + KEYS)?);
            offset += spacing;
        }
        Ok((anchors, offset))
    }

    fn search_in(
        &mut self,
        anchors: &Anchors,
        span: &[u8],
        done: usize,
        mut at: usize,
    ) -> Result<Option<Match>> {
        let end = span.len().min(at + STEP);
        for _ in 0..FALSE_ANCHORS_PER_SEARCH {
            let Some((index, base_offset)) = anchors.find(&span[at.min(end)..end]) else { break };
            at += index;
            let shift = base_offset.wrapping_sub(self.in_base(at, 0)) as i64;
            if let Some(found) = self.match_around(span, done, at, shift)? {
                return Ok(Some(found));
            }
            at += PROBE;
        }
        Ok(None)
    }
}

/// How far `new` and `base`, which have one length and are alike at `at`, stay alike on each side.
fn extent(new: &[u8], base: &[u8], at: usize) -> Range<usize> {
    let is_alike = |start: usize| are_alike(&new[start..], &base[start..]);
    let last_probe = new.len().saturating_sub(PROBE).max(at);
    let start = at - furthest(at, |distance| is_alike(at - distance));
    let end = at + furthest(last_probe - at, |distance| is_alike(at + distance)) + PROBE;
    start..end.min(new.len())
}

/// The greatest distance up to `limit` at which `holds` is true, as it is at 0. It is tried at each
/// [`STEP`], and then by bisection before the first failure.
fn furthest(limit: usize, holds: impl Fn(usize) -> bool) -> usize {
    let (mut good, mut bad) = (0, None);
    while good < limit && bad != Some(good + 1) {
        let next = bad.map_or(limit.min(good + STEP), |bad| good.midpoint(bad));
        if holds(next) {
            good = next;
        } else {
            bad = Some(next);
        }
    }
    good
}
