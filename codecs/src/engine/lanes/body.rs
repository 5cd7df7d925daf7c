//! What follows the table: where the lanes start and end, at a cost of four bits each.
//!
//! ```text
//! | pace | rows in the tail | each lane's start | words | what is left of the tail |
//! ```
//!
//! A lane starts with its position and just the bits from there on. It ends with bits to spare, and
//! those hold the start of the *tail*: the block's last bytes. The shortest blocks are all tail.

use super::bits::{self, Reader, Writer};
use super::code::SlotCode;
use super::lane::{Backward, Forward, Lane, Row, SPARE_BITS, WIDTH, WORD_BITS, Word};
use super::rows::{self, Pace};
use super::{LONG_BLOCK, LONGEST_CODE, Malformed, tail};
use crate::base::bits::{BitOrder, Msb};

/// Enough bytes to fill a column's spare bits, even at one bit each, and to make up for its cost.
const WORTH_LANES: usize = 1024;

const TAIL_ROWS_FIELD: u32 = 4;
const POSITION_FIELD: u32 = WORD_BITS.ilog2();
const SPARE_BYTES_PER_COLUMN: usize = WIDTH * SPARE_BITS as usize / 8;
const MOST_START_BYTES: usize = 1 + 2 * WIDTH * (POSITION_FIELD + 2 * WORD_BITS) as usize / 8;
const MOST_TAIL_BYTES: usize = WORTH_LANES * LONGEST_CODE as usize / 8;

/// About how many bytes a block of `len` takes beyond its codes.
pub fn overhead(len: usize) -> usize {
    let with_columns = |columns| 2 + columns * WIDTH * POSITION_FIELD as usize / 8;
    match len {
        ..WORTH_LANES => 0,
        WORTH_LANES..LONG_BLOCK => with_columns(1),
        _ => with_columns(2),
    }
}

/// Returns the length, if it fits.
pub fn encode(code: &SlotCode, input: &[u8], output: &mut [u8]) -> Option<usize> {
    let buffer = &mut [0; MOST_TAIL_BYTES + Writer::SLACK];
    match input.len() {
        ..WORTH_LANES => {
            let len = tail::encode(code, input, buffer);
            output.get_mut(..len)?.copy_from_slice(&buffer[..len]);
            Some(len)
        }
        WORTH_LANES..LONG_BLOCK => encode_lanes::<1>(code, input, output, buffer),
        _ => encode_lanes::<2>(code, input, output, buffer),
    }
}

/// Fills `output`.
pub fn decode(code: &SlotCode, body: &[u8], output: &mut [u8]) -> Result<(), Malformed> {
    match output.len() {
        ..WORTH_LANES => tail::decode(code, body, output),
        WORTH_LANES..LONG_BLOCK => decode_lanes::<1>(code, body, output),
        _ => decode_lanes::<2>(code, body, output),
    }
}

fn encode_lanes<const COLUMNS: usize>(
    code: &SlotCode,
    input: &[u8],
    output: &mut [u8],
    buffer: &mut [u8],
) -> Option<usize> {
    let (row_len, spare_bytes) = (size_of::<Row<COLUMNS>>(), COLUMNS * SPARE_BYTES_PER_COLUMN);
    let (dealt, tail) = input.split_at(tail_start(code, input, row_len, spare_bytes));
    let tail_bytes = tail::encode(code, tail, buffer);
    let (mut spare, mut columns) = (Reader::new(buffer), [[Lane::ending(0); WIDTH]; COLUMNS]);
    columns.as_flattened_mut().fill_with(|| Lane::ending(spare.take(SPARE_BITS)));

    let dealt = dealt.as_chunks().0.as_chunks().0;
    let pace = Pace::fastest::<COLUMNS>(code, dealt);
    let mut words = Backward::new(output.as_chunks_mut().0);
    rows::encode(code, pace, dealt, &mut columns, &mut words)?;
    let words = words.written();

    let mut starts = [0; MOST_START_BYTES + Writer::SLACK];
    let words_at = bits::write_to(&mut starts, |writer| {
        writer.put((pace == Pace::Eager).into(), 1);
        writer.put((tail.len() / row_len) as u64, TAIL_ROWS_FIELD);
        for &Lane { pair, position } in columns.as_flattened() {
            let held = 2 * WORD_BITS - position;
            writer.put(u64::from(position) << held | u64::from(pair), POSITION_FIELD + held);
        }
    });
    let (rest, rest_at) = (&buffer[spare_bytes..tail_bytes], words_at + words.len());
    let output = output.get_mut(..words.end.max(rest_at + rest.len()))?;
    output.copy_within(words, words_at);
    output[..words_at].copy_from_slice(&starts[..words_at]);
    output[rest_at..][..rest.len()].copy_from_slice(rest);
    Some(rest_at + rest.len())
}

/// The start of the last row from which the codes are enough to fill the spare bits.
fn tail_start(code: &SlotCode, input: &[u8], row_len: usize, spare_bytes: usize) -> usize {
    let (mut rows, mut bits) = (input.chunks(row_len), 0);
    while bits < 8 * spare_bytes as u32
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
) -> Result<(), Malformed> {
    let (row_len, spare_bytes) = (size_of::<Row<COLUMNS>>(), COLUMNS * SPARE_BYTES_PER_COLUMN);
    let mut starts = Reader::new(body);
    let pace = if starts.take(1) == 1 { Pace::Eager } else { Pace::Lazy };
    // The field cannot count more rows than the shortest block with lanes has.
    let dealt_rows = output.len() / row_len - starts.take(TAIL_ROWS_FIELD) as usize;
    let (dealt, tail) = output.split_at_mut(row_len * dealt_rows);
    let mut columns = [[Lane::ending(0); WIDTH]; COLUMNS];
    columns.as_flattened_mut().fill_with(|| {
        let bits = starts.peek();
        let position = Msb::front(bits, POSITION_FIELD) as u32;
        let held = 2 * WORD_BITS - position;
        starts.skip(POSITION_FIELD + held);
        Lane { pair: Msb::front(bits << POSITION_FIELD, held) as u32, position }
    });

    let body = starts.align()?;
    let mut words = Forward::new(body.as_chunks().0);
    rows::decode(code, pace, dealt.as_chunks_mut().0.as_chunks_mut().0, &mut columns, &mut words);
    let rest = body.get(size_of::<Word>() * words.taken..).ok_or(Malformed)?;

    let mut buffer = [0; MOST_TAIL_BYTES];
    let spares = columns.as_flattened().iter().map_while(|lane| lane.spare());
    let saved = bits::write_to(&mut buffer, |writer| {
        spares.for_each(|spare| writer.put(spare.into(), SPARE_BITS))
    });
    let tail_bytes = buffer.get_mut(..spare_bytes + rest.len());
    let tail_bytes = tail_bytes.filter(|_| saved == spare_bytes).ok_or(Malformed)?;
    tail_bytes[spare_bytes..].copy_from_slice(rest);
    tail::decode(code, tail_bytes, tail)
}
