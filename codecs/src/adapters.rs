//! `Read` and `Write` over the formats.

use std::fmt;
use std::io::{self, BufRead, Read, Write};

use crate::base::error::Error;
use crate::base::options::Options;
use crate::base::report::{Context, Warning};
use crate::driver::source::ReadSource;
use crate::driver::stream::{Bounded, Decode, Demand, Encode, MAX_PIECE_LEN};

/// The size of the buffer that serves small reads and collects small writes.
const MIN_BUFFER: usize = 2 << 10;

/// Reads the plain bytes of a compressed stream. [`Lzw::reader`](crate::Lzw::reader),
/// [`Huffman::reader`](crate::Huffman::reader) and
/// [`Kit::reader`](crate::Kit::reader) make one.
///
/// After an error of the inner reader, reading may be tried again. That includes `WouldBlock`,
/// which is passed on and never taken for EOF. Any other error is final: the first `io::Error` wraps an
/// [`Error`], and later reads repeat its kind and message.
///
/// ```
/// use std::io::Read;
/// use codecs::{Codec, Lzw, LzwFormat, MaxBits};
///
/// let z = Lzw::new(LzwFormat::Z(MaxBits::default()));
/// let archive = z.compress_to_vec(&b"header, and much more".repeat(10_000))?;
/// let mut start = [0; 6];
/// z.reader(&archive[..]).read_exact(&mut start)?;
/// assert_eq!(&start, b"header");
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Reader<R> {
    source: ReadSource<R>,
    decoder: Bounded,
    context: Context,
    /// The part of the decoder's latest output that has not been read yet.
    unread: std::ops::Range<usize>,
    state: State,
}

enum State {
    Reading,
    Ended,
    Failed(io::ErrorKind, String),
}

impl<R: Read> Reader<R> {
    pub(crate) fn new(input: R, decoder: Box<dyn Decode>, options: Options) -> Self {
        let (source, context) = (ReadSource::new(input), Context::new(options));
        let decoder = Bounded::new(decoder, 0..u64::MAX);
        Self { source, decoder, context, unread: 0..0, state: State::Reading }
    }

    /// Ends at the first end mark, without waiting to see what follows: that is left
    /// [`unused`](Reader::unused). `.Z`, `.hc`, code text, and a `.huf` file that has to be read
    /// twice still run to the end of the input.
    ///
    /// ```
    /// use codecs::{Codec, Kit};
    ///
    /// let input = [&Kit::new().compress_to_vec(b"plain")?[..], b"more"].concat();
    /// let mut reader = Kit::new().reader(&input[..]).first_stream_only();
    /// assert_eq!(std::io::read_to_string(&mut reader)?, "plain");
    /// assert_eq!(reader.unused(), b"more");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    #[must_use]
    pub fn first_stream_only(mut self) -> Self {
        self.context.stops_at_end_mark = true;
        self
    }

    /// What has been read from the inner reader, and not decoded.
    pub fn unused(&self) -> &[u8] {
        self.source.buffered()
    }

    /// The warnings so far.
    pub fn warnings(&self) -> &[Warning] {
        &self.context.report.warnings
    }

    /// The inner reader.
    pub fn get_ref(&self) -> &R {
        self.source.get_ref()
    }

    /// The inner reader. The decoder will not see what is read from it directly.
    pub fn get_mut(&mut self) -> &mut R {
        self.source.get_mut()
    }

    /// The inner reader, which may have been read beyond what was decoded.
    pub fn into_inner(self) -> R {
        self.source.into_inner()
    }

    fn fill(&mut self, wanted: usize) -> io::Result<&[u8]> {
        while self.unread.is_empty() {
            let advanced = match &self.state {
                State::Reading => {
                    self.decoder.advance(&mut self.source, Demand::Bytes(wanted), &mut self.context)
                }
                State::Ended => return Ok(&[]),
                State::Failed(kind, message) => return Err(io::Error::new(*kind, message.clone())),
            };
            match advanced {
                Ok(true) => self.unread = 0..self.decoder.decoded().len(),
                Ok(false) => self.state = State::Ended,
                Err(Error::Read(cause)) => return Err(cause),
                Err(error) => {
                    let error = io::Error::from(error);
                    self.state = State::Failed(error.kind(), error.to_string());
                    return Err(error);
                }
            }
        }
        Ok(&self.decoder.decoded()[self.unread.clone()])
    }
}

impl<R: Read> Read for Reader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if buffer.is_empty() {
            return Ok(0);
        }
        let count = self.fill(buffer.len().max(MIN_BUFFER))?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

impl<R: Read> BufRead for Reader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.fill(4 * MIN_BUFFER)
    }

    fn consume(&mut self, count: usize) {
        self.unread.start += count.min(self.unread.len());
    }
}

