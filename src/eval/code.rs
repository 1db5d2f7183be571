//! Turns a typed tree into a flat list of instructions for the stack machine, so that a deep tree causes no recursion.

use std::sync::{Arc, OnceLock};

use super::plan::Plan;
use super::{CompiledExpr, closures};
use crate::check::{CheckedExpr, Meaning};
use crate::functions::{Function, FunctionBody, Implementation, ListImplementation};
use crate::kernel::FieldIndex;
use crate::ops::Operator;
use crate::schema::View;
use crate::syntax::{NodeId, Op, Visit, Walk};
use crate::value::{TypeSet, TypeTag, Value};

/// One instruction of the stack machine. Each takes its operands from the top of the stack and leaves its result there.
/// To "jump" is to continue at the `target` of the instruction's `CodeLine`.
pub(super) enum Instruction {
    Constant(Value),
    Field(FieldIndex, View),
    Local(usize),
    Operator(Operator),
    /// The comparison with this index in a chain. If it holds and is not the last, it leaves its right operand for the
    /// next comparison. Otherwise it leaves its result and jumps to the end of the chain.
    Link(usize),
    /// Follows the left side of `and` or `or`. If that value decides the result, it stays and the instruction jumps.
    /// Otherwise it is dropped.
    Logic {
        stops_at: bool,
    },
    /// Replaces the top value with an error unless it is a bool. The index says which child of the node gave it.
    Condition(usize),
    /// Pops a condition, and jumps if it is false. An error stays on the stack, and execution goes to the `Jump` just
    /// before the target, which skips the other branch too.
    Branch,
    Jump,
    /// Follows the left side of `??`. It drops a null or a `missing` error, and jumps with any other value.
    Coalesce,
    /// Follows the first argument of `try`. It drops an error, and jumps with any other value.
    Try,
    IsNull(bool),
    Promote(TypeTag),
    Call(Arc<Function>, Implementation),
    Inspect(fn(&Value) -> Value),
    /// Calls a function such as `map`, and then jumps. The instructions from here to the target are its lambda.
    Each(Arc<Function>, ListImplementation),
    ScriptFunction(usize),
    /// Calls a script's function as it was checked for the units of this call. Its code is made when it is first needed,
    /// since a few functions that call each other twice would otherwise unfold to millions of copies.
    ScriptFunctionWithUnits(Arc<CheckedExpr>, OnceLock<Box<Code>>),
    /// Does a long chain of `+` on strings or lists at once. It holds the `+` nodes from left to right. Done one at a
    /// time, each `+` would copy everything before it.
    Join(Vec<NodeId>),
    Index,
    List,
    Record(Arc<[String]>),
    /// Tries the fast path for a subexpression, and jumps with the result. If that falls back, execution continues into
    /// the general instructions for the same subexpression.
    Shortcut(CompiledExpr),
    /// Records the top value as the value of the node, for `trace`.
    Trace,
}

/// An instruction, with the node that it was made for.
pub(super) struct CodeLine {
    pub instruction: Instruction,
    pub node: NodeId,
    /// The index of the line to jump to, for an instruction that jumps.
    pub target: u32,
}

/// The instructions for one expression.
pub(super) struct Code(pub Vec<CodeLine>);

/// What has been worked out about an expression before its instructions are written.
#[derive(Default)]
pub(super) struct Precomputed<'a> {
    /// The value of each folded node, by its index.
    pub constants: &'a [Option<Value>],
    /// The plan whose parts get a `Shortcut`, if any.
    pub plan: Option<&'a Plan>,
    /// Whether to write a `Trace` after each node.
    pub traces: bool,
}

impl Code {
    pub fn of(checked: &CheckedExpr, root: NodeId, precomputed: &Precomputed<'_>) -> Code {
        let capacity = if root == checked.root { checked.tree.len() } else { 0 };
        let mut emitter = Emitter {
            checked,
            lines: Vec::with_capacity(capacity),
            open_jumps: Vec::new(),
            joins: Vec::new(),
        };
        // The node that has a shortcut, while its general instructions are being written. Nothing within that node
        // needs a shortcut of its own.
        let mut shortcut = None;
        let mut lambdas = 0;
        let mut walk = Walk::new(&checked.tree, root);
        while let Some(visit) = walk.next() {
            let id = visit.id;
            if let Some(Some(value)) = precomputed.constants.get(id.index()) {
                emitter.push(Instruction::Constant(value.clone()), id);
                walk.skip_rest(visit);
                continue;
            }
            if visit.done == 0
                && !visit.is_last
                && shortcut.is_none()
                && let Some((plan, part)) = precomputed.plan.and_then(|plan| Some((plan, plan.part_of(id)?)))
            {
                emitter.push_jump(Instruction::Shortcut(closures::compile(plan, part)), id);
                shortcut = Some(id);
            }
            if let Meaning::Lambda = checked.tree[id].kind.meaning {
                lambdas += if visit.is_last { -1 } else { 1 };
                continue;
            }
            if !emitter.joins_later(visit, precomputed) {
                emitter.visit(visit);
            }
            if visit.is_last && shortcut.take_if(|owner| *owner == id).is_some() {
                emitter.patch_jump();
            }
            if visit.is_last && precomputed.traces && lambdas == 0 {
                emitter.push(Instruction::Trace, id);
            }
        }
        Code(emitter.lines)
    }
}

