//! Finds the parts of an expression that can run on words, and picks a kernel for each of their operations.
//!
//! Each part assumes that its operands have their expected types. No part calls a host's code or has any other effect,
//! so nothing happens twice if the general evaluator has to run after it.

use std::ops::Index;
use std::sync::Arc;

use super::Environment;
use crate::check::{CheckedExpr, Meaning};
use crate::functions::{Function, MixedNumbers};
use crate::kernel::{FALLBACK, FieldIndex, Kernel, Word, WordConversion, word_of};
use crate::ops::{Operator, OrderTest, Promotion, TextTest};
use crate::schema::{Scaling, SchemaField, View};
use crate::syntax::NodeId;

use crate::value::{TypeTag, Value};

/// The greatest height of a part. Closures recurse when they are built, run and dropped, so a taller part is left to
/// the general evaluator.
const MAX_HEIGHT: usize = 40;
/// The greatest cost of the middle operand of `a < b < c`. That operand is computed twice, so it must be small.
const MAX_REPEATED_COST: usize = 64;

/// The index of a part in its `Plan`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct PartId(u32);

impl PartId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A subexpression that can be computed on words.
pub(super) struct Part {
    pub kind: PartKind,
    /// The type of the word that the part gives.
    pub tag: TypeTag,
    /// The number of operations in the part.
    pub cost: usize,
    /// How deep the part nests. A chain of kernels down the left side counts as one level, because it can be a loop.
    height: usize,
}

/// What a part computes.
pub(super) enum PartKind {
    Constant(Word),
    /// The reading of a field.
    Reading(FieldIndex),
    /// The float that the slots keep for a whole-number field, at `SchemaField::float_index`.
    AsFloat(FieldIndex),
    /// A field's scaled value, computed at each use.
    Scaled(FieldIndex, Arc<Scaling>),
    /// A kernel, with its left and right operand.
    Kernel(&'static dyn Kernel, PartId, PartId),
    /// A conversion between units, with the operand that it converts and the one that it may compare that with.
    Convert(WordConversion, PartId, Option<PartId>),
    /// A condition, the part for when it is true, and the part for when it is false.
    Choice([PartId; 3]),
    /// A test of two strings.
    Text(TextTest, [StoredOperand; 2]),
    /// A comparison of two timestamps or two durations. The tag says which.
    Order(OrderTest, TypeTag, [StoredOperand; 2]),
    /// `F ?? default`. It holds the field, the field's markers, and the two operands.
    Default(FieldIndex, Vec<Value>, [PartId; 2]),
}

/// A string, timestamp or duration operand. It does not fit a word, so it is read in place from where it is kept.
#[derive(Clone)]
pub(super) enum StoredOperand {
    Constant(Value),
    Field(FieldIndex),
}

/// The parts of one expression that can run on the fast path.
pub(super) struct Plan {
    parts: Vec<Part>,
    /// For each node, by its index, the part that computes it, if it has one.
    node_parts: Vec<Option<PartId>>,
}

impl Index<PartId> for Plan {
    type Output = Part;

    fn index(&self, id: PartId) -> &Part {
        &self.parts[id.index()]
    }
}

impl Plan {
    pub fn of(checked: &CheckedExpr, constants: &[Option<Value>], environment: &Environment<'_>) -> Plan {
        let count = checked.tree.len();
        let plan = Plan { parts: Vec::with_capacity(count + 4), node_parts: Vec::with_capacity(count) };
        let mut planner = Planner { plan, checked, constants, environment };
        for id in checked.tree.ids() {
            let part = planner.node(id).filter(|&part| planner.plan[part].height <= MAX_HEIGHT);
            planner.plan.node_parts.push(part);
        }
        planner.plan
    }

    pub fn part_of(&self, node: NodeId) -> Option<PartId> {
        self.node_parts[node.index()]
    }
}

/// The state of building a `Plan`. It visits each node after the node's children.
struct Planner<'a> {
    plan: Plan,
    checked: &'a CheckedExpr,
    constants: &'a [Option<Value>],
    environment: &'a Environment<'a>,
}

