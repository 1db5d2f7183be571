//! Resolves the names of fields and parameters, and gives help for a name that is unknown.

use super::{Bound, Checker, Meaning};
use crate::functions::{FieldProperty, FunctionBody, SpecialForm};
use crate::report::{Diagnostic, ErrorKind, nearest};
use crate::schema::{Amount, FactorKind, SchemaField, StaticType, View};
use crate::syntax::{NodeId, SyntaxKind};
use crate::value::{Exact, TypeTag, Value, name};

/// The built-in constant called `name`. A field of the same name hides it.
pub(crate) fn constant_named(name: &str) -> Option<Value> {
    (name == "pi").then_some(Value::Float(std::f64::consts::PI))
}

impl<'a> Checker<'a, '_> {
    pub(super) fn name(&mut self, id: NodeId, name: &str) -> NodeId {
        if let Some(local) = self.local(name) {
            let argument = self.arguments.get(local);
            let node = self.add(
                id,
                Meaning::Local(local),
                argument.map_or(StaticType::ANY, |it| it.static_type),
                &[],
            );
            let unit = match local.checked_sub(self.parsed.parameters.len()) {
                Some(lambda) => self.units.of_lambdas[lambda].clone(),
                None => argument.and_then(|it| it.unit.clone()),
            };
            return self.with_unit(node, unit);
        }
        if let Some(&Bound::Field(field)) = self.scope.bound(id) {
            return self.field(id, &self.scope.schema.fields[field], View::Reading);
        }
        match (self.scope.field(name), self.scope.scaled) {
            (Some(field), Some(true)) => self.field(id, field, View::Scaled),
            (Some(field), mode) => {
                if mode.is_none() && matches!(&field.scaling, Some(Ok(scaling)) if scaling.has_effect()) {
                    self.reads_unscaled.get_or_insert(field.index);
                }
                self.field(id, field, View::Reading)
            }
            (None, _) if let Some(value) = constant_named(name) => self.constant(id, value),
            (None, _) => self.unknown(id, name),
        }
    }

    /// Whether `word` is the name of a field, a parameter or a constant.
    pub(super) fn is_name(&self, word: &str) -> bool {
        self.local(word).is_some() || self.scope.field(word).is_some() || constant_named(word).is_some()
    }

    /// The index of the parameter called `name`, as `Meaning::Local` counts it. The innermost lambda wins.
    fn local(&self, name: &str) -> Option<usize> {
        let parameters = self.parsed.parameters;
        let of_lambda = self.lambdas.iter().rposition(|&parameter| parameter == name);
        of_lambda
            .map(|index| parameters.len() + index)
            .or_else(|| parameters.iter().position(|parameter| parameter == name))
    }

    /// Adds a node that reads `field`, and records the read. A scaled read also reads the fields that are its factors.
    fn field(&mut self, id: NodeId, field: &SchemaField, view: View) -> NodeId {
        self.reads.push(field.index);
        self.reads_unscaled = self.reads_unscaled.or(field.reads_unscaled);
        self.units.fields_with_pi.extend(field.has_pi.then_some(field.index));
        let factors = &field.declaration.factors;
        let view = if view == View::Scaled && factors.all().is_empty() { View::Reading } else { view };
        if view == View::Scaled {
            self.reads.extend(
                factors.fields().filter_map(|name| self.scope.declared_field(name)).map(|it| it.index),
            );
        }
        let static_type = field.static_type_of(view, &self.scope.table.types);
        let node = self.add(id, Meaning::Field(field.index, view), static_type, &[]);
        field.unit_of(view).map_or(node, |unit| self.with_unit(node, Some(unit.clone())))
    }

    fn unknown(&mut self, id: NodeId, name: &str) -> NodeId {
        let (focus, wants_advice) = (self.parsed.tree[id].focus, self.faults.wants_advice());
        self.report(focus, |checker| {
            let is_quoted = checker.parsed.source.slice(focus).starts_with('"');
            Diagnostic::new(ErrorKind::Name, format!("unknown name {}", name::for_message(name)))
                .with_label("no field has this name")
                .with_help_if(wants_advice.then(|| checker.advice(name, is_quoted)).flatten())
        });
        self.placeholder(id)
    }

    fn advice(&self, name: &str, is_quoted: bool) -> Option<String> {
        let locals =
            self.parsed.parameters.iter().map(|parameter| &**parameter).chain(self.lambdas.iter().copied());
        let meant = nearest(name, locals.chain(self.scope.fields_near(name))).map(name::for_message);
        let meant = meant.or_else(|| {
            nearest(name, ["pi", "true", "false", "null"])
                .filter(|_| !is_quoted)
                .map(|word| format!("`{word}`"))
        });
        let as_text = || format!("text takes single quotes: `{}`", Value::from(name).for_message());
        match meant {
            Some(meant) if is_quoted => Some(format!("did you mean {meant}? If not, {}", as_text())),
            None if is_quoted => Some(format!("double quotes make a name; {}", as_text())),
            Some(meant) => Some(format!("did you mean {meant}?")),
            None if name == "e" => Some("Euler's number is `exp(1)`".to_owned()),
            None if self.scope.library.get(name).is_some() => {
                Some(format!("the function is called as `{name}(…)`"))
            }
            None => None,
        }
    }

    /// Checks a call such as `raw(F)`, whose argument is a field rather than a value. Returns `None` for any other
    /// function.
    pub(super) fn field_function(&mut self, id: NodeId, function: &str) -> Option<NodeId> {
        let declared =
            self.scope.library.get(function).filter(|_| self.scope.script_function(function).is_none())?;
        let FunctionBody::Special(SpecialForm::Field(property)) = declared.body else { return None };
        let tree = self.parsed.tree;
        let field = match tree.children(id) {
            &[argument]
                if let SyntaxKind::Name(name) = &tree[argument].kind
                    && self.local(name).is_none() =>
            {
                let Some(field) = self.scope.declared_field(name) else {
                    return Some(self.unknown(argument, name));
                };
                field
            }
            _ => {
                self.report(tree[id].focus, |_| {
                    Diagnostic::new(ErrorKind::Type, format!("`{function}` takes the name of one field"))
                });
                return Some(self.placeholder(id));
            }
        };
        Some(match property {
            FieldProperty::Raw => self.field(id, field, View::Raw),
            FieldProperty::Scaled => self.field(id, field, View::Scaled),
            FieldProperty::Multiplier => self.multiplier(id, field),
            FieldProperty::Unit => {
                self.constant(id, field.declaration.unit.as_deref().unwrap_or_default().into())
            }
        })
    }

    fn multiplier(&mut self, id: NodeId, field: &SchemaField) -> NodeId {
        let factor = field.declaration.factors.all().iter().find(|it| it.kind == FactorKind::Multiplier);
        match factor.map(|factor| &factor.amount) {
            None => self.constant(id, Value::Int(1)),
            Some(Amount::Number(number)) => self.constant(id, factor_value(number, field)),
            Some(Amount::Field(other)) => match self.scope.declared_field(other) {
                Some(other) => self.field(id, other, View::Reading),
                None => self.field(id, field, View::Scaled),
            },
        }
    }
}

/// A factor as a value: a whole number if it is one, and otherwise in the type that `field` is scaled to.
fn factor_value(factor: &Exact, field: &SchemaField) -> Value {
    let as_decimal = || {
        factor
            .to_decimal()
            .filter(|_| field.static_type.expected == Some(TypeTag::DECIMAL))
            .map(Value::Decimal)
    };
    factor.to_whole().and_then(Value::whole).or_else(as_decimal).unwrap_or_else(|| factor.to_float().into())
}
