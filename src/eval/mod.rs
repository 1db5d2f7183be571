//! Runs one checked expression once.
//!
//! A `CheckedExpr` goes in and becomes a `Program`, which gives a `Value` for the fields in an `Environment`. The
//! general evaluator (`code`, `machine`) can give every result, including errors and their places. The fast path
//! (`plan`, `closures`) gives the expected results quickly, and falls back to the general evaluator for the rest.
//!
//! This folder only reads the slots, and never changes a field. Running over many rows is the job of `batch`.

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
use crate::value::time::TimeContext;
use crate::value::{Limits, StepBudget, TypeTag, Value};

/// Everything that an evaluation reads, apart from the program itself.
#[derive(Clone, Copy)]
pub(crate) struct Environment<'a> {
    pub table: &'a Table,
    pub limits: &'a Limits,
    pub schema: &'a Schema,
    pub slots: &'a Slots,
    pub time: TimeContext<'a>,
    /// The bodies of a script's functions.
    pub script_functions: &'a [Arc<Program>],
}

/// A checked expression, ready to run.
pub(crate) struct Program {
    pub checked: CheckedExpr,
    /// The whole expression on the fast path, if all of it can go there.
    pub compiled: Option<CompiledExpr>,
    /// The instructions for the general evaluator.
    code: Code,
}

/// An expression, or part of one, on the fast path.
pub(crate) struct CompiledExpr {
    closure: Closure,
    /// The type of the word that the closure gives.
    pub tag: TypeTag,
}

impl CompiledExpr {
    /// The result, or `None` if the expression has to fall back.
    #[inline(always)]
    pub fn run(&self, slots: &Slots) -> Option<Value> {
        let word = self.closure.read(slots);
        is_value(word, self.tag).then(|| value_of(word, self.tag))
    }
}

impl Program {
    /// Makes a program for the general evaluator alone. This is for a single use, where compiling would cost more than
    /// it saves.
    pub fn general(checked: CheckedExpr) -> Program {
        let code = Code::of(&checked, checked.root, &Precomputed::default());
        Program { checked, compiled: None, code }
    }

    /// Makes a program for many uses. Constants are folded, and the expression goes on the fast path, either whole or
    /// in the parts that can.
    pub fn compile(checked: CheckedExpr, environment: &Environment<'_>) -> Program {
        let constants = fold::constants(&checked, environment);
        let plan = Plan::of(&checked, &constants, environment);
        let whole = plan.part_of(checked.root).filter(|&part| plan[part].cost <= environment.limits.steps);
        let precomputed =
            Precomputed { constants: &constants, plan: whole.is_none().then_some(&plan), traces: false };
        let code = Code::of(&checked, checked.root, &precomputed);
        Program { compiled: whole.map(|part| closures::compile(&plan, part)), checked, code }
    }

    /// Runs the fast path if there is one, and the general evaluator if that gives no result.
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

/// Evaluates `checked`, and returns the value of each node by its index. A node that did not run, or that is inside a
/// lambda, has none.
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
