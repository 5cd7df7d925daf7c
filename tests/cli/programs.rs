//! `kit check --encoder` and `--decoder`, which run a student's program.

use std::os::unix::fs::symlink;
use std::sync::LazyLock;

use serde_json::Value;

use crate::sandbox::*;

const LZW: &str = include_str!("students/lzw.py");
const HUFFMAN: &str = include_str!("students/huffman.py");
const LZW_ENCODER: &str = "--format codes --encoder './python -S program.py c'";
const LZW_DECODER: &str = "--format codes --decoder './python -S program.py d'";
const HUF_ENCODER: &str = "--format huf --encoder './python -S program.py huf {in} {out}'";
const HUF_DECODER: &str = "--format huf --decoder './python -S program.py unhuf {in} {out}'";
const ZAP_ENCODER: &str = "--format zap --encoder './python -S program.py zap {in} {out}'";
const HC_ENCODER: &str =
    "--format hc --table t.hi --encoder './python -S program.py hc {in} {out} t.hi'";

/// The interpreter itself. The `python3` on the path may be a version manager's slow script.
static PYTHON: LazyLock<String> =
    LazyLock::new(|| Sandbox::new().ok("python3 -c 'import sys; print(sys.executable, end=\"\")'"));

/// The exit status, and the records of the cases that are not right.
fn failures(here: &Sandbox, options: &str) -> (i32, Vec<Value>) {
    // On a busy machine, a right program can take longer than the default.
    let timeout = if options.contains("--timeout") { "" } else { "--timeout 60" };
    let ran = here.run(&format!("kit check --json {timeout} {options}"));
    let records: Vec<Value> = serde_json::from_str(&ran.stdout).expect(&ran.stderr);
    assert!(records.len() >= 8);
    (ran.status, records.into_iter().filter(|record| record["verdict"] != "right").collect())
}

fn with_program(program: &str) -> Sandbox {
    let here = Sandbox::new().with("program.py", program);
    symlink(&*PYTHON, here.path("python")).unwrap();
    // In this table, `a` has the code 0, so a filler of 0s decodes as more text.
    here.ok("printf aaaaaaaaaabbbbbbcccccc > t; kit huff table t > /dev/null");
    here
}

fn with_bug(program: &str, right: &str, wrong: &str) -> Sandbox {
    assert!(program.contains(right), "{right}");
    with_program(&program.replace(right, wrong))
}

#[track_caller]
fn assert_cause(here: &Sandbox, options: &str, cause: &str) {
    let (status, failures) = failures(here, options);
    let causes = Vec::from_iter(failures.iter().map(|record| record["cause"].as_str()));
    assert!(status == 1 && causes.contains(&Some(cause)), "{cause}: {causes:?}");
}

#[test]
fn kit_itself_passes_in_every_format() {
    let here = Sandbox::new().with("own file", text(500));
    let huffman = ["zap", "huf", "duke", "utexas", "utexas-counts", "algs4", "cs106b", "hbt"];
    let formats =
        huffman.map(|it| ("huff", it)).into_iter().chain([("lzw", "codes"), ("lzw", "algs4")]);
    for (family, format) in formats {
        let options = format!(
            "--format {format} 'own file' --encoder 'kit {family} compress {{in}} {{out}} --format {format}' \
             --decoder 'kit {family} decompress - - --format {format} -q' "
        );
        // Code text has no standard streams unless `{in}` is used.
        let options = if format == "codes" { options.replace(" - - ", " ") } else { options };
        assert_eq!(failures(&here, &options), (0, vec![]), "{format}");
    }
    assert_eq!(here.names(), "own file");
}

#[test]
fn the_decoder_gets_files_with_the_programs_own_tie_rule() {
    let here = Sandbox::new();
    for ties in ["heap", "libcxx", "textbook", "lifo"] {
        let side =
            |side, verb| format!("--{side} 'kit huff {verb} - - --format huf --ties {ties}'");
        let (encoder, decoder) = (side("encoder", "compress"), side("decoder", "decompress"));
        for sides in [format!("{encoder} {decoder}"), decoder] {
            let report = here.ok(&format!("kit check --format huf --timeout 60 {sides}"));
            assert!(report.ends_with(&format!("files with --ties {ties}\n")), "{report}");
        }
    }
    let sides = "--encoder 'kit huff compress - - --format huf --ties heap' \
                 --decoder 'kit huff decompress - - --ties lifo'";
    let (_, failures) = failures(&here, &format!("--format huf {sides}"));
    assert!(!failures.is_empty() && failures.iter().all(|record| record["side"] == "decoder"));
}

#[test]
fn a_crash_is_shrunk_kept_and_reported() {
    let program = "if grep -q '{' \"$1\"; then echo 'bad brace' >&2; kill -SEGV $$; fi\n\
                   exec kit huff compress \"$1\" \"$2\" --format duke\n";
    let here = Sandbox::new().with("my $(program).sh", program);
    let check = "kit check --format duke --encoder \"sh 'my \\$(program).sh' {in} {out}\"";
    snapshot!(
        "check_program",
        here.transcript(&[&format!("{check} --keep kept --junit report.xml")])
    );
    assert_eq!(here.ok("cat kept/encoder-punctuation.txt"), "{");
    here.ok("kit check kept/encoder-punctuation.{txt,hf}");
    assert!(here.ok("cat report.xml").contains("<error type=\"crashed\""));
}

