//! The commands that a course's tests run, and their exact words.

use crate::sandbox::*;

fn ran(status: i32, stdout: &str, stderr: &str) -> Ran {
    Ran { status, stdout: stdout.into(), stderr: stderr.into() }
}

#[test]
fn zap_and_unzap_say_just_what_the_course_does() {
    for program in ["kit huff", "zap"] {
        let here = Sandbox::new().with_links(&["zap"]).with("in", "BaNana").with("empty", "");
        let here = here.with("bad", b"ZAP\x11\0\0\0IIILaLbILeLfILcLd\x05\0\0\0\x28");
        let run = |args: &str| here.run(&format!("{program} {args}"));
        assert_eq!(
            run("zap in packed"),
            ran(0, "Success! Encoded given text using 11 bits.\n", "")
        );
        assert_eq!(run("unzap packed out"), ran(0, "", ""));
        assert_eq!(here.read("out"), b"BaNana");
        assert_eq!(
            run("zap in - | cmp - packed"),
            ran(0, "", "Success! Encoded given text using 11 bits.\n")
        );
        assert_eq!(run("zap empty none"), ran(0, "empty is empty and cannot be compressed.\n", ""));
        assert_eq!(run("zap missing none"), ran(1, "", "Unable to open file missing\n"));
        assert_eq!(run("unzap missing none"), ran(1, "", "Unable to open file missing\n"));
        assert_eq!(run("unzap bad none"), ran(1, "", "Encoding did not match Huffman tree.\n"));
        assert_eq!(here.names(), "bad empty in out packed");
    }
}

#[test]
fn the_zap_link_checks_its_arguments_before_any_file() {
    let here = Sandbox::new().with_links(&["zap"]);
    for args in ["", "zap missing", "zip missing out", "zap missing out extra", "--help"] {
        let usage = "Usage: ./zap [zap | unzap] inputFile outputFile\n";
        assert_eq!(here.run(&format!("zap {args}")), ran(1, "", usage));
    }
}

#[test]
fn every_format_round_trips_through_files_and_pipes() {
    for data in [vec![], vec![0], varied()] {
        let here = Sandbox::new().with("in", data);
        for (codec, suffix, format) in [
            ("huff", "zap", "zap"),
            ("huff", "huf", "huf --ties heap"),
            ("huff", "z", "pack"),
            ("lzw", "Z", "Z"),
            ("lzw", "txt", "codes"),
        ] {
            let ties = if suffix == "huf" { "--ties heap" } else { "" };
            here.ok(&format!("kit {codec} compress in packed.{suffix} {ties}; kit {codec} decompress packed.{suffix} out {ties}; cmp in out"));
            here.ok(&format!(
                "cat in | kit {codec} compress - - --format {format} | cmp - packed.{suffix}"
            ));
            here.ok(&format!("cat packed.{suffix} | kit {codec} decompress - - {ties} | cmp - in"));
            // Some file systems take .z and .Z for one name.
            here.ok("rm packed.*");
        }
    }
}

#[test]
fn lzw_has_the_courses_file_names_as_defaults() {
    let here = Sandbox::new().with("compin", "aaabbbbbbaabaaba");
    here.ok("kit lzw compress; kit lzw decompress; cmp compin decompout");
    assert_eq!(here.read("compout"), b"97 256 98 258 259 257 261 ");
}

#[test]
fn code_sequences() {
    let here = Sandbox::new().with("filling", [noise(3900), text(300), noise(200)].concat());
    let lines = [
        "printf TOBEORNOTTOBEORTOBEORNOT | kit lzw compress - -",
        "printf aaabbbbbbaabaaba | kit lzw compress - - --alphabet ab",
        r"printf '\0\0\0\377\377\200\r\n' | kit lzw compress - -",
    ];
    snapshot!("code_sequences", here.transcript(&lines));
    snapshot!(
        "codes_of_a_table_that_fills",
        here.ok("kit lzw compress filling - | fold -s -w 100")
    );
}

#[test]
fn a_table_is_written_beside_its_text_and_used_for_hc() {
    let here = Sandbox::new().with("in", text(5000));
    here.ok("kit huff table in; kit huff compress in in.hc --table in.hi");
    here.ok("kit huff decompress in.hc - --table in.hi | cmp - in");
    assert_eq!(here.ok("grep -c '^[0-9]*    [01]*$' in.hi"), "128\n");
}

