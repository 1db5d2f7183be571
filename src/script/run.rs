//! Runs a script that has been checked, statement by statement.

use std::fmt;
use std::sync::Arc;

use super::CheckedScript;
use crate::check::{CheckedExpr, Target};
use crate::definitions::{DefinitionText, StepCount, check_expression, with_own_report};
use crate::eval::Program;
use crate::kernel::FieldIndex;
use crate::registry::Registry;
use crate::report::{Diagnostic, Error, Faults, Source, Span};
use crate::schema::{FieldRole, SchemaField, StaticType, View};
use crate::syntax::{ExprTree, NodeId, Statement, StatementKind, SyntaxKind};
use crate::units::Unit;
use crate::value::time::TextOrder;
use crate::value::{StepBudget, Value};
use crate::why::Why;

/// A result is charged one step for this many of its bytes. The caller prints or keeps each result, and that costs more
/// for each byte than the plain copying that steps usually measure.
const RESULT_BYTES_PER_STEP: usize = 2;

/// A running script, as an iterator. [`Registry::start`] makes one.
///
/// Each item is the result of an expression, or the error of a failed assignment.
///
/// ```
/// use fieldcalc::{Registry, Script};
///
/// let mut fields = Registry::from_json(r#"{"Pulses": 7}"#)?;
/// let script = Script::new("Pulses; Pulses = Pulses + 1; Pulses");
/// let mut run = fields.start(&script)?;
/// assert_eq!(run.next(), Some(7.into())); // the assignment has not run yet
/// assert_eq!(run.next(), Some(8.into()));
/// assert_eq!(run.next(), None);
/// # Ok::<(), fieldcalc::Error>(())
/// ```
#[must_use = "a script runs only as far as it is iterated"]
pub struct Run<'a> {
    registry: &'a mut Registry,
    /// The registry's count of steps when the script started. The limit on total steps counts from there.
    start: StepCount,
    source: &'a Arc<Source>,
    tree: ExprTree<SyntaxKind<'a>>,
    statements: std::vec::IntoIter<Statement<'a>>,
    warnings: Vec<Diagnostic>,
    /// The field that [`Run::unscaled_field`] names.
    unscaled: Option<FieldIndex>,
    /// The unit of the expression that was checked last.
    unit: Option<Unit>,
    explanation: WhyRequest,
}

/// Whether the caller wants an explanation with the next result.
enum WhyRequest {
    Unwanted,
    /// Holds the explanation of the current statement, once its expression has run.
    Wanted(Option<Why>),
}

impl<'a> Run<'a> {
    pub(super) fn new(script: CheckedScript<'a>, registry: &'a mut Registry) -> Run<'a> {
        let CheckedScript { source, tree, statements, warnings } = script;
        let (start, statements) = (registry.values.step_count(), statements.into_iter());
        Run {
            registry,
            start,
            source,
            tree,
            statements,
            warnings,
            unscaled: None,
            unit: None,
            explanation: WhyRequest::Unwanted,
        }
    }
}

