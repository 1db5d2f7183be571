//! The one definition of a name, for the lexer, the printer and completion.

use std::borrow::Cow;
use std::fmt;

use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::quote::write_quoted;

/// Words that are a name only in double quotes.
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

/// Names are compared in NFC.
#[inline]
pub(crate) fn normalized(name: &str) -> Cow<'_, str> {
    if name.is_ascii() || is_nfc(name) { Cow::Borrowed(name) } else { Cow::Owned(name.nfc().collect()) }
}

/// `name` as an expression spells it: bare where it can be, else in double quotes.
pub(crate) fn spelled(name: &str) -> impl fmt::Display {
    fmt::from_fn(move |f| if is_bare(name) { f.write_str(name) } else { write_quoted(f, name, '"') })
}

/// `name` as a message quotes it.
pub(crate) fn cited(name: &str) -> String {
    format!("`{}`", crate::report::abridged(spelled(name)))
}
