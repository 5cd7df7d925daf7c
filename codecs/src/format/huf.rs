//! Stanford and Linköping `.huf`: counts as text, then the bits and an end symbol, low bit first.
//!
//! The reader rebuilds the tree from the counts, and the file does not say how ties were broken.

use super::single_stream::{Counted, describe, expect_end};
use crate::base::bits::Lsb;
use crate::base::error::{Error, Field, Result};
use crate::base::options::Ties;
use crate::base::report::{Context, Detail, Warning};
use crate::driver::replay::Replay;
use crate::driver::sink::Sink;
use crate::driver::source::Source;
use crate::driver::text::excerpt;
use crate::engine::histogram::Histogram;
use crate::engine::huffman::{
    ByteTally, Codebook, Counts, Decoder, FirstTaken, Stop, Symbol, Tree, build_tree, byte_counts,
};

/// Over twice what 257 entries with the largest counts need.
const LONGEST_HEADER: usize = 16 << 10;
/// Keeps the sum of the counts, and of their bits, within 64 bits.
const LARGEST_COUNT: u64 = 1 << 48;

/// Whether `head` starts with `key:` and a digit, perhaps after a brace and spaces.
pub fn matches(head: &[u8]) -> bool {
    let entries = head.strip_prefix(b"{").unwrap_or(head);
    let Some(colon) = entries.iter().position(|&byte| byte == b':') else { return false };
    let count = entries[colon + 1..].trim_ascii_start();
    let digits = count.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let ends_well = matches!(count.get(digits), Some(b',' | b'}'));
    parse_key(&entries[..colon]).is_some() && (head[0] == b'{' || digits > 0 && ends_well)
}

fn counts_with_end(histogram: &Histogram) -> Counts {
    let mut counts = byte_counts(histogram);
    counts.insert(Symbol::End, 1);
    counts
}

fn tree(counts: &Counts, ties: Ties) -> Tree {
    build_tree(counts, ties, FirstTaken::Left)
}

pub fn codebook(histogram: &Histogram, ties: Option<Ties>) -> Codebook {
    tree(&counts_with_end(histogram), ties.unwrap_or(Ties::Fifo)).codebook()
}

pub fn compress(
    ties: Option<Ties>,
    source: &mut dyn Source,
    sink: &mut Sink,
    context: &mut Context,
) -> Result<()> {
    let input = Counted::read(source, u64::MAX)?;
    let entry = |(symbol, count): (Symbol, u64)| format!("{}:{count}", symbol.number());
    let entries: Vec<_> = counts_with_end(&input.histogram).into_iter().map(entry).collect();
    sink.write(format!("{{{}}}", entries.join(", ")).as_bytes())?;
    let codebook = codebook(&input.histogram, ties);
    input.encode::<Lsb>(&codebook, sink, context)
}

pub fn decompress(
    ties: Option<Ties>,
    source: &mut dyn Source,
    sink: &mut Sink,
    context: &mut Context,
) -> Result<()> {
    if source.at_end()? {
        return Ok(());
    }
    let counts = read_header(source)?;
    let first = Reading::new(&counts, ties.unwrap_or(Ties::Fifo));
    let second = ties.is_none().then(|| Reading::new(&counts, Ties::Heap));
    let second = second.filter(|second| second.tree.codebook() != first.tree.codebook());
    sink.admit(first.expected.total())?;

    let starts_with_line_feed = source.peek(1)?.starts_with(b"\n");
    if second.is_none() && !starts_with_line_feed {
        return first.deliver(source, sink, context);
    }
    // Enough to hold a line feed, the payload, and a sign of anything after it.
    let payload = first.bits.div_ceil(8);
    let mut replay = Replay::first_pass(source, payload + 2, |_| Ok(()))?;
    // A line feed may be a separator or the payload's first byte. The counts tell which.
    let mut separator = 0;
    if starts_with_line_feed && replay.len() > payload {
        for reading in [&first].into_iter().chain(&second) {
            separator |= usize::from(reading.fingerprint(past(1, &mut replay)?)?.is_some());
        }
    }
    let mut fingerprint = |reading: &Reading| reading.fingerprint(past(separator, &mut replay)?);
    let mut chosen = &first;
    if let Some(second) = &second
        && let Some(theirs) = fingerprint(second)?
    {
        match fingerprint(&first)? {
            None => chosen = second,
            Some(ours) if ours != theirs => context.warn(Warning::AmbiguousTies)?,
            Some(_) => {}
        }
    }
    chosen.deliver(past(separator, &mut replay)?, sink, context)
}

fn past<'a>(skipped: usize, replay: &'a mut Replay) -> Result<&'a mut dyn Source> {
    let source = replay.rewound()?;
    source.peek_exact(skipped)?;
    source.consume(skipped);
    Ok(source)
}

/// A header's counts under one tie rule.
struct Reading {
    ties: Ties,
    tree: Tree,
    expected: Histogram,
    bits: u64,
}

