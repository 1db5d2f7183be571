//! Every `console` block of the README and the manual is a transcript, and prints what it shows.

use std::path::Path;
use std::process::{Command, Stdio};

/// Each command of a page, with what it prints.
fn transcripts(page: &str) -> Vec<(&str, &str)> {
    let blocks = page.split("```console").skip(1).map(|rest| rest.split_once("```").unwrap().0);
    let commands = blocks.flat_map(|block| block.split("\n$ ").skip(1));
    commands.map(split_command).collect()
}

/// A command goes on after a backslash.
fn split_command(text: &str) -> (&str, &str) {
    let end = text.match_indices('\n').map(|(at, _)| at).find(|&at| !text[..at].ends_with('\\'));
    end.map_or((text, ""), |end| (&text[..end], &text[end + 1..]))
}

fn run(command: &str, folder: &Path) -> String {
    let binary = Path::new(env!("CARGO_BIN_EXE_fieldcalc"));
    let output = Command::new("sh")
        .arg("-c")
        .arg(format!("exec 2>&1; {}", command.replace("cargo run --release --", "fieldcalc")))
        .env("PATH", format!("{}:{}", binary.parent().unwrap().display(), std::env::var("PATH").unwrap()))
        .current_dir(folder)
        .stdin(Stdio::null())
        .output()
        .unwrap();
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn every_transcript_prints_what_it_shows() {
    let pages = crate::files("docs", "md")
        .into_iter()
        .chain([("README.md".into(), include_str!("../../README.md").to_owned())]);
    let (mut count, mut wrong) = (0, Vec::new());
    for (path, page) in pages {
        // A copy, since some commands write files.
        let folder = tempfile::tempdir().unwrap();
        assert!(Command::new("cp").args(["-R", "examples"]).arg(folder.path()).status().unwrap().success());
        for (command, shown) in transcripts(&page) {
            let printed = run(command, folder.path());
            if !printed.trim_end().lines().eq(shown.trim_end().lines()) {
                wrong.push(format!("{}: $ {command}\n{printed}", path.display()));
            }
            count += 1;
        }
    }
    assert!(
        wrong.is_empty() && count > 10,
        "of {count} commands, these print something else:\n{}",
        wrong.join("\n")
    );
}

#[test]
fn every_link_between_pages_leads_somewhere() {
    for (path, page) in crate::files("docs", "md")
        .into_iter()
        .chain([("./README.md".into(), include_str!("../../README.md").to_owned())])
    {
        let targets = page.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        for target in targets.filter(|target| !target.contains("://")) {
            assert!(path.parent().unwrap().join(target).exists(), "{}: {target}", path.display());
        }
    }
}
