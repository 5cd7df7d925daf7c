//! Bytes to codes and CLEARs: when to start the table anew.

use super::best::Best;
use super::dialect::{Dialect, WhenFull};
use super::frozen::{FrozenParser, SLAB};
use super::parser::{CodeSink, Discard, Parser};
use crate::base::options::Effort;

/// A full table is compared with an empty one on the start of every so many slabs.
const SLABS_PER_TRIAL: u64 = 8;
const TRIAL: usize = 4 << 10;

#[derive(Clone)]
pub struct Coder {
    parser: Parser,
    frozen: FrozenParser,
    best: Option<Best>,
    trial: Parser,
    /// Input since the last clear.
    bytes: u64,
    /// How many bits the latest slabs have cost beyond the mean since the last clear.
    excess: u64,
    /// `bytes` and the count of codes, when this table was first kept for another segment.
    mark: Option<(u64, u64)>,
    /// Since the counts were last taken: the codes of the tables now gone, less those that the
    /// present one had then; and how many tables went.
    codes_before: u64,
    clears: u64,
}

impl Coder {
    pub fn new(dialect: Dialect, effort: Effort) -> Self {
        Self {
            parser: Parser::new(dialect),
            frozen: FrozenParser::default(),
            best: (effort == Effort::Best).then(|| Best::new(dialect)),
            trial: Parser::new(dialect),
            bytes: 0,
            excess: 0,
            mark: None,
            codes_before: 0,
            clears: 0,
        }
    }

    /// Every block but the last that [`Coder::code`] is given must be a multiple of this.
    pub fn block_size(&self) -> usize {
        self.best.as_ref().map_or(SLAB, Best::block_size)
    }

    /// Starts on an input of at most `len` bytes.
    pub fn begin(&mut self, len: usize) {
        self.parser.begin(len);
        self.frozen.begin();
        (self.bytes, self.excess, self.mark) = (0, 0, None);
        (self.codes_before, self.clears) = (0, 0);
    }

    pub fn code(&mut self, input: &[u8], sink: &mut dyn CodeSink) {
        if let Some(best) = &mut self.best {
            input
                .chunks(best.block_size())
                .for_each(|block| best.code(&mut self.parser, block, sink));
        } else if self.parser.dialect.when_full != WhenFull::Keep {
            self.code_clearing_when_full(input, sink);
        } else {
            input.chunks(SLAB).for_each(|slab| self.code_slab(slab, sink));
        }
    }

    pub fn finish(&mut self, sink: &mut dyn CodeSink) {
        self.parser.flush(sink);
    }

    pub fn is_full(&self) -> bool {
        self.parser.is_full()
    }

    /// The codes and the CLEARs written since the last call.
    pub fn take_counts(&mut self) -> (u64, u64) {
        let counts = (self.codes_before.wrapping_add(self.parser.written), self.clears);
        (self.codes_before, self.clears) = (self.parser.written.wrapping_neg(), 0);
        counts
    }

    /// With a full table, ends the match and forgets all that has happened since the first such call
    /// for this table. Returns whether there was an earlier one.
    pub fn return_to_mark(&mut self, sink: &mut dyn CodeSink) -> bool {
        self.parser.flush(sink);
        self.frozen.begin();
        let earlier = self.mark.is_some();
        let mark = *self.mark.get_or_insert((self.bytes, self.parser.written));
        ((self.bytes, self.parser.written), self.excess) = (mark, 0);
        earlier
    }

    pub fn may_restart(&self) -> bool {
        self.parser.may_clear()
    }

    /// Writes a CLEAR, after which all goes on as from [`Coder::begin`].
    pub fn restart(&mut self, sink: &mut dyn CodeSink) {
        self.parser.flush(sink);
        sink.clear();
        self.codes_before = self.codes_before.wrapping_add(self.parser.written);
        self.clears += 1;
        self.parser.empty_table();
        self.frozen.begin();
        (self.bytes, self.excess, self.mark) = (0, 0, None);
    }

    fn code_clearing_when_full(&mut self, mut input: &[u8], sink: &mut dyn CodeSink) {
        while !input.is_empty() {
            input = self.parser.grow(input, sink);
            if self.parser.is_full() {
                // What is pending is a single byte, which the empty table has too.
                sink.clear();
                self.parser.empty_table();
            }
        }
    }

    fn code_slab(&mut self, slab: &[u8], sink: &mut dyn CodeSink) {
        if self.parser.is_full() && slab.len() == SLAB {
            let parsed = self.frozen.parse(&self.parser, slab);
            let bits = parsed.count as u64 * u64::from(self.parser.dialect.max_width);
            if !(self.may_restart()
                && (self.is_past_its_best(bits) || self.loses_trial(slab, bits)))
            {
                self.bytes += SLAB as u64;
                return self.frozen.accept(&mut self.parser, parsed, sink);
            }
            self.restart(sink);
        }
        self.bytes += slab.len() as u64;
        let rest = self.parser.grow(slab, sink);
        if !rest.is_empty() {
            let parsed = self.frozen.parse(&self.parser, rest);
            self.frozen.accept(&mut self.parser, parsed, sink);
        }
    }

    /// The mean cost since the last clear includes the learning, so it is what a new table can be
    /// expected to cost. Once slabs keep costing more than that, the old table should go.
    fn is_past_its_best(&mut self, slab_bits: u64) -> bool {
        let mean = u128::from(self.parser.bits()) * SLAB as u128 / u128::from(self.bytes);
        self.excess = (self.excess + slab_bits).saturating_sub(mean as u64);
        self.excess > self.parser.dialect.capacity() as u64 * 3 / 16
    }

    /// A table learned from noise never gets worse, yet an empty one would beat it on what follows.
    fn loses_trial(&mut self, slab: &[u8], slab_bits: u64) -> bool {
        if !(self.bytes / SLAB as u64).is_multiple_of(SLABS_PER_TRIAL) {
            return false;
        }
        self.trial.begin(TRIAL);
        let tried = TRIAL - self.trial.grow(&slab[..TRIAL], &mut Discard).len();
        self.trial.bits() * (SLAB as u64) < slab_bits * tried as u64
    }
}
