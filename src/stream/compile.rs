//! Compiles the texts of the columns and the filter to a [`RecordProgram`].

use std::collections::HashMap;
use std::sync::Arc;

use index_vec::IndexVec;

use super::needs::{HiddenInputs, RewrittenColumn, cells_function, reads_text_as_time};
use super::program::{OutputColumn, RecordInput, RecordProgram, WhenAbsent, filter_not_bool};
use crate::batch::{Calculation, DerivedFields, Output, OutputIndex};
use crate::check::{ParsedExpr, check, constant_named, with_quoting_help};
use crate::eval::Program;
use crate::kernel::FieldIndex;
use crate::registry::Registry;
use crate::report::{Diagnostic, Error, ErrorKind, Faults, Place, Source};
use crate::schema::{Declaration, FieldRole, SchemaField, StaticType};
use crate::syntax::{ExprTree, NodeId, Parser, Statement, StatementKind, SyntaxKind};
use crate::value::{MemoryBudget, TypeSet, TypeTag, name};

/// The texts that a [`RecordProgram`] is compiled from, and the fields that they may use.
#[derive(Clone, Debug)]
pub struct MapSources {
    pub fields: Registry,
    pub columns: Vec<String>,
    pub filter: Option<String>,
}

impl MapSources {
    /// Returns how many threads fit in the limit on memory, or a fault if not even one does.
    ///
    /// The program has a copy of the fields, and each thread has a copy of their values.
    pub fn most_threads(&self) -> Result<usize, Diagnostic> {
        /// The bytes that the program takes for each field. A thread takes less than half as many.
        const BYTES_PER_FIELD: usize = 400;
        let memory = MemoryBudget::new(self.fields.engine().limits());
        let copy = BYTES_PER_FIELD * self.fields.fields().len().max(1);
        let fits = memory.take(self.fields.footprint()).and_then(|()| memory.check(copy));
        fits.map(|()| 2 * (memory.left() / copy) - 1)
            .map_err(|limit| limit.about("a stream over these fields"))
    }

    pub fn compile(&self) -> Result<RecordProgram, Error> {
        let mut fields = self.fields.clone();
        if fields.engine().library().get("cells").is_none() {
            fields.definitions_mut().engine.insert_function(cells_function());
        }
        let mut compiler = ColumnCompiler {
            hidden: HiddenInputs::new(&mut fields),
            fields,
            outputs: IndexVec::new(),
            columns: IndexVec::new(),
            names: HashMap::new(),
            columns_of_fields: HashMap::new(),
            undeclared: HashMap::new(),
            faults: Faults::default(),
        };
        for (index, text) in self.columns.iter().enumerate() {
            compiler.column(&Source::new(Some(&format!("<column {}>", index + 1)), text))?;
        }
        let filter = self.filter.as_ref().map(|text| compiler.filter(&Source::new(Some("<where>"), text)));
        compiler.finish(filter.transpose()?)
    }
}

/// Compiles the columns one after the other, so that each can use those before it.
struct ColumnCompiler {
    /// The caller's fields, then one for each name that they lack, and one for each column that has a new name.
    fields: Registry,
    hidden: HiddenInputs,
    outputs: IndexVec<OutputIndex, Output>,
    columns: IndexVec<OutputIndex, OutputColumn>,
    /// Where each column is named.
    names: HashMap<Arc<str>, Place>,
    /// For each field that was added to hold a column's result, that column.
    columns_of_fields: HashMap<FieldIndex, OutputIndex>,
    /// Where each field that no config has is first used.
    undeclared: HashMap<FieldIndex, Place>,
    faults: Faults,
}

