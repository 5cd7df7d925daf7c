//! The `compress` link. The shared behaviours also run against the real program, to prove the tests.

use crate::sandbox::*;

fn with_files(here: Sandbox) -> Sandbox {
    here.with("a", text(20_000)).with("tiny", "x").with("empty", "")
}

fn linked() -> Sandbox {
    Sandbox::new().with_links(&["compress", "uncompress", "zcat"])
}

const BEHAVIOURS: [fn(&Sandbox); 8] = [
    |here| {
        here.ok("mkdir none plain; cp a plain");
        for line in ["compress -r none", "compress -dr none", "compress -dr plain"] {
            here.says(line, 1, "");
        }
    },
    |here| {
        here.says("compress -v tiny empty", 2, "tiny: No compression -- tiny unchanged");
        assert_eq!(here.names(), "a empty tiny");
        here.says("compress -fv tiny", 0, "tiny:  -- replaced with tiny.Z Compression: -400.00%");
    },
    |here| {
        here.ok("compress -d < empty; cp a b.Z; compress -c b.Z | compress -d | cmp - a");
        here.says("compress < tiny > filtered", 2, "");
        here.ok("compress -c tiny | cmp - filtered; compress -d < filtered | cmp - tiny");
    },
    |here| {
        here.says("compress missing a", 1, "missing: No such file or directory");
        here.says("compress -d missing", 1, "missing.Z: No such file or directory");
        here.says("compress a.Z", 1, "a.Z: already has .Z suffix -- no change");
    },
    |here| {
        here.says("cp tiny a.Z; compress a", 1, "a.Z already exists.\na.Z not overwritten");
        here.says("compress -dc a.Z", 1, "a.Z: not in compressed format");
        here.ok("compress -f a; compress -dc a.Z > back");
        assert_eq!(here.read("back"), text(20_000));
    },
    |here| {
        for (flag, header) in [("-b 12", 0x8c), ("-b10", 0x8a), ("-b8", 0x89), ("-b17", 0x90)] {
            here.ok(&format!("compress -c {flag} -- a > out"));
            assert_eq!(here.read("out")[2], header);
        }
        here.says("compress -x", 1, "Usage: compress");
        assert!(here.ok("compress -V").to_lowercase().starts_with("compress"));
    },
    |here| {
        here.says("mkdir -p d/e; mv a d/e; compress d", 1, "");
        here.ok("compress -r d; test -f d/e/a.Z; compress -dr d");
        assert_eq!(here.read("d/e/a"), text(20_000));
    },
    |here| {
        here.ok("tar -Zcf t.tar.Z a; rm a; tar -Zxf t.tar.Z");
        assert_eq!((&here.read("t.tar.Z")[..2], here.read("a")), (&b"\x1f\x9d"[..], text(20_000)));
    },
];

const UNIX_BEHAVIOURS: [fn(&Sandbox); 2] = [
    |here| {
        here.ok("chmod 640 a; touch -t 200102030405 a when; compress a");
        assert_eq!(here.names(), "a.Z empty tiny when");
        here.ok("compress -d a; test ! a -nt when; test ! a -ot when");
        assert_eq!((here.names(), here.read("a")), ("a empty tiny when".into(), text(20_000)));
        assert_eq!(here.ok("ls -l a | cut -c 1-10"), "-rw-r-----\n");
    },
    |here| {
        here.says("ln a other; compress a", 1, "a has 1 other links: unchanged");
        here.says(
            "mkfifo pipe; compress pipe",
            1,
            "pipe is not a directory or a regular file - ignored",
        );
    },
];

#[test]
fn the_link_treats_unix_files_as_compress_does() {
    UNIX_BEHAVIOURS.iter().for_each(|behaviour| behaviour(&with_files(linked())));
}

#[test]
fn the_link_behaves_as_compress() {
    BEHAVIOURS.iter().for_each(|behaviour| behaviour(&with_files(linked())));
}

#[test]
#[ignore = "needs ncompress"]
fn the_real_compress_behaves_so_too() {
    for behaviour in BEHAVIOURS.iter().chain(&UNIX_BEHAVIOURS) {
        behaviour(&with_files(Sandbox::new()));
    }
}

#[test]
fn what_debians_compress_lacks() {
    let here = with_files(linked());
    here.says("compress missing tiny", 1, "missing");
    here.ok("compress -k a; zcat a | cmp - a; zcat < a.Z | cmp - a; rm a; uncompress a.Z");
    assert_eq!(here.names(), "a empty tiny");
}

#[test]
fn a_symbolic_link_is_refused() {
    with_files(linked()).says(
        "ln -s a link; compress link",
        1,
        "not a directory or a regular file",
    );
}

#[test]
fn the_options_of_posix_2024_and_ncompress_5() {
    let here = with_files(linked());
    here.ok("compress -m lzw -v -s a; uncompress -s a");
    for flags in ["-g", "-m gzip", "-m deflate"] {
        here.says(&format!("compress {flags} a"), 3, "use gzip");
    }
    assert_eq!(here.names(), "a empty tiny");
}

#[test]
fn an_empty_name_fails_alone() {
    let here = with_files(linked()).with("b", text(900));
    here.says("compress a '' b", 1, "\"\": No such file");
    here.says("mv b.Z .Z; uncompress ''", 1, "\"\": No such file");
    assert_eq!(here.names(), ".Z a.Z empty tiny");
}

#[test]
fn zcat_prefers_the_name_with_the_suffix() {
    assert_eq!(
        linked().ok("echo packed | compress -f > a.Z; echo plain > a; zcat -f a"),
        "packed\n"
    );
}

#[test]
fn zcat_reads_pack_and_under_force_plain_text() {
    let here = with_files(linked());
    here.ok(
        "kit --format pack a -o x.z; zcat x.z | cmp - a; zcat x | cmp - a; zcat -f a | cmp - a",
    );
    assert_eq!(here.ok("seq 65 66 | zcat --force"), "65\n66\n");
    here.says("zcat a", 1, "a: not in compressed format: this is plain text");
    here.says("uncompress -cf < a", 1, "stdin: not in compressed format");
}

#[test]
#[ignore = "needs gzip"]
fn zcat_hands_gzip_data_to_gzip() {
    let here = with_files(linked()).with("long", text(900_000));
    here.ok("gzip -c a > x.gz; compress -k a; zcat x.gz a.Z x | cmp - <(cat a a a); zcat < x.gz | cmp - a");
    here.ok("gzip long; zcat long.gz | head -c 1");
    here.says("head -c 99 x.gz > cut.gz; zcat cut.gz", 1, "cut.gz: gzip could not");
    here.says("cat x.gz tiny tiny | zcat", 2, "trailing garbage");
    here.says("PATH=../bin zcat x.gz", 1, "x.gz: this is data for gzip, which cannot be run");
}
