//! Scripts: checked whole, then run statement by statement.

mod rehearsal;
mod text;

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

pub use text::Script;

use super::derived::Start;
use super::model::check_source;
use super::{Registry, Why};
use crate::check::{Checked, Parsed, Scope, check, with_quoting_help};
use crate::eval::Program;
use crate::report::{Diagnostic, Error, Faults, Source};
use crate::schema::{Role, Slot, View};
use crate::syntax::{Binding, Head, Kind, NodeId, Parser, Statement, Tree};
use crate::value::{Budget, Value};

/// A result is printed or kept, which costs more than the copy that a step stands for.
const RESULT_BYTES_PER_STEP: usize = 2;

impl Registry {
    /// Runs a script, and gives the result of each statement that has one. The fields, variables and functions
    /// that it sets stay.
    ///
    /// ```
    /// let mut fields = fieldcalc::Registry::new();
    /// let results = fields.run("fn area(w, h) = w * h; side = 3; area(side, 2.5)")?;
    /// assert_eq!(results[0].to_string(), "7.5 float");
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The script is checked whole first, and nothing runs if it is at fault. A statement that fails while running
    /// changes nothing and gives a [`Value::Error`]. If it is an assignment, the script ends there, as it does once
    /// it is past [`Limits::total_steps`](crate::Limits::total_steps).
    pub fn run(&mut self, script: &str) -> Result<Vec<Value>, Error> {
        Ok(self.start(&Script::new(script))?.collect())
    }

    /// Checks a script as [`run`](Registry::run) does, and gives an iterator that runs it.
    ///
    /// # Errors
    ///
    /// Bad syntax, an unknown name or a certain type error.
    pub fn start<'a>(&'a mut self, script: &'a Script) -> Result<Run<'a>, Error> {
        let Rehearsed { tree, statements, warnings } = self.rehearse(script)?;
        Ok(Run {
            start: self.start_counting(),
            registry: self,
            source: &script.source,
            tree,
            statements: statements.into_iter(),
            warnings,
            unscaled: None,
            explanation: Explanation::Unwanted,
        })
    }

    /// Checks a script, runs none of it, and gives its warnings.
    ///
    /// # Errors
    ///
    /// Bad syntax, an unknown name or a certain type error.
    pub fn check(&self, script: &Script) -> Result<Vec<Diagnostic>, Error> {
        self.rehearse(script).map(|rehearsed| rehearsed.warnings)
    }

    fn rehearse<'s>(&self, script: &'s Script) -> Result<Rehearsed<'s>, Error> {
        let mut faults = Faults::default();
        faults.warn(|| script.warning.clone());
        let (tree, statements) =
            Parser::new(&script.source, self.engine().limits(), &mut faults)?.script()?;
        let drafts = rehearsal::rehearse(self, &script.source, &tree, &statements, &mut faults);
        let scope = Scope { drafts: Some(&drafts), ..self.model.scope() };
        let warnings = faults.finish().map_err(|error| with_quoting_help(error, &scope))?;
        Ok(Rehearsed { tree, statements, warnings })
    }
}

/// A script that is fit to run.
struct Rehearsed<'s> {
    tree: Tree<Kind<'s>>,
    statements: Vec<Statement<'s>>,
    warnings: Vec<Diagnostic>,
}

/// A script that is running. Each item is the result of an expression, or the error of a failed assignment.
#[must_use = "a script runs only as far as it is iterated"]
pub struct Run<'a> {
    registry: &'a mut Registry,
    start: Start,
    source: &'a Arc<Source>,
    tree: Tree<Kind<'a>>,
    statements: std::vec::IntoIter<Statement<'a>>,
    warnings: Vec<Diagnostic>,
    unscaled: Option<usize>,
    explanation: Explanation,
}

enum Explanation {
    Unwanted,
    /// With that of the current statement, once its expression has run.
    Wanted(Option<Why>),
}

