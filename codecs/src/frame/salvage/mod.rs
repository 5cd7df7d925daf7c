//! Decoding past damage.
//!
//! Blocks are decoded in order until something fails. We then search, byte by byte, for a file
//! header or a record with a good CRC. A record states its plain offset, so we know how many zeros
//! to write for the blocks that were lost before it.
//!
//! The hard part is that the input may be several files joined, and a record does not name its file
//! uniquely: files that start with the same block have the same ID. So where a record belongs is a
//! guess, until the end mark's file length shows that the file starts where we thought it did. Only
//! then is a loss reported as exact.
//!
//! The *walker* (in `frame/walk.rs`) reads the records in order, and knows which link the next one must
//! have. To resume after damage, salvage sets the walker's state to expect the record that it found.

mod history;
mod losses;

use history::History;
pub use losses::Loss;
use losses::{Certainty, Losses};

use super::block::Block;
use super::decode::{Decoder, EVERYTHING};
use super::header::{Body, Record, Version};
use super::walk::{Chain, File, skip_padding};
use crate::base::error::{Error, Result};
use crate::driver::sink::Sink;
use crate::driver::source::{Jump, Source};

/// Searching inside a failed block means that its bytes may be decoded again as part of another.
/// So that no input makes this quadratic, the blocks searched in this way may total this many bytes,
/// plus `RETRY_FACTOR` for each byte read or written. Beyond that, a failed block is skipped whole.
const RETRY_ALLOWANCE: u64 = 64 << 20;
const RETRY_FACTOR: u64 = 16;

struct Salvager<'a, 'sink> {
    source: &'a mut dyn Jump,
    sink: &'a mut Sink<'sink>,
    decoder: Decoder,
    losses: Losses<'a>,
    /// The records of the current file or, between files, of the last one.
    history: History,
    /// The input offset just after the last end mark, or 0.
    last_file_end: u64,
    /// The input offset at which the latest damage was noticed.
    damage_offset: u64,
    /// The bytes counted against [`RETRY_ALLOWANCE`].
    retried: u64,
}

pub fn run(
    decoder: Decoder,
    source: &mut dyn Jump,
    sink: &mut Sink,
    on_loss: &mut dyn FnMut(Loss),
) -> Result<Decoder> {
    let mut salvager = Salvager {
        source,
        sink,
        decoder,
        losses: Losses::new(on_loss),
        history: History::default(),
        last_file_end: 0,
        damage_offset: 0,
        retried: 0,
    };
    let outcome = salvager.run();
    salvager.losses.mark_inexact();
    salvager.losses.report();
    outcome.map(|()| salvager.decoder)
}

impl Salvager<'_, '_> {
    fn run(&mut self) -> Result<()> {
        loop {
            let mut block = None;
            let error = match self.step(&mut block) {
                Ok(true) => continue,
                Ok(false) => return Ok(()),
                Err(error @ (Error::Read(_) | Error::Write(_) | Error::OutputLimit { .. })) => {
                    return Err(error);
                }
                // These are not damage, and the right base would recover the block.
                Err(
                    error @ (Error::MissingBase { .. } | Error::WrongBase { .. } | Error::Base(_)),
                ) => {
                    return Err(error);
                }
                Err(error) => error,
            };
            self.damage_offset = self.source.offset();
            // A version 1 header has no CRC of its own, so its lengths cannot be trusted.
            if !self.recover(block.filter(|block| block.version() == Version::Two))? {
                // With no file header and no record, the input is not a `.kit` at all.
                let found_nothing = self.damage_offset == 0;
                return if found_nothing {
                    Err(error)
                } else {
                    self.write_loss(0, Certainty::Unknown)
                };
            }
        }
    }

    /// Reads one file header, block or end mark. Returns `false` at the end of the input.
    /// `block` is set as soon as a block's header has been accepted.
    fn step(&mut self, block: &mut Option<Block>) -> Result<bool> {
        let walker = &mut self.decoder.walker;
        let Some(file) = walker.file else {
            if self.source.offset() > 0 && skip_padding(self.source)?.is_empty() {
                return Ok(false);
            }
            walker.enter_file(self.source)?;
            self.history = History::default();
            return Ok(true);
        };
        let offset_in_file = self.source.offset() - file.offset;
        let record = record_at(self.source.peek(Record::LONGEST)?);
        *block = walker.next_in_file(self.source)?;
        match block {
            Some(block) => self.decoder.deliver(block, &EVERYTHING, self.source, self.sink)?,
            // The walker accepts an end mark only if its file length is right.
            None => self.end_file(),
        }
        if let Some(record) = record {
            self.history.add(&record, offset_in_file);
        }
        Ok(true)
    }

