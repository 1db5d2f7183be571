//! Finds the parts of an expression that can run on words, and resolves their rows to kernels.
//!
//! Each part assumes the usual type of its operands. No part calls a host or has any other effect, so running it
//! and then the general evaluator does nothing twice.

use std::ops::Index;
use std::sync::Arc;

use super::World;
use crate::check::{Checked, Meaning};
use crate::functions::{Function, Mixing};
use crate::kernel::{FAULT, Fault, Kernel, Word, unary, word_of};
use crate::ops::{Operator, Promotion, TextTest};
use crate::schema::{Scaling, Slot, View};
use crate::syntax::NodeId;
use crate::value::float::EXACT_WHOLES;
use crate::value::{Tag, Value};

/// Closures recurse when they are built, run and dropped. A taller part stays with the general evaluator.
const TALLEST: usize = 40;
/// The middle of `a < b < c` is computed twice, so it must be small.
const LARGEST_REPEATED: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct PartId(u32);

impl PartId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

pub(super) struct Part {
    pub form: Form,
    pub tag: Tag,
    /// The number of operations in it.
    pub cost: usize,
    /// How deep it is, a run of kernels down the left side counting as one level.
    height: usize,
}

pub(super) enum Form {
    Constant(Word),
    /// The reading of a field.
    Reading(usize),
    /// What the slots keep of a whole field as a float.
    AsFloat(usize),
    /// A field, and its scaling.
    Scaled(usize, Arc<Scaling>),
    Kernel(&'static dyn Kernel, PartId, PartId),
    Choice([PartId; 3]),
    Text(TextTest, [Text; 2]),
}

impl Form {
    pub fn operands(&self) -> impl Iterator<Item = PartId> + use<> {
        let operands = match *self {
            Form::Kernel(_, left, right) => [Some(left), Some(right), None],
            Form::Choice(parts) => parts.map(Some),
            _ => [None; 3],
        };
        operands.into_iter().flatten()
    }
}

#[derive(Clone)]
pub(super) enum Text {
    Constant(Arc<str>),
    Field(usize),
}

pub(super) struct Plan {
    parts: Vec<Part>,
    of_nodes: Vec<Option<PartId>>,
}

impl Index<PartId> for Plan {
    type Output = Part;

    fn index(&self, id: PartId) -> &Part {
        &self.parts[id.index()]
    }
}

impl Plan {
    pub fn of(checked: &Checked, constants: &[Option<Value>], world: &World<'_>) -> Plan {
        let count = checked.tree.len();
        let plan = Plan { parts: Vec::with_capacity(count + 4), of_nodes: Vec::with_capacity(count) };
        let mut planner = Planner { plan, checked, constants, world };
        for id in checked.tree.ids() {
            let part = planner.node(id).filter(|&part| planner.plan[part].height <= TALLEST);
            planner.plan.of_nodes.push(part);
        }
        planner.plan
    }

    pub fn part_of(&self, node: NodeId) -> Option<PartId> {
        self.of_nodes[node.index()]
    }

    /// Every part, operands before those that use them.
    pub fn ids(&self) -> impl Iterator<Item = PartId> + use<> {
        (0..self.parts.len() as u32).map(PartId)
    }

    /// For each part up to `root`, how often `root` needs it.
    pub fn uses(&self, root: PartId) -> Vec<usize> {
        let mut uses = vec![0; root.index()];
        uses.push(1);
        for index in (0..uses.len()).rev() {
            if uses[index] > 0 {
                self.parts[index].form.operands().for_each(|operand| uses[operand.index()] += 1);
            }
        }
        uses
    }
}

struct Planner<'a> {
    plan: Plan,
    checked: &'a Checked,
    constants: &'a [Option<Value>],
    world: &'a World<'a>,
}

