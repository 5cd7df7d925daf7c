//! Choosing how to hold some bytes: stored as they are, as a run of one byte, or Huffman coded.

use alloc::boxed::Box;

use super::{Layout, Malformed, Plan, Upcoming, sample};
use crate::base::options::Effort;

/// What a payload holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Stored,
    Run,
    Huffman,
}

impl Form {
    /// Decodes `payload` into `output`, which must have exactly the plain length.
    pub fn decode(
        self,
        layout: Layout,
        payload: &[u8],
        output: &mut [u8],
        upcoming: Upcoming,
    ) -> Result<(), Malformed> {
        match (self, payload) {
            (Self::Stored, _) if payload.len() == output.len() => output.copy_from_slice(payload),
            (Self::Run, &[byte]) => output.fill(byte),
            (Self::Huffman, _) => layout.decode(payload, output, upcoming)?,
            _ => return Err(Malformed),
        }
        Ok(())
    }
}

/// The smallest form for some bytes.
pub enum Choice {
    Stored,
    Run,
    Huffman(Box<Plan>),
}

impl Choice {
    /// `input` must not be empty.
    pub fn new(input: &[u8], effort: Effort) -> Self {
        if is_run(input) {
            return Self::Run;
        }
        if effort != Effort::Best && sample::is_noise(input) {
            return Self::Stored;
        }
        let plan = Plan::new(input, effort);
        // A saving under 1/128 is not worth the time that decoding would take.
        let saves = plan.estimate < input.len() - input.len() / 128;
        if saves { Self::Huffman(Box::new(plan)) } else { Self::Stored }
    }

    /// About how many bytes the payload for `input` takes.
    pub fn size(&self, input: &[u8]) -> usize {
        match self {
            Self::Stored => input.len(),
            Self::Run => 1,
            Self::Huffman(plan) => plan.estimate,
        }
    }

    /// Writes the Huffman payload at the start of `room`, if Huffman was chosen and the payload
    /// fits. Otherwise says what the caller should write instead, and leaves junk in `room`.
    pub fn encode(&self, input: &[u8], room: &mut [u8]) -> Encoded {
        self.encode_prefetching(input, room, Upcoming::after(input))
    }

    /// The same as [`Self::encode`], where what follows `input` in memory is not needed next.
    pub fn encode_prefetching(&self, input: &[u8], room: &mut [u8], upcoming: Upcoming) -> Encoded {
        match self {
            Self::Huffman(plan) => {
                plan.encode(input, room, upcoming).map_or(Encoded::Stored, Encoded::Huffman)
            }
            Self::Run => Encoded::Run(input[0]),
            Self::Stored => Encoded::Stored,
        }
    }
}

/// The result of [`Choice::encode`].
pub enum Encoded {
    /// A Huffman payload of this length was written.
    Huffman(usize),
    /// The input is this byte, repeated.
    Run(u8),
    /// The input should be stored as it is.
    Stored,
}

/// Whether all the bytes of `input`, which must not be empty, are equal.
pub fn is_run(input: &[u8]) -> bool {
    input[1..] == input[..input.len() - 1]
}
