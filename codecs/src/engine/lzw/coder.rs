//! Bytes to codes and CLEARs. This module decides when to clear the table.
//!
//! GIF, TIFF and PDF clear it as soon as it is full. `.Z` and `.kit` keep a full table, parse the
//! input a slab at a time, and clear when one of two tests finds that a new table would do better.

use super::best::Best;
use super::dialect::{Dialect, WhenFull};
use super::frozen::{FrozenParser, SLAB};
use super::parser::{CodeSink, Discard, Parser};
use crate::base::options::Effort;

/// Once in this many slabs, an empty table is tried on the first [`TRIAL`] bytes.
const SLABS_PER_TRIAL: u64 = 8;
const TRIAL: usize = 4 << 10;

#[derive(Clone)]
pub struct Coder {
    parser: Parser,
    frozen: FrozenParser,
    best: Option<Best>,
    trial: Parser,
    /// The bytes of input since the last CLEAR.
    bytes: u64,
    /// A running sum of how many bits each slab cost above the mean. It never goes below zero.
    excess: u64,
    /// The values of `bytes` and `parser.written` that [`Coder::return_to_mark`] restores.
    mark: Option<(u64, u64)>,
    /// Adding `parser.written` to this, with wrapping, gives the codes since
    /// [`Coder::take_counts`].
    codes_before: u64,
    /// The CLEARs since [`Coder::take_counts`].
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

    /// The length of each input to [`Coder::code`], except the last, must be a multiple of this.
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

    /// Ends the pending match, and resets the statistics to what they were when this was first
    /// called for the present table, which must be full. Every segment that keeps the table thus
    /// starts in the same state. Returns false on that first call.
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

    /// Writes a CLEAR, and returns to the state after [`Coder::begin`].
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
                // The pending match is a single byte, so it is still valid in the empty table.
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
                && (self.is_worn_out(bits) || self.empty_table_does_better(slab, bits)))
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

    /// Whether recent slabs keep costing more than the mean since the last CLEAR. That mean
    /// includes the cost of filling the table, so it estimates what a new table would cost.
    fn is_worn_out(&mut self, slab_bits: u64) -> bool {
        let mean = u128::from(self.parser.bits()) * SLAB as u128 / u128::from(self.bytes);
        self.excess = (self.excess + slab_bits).saturating_sub(mean as u64);
        self.excess > self.parser.dialect.capacity() as u64 * 3 / 16
    }

    /// Catches what [`Coder::is_worn_out`] cannot: a table built from noise costs the same on any
    /// input, even when the input has become compressible. Without this, a GIF file followed by
    /// English text comes out 67% larger.
    fn empty_table_does_better(&mut self, slab: &[u8], slab_bits: u64) -> bool {
        if !(self.bytes / SLAB as u64).is_multiple_of(SLABS_PER_TRIAL) {
            return false;
        }
        self.trial.begin(TRIAL);
        let tried = TRIAL - self.trial.grow(&slab[..TRIAL], &mut Discard).len();
        self.trial.bits() * (SLAB as u64) < slab_bits * tried as u64
    }
}
