//! The ways to hold bytes that look at one byte at a time: stored, run and Huffman.

use alloc::boxed::Box;

use super::{Layout, Malformed, Plan, sample};
use crate::base::options::Effort;

/// What a payload holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Stored,
    Run,
    Huffman,
}

impl Form {
    /// Fills `output`.
    pub fn decode(
        self,
        layout: Layout,
        payload: &[u8],
        output: &mut [u8],
    ) -> Result<(), Malformed> {
        match (self, payload) {
            (Self::Stored, _) if payload.len() == output.len() => output.copy_from_slice(payload),
            (Self::Run, &[byte]) => output.fill(byte),
            (Self::Huffman, _) => layout.decode(payload, output)?,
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

    /// Writes the payload, and returns its form and length. `output` must be as long as `input` at
    /// least. A Huffman payload is longer than a run's and shorter than `input`.
    pub fn write(&self, input: &[u8], output: &mut [u8]) -> (Form, usize) {
        if let Self::Huffman(plan) = self
            && let Some(len) = plan.encode(input, &mut output[..input.len() - 1])
        {
            return (Form::Huffman, len);
        }
        let (form, len) = match self {
            Self::Run => (Form::Run, 1),
            _ => (Form::Stored, input.len()),
        };
        output[..len].copy_from_slice(&input[..len]);
        (form, len)
    }
}

pub fn is_run(input: &[u8]) -> bool {
    input[1..] == input[..input.len() - 1]
}
