//! The body of a payload, which is everything after the code table.
//!
//! ```text
//! | pace | rows in the tail | each lane's position and first bits | words | rest of the tail |
//! ```
//!
//! The block's last bytes, its *tail*, are not spread over lanes, but coded as one plain bit string.
//! Each lane still holds 17 *leftover* bits after its last code, and together those store the start
//! of that string. So a lane wastes no bits at either end, and costs only the four bits that give its
//! starting position. A block under 1 KiB has no lanes: all of it is tail.

use super::bits::{self, Reader, Writer};
use super::code::SlotCode;
use super::lane::{LEFTOVER_BITS, Lane, Row, WIDTH, WORD_BITS, Word, WordReader, WordWriter};
use super::pace::Pace;
use super::{Malformed, SHORTEST_WITH_64_LANES, SHORTEST_WITH_LANES, Upcoming, rows, tail};
use crate::base::bits::{BitOrder, Msb};

/// The width in bits of a lane's position.
const POSITION_FIELD: u32 = WORD_BITS.ilog2();
const LEFTOVER_BYTES_PER_COLUMN: usize = WIDTH * LEFTOVER_BITS as usize / 8;
const MOST_START_BYTES: usize = 1 + 2 * WIDTH * (POSITION_FIELD + 2 * WORD_BITS) as usize / 8;

/// About how many bytes a block of `len` takes beyond its codes.
pub fn overhead(len: usize) -> usize {
    let with_columns = |columns| 2 + columns * WIDTH * POSITION_FIELD as usize / 8;
    match len {
        ..SHORTEST_WITH_LANES => 0,
        SHORTEST_WITH_LANES..SHORTEST_WITH_64_LANES => with_columns(1),
        _ => with_columns(2),
    }
}

/// Returns the body's length, or `None` if it does not fit in `output`.
pub fn encode(
    code: &SlotCode,
    input: &[u8],
    output: &mut [u8],
    upcoming: Upcoming,
) -> Option<usize> {
    let buffer = &mut [0; tail::MOST_BYTES + Writer::SLACK];
    match input.len() {
        ..SHORTEST_WITH_LANES => {
            let len = tail::encode(code, input, buffer);
            output.get_mut(..len)?.copy_from_slice(&buffer[..len]);
            Some(len)
        }
        SHORTEST_WITH_LANES..SHORTEST_WITH_64_LANES => {
            encode_lanes::<1>(code, input, output, buffer, upcoming)
        }
        _ => encode_lanes::<2>(code, input, output, buffer, upcoming),
    }
}

/// Decodes `body` into `output`, which must have exactly the plain length.
pub fn decode(
    code: &SlotCode,
    body: &[u8],
    output: &mut [u8],
    upcoming: Upcoming,
) -> Result<(), Malformed> {
    match output.len() {
        ..SHORTEST_WITH_LANES => tail::decode(code, body, output),
        SHORTEST_WITH_LANES..SHORTEST_WITH_64_LANES => {
            decode_lanes::<1>(code, body, output, upcoming)
        }
        _ => decode_lanes::<2>(code, body, output, upcoming),
    }
}

