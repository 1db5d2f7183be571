//! Checks a whole script before any of it runs. What earlier statements would define is kept as pending definitions,
//! which later statements are checked against.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::Script;
use crate::check::{CheckedExpr, PendingDefinitions, Scope, Target, with_hints};
use crate::definitions::{
    DefinitionText, Definitions, cannot_set_derived, check_expression, check_formula, check_function,
    cycle_fault, dependency_order,
};
use crate::kernel::FieldIndex;
use crate::registry::{Registry, SampleWarnings};
use crate::report::{Diagnostic, Error, ErrorKind, Faults, Source};
use crate::schema::{Declaration, FieldRole, SchemaField, StaticType};
use crate::syntax::{DefinedName, ExprTree, NodeId, Parser, Statement, StatementKind, SyntaxKind};
use crate::value::{Limit, name};

/// At most this many unread variables are compared with the names of the fields, since each such search is costly.
const MAX_UNREAD_VARIABLES: usize = 20;
/// The steps that it costs to note that a field is read, or to visit it in a search.
const STEPS_PER_FIELD: usize = 10;

/// A parsed script in which the check found no fault.
pub(super) struct CheckedScript<'s> {
    pub source: &'s Arc<Source>,
    pub tree: ExprTree<SyntaxKind<'s>>,
    pub statements: Vec<Statement<'s>>,
    pub warnings: Vec<Diagnostic>,
}

impl<'s> CheckedScript<'s> {
    pub fn of(script: &'s Script, registry: &Registry) -> Result<CheckedScript<'s>, Error> {
        let (source, definitions, mut faults) = (&script.source, &*registry.definitions, Faults::default());
        faults.warn(|| script.warning.clone());
        let (tree, statements) = Parser::new(source, definitions.engine.limits(), &mut faults)?.script()?;
        let mut checker = ScriptChecker {
            definitions,
            source,
            tree: &tree,
            faults,
            pending: PendingDefinitions::default(),
            field_count: definitions.schema.fields.len(),
            formulas: HashMap::new(),
            read: HashSet::new(),
            steps: 0,
            samples: SampleWarnings::of(registry),
        };
        checker.statements(&statements);
        checker.warn_of_unread_variables();
        let faults = std::mem::take(&mut checker.faults);
        let warnings =
            faults.finish().map_err(|error| with_hints(error, &scope(definitions, &checker.pending)))?;
        Ok(CheckedScript { source, tree, statements, warnings })
    }
}

/// The names that a statement can use: those of the registry, and those that earlier statements would define.
fn scope<'a>(definitions: &'a Definitions, pending: &'a PendingDefinitions) -> Scope<'a> {
    let visible_pending_functions = pending.script_functions.signatures.len();
    Scope { pending: Some(pending), visible_pending_functions, ..definitions.scope() }
}

/// The fields that the formula of `field` reads. A formula in `formulas`, from the script, overrides the registry's.
fn reads_of<'a>(
    definitions: &'a Definitions,
    formulas: &'a HashMap<FieldIndex, Vec<FieldIndex>>,
    field: FieldIndex,
) -> &'a [FieldIndex] {
    match formulas.get(&field) {
        Some(reads) => reads,
        None if field < definitions.formulas.len() => definitions.reads_of(field),
        None => &[],
    }
}

/// The state of the check, as it goes from one statement to the next.
struct ScriptChecker<'a, 's> {
    definitions: &'a Definitions,
    source: &'a Arc<Source>,
    tree: &'a ExprTree<SyntaxKind<'s>>,
    faults: Faults,
    pending: PendingDefinitions,
    /// The number of fields that the registry will have once the statements so far have run.
    field_count: usize,
    /// What the script's own formulas read, by the index of their field.
    formulas: HashMap<FieldIndex, Vec<FieldIndex>>,
    /// Every field that the script has read.
    read: HashSet<FieldIndex>,
    /// The steps spent on work that can grow faster than the text: gathering the fields that functions read, and
    /// searching for cycles.
    steps: usize,
    samples: SampleWarnings<'a>,
}

