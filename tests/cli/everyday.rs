//! `kit compress`, `decompress`, `test` and `info`.

use std::fs::{self, File, FileTimes, Permissions};
use std::io::Write;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::process::Stdio;
use std::time::{Duration, UNIX_EPOCH};

use crate::sandbox::*;

fn with_two_files() -> Sandbox {
    Sandbox::new().with("a", text(9000)).with("b", text(500))
}

#[test]
fn sources_are_kept_unless_rm_is_given() {
    let here = with_two_files();
    here.ok("kit compress a; kit compress --rm --format Z b");
    assert_eq!(here.names(), "a a.kit b.Z");
    here.ok("rm a; kit decompress --rm a.kit b.Z");
    assert_eq!(
        (here.names(), here.read("a"), here.read("b")),
        ("a b".into(), text(9000), text(500))
    );
}

#[test]
fn rm_never_follows_a_stream_a_device_or_a_warning() {
    let here = with_two_files().with("cut.Z", b"\x1f\x9d\x90a\xc4\x04");
    here.ok("kit compress --rm -c a > piped; kit compress --rm b -o /dev/null");
    here.says("kit decompress --rm cut.Z", 0, "cut.Z: warning: the source was kept");
    assert_eq!(here.names(), "a b cut cut.Z piped");
}

#[test]
fn nothing_is_replaced_without_force() {
    let here = with_two_files().with("a.kit", "precious");
    here.says("kit compress a", 1, "a.kit: it exists already; use -f");
    here.says("kit compress b -o a.kit", 1, "exists already");
    assert_eq!(here.read("a.kit"), b"precious");
    here.ok("kit compress -f a; kit decompress -c a.kit | cmp - a");
}

#[test]
fn forcing_a_derived_name_replaces_a_link_and_not_what_it_leads_to() {
    let here = with_two_files();
    here.ok("ln -s b a.kit; kit compress -f a; test ! -L a.kit");
    assert_eq!(here.read("b"), text(500));
}

#[test]
fn one_failing_file_does_not_stop_the_rest() {
    let here = with_two_files();
    here.says("kit compress a missing b", 1, "missing: cannot open");
    assert_eq!(here.names(), "a a.kit b b.kit");
    here.says("kit test -v a.kit a b.kit", 1, "b.kit: OK");
}

#[test]
fn mode_and_times_carry_over() {
    let here = with_two_files();
    let then = UNIX_EPOCH + Duration::new(1_000_000_000, 5000);
    let source = File::open(here.path("a")).unwrap();
    source.set_times(FileTimes::new().set_modified(then).set_accessed(then)).unwrap();
    source.set_permissions(Permissions::from_mode(0o751)).unwrap();
    here.ok("kit compress --rm a; kit decompress a.kit");
    let restored = fs::metadata(here.path("a")).unwrap();
    assert_eq!(
        (restored.mode() & 0o777, restored.modified().unwrap(), restored.accessed().unwrap()),
        (0o751, then, then)
    );
}

#[test]
fn a_private_file_is_private_while_it_is_written() {
    let here = Sandbox::new().with("out.kit", "earlier");
    let mut child = here
        .command("chmod 600 out.kit; umask 0; kit compress -f -o out.kit")
        .stdin(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.as_mut().unwrap().write_all(&text(1 << 20)).unwrap();
    assert_eq!(here.ok("ls -l .kit-*.tmp | cut -c 1-10"), "-rw-------\n");
    assert!(child.wait().unwrap().success());
    assert_eq!(
        here.ok("umask 0; kit huff compress out.kit again; ls -l again | cut -c 1-10"),
        "-rw-------\n"
    );
}

#[test]
fn recursion_takes_regular_files_and_follows_no_link() {
    let here = with_two_files();
    here.ok("mkdir -p d/e outside; mv a d/e; mv b outside; ln -s ../outside d/folder; ln -s ../outside/b d/file; mkfifo d/pipe");
    here.says("kit compress d", 1, "use -r");
    here.says("kit compress -r --rm --strict d", 0, "d: warning: 2 symbolic links were skipped");
    here.ok("kit compress -qr d; echo plain > d/note; kit test -qr d");
    assert_eq!(here.ok("find d outside -type f | sort"), "d/e/a.kit\nd/note\noutside/b\n");
    here.ok("kit decompress -qr d");
    assert_eq!(here.read("d/e/a"), text(9000));
}

#[test]
#[cfg(target_os = "linux")]
fn names_need_not_be_utf8_and_print_escaped() {
    let here = with_two_files();
    here.ok(r"mv a $'\xff\e[2J\n'; kit compress --rm $'\xff'*");
    here.says("kit decompress -v *.kit", 0, r"\xff\x1b[2J\n.kit: ");
    here.says("kit decompress *.kit", 1, r"kit: \xff\x1b[2J\n: it exists");
}

#[test]
fn formats_are_told_by_content() {
    let here = with_two_files();
    here.ok("for f in kit Z pack; do kit compress --format $f -c a > $f; done");
    here.ok(
        "kit huff compress a zap; kit huff compress a huf --format huf; kit lzw compress a codes",
    );
    here.ok("for f in kit Z pack zap huf codes; do kit decompress -qc $f | cmp - a; kit test -q $f; kit decompress -q < $f | cmp - a; done");
    here.says("kit decompress Z", 1, "name the output with -o");
    snapshot!(
        "info",
        here.transcript(&["kit info kit Z pack zap huf codes", "kit info --json Z a"])
    );
}

#[test]
fn several_files_join_on_standard_output() {
    let here = with_two_files();
    here.ok("kit compress -c a b | kit -d > joined; cat a b | cmp - joined; kit compress b; kit decompress -cf a b.kit | cmp - joined");
    here.says("kit compress -c --format Z a b", 2, "joined .Z files cannot be read");
    here.says("kit compress -o out a b", 2, "-o takes one input");
}

#[test]
fn tar_can_use_kit_as_its_filter() {
    let here = with_two_files();
    here.ok("tar --use-compress-program 'kit -T1' -cf t.kit a; kit test t.kit; rm a; tar --use-compress-program kit -xf t.kit");
    assert_eq!(here.read("a"), text(9000));
}

#[test]
#[ignore = "needs script"]
fn compressed_data_does_not_reach_a_terminal_unless_forced() {
    let here = with_two_files();
    let on_terminal = |line: &str| here.run(&format!("script -qec '{line}' /dev/null"));
    for (line, status, words) in [
        ("kit compress -c b", 1, "not written to a terminal"),
        ("kit decompress", 1, "not read from a terminal"),
        ("kit compress -cf b", 0, "KIT"),
        ("kit", 2, "Usage:"),
        ("(cat a; sleep 1; cat a; sleep 1) | kit compress -o slow.kit", 0, "B/s"),
    ] {
        let ran = on_terminal(line);
        assert!(ran.status == status && ran.stdout.contains(words), "{line}: {ran:?}");
    }
}

#[test]
fn a_compressed_name_on_other_content_is_never_taken_on_trust() {
    let here = with_two_files().with("numbers.kit", "1 2 3").with("cut.kit", b"\x89K");
    here.says("kit decompress --rm numbers.kit", 1, "numbers.kit: ");
    here.says("kit decompress -cf cut.kit", 1, "cut.kit: ");
    here.says("kit compress a -o a.zap", 2, "kit huff compress");
    here.ok("kit -dcf -f < a | cmp - a");
    assert_eq!(here.names(), "a b cut.kit numbers.kit");
}
