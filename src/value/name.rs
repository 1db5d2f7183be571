//! Defines what a name is and how it is written, once for the lexer, the printer and completion.

use std::borrow::Cow;
use std::fmt;

use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::quote::write_quoted;

/// The reserved words. A name that equals one of them must be written in double quotes.
pub(crate) const KEYWORDS: [&str; 8] = ["and", "or", "not", "in", "xor", "true", "false", "null"];

pub(crate) fn starts_name(c: char) -> bool {
    c == '_' || unicode_ident::is_xid_start(c)
}

pub(crate) fn continues_name(c: char) -> bool {
    unicode_ident::is_xid_continue(c)
}

/// Whether `name` can be written without quotes.
pub(crate) fn is_bare(name: &str) -> bool {
    name.starts_with(starts_name) && name.chars().all(continues_name) && !KEYWORDS.contains(&name)
}

/// Returns `name` in Unicode normal form C (NFC), which is the form in which names are compared.
#[inline]
pub(crate) fn normalized(name: &str) -> Cow<'_, str> {
    if name.is_ascii() || is_nfc(name) { Cow::Borrowed(name) } else { Cow::Owned(name.nfc().collect()) }
}

/// Writes `name` as an expression needs it: bare if possible, and otherwise in double quotes.
pub(crate) fn quoted_if_needed(name: &str) -> impl fmt::Display {
    fmt::from_fn(move |f| if is_bare(name) { f.write_str(name) } else { write_quoted(f, name, '"') })
}

/// Formats `name` for a message: as in an expression, shortened, and in backticks.
pub(crate) fn for_message(name: &str) -> String {
    format!("`{}`", crate::report::abridged(quoted_if_needed(name)))
}
