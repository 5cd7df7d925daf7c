//! Stanford and Linköping `.huf`: counts as text, then the bits and an end symbol, low bit first.
//!
//! The reader rebuilds the tree from the counts, but the file does not say how ties were broken. Nor
//! does it say whether a line feed after the header is a separator or the first eight bits. Each
//! combination is a *reading*. Where there is more than one, each is tried on the whole payload, and
//! *fits* if it ends with the end symbol and gives each byte as often as the header says.

use super::single_stream::{Counted, check_counts, describe, expect_end, payload_bound};
use crate::base::bits::Lsb;
use crate::base::error::{Error, Field, Result};
use crate::base::options::Ties;
use crate::base::report::{Context, Detail, Warning};
use crate::driver::huffman_stream::{Ending, Payload};
use crate::driver::replay::Replay;
use crate::driver::sink::Sink;
use crate::driver::source::Source;
use crate::driver::stream::{Decode, Demand};
use crate::driver::text::excerpt;
use crate::engine::histogram::Histogram;
use crate::engine::huffman::{
    ByteTally, Codebook, Counts, FirstTaken, Stop, Symbol, Tree, build_tree, byte_counts,
};

/// More than twice the length of 257 entries with the largest counts.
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

pub fn bound(len: usize) -> usize {
    let entry = "255:, ".len() + len.checked_ilog10().unwrap_or(0) as usize + 1;
    payload_bound(len).saturating_add(len.min(256) * entry + "{256:1}".len())
}

pub struct HufDecoder {
    ties: Option<Ties>,
    /// One for each tie rule that gives different codes. Empty until the header is read.
    readings: Vec<Reading>,
    /// The payload, if it has to be read more than once.
    replay: Option<Replay>,
    /// Set once a reading has been chosen.
    payload: Option<Payload<Lsb, ByteTally>>,
}

impl HufDecoder {
    pub fn new(ties: Option<Ties>) -> Self {
        Self { ties, readings: Vec::new(), replay: None, payload: None }
    }

    fn read_header(&mut self, source: &mut dyn Source, context: &Context) -> Result<()> {
        // An entry's error quotes it, so the header is parsed only once all of it has arrived.
        let counts = match source.take_whole(read_complete_header) {
            Err(Error::Truncated { .. }) => read_header(source),
            counts => counts,
        }?;
        let [usual, rare] = Ties::TRIED_IN_TURN;
        let rules = self.ties.map_or_else(|| [usual, rare].concat(), |named| vec![named]);
        for ties in rules {
            // A trial reads past the end, so it is not started just for the rare rules if the caller
            // wants what follows.
            let may_try =
                !context.stops_at_end_mark || self.readings.len() != 1 || usual.contains(&ties);
            let reading = Reading::new(&counts, ties, source.offset());
            let codebook = reading.tree.codebook();
            if may_try && self.readings.iter().all(|other| other.tree.codebook() != codebook) {
                self.readings.push(reading);
            }
        }
        Error::check_limit(self.readings[0].expected.total(), context.options.max_output)
    }

    /// Reduces `readings` to the one to use, and moves the input to that reading's first bit.
    fn choose(&mut self, source: &mut dyn Source, context: &mut Context) -> Result<()> {
        if self.replay.is_none() && self.readings.len() == 1 && !source.peek(1)?.starts_with(b"\n")
        {
            return Ok(());
        }
        let replay = self.replay.get_or_insert_with(|| Replay::new(source));
        // Two extra bytes: one for a line feed, and one to show whether anything follows the payload.
        let len = self.readings[0].bits.div_ceil(8);
        replay.first_pass(source, len + 2, |_| {})?;

        let may_skip = replay.len() > len && replay.rewound(source)?.peek(1)?.starts_with(b"\n");
        let mut fitting = Vec::new();
        'search: for rules in Ties::TRIED_IN_TURN {
            for skipped in (0..=usize::from(may_skip)).rev() {
                for reading in self.readings.iter().filter(|it| rules.contains(&it.ties)) {
                    let reading = reading.skipping(skipped);
                    fitting.extend(reading.fingerprint(replay, source)?.map(|crc| (reading, crc)));
                }
                if !fitting.is_empty() {
                    break 'search;
                }
            }
        }
        if fitting.iter().any(|(_, crc)| *crc != fitting[0].1) {
            context.warn(Warning::AmbiguousTies)?;
        }
        // If none fits, the default reading is the one whose error is reported.
        let chosen = fitting.first().map_or(&self.readings[0], |(first, _)| first).clone();
        chosen.seek(replay, source)?;
        self.readings = vec![chosen];
        Ok(())
    }
}

impl Decode for HufDecoder {
    fn advance(
        &mut self,
        source: &mut dyn Source,
        demand: Demand,
        context: &mut Context,
    ) -> Result<bool> {
        let Some(payload) = &mut self.payload else {
            if self.readings.is_empty() {
                if source.at_end()? {
                    return Ok(false);
                }
                self.read_header(source, context)?;
            }
            self.choose(source, context)?;
            // A replay has consumed what follows the end, so that cannot be left for the caller.
            context.stops_at_end_mark &= self.replay.is_none();
            let reading = &self.readings[0];
            describe(&reading.tree, context);
            context.note(Detail::Ties(reading.ties));
            context.report.bits = Some(reading.bits);
            self.payload = Some(reading.payload());
            return Ok(true);
        };
        let source = match &mut self.replay {
            Some(replay) => replay.input(source),
            None => source,
        };
        let Some(ending) = payload.advance(source, demand)? else { return Ok(true) };
        self.readings[0].check(ending, payload, source)?;
        expect_end(source, context).map(|()| false)
    }