impl<'a> Planner<'a> {
    /// The part for the node `id`, or `None` if the node cannot run on words.
    fn node(&mut self, id: NodeId) -> Option<PartId> {
        if let Some(value) = self.constant(id) {
            return (word_of(value) != FALLBACK)
                .then(|| self.add(PartKind::Constant(word_of(value)), value.tag()));
        }
        let children = self.checked.tree.children(id);
        let child = |index: usize| self.plan.part_of(children[index]);
        match &self.checked.tree[id].kind.meaning {
            Meaning::Field(index, view) => self.field(&self.environment.schema.fields[*index], *view),
            Meaning::Operator(operator) => self.operator(*operator, children),
            Meaning::Chain(links) => {
                let middles = &children[1..children.len() - 1];
                middles.iter().try_for_each(|&middle| {
                    self.plan
                        .part_of(middle)
                        .filter(|&part| self.plan[part].cost <= MAX_REPEATED_COST)
                        .map(drop)
                })?;
                let mut tests = links.iter().zip(children.windows(2));
                let first = tests.next().and_then(|(&(op, _), pair)| self.operator(op.into(), pair))?;
                tests.try_fold(first, |left, (&(op, _), pair)| {
                    self.operator(op.into(), pair).and_then(|right| self.logic(false, left, right))
                })
            }
            Meaning::Logic { stops_at } => self.logic(*stops_at, child(0)?, child(1)?),
            // A word that holds a value is never null, so the answer is a constant. The kernel still takes the operand,
            // so that `FALLBACK` spreads.
            Meaning::IsNull(wanted) => {
                let (operand, answer) = (child(0)?, PartKind::Constant((!wanted).into()));
                let keep_right = match self.plan[operand].tag {
                    TypeTag::FLOAT => crate::kernel::binary(|_: f64, answer: bool| answer),
                    _ => crate::kernel::binary(|_: u64, answer: bool| answer),
                };
                let answer = self.add(answer, TypeTag::BOOL);
                Some(self.kernel(keep_right, operand, Some(answer)))
            }
            Meaning::Conditional => self.choice(child(0)?, children[1], children[2]),
            Meaning::Coalesce => child(0).map(|left| self.with_default(left, children).unwrap_or(left)),
            // If the left side has a value, that is the result. Anything else is left to the general evaluator.
            Meaning::Try => child(0),
            Meaning::Promote(TypeTag::FLOAT) => Some(self.converted(child(0)?, Promotion::to_float_if_exact)),
            Meaning::Call(function) => self.call(function, children),
            _ => None,
        }
    }

