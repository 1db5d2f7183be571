//! From the texts of columns to a [`Sheet`].

use std::collections::HashMap;
use std::sync::Arc;

use super::{Column, Input, Origin, Sheet, Sources, Step, no_verdict};
use crate::check::{Parsed, check, constant_named, with_quoting_help};
use crate::eval::Program;
use crate::registry::{Registry, graph};
use crate::report::{Diagnostic, Error, ErrorKind, Faults, Place, Source};
use crate::schema::{Declaration, Role, Typing};
use crate::syntax::{Head, Kind, NodeId, Parser, Statement, Tree};
use crate::value::{Room, Tag, TypeSet, Value, name};

/// The type that most records give a name which no config has.
pub(crate) type Usual = HashMap<Arc<str>, Tag>;

impl Sources {
    /// How many sheets fit in memory beside the fields. Each has a copy of the schema, and of all values.
    pub fn room_for_sheets(&self) -> Result<usize, Diagnostic> {
        const FIELD: usize = 400;
        let room = Room::new(self.fields.engine().limits());
        let sheet = FIELD * self.fields.model.schema.fields.len().max(1);
        let fits = room.take(self.fields.footprint()).and_then(|()| room.check(sheet));
        fits.map(|()| room.left() / sheet).map_err(|limit| limit.about("a stream over these fields"))
    }

    /// Checks and compiles the texts. `usual` only chooses what the compiled path expects: the names stay `any`
    /// to the checker, so results are the same, and a value of another type goes to the general evaluator.
    pub fn compile(&self, usual: &Usual) -> Result<Sheet, Error> {
        let mut draft = Draft {
            fields: self.fields.clone(),
            usual,
            columns: Vec::new(),
            names: HashMap::new(),
            columns_of_fields: HashMap::new(),
            undeclared: HashMap::new(),
            faults: Faults::default(),
        };
        for (index, text) in self.columns.iter().enumerate() {
            draft.column(&Source::new(Some(&format!("<column {}>", index + 1)), text))?;
        }
        let filter = self.filter.as_ref().map(|text| draft.filter(&Source::new(Some("<where>"), text)));
        draft.finish(filter.transpose()?)
    }
}

struct Draft<'a> {
    fields: Registry,
    usual: &'a Usual,
    columns: Vec<Column>,
    /// Where each column is named.
    names: HashMap<Arc<str>, Place>,
    columns_of_fields: HashMap<usize, usize>,
    /// Where each field that no config has is first used.
    undeclared: HashMap<usize, Place>,
    faults: Faults,
}

