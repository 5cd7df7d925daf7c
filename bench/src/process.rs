//! Coders that run as programs: a file on standard input, and while timed, the output discarded.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use tempfile::NamedTempFile;

use crate::contest::{Contestant, Entry};

/// Builds the binary as a user would, and returns its path.
pub fn build_kit() -> Result<PathBuf> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["build", "--release", "--quiet", "--target-dir", "target"]).current_dir(&root);
    ensure!(cargo.status()?.success(), "kit did not build");
    Ok(root.join("target/release/kit"))
}

#[derive(Clone)]
pub struct Program {
    path: PathBuf,
    args: &'static str,
    /// How many run at once while timed.
    copies: usize,
}

impl Program {
    pub fn new(path: impl Into<PathBuf>, args: &'static str) -> Self {
        Self { path: path.into(), args, copies: 1 }
    }

    pub fn copies(self, copies: usize) -> Self {
        Self { copies, ..self }
    }

    fn run_discarding(&self, input: &Path) -> Result<()> {
        let run = || self.run(input, Stdio::null()).map(drop);
        std::thread::scope(|scope| {
            let others: Vec<_> = (1..self.copies).map(|_| scope.spawn(run)).collect();
            others
                .into_iter()
                .fold(run(), |all, other| all.and(other.join().expect("it only waits")))
        })
    }

    pub fn run(&self, input: &Path, output: Stdio) -> Result<Vec<u8>> {
        let mut command = Command::new(&self.path);
        command.args(self.args.split_whitespace()).stdin(File::open(input)?).stdout(output);
        let name = self.path.display();
        let child =
            command.spawn().with_context(|| format!("cannot run {name}; is it installed?"))?;
        let finished = child.wait_with_output()?;
        ensure!(finished.status.success(), "{name} {} failed", self.args);
        Ok(finished.stdout)
    }
}

pub fn file_of(bytes: &[u8]) -> Result<NamedTempFile> {
    let mut file = NamedTempFile::new()?;
    file.write_all(bytes)?;
    Ok(file)
}

/// With a `writer`, the decoder is timed on that program's output rather than the encoder's.
pub fn entry(encoder: Program, decoder: Program, writer: Option<Program>) -> Entry {
    Box::new(move |input| {
        let plain = file_of(input)?;
        let packed =
            file_of(&writer.as_ref().unwrap_or(&encoder).run(plain.path(), Stdio::piped())?)?;
        Ok(Box::new(Pair {
            encoder: encoder.clone(),
            decoder: decoder.clone(),
            input,
            plain,
            packed,
        }))
    })
}

struct Pair<'a> {
    encoder: Program,
    decoder: Program,
    input: &'a [u8],
    plain: NamedTempFile,
    packed: NamedTempFile,
}

impl Contestant for Pair<'_> {
    fn encode(&mut self) -> Result<()> {
        self.encoder.run_discarding(self.plain.path())
    }

    fn decode(&mut self) -> Result<()> {
        self.decoder.run_discarding(self.packed.path())
    }

    fn plain_len(&self, input: &[u8]) -> usize {
        input.len() * self.encoder.copies
    }

    fn verify(&mut self) -> Result<usize> {
        let own = self.encoder.run(self.plain.path(), Stdio::piped())?;
        for packed in [file_of(&own)?.path(), self.packed.path()] {
            ensure!(
                self.decoder.run(packed, Stdio::piped())? == self.input,
                "the round trip changed the data"
            );
        }
        Ok(own.len())
    }
}