#[test]
fn a_piped_huf_is_read_by_whichever_rule_fits() {
    let here = Sandbox::new().with("in", "happy hip hop");
    here.ok("kit huff compress in - --format huf --ties heap | kit huff decompress - - | cmp - in");
}

#[test]
fn messages() {
    let here =
        Sandbox::new().with("both.huf", b"{97:2, 98:2, 256:1}\x4f").with("plain", "caf\u{e9}\n");
    let here = here
        .with("clash.hi", "97 0\n98 01\n")
        .with("gzip.Z", b"\x1f\x8b\x08\0")
        .with("wide.Z", b"\x1f\x9d\x91");
    let lines = [
        "kit huff decompress both.huf out",
        "kit huff decompress both.huf out --strict",
        "kit huff decompress plain out",
        "kit huff decompress wide.Z out",
        "kit huff table plain",
        "kit huff compress plain out --table plain.hi",
        "kit huff compress plain out --table clash.hi",
        "kit huff compress plain out.hc",
        "kit huff compress plain out.Z",
        "echo 97 98 x | kit lzw decompress - out",
        "echo 97 300 | kit lzw decompress - out",
        "kit lzw decompress gzip.Z out",
        "kit lzw decompress gzip.Z out --format Z",
        "kit lzw decompress wide.Z out",
        "kit lzw compress plain out --bits 12",
        "kit lzw compress plain out.Z --bits 17",
        "kit lzw compress plain out --format gif --min-code-size 1",
        "kit lzw compress plain out --format gif --min-code-size 7",
        "kit lzw compress",
    ];
    snapshot!("messages", here.transcript(&lines));
}

#[test]
fn code_text_errors_name_the_likely_cause() {
    let lines = [
        "echo 97 -61 | kit lzw decompress - out",
        "echo -61 97 | kit lzw decompress - out",
        "echo 97 4096 | kit lzw decompress - out",
        "echo 256 97 257 | kit lzw decompress - out",
        "echo 256 97 | kit lzw decompress - out --controls",
        "echo abab | kit lzw compress - out --alphabet ab",
        "printf abé | kit lzw compress - out --alphabet ab",
        "printf abc | kit lzw compress - out --alphabet ab",
        "kit lzw compress - out --alphabet éè",
        "kit lzw compress - out --table-size 100",
        "kit lzw compress - out --first-code 4000",
        "kit lzw compress - out.Z --controls",
    ];
    snapshot!("code_text_errors", Sandbox::new().transcript(&lines));
}

#[test]
fn the_newer_formats_are_written_found_viewed_and_checked() {
    let here = Sandbox::new().with("in", text(3000));
    for format in ["duke", "utexas", "utexas-counts", "cs106b", "hbt"] {
        here.ok(&format!(
            "kit huff compress in out --format {format}; kit cat out | cmp - in; kit check in out > report
             kit huff codes in --format {format} > planned; kit huff codes out --decode | cmp - planned
             kit huff steps in --format {format} > steps; kit huff bits out --decode > bits"
        ));
        assert!(here.ok("kit info out").contains(format));
    }
    for family in ["huff", "lzw"] {
        here.ok(&format!(
            "kit {family} compress in out --format algs4; kit check in out --format algs4 > report
             kit {family} decompress out - --format algs4 | cmp - in"
        ));
    }
    let trace = here.ok("printf ABABABA | kit lzw compress - - --format algs4 | kit lzw trace - --decode --format algs4");
    assert!(trace.contains("259  \"ABA\"") && trace.contains("256  END"), "{trace}");
    here.ok("kit huff compress in a.hf --format duke; kit huff compress in b.huf --format cs106b; kit huff compress in c.hbt");
    here.ok("kit -d a.hf b.huf c.hbt; cmp a in; cmp b in; cmp c in");
    here.says("kit huff compress in a.hf", 0, "programs for .hf files will not open it");
    here.says("kit huff compress in d.huf --format algs4; kit -d d.huf", 1, "--format algs4");
}
