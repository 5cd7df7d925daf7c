//! Choosing where to clear the table, as a shortest-path search.
//!
//! The planner sees one *block* of input at a time, a few MiB long, which is unrelated to `.kit`'s
//! blocks. It is cut into *stages*, and a CLEAR may go at any boundary between two. At each boundary
//! a *candidate* starts with an empty table, and with the cost of the cheapest known way to get
//! there. It parses the following stages, and records its total cost at each boundary that it
//! reaches. Following the cheapest candidates back from the end gives the places to clear.
//!
//! Running every candidate to the end would take quadratic time. So each has a lifetime, which
//! doubles with each factor of two in the number of its first stage:
//!
//! ```text
//! starts at stage    0    1    2    3    4    5    6    7    8
//! lifetime           32   1    2    1    4    1    2    1    8     times `shortest_life`
//! ```
//!
//! Short-lived tables can thus start anywhere, and long-lived ones on a coarser grid. A candidate
//! parses its whole lifetime in one go, so that only one trie at a time needs to be in the cache.

use alloc::vec;
use alloc::vec::Vec;

use super::dialect::{Dialect, Padding, WhenFull};
use super::frozen::{FrozenParser, SLAB};
use super::parser::{Discard, Parser};

/// The *leaders* at a boundary are the cheapest candidates to reach it, and this is their number. A
/// candidate goes on past its lifetime, one stage at a time, for as long as it is a leader.
const LEADERS: usize = 2;
/// The average size in `.Z` of a CLEAR and the padding after it.
const PADDED_CLEAR_BITS: u64 = 72;

/// How closely to search.
#[derive(Clone, Copy)]
pub struct Search {
    /// The length of a block: the input that is planned at a time.
    pub block_len: usize,
    /// The table can be cleared at multiples of this many bytes.
    pub stage: usize,
    /// The shortest lifetime, in stages. A candidate parses one stage more than its lifetime.
    pub shortest_life: usize,
    /// How many times that lifetime may double.
    pub most_doublings: u32,
    /// A candidate with a full table stops early once it is this many bits behind the cheapest.
    pub hopeless_bits: u64,
    /// An estimate of what `look_ahead` will save on a full table. The planner takes only the
    /// longest matches, because that is faster.
    pub look_ahead_percent: u64,
    /// No plan puts more codes than this between two CLEARs.
    pub codes_per_table: u64,
}

#[derive(Clone)]
pub struct Planner {
    search: Search,
    frozen: FrozenParser,
    /// The parsers of finished candidates, kept to reuse their memory.
    spare_parsers: Vec<Parser>,
    /// One for the start of each stage, and one for the end of the last.
    boundaries: Vec<Boundary>,
}

/// The stage at which a candidate's table was empty. `None` is the table that the block began with.
type FirstStage = Option<usize>;

#[derive(Clone, Copy)]
struct Boundary {
    /// The cheapest candidates to reach here, as (bits, first stage), in order. The first stage
    /// breaks ties, as otherwise all tied candidates would go on.
    leaders: [(u64, FirstStage); LEADERS],
    /// The cheapest candidate to reach here and write a CLEAR, as (bits, first stage).
    cleared: Option<(u64, FirstStage)>,
}

struct Candidate {
    parser: Parser,
    first_stage: FirstStage,
    /// The cost of the input before this table started.
    bits_before: u64,
    /// The boundary up to which it has parsed.
    reached: usize,
}

impl Planner {
    pub fn new(search: Search) -> Self {
        Self {
            search,
            frozen: FrozenParser::default(),
            spare_parsers: Vec::new(),
            boundaries: Vec::new(),
        }
    }

    pub fn block_len(&self) -> usize {
        if cfg!(any(test, fuzzing)) { 4 * SLAB } else { self.search.block_len }
    }

