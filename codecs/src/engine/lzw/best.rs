//! The encoder for `--best`, which spends time to make the output smaller.
//!
//! It takes its input in *blocks* of a few MiB. For each, `plan` chooses where to clear the table, and
//! `look_ahead` parses the input between those places. `.Z` and `.kit` simply follow the plan. For GIF,
//! TIFF and PDF the plan is compared with the default encoder (the *normal effort*), and the smaller
//! result is written.

use super::dialect::{Dialect, WhenFull};
use super::frozen::SLAB;
use super::look_ahead::{self, TableLife};
use super::parser::{CodeSink, Discard, Parser, Recording};
use super::plan::{Planner, Search};

/// The search for `.Z` and `.kit`, which keep a full table. A stage is 33 KiB for 16-bit codes, and
/// half as long for each bit fewer, because a small table fills and stops fitting the data sooner.
fn coarse(dialect: &Dialect) -> Search {
    Search {
        block_len: 512 * SLAB,
        stage: (2 * SLAB) >> (u16::BITS - dialect.table_bits),
        shortest_life: 3,
        most_doublings: 5,
        hopeless_bits: u64::MAX,
        look_ahead_percent: 3,
        codes_per_table: u64::MAX,
    }
}

/// The search for GIF, TIFF and PDF. Its stages are short, because on a noisy picture it can be
/// best to clear every 255 codes, before they widen.
const FINE: Search = Search {
    block_len: 128 * SLAB,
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
    /// For trial parses. Its dialect keeps a full table if deferred clears are allowed.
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
        self.planner.block_len()
    }

    /// Encodes a block, continuing from `parser`. A block shorter than [`Best::block_size`] is the
    /// last.
    pub fn code(&mut self, parser: &mut Parser, block: &[u8], sink: &mut dyn CodeSink) {
        if parser.dialect.when_full == WhenFull::Keep {
            self.code_keeping_table(parser, block, sink);
        } else {
            self.code_no_worse_than_normal(parser, block, sink);
        }
    }

    fn code_keeping_table(&mut self, parser: &mut Parser, block: &[u8], sink: &mut dyn CodeSink) {
        for (index, part) in self.planner.cut_at_clears(parser, block).into_iter().enumerate() {
            if index > 0 && parser.may_clear() {
                parser.flush(sink);
                sink.clear();
                parser.empty_table();
            }
            look_ahead::parse(parser, part, TableLife::Unknown, sink);
        }
    }

    /// Encodes a block of GIF, TIFF or PDF, so that the stream is never larger than at the normal
    /// effort.
    ///
    /// `parser` runs the normal effort, to find its CLEARs and its cost. The input between its
    /// first and last CLEAR in the block starts with an empty table and ends with a CLEAR, so it
    /// can be encoded in any other way without affecting the rest. A table that spans two blocks is
    /// written just as the normal effort writes it.
    fn code_no_worse_than_normal(
        &mut self,
        parser: &mut Parser,
        block: &[u8],
        sink: &mut dyn CodeSink,
    ) {
        let mut rest = block;
        // Finish the table that the last block began.
        if parser.pending.is_some() {
            let Some(after) = fill_table(parser, rest, sink) else { return };
            sink.clear();
            rest = after;
        }
        // Add up the normal effort's bits for each table that fills. The codes of the last table,
        // which does not fill, stay in `last_table`.
        let (from_first_clear, mut normal_bits) = (rest, 0);
        let mut last_table = Recording::default();
        while let Some(after) = fill_table(parser, rest, &mut last_table) {
            normal_bits += parser.dialect.bits_of(parser.dialect.entries_written() as u64 + 1);
            last_table.play(&mut Discard);
            rest = after;
        }
        let is_last_block = block.len() < self.block_size();
        if is_last_block {
            parser.flush(&mut Discard);
            self.code_smaller_way(
                parser,
                from_first_clear,
                normal_bits + bits_with_clear(parser),
                sink,
            );
        } else {
            let between_clears = &from_first_clear[..from_first_clear.len() - rest.len()];
            if !between_clears.is_empty() {
                self.code_smaller_way(&mut parser.clone(), between_clears, normal_bits, sink);
                sink.clear();
            }
            last_table.play(sink);
        }
    }

    /// Encodes all of `input`, starting with an empty table. Uses the plan if it takes fewer bits
    /// than `normal_bits`, and otherwise the parser `normal`.
    fn code_smaller_way(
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

    /// Returns the bits written, including the CLEAR or end code that must follow.
    fn code_as_planned(&mut self, input: &[u8], sink: &mut dyn CodeSink) -> u64 {
        self.scratch.begin(input.len());
        let mut bits = 0;
        for mut part in self.planner.cut_at_clears(&self.scratch, input) {
            while !part.is_empty() {
                if bits > 0 {
                    sink.clear();
                }
                bits += self.code_table(&mut part, sink);
            }
        }
        bits
    }

    /// Encodes the start of `part` with one table: all of it, unless the table fills and must be
    /// cleared. Moves `part` past that, and returns the bits written. Looking ahead while the table
    /// grows can make the result worse, so this tries with and without it, and keeps the smaller.
    fn code_table(&mut self, part: &mut &[u8], sink: &mut dyn CodeSink) -> u64 {
        let parser = &mut self.scratch;
        let mut len = part.len();
        if parser.dialect.when_full != WhenFull::Keep {
            parser.begin(len);
            len -= fill_table(parser, part, &mut Discard).map_or(0, <[u8]>::len);
        }
        let input;
        (input, *part) = part.split_at(len);
        let [greedy, flexible] = [true, false].map(|grows_greedily| {
            let mut codes = Recording::default();
            parser.begin(len);
            let rest = if grows_greedily { parser.grow(input, &mut codes) } else { input };
            look_ahead::parse(parser, rest, TableLife::ThisInput, &mut codes);
            parser.flush(&mut codes);
            (bits_with_clear(parser), codes)
        });
        // Fewer bits means fewer codes, so neither choice overruns a table that must be cleared.
        let (bits, mut codes) = if flexible.0 < greedy.0 { flexible } else { greedy };
        codes.play(sink);
        bits
    }
}

/// Takes the longest matches. If the table fills, empties it and returns the input not yet encoded.
fn fill_table<'a>(
    parser: &mut Parser,
    input: &'a [u8],
    sink: &mut dyn CodeSink,
) -> Option<&'a [u8]> {
    let used = input.len() - parser.grow(input, sink).len();
    parser.is_full().then(|| {
        // The pending match is the one byte that ended the last match. Give it back as input.
        parser.pending = None;
        parser.empty_table();
        &input[used - 1..]
    })
}

/// The bits of a table's codes, and of the CLEAR or the end code after them.
fn bits_with_clear(parser: &Parser) -> u64 {
    parser.dialect.bits_of(parser.written + 1)
}
