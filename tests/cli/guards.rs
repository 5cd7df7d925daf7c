//! Races and rare cases in which a missing check would lose a file or give wrong output.

use std::io::{self, Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::process::{Child, Stdio};

use crate::sandbox::*;

const UNTIL_TEMPORARY_FILE: &str = "until test -f .kit-*.tmp; do sleep 0.02; done";

/// Runs `kit --rm a`, and `meddle` after kit has opened `a` but before it can remove it.
fn remove_after(meddle: &str) {
    let here = Sandbox::new().with("a", "first").with("skipped.kit", "");
    // kit blocks on its warning about the first file, while a thread works on the second.
    let (mut ours, mut stderr) = UnixStream::pair().unwrap();
    stderr.set_nonblocking(true).unwrap();
    while stderr.write(b".").is_ok() {}
    stderr.set_nonblocking(false).unwrap();
    let script = "touch -t 200101010000 a; cp -p a twin; kit --rm -T2 skipped.kit a";
    let mut kit = here.command(script).stderr(OwnedFd::from(stderr)).spawn().unwrap();
    here.ok(&format!("{UNTIL_TEMPORARY_FILE}; {meddle}"));
    let said = io::read_to_string(Read::by_ref(&mut ours)).unwrap();
    assert!(said.contains("a: it changed while it was being read"), "{}", said.trim_matches('.'));
    assert_eq!(kit.wait().unwrap().code(), Some(1));
    assert!(here.path("a").exists());
}

#[test]
fn rm_keeps_a_source_whose_size_changed() {
    remove_after("echo more >> a; touch -r twin a");
}

#[test]
fn rm_keeps_a_source_whose_time_changed() {
    remove_after("printf other 1<> a");
}

#[test]
fn rm_keeps_another_file_that_took_the_sources_name() {
    remove_after("mv twin a");
}

#[test]
fn rm_keeps_a_fifo() {
    let here = Sandbox::new();
    here.ok("mkfifo pipe; echo data > pipe & kit --rm pipe; wait; test -p pipe");
}

/// Starts `script`, which reads standard input, and waits until it has begun its output.
fn writing(here: &Sandbox, script: &str) -> Child {
    let kit = here.command(script).stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    here.ok(UNTIL_TEMPORARY_FILE);
    kit
}

#[test]
fn a_file_that_appears_under_the_outputs_name_is_not_replaced() {
    let here = Sandbox::new();
    let kit = writing(&here, "kit -o out");
    here.ok("echo precious > out");
    let ran = kit.wait_with_output().unwrap();
    assert!(ran.stderr.starts_with(b"kit: out: it exists already"), "{ran:?}");
    assert_eq!((here.names(), here.read("out")), ("out".into(), b"precious\n".into()));
}

#[test]
fn an_output_that_exists_is_refused_before_any_input_is_read() {
    // The pipe stays open and empty, so reading it would never end.
    let script = "mkfifo pipe; exec 3<> pipe; timeout 20 kit pipe -o out";
    Sandbox::new().with("out", "").says(script, 1, "exists already");
}

#[test]
fn a_signal_that_nohup_ignores_stays_ignored() {
    let here = Sandbox::new();
    let kit = writing(&here, "trap '' HUP; exec kit -o out");
    here.ok(&format!("kill -HUP {}; sleep 0.3", kit.id()));
    assert!(kit.wait_with_output().unwrap().status.success());
    assert_eq!(here.names(), "out");
}

#[test]
fn an_output_that_is_a_loop_of_links_is_refused() {
    let here = Sandbox::new().with("a", "text");
    here.says("ln -s loop loop; kit huff compress a loop", 1, "levels of symbolic links");
    here.ok("test -L loop");
}

#[test]
fn input_that_is_read_twice_starts_where_the_shell_left_it() {
    let here = Sandbox::new().with("a", "skip\nabracadabra");
    here.ok("{ read -r; kit huff bits -; } < a | cmp - <(printf abracadabra | kit huff bits -)");
}

#[test]
#[ignore = "needs script"]
fn one_end_of_file_from_a_terminal_is_enough() {
    let here = Sandbox::new();
    // The terminal stays open after the Ctrl-D, so a second read would wait.
    here.ok("mkfifo keys; exec 3<> keys; printf 'typed\\n\\4' >&3
             timeout 20 script -qec 'kit -df > out' /dev/null < keys");
    assert_eq!(here.read("out"), b"typed\n");
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs strace"]
fn rm_syncs_the_folders_that_output_dir_creates() {
    let here = Sandbox::new().with("a", "text");
    here.ok("strace -qq -y -o trace -e trace=fsync kit --rm a --output-dir new/deep");
    let synced = here.ok("grep -v .kit- trace | sed 's/.*work/./; s/>.*//' | sort | xargs");
    assert_eq!(synced, ". ./new ./new/deep\n");
}
