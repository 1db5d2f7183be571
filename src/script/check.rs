//! Checks a whole script before any of it runs. What earlier statements would define is kept as pending definitions,
//! which later statements are checked against.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::Script;
use crate::check::{Checked, Drafts, Scope, with_quoting_help};
use crate::definitions::{
    Body, Definitions, check_expression, check_formula, check_function, cycle, derived_is_not_set, sorted,
};
use crate::kernel::FieldIndex;
use crate::registry::{Registry, SampleWatch};
use crate::report::{Diagnostic, Error, ErrorKind, Faults, Source};
use crate::schema::{Declaration, Role, Slot, Typing};
use crate::syntax::{Binding, Head, Kind, NodeId, Parser, Statement, Tree};
use crate::value::{Limit, name};

/// Looking for a near name is costly, so only this many unread variables are looked into.
const MOST_SUSPECTS: usize = 20;
/// What it costs to note that a field is read, or to pass it in a search.
const STEPS_PER_FIELD: usize = 10;

/// A script that is fit to run.
pub(super) struct CheckedScript<'s> {
    pub source: &'s Arc<Source>,
    pub tree: Tree<Kind<'s>>,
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
            drafts: Drafts::default(),
            count: definitions.schema.fields.len(),
            formulas: HashMap::new(),
            read: HashSet::new(),
            steps: 0,
            samples: SampleWatch::of(registry),
        };
        checker.statements(&statements);
        checker.warn_of_unread_variables();
        let faults = std::mem::take(&mut checker.faults);
        let warnings = faults
            .finish()
            .map_err(|error| with_quoting_help(error, &scope(definitions, &checker.drafts)))?;
        Ok(CheckedScript { source, tree, statements, warnings })
    }
}

fn scope<'a>(definitions: &'a Definitions, drafts: &'a Drafts) -> Scope<'a> {
    Scope { drafts: Some(drafts), ..definitions.scope() }
}

/// What the formula of `field` reads, where the script's own `formulas` take the place of the definitions's.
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

struct ScriptChecker<'a, 's> {
    definitions: &'a Definitions,
    source: &'a Arc<Source>,
    tree: &'a Tree<Kind<'s>>,
    faults: Faults,
    drafts: Drafts,
    /// The number of fields that there will be.
    count: usize,
    /// What the script's own formulas read, by the index of their field.
    formulas: HashMap<FieldIndex, Vec<FieldIndex>>,
    /// Every field that the script has read.
    read: HashSet<FieldIndex>,
    /// The work that does not grow with the text alone: on what functions read, and in searches for cycles.
    steps: usize,
    samples: SampleWatch<'a>,
}

impl ScriptChecker<'_, '_> {
    fn statements(&mut self, statements: &[Statement<'_>]) {
        for Statement { head, body } in statements {
            if let Err(limit) = self.definitions.engine.limits().check(Limit::TotalSteps, self.steps) {
                return self.faults.push(limit.at(self.source.place(self.tree[*body].span)));
            }
            match head {
                Head::Show => drop(self.evaluated(*body)),
                Head::Assign(target) => self.assign(target, *body),
                Head::Derive(target) => self.derive(target, *body),
                Head::Function(name, parameters) => self.function(name, parameters, *body),
            }
        }
    }

    fn field(&self, name: &str) -> Option<&Slot> {
        scope(self.definitions, &self.drafts).field(name)
    }

    fn note_reads(&mut self, checked: &Checked) {
        self.read.extend(&checked.reads);
        self.steps += checked.gathered * STEPS_PER_FIELD;
    }

    fn expression(&mut self, root: NodeId) -> Option<Checked> {
        let (scope, body) = (scope(self.definitions, &self.drafts), Body::Part(self.source, self.tree, root));
        check_expression(&scope, body, &[], &mut self.faults).inspect(|checked| self.note_reads(checked))
    }

    /// Checks an expression whose value the statement takes at once.
    fn evaluated(&mut self, root: NodeId) -> Typing {
        let Some(checked) = self.expression(root) else { return Typing::ANY };
        let (definitions, formulas) = (self.definitions, &self.formulas);
        let warning = self.samples.warning(&checked, |field| reads_of(definitions, formulas, field));
        self.faults.warn(|| warning);
        checked.typing()
    }

    fn refuse(&mut self, target: &Binding<'_>, fault: Diagnostic) {
        self.faults.push(fault.about(name::cited(&target.name)).at(self.source.place(target.span)));
    }

    /// The draft of `target`, made from the field of that name or from nothing.
    fn draft(&mut self, target: &Binding<'_>, role: Role) -> &mut Slot {
        let name: Arc<str> = (*target.name).into();
        let draft = self.drafts.fields.entry(Arc::clone(&name)).or_insert_with(|| {
            self.definitions.schema.find(&name).cloned().unwrap_or_else(|| {
                self.count += 1;
                let declaration =
                    Declaration { name, place: Some(self.source.place(target.span)), ..Default::default() };
                Slot::new(
                    FieldIndex::new(self.count - 1),
                    Arc::new(declaration),
                    role,
                    self.definitions.engine.custom_types(),
                )
            })
        });
        draft.role = role;
        draft
    }

    fn assign(&mut self, target: &Binding<'_>, body: NodeId) {
        let typing = self.evaluated(body);
        match self.field(&target.name).map(|field| (field.role, field.index)) {
            Some((Role::Input, field)) => self.samples.will_be_set(field),
            Some((Role::Derived, _)) => self.refuse(target, derived_is_not_set()),
            Some((Role::Variable, _)) | None => {
                self.draft(target, Role::Variable).typing = Typing::of_variable(typing)
            }
        }
    }

    fn derive(&mut self, target: &Binding<'_>, body: NodeId) {
        let is_input = self.field(&target.name).is_some_and(|field| field.role == Role::Input);
        // The field is pending before its formula is checked, so that one which reads itself is reported as a cycle.
        let field = self.draft(target, if is_input { Role::Input } else { Role::Derived }).clone();
        let (scope, index) = (scope(self.definitions, &self.drafts), field.index);
        let formula = match is_input {
            true => self.expression(body).map(|checked| (checked, field.typing)),
            false => check_formula(
                &scope,
                &field,
                Some(Body::Part(self.source, self.tree, body)),
                &mut self.faults,
            )
            .map(|formula| (formula.checked, formula.typing))
            .inspect(|(checked, _)| self.note_reads(checked)),
        };
        let Some((checked, typing)) = formula else { return };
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
            self.draft(target, Role::Derived).typing = typing;
        }
    }

