//! How the machine makes error values: which operand is to blame, and where.

use super::{CallFrame, Machine, MachineResult};
use crate::check::Meaning;
use crate::functions::Function;
use crate::kernel::{FieldIndex, OpError};
use crate::report::{Diagnostic, ErrorKind, Span};
use crate::schema::View;
use crate::syntax::NodeId;
use crate::value::{ErrorValue, TypeTag, Value, name};

/// What making an error costs. `try` in a loop may make millions.
const STEPS: usize = 100;

impl Machine<'_, '_> {
    /// `result`, with its place if it is a new error.
    #[inline]
    pub(super) fn placed(&mut self, frame: CallFrame<'_>, at: Span, result: Value) -> MachineResult<Value> {
        if let Value::Error(error) = result { self.raise(frame, at, error) } else { Ok(result) }
    }

    #[cold]
    fn raise(&mut self, frame: CallFrame<'_>, at: Span, error: ErrorValue) -> MachineResult<Value> {
        let error = match self.budget.spend(STEPS) {
            Err(limit) if error.kind() != ErrorKind::Limit => limit.into(),
            _ => error,
        };
        let error =
            if self.budget.is_kind_only { error } else { error.at(|| frame.checked.source.place(at)) };
        if matches!(error.kind(), ErrorKind::Limit | ErrorKind::Internal) {
            Err(error)
        } else {
            Ok(error.into())
        }
    }

    #[cold]
    pub(super) fn came_through(
        &mut self,
        frame: CallFrame<'_>,
        node: NodeId,
        field: FieldIndex,
        error: ErrorValue,
    ) -> MachineResult<Value> {
        let name = &self.environment.schema.fields[field].declaration.name;
        let error = if self.budget.is_kind_only {
            error
        } else {
            error.through(name, Some(frame.checked.place(node)))
        };
        self.raise(frame, frame.checked.tree[node].focus, error)
    }

    /// The error that stands for the result, if one of the top values is an error, or a null where none is taken.
    pub(super) fn refuse(
        &mut self,
        frame: CallFrame<'_>,
        operands: &[NodeId],
        takes_null: impl Fn(usize) -> bool,
    ) -> MachineResult<Option<Value>> {
        let values = self.last(operands.len())?;
        if let Some(error) = values.iter().find(|value| value.is_error()) {
            return Ok(Some(error.clone()));
        }
        let null = values.iter().enumerate().position(|(index, value)| value.is_null() && !takes_null(index));
        null.map(|index| self.missing(frame, operands[index])).transpose()
    }

    /// The same for a function, which also refuses a type that the checker could not rule out.
    pub(super) fn refuse_arguments(
        &mut self,
        frame: CallFrame<'_>,
        function: &Function,
        arguments: &[NodeId],
    ) -> MachineResult<Option<Value>> {
        let table = self.environment.table;
        let is_unfit =
            |&(index, value): &(usize, &Value)| !function.parameter(index).has(table.types.tag_of(value));
        let Some((index, unfit)) = self.last(arguments.len())?.iter().enumerate().find(is_unfit) else {
            return Ok(None);
        };
        let found = unfit.type_of();
        match self.refuse(frame, arguments, |index| function.parameter(index).has(TypeTag::NULL))? {
            None if self.budget.is_kind_only => {
                self.raise(frame, Span::default(), ErrorValue::kind_only(ErrorKind::Type)).map(Some)
            }
            None => self
                .raise(
                    frame,
                    frame.checked.tree[arguments[index]].span,
                    function.mismatch(index, &found.described(), table).into(),
                )
                .map(Some),
            refusal => Ok(refusal),
        }
    }

    /// Turns the top value, which `node` gave, into an error unless it is a bool.
    #[inline]
    pub(super) fn condition(&mut self, frame: CallFrame<'_>, node: NodeId) -> MachineResult {
        let error = match self.top()? {
            Value::Bool(_) | Value::Error(_) => return Ok(()),
            Value::Null => self.missing(frame, node)?,
            other => {
                let error = ErrorValue::new(
                    ErrorKind::Type,
                    format!("expected a bool, found {}", other.type_of().described()),
                );
                self.raise(frame, frame.checked.tree[node].span, error)?
            }
        };
        self.replace(1, error)
    }

    /// The value of a call of `name` on the top `count` values.
    #[inline]
    pub(super) fn concluded(
        &mut self,
        frame: CallFrame<'_>,
        node: NodeId,
        name: &str,
        count: usize,
        result: Result<Value, OpError>,
    ) -> MachineResult<Value> {
        let result = match result {
            Ok(value) => value,
            Err(OpError::Null) => return self.missing(frame, node),
            Err(error) if self.budget.is_kind_only => error.kind_only(),
            Err(OpError::Described(complete)) => complete.into(),
            Err(error) => {
                let shown: Vec<String> = self.last(count)?.iter().take(4).map(Value::cited).collect();
                error.of(format_args!("{name}({}{})", shown.join(", "), if count > 4 { ", …" } else { "" }))
            }
        };
        self.placed(frame, frame.checked.tree[node].focus, result)
    }

    /// An absent value on top is being dealt with, so its field is not to blame for a later null.
    pub(super) fn excuse_null(&mut self) -> MachineResult {
        if self.top()?.is_absent() {
            self.last_null = None;
        }
        Ok(())
    }

    /// The error for a null that came from `node`. It names the field where one is to blame.
    #[cold]
    fn missing(&mut self, frame: CallFrame<'_>, node: NodeId) -> MachineResult<Value> {
        let span = frame.checked.tree[node].span;
        if self.budget.is_kind_only {
            return self.raise(frame, span, ErrorValue::kind_only(ErrorKind::Missing));
        }
        let culprit = match frame.checked.tree[node].kind.meaning {
            Meaning::Field(index, view) => Some((index, view, span)),
            Meaning::Local(_) | Meaning::ScriptFunction(_) => {
                self.last_null.map(|(index, _)| (index, View::Reading, span))
            }
            Meaning::Index | Meaning::Coalesce => None,
            _ => self
                .last_null
                .filter(|&(_, read)| span.contains(read))
                .map(|(index, read)| (index, View::Reading, read)),
        };
        let Some((index, view, at)) = culprit else {
            return self.raise(
                frame,
                span,
                ErrorValue::new(ErrorKind::Missing, "a value is needed here, but this gives null"),
            );
        };
        self.raise(frame, at, self.no_reading(index, view).into())
    }

    fn no_reading(&self, index: FieldIndex, view: View) -> Diagnostic {
        let (schema, slots) = (self.environment.schema, self.environment.slots);
        let field = &schema.fields[index];
        let raw = field.raw(slots);
        let factors = field
            .scaling
            .iter()
            .flatten()
            .flat_map(|scaling| scaling.fields())
            .map(|factor| &schema.fields[factor]);
        let why =
            match factors.filter(|_| view == View::Scaled).find(|factor| factor.reading(slots).is_null()) {
                _ if raw.is_null() => String::new(),
                Some(factor) if !field.reading(slots).is_null() => {
                    format!(": its factor {} has none", name::cited(factor.name()))
                }
                _ if field.reading(slots).is_null() => {
                    format!(": its raw value {} is marked as `Missing`", raw.cited())
                }
                _ => String::new(),
            };
        Diagnostic::new(ErrorKind::Missing, format!("{} has no reading{why}", name::cited(field.name())))
            .with_help("give a default with `??`, or test with `== null`")
            .with_related(field.declaration.place.clone(), "declared here")
    }
}
