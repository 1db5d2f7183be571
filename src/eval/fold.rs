//! Folds constants: computes ahead of time the parts of an expression that are the same in every evaluation.

use super::code::{Code, Precomputed};
use super::{Environment, machine};
use crate::check::{CheckedExpr, Meaning};
use crate::syntax::{NodeId, Walk};
use crate::value::{Limits, StepBudget, Value};

/// Folding may spend this many steps in total for each byte of the expression's text, up to `MAX_STEPS`. What does not
/// fit is left for the evaluation, so the time and memory of compiling depend only on the length of the text.
const STEPS_PER_BYTE: usize = 16;
const MAX_STEPS: usize = 100_000;

/// The value of each node that is the root of a constant subtree, by node index. The vector may be empty if there is
/// nothing to fold.
///
/// A subtree that gives an error is not folded, so it gives that error only if it ever runs.
pub(crate) fn constants(checked: &CheckedExpr, environment: &Environment<'_>) -> Vec<Option<Value>> {
    let tree = &checked.tree;
    let is_literal = |id: &NodeId| matches!(tree[*id].kind.meaning, Meaning::Constant(_));
    let is_leaf = |id: NodeId| matches!(tree[id].kind.meaning, Meaning::Constant(_) | Meaning::Field(..));
    if !tree.ids().any(|id| !is_leaf(id) && tree.children(id).iter().all(is_literal)) {
        return Vec::new();
    }
    let mut is_constant = Vec::with_capacity(tree.len());
    for id in tree.ids() {
        is_constant.push(
            tree.children(id).iter().all(|child| is_constant[child.index()])
                && is_pure(checked, id, environment),
        );
    }
    let length = tree[checked.root].span.range().len();
    let steps = environment.limits.steps.min(MAX_STEPS).min(length * STEPS_PER_BYTE);
    let limits = Limits { steps, ..*environment.limits };
    let mut budget = StepBudget::new(&limits);
    let mut values = vec![None; tree.len()];
    let mut walk = Walk::new(tree, checked.root);
    while let Some(visit) = walk.next() {
        if visit.done == 0 && is_constant[visit.id.index()] {
            walk.skip_rest(visit);
            if !is_literal(&visit.id) {
                let code = Code::of(checked, visit.id, &Precomputed::default());
                values[visit.id.index()] =
                    machine::run(checked, &code, environment, &mut budget, None).into_result().ok();
            }
        }
    }
    values
}

/// Whether the node's value depends on nothing but its children, and computing it has no effect.
fn is_pure(checked: &CheckedExpr, id: NodeId, environment: &Environment<'_>) -> bool {
    match &checked.tree[id].kind.meaning {
        Meaning::Field(..) | Meaning::Local(_) | Meaning::ScriptFunction(..) | Meaning::Lambda => false,
        Meaning::Call(function) => function.is_pure,
        _ => !checked.may_use_hosts_row(id, environment.table),
    }
}