impl<'a> Planner<'a> {
    fn node(&mut self, id: NodeId) -> Option<PartId> {
        if let Some(value) = self.constant(id) {
            return (word_of(value) != FAULT).then(|| self.add(Form::Constant(word_of(value)), value.tag()));
        }
        let children = self.checked.tree.children(id);
        let child = |index: usize| self.plan.part_of(children[index]);
        match &self.checked.tree[id].kind.meaning {
            Meaning::Field(index, view) => self.field(&self.world.schema.fields[*index], *view),
            Meaning::Operator(operator) => self.operator(*operator, children),
            Meaning::Chain(links) => {
                let middles = &children[1..children.len() - 1];
                middles.iter().try_for_each(|&middle| {
                    self.plan
                        .part_of(middle)
                        .filter(|&part| self.plan[part].cost <= LARGEST_REPEATED)
                        .map(drop)
                })?;
                let mut tests = links.iter().zip(children.windows(2));
                let first = tests.next().and_then(|(&(op, _), pair)| self.operator(op.into(), pair))?;
                tests.try_fold(first, |left, (&(op, _), pair)| {
                    self.operator(op.into(), pair).and_then(|right| self.logic(false, left, right))
                })
            }
            Meaning::Logic { stops_at } => self.logic(*stops_at, child(0)?, child(1)?),
            // A sound word is never null.
            Meaning::IsNull(wanted) => {
                let (operand, answer) = (child(0)?, Form::Constant((!wanted).into()));
                let keep_right = match self.plan[operand].tag {
                    Tag::FLOAT => crate::kernel::binary(|_: f64, answer: bool| answer),
                    _ => crate::kernel::binary(|_: u64, answer: bool| answer),
                };
                let answer = self.add(answer, Tag::BOOL);
                Some(self.kernel(keep_right, operand, Some(answer)))
            }
            Meaning::Conditional => self.choice(child(0)?, children[1], children[2]),
            // A sound left side is the result, and any other is the general evaluator's business.
            Meaning::Coalesce | Meaning::Try => child(0),
            Meaning::Promote(Tag::FLOAT) => self.promoted_if_exact(child(0)?),
            Meaning::Call(function) => self.call(function, children),
            _ => None,
        }
    }

