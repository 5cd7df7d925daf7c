//! A whole file is read in silence, a damaged one never passes, and a guess is announced.

use crate::sandbox::*;

fn linked() -> Sandbox {
    Sandbox::new().with_links(&["compress", "uncompress"])
}

#[test]
fn our_own_nine_bit_files_are_read_in_silence() {
    let here = linked();
    here.ok(
        "seq 100000 > s; cp s was; compress -b9 s; kit test --strict s.Z; uncompress s; cmp s was",
    );
    assert_eq!(here.names(), "s was");
}

#[test]
fn a_file_that_fits_both_nine_bit_dialects_has_a_switch() {
    let plain: Vec<u8> = (1..=255).chain([1]).chain([0; 5000]).collect();
    // No pair repeats before the table is full, so each byte is its own 9-bit code.
    let mut file = b"\x1f\x9d\x89".to_vec();
    file.resize(3 + plain.len() * 9 / 8, 0);
    for (index, bit) in (0..plain.len()).flat_map(|index| (0..8).map(move |bit| (index, bit))) {
        let at = index * 9 + bit;
        file[3 + at / 8] |= (plain[index] >> bit & 1) << (at % 8);
    }
    let here = Sandbox::new().with("n.Z", file).with("plain", plain);
    here.says("kit cat n.Z", 0, "use --nine-bits stay");
    here.ok("kit cat --nine-bits stay n.Z | cmp - plain; kit lzw decompress n.Z - --nine-bits stay | cmp - plain");
}

#[test]
#[ignore = "needs bsdtar"]
fn the_zeros_that_bsdtar_adds_to_z_are_padding() {
    let here = linked();
    here.ok("seq 37 > g; bsdtar -cZf - g > g.tar.Z; kit test g.tar.Z; uncompress g.tar.Z; tar -xOf g.tar | cmp - g");
    assert_eq!(here.names(), "g g.tar");
}

#[test]
fn the_zeros_that_tar_adds_to_kit_are_padding() {
    let here = Sandbox::new().with("a", text(9000));
    here.ok("tar -I kit -cf /dev/stdout a | cat > p.tar.kit; head -c 512 /dev/zero >> p.tar.kit");
    here.ok("kit decompress p.tar.kit; tar -xOf p.tar | cmp - a");
}

#[test]
fn test_fails_on_any_sign_of_damage() {
    let here = Sandbox::new().with("cut.Z", b"\x1f\x9d\x90a\xc4\x04").with("a", text(900));
    here.ok("kit --format pack a; echo more >> a.z");
    for flags in ["test -v", "test -q", "-t"] {
        for (name, words) in [("cut.Z", "probably truncated"), ("a.z", "extra bytes")] {
            let ran = here.run(&format!("kit {flags} {name}"));
            assert!(
                ran.status == 1 && ran.stderr.contains(words) && !ran.stderr.contains("OK"),
                "{ran:?}"
            );
        }
    }
}

#[test]
fn a_folder_in_which_nothing_was_read_is_reported() {
    let here = Sandbox::new();
    here.ok("mkdir d empty; echo a > d/a; echo b > d/b");
    here.says("kit test -qr d", 1, "d: nothing was read: 2 files were skipped");
    here.says("kit test -r empty", 1, "no regular files");
    for command in ["decompress", "info"] {
        here.says(&format!("kit {command} -r d"), 0, "warning: nothing was read: 2 files");
    }
    here.says("kit -dr --strict d", 1, "2 files were skipped");
    here.ok("kit d/a; kit test -r d");
    here.says("kit test -rv d", 0, "2 files were skipped");
}

#[test]
fn plain_text_is_always_copied_under_force_to_a_stream() {
    for plain in
        ["65\n66\n", "10:30, 11:45, lunch\n", "ZAP the bug\n", "ZAP", "{1:2}", "BZh?", "%PDF-"]
    {
        let here = Sandbox::new().with("plain", plain).with("named.Z", plain);
        for command in ["-df < plain", "decompress -cf plain", "-df -o - plain", "cat -f named.Z"] {
            assert_eq!(here.ok(&format!("kit {command}")), plain, "{command}");
        }
    }
}

