//! Whether a name means its raw or its scaled value, and changing that in a registry that is in use.

use std::sync::Arc;

use super::Registry;
use super::assemble::typing_of;
use super::graph::Graph;
use super::model::{Model, check_source};
use crate::check::{Scope, Signature};
use crate::report::Error;

impl Registry {
    /// Whether a name means its scaled value, rather than its raw one.
    pub fn is_scaled(&self) -> bool {
        self.model.scaled == Some(true)
    }

    /// Chooses whether a name means its scaled value from now on. Derived fields and a script's functions follow,
    /// unless their config states its own mode. Expressions that are compiled already keep theirs.
    ///
    /// # Errors
    ///
    /// A formula is at fault in the new mode. Nothing has changed then.
    pub fn choose_scaled(&mut self, scaled: bool) -> Result<(), Error> {
        let mut next = self.clone();
        let model = next.change();
        model.scaled = Some(scaled);
        // Formulas and functions read each other, so the second round sees the types of the first.
        for _ in 0..2 {
            (0..model.bodies.len()).try_for_each(|routine| model.recheck_routine(routine))?;
            model.order()?.into_iter().try_for_each(|field| model.recheck_formula(field))?;
        }
        let order = model.order()?;
        model.graph = Graph::of(model.formulas.len(), |field| model.reads_of(field));
        next.recompute(order);
        *self = next;
        Ok(())
    }
}

impl Model {
    fn recheck_formula(&mut self, index: usize) -> Result<(), Error> {
        let field = &self.schema.fields[index];
        let (Some(old), Some(formula)) = (&self.formulas[index], &field.declaration.formula) else {
            return Ok(());
        };
        let visible_routines = old.visible_routines;
        let scope = Scope { visible_routines, scaled: formula.scaled.or(self.scaled), ..self.scope() };
        let (checked, _) = check_source(&scope, &formula.source, &[])?;
        self.schema.fields[index].typing = typing_of(field, &checked, self.engine.custom_types())?;
        self.install(index, checked, visible_routines);
        Ok(())
    }

    fn recheck_routine(&mut self, index: usize) -> Result<(), Error> {
        let scope = Scope { visible_routines: index, ..self.scope() };
        let (body, _) = check_source(&scope, &self.bodies[index].checked.source, &self.parameters[index])?;
        let old = &mut self.routines.signatures[index];
        *old = Signature::of(Arc::clone(&old.name), old.arity, &body);
        self.bodies[index] = Arc::new(self.compile(body));
        Ok(())
    }
}
