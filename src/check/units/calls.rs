//! Applies the `UnitRule` of a built-in function or of a host's.

use std::sync::Arc;

use super::Operands;
use crate::check::{Checker, Meaning};
use crate::functions::{Function, UnitRule, between_texts, convert};
use crate::syntax::NodeId;
use crate::units::Unit;

impl Checker<'_, '_> {
    /// Whether a call has to do with units although none of its arguments has one.
    pub(super) fn brings_units(&self, id: NodeId, name: &str) -> bool {
        match self.scope.script_function(name) {
            Some((_, signature)) => signature.has_units,
            None => self.function_of(id, name).is_some_and(|it| {
                matches!(it.units, UnitRule::Number | UnitRule::Convert | UnitRule::Fixed(_))
                    || (self.units.has_met_any && matches!(it.units, UnitRule::Interpolates))
            }),
        }
    }

    pub(super) fn call_with_units(&mut self, id: NodeId, name: &str, children: &[NodeId]) -> NodeId {
        if let Some((index, signature)) = self.scope.script_function(name) {
            return self.script_function_with_units(id, index, signature, children);
        }
        let takes = |function: &&Arc<Function>| {
            let (fewest, most) = function.arity();
            (fewest.max(1)..=most.unwrap_or(usize::MAX)).contains(&children.len()) || children.len() == fewest
        };
        let Some(function) = self.function_of(id, name).filter(takes) else {
            return self.leave(id, children);
        };
        let taker = format!("`{name}`");
        let (operands, unit) = match &function.units {
            UnitRule::Plain => (self.as_plain(children, &taker), None),
            UnitRule::Ignores => (children.iter().map(|&child| self.in_shown_unit(child)).collect(), None),
            UnitRule::Keeps => self.keeping_first(id, children),
            UnitRule::Common { from } => {
                self.in_one_unit(id, children, *from, if *from == 0 { "combine" } else { "choose between" })
            }
            UnitRule::Adds => {
                let (operands, unit) = self.in_one_unit(id, children, 0, "add");
                self.refuse_points(id, &operands, "added up");
                (operands, unit)
            }
            UnitRule::Compares => (self.compared(id, children), None),
            UnitRule::Power => self.power(id, [children[0], children[1]]),
            UnitRule::Root(degree) => {
                self.refuse_points(id, children, "raised to a power");
                let (node, root) = self.root(id, children[0], *degree);
                (Operands::from_slice(&[node]), Some(root))
            }
            UnitRule::Angle(unit) => (self.angle(children[0], unit, &taker), None),
            UnitRule::Duration => match self.as_duration(children[0]) {
                Some(duration) => (Operands::from_slice(&[duration]), None),
                None => (self.as_plain(children, &taker), None),
            },
            UnitRule::OverItems { gives_results } => {
                let operands: Operands = children.iter().map(|&child| self.in_shown_unit(child)).collect();
                let unit =
                    operands.get(usize::from(*gives_results)).and_then(|&node| self.unit_of(node)).cloned();
                (operands, unit)
            }
            UnitRule::Accumulates => self.accumulated(id, children),
            UnitRule::Interpolates => self.interpolated(id, children),
            UnitRule::Difference { seconds } => self.over_time(id, children, *seconds),
            UnitRule::Fixed(units) => {
                (self.as_declared(id, children, &units.parameters, &taker), units.result.clone())
            }
            UnitRule::Number => {
                let node = self.in_shown_unit(children[0]);
                self.typed.set_span(node, self.parsed.tree[id].span);
                return self.with_unit(node, None);
            }
            UnitRule::Convert => return self.convert_by_text(id, children),
        };
        self.built(id, &operands, unit)
    }

    /// Two operands in one unit. A third is a tolerance, and so a difference.
    fn compared(&mut self, id: NodeId, children: &[NodeId]) -> Operands {
        let (mut operands, unit) = self.in_one_unit(id, &children[..2], 0, "compare");
        if let Some(&tolerance) = children.get(2) {
            let step = unit.unwrap_or_else(Unit::one).difference();
            self.adopt_literals(id, &[operands[0], operands[1], tolerance], 0, |_, _| step.clone());
            operands.push(self.converted_or_refused(id, [operands[0], tolerance], &step, "compare"));
        }
        operands
    }