    /// Moves on to where decoding can resume, and writes zeros for what was lost. Returns `false` if
    /// there is no such place. `failed` is the block at the damage, if its header was good.
    fn recover(&mut self, mut failed: Option<Block>) -> Result<bool> {
        // Where the last thing that we could identify ends. The "gap" runs from here to a record.
        let mut gap_start = self.damage_offset + failed.map_or(0, |block| block.len() as u64);
        let failed_record = record_at(self.source.peek(Record::LONGEST)?);
        if let Some(block) = failed {
            if self.may_retry(&block) {
                // If bytes were dropped from the payload, the next record comes early.
                self.source.consume(block.header_len);
            } else {
                self.replace_with_zeros(failed.take(), failed_record)?;
                self.source.jump(gap_start)?;
            }
        }
        let failed_end = failed.map(|_| gap_start);
        while let Some(record) = skip_to_record(self.source)? {
            let offset = self.source.offset();
            let gap = offset.saturating_sub(gap_start);
            if !self.history.is_repeat(&record, gap, self.decoder.walker.file.is_none()) {
                // A download that was resumed too early has a second copy of the failed block. If
                // this is one, it may be good, so no zeros are written yet.
                if Some(record) != failed_record {
                    self.replace_with_zeros(failed.take(), failed_record)?;
                }
                if gap > 0 || !self.is_from_another_file(&record) {
                    self.resume_at(&record, gap, Some(offset) == failed_end)?;
                    return Ok(true);
                }
            }
            // The record is a repeat, or from another file: search on from its second byte.
            gap_start = offset + record.len_with_payload() as u64;
            self.source.consume(1);
        }
        self.replace_with_zeros(failed, failed_record)?;
        let is_at_file_header = !self.source.peek(1)?.is_empty();
        if is_at_file_header {
            self.abandon_file()?;
        }
        Ok(is_at_file_header)
    }

    /// Whether [`RETRY_ALLOWANCE`] permits a search inside `block`. If so, the block is counted.
    fn may_retry(&mut self, block: &Block) -> bool {
        let progress = self.damage_offset.saturating_add(self.sink.written());
        let may = self.retried.saturating_sub(RETRY_ALLOWANCE) / RETRY_FACTOR <= progress;
        if may {
            self.retried += (block.len() + block.header.plain_len) as u64;
        }
        may
    }

    /// Writes zeros in place of a block whose header was good.
    fn replace_with_zeros(&mut self, block: Option<Block>, record: Option<Record>) -> Result<()> {
        let Some(block) = block else { return Ok(()) };
        if let (Some(record), Some(file)) = (record, self.decoder.walker.file) {
            self.history.add(&record, block.place.offset - file.offset);
        }
        self.write_loss(block.header.plain_len as u64, Certainty::Exact)?;
        self.decoder.walker.pass(&block);
        Ok(())
    }

    /// Whether `record` heads a block of another file, put in the place of this file's next one.
    fn is_from_another_file(&self, record: &Record) -> bool {
        let walker = &self.decoder.walker;
        let Some(File { chain: Chain::V2(Some(expected)), .. }) = walker.file else { return false };
        matches!(record.body, Body::Block(_))
            && record.plain_offset == walker.plain_in_file()
            && record.file_id() != expected.file_id
    }

    /// Our best guess at whether `record`, which comes after `gap` unreadable bytes, is in `file`.
    fn continues(&self, file: &File, record: &Record, gap: u64) -> bool {
        let plain_so_far = self.decoder.walker.plain_in_file();
        // Before the first block there is no ID to compare, so the record is accepted. That holds even
        // if the file header says version 1, because that byte may be what was damaged.
        let Chain::V2(Some(expected)) = file.chain else { return plain_so_far == 0 };
        match (record.body, record.link) {
            // The whole of this end mark's file lies in the gap.
            (Body::End { file_len, .. }, _) if file_len <= gap => false,
            (_, Some(link)) => {
                link.file_id == expected.file_id && record.plain_offset >= plain_so_far
            }
            // A record has no link if it is a file's first block, or the end mark straight after that.
            (Body::End { .. }, None) => expected.is_second() && record.plain_offset == plain_so_far,
            (Body::Block(_), None) => false,
        }
    }

