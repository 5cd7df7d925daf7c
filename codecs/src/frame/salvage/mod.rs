//! Decoding past damage: search for the next thing that verifies, and write zeros for what lay between.

mod v1;

use std::fmt;

use super::block::Block;
use super::decode::{Decoder, EVERYTHING};
use super::header::{Body, Record, Version};
use super::span::BYTES_BLOCK;
use super::walk::{Chain, File};
use crate::base::error::{Error, Result};
use crate::driver::sink::Sink;
use crate::driver::source::{Jump, Source};

/// A stretch of the output that [`Kit::salvage`](crate::Kit::salvage) could not recover.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Loss {
    /// Where it starts in the output.
    pub offset: u64,
    /// How many zeros stand for it. This is 0 if the damage touched no block with plain bytes.
    pub len: u64,
    /// Whether just so many bytes were lost. If not, as when a file's end is gone, whatever follows
    /// may have moved.
    pub is_exact: bool,
    /// Where in the input the damage was met.
    pub input_offset: u64,
}

impl fmt::Display for Loss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { offset, len, is_exact, input_offset } = *self;
        write!(f, "damage at byte {input_offset}: ")?;
        match (len, is_exact) {
            (0, true) => write!(f, "no data was lost"),
            (0, false) => write!(f, "data may be missing at offset {offset}"),
            (_, true) => write!(f, "{len} bytes at offset {offset} are lost, and written as zeros"),
            (_, false) => write!(
                f,
                "{len} bytes at offset {offset} are lost, and written as zeros; more may be missing there"
            ),
        }
    }
}

/// What a search has stopped at.
enum Found {
    FileHeader,
    Record(Record),
    V1(v1::Found),
    Nothing,
}

/// Bounds the bytes that are checked in vain, so that no input makes the work quadratic.
#[derive(Default)]
struct Fuel {
    spent: u64,
}

impl Fuel {
    fn spend(&mut self, bytes: usize, input_offset: u64) -> bool {
        let is_left = self.spent <= (64 << 20) + input_offset.saturating_mul(16);
        self.spent += if is_left { bytes as u64 } else { 0 };
        is_left
    }
}

pub struct Salvager<'a, 'sink> {
    source: &'a mut dyn Jump,
    sink: &'a mut Sink<'sink>,
    decoder: Decoder,
    fuel: Fuel,
    /// Where the damage that is being passed was met.
    damage: u64,
    /// Held back, in case the next one adjoins it.
    loss: Option<Loss>,
    report: &'a mut dyn FnMut(Loss),
}

pub fn run(
    source: &mut dyn Jump,
    sink: &mut Sink,
    report: &mut dyn FnMut(Loss),
) -> Result<Decoder> {
    let (decoder, fuel) = Default::default();
    let mut salvager = Salvager { source, sink, decoder, fuel, damage: 0, loss: None, report };
    let outcome = salvager.run();
    salvager.loss.into_iter().for_each(salvager.report);
    outcome.map(|()| salvager.decoder)
}

impl Salvager<'_, '_> {
    fn run(&mut self) -> Result<()> {
        loop {
            let (error, block) = match self.decoder.walker.next(self.source) {
                Ok(None) => return Ok(()),
                Ok(Some(block)) => {
                    match self.decoder.deliver(&block, &EVERYTHING, self.source, self.sink) {
                        Ok(()) => continue,
                        Err(error) => (error, Some(block)),
                    }
                }
                Err(error) => (error, None),
            };
            if let Error::Read(_) | Error::Write(_) | Error::OutputLimit { .. } = error {
                return Err(error);
            }
            self.damage = self.source.offset();
            let trusted = block.filter(|block| block.version() == Version::Two);
            trusted.map(|block| self.lose_block(&block)).transpose()?;
            match self.search()? {
                Found::FileHeader => self.leave_file()?,
                Found::Record(record) => self.resume_at(record)?,
                Found::V1(found) => self.resume_v1(found)?,
                Found::Nothing if self.damage == 0 => return Err(error),
                Found::Nothing => return self.lose(0, false),
            }
        }
    }

    /// For a block whose header is sound. If bytes were dropped from its payload, the next header
    /// comes early, so the search starts at the payload.
    fn lose_block(&mut self, block: &Block) -> Result<()> {
        self.lose(block.header.plain_len as u64, true)?;
        self.decoder.walker.pass(block);
        let may_search = self.fuel.spend(block.len(), self.damage);
        let skipped = if may_search { block.header_len } else { block.len() };
        self.source.jump(self.damage + skipped as u64)
    }

