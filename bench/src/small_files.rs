//! `.Z` files of the size that archives hold: one to a process, and a folder of them in one call.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Result, ensure};
use tempfile::TempDir;

use crate::contest::{Contestant, Entry, Row, Sample};
use crate::process::{self, Program, file_of};

const SHORT_FILE: usize = 100_000;
const FILE_IN_FOLDER: usize = 300_000;

fn compress() -> Program {
    Program::new("compress", "-cf")
}

pub fn one_file_row(kit: &Path) -> Row {
    let ours = |args| Program::new(kit, args);
    Row {
        name: ".Z, process, 100 KB",
        peer_name: "compress",
        kit: process::entry(ours("compress --format Z"), ours("decompress"), Some(compress())),
        peers: vec![process::entry(compress(), Program::new("compress", "-dc"), None)],
    }
}

pub fn starts_of(files: &[Sample]) -> Vec<Sample> {
    let start = |file: &Sample| file.bytes[..file.bytes.len().min(SHORT_FILE)].to_vec();
    files.iter().map(|file| Sample { name: file.name.clone(), bytes: start(file) }).collect()
}

/// `compress` removes each source, and never syncs. kit keeps them, or with `--rm` syncs first.
pub fn folder_rows(kit: &Path) -> [Row; 2] {
    let row = |name, encode, decode| Row {
        name,
        peer_name: "compress",
        kit: folder_entry(kit.into(), encode, decode),
        peers: vec![folder_entry("compress".into(), "-rf", "-rd")],
    };
    [
        row(".Z, a folder of 300 KB files", "compress --format Z -r", "decompress -r"),
        row(".Z, the folder with --rm", "compress --format Z -r --rm", "decompress -r --rm"),
    ]
}

pub fn joined(files: &[Sample]) -> Vec<Sample> {
    let bytes: Vec<u8> = files.iter().flat_map(|file| &file.bytes).copied().collect();
    Vec::from_iter((!bytes.is_empty()).then(|| Sample { name: "all".into(), bytes }))
}

fn folder_entry(program: PathBuf, encode: &'static str, decode: &'static str) -> Entry {
    Box::new(move |input| {
        let compressed = |piece| compress().run(file_of(piece)?.path(), Stdio::piped());
        let compressed = input.chunks(FILE_IN_FOLDER).map(compressed).collect::<Result<_>>()?;
        let (program, folder) = (program.clone(), TempDir::new()?);
        Ok(Box::new(Folder { program, encode, decode, input, compressed, folder }))
    })
}

struct Folder<'a> {
    program: PathBuf,
    encode: &'static str,
    decode: &'static str,
    input: &'a [u8],
    /// Each file as `compress` writes it.
    compressed: Vec<Vec<u8>>,
    folder: TempDir,
}

impl Folder<'_> {
    fn path(&self, side: &str, number: usize, suffix: &str) -> PathBuf {
        self.folder.path().join(format!("{side}/{number:05}{suffix}"))
    }

    fn run(&self, args: &str, side: &str) -> Result<()> {
        let mut command = Command::new(&self.program);
        command.args(args.split_whitespace()).arg(self.folder.path().join(side));
        ensure!(command.status()?.success(), "{command:?} failed");
        Ok(())
    }

    fn fill(
        &self,
        side: &str,
        suffix: &str,
        files: impl Iterator<Item = impl AsRef<[u8]>>,
    ) -> Result<()> {
        fs::create_dir(self.folder.path().join(side))?;
        Ok((0..)
            .zip(files)
            .try_for_each(|(n, file)| fs::write(self.path(side, n, suffix), file))?)
    }
}

impl Contestant for Folder<'_> {
    fn prepare(&mut self) -> Result<()> {
        self.folder = TempDir::new()?;
        self.fill("plain", "", self.input.chunks(FILE_IN_FOLDER))?;
        self.fill("compressed", ".Z", self.compressed.iter())?;
        ensure!(Command::new("sync").status()?.success(), "sync failed");
        Ok(())
    }

    fn encode(&mut self) -> Result<()> {
        self.run(self.encode, "plain")
    }

    fn decode(&mut self) -> Result<()> {
        self.run(self.decode, "compressed")
    }

    fn verify(&mut self) -> Result<usize> {
        self.prepare()?;
        self.encode()?;
        self.decode()?;
        let mut size = 0;
        for (number, piece) in self.input.chunks(FILE_IN_FOLDER).enumerate() {
            let ours = self.path("plain", number, ".Z");
            let restored = Program::new("compress", "-dc").run(&ours, Stdio::piped())?;
            let decoded = fs::read(self.path("compressed", number, ""))?;
            ensure!(restored == piece && decoded == piece, "the round trip changed the data");
            size += ours.metadata()?.len() as usize;
        }
        Ok(size)
    }
}
