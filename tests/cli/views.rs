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
fn steps_compressed_files_and_trees_alone() {
    let here = Sandbox::new().with("in", "ab ab cab").with("t.hi", "97 0\n98 10\n10 111\n");
    here.ok("for to in in.zap in.huf in.z; do kit huff compress in $to; done; head -c 33 in.huf > cut.huf");
    let lines = [
        "kit huff steps in --format huf",
        "printf '(:(' | kit huff steps -",
        "printf aab | kit huff steps - --json | tr -d ' \\n'; echo",
        "kit huff steps in.zap --decode",
        "kit huff steps in --format pack",
        "kit huff freq in.zap > /dev/null",
        "kit compress -c in | kit huff bits - > /dev/null",
        "kit lzw compress in - | kit lzw trace - > /dev/null",
        "seq 50 | kit huff freq - > /dev/null",
        "kit huff bits cut.huf --decode",
        "kit huff tree --table t.hi",
        "kit huff codes --tree 'IL\\nIL\\xffL\\EOF'",
        "kit huff tree --tree ILaLb --dot",
        "kit huff tree --tree IILaLb",
        "kit huff tree --tree ILaLbLc",
        "kit huff decode '0 10 111' --table t.hi --json",
        "kit huff decode 010110 --table t.hi",
        "kit huff decode 0101 --table t.hi",
        "echo 012 | kit huff decode - --tree ILaLb",
        "kit huff decode 0100 --tree 'ILaL\\EOF'",
    ];
    snapshot!("more_huffman_views", here.transcript(&lines));
}

#[test]
fn a_compressed_file_holds_what_its_text_shows() {
    let here = Sandbox::new().with("in", [text(3000), AWKWARD[..9].to_vec()].concat());
    here.ok("kit huff table in");
    for (suffix, writing, reading) in [
        ("zap", "", ""),
        ("huf", "--format huf", "--ties fifo"),
        ("huf", "--format huf --ties heap", "--ties heap"),
        ("z", "--format pack", ""),
        ("hc", "--table in.hi", "--table in.hi"),
    ] {
        here.ok(&format!("kit huff compress in in.{suffix} {writing}"));
        let views = ["freq", "tree", "codes --json", "bits --json", "steps"];
        for view in &views[..if suffix == "huf" { 5 } else { 4 }] {
            let held = here.ok(&format!("kit huff {view} in.{suffix} --decode {reading}"));
            assert_eq!(held, here.ok(&format!("kit huff {view} in {writing}")), "{view} {writing}");
        }
    }
}

#[test]
fn the_merges_end_in_the_tree_and_its_preorder_decodes_its_bits() {
    let here = Sandbox::new().with("in", [noise(600), text(900)].concat());
    for options in ["", "--ties fifo", "--format huf", "--format huf --ties heap"] {
        let json = here.ok(&format!("kit huff steps in --json {options}"));
        let nodes = serde_json::from_str::<Value>(&json).unwrap()["nodes"].take();
        let nodes = nodes.as_array().unwrap();
        for leaf in nodes.iter().filter(|node| node["code"].is_string()) {
            let child = |node: &Value, bit| node["children"][usize::from(bit == '1')].as_u64();
            let path = leaf["code"].as_str().unwrap().chars();
            let end = path
                .fold(nodes.last().unwrap(), |at, bit| &nodes[child(at, bit).unwrap() as usize]);
            assert_eq!(end, leaf, "{options}");
        }
        let decoded = here.ok(&format!(
            r#"kit huff bits in {options} | kit huff decode - --tree "$(kit huff tree in --preorder {options})""#
        ));
        let spelled = here.read("in").escape_ascii().to_string();
        let unquoted = |text: &str| text.replace(['\\', '"', '\''], "");
        assert_eq!(unquoted(&decoded), unquoted(&spelled) + "\n");
    }
}

#[test]
fn a_trace_can_be_cut_and_annotated() {
    let here = Sandbox::new().with("in", "né né né\u{202e}漢漢漢漢").with("long", noise(5000));
    let lines = [
        "kit lzw trace in --utf8 --offsets",
        "kit lzw trace long --from 3839 --to 3841",
        "kit lzw trace long --from 2 --to 3 --json",
        "kit lzw trace in --from 99",
        "kit lzw trace in --from 3 --to 2",
        "printf abababa | kit lzw trace - --alphabet ab --first-code 1 --controls --table-size 7",
        "echo 256 97 258 256 98 257 | kit lzw trace - --decode --controls --offsets",
        "yes | head -c 9000 | kit lzw trace - --html",
        "kit huff steps long --html",
    ];
    snapshot!("lzw_trace_options", here.transcript(&lines));
    let marks = |flags| here.ok(&format!("kit lzw trace long {flags}")).matches("is full").count();
    assert_eq!([marks(""), marks("--from 1")], [0, 1]);
}

#[test]
fn the_menu_says_at_which_bit_a_file_goes_wrong() {
    let here = Sandbox::new().with("cut.huf", b"{32:2, 97:3, 98:3, 99:1, 256:1}\x4d\xa3");
    let session = here.ok(r"printf 'd\ncut.huf\n\n' | kit huff menu");
    assert!(session.contains("Reading 33 compressed bytes.\nDecompressing ...\n"));
    assert!(session.contains("the code at bit 15 after the header is unfinished"), "{session}");
}

#[test]
fn no_view_prints_a_control_or_high_byte_and_json_is_json() {
    let here = Sandbox::new().with("in", (0..=255).collect::<Vec<u8>>());
    for view in ["huff freq", "huff steps", "huff codes", "huff bits", "huff tree", "lzw trace"] {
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
        "kit lzw optimize -h",
        "kit optimize -h",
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
