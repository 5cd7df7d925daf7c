//! The Huffman block: a prefix code laid out for vector decoding.
//!
//! A single Huffman stream is slow to decode, because each code's length must be known before the
//! next code can be found. So a block spreads its bytes over 32 or 64 independent bit streams,
//! called *lanes*, and a vector decoder advances 32 of them (a *column*) with each instruction. A
//! *row* is two consecutive bytes from every lane.
//!
//! The lanes are cut into 16-bit *words*, and all the words are stored in one sequence, in the
//! order in which the decoder needs them. Lanes therefore refill from a single pointer, and no
//! gather instruction is needed.
//!
//! The first six bits of a code, its *slot*, determine its length. That keeps the decoding tables
//! small enough to look up with byte shuffles. `docs/huffman-block.md` has the exact format and a
//! worked example.
//!
//! | Part of the work | Where |
//! |---|---|
//! | Stored, run or Huffman | `choice` |
//! | From bytes to a code | `sample`, `lengths`, `code`; `table` stores the code |
//! | How lanes start and end | `body`, `tail`; `v1` for version 1 |
//! | The rows in between | `rows` picks `avx512`, `vector` (AVX2, NEON) or `portable` |

/// `each!(i < N => f(i))` is `[f(0), ..., f(N - 1)]`. It is used instead of `array::from_fn`, whose
/// closure may be compiled separately, without the caller's instruction set.
#[allow(unused_macros, reason = "some targets have no vector path")]
macro_rules! each {
    ($index:ident < $count:expr => $value:expr) => {{
        let $index = 0;
        let mut values = [$value; $count];
        for $index in 1..$count {
            values[$index] = $value;
        }
        values
    }};
}

mod alphabet;
#[cfg(any(avx512, test, fuzzing))]
mod avx512;
mod bits;
mod body;
mod choice;
mod code;
#[allow(dead_code, reason = "some targets have no vector path")]
mod folded;
mod lane;
mod lengths;
mod pace;
mod portable;
#[cfg(test)]
mod reference;
mod rows;
mod sample;
mod table;
mod tail;
#[cfg(test)]
mod tests;
mod upcoming;
mod v1;
#[cfg(any(
    target_arch = "x86_64",
    all(target_arch = "aarch64", target_endian = "little", target_feature = "neon")
))]
mod vector;

pub use choice::{Choice, Encoded, Form, is_run};
use code::SlotCode;
use lengths::Search;
use table::Table;
pub use upcoming::Upcoming;

use crate::base::options::Effort;

const SLOT_BITS: u32 = 6;
const SLOTS: usize = 1 << SLOT_BITS;
const LONGEST_CODE: u32 = 13;

/// Enough bytes to repay the cost of 32 lanes, and to fill their leftover bits with one-bit codes.
const SHORTEST_WITH_LANES: usize = 1024;
/// From this length on, a block has two columns of lanes.
const SHORTEST_WITH_64_LANES: usize = 32 << 10;

/// The length of each byte's code, or 0 if it has none.
type Lengths = [u8; 256];

/// The payload does not follow the format.
#[derive(Debug, PartialEq, Eq)]
pub struct Malformed;

/// The version of a payload's format. A [`Plan`] writes the latest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    V1,
    V2,
}

impl Layout {
    /// Decodes `payload` into `output`, which must have exactly the plain length.
    pub fn decode(
        self,
        payload: &[u8],
        output: &mut [u8],
        upcoming: Upcoming,
    ) -> Result<(), Malformed> {
        let (lengths, body) = table::read(self, payload)?;
        let code = SlotCode::new(&lengths)?;
        match (self, output.len()) {
            (Self::V1, ..SHORTEST_WITH_64_LANES) => v1::decode::<2>(&code, body, output),
            (Self::V1, _) => v1::decode::<64>(&code, body, output),
            (Self::V2, _) => body::decode(&code, body, output, upcoming),
        }
    }
}

/// The code for a block, and its table as it is stored.
pub struct Plan {
    lengths: Lengths,
    table: Table,
    /// About how long the payload will be.
    pub estimate: usize,
}

impl Plan {
    /// `input` must have two distinct bytes at least, and fewer than 2^24 in all.
    pub fn new(input: &[u8], effort: Effort) -> Self {
        let histogram = sample::estimate_counts(input, effort);
        let search = Search::worthwhile(&histogram, input.len(), effort);
        let (lengths, bits) = lengths::choose(&histogram, search);
        let table = Table::new(&lengths);
        let code_bytes =
            (u64::from(bits) * input.len() as u64).div_ceil(8 * histogram.total()) as usize;
        Self {
            estimate: table.bytes().len() + code_bytes + body::overhead(input.len()),
            lengths,
            table,
        }
    }

    /// Encodes the bytes that this plan was made for. Returns the payload's length, if it fits.
    pub fn encode(&self, input: &[u8], output: &mut [u8], upcoming: Upcoming) -> Option<usize> {
        let code = SlotCode::new(&self.lengths).expect("the chosen lengths fill the slots");
        let (table, body) = output.split_at_mut_checked(self.table.bytes().len())?;
        table.copy_from_slice(self.table.bytes());
        // The words are written at the end of their room, and then moved down. That move stays within
        // the cache if the room is little longer than they are, which saves a tenth of the time.
        let likely_len = body.len().min(self.estimate + self.estimate / 16 + 512);
        let len = body::encode(&code, input, &mut body[..likely_len], upcoming);
        let is_worth_retrying = likely_len < body.len();
        let len = len
            .or_else(|| is_worth_retrying.then(|| body::encode(&code, input, body, upcoming))?)?;
        Some(table.len() + len)
    }
}
