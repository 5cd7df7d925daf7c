//! `compress`, `uncompress` and `zcat`, as POSIX and ncompress have them.

use std::fs;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Result, anyhow, bail};
use clap::Parser;
use codecs::{MaxBits, Options, Report};
use front::{Evidence, ForeignKind, Format, FrontEnd, Identity};

use super::zcat;
use crate::args::Tuning;
use crate::args::everyday::any_path;
use crate::coder::{Direction, FileCoder};
use crate::files::{self, CannotRemove, Existing, Found, Input, Output, Walk, with_suffix};
use crate::many::{Run, Task};
use crate::message::{self, cause, say, shown};
use crate::remarks::{Remarks, Tolerance};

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
    override_usage = "compress [-cdfhkrsvV] [-b maxbits] [-m lzw] [--] [file ...]"
)]
struct Args {
    /// The widest code, 9 to 16
    #[arg(short, value_name = "maxbits", default_value_t = 16)]
    bits: u32,
    /// The algorithm, which must be lzw
    #[arg(short = 'm', value_name = "algo")]
    algorithm: Option<String>,
    /// The same as -m gzip
    #[arg(short, hide = true)]
    gzip: bool,
    /// Write to standard output, and keep the files
    #[arg(short = 'c', aliases = ["stdout", "to-stdout"])]
    to_stdout: bool,
    /// Decompress
    #[arg(short, aliases = ["decompress", "uncompress"])]
    decompress: bool,
    /// Replace existing files, and compress even if nothing is saved
    #[arg(short, short_alias = 'F', alias = "force")]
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
    /// Undo -v; also -s
    #[arg(short, short_alias = 's', alias = "quiet", overrides_with = "verbose")]
    quiet: bool,
    /// With no file, or -, read standard input and write standard output
    #[arg(value_name = "file", value_parser = any_path())]
    files: Vec<PathBuf>,
    /// `zcat` also reads the formats that gzip's `zcat` reads.
    #[arg(skip)]
    is_zcat: bool,
}

/// The exit status of a file that did not fail. If any file fails, the status is 1.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Done = 0,
    /// The file would not shrink, or gzip gave a warning.
    Warning = 2,
}

/// POSIX asks for a status above 2 when the algorithm is not supported.
const UNSUPPORTED_ALGORITHM: u8 = 3;

pub fn main(alias: Alias) -> ExitCode {
    let mut args = match Args::try_parse_from(wild::args_os()) {
        Ok(args) => args,
        Err(error) => {
            _ = error.print();
            return ExitCode::from(u8::from(error.use_stderr()));
        }
    };
    if let Some(other) = args.other_algorithm() {
        say(format_args!("compress: only lzw is supported, not {other}; use gzip for that format"));
        return ExitCode::from(UNSUPPORTED_ALGORITHM);
    }
    args.is_zcat = alias == Alias::Zcat;
    args.decompress |= alias != Alias::Compress;
    args.to_stdout |= args.is_zcat;

    let paths: Vec<_> = args.files.iter().map(|path| args.source_for(path)).collect();
    let run = Run {
        walk: Walk { paths: &paths, recursive: args.recursive, output_dir: None },
        is_wanted: &|found| args.takes(found.path()),
        tuning: &Tuning::default(),
        tolerance: Tolerance::All,
        show_error: |error| say(message::describe(error)),
    };
    let mut worst = Status::Done;
    let collect = |found: &Found, result: Result<Status>| {
        if result.as_ref().is_err_and(|error| error.is::<CannotRemove>()) && !args.force {
            // POSIX allows both files to remain only under -f.
            _ = files::remove_file(args.target_for(found.path()));
        }
        result.map(|status| worst = worst.max(status))
    };
    let tally = run.for_each(|found, task| args.handle(found.path(), task), collect);
    if tally.taken == 0 {
        let folders: Vec<_> = paths.iter().map(|path| shown(path)).collect();
        let verb = if args.decompress { "decompress" } else { "compress" };
        let links = if tally.links > 0 { " (symbolic links are skipped)" } else { "" };
        say(format_args!("{}: no files to {verb}{links}", folders.join(", ")));
    }
    if tally.taken == 0 || tally.failed > 0 {
        ExitCode::FAILURE
    } else {
        ExitCode::from(worst as u8)
    }
}