    /// The value of the node, if it is a literal or has been folded.
    fn constant(&self, id: NodeId) -> Option<&'a Value> {
        match &self.checked.tree[id].kind.meaning {
            Meaning::Constant(value) => Some(value),
            _ => self.constants.get(id.index())?.as_ref(),
        }
    }

    fn add(&mut self, kind: PartKind, tag: TypeTag) -> PartId {
        let (mut cost, mut height) = (1usize, 0);
        let mut count = |operand: PartId, levels: usize| {
            cost = cost.saturating_add(self.plan[operand].cost);
            height = height.max(self.plan[operand].height + levels);
        };
        match kind {
            PartKind::Kernel(_, left, right) => {
                count(left, usize::from(!matches!(self.plan[left].kind, PartKind::Kernel(..))));
                count(right, 1);
            }
            PartKind::Convert(_, number, other) => {
                other.into_iter().chain([number]).for_each(|part| count(part, 1))
            }
            PartKind::Choice(parts) => parts.into_iter().for_each(|part| count(part, 1)),
            PartKind::Default(_, _, parts) => parts.into_iter().for_each(|part| count(part, 1)),
            _ => {}
        }
        self.plan.parts.push(Part { kind, tag, cost, height });
        PartId(self.plan.parts.len() as u32 - 1)
    }

    fn field(&mut self, field: &SchemaField, view: View) -> Option<PartId> {
        Some(match (view, &field.scaling) {
            (View::Scaled, _) if field.cached_scaling().is_some() => {
                self.add(PartKind::AsFloat(field.index), TypeTag::FLOAT)
            }
            (View::Scaled, Some(scaling)) => {
                let scaling = scaling.as_ref().ok()?;
                self.add(PartKind::Scaled(field.index, Arc::clone(scaling)), scaling.word_type()?)
            }
            _ => self.add(PartKind::Reading(field.index), field.word?),
        })
    }

    /// Adds a part that applies `kernel`. If the operands are constants, the result is computed at once.
    fn kernel(&mut self, kernel: &'static dyn Kernel, left: PartId, right: Option<PartId>) -> PartId {
        let right = right.unwrap_or_else(|| self.add(PartKind::Constant(0), TypeTag::NULL));
        let kind = match (&self.plan[left].kind, &self.plan[right].kind) {
            (&PartKind::Constant(left), &PartKind::Constant(right)) => {
                PartKind::Constant(kernel.on_words(left, right))
            }
            _ => PartKind::Kernel(kernel, left, right),
        };
        self.add(kind, kernel.expected())
    }

    /// Promotes `part` to a float. Returns `None` if it is not a number.
    fn as_float(&mut self, part: PartId) -> Option<PartId> {
        let Some(promotion) = Promotion::to_float(self.plan[part].tag) else {
            return Some(part).filter(|&part| self.plan[part].tag == TypeTag::FLOAT);
        };
        Some(match self.plan[part].kind {
            PartKind::Reading(field) if self.environment.schema.fields[field].cached_scaling().is_none() => {
                self.add(PartKind::AsFloat(field), TypeTag::FLOAT)
            }
            _ => self.kernel(promotion, part, None),
        })
    }

    /// Passes `part` through the kernel that `conversion` gives for its type. Without such a kernel, `part` is
    /// unchanged.
    fn converted(&mut self, part: PartId, conversion: fn(TypeTag) -> Option<&'static dyn Kernel>) -> PartId {
        conversion(self.plan[part].tag).map_or(part, |kernel| self.kernel(kernel, part, None))
    }

    fn operator(&mut self, operator: Operator, operands: &[NodeId]) -> Option<PartId> {
        let table = self.environment.table;
        if let Some((tag, stored)) = self.stored_operands(operands) {
            let row = table.find(operator, [tag; 2])?.row;
            let kind = match row.text_test {
                Some(test) => PartKind::Text(test, stored),
                None => PartKind::Order(row.order_test?, tag, stored),
            };
            return Some(self.add(kind, TypeTag::BOOL));
        }
        let (left, right) = self.one_or_two(operands)?;
        let dispatch = table.find(operator, self.tags(left, right))?;
        let kernel = dispatch.kernel()?;
        let mut promoted = |side: usize, part| match dispatch.promotions[side] {
            Some(_) => self.as_float(part),
            None => Some(part),
        };
        let (left, right) =
            (promoted(0, left)?, right.map_or(Some(None), |right| promoted(1, right).map(Some))?);
        Some(self.kernel(kernel, left, right))
    }

    fn one_or_two(&self, operands: &[NodeId]) -> Option<(PartId, Option<PartId>)> {
        match *operands {
            [only] => Some((self.plan.part_of(only)?, None)),
            [left, right] => Some((self.plan.part_of(left)?, Some(self.plan.part_of(right)?))),
            _ => None,
        }
    }

    fn tags(&self, left: PartId, right: Option<PartId>) -> [TypeTag; 2] {
        [self.plan[left].tag, right.map_or(TypeTag::NULL, |right| self.plan[right].tag)]
    }

    /// The operands and their type, if there are two, each is a constant or a field, and the type is string, timestamp
    /// or duration.
    fn stored_operands(&self, operands: &[NodeId]) -> Option<(TypeTag, [StoredOperand; 2])> {
        let &[left, right] = operands else { return None };
        let tag = [left, right].into_iter().find_map(|id| self.checked.tree[id].kind.static_type.expected);
        let tag =
            tag.filter(|tag| matches!(*tag, TypeTag::STRING | TypeTag::TIMESTAMP | TypeTag::DURATION))?;
        let stored = |id: NodeId| match (self.constant(id), &self.checked.tree[id].kind.meaning) {
            (Some(value), _) => (value.tag() == tag).then(|| StoredOperand::Constant(value.clone())),
            (_, &Meaning::Field(index, View::Reading)) => {
                let field = &self.environment.schema.fields[index];
                (field.word.is_none()
                    && field.static_type.types.has(tag)
                    && field.declaration.missing.is_empty())
                .then_some(StoredOperand::Field(index))
            }
            _ => None,
        };
        Some((tag, [stored(left)?, stored(right)?]))
    }

    /// The part for `F ?? default`, where `left` reads the field. Returns `None` unless the default has the same type.
    fn with_default(&mut self, left: PartId, operands: &[NodeId]) -> Option<PartId> {
        let (tree, tag) = (&self.checked.tree, self.plan[left].tag);
        let right = self.plan.part_of(operands[1]).filter(|&right| self.plan[right].tag == tag)?;
        let is_promoted = matches!(tree[operands[0]].kind.meaning, Meaning::Promote(_));
        let read = if is_promoted { tree.children(operands[0])[0] } else { operands[0] };
        let Meaning::Field(field, View::Reading | View::Scaled) = tree[read].kind.meaning else {
            return None;
        };
        let markers = self.environment.schema.fields[field].declaration.missing.clone();
        Some(self.add(PartKind::Default(field, markers, [left, right]), tag))
    }

    /// Plans `a and b` as `a ? b : false`, and `a or b` as `a ? true : b`.
    fn logic(&mut self, stops_at: bool, left: PartId, right: PartId) -> Option<PartId> {
        let stop = self.add(PartKind::Constant(stops_at.into()), TypeTag::BOOL);
        let parts = if stops_at { [left, stop, right] } else { [left, right, stop] };
        (self.tags(left, Some(right)) == [TypeTag::BOOL; 2])
            .then(|| self.add(PartKind::Choice(parts), TypeTag::BOOL))
    }

    fn choice(&mut self, condition: PartId, then: NodeId, otherwise: NodeId) -> Option<PartId> {
        let tag = self.plan[self.plan.part_of(then).or(self.plan.part_of(otherwise))?].tag;
        // A branch that can only give an error, such as `error('…')`, is planned as the constant `FALLBACK`.
        let mut branch = |node: NodeId| match self.plan.part_of(node) {
            None if self.checked.tree[node].kind.static_type.types.is_empty() => {
                Some(self.add(PartKind::Constant(FALLBACK), tag))
            }
            part => part.filter(|&part| self.plan[part].tag == tag),
        };
        let parts = [condition, branch(then)?, branch(otherwise)?];
        (self.plan[condition].tag == TypeTag::BOOL).then(|| self.add(PartKind::Choice(parts), tag))
    }

    fn call(&mut self, function: &Function, arguments: &[NodeId]) -> Option<PartId> {
        if let Some((test, (TypeTag::STRING, texts))) =
            function.text_test.zip(self.stored_operands(arguments))
        {
            return Some(self.add(PartKind::Text(test, texts), TypeTag::BOOL));
        }
        let mut parts: Vec<PartId> =
            arguments.iter().map(|&argument| self.plan.part_of(argument)).collect::<Option<_>>()?;
        if function.unit_conversion.is_some() {
            let conversion = function
                .word_conversion(&parts.iter().map(|&part| self.plan[part].tag).collect::<Vec<_>>())?;
            let (number, other) = (parts.pop()?, parts.pop());
            return Some(self.add(PartKind::Convert(conversion, number, other), conversion.result()));
        }
        let has_float = parts.iter().any(|&part| self.plan[part].tag == TypeTag::FLOAT);
        for part in &mut parts {
            *part = match function.mixed_numbers {
                MixedNumbers::AsFloats => self.as_float(*part)?,
                _ => self.converted(*part, function.conversion(has_float)),
            };
        }
        let mut apply = |left, right| {
            Some(function.kernel(self.tags(left, right))?).map(|kernel| self.kernel(kernel, left, right))
        };
        match parts[..] {
            [only] => apply(only, None),
            [first, ref rest @ ..] if rest.len() == 1 || function.mixed_numbers == MixedNumbers::Pairwise => {
                rest.iter().try_fold(first, |left, &right| apply(left, Some(right)))
            }
            _ => None,
        }
    }
}
