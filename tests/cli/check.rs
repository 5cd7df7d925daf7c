//! `kit check`: its words, its reports and its exit status. The library's tests prove each cause.

use serde_json::{Value, json};

use crate::sandbox::*;

fn class() -> Sandbox {
    Sandbox::new()
        .with("in", "abababab")
        .with("right", "97 98 256 258 98\n")
        .with("shifted", "97 98 257 259 98 ")
        .with("damaged", "97 98 256 300 98 ")
        .with("garbled", "97 98 256 <&\u{1b} 98 ")
}

#[test]
fn reports() {
    let here = class()
        .with("decompout", "ababa?ab")
        .with("longer", "abababab\n")
        .with("poor.zap", b"ZAP\x08\0\0\0ILaILbLc\x0c\0\0\0\x49\x20")
        .with("counts.huf", b"{97:5, 98:4, 256:1}\xb6\x1d")
        .with("both.huf", b"{97:2, 98:2, 256:1}\x4f")
        .with("t.hi", "97 0\n98 10\n99 110000000")
        .with("zeros.hc", b"\x49\x20");
    here.ok("kit huff compress in in.zap; head -c 16 in.zap > cut.zap; cp in copy.zap; cp in compout.txt");
    let lines = [
        "kit check in right in.zap in",
        "kit check in shifted damaged garbled missing",
        "kit check in decompout longer",
        "kit check in poor.zap cut.zap counts.huf",
        "cat in.zap in | kit check in -",
        "kit check in zeros.hc --table t.hi",
        "printf bbaa | kit check - both.huf",
        "printf bbaa | kit check - both.huf --ties fifo",
        "kit check in copy.zap compout.txt",
        "kit compress -c in | kit check in -",
        "echo 3 1 2 5 7 2 4 | kit check in - --alphabet ab --first-code 1 --controls",
        "kit check longer right --alphabet ab",
        "kit check longer zeros.hc --table t.hi",
        "kit check in zeros.hc",
        "kit check in t.hi",
        "kit check in right --format zap --controls",
        "kit check - -",
        "kit check missing right",
        "kit check in shifted --json",
        "kit check in right shifted garbled --junit -",
    ];
    snapshot!("check", here.transcript(&lines));
}

#[test]
fn json_has_a_verdict_and_a_cause_for_each_file_in_order() {
    let ran = class().run("kit check in right shifted damaged garbled missing --json");
    let report: Vec<Value> = serde_json::from_str(&ran.stdout).unwrap();
    let brief = report.iter().map(|it| json!([it["file"], it["verdict"], it["cause"], it["step"]]));
    let expected = json!([
        ["right", "right", null, null],
        ["shifted", "wrong", "first-entry", 3],
        ["damaged", "wrong", null, 4],
        ["garbled", "unreadable", null, 4],
        ["missing", "unreadable", null, null],
    ]);
    assert_eq!((ran.status, brief.collect::<Value>()), (1, expected));
}

#[test]
fn the_junit_report_is_written_beside_the_text_and_never_over_a_course_file() {
    let here = class().with("first.zap", "handed in");
    let ran = here.run("kit check in shifted --junit report.xml");
    assert!(ran.status == 1 && ran.stdout.contains("first-entry"));
    assert_eq!(
        here.read("report.xml"),
        here.run("kit check in shifted --junit -").stdout.as_bytes()
    );
    for report in ["first.zap", "right", "in"] {
        let before = here.read(report);
        here.says(&format!("kit check in right --junit {report}"), 1, "would replace");
        assert_eq!(here.read(report), before);
    }
}

#[test]
fn the_junit_report_replaces_only_an_empty_file_or_xml() {
    let here = class().with("empty", "").with("old", "\u{feff}<?xml version='1.0'?>");
    here.ok("mkdir handed-in; cp right handed-in/1; cp right handed-in/2");
    here.says("kit check in --junit handed-in/*", 1, "handed-in/1: the report would replace");
    assert_eq!(here.read("handed-in/1"), here.read("right"));
    for report in ["empty", "old", "old"] {
        here.ok(&format!("kit check in right --junit {report}; grep -q '<testsuite' {report}"));
    }
    // A decoder's output is XML if the original is.
    here.ok("for name in page handed-in/1 handed-in/2; do echo '<p/>' > $name; done");
    here.says("kit check page --junit handed-in/*", 1, "would replace");
    here.ok("kit check page handed-in/* --junit old");
}

#[test]
fn a_wrong_file_fails_even_if_nobody_reads_the_report() {
    let ran = class().run("kit check in $(yes shifted | head -n 2000) | head -n 1");
    assert_eq!((ran.status, ran.stderr.as_str()), (1, ""));
}

#[test]
fn an_endless_file_is_unreadable() {
    let ran = class().run("kit check in /dev/zero right");
    assert!(ran.stdout.ends_with("1 right, 0 wrong, 1 unreadable\n"), "{ran:?}");
}

#[test]
fn a_mixup_or_an_empty_file_is_not_called_a_decoders_output() {
    let here = Sandbox::new().with("text", "ab").with("codes", "97 98 ").with("empty", "");
    for (files, headline) in [
        (
            "codes text",
            "text: wrong: this is not the file that was expected\n  cause: swapped-files\n",
        ),
        ("text empty", "empty: wrong: the output is empty\n"),
    ] {
        let report = here.run(&format!("kit check {files}")).stdout;
        assert!(report.starts_with(headline), "{report}");
    }
}
