//! `kit` with gzip's arguments, and gzip's names for files.

use crate::sandbox::*;

fn with_a_file() -> Sandbox {
    Sandbox::new().with("a", text(9000))
}

#[test]
fn files_are_compressed_and_restored_without_a_command() {
    let here = with_a_file();
    here.ok(
        "kit a; mv a was; kit -t a.kit; kit -dk a.kit; cmp a was; kit -9nc a | kit -dc | cmp - a",
    );
    here.ok("mkdir d; mv a d; kit -r --rm d; kit -tr d; kit -dr d; cmp d/a was");
    here.ok("kit cat a.kit d/a.kit | cmp - <(cat was was); kit cat -f was | cmp - was");
    here.ok("kit -d a; cmp a was");
    here.says("kit -t a", 1, "plain text");
    here.says("kit was '' a -f", 1, "\"\": cannot open");
    assert_eq!(here.names(), "a a.kit d was was.kit");
}

#[test]
fn digits_choose_the_effort_and_the_last_one_counts() {
    let here = Sandbox::new().with("a", [text(30_000), noise(9000), text(30_000)].concat());
    let written = |flags: &str| here.ok(&format!("kit -c --format Z -b 10 {flags} a | cksum"));
    let [fast, normal, best] = ["--fast", "", "--best"].map(written);
    assert!(normal != best && fast != best);
    assert_eq!(["-1", "-3", "-9 -2"].map(written), [(); 3].map(|()| fast.clone()));
    assert_eq!(["-4", "-6", "-9 -5"].map(written), [(); 3].map(|()| normal.clone()));
    assert_eq!(["-7", "-9", "-1 -8"].map(written), [(); 3].map(|()| best.clone()));
}

#[test]
fn the_list_has_gzips_columns() {
    let here = Sandbox::new();
    here.ok("seq 999 > a; kit --format Z a; cp a.Z b.taz");
    let listed = |flags| here.ok(&format!("kit {flags} | tr -s ' '"));
    assert_eq!(
        listed("-l a.Z b.taz"),
        " compressed uncompressed ratio uncompressed_name\n 2047 3888 47.4% a\n \
         2047 3888 47.4% b.tar\n 4094 7776 47.4% (totals)\n"
    );
    assert_eq!(listed("-lq a.Z"), " 2047 3888 47.4% a\n");
}

#[test]
fn a_command_stays_a_command() {
    let here = with_a_file().with("test", "1").with("info", "2").with("cat", "3");
    here.says("kit test a", 1, "plain text");
    here.says("kit -d test", 2, "write ./test");
    here.ok("kit ./test; kit -k a info; kit -- cat; kit -o compress a");
    assert_eq!(here.names(), "a a.kit cat cat.kit compress info info.kit test test.kit");
}

#[test]
fn options_may_come_before_the_command() {
    let here = with_a_file();
    here.says("kit -v compress a", 0, "a: 9000 -> ");
    here.says("kit -vT 1 --strict huff compress a a.zap", 0, "a: 9000 -> ");
    here.says("kit --max-output 1K -T2 test a.kit", 1, "larger than the limit");
    here.ok("kit -v compress -qf a; kit -q lzw compress a a.gif; kit -V info");
}

#[test]
fn a_near_miss_names_the_command() {
    let here = with_a_file().with("zap", "a student's own program").with("table", "of contents");
    for (words, command) in [
        ("zap a out", "kit huff zap"),
        ("tree", "kit huff tree"),
        ("-v trace a", "kit lzw trace"),
        ("compres a", "kit compress?"),
        ("uncompress a.Z", "kit decompress?"),
        ("list a.kit", "kit -l?"),
    ] {
        here.says(&format!("kit {words}"), 2, command);
    }
    here.says("kit missing", 1, "missing: cannot open");
    here.ok("kit table");
    assert_eq!(here.names(), "a table table.kit zap");
}

#[test]
fn bits_go_with_z() {
    let here = with_a_file();
    here.ok("kit compress --format Z --bits 12 a; tar -I 'kit --format Z -b 10' -cf t a; tar -I 'kit --format Z -b 10' -xf t");
    assert_eq!((here.read("a.Z")[2], here.read("t")[2]), (0x8c, 0x8a));
    here.says("kit compress --bits 12 a", 2, "--bits goes with --format Z");
}

#[test]
fn suffixes_count_in_any_letter_case() {
    let here = with_a_file();
    here.ok("mkdir d; kit a -o d/A.TAZ; kit a -o d/UP.KIT; kit huff compress a d/B.Zap; for n in c-z e_Z f.z g.taz; do cp d/A.TAZ d/$n; done");
    assert_eq!(here.read("d/A.TAZ")[..2], *b"\x1f\x9d");
    here.says("kit d/UP.KIT", 0, "already, so it is skipped");
    here.ok("cp d/A.TAZ h.gz; kit -d --rm h.gz; cmp h a; kit -dr --rm d; for n in d/*; do cmp $n a; done");
    assert_eq!(here.ok("ls d | xargs"), "A.tar B UP c e f g.tar\n");
}

#[test]
fn help_lists_only_the_options_that_apply() {
    let here = with_a_file();
    for (command, shown, hidden) in [
        ("test", "--nine-bits", "--best"),
        ("cat", "--max-output", "--fast"),
        ("compress", "--best", "--nine-bits"),
        ("huff compress", "--strict", "--threads"),
        ("lzw decompress", "--size", "--bits"),
    ] {
        let help = here.ok(&format!("kit {command} --help"));
        assert!(help.contains(shown) && !help.contains(hidden), "{help}");
        assert_eq!(here.ok(&format!("kit help {command}")), help);
    }
    here.ok("kit compress --nine-bits stay a; kit test --best a.kit");
}

#[test]
fn compressing_a_compressed_file_points_to_d() {
    let here = with_a_file();
    here.ok("kit --format Z a -o a.tar.Z");
    for line in ["kit a.tar.Z", "kit < a.tar.Z > out"] {
        here.says(line, 0, "warning: it is compressed already");
    }
    here.says(
        "rm a.tar.Z.kit; kit x a.tar.Z",
        1,
        "compressed already (Z data); to restore it, use kit -d",
    );
    here.says("kit --strict --rm a.tar.Z -o again.kit", 0, "use kit -d");
    here.ok("kit cat again.kit > a.Z; kit cat a.Z | cmp - a; kit -f a.Z");
}
