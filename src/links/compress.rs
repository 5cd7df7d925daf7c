//! `compress`, `uncompress` and `zcat`, as POSIX and ncompress have them.

use std::fs;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Result, anyhow, bail};
use clap::Parser;
use codecs::{Detected, MaxBits, Report};

use crate::args::Tuning;
use crate::coder::{Coder, Direction};
use crate::files::{self, Existing, Found, Input, Output, with_suffix};
use crate::message::{self, cause, say, shown};
use crate::remarks::{Remarks, Tolerance};
use crate::sniff;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Alias {
    Compress,
    Uncompress,
    Zcat,
}

/// Replace each file with a compressed file.Z, or restore it
#[derive(Parser)]
#[command(name = "compress", version = concat!("(kit) ", env!("CARGO_PKG_VERSION")))]
#[command(
    args_override_self = true,
    override_usage = "compress [-cdfhkrvV] [-b maxbits] [--] [file ...]"
)]
struct Args {
    /// The widest code, 9 to 16
    #[arg(short, value_name = "maxbits", default_value_t = 16)]
    bits: u32,
    /// Write to standard output, and keep the files
    #[arg(short = 'c')]
    to_stdout: bool,
    /// Decompress
    #[arg(short)]
    decompress: bool,
    /// Replace existing files, and compress even if nothing is saved
    #[arg(short, short_alias = 'F')]
    force: bool,
    /// Keep the input files
    #[arg(short)]
    keep: bool,
    /// Take the files under each folder
    #[arg(short, short_alias = 'R')]
    recursive: bool,
    /// Show the saving for each file
    #[arg(short)]
    verbose: bool,
    /// Undo -v
    #[arg(short, overrides_with = "verbose")]
    quiet: bool,
    /// With none, or -, standard input is filtered
    #[arg(value_name = "file")]
    files: Vec<PathBuf>,
}

/// In rising order of what decides the exit status, so that a later 2 never hides an error.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Done,
    NothingSaved,
    Failed,
}

pub fn main(alias: Alias) -> ExitCode {
    let mut args = match Args::try_parse() {
        Ok(args) => args,
        Err(error) => {
            _ = error.print();
            return ExitCode::from(u8::from(error.use_stderr()));
        }
    };
    args.decompress |= alias != Alias::Compress;
    args.to_stdout |= alias == Alias::Zcat;
    let bits = MaxBits::new(args.bits.clamp(9, 16) as u8).unwrap_or_default();
    let coder = Coder::z(bits, Tuning::default().options());

    let paths: Vec<_> = args.files.iter().map(|path| args.source_for(path)).collect();
    let mut status = Status::Done;
    for found in files::walk(&paths, args.recursive) {
        status = status.max(match found.and_then(|found| args.handle(&found, &coder)) {
            Ok(status) => status,
            Err(error) if message::is_closed_pipe(&error) => break,
            Err(error) => {
                say(message::describe(&error));
                Status::Failed
            }
        });
    }
    ExitCode::from(match status {
        Status::Done => 0,
        Status::Failed => 1,
        Status::NothingSaved => 2,
    })
}

fn has_suffix(path: &Path) -> bool {
    path.extension().is_some_and(|suffix| suffix == "Z")
}

impl Args {
    /// To decompress `name` is to decompress `name.Z`.
    fn source_for(&self, path: &Path) -> PathBuf {
        let suffixed = with_suffix(path, "Z");
        let is_as_meant = !self.decompress
            || files::is_standard(path)
            || has_suffix(path)
            || self.recursive && path.is_dir()
            || self.to_stdout && path.exists() && !suffixed.exists();
        if is_as_meant { path.to_owned() } else { suffixed }
    }

