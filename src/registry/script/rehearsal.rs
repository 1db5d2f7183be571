//! Checks a whole script before any of it runs, with drafts standing in for what it will define.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use crate::check::{Checked, Drafts, Parsed, Scope, Signature, check};
use crate::registry::assemble::typing_of;
use crate::registry::model::Model;
use crate::registry::samples::SampleWatch;
use crate::registry::set::derived_is_not_set;
use crate::registry::{Registry, graph};
use crate::report::{Diagnostic, ErrorKind, Faults, Source};
use crate::schema::{Declaration, Role, Slot, Typing};
use crate::syntax::{Binding, Head, Kind, NodeId, Statement, Tree};
use crate::value::{Limit, name};

/// Looking for a near name is costly, so only this many unread variables are looked into.
const MOST_SUSPECTS: usize = 20;
/// What it costs to note that a field is read, or to pass it in a search.
const STEPS_PER_FIELD: usize = 10;

pub(super) fn rehearse(
    registry: &Registry,
    source: &Arc<Source>,
    tree: &Tree<Kind<'_>>,
    statements: &[Statement<'_>],
    faults: &mut Faults,
) -> Drafts {
    let (model, count) = (&*registry.model, registry.model.schema.fields.len());
    let mut rehearsal = Rehearsal {
        model,
        source,
        tree,
        faults,
        drafts: Drafts::default(),
        count,
        formulas: HashMap::new(),
        read: HashSet::new(),
        steps: 0,
        samples: SampleWatch::of(registry),
    };
    for Statement { head, body } in statements {
        if let Err(limit) = model.engine.limits().check(Limit::TotalSteps, rehearsal.steps) {
            rehearsal.faults.push(limit.at(source.place(tree[*body].span)));
            break;
        }
        match head {
            Head::Show => drop(rehearsal.evaluate(*body)),
            Head::Assign(target) => rehearsal.assign(target, *body),
            Head::Derive(target) => rehearsal.derive(target, *body),
            Head::Function(name, parameters) => rehearsal.function(name, parameters, *body),
        }
    }
    rehearsal.warn_of_slips();
    rehearsal.drafts
}

/// What the formula of `field` reads, where the script's own `formulas` take the place of the model's.
fn reads_of<'a>(model: &'a Model, formulas: &'a HashMap<usize, Vec<usize>>, field: usize) -> &'a [usize] {
    match formulas.get(&field) {
        Some(reads) => reads,
        None if field < model.formulas.len() => model.reads_of(field),
        None => &[],
    }
}

struct Rehearsal<'a, 's> {
    model: &'a Model,
    source: &'a Arc<Source>,
    tree: &'a Tree<Kind<'s>>,
    faults: &'a mut Faults,
    drafts: Drafts,
    /// The number of fields that there will be.
    count: usize,
    /// What the script's own formulas read, by the index of their field.
    formulas: HashMap<usize, Vec<usize>>,
    /// Every field that the script has read.
    read: HashSet<usize>,
    /// The work that does not grow with the text alone: on what functions read, and in searches for cycles.
    steps: usize,
    samples: SampleWatch<'a>,
}

impl Rehearsal<'_, '_> {
    fn scope(&self) -> Scope<'_> {
        Scope { drafts: Some(&self.drafts), ..self.model.scope() }
    }

    fn check(&mut self, root: NodeId, parameters: &[Cow<'_, str>]) -> Checked {
        let scope = Scope { drafts: Some(&self.drafts), ..self.model.scope() };
        let checked =
            check(&scope, Parsed { source: self.source, tree: self.tree, root, parameters }, self.faults);
        self.read.extend(&checked.reads);
        self.steps += checked.gathered * STEPS_PER_FIELD;
        checked
    }

    /// Checks an expression whose value the statement takes at once.
    fn evaluate(&mut self, root: NodeId) -> Typing {
        let checked = self.check(root, &[]);
        let (model, formulas) = (self.model, &self.formulas);
        let warning = self.samples.warning(&checked, |field| reads_of(model, formulas, field));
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
            self.model.schema.find(&name).cloned().unwrap_or_else(|| {
                self.count += 1;
                let declaration =
                    Declaration { name, place: Some(self.source.place(target.span)), ..Default::default() };
                Slot::new(self.count - 1, Arc::new(declaration), role, self.model.engine.custom_types())
            })
        });
        draft.role = role;
        draft
    }

    fn assign(&mut self, target: &Binding<'_>, body: NodeId) {
        let typing = self.evaluate(body);
        match self.scope().field(&target.name).map(|field| (field.role, field.index)) {
            Some((Role::Input, field)) => self.samples.will_be_set(field),
            Some((Role::Derived, _)) => self.refuse(target, derived_is_not_set()),
            Some((Role::Variable, _)) | None => {
                self.draft(target, Role::Variable).typing = Typing::of_variable(typing)
            }
        }
    }

    fn derive(&mut self, target: &Binding<'_>, body: NodeId) {
        let role = self.scope().field(&target.name).map(|field| field.role);
        // It is drafted first, so that a formula that reads its own field is told as the cycle that it is.
        let index =
            self.draft(target, role.filter(|&role| role == Role::Input).unwrap_or(Role::Derived)).index;
        let checked = self.check(body, &[]);
        let has_dependants =
            index < self.model.formulas.len() && !self.model.graph.dependants(index).is_empty();
        let may_close_cycle = has_dependants || self.read.contains(&index);
        let earlier = self.formulas.insert(index, checked.reads.clone());
        self.steps += self.samples.formula_changes(index) * STEPS_PER_FIELD;
        if may_close_cycle && self.reads_itself(index) {
            let mut faults = std::mem::take(self.faults);
            faults.error(|| {
                Diagnostic::new(ErrorKind::Cycle, self.cycle_through(index))
                    .at(self.source.place(target.span))
            });
            *self.faults = faults;
            self.formulas.insert(index, earlier.unwrap_or_default());
        } else if role == Some(Role::Input) {
            let fault =
                Diagnostic::new(ErrorKind::Invalid, "a field with a value of its own cannot become derived");
            self.refuse(target, fault.with_help("set it with `=`, or choose a new name"));
        } else {
            let custom = self.model.engine.custom_types();
            let draft = self.draft(target, Role::Derived);
            match typing_of(draft, &checked, custom) {
                Ok(typing) => draft.typing = typing,
                Err(fault) => self.faults.push(fault),
            }
        }
    }

    fn reads_of(&self, field: usize) -> &[usize] {
        reads_of(self.model, &self.formulas, field)
    }

    /// It looks only at the fields behind this one, however many others there are.
    fn reads_itself(&mut self, field: usize) -> bool {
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
    fn cycle_through(&self, field: usize) -> String {
        let slot = |index: usize| {
            self.drafts
                .fields
                .values()
                .find(|draft| draft.index == index)
                .unwrap_or_else(|| &self.model.schema.fields[index])
        };
        let mut cycle = None;
        graph::sorted(
            self.count,
            [field],
            |field| self.reads_of(field),
            |members| {
                cycle.get_or_insert_with(|| graph::cycle(members, slot));
            },
        );
        cycle.map(|cycle| cycle.message().to_owned()).unwrap_or_default()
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
        let body = self.check(body, &names);
        self.drafts.routines.push(Signature::of((*name.name).into(), names.len(), &body));
    }

    /// A new variable that is never read, and is close to a field's name, was probably meant to set that field.
    fn warn_of_slips(&mut self) {
        let fields = &self.model.schema.fields;
        let is_suspect = |draft: &&Slot| {
            draft.role == Role::Variable && draft.index >= fields.len() && !self.read.contains(&draft.index)
        };
        for variable in self.drafts.fields.values().filter(is_suspect).take(MOST_SUSPECTS) {
            let is_settable = |field: &Slot| field.role != Role::Variable;
            let Some(meant) = self.model.schema.nearest(variable.name(), is_settable) else { continue };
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
