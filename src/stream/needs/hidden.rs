//! Makes a hidden input for each column and need, and points expressions at those.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use super::Need;
use super::dates::{Revision, order_by_text};
use super::infer::Inference;
use super::kind::{OperandKind, kinds};
use crate::check::{CheckedExpr, Meaning, TypedNode, constant_named};
use crate::functions::Function;
use crate::kernel::{FieldIndex, OpError};
use crate::registry::Registry;
use crate::report::ErrorKind;
use crate::schema::{Declaration, FieldRole, SchemaField, View};
use crate::syntax::{ExprTree, NodeId};
use crate::value::{TypeSet, UnionMember, Value};

const CELLS: &str = "cells(first, last)";
/// The most nodes of a formula that is copied into later ones, so that a chain of columns cannot grow without end.
const MAX_COPIED_NODES: usize = 32;

/// Declares `cells`. A call whose arguments are fixed texts becomes a hidden input, so the body is only for the others.
pub fn cells_function() -> Function {
    Function::new(CELLS, &[TypeSet::STRING; 2], TypeSet::LIST).impure().running(|_| {
        Err(OpError::described(
            ErrorKind::Invalid,
            "`cells` takes the names of two columns, each in single quotes",
        ))
    })
}

/// The hidden inputs of one stream, and what is known of the columns and functions that have been rewritten so far.
#[derive(Default)]
pub struct HiddenInputs {
    /// For each hidden input, the field that it reads and its need. A range of cells has no such field.
    pub origins: HashMap<FieldIndex, (Option<FieldIndex>, Need)>,
    inputs: HashMap<(Option<FieldIndex>, Need), FieldIndex>,
    /// The kind of each field that holds the result of a column.
    results: HashMap<FieldIndex, OperandKind>,
    /// For each such field whose column is a cell alone, the field of that cell.
    aliases: HashMap<FieldIndex, FieldIndex>,
    /// For each such field whose column passes a cell on, the formula of that column. A later formula gets a copy of it,
    /// so that it can read the cell as it needs.
    passing: HashMap<FieldIndex, CheckedExpr>,
    /// The need of each parameter of each of a script's functions.
    parameters: Vec<Vec<Need>>,
}

/// An expression that reads hidden inputs, and what later expressions need to know of it.
struct Rewritten {
    checked: CheckedExpr,
    kind: OperandKind,
    /// The field of the cell that the expression consists of, if it is a cell alone.
    cell: Option<FieldIndex>,
    /// Whether its result may be a cell that is passed on unchanged.
    passes_cell: bool,
    /// The need of each of the expression's parameters.
    parameters: Vec<Need>,
}

impl HiddenInputs {
    /// Rewrites the functions and formulas that `fields` has, so that they too read cells as they need them.
    pub fn new(fields: &mut Registry) -> HiddenInputs {
        let mut hidden = HiddenInputs::default();
        for index in 0..fields.definitions.bodies.len() {
            let (body, arity) = (
                Arc::clone(&fields.definitions.bodies[index]),
                fields.definitions.script_functions.signatures[index].parameters.len(),
            );
            let Rewritten { checked, parameters, .. } =
                hidden.rewrite(fields, &body.checked, arity, Need::AsItLooks);
            hidden.parameters.push(parameters);
            let definitions = fields.definitions_mut();
            definitions.script_functions.signatures[index].reads = checked.reads.as_slice().into();
            definitions.bodies[index] = Arc::new(definitions.compile(checked));
        }
        for field in fields.definitions.formulas.indices() {
            let is_cell = |&read: &FieldIndex| is_cell(&fields.definitions.schema.fields[read]);
            let Some(mut formula) = fields.definitions.formulas[field]
                .clone()
                .filter(|it| it.program.checked.reads.iter().any(is_cell))
            else {
                continue;
            };
            let checked = hidden.rewrite(fields, &formula.program.checked, 0, Need::AsItLooks).checked;
            formula.program = Arc::new(fields.definitions.compile(checked));
            Arc::make_mut(&mut fields.definitions).formulas[field] = Some(formula);
        }
        hidden
    }

