//! Writing `.kit`: the input is cut into spans, and each span becomes one or more blocks.

use super::header::{FILE_HEADER, Header, first_checksum};
use super::plain_block::{Choice, is_run};
use super::{Method, lzw_block};
use crate::base::buffer::{Blocks, grown};
use crate::base::error::Result;
use crate::base::options::{Effort, Options};
use crate::base::report::BlockKind;
use crate::driver::pool::{self, Filled};
use crate::driver::sink::Sink;
use crate::driver::source::Source;
use crate::driver::stream::Encode;

/// The plain bytes in a stored, run or Huffman block.
const PLAIN_BLOCK: usize = 128 << 10;
/// To judge whether LZW is worth trying, it is run on this much from each plain block of a span.
const SAMPLE: usize = 8 << 10;

#[derive(Clone, Copy)]
struct Settings {
    method: Method,
    effort: Effort,
}

impl Settings {
    /// The input for one job, which is also the most in one LZW block.
    fn span(self) -> usize {
        match (self.method, self.effort) {
            (Method::Huffman, _) => PLAIN_BLOCK,
            (_, Effort::Best) => 4 << 20,
            _ => 1 << 20,
        }
    }
}

/// No span's blocks take more.
fn bound(len: usize) -> usize {
    len + len.div_ceil(PLAIN_BLOCK) * Header::LEN
}

/// What one thread needs to turn spans into blocks.
#[derive(Default)]
struct Tools {
    lzw: Option<lzw_block::Encoder>,
    sample: Vec<u8>,
}

impl Tools {
    /// Writes the blocks for `span`, without their checksums, and returns their length.
    fn encode(&mut self, settings: Settings, span: &[u8], output: &mut [u8]) -> usize {
        if span.is_empty() {
            return 0;
        }
        let choose = |block| match settings.method {
            Method::Lzw if is_run(block) => Choice::Run,
            Method::Lzw => Choice::Stored,
            _ => Choice::new(block, settings.effort),
        };
        let blocks: Vec<_> = span.chunks(PLAIN_BLOCK).map(|block| (block, choose(block))).collect();
        let plain_size =
            blocks.iter().map(|(block, choice)| Header::LEN + choice.size(block)).sum();
        if let Some(payload) = self.try_lzw(settings, span, plain_size) {
            output[Header::LEN..][..payload.len()].copy_from_slice(payload);
            return write_header(BlockKind::Lzw, span.len(), payload.len(), output);
        }
        let mut len = 0;
        for (block, choice) in blocks {
            let (kind, stored) = choice.write(block, &mut output[len + Header::LEN..]);
            len += write_header(kind, block.len(), stored, &mut output[len..]);
        }
        len
    }

    /// The LZW payload, if it is likely to beat `plain_size` and then does.
    fn try_lzw(&mut self, settings: Settings, span: &[u8], plain_size: usize) -> Option<&[u8]> {
        if settings.method == Method::Huffman || is_run(span) {
            return None;
        }
        let lzw = self.lzw.get_or_insert_with(|| lzw_block::Encoder::new(settings.effort));
        if settings.method == Method::Auto
            && settings.effort != Effort::Best
            && span.len() > PLAIN_BLOCK
        {
            self.sample.clear();
            for block in span.chunks(PLAIN_BLOCK) {
                self.sample.extend_from_slice(&block[..block.len().min(SAMPLE)]);
            }
            // LZW does worse on a sample than on the whole, so it is allowed to lose by an eighth.
            let plain = Choice::new(&self.sample, settings.effort).size(&self.sample);
            if lzw.encode(&self.sample).len() > (plain + plain / 8).min(self.sample.len()) {
                return None;
            }
        }
        Some(lzw.encode(span))
            .filter(|payload| Header::LEN + payload.len() < plain_size.min(span.len()))
    }
}

/// Returns the length of the whole block.
fn write_header(kind: BlockKind, plain_len: usize, stored_len: usize, output: &mut [u8]) -> usize {
    output[..Header::LEN].copy_from_slice(&Header::block(kind, plain_len, stored_len).to_bytes());
    Header::LEN + stored_len
}