impl Draft<'_> {
    fn column(&mut self, source: &Arc<Source>) -> Result<(), Diagnostic> {
        let (limits, known_faults) = (*self.fields.engine().limits(), self.faults.count());
        let (tree, statements) = Parser::new(source, &limits, &mut self.faults)?.script()?;
        let (name, span, body, is_new) = match &statements[..] {
            [Statement { head: Head::Assign(to) | Head::Derive(to), body }] => {
                (&*to.name, to.span, *body, true)
            }
            &[Statement { head: Head::Show, body }] => match &tree[body].kind {
                Kind::Name(name) => (&**name, tree[body].span, body, false),
                _ => (source.text().trim(), tree[body].span, body, true),
            },
            _ if self.faults.count() > known_faults => return Ok(()),
            _ => {
                let fault =
                    Diagnostic::new(ErrorKind::Syntax, "a column is one expression, or `NAME = EXPR`");
                self.faults.push(fault.at(source.place(0..source.text().len())));
                return Ok(());
            }
        };
        let (name, program) = (Arc::<str>::from(name), self.program(source, &tree, body)?);
        if let Some(first) = self.names.insert(Arc::clone(&name), source.place(span)) {
            let fault =
                Diagnostic::new(ErrorKind::Name, format!("two columns are called {}", name::cited(&name)));
            self.faults.push(fault.at(source.place(span)).with_related(first, "first here"));
        }
        if is_new {
            // From here on, the name means the column.
            let typing = program.checked.typing().or_null();
            let word = program.compiled.as_ref().map(|compiled| compiled.tag);
            let field = self.declare(&name, typing, word)?;
            self.columns_of_fields.insert(field, self.columns.len());
        }
        let reads = program.checked.reads.iter().filter_map(|field| self.columns_of_fields.get(field));
        self.columns.push(Column { name, reads: reads.copied().collect(), program, field: None });
        Ok(())
    }

    fn filter(&mut self, source: &Arc<Source>) -> Result<Arc<Program>, Diagnostic> {
        let limits = *self.fields.engine().limits();
        let (tree, root) = Parser::new(source, &limits, &mut self.faults)?.expression()?;
        let program = self.program(source, &tree, root)?;
        let types = program.checked.typing().types;
        if types.is_surely(TypeSet::VALUE - TypeSet::BOOL) {
            let found = self.fields.engine().custom_types().describe(types);
            self.faults.push(no_verdict(&program, Tag::FOREIGN, &found));
        }
        Ok(program)
    }

    /// Declares the names that are new, and compiles the expression.
    fn program(
        &mut self,
        source: &Arc<Source>,
        tree: &Tree<Kind<'_>>,
        root: NodeId,
    ) -> Result<Arc<Program>, Diagnostic> {
        for id in tree.ids() {
            if let Kind::Name(name) = &tree[id].kind
                && self.fields.model.schema.find(name).is_none()
            {
                let field = self.declare(name, Typing::ANY, self.usual.get(&**name).copied())?;
                self.undeclared.insert(field, source.place(tree[id].focus));
            }
        }
        let model = &self.fields.model;
        let checked = check(&model.scope(), Parsed { source, tree, root, parameters: &[] }, &mut self.faults);
        Ok(Arc::new(if self.faults.count() == 0 {
            model.compile(checked)
        } else {
            Program::general(checked)
        }))
    }

    /// Adds a field that keeps values of the type `word` as words, whatever the checker is told by `typing`.
    fn declare(&mut self, name: &str, typing: Typing, word: Option<Tag>) -> Result<usize, Diagnostic> {
        let declaration = Declaration { name: name.into(), ..Declaration::default() };
        let field = self.fields.append(declaration, Role::Input, None)?;
        let slot = &mut self.fields.change().schema.fields[field];
        slot.settle(Typing { usual: word, ..typing });
        slot.typing = typing;
        Ok(field)
    }

    fn finish(mut self, filter: Option<Arc<Program>>) -> Result<Sheet, Error> {
        let model = &self.fields.model;
        let faults = std::mem::take(&mut self.faults);
        let warnings = faults.finish().map_err(|error| with_quoting_help(error, &model.scope()))?;
        let programs = || filter.iter().chain(self.columns.iter().map(|column| &column.program));
        let unscaled = programs().find_map(|program| program.checked.reads_unscaled);
        let unscaled = unscaled.map(|field| Arc::clone(&model.schema.fields[field].declaration.name));

        let [early, all] = [usize::from(filter.is_some()), usize::MAX]
            .map(|count| self.needs(programs().take(count).flat_map(|program| &program.checked.reads)));
        let inputs = all.iter().filter_map(|&field| self.input(field)).collect();
        for (&field, &column) in all.iter().filter_map(|field| self.columns_of_fields.get_key_value(field)) {
            self.columns[column].field = Some(field);
        }
        let steps = self.steps(&early, &all[early.len()..]);
        let Draft { fields, columns, .. } = self;
        let results = vec![Value::Null; columns.len()];
        Ok(Sheet { fields, inputs, columns, filter, steps, results, warnings, unscaled })
    }

    /// The fields that `starts` lead to, each after those that it reads.
    fn needs<'s>(&self, starts: impl Iterator<Item = &'s usize>) -> Vec<usize> {
        let model = &self.fields.model;
        let reads_of = |field| match self.columns_of_fields.get(&field) {
            Some(&column) => &self.columns[column].program.checked.reads,
            None => model.reads_of(field),
        };
        graph::sorted(model.schema.fields.len(), starts.copied(), reads_of, |_| {})
    }

    fn input(&self, index: usize) -> Option<Input> {
        let field = &self.fields.model.schema.fields[index];
        let is_fixed = field.declaration.stored.extras().is_some_and(|it| it.is_set || it.is_unsound);
        let is_read = field.role == Role::Input && !is_fixed && !self.columns_of_fields.contains_key(&index);
        let origin = match (self.undeclared.get(&index), constant_named(field.name())) {
            (None, _) if field.declaration.constant => {
                Origin::Constant(field.raw(&self.fields.slots), field.written(&self.fields.slots).cloned())
            }
            (None, _) => Origin::Field,
            (Some(_), Some(value)) => Origin::BuiltIn(value),
            (Some(place), None) => Origin::Undeclared(place.clone()),
        };
        is_read.then_some(Input { index, origin })
    }

    /// The steps for the fields that the filter needs, and those for all other fields and columns.
    fn steps(&self, early: &[usize], late: &[usize]) -> [Vec<Step>; 2] {
        let step = |&field: &usize| match self.columns_of_fields.get(&field) {
            Some(&column) => Some(Step::Column(column)),
            None => self.fields.model.formulas[field].as_ref().map(|_| Step::Derived(field)),
        };
        let unread = (0..self.columns.len()).filter(|&column| self.columns[column].field.is_none());
        [
            early.iter().filter_map(step).collect(),
            late.iter().filter_map(step).chain(unread.map(Step::Column)).collect(),
        ]
    }
}
