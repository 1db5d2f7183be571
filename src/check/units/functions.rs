//! Checks a script's function anew for the units of each call, since its conversions depend on those.

use std::sync::Arc;

use super::Argument;
use crate::check::{CheckedExpr, Checker, Meaning, ParsedExpr, Scope, Signature, check_with};
use crate::report::{Diagnostic, ErrorKind, Faults, abridged};
use crate::schema::StaticType;
use crate::syntax::{NodeId, Parser};
use crate::units::Unit;

/// The most different calls that one expression may lead to, through all the functions that it reaches.
const MAX_CHECKED_BODIES: usize = 1000;

impl Checker<'_, '_> {
    pub(super) fn script_function_with_units(
        &mut self,
        id: NodeId,
        index: usize,
        signature: &Signature,
        children: &[NodeId],
    ) -> NodeId {
        let operands: Vec<NodeId> = children.iter().map(|&child| self.in_shown_unit(child)).collect();
        let node = self.leave(id, &operands);
        self.units.has_met_any = true;
        if self.faults.count() > self.units.faults_before || self.is_generic() {
            return node;
        }
        // Beside a unit, it matters whether an argument is a duration, a timestamp or a number.
        let argument = |&node: &NodeId| Argument {
            static_type: self.static_type(node).types.into(),
            unit: self.unit_of(node).cloned(),
        };
        let arguments: Vec<Argument> = operands.iter().map(argument).collect();
        let key = (
            signature.visible,
            arguments
                .iter()
                .map(|it| {
                    format!(
                        "{:?} {};",
                        it.static_type.types,
                        it.unit.as_ref().map(Unit::key).unwrap_or_default()
                    )
                })
                .collect(),
        );
        let known = self.units.checked_bodies.get(&key).cloned();
        match known.map_or_else(|| self.body_for(signature, &arguments), Ok) {
            Ok(body) => {
                let (unit, static_type) =
                    (body.unit().cloned(), StaticType { expected: None, ..body.static_type() });
                let typed = self.typed.kind_mut(node);
                (typed.meaning, typed.static_type) =
                    (Meaning::ScriptFunction(index, Some(Arc::clone(&body))), static_type);
                self.reads.extend_from_slice(&body.reads);
                self.units.checked_bodies.insert(key, body);
                self.with_unit(node, unit)
            }
            Err(fault) => {
                let call = self.parsed.source.place(self.parsed.tree[id].span);
                let label = format!("in this call of `{}`", abridged(&signature.name));
                self.faults.push(fault.with_related(call.clone(), label).at(call));
                node
            }
        }
    }

    /// The body of a function, checked for these `arguments`. `Err` is its first fault.
    fn body_for(
        &mut self,
        signature: &Signature,
        arguments: &[Argument],
    ) -> Result<Arc<CheckedExpr>, Diagnostic> {
        if self.units.checked_bodies.len() >= MAX_CHECKED_BODIES {
            return Err(Diagnostic::new(
                ErrorKind::Limit,
                format!("functions are called with more than {MAX_CHECKED_BODIES} sets of units"),
            ));
        }
        let (source, mut faults) = (&signature.source, Faults::default());
        let (tree, root) = Parser::new(source, self.scope.limits, &mut faults)?.expression()?;
        let (visible_functions, visible_pending_functions) = signature.visible;
        let scope =
            Scope { visible_functions, visible_pending_functions, target: None, bound: None, ..*self.scope };
        let parsed = ParsedExpr { source, tree: &tree, root, parameters: &signature.parameters };
        let body = check_with(&scope, parsed, arguments, &mut self.units.checked_bodies, &mut faults);
        let warnings = faults.finish().map_err(|error| error.first().clone())?;
        // The warnings that do not depend on the arguments were given at the definition.
        for warning in warnings.into_iter().filter(|it| it.kind() == ErrorKind::Type && !arguments.is_empty())
        {
            self.faults.push(warning);
        }
        Ok(Arc::new(body))
    }
}
