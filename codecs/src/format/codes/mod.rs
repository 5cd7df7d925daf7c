//! The code text of Sabanci CS 300: each code in decimal, followed by one space.

mod alphabet;
mod tokens;

use std::io::{self, Write};

pub use alphabet::{Alphabet, Control};
pub use tokens::{Tokens, matches, number};

use crate::base::error::{Error, Result};
use crate::base::report::{Context, Warning};
use crate::driver::source::Source;
use crate::driver::stream::{Decode, Demand, Encode};
use crate::driver::text::excerpt;
use crate::engine::lzw::textbook::{self, Code, Match};

/// One code written or read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step<'a> {
    /// The code.
    pub code: u16,
    /// The string it stands for.
    pub string: &'a [u8],
    /// The code and string added to the table, if any.
    pub entry: Option<(u16, &'a [u8])>,
    /// Where the string starts in the plain data.
    pub offset: u64,
    /// Whether the entry is the last that the table has room for.
    pub fills_table: bool,
    /// What the code does, if it stands for no string.
    pub control: Option<Control>,
}

impl Step<'_> {
    /// Whether the decoder met a code before its entry: the case `text(q)fc(q)`, in which the string
    /// is the previous one followed by its own first byte.
    pub fn defines_itself(&self) -> bool {
        self.entry.is_some_and(|(code, _)| code == self.code)
    }
}

/// Turns the textbook's matches into steps, and tracks the offset in the plain data.
struct Stepper {
    alphabet: Alphabet,
    offset: u64,
}

impl Stepper {
    fn new(alphabet: &Alphabet) -> Self {
        Self { alphabet: alphabet.clone(), offset: 0 }
    }

    fn step<'a>(&mut self, Match { code, string, entry }: Match<'a>) -> Step<'a> {
        let offset = self.offset;
        self.offset += string.len() as u64;
        Step {
            code: code as u16,
            string,
            entry: entry.map(|(code, string)| (code as u16, string)),
            offset,
            fills_table: entry.is_some_and(|(code, _)| code + 1 == self.table_size()),
            control: self.alphabet.control(code),
        }
    }

    fn control(&mut self, control: Control) -> Option<Step<'static>> {
        let code = self.alphabet.code_of(control)?;
        Some(self.step(Match { code, string: &[], entry: None }))
    }

    fn table_size(&self) -> Code {
        self.alphabet.numbering.table_size
    }
}

pub struct Encoder {
    stepper: Stepper,
    textbook: textbook::Encoder,
    /// The CLEAR that is still to be written.
    opening: Option<Step<'static>>,
    taken: u64,
}

impl Encoder {
    pub fn new(alphabet: &Alphabet) -> Self {
        let mut stepper = Stepper::new(alphabet);
        let textbook = alphabet.encoder(stepper.table_size());
        Self { opening: stepper.control(Control::Clear), stepper, textbook, taken: 0 }
    }

    /// Takes all of `input`, or none if a byte is not in the alphabet.
    pub fn steps(
        &mut self,
        input: &[u8],
        mut visit: impl FnMut(Step) -> io::Result<()>,
    ) -> Result<()> {
        let unknown = (self.taken..).zip(input).find(|&(_, &byte)| !self.textbook.knows(byte));
        if let Some((offset, &byte)) = unknown {
            return Err(Error::NoCode { offset, byte });
        }
        self.taken += input.len() as u64;
        self.opening.take().map_or(Ok(()), &mut visit).map_err(Error::Write)?;
        for &byte in input {
            if let Some(matched) = self.textbook.push(byte) {
                visit(self.stepper.step(matched)).map_err(Error::Write)?;
            }
        }
        Ok(())
    }

    pub fn last_steps(&mut self, visit: impl FnMut(Step) -> io::Result<()>) -> Result<()> {
        let last = self.textbook.last_step().map(|matched| self.stepper.step(matched));
        let steps = [self.opening.take(), last, self.stepper.control(Control::End)];
        steps.into_iter().flatten().try_for_each(visit).map_err(Error::Write)
    }
}

fn write_code(step: Step, output: &mut Vec<u8>) -> io::Result<()> {
    output.write_all(itoa::Buffer::new().format(step.code).as_bytes())?;
    output.write_all(b" ")
}

impl Encode for Encoder {
    fn push(&mut self, input: &[u8], output: &mut Vec<u8>) -> Result<()> {
        self.steps(input, |step| write_code(step, output))
    }

    fn finish(&mut self, output: &mut Vec<u8>) -> Result<()> {
        self.last_steps(|step| write_code(step, output))
    }

    fn reset(&mut self) {
        *self = Self::new(&self.stepper.alphabet);
    }
}

/// Decodes codes that have already been parsed from text.
pub struct CodeReader {
    stepper: Stepper,
    textbook: textbook::Decoder,
}

impl CodeReader {
    pub fn new(alphabet: &Alphabet) -> Self {
        Self { stepper: Stepper::new(alphabet), textbook: alphabet.decoder() }
    }

    /// Takes one code, or returns `None` if it is not defined.
    pub fn push(&mut self, code: i64) -> Option<Step<'_>> {
        let code = code.try_into().ok()?;
        let Some(control) = self.stepper.alphabet.control(code) else {
            return self.textbook.push(code).map(|matched| self.stepper.step(matched));
        };
        self.textbook.clear();
        self.stepper.control(control)
    }
}

pub struct Decoder {
    codes: CodeReader,
    tokens: Tokens,
    /// Whether the end code has been read.
    ended: bool,
    decoded: Vec<u8>,
}

impl Decoder {
    pub fn new(alphabet: &Alphabet) -> Self {
        let (tokens, ended, decoded) = Default::default();
        Self { codes: CodeReader::new(alphabet), tokens, ended, decoded }
    }

    pub fn next_step(
        &mut self,
        source: &mut dyn Source,
        context: &mut Context,
    ) -> Result<Option<Step<'_>>> {
        let table_size = self.codes.stepper.table_size();
        let has_end = self.codes.stepper.alphabet.code_of(Control::End).is_some();
        let has_clear = self.codes.stepper.alphabet.code_of(Control::Clear).is_some();
        let (position, token) = match (self.tokens.next(source)?, self.ended) {
            (Some(numbered), false) => numbered,
            (Some(_), true) => return context.warn(Warning::CodesAfterEnd).map(|()| None),
            (None, false) if has_end => {
                return context.warn(Warning::NoEndCode).map(|()| None);
            }
            (None, _) => return Ok(None),
        };
        let Some(code @ 0..) = number(token) else {
            return Err(Error::NotANumber { position, token: excerpt(token) });
        };
        let undefined = || Error::UndefinedToken { position, token: excerpt(token), table_size };
        let step = self.codes.push(code).ok_or_else(undefined)?;
        if has_clear && position == 1 && step.control != Some(Control::Clear) {
            context.warn(Warning::NoLeadingClear)?;
        }
        self.ended = step.control == Some(Control::End);
        Ok(Some(step))
    }
}

impl Decode for Decoder {
    fn advance(
        &mut self,
        source: &mut dyn Source,
        _: Demand,
        context: &mut Context,
    ) -> Result<bool> {
        let mut decoded = std::mem::take(&mut self.decoded);
        decoded.clear();
        let Some(step) = self.next_step(source, context)? else { return Ok(false) };
        decoded.extend_from_slice(step.string);
        self.decoded = decoded;
        Ok(true)
    }

    fn decoded(&self) -> &[u8] {
        &self.decoded
    }
}
