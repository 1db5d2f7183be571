//! Finds out whether an expression can reach a host's code. That code may have effects, so it must not run unasked, as
//! it would for a preview in an editor.

use super::Definitions;
use crate::check::{CheckedExpr, Meaning};
use crate::ops::Table;

/// Answers whether an expression may call a host's function, operator or promotion.
pub(crate) struct HostCode<'a> {
    table: &'a Table,
    /// For each of a script's functions, whether it may reach a host's code.
    in_script_functions: Vec<bool>,
}

impl<'a> HostCode<'a> {
    pub fn of(definitions: &'a Definitions) -> HostCode<'a> {
        let mut known = HostCode { table: definitions.engine.table(), in_script_functions: Vec::new() };
        // A function can call only earlier ones, so one pass in order is enough.
        for body in &definitions.bodies {
            known.in_script_functions.push(known.is_in(&body.checked));
        }
        known
    }

    /// Whether running `checked` may reach a host's code.
    pub fn is_in(&self, checked: &CheckedExpr) -> bool {
        checked.tree.ids().any(|id| match &checked.tree[id].kind.meaning {
            Meaning::Call(function) => function.is_from_host,
            Meaning::ScriptFunction(index, _) => self.in_script_functions[*index],
            _ => checked.may_use_hosts_row(id, self.table),
        })
    }
}
