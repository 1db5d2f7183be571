//! Adds fields, variables, formulas and functions to a registry that is in use.
//!
//! Nothing that was compiled before goes wrong by them. The general evaluator looks at the types that values
//! really have, and the compiled path only at words, whose type never changes.

use std::borrow::Cow;
use std::sync::Arc;

use super::assemble::typing_of;
use super::model::check_source;
use super::{Field, FieldId, Registry};
use crate::check::{Checked, Signature};
use crate::kernel::FAULT;
use crate::report::{Diagnostic, Error, ErrorKind};
use crate::schema::{Declaration, Formula, Role, Scalings, Slot, Typing};
use crate::value::{Limit, Value, name};

impl Registry {
    /// Adds a field. Its formula and factors can use only fields that are there already.
    ///
    /// # Errors
    ///
    /// The name is taken, the value does not fit the type, or a factor or the formula is at fault.
    pub fn add(&mut self, field: Field) -> Result<FieldId, Error> {
        let declaration = field.into_declaration(self.engine())?;
        if self.model.schema.find(&declaration.name).is_some() {
            return Err(Diagnostic::new(
                ErrorKind::Invalid,
                format!("there is a field {} already", name::cited(&declaration.name)),
            )
            .into());
        }
        let formula = declaration
            .formula
            .as_ref()
            .map(|formula| check_source(&self.model.scope(), &formula.source, &[]));
        let checked = formula.transpose()?.map(|(checked, _)| checked);
        let index =
            self.append(declaration, if checked.is_some() { Role::Derived } else { Role::Input }, checked)?;
        Ok(self.id_of(index))
    }

    pub(super) fn append(
        &mut self,
        declaration: Declaration,
        role: Role,
        checked: Option<Checked>,
    ) -> Result<usize, Diagnostic> {
        let (index, custom) = (self.model.schema.fields.len(), self.engine().custom_types());
        let mut field = Slot::new(index, Arc::new(declaration), role, custom);
        if let Some(checked) = &checked {
            field.settle(typing_of(&field, checked, custom)?);
        }
        field.scaling = Scalings::default().of(&field, &self.model.schema)?.map(Ok);
        self.slots.words.extend([FAULT; 2]);
        self.slots.values.push(Value::Null);
        field.store(&mut self.slots, field.declaration.value.clone());

        let model = self.change();
        model.schema.push(field);
        model.formulas.push(None);
        model.graph.push();
        if let Some(checked) = checked {
            model.graph.link(index, &checked.reads);
            model.install(index, checked, model.bodies.len());
            self.recompute([index]);
        }
        Ok(index)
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
        let typing = crate::value::TypeSet::of(self.engine().custom_types().tag_of(&value)).into();
        Ok(self.assign_variable(&name::normalized(name.trim()), value, typing)?)
    }

    pub(super) fn assign_variable(
        &mut self,
        name: &str,
        value: Value,
        typing: Typing,
    ) -> Result<(), Diagnostic> {
        let known = self.model.schema.find(name);
        if known.is_some_and(|field| field.role != Role::Variable) {
            return Err(Diagnostic::new(
                ErrorKind::Invalid,
                format!("{} is a field, not a variable", name::cited(name)),
            ));
        }
        let known = known.map(|field| field.index);
        self.check_room(known, &value)?;
        let index = known.map_or_else(
            || self.append(Declaration { name: name.into(), ..Default::default() }, Role::Variable, None),
            Ok,
        )?;
        let typing = Typing::of_variable(typing);
        if self.model.schema.fields[index].typing != typing {
            self.change().schema.fields[index].typing = typing;
        }
        self.put(index, value);
        Ok(())
    }

    /// Refuses a value that would take the registry past its limit, in the place of what `field` holds.
    pub(super) fn check_room(&self, field: Option<usize>, value: &Value) -> Result<(), Diagnostic> {
        let freed = field.map_or(0, |field| self.slots.values[field].extent().bytes);
        let held = self.grown.saturating_add_unsigned(value.extent().bytes).saturating_sub_unsigned(freed);
        self.engine().limits().check(Limit::VariableBytes, usize::try_from(held).unwrap_or(0))
    }

    /// Gives a formula to a new name, a variable or a derived field. It is known to close no cycle.
    pub(super) fn derive(&mut self, name: &str, checked: Checked) -> Result<(), Diagnostic> {
        let formula = Some(Formula { source: Arc::clone(&checked.source), scaled: None });
        let Some(old) = self.model.schema.find(name) else {
            return self
                .append(
                    Declaration { name: name.into(), formula, ..Default::default() },
                    Role::Derived,
                    Some(checked),
                )
                .map(drop);
        };
        let (index, typing) = (old.index, typing_of(old, &checked, self.engine().custom_types())?);
        let model = self.change();
        let field = &mut model.schema.fields[index];
        (field.role, field.typing) = (Role::Derived, typing);
        Arc::make_mut(&mut field.declaration).formula = formula;
        let old_reads = model.reads_of(index).to_vec();
        let steps = model.graph.relink(index, &old_reads, &checked.reads);
        model.install(index, checked, model.bodies.len());
        self.spend(steps);
        self.recompute([index]);
        self.follow(index);
        Ok(())
    }

    pub(super) fn define_function(
        &mut self,
        name: &str,
        parameters: Arc<[Cow<'static, str>]>,
        body: Checked,
    ) {
        let model = self.change();
        model.routines.push(Signature::of(name.into(), parameters.len(), &body));
        model.bodies.push(Arc::new(model.compile(body)));
        model.parameters.push(parameters);
    }
}
