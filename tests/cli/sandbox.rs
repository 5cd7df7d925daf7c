//! An empty folder in which to run shell commands, with `kit` on the path.
//!
//! To test a build for another platform, set `KIT_BINARY` to it and `KIT_RUNNER` to its emulator.

use std::env;
use std::fs;
use std::os::unix::fs::symlink;
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

use tempfile::TempDir;

/// Compares with a file in `snapshots/`.
macro_rules! snapshot {
    ($name:expr, $text:expr) => {
        insta::with_settings!(
            { snapshot_path => "../../snapshots", prepend_module_to_snapshot => false, omit_expression => true },
            { insta::assert_snapshot!($name, $text) }
        )
    };
}
pub(crate) use snapshot;

fn binary() -> PathBuf {
    env::var_os("KIT_BINARY").unwrap_or(env!("CARGO_BIN_EXE_kit").into()).into()
}

pub struct Sandbox(TempDir);

#[derive(Debug, PartialEq)]
pub struct Ran {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Sandbox {
    pub fn new() -> Self {
        let root = TempDir::new().unwrap();
        ["bin", "programs", "work"]
            .into_iter()
            .for_each(|name| fs::create_dir(root.path().join(name)).unwrap());
        Self(root).with_links(&["kit"])
    }

    /// Puts links to `kit` of these names on the path.
    pub fn with_links(self, names: &[&str]) -> Self {
        for name in names {
            let link = self.program(name);
            symlink(binary(), &link).unwrap();
            let on_path = self.0.path().join("bin").join(name);
            let Ok(runner) = env::var("KIT_RUNNER") else {
                symlink(link, on_path).unwrap();
                continue;
            };
            // It runs kit under whatever name it was called by, so that a test can link to it.
            let (called, binary) = (self.program("${0##*/}"), binary());
            let (called, binary) = (called.display(), binary.display());
            let script = format!(
                "#!/bin/sh\n[ -e {called} ] || ln -s {binary} {called}\nexec {runner} {called} \"$@\""
            );
            // A script written by this process could be open in another thread's child, and busy.
            self.ok(&format!("echo '{script}' > ../bin/{name}; chmod 755 ../bin/{name}"));
        }
        self
    }

    /// Lets other users run the programs on the path, wherever `kit` was built.
    pub fn open_to_all(self) -> Self {
        self.ok(&format!(
            "for link in ../programs/*; do rm $link; cp '{}' $link; done; chmod 755 .. ../bin ../programs{{,/*}}",
            binary().display()
        ));
        self
    }

    fn program(&self, name: &str) -> PathBuf {
        let suffix = binary().extension().unwrap_or_default().to_owned();
        self.0.path().join("programs").join(name).with_extension(suffix)
    }

    pub fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Self {
        fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join("work").join(name)
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// The names in the folder, hidden ones too, in order and joined by spaces.
    pub fn names(&self) -> String {
        let entries = fs::read_dir(self.path("")).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().display().to_string()).collect();
        names.sort();
        names.join(" ")
    }

    pub fn command(&self, script: &str) -> Command {
        let path = format!("{}:{}", self.0.path().join("bin").display(), env::var("PATH").unwrap());
        let mut command = Command::new("bash");
        command.args(["-o", "pipefail", "-c", script]).current_dir(self.path(""));
        command.env("PATH", path).env("LC_ALL", "C").env("COLUMNS", "100");
        command
    }

    pub fn run(&self, script: &str) -> Ran {
        let mut command = assert_cmd::Command::from_std(self.command(script));
        let output = command.timeout(Duration::from_secs(120)).output().unwrap();
        let text = |bytes: &[u8]| without_wines_noise(&String::from_utf8_lossy(bytes));
        Ran {
            status: output.status.code().unwrap_or(-1),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }

    /// Every command must succeed, with nothing on standard error. Returns standard output.
    #[track_caller]
    pub fn ok(&self, script: &str) -> String {
        let ran = self.run(&format!("set -e; {script}"));
        assert_eq!((ran.status, ran.stderr.as_str()), (0, ""), "{script}");
        ran.stdout
    }

    /// The script must end with `status` and have `words` on standard error.
    #[track_caller]
    pub fn says(&self, script: &str, status: i32, words: &str) {
        let ran = self.run(script);
        assert!(ran.status == status && ran.stderr.contains(words), "{script}: {ran:?}");
    }

    /// What a page, once loaded in Chromium, shows between two `REPORT`s, with its `%XX` undone.
    pub fn report_of_page(&self, page: &str, window: &str) -> String {
        fs::write(self.path("page.html"), page).unwrap();
        let ran = self.run(&format!(
            r#"timeout 100 chromium --headless --disable-gpu --disable-quic --no-first-run \
               --disable-background-networking --disable-component-update --disable-sync \
               --user-data-dir="$(mktemp -d -p .)" $( ((EUID)) || echo --no-sandbox) \
               --window-size={window} --dump-dom "file://$PWD/page.html" > dom &&
               printf %b "$(grep -o 'REPORT[^$].*REPORT' dom | sed 's/REPORT//g; s/%/\\x/g')""#
        ));
        assert!(!ran.stdout.is_empty(), "{ran:?}");
        ran.stdout
    }

    /// A script's lines as they would look in a terminal.
    pub fn transcript(&self, lines: &[&str]) -> String {
        let show = |line: &&str| {
            let Ran { status, stdout, .. } = self.run(&format!("exec 2>&1; {line}"));
            format!(
                "$ {line}\n{stdout}{}",
                if status == 0 { String::new() } else { format!("[{status}]\n") }
            )
        };
        lines.iter().map(show).collect::<Vec<_>>().join("\n")
    }
}

/// If a program ends just as one of its threads starts, wine may print all or part of this line:
/// `wine client error:354: write: Bad file descriptor`.
fn without_wines_noise(text: &str) -> String {
    let mut pieces = text.split("wine client error:");
    let first = pieces.next().unwrap_or_default();
    let rest = pieces.map(|piece| {
        let after = piece.split_once(": ").map_or(piece, |(_thread, after)| after);
        let is_call = |call: &&str| ["read", "write", "sendmsg"].contains(call);
        let complaint = after.split_once(": ").filter(|(call, _)| is_call(call));
        complaint.and_then(|(_, why)| why.split_once('\n')).map_or(after, |(_, next)| next)
    });
    std::iter::once(first).chain(rest).collect()
}

pub fn noise(len: usize) -> Vec<u8> {
    let step = |state: &u64| Some(state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1));
    std::iter::successors(Some(7), step)
        .skip(1)
        .map(|state| (state >> 56) as u8)
        .take(len)
        .collect()
}

pub fn text(len: usize) -> Vec<u8> {
    let words = ["pack ", "my ", "box ", "with ", "five ", "dozen ", "liquor ", "jugs.\n"];
    noise(len).into_iter().flat_map(|pick| words[usize::from(pick % 8)].bytes()).take(len).collect()
}

/// Changes its nature twice, so that a 16-bit table fills and is cleared.
pub fn varied() -> Vec<u8> {
    [text(900_000), noise(400_000), text(700_000).to_ascii_uppercase()].concat()
}
