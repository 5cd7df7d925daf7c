//! `kit huff menu`: the Shrink-It console, over the same functions as the other commands.

use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail};
use codecs::Ties;
use codecs::inspect::Model;
use front::views::huffman::{huffman_of, locate_damage};
use front::views::tree::Drawing;
use front::views::{self, Style};
use front::{Format, FrontEnd, Settings};

use crate::coder::{Direction, FileCoder, amend};
use crate::files::{Blocking, Input, Output};
use crate::message::{self, shown};

const MENU: &str = "
1) build character frequency table
2) build encoding tree
3) build encoding map
4) encode data
5) decode data

C) compress file
D) decompress file
F) free tree memory

B) binary file viewer
T) text file viewer
S) side-by-side file comparison
Q) quit
";
const LONGEST_ANSWER: u64 = 1 << 20;

/// The user has quit, or standard input has ended.
#[derive(Debug)]
struct Finished;

impl std::fmt::Display for Finished {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("no more answers")
    }
}

struct Console {
    coder: FileCoder,
    model: Option<Model>,
    answers: BufReader<Blocking<io::Stdin>>,
    output: Output,
}

pub fn run(ties: Option<Ties>) -> Result<()> {
    let coder =
        FileCoder::new(Format::Huf, &Settings { ties, ..Settings::new(FrontEnd::Command) })?;
    let mut console = Console {
        coder,
        model: None,
        answers: BufReader::new(Blocking(io::stdin())),
        output: Output::standard()?,
    };
    console.say("Welcome to Shrink-It! This program uses Huffman coding to compress files.")?;
    loop {
        console.say(MENU)?;
        let choice = match console.ask("Your choice? ") {
            Err(error) if error.is::<Finished>() => break,
            choice => choice?,
        };
        match console.carry_out(&choice) {
            Ok(()) => {}
            Err(error) if error.is::<Finished>() => break,
            Err(error) if message::is_closed_pipe(&error) => return Err(error),
            Err(error) => console.say(message::describe(&error))?,
        }
    }
    console.say("Goodbye.")
}

impl Console {
    fn carry_out(&mut self, choice: &str) -> Result<()> {
        match choice.to_uppercase().as_str() {
            "1" => {
                let (name, data) = self.ask_for_data()?;
                self.model = Some(Model::new(huffman_of(&self.coder.0)?, data).context(name)?);
                self.show(|model, out| views::tables::frequencies(model, Style::Text, out))
            }
            "2" => self.show(|model, out| views::tree::draw(model, Drawing::Terminal, out)),
            "3" => self.show(|model, out| views::tables::codes(model, Style::Text, out)),
            "4" => self.encode(),
            "5" => self.decode(),
            "C" => self.convert(Direction::Compress),
            "D" => self.convert(Direction::Decompress),
            "F" => match self.model.take() {
                Some(_) => self.say("The tree is freed."),
                None => self.say("There is no tree to free."),
            },
            "B" => self.view(views::file::bits),
            "T" => self.view(views::file::text),
            "S" => {
                let mut first = self.ask_for_file("First file name: ")?;
                let mut second = self.ask_for_file("Second file name: ")?;
                let printed =
                    self.output.print(|out| views::file::compare([&mut first, &mut second], out));
                first.check_reads().and(second.check_reads()).and(printed)
            }
            "Q" => Err(anyhow!(Finished)),
            _ => bail!("{choice:?} is not on the menu; choose 1 to 5, C, D, F, B, T, S or Q."),
        }
    }

    fn model(&self) -> Result<Model> {
        self.model.clone().context("Build a frequency table first, with 1.")
    }

    fn show(&mut self, view: impl FnOnce(&Model, &mut dyn Write) -> io::Result<()>) -> Result<()> {
        let model = self.model()?;
        self.output.print(|out| view(&model, out))
    }

    fn encode(&mut self) -> Result<()> {
        let model = self.model()?;
        let (name, data) = self.ask_for_data()?;
        views::bits::print(&model, data, Style::Text, &mut self.output).context(name)
    }

