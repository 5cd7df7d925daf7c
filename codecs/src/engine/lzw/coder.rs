//! Bytes to codes and CLEARs: when to start the table anew.

use super::dialect::{Dialect, WhenFull};
use super::frozen::{FrozenParser, STEP};
use super::look_ahead;
use super::parser::{CodeSink, Discard, Parser};
use super::plan::{self, Planner};
use crate::base::options::Effort;

/// A full table is compared with an empty one on the start of every so many steps.
const STEPS_PER_TRIAL: u64 = 8;
const TRIAL: usize = 4 << 10;

pub struct Coder {
    parser: Parser,
    frozen: FrozenParser,
    planner: Option<Planner>,
    trial: Parser,
    /// Input since the last clear.
    bytes: u64,
    /// How many bits the latest steps have cost beyond the mean since the last clear.
    excess: u64,
}

impl Coder {
    pub fn new(dialect: Dialect, effort: Effort) -> Self {
        let plans = effort == Effort::Best && dialect.when_full == WhenFull::Keep;
        Self {
            parser: Parser::new(dialect),
            frozen: FrozenParser::default(),
            planner: plans.then(Planner::default),
            trial: Parser::new(dialect),
            bytes: 0,
            excess: 0,
        }
    }

    /// Every block but the last that [`Coder::code`] is given must be a multiple of this.
    pub fn block_size(&self) -> usize {
        if self.planner.is_some() { plan::HORIZON } else { STEP }
    }

    /// Starts on an input of at most `len` bytes.
    pub fn begin(&mut self, len: usize) {
        self.parser.begin(len);
        self.frozen.begin();
        (self.bytes, self.excess) = (0, 0);
    }

    pub fn code(&mut self, input: &[u8], sink: &mut dyn CodeSink) {
        if self.parser.dialect.when_full != WhenFull::Keep {
            self.code_clearing_when_full(input, sink);
        } else if self.planner.is_some() {
            input.chunks(plan::HORIZON).for_each(|block| self.code_as_planned(block, sink));
        } else {
            input.chunks(STEP).for_each(|step| self.code_step(step, sink));
        }
    }

    pub fn finish(&mut self, sink: &mut dyn CodeSink) {
        self.parser.flush(sink);
    }

    /// Whether a CLEAR here is safe. bsdcat misreads one that comes while codes are 9 bits wide.
    pub fn may_restart(&self) -> bool {
        plan::may_clear(&self.parser)
    }

    /// Writes a CLEAR, after which all goes on as from [`Coder::begin`].
    pub fn restart(&mut self, sink: &mut dyn CodeSink) {
        self.parser.flush(sink);
        sink.clear();
        self.parser.empty_table();
        self.frozen.begin();
        (self.bytes, self.excess) = (0, 0);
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

    fn code_as_planned(&mut self, block: &[u8], sink: &mut dyn CodeSink) {
        let Some(planner) = &mut self.planner else { return };
        let clears = planner.plan(&self.parser, block);
        for (index, step) in block.chunks(plan::GRID).enumerate() {
            if clears.contains(&index) && self.may_restart() {
                self.restart(sink);
            }
            look_ahead::parse(&mut self.parser, step, sink);
        }
    }

    fn code_step(&mut self, step: &[u8], sink: &mut dyn CodeSink) {
        if self.parser.is_full() && step.len() == STEP {
            let parsed = self.frozen.parse(&self.parser, step);
            let bits = parsed.count as u64 * u64::from(self.parser.dialect.max_width);
            if !(self.may_restart()
                && (self.is_past_its_best(bits) || self.loses_trial(step, bits)))
            {
                self.bytes += STEP as u64;
                return self.frozen.accept(&mut self.parser, parsed, sink);
            }
            self.restart(sink);
        }
        self.bytes += step.len() as u64;
        let rest = self.parser.grow(step, sink);
        if !rest.is_empty() {
            let parsed = self.frozen.parse(&self.parser, rest);
            self.frozen.accept(&mut self.parser, parsed, sink);
        }
    }

    /// The mean cost since the last clear includes the learning, so it is what a new table can be
    /// expected to cost. Once steps keep costing more than that, the old table should go.
    fn is_past_its_best(&mut self, step_bits: u64) -> bool {
        let mean = u128::from(self.parser.bits()) * STEP as u128 / u128::from(self.bytes);
        self.excess = (self.excess + step_bits).saturating_sub(mean as u64);
        self.excess > self.parser.dialect.capacity() as u64 * 3 / 16
    }

    /// A table learned from noise never gets worse, yet an empty one would beat it on what follows.
    fn loses_trial(&mut self, step: &[u8], step_bits: u64) -> bool {
        if !(self.bytes / STEP as u64).is_multiple_of(STEPS_PER_TRIAL) {
            return false;
        }
        self.trial.begin(TRIAL);
        let tried = TRIAL - self.trial.grow(&step[..TRIAL], &mut Discard).len();
        self.trial.bits() * (STEP as u64) < step_bits * tried as u64
    }
}