    /// Notes that later columns read the result of `column` through `field`.
    pub fn note_result(&mut self, field: FieldIndex, column: &RewrittenColumn) {
        self.results.insert(field, column.kind);
        self.aliases.extend(column.cell.map(|cell| (field, cell)));
        self.passing.extend(column.passing.clone().map(|formula| (field, formula)));
    }

    /// Notes that `field` holds the time of the record.
    pub fn note_time(&mut self, field: FieldIndex) {
        self.results.insert(field, OperandKind::Time);
    }

    /// Rewrites a column, a key or the filter, whose result has this `need`.
    pub fn rewrite_column(
        &mut self,
        fields: &mut Registry,
        checked: &CheckedExpr,
        need: Need,
    ) -> (CheckedExpr, RewrittenColumn) {
        let copied = checked.reads.iter().copied().filter(|field| self.passing.contains_key(field)).collect();
        let whole = self.with_copies(checked);
        let is_alone = matches!(whole.tree[whole.root].kind.meaning, Meaning::Field(..));
        let need = match need {
            _ if is_alone || need == Need::TIME => need,
            Need::Selected if self.may_copy(&whole) => Need::Passed { is_key: false },
            Need::Text(_) if self.may_copy(&whole) => Need::Passed { is_key: true },
            _ => Need::AsItLooks,
        };
        let Rewritten { checked, kind, cell, passes_cell, .. } = self.rewrite(fields, &whole, 0, need);
        // The cells of this column have been read by now, so a later use cannot ask anything of them.
        let kind = if matches!(kind, OperandKind::Cell | OperandKind::CellsWithPlus) {
            OperandKind::Unknown
        } else {
            kind
        };
        (checked, RewrittenColumn { kind, cell, passing: passes_cell.then_some(whole), copied })
    }

    /// `checked`, with the formula of each column that passes a cell on in place of its name.
    fn with_copies(&self, checked: &CheckedExpr) -> CheckedExpr {
        if !checked.reads.iter().any(|field| self.passing.contains_key(field)) {
            return checked.clone();
        }
        let mut tree = ExprTree::with_capacity(checked.tree.len());
        let root = checked.tree.copy_into(checked.root, &mut tree, |id, tree| {
            let Meaning::Field(field, _) = checked.tree[id].kind.meaning else { return None };
            let (formula, first) = (self.passing.get(&field)?, tree.len());
            let root = formula.tree.copy_into(formula.root, tree, |_, _| None);
            tree.move_to(first, checked.tree[id].span);
            Some(root)
        });
        CheckedExpr { tree, root, ..checked.clone() }
    }

    /// Whether a copy of `checked` gives the same result in any later formula, and costs little.
    fn may_copy(&self, checked: &CheckedExpr) -> bool {
        let is_plain = |id: NodeId| match &checked.tree[id].kind.meaning {
            // A chain holds places in its own text, and in a group the time means the start of the period.
            Meaning::Lambda | Meaning::ScriptFunction(..) | Meaning::Chain(_) => false,
            Meaning::Field(field, _) => self.results.get(field) != Some(&OperandKind::Time),
            Meaning::Call(function) => !function.is_from_host,
            _ => true,
        };
        checked.tree.len() <= MAX_COPIED_NODES && checked.tree.ids().all(is_plain)
    }

    /// The field of the cell that `field` stands for, if it stands for one.
    pub fn cell_of(&self, fields: &Registry, field: FieldIndex) -> Option<FieldIndex> {
        match self.results.contains_key(&field) || self.origins.contains_key(&field) {
            true => self.aliases.get(&field).copied(),
            false => is_cell(&fields.definitions.schema.fields[field]).then_some(field),
        }
    }