    fn search(&mut self) -> Result<Found> {
        let clues = v1::Clues::gather(&self.decoder.walker, self.source, &mut self.fuel)?;
        if let Some(found) = clues.try_likely_places(self.source, &mut self.fuel)? {
            return Ok(Found::V1(found));
        }
        let is_candidate = |ahead: &[u8]| {
            Version::of_file(ahead).is_some()
                || record_at(ahead).is_some()
                || v1::is_candidate(ahead)
        };
        let mut whole_blocks_end = self.damage;
        while skip_to(self.source, is_candidate)? {
            let ahead = self.source.peek(Record::LONGEST)?;
            if Version::of_file(ahead).is_some() {
                return Ok(Found::FileHeader);
            } else if let Some(record) = record_at(ahead) {
                if !self.is_stray(&record, self.source.offset() == whole_blocks_end) {
                    return Ok(Found::Record(record));
                } else if let Body::Block(header) = record.body {
                    whole_blocks_end =
                        self.source.offset() + (record.len() + header.payload_len) as u64;
                }
            } else if let Some(found) = clues.try_here(self.source, &mut self.fuel)? {
                return Ok(Found::V1(found));
            }
            self.source.consume(1);
        }
        Ok(Found::Nothing)
    }

    /// Whether `record` is from a part of this file that has been passed, or has come from another
    /// file to stand in for one of this file's. It is `in_step` if nothing but whole blocks precede it.
    fn is_stray(&self, record: &Record, in_step: bool) -> bool {
        let (walker, in_file) = (&self.decoder.walker, self.decoder.walker.in_file());
        let Some(File { chain: Chain::V2(Some(ours)), .. }) = walker.file else { return false };
        match (record.link, record.body) {
            (Some(link), _) if link.file == ours.file => {
                // It could also be from a joined file that starts alike. That is the safer guess, as it
                // drops nothing, unless this file has had no short last block and the step back is small.
                let goes_on =
                    in_file.is_multiple_of(BYTES_BLOCK as u64) && record.plain_offset > in_file / 2;
                record.plain_offset < in_file && (in_step || goes_on)
            }
            (Some(_), Body::Block(_)) => in_step && record.plain_offset == in_file,
            (None, Body::Block(_)) => {
                in_step && record.write(&mut [0; Record::LONGEST]) == ours.file
            }
            (_, Body::End { .. }) => false,
        }
    }

    fn resume_at(&mut self, record: Record) -> Result<()> {
        let walker = &self.decoder.walker;
        let is_same_file = match (walker.file.map(|file| file.chain), record.link) {
            (None, _) => false,
            (Some(Chain::V2(Some(ours))), Some(link)) => {
                link.file == ours.file && record.plain_offset >= walker.in_file()
            }
            (Some(Chain::V2(Some(ours))), None) => {
                let is_end = matches!(record.body, Body::End { .. });
                is_end && ours.previous == ours.file && record.plain_offset == walker.in_file()
            }
            // A version that reads 1 may itself be the damage.
            (Some(_), _) => walker.in_file() == 0,
        };
        if !is_same_file {
            self.leave_file()?;
        }
        self.lose(record.plain_offset - self.decoder.walker.in_file(), true)?;
        let walker = &mut self.decoder.walker;
        walker.version = Some(Version::Two);
        walker.file = None;
        if let Body::Block(_) = record.body {
            let plain_offset = walker.place.plain_offset - record.plain_offset;
            walker.file = Some(File { offset: None, plain_offset, chain: Chain::V2(record.link) });
        } else {
            self.source.consume(record.len());
        }
        Ok(())
    }

    /// A file whose end mark was not seen may have held more.
    fn leave_file(&mut self) -> Result<()> {
        let had_ended = self.decoder.walker.file.take().is_none();
        self.lose(0, had_ended)
    }

    /// Writes `len` zeros, and lists them.
    fn lose(&mut self, len: u64, is_exact: bool) -> Result<()> {
        const ZEROS_AT_ONCE: u64 = 64 << 10;
        self.sink.admit(len)?;
        let offset = self.sink.written();
        match &mut self.loss {
            Some(last) if last.offset + last.len == offset => {
                last.len += len;
                last.is_exact &= is_exact;
            }
            held => {
                let loss = Loss { offset, len, is_exact, input_offset: self.damage };
                held.replace(loss).into_iter().for_each(&mut *self.report);
            }
        }
        while let left @ 1.. = offset + len - self.sink.written() {
            self.sink.fill(left.min(ZEROS_AT_ONCE) as usize, |room| {
                room.fill(0);
                Ok(room.len())
            })?;
        }
        self.decoder.walker.place.plain_offset = self.sink.written();
        Ok(())
    }
}

fn record_at(ahead: &[u8]) -> Option<Record> {
    let record =
        ahead.first().is_some_and(|&tag| Record::is_usual(tag)).then(|| Record::parse(ahead));
    Some(record?.ok()?.0)
}

/// Takes bytes until `test` accepts what is ahead, of which it sees a record's length at least.
fn skip_to(source: &mut dyn Source, test: impl Fn(&[u8]) -> bool) -> Result<bool> {
    loop {
        let ahead = source.peek(2 * Record::LONGEST)?;
        let is_last = ahead.len() < 2 * Record::LONGEST;
        let testable = if is_last { ahead.len() } else { ahead.len() - Record::LONGEST };
        let found = (0..testable).find(|&start| test(&ahead[start..]));
        source.consume(found.unwrap_or(testable));
        if found.is_some() || is_last {
            return Ok(found.is_some());
        }
    }
}