impl Run<'_> {
    /// What looks like a mistake in the script, but is allowed. The list may grow as statements run.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The first field with scaling that the script has read raw so far, if nobody chose a mode.
    ///
    /// The user may have expected the scaled value, so a host can show a hint.
    pub fn unscaled_field(&self) -> Option<&str> {
        self.unscaled.map(|field| self.registry.definitions.schema.fields[field].name())
    }

    /// The unit of the last item, if it has one.
    ///
    /// ```
    /// let (mut fields, script) = (fieldcalc::Registry::new(), fieldcalc::Script::new("230 V * 2 A"));
    /// let mut run = fields.start(&script)?;
    /// assert_eq!((run.next(), run.unit()), (Some(460.into()), Some("W")));
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    pub fn unit(&self) -> Option<&str> {
        self.unit.as_ref().map(Unit::text)
    }

    /// Returns the next item together with its explanation, as [`Registry::why`] gives one.
    ///
    /// ```
    /// let mut fields = fieldcalc::Registry::from_json(r#"{"Volts": 230}"#)?;
    /// let script = fieldcalc::Script::new("amps = 2; Volts * amps");
    /// let why = fields.start(&script)?.next_explained().unwrap();
    /// assert!(why.to_string().contains("amps = 2 int  [variable]"));
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    pub fn next_explained(&mut self) -> Option<Why> {
        self.explanation = WhyRequest::Wanted(None);
        let value = self.next();
        match std::mem::replace(&mut self.explanation, WhyRequest::Unwanted) {
            WhyRequest::Wanted(Some(why)) => value.map(|value| why.with_value(value)),
            _ => value.map(Why::without_tree),
        }
    }

    /// Runs a statement, and gives its result if it has one. `Err` ends the script.
    fn run_statement(&mut self, Statement { head, body }: Statement<'_>) -> Result<Option<Value>, Value> {
        let (source, span) = (self.source, self.tree[body].span);
        let failed = |error: Error, span: Span| Value::from(error.first().clone().at(source.place(span)));
        let within_limit =
            self.registry.values.check_total_steps(self.start, self.registry.engine().limits());
        within_limit.map_err(|limit| failed(limit.into(), span))?;
        // A formula or a function outlasts the script, so it gets a source of its own, to be saved and checked again.
        let own_source = || Source::embedded(source.slice(span), source, vec![(0, span.start)]);
        match head {
            StatementKind::Show => {
                let result = self
                    .check_expression(body, None)
                    .map(|checked| self.evaluate(checked))
                    .map_err(|it| failed(it, span))?;
                self.registry.values.spend(result.extent().bytes / RESULT_BYTES_PER_STEP);
                return Ok(Some(result));
            }
            StatementKind::Assign(target) => {
                let checked =
                    self.check_expression(body, Some(&target.name)).map_err(|it| failed(it, span))?;
                let has_pi = checked.has_pi(&self.registry.definitions.schema);
                let (static_type, value) = (checked.static_type(), self.evaluate(checked).into_result()?);
                self.assign(&target.name, value, static_type, has_pi).map_err(|it| failed(it, span))?
            }
            StatementKind::Derive(target) => self
                .registry
                .define_formula(&target.name, &own_source())
                .map_err(|it| failed(it, target.span))?,
            StatementKind::Function(name, parameters) => {
                let parameters: Vec<_> = parameters.into_iter().map(|it| it.name).collect();
                self.registry
                    .define_function(&name.name, &parameters, &own_source())
                    .map_err(|it| failed(it, name.span))?
            }
        }
        Ok(None)
    }

    /// Sets the field `name`, or else a variable of that name. In scaled mode, `value` is the field's scaled value.
    fn assign(
        &mut self,
        name: &str,
        value: Value,
        static_type: StaticType,
        has_pi: bool,
    ) -> Result<(), Error> {
        let registry = &mut *self.registry;
        let view = if registry.is_scaled() { View::Scaled } else { View::Raw };
        match registry.definitions.schema.find(name).filter(|field| field.role != FieldRole::Variable) {
            Some(&SchemaField { index, .. }) => {
                registry.values.check_size(Some(index), &value, registry.engine().limits())?;
                Ok(registry.assign(index, value, view)?)
            }
            None => registry.assign_variable(name, value, static_type, (self.unit.take(), has_pi)),
        }
    }

    /// Evaluates an expression, explains it if that was asked for, and adds its steps to the registry's count.
    fn evaluate(&mut self, checked: CheckedExpr) -> Value {
        let limits = *self.registry.engine().limits();
        let mut budget = StepBudget::new(&limits);
        budget.text_order = TextOrder::Watched;
        let place = checked.whole_place();
        let value = match &mut self.explanation {
            WhyRequest::Unwanted => {
                Program::general(checked).run_general(&self.registry.environment(), &mut budget)
            }
            WhyRequest::Wanted(why) => {
                why.insert(self.registry.explain(&checked, &mut budget)).value().clone()
            }
        };
        self.registry.values.record_text_order(&budget, || place);
        self.registry.values.record_evaluation(budget, &value);
        value
    }

    /// Keeps a warning that running has found, unless it has been given already or there are many.
    fn warn(&mut self, warning: Diagnostic) {
        let is_new = self.warnings.iter().all(|known| known.message() != warning.message());
        if is_new && self.warnings.len() < 2 * Faults::SHOWN {
            self.warnings.push(warning);
        }
    }

    /// Checks the expression at `root` against the registry as the earlier statements have left it.
    ///
    /// Its warnings are dropped, because the check of the whole script has already reported what there is to find.
    fn check_expression(&mut self, root: NodeId, assigned: Option<&str>) -> Result<CheckedExpr, Error> {
        let (mut scope, body) =
            (self.registry.definitions.scope(), DefinitionText::Part(self.source, &self.tree, root));
        scope.target = assigned.and_then(|name| scope.field(name)).map(Target::Assignment);
        let (checked, _) = with_own_report(&scope, |faults| check_expression(&scope, body, &[], faults))?;
        self.unscaled = self.unscaled.or(checked.reads_unscaled);
        self.unit = checked.unit().cloned();
        Ok(checked)
    }
}

impl Iterator for Run<'_> {
    type Item = Value;

    fn next(&mut self) -> Option<Value> {
        loop {
            let statement = self.statements.next()?;
            if let WhyRequest::Wanted(earlier) = &mut self.explanation {
                *earlier = None;
            }
            self.registry.values.watch_text_order();
            let outcome = self.run_statement(statement);
            for warning in self.registry.values.take_warnings() {
                self.warn(warning);
            }
            match outcome {
                Ok(None) => {}
                Ok(result) => return result,
                Err(error) => {
                    self.statements = Vec::new().into_iter();
                    return Some(error);
                }
            }
        }
    }
}

impl fmt::Debug for Run<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Run").field("statements_left", &self.statements.len()).finish_non_exhaustive()
    }
}