fn encode_lanes<const COLUMNS: usize>(
    code: &SlotCode,
    input: &[u8],
    output: &mut [u8],
    buffer: &mut [u8],
    upcoming: Upcoming,
) -> Option<usize> {
    let (row_len, leftover_bytes) =
        (size_of::<Row<COLUMNS>>(), COLUMNS * LEFTOVER_BYTES_PER_COLUMN);
    let (in_rows, tail) = input.split_at(tail_start(code, input, row_len, leftover_bytes));
    // Encoding runs backwards, so the tail comes first. Its first bits go into the lanes.
    let tail_bytes = tail::encode(code, tail, buffer);
    let (mut leftover, mut columns) = (Reader::new(buffer), [[Lane::ending(0); WIDTH]; COLUMNS]);
    columns.as_flattened_mut().fill_with(|| Lane::ending(leftover.take(LEFTOVER_BITS)));

    let in_rows = in_rows.as_chunks().0.as_chunks().0;
    let pace = Pace::fastest::<COLUMNS>(code, in_rows);
    let mut words = WordWriter { upcoming, ..WordWriter::new(output.as_chunks_mut().0) };
    rows::encode(code, pace, in_rows, &mut columns, &mut words)?;
    let words = words.written();

    let mut starts = [0; MOST_START_BYTES + Writer::SLACK];
    let words_at = bits::write_to(&mut starts, |writer| {
        writer.put((pace == Pace::Eager).into(), 1);
        writer.put((tail.len() / row_len) as u64, tail::ROWS_FIELD);
        for &Lane { pair, position } in columns.as_flattened() {
            let held = 2 * WORD_BITS - position;
            writer.put(u64::from(position) << held | u64::from(pair), POSITION_FIELD + held);
        }
    });
    // The words were written at the end of `output`. Move them down to follow the starts.
    let (rest, rest_at) = (&buffer[leftover_bytes..tail_bytes], words_at + words.len());
    let output = output.get_mut(..words.end.max(rest_at + rest.len()))?;
    output.copy_within(words, words_at);
    output[..words_at].copy_from_slice(&starts[..words_at]);
    output[rest_at..][..rest.len()].copy_from_slice(rest);
    Some(rest_at + rest.len())
}

/// Where the tail starts: at the last row boundary that leaves enough codes to fill the leftover bits.
fn tail_start(code: &SlotCode, input: &[u8], row_len: usize, leftover_bytes: usize) -> usize {
    let (mut rows, mut bits) = (input.chunks(row_len), 0);
    while bits < 8 * leftover_bytes as u32
        && let Some(row) = rows.next_back()
    {
        bits += row.iter().map(|&byte| code.of(byte).1).sum::<u32>();
    }
    row_len * rows.len()
}

fn decode_lanes<const COLUMNS: usize>(
    code: &SlotCode,
    body: &[u8],
    output: &mut [u8],
    upcoming: Upcoming,
) -> Result<(), Malformed> {
    let (row_len, leftover_bytes) =
        (size_of::<Row<COLUMNS>>(), COLUMNS * LEFTOVER_BYTES_PER_COLUMN);
    let mut starts = Reader::new(body);
    let pace = if starts.take(1) == 1 { Pace::Eager } else { Pace::Lazy };
    // This cannot underflow: the field is at most 15, and a block with lanes has 16 rows or more.
    let row_count = output.len() / row_len - starts.take(tail::ROWS_FIELD) as usize;
    let (in_rows, tail) = output.split_at_mut(row_len * row_count);
    let mut columns = [[Lane::ending(0); WIDTH]; COLUMNS];
    columns.as_flattened_mut().fill_with(|| {
        let bits = starts.peek();
        let position = Msb::front(bits, POSITION_FIELD) as u32;
        let held = 2 * WORD_BITS - position;
        starts.skip(POSITION_FIELD + held);
        Lane { pair: Msb::front(bits << POSITION_FIELD, held) as u32, position }
    });

    let body = starts.align()?;
    let mut words = WordReader { upcoming, ..WordReader::new(body.as_chunks().0) };
    rows::decode(code, pace, in_rows.as_chunks_mut().0.as_chunks_mut().0, &mut columns, &mut words);
    let rest = body.get(size_of::<Word>() * words.taken..).ok_or(Malformed)?;

    // Join the leftover bits and the rest of the body. A lane that ended wrongly makes `saved` short.
    let mut buffer = [0; tail::MOST_BYTES];
    let leftovers = columns.as_flattened().iter().map_while(|lane| lane.leftover());
    let saved = bits::write_to(&mut buffer, |writer| {
        leftovers.for_each(|leftover| writer.put(leftover.into(), LEFTOVER_BITS))
    });
    let tail_bytes = buffer.get_mut(..leftover_bytes + rest.len());
    let tail_bytes = tail_bytes.filter(|_| saved == leftover_bytes).ok_or(Malformed)?;
    tail_bytes[leftover_bytes..].copy_from_slice(rest);
    tail::decode(code, tail_bytes, tail)
}
