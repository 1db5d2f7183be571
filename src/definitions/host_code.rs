//! Tells whether an expression can reach a host's code, which must not run where nobody asked for it.

use super::Definitions;
use crate::check::{Checked, Meaning};
use crate::ops::Table;

pub(crate) struct HostCode<'a> {
    table: &'a Table,
    /// The answer for each of a script's functions.
    in_routines: Vec<bool>,
}

impl<'a> HostCode<'a> {
    pub fn of(definitions: &'a Definitions) -> HostCode<'a> {
        let mut known = HostCode { table: definitions.engine.table(), in_routines: Vec::new() };
        // A function calls only earlier ones.
        for body in &definitions.bodies {
            known.in_routines.push(known.is_in(&body.checked));
        }
        known
    }

    pub fn is_in(&self, checked: &Checked) -> bool {
        checked.tree.ids().any(|id| match &checked.tree[id].kind.meaning {
            Meaning::Call(function) => function.is_hosts,
            Meaning::Routine(index) => self.in_routines[*index],
            _ => checked.may_use_hosts_row(id, self.table),
        })
    }
}
