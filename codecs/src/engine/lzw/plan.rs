//! Choosing where to clear by trying: a shortest path over the stages of the input.
//!
//! At every stage a new table starts from the cheapest way found to get there, and all live tables
//! parse the stage. To keep the time linear, a table retires after a lifetime that doubles with each
//! factor of two in its stage's number: short runs can start anywhere, long runs on a coarser grid.

use alloc::vec;
use alloc::vec::Vec;

use super::frozen::{FrozenParser, SLAB};
use super::parser::{Discard, Parser};

/// The input planned at a time.
pub const HORIZON: usize = 256 * STAGE;
/// A stage of the plan: the table can be cleared at multiples of this.
pub const STAGE: usize = 2 * SLAB;
const SHORTEST_LIFE: usize = 3;
const MOST_DOUBLINGS: u32 = 5;
/// What looking ahead will save on a full table. The plan itself parses greedily, which is faster.
const LOOK_AHEAD_PERCENT: u64 = 3;
/// The cheapest few never retire.
const LEADERS: usize = 2;
/// A CLEAR and its padding, on average.
const CLEAR_BITS: u64 = 72;

#[derive(Clone, Default)]
pub struct Planner {
    frozen: FrozenParser,
    retired: Vec<Parser>,
}

struct Candidate {
    parser: Parser,
    /// The cost of the input before this table started.
    bits_before: u64,
    /// The stages before which it and its ancestors cleared.
    clears: Vec<usize>,
    last_stage: usize,
}

impl Candidate {
    fn bits(&self) -> u64 {
        let Parser { dialect, written, .. } = self.parser;
        let bits_while_full =
            written.saturating_sub(dialect.entries_written() as u64) * u64::from(dialect.max_width);
        self.bits_before + self.parser.bits() - bits_while_full * LOOK_AHEAD_PERCENT / 100
    }
}

impl Planner {
    /// The stages of `block` before which to clear, when `parser` has come as far as its start.
    pub fn plan(&mut self, parser: &Parser, block: &[u8]) -> Vec<usize> {
        self.retired.pop();
        let clears = Vec::new();
        let mut live = vec![Candidate {
            parser: parser.clone(),
            bits_before: 0,
            clears,
            last_stage: usize::MAX,
        }];
        for (number, stage) in block.chunks(STAGE).enumerate() {
            if let Some(parent) = live.iter().find(|candidate| candidate.parser.may_clear()) {
                let newcomer = self.start_after(parent, number);
                live.push(newcomer);
            }
            for candidate in &mut live {
                stage.chunks(SLAB).for_each(|slab| self.parse(&mut candidate.parser, slab));
            }
            live.sort_by_key(Candidate::bits);
            let expired = live.extract_if(LEADERS.min(live.len()).., |c| c.last_stage <= number);
            self.retired.extend(expired.map(|candidate| candidate.parser));
        }
        let clears = core::mem::take(&mut live[0].clears);
        self.retired.extend(live.into_iter().map(|candidate| candidate.parser));
        clears
    }

    fn start_after(&mut self, parent: &Candidate, number: usize) -> Candidate {
        let mut parser = self.retired.pop().unwrap_or_else(|| Parser::new(parent.parser.dialect));
        parser.begin(usize::MAX);
        let life = SHORTEST_LIFE << number.trailing_zeros().min(MOST_DOUBLINGS);
        Candidate {
            parser,
            bits_before: parent.bits() + CLEAR_BITS,
            clears: [&parent.clears[..], &[number]].concat(),
            last_stage: number + life,
        }
    }

    fn parse(&mut self, parser: &mut Parser, slab: &[u8]) {
        let rest = parser.grow(slab, &mut Discard);
        if !rest.is_empty() {
            self.frozen.parse(parser, rest).count_in(parser);
        }
    }
}
