//! What the work on one file leaves to be done when that file's turn comes.

use anyhow::{Result, ensure};
use codecs::Options;

use crate::args::Tuning;
use crate::files::{Input, Output, Replacement};
use crate::remarks::Remarks;

/// The most that is kept for standard output, for each file that is done ahead of its turn.
const MOST_HELD: usize = 4 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum When {
    InTurn,
    /// Beside other files. If the work fails it is done again in its turn, and only that counts.
    Ahead,
}

pub struct Turn {
    pub remarks: Remarks,
    when: When,
    pub(super) printed: Vec<u8>,
    pub(super) replacement: Option<Replacement>,
}

impl Turn {
    pub(super) fn new(when: When, remarks: Remarks) -> Self {
        Self { remarks, when, printed: Vec::new(), replacement: None }
    }

    /// Must come before anything that cannot be held back, such as a question to the user.
    pub fn wait(&self) -> Result<()> {
        ensure!(self.when == When::InTurn, "this has to wait for its turn");
        Ok(())
    }

    pub fn options(&self, tuning: &Tuning) -> Options {
        match self.when {
            When::InTurn => tuning.options(),
            When::Ahead => tuning.options_on_one_thread(),
        }
    }

    /// Keeps work that is ahead of its turn from showing.
    pub fn prepare(&self, input: &mut Input, output: &mut Output) -> Result<()> {
        if self.when == When::Ahead {
            input.hide_progress();
            if output.is_standard() && input.len() > Some(MOST_HELD as u64 / 3) {
                return self.wait();
            }
            output.hold_back(MOST_HELD);
        }
        Ok(())
    }

    pub fn commit(&mut self, mut output: Output) -> Result<()> {
        self.printed = output.take_held();
        output.commit()
    }

    /// As [`Turn::commit`], and has `source` removed once the output is sure to outlast a power cut.
    /// Output to a stream or device is never sure to, so then the source is kept.
    pub fn commit_in_place_of(&mut self, mut output: Output, source: Input) {
        self.printed = output.take_held();
        self.replacement = output.in_place_of(source);
    }
}
