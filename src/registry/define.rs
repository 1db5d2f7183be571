//! Adds fields, variables, formulas and functions to a registry that is in use, and changes its mode.

use std::borrow::Cow;
use std::sync::Arc;

use super::{Field, FieldId, Registry};
use crate::check::{Scope, Target};
use crate::definitions::{DefinitionText, Definitions, check_formula, check_function, with_own_report};
use crate::kernel::FieldIndex;
use crate::report::{Diagnostic, Error, ErrorKind, Source};
use crate::schema::{Declaration, FieldRole, Formula, StaticType};
use crate::units::{History, Unit, Writer};
use crate::value::{Timestamp, TypeSet, Value, name};

impl Registry {
    /// Adds a field, and returns its id. Its formula and factors can use only fields that are there already.
    ///
    /// ```
    /// use fieldcalc::{Field, Registry};
    ///
    /// let mut fields = Registry::new();
    /// let volts = fields.add(Field::new("Volts", 230.5))?;
    /// assert_eq!(fields.get(volts)?.to::<f64>()?, 230.5);
    /// assert!(fields.add(Field::new("Volts", 0)).is_err());
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Fails if the name is empty or taken, the type is unknown, the value does not fit the type or exceeds a limit, or
    /// there is a fault in a factor or in the formula.
    pub fn add(&mut self, field: Field) -> Result<FieldId, Error> {
        let declaration = field.into_declaration(self.engine())?;
        if self.definitions.schema.find(&declaration.name).is_some() {
            let message = format!("there is a field {} already", name::for_message(&declaration.name));
            return Err(Diagnostic::new(ErrorKind::Invalid, message).into());
        }
        let role = FieldRole::of(&declaration);
        self.append(declaration, role).map(|index| self.id_of(index))
    }

    /// Sets a variable, as a script's `name = …` does, and creates it if it is new.
    ///
    /// ```
    /// let mut fields = fieldcalc::Registry::from_json(r#"{"Volts": 253}"#)?;
    /// fields.set_variable("limit", 250)?;
    /// assert!(fields.eval("Volts > limit")?.to::<bool>()?);
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Fails if the name is empty or belongs to a field, or if the value is an error value or exceeds a limit.
    pub fn set_variable(&mut self, name: &str, value: impl Into<Value>) -> Result<(), Error> {
        self.set_variable_in(name, value, None)
    }

    /// Like [`set_variable`](Registry::set_variable), for a value in a `unit`. The variable takes that unit.
    ///
    /// ```
    /// let mut fields = fieldcalc::Registry::new();
    /// fields.set_variable_in("load", 1500, Some("W"))?;
    /// assert_eq!(fields.eval("load -> kW")?.to::<f64>()?, 1.5);
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Also fails if the unit is unknown, or if a formula reads the variable and relies on another unit.
    pub fn set_variable_in(
        &mut self,
        name: &str,
        value: impl Into<Value>,
        unit: Option<&str>,
    ) -> Result<(), Error> {
        let unit = unit.map(|text| self.definitions.units.parse(text, Writer::Formula)).transpose()?;
        if name.trim().is_empty() {
            return Err(Diagnostic::new(ErrorKind::Invalid, "a name cannot be empty").into());
        }
        let value = value.into().normalized().into_result()?;
        self.engine().limits().check_value(&value)?;
        let static_type = TypeSet::of(self.engine().custom_types().tag_of(&value)).into();
        let has_pi = History::is_pi(&value);
        self.assign_variable(&name::normalized(name.trim()), value, static_type, (unit, has_pi))
    }

    /// Whether a name means its scaled value, rather than its raw one.
    pub fn is_scaled(&self) -> bool {
        self.definitions.scaled == Some(true)
    }

    /// Chooses the mode: whether a name means its scaled value or its raw one.
    ///
    /// Derived fields and a script's functions change to the new mode, unless their config states its own. Expressions
    /// that are compiled already keep the mode that they were compiled in.
    ///
    /// ```
    /// let mut fields = fieldcalc::Registry::from_json(r#"{"Volts": {"Val": 2307, "Multiplier": 0.1}}"#)?;
    /// assert_eq!(fields.eval("Volts")?.to::<i64>()?, 2307);
    /// fields.choose_scaled(true)?;
    /// assert_eq!(fields.eval("Volts")?.to::<f64>()?, 230.7);
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Fails if a formula or a script's function has a fault in the new mode. The registry is then unchanged.
    pub fn choose_scaled(&mut self, scaled: bool) -> Result<(), Error> {
        let mut next = self.clone();
        let order = next.definitions_mut().choose_mode(scaled)?;
        next.values.compute_all(&next.definitions, order);
        *self = next;
        Ok(())
    }

