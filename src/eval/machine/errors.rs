//! Makes the machine's error values: finds which operand is to blame, and gives the error its place.

use super::{CallFrame, Machine, MachineResult};
use crate::check::Meaning;
use crate::functions::Function;
use crate::kernel::{FieldIndex, OpError};
use crate::report::{Diagnostic, ErrorKind, Span};
use crate::schema::View;
use crate::syntax::NodeId;
use crate::value::{ErrorValue, TypeTag, Value, name};

/// The steps that making an error costs. It has to be counted, because `try` in a loop may make millions of errors.
const ERROR_STEPS: usize = 100;

impl Machine<'_, '_> {
    /// Passes `result` on. If it is an error that has no place yet, it gets the place `at`.
    #[inline]
    pub(super) fn with_place(
        &mut self,
        frame: CallFrame<'_>,
        at: Span,
        result: Value,
    ) -> MachineResult<Value> {
        if let Value::Error(error) = result { self.raise(frame, at, error) } else { Ok(result) }
    }

    /// Spends the steps for an error, and places it at `at`. A `limit` or `internal` error becomes `Err`, which ends
    /// the evaluation.
    #[cold]
    fn raise(&mut self, frame: CallFrame<'_>, at: Span, error: ErrorValue) -> MachineResult<Value> {
        let error = match self.budget.spend(ERROR_STEPS) {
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

    /// Passes on an error that was read from `field`, and notes in it that it came through that field.
    #[cold]
    pub(super) fn field_error(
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

    /// Checks the top values, which `operands` gave. Returns the error to use as the result if one of them is an error,
    /// or is null at an index for which `takes_null` is false.
    pub(super) fn operand_error(
        &mut self,
        frame: CallFrame<'_>,
        operands: &[NodeId],
        takes_null: impl Fn(usize) -> bool,
    ) -> MachineResult<Option<Value>> {
        let values = self.top_values(operands.len())?;
        if let Some(error) = values.iter().find(|value| value.is_error()) {
            return Ok(Some(error.clone()));
        }
        let null = values.iter().enumerate().position(|(index, value)| value.is_null() && !takes_null(index));
        null.map(|index| self.missing(frame, operands[index])).transpose()
    }

    /// Like `operand_error`, for the arguments of a function. It also gives an error for an argument of the wrong type,
    /// which the checker cannot always rule out.
    pub(super) fn argument_error(
        &mut self,
        frame: CallFrame<'_>,
        function: &Function,
        arguments: &[NodeId],
    ) -> MachineResult<Option<Value>> {
        let table = self.environment.table;
        let has_wrong_type =
            |&(index, value): &(usize, &Value)| !function.parameter(index).has(table.types.tag_of(value));
        let Some((index, argument)) =
            self.top_values(arguments.len())?.iter().enumerate().find(has_wrong_type)
        else {
            return Ok(None);
        };
        let found = argument.type_of();
        match self.operand_error(frame, arguments, |index| function.parameter(index).has(TypeTag::NULL))? {
            None if self.budget.is_kind_only => {
                self.raise(frame, Span::default(), ErrorValue::kind_only(ErrorKind::Type)).map(Some)
            }
            None => self
                .raise(
                    frame,
                    frame.checked.tree[arguments[index]].span,
                    function.mismatch(index, &found.with_article(), table).into(),
                )
                .map(Some),
            error => Ok(error),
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
                    format!("expected a bool, found {}", other.type_of().with_article()),
                );
                self.raise(frame, frame.checked.tree[node].span, error)?
            }
        };
        self.replace(1, error)
    }

    /// Turns the `result` of calling `name` on the top `count` values into a value. An error gets its message and
    /// place.
    #[inline]
    pub(super) fn call_result(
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
                let shown: Vec<String> =
                    self.top_values(count)?.iter().take(4).map(Value::for_message).collect();
                error.into_error_value(format_args!(
                    "{name}({}{})",
                    shown.join(", "),
                    if count > 4 { ", …" } else { "" }
                ))
            }
        };
        self.with_place(frame, frame.checked.tree[node].focus, result)
    }

    /// Forgets the last null field if the top value is null or a `missing` error. `??` or a test for null is about to
    /// handle that value, so its field must not be blamed for a later null.
    pub(super) fn forget_handled_null(&mut self) -> MachineResult {
        if self.top()?.is_absent() {
            self.last_null = None;
        }
        Ok(())
    }

    /// The error for a null that `node` gave where a value is needed. It names the field if one is to blame.
    #[cold]
    fn missing(&mut self, frame: CallFrame<'_>, node: NodeId) -> MachineResult<Value> {
        let span = frame.checked.tree[node].span;
        if self.budget.is_kind_only {
            return self.raise(frame, span, ErrorValue::kind_only(ErrorKind::Missing));
        }
        let culprit = match frame.checked.tree[node].kind.meaning {
            Meaning::Field(index, view) => Some((index, view, span)),
            Meaning::Local(_) | Meaning::ScriptFunction(..) => {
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

    /// The error for a field that has no reading. It says so if the cause is a marker, or a factor without a reading.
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
                    format!(": its factor {} has none", name::for_message(factor.name()))
                }
                _ if field.reading(slots).is_null() => {
                    format!(": its raw value {} is marked as `Missing`", raw.for_message())
                }
                _ => String::new(),
            };
        Diagnostic::new(
            ErrorKind::Missing,
            format!("{} has no reading{why}", name::for_message(field.name())),
        )
        .with_help("give a default with `??`, or test with `== null`")
        .with_related(field.declaration.place.clone(), "declared here")
    }
}
