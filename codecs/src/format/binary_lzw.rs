//! Decoding the codes of any binary LZW format, with the warnings about how a stream starts and ends.

use super::joined_z::JoinFinder;
use super::pdf;
use crate::base::error::{Error, Result};
use crate::base::report::{Context, Warning};
use crate::driver::lzw_decode::{CACHED_OUTPUT, decompress_on_threads, has_more, read_codes};
use crate::driver::pool::Workload;
use crate::driver::sink::Sink;
use crate::driver::source::Source;
use crate::driver::stream::{Decode, Demand};
use crate::engine::lzw::{CodeReader, Dialect, Expander, Halt, Stop, Tail, WhenFull, Window};

/// tar pads its output with zeros to a multiple of this.
const TAR_RECORD: u64 = 512;

pub struct BinaryDecoder {
    codes: CheckedCodes,
    window: Window,
}

impl BinaryDecoder {
    pub fn new(dialect: Dialect, source: &dyn Source) -> Self {
        Self { codes: CheckedCodes::new(dialect, source.offset()), window: Window::new(dialect) }
    }

    /// Decodes the whole stream. Only `.Z` has tables large enough to gain from threads.
    pub fn decompress(
        mut self,
        source: &mut dyn Source,
        sink: &mut Sink,
        context: &mut Context,
    ) -> Result<()> {
        let threads = context.options.threads;
        let has_threads = threads > 1 && self.codes.reader.dialect().when_full == WhenFull::Keep;
        while !(has_threads && Workload::Decode.is_worth_threads(sink.written())) {
            if !self.advance(source, Demand::All(sink), context)? {
                return Ok(());
            }
            sink.write(self.window.fresh())?;
        }
        let (CheckedCodes { reader, joins }, history) = (&mut self.codes, self.window.history());
        let scan = &mut |bytes: &[u8]| joins.scan(bytes);
        let stop = decompress_on_threads(reader, history, threads, source, scan, sink)?;
        self.codes.check_end(stop, source, context)
    }
}

impl Decode for BinaryDecoder {
    fn advance(
        &mut self,
        source: &mut dyn Source,
        demand: Demand,
        context: &mut Context,
    ) -> Result<bool> {
        self.window.renew(demand.bytes().min(CACHED_OUTPUT));
        let stop = self.codes.read(source, context, |codes| self.window.expand(codes))?;
        if !self.window.fresh().is_empty() || has_more(stop, source)? {
            return Ok(true);
        }
        self.codes.check_end(stop, source, context).map(|()| false)
    }

    fn decoded(&self) -> &[u8] {
        self.window.fresh()
    }

    fn stop_early(&mut self, source: &mut dyn Source, context: &mut Context) -> Result<()> {
        self.codes.check_end(Stop::NoRoom, source, context)
    }
}

/// A [`CodeReader`] that warns of whatever is irregular in the stream.
pub struct CheckedCodes {
    reader: CodeReader,
    /// Sees the input only if the stream has no end code, which means that it is `.Z`.
    joins: JoinFinder,
}

impl CheckedCodes {
    /// For a stream whose first code is at byte `offset`.
    pub fn new(dialect: Dialect, offset: u64) -> Self {
        let mut joins = JoinFinder::default();
        joins.restart(offset);
        Self { reader: CodeReader::new(dialect, offset), joins }
    }

    /// Decodes a new stream, all of which is in `source`, and returns the number of bytes decoded.
    /// `output` serves as the window, which saves a copy. Once it is full, the next code is ignored.
    pub fn decode_in_place(
        &mut self,
        dialect: Dialect,
        expander: &mut Expander,
        source: &mut dyn Source,
        output: &mut [u8],
        context: &mut Context,
    ) -> Result<usize> {
        if output.is_empty() {
            return Ok(0);
        }
        self.reader.restart(dialect, source.offset());
        self.joins.restart(source.offset());
        expander.begin(&dialect);
        let stop = self.read(source, context, |codes| match expander.expand(codes, output) {
            (used, None) if expander.written() == output.len() => (used, Some(Halt::NoRoom)),
            outcome => outcome,
        })?;
        self.check_end(stop, source, context)?;
        Ok(if stop == Stop::NoRoom { output.len() } else { expander.written() })
    }

    fn read(
        &mut self,
        source: &mut dyn Source,
        context: &mut Context,
        take: impl FnMut(&[u16]) -> (usize, Option<Halt>),
    ) -> Result<Stop> {
        let Self { reader, joins } = self;
        let dialect = *reader.dialect();
        let scan = &mut |bytes: &[u8]| {
            if !dialect.has_end() {
                joins.scan(bytes);
            }
        };
        let stop = read_codes(reader, source, scan, take)?;
        if dialect.has_end() && reader.first_code().is_some_and(|code| !dialect.is_clear(code)) {
            context.warn(Warning::NoLeadingClear)?;
        }
        if dialect.when_full == WhenFull::MustClear && reader.used_full_table() {
            context.warn(Warning::FullTable)?;
        }
        self.warn_if_reached(self.joins.found(), context).map(|()| stop)
    }

    /// Warns of a second `.Z` file at `join`, unless decoding has not got that far.
    fn warn_if_reached(&self, join: Option<u64>, context: &mut Context) -> Result<()> {
        match join.filter(|&offset| offset <= self.reader.place().offset()) {
            Some(offset) => context.warn(Warning::JoinedZ { offset }),
            None => Ok(()),
        }
    }

    /// Checks a stream whose decoding is over, for the reason that `stop` gives.
    fn check_end(&self, stop: Stop, source: &mut dyn Source, context: &mut Context) -> Result<()> {
        let (join, offset) = (self.joins.conclude(source)?, source.offset());
        match (stop, join) {
            // A code spans up to three bytes, so it may start two bytes before the second header.
            (Stop::Undefined { offset, .. }, Some(join)) if join <= offset + 2 => {
                Err(Error::JoinedZ { offset: join })
            }
            (Stop::Undefined { offset, code }, _) => Err(Error::UndefinedCode { offset, code }),
            (Stop::NoRoom, _) => self.warn_if_reached(join, context),
            (Stop::EndCode, _) => {
                if context.stops_at_end_mark || pdf::is_only_a_line_end(source.peek(3)?) {
                    return Ok(());
                }
                context.warn(Warning::TrailingData { offset })
            }
            (Stop::NoInput, Some(offset)) => context.warn(Warning::JoinedZ { offset }),
            _ if self.reader.dialect().has_end() => context.warn(Warning::NoEndCode),
            _ if ends_inside_code(&self.reader, offset) => {
                context.warn(Warning::Truncated { offset })
            }
            _ => Ok(()),
        }
    }
}

/// Whether a stream without an end code, whose input ends at `offset`, was visibly truncated. Zeros
/// that pad a file are read as codes, and a partial code among them is no sign of truncation.
pub fn ends_inside_code(reader: &CodeReader, offset: u64) -> bool {
    match reader.tail() {
        Tail::Fill | Tail::Zeros { after_code_zero: true } => false,
        Tail::Zeros { .. } => !offset.is_multiple_of(TAR_RECORD),
        Tail::PartOfCode => true,
    }
}
