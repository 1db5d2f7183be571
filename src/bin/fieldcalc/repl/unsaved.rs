//! Warns before Ctrl-D or `:quit` drops unsaved changes to fields.

use fieldcalc::{FieldRef, Registry, printable};

use super::session::Session;
use crate::text::counted;

/// Stops the first attempt to leave with unsaved changes. It stops a later one only if the fields have changed again.
#[derive(Default)]
pub struct QuitGuard {
    /// The fields as they were at the last warning.
    warned_of: Option<Registry>,
}

impl QuitGuard {
    /// The warning to show instead of leaving, if one is due.
    pub fn objection(&mut self, session: &Session) -> Option<String> {
        if self
            .warned_of
            .as_ref()
            .is_some_and(|warned_of| changed(&session.fields, warned_of).next().is_none())
        {
            return None;
        }
        let mut unsaved = changed(&session.fields, &session.stored);
        let (subject, object) = match (printable(unsaved.next()?.name()), unsaved.count()) {
            (first, 0) => (format!("`{first}` is"), "it"),
            (first, more) => (format!("`{first}` and {} are", counted(more, "more field")), "them"),
        };
        self.warned_of = Some(session.fields.clone());
        Some(format!("warning: {subject} not saved; use :save, or leave again to drop {object}\n"))
    }
}

/// The fields that are new, or have another value or formula than `before`. Variables are never saved.
fn changed<'a>(now: &'a Registry, before: &'a Registry) -> impl Iterator<Item = FieldRef<'a>> {
    let is_same = |field: &FieldRef<'_>| {
        before.field(field.name()).is_ok_and(|old| {
            old.formula() == field.formula()
                && (field.formula().is_some() || field.place().is_some() || old.raw() == field.raw())
        })
    };
    now.fields().filter(move |field| !field.is_variable() && !is_same(field))
}
