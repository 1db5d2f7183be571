//! The reasons why a file cannot be read as a spreadsheet.

use std::fmt::Display;

use crate::report::{Diagnostic, ErrorKind};
use crate::value::{Limit, MemoryBudget};

/// A detail may quote the file, so only this many of its characters are shown.
const SHOWN_CHARS: usize = 200;

fn invalid(message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(ErrorKind::Invalid, message)
}

/// Makes text from the file fit for one line of a report.
fn shown(text: impl Display) -> String {
    text.to_string().chars().take(SHOWN_CHARS).map(|c| if c.is_control() { ' ' } else { c }).collect()
}

pub fn damaged(detail: impl Display) -> Diagnostic {
    invalid(format!("the spreadsheet is cut short or damaged: {}", shown(detail)))
}

pub fn too_large(budget: &MemoryBudget) -> Diagnostic {
    Limit::MemoryBytes.exceeded(budget.limits.memory_bytes)
}

pub fn password_protected() -> Diagnostic {
    invalid("the file is protected by a password").with_help("save a copy without the password")
}

pub fn no_worksheet() -> Diagnostic {
    invalid("the spreadsheet has no worksheet")
}

pub fn plain_archive(first_file: Option<&str>) -> Diagnostic {
    invalid("this is a zip archive, not a spreadsheet").with_help(match first_file {
        Some(name) => format!("unpack it first: its first file is `{}`", shown(name)),
        None => "it holds no files".to_owned(),
    })
}

/// `what` has an article, as in "a Word document".
pub fn other_document(what: &str) -> Diagnostic {
    invalid(format!("this is {what}, not a spreadsheet"))
        .with_help("if it holds a table, copy that to a spreadsheet or a CSV file")
}

pub fn unsupported(what: &str) -> Diagnostic {
    invalid(format!("{what} cannot be read")).with_help("save the workbook as .xlsx")
}