#[test]
fn a_hang_is_ended_with_its_children() {
    let here = Sandbox::new();
    let pids = here.path("pids").display().to_string();
    let program = format!(
        "sleep 600 & echo $! >> {pids}; grep -q abracadabra {{in}} && wait; kit huff zap {{in}} {{out}}"
    );
    let (status, failures) =
        failures(&here, &format!("--format zap --timeout 2 --encoder '{program}'"));
    // On a busy machine, other cases may time out too.
    assert_eq!(
        (status, &failures[0]["case"], &failures[0]["verdict"]),
        (1, &"simple".into(), &"timed-out".into())
    );
    let alive = "for pid in $(cat pids); do ps -o stat= -p $pid || true; done | grep -v Z || true";
    assert_eq!(here.ok(alive), "");
}

#[test]
fn a_program_that_never_ends_is_not_run_on_every_case() {
    let ran = Sandbox::new().run("kit check --format zap --timeout 0.05 --encoder 'sleep 600'");
    assert_eq!((ran.status, ran.stdout.matches("timed-out").count()), (1, 3), "{ran:?}");
    assert!(ran.stdout.contains("10 more cases were not run"), "{ran:?}");
    // The optional case fails in the same way, so it is not explained again.
    assert_eq!(ran.stdout.matches("still running").count(), 1, "{ran:?}");
}

#[test]
fn a_java_stack_does_not_hide_its_exception() {
    let stack = "Exception: 7\n\tat java.base/A.a\n\tat Mine.b\n\tat Mine.c\n\tat Mine.main\n";
    let here = Sandbox::new().with("stack.txt", stack);
    let ran = here.run("kit check --format duke --encoder 'cat stack.txt >&2; exit 1'");
    assert!(
        ran.stdout.contains("it printed: Exception: 7\n  it printed: at Mine.b\n\n"),
        "{ran:?}"
    );
}

#[test]
fn a_cause_that_fits_only_a_short_text_by_chance_is_not_named() {
    // An empty file is also what losing the last code makes of a single byte.
    let (_, failures) = failures(&Sandbox::new(), "--format codes --encoder 'touch compout'");
    assert!(failures.iter().any(|it| it["case"] == "one-symbol"));
    for failure in failures {
        assert_eq!(failure["cause"], "cut-short", "{failure}");
        assert!(!failure["advice"].as_str().unwrap().contains("crashed"), "{failure}");
    }
    // The case `all-bytes` ends with 255, and a signed char would lose that code too.
    let loses_last_code = "kit lzw compress compin - | sed \"s/[0-9]* $//\" > compout";
    let options = format!("--format codes --encoder '{loses_last_code}'");
    let (_, failures) = self::failures(&Sandbox::new(), &options);
    assert!(failures.iter().any(|it| it["case"] == "all-bytes"));
    assert!(failures.iter().all(|it| it["cause"] == "last-code-missing"), "{failures:?}");
}

#[test]
fn an_interrupt_ends_the_program_too() {
    let here = Sandbox::new();
    here.ok(&format!(
        "mkdir tmp; TMPDIR=$PWD/tmp kit check --format zap --timeout 100 --encoder 'echo $$ > {}; exec sleep 600' &
         until test -s pid; do sleep 0.05; done; kill $!; wait $! || test $? = 143
         if kill -0 $(cat pid) 2> /dev/null; then exit 1; fi; rmdir tmp",
        here.path("pid").display()
    ));
}

#[test]
fn endless_output_a_missing_file_and_a_missing_program_are_told_apart() {
    let here = Sandbox::new();
    let error = |options| failures(&here, options).1[0]["error"].as_str().unwrap().to_owned();
    let flood = "--format duke --encoder 'grep -q abracadabra {in} && yes; kit huff compress {in} - --format duke'";
    assert!(error(flood).contains("far more than"));
    assert!(error("--format codes --encoder cat").contains("no file named compout"));
    here.says("kit check --format zap --encoder ./absent", 1, "cannot run the encoder, ./absent");
    here.says("kit check --encoder cat", 2, "--format");
    here.says("kit check --format plain --encoder cat", 2, "not plain");
    here.says("kit check --format zap --encoder cat --timeout 0", 2, "above 0");
}

#[test]
fn a_case_that_the_course_does_not_require_fails_nothing() {
    let options = "--format zap --encoder 'test -s {in} && kit huff zap {in} {out}'";
    let (status, failures) = failures(&Sandbox::new(), options);
    assert_eq!((status, failures.len(), &failures[0]["optional"]), (0, 1, &true.into()));
}

