//! Choosing where to clear by trying: a shortest path over the stages of the input.
//!
//! At every stage a new table starts from the cheapest way found to get there, and notes what it
//! costs to reach each later stage. To keep the time linear, a table retires after a lifetime that
//! doubles with each factor of two in its stage's number: short runs can start anywhere, long runs on
//! a coarser grid. It parses its whole lifetime at once, so that only one table is in the cache.

use alloc::vec;
use alloc::vec::Vec;

use super::dialect::{Dialect, Padding, WhenFull};
use super::frozen::{FrozenParser, SLAB};
use super::parser::{Discard, Parser};

/// The cheapest few outlive their lifetimes, for as long as they stay the cheapest.
const LEADERS: usize = 2;
/// A CLEAR and its padding, on average.
const PADDED_CLEAR_BITS: u64 = 72;

/// How closely to search.
#[derive(Clone, Copy)]
pub struct Search {
    /// The input planned at a time.
    pub horizon: usize,
    /// The table can be cleared at multiples of this many bytes.
    pub stage: usize,
    /// The stages that a table lives beyond its first, and how often that may double.
    pub shortest_life: usize,
    pub most_doublings: u32,
    /// A full table retires early once it is this many bits behind the cheapest.
    pub hopeless_bits: u64,
    /// What looking ahead will save on a full table. The plan itself parses greedily, which is faster.
    pub look_ahead_percent: u64,
    /// No plan puts more codes than this between two CLEARs.
    pub codes_per_table: u64,
}

#[derive(Clone)]
pub struct Planner {
    search: Search,
    frozen: FrozenParser,
    retired: Vec<Parser>,
    /// What is known of the start of each stage, and of the end of the last.
    boundaries: Vec<Boundary>,
}

/// The stage before which a table was cleared, or `None` for the table that the block began with.
type Birth = Option<usize>;

#[derive(Clone, Copy)]
struct Boundary {
    /// The cheapest ways here, in order. Births break ties, or all the tied would live on.
    leaders: [(u64, Birth); LEADERS],
    /// The cheapest way to have an empty table here: its cost, and the table that it ends with.
    cleared: Option<(u64, Birth)>,
}

struct Candidate {
    parser: Parser,
    birth: Birth,
    /// The cost of the input before this table started.
    bits_before: u64,
    /// The boundary that it has come to.
    reached: usize,
}

impl Planner {
    pub fn new(search: Search) -> Self {
        Self {
            search,
            frozen: FrozenParser::default(),
            retired: Vec::new(),
            boundaries: Vec::new(),
        }
    }

    pub fn horizon(&self) -> usize {
        if cfg!(any(test, fuzzing)) { 4 * SLAB } else { self.search.horizon }
    }

