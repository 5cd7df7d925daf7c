//! `--output-dir`, and the advice for commands that mistake a folder or an input for the output.

use crate::sandbox::*;

/// `d/a` and `d/sub/deep/b`, with a copy in `plain`.
fn tree() -> Sandbox {
    let here = Sandbox::new();
    here.ok("mkdir -p d/sub/deep; seq 999 > d/a; seq 99 > d/sub/deep/b; cp -r d plain");
    here
}

#[test]
fn output_dir_keeps_the_layout_under_each_folder() {
    let here = tree();
    here.ok("kit -r d --output-dir new/packed; diff -r d plain");
    assert_eq!(here.ok("find new -type f | sort"), "new/packed/a.kit\nnew/packed/sub/deep/b.kit\n");
    here.ok("kit decompress -r --rm new/packed/ --output-dir back; diff -r back plain");
    assert_eq!(here.ok("find new -type f"), "");
}

#[test]
fn output_dir_takes_named_files_by_their_last_name() {
    let here = tree();
    here.ok("kit --format Z d/a d/sub/deep/b --output-dir z; kit -d z/*.Z --output-dir .");
    here.ok("cmp a d/a; cmp b d/sub/deep/b");
    here.says("kit -d z/a.Z --output-dir .", 1, "a: it exists already");
    here.says("kit d/a --output-dir b", 1, "b: cannot write: it is not a folder");
    here.says("kit --output-dir z < a", 2, "for standard input, use -o");
    here.says("kit -c a --output-dir z", 2, "cannot be used with");
}

#[test]
fn output_dir_never_lets_one_output_replace_another() {
    let here = Sandbox::new();
    // The first takes longer, so the second would win a race.
    here.ok("mkdir a b; seq 300000 > a/x; echo second > b/x");
    here.says("kit -f --rm -T2 a/x b/x --output-dir out", 1, "x.kit is already the output of a/x");
    here.ok("kit cat out/x.kit | cmp - <(seq 300000); test -f b/x");
}

#[test]
fn output_dir_is_not_read_as_input() {
    let here = tree();
    here.ok("mkdir d/z; echo earlier > d/z/note; kit -r d --output-dir d/z");
    assert_eq!(here.ok("find d/z -type f | sort"), "d/z/a.kit\nd/z/note\nd/z/sub/deep/b.kit\n");
}

#[test]
fn a_folder_after_o_points_to_output_dir() {
    let here = tree();
    here.ok("kit --format Z d/a d/sub/deep/b");
    here.says("kit -d d/a.Z d/sub/deep/b.Z -o out/", 2, "use --output-dir out/");
    here.says("kit -d d/a.Z -o out/", 1, "use --output-dir out/");
    here.says("kit d/a -o plain", 1, "use --output-dir plain");
    assert_eq!(here.names(), "d plain");
}

#[test]
fn an_archive_of_a_folder_points_to_tar() {
    let here = tree();
    here.says("kit -r d -o d.kit", 2, " kit -cf d.kit d");
    here.says("kit d/a plain/a -o both.kit", 2, "in one archive, use tar ");
    assert_eq!(here.names(), "d plain");
}

#[test]
fn a_second_name_that_was_meant_as_the_output_points_to_o() {
    let here = Sandbox::new().with("in.txt", "text");
    here.says("kit compress in.txt out.kit", 1, "use -o out.kit");
    here.says("kit huff compress in.txt a.zap; kit decompress a.zap out.txt", 1, "use -o out.txt");
    assert!(!here.run("kit compress -f absent in.txt").stderr.contains("-o"));
}

#[test]
fn skipped_symbolic_links_are_counted() {
    let here = tree();
    here.ok("mkdir snap; ln -s ../d/a snap/one; ln -s ../d/a snap/two");
    here.says("kit -r snap", 0, "snap: warning: 2 symbolic links were skipped");
    here.says("kit -r --strict snap", 1, "2 symbolic links were skipped");
    here.says("kit test -r snap", 1, "2 symbolic links were skipped");
    here.says("ln -s d link; kit -r link", 1, "link: it is a symbolic link");
}
