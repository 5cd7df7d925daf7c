//! The blocks that look at one byte at a time: stored, run and Huffman.

use crate::base::options::Effort;
use crate::base::report::BlockKind;
use crate::engine::lanes::{self, Malformed, Plan};

/// The smallest of the three ways to hold some bytes.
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
        let plan = Plan::new(input, effort);
        // A saving too small to notice is not worth decoding.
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

    /// Writes the payload, which is no longer than `input`, and returns its kind and length.
    pub fn write(&self, input: &[u8], output: &mut [u8]) -> (BlockKind, usize) {
        if let Self::Huffman(plan) = self
            && let Some(len) = plan.encode(input, &mut output[..input.len()])
        {
            return (BlockKind::Huffman, len);
        }
        let (kind, len) = match self {
            Self::Run => (BlockKind::Run, 1),
            _ => (BlockKind::Stored, input.len()),
        };
        output[..len].copy_from_slice(&input[..len]);
        (kind, len)
    }
}

pub fn is_run(input: &[u8]) -> bool {
    input[1..] == input[..input.len() - 1]
}

pub fn decode(kind: BlockKind, payload: &[u8], output: &mut [u8]) -> Result<(), Malformed> {
    match (kind, payload) {
        (BlockKind::Stored, _) if payload.len() == output.len() => output.copy_from_slice(payload),
        (BlockKind::Run, &[byte]) => output.fill(byte),
        (BlockKind::Huffman, _) => lanes::decode(payload, output)?,
        _ => return Err(Malformed),
    }
    Ok(())
}
