//! What salvage has passed in one file, so that it can skip a stretch that comes a second time.

use std::collections::BTreeMap;

use crate::frame::header::Record;

/// Only this many records are remembered, the latest: 8 GiB of data at the usual block size.
const MOST_ENTRIES: usize = 1 << 16;

enum Passed {
    /// One record, known by its CRC.
    Record { crc: u32 },
    /// Blocks whose headers were not found, and for which zeros were written.
    Lost { file_id: u32 },
}

/// By plain offset: what was passed there, and how far from the start of the file it was stored.
#[derive(Default)]
pub struct History(BTreeMap<u64, (Passed, u64)>);

impl History {
    pub fn add(&mut self, record: &Record, offset_in_file: u64) {
        self.insert(record.plain_offset, Passed::Record { crc: record.crc() }, offset_in_file);
    }

    /// Notes that everything from `plain_offset` up to the record `next` was lost.
    pub fn add_lost(&mut self, plain_offset: u64, next: &Record, offset_in_file: u64) {
        self.insert(plain_offset, Passed::Lost { file_id: next.file_id() }, offset_in_file);
    }

    fn insert(&mut self, plain_offset: u64, passed: Passed, offset_in_file: u64) {
        self.0.insert(plain_offset, (passed, offset_in_file));
        if self.0.len() > MOST_ENTRIES {
            self.0.pop_first();
        }
    }

    /// Whether `record`, found after `gap` unreadable bytes, is from a part of this file that has
    /// been passed.
    ///
    /// A joined file that starts alike has the same records. We take it to be one of those if the
    /// gap has room for all of that file that would come before the record. After an end mark a new
    /// file is likelier, so then most of that room is enough.
    pub fn is_repeat(&self, record: &Record, gap: u64, has_ended: bool) -> bool {
        let Some((_, &(ref passed, room))) = self.0.range(..=record.plain_offset).next_back()
        else {
            return false;
        };
        let is_same = match *passed {
            Passed::Record { crc } => crc == record.crc(),
            Passed::Lost { file_id } => {
                let is_behind = self.0.keys().next_back() > Some(&record.plain_offset);
                file_id == record.file_id() && is_behind
            }
        };
        is_same && gap <= if has_ended { room - room / 4 } else { room.saturating_sub(1) }
    }
}
