//! Adds fields, variables, formulas and functions to a registry that is in use, and changes its mode.

use std::sync::Arc;

use super::{Field, FieldId, Registry};
use crate::definitions::{
    DefinitionText, Definitions, Parameters, check_formula, check_function, checked_alone,
};
use crate::kernel::FieldIndex;
use crate::report::{Diagnostic, Error, ErrorKind, Source};
use crate::schema::{Declaration, FieldRole, Formula, StaticType};
use crate::value::{TypeSet, Value, name};

impl Registry {
    /// Adds a field. Its formula and factors can use only fields that are there already.
    ///
    /// # Errors
    ///
    /// The name is taken, the value does not fit the type, or a factor or the formula is at fault.
    pub fn add(&mut self, field: Field) -> Result<FieldId, Error> {
        let declaration = field.into_declaration(self.engine())?;
        if self.definitions.schema.find(&declaration.name).is_some() {
            let message = format!("there is a field {} already", name::cited(&declaration.name));
            return Err(Diagnostic::new(ErrorKind::Invalid, message).into());
        }
        let role = if declaration.formula.is_some() { FieldRole::Derived } else { FieldRole::Input };
        self.append(declaration, role).map(|index| self.id_of(index))
    }

    /// Sets a variable, as a script's `name = …` does, and makes it if it is new.
    ///
    /// # Errors
    ///
    /// The name is empty or that of a field, or the value is an error or past a limit.
    pub fn set_variable(&mut self, name: &str, value: impl Into<Value>) -> Result<(), Error> {
        if name.trim().is_empty() {
            return Err(Diagnostic::new(ErrorKind::Invalid, "a name cannot be empty").into());
        }
        let value = value.into().admitted().into_result()?;
        self.engine().limits().check_value(&value)?;
        let static_type = TypeSet::of(self.engine().custom_types().tag_of(&value)).into();
        self.assign_variable(&name::normalized(name.trim()), value, static_type)
    }

    /// Whether a name means its scaled value, rather than its raw one.
    pub fn is_scaled(&self) -> bool {
        self.definitions.scaled == Some(true)
    }

    /// Chooses whether a name means its scaled value from now on. Derived fields and a script's functions follow,
    /// unless their config states its own mode. Expressions that are compiled already keep theirs.
    ///
    /// # Errors
    ///
    /// A formula is at fault in the new mode. Nothing has changed then.
    pub fn choose_scaled(&mut self, scaled: bool) -> Result<(), Error> {
        let mut next = self.clone();
        let order = next.definitions_mut().choose_mode(scaled)?;
        next.values.compute_all(&next.definitions, order);
        *self = next;
        Ok(())
    }

    /// Adds a field or a variable, even if its name is taken. The name then means the new one.
    pub(crate) fn append(&mut self, declaration: Declaration, role: FieldRole) -> Result<FieldIndex, Error> {
        let new = self.definitions.check_field(declaration, role)?;
        self.values.push(&new.field, new.field.declaration.value.clone());
        let index = self.definitions_mut().push_field(new);
        self.values.compute_all(&self.definitions, [index]);
        Ok(index)
    }

    /// Sets or makes a variable. `static_type` is what the checker knows of the expression that gave `value`.
    pub(crate) fn assign_variable(
        &mut self,
        name: &str,
        value: Value,
        static_type: StaticType,
    ) -> Result<(), Error> {
        let known = self.definitions.schema.find(name);
        if known.is_some_and(|field| field.role != FieldRole::Variable) {
            let message = format!("{} is a field, not a variable", name::cited(name));
            return Err(Diagnostic::new(ErrorKind::Invalid, message).into());
        }
        let known = known.map(|field| field.index);
        self.values.check_size(known, &value, self.engine().limits())?;
        let index = match known {
            Some(index) => index,
            None => {
                self.append(Declaration { name: name.into(), ..Default::default() }, FieldRole::Variable)?
            }
        };
        let static_type = StaticType::of_variable(static_type);
        if self.definitions.schema.fields[index].static_type != static_type {
            self.definitions_mut().schema.fields[index].static_type = static_type;
        }
        self.store_and_follow(index, value);
        Ok(())
    }

    /// Gives a formula to a new name, a variable or a derived field. The caller has made sure that it closes no cycle.
    pub(crate) fn define_formula(&mut self, name: &str, source: &Arc<Source>) -> Result<(), Error> {
        let Some(old) = self.definitions.schema.find(name) else {
            let formula = Some(Formula { source: Arc::clone(source), scaled: None });
            return self
                .append(Declaration { name: name.into(), formula, ..Default::default() }, FieldRole::Derived)
                .map(drop);
        };
        let (scope, index) = (self.definitions.scope(), old.index);
        let (formula, _) = checked_alone(&scope, |faults| {
            check_formula(&scope, old, Some(DefinitionText::Whole(source)), faults)
        })?;
        let steps = self.definitions_mut().replace_formula(index, formula);
        self.values.spend(steps);
        self.values.compute_all(&self.definitions, [index]);
        self.values.follow(&self.definitions, index);
        Ok(())
    }

    pub(crate) fn define_function(
        &mut self,
        name: &str,
        parameters: Parameters,
        source: &Arc<Source>,
    ) -> Result<(), Error> {
        let scope = self.definitions.scope();
        let ((signature, body), _) = checked_alone(&scope, |faults| {
            check_function(&scope, name, &parameters, DefinitionText::Whole(source), faults)
        })?;
        self.definitions_mut().push_function(signature, parameters, body);
        Ok(())
    }

    /// The definitions, to be changed. Clones keep the old ones, and what is compiled from now on does not fit them.
    pub(crate) fn definitions_mut(&mut self) -> &mut Definitions {
        self.lineage.advance();
        Arc::make_mut(&mut self.definitions)
    }
}
