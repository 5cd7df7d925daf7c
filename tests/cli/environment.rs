//! Odd streams on Unix, and the order in which things reach the disk.

use std::io::{Read, Write};
use std::net::Shutdown;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::thread::sleep;
use std::time::Duration;

use crate::sandbox::*;

/// Our end, which blocks, and kit's, which does not.
fn non_blocking() -> (UnixStream, OwnedFd) {
    let (ours, theirs) = UnixStream::pair().unwrap();
    theirs.set_nonblocking(true).unwrap();
    (ours, theirs.into())
}

#[test]
fn a_non_blocking_input_is_waited_for() {
    let here = Sandbox::new().with("in", text(9000));
    here.ok("kit in");
    let (mut ours, theirs) = non_blocking();
    let mut child = here.command("kit -d > out").stdin(theirs).spawn().unwrap();
    // The first pause falls among the bytes that the format is told by, and the second after them.
    for piece in here.read("in.kit").chunks(400).take(2).chain([&here.read("in.kit")[800..]]) {
        ours.write_all(piece).unwrap();
        sleep(Duration::from_millis(300));
    }
    ours.shutdown(Shutdown::Write).unwrap();
    assert!(child.wait().unwrap().success());
    assert!(here.read("out") == text(9000));
}

#[test]
fn the_menu_waits_for_a_non_blocking_input() {
    let (mut ours, theirs) = non_blocking();
    let here = Sandbox::new();
    let mut child = here.command("kit huff menu > shown").stdin(theirs).spawn().unwrap();
    sleep(Duration::from_millis(300));
    ours.write_all(b"Q\n").unwrap();
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_non_blocking_output_is_waited_for() {
    let here = Sandbox::new().with("in", text(2 << 20));
    let (mut ours, theirs) = non_blocking();
    let mut child = here.command("kit cat -f in").stdout(theirs).spawn().unwrap();
    let mut copied = vec![0];
    ours.read_exact(&mut copied).unwrap();
    sleep(Duration::from_millis(300));
    ours.read_to_end(&mut copied).unwrap();
    assert!(child.wait().unwrap().success() && copied == text(2 << 20));
}

/// Rust's runtime opens `/dev/null` for reading and writing on a closed descriptor before `main`.
/// Python's `subprocess.DEVNULL` is the very same, and must keep working.
#[test]
fn a_closed_standard_output_loses_no_source() {
    let here = Sandbox::new().with("a", "text");
    here.ok("kit compress -c --rm a >&-; kit compress -c a 1<> /dev/null");
    here.says("kit compress -c --rm a 1< /dev/null", 1, "standard output: cannot write");
    assert_eq!(here.names(), "a");
}

#[test]
fn a_name_with_no_room_for_the_suffix_is_refused_before_reading() {
    let (here, name) = (Sandbox::new(), "n".repeat(254));
    // The pipe stays open and empty, so reading it would never end.
    let script = format!("mkfifo {name}; exec 3<> {name}; kit compress {name}");
    here.says(&script, 1, ".kit: cannot write: File name too long");
    here.says(&format!("kit lzw compress {name} {name}.Z 3<> {name}"), 1, "File name too long");
    assert_eq!(here.names(), name);
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs strace"]
fn a_file_is_synced_before_it_replaces_another() {
    let here = Sandbox::new().with("a", text(9000));
    let calls = |command: &str| {
        let trace = "strace -qq -o trace -e trace=/^rename,/^f.*sync$";
        here.ok(&format!("{trace} kit {command}; grep -oE '^(rename|fsync)' trace | xargs"))
    };
    for command in ["compress -f a", "lzw compress a out"] {
        assert_eq!(calls(command), "rename\n");
        assert_eq!(calls(command), "fsync rename\n");
    }
    assert_eq!(calls("compress -f --rm a"), "fsync rename fsync\n");
}
