//! The smallest streams: CLEARs where the planner puts them, and between them a parse that looks ahead.

use super::dialect::{Dialect, WhenFull};
use super::frozen::SLAB;
use super::look_ahead::{self, Outlook};
use super::parser::{CodeSink, Discard, Parser, Recording};
use super::plan::{Planner, Search};

/// For tables that are kept when full. A stage is about half a byte for each entry, as a small table
/// fills and wears out sooner.
fn coarse(dialect: &Dialect) -> Search {
    Search {
        horizon: 512 * SLAB,
        stage: (2 * SLAB) >> (u16::BITS - dialect.table_bits),
        shortest_life: 3,
        most_doublings: 5,
        hopeless_bits: u64::MAX,
        look_ahead_percent: 3,
        codes_per_table: u64::MAX,
    }
}

/// For tables of 12 bits. On a noisy picture the best run may be only the 255 narrowest codes.
const FINE: Search = Search {
    horizon: 128 * SLAB,
    stage: 256,
    shortest_life: 16,
    most_doublings: 5,
    hopeless_bits: 3000,
    look_ahead_percent: 0,
    codes_per_table: u64::MAX,
};

#[derive(Clone)]
pub struct Best {
    planner: Planner,
    /// Of the dialect that the plan is made for, which keeps a full table wherever readers allow it.
    scratch: Parser,
}

impl Best {
    pub fn new(dialect: Dialect) -> Self {
        let (search, when_full) = match dialect.when_full {
            WhenFull::Keep => (coarse(&dialect), WhenFull::Keep),
            WhenFull::MayDefer { codes_per_table } => {
                (Search { codes_per_table, ..FINE }, WhenFull::Keep)
            }
            WhenFull::ShouldClear | WhenFull::MustClear => (FINE, WhenFull::MustClear),
        };
        let scratch = Parser::new(Dialect { when_full, ..dialect });
        Self { planner: Planner::new(search), scratch }
    }

    pub fn block_size(&self) -> usize {
        self.planner.horizon()
    }

    /// Codes a block, going on from `parser`. One that is short ends the stream.
    pub fn code(&mut self, parser: &mut Parser, block: &[u8], sink: &mut dyn CodeSink) {
        if parser.dialect.when_full == WhenFull::Keep {
            self.code_going_on(parser, block, sink);
        } else {
            self.code_beside_normal(parser, block, sink);
        }
    }

    fn code_going_on(&mut self, parser: &mut Parser, block: &[u8], sink: &mut dyn CodeSink) {
        for (index, run) in self.planner.runs(parser, block).into_iter().enumerate() {
            if index > 0 && parser.may_clear() {
                parser.flush(sink);
                sink.clear();
                parser.empty_table();
            }
            look_ahead::parse(parser, run, Outlook::Open, sink);
        }
    }

    /// Where the normal effort clears depends only on the input. What lies between two of its CLEARs
    /// can thus be coded in any other way, and is so only if that is smaller. `parser` follows the
    /// normal effort, and itself codes any table that spans two blocks.
    fn code_beside_normal(&mut self, parser: &mut Parser, block: &[u8], sink: &mut dyn CodeSink) {
        let mut rest = block;
        if parser.pending.is_some() {
            let Some(after) = fill_table(parser, rest, sink) else { return };
            sink.clear();
            rest = after;
        }
        let (ahead, mut normal_bits) = (rest, 0);
        let mut last_table = Recording::default();
        while let Some(after) = fill_table(parser, rest, &mut last_table) {
            normal_bits += parser.dialect.bits_of(parser.dialect.entries_written() as u64 + 1);
            last_table.play(&mut Discard);
            rest = after;
        }
        if block.len() < self.block_size() {
            parser.flush(&mut Discard);
            self.code_whole(parser, ahead, normal_bits + closed_bits(parser), sink);
        } else {
            if let whole @ [_, ..] = &ahead[..ahead.len() - rest.len()] {
                self.code_whole(&mut parser.clone(), whole, normal_bits, sink);
                sink.clear();
            }
            last_table.play(sink);
        }
    }

    /// Codes `input` from an empty table to its last code: as planned if that takes fewer bits than
    /// `normal_bits`, and otherwise with `normal`.
    fn code_whole(
        &mut self,
        normal: &mut Parser,
        input: &[u8],
        normal_bits: u64,
        sink: &mut dyn CodeSink,
    ) {
        let mut planned = Recording::default();
        let bits = self.code_as_planned(input, &mut planned);
        // The planner counted greedy codes, and looking ahead can take a few more.
        if bits < normal_bits && planned.longest_table() <= normal.dialect.codes_per_table() {
            return planned.play(sink);
        }
        normal.pending = None;
        normal.empty_table();
        let mut rest = input;
        while let Some(after) = fill_table(normal, rest, sink) {
            sink.clear();
            rest = after;
        }
        normal.flush(sink);
    }

    /// Returns the bits written, with those of the CLEAR or the end code that must follow.
    fn code_as_planned(&mut self, input: &[u8], sink: &mut dyn CodeSink) -> u64 {
        self.scratch.begin(input.len());
        let mut bits = 0;
        for mut run in self.planner.runs(&self.scratch, input) {
            while !run.is_empty() {
                if bits > 0 {
                    sink.clear();
                }
                bits += self.code_table(&mut run, sink);
            }
        }
        bits
    }

    /// Takes as much of `run` as one table may code. Looking ahead is a gamble while the table grows,
    /// so the longest matches are tried too.
    fn code_table(&mut self, run: &mut &[u8], sink: &mut dyn CodeSink) -> u64 {
        let parser = &mut self.scratch;
        let mut len = run.len();
        if parser.dialect.when_full != WhenFull::Keep {
            parser.begin(len);
            len -= fill_table(parser, run, &mut Discard).map_or(0, <[u8]>::len);
        }
        let input;
        (input, *run) = run.split_at(len);
        let [cautious, bold] = [true, false].map(|grows_greedily| {
            let mut codes = Recording::default();
            parser.begin(len);
            let rest = if grows_greedily { parser.grow(input, &mut codes) } else { input };
            look_ahead::parse(parser, rest, Outlook::TableEnds, &mut codes);
            parser.flush(&mut codes);
            (closed_bits(parser), codes)
        });
        // Fewer bits are fewer codes, so a table that must be cleared is not overrun.
        let (bits, mut codes) = if bold.0 < cautious.0 { bold } else { cautious };
        codes.play(sink);
        bits
    }
}

/// Parses greedily. If the table fills, empties it and returns the input that has no code yet.
fn fill_table<'a>(
    parser: &mut Parser,
    input: &'a [u8],
    sink: &mut dyn CodeSink,
) -> Option<&'a [u8]> {
    let used = input.len() - parser.grow(input, sink).len();
    parser.is_full().then(|| {
        // What is pending is the single byte that ended the last match.
        parser.pending = None;
        parser.empty_table();
        &input[used - 1..]
    })
}

/// The bits of a table's codes, and of the CLEAR or the end code after them.
fn closed_bits(parser: &Parser) -> u64 {
    parser.dialect.bits_of(parser.written + 1)
}
