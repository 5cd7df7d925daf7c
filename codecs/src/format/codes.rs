//! The code text of Sabanci CS 300: each code in decimal, followed by one space.

use std::io::{self, Write};

use crate::base::error::{Error, Field, Result};
use crate::base::report::Context;
use crate::driver::source::Source;
use crate::driver::stream::{Decode, Encode};
use crate::driver::text::{TextReader, excerpt};
use crate::engine::lzw::textbook::{self, Step};

/// No code is this long even with leading zeros, so an endless token is refused here.
const LONGEST_TOKEN: usize = 64;

/// The bytes that an LZW table starts with, in the order of their codes.
/// The default is all 256, each with its own value as its code.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Alphabet(Vec<u8>);

impl Alphabet {
    /// Fails if `bytes` is empty or holds a byte twice.
    pub fn new(bytes: &[u8]) -> Result<Self> {
        Error::check_setting(Field::AlphabetSize, bytes.len() as u64, 1..=256)?;
        match bytes.iter().enumerate().find(|&(index, byte)| bytes[..index].contains(byte)) {
            Some((_, &byte)) => Err(Error::AlphabetRepeat { byte }),
            None => Ok(Self(bytes.to_vec())),
        }
    }
}

impl Default for Alphabet {
    fn default() -> Self {
        Self((0..=u8::MAX).collect())
    }
}

/// Code text is often pasted from a printed list.
fn is_separator(character: char) -> bool {
    character.is_whitespace() || ",;[](){}".contains(character)
}

/// Whether `head` holds numbers and separators only. Its last character may be cut.
pub fn matches(head: &str) -> bool {
    let whole = head.strip_suffix(char::REPLACEMENT_CHARACTER).unwrap_or(head);
    whole.contains(|c: char| c.is_ascii_digit())
        && whole.chars().all(|c| c.is_ascii_digit() || is_separator(c))
}

pub struct Encoder {
    alphabet: Alphabet,
    textbook: textbook::Encoder,
    offset: u64,
}

impl Encoder {
    pub fn new(alphabet: &Alphabet) -> Self {
        Self {
            alphabet: alphabet.clone(),
            textbook: textbook::Encoder::new(&alphabet.0),
            offset: 0,
        }
    }

    /// Takes all of `input`, or none if a byte is not in the alphabet.
    pub fn steps(
        &mut self,
        input: &[u8],
        mut visit: impl FnMut(Step) -> io::Result<()>,
    ) -> Result<()> {
        let unknown = (self.offset..).zip(input).find(|&(_, &byte)| !self.textbook.knows(byte));
        if let Some((offset, &byte)) = unknown {
            return Err(Error::NoCode { offset, byte });
        }
        self.offset += input.len() as u64;
        let visit_step = |&byte| self.textbook.push(byte).map_or(Ok(()), &mut visit);
        input.iter().try_for_each(visit_step).map_err(Error::Write)
    }

    pub fn last_step(&self, visit: impl FnOnce(Step) -> io::Result<()>) -> Result<()> {
        self.textbook.last_step().map_or(Ok(()), visit).map_err(Error::Write)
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
        self.last_step(|step| write_code(step, output))
    }

    fn reset(&mut self) {
        *self = Self::new(&self.alphabet);
    }
}

pub struct Decoder {
    textbook: textbook::Decoder,
    tokens: Tokens,
    decoded: Vec<u8>,
}

impl Decoder {
    pub fn new(alphabet: &Alphabet) -> Self {
        let textbook = textbook::Decoder::new(&alphabet.0);
        Self { textbook, tokens: Tokens::default(), decoded: Vec::new() }
    }

    pub fn next_step(&mut self, source: &mut dyn Source) -> Result<Option<Step<'_>>> {
        next_step(&mut self.tokens, &mut self.textbook, source)
    }
}

fn next_step<'a>(
    tokens: &mut Tokens,
    textbook: &'a mut textbook::Decoder,
    source: &mut dyn Source,
) -> Result<Option<Step<'a>>> {
    let Some((position, token)) = tokens.next(source)? else { return Ok(None) };
    if !token.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(Error::NotANumber { position, token: excerpt(token) });
    }
    let code = token.parse().ok().filter(|_| token.len() < LONGEST_TOKEN);
    match code.and_then(|code| textbook.push(code)) {
        None => Err(Error::UndefinedToken { position, token: excerpt(token) }),
        step => Ok(step),
    }
}

impl Decode for Decoder {
    fn advance(&mut self, source: &mut dyn Source, _: usize, _: &mut Context) -> Result<bool> {
        let Some(step) = next_step(&mut self.tokens, &mut self.textbook, source)? else {
            return Ok(false);
        };
        self.decoded.clear();
        self.decoded.extend_from_slice(step.string);
        Ok(true)
    }

    fn decoded(&self) -> &[u8] {
        &self.decoded
    }
}

#[derive(Default)]
struct Tokens {
    reader: TextReader,
    text: String,
    /// How much of `text` has been scanned.
    scanned: usize,
    token: String,
    token_is_whole: bool,
    count: u64,
}

impl Tokens {
    /// The next token, and which one it is, from 1.
    fn next(&mut self, source: &mut dyn Source) -> Result<Option<(u64, &str)>> {
        if std::mem::take(&mut self.token_is_whole) {
            self.token.clear();
        }
        while self.token.len() < LONGEST_TOKEN {
            match self.text[self.scanned..].chars().next() {
                Some(character) => {
                    self.scanned += character.len_utf8();
                    if !is_separator(character) {
                        self.token.push(character);
                    } else if !self.token.is_empty() {
                        break;
                    }
                }
                None => {
                    let more = self.reader.read(source, &mut self.text)?;
                    self.scanned = 0;
                    if !more {
                        break;
                    }
                }
            }
        }
        self.token_is_whole = true;
        self.count += 1;
        Ok((!self.token.is_empty()).then_some((self.count, &self.token)))
    }
}
