//! Follows the manual as a reader would. The words after a block's opening fence say what to do with it:
//!
//! - `console`: run each line that begins with `$ `, and compare what it prints;
//! - `LANGUAGE FILE`: add the block to the end of that file;
//! - `LANGUAGE from FILE`: see that it is an excerpt of that file of the repository.

#[path = "lesson/lock.rs"]
mod lesson;
mod page;

use std::path::PathBuf;

use crate::support::Desk;
use page::{Page, repository};

/// Does all that the page says, in an empty directory with the specs in reach.
fn follow(name: &str) -> Desk {
    let desk = Desk::with("page", name);
    std::os::unix::fs::symlink(repository().join("specs"), desk.path("specs")).unwrap();
    let mut checked_blocks = 0;
    for block in Page::read(&repository().join(name)).blocks {
        let info: Vec<&str> = block.info.iter().map(String::as_str).collect();
        match info[..] {
            ["console"] => {
                run_transcript(&desk, &block.text);
                checked_blocks += 1;
            }
            [_, "from", file] => {
                let whole = std::fs::read_to_string(repository().join(file)).unwrap();
                assert!(whole.contains(&block.text), "{file} does not have:\n{}", block.text);
                checked_blocks += 1;
            }
            [_, file] => {
                let so_far = if desk.path(file).exists() { desk.read(file) } else { String::new() };
                desk.write(file, so_far + &block.text);
            }
            _ => {}
        }
    }
    assert!(checked_blocks > 0, "{name} has nothing to check");
    desk
}

fn run_transcript(desk: &Desk, transcript: &str) {
    for exchange in format!("\n{transcript}").split("\n$ ").skip(1) {
        let (command, shown) = exchange.split_once('\n').unwrap_or((exchange, ""));
        // The script would make a release build first.
        let command = command.strip_prefix("scripts/").unwrap_or(command);
        let run = desk.shell(&format!("induct() {{ \"$INDUCT\" \"$@\"; }}; {command}"));
        let context = format!("$ {command}\n{}{}", run.out, run.err);
        assert_eq!(run.status, Some(exit_status(shown)), "{context}");
        assert_eq!(stable_headlines(command, &run.out), stable_headlines(command, shown), "{context}");
        let mut printed = run.out.lines();
        for size in shown.lines().filter(|line| line.starts_with("  elements:")) {
            assert!(printed.any(|line| line.starts_with(size)), "no `{size}` in:\n{context}");
        }
    }
}

/// The status that goes with the verdict on the last line.
fn exit_status(shown: &str) -> i32 {
    let summary = shown.trim_end().lines().last().unwrap_or_default();
    if summary.contains(": refuted") {
        1
    } else if summary.contains(": unknown") {
        3
    } else {
        0
    }
}

/// The first line of each finding, and the summary. Which of the smallest counterexamples comes out depends on Z3.
fn stable_headlines<'a>(command: &str, output: &'a str) -> Vec<&'a str> {
    let lines: Vec<&str> = output.trim_end().lines().collect();
    let Some((summary, findings)) = lines.split_last() else { return Vec::new() };
    let mut headlines = findings.to_vec();
    headlines.retain(|line| ["proved:", "refuted:", "unknown:", "warning:"].iter().any(|word| line.starts_with(word)));
    match summary.split_once(" (") {
        // The number of obligations depends on which lemmas are found.
        Some((verdict, _)) if command.starts_with("induct infer") => headlines.push(verdict),
        _ => headlines.push(summary),
    }
    headlines
}

fn all_pages() -> Vec<PathBuf> {
    let mut pages = vec![repository().join("README.md")];
    for entry in std::fs::read_dir(repository().join("docs")).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|extension| extension == "md") {
            pages.push(path);
        }
    }
    pages
}

#[test]
fn the_first_lesson_runs_as_shown() {
    let desk = follow("docs/first-proof.md");
    // The module `lesson` compiles and runs these copies, so they must be what the reader ends with.
    assert_eq!(desk.read("lock.pyv"), include_str!("lesson/lock.pyv"));
    assert_eq!(desk.read("lock.rs"), include_str!("lesson/lock.rs"));
}

#[test]
fn the_other_pages_run_as_shown() {
    follow("README.md");
    for page in [
        "claims",
        "counterexamples",
        "ivy-liveness",
        "languages",
        "liveness",
        "modelling",
        "testing",
        "tla",
        "tutorial",
        "unknown",
    ] {
        follow(&format!("docs/{page}.md"));
    }
}

#[test]
fn every_link_and_anchor_resolves() {
    let mut broken = Vec::new();
    for path in all_pages() {
        for link in Page::read(&path).links() {
            if link.contains("://") {
                continue;
            }
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            if !target.exists() || (!anchor.is_empty() && !Page::read(&target).anchors().contains(&anchor.to_owned())) {
                broken.push(format!("{}: {link}", path.display()));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}

#[test]
fn the_readme_leads_to_every_page() {
    let readme = Page::read(&repository().join("README.md"));
    for path in &all_pages()[1..] {
        let link = format!("docs/{}", path.file_name().unwrap().display());
        assert!(readme.links().contains(&link.as_str()), "the README has no link to {link}");
    }
}
