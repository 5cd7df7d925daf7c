//! A student's encoder and decoder, as `kit check` runs them: each run in a fresh folder.

mod command_line;
mod process;

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::process::Stdio;
use std::time::Instant;

use anyhow::{Result, anyhow};
pub use command_line::CommandLine;
use front::Format;
use front::check::trial::{Exit, Job, Program, Run, Side};

use crate::message::cause;

/// The original, the code text and the decoder's output, as the LZW assignment names them.
const COURSE_FILES: [&str; 3] = ["compin", "compout", "decompout"];
/// How much is kept of the end of what a program prints.
const KEPT_MESSAGES: u64 = 2000;

pub struct StudentProgram {
    pub encoder: Option<CommandLine>,
    pub decoder: Option<CommandLine>,
}

/// The names of a run's input and output files. With no name, that is a standard stream.
struct Files {
    input: Vec<String>,
    /// The program may write any one of these.
    output: Vec<String>,
}

impl Files {
    fn of(line: &CommandLine, job: &Job) -> Self {
        let stage = usize::from(job.side == Side::Decoder);
        let names =
            ["original.txt".into(), format!("encoded.{}", job.suffix), "decoded.txt".into()];
        let uses_course_names = job.format == Format::Codes && !line.text().contains("{in}");
        let names_for = |placeholder, stage: usize| match COURSE_FILES[stage] {
            _ if line.text().contains(placeholder) => vec![names[stage].clone()],
            // Some years of that course add `.txt`.
            name if uses_course_names => vec![name.into(), format!("{name}.txt")],
            _ => Vec::new(),
        };
        Self { input: names_for("{in}", stage), output: names_for("{out}", stage + 1) }
    }
}

impl StudentProgram {
    fn line(&self, side: Side) -> Option<&CommandLine> {
        if side == Side::Encoder { self.encoder.as_ref() } else { self.decoder.as_ref() }
    }
}

impl Program for StudentProgram {
    type Error = anyhow::Error;

    fn has(&self, side: Side) -> bool {
        self.line(side).is_some()
    }

    fn run(&mut self, job: Job) -> Result<Run> {
        let line = self.line(job.side).expect("only the sides that it has are run");
        let folder = tempfile::Builder::new().prefix("kit-check-").tempdir();
        let folder =
            folder.map_err(|error| anyhow!("cannot make a folder to run in: {}", cause(&error)))?;
        run_in(folder.path(), line, &job).map_err(|error| {
            anyhow!("cannot run the {}, {}: {}", job.side.name(), line.text(), cause(&error))
        })
    }
}

/// The standard streams are files beside the program's own folder. Unlike pipes, they never block.
fn run_in(outer: &Path, line: &CommandLine, job: &Job) -> io::Result<Run> {
    let (files, folder) = (Files::of(line, job), outer.join("run"));
    let [stdin, stdout, printed] = ["stdin", "stdout", "printed"].map(|name| outer.join(name));
    fs::create_dir(&folder)?;
    files.input.iter().try_for_each(|name| fs::write(folder.join(name), job.input))?;

    let first = |names: &[String]| names.first().cloned().unwrap_or_default();
    let mut command = line.command(&first(&files.input), &first(&files.output));
    let printed_file = File::create(&printed)?;
    command.current_dir(&folder).stdin(Stdio::null()).stderr(printed_file.try_clone()?);
    if files.input.is_empty() {
        fs::write(&stdin, job.input)?;
        command.stdin(File::open(&stdin)?);
    }
    command.stdout(if files.output.is_empty() { File::create(&stdout)? } else { printed_file });

    let (start, given) = (Instant::now(), files.input.len().max(1) * job.input.len());
    let exit = process::run(command, outer, job.time_limit, job.max_output + given as u64)?;
    let time = start.elapsed();
    let paths = files.output.iter().map(|name| folder.join(name)).chain([stdout]);
    let output = match paths.into_iter().find(|path| path.is_file()) {
        Some(path) if exit != Exit::TooMuchOutput => {
            let mut output = Vec::new();
            File::open(path)?.take(job.max_output).read_to_end(&mut output)?;
            Ok(output)
        }
        _ => Err(first(&files.output)),
    };
    Ok(Run { exit, output, messages: end_of(&printed).unwrap_or_default(), time })
}

fn end_of(path: &Path) -> io::Result<Vec<u8>> {
    let (mut file, mut end) = (File::open(path)?, Vec::new());
    file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(KEPT_MESSAGES)))?;
    file.take(KEPT_MESSAGES).read_to_end(&mut end)?;
    Ok(end)
}
