//! Replays each `repl` block of the manual: a `$` line that opens the REPL, then `>` entries and their answers.

use std::io::{Read, Write};
use std::path::Path;

use crate::command;

#[test]
fn repl_transcripts_are_true() {
    for page in ["README.md", "docs/cli.md"] {
        let text = std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(page)).unwrap();
        let blocks: Vec<&str> =
            text.split("```repl").skip(1).filter_map(|rest| rest.split("```").next()).collect();
        assert!(!blocks.is_empty(), "{page}");
        blocks.into_iter().for_each(replay);
    }
}

fn replay(block: &str) {
    let mut lines = block.trim().lines();
    let arguments: Vec<&str> =
        lines.next().unwrap().strip_prefix("$ fieldcalc").unwrap().split_whitespace().collect();
    let (entries, answers): (Vec<&str>, Vec<&str>) = lines.partition(|line| line.starts_with("> "));

    let (mut reader, writer) = std::io::pipe().unwrap();
    let mut child = command(&arguments).stdout(writer.try_clone().unwrap()).stderr(writer).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    entries.iter().for_each(|entry| writeln!(input, "{}", &entry[2..]).unwrap());
    drop(input);
    let mut output = String::new();
    reader.read_to_string(&mut output).unwrap();
    child.wait().unwrap();
    assert!(output.lines().eq(answers), "the answers are now:\n{output}");
}
