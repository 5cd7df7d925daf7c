//! The command line. Help, completions and the man page are all made from these definitions.

pub mod check;
pub mod everyday;
mod gzip;
mod help;
pub mod huff;
pub mod lzw;
mod mistakes;
pub mod optimize;
mod size;
pub mod view;
mod words;

use std::io::{self, IsTerminal};
use std::num::NonZeroUsize;
use std::sync::LazyLock;

use anyhow::Result;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::error::ErrorKind;
use clap::{Args, CommandFactory, FromArgMatches, Parser, Subcommand};
use codecs::{Effort, MaxBits, NineBits, Options, Strictness};
use front::Named;
pub use help::documented;

use crate::files::threads_that_fit;
use crate::message::{Exit, Volume, usage};

/// The same limit as the library's. Each thread has its own buffers, so more would waste memory.
const MOST_THREADS: usize = 64;

const EXAMPLES: &str = "\
Examples:
  kit notes.txt                       write notes.txt.kit
  kit -d notes.txt.kit old.Z          restore notes.txt and old
  tar -I kit -cf src.tar.kit src      put a folder in one archive
  kit huff zap in.txt out.zap         write the file that a course asks for
  kit huff tree in.txt                draw the Huffman tree
  kit lzw trace in.txt                show each step of LZW
  kit check --help                    see how to test your own program

Exit status: 0 done (perhaps with a warning), 1 failed, 2 wrong usage.";

/// Huffman and LZW compression
///
/// With no command, kit takes the same arguments as gzip, but keeps the source files. To compress a
/// file that is named like a command, write kit ./test.
#[derive(Parser)]
#[command(name = "kit", bin_name = "kit", version, after_help = EXAMPLES, max_term_width = 100)]
#[command(args_conflicts_with_subcommands = true, args_override_self = true)]
pub struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    gzip_args: gzip::GzipArgs,
    #[command(flatten)]
    messages: Messages,
}

#[derive(Args)]
struct Messages {
    /// Show no warnings and no progress bar
    #[arg(short, long, global = true, overrides_with = "verbose", help_heading = "Messages")]
    quiet: bool,
    /// Show a line for each file
    #[arg(short, long, global = true, help_heading = "Messages")]
    verbose: bool,
}

impl Messages {
    fn choose_volume(&self) {
        match (self.quiet, self.verbose) {
            (true, _) => Volume::Quiet.choose(),
            (_, true) => Volume::Verbose.choose(),
            _ => {}
        }
    }
}

/// Parses the arguments, turning gzip-style ones into a command. Also sets the [`Volume`].
pub fn parse() -> Result<Command> {
    let mut words = Vec::from_iter(wild::args_os());
    let mut kit = Cli::command();
    words::arrange(&kit, words.get_mut(1..).unwrap_or_default())?;
    let mut matches = kit.try_get_matches_from_mut(&words);
    if matches.as_ref().is_err_and(|error| error.kind() == ErrorKind::DisplayHelp) {
        matches = documented().try_get_matches_from(&words);
    }
    if let Some(advice) =
        matches.as_ref().err().and_then(|error| mistakes::explain(words.get(1..)?, error))
    {
        return Err(usage(advice));
    }
    let cli = matches.and_then(|matches| Cli::from_arg_matches(&matches));
    let Cli { command, gzip_args, messages } = cli.unwrap_or_else(|error| error.exit());
    messages.choose_volume();
    match command {
        Some(command) => Ok(command),
        None if gzip_args.is_bare() && io::stdin().is_terminal() => {
            Err(Exit::Help(kit.render_help().to_string()).into())
        }
        None => gzip_args.into_command(),
    }
}