    /// Makes the walker expect `record`, at which the source stands. `follows_failed_block` says that
    /// it is exactly where the failed block's header said that the next record would be.
    fn resume_at(&mut self, record: &Record, gap: u64, follows_failed_block: bool) -> Result<()> {
        let offset = self.source.offset();
        let mut file = match self.decoder.walker.file {
            Some(file) if self.continues(&file, record, gap) => file,
            unfinished => {
                // The record belongs to a new file whose header was lost, so we guess where that file
                // starts. Its end mark will show whether the guess is right.
                let mut start = self.last_file_end;
                if unfinished.is_some() {
                    self.abandon_file()?;
                    start = self.damage_offset;
                }
                self.history = History::default();
                File { offset: start, plain_offset: self.sink.written(), chain: Chain::V2(None) }
            }
        };
        let plain_so_far = self.sink.written() - file.plain_offset;
        let lost = record.plain_offset - plain_so_far;
        let is_linked = file.chain == Chain::V2(record.link);
        let certainty = match file.chain {
            _ if is_linked && follows_failed_block => Certainty::Exact,
            // No record was lost, yet the link is wrong: two files with the same ID were spliced.
            Chain::V2(Some(_)) if !is_linked && record.link.is_some() && lost == 0 && gap == 0 => {
                Certainty::Unknown
            }
            _ => Certainty::Unconfirmed,
        };
        if lost > 0 {
            self.history.add_lost(plain_so_far, record, offset - gap - file.offset);
        }
        file.chain = Chain::V2(record.link);
        self.decoder.walker.file = Some(file);
        self.decoder.walker.version = Some(Version::Two);
        let Body::End { file_len, .. } = record.body else {
            return self.write_loss(lost, certainty);
        };
        let has_right_length = file_len == offset - file.offset;
        // If an earlier loss explains the wrong length, do not report the end mark as a loss too.
        let is_explained = !has_right_length && self.losses.mark_inexact();
        if !(is_explained && offset == self.damage_offset && lost == 0) {
            self.write_loss(lost, if has_right_length { certainty } else { Certainty::Unknown })?;
        }
        self.history.add(record, file_len);
        self.source.consume(record.len());
        self.end_file();
        Ok(())
    }

    fn end_file(&mut self) {
        self.decoder.walker.file = None;
        self.last_file_end = self.source.offset();
        self.losses.report();
    }

    /// Goes on to a new file without an end mark. Any amount may be missing, even whole files.
    fn abandon_file(&mut self) -> Result<()> {
        self.decoder.walker.file = None;
        self.losses.mark_inexact();
        self.write_loss(0, Certainty::Unknown)
    }

    /// Writes `len` zeros, and lists them.
    fn write_loss(&mut self, len: u64, certainty: Certainty) -> Result<()> {
        static ZEROS: [u8; 4096] = [0; 4096];
        self.sink.admit(len)?;
        let offset = self.sink.written();
        self.losses.add(offset..offset + len, self.damage_offset, certainty);
        while let left @ 1.. = offset + len - self.sink.written() {
            self.sink.write(&ZEROS[..left.min(ZEROS.len() as u64) as usize])?;
        }
        self.decoder.walker.place.plain_offset = self.sink.written();
        Ok(())
    }
}

/// The end mark or the header of a block of data that `bytes` start with, if its CRC is good.
fn record_at(bytes: &[u8]) -> Option<Record> {
    bytes.first().filter(|&&tag| Record::is_data_or_end(tag))?;
    Record::parse(bytes).ok().map(|(record, _)| record)
}

/// Skips to the next record and returns it. Returns `None` at a file header or the end of the input.
fn skip_to_record(source: &mut dyn Source) -> Result<Option<Record>> {
    loop {
        let ahead = source.peek(2 * Record::LONGEST)?;
        let is_last = ahead.len() < 2 * Record::LONGEST;
        // A record that starts in the last bytes may be incomplete, so those wait for the next read.
        let starts = if is_last { ahead.len() } else { ahead.len() - Record::LONGEST };
        let is_found = |bytes| Version::of_file(bytes).is_some() || record_at(bytes).is_some();
        let found = (0..starts).find(|&start| is_found(&ahead[start..]));
        let record = found.and_then(|start| record_at(&ahead[start..]));
        source.consume(found.unwrap_or(starts));
        if found.is_some() || is_last {
            return Ok(record);
        }
    }
}
