//! Every `console` block in the README and `docs/` is run, and must print just what it shows.

use std::fs;
use std::path::Path;

use crate::sandbox::*;

#[test]
fn the_examples_are_true() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let pages = fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let mut commands = 0;
    for page in
        pages.chain([root.join("README.md")]).filter(|page| page.extension().unwrap() == "md")
    {
        // A page's examples build on each other.
        let here = Sandbox::new();
        for block in fs::read_to_string(&page).unwrap().split("```console").skip(1) {
            for example in block[..block.find("\n```").unwrap()].split("\n$ ").skip(1) {
                let (line, shown) = example.split_once('\n').unwrap_or((example, ""));
                let ran = here.run(&format!("exec 2>&1; {line}"));
                assert_eq!(ran.stdout.trim_end(), shown.trim_end(), "{}: {line}", page.display());
                let shows_failure = shown.lines().any(|line| line.starts_with("kit: "))
                    || line.starts_with("kit check") && shown.contains("wrong");
                assert!(ran.status == 0 || shows_failure, "{}: {line}", page.display());
                commands += 1;
            }
        }
    }
    assert!(commands > 20);
}

#[test]
fn the_picture_in_the_readme_is_what_kit_draws() {
    let drawn = Sandbox::new().ok("printf 'ab ab cab' | kit huff tree - --format huf --svg");
    assert_eq!(drawn, include_str!("../../docs/tree.svg"));
}