#[derive(Subcommand)]
#[command(defer = true)]
pub enum Command {
    /// Compress each FILE to FILE.kit
    #[command(after_help = everyday::COMPRESS_EXAMPLES)]
    Compress(everyday::Compress),
    /// Decompress files, detecting the format of each
    #[command(after_help = everyday::DECOMPRESS_EXAMPLES)]
    Decompress(everyday::Decompress),
    /// Decompress files to standard output
    #[command(after_help = "Example:\n  kit cat old.Z notes.txt.kit | less")]
    Cat(everyday::Cat),
    /// Check compressed files for damage, without writing anything
    #[command(after_help = "Example:\n  kit test -rv backups")]
    Test(everyday::Test),
    /// Show the format, parameters and sizes of files
    #[command(after_help = "Example:\n  kit info --json old.Z notes.txt.kit")]
    Info(everyday::Info),
    /// Make GIF and .Z files smaller, in place, without changing what they hold
    #[command(after_help = optimize::IN_PLACE_EXAMPLES)]
    Optimize(optimize::InPlace),
    /// Test a student's program or its output, and say where it is wrong and why
    #[command(after_help = check::EXAMPLES)]
    Check(check::Check),
    /// Write and read the courses' Huffman formats and pack, and show each step
    #[command(subcommand, after_help = huff::EXAMPLES)]
    Huff(huff::Command),
    /// Write and read LZW formats (codes, Z, gif, tiff, pdf, algs4), and show each step
    #[command(subcommand, after_help = lzw::EXAMPLES)]
    Lzw(lzw::Command),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(kit completions bash)")]
    Completions {
        /// The shell to write it for
        shell: clap_complete::Shell,
    },
    /// Print the man page
    #[command(after_help = "Example:\n  kit man | man -l -")]
    Man,
}

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Speed and limits")]
pub struct Tuning {
    /// Use at most N threads; the output is the same for any number [default: 0, for all cores]
    #[arg(short = 'T', long, value_name = "N")]
    threads: Option<usize>,
    /// Compress faster; a .kit or .Z may be a few percent larger. Same as -2 and -3
    #[arg(short = '1', long, short_aliases = ['2', '3'], overrides_with_all = ["normal", "best"])]
    fast: bool,
    /// The default, which undoes --fast and --best
    #[arg(short = '6', short_aliases = ['4', '5'], overrides_with = "best", hide = true)]
    normal: bool,
    /// Compress far more slowly to save a few percent (kit, Z, gif, tiff, pdf). Same as -7 and -8
    #[arg(short = '9', long, short_aliases = ['7', '8'])]
    best: bool,
    /// How to read a 9-bit .Z file [default: detect it]
    #[arg(long, value_name = "DIALECT", value_parser = words_for::<NineBits>(), hide_short_help = true)]
    nine_bits: Option<NineBits>,
    /// Fail if a file decompresses to more than SIZE, such as 4096, 64K or 2G
    #[arg(long, value_name = "SIZE", value_parser = size::parse)]
    max_output: Option<u64>,
    /// Treat warnings as errors
    #[arg(long)]
    pub strict: bool,
}

impl Tuning {
    pub fn threads(&self) -> NonZeroUsize {
        static CORES: LazyLock<usize> =
            LazyLock::new(|| std::thread::available_parallelism().map_or(1, NonZeroUsize::get));
        let asked = self.threads.filter(|&count| count > 0).unwrap_or_else(|| *CORES);
        NonZeroUsize::new(asked.min(threads_that_fit()).min(MOST_THREADS))
            .unwrap_or(NonZeroUsize::MIN)
    }

    pub fn options(&self) -> Options {
        self.options_on_one_thread().threads(self.threads())
    }

    pub fn options_on_one_thread(&self) -> Options {
        let effort = match (self.fast, self.best) {
            (true, _) => Effort::Fast,
            (_, true) => Effort::Best,
            _ => Effort::Normal,
        };
        let options = Options::new()
            .effort(effort)
            .max_output(self.max_output.unwrap_or(u64::MAX))
            .strictness(if self.strict { Strictness::Strict } else { Strictness::Lenient });
        match self.nine_bits {
            Some(dialect) => options.nine_bits(dialect),
            None => options,
        }
    }
}

/// The parser for an option whose values have names.
fn words_for<T: Named + Send + Sync + 'static>() -> impl TypedValueParser<Value = T> {
    some_words_for(|_| true)
}

/// As [`words_for`], for an option that takes only some of the values.
fn some_words_for<T: Named + Send + Sync + 'static>(
    is_offered: fn(T) -> bool,
) -> impl TypedValueParser<Value = T> {
    let offered = T::choices().into_iter().filter(|choice| is_offered(choice.value));
    let words = offered.map(|choice| match choice.help {
        "" => PossibleValue::new(choice.name),
        help => PossibleValue::new(choice.name).help(help),
    });
    PossibleValuesParser::new(words)
        .map(|word| T::from_name(&word).expect("it is one of the names"))
}

fn max_bits(text: &str) -> Result<MaxBits> {
    Ok(MaxBits::new(text.parse()?)?)
}

#[test]
fn the_definitions_are_consistent() {
    Cli::command().debug_assert();
}