#[test]
fn a_guess_is_announced_unless_a_suffix_or_a_command_backs_it() {
    let here = Sandbox::new().with("a", "aab");
    here.ok("kit lzw compress a codes; kit huff compress a a.huf; cp a.huf huf; kit huff compress a a.zap; tail -c +4 a.zap | tee zap > old.zap");
    for (name, title) in [("codes", "LZW code text"), ("huf", "huf data"), ("zap", "zap data")] {
        let warning = format!("warning: it is read as {title}");
        here.says(&format!("kit -d < {name} | cmp - a"), 0, &warning);
        here.says(&format!("kit test {name}"), 0, &warning);
        here.says(&format!("kit -d --rm {name} -o {name}.out; test -f {name}"), 0, "was kept");
        here.says(&format!("kit test --strict {name}"), 1, "only a guess");
        here.ok(&format!("kit -dcf {name} | cmp - {name}"));
    }
    assert_eq!(
        here.ok("kit cat -f a.huf old.zap; kit huff decompress huf -; kit lzw decompress codes -"),
        "aab".repeat(4)
    );
}

#[test]
fn an_output_under_another_formats_name_is_warned_of() {
    let here = Sandbox::new().with("a", text(900));
    for (command, words) in [
        ("compress a -o x.gz", "x.gz: warning: it is in the kit format, so programs for .gz"),
        ("compress a --format Z -o x.kit", "in the Z format"),
        ("lzw compress a out.gif", "in the codes format"),
        ("lzw compress a out.TIF --format tiff", "a raw stream"),
        ("huff compress a out.zip", "in the zap format"),
        ("huff zap a out.huf", "in the zap format"),
    ] {
        here.says(&format!("kit {command}"), 0, words);
    }
    here.says("kit --format Z a; kit lzw optimize a.Z w.gif", 0, "w.gif: warning: it is in the Z");
    // The data is not in doubt.
    here.says("kit --strict --rm a -o y.gz && test ! -e a", 0, "y.gz: warning: it is in");
    here.ok("kit -d x.gz -o again.gz");
}

#[test]
fn joined_z_files_are_found_whether_or_not_they_decode() {
    let here = linked().with("short", text(9000)).with("long", noise(300_000));
    for (first, status) in [("short", 1), ("long", 0)] {
        here.ok(&format!("compress -c {first} > a.Z; seq 99 | compress | cat a.Z - > c.Z"));
        let words = format!("another .Z header starts at byte {}", here.read("a.Z").len());
        here.says("kit cat c.Z > /dev/null", status, &words);
        here.says("cat c.Z | kit test", 1, &words);
        here.says("uncompress -f c.Z; test -f c.Z", 0, &words);
    }
}

#[test]
fn the_name_compout_backs_the_guess_of_code_text() {
    let here = Sandbox::new().with("compout", "111 107 ").with("compout.txt", "111 107 ");
    assert_eq!(
        here.ok("kit test --strict compout; kit decompress -cf compout compout.txt"),
        "okok"
    );
}

#[test]
fn salvage_tells_of_joined_z_files() {
    let here = Sandbox::new().with("a", text(9000));
    here.says("kit --format Z a; cat a.Z a.Z > c.Z; kit -d --salvage c.Z", 1, "another .Z header");
}

#[test]
fn a_range_passes_over_a_damaged_index() {
    let here = Sandbox::new();
    here.ok("seq 400000 | kit --codec huff > i.kit; at=$(($(wc -c < i.kit) - 40))
        printf x | dd of=i.kit bs=1 seek=$at conv=notrunc status=none; echo next | kit >> i.kit");
    assert_eq!(here.ok("kit cat --offset 2688888 i.kit"), "400000\nnext\n");
    here.says("kit test i.kit", 1, "fails its checksum");
}