/// Compresses what is written to it. [`Lzw::writer`](crate::Lzw::writer),
/// [`Huffman::writer`](crate::Huffman::writer) and [`Kit::writer`](crate::Kit::writer) make one.
///
/// End it with [`Writer::finish`]: dropping it leaves the stream incomplete. `flush` passes on the
/// output that is ready, but never ends a block early, so it does not change the bytes written.
/// [`Writer::flush_block`] does end one.
///
/// ```
/// use std::io::Write;
/// use codecs::{Codec, Lzw, LzwFormat, MinCodeSize};
///
/// let gif = Lzw::new(LzwFormat::Gif(MinCodeSize::new(2)?));
/// let mut writer = gif.writer(Vec::new())?;
/// writer.write_all(&[0, 1, 2, 3])?;
/// writer.write_all(&[3, 2, 1, 0])?;
/// let stream = writer.finish()?;
/// assert_eq!(gif.decompress_to_vec(&stream)?, [0, 1, 2, 3, 3, 2, 1, 0]);
/// # Ok::<(), std::io::Error>(())
/// ```
#[must_use = "the stream is incomplete until `finish` is called"]
pub struct Writer<W> {
    output: W,
    encoder: Box<dyn Encode>,
    ready: Vec<u8>,
    /// How much of `ready` the inner writer has taken.
    sent: usize,
    /// Whether the end of the stream has gone into `ready`.
    is_finished: bool,
}

impl<W: Write> Writer<W> {
    pub(crate) fn new(output: W, encoder: Box<dyn Encode>) -> Self {
        Self { output, encoder, ready: Vec::new(), sent: 0, is_finished: false }
    }

    pub(crate) fn starting_with(self, header: Vec<u8>) -> Self {
        Self { ready: header, ..self }
    }

    /// Writes the rest of the stream, flushes the inner writer, and returns it.
    pub fn finish(mut self) -> io::Result<W> {
        self.try_finish()?;
        Ok(self.output)
    }

    /// As [`Writer::finish`], but after an error of the inner writer it can be called again, and
    /// nothing is lost. No more can be written once it has been called.
    pub fn try_finish(&mut self) -> io::Result<()> {
        if !self.is_finished {
            self.encoder.finish(&mut self.ready)?;
            self.is_finished = true;
        }
        loop {
            self.send()?;
            self.encoder.drain(&mut self.ready)?;
            if self.ready.is_empty() {
                return self.output.flush();
            }
        }
    }

    /// Ends the current `.kit` block and flushes, so that [`Kit::salvage`](crate::Kit::salvage) can
    /// recover everything written so far even if the stream is never finished. Short blocks compress
    /// less well. In other formats this is the same as `flush`.
    pub fn flush_block(&mut self) -> io::Result<()> {
        if !self.is_finished {
            self.encoder.end_block(&mut self.ready)?;
        }
        self.flush()
    }

    /// Makes dropping the writer finish the stream. An error at that point is ignored.
    pub fn finish_on_drop(self) -> FinishOnDrop<W> {
        FinishOnDrop(self)
    }

    /// The inner writer.
    pub fn get_ref(&self) -> &W {
        &self.output
    }

    /// The inner writer. What is written to it directly lands in the middle of the stream.
    pub fn get_mut(&mut self) -> &mut W {
        &mut self.output
    }

    /// Like `write_all`, but tracks its progress, so that after an error nothing is lost or sent twice.
    fn send(&mut self) -> io::Result<()> {
        while self.sent < self.ready.len() {
            match self.output.write(&self.ready[self.sent..]) {
                Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
                Ok(count) => self.sent += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        self.ready.clear();
        self.sent = 0;
        Ok(())
    }
}

impl<W: Write> Write for Writer<W> {
    fn write(&mut self, input: &[u8]) -> io::Result<usize> {
        if self.is_finished {
            return Err(io::Error::new(io::ErrorKind::InvalidInput, "the stream is finished"));
        } else if self.ready.len() >= MIN_BUFFER {
            self.send()?;
        }
        let piece = &input[..input.len().min(MAX_PIECE_LEN)];
        self.encoder.push(piece, &mut self.ready)?;
        Ok(piece.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.send()?;
        self.output.flush()
    }
}

/// A [`Writer`] that finishes its stream when it is dropped, except during a panic, when the data
/// is probably incomplete and should not look complete.
/// [`Writer::finish_on_drop`] makes one.
#[derive(Debug)]
pub struct FinishOnDrop<W: Write>(Writer<W>);

impl<W: Write> Write for FinishOnDrop<W> {
    fn write(&mut self, input: &[u8]) -> io::Result<usize> {
        self.0.write(input)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl<W: Write> Drop for FinishOnDrop<W> {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            _ = self.0.try_finish();
        }
    }
}

impl<R> fmt::Debug for Reader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader").finish_non_exhaustive()
    }
}

impl<W> fmt::Debug for Writer<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").finish_non_exhaustive()
    }
}