    fn handle(&self, found: &Found, coder: &Coder) -> Result<Status> {
        let (path, name) = (found.path(), shown(found.path()));
        if files::is_standard(path) {
            return self.to_standard_output(Input::open(path)?, coder);
        } else if matches!(found, Found::InFolder(_)) && has_suffix(path) != self.decompress {
            return Ok(Status::Done);
        }
        let metadata =
            fs::symlink_metadata(path).map_err(|error| anyhow!("{name}: {}", cause(&error)))?;
        if self.to_stdout {
            return self.to_standard_output(Input::open(path)?, coder);
        } else if !self.decompress && has_suffix(path) {
            bail!("{name}: already has .Z suffix -- no change");
        } else if !metadata.is_file() {
            bail!("{name} is not a directory or a regular file - ignored");
        } else if let (others @ 1.., false) =
            (files::other_links(&metadata), self.force || self.keep)
        {
            bail!("{name} has {others} other links: unchanged");
        }
        let target = if self.decompress { path.with_extension("") } else { with_suffix(path, "Z") };
        self.replace(Input::open(path)?, &target, coder)
    }

    fn to_standard_output(&self, input: Input, coder: &Coder) -> Result<Status> {
        let mut output = Output::standard_for(&input)?;
        let input = input.with_head()?;
        if self.decompress && input.head().is_empty() {
            return Ok(Status::Done);
        }
        let mut input = self.checked(input)?;
        let report = self.run(coder, &mut input, &mut output)?;
        let is_filter = input.path().is_none();
        if self.verbose && !self.decompress {
            let name = if is_filter { String::new() } else { format!("{}: ", input.name()) };
            say(format_args!("{name}{}", saving(&report)));
        }
        Ok(if is_filter && self.saves_nothing(&report) {
            Status::NothingSaved
        } else {
            Status::Done
        })
    }

    fn replace(&self, input: Input, target: &Path, coder: &Coder) -> Result<Status> {
        let mut input = self.checked(input.with_head()?)?;
        let mut output = Output::derived(target, &input, self.leave_to_replace(target)?)?;
        let report = self.run(coder, &mut input, &mut output)?;
        let name = input.name().to_owned();
        if self.saves_nothing(&report) {
            if self.verbose {
                say(format_args!("{name}: No compression -- {name} unchanged"));
            }
            return Ok(Status::NothingSaved);
        }
        // After a warning, the source may hold more than could be restored from it.
        let keeps = self.keep || !report.warnings.is_empty();
        if keeps { output.commit() } else { output.commit_in_place_of(input) }?;
        if self.verbose {
            let verb = if keeps { "created" } else { "replaced with" };
            let saving =
                if self.decompress { String::new() } else { format!(" {}", saving(&report)) };
            say(format_args!("{name}:  -- {verb} {}{saving}", shown(target)));
        }
        Ok(Status::Done)
    }

    fn checked(&self, input: Input) -> Result<Input> {
        if self.decompress && codecs::detect(input.head()) != Some(Detected::Z) {
            let really = sniff::Identity::of(&input).map(|identity| format!(": {identity}"));
            let name = if input.path().is_some() { input.name() } else { "stdin" };
            bail!("{name}: not in compressed format{}", really.unwrap_or_default());
        }
        Ok(input)
    }

    fn run(&self, coder: &Coder, input: &mut Input, output: &mut Output) -> Result<Report> {
        input.hide_progress();
        let direction = if self.decompress { Direction::Decompress } else { Direction::Compress };
        let report = coder.run(direction, input, output, &mut Remarks::new(Tolerance::All))?;
        report.warnings.iter().for_each(|warning| say(format_args!("{}: {warning}", input.name())));
        Ok(report)
    }

    fn saves_nothing(&self, report: &Report) -> bool {
        !self.decompress && !self.force && report.bytes_written >= report.bytes_read
    }

    fn leave_to_replace(&self, target: &Path) -> Result<Existing> {
        if self.force {
            return Ok(Existing::Replace);
        } else if target.symlink_metadata().is_err() {
            return Ok(Existing::Refuse);
        }
        let (name, mut answer) = (shown(target), String::new());
        say(format_args!("{name} already exists."));
        if io::stdin().is_terminal() {
            _ = write!(io::stderr(), "Do you wish to overwrite {name} (y or n)? ");
            _ = io::stdin().read_line(&mut answer);
        }
        if answer.starts_with(['y', 'Y']) {
            Ok(Existing::Replace)
        } else {
            bail!("{name} not overwritten")
        }
    }
}

fn saving(report: &Report) -> String {
    let (read, written) = (report.bytes_read as f64, report.bytes_written as f64);
    format!("Compression: {:.2}%", if read > 0.0 { 100.0 * (read - written) / read } else { 0.0 })
}
