//! Finding the way again in a version 1 file, whose blocks say neither where they belong nor, but
//! for the checksum in the header before, whether they are sound.

use super::super::header::{FILE_HEADER_LEN, LARGEST_BLOCK, MAGIC, Version};
use super::super::v1::{Header, first_checksum};
use super::super::walk::{Chain, File, Walker};
use super::{Fuel, Salvager};
use crate::base::error::Result;
use crate::driver::source::{Jump, Rereading, Source};

/// The plain lengths that version 1 was written with, but for a file's last block.
const USUAL_LENGTHS: [usize; 3] = [128 << 10, 1 << 20, 4 << 20];
const STORED_BLOCK: usize = Header::LEN + USUAL_LENGTHS[0];

/// What the source has been left at.
pub enum Found {
    /// A header that is sound after `previous`, with the plain bytes lost before it if they are known.
    Header {
        previous: u32,
        lost: Option<u64>,
    },
    EndMark {
        total: u64,
    },
}

/// What is known at the start of the damage.
pub struct Clues {
    offset: u64,
    /// The file's plain bytes so far.
    in_file: u64,
    /// What stands where a header should.
    damaged: Option<Header>,
    /// What the checksum before the damage is, and then what those after it may be.
    checksums: Vec<u32>,
}

/// Whether a header could start here.
pub fn is_candidate(ahead: &[u8]) -> bool {
    ahead.first().is_some_and(|&kind| kind <= 4)
        && Header::parse(ahead).is_some_and(|header| match header.total() {
            Some(total) => total < 1 << 48 && header.checksum() != 0,
            None => {
                header.oversize().is_none()
                    && (1..=header.plain_len()).contains(&header.payload_len())
            }
        })
}

impl Clues {
    pub(super) fn gather(
        walker: &Walker,
        source: &mut dyn Source,
        fuel: &mut Fuel,
    ) -> Result<Self> {
        let offset = source.offset();
        let mut clues =
            Self { offset, in_file: 0, damaged: None, checksums: vec![first_checksum()] };
        let Some(File { chain: Chain::V1(previous), .. }) = walker.file else {
            // Damage to a file's header may have spared the checksum in its first block's.
            let first = source.peek(FILE_HEADER_LEN + Header::LEN)?.get(FILE_HEADER_LEN..);
            clues.checksums.extend(first.and_then(Header::parse).map(Header::checksum));
            return Ok(clues);
        };
        (clues.in_file, clues.checksums[0]) = (walker.in_file(), previous);
        clues.damaged = Header::parse(source.peek(Header::LEN)?);
        clues.checksums.extend(clues.damaged.map(Header::checksum));
        if let Some((header, payload)) = block_at(0, source, fuel)? {
            clues.checksums.push(header.checksum_after(previous, payload));
            // The damage may run on into the next header, and yet spare its checksum.
            let end = Header::LEN + payload.len();
            let next = Header::parse(&source.peek(end + Header::LEN)?[end..]);
            clues.checksums.extend(next.map(Header::checksum));
        }
        Ok(clues)
    }