/// The state of writing the instructions for one expression.
struct Emitter<'a> {
    checked: &'a CheckedExpr,
    lines: Vec<CodeLine>,
    /// The indices of the jumps whose target is not known yet.
    open_jumps: Vec<usize>,
    /// The long chains of `+` around the current node, each with how many of its nodes the walk has finished.
    joins: Vec<(Vec<NodeId>, usize)>,
}

impl Emitter<'_> {
    fn push(&mut self, instruction: Instruction, node: NodeId) {
        self.lines.push(CodeLine { instruction, node, target: 0 });
    }

    fn push_jump(&mut self, instruction: Instruction, node: NodeId) {
        self.open_jumps.push(self.lines.len());
        self.push(instruction, node);
    }

    /// Points the latest open jump at the next instruction.
    fn patch_jump(&mut self) {
        if let Some(jump) = self.open_jumps.pop() {
            self.lines[jump].target = self.lines.len() as u32;
        }
    }

    /// Whether the node is part of a long chain of `+`, and so needs no instruction of its own. The chain's operands
    /// all stay on the stack, and this writes one `Join` after the last of them.
    fn joins_later(&mut self, visit: Visit, precomputed: &Precomputed<'_>) -> bool {
        const MIN_CHAIN: usize = 16;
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
            Some((chain, finished)) if chain.binary_search(&visit.id).is_ok() => {
                *finished += usize::from(visit.is_last);
                if let Some((chain, _)) = self.joins.pop_if(|(chain, finished)| *finished == chain.len()) {
                    self.push(Instruction::Join(chain), visit.id);
                }
                true
            }
            _ if visit.done == 0 => {
                let mut chain: Vec<_> =
                    std::iter::successors(Some(visit.id), |&id| Some(tree.children(id)[0]).filter(is_join))
                        .collect();
                chain.reverse();
                self.joins.extend((chain.len() >= MIN_CHAIN).then_some((chain, 0)));
                false
            }
            _ => false,
        }
    }

    /// Writes the instructions that come after the first `done` children of a node.
    fn visit(&mut self, Visit { id, done, is_last }: Visit) {
        let meaning = &self.checked.tree[id].kind.meaning;
        match (meaning, done) {
            (Meaning::Logic { stops_at }, 1) => {
                self.push(Instruction::Condition(0), id);
                self.push_jump(Instruction::Logic { stops_at: *stops_at }, id);
            }
            (Meaning::Logic { .. }, 2) => {
                self.push(Instruction::Condition(1), id);
                self.patch_jump();
            }
            (Meaning::Conditional, 1) => {
                self.push(Instruction::Condition(0), id);
                self.push_jump(Instruction::Branch, id);
            }
            (Meaning::Conditional, 2) => {
                self.push(Instruction::Jump, id);
                self.patch_jump();
                self.open_jumps.push(self.lines.len() - 1);
            }
            (Meaning::Coalesce, 1) => self.push_jump(Instruction::Coalesce, id),
            (Meaning::Try, 1) => self.push_jump(Instruction::Try, id),
            (Meaning::Conditional | Meaning::Coalesce | Meaning::Try, _) if is_last => self.patch_jump(),
            (Meaning::Chain(links), 2..) => {
                self.push_jump(Instruction::Link(done - 2), id);
                if is_last {
                    links.iter().for_each(|_| self.patch_jump());
                }
            }
            (Meaning::Call(function), 1..) if let FunctionBody::Each(each) = function.body => {
                if Some(done) == function.lambda_position() {
                    self.push_jump(Instruction::Each(Arc::clone(function), each), id);
                }
                if is_last {
                    self.patch_jump();
                }
            }
            _ if is_last => self.lines.extend(simple_instruction(meaning).map(|instruction| CodeLine {
                instruction,
                node: id,
                target: 0,
            })),
            _ => {}
        }
    }
}

/// The single instruction that follows a node's children. It is `None` for a node that needs jumps.
fn simple_instruction(meaning: &Meaning) -> Option<Instruction> {
    Some(match meaning {
        Meaning::Constant(value) => Instruction::Constant(value.clone()),
        Meaning::Field(index, view) => Instruction::Field(*index, *view),
        Meaning::Local(index) => Instruction::Local(*index),
        Meaning::Operator(operator) => Instruction::Operator(*operator),
        Meaning::IsNull(wanted) => Instruction::IsNull(*wanted),
        Meaning::Promote(to) => Instruction::Promote(*to),
        Meaning::ScriptFunction(_, Some(body)) => {
            Instruction::ScriptFunctionWithUnits(Arc::clone(body), OnceLock::new())
        }
        Meaning::ScriptFunction(index, None) => Instruction::ScriptFunction(*index),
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