    /// Cuts `block` at the best places to clear. `parser` is the state at the start of the block.
    /// The first part continues that table, and is empty if the table should be cleared at once.
    pub fn cut_at_clears<'a>(&mut self, parser: &Parser, block: &'a [u8]) -> Vec<&'a [u8]> {
        self.try_tables(parser, block);
        let (mut parts, mut rest, mut boundary) = (Vec::new(), block, self.boundaries.len() - 1);
        while let Some((_, Some(first_stage))) = self.boundaries[boundary].cleared {
            let (before, part) = rest.split_at(first_stage * self.search.stage);
            parts.push(part);
            (rest, boundary) = (before, first_stage);
        }
        parts.push(rest);
        parts.reverse();
        parts
    }

    /// Runs the candidates, and fills in `boundaries`.
    fn try_tables(&mut self, parser: &Parser, block: &[u8]) {
        let Search { stage, shortest_life, most_doublings, .. } = self.search;
        let stages = block.len().div_ceil(stage);
        let unreached = Boundary { leaders: [(u64::MAX, None); LEADERS], cleared: None };
        self.boundaries = vec![unreached; stages + 1];
        self.frozen.begin();
        // The clone below will become a spare. Drop one, so that their number does not grow.
        self.spare_parsers.pop();
        let first =
            Candidate { parser: parser.clone(), first_stage: None, bits_before: 0, reached: 0 };
        if parser.pending.is_some() {
            self.record_cost(&first);
        }
        // The candidates that outlived their lifetimes. Each waits until the loop reaches its stage.
        let mut waiting = Vec::from_iter(self.parse_stages(first, block, stages));
        for number in 0..stages {
            for leader in core::mem::take(&mut waiting) {
                waiting.extend(match self.keep_if_leading(leader) {
                    Some(leader) if leader.reached == number => self.parse_stages(leader, block, 1),
                    ahead_or_dropped => ahead_or_dropped,
                });
            }
            if let Some((bits_before, _)) = self.boundaries[number].cleared {
                let parser = self.empty_parser(parser.dialect, block.len() - number * stage);
                let newcomer =
                    Candidate { parser, first_stage: Some(number), bits_before, reached: number };
                let life = shortest_life << number.trailing_zeros().min(most_doublings);
                waiting.extend(self.parse_stages(newcomer, block, 1 + life));
            }
        }
        self.spare_parsers.extend(waiting.into_iter().map(|leader| leader.parser));
    }

    fn empty_parser(&mut self, dialect: Dialect, len: usize) -> Parser {
        let mut parser = self.spare_parsers.pop().unwrap_or_else(|| Parser::new(dialect));
        parser.begin(len);
        parser
    }

    /// Parses up to `stages` stages. Returns the candidate if it is then among the leaders.
    fn parse_stages(
        &mut self,
        mut candidate: Candidate,
        block: &[u8],
        stages: usize,
    ) -> Option<Candidate> {
        let Search { stage, hopeless_bits, codes_per_table, .. } = self.search;
        for stage in block[candidate.reached * stage..].chunks(stage).take(stages) {
            stage.chunks(SLAB).for_each(|slab| self.parse(&mut candidate, slab));
            candidate.reached += 1;
            // The test is `>=` because the pending code is not yet counted in `written`.
            let is_over_limit = candidate.parser.written >= codes_per_table;
            if is_over_limit
                || self.record_cost(&candidate) > hopeless_bits && candidate.parser.is_full()
            {
                self.spare_parsers.push(candidate.parser);
                return None;
            }
        }
        self.keep_if_leading(candidate)
    }

    fn keep_if_leading(&mut self, candidate: Candidate) -> Option<Candidate> {
        let [.., last_leader] = self.boundaries[candidate.reached].leaders;
        if (self.bits(&candidate), candidate.first_stage) <= last_leader {
            return Some(candidate);
        }
        self.spare_parsers.push(candidate.parser);
        None
    }

    /// Takes the longest matches, and clears the table if it fills and the dialect cannot keep it.
    fn parse(&mut self, candidate: &mut Candidate, slab: &[u8]) {
        #[cfg(test)]
        super::bounds_tests::PLANNED.with(|total| total.update(|bytes| bytes + slab.len()));
        let parser = &mut candidate.parser;
        let mut rest = parser.grow(slab, &mut Discard);
        while parser.is_full() && parser.dialect.when_full != WhenFull::Keep {
            candidate.bits_before += parser.dialect.bits_of(parser.written + 1);
            parser.empty_table();
            rest = parser.grow(rest, &mut Discard);
        }
        if !rest.is_empty() {
            self.frozen.parse(parser, rest).advance(parser);
        }
    }

    /// The candidate's estimated cost from the start of the block.
    fn bits(&self, candidate: &Candidate) -> u64 {
        let Parser { dialect, written, .. } = candidate.parser;
        let bits_while_full =
            written.saturating_sub(dialect.entries_written() as u64) * u64::from(dialect.max_width);
        let saved = bits_while_full * self.search.look_ahead_percent / 100;
        candidate.bits_before + candidate.parser.bits() - saved
    }

    /// Records the candidate's cost at the boundary that it has reached. Returns how many bits it
    /// is behind the cheapest there.
    fn record_cost(&mut self, candidate: &Candidate) -> u64 {
        let (bits, parser) = (self.bits(candidate), &candidate.parser);
        let is_end = candidate.reached == self.boundaries.len() - 1;
        let Boundary { leaders, cleared } = &mut self.boundaries[candidate.reached];
        if bits < leaders[LEADERS - 1].0 {
            leaders[LEADERS - 1] = (bits, candidate.first_stage);
            leaders.sort_unstable();
        }
        let with_clear = bits + clear_bits(parser);
        if (is_end || parser.may_clear()) && cleared.is_none_or(|(least, _)| with_clear < least) {
            *cleared = Some((with_clear, candidate.first_stage));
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