fn has_suffix(path: &Path) -> bool {
    path.extension().is_some_and(|suffix| suffix == "Z")
}

impl Args {
    fn other_algorithm(&self) -> Option<&str> {
        let named = if self.gzip { Some("gzip") } else { self.algorithm.as_deref() };
        named.filter(|name| !name.eq_ignore_ascii_case("lzw"))
    }

    /// `uncompress name` reads `name.Z`. With `-c`, it reads `name` itself if there is no `name.Z`.
    fn source_for(&self, path: &Path) -> PathBuf {
        let suffixed = with_suffix(path, "Z");
        let needs_no_suffix = !self.decompress
            || path.as_os_str().is_empty()
            || files::is_standard(path)
            || has_suffix(path)
            || self.recursive && path.is_dir()
            || self.to_stdout && path.exists() && !suffixed.exists();
        if needs_no_suffix {
            return path.to_owned();
        }
        let others = zcat::SUFFIXES.iter().filter(|_| self.is_zcat);
        others
            .map(|suffix| with_suffix(path, suffix))
            .find(|name| name.exists())
            .unwrap_or(suffixed)
    }

    /// Whether `-r` takes this file.
    fn takes(&self, path: &Path) -> bool {
        if self.is_zcat {
            return path
                .extension()
                .is_some_and(|found| zcat::SUFFIXES.iter().any(|s| found == *s));
        }
        has_suffix(path) == self.decompress
    }

    fn handle(&self, path: &Path, task: &mut Task) -> Result<Status> {
        let name = shown(path);
        if files::is_standard(path) {
            return self.to_standard_output(Input::open(path)?, task);
        }
        let metadata =
            fs::symlink_metadata(path).map_err(|error| anyhow!("{name}: {}", cause(&error)))?;
        if self.to_stdout {
            return self.to_standard_output(Input::open(path)?, task);
        } else if !self.decompress && has_suffix(path) {
            bail!("{name}: already has .Z suffix -- no change");
        } else if !metadata.is_file() {
            bail!("{name} is not a directory or a regular file - ignored");
        } else if let (others @ 1.., false) =
            (files::other_links(&metadata), self.force || self.keep)
        {
            bail!("{name} has {others} other links: unchanged");
        }
        self.replace(Input::open(path)?, &self.target_for(path), task)
    }

    fn target_for(&self, path: &Path) -> PathBuf {
        if self.decompress { path.with_extension("") } else { with_suffix(path, "Z") }
    }

    fn to_standard_output(&self, input: Input, task: &mut Task) -> Result<Status> {
        let mut output = Output::standard_for(&input)?;
        let input = input.with_head()?;
        if self.decompress && input.head().is_empty() {
            return Ok(Status::Done);
        } else if self.is_zcat && Format::detect(input.head()) != Some(Format::Z) {
            task.require_in_order()?;
            return self.cat_other_format(input, output, task);
        }
        let mut input = self.require_z(input)?;
        let (report, _) = self.run(self.coder(), &mut input, &mut output, task)?;
        task.commit(output)?;
        let is_filter = input.path().is_none();
        if self.verbose && !self.decompress {
            let name = if is_filter { String::new() } else { format!("{}: ", input.name()) };
            task.remarks.report_success(format_args!("{name}{}", saving(&report)));
        }
        Ok(if is_filter && self.saves_nothing(&report) { Status::Warning } else { Status::Done })
    }

