//! Turns a part of a `Plan` into nested closures, which are the fast path for one evaluation.

use smallvec::SmallVec;

use super::CompiledExpr;
use super::plan::{PartId, PartKind, Plan, StoredOperand};
use crate::kernel::{FALLBACK, FromFn, Kernel, Leaf, Operand, ReadWord, Slots};
use crate::ops::TextTest;
use crate::schema::SchemaField;
use crate::value::{Value, compare};

/// A chain of more operators than this down the left side, as in `a + b + c + …`, becomes a loop.
const MAX_NESTED_KERNELS: usize = 12;
/// A test on longer text falls back to the general evaluator, which counts the work.
const MAX_TEXT_BYTES: usize = 256;

pub(super) fn compile(plan: &Plan, part: PartId) -> CompiledExpr {
    CompiledExpr { closure: operand(plan, part).into_closure(), tag: plan[part].tag }
}

fn operand(plan: &Plan, part: PartId) -> Operand {
    match &plan[part].kind {
        PartKind::Constant(word) => Operand::Leaf(Leaf::constant(*word)),
        PartKind::Reading(field) => Operand::Leaf(Leaf::slot(SchemaField::reading_index(*field))),
        PartKind::AsFloat(field) => Operand::Leaf(Leaf::slot(SchemaField::float_index(*field))),
        PartKind::Scaled(field, scaling) => {
            let (raw, scaling) = (Leaf::slot(SchemaField::reading_index(*field)), scaling.clone());
            closure(move |slots| {
                scaling.scale_word(raw.read(slots), |factor| {
                    Leaf::slot(SchemaField::reading_index(factor)).read(slots)
                })
            })
        }
        PartKind::Kernel(..) => kernel_chain(plan, part),
        &PartKind::Convert(conversion, number, None) => match operand(plan, number) {
            Operand::Leaf(leaf) => closure(move |slots| conversion.convert(leaf.read(slots))),
            computed => {
                let computed = computed.into_closure();
                closure(move |slots| conversion.convert(computed.read(slots)))
            }
        },
        &PartKind::Convert(conversion, number, Some(other)) => {
            let [number, other] = [number, other].map(|part| operand(plan, part).into_leaf_or_closure());
            closure(move |slots| conversion.apply(number.read(slots), other.read(slots)))
        }
        PartKind::Choice(parts) => Operand::choice(parts.map(|part| operand(plan, part))),
        PartKind::Text(test, texts) => text(*test, texts.clone()),
        PartKind::Order(test, tag, operands) => {
            let (test, tag, operands) = (*test, *tag, operands.clone());
            closure(move |slots| match operands.each_ref().map(|operand| operand.read(slots)) {
                [Some(left), Some(right)] if left.tag() == tag && right.tag() == tag => {
                    test(compare(left, right)).into()
                }
                _ => FALLBACK,
            })
        }
        PartKind::Default(field, markers, parts) => {
            let (field, markers, [left, right]) =
                (*field, markers.clone(), parts.map(|part| operand(plan, part).into_leaf_or_closure()));
            let reading = Leaf::slot(SchemaField::reading_index(field));
            closure(move |slots| match (reading.read(slots), slots.values.get(field)) {
                (FALLBACK, Some(raw)) if raw.is_null() || markers.contains(raw) => right.read(slots),
                _ => left.read(slots),
            })
        }
    }
}

fn closure(function: impl Fn(&Slots) -> u64 + Send + Sync + 'static) -> Operand {
    Operand::Closure(Box::new(FromFn(function)))
}

/// Compiles a kernel and the kernels down its left side. A short chain becomes nested closures, and a long one a loop.
fn kernel_chain(plan: &Plan, mut first: PartId) -> Operand {
    let mut links: SmallVec<[(&'static dyn Kernel, PartId); 4]> = SmallVec::new();
    while let PartKind::Kernel(kernel, left, right) = plan[first].kind {
        links.push((kernel, right));
        first = left;
    }
    let (first, is_short) = (operand(plan, first), links.len() <= MAX_NESTED_KERNELS);
    let links = links.into_iter().rev().map(|(kernel, right)| (kernel, operand(plan, right)));
    if is_short {
        return links.fold(first, |left, (kernel, right)| Operand::of(kernel, left, right));
    }
    let (first, links) = (
        first.into_leaf_or_closure(),
        links.map(|(kernel, right)| (kernel, right.into_leaf_or_closure())).collect::<Vec<_>>(),
    );
    closure(move |slots| {
        links.iter().fold(first.read(slots), |left, (kernel, right)| kernel.on_words(left, right.read(slots)))
    })
}

fn text(test: TextTest, [left, right]: [StoredOperand; 2]) -> Operand {
    closure(move |slots| {
        left.text(slots).zip(right.text(slots)).map_or(FALLBACK, |(left, right)| test(left, right).into())
    })
}

impl StoredOperand {
    #[inline]
    fn read<'a>(&'a self, slots: &'a Slots) -> Option<&'a Value> {
        match self {
            StoredOperand::Constant(value) => Some(value),
            StoredOperand::Field(index) => slots.values.get(*index),
        }
    }

    #[inline]
    fn text<'a>(&'a self, slots: &'a Slots) -> Option<&'a str> {
        self.read(slots)?.as_str().filter(|text| text.len() <= MAX_TEXT_BYTES)
    }
}