    fn decode(&mut self) -> Result<()> {
        let model = self.model()?;
        let bytes = views::bits::decode(&model, self.ask("Bits to decode: ")?.as_bytes())?.0.bytes;
        self.output.print(|out| views::file::text(&mut &bytes[..], out))
    }

    fn convert(&mut self, direction: Direction) -> Result<()> {
        let input = self.ask_for_file("Input file name: ")?;
        let source = input.path().unwrap_or(Path::new(""));
        let default = match direction {
            Direction::Compress => source.with_extension("huf"),
            Direction::Decompress => {
                format!("{}-out.txt", source.with_extension("").display()).into()
            }
        };
        let answer = self.ask(&format!("Output file name (Enter for {}): ", shown(&default)))?;
        let target = if answer.is_empty() { default } else { PathBuf::from(answer) };
        if target.exists()
            && !self.confirm(&format!("{} exists already. Replace it?", shown(&target)))?
        {
            return self.say("Nothing was written.");
        }
        let (before, verb, after) = match direction {
            Direction::Compress => ("uncompressed", "Compressing", "compressed"),
            Direction::Decompress => ("compressed", "Decompressing", "decompressed"),
        };
        let (source, mut input) = (source.to_owned(), input.seekable()?);
        let size = input.seek(SeekFrom::End(0)).map_err(|error| input.failure(&error))?;
        input.restart()?;
        let input = input.with_head()?;
        self.say(format_args!("Reading {size} {before} bytes.\n{verb} ..."))?;
        let report = self.coder.replace(direction, input, &target);
        let written = report.map_err(|error| self.locate(error, &source))?.bytes_written;
        self.say(format_args!("Wrote {written} {after} bytes."))
    }

    /// Adds the bit at which decoding went wrong, if that is what `error` is about.
    fn locate(&self, error: anyhow::Error, source: &Path) -> anyhow::Error {
        // Opening a FIFO a second time would wait for ever.
        match source.is_file().then(|| std::fs::File::open(source)) {
            Some(Ok(file)) => amend(error, |problem| locate_damage(problem, &self.coder.0, file)),
            _ => error,
        }
    }

    fn view(&mut self, view: fn(&mut dyn Read, &mut dyn Write) -> io::Result<()>) -> Result<()> {
        let mut input = self.ask_for_file("File name to display: ")?;
        let printed = self.output.print(|out| view(&mut input, out));
        input.check_reads().and(printed)
    }

    /// Asks for text in quotes or a file, and returns its name and a reader.
    fn ask_for_data(&mut self) -> Result<(String, Box<dyn Read>)> {
        let answer = self.ask("File name, or \"text in quotes\": ")?;
        if let Some(text) = answer.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
            return Ok(("the text".into(), Box::new(io::Cursor::new(text.to_owned()))));
        }
        let input = open(&answer)?;
        Ok((input.name().to_owned(), Box::new(input)))
    }

    fn ask_for_file(&mut self, prompt: &str) -> Result<Input> {
        open(&self.ask(prompt)?)
    }

    fn confirm(&mut self, question: &str) -> Result<bool> {
        loop {
            match self.ask(&format!("{question} (y/n) "))?.to_lowercase().as_str() {
                "y" | "yes" => return Ok(true),
                "n" | "no" => return Ok(false),
                _ => {}
            }
        }
    }

    fn ask(&mut self, prompt: &str) -> Result<String> {
        self.output.print(|out| out.write_all(prompt.as_bytes()))?;
        let mut line = Vec::new();
        let read = (&mut self.answers).take(LONGEST_ANSWER).read_until(b'\n', &mut line);
        match read.context("standard input")? as u64 {
            0 => self.say("").and(Err(anyhow!(Finished))),
            LONGEST_ANSWER => {
                bail!("standard input: an answer is over {LONGEST_ANSWER} bytes long")
            }
            _ => {
                Ok(String::from_utf8_lossy(&line).trim_start_matches('\u{feff}').trim().to_owned())
            }
        }
    }

    fn say(&mut self, line: impl std::fmt::Display) -> Result<()> {
        self.output.print(|out| writeln!(out, "{line}"))
    }
}

fn open(name: &str) -> Result<Input> {
    let mut input = Input::open_file(Path::new(name))?;
    input.hide_progress();
    Ok(input)
}
