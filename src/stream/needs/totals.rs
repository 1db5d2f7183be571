//! Finds `sum(x)` and its kin of one plain number, where an aggregate was probably meant.

use super::hidden::HiddenInputs;
use super::kind::{is_extreme, is_total};
use crate::check::{CheckedExpr, Meaning};
use crate::kernel::FieldIndex;
use crate::report::{Diagnostic, ErrorKind};
use crate::syntax::NodeId;
use crate::value::TypeSet;

/// A call that gives its only argument back, unless that is a list.
pub struct LoneTotal {
    pub warning: Diagnostic,
    /// The input that is the argument, if only the file can show whether it is a list.
    pub cell: Option<FieldIndex>,
}

pub fn lone_totals(checked: &CheckedExpr, hidden: &HiddenInputs) -> Vec<LoneTotal> {
    let lone_total = |id: NodeId| {
        let (Meaning::Call(function), &[argument]) =
            (&checked.tree[id].kind.meaning, checked.tree.children(id))
        else {
            return None;
        };
        let cell = match checked.tree[argument].kind.meaning {
            _ if !is_total(function) && !is_extreme(function) => return None,
            _ if checked.tree[argument].kind.static_type.types.is_surely(TypeSet::BYTES) => return None,
            _ if !checked.tree[argument].kind.static_type.types.overlaps(TypeSet::LIST) => None,
            Meaning::Field(field, _) if matches!(hidden.origins.get(&field), Some((Some(_), _))) => {
                Some(field)
            }
            _ => return None,
        };
        let message = format!(
            "`{}` of one value is that value, because here it sees one record alone",
            function.name()
        );
        let warning = Diagnostic::warning(ErrorKind::Invalid, message)
            .at(checked.source.place(checked.tree[id].span))
            .with_help(
                "to sum records up, use it in a column of `fieldcalc group`, outside other aggregates",
            );
        Some(LoneTotal { warning, cell })
    };
    checked.tree.ids().filter_map(lone_total).collect()
}
