//! The views, the menu and the help.

use serde_json::Value;

use crate::sandbox::*;

const AWKWARD: &[u8] = b"aa \"<&\\\n\x1b\xff";

#[test]
fn huffman_views() {
    let here = Sandbox::new().with("in", AWKWARD).with("one", "aaa").with("empty", "");
    let lines = [
        "kit huff freq in",
        "kit huff tree in",
        "kit huff tree in --preorder",
        "kit huff tree in --dot",
        "kit huff codes in --format huf --ties heap",
        "kit huff codes in --format pack",
        "cat in | kit huff bits - --format huf",
        "kit huff tree one --preorder",
        "kit huff codes one",
        "kit huff tree empty",
        "kit huff codes empty",
        "kit huff freq one --json",
        "kit huff tree one --json --format huf",
        "kit huff codes one --json",
        "kit huff bits one --json",
    ];
    snapshot!("huffman_views", here.transcript(&lines));
    snapshot!("tree_svg", here.ok(r"printf 'a<&\1' | kit huff tree - --svg"));
}

#[test]
fn lzw_traces() {
    let here = Sandbox::new().with("in", AWKWARD);
    let lines = [
        "kit lzw trace in",
        "echo 0 2 1 4 5 3 7 | kit lzw trace - --decode --alphabet ab",
        "printf aaa | kit lzw trace - --json",
        "echo 97 256 | kit lzw trace - --decode --json",
    ];
    snapshot!("lzw_traces", here.transcript(&lines));
}

#[test]
fn no_view_prints_a_control_or_high_byte_and_json_is_json() {
    let here = Sandbox::new().with("in", (0..=255).collect::<Vec<u8>>());
    for view in ["huff freq", "huff codes", "huff bits", "huff tree", "lzw trace"] {
        let json = here.ok(&format!("kit {view} in --json"));
        assert!(serde_json::from_str::<Value>(&json).is_ok(), "{view}");
        let mut shown = json + &here.ok(&format!("kit {view} in"));
        if view == "huff tree" {
            shown += &here.ok("for how in dot svg preorder; do kit huff tree in --$how; done");
        }
        assert!(
            shown.chars().all(|c| matches!(c, ' '..='~' | '\n' | '├' | '└' | '│' | '─')),
            "{view}"
        );
    }
}

#[test]
fn the_views_show_what_zap_writes() {
    let here = Sandbox::new().with("in", "Apple apple. Banana?");
    let [tree, bits] =
        ["tree --preorder", "bits"].map(|view| here.ok(&format!("kit huff {view} in")));
    here.ok("kit huff compress in out");
    let file = here.read("out");
    let (stored_tree, rest) = file[7..].split_at(tree.len() - 1);
    assert_eq!(stored_tree, tree.trim_end().as_bytes());
    assert!(
        rest[4..]
            .iter()
            .map(|byte| format!("{byte:08b}"))
            .collect::<String>()
            .starts_with(bits.trim_end())
    );
}

#[test]
fn the_menu_does_each_step_and_survives_wrong_answers() {
    let answers = "x\n2\n1\nmissing\n1\n\"ab ab cab\"\n2\n3\n4\n\"cab\"\n4\n\"z\"\n5\n010 10 11\n5\n01\n5\n2\nf\nf\n\
        c\nin.txt\n\nc\nin.txt\n\nwhat\nn\nd\nin.huf\n\nb\nin.huf\nt\nin.huf\ns\nin.txt\nin-out.txt\ns\nin.txt\nother\nq\n";
    let here = Sandbox::new()
        .with("in.txt", "ab ab cab")
        .with("other", "ab ab d")
        .with("answers", answers);
    let session = here.ok("kit huff menu < answers");
    let menu = &session[session.find("\n1)").unwrap()..session.find("Your choice?").unwrap()];
    snapshot!("menu", format!("{menu}{}", session.replace(menu, "\n")));
    assert_eq!(here.read("in-out.txt"), b"ab ab cab");
    assert!(here.ok("printf 'c\nin.txt\n' | kit huff menu").ends_with("Goodbye.\n"));
}

#[test]
fn help() {
    let lines = [
        "kit -h",
        "kit compress -h",
        "kit decompress -h",
        "kit huff -h",
        "kit huff compress -h",
        "kit lzw compress -h",
    ];
    snapshot!("help", Sandbox::new().transcript(&lines));
}

#[test]
fn completions_and_the_man_page_reach_the_innermost_options() {
    let here = Sandbox::new();
    for shell in ["bash", "zsh", "fish"] {
        assert!(here.ok(&format!("kit completions {shell}")).contains("min-code-size"), "{shell}");
    }
    here.ok("kit completions bash | bash -n");
    let page = here.ok("kit man");
    assert!(page.contains(".SH \"KIT LZW COMPRESS\"") && page.contains("min\\-code\\-size"));
}