    /// Cuts `block` where it is best to clear, when `parser` has come as far as its start. The first
    /// run goes on with the table of `parser`, and is empty if that is to be cleared at once.
    pub fn runs<'a>(&mut self, parser: &Parser, block: &'a [u8]) -> Vec<&'a [u8]> {
        self.try_tables(parser, block);
        let (mut runs, mut rest, mut boundary) = (Vec::new(), block, self.boundaries.len() - 1);
        while let Some((_, Some(birth))) = self.boundaries[boundary].cleared {
            let (before, run) = rest.split_at(birth * self.search.stage);
            runs.push(run);
            (rest, boundary) = (before, birth);
        }
        runs.push(rest);
        runs.reverse();
        runs
    }

    fn try_tables(&mut self, parser: &Parser, block: &[u8]) {
        let Search { stage, shortest_life, most_doublings, .. } = self.search;
        let stages = block.len().div_ceil(stage);
        let unreached = Boundary { leaders: [(u64::MAX, None); LEADERS], cleared: None };
        self.boundaries = vec![unreached; stages + 1];
        self.frozen.begin();
        // The copy takes the place of one that is retired.
        self.retired.pop();
        let first = Candidate { parser: parser.clone(), birth: None, bits_before: 0, reached: 0 };
        if parser.pending.is_some() {
            self.note(&first);
        }
        let mut waiting = Vec::from_iter(self.run(first, block, stages));
        for number in 0..stages {
            for leader in core::mem::take(&mut waiting) {
                waiting.extend(match self.if_leading(leader) {
                    Some(due) if due.reached == number => self.run(due, block, 1),
                    ahead => ahead,
                });
            }
            if let Some((bits_before, _)) = self.boundaries[number].cleared {
                let parser = self.empty_parser(parser.dialect, block.len() - number * stage);
                let newcomer =
                    Candidate { parser, birth: Some(number), bits_before, reached: number };
                let life = shortest_life << number.trailing_zeros().min(most_doublings);
                waiting.extend(self.run(newcomer, block, 1 + life));
            }
        }
        self.retired.extend(waiting.into_iter().map(|leader| leader.parser));
    }

    fn empty_parser(&mut self, dialect: Dialect, len: usize) -> Parser {
        let mut parser = self.retired.pop().unwrap_or_else(|| Parser::new(dialect));
        parser.begin(len);
        parser
    }

    /// Parses up to `stages` stages. Gives the candidate back if it is then among the leaders.
    fn run(&mut self, mut candidate: Candidate, block: &[u8], stages: usize) -> Option<Candidate> {
        let Search { stage, hopeless_bits, codes_per_table, .. } = self.search;
        for stage in block[candidate.reached * stage..].chunks(stage).take(stages) {
            stage.chunks(SLAB).for_each(|slab| self.parse(&mut candidate, slab));
            candidate.reached += 1;
            // The pending code makes one more.
            let is_over_limit = candidate.parser.written >= codes_per_table;
            if is_over_limit || self.note(&candidate) > hopeless_bits && candidate.parser.is_full()
            {
                self.retired.push(candidate.parser);
                return None;
            }
        }
        self.if_leading(candidate)
    }

    fn if_leading(&mut self, candidate: Candidate) -> Option<Candidate> {
        let [.., last_leader] = self.boundaries[candidate.reached].leaders;
        if (self.bits(&candidate), candidate.birth) <= last_leader {
            return Some(candidate);
        }
        self.retired.push(candidate.parser);
        None
    }

    fn parse(&mut self, candidate: &mut Candidate, slab: &[u8]) {
        let parser = &mut candidate.parser;
        let mut rest = parser.grow(slab, &mut Discard);
        while parser.is_full() && parser.dialect.when_full != WhenFull::Keep {
            candidate.bits_before += parser.dialect.bits_of(parser.written + 1);
            parser.empty_table();
            rest = parser.grow(rest, &mut Discard);
        }
        if !rest.is_empty() {
            self.frozen.parse(parser, rest).count_in(parser);
        }
    }

    fn bits(&self, candidate: &Candidate) -> u64 {
        let Parser { dialect, written, .. } = candidate.parser;
        let bits_while_full =
            written.saturating_sub(dialect.entries_written() as u64) * u64::from(dialect.max_width);
        let saved = bits_while_full * self.search.look_ahead_percent / 100;
        candidate.bits_before + candidate.parser.bits() - saved
    }

    /// Enters the candidate at the boundary that it has reached, and says how far behind it is.
    fn note(&mut self, candidate: &Candidate) -> u64 {
        let (bits, parser) = (self.bits(candidate), &candidate.parser);
        let is_end = candidate.reached == self.boundaries.len() - 1;
        let Boundary { leaders, cleared } = &mut self.boundaries[candidate.reached];
        if bits < leaders[LEADERS - 1].0 {
            leaders[LEADERS - 1] = (bits, candidate.birth);
            leaders.sort_unstable();
        }
        let with_clear = bits + clear_bits(parser);
        if (is_end || parser.may_clear()) && cleared.is_none_or(|(least, _)| with_clear < least) {
            *cleared = Some((with_clear, candidate.birth));
        }
        bits - leaders[0].0
    }
}

/// The cost of a CLEAR after the pending code.
fn clear_bits(parser: &Parser) -> u64 {
    match parser.dialect.padding {
        Padding::None => parser.dialect.bits_of(parser.written + 2) - parser.bits(),
        Padding::GroupsOfEight => PADDED_CLEAR_BITS,
    }
}
