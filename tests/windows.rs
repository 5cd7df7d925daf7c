//! The binary, started by a Windows program: with its pipes, its devices and no shell to help.

#![cfg(windows)]

use std::fs::{self, File};
use std::io::{Read, Write};
use std::process::{Child, Command, Output, Stdio};
use std::thread;
use std::time::{Duration, UNIX_EPOCH};

use tempfile::TempDir;

/// More than a pipe holds.
fn text() -> Vec<u8> {
    (0..50_000).flat_map(|line| format!("{line}\r\n\x1a\n").into_bytes()).collect()
}

/// A folder that holds the file `a`.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        let folder = TempDir::new().unwrap();
        fs::write(folder.path().join("a"), text()).unwrap();
        Self(folder)
    }

    fn kit(&self, words: &str) -> Command {
        let mut kit = Command::new(env!("CARGO_BIN_EXE_kit"));
        kit.args(words.split(' ')).current_dir(&self.0);
        kit.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        kit
    }

    fn start(&self, words: &str) -> Child {
        self.kit(words).spawn().unwrap()
    }

    #[track_caller]
    fn filter(&self, words: &str, input: &[u8]) -> Vec<u8> {
        let mut kit = self.start(words);
        let mut pipe = kit.stdin.take().unwrap();
        quietly(thread::scope(|scope| {
            scope.spawn(move || pipe.write_all(input));
            kit.wait_with_output().unwrap()
        }))
    }

    #[track_caller]
    fn ok(&self, words: &str) -> Vec<u8> {
        self.filter(words, b"")
    }

    fn names(&self) -> String {
        let entries = fs::read_dir(&self.0).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().display().to_string()).collect();
        names.sort();
        names.join(" ")
    }

    fn is_read_only(&self, name: &str) -> bool {
        self.0.path().join(name).metadata().unwrap().permissions().readonly()
    }

    fn make_read_only(&self, name: &str) {
        let path = self.0.path().join(name);
        let mut permissions = path.metadata().unwrap().permissions();
        permissions.set_readonly(true);
        fs::set_permissions(path, permissions).unwrap();
    }
}

/// Standard output, of a run that succeeded and said nothing.
#[track_caller]
fn quietly(ran: Output) -> Vec<u8> {
    assert_eq!((ran.status.code(), &*String::from_utf8_lossy(&ran.stderr)), (Some(0), ""));
    ran.stdout
}

#[test]
fn a_pipe_gives_the_same_bytes_as_a_file() {
    let here = Folder::new();
    // pack reads its input twice, so it must not take a pipe for a file.
    for format in ["Z", "pack"] {
        let packed = here.filter(&format!("--format {format}"), &text());
        assert!(packed == here.ok(&format!("--format {format} -c a")));
        assert!(here.filter("-d", &packed) == text());
    }
    here.filter("-o piped.kit", &text());
    assert!(here.ok("cat piped.kit") == text());
}

#[test]
fn an_output_that_is_the_input_is_refused() {
    let here = Folder::new();
    let a = || File::options().read(true).append(true).open(here.0.path().join("a")).unwrap();
    for kit in [
        &mut here.kit("huff compress a A"),
        here.kit("huff compress - a").stdin(a()),
        here.kit("-c a").stdout(a()),
    ] {
        let ran = kit.output().unwrap();
        assert!(ran.status.code() == Some(1) && ran.stderr.ends_with(b"same file\n"), "{ran:?}");
    }
    assert!(here.ok("cat -f a") == text());
}

#[test]
fn nul_is_an_empty_input() {
    let here = Folder::new();
    let empty = here.ok("--format pack");
    assert_eq!(here.ok("--format pack -c NUL"), empty);
    assert_eq!(quietly(here.kit("--format pack").stdin(Stdio::null()).output().unwrap()), empty);
}

#[test]
fn nul_takes_any_output_and_the_source_stays() {
    let here = Folder::new();
    for words in ["--rm a -o NUL", "huff compress a nul", r"lzw compress a \\.\NUL"] {
        assert_eq!(here.ok(words), b"");
    }
    quietly(here.kit("-c --rm a").stdout(Stdio::null()).output().unwrap());
    assert_eq!(here.names(), "a");
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let here = Folder::new();
    for words in ["cat -f a", "lzw trace a", "huff bits a"] {
        let mut kit = here.start(words);
        kit.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
        quietly(kit.wait_with_output().unwrap());
    }
}

#[test]
fn a_read_only_file_is_removed_or_replaced_and_passes_on_its_flag() {
    let here = Folder::new();
    here.make_read_only("a");
    here.ok("a");
    assert!(here.is_read_only("a.kit"));
    here.ok("-f --rm a");
    assert_eq!(here.names(), "a.kit");
    here.ok("-d --rm a.kit");
    assert_eq!(here.names(), "a");
    assert!(here.is_read_only("a") && here.ok("cat -f a") == text());
}

#[test]
fn the_time_of_the_last_change_carries_over() {
    let here = Folder::new();
    let (a, then) = (here.0.path().join("a"), UNIX_EPOCH + Duration::from_secs(1_000_000_000));
    File::options().write(true).open(&a).unwrap().set_modified(then).unwrap();
    here.ok("--rm a");
    here.ok("-d a.kit");
    assert_eq!(a.metadata().unwrap().modified().unwrap(), then);
}

#[test]
fn a_file_is_optimized_in_place() {
    let here = Folder::new();
    here.ok("-1 --format Z -b 10 a");
    let before = fs::read(here.0.path().join("a.Z")).unwrap();
    here.ok("lzw optimize a.Z a.Z");
    assert!(fs::read(here.0.path().join("a.Z")).unwrap().len() < before.len());
    assert!(here.ok("cat a.Z") == text() && here.names() == "a a.Z");
}

#[test]
fn wildcards_are_expanded() {
    let here = Folder::new();
    here.ok("huff compress a one.zap");
    here.ok("huff compress a two.zap");
    here.ok("-d --rm *.zap");
    assert_eq!(here.names(), "a one two");
    assert!(here.ok("cat -f t?o") == text());
    let ran = here.kit("-d *.zap").output().unwrap();
    assert!(ran.status.code() == Some(1) && ran.stderr.starts_with(b"kit: *.zap: cannot open"));
}

#[test]
fn a_students_program_is_run_and_a_hang_is_ended() {
    let folder = Folder::new();
    fs::create_dir(folder.0.path().join("my programs")).unwrap();
    fs::copy(env!("CARGO_BIN_EXE_kit"), folder.0.path().join(r"my programs\mine.exe")).unwrap();
    let check = |encoder: &str, timeout| {
        let mut kit = folder.kit(&format!("check --format cs106b --timeout {timeout} --encoder"));
        String::from_utf8(kit.arg(encoder).output().unwrap().stdout).unwrap()
    };
    let program = r#""my programs\mine" huff compress --format cs106b"#;
    for files in ["{in} {out}", "- - < {in} > {out}"] {
        let report = check(&format!("{program} {files}"), 60.0);
        assert!(report.ends_with(" right, 0 failed\n"), "{report}");
    }
    let report = check("for /l %i in (0,0,1) do @echo > nul", 0.05);
    assert!(report.contains("timed-out") && report.contains("\n0 right"), "{report}");
}