    fn decoded(&self) -> &[u8] {
        self.payload.as_ref().map_or(&[], Payload::decoded)
    }
}

/// One way to read a payload: under one tie rule, and from one offset.
#[derive(Clone)]
struct Reading {
    ties: Ties,
    tree: Tree,
    expected: Histogram,
    offset: u64,
    bits: u64,
}

impl Reading {
    fn new(counts: &Counts, ties: Ties, offset: u64) -> Self {
        let tree = tree(counts, ties);
        let count = |byte| counts.get(&Symbol::Byte(byte as u8)).copied().unwrap_or(0);
        let expected = Histogram(std::array::from_fn(count));
        let bits = tree.codebook().cost(&expected);
        Self { ties, tree, expected, offset, bits }
    }

    fn skipping(&self, count: usize) -> Self {
        Self { offset: self.offset + count as u64, ..self.clone() }
    }

    fn payload(&self) -> Payload<Lsb, ByteTally> {
        Payload::new(self.tree.clone(), self.offset, self.bits)
    }

    fn seek<'a>(
        &self,
        replay: &'a mut Replay,
        source: &'a mut dyn Source,
    ) -> Result<&'a mut dyn Source> {
        let source = replay.rewound(source)?;
        let skipped = (self.offset - source.offset()) as usize;
        source.peek_exact(skipped)?;
        source.consume(skipped);
        Ok(source)
    }

    /// The CRC of the output, or `None` if the payload does not fit this reading.
    fn fingerprint(&self, replay: &mut Replay, source: &mut dyn Source) -> Result<Option<u32>> {
        let (source, mut payload, mut checksum) = (self.seek(replay, source)?, self.payload(), 0);
        let ending = loop {
            match payload.advance(source, Demand::Bytes(usize::MAX))? {
                Some(ending) => break ending,
                None => checksum = crc32c::crc32c_append(checksum, payload.decoded()),
            }
        };
        Ok(self.check(ending, &payload, source).ok().map(|()| checksum))
    }

    /// Fails unless the payload, which has ended, fits this reading.
    fn check(
        &self,
        ending: Ending,
        payload: &Payload<Lsb, ByteTally>,
        source: &dyn Source,
    ) -> Result<()> {
        let found = payload.reader.histogram();
        check_counts(&found, &self.expected, u64::gt)?;
        match ending.stop {
            Stop::EndSymbol => check_counts(&found, &self.expected, u64::ne),
            _ if source.offset() < self.offset + self.bits.div_ceil(8) => {
                Err(Error::Truncated { offset: source.offset() })
            }
            _ => Err(ending.mismatch()),
        }
    }
}

fn read_complete_header(source: &mut dyn Source) -> Result<Counts> {
    let head = source.peek_up_to(LONGEST_HEADER)?;
    if head.len() < LONGEST_HEADER && !head.contains(&b'}') {
        return Err(Error::Truncated { offset: head.len() as u64 });
    }
    read_header(source)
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
    let closing_brace = head.iter().position(|&byte| byte == b'}');
    let end = closing_brace.unwrap_or(head.len());
    let mut counts = Counts::new();
    let mut start = usize::from(head[0] == b'{');
    // One program writes a raw line feed for the end symbol. If there is a key 256 too, it is not that.
    let mut raw_line_feed = None;
    for entry in head[start..end].split(|&byte| byte == b',') {
        let offset = start as u64;
        start += entry.len() + 1;
        let is_last = start > end;
        if is_last && closing_brace.is_none() && could_start_an_entry(entry) {
            return Err(match head.len() {
                LONGEST_HEADER => Error::invalid(0, Field::HeaderLength, LONGEST_HEADER as u64),
                len => Error::Truncated { offset: len as u64 },
            });
        } else if is_last && entry.trim_ascii().is_empty() {
            break;
        }
        let bad_entry = |text: &[u8]| Error::HeaderEntry {
            offset,
            text: excerpt(&String::from_utf8_lossy(text)),
        };
        let parsed = parse_entry(entry).filter(|_| !is_last || closing_brace.is_some());
        let (key, count) = parsed.ok_or_else(|| bad_entry(entry.trim_ascii()))?;
        if key == 256 {
            raw_line_feed.take().map_or(Ok(()), Err)?;
            let is_raw = entry.trim_ascii_start().starts_with(b":");
            raw_line_feed = is_raw.then(|| bad_entry(&[b"\n", entry.trim_ascii()].concat()));
        }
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

/// Whether more text could make `entry` a key and a count.
fn could_start_an_entry(entry: &[u8]) -> bool {
    let is_number =
        |part: &[u8]| part.trim_ascii().iter().all(|b| b.is_ascii_digit() || *b == b'-');
    entry.splitn(2, |&byte| byte == b':').all(is_number)
}

fn parse_entry(entry: &[u8]) -> Option<(i16, u64)> {
    let colon = entry.iter().position(|&byte| byte == b':')?;
    let count = str::from_utf8(entry[colon + 1..].trim_ascii()).ok()?.parse().ok()?;
    Some((parse_key(&entry[..colon])?, count))
}

fn parse_key(text: &[u8]) -> Option<i16> {
    match text.trim_ascii() {
        [] => text.ends_with(b"\n").then_some(256),
        digits => {
            str::from_utf8(digits).ok()?.parse().ok().filter(|key| (-128..=256).contains(key))
        }
    }
}
