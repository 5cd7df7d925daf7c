//! What the binary LZW formats have in common once any header is read: the codes, and what counts as
//! odd at their start and their end.

use super::pdf;
use crate::base::error::Result;
use crate::base::report::{Context, Warning};
use crate::driver::lzw_decode::{IN_CACHE, decompress_on_threads, goes_on, read_codes};
use crate::driver::sink::Sink;
use crate::driver::source::Source;
use crate::driver::stream::Decode;
use crate::engine::lzw::{CodeReader, Dialect, Expander, Halt, Stop, Tail, WhenFull, Window};

/// Before this much output, the jobs' buffers cost more to set up than a second thread saves.
const WORTH_THREADS: u64 = if cfg!(any(test, fuzzing)) { 1 << 10 } else { 12 << 20 };
/// tar pads its output with zeros to a multiple of this.
const TAR_RECORD: u64 = 512;

pub struct BinaryDecoder {
    reader: CodeReader,
    window: Window,
}

impl BinaryDecoder {
    pub fn new(dialect: Dialect, source: &dyn Source) -> Self {
        Self { reader: CodeReader::new(dialect, source.offset()), window: Window::new(dialect) }
    }

    /// Decodes the whole stream, on several threads if it proves long and its tables are large.
    pub fn decompress(
        mut self,
        source: &mut dyn Source,
        sink: &mut Sink,
        context: &mut Context,
    ) -> Result<()> {
        let threads = context.options.threads;
        let has_threads = threads > 1 && self.reader.dialect().when_full == WhenFull::Keep;
        while !has_threads || sink.written() < WORTH_THREADS {
            if !self.advance(source, usize::MAX, context)? {
                return Ok(());
            }
            sink.write(self.window.fresh())?;
        }
        let history = self.window.history();
        let stop = decompress_on_threads(&mut self.reader, history, threads, source, sink)?;
        check_end(&self.reader, stop, source, context)
    }
}

impl Decode for BinaryDecoder {
    fn advance(
        &mut self,
        source: &mut dyn Source,
        wanted: usize,
        context: &mut Context,
    ) -> Result<bool> {
        self.window.renew(wanted.min(IN_CACHE));
        let stop = read_codes(&mut self.reader, source, |codes| self.window.expand(codes))?;
        check_codes(&self.reader, context)?;
        if !self.window.fresh().is_empty() || goes_on(stop, source)? {
            return Ok(true);
        }
        check_end(&self.reader, stop, source, context).map(|()| false)
    }

    fn decoded(&self) -> &[u8] {
        self.window.fresh()
    }
}

/// Decodes a stream that `source` has all of. The slice serves as the window, so nothing is copied
/// twice. Stops when it is full, without heeding the next code, and returns the bytes decoded.
pub fn decode_in_place(
    reader: &mut CodeReader,
    expander: &mut Expander,
    source: &mut dyn Source,
    output: &mut [u8],
    context: &mut Context,
) -> Result<usize> {
    if output.is_empty() {
        return Ok(0);
    }
    let stop = read_codes(reader, source, |codes| match expander.expand(codes, output) {
        (used, None) if expander.written() == output.len() => (used, Some(Halt::NoRoom)),
        outcome => outcome,
    })?;
    check_codes(reader, context)?;
    if goes_on(stop, source)? {
        return Ok(output.len());
    }
    check_end(reader, stop, source, context).map(|()| expander.written())
}

fn check_codes(reader: &CodeReader, context: &mut Context) -> Result<()> {
    let dialect = reader.dialect();
    if dialect.has_end() && reader.first_code().is_some_and(|code| !dialect.is_clear(code)) {
        context.warn(Warning::NoLeadingClear)?;
    }
    if dialect.when_full == WhenFull::MustClear && reader.used_full_table() {
        context.warn(Warning::FullTable)?;
    }
    Ok(())
}

fn check_end(
    reader: &CodeReader,
    stop: Stop,
    source: &mut dyn Source,
    context: &mut Context,
) -> Result<()> {
    let offset = source.offset();
    match stop {
        Stop::EndCode if context.stops_at_end_mark => Ok(()),
        Stop::EndCode if pdf::is_only_a_line_end(source.peek(3)?) => Ok(()),
        Stop::EndCode => context.warn(Warning::TrailingData { offset }),
        _ if reader.dialect().has_end() => context.warn(Warning::NoEndCode),
        _ if ends_inside_code(reader, offset) => context.warn(Warning::Truncated { offset }),
        _ => Ok(()),
    }
}

/// Whether a stream with no end code, whose input ends at `offset`, shows that it was cut. Zeros that
/// pad a file are read as codes, and need not come to a whole number of them.
pub fn ends_inside_code(reader: &CodeReader, offset: u64) -> bool {
    match reader.tail() {
        Tail::Fill | Tail::Zeros { after_code_zero: true } => false,
        Tail::Zeros { .. } => !offset.is_multiple_of(TAR_RECORD),
        Tail::PartOfCode => true,
    }
}
