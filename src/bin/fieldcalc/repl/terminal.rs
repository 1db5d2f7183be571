//! Runs the REPL at a terminal, with line editing, history and Ctrl-C.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use fieldcalc::editor::Continuation;
use fieldcalc::{Diagnostic, ErrorKind, Value, printable};
use rustyline::error::ReadlineError;

use super::command::{self, ReplCommand, code_of};
use super::help::TableSize;
use super::history::History;
use super::line::{self, Helper};
use super::session::{Reply, Session};
use super::unsaved::QuitGuard;
use crate::console::{CommandResult, Console};
use crate::signals;
use crate::text::start_of;
use crate::wrap::folded;

/// The prompt, without and with styling.
const PROMPT: (&str, &str) = ("> ", "\x1b[1m>\x1b[0m ");
/// The most rows that a table of fields shows.
const MAX_ROWS: usize = 50;
/// Of a result with more bytes than this, only the start is shown.
const LONGEST_RESULT: usize = 4000;
/// How often Ctrl-C is checked for during an evaluation.
const POLL_INTERVAL: Duration = Duration::from_millis(25);

pub fn run(mut session: Session, console: &mut Console) -> CommandResult {
    let unusable = |error: ReadlineError| {
        Diagnostic::new(ErrorKind::Invalid, format!("cannot use the terminal: {error}"))
    };
    let interrupted = signals::catch_ctrl_c()?;
    let mut editor = line::editor(console.color).map_err(unusable)?;
    let (version, summary) = (env!("CARGO_PKG_VERSION"), session.summary());
    writeln!(console.out(), "fieldcalc {version}: {}. Type :help for help.", printable(&summary))?;
    let mut history = History::open(&mut editor, console)?;

    let mut guard = QuitGuard::default();
    loop {
        if std::mem::take(&mut session.has_ended) {
            let Some(warning) = guard.objection(&session) else { break };
            console.tell(&warning)?;
        }
        console.out().flush()?;
        editor.set_helper(Some(Helper::new(session.fields.clone())));
        let input = match editor.readline(&PROMPT) {
            Ok(input) => input,
            // The line stays on the screen with its preview, and would look as if it had run.
            Err(ReadlineError::Interrupted) => {
                console.tell("(dropped; Ctrl-D leaves)\n")?;
                continue;
            }
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                console.tell("the line was dropped, because the terminal sent bytes that are not UTF-8\n")?;
                continue;
            }
            Err(ReadlineError::Eof) => {
                session.has_ended = true;
                continue;
            }
            Err(error) => return Err(unusable(error).into()),
        };
        history.add(input.trim_end(), &mut editor, console)?;
        let columns = editor.dimensions().map_or(usize::MAX, |(columns, _)| columns.into());
        session.table_size = TableSize { rows: MAX_ROWS, columns };
        console.width = Some(columns);
        interrupted.store(false, Ordering::Relaxed);
        for entry in entries(&input) {
            if !session.has_ended && !interrupted.load(Ordering::Relaxed) {
                enter(&mut session, entry.trim_end(), &interrupted, console)?;
                console.end_script();
            }
        }
    }
    // The user has already seen each error, and leaving is not a failure, so the exit status ignores them.
    console.has_failed = false;
    Ok(())
}

/// Splits input into entries. Pasted text may hold commands: each is an entry, and the lines between them are one
/// script.
fn entries(input: &str) -> Vec<String> {
    let (mut entries, mut continuation, mut goes_on) = (Vec::<String>::new(), Continuation::default(), false);
    for line in input.split_inclusive('\n') {
        let is_command = |text: &str| command::split(text).is_some();
        match entries.last_mut() {
            Some(entry) if goes_on || !(is_command(line) || is_command(entry)) => *entry += line,
            _ => entries.push(line.to_owned()),
        }
        goes_on = continuation.goes_on_after(if goes_on { line } else { code_of(line) });
    }
    entries
}

/// Runs an entry on a copy of the `Session` and on a thread of its own, so that Ctrl-C can abandon both at once.
///
/// An abandoned thread ends when it tries to send its next reply. The limit on steps makes sure that this is soon.
fn enter(
    session: &mut Session,
    entry: &str,
    interrupted: &AtomicBool,
    console: &mut Console,
) -> CommandResult {
    // `:save` cannot be abandoned: the file might be written while the user is told that nothing was changed.
    if command::split(entry)
        .is_some_and(|(word, _)| ReplCommand::named(word).is_ok_and(|it| it == ReplCommand::Save))
    {
        return session.enter(entry, &mut |reply| reply.show(console));
    }
    let (mut copy, entry, (sender, replies)) = (session.clone(), entry.to_owned(), mpsc::sync_channel(1));
    let worker = thread::Builder::new().spawn(move || {
        let mut send =
            |reply| Ok(sender.send(reply).map_err(|_| io::Error::from(io::ErrorKind::Interrupted))?);
        copy.enter(&entry, &mut send).ok().map(|()| copy)
    })?;
    while !interrupted.load(Ordering::Relaxed) {
        match replies.recv_timeout(POLL_INTERVAL) {
            Ok(reply) => shortened(reply, session.table_size.columns).show(console)?,
            Err(RecvTimeoutError::Timeout) => console.out().flush()?,
            Err(RecvTimeoutError::Disconnected) => {
                worker.join().ok().flatten().into_iter().for_each(|done| *session = done);
                return Ok(());
            }
        }
    }
    console.tell("\ninterrupted; nothing was changed\n")
}

/// Cuts a long result short. It may be megabytes long, and would scroll for minutes.
fn shortened(reply: Reply, width: usize) -> Reply {
    let Reply::Result((value, _), _) = &reply else { return reply };
    let (start, is_whole) = start_of(value, LONGEST_RESULT);
    if is_whole || value.is_error() {
        return reply;
    }
    let start = format!("{start}… {}", value.type_of());
    let start =
        if matches!(value, Value::List(_) | Value::Record(_)) { folded(&start, width) } else { start };
    Reply::Text(format!("{start}\n(cut short; `_` holds all of it)"))
}