    /// Tries where the damaged block says it ends, and where stored blocks would. A search byte by byte
    /// would first meet the blocks of any `.kit` that is stored in them.
    pub(super) fn try_likely_places(
        &self,
        source: &mut dyn Source,
        fuel: &mut Fuel,
    ) -> Result<Option<Found>> {
        let Some(damaged) = self.damaged else { return Ok(None) };
        let stated = damaged.oversize().is_none().then(|| Header::LEN + damaged.payload_len());
        if !fuel.spend(LARGEST_BLOCK / 16, self.offset) {
            return Ok(None);
        }
        // The end mark after one short stored block has a total that fits its place.
        let ahead = source.peek_up_to(STORED_BLOCK + Header::LEN)?;
        let fits = |&at: &usize| {
            let total = Header::parse(&ahead[at..]).and_then(Header::total);
            total == Some(self.in_file + (at - Header::LEN) as u64)
        };
        let end_mark = (Header::LEN + 1..ahead.len()).find(fits);
        let after_stored = (STORED_BLOCK..LARGEST_BLOCK).step_by(STORED_BLOCK);
        for at in stated.into_iter().chain(end_mark).chain(after_stored) {
            if let Some(found) = self.try_at(at, source, fuel)? {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    pub(super) fn try_here(
        &self,
        source: &mut dyn Source,
        fuel: &mut Fuel,
    ) -> Result<Option<Found>> {
        self.try_at(0, source, fuel)
    }

    /// Looks `at` bytes ahead, and takes nothing unless it finds something.
    fn try_at(&self, at: usize, source: &mut dyn Source, fuel: &mut Fuel) -> Result<Option<Found>> {
        let passed = source.offset() + at as u64 - self.offset;
        let Some((header, payload)) = block_at(at, source, fuel)? else { return Ok(None) };
        let follows = self.checksums.iter().position(|&previous| header.follows(previous, payload));
        let end = at + Header::LEN + payload.len();
        if let Some(total) = header.total() {
            // With nothing to verify it by, an end mark must at least come last and be within reach.
            let after = &source.peek_up_to(end + MAGIC.len())?[end..];
            let reach = passed / Header::LEN as u64 * LARGEST_BLOCK as u64;
            let is_likely = self.damaged.is_some()
                && (after.is_empty() || after == MAGIC)
                && (self.in_file + 1..=self.in_file.saturating_add(reach)).contains(&total);
            let found = (follows.is_some() || is_likely).then_some(Found::EndMark { total });
            return Ok(found.inspect(|_| source.consume(at)));
        }
        let stated = self.damaged.filter(|damaged| {
            USUAL_LENGTHS.contains(&damaged.plain_len())
                && Some(passed) == (damaged.payload_len() as u64).checked_add(Header::LEN as u64)
        });
        let stated = stated.map(|damaged| damaged.plain_len() as u64);
        // A block at the very start of the damage has failed already, whatever its checksum says.
        if let Some(which) = follows.filter(|_| passed > 0) {
            source.consume(at);
            let lost = if which == 0 { Some(0) } else { stated };
            return Ok(Some(Found::Header { previous: self.checksums[which], lost }));
        }
        // This block cannot be verified, but its checksum may vouch for the next.
        let Some((next, payload)) = block_at(end, source, fuel)? else { return Ok(None) };
        let found = next.follows(header.checksum(), payload).then(|| {
            let lost = stated.map(|lost| lost + header.plain_len() as u64);
            let header = Found::Header { previous: header.checksum(), lost };
            next.total().map_or(header, |total| Found::EndMark { total })
        });
        Ok(found.inspect(|_| source.consume(end)))
    }
}

/// What looks like a whole block `at` bytes ahead.
fn block_at<'a>(
    at: usize,
    source: &'a mut dyn Source,
    fuel: &mut Fuel,
) -> Result<Option<(Header, &'a [u8])>> {
    let offset = source.offset();
    let ahead = source.peek(at + Header::LEN)?.get(at..).filter(|ahead| is_candidate(ahead));
    match ahead.and_then(Header::parse) {
        Some(header) if fuel.spend(header.payload_len(), offset) => {
            let payload = at + Header::LEN..at + Header::LEN + header.payload_len();
            Ok(source.peek(payload.end)?.get(payload).map(|payload| (header, payload)))
        }
        _ => Ok(None),
    }
}

impl Salvager<'_, '_> {
    pub(super) fn resume_v1(&mut self, found: Found) -> Result<()> {
        let walker = &self.decoder.walker;
        if walker.in_file() > 0 && walker.version != Some(Version::One) {
            self.leave_file()?;
        }
        let in_file = self.decoder.walker.in_file();
        let plain_offset = self.sink.written() - in_file;
        self.decoder.walker.version = Some(Version::One);
        match found {
            Found::EndMark { total } => {
                self.source.consume(Header::LEN);
                self.decoder.walker.file = None;
                self.lose(total.saturating_sub(in_file), total >= in_file)
            }
            Found::Header { previous, lost } => {
                let chain = Chain::V1(previous);
                self.decoder.walker.file = Some(File { offset: None, plain_offset, chain });
                let lost = match lost {
                    None => plain_bytes_before(self.source, &mut self.fuel)?
                        .and_then(|before| before.checked_sub(in_file)),
                    known => known,
                };
                // Failing all else, the lost block was most likely as long as the next.
                let next =
                    Header::parse(self.source.peek(Header::LEN)?).map_or(0, Header::plain_len);
                self.lose(lost.unwrap_or(next as u64), lost.is_some())
            }
        }
    }
}

/// The end mark's total, less the plain lengths from here to there, if the headers lead to it.
fn plain_bytes_before(source: &mut dyn Jump, fuel: &mut Fuel) -> Result<Option<u64>> {
    const COST_OF_A_JUMP: usize = 64;
    if source.rereading() == Rereading::Impossible {
        return Ok(None);
    }
    let start = source.offset();
    let (mut ahead, mut previous, mut before) = (0, 0, None);
    while let Some(header) = Header::parse(source.peek(Header::LEN)?)
        && is_candidate(source.peek(Header::LEN)?)
        && fuel.spend(COST_OF_A_JUMP, start)
    {
        if let Some(total) = header.total() {
            before = total.checked_sub(ahead).filter(|_| header.follows(previous, &[]));
            break;
        }
        (ahead, previous) = (ahead + header.plain_len() as u64, header.checksum());
        source.jump(source.offset() + (Header::LEN + header.payload_len()) as u64)?;
    }
    source.jump(start)?;
    Ok(before)
}