    fn rewrite(
        &mut self,
        fields: &mut Registry,
        original: &CheckedExpr,
        arity: usize,
        need: Need,
    ) -> Rewritten {
        let mut checked = original.clone();
        let mut cells = Vec::new();
        for id in checked.tree.ids() {
            if let Meaning::Field(field, _) = &mut checked.tree.kind_mut(id).meaning
                && let Some(cell) = self.cell_of(fields, *field)
            {
                *field = cell;
                cells.push((id, cell));
            }
        }
        let kind_of = |field| {
            self.cell_of(fields, field).map(|_| OperandKind::Cell).or(self.results.get(&field).copied())
        };
        let kinds = kinds(&checked, arity, kind_of);
        let fixed_text = |id: NodeId| self.fixed_text(fields, &checked, id);
        let mut inference = Inference {
            checked: &checked,
            kinds: &kinds,
            fixed_text: &fixed_text,
            parameters: &self.parameters,
            time: fields.engine().time_settings(),
            needs: Vec::new(),
            revisions: Vec::new(),
        };
        let alone = cells.iter().find(|&&(id, _)| id == checked.root).map(|&(_, cell)| cell);
        inference.run(need);
        let Inference { mut needs, revisions, .. } = inference;
        let passes_cell = cells.iter().any(|(id, _)| matches!(needs[id.index()], Need::Passed { .. }));
        let ranges: Vec<_> =
            checked.tree.ids().filter_map(|id| Some((id, range_of(&checked, id, fixed_text)?))).collect();

        let parameters = (0..arity).map(|parameter| parameter_need(&checked, &needs, parameter)).collect();
        let reads =
            cells.into_iter().map(|(id, cell)| (id, (Some(cell), std::mem::take(&mut needs[id.index()]))));
        for (id, key) in reads.chain(ranges.into_iter().map(|(id, need)| (id, (None, need)))) {
            checked.tree.kind_mut(id).meaning = Meaning::Field(self.input(fields, key), View::Reading);
            checked.tree.drop_children(id);
        }
        revisions.into_iter().for_each(|(id, revision)| revise(checked.tree.kind_mut(id), revision, fields));
        checked.reads = reads_of(&checked, fields);
        Rewritten { kind: kinds[checked.root.index()], checked, cell: alone, passes_cell, parameters }
    }

    /// The text that a node has in every record, if it is a literal or a field that the records do not set.
    fn fixed_text(&self, fields: &Registry, checked: &CheckedExpr, id: NodeId) -> Option<Value> {
        let value = match &checked.tree[id].kind.meaning {
            Meaning::Constant(value) => value.clone(),
            &Meaning::Field(field, view) if !self.results.contains_key(&field) => {
                let schema = &fields.definitions.schema;
                let is_fixed =
                    schema.fields[field].role == FieldRole::Variable || schema.fields[field].is_fixed();
                is_fixed.then(|| schema.read(&fields.values.slots, field, view))?
            }
            _ => return None,
        };
        value.as_str().is_some().then_some(value)
    }

    /// The hidden input for a cell and a need. It is added to `fields` on first use.
    pub fn input(&mut self, fields: &mut Registry, key: (Option<FieldIndex>, Need)) -> FieldIndex {
        *self.inputs.entry(key).or_insert_with_key(|key| {
            let declaration = match key {
                (Some(cell), _) => Arc::clone(&fields.definitions.schema.fields[*cell].declaration),
                (None, _) => Arc::new(Declaration { name: "cells".into(), ..Default::default() }),
            };
            let (definitions, index) =
                (Arc::make_mut(&mut fields.definitions), fields.values.slots.values.next_idx());
            let field =
                SchemaField::new(index, declaration, FieldRole::Input, definitions.engine.custom_types());
            fields.values.push(&field, field.declaration.value.clone());
            definitions.push_nameless(field);
            self.origins.insert(index, key.clone());
            index
        })
    }
}