    fn constant(&self, id: NodeId) -> Option<&'a Value> {
        match &self.checked.tree[id].kind.meaning {
            Meaning::Constant(value) => Some(value),
            _ => self.constants.get(id.index())?.as_ref(),
        }
    }

    fn add(&mut self, form: Form, tag: Tag) -> PartId {
        let (mut cost, mut height) = (1usize, 0);
        let mut count = |operand: PartId, levels: usize| {
            cost = cost.saturating_add(self.plan[operand].cost);
            height = height.max(self.plan[operand].height + levels);
        };
        match form {
            Form::Kernel(_, left, right) => {
                count(left, usize::from(!matches!(self.plan[left].form, Form::Kernel(..))));
                count(right, 1);
            }
            Form::Choice(parts) => parts.into_iter().for_each(|part| count(part, 1)),
            _ => {}
        }
        self.plan.parts.push(Part { form, tag, cost, height });
        PartId(self.plan.parts.len() as u32 - 1)
    }

    fn field(&mut self, field: &Slot, view: View) -> Option<PartId> {
        Some(match (view, &field.scaling) {
            (View::Scaled, _) if field.keeps_scaled().is_some() => {
                self.add(Form::AsFloat(field.index), Tag::FLOAT)
            }
            (View::Scaled, Some(scaling)) => {
                let scaling = scaling.as_ref().ok()?;
                self.add(Form::Scaled(field.index, Arc::clone(scaling)), scaling.word_type()?)
            }
            _ => self.add(Form::Reading(field.index), field.word?),
        })
    }

    fn kernel(&mut self, kernel: &'static dyn Kernel, left: PartId, right: Option<PartId>) -> PartId {
        let right = right.unwrap_or_else(|| self.add(Form::Constant(0), Tag::NULL));
        let form = match (&self.plan[left].form, &self.plan[right].form) {
            (&Form::Constant(left), &Form::Constant(right)) => Form::Constant(kernel.on_words(left, right)),
            _ => Form::Kernel(kernel, left, right),
        };
        self.add(form, kernel.usual())
    }

    fn as_float(&mut self, part: PartId) -> Option<PartId> {
        let Some(promotion) = Promotion::to_float(self.plan[part].tag) else {
            return Some(part).filter(|&part| self.plan[part].tag == Tag::FLOAT);
        };
        Some(match self.plan[part].form {
            Form::Reading(field) if self.world.schema.fields[field].keeps_scaled().is_none() => {
                self.add(Form::AsFloat(field), Tag::FLOAT)
            }
            _ => self.kernel(promotion, part, None),
        })
    }

    fn promoted_if_exact(&mut self, part: PartId) -> Option<PartId> {
        fn small(size: u64, number: f64) -> Result<f64, Fault> {
            if size <= EXACT_WHOLES { Ok(number) } else { Err(Fault::Overflow(Tag::FLOAT)) }
        }
        match self.plan[part].tag {
            Tag::INT => {
                Some(self.kernel(unary(|whole: i64| small(whole.unsigned_abs(), whole as f64)), part, None))
            }
            Tag::UINT => Some(self.kernel(unary(|whole: u64| small(whole, whole as f64)), part, None)),
            _ => Some(part),
        }
    }

    fn operator(&mut self, operator: Operator, operands: &[NodeId]) -> Option<PartId> {
        let table = self.world.table;
        if let Some(texts) = self.texts(operands) {
            return Some(
                self.add(
                    Form::Text(table.find(operator, [Tag::STRING; 2])?.row.text_test?, texts),
                    Tag::BOOL,
                ),
            );
        }
        let (left, right) = self.one_or_two(operands)?;
        let entry = table.find(operator, self.tags(left, right)).filter(|entry| !entry.is_hosts())?;
        let kernel = entry.row.kernel()?;
        let mut promoted = |side: usize, part| match entry.promotions[side] {
            Some(promotion) => self.as_float(part).filter(|_| promotion.to == Tag::FLOAT),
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

    fn tags(&self, left: PartId, right: Option<PartId>) -> [Tag; 2] {
        [self.plan[left].tag, right.map_or(Tag::NULL, |right| self.plan[right].tag)]
    }

    /// Two operands that are each a string constant or a string field.
    fn texts(&self, operands: &[NodeId]) -> Option<[Text; 2]> {
        let text = |id: NodeId| match (self.constant(id), &self.checked.tree[id].kind.meaning) {
            (Some(Value::String(text)), _) => Some(Text::Constant(Arc::clone(text))),
            (_, &Meaning::Field(index, View::Reading)) => {
                let field = &self.world.schema.fields[index];
                (field.word.is_none()
                    && field.typing.types.has(Tag::STRING)
                    && field.declaration.missing.is_empty())
                .then_some(Text::Field(index))
            }
            _ => None,
        };
        let &[left, right] = operands else { return None };
        let is_surely_text = |id: NodeId| self.checked.tree[id].kind.typing.usual == Some(Tag::STRING);
        Some([text(left)?, text(right)?]).filter(|_| is_surely_text(left) || is_surely_text(right))
    }

    /// `a and b` is `a ? b : false`, and `a or b` is `a ? true : b`.
    fn logic(&mut self, stops_at: bool, left: PartId, right: PartId) -> Option<PartId> {
        let stop = self.add(Form::Constant(stops_at.into()), Tag::BOOL);
        let parts = if stops_at { [left, stop, right] } else { [left, right, stop] };
        (self.tags(left, Some(right)) == [Tag::BOOL; 2]).then(|| self.add(Form::Choice(parts), Tag::BOOL))
    }

    fn choice(&mut self, condition: PartId, then: NodeId, otherwise: NodeId) -> Option<PartId> {
        let tag = self.plan[self.plan.part_of(then).or(self.plan.part_of(otherwise))?].tag;
        // A branch that gives only errors is as good as a fault.
        let mut branch = |node: NodeId| match self.plan.part_of(node) {
            None if self.checked.tree[node].kind.typing.types.is_empty() => {
                Some(self.add(Form::Constant(FAULT), tag))
            }
            part => part.filter(|&part| self.plan[part].tag == tag),
        };
        let parts = [condition, branch(then)?, branch(otherwise)?];
        (self.plan[condition].tag == Tag::BOOL).then(|| self.add(Form::Choice(parts), tag))
    }

    fn call(&mut self, function: &Function, arguments: &[NodeId]) -> Option<PartId> {
        if let Some((test, texts)) = function.text_test.zip(self.texts(arguments)) {
            return Some(self.add(Form::Text(test, texts), Tag::BOOL));
        }
        let mut parts: Vec<PartId> =
            arguments.iter().map(|&argument| self.plan.part_of(argument)).collect::<Option<_>>()?;
        let has_float = parts.iter().any(|&part| self.plan[part].tag == Tag::FLOAT);
        for part in &mut parts {
            *part = match function.mixing {
                Mixing::AsFloats => self.as_float(*part)?,
                Mixing::IfExact | Mixing::Pairwise if has_float => self.promoted_if_exact(*part)?,
                _ => *part,
            };
        }
        let mut apply = |left, right| {
            Some(function.kernel(self.tags(left, right))?).map(|kernel| self.kernel(kernel, left, right))
        };
        match parts[..] {
            [only] => apply(only, None),
            [first, ref rest @ ..] if rest.len() == 1 || function.mixing == Mixing::Pairwise => {
                rest.iter().try_fold(first, |left, &right| apply(left, Some(right)))
            }
            _ => None,
        }
    }
}