/// The part that must be done in order: the checksums and the total.
struct Chain {
    checksum: u32,
    total: u64,
}

impl Chain {
    fn new() -> Self {
        Self { checksum: first_checksum(), total: 0 }
    }

    fn seal(&mut self, mut blocks: &mut [u8]) {
        while let Some((bytes, rest)) = blocks.split_first_chunk_mut() {
            let mut header = Header::parse(bytes);
            let (payload, rest) = rest.split_at_mut(header.stored_len());
            header.checksum = header.checksum_after(self.checksum, payload);
            *bytes = header.to_bytes();
            self.checksum = header.checksum;
            self.total += header.plain_len() as u64;
            blocks = rest;
        }
    }

    fn end_mark(&self) -> [u8; Header::LEN] {
        let mut header = Header::end_mark(self.total);
        header.checksum = header.checksum_after(self.checksum, &[]);
        header.to_bytes()
    }
}

#[derive(Default)]
struct Job {
    input: Vec<u8>,
    input_len: usize,
    output: Vec<u8>,
    output_len: usize,
}

pub fn compress(
    method: Method,
    options: Options,
    source: &mut dyn Source,
    sink: &mut Sink,
) -> Result<()> {
    let settings = Settings { method, effort: options.effort };
    let mut chain = Chain::new();
    sink.write(&FILE_HEADER)?;
    // The planner's tables and long spans would take too much memory on several threads.
    if options.threads == 1 || options.effort == Effort::Best && method != Method::Huffman {
        let mut tools = Tools::default();
        while let span @ [_, ..] = source.peek_up_to(settings.span())? {
            let len = span.len();
            sink.fill(bound(len), |room| {
                let written = tools.encode(settings, span, room);
                chain.seal(&mut room[..written]);
                Ok(written)
            })?;
            source.consume(len);
        }
    } else {
        pool::in_order(
            options.threads,
            |job: &mut Job| {
                job.input_len = source.take_into(settings.span(), &mut job.input, 0)?;
                Ok(Filled::for_work_if(job.input_len > 0))
            },
            |tools: &mut Tools, job| {
                let room = grown(&mut job.output, bound(job.input_len));
                job.output_len = tools.encode(settings, &job.input[..job.input_len], room);
            },
            |job| {
                chain.seal(&mut job.output[..job.output_len]);
                sink.write(&job.output[..job.output_len])
            },
        )?;
    }
    sink.write(&chain.end_mark())
}

pub struct Encoder {
    spans: Blocks,
    writer: SpanWriter,
}

struct SpanWriter {
    settings: Settings,
    tools: Tools,
    /// `None` until the file header is written.
    chain: Option<Chain>,
}

impl Encoder {
    pub fn new(method: Method, effort: Effort) -> Self {
        let writer = SpanWriter {
            settings: Settings { method, effort },
            tools: Tools::default(),
            chain: None,
        };
        Self { spans: Blocks::default(), writer }
    }
}

impl SpanWriter {
    fn write(&mut self, span: &[u8], output: &mut Vec<u8>) -> &Chain {
        let chain = self.chain.get_or_insert_with(|| {
            output.extend(FILE_HEADER);
            Chain::new()
        });
        let start = output.len();
        output.resize(start + bound(span.len()), 0);
        let len = self.tools.encode(self.settings, span, &mut output[start..]);
        output.truncate(start + len);
        chain.seal(&mut output[start..]);
        chain
    }
}

impl Encode for Encoder {
    fn push(&mut self, input: &[u8], output: &mut Vec<u8>) -> Result<()> {
        self.spans.push(self.writer.settings.span(), input, |span| {
            self.writer.write(span, output);
        });
        Ok(())
    }

    fn finish(&mut self, output: &mut Vec<u8>) -> Result<()> {
        let end_mark = self.writer.write(self.spans.rest(), output).end_mark();
        output.extend(end_mark);
        Ok(())
    }

    fn reset(&mut self) {
        self.spans.clear();
        self.writer.chain = None;
    }
}
