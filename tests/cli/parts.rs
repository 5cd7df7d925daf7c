//! Numbers, ranges, sizes without decoding, and salvage.

use crate::sandbox::*;

const BLOCK: usize = 128 << 10;

/// `a`, and `a.kit` in four stored blocks.
fn with_four_blocks() -> (Sandbox, Vec<u8>) {
    let plain = noise(4 * BLOCK);
    let sandbox = Sandbox::new().with("a", &plain);
    sandbox.ok("kit compress --codec huff a");
    (sandbox, plain)
}

/// Adds `bad.kit`: `a.kit` with eight bytes changed.
fn damaged_at(sandbox: Sandbox, at: usize) -> Sandbox {
    let mut file = sandbox.read("a.kit");
    file[at..at + 8].iter_mut().for_each(|byte| *byte ^= 0x5b);
    sandbox.with("bad.kit", file)
}

#[test]
fn numbers_are_found_unless_the_element_is_given() {
    let numbers: Vec<_> =
        noise(60_000).chunks(2).flat_map(|two| [two[0], 0x3c + two[1] % 3]).collect();
    let sandbox = Sandbox::new().with("n", numbers);
    for (flags, kind) in [
        ("", "planes"),
        ("--element auto", "planes"),
        ("--element 8", "planes"),
        ("--element 1 --codec huff", "huffman"),
    ] {
        let info = sandbox
            .ok(&format!("kit compress -f {flags} n && kit cat n.kit | cmp - n && kit info n.kit"));
        assert!(info.contains(&format!("{kind} blocks")), "{flags}: {info}");
    }
    sandbox.says("kit compress -c --element 3 n", 2, "auto, 1, 2, 4, 8");
    sandbox.says("kit compress -c --element 2 --format Z n", 2, "--element goes with --format kit");
    sandbox.says("kit compress -c --element 2 --codec lzw n", 2, "does not go with --codec lzw");
}

#[test]
fn a_range_of_any_format_from_a_file_or_a_pipe() {
    let plain = text(300_000);
    let sandbox = Sandbox::new().with("a", &plain);
    sandbox.ok("kit compress --codec huff a && kit compress --format Z a && kit compress --format pack -o p.z a");
    for (flags, range) in [
        ("--offset 200000 --length 4K", 200_000..204_096),
        ("--length 5", 0..5),
        ("--offset 299990", 299_990..300_000),
        ("--offset 299990 --length 1G", 299_990..300_000),
        ("--offset 7 --length 0", 0..0),
    ] {
        for file in ["a.kit", "a.Z", "p.z"] {
            sandbox.ok(&format!("kit decompress -f {flags} -o one {file}; kit -d {flags} > two < <(cat {file} 2>/dev/null)"));
            assert!(sandbox.read("one") == plain[range.clone()], "{file} {flags}");
            assert!(sandbox.read("two") == plain[range.clone()], "{file} {flags}");
        }
        sandbox.ok(&format!("kit cat -f {flags} a > copied"));
        assert!(sandbox.read("copied") == plain[range], "{flags}");
    }
    sandbox.says("kit cat --offset 1M a.kit", 0, "there is no data at offset 1048576");
    sandbox.says("kit cat --length 99 --max-output 98 a.kit", 1, "limit of 98 bytes");
}

#[test]
fn a_range_never_takes_the_place_of_the_whole() {
    let (sandbox, _) = with_four_blocks();
    sandbox.says("kit decompress -f --length 5 a.kit", 2, "use -c or -o");
    sandbox.says("kit --length 5 a", 2, "go with -d");
    sandbox.says("kit decompress --rm --length 5 -o b a.kit", 0, "the source was kept");
    assert_eq!(sandbox.names(), "a a.kit b");
}

#[test]
fn sizes_and_ranges_need_no_other_block_decoded() {
    let (sandbox, plain) = with_four_blocks();
    let sandbox = damaged_at(sandbox, 1000);
    let info = sandbox.ok("kit info --quick bad.kit");
    assert!(info.contains("524288 bytes") && info.contains("not verified"), "{info}");
    assert!(sandbox.ok("cat bad.kit bad.kit | kit -l").contains(" 1048576 "));
    sandbox.ok("cat bad.kit bad.kit > two.kit; kit decompress --offset 1000000 -o part two.kit");
    assert!(sandbox.read("part") == plain[1_000_000 - plain.len()..]);
    let other = sandbox.ok("kit compress --format Z a && kit info --quick --json a.Z");
    assert!(other.contains("\"original_size\": null"), "{other}");
}

