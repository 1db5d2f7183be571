//! Changes definitions that are in use: adds a field or a function, replaces a formula, or switches the mode.
//!
//! A program that was compiled before a change stays correct. The general evaluator looks at the types that values
//! really have, and the fast path reads only words, whose type never changes for a field.

use std::sync::Arc;

use super::{
    CheckedFormula, CompiledFormula, DefinitionText, Definitions, Graph, check_formula, check_function,
    frames, raw_with_units, with_own_report,
};
use crate::check::{CheckedExpr, Scope, Signature};
use crate::kernel::FieldIndex;
use crate::report::Error;
use crate::schema::{Declaration, FieldRole, Formula, ScalingCache, SchemaField};

/// A field that has been checked against the definitions, and is ready to be added to them.
pub(crate) struct NewField {
    pub field: SchemaField,
    formula: Option<CheckedExpr>,
}

impl Definitions {
    /// Checks the formula and the factors of a field that is to be added. They can use only fields that exist already.
    pub fn check_field(&self, declaration: Declaration, role: FieldRole) -> Result<NewField, Error> {
        let (scope, index) = (self.scope(), self.schema.fields.next_idx());
        let mut field = SchemaField::new(index, Arc::new(declaration), role, self.engine.custom_types());
        field.read_unit(&self.units)?;
        if field.declaration.frame_keys.is_some() {
            field.placed = frames::place(&field, &self.schema, &frames::frames_of(&self.schema))?;
        }
        let mut formula = None;
        if role == FieldRole::Derived {
            let (checked, _) = with_own_report(&scope, |faults| check_formula(&scope, &field, None, faults))?;
            field.set_static_type(checked.static_type);
            formula = Some(checked.checked);
        }
        field.scaling = ScalingCache::default().of(&field, &self.schema)?.map(Ok);
        Ok(NewField { field, formula })
    }

    pub fn push_field(&mut self, NewField { field, formula }: NewField) -> FieldIndex {
        let frame = field.placed.as_ref().map(|placed| placed.frame);
        self.schema.push(field);
        self.graph.push();
        let index = self.formulas.push(None);
        self.graph.link(index, frame.as_slice());
        if let Some(checked) = formula {
            self.graph.link(index, &checked.reads);
            self.install(index, checked, self.bodies.len());
        }
        index
    }

    /// Adds an input that no name leads to.
    #[cfg(feature = "stream")]
    pub fn push_nameless(&mut self, field: SchemaField) {
        self.schema.fields.push(field);
        self.graph.push();
        self.formulas.push(None);
    }

    /// Gives a variable or a derived field a new formula, which must not create a cycle. Returns the steps that this
    /// took.
    pub fn replace_formula(
        &mut self,
        index: FieldIndex,
        CheckedFormula { checked, static_type, .. }: CheckedFormula,
    ) -> usize {
        let field = &mut self.schema.fields[index];
        (field.role, field.static_type) = (FieldRole::Derived, static_type);
        let declaration = Arc::make_mut(&mut field.declaration);
        declaration.is_redefined = true;
        declaration.formula = Some(Formula { source: Arc::clone(&checked.source), scaled: None });
        let old_reads = self.reads_of(index).to_vec();
        let steps = self.graph.relink(index, &old_reads, &checked.reads);
        self.install(index, checked, self.bodies.len());
        steps
    }

    pub fn push_function(&mut self, signature: Signature, body: CheckedExpr) {
        self.reads_now |= body.reads_now();
        self.script_functions.push(signature);
        self.bodies.push(Arc::new(self.compile(body)));
    }

    /// Chooses whether a name means its scaled value, and checks every formula and function again. It returns the
    /// fields in the order in which to compute them.
    pub fn choose_mode(&mut self, scaled: bool) -> Result<Vec<FieldIndex>, Error> {
        if self.units.is_on && !scaled {
            return Err(raw_with_units().into());
        }
        self.scaled = Some(scaled);
        // Formulas and functions read each other, so the second round sees the types that the first has found.
        for _ in 0..2 {
            (0..self.bodies.len()).try_for_each(|script_function| self.recheck_function(script_function))?;
            self.order()?.into_iter().try_for_each(|field| self.recheck_formula(field))?;
        }
        let order = self.order()?;
        self.graph = Graph::of(self.formulas.len(), |field| self.reads_of(field));
        Ok(order)
    }

    fn recheck_formula(&mut self, index: FieldIndex) -> Result<(), Error> {
        let Some(CompiledFormula { visible_functions, .. }) = self.formulas[index] else { return Ok(()) };
        let (scope, field) = (Scope { visible_functions, ..self.scope() }, &self.schema.fields[index]);
        let (formula, _) = with_own_report(&scope, |faults| check_formula(&scope, field, None, faults))?;
        self.schema.fields[index].static_type = formula.static_type;
        self.install(index, formula.checked, visible_functions);
        Ok(())
    }

    fn recheck_function(&mut self, index: usize) -> Result<(), Error> {
        let scope = Scope { visible_functions: index, ..self.scope() };
        let (name, body) = (
            &self.script_functions.signatures[index].name,
            DefinitionText::Whole(&self.bodies[index].checked.source),
        );
        let ((signature, body), _) = with_own_report(&scope, |faults| {
            check_function(&scope, name, &self.script_functions.signatures[index].parameters, body, faults)
        })?;
        self.script_functions.signatures[index] = signature;
        self.bodies[index] = Arc::new(self.compile(body));
        Ok(())
    }

    /// Compiles the formula of `field`, and keeps it.
    pub(super) fn install(&mut self, field: FieldIndex, mut checked: CheckedExpr, visible_functions: usize) {
        checked.tree.shrink_to_fit();
        self.reads_now |= checked.reads_now();
        self.schema.fields[field].reads_unscaled = checked.reads_unscaled;
        self.schema.fields[field].take_unit_of_formula(checked.unit());
        self.schema.fields[field].has_pi = checked.has_pi(&self.schema);
        self.formulas[field] =
            Some(CompiledFormula { program: Arc::new(self.compile(checked)), visible_functions });
    }
}