impl Reading {
    fn new(counts: &Counts, ties: Ties) -> Self {
        let tree = tree(counts, ties);
        let count = |byte| counts.get(&Symbol::Byte(byte as u8)).copied().unwrap_or(0);
        let expected = Histogram(std::array::from_fn(count));
        let bits = tree.codebook().cost(&expected);
        Self { ties, tree, expected, bits }
    }

    fn deliver(
        &self,
        source: &mut dyn Source,
        sink: &mut Sink,
        context: &mut Context,
    ) -> Result<()> {
        self.decode(source, |bytes| sink.write(bytes))?;
        describe(&self.tree, context);
        context.note(Detail::Ties(self.ties));
        context.report.bits = Some(self.bits);
        expect_end(source, context)
    }

    /// A checksum of the output, or `None` if the payload does not fit this reading.
    fn fingerprint(&self, source: &mut dyn Source) -> Result<Option<u32>> {
        let mut checksum = 0;
        let outcome = self.decode(source, |bytes| {
            checksum = crc32c::crc32c_append(checksum, bytes);
            Ok(())
        });
        match outcome {
            Err(failure @ Error::Read(_)) => Err(failure),
            outcome => Ok(outcome.ok().map(|()| checksum)),
        }
    }

    fn decode(
        &self,
        source: &mut dyn Source,
        deliver: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let payload_end = source.offset() + self.bits.div_ceil(8);
        let mut decoder = Decoder::<Lsb, ByteTally>::new(&self.tree);
        let ending = decoder.decode(source, self.bits, deliver)?;
        let found = decoder.tally.histogram();
        self.compare(&found, u64::gt)?;
        match ending.stop {
            Stop::EndSymbol => self.compare(&found, u64::ne),
            _ if source.offset() < payload_end => Err(Error::Truncated { offset: source.offset() }),
            _ => Err(ending.mismatch()),
        }
    }

    fn compare(&self, found: &Histogram, is_wrong: impl Fn(&u64, &u64) -> bool) -> Result<()> {
        for ((byte, found), expected) in (0..=u8::MAX).zip(&found.0).zip(&self.expected.0) {
            if is_wrong(found, expected) {
                return Err(Error::CountMismatch { byte, expected: *expected, found: *found });
            }
        }
        Ok(())
    }
}

pub fn read_header(source: &mut dyn Source) -> Result<Counts> {
    let counts = read_counts(source)?;
    match counts.get(&Symbol::End).copied().unwrap_or(0) {
        1 => Ok(counts),
        count => Err(Error::invalid(source.offset() - 1, Field::EndCount, count)),
    }
}

/// Students write this header themselves, so the opening brace, the spaces and a last comma vary.
pub fn read_counts(source: &mut dyn Source) -> Result<Counts> {
    let head = source.peek_up_to(LONGEST_HEADER)?;
    if !matches!(head, [b'{' | b'-' | b'0'..=b'9', ..]) {
        return Err(Error::WrongMagic);
    }
    let Some(end) = head.iter().position(|&byte| byte == b'}') else {
        return Err(match head.len() {
            LONGEST_HEADER => Error::invalid(0, Field::HeaderLength, LONGEST_HEADER as u64),
            len => Error::Truncated { offset: len as u64 },
        });
    };
    let mut counts = Counts::new();
    let mut start = usize::from(head[0] == b'{');
    for entry in head[start..end].split(|&byte| byte == b',') {
        let offset = start as u64;
        start += entry.len() + 1;
        if start > end && entry.trim_ascii().is_empty() {
            break;
        }
        let (key, count) = parse_entry(entry).ok_or_else(|| Error::HeaderEntry {
            offset,
            text: excerpt(&String::from_utf8_lossy(entry.trim_ascii())),
        })?;
        // Programs that count with a signed `char` write bytes over 127 as negative keys.
        let symbol = if key == 256 { Symbol::End } else { Symbol::Byte(key as u8) };
        if count > LARGEST_COUNT {
            return Err(Error::invalid(offset, Field::Count, count));
        } else if counts.insert(symbol, count).is_some() {
            return Err(Error::RepeatedKey { offset, key });
        }
    }
    source.consume(end + 1);
    Ok(counts)
}

fn parse_entry(entry: &[u8]) -> Option<(i16, u64)> {
    let colon = entry.iter().position(|&byte| byte == b':')?;
    let count = str::from_utf8(entry[colon + 1..].trim_ascii()).ok()?.parse().ok()?;
    Some((parse_key(&entry[..colon])?, count))
}

fn parse_key(text: &[u8]) -> Option<i16> {
    match text.trim_ascii() {
        // One program writes a raw line feed for the end symbol.
        [] => text.ends_with(b"\n").then_some(256),
        digits => {
            str::from_utf8(digits).ok()?.parse().ok().filter(|key| (-128..=256).contains(key))
        }
    }
}