    fn cat_other_format(
        &self,
        mut input: Input,
        mut output: Output,
        task: &mut Task,
    ) -> Result<Status> {
        input.hide_progress();
        match input.sample().identity() {
            Some(Identity::Ours(format, Evidence::MagicNumber)) => {
                let coder = |options| FileCoder::of(format, options);
                self.run(coder, &mut input, &mut output, task).map(|_| Status::Done)
            }
            Some(Identity::Foreign(foreign)) if foreign.kind == ForeignKind::ForGzip => {
                let is_clean = zcat::through_gzip(input, self.force)?;
                Ok(if is_clean { Status::Done } else { Status::Warning })
            }
            _ if self.force => output.copy_from(&mut input).map(|()| Status::Done),
            _ => Err(not_compressed(&input)),
        }
    }

    fn replace(&self, input: Input, target: &Path, task: &mut Task) -> Result<Status> {
        let mut input = self.require_z(input.with_head()?)?;
        let mut output = Output::derived(target, &input, self.ask_to_overwrite(target, task)?)?;
        let (report, has_warnings) = self.run(self.coder(), &mut input, &mut output, task)?;
        let name = input.name().to_owned();
        if self.saves_nothing(&report) {
            if self.verbose {
                task.remarks.say(format_args!("{name}: No compression -- {name} unchanged"));
            }
            return Ok(Status::Warning);
        }
        // After a warning, the source may hold more than could be restored from it.
        let keeps = self.keep || has_warnings;
        if keeps {
            task.commit(output)?;
        } else {
            task.commit_and_remove(output, input);
        }
        if self.verbose {
            let verb = if keeps { "created" } else { "replaced with" };
            let saving =
                if self.decompress { String::new() } else { format!(" {}", saving(&report)) };
            task.remarks
                .report_success(format_args!("{name}:  -- {verb} {}{saving}", shown(target)));
        }
        Ok(Status::Done)
    }

    fn require_z(&self, input: Input) -> Result<Input> {
        if self.decompress && Format::detect(input.head()) != Some(Format::Z) {
            return Err(not_compressed(&input));
        }
        Ok(input)
    }

    /// Returns the report, and whether there were warnings about the data.
    fn run(
        &self,
        coder: impl FnOnce(Options) -> FileCoder,
        input: &mut Input,
        output: &mut Output,
        task: &mut Task,
    ) -> Result<(Report, bool)> {
        input.hide_progress();
        task.prepare(input, output)?;
        let direction = if self.decompress { Direction::Decompress } else { Direction::Compress };
        let coder = coder(task.options(&Tuning::default()));
        let mut remarks = Remarks::new(Tolerance::All);
        let report = coder.run(direction, input, output, &mut remarks)?;
        remarks
            .warnings()
            .for_each(|text| task.remarks.say(format_args!("{}: {text}", input.name())));
        Ok((report, remarks.doubts_data()))
    }

    fn coder(&self) -> impl FnOnce(Options) -> FileCoder {
        let bits = MaxBits::new(self.bits.clamp(9, 16) as u8).unwrap_or_default();
        move |options| FileCoder::z(bits, options)
    }

    fn saves_nothing(&self, report: &Report) -> bool {
        !self.decompress && !self.force && report.bytes_written >= report.bytes_read
    }

    fn ask_to_overwrite(&self, target: &Path, task: &Task) -> Result<Existing> {
        if self.force {
            return Ok(Existing::Replace);
        } else if target.symlink_metadata().is_err() {
            return Ok(Existing::Refuse);
        }
        task.require_in_order()?;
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

fn not_compressed(input: &Input) -> anyhow::Error {
    let name = if input.path().is_some() { input.name() } else { "stdin" };
    let really = input
        .sample()
        .identity()
        .map(|identity| format!(": {}", identity.refusal(FrontEnd::Command)));
    anyhow!("{name}: not in compressed format{}", really.unwrap_or_default())
}

fn saving(report: &Report) -> String {
    let (read, written) = (report.bytes_read as f64, report.bytes_written as f64);
    format!("Compression: {:.2}%", if read > 0.0 { 100.0 * (read - written) / read } else { 0.0 })
}
