//! Runs checked expressions.
//!
//! The general evaluator (`code`, `machine`) gives every result, errors and their places included. The compiled path
//! (`plan`, then `closures` or `lanes`) gives the usual ones quickly, and hands anything else back to it.

mod closures;
mod code;
#[cfg(test)]
pub(crate) mod counter;
mod fold;

mod machine;
mod plan;

use std::sync::Arc;

use code::{Code, Precomputed};
pub(crate) use fold::constants as folded_constants;
use plan::Plan;

use crate::check::CheckedExpr;
use crate::kernel::{Closure, ReadWord, Slots, is_value, value_of};
use crate::ops::Table;
use crate::schema::Schema;
use crate::value::{Limits, StepBudget, TypeTag, Value};

/// What an evaluation reads.
#[derive(Clone, Copy)]
pub(crate) struct Environment<'a> {
    pub table: &'a Table,
    pub limits: &'a Limits,
    pub schema: &'a Schema,
    pub slots: &'a Slots,
    /// The bodies of a script's functions.
    pub script_functions: &'a [Arc<Program>],
}

/// A checked expression, ready to run.
pub(crate) struct Program {
    pub checked: CheckedExpr,
    /// The whole expression on the compiled path, if all of it can go there.
    pub compiled: Option<CompiledExpr>,
    code: Code,
}

/// An expression, or part of one, on the compiled path.
pub(crate) struct CompiledExpr {
    closure: Closure,
    pub tag: TypeTag,
}

impl CompiledExpr {
    /// The result, if it is a usual one.
    #[inline(always)]
    pub fn run(&self, slots: &Slots) -> Option<Value> {
        let word = self.closure.read(slots);
        is_value(word, self.tag).then(|| value_of(word, self.tag))
    }
}

impl Program {
    /// For one use, which compiling would not repay.
    pub fn general(checked: CheckedExpr) -> Program {
        let code = Code::of(&checked, checked.root, &Precomputed::default());
        Program { checked, compiled: None, code }
    }

    /// For many uses. Constants are folded, and what can go on the compiled path does, whole or in parts.
    pub fn compile(checked: CheckedExpr, environment: &Environment<'_>) -> Program {
        let constants = fold::constants(&checked, environment);
        let plan = Plan::of(&checked, &constants, environment);
        let whole = plan.part_of(checked.root).filter(|&part| plan[part].cost <= environment.limits.steps);
        let precomputed =
            Precomputed { constants: &constants, plan: whole.is_none().then_some(&plan), traces: false };
        let code = Code::of(&checked, checked.root, &precomputed);
        Program { compiled: whole.map(|part| closures::compile(&plan, part)), checked, code }
    }

    #[inline]
    pub fn run(&self, environment: &Environment<'_>, budget: &mut StepBudget<'_>) -> Value {
        self.compiled
            .as_ref()
            .and_then(|compiled| compiled.run(environment.slots))
            .unwrap_or_else(|| self.run_general(environment, budget))
    }

    pub fn run_general(&self, environment: &Environment<'_>, budget: &mut StepBudget<'_>) -> Value {
        machine::run(&self.checked, &self.code, environment, budget, None)
    }
}

/// The value of each node of `checked`, by its index. Nodes that did not run, or stand within a lambda, have none.
pub(crate) fn trace(
    checked: &CheckedExpr,
    environment: &Environment<'_>,
    budget: &mut StepBudget<'_>,
) -> Vec<Option<Value>> {
    let code = Code::of(checked, checked.root, &Precomputed { traces: true, ..Precomputed::default() });
    let mut values = vec![None; checked.tree.len()];
    let result = machine::run(checked, &code, environment, budget, Some(&mut values));
    values[checked.root.index()] = Some(result);
    values
}