#[test]
fn salvage_lists_each_loss_keeps_the_source_and_fails() {
    for (at, block) in [(0, 0), (8, 0), (200_000, 1)] {
        let (sandbox, mut plain) = with_four_blocks();
        let sandbox = damaged_at(sandbox, at);
        sandbox.says("kit decompress bad.kit", 1, "kit decompress --salvage");
        sandbox.says("kit test bad.kit", 1, "kit decompress --salvage");
        sandbox.says("kit decompress --salvage --max-output 200K bad.kit", 1, "limit");
        assert_eq!(sandbox.names(), "a a.kit bad.kit");
        let listed = format!("131072 bytes at offset {} are lost", block * BLOCK);
        sandbox.says("kit decompress -q --rm --salvage bad.kit", 1, &listed);
        sandbox.says("cat bad.kit | kit -df --salvage > piped", 1, "393216 bytes were saved");
        assert_eq!(sandbox.names(), "a a.kit bad bad.kit piped");
        plain[block * BLOCK..][..BLOCK].fill(0);
        assert!(sandbox.read("bad") == plain && sandbox.read("piped") == plain);
    }
}

#[test]
fn salvage_lists_a_joined_file_of_which_only_the_end_mark_is_left() {
    let sandbox = Sandbox::new();
    sandbox.ok("for i in 1 2 3; do seq ${i}000 ${i}999 | tee -a a | kit > $i.kit; done");
    let mut joined = ["1.kit", "2.kit", "3.kit"].map(|name| sandbox.read(name)).concat();
    joined[sandbox.read("1.kit").len() - 11..][..30].fill(0);
    let sandbox = sandbox.with("bad.kit", joined);
    sandbox.says("kit decompress --salvage bad.kit", 1, "5000 bytes at offset 5000 are lost");
    let mut plain = sandbox.read("a");
    plain[5000..10_000].fill(0);
    assert!(sandbox.read("bad") == plain);
}

#[test]
fn salvage_says_when_a_whole_file_may_be_missing() {
    let (sandbox, plain) = with_four_blocks();
    let sandbox = sandbox.with("b", &plain[..BLOCK + 9]);
    sandbox.ok("kit compress --codec huff b");
    let [long, short] = ["a.kit", "b.kit"].map(|name| sandbox.read(name));
    // The files have the same first block. The damage covers all of the first, or the join.
    for damage in [0..short.len(), short.len() - 40..short.len() + BLOCK + 99] {
        let mut joined = [&short[..], &long].concat();
        joined[damage].fill(0xff);
        std::fs::write(sandbox.path("bad.kit"), joined).unwrap();
        sandbox.says("kit decompress -f --salvage bad.kit", 1, "may be missing");
    }
}

#[test]
fn salvage_restores_a_download_that_was_resumed_too_early() {
    let (sandbox, plain) = with_four_blocks();
    let file = sandbox.read("a.kit");
    let resumed = [&file[..file.len() - 1000], &file[file.len() - 300_000..]].concat();
    let sandbox = sandbox.with("bad.kit", resumed);
    sandbox.says("kit decompress --salvage bad.kit", 1, "524288 bytes were saved");
    assert!(sandbox.read("bad") == plain);
}

#[test]
fn a_cut_file_is_reported_with_its_real_length() {
    let (sandbox, _) = with_four_blocks();
    sandbox.ok("head -c 999 a.kit > cut.kit");
    for command in ["kit -l cut.kit", "cat cut.kit | kit -l", "kit -d cut.kit", "kit test cut.kit"]
    {
        sandbox.says(command, 1, "cut short: the data ends at byte 999");
    }
}

#[test]
fn salvage_of_a_sound_file_succeeds_and_of_nothing_leaves_nothing() {
    let sandbox = with_four_blocks().0.with("junk.kit", noise(999));
    sandbox.ok("kit cat --salvage a.kit | cmp - a");
    sandbox.says("kit decompress --salvage junk.kit", 1, "junk.kit: ");
    assert_eq!(sandbox.names(), "a a.kit junk.kit");
}

#[test]
fn salvage_of_another_format_keeps_what_came_before_the_damage() {
    let plain = text(300_000);
    let sandbox = Sandbox::new().with("a", &plain);
    sandbox.ok("kit compress --format Z a && kit compress --format pack -o p.z a");
    let (mut z, pack) = (sandbox.read("a.Z"), sandbox.read("p.z"));
    z[5000..5008].fill(0xff);
    let sandbox = sandbox.with("b.Z", z).with("c.z", &pack[..pack.len() / 2]);
    for (file, output) in [("b.Z", "b"), ("c.z", "c")] {
        sandbox.says(&format!("kit decompress {file}"), 1, "--salvage keeps what comes before");
        sandbox.says(
            &format!("kit decompress --salvage {file}"),
            1,
            "bytes before that were saved",
        );
        let saved = sandbox.read(output);
        assert!(saved.len() > 5000 && plain.starts_with(&saved[..saved.len() - 99]), "{file}");
    }
}
