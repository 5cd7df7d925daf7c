//! The manual: its examples print what they show, and its links lead somewhere.

use std::fs;
use std::path::{Path, PathBuf};

use crate::sandbox::*;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
/// An example shows that a command fails by running this next.
const SHOW_STATUS: &str = "echo $?";

/// The path and the text of the README and of each page in `docs/`.
fn pages() -> Vec<(PathBuf, String)> {
    let root = Path::new(ROOT);
    let docs = fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    docs.chain([root.join("README.md")])
        .filter(|path| path.extension().unwrap() == "md")
        .map(|path| (path.clone(), fs::read_to_string(path).unwrap()))
        .collect()
}

/// Each command in a page's `console` blocks, with the output that the page shows for it.
fn examples(page: &str) -> impl Iterator<Item = (&str, &str)> {
    let blocks = page.split("```console").skip(1).map(|rest| rest.split_once("\n```").unwrap().0);
    let examples = blocks.flat_map(|block| block.split("\n$ ").skip(1));
    examples.map(|example| example.split_once('\n').unwrap_or((example, "")))
}

/// Whether an example gives `kit check` a shell script to run, which a Windows kit cannot start.
fn has_kit_run_a_script(page: &str) -> bool {
    examples(page).any(|(line, _)| line.contains("coder \"sh "))
}

#[test]
fn the_examples_are_true() {
    assert!(check_examples(|page| !has_kit_run_a_script(page)) > 20);
}

#[test]
fn pages_in_which_kit_runs_a_script_are_true() {
    assert!(check_examples(has_kit_run_a_script) > 0);
}

/// Runs the examples of the wanted pages, and returns how many there were.
fn check_examples(is_wanted: fn(&str) -> bool) -> usize {
    let mut commands = 0;
    for (path, page) in pages().into_iter().filter(|(_, page)| is_wanted(page)) {
        // A page's examples build on each other.
        let here = Sandbox::new();
        let mut examples = examples(&page).peekable();
        while let Some((line, shown)) = examples.next() {
            let shown_status = examples.next_if(|&(next, _)| next == SHOW_STATUS);
            let status = shown_status.map_or(0, |(_, status)| status.parse().unwrap());
            let place = format!("{}: {line}", path.display());
            assert!(!line.contains("||"), "{place}: this hides a status");
            let ran = here.run(&format!("exec 2>&1; {line}"));
            assert_eq!((ran.stdout.trim_end(), ran.status), (shown.trim_end(), status), "{place}");
            commands += 1;
        }
    }
    commands
}

/// The anchor that GitHub and GitLab give to a heading.
fn anchor(heading: &str) -> String {
    let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
    words.chars().filter(|&it| it.is_alphanumeric() || "-_".contains(it)).collect()
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let mut broken = Vec::new();
    for (path, page) in pages() {
        let links = page.split("](").skip(1).map(|rest| rest.split_once(')').unwrap().0);
        for link in links.filter(|link| !link.starts_with("https://")) {
            let (file, wanted) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let is_wanted = |line: &str| line.starts_with('#') && anchor(line) == wanted;
            let has_heading = |text: String| wanted.is_empty() || text.lines().any(is_wanted);
            if !fs::read_to_string(target).is_ok_and(has_heading) {
                broken.push(format!("{}: {link}", path.display()));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}

#[test]
fn the_readme_lists_every_page() {
    let (_, table) = include_str!("../../README.md").split_once("\n## Manual").unwrap();
    for (path, _) in pages().into_iter().filter(|(path, _)| !path.ends_with("README.md")) {
        let link = format!("(docs/{})", path.file_name().unwrap().display());
        assert!(table.contains(&link), "{link}");
    }
}

#[test]
fn the_picture_of_a_tree_is_what_kit_draws() {
    let drawn = Sandbox::new().ok("printf 'ab ab cab' | kit huff tree - --format huf --svg");
    assert_eq!(drawn, include_str!("../../docs/tree.svg"));
}
