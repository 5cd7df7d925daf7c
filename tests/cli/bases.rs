//! `--base`: a file stored as its difference from another.

use std::io::Write;
use std::process::Stdio;

use crate::sandbox::*;

const LEN: usize = 300_000;
const NEVER_REPLACED: &str = "it is the base, which kit never replaces";

/// Noise, so that only a base can make it smaller. Each step changes a few bytes of the one before.
fn checkpoint(step: u8) -> Vec<u8> {
    let mut bytes = noise(LEN);
    for earlier in 0..usize::from(step) {
        bytes.iter_mut().skip(2 * earlier).step_by(998).for_each(|byte| *byte ^= 1);
    }
    bytes
}

/// `a`, `b` and `c` are three checkpoints in a row.
fn with_checkpoints() -> Sandbox {
    Sandbox::new().with("a", checkpoint(0)).with("b", checkpoint(1)).with("c", checkpoint(2))
}

/// Also has `b.kit`, whose base is `a`.
fn with_a_difference() -> Sandbox {
    let here = with_checkpoints();
    here.ok("kit --base a b");
    assert!(here.read("b.kit").len() < LEN / 20);
    here
}

#[test]
fn every_command_takes_a_base() {
    let here = with_a_difference();
    here.ok("kit compress -T2 --base a -c b | cmp - b.kit
             kit decompress --base a b.kit -o out; cmp out b
             kit -dc --base=a b.kit | cmp - b
             kit --base a cat b.kit | cmp - b
             kit cat --base a --offset 200000 --length 9 b.kit | cmp - <(tail -c +200001 b | head -c 9)
             kit cat --base a --salvage b.kit | cmp - b
             kit test --base a b.kit; kit -t --base a b.kit; kit -l --base a b.kit
             cat b | kit --base a | kit -d --base a | cmp - b
             cat a | kit cat --base - b.kit | cmp - b");
    here.says("kit --base - < a", 2, "standard input can be read only once");
}

#[test]
fn many_files_share_a_base() {
    let here = with_checkpoints();
    here.ok("mkdir run; cp b c run; kit -r -T2 --rm --base a run; kit --format Z a -o run/old.Z
             kit -dr -T2 --base a run --output-dir out; cmp out/b b; cmp out/c c; cmp out/old a");
    assert!(here.read("run/c.kit").len() < LEN / 20);
}

#[test]
fn a_base_may_be_compressed_and_have_a_base() {
    let here = with_a_difference();
    here.ok("kit --rm a; kit cat --base a.kit b.kit | cmp - b");
    here.says("kit cat --base a b.kit", 1, "its compressed copy works too: --base a.kit");
    here.ok("kit --base a.kit --base b.kit c; kit cat --base b c.kit | cmp - c");
    here.ok(
        "kit cat --base a.kit --base b.kit a.kit b.kit c.kit | tail -c 600000 | cmp - <(cat b c)",
    );
    here.says("kit test --base b.kit c.kit", 1, "the base b.kit needs a base of its own");
    let wrong = "wrong base: the base b.kit was not compressed against the base c";
    here.says("kit test --base c --base b.kit c.kit", 1, wrong);
}

#[test]
fn a_missing_wrong_or_damaged_base_is_named_as_that() {
    let here = with_a_difference();
    here.ok("head -c 1000 a > short; kit -c a | head -c 5000 > cut.kit; mkdir folder");
    let before = here.names();
    for (base, words) in [
        ("", "b.kit: it needs a base"),
        ("--base c", "b.kit: wrong base: it was not compressed against the base c"),
        ("--base short", "b.kit: wrong base"),
        ("--base cut.kit", "b.kit: cannot use the base cut.kit"),
        ("--base none", "none: cannot open the base"),
        ("--base folder", "folder: cannot open the base: it is a folder"),
    ] {
        for command in ["-d --rm -o out", "-d --salvage -o out", "cat --offset 9", "test"] {
            let ran = here.run(&format!("kit {command} {base} b.kit"));
            assert!(ran.status == 1 && ran.stderr.contains(words), "{command} {base}: {ran:?}");
            assert!(!ran.stderr.contains("salvage") && ran.stdout.is_empty(), "{command}: {ran:?}");
        }
    }
    assert_eq!(here.names(), before);
}

#[test]
fn salvage_blames_the_base_even_after_it_has_saved_something() {
    let here = with_a_difference();
    here.says("{ kit -c a; cat b.kit; } | kit -d --salvage -o out", 1, "it needs a base");
    assert!(!here.path("out").exists());
}

#[test]
fn info_says_that_a_base_is_needed() {
    let here = with_a_difference();
    let record = |script: &str| {
        let records: serde_json::Value = serde_json::from_str(&here.ok(script)).unwrap();
        let field = |key| records[0].pointer(key).map_or(String::new(), |value| value.to_string());
        ["/parameters/needs_base", "/compressed_size", "/original_size"].map(field)
    };
    let expected = ["true".into(), here.read("b.kit").len().to_string(), LEN.to_string()];
    for script in [
        "kit info --json b.kit",
        "kit info --json --quick b.kit",
        "kit info --json --base a b.kit",
        "cat b.kit | kit info --json --quick",
    ] {
        assert_eq!(record(script), expected, "{script}");
    }
    assert_eq!(record("cat b.kit | kit info --json")[..2], expected[..2]);
    assert_eq!(record("kit -c a | kit info --json")[0], "");
    let text = here.ok("kit info b.kit");
    assert!(text.contains("needs base      yes") && text.contains("not verified"), "{text}");
    assert!(here.ok("kit info --base a b.kit").contains("CRC-32, verified"));
    here.says("kit info --base c b.kit", 1, "wrong base");
}

#[test]
fn another_format_takes_no_base() {
    let here = with_checkpoints();
    for arguments in ["--format Z b", "--format pack b", "b -o b.Z"] {
        here.says(&format!("kit --base none {arguments}"), 2, "--base goes with --format kit only");
    }
    here.ok("kit --format Z --rm b");
    for command in ["-d", "test", "info"] {
        here.says(
            &format!("kit {command} --base a b.Z"),
            2,
            "b.Z: this is Z data, and --base goes",
        );
    }
    assert_eq!(here.names(), "a b.Z c");
}

#[test]
fn rm_keeps_the_base_and_compresses_it_without_itself() {
    for files in ["run/a run/b run/c", "run/b ./run/../run/a run/c", "-r run"] {
        let here = with_checkpoints();
        here.ok("mkdir run; mv a b c run");
        let script = format!("kit --rm --strict -T2 --base run/a {files}");
        here.says(&script, 0, "warning: it was kept, because it is the base");
        assert_eq!(here.ok("echo run/*"), "run/a run/a.kit run/b.kit run/c.kit\n");
        here.ok("mv run/a .; kit cat run/a.kit | cmp - a");

        here.says("kit -dr --rm --base run/a.kit run", 0, "it was kept, because it is the base");
        assert_eq!(here.ok("echo run/*"), "run/a run/a.kit run/b run/c\n");
        assert_eq!(here.read("run/c"), checkpoint(2));
    }
}

#[test]
fn no_output_replaces_the_base() {
    let here = with_a_difference();
    here.ok("kit a; mkdir other; cp b.kit other/a.kit");
    let compressed = here.read("a.kit");
    for script in [
        "kit --base a b -o a",
        "kit -f --base a b -o other/../a",
        "kit -f --rm --base a.kit a",
        "kit -df --base a a.kit",
        "kit -df --base a b.kit -o a",
        "kit -df --salvage --base a b.kit -o a",
        "kit -df --length 9 --base a b.kit -o a",
        "kit -drf --base a other --output-dir .",
        "kit -f --base a --base b.kit c -o a",
    ] {
        here.says(script, 1, NEVER_REPLACED);
    }
    assert_eq!((here.read("a"), here.read("a.kit")), (checkpoint(0), compressed));
}

#[test]
fn unix_links_and_descriptors_do_not_hide_the_base() {
    let here = with_a_difference();
    here.ok("ln -s a latest; ln a twin; ln -s a c.kit");
    for script in [
        "kit -f --base latest b -o a",
        "kit -f --base a b -o latest",
        "kit -f --base a b -o twin",
        "kit -f --base c.kit c",
        "kit -f --base - b -o a < a",
        "kit --base a b -o /dev/fd/3 3>> a",
        "kit -c --base a b >> a",
        "kit cat -f --base a b >> a",
        "kit info --base a b.kit >> a",
    ] {
        here.says(script, 1, NEVER_REPLACED);
    }
    for script in ["--base latest a", "--base latest latest", "--base - a < a"] {
        here.says(&format!("kit -f --rm {script}"), 0, "it was kept, because it is the base");
    }
    assert_eq!(here.read("latest"), checkpoint(0));
}

#[test]
fn rm_refuses_a_base_from_a_pipe() {
    let here = with_checkpoints();
    here.says("cat a | kit --rm --base - a b", 2, "--rm needs a base that is a regular file");
    assert_eq!(here.names(), "a b c");
}

#[test]
fn unix_output_is_dropped_if_the_base_changes_meanwhile() {
    for meddle in ["echo more >> a", "mv c a", "rm a"] {
        let here = with_checkpoints();
        let mut command = here.command("kit --base a -o out");
        let mut kit = command.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        here.ok(&format!("until test -f .kit-*.tmp; do sleep 0.02; done; {meddle}"));
        kit.stdin.take().unwrap().write_all(&checkpoint(1)).unwrap();
        let said = String::from_utf8(kit.wait_with_output().unwrap().stderr).unwrap();
        assert!(said.contains("the base a changed while it was being read"), "{meddle}: {said}");
        assert!(!here.path("out").exists());
    }
}
