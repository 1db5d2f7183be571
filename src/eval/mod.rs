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

use code::{Code, Shortcuts};
pub(crate) use fold::constants as folded_constants;
use plan::Plan;

use crate::check::Checked;
use crate::kernel::{Node, Shape, Slots, is_sound, value_of};
use crate::ops::Table;
use crate::schema::Schema;
use crate::value::{Budget, Limits, Tag, Value};

/// What an evaluation reads.
#[derive(Clone, Copy)]
pub(crate) struct World<'a> {
    pub table: &'a Table,
    pub limits: &'a Limits,
    pub schema: &'a Schema,
    pub slots: &'a Slots,
    /// The bodies of a script's functions.
    pub routines: &'a [Arc<Program>],
}

/// A checked expression, ready to run.
pub(crate) struct Program {
    pub checked: Checked,
    /// The whole expression on the compiled path, if all of it can go there.
    pub compiled: Option<Compiled>,
    code: Code,
}

/// An expression, or part of one, on the compiled path.
pub(crate) struct Compiled {
    node: Node,
    pub tag: Tag,
}

impl Compiled {
    /// The result, if it is a usual one.
    #[inline(always)]
    pub fn run(&self, slots: &Slots) -> Option<Value> {
        let word = self.node.read(slots);
        is_sound(word, self.tag).then(|| value_of(word, self.tag))
    }
}

impl Program {
    /// For one use, which compiling would not repay.
    pub fn general(checked: Checked) -> Program {
        let code = Code::of(&checked, checked.root, &Shortcuts::default());
        Program { checked, compiled: None, code }
    }

    /// For many uses. Constants are folded, and what can go on the compiled path does, whole or in parts.
    pub fn compile(checked: Checked, world: &World<'_>) -> Program {
        let constants = fold::constants(&checked, world);
        let plan = Plan::of(&checked, &constants, world);
        let whole = plan.part_of(checked.root).filter(|&part| plan[part].cost <= world.limits.steps);
        let shortcuts =
            Shortcuts { constants: &constants, plan: whole.is_none().then_some(&plan), traces: false };
        let code = Code::of(&checked, checked.root, &shortcuts);
        Program { compiled: whole.map(|part| closures::compile(&plan, part)), checked, code }
    }

    #[inline]
    pub fn run(&self, world: &World<'_>, budget: &mut Budget<'_>) -> Value {
        self.compiled
            .as_ref()
            .and_then(|compiled| compiled.run(world.slots))
            .unwrap_or_else(|| self.run_general(world, budget))
    }

    pub fn run_general(&self, world: &World<'_>, budget: &mut Budget<'_>) -> Value {
        machine::run(&self.checked, &self.code, world, budget, None)
    }
}

/// The value of each node of `checked`, by its index. Nodes that did not run, or stand within a lambda, have none.
pub(crate) fn trace(checked: &Checked, world: &World<'_>, budget: &mut Budget<'_>) -> Vec<Option<Value>> {
    let code = Code::of(checked, checked.root, &Shortcuts { traces: true, ..Shortcuts::default() });
    let mut values = vec![None; checked.tree.len()];
    let result = machine::run(checked, &code, world, budget, Some(&mut values));
    values[checked.root.index()] = Some(result);
    values
}
