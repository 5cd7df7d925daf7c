//! From an input to either view of LZW: the trace or the page.

use std::io::{BufWriter, Read, Write};
use std::ops::ControlFlow;

use codecs::Alphabet;
use serde_json::Value;

use super::page::{self, LONGEST_TEXT, lzw::Recording};
use super::trace::{self, TraceOptions};
use super::{Style, looks_compressed};
use crate::{Concern, Direction, Format, Notice, Problem, Result, Sample, Settings};

#[derive(Clone, Copy)]
pub enum LzwView {
    Trace(Style),
    /// The web page that steps through the trace.
    Page,
}

pub struct LzwRequest {
    pub view: LzwView,
    pub settings: Settings,
    /// By default, code text.
    pub format: Option<Format>,
    pub direction: Direction,
    /// The first and last steps to show, counted from 1.
    pub from: Option<u64>,
    pub to: Option<u64>,
    pub shows_offsets: bool,
    /// Whole UTF-8 characters are shown as themselves, not as escaped bytes.
    pub shows_characters: bool,
}

impl LzwRequest {
    /// Writes the view of `input`, which starts with `sample`. A page shows `name` in its title.
    pub fn show(
        &self,
        name: &str,
        sample: Sample,
        input: impl Read,
        out: &mut dyn Write,
        notices: &mut Vec<Notice>,
    ) -> Result<()> {
        let front_end = self.settings.front_end;
        let (format, alphabet) = trace::numbering(&self.settings, self.format)?;
        let options = self.trace_options(format)?;
        if self.direction == Direction::Compress {
            notices.extend(looks_compressed(sample, front_end));
        }
        let last = match self.view {
            LzwView::Page => {
                let (data, last) = self.record(&alphabet, &options, input)?;
                page::write(name, data, out).map_err(Problem::writing)?;
                last
            }
            LzwView::Trace(style) => {
                trace::print(&alphabet, &options, input, style, BufWriter::new(out))
                    .map_err(|error| self.settings.explain(error))?
            }
        };
        if self.from.is_some_and(|from| from > last) {
            let text = format!("it ends at step {last}, before {}", front_end.option("from"));
            notices.push(Concern::Doubt.notice(text));
        }
        Ok(())
    }

    fn trace_options(&self, format: Format) -> Result<TraceOptions> {
        let Self { direction, from, to, shows_offsets, shows_characters, .. } = *self;
        let steps = from.unwrap_or(1)..=to.unwrap_or(u64::MAX);
        if steps.is_empty() {
            return Err(Problem::usage(
                self.settings.front_end.spell("{from} must not be after {to}"),
            ));
        }
        // People compare the plain trace with saved copies, so only these options add the mark.
        let marks_full_table = from.or(to).is_some()
            || shows_offsets
            || shows_characters
            || self.settings.code_text.numbering_given().is_some();
        Ok(TraceOptions {
            format,
            direction,
            steps,
            shows_offsets,
            shows_characters,
            marks_full_table,
        })
    }

    /// What the page for `input` draws.
    pub(super) fn page_data(&self, input: impl Read) -> Result<Value> {
        let (format, alphabet) = trace::numbering(&self.settings, self.format)?;
        Ok(self.record(&alphabet, &self.trace_options(format)?, input)?.0)
    }

    /// Returns the page's data, and the number of the last step that was read.
    fn record(
        &self,
        alphabet: &Alphabet,
        options: &TraceOptions,
        input: impl Read,
    ) -> Result<(Value, u64)> {
        let mut recording = Recording::new(alphabet, options);
        // The page shows the byte that ended an encoder's step, which is the first of the next step.
        let needed =
            options.steps.end().saturating_add((self.direction == Direction::Compress).into());
        let last = trace::follow(alphabet, options, input, |number, step| {
            recording.push(number, step);
            let is_over = number == needed || recording.is_too_long();
            Ok(if is_over { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        });
        let last = last.map_err(|error| self.settings.explain(error))?;
        if recording.is_too_long() {
            let from = *options.steps.start();
            let to = (last - 1).clamp(from, from.saturating_add(99));
            let advice = self.settings.front_end.command_or(
                format!("choose some steps, as with --from {from} --to {to}, or cut the text with head -c 200"),
                "give a shorter one".into(),
            );
            let why = format!("a page can show at most {LONGEST_TEXT} bytes of text");
            return Err(Problem::data(why).advising(advice));
        }
        Ok((recording.data(), last))
    }
}
