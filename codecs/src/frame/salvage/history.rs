//! The records that salvage has already seen in one file. A download that was resumed too early holds
//! some of them twice, and the second copies must be skipped.

use std::collections::BTreeMap;

use crate::frame::header::Record;

/// Only this many records are remembered, the latest: 8 GiB of data at the usual block size.
const MOST_ENTRIES: usize = 1 << 16;

enum Seen {
    /// One record, known by its CRC.
    Record { crc: u32 },
    /// Blocks whose headers were not found, and for which zeros were written.
    Lost { file_id: u32 },
}

/// Maps a plain offset to what was seen there, and to its offset in the compressed file.
#[derive(Default)]
pub struct History(BTreeMap<u64, (Seen, u64)>);

impl History {
    pub fn add(&mut self, record: &Record, offset_in_file: u64) {
        self.insert(record.plain_offset, Seen::Record { crc: record.crc() }, offset_in_file);
    }

    /// Notes that everything from `plain_offset` up to the record `next` was lost.
    pub fn add_lost(&mut self, plain_offset: u64, next: &Record, offset_in_file: u64) {
        self.insert(plain_offset, Seen::Lost { file_id: next.file_id() }, offset_in_file);
    }

    fn insert(&mut self, plain_offset: u64, seen: Seen, offset_in_file: u64) {
        self.0.insert(plain_offset, (seen, offset_in_file));
        if self.0.len() > MOST_ENTRIES {
            self.0.pop_first();
        }
    }

    /// Whether `record`, found after `gap` unreadable bytes, is a second copy from a part of this file
    /// that was already seen.
    ///
    /// A following file with the same first blocks would have the same records. If `record` is from
    /// such a file, that file's start lies in the gap, so the gap is at least as long as the record's
    /// offset in its file. A shorter gap therefore means a repeat. After an end mark (`has_ended`) a
    /// new file is more likely, so the gap must be shorter still: at most three quarters of the offset.
    pub fn is_repeat(&self, record: &Record, gap: u64, has_ended: bool) -> bool {
        let Some((_, &(ref seen, offset))) = self.0.range(..=record.plain_offset).next_back()
        else {
            return false;
        };
        let is_same = match *seen {
            Seen::Record { crc } => crc == record.crc(),
            Seen::Lost { file_id } => {
                let is_behind = self.0.keys().next_back() > Some(&record.plain_offset);
                file_id == record.file_id() && is_behind
            }
        };
        let longest_gap = if has_ended { offset - offset / 4 } else { offset.saturating_sub(1) };
        is_same && gap <= longest_gap
    }
}
