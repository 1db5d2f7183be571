//! Runs the REPL without a terminal. There is no prompt, and each entry is answered as soon as it is complete.

use std::io::{self, BufRead, BufReader, Read, Write};

use fieldcalc::editor::Continuation;
use fieldcalc::{Diagnostic, ErrorKind};

use super::command::code_of;
use super::session::Session;
use crate::console::{CommandResult, Console};

pub fn run(mut session: Session, console: &mut Console) -> CommandResult {
    let mut input = BufReader::new(io::stdin().lock());
    let limit = session.fields.engine().limits().source_bytes;
    let (mut entry, mut continuation) = (String::new(), Continuation::default());
    let mut has_entered = false;
    while !session.has_ended {
        if !input.buffer().contains(&b'\n') {
            console.out().flush()?;
        }
        let bytes = next_line(&mut input, limit).map_err(|error| {
            Diagnostic::new(ErrorKind::Invalid, format!("cannot read standard input: {error}"))
        })?;
        session.has_ended = bytes.is_empty();
        // A byte order mark shows UTF-16. Every later line would be refused as well, so the REPL ends here.
        if let [0xff, 0xfe, ..] | [0xfe, 0xff, ..] = bytes[..] {
            return Err(not_utf8("the input").into());
        }
        // An overlong line was cut, perhaps within a character. It is refused later for its length, not here for its
        // encoding.
        if bytes.len() <= limit && (str::from_utf8(&bytes).is_err() || bytes.contains(&0)) {
            console.refuse(&not_utf8("a line").into())?;
            (entry, continuation) = Default::default();
            continue;
        }
        let line = String::from_utf8_lossy(&bytes);
        let line = line.trim_start_matches('\u{feff}');
        let goes_on = continuation.goes_on_after(if entry.is_empty() { code_of(line) } else { line });
        entry += line;
        if !goes_on || session.has_ended || entry.len() > limit {
            match std::mem::replace(&mut has_entered, true) && looks_continued(&entry) {
                true => console.refuse(&false_continuation().into())?,
                false => {
                    session.enter(entry.trim_end_matches(['\r', '\n']), &mut |reply| reply.show(console))?
                }
            }
            console.end_script();
            (entry, continuation) = Default::default();
        }
    }
    Ok(())
}

/// Whether an entry is indented and starts with `+` or `-`, as if to continue the line above.
///
/// Within a script, the parser refuses such a line. Here the line starts an entry of its own, so the parser cannot
/// tell.
fn looks_continued(entry: &str) -> bool {
    entry.starts_with([' ', '\t']) && entry.trim_start().starts_with(['+', '-'])
}

fn false_continuation() -> Diagnostic {
    Diagnostic::new(
        ErrorKind::Syntax,
        "an indented line that starts with `+` or `-` looks like a continuation",
    )
    .with_help("put the operator at the end of the line above, or use brackets")
}

fn not_utf8(what: &str) -> Diagnostic {
    Diagnostic::new(ErrorKind::Invalid, format!("{what} is not UTF-8 text"))
        .with_help("`fieldcalc run -` reads a script in other encodings")
}

/// Reads a line with its line end, or no bytes at the end of the input. A line that is longer than `limit` is cut a few
/// bytes after that.
fn next_line(input: &mut impl BufRead, limit: usize) -> io::Result<Vec<u8>> {
    let mut line = Vec::new();
    input.take(limit as u64 + 8).read_until(b'\n', &mut line)?;
    if line.len() > limit && !line.ends_with(b"\n") {
        input.skip_until(b'\n')?;
    }
    Ok(line)
}