impl ScriptChecker<'_, '_> {
    fn statements(&mut self, statements: &[Statement<'_>]) {
        for Statement { head, body } in statements {
            if let Err(limit) = self.definitions.engine.limits().check(Limit::TotalSteps, self.steps) {
                return self.faults.push(limit.at(self.source.place(self.tree[*body].span)));
            }
            match head {
                StatementKind::Show => drop(self.evaluated(*body, None)),
                StatementKind::Assign(target) => self.assign(target, *body),
                StatementKind::Derive(target) => self.derive(target, *body),
                StatementKind::Function(name, parameters) => self.function(name, parameters, *body),
            }
        }
    }

    fn field(&self, name: &str) -> Option<&SchemaField> {
        scope(self.definitions, &self.pending).field(name)
    }

    fn note_reads(&mut self, checked: &CheckedExpr) {
        self.read.extend(&checked.reads);
        self.steps += checked.reads_with_repeats * STEPS_PER_FIELD;
    }

    /// Checks an expression, whose result may be `assigned` to a name.
    fn expression(&mut self, root: NodeId, assigned: Option<&str>) -> Option<CheckedExpr> {
        let (mut scope, body) =
            (scope(self.definitions, &self.pending), DefinitionText::Part(self.source, self.tree, root));
        scope.target = assigned.and_then(|name| scope.field(name)).map(Target::Assignment);
        check_expression(&scope, body, &[], &mut self.faults).inspect(|checked| self.note_reads(checked))
    }

    /// Checks an expression that its statement evaluates at once, unlike a formula. Only such an
    /// expression gets a warning about the samples that it reads.
    fn evaluated(&mut self, root: NodeId, assigned: Option<&str>) -> Option<CheckedExpr> {
        let checked = self.expression(root, assigned)?;
        let (definitions, formulas) = (self.definitions, &self.formulas);
        let warning = self.samples.warning(&checked, |field| reads_of(definitions, formulas, field));
        self.faults.warn(|| warning);
        Some(checked)
    }

    /// Reports a fault about the name that a statement defines.
    fn refuse(&mut self, target: &DefinedName<'_>, fault: Diagnostic) {
        self.faults.push(fault.about(name::for_message(&target.name)).at(self.source.place(target.span)));
    }

    /// Returns the pending definition of `target`, with its role set to `role`. On first use, that definition is a copy
    /// of the registry's field of the same name, or else a new field.
    fn pending_field(&mut self, target: &DefinedName<'_>, role: FieldRole) -> &mut SchemaField {
        let name: Arc<str> = (*target.name).into();
        let field = self.pending.fields.entry(Arc::clone(&name)).or_insert_with(|| {
            self.definitions.schema.find(&name).cloned().unwrap_or_else(|| {
                self.field_count += 1;
                let declaration =
                    Declaration { name, place: Some(self.source.place(target.span)), ..Default::default() };
                SchemaField::new(
                    FieldIndex::new(self.field_count - 1),
                    Arc::new(declaration),
                    role,
                    self.definitions.engine.custom_types(),
                )
            })
        });
        field.role = role;
        field
    }

    /// Checks `target = body`.
    fn assign(&mut self, target: &DefinedName<'_>, body: NodeId) {
        let checked = self.evaluated(body, Some(&target.name));
        match self.field(&target.name).map(|field| (field.role, field.index)) {
            Some((FieldRole::Input, field)) => self.samples.will_be_set(field),
            Some((FieldRole::Placed, _)) => {}
            Some((FieldRole::Derived, _)) => self.refuse(target, cannot_set_derived()),
            Some((FieldRole::Variable, _)) | None => {
                let has_pi = checked.as_ref().is_some_and(|it| it.has_pi(&self.definitions.schema));
                let variable = self.pending_field(target, FieldRole::Variable);
                variable.has_pi = has_pi;
                variable.static_type = StaticType::of_variable(
                    checked.as_ref().map_or(StaticType::ANY, CheckedExpr::static_type),
                );
                variable.unit = checked.and_then(|it| it.unit().cloned());
            }
        }
    }

    /// Checks `target := body`.
    fn derive(&mut self, target: &DefinedName<'_>, body: NodeId) {
        let role = self.field(&target.name).map(|field| field.role);
        let kept_role = role.filter(|role| matches!(role, FieldRole::Input | FieldRole::Placed));
        let is_input = kept_role.is_some();
        // The field is pending before its formula is checked, so that one which reads itself is reported as a cycle.
        let field = self.pending_field(target, kept_role.unwrap_or(FieldRole::Derived)).clone();
        let (mut scope, index) = (scope(self.definitions, &self.pending), field.index);
        scope.target = self.definitions.is_read(index).then(|| Target::for_new_formula(&field));
        let formula = match is_input {
            true => self.expression(body, None).map(|checked| (checked, field.static_type)),
            false => check_formula(
                &scope,
                &field,
                Some(DefinitionText::Part(self.source, self.tree, body)),
                &mut self.faults,
            )
            .map(|formula| (formula.checked, formula.static_type))
            .inspect(|(checked, _)| self.note_reads(checked)),
        };
        let Some((checked, static_type)) = formula else { return };
        let has_dependants =
            index < self.definitions.formulas.len() && !self.definitions.graph.dependants(index).is_empty();
        let may_close_cycle = has_dependants || self.read.contains(&index);
        let earlier = self.formulas.insert(index, checked.reads.clone());
        self.steps += self.samples.formula_changes(index) * STEPS_PER_FIELD;
        if may_close_cycle && self.reads_itself(index) {
            let mut faults = std::mem::take(&mut self.faults);
            faults.error(|| {
                Diagnostic::new(ErrorKind::Cycle, self.cycle_through(index))
                    .at(self.source.place(target.span))
            });
            self.faults = faults;
            self.formulas.insert(index, earlier.unwrap_or_default());
        } else if is_input {
            let fault =
                Diagnostic::new(ErrorKind::Invalid, "a field with a value of its own cannot become derived");
            self.refuse(target, fault.with_help("set it with `=`, or choose a new name"));
        } else {
            let has_pi = checked.has_pi(&self.definitions.schema);
            let derived = self.pending_field(target, FieldRole::Derived);
            derived.has_pi = has_pi;
            derived.static_type = static_type;
            derived.take_unit_of_formula(checked.unit());
        }
    }

    fn reads_of(&self, field: FieldIndex) -> &[FieldIndex] {
        reads_of(self.definitions, &self.formulas, field)
    }

    /// Whether the formula of `field` reads `field`, directly or through other formulas. The search visits only the
    /// fields that it depends on, however many others there are.
    fn reads_itself(&mut self, field: FieldIndex) -> bool {
        let (mut dependencies, mut waiting) = (HashSet::new(), self.reads_of(field).to_vec());
        while let Some(read) = waiting.pop() {
            self.steps += STEPS_PER_FIELD;
            if dependencies.insert(read) {
                waiting.extend(self.reads_of(read));
            }
        }
        dependencies.contains(&field)
    }

    /// Describes the cycle that `field` is part of, for a report.
    fn cycle_through(&self, field: FieldIndex) -> String {
        let field_at = |index: FieldIndex| {
            self.pending
                .fields
                .values()
                .find(|pending| pending.index == index)
                .unwrap_or_else(|| &self.definitions.schema.fields[index])
        };
        let mut found = None;
        let on_cycle =
            |members: &[FieldIndex]| _ = found.get_or_insert_with(|| cycle_fault(members, field_at));
        dependency_order(self.field_count, [field], |field| self.reads_of(field), on_cycle);
        found.map(|cycle| cycle.message().to_owned()).unwrap_or_default()
    }

    /// Checks `fn name(parameters) = body`.
    fn function(&mut self, name: &DefinedName<'_>, parameters: &[DefinedName<'_>], body: NodeId) {
        /// The parameters are limited because each use of a name searches through all of them.
        const MAX_PARAMETERS: usize = 255;
        if parameters.len() > MAX_PARAMETERS {
            let message = format!("it has more than the limit of {MAX_PARAMETERS} parameters");
            return self.refuse(name, Diagnostic::new(ErrorKind::Limit, message));
        }
        let names: Vec<Cow<'_, str>> =
            parameters.iter().map(|parameter| Cow::Borrowed(&*parameter.name)).collect();
        for (index, parameter) in parameters.iter().enumerate() {
            if names[..index].contains(&names[index]) {
                self.refuse(parameter, Diagnostic::new(ErrorKind::Syntax, "two parameters have this name"));
            }
        }
        let (scope, body) =
            (scope(self.definitions, &self.pending), DefinitionText::Part(self.source, self.tree, body));
        if let Some((signature, body)) = check_function(&scope, &name.name, &names, body, &mut self.faults) {
            self.note_reads(&body);
            self.pending.script_functions.push(signature);
        }
    }

    /// A new variable that is never read, and is close to a field's name, was probably meant to set that field.
    fn warn_of_unread_variables(&mut self) {
        let fields = &self.definitions.schema.fields;
        let is_new_and_unread = |field: &&SchemaField| {
            field.role == FieldRole::Variable
                && field.index >= fields.len()
                && !self.read.contains(&field.index)
        };
        for variable in self.pending.fields.values().filter(is_new_and_unread).take(MAX_UNREAD_VARIABLES) {
            let is_settable = |field: &SchemaField| field.role != FieldRole::Variable;
            let Some(meant) = self.definitions.schema.nearest(variable.name(), is_settable) else { continue };
            let warning = Diagnostic::warning(
                ErrorKind::Name,
                format!("{} is a new variable that is never read", name::for_message(variable.name())),
            );
            self.faults.push(
                warning
                    .with_help(format!("did you mean the field {}?", name::for_message(meant)))
                    .at(variable.declaration.place.clone()),
            );
        }
    }
}