impl ColumnCompiler {
    /// Compiles one column. Most faults are collected in `self.faults`, and `Err` is one that ends the compilation.
    fn column(&mut self, source: &Arc<Source>) -> Result<(), Error> {
        let (limits, known_faults) = (*self.fields.engine().limits(), self.faults.count());
        let (tree, statements) = Parser::new(source, &limits, &mut self.faults)?.script()?;
        let (name, span, body, is_new) = match &statements[..] {
            [Statement { head: StatementKind::Assign(to) | StatementKind::Derive(to), body }] => {
                (&*to.name, to.span, *body, true)
            }
            &[Statement { head: StatementKind::Show, body }] => match &tree[body].kind {
                SyntaxKind::Name(name) => (&**name, tree[body].span, body, false),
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
        let (name, (program, rewritten)) = (Arc::<str>::from(name), self.program(source, &tree, body, true)?);
        if let Some(first) = self.names.insert(Arc::clone(&name), source.place(span)) {
            let fault = Diagnostic::new(
                ErrorKind::Name,
                format!("two columns are called {}", name::for_message(&name)),
            );
            self.faults.push(fault.at(source.place(span)).with_related(first, "first here"));
        }
        // From here on, a new name means the column.
        let word = program.compiled.as_ref().map(|compiled| compiled.tag);
        let field =
            is_new.then(|| self.declare(&name, program.checked.static_type().or_null(), word)).transpose()?;
        self.columns_of_fields.extend(field.map(|field| (field, self.columns.next_idx())));
        field.into_iter().for_each(|field| self.hidden.note_result(field, &rewritten));
        let reads = program.checked.reads.iter().filter_map(|field| self.columns_of_fields.get(field));
        self.columns.push(OutputColumn {
            name,
            reads: reads.copied().collect(),
            is_selected: rewritten.is_selected(),
        });
        self.outputs.push(Output { program, field });
        Ok(())
    }

    fn filter(&mut self, source: &Arc<Source>) -> Result<Arc<Program>, Error> {
        let limits = *self.fields.engine().limits();
        let (tree, root) = Parser::new(source, &limits, &mut self.faults)?.expression()?;
        let (program, _) = self.program(source, &tree, root, false)?;
        let types = program.checked.static_type().types;
        if types.is_surely(TypeSet::VALUE - TypeSet::BOOL) {
            let found = self.fields.engine().custom_types().describe(types);
            self.faults.push(filter_not_bool(&program, ErrorKind::Type, &found));
        }
        Ok(program)
    }

    /// Declares the names that are new, and compiles the expression. `is_column` says that its result is written.
    fn program(
        &mut self,
        source: &Arc<Source>,
        tree: &ExprTree<SyntaxKind<'_>>,
        root: NodeId,
        is_column: bool,
    ) -> Result<(Arc<Program>, RewrittenColumn), Error> {
        for id in tree.ids() {
            if let SyntaxKind::Name(name) = &tree[id].kind
                && self.fields.definitions.schema.find(name).is_none()
            {
                let field = self.declare(name, StaticType::ANY, None)?;
                self.undeclared.insert(field, source.place(tree[id].focus));
            }
        }
        let parsed = ParsedExpr { source, tree, root, parameters: &[] };
        let checked = check(&self.fields.definitions.scope(), parsed, &mut self.faults);
        if self.faults.count() > 0 {
            return Ok((Arc::new(Program::general(checked)), RewrittenColumn::default()));
        }
        let (checked, rewritten) = self.hidden.rewrite_column(&mut self.fields, &checked, is_column);
        Ok((Arc::new(self.fields.definitions.compile(checked)), rewritten))
    }

    /// Adds a field for a column's result or for an undeclared name. The checker sees it as `static_type`.
    /// Independently of that, its values of the type `word` are stored as words, for the fast path.
    fn declare(
        &mut self,
        name: &str,
        static_type: StaticType,
        word: Option<TypeTag>,
    ) -> Result<FieldIndex, Error> {
        let index = self
            .fields
            .append(Declaration { name: name.into(), ..Declaration::default() }, FieldRole::Input)?;
        let field = &mut self.fields.definitions_mut().schema.fields[index];
        field.set_static_type(StaticType { expected: word, ..static_type });
        field.static_type = static_type;
        Ok(index)
    }

    fn finish(self, filter: Option<Arc<Program>>) -> Result<RecordProgram, Error> {
        let ColumnCompiler { fields, hidden, outputs, columns, undeclared, faults, .. } = self;
        let (definitions, values) = (fields.definitions, fields.values);
        let warnings = faults.finish().map_err(|error| with_quoting_help(error, &definitions.scope()))?;
        let mut programs = filter.iter().chain(outputs.iter().map(|output| &output.program));
        let unscaled = programs.find_map(|program| program.checked.reads_unscaled);
        let unscaled = unscaled.map(|field| Arc::clone(&definitions.schema.fields[field].declaration.name));

        let is_input = |field: &SchemaField| field.role == FieldRole::Input && !field.is_fixed();
        let calculation = Calculation::new(definitions, outputs, filter, is_input, DerivedFields::All);
        let when_absent =
            |field: &SchemaField, origin| match (undeclared.get(&origin), constant_named(field.name())) {
                (None, _) if field.declaration.constant => WhenAbsent::Constant(
                    field.raw(&values.slots),
                    field.written_digits(&values.slots).cloned(),
                ),
                (None, _) => WhenAbsent::NoReading,
                (Some(_), Some(value)) => WhenAbsent::BuiltIn(value),
                (Some(place), None) => WhenAbsent::Undeclared(place.clone()),
            };
        let input = |(index, readers)| {
            let field = calculation.input_field(index);
            let (origin, need) = hidden.origins.get(&field.index).cloned().unzip();
            let origin = origin.flatten().unwrap_or(field.index);
            RecordInput { origin, need, when_absent: when_absent(field, origin), readers }
        };
        let inputs = calculation.readers_of_inputs().into_iter_enumerated().map(input).collect();
        let bodies = calculation.definitions.bodies.iter();
        let reads_text_as_time =
            calculation.programs().chain(bodies).any(|program| reads_text_as_time(&program.checked));
        Ok(RecordProgram { calculation, values, inputs, columns, reads_text_as_time, warnings, unscaled })
    }
}
