//! What students type: text in place of a file, trees and bits as they are saved, and the wrong
//! command.

use crate::sandbox::*;

const VIEWS: [&str; 9] = [
    "huff freq",
    "huff codes --format hc",
    "huff tree --svg",
    "huff bits",
    "huff steps",
    "huff steps --json",
    "lzw trace",
    "lzw trace --json",
    "huff tree --preorder",
];

#[test]
fn every_view_takes_text_and_writes_a_file() {
    let here = Sandbox::new().with("in", "-hello world").with("out", "old");
    for view in VIEWS {
        let expected = here.ok(&format!("kit {view} in"));
        assert_eq!(here.ok(&format!("kit {view} --text '-hello world' -o out")), "");
        assert_eq!(here.read("out"), expected.as_bytes(), "{view}");
        here.says(&format!("kit {view} 'hello world'"), 1, "put --text before it");
        here.says(&format!("kit {view} in -o in"), 1, "same file");
        here.says(&format!("kit {view}"), 2, "required");
    }
    here.ok("kit huff decode --text '0 1' --tree ILaLb -o out");
    assert_eq!(here.read("out"), b"ab\n");
    here.ok("kit huff tree --tree ILaLb --preorder -o out");
    assert_eq!(here.read("out"), b"ILaLb\n");
}

#[test]
fn a_wildcard_after_o_does_not_replace_an_input() {
    let here = Sandbox::new().with("a.txt", "one").with("b.txt", "two").with("a.zap", "zap");
    for view in ["huff tree", "lzw trace"] {
        here.says(&format!("kit {view} -o *.txt"), 1, "put -o after the input");
        here.says(&format!("kit {view} --output a.zap b.txt"), 1, "put -o after the input");
    }
    assert_eq!([here.read("a.txt"), here.read("a.zap")], [b"one", b"zap"]);
    here.ok("kit huff tree -o tree.svg b.txt && kit huff tree -o tree.svg b.txt");
    here.ok("kit huff tree -o new.txt b.txt && kit huff tree b.txt -o a.txt");
    assert_eq!(here.read("a.txt"), here.read("new.txt"));
}

#[test]
fn the_suffix_of_the_output_chooses_the_form_of_a_view() {
    let here = Sandbox::new().with("in", "abracadabra");
    for (view, form) in [
        ("huff tree", "svg"),
        ("huff tree", "dot"),
        ("huff codes", "json"),
        ("huff steps", "html"),
        ("lzw trace", "html"),
    ] {
        here.ok(&format!("kit {view} in -o out.{form}"));
        let expected = here.ok(&format!("kit {view} in --{form}"));
        assert_eq!(here.read(&format!("out.{form}")), expected.as_bytes(), "{view}");
    }
}

#[test]
fn a_view_that_fails_keeps_its_rows_and_replaces_nothing_without_any() {
    let here = Sandbox::new().with("out", "old").with("plain", "text");
    here.says("kit huff tree plain --decode -o out", 1, "not compressed");
    assert_eq!(here.read("out"), b"old");
    here.says("kit lzw trace --decode --text '97 98 999' -o out", 1, "999");
    assert!(String::from_utf8(here.read("out")).unwrap().contains("\"ab\""));
}

/// `text` as editors and shells save it.
fn saved_forms(text: &str) -> [Vec<u8>; 4] {
    let marked = format!("\u{feff}{text}\r\n");
    [
        marked.clone().into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ]
}

#[test]
fn a_tree_may_have_spaces_and_a_leaf_may_be_one() {
    let here = Sandbox::new();
    for (typed, tree) in [
        ("I I La Lb Lc", "IILaLbLc"),
        (" I I L a L b L c ", "IILaLbLc"),
        ("I L  LL", "IL LL"),
        ("ILaL ", "ILaL "),
    ] {
        assert_eq!(
            here.ok(&format!("kit huff tree --preorder --tree '{typed}'")),
            format!("{tree}\n")
        );
    }
    here.says("kit huff tree --tree 'I (La Lb)'", 1, r#""(LaLb)" is out of place after "I""#);
    here.says(
        "kit huff tree --tree abc",
        1,
        "cannot start with \"abc\"; write I and then two trees",
    );
}

#[test]
fn trees_and_bits_are_read_as_they_are_saved() {
    for (tree, bits) in saved_forms("I La Lb").into_iter().zip(saved_forms("0 1 1")) {
        let here = Sandbox::new().with("tree", tree).with("bits", bits);
        let tree = r#"--tree "$(tr -d '\0' <tree)""#;
        assert_eq!(here.ok(&format!("kit huff decode - {tree} <bits")), "abb\n");
        assert_eq!(here.ok(&format!(r#"kit huff decode "$(tr -d '\0' <bits)" {tree}"#)), "abb\n");
    }
}

#[test]
fn the_wrong_command_is_answered_with_the_right_one() {
    let here = Sandbox::new();
    for (typed, words) in [
        ("huff encode a b", "use kit huff compress"),
        ("lzw encode a b", "use kit lzw compress"),
        ("lzw decode a b", "use kit lzw decompress"),
        ("lzw steps a", "use kit lzw trace"),
        ("huff decode a.zap out", "use kit huff decompress"),
        ("huff decode a.zap", "use kit huff decompress"),
        ("huff decode 0101", "--tree"),
        ("huff table a -o b", "kit huff table IN OUT"),
        ("lzw compress a --output b", "kit lzw compress IN OUT"),
        ("check a.Z", "use kit test a.Z"),
        ("check -v a.Z", "use kit test a.Z"),
        ("cat --format Z a.Z", "leave out --format"),
        ("decompress a.Z --format=Z", "leave out --format"),
        ("test --format Z a.Z", "leave out --format"),
    ] {
        here.says(&format!("kit {typed}"), 2, words);
    }
}

#[test]
#[ignore = "needs script"]
fn at_a_terminal_a_table_replaces_only_a_table() {
    let here = Sandbox::new().with("a.txt", "one").with("b.txt", "two").with("bad.hi", "?");
    let typed = |line: &str| here.run(&format!("script -qec '{line}' /dev/null"));
    let ran = typed("kit huff table *.txt");
    assert!(ran.status == 1 && ran.stdout.contains("not a .hi table"), "{ran:?}");
    assert_eq!(here.read("b.txt"), b"two");
    for out in ["new", "new", "bad.hi"] {
        assert_eq!(typed(&format!("kit huff table a.txt {out}")).status, 0);
    }
}