/// What later columns need to know of one that has been rewritten.
#[derive(Default)]
pub struct RewrittenColumn {
    kind: OperandKind,
    cell: Option<FieldIndex>,
    /// Its formula before it was rewritten, if it passes a cell on.
    passing: Option<CheckedExpr>,
    /// The results of the earlier columns whose formulas it has a copy of.
    pub copied: Vec<FieldIndex>,
}

/// What a column makes of the cells that it reads.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CellUse {
    /// The column is a cell alone.
    Selected,
    /// The column is a cell or some other value, as in `Site ?? 'none'`.
    Passed,
    Computed,
}

impl RewrittenColumn {
    pub fn cell_use(&self) -> CellUse {
        match (self.cell, &self.passing) {
            (Some(_), _) => CellUse::Selected,
            (_, Some(_)) => CellUse::Passed,
            _ => CellUse::Computed,
        }
    }
}

/// Whether the records give `field` its value, and nothing says how to read that.
fn is_cell(field: &SchemaField) -> bool {
    field.role == FieldRole::Input
        && !field.is_fixed()
        && field.declared.members() == [UnionMember::Any]
        && field.declaration.factors.all().is_empty()
        && field.declaration.missing.is_empty()
        && (field.declaration.place.is_some() || constant_named(field.name()).is_none())
}

/// The need of a call of `cells` with two fixed texts.
fn range_of(checked: &CheckedExpr, id: NodeId, fixed_text: impl Fn(NodeId) -> Option<Value>) -> Option<Need> {
    let (Meaning::Call(function), &[first, last]) =
        (&checked.tree[id].kind.meaning, checked.tree.children(id))
    else {
        return None;
    };
    let name = |node| Some(Arc::from(fixed_text(node)?.as_str()?));
    (function.usage() == CELLS).then(|| Some(Need::Range(Arc::new([name(first)?, name(last)?]))))?
}

/// What the uses of one parameter of a script's function need of its argument.
fn parameter_need(body: &CheckedExpr, needs: &[Need], parameter: usize) -> Need {
    let is_use =
        |id: &NodeId| matches!(body.tree[*id].kind.meaning, Meaning::Local(local) if local == parameter);
    let mut definite = body.tree.ids().filter(is_use).filter_map(|id| match &needs[id.index()] {
        Need::AsItLooks | Need::Optional | Need::Added(_) | Need::Ordered(_) => None,
        need => Some(need),
    });
    definite.next().filter(|&first| definite.all(|need| need == first)).cloned().unwrap_or(Need::Optional)
}

fn revise(node: &mut TypedNode, revision: Revision, fields: &Registry) {
    match revision {
        Revision::Time(time) => {
            *node =
                TypedNode { meaning: Meaning::Constant(time.into()), static_type: TypeSet::TIMESTAMP.into() }
        }
        Revision::Call(function) => node.meaning = Meaning::Call(function.into()),
        Revision::OrderByText(links) => {
            let declaration =
                |field: FieldIndex| Arc::clone(&fields.definitions.schema.fields[field].declaration);
            node.meaning = Meaning::Call(Arc::new(order_by_text(links, declaration)));
        }
    }
}

/// The fields that a rewritten expression reads, in rising order.
pub fn reads_of(checked: &CheckedExpr, fields: &Registry) -> Vec<FieldIndex> {
    let (definitions, mut reads, mut called) = (&fields.definitions, Vec::new(), BTreeSet::new());
    for id in checked.tree.ids() {
        match checked.tree[id].kind.meaning {
            Meaning::Field(field, view) => {
                reads.push(field);
                if let (View::Scaled, Some(Ok(scaling))) = (view, &definitions.schema.fields[field].scaling) {
                    reads.extend(scaling.fields());
                }
            }
            Meaning::ScriptFunction(_, Some(ref body)) => reads.extend_from_slice(&body.reads),
            Meaning::ScriptFunction(index, _) if called.insert(index) => {
                reads.extend_from_slice(&definitions.script_functions.signatures[index].reads)
            }
            _ => {}
        }
    }
    reads.sort_unstable();
    reads.dedup();
    reads
}