#[test]
fn the_cases_are_saved_and_never_change() {
    let here = Sandbox::new();
    snapshot!(
        "check_cases",
        here.transcript(&[
            "kit check --format codes --write-cases lzw",
            "kit check --format cs106b --write-cases huffman",
            "cat lzw/*.txt huffman/*.txt | cksum",
            "wc -w lzw/table-{almost,just}-full.codes",
        ])
    );
    here.ok("kit check lzw/table-far-past.{txt,codes}; kit check huffman/deep-codes.{txt,huf}");
    here.ok("kit check --format codes --alphabet ab --table-size 64 --write-cases ab; test -s ab/table-far-past.txt");
}

#[test]
#[ignore = "needs python3"]
fn right_programs_pass() {
    for (program, options) in [
        (LZW, format!("{LZW_ENCODER} --decoder './python -S program.py d'")),
        (HUFFMAN, format!("{HUF_ENCODER} --decoder './python -S program.py unhuf {{in}} {{out}}'")),
        (HUFFMAN, ZAP_ENCODER.into()),
        (HUFFMAN, HC_ENCODER.into()),
    ] {
        assert_eq!(failures(&with_program(program), &options), (0, vec![]));
    }
}

#[test]
#[ignore = "needs python3"]
fn each_lzw_bug_gets_its_cause() {
    let (limit, read, grow) =
        ("if next_code < 4096:", "file.read()", "            next_code += 1\n");
    let reset =
        "        else:\n            table, next_code = dict(list(table.items())[:256]), 256\n";
    for (right, wrong, cause) in [
        ("codes = 256,", "codes = 257,", "first-entry"),
        (limit, "if True:", "table-not-frozen"),
        (limit, "if next_code < 4095:", "table-size"),
        (grow, &format!("{grow}{reset}"), "table-reset"),
        (limit, "assert next_code < 4096\n        if True:", "table-overflow"),
        (grow, &format!("{grow}        else:\n            codes.pop()\n"), "table-overflow"),
        ("]): byte for", "]): byte - 2 * (byte & 128) for", "signed-bytes"),
        ("if word:", "if False:", "last-code-missing"),
        (read, "file.read().replace(b'\\n', b'')", "newlines-dropped"),
        (read, "b''.join(file.read().split())", "whitespace-dropped"),
        (read, "file.read().replace(b'\\r\\n', b'\\n')", "line-endings"),
        (read, "file.read() + b'\\n'", "final-newline"),
        (read, "file.read() + b'\\xff'", "eof-written"),
        (read, "b'\\xef\\xbb\\xbf' + file.read()", "byte-order-mark"),
        ("convert(data))", "convert(data)[:8192])", "cut-short"),
        ("convert(data))", "b'Codes: ' + convert(data))", "extra-text"),
    ] {
        assert_cause(&with_bug(LZW, right, wrong), LZW_ENCODER, cause);
    }
    let overflows = with_bug(
        LZW,
        "previous = strings[code]",
        "previous = strings[code + len(strings) // 4096 * 9999]",
    );
    assert_cause(&overflows, LZW_DECODER, "table-overflow");
}

#[test]
#[ignore = "needs python3"]
fn a_crash_on_any_long_input_is_not_blamed_on_the_table() {
    // This is longer than the text that nearly fills the table.
    let here = with_bug(
        LZW,
        "    for byte in data:",
        "    assert len(data) < 7500\n    for byte in data:",
    );
    let (_, failures) = failures(&here, LZW_ENCODER);
    assert!(failures.iter().all(|it| it["verdict"] == "crashed" && it["cause"].is_null()));
    assert!(failures.iter().any(|it| it["case"] == "table-just-past"));
    assert!(!failures.iter().any(|it| it["case"] == "table-almost-full"));
}

#[test]
#[ignore = "needs python3"]
fn each_huffman_bug_gets_its_cause() {
    for (options, right, wrong, cause) in [
        (HUF_ENCODER, "[*data, 256]", "data", "no-end-symbol"),
        (HUF_ENCODER, "[*data, 256]", "[256]", "no-rewind"),
        (HUF_ENCODER, "256]), -1)", "256]), 1)", "bit-order"),
        (HUF_ENCODER, "Counter(data).items()", "Counter(data * 2).items()", "wrong-counts"),
        (HUF_DECODER, "return output", "return output + b'\\0'", "end-symbol-written"),
        (HC_ENCODER, "max(codes.values(), key=len)", "'0' * 8", "zero-filler"),
        (ZAP_ENCODER, " or \"0\"", "", "lone-symbol"),
        (
            ZAP_ENCODER,
            "tree = build(Counter(data))",
            "tree = build(Counter(set(data)))",
            "not-optimal",
        ),
        (
            ZAP_ENCODER,
            "pack(bits, 1)",
            "pack(bits.translate({48: 49, 49: 48}), 1)",
            "bits-inverted",
        ),
        (ZAP_ENCODER, "(text, bits))", "(text, data))", "wrong-length"),
    ] {
        assert_cause(&with_bug(HUFFMAN, right, wrong), options, cause);
    }
}
