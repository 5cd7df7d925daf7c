//! `kit` with no command, which takes gzip's arguments and turns them into one of the commands.

use anyhow::Result;
use clap::Args;

use super::Command;
use super::everyday::{Compress, Convert, Decompress, Info, Reading, Test, Writing};
use crate::message::usage;

#[derive(Args)]
pub struct GzipArgs {
    /// Decompress, as kit decompress does
    #[arg(short, long, alias = "uncompress")]
    decompress: bool,
    /// Check the files, as kit test does
    #[arg(short, long, conflicts_with_all = ["output", "output_dir", "rm"])]
    test: bool,
    /// List the files' sizes, as kit info -l does
    #[arg(short, long, conflicts_with_all = ["output", "output_dir", "rm"])]
    list: bool,
    // Accepted and ignored with -d: to decompress, tar runs the same command line with -d added.
    #[command(flatten)]
    writing: Writing,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    convert: Convert,
}

impl GzipArgs {
    /// The flags that choose a command.
    pub const MODES: [&str; 3] = ["decompress", "test", "list"];

    /// Whether this is plain `kit`: compress standard input, without `-f`.
    pub fn is_bare(&self) -> bool {
        let Self { decompress, test, list, convert, .. } = self;
        !(*decompress || *test || *list || convert.force) && convert.files.paths.is_empty()
    }

    pub fn into_command(self) -> Result<Command> {
        let Self { decompress, test, list, writing, reading, convert } = self;
        if reading != Reading::default() && (!decompress || test || list) {
            return Err(usage("--offset, --length and --salvage go with -d"));
        }
        Ok(if list {
            let Convert { files, base, tuning, .. } = convert;
            Command::Info(Info { files, json: false, list, quick: false, base, tuning })
        } else if test {
            Command::Test(Test { files: convert.files, base: convert.base, tuning: convert.tuning })
        } else if decompress {
            Command::Decompress(Decompress { reading, convert })
        } else {
            Command::Compress(Compress { writing, convert })
        })
    }
}
