//! Adds help to a fault that comes from writing a field's name without its quotes, as in `Tank Level` or `in-temp`.

use std::sync::Arc;

use super::Scope;
use crate::report::{Error, ErrorKind};
use crate::value::name;

/// How many bytes before and after a fault are searched for such a name.
const REACH: usize = 100;

/// Adds help to each fault that lies within a field's name that lacks its quotes. Further faults within the same
/// occurrence of the name are dropped.
pub(super) fn with_quoting_help(error: Error, scope: &Scope<'_>) -> Error {
    let mut explained = Vec::new();
    error.filter_map_faults(|fault| {
        let is_candidate = matches!(fault.kind(), ErrorKind::Syntax | ErrorKind::Name);
        let Some(place) = fault.place().filter(|_| is_candidate) else { return Some(fault) };
        let Some((start, name)) = unquoted(place.source.text(), place.span.start as usize, scope) else {
            return Some(fault);
        };
        let occurrence = (Arc::as_ptr(&place.source), start);
        if explained.contains(&occurrence) {
            return None;
        }
        explained.push(occurrence);
        let help = format!("this field's name needs double quotes: {}", name::for_message(name));
        Some(fault.with_help(help))
    })
}

/// Finds the longest field name that needs quotes and appears in `text` as whole words around the offset `at`. Returns
/// its start and the name.
fn unquoted<'t>(text: &'t str, at: usize, scope: &Scope<'_>) -> Option<(usize, &'t str)> {
    let joins = |c: char| name::continues_name(c) || c == '"';
    let starts = (at.saturating_sub(REACH)..=at)
        .filter(|&start| text.get(..start).is_some_and(|before| !before.ends_with(joins)));
    let ends: Vec<usize> = (at + 1..=at + REACH)
        .filter(|&end| text.get(end..).is_some_and(|after| !after.starts_with(joins)))
        .collect();
    starts
        .flat_map(|start| ends.iter().map(move |&end| (start, &text[start..end])))
        .filter(|(_, words)| scope.field(words).is_some() && !name::is_bare(words))
        .max_by_key(|(_, words)| words.len())
}
