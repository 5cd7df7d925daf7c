//! The work on one file: its messages, output and `--rm` are kept here until earlier files are done.

use anyhow::{Result, ensure};
use codecs::Options;

use crate::args::Tuning;
use crate::files::{Input, Output, Replacement};
use crate::remarks::Remarks;

/// How much standard output is buffered for each speculative file.
const MAX_BUFFERED: usize = 4 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// Every earlier file has been reported.
    InOrder,
    /// Earlier files are still in progress. If the work fails, it is done again in order.
    Speculative,
}

pub struct Task {
    pub remarks: Remarks,
    pub(super) mode: Mode,
    pub(super) buffered_output: Vec<u8>,
    pub(super) replacement: Option<Replacement>,
}

impl Task {
    pub(super) fn new(mode: Mode, remarks: Remarks) -> Self {
        Self { remarks, mode, buffered_output: Vec::new(), replacement: None }
    }

    /// Call this before anything that cannot be undone, such as a question to the user. It fails
    /// speculative work, which is then done again in order.
    pub fn require_in_order(&self) -> Result<()> {
        ensure!(self.mode == Mode::InOrder, "this cannot be done speculatively");
        Ok(())
    }

    pub fn options(&self, tuning: &Tuning) -> Options {
        match self.mode {
            Mode::InOrder => tuning.options(),
            Mode::Speculative => tuning.options_on_one_thread(),
        }
    }

    /// Hides the progress bar and buffers standard output, if the work is speculative.
    pub fn prepare(&self, input: &mut Input, output: &mut Output) -> Result<()> {
        if self.mode == Mode::Speculative {
            input.hide_progress();
            // Data often triples when it is decompressed, so this would probably overflow the buffer.
            if output.is_standard() && input.len() > Some(MAX_BUFFERED as u64 / 3) {
                return self.require_in_order();
            }
            output.buffer_in_memory(MAX_BUFFERED);
        }
        Ok(())
    }

    pub fn commit(&mut self, mut output: Output) -> Result<()> {
        self.buffered_output = output.take_buffered();
        output.commit()
    }

    /// Like [`Task::commit`], and removes `source` once the output is synced to disk. A stream or
    /// device cannot be synced, so with one of those the source is kept.
    pub fn commit_and_remove(&mut self, mut output: Output, source: Input) {
        self.buffered_output = output.take_buffered();
        self.replacement = output.into_replacement(source);
    }
}
