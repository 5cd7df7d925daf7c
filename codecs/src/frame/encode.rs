//! Writing `.kit`. Any thread can compress a span into payloads. Each header depends on the one
//! before, so the calling thread then fills in the headers, in order.

use super::delta::{self, Base, Destination, Matcher, Matches};
use super::header::{Body, FILE_HEADER_LEN, Header, Kind, Link, Record, Version, checksum};
use super::index::{Entry, PendingEntries};
use super::span::{self, SPAN, Settings};
use crate::base::buffer::{Blocks, grown};
use crate::base::error::Result;
use crate::driver::pool::{self, Filled, JobSize, Workload};
use crate::driver::sink::Sink;
use crate::driver::source::{SliceSource, Source};
use crate::driver::stream::Encode;

/// The longest file that `len` plain bytes can make.
pub fn bound(len: usize) -> usize {
    // Twice an entry for each span also covers the entries and headers of full index blocks.
    let index = Record::LONG_HEADER + len.div_ceil(SPAN) * 2 * Entry::LEN;
    span::bound(len).saturating_add(FILE_HEADER_LEN + index + Record::LONG_END)
}

/// The part of writing that must be done in order: offsets, links and the index.
#[derive(Default)]
struct Framer {
    offset: u64,
    plain_offset: u64,
    blocks: u64,
    /// The link that the next record gets.
    link: Option<Link>,
    index: PendingEntries,
}

impl Framer {
    fn begin(&mut self, sink: &mut Sink) -> Result<()> {
        if self.offset == 0 {
            sink.write(&Version::Two.file_header())?;
            self.offset = FILE_HEADER_LEN as u64;
        }
        Ok(())
    }

    /// Writes `header` at the start of `block`, and returns the length of the whole block.
    fn write_header(&mut self, header: Header, block: &mut [u8]) -> usize {
        let Self { plain_offset, link, .. } = *self;
        let record = Record { body: Body::Block(header), plain_offset, link };
        self.link = Some(Link::after(link, record.write(block)));
        let len = record.len() + header.payload_len;
        self.blocks += 1;
        self.offset += len as u64;
        self.plain_offset += header.plain_len as u64;
        len
    }

    /// Writes a span's `headers` into the gaps left for them in `blocks`. Returns the blocks' length.
    fn write_headers(&mut self, headers: &[Header], blocks: &mut [u8]) -> usize {
        self.index.push(Entry { plain_offset: self.plain_offset, offset: self.offset });
        headers.iter().fold(0, |len, &header| len + self.write_header(header, &mut blocks[len..]))
    }

    fn write_index(&mut self, payload: &[u8], sink: &mut Sink) -> Result<()> {
        let (payload_len, checksum) = (payload.len(), checksum(payload));
        let mut bytes = [0; Record::LONG_HEADER];
        self.write_header(
            Header { kind: Kind::INDEX, plain_len: 0, payload_len, checksum },
            &mut bytes,
        );
        sink.write(&bytes)?;
        sink.write(payload)
    }

    fn write_full_indexes(&mut self, sink: &mut Sink) -> Result<()> {
        while let Some(payload) = self.index.take_full(self.offset) {
            self.write_index(&payload, sink)?;
        }
        Ok(())
    }

    fn end(&mut self, sink: &mut Sink) -> Result<()> {
        self.begin(sink)?;
        let index_start = self.offset;
        if let Some(payload) = self.index.take_top() {
            self.write_index(&payload, sink)?;
        }
        let body = Body::End { file_len: self.offset, index_len: self.offset - index_start };
        let link = self.link.filter(|_| self.blocks > 1);
        let record = Record { body, plain_offset: self.plain_offset, link };
        let mut bytes = [0; Record::LONGEST];
        record.write(&mut bytes);
        sink.write(&bytes[..record.len()])
    }
}

/// One span for a thread to compress.
#[derive(Default)]
struct EncodeJob {
    starts_file: bool,
    input: Vec<u8>,
    input_len: usize,
    matches: Matches,
    headers: Vec<Header>,
    blocks: Vec<u8>,
}

/// Writes one file.
pub struct Compressor {
    settings: Settings,
    framer: Framer,
    base: Option<Base>,
    /// Made at the first span of a file, if there is a base.
    matcher: Option<Matcher>,
    matches: Matches,
    encoder: delta::Encoder,
    headers: Vec<Header>,
}