    /// Sets the time that `now()` gives from here on, and computes the derived fields again if any may depend on it.
    ///
    /// ```
    /// let mut fields = fieldcalc::Registry::from_json(r#"{"Year": {"Expr": "year(now())"}}"#)?;
    /// fields.set_now("2024-03-01T12:00:00Z".parse()?);
    /// assert_eq!(fields.get("Year")?.to_string(), "2024 int");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn set_now(&mut self, now: Timestamp) {
        self.values.slots.times.now = Some(now);
        if self.definitions.reads_now {
            self.values.compute_all(&self.definitions, self.definitions.order().unwrap_or_default());
        }
    }

    /// Adds a field or a variable, even if its name is taken. The name then means the new one.
    pub(crate) fn append(&mut self, declaration: Declaration, role: FieldRole) -> Result<FieldIndex, Error> {
        let new = self.definitions.check_field(declaration, role)?;
        self.values.push(&new.field, new.field.declaration.value.clone());
        let index = self.definitions_mut().push_field(new);
        self.values.compute_all(&self.definitions, [index]);
        Ok(index)
    }

    /// Sets or creates a variable. `static_type` is what the checker knows of the expression that gave `value`.
    pub(crate) fn assign_variable(
        &mut self,
        name: &str,
        value: Value,
        static_type: StaticType,
        (unit, has_pi): (Option<Unit>, bool),
    ) -> Result<(), Error> {
        let known = self.definitions.schema.find(name);
        if known.is_some_and(|field| field.role != FieldRole::Variable) {
            let message = format!("{} is a field, not a variable", name::for_message(name));
            return Err(Diagnostic::new(ErrorKind::Invalid, message).into());
        }
        let changes_unit =
            known.and_then(|field| field.unit.as_ref()).map(Unit::text) != unit.as_ref().map(Unit::text);
        if changes_unit && known.is_some_and(|field| self.definitions.is_read(field.index)) {
            let message =
                format!("{} must keep its unit, because a formula reads it", name::for_message(name));
            return Err(Diagnostic::new(ErrorKind::Type, message).into());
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
        if changes_unit {
            self.definitions_mut().schema.fields[index].unit = unit;
        }
        if self.definitions.schema.fields[index].has_pi != has_pi {
            self.definitions_mut().schema.fields[index].has_pi = has_pi;
        }
        self.store_and_recompute(index, value);
        Ok(())
    }

    /// Makes `name` a derived field with the formula in `source`. The name may be new, a variable or a derived field.
    ///
    /// The caller has made sure that the formula does not create a cycle.
    pub(crate) fn define_formula(&mut self, name: &str, source: &Arc<Source>) -> Result<(), Error> {
        let Some(old) = self.definitions.schema.find(name) else {
            let formula = Some(Formula { source: Arc::clone(source), scaled: None });
            return self
                .append(Declaration { name: name.into(), formula, ..Default::default() }, FieldRole::Derived)
                .map(drop);
        };
        let target = self.definitions.is_read(old.index).then(|| Target::for_new_formula(old));
        let (scope, index) = (Scope { target, ..self.definitions.scope() }, old.index);
        let (formula, _) = with_own_report(&scope, |faults| {
            check_formula(&scope, old, Some(DefinitionText::Whole(source)), faults)
        })?;
        let steps = self.definitions_mut().replace_formula(index, formula);
        self.values.spend(steps);
        self.values.compute_all(&self.definitions, [index]);
        self.values.update_dependants(&self.definitions, index);
        Ok(())
    }

    /// Checks and adds a script's function, whose body is `source`.
    pub(crate) fn define_function(
        &mut self,
        name: &str,
        parameters: &[Cow<'_, str>],
        source: &Arc<Source>,
    ) -> Result<(), Error> {
        let scope = self.definitions.scope();
        let ((signature, body), _) = with_own_report(&scope, |faults| {
            check_function(&scope, name, parameters, DefinitionText::Whole(source), faults)
        })?;
        self.definitions_mut().push_function(signature, body);
        Ok(())
    }

    /// Returns the definitions for changing, and starts a new version.
    ///
    /// Existing clones keep the old definitions, so an expression that is compiled after this call does not work with
    /// them.
    pub(crate) fn definitions_mut(&mut self) -> &mut Definitions {
        self.lineage.advance();
        Arc::make_mut(&mut self.definitions)
    }
}
