//! Tells whether an expression can reach a host's code, which must not run where nobody asked for it.

use super::model::Model;
use crate::check::{Checked, Meaning};
use crate::ops::{Operator, Table};
use crate::syntax::NodeId;
use crate::value::TypeSet;

pub(super) struct HostCode<'a> {
    table: &'a Table,
    /// The answer for each of a script's functions.
    in_routines: Vec<bool>,
}

impl<'a> HostCode<'a> {
    pub fn of(model: &'a Model) -> HostCode<'a> {
        let mut known = HostCode { table: model.engine.table(), in_routines: Vec::new() };
        // A function calls only earlier ones.
        for body in &model.bodies {
            known.in_routines.push(known.is_in(&body.checked));
        }
        known
    }

    pub fn is_in(&self, checked: &Checked) -> bool {
        checked.tree.ids().any(|id| {
            let operands = checked.tree.children(id);
            match &checked.tree[id].kind.meaning {
                Meaning::Call(function) => function.is_hosts,
                Meaning::Routine(index) => self.in_routines[*index],
                Meaning::Operator(operator) => self.has_row(*operator, checked, operands),
                Meaning::Chain(links) => links
                    .iter()
                    .zip(operands.windows(2))
                    .any(|(&(op, _), pair)| self.has_row(op.into(), checked, pair)),
                _ => false,
            }
        })
    }

    fn has_row(&self, operator: Operator, checked: &Checked, operands: &[NodeId]) -> bool {
        let types = [0, 1].map(|side| {
            operands.get(side).map_or(TypeSet::NULL, |&operand| checked.tree[operand].kind.typing.types)
        });
        self.table.pairs(types).filter_map(|key| self.table.find(operator, key)).any(|entry| entry.is_hosts())
    }
}
