//! The index: a tree of skippable blocks that leads from a plain offset to its block.
//!
//! Each index block is written as soon as it is full, so the writer's memory stays small however
//! long the file is.

use super::header::number;

/// The entries in a full index block.
pub const FAN_OUT: usize = 256;

/// Points to the data block that starts at `plain_offset`, or to an index block whose first entry
/// does. Both offsets count from the start of the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Entry {
    pub plain_offset: u64,
    pub offset: u64,
}

impl Entry {
    pub const LEN: usize = 16;

    /// The last entry of an index block's `payload` that starts no later than `plain_offset`.
    pub fn find(payload: &[u8], plain_offset: u64) -> Option<Self> {
        let parse = |bytes: &[u8; Self::LEN]| Self {
            plain_offset: number(&bytes[..8]),
            offset: number(&bytes[8..]),
        };
        let entries = payload.as_chunks().0;
        let after = entries.partition_point(|bytes| parse(bytes).plain_offset <= plain_offset);
        entries[..after].last().map(parse).filter(|entry| entry.plain_offset <= plain_offset)
    }
}

/// The entries that are in no index block yet, each with its height in the tree. Like the digits of
/// a counter, there are fewer than `FAN_OUT` of each height.
#[derive(Default)]
pub struct PendingEntries(Vec<(u8, Entry)>);

impl PendingEntries {
    pub fn push(&mut self, entry: Entry) {
        self.0.push((0, entry));
    }

    /// If the last `FAN_OUT` entries have one height, returns them as an index block's payload, and
    /// puts one entry for that block in their place. The caller must write the block at `offset`.
    pub fn take_full(&mut self, offset: u64) -> Option<Vec<u8>> {
        let first = self.0.len().checked_sub(FAN_OUT)?;
        let (height, Entry { plain_offset, .. }) = self.0[first];
        (self.0.last()?.0 == height).then(|| {
            let payload = self.take_from(first);
            self.0.push((height + 1, Entry { plain_offset, offset }));
            payload
        })
    }

    /// The payload of the top index block, unless the file is too short to need one.
    pub fn take_top(&mut self) -> Option<Vec<u8>> {
        (!matches!(self.0[..], [] | [(0, _)])).then(|| self.take_from(0))
    }

    fn take_from(&mut self, first: usize) -> Vec<u8> {
        let numbers =
            self.0.drain(first..).flat_map(|(_, entry)| [entry.plain_offset, entry.offset]);
        numbers.flat_map(u64::to_le_bytes).collect()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;

    #[test]
    fn few_entries_wait_and_every_span_is_a_few_steps_from_the_top() {
        let spans = (2 * FAN_OUT * FAN_OUT + 3 * FAN_OUT + 4) as u64;
        let (mut pending, mut blocks, mut offset) = (PendingEntries::default(), HashMap::new(), 0);
        for span in 0..spans {
            pending.push(Entry { plain_offset: 10 * span, offset });
            offset += 1;
            while let Some(payload) = pending.take_full(offset) {
                blocks.insert(offset, payload);
                offset += 1;
            }
            assert!(pending.0.len() < 3 * FAN_OUT);
        }
        let top = pending.take_top().unwrap();
        assert_eq!(top.len(), (2 + 3 + 4) * Entry::LEN);
        for span in (0..spans).step_by(97).chain([spans - 1]) {
            let find = |payload: &Vec<u8>| Entry::find(payload, 10 * span + 9);
            let below = |entry: &Entry| find(blocks.get(&entry.offset)?);
            let path: Vec<_> = std::iter::successors(find(&top), below).collect();
            assert!(path.len() <= 3);
            assert_eq!(path.last().unwrap().plain_offset, 10 * span);
        }
    }
}
