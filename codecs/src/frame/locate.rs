//! Finding the block that holds a plain byte, without decoding those before it.
//!
//! Each version 2 end mark says where its file and its index start, so joined files are listed from
//! the last backwards. Whatever that does not reach (version 1, a damaged or missing end) is walked
//! from the front, only as far as is needed.

use super::block::{Block, Place};
use super::header::{Body, FILE_HEADER_LEN, Header, Kind, Record, Version, checksum};
use super::index::Entry;
use super::walk::{Chain, File, Walker};
use crate::base::error::Result;
use crate::driver::source::{Jump, Rereading};

/// A list of bookmarks is thinned out when it reaches this length, which bounds its memory.
const MOST_BOOKMARKS: usize = 1 << 14;
/// More levels than 64-bit offsets can need.
const DEEPEST_INDEX: usize = 64;

/// Whether to verify the version 1 blocks that are stepped over. Their headers have no CRC of their
/// own, so only the whole block's checksum shows that a length is right.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum V1Blocks {
    #[default]
    Verify,
    /// Safe when walking to the end mark, because a wrong length then shows in the total.
    TrustHeaders,
}

/// A place from which walking can start.
#[derive(Clone, Copy)]
struct Bookmark {
    walker: Walker,
    /// At the start of a file, the offset of its top index block.
    index: Option<u64>,
}

/// Bookmarks in the order in which they were found, at least `spacing` bytes apart.
#[derive(Default)]
struct Bookmarks {
    list: Vec<Bookmark>,
    spacing: u64,
}

impl Bookmarks {
    fn push(&mut self, bookmark: Bookmark) {
        let are_close = |a: &Bookmark, b: &Bookmark, spacing| {
            a.walker.place.offset.abs_diff(b.walker.place.offset) < spacing
        };
        while self.list.len() >= MOST_BOOKMARKS {
            self.spacing = 2 * self.spacing + 1;
            self.list.dedup_by(|later, kept| are_close(later, kept, self.spacing));
        }
        if !self.list.last().is_some_and(|last| are_close(last, &bookmark, self.spacing)) {
            self.list.push(bookmark);
        }
    }
}

#[derive(Default)]
pub struct Locator {
    v1_blocks: V1Blocks,
    /// Blocks that were passed while walking from the front.
    front: Bookmarks,
    /// The starts of the last files, from the last backwards. Each plain offset counts back from the
    /// end of the data. `None` until they are needed.
    back: Option<Bookmarks>,
    /// The plain length of all the data, once the two lists have met.
    total: Option<u64>,
    /// How many delta blocks were stepped over, which leaves out any that a seek passed.
    pub deltas_passed: u64,
}

impl Locator {
    pub fn new(v1_blocks: V1Blocks) -> Self {
        Self { v1_blocks, ..Self::default() }
    }

    /// Moves `walker` and `source` to the block that holds byte `target`, or else to the very end.
    pub fn find(
        &mut self,
        target: u64,
        walker: &mut Walker,
        source: &mut dyn Jump,
    ) -> Result<Option<Block>> {
        if walker.place.plain_offset != target && source.rereading() != Rereading::Impossible {
            self.go_near(target, walker, source)?;
        }
        source.jump(walker.place.offset)?;
        while let Some(block) = walker.next(source)? {
            if block.plain_end() > target {
                return Ok(Some(block));
            } else if let Some(File { offset, plain_offset, .. }) = walker.file
                && self.join_lists(offset, plain_offset)
            {
                return self.find(target, walker, source);
            }
            if self.total.is_none() {
                self.add_bookmark(*walker);
            }
            if block.version() == Version::One && self.v1_blocks == V1Blocks::Verify {
                block.payload(source.peek(block.len())?)?;
            }
            skip_block(&block, source)?;
            walker.pass(&block);
            self.deltas_passed += u64::from(block.is_delta());
        }
        Ok(None)
    }

    fn add_bookmark(&mut self, walker: Walker) {
        if self.front.list.last().is_none_or(|last| last.walker.place.offset < walker.place.offset)
        {
            self.front.push(Bookmark { walker, index: None });
        }
    }

    /// The walk from the front has reached a file at these offsets. If the list from the back has
    /// that file too, we learn the total length, and can use that list. Returns `true` when so.
    fn join_lists(&mut self, offset: u64, plain_offset: u64) -> bool {
        let (Some(back), None) = (&mut self.back, self.total) else { return false };
        let found = back.list.binary_search_by(|file| offset.cmp(&file.walker.place.offset));
        let Ok(found) = found else { return false };
        back.list.truncate(found + 1);
        self.total = plain_offset.checked_add(back.list[found].walker.place.plain_offset);
        self.total.is_some()
    }

    /// Moves `walker` to the nearest known place that is not after `target`.
    fn go_near(&mut self, target: u64, walker: &mut Walker, source: &mut dyn Jump) -> Result<()> {
        if self.back.is_none() {
            self.back = Some(list_from_back(source)?);
            self.join_lists(0, 0);
        }
        let passed =
            self.front.list.partition_point(|mark| mark.walker.place.plain_offset <= target);
        let mut known =
            [self.front.list[..passed].last().map(|mark| mark.walker), Some(*walker), None];
        if let (Some(back), Some(total)) = (&self.back, self.total) {
            let start = |file: &Bookmark| total - file.walker.place.plain_offset;
            if let Some(file) =
                back.list.get(back.list.partition_point(|file| start(file) > target))
            {
                let place = Place { plain_offset: start(file), ..file.walker.place };
                let indexed =
                    file.index.map(|top| follow_index(place, top, target, source)).transpose()?;
                known[2] = Some(indexed.flatten().unwrap_or(Walker::before_file(place)));
            }
        }
        let usable = known.into_iter().flatten().filter(|known| known.place.plain_offset <= target);
        *walker = usable.max_by_key(|known| known.place.offset).unwrap_or_default();
        Ok(())
    }
}