impl Run<'_> {
    /// What looks like a mistake in the script, but is allowed. The list may grow as statements run.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// A field that the script has read raw so far, though it has scaling and nobody chose a mode.
    pub fn unscaled_field(&self) -> Option<&str> {
        self.unscaled.map(|field| self.registry.model.schema.fields[field].name())
    }

    /// The next item, with the tree behind it as [`Registry::why`] gives it.
    pub fn next_explained(&mut self) -> Option<Why> {
        self.explanation = Explanation::Wanted(None);
        let value = self.next();
        match std::mem::replace(&mut self.explanation, Explanation::Unwanted) {
            Explanation::Wanted(Some(why)) => value.map(|value| why.ending_in(value)),
            _ => value.map(Why::bare),
        }
    }

    /// Runs a statement, and gives its result if it has one. `Err` ends the script.
    fn statement(&mut self, Statement { head, body }: Statement<'_>) -> Result<Option<Value>, Value> {
        let at = |name: &Binding<'_>, fault: Diagnostic| Value::from(fault.at(self.source.place(name.span)));
        self.registry
            .check_total(self.start)
            .map_err(|limit| limit.at(self.source.place(self.tree[body].span)))?;
        match head {
            Head::Show => {
                let result = self.checked(body).map(|checked| self.evaluate(checked))?;
                self.registry.spend(result.extent().bytes / RESULT_BYTES_PER_STEP);
                return Ok(Some(result));
            }
            Head::Assign(target) => self.assign(&target.name, body)?,
            Head::Derive(target) => {
                let formula = self.lasting(body, &[])?;
                self.registry.derive(&target.name, formula).map_err(|fault| at(&target, fault))?;
            }
            Head::Function(name, parameters) => {
                let parameters: Arc<[_]> =
                    parameters.into_iter().map(|parameter| Cow::Owned(parameter.name.into_owned())).collect();
                let body = self.lasting(body, &parameters)?;
                self.registry.define_function(&name.name, parameters, body);
            }
        }
        Ok(None)
    }

    fn assign(&mut self, name: &str, body: NodeId) -> Result<(), Value> {
        let checked = self.checked(body)?;
        let typing = checked.typing();
        let value = self.evaluate(checked).into_result()?;
        let registry = &mut *self.registry;
        let view = if registry.is_scaled() { View::Scaled } else { View::Raw };
        let stored = match registry.model.schema.find(name).filter(|field| field.role != Role::Variable) {
            Some(&Slot { index, .. }) => {
                registry.check_room(Some(index), &value).and_then(|()| registry.assign(index, value, view))
            }
            None => registry.assign_variable(name, value, typing),
        };
        Ok(stored.map_err(|fault| fault.at(self.source.place(self.tree[body].span)))?)
    }

    fn evaluate(&mut self, checked: Checked) -> Value {
        let mut budget = Budget::new(self.registry.engine().limits());
        let value = match &mut self.explanation {
            Explanation::Unwanted => {
                Program::general(checked).run_general(&self.registry.world(), &mut budget)
            }
            Explanation::Wanted(why) => {
                why.insert(self.registry.explain(&checked, &mut budget)).value().clone()
            }
        };
        let (steps, near_key) = (budget.spent(), budget.near_key.filter(|_| !value.is_error()));
        self.registry.spend(steps);
        self.warn(near_key);
        value
    }

    fn warn(&mut self, warning: Option<Diagnostic>) {
        let Some(warning) = warning.filter(|_| self.warnings.len() < 2 * Faults::SHOWN) else { return };
        if self.warnings.iter().all(|known| known.message() != warning.message()) {
            self.warnings.push(warning);
        }
    }

    /// The statement, checked against the registry as it is now. The rehearsal has met its faults already.
    fn checked(&mut self, root: NodeId) -> Result<Checked, Value> {
        let (parsed, mut faults) =
            (Parsed { source: self.source, tree: &self.tree, root, parameters: &[] }, Faults::default());
        let checked = check(&self.registry.model.scope(), parsed, &mut faults);
        faults.finish().map_err(|error| error.first().clone())?;
        self.unscaled = self.unscaled.or(checked.reads_unscaled);
        Ok(checked)
    }

    /// The same for a formula or a function's body, which gets a source of its own to be saved and checked again.
    fn lasting(&self, root: NodeId, parameters: &[Cow<'_, str>]) -> Result<Checked, Value> {
        let span = self.tree[root].span;
        let source = Source::embedded(self.source.slice(span), self.source, vec![(0, span.start)]);
        let checked = check_source(&self.registry.model.scope(), &source, parameters);
        checked.map(|(checked, _)| checked).map_err(|error| error.first().clone().into())
    }
}

impl Iterator for Run<'_> {
    type Item = Value;

    fn next(&mut self) -> Option<Value> {
        loop {
            let statement = self.statements.next()?;
            if let Explanation::Wanted(earlier) = &mut self.explanation {
                *earlier = None;
            }
            let outcome = self.statement(statement);
            let of_derived_field = self.registry.near_key.take();
            self.warn(of_derived_field);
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
