//! Makes the nodes that convert an operand from one unit to another.

use std::sync::Arc;

use super::Operands;
use crate::check::{Checker, Meaning, TypedNode};
use crate::functions::{Function, converting, of_duration, to_duration};
use crate::kernel::Conversion;
use crate::schema::StaticType;
use crate::syntax::NodeId;
use crate::units::Unit;
use crate::value::{TypeSet, TypeTag, Value};

impl Checker<'_, '_> {
    /// The unit of `node`, with a plain number counted as a ratio.
    pub(super) fn unit_or_one(&self, node: NodeId) -> Unit {
        self.unit_of(node).cloned().unwrap_or_else(Unit::one)
    }

    /// A node that gives `node` in the unit `to`, if it can be converted to that.
    pub(super) fn converted(&mut self, node: NodeId, to: &Unit) -> Option<NodeId> {
        self.warn_of_conversion(node, to);
        self.converted_without_warning(node, to)
    }

    fn converted_without_warning(&mut self, node: NodeId, to: &Unit) -> Option<NodeId> {
        if self.is_duration(node) {
            let number = to.is_time().then(|| self.wrapped(node, of_duration(to), TypeSet::FLOAT.into()))?;
            return Some(self.with_unit(number, Some(to.clone())));
        }
        let from = self.unit_or_one(node);
        let result = match from.equals(to) {
            true => node,
            false => {
                let (slope, offset) = from.conversion_to(to)?;
                let name = |unit: &Unit| if unit.is_one() { "plain".to_owned() } else { unit.to_string() };
                self.applying(node, Conversion::new(slope, offset), format!("{} → {}", name(&from), name(to)))
            }
        };
        Some(self.with_unit(result, Some(to.clone())))
    }

    /// A node that applies `conversion` to `node`. A constant is converted at once.
    pub(super) fn applying(&mut self, node: NodeId, conversion: Conversion, note: String) -> NodeId {
        let (span, focus, before) = (self.typed[node].span, self.typed[node].focus, self.static_type(node));
        if let Some(Ok(number)) = self.constant_number(node).map(|number| conversion.apply(&number)) {
            let typed = TypedNode {
                static_type: TypeSet::of(number.tag()).into(),
                meaning: Meaning::Constant(number),
            };
            return self.typed.add(typed, &[], span, focus);
        }
        let kept = before.types & (TypeSet::NUMBER | TypeSet::LIST | TypeSet::NULL);
        let types = kept.iter().map(|tag| TypeSet::of(conversion.type_after(tag))).collect();
        let after = StaticType::new(types, before.expected.map(|tag| conversion.type_after(tag)));
        self.wrapped(node, converting(conversion, note), after)
    }

    /// A node that calls `function` with `node`. Null passes through it.
    fn wrapped(&mut self, node: NodeId, function: Function, mut static_type: StaticType) -> NodeId {
        static_type.types = static_type.types | (self.static_type(node).types & TypeSet::NULL);
        let typed = TypedNode { meaning: Meaning::Call(Arc::new(function)), static_type };
        self.typed.add(typed, &[node], self.typed[node].span, self.typed[node].focus)
    }

    /// The number that `node` is, if it is a literal, with or without a minus.
    pub(super) fn constant_number(&self, node: NodeId) -> Option<Value> {
        match (&self.typed[node].kind.meaning, self.typed.children(node)) {
            (Meaning::Constant(number), _) => Some(number.clone()).filter(Value::is_number),
            (Meaning::Operator(operator), &[size]) if *operator == crate::syntax::UnaryOp::Neg.into() => {
                let Meaning::Constant(size) = &self.typed[size].kind.meaning else { return None };
                Some(-size.clone()).filter(Value::is_number)
            }
            _ => None,
        }
    }

    /// `node` in the unit that it is shown in. A product is left as it is until then, so that it is rounded only once.
    pub(in crate::check) fn in_shown_unit(&mut self, node: NodeId) -> NodeId {
        let Some(shown) = self.unit_of(node).map(Unit::simplified) else { return node };
        let shown = shown.with_history(self.warn_of_conversion(node, &shown));
        self.converted_without_warning(node, &shown).unwrap_or(node)
    }

    /// A node that gives `node` as a duration, if its unit is one of time.
    pub(super) fn as_duration(&mut self, node: NodeId) -> Option<NodeId> {
        let function = to_duration(self.unit_of(node).filter(|unit| unit.is_time())?);
        Some(self.wrapped(node, function, TypeSet::DURATION.into()))
    }

    /// `node` as a factor of a product. A duration becomes seconds. What may turn out to be one only when it runs is held
    /// to be a number, since the unit of the product would be wrong otherwise.
    pub(super) fn as_factor(&mut self, node: NodeId) -> NodeId {
        match self.unit_of(node) {
            None if self.is_duration(node) => self.converted(node, &Unit::known("s")).unwrap_or(node),
            None if self.static_type(node).types.has(TypeTag::DURATION) && !self.is_generic() => {
                self.applying(node, Conversion::new(1.into(), 0.into()), "a number".to_owned())
            }
            _ => node,
        }
    }

    /// `nodes` as plain numbers, for something that takes no units. `taker` names that in a report.
    pub(super) fn as_plain(&mut self, nodes: &[NodeId], taker: &str) -> Operands {
        let plain =
            |&node: &NodeId| match self.unit_of(node).is_some().then(|| self.converted(node, &Unit::one())) {
                None => node,
                Some(Some(ratio)) => self.with_unit(ratio, None),
                Some(None) => {
                    self.refuse_units(self.typed[node].span, |checker| checker.not_plain(node, taker));
                    node
                }
            };
        nodes.iter().map(plain).collect()
    }
}
