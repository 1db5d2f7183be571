//! Lays a typed tree out as instructions for a stack machine, so that no depth of tree makes it recurse.

use std::sync::Arc;

use super::plan::Plan;
use super::{CompiledExpr, closures};
use crate::check::{CheckedExpr, Meaning};
use crate::functions::{Function, FunctionBody, Implementation, ListImplementation};
use crate::kernel::FieldIndex;
use crate::ops::Operator;
use crate::schema::View;
use crate::syntax::{NodeId, Op, Visit, Walk};
use crate::value::{TypeSet, TypeTag, Value};

/// Each takes its operands from the top of the stack and leaves its result there. Some may jump to their `target`.
pub(super) enum Instruction {
    Constant(Value),
    Field(FieldIndex, View),
    Local(usize),
    Operator(Operator),
    /// The comparison with this index in a chain. Unless it is the last, `true` leaves the right operand for the
    /// next, and anything else jumps.
    Link(usize),
    /// After the left side of `and` or `or`: jumps with the result, or drops the value.
    Logic {
        stops_at: bool,
    },
    /// Makes sure that the child with this index gave a bool.
    Condition(usize),
    /// Takes a condition and jumps if it is false. An error stays, and goes to the `Jump` before the target.
    Branch,
    Jump,
    /// After the left side of `??`: jumps, unless the value is absent and is dropped.
    Coalesce,
    /// After the first argument of `try`: jumps, unless the value is an error and is dropped.
    Try,
    IsNull(bool),
    Promote(TypeTag),
    Call(Arc<Function>, Implementation),
    Inspect(fn(&Value) -> Value),
    /// Runs the instructions up to the target for each item of a list, and jumps.
    Each(Arc<Function>, ListImplementation),
    ScriptFunction(usize),
    /// A long run of `+` on strings or lists, by its nodes from the first. One by one, each would copy all before it.
    Join(Vec<NodeId>),
    Index,
    List,
    Record(Arc<[String]>),
    /// Jumps with the compiled path's result, or goes on into the general code for the same part.
    Shortcut(CompiledExpr),
    /// Notes the value of the node.
    Trace,
}

pub(super) struct CodeLine {
    pub instruction: Instruction,
    pub node: NodeId,
    pub target: u32,
}

pub(super) struct Code(pub Vec<CodeLine>);

#[derive(Default)]
pub(super) struct Precomputed<'a> {
    pub constants: &'a [Option<Value>],
    pub plan: Option<&'a Plan>,
    pub traces: bool,
}

impl Code {
    pub fn of(checked: &CheckedExpr, root: NodeId, precomputed: &Precomputed<'_>) -> Code {
        let capacity = if root == checked.root { checked.tree.len() } else { 0 };
        let mut writer =
            Emitter { checked, lines: Vec::with_capacity(capacity), open: Vec::new(), joins: Vec::new() };
        // The node that has a shortcut, while its general code is being written. Nothing within it needs another.
        let mut shortcut = None;
        let mut lambdas = 0;
        let mut walk = Walk::new(&checked.tree, root);
        while let Some(visit) = walk.next() {
            let id = visit.id;
            if let Some(Some(value)) = precomputed.constants.get(id.index()) {
                writer.push(Instruction::Constant(value.clone()), id);
                walk.skip_rest(visit);
                continue;
            }
            if visit.done == 0
                && !visit.is_last
                && shortcut.is_none()
                && let Some((plan, part)) = precomputed.plan.and_then(|plan| Some((plan, plan.part_of(id)?)))
            {
                writer.push_jump(Instruction::Shortcut(closures::compile(plan, part)), id);
                shortcut = Some(id);
            }
            if let Meaning::Lambda = checked.tree[id].kind.meaning {
                lambdas += if visit.is_last { -1 } else { 1 };
                continue;
            }
            if !writer.joins_later(visit, precomputed) {
                writer.visit(visit);
            }
            if visit.is_last && shortcut.take_if(|owner| *owner == id).is_some() {
                writer.land();
            }
            if visit.is_last && precomputed.traces && lambdas == 0 {
                writer.push(Instruction::Trace, id);
            }
        }
        Code(writer.lines)
    }
}

struct Emitter<'a> {
    checked: &'a CheckedExpr,
    lines: Vec<CodeLine>,
    /// The jumps whose target is still to come.
    open: Vec<usize>,
    /// The runs of `+` around the current node, each with the number of its nodes that are behind.
    joins: Vec<(Vec<NodeId>, usize)>,
}