    fn reads_of(&self, field: FieldIndex) -> &[FieldIndex] {
        reads_of(self.definitions, &self.formulas, field)
    }

    /// It looks only at the fields behind this one, however many others there are.
    fn reads_itself(&mut self, field: FieldIndex) -> bool {
        let (mut behind, mut waiting) = (HashSet::new(), self.reads_of(field).to_vec());
        while let Some(read) = waiting.pop() {
            self.steps += STEPS_PER_FIELD;
            if behind.insert(read) {
                waiting.extend(self.reads_of(read));
            }
        }
        behind.contains(&field)
    }

    /// The cycle that a field is part of, in words.
    fn cycle_through(&self, field: FieldIndex) -> String {
        let slot = |index: FieldIndex| {
            self.drafts
                .fields
                .values()
                .find(|draft| draft.index == index)
                .unwrap_or_else(|| &self.definitions.schema.fields[index])
        };
        let mut found = None;
        let on_cycle = |members: &[FieldIndex]| _ = found.get_or_insert_with(|| cycle(members, slot));
        sorted(self.count, [field], |field| self.reads_of(field), on_cycle);
        found.map(|cycle| cycle.message().to_owned()).unwrap_or_default()
    }

    fn function(&mut self, name: &Binding<'_>, parameters: &[Binding<'_>], body: NodeId) {
        /// Each use of a name looks through the parameters.
        const MOST_PARAMETERS: usize = 255;
        if parameters.len() > MOST_PARAMETERS {
            let message = format!("it has more than the limit of {MOST_PARAMETERS} parameters");
            return self.refuse(name, Diagnostic::new(ErrorKind::Limit, message));
        }
        let names: Vec<Cow<'_, str>> =
            parameters.iter().map(|parameter| Cow::Borrowed(&*parameter.name)).collect();
        for (index, parameter) in parameters.iter().enumerate() {
            if names[..index].contains(&names[index]) {
                self.refuse(parameter, Diagnostic::new(ErrorKind::Syntax, "two parameters have this name"));
            }
        }
        let (scope, body) = (scope(self.definitions, &self.drafts), Body::Part(self.source, self.tree, body));
        if let Some((signature, body)) = check_function(&scope, &name.name, &names, body, &mut self.faults) {
            self.note_reads(&body);
            self.drafts.routines.push(signature);
        }
    }

    /// A new variable that is never read, and is close to a field's name, was probably meant to set that field.
    fn warn_of_unread_variables(&mut self) {
        let fields = &self.definitions.schema.fields;
        let is_suspect = |draft: &&Slot| {
            draft.role == Role::Variable && draft.index >= fields.len() && !self.read.contains(&draft.index)
        };
        for variable in self.drafts.fields.values().filter(is_suspect).take(MOST_SUSPECTS) {
            let is_settable = |field: &Slot| field.role != Role::Variable;
            let Some(meant) = self.definitions.schema.nearest(variable.name(), is_settable) else { continue };
            let warning = Diagnostic::warning(
                ErrorKind::Name,
                format!("{} is a new variable that is never read", name::cited(variable.name())),
            );
            self.faults.push(
                warning
                    .with_help(format!("did you mean the field {}?", name::cited(meant)))
                    .at(variable.declaration.place.clone()),
            );
        }
    }
}