/// Goes from header to header, and returns whether there is a delta block.
pub fn has_delta_block(source: &mut dyn Jump) -> Result<bool> {
    let mut walker = Walker::default();
    while let Some(block) = walker.next(source)? {
        if block.is_delta() {
            return Ok(true);
        }
        skip_block(&block, source)?;
        walker.pass(&block);
    }
    Ok(false)
}

/// Moves `source` past `block`, and fails if the input ends inside it.
fn skip_block(block: &Block, source: &mut dyn Jump) -> Result<()> {
    let start = block.place.offset;
    // A seek beyond the end succeeds, so go to the block's last byte and see that it is there.
    source.jump(start + block.len() as u64 - 1)?;
    if source.peek(1)?.is_empty() {
        let is_stream = source.rereading() == Rereading::Impossible;
        let end = if is_stream { source.offset() } else { source.end()? };
        return Err(block.place.cut_short(end.saturating_sub(start) as usize));
    }
    source.consume(1);
    Ok(())
}

/// Lists the last files of the input, by following end marks backwards for as long as they are good.
fn list_from_back(source: &mut dyn Jump) -> Result<Bookmarks> {
    let (mut files, mut end, mut plain_len) = (Bookmarks::default(), source.end()?, 0u64);
    let mut earliest = None;
    while let Some((record, end_mark)) = end_mark_before(end, source)?
        && let Body::End { file_len, index_len } = record.body
        && let Some(start) = end_mark.checked_sub(file_len)
        && let Some(sum) = plain_len.checked_add(record.plain_offset)
        && Version::of_file(peek_at(start, FILE_HEADER_LEN, source)?) == Some(Version::Two)
    {
        (end, plain_len) = (start, sum);
        let place = Place { offset: start, plain_offset: plain_len, blocks: None };
        let index = (1..=file_len).contains(&index_len).then(|| end_mark - index_len);
        earliest = Some(Bookmark { walker: Walker::before_file(place), index });
        earliest.into_iter().for_each(|file| files.push(file));
    }
    // The two lists join_lists at the earliest file, so it is kept however short it is.
    if files.list.last().is_some_and(|kept| kept.walker.place.offset != end) {
        files.list.extend(earliest);
    }
    Ok(files)
}

/// The end mark that comes last before `end`, apart from zero padding, and its offset.
fn end_mark_before(mut end: u64, source: &mut dyn Jump) -> Result<Option<(Record, u64)>> {
    const STEP: u64 = 2 << 10;
    loop {
        let start = end.saturating_sub(STEP);
        let bytes = peek_at(start, (end - start) as usize, source)?;
        let len = bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
        if len < Record::LONGEST && start > 0 && start + (len as u64) < end {
            end = start + len as u64;
            continue;
        }
        return Ok([Record::LONG_END, Record::SHORT_END].into_iter().find_map(|mark_len| {
            let at = len.checked_sub(mark_len)?;
            let (record, _) = Record::parse(&bytes[at..len]).ok()?;
            (record.len() == mark_len).then_some((record, start + at as u64))
        }));
    }
}

fn peek_at(offset: u64, len: usize, source: &mut dyn Jump) -> Result<&[u8]> {
    source.jump(offset)?;
    let ahead = source.peek(len)?;
    Ok(&ahead[..len.min(ahead.len())])
}

/// Follows the index of the file at `file` towards `target`. A damaged index gives `None` and no
/// error, because the caller can still walk from header to header.
fn follow_index(
    file: Place,
    top: u64,
    target: u64,
    source: &mut dyn Jump,
) -> Result<Option<Walker>> {
    let (mut offset, mut entry) = (top, None::<Entry>);
    for _ in 0..DEEPEST_INDEX {
        let Ok((record, _)) = Record::parse(peek_at(offset, Record::LONGEST, source)?) else {
            break;
        };
        let Body::Block(Header { kind, payload_len, checksum: stated, .. }) = record.body else {
            break;
        };
        if kind != Kind::INDEX {
            let is_expected = entry.is_some_and(|entry| entry.plain_offset == record.plain_offset);
            let Place { offset: start, plain_offset, .. } = file;
            return Ok(is_expected.then(|| Walker {
                place: Place {
                    offset,
                    plain_offset: plain_offset + record.plain_offset,
                    blocks: None,
                },
                file: Some(File { offset: start, plain_offset, chain: Chain::V2(record.link) }),
                version: Some(Version::Two),
            }));
        }
        let payload = peek_at(offset + record.len() as u64, payload_len, source)?;
        entry = Entry::find(payload, target - file.plain_offset);
        match entry {
            Some(entry) if checksum(payload) == stated && entry.offset < offset - file.offset => {
                offset = file.offset + entry.offset;
            }
            _ => break,
        }
    }
    Ok(None)
}
