//! Tells whether an expression can reach a host's code, which must not run where nobody asked for it.

use super::Definitions;
use crate::check::{CheckedExpr, Meaning};
use crate::ops::Table;

pub(crate) struct HostCode<'a> {
    table: &'a Table,
    /// The answer for each of a script's functions.
    in_script_functions: Vec<bool>,
}

impl<'a> HostCode<'a> {
    pub fn of(definitions: &'a Definitions) -> HostCode<'a> {
        let mut known = HostCode { table: definitions.engine.table(), in_script_functions: Vec::new() };
        // A function calls only earlier ones.
        for body in &definitions.bodies {
            known.in_script_functions.push(known.is_in(&body.checked));
        }
        known
    }

    pub fn is_in(&self, checked: &CheckedExpr) -> bool {
        checked.tree.ids().any(|id| match &checked.tree[id].kind.meaning {
            Meaning::Call(function) => function.is_from_host,
            Meaning::ScriptFunction(index) => self.in_script_functions[*index],
            _ => checked.may_use_hosts_row(id, self.table),
        })
    }
}
