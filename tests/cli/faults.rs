//! Whatever goes wrong, the source and any earlier output are as they were, and nothing is left.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::os::unix::net::UnixStream;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{ExitStatus, Stdio};
use std::time::Duration;

use crate::sandbox::*;

const WRITERS: [&str; 4] = [
    "kit huff compress in out",
    "kit lzw compress in out --format Z",
    "kit compress -f --rm in -o out",
    "kit huff zap in out",
];

fn before() -> Sandbox {
    Sandbox::new().with("in", text(3 << 20)).with("out", "earlier")
}

#[track_caller]
fn assert_intact(here: &Sandbox, names: &str) {
    assert_eq!(here.names(), names);
    assert!(here.read("in") == text(3 << 20) && here.read("out") == b"earlier");
}

#[test]
fn a_write_that_fails_early_or_at_the_very_end() {
    let here = before();
    for writer in WRITERS {
        let kibibytes = here
            .ok(&format!("{} 2>/dev/null | wc -c", writer.replace("out", "-")))
            .trim()
            .parse::<u64>()
            .unwrap()
            / 1024;
        for limit in [1, kibibytes] {
            here.says(
                &format!("ulimit -f {limit}; {writer}"),
                1,
                "out: cannot write: File too large",
            );
            assert_intact(&here, "in out");
        }
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk() {
    let here = before();
    for writer in WRITERS {
        here.says(&writer.replace("out", "/dev/full"), 1, "/dev/full: cannot write: No space left");
    }
    for printer in
        ["echo a | kit", "kit huff freq in", "kit lzw trace in", "kit man", "kit huff menu"]
    {
        here.says(
            &format!("{printer} > /dev/full"),
            1,
            "standard output: cannot write: No space left",
        );
    }
    assert_intact(&here, "in out");
}

#[test]
fn a_read_that_fails_half_way() {
    let here = before();
    for writer in WRITERS {
        let (mut ours, theirs) = UnixStream::pair().unwrap();
        theirs.set_read_timeout(Some(Duration::from_millis(100))).unwrap();
        ours.write_all(&text(5000)).unwrap();
        let ran = here
            .command(&writer.replace(" in ", " - "))
            .stdin(OwnedFd::from(theirs))
            .output()
            .unwrap();
        assert_eq!(ran.status.code(), Some(1));
        assert!(ran.stderr.starts_with(b"kit: standard input: cannot read"), "{ran:?}");
        assert_intact(&here, "in out");
    }
}

#[test]
fn an_input_that_changes_between_the_two_passes() {
    let here = before();
    let mut child = here
        .command("kit huff compress in -")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // Output starts after the first pass, and a full pipe holds the second up.
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    File::options()
        .write(true)
        .open(here.path("in"))
        .unwrap()
        .write_all_at(b"ooo", (3 << 20) - 3)
        .unwrap();
    let ran = child.wait_with_output().unwrap();
    assert_eq!(ran.status.code(), Some(1));
    assert_eq!(ran.stderr, b"kit: in: the input changed while it was being read\n");
}

#[test]
fn an_unwritable_folder() {
    let here = before().open_to_all();
    here.ok("chmod a+rw in out; chmod a=rx .");
    for writer in WRITERS {
        let mut command = here.command(writer);
        // Permissions do not bind root.
        if fs::metadata(here.path("in")).unwrap().uid() == 0 {
            command.uid(65534);
        }
        let ran = command.output().unwrap();
        let words = "kit: out: cannot write: cannot make a file in the current folder: Permission";
        assert!(
            ran.status.code() == Some(1) && ran.stderr.starts_with(words.as_bytes()),
            "{ran:?}"
        );
    }
    here.ok("chmod u+w .");
    assert_intact(&here, "in out");
}

#[test]
fn a_folder_given_as_a_file() {
    let here = before();
    here.ok("mkdir d");
    here.says("kit huff compress d out", 1, "d: cannot open: it is a folder");
    here.says("kit lzw compress in d", 1, "d: cannot write: it is a folder");
    here.says("mkdir d/a.kit; touch d/a; kit d/a", 1, "a.kit: cannot write: it is a folder");
    here.says("kit huff compress in out --table d", 1, "d: cannot open: it is a folder");
    assert_intact(&here, "d in out");
}

#[test]
fn an_output_that_is_the_input() {
    let here = before();
    here.ok("ln in hard; ln -s in soft");
    for writer in WRITERS {
        for name in ["in", "./in", "hard", "soft"] {
            here.says(
                &writer.replace("out", name),
                1,
                "the input and the output are the same file",
            );
        }
    }
    here.says("kit huff compress - in < in", 1, "same file");
    here.says("kit compress -c in >> in", 1, "same file");
    for view in ["lzw trace", "huff bits", "huff freq"] {
        here.says(&format!("kit {view} in >> in"), 1, "same file");
    }
    here.says(
        "kit huff compress in out --table out",
        1,
        "the table and the output are the same file",
    );
    assert_intact(&here, "hard in out soft");
}

#[test]
fn a_link_is_written_through_and_a_fifo_in_place() {
    let here = before();
    here.ok("ln -s out link; chmod 640 out; kit huff compress in link; test -L link");
    assert_eq!(
        here.ok("echo held > log; printf a | kit lzw compress - /dev/fd/3 3>> log; cat log"),
        "held\n97 "
    );
    here.ok("mkfifo pipe; kit huff compress in pipe & cmp pipe out; wait; test -p pipe");
    assert_eq!(here.ok("ls -l out | cut -c 1-10"), "-rw-r-----\n");
    assert_eq!(
        here.ok("echo first > log; printf a | kit lzw compress - /dev/stdout >> log; cat log"),
        "first\n97 "
    );
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let here = before();
    here.ok("kit compress in");
    for printer in [
        "kit decompress -c in.kit",
        "kit lzw compress in -",
        "kit lzw trace in",
        "kit huff bits in",
    ] {
        here.ok(&format!("{printer} | head -c 1"));
    }
}

/// Sends the signal while the temporary file is being written.
fn interrupted(here: &Sandbox, signal: i32) -> ExitStatus {
    // The test runner may have been started with some of them ignored, which kit would respect.
    let script = "ulimit -c 0; exec perl -e '$SIG{INT} = $SIG{QUIT} = $SIG{XFSZ} = q(DEFAULT); exec @ARGV' \
                  kit compress -f --codec huff -o out";
    let mut child = here.command(script).stdin(Stdio::piped()).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    input.write_all(&text(3 << 20)).unwrap();
    here.ok(&format!("test -f .kit-*.tmp; kill -{signal} {}", child.id()));
    child.wait().unwrap()
}

/// Wine turns this one signal into the Windows event.
#[test]
fn ctrl_c_leaves_the_earlier_output_and_no_temporary_file() {
    let here = before();
    assert!(!interrupted(&here, signal_hook::consts::SIGINT).success());
    assert_intact(&here, "in out");
}

#[test]
fn a_signal_leaves_the_earlier_output_and_only_sigkill_a_temporary_file() {
    use signal_hook::consts::*;
    for number in [SIGINT, SIGTERM, SIGQUIT, SIGXCPU, SIGXFSZ, SIGALRM, SIGUSR1, SIGKILL] {
        let here = before();
        assert_eq!(interrupted(&here, number).signal(), Some(number));
        if number == SIGKILL {
            here.ok("rm .kit-*.tmp");
        }
        assert_intact(&here, "in out");
    }
}

#[test]
fn damage_that_a_worker_thread_finds() {
    let here = before();
    here.ok("kit compress --codec huff in");
    let mut file = here.read("in.kit");
    let middle = file.len() / 2;
    file[middle] ^= 1;
    let here = here.with("in.kit", file);
    here.says("kit decompress -T4 -f --rm in.kit -o out", 1, "in.kit: block 12 at byte");
    // A file this short gets no second thread, but a pipe's length is not known.
    here.says("kit decompress -T4 -f -o out < <(cat in.kit)", 1, "input: block 12 at byte");
    assert_intact(&here, "in in.kit out");
}