impl Emitter<'_> {
    fn push(&mut self, instruction: Instruction, node: NodeId) {
        self.lines.push(CodeLine { instruction, node, target: 0 });
    }

    fn push_jump(&mut self, instruction: Instruction, node: NodeId) {
        self.open.push(self.lines.len());
        self.push(instruction, node);
    }

    /// Points the latest open jump at the next instruction.
    fn land(&mut self) {
        if let Some(jump) = self.open.pop() {
            self.lines[jump].target = self.lines.len() as u32;
        }
    }

    /// Whether the node is part of a long run of `+`, whose operands all wait on the stack for one `Join`.
    fn joins_later(&mut self, visit: Visit, precomputed: &Precomputed<'_>) -> bool {
        const SHORTEST: usize = 16;
        let tree = &self.checked.tree;
        let is_join = |&id: &NodeId| {
            matches!(tree[id].kind.meaning, Meaning::Operator(Operator::Binary(Op::Add)))
                && tree[id].kind.static_type.types.is_surely(TypeSet::STRING | TypeSet::LIST)
                && !matches!(precomputed.constants.get(id.index()), Some(Some(_)))
        };
        if precomputed.traces || !is_join(&visit.id) {
            return false;
        }
        match self.joins.last_mut() {
            Some((run, behind)) if run.binary_search(&visit.id).is_ok() => {
                *behind += usize::from(visit.is_last);
                if let Some((run, _)) = self.joins.pop_if(|(run, behind)| *behind == run.len()) {
                    self.push(Instruction::Join(run), visit.id);
                }
                true
            }
            _ if visit.done == 0 => {
                let mut run: Vec<_> =
                    std::iter::successors(Some(visit.id), |&id| Some(tree.children(id)[0]).filter(is_join))
                        .collect();
                run.reverse();
                self.joins.extend((run.len() >= SHORTEST).then_some((run, 0)));
                false
            }
            _ => false,
        }
    }

    /// Writes what comes after `done` of a node's children.
    fn visit(&mut self, Visit { id, done, is_last }: Visit) {
        let meaning = &self.checked.tree[id].kind.meaning;
        match (meaning, done) {
            (Meaning::Logic { stops_at }, 1) => {
                self.push(Instruction::Condition(0), id);
                self.push_jump(Instruction::Logic { stops_at: *stops_at }, id);
            }
            (Meaning::Logic { .. }, 2) => {
                self.push(Instruction::Condition(1), id);
                self.land();
            }
            (Meaning::Conditional, 1) => {
                self.push(Instruction::Condition(0), id);
                self.push_jump(Instruction::Branch, id);
            }
            (Meaning::Conditional, 2) => {
                self.push(Instruction::Jump, id);
                self.land();
                self.open.push(self.lines.len() - 1);
            }
            (Meaning::Coalesce, 1) => self.push_jump(Instruction::Coalesce, id),
            (Meaning::Try, 1) => self.push_jump(Instruction::Try, id),
            (Meaning::Conditional | Meaning::Coalesce | Meaning::Try, _) if is_last => self.land(),
            (Meaning::Chain(links), 2..) => {
                self.push_jump(Instruction::Link(done - 2), id);
                if is_last {
                    links.iter().for_each(|_| self.land());
                }
            }
            (Meaning::Call(function), 1..) if let FunctionBody::Each(each) = function.body => {
                if done == 1 {
                    self.push_jump(Instruction::Each(Arc::clone(function), each), id);
                }
                if is_last {
                    self.land();
                }
            }
            _ if is_last => self.lines.extend(plain(meaning).map(|instruction| CodeLine {
                instruction,
                node: id,
                target: 0,
            })),
            _ => {}
        }
    }
}

/// The instruction of a node that simply follows its children.
fn plain(meaning: &Meaning) -> Option<Instruction> {
    Some(match meaning {
        Meaning::Constant(value) => Instruction::Constant(value.clone()),
        Meaning::Field(index, view) => Instruction::Field(*index, *view),
        Meaning::Local(index) => Instruction::Local(*index),
        Meaning::Operator(operator) => Instruction::Operator(*operator),
        Meaning::IsNull(wanted) => Instruction::IsNull(*wanted),
        Meaning::Promote(to) => Instruction::Promote(*to),
        Meaning::ScriptFunction(index) => Instruction::ScriptFunction(*index),
        Meaning::Index => Instruction::Index,
        Meaning::List => Instruction::List,
        Meaning::Record(keys) => Instruction::Record(Arc::clone(keys)),
        Meaning::Call(function) => match &function.body {
            FunctionBody::Inspect(inspect) => Instruction::Inspect(*inspect),
            body => Instruction::Call(Arc::clone(function), body.for_one_call()?),
        },
        Meaning::Chain(_)
        | Meaning::Logic { .. }
        | Meaning::Conditional
        | Meaning::Coalesce
        | Meaning::Try
        | Meaning::Lambda => return None,
    })
}
