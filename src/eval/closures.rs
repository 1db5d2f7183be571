//! The compiled path: a plan as nested closures.

use smallvec::SmallVec;

use super::Compiled;
use super::plan::{Form, PartId, Plan, Stored};
use crate::kernel::{FAULT, Kernel, Leaf, Operand, Reading, Shape, Slots};
use crate::ops::TextTest;
use crate::schema::Slot;
use crate::value::{Value, compare};

/// A longer run of operators down the left side, as in `a + b + c + …`, becomes a loop.
const LONGEST_NESTED: usize = 12;
/// Longer text goes to the general evaluator, which counts the work.
const LONGEST_TEXT: usize = 256;

pub(super) fn compile(plan: &Plan, part: PartId) -> Compiled {
    Compiled { node: operand(plan, part).into_node(), tag: plan[part].tag }
}

fn operand(plan: &Plan, part: PartId) -> Operand {
    match &plan[part].form {
        Form::Constant(word) => Operand::Leaf(Leaf::constant(*word)),
        Form::Reading(field) => Operand::Leaf(Leaf::slot(Slot::word_at(*field))),
        Form::AsFloat(field) => Operand::Leaf(Leaf::slot(Slot::float_at(*field))),
        Form::Scaled(field, scaling) => {
            let (raw, scaling) = (Leaf::slot(Slot::word_at(*field)), scaling.clone());
            node(move |slots| {
                scaling.word(raw.read(slots), |factor| Leaf::slot(Slot::word_at(factor)).read(slots))
            })
        }
        Form::Kernel(..) => run_of_kernels(plan, part),
        Form::Choice(parts) => Operand::choice(parts.map(|part| operand(plan, part))),
        Form::Text(test, texts) => text(*test, texts.clone()),
        Form::Order(test, tag, operands) => {
            let (test, tag, operands) = (*test, *tag, operands.clone());
            node(move |slots| match operands.each_ref().map(|operand| operand.read(slots)) {
                [Some(left), Some(right)] if left.tag() == tag && right.tag() == tag => {
                    test(compare(left, right)).into()
                }
                _ => FAULT,
            })
        }
        Form::Default(field, markers, parts) => {
            let (field, markers, [left, right]) =
                (*field, markers.clone(), parts.map(|part| operand(plan, part).into_any()));
            let reading = Leaf::slot(Slot::word_at(field));
            node(move |slots| match (reading.read(slots), slots.values.get(field)) {
                (FAULT, Some(raw)) if raw.is_null() || markers.contains(raw) => right.read(slots),
                _ => left.read(slots),
            })
        }
    }
}

fn node(function: impl Fn(&Slots) -> u64 + Send + Sync + 'static) -> Operand {
    Operand::Node(Box::new(Reading(function)))
}

fn run_of_kernels(plan: &Plan, mut first: PartId) -> Operand {
    let mut links: SmallVec<[(&'static dyn Kernel, PartId); 4]> = SmallVec::new();
    while let Form::Kernel(kernel, left, right) = plan[first].form {
        links.push((kernel, right));
        first = left;
    }
    let (first, is_short) = (operand(plan, first), links.len() <= LONGEST_NESTED);
    let links = links.into_iter().rev().map(|(kernel, right)| (kernel, operand(plan, right)));
    if is_short {
        return links.fold(first, |left, (kernel, right)| Operand::of(kernel, left, right));
    }
    let (first, links) =
        (first.into_any(), links.map(|(kernel, right)| (kernel, right.into_any())).collect::<Vec<_>>());
    node(move |slots| {
        links.iter().fold(first.read(slots), |left, (kernel, right)| kernel.on_words(left, right.read(slots)))
    })
}

fn text(test: TextTest, [left, right]: [Stored; 2]) -> Operand {
    node(move |slots| {
        left.text(slots).zip(right.text(slots)).map_or(FAULT, |(left, right)| test(left, right).into())
    })
}

impl Stored {
    #[inline]
    fn read<'a>(&'a self, slots: &'a Slots) -> Option<&'a Value> {
        match self {
            Stored::Constant(value) => Some(value),
            Stored::Field(index) => slots.values.get(*index),
        }
    }

    #[inline]
    fn text<'a>(&'a self, slots: &'a Slots) -> Option<&'a str> {
        self.read(slots)?.as_str().filter(|text| text.len() <= LONGEST_TEXT)
    }
}