    pub(super) fn converted_or_refused(
        &mut self,
        id: NodeId,
        pair: [NodeId; 2],
        unit: &Unit,
        verb: &str,
    ) -> NodeId {
        self.in_unit_of(pair, unit).unwrap_or_else(|| {
            self.refuse_units(self.parsed.tree[id].focus, |checker| checker.mismatch_of_units(verb, pair));
            pair[1]
        })
    }

    fn angle(&mut self, node: NodeId, unit: &str, taker: &str) -> Operands {
        // A count of cycles converts to an angle, but in `sin(2 * pi * Frequency * Time)` it is one already.
        let own = self.unit_or_one(node);
        if own.is_dimensionless() {
            self.warn_of_doubt(self.typed[node].span, own.doubt_as_angle(), own.history());
            return self.as_plain(&[node], taker);
        }
        let converted = self.converted(node, &Unit::known(unit));
        converted.map_or_else(|| self.as_plain(&[node], taker), |angle| Operands::from_slice(&[angle]))
    }

    /// For a function of the differences in a series, whose result is multiplied by a power of `seconds`.
    fn over_time(&mut self, id: NodeId, children: &[NodeId], seconds: i32) -> (Operands, Option<Unit>) {
        let mut operands = Operands::from_slice(children);
        operands[0] = self.in_shown_unit(operands[0]);
        let unit = self.unit_or_one(operands[0]);
        if seconds > 0 {
            self.refuse_points(id, &operands[..1], "added up");
        }
        // The number at which a counter rolls over is in the counter's unit, unless it has its own.
        if let Some(&limit) = operands.get(1).filter(|&&limit| self.unit_of(limit).is_some()) {
            operands[1] = self.converted_or_refused(id, [operands[0], limit], &unit, "compare");
        }
        let result = if seconds == 0 {
            Some(unit.difference())
        } else {
            unit.difference().times(&Unit::known("s"), seconds)
        };
        (operands, self.unless_too_large(id, result))
    }

    /// The arguments of a host's function, in the units that the host has given its parameters.
    fn as_declared(
        &mut self,
        id: NodeId,
        children: &[NodeId],
        wanted: &[Option<Unit>],
        taker: &str,
    ) -> Operands {
        let argument = |(&node, wanted): (&NodeId, &Option<Unit>)| match wanted {
            None => self.as_plain(&[node], taker)[0],
            Some(_)
                if self.unit_of(node).is_none()
                    && !self.is_duration(node)
                    && (!self.scope.units.is_on || self.is_plain_literal(node)) =>
            {
                node
            }
            Some(unit) => self.converted(node, unit).unwrap_or_else(|| {
                self.refuse_units(self.parsed.tree[id].focus, |checker| {
                    checker.not_convertible(node, unit, &format!("{taker} takes"))
                });
                node
            }),
        };
        children.iter().zip(wanted).map(argument).collect()
    }

    /// Checks `convert(x, from, to)`. If both units are written out, their conversion is found now.
    fn convert_by_text(&mut self, id: NodeId, children: &[NodeId]) -> NodeId {
        let operands = self.as_plain(children, "`convert`");
        let node = self.leave(id, &operands);
        let text = |node: NodeId| {
            if let Meaning::Constant(text) = &self.typed[node].kind.meaning { text.as_str() } else { None }
        };
        if !matches!(self.typed[node].kind.meaning, Meaning::Call(_)) {
            return node;
        }
        match text(operands[1])
            .zip(text(operands[2]))
            .map(|(from, to)| (between_texts(self.scope.units, from, to), format!("{from} → {to}")))
        {
            Some((Ok(conversion), note)) => {
                let converted = self.applying(operands[0], conversion, note);
                self.typed.set_span(converted, self.parsed.tree[id].span);
                converted
            }
            Some((Err(fault), _)) => {
                self.report(self.parsed.tree[id].span, |_| fault);
                node
            }
            None => {
                self.typed.kind_mut(node).meaning =
                    Meaning::Call(Arc::new(convert(self.scope.units.clone())));
                node
            }
        }
    }
}