impl Compressor {
    pub fn new(settings: Settings, base: Option<Base>) -> Self {
        Self {
            settings,
            framer: Framer::default(),
            base,
            matcher: None,
            matches: Matches::default(),
            encoder: delta::Encoder::default(),
            headers: Vec::new(),
        }
    }

    /// Writes the blocks for all of `source`. What is left after whole spans becomes a short span.
    pub fn add(&mut self, threads: usize, source: &mut dyn Source, sink: &mut Sink) -> Result<()> {
        let settings = self.settings;
        let Self { framer, base, matcher, matches, encoder, headers, .. } = self;
        let mut matcher =
            base.as_ref().map(|base| matcher.get_or_insert_with(|| Matcher::new(base)));
        let mut find_matches = |span: &[u8], found: &mut Matches| {
            matcher.as_mut().map_or(Ok(()), |matcher| matcher.find(span, found))
        };
        framer.begin(sink)?;
        let threads = settings.usable_threads(threads);
        let workload = if settings.may_use_lzw() {
            Workload::KitLzwEncode
        } else {
            Workload::KitHuffmanEncode
        };
        loop {
            if threads > 1 && workload.starts_threads(framer.plain_offset, source)? {
                break;
            }
            let span @ [_, ..] = source.peek_up_to(settings.span())? else { return Ok(()) };
            let len = span.len();
            find_matches(span, matches)?;
            sink.fill(span::room(len), |room| {
                let starts_file = framer.link.is_none();
                encoder.encode(settings, span, matches, Destination { room, headers, starts_file });
                Ok(framer.write_headers(headers, room))
            })?;
            source.consume(len);
            framer.write_full_indexes(sink)?;
        }
        let mut starts_file = framer.link.is_none();
        pool::in_order(
            threads,
            JobSize::Large,
            |job: &mut EncodeJob| {
                job.starts_file = std::mem::take(&mut starts_file);
                job.input_len = source.take_into(settings.span(), &mut job.input, 0)?;
                find_matches(&job.input[..job.input_len], &mut job.matches)?;
                Ok(Filled::needs_work_if(job.input_len > 0))
            },
            |encoder: &mut delta::Encoder, job| {
                let room = grown(&mut job.blocks, span::room(job.input_len));
                let output =
                    Destination { room, headers: &mut job.headers, starts_file: job.starts_file };
                encoder.encode(settings, &job.input[..job.input_len], &job.matches, output);
            },
            |job| {
                let len = framer.write_headers(&job.headers, &mut job.blocks);
                sink.write(&job.blocks[..len])?;
                framer.write_full_indexes(sink)
            },
        )
    }

    pub fn end(&mut self, sink: &mut Sink) -> Result<()> {
        self.framer.end(sink)
    }
}

/// Gathers what is pushed into spans for a [`Compressor`].
pub struct Encoder {
    spans: Blocks,
    threads: usize,
    compressor: Compressor,
}

impl Encoder {
    pub fn new(compressor: Compressor, threads: usize) -> Self {
        let threads = compressor.settings.usable_threads(threads);
        Self { spans: Blocks::default(), threads, compressor }
    }

    /// How much input is gathered before it is compressed. Threads are started anew for each batch,
    /// so each needs several spans to be worth starting.
    fn batch_len(&self) -> usize {
        let spans = if self.threads == 1 { 1 } else { 4 * self.threads.min(16) };
        spans * self.compressor.settings.span()
    }
}

impl Encode for Encoder {
    fn push(&mut self, input: &[u8], output: &mut Vec<u8>) -> Result<()> {
        let (mut sink, mut outcome) = (Sink::to_writer(output, u64::MAX), Ok(()));
        self.spans.push(self.batch_len(), input, |batch| {
            if outcome.is_ok() {
                outcome =
                    self.compressor.add(self.threads, &mut SliceSource::new(batch), &mut sink);
            }
        });
        outcome.and(sink.flush())
    }

    fn end_block(&mut self, output: &mut Vec<u8>) -> Result<()> {
        let mut sink = Sink::to_writer(output, u64::MAX);
        self.compressor.add(self.threads, &mut SliceSource::new(self.spans.rest()), &mut sink)?;
        self.spans.clear();
        sink.flush()
    }

    fn finish(&mut self, output: &mut Vec<u8>) -> Result<()> {
        self.end_block(output)?;
        let mut sink = Sink::to_writer(output, u64::MAX);
        self.compressor.end(&mut sink)?;
        sink.flush()
    }

    fn reset(&mut self) {
        self.spans.clear();
        self.compressor.framer = Framer::default();
        self.compressor.matcher = None;
    }
}
