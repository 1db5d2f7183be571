//! Decides what the calls and names of a formula mean, where that depends on their position.
//!
//! In a column of `group`, the outermost `sum` is an aggregate, and one inside it is the ordinary function. Outside the
//! aggregates, a name means a key or an earlier column. Inside them it is the record's.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use crate::check::{Bound, Scope};
use crate::functions::{Function, SeriesKind, series_functions};
use crate::kernel::FieldIndex;
use crate::report::{Diagnostic, ErrorKind, Faults, Source};
use crate::syntax::{ExprTree, NodeId, SyntaxKind};

/// What a formula is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Usage {
    Time,
    SeriesKey,
    GroupKey,
    /// A column of `map`.
    Column,
    GroupColumn,
    Filter,
}

/// What stands around a node.
#[derive(Clone, Copy, Default)]
struct Surroundings {
    in_aggregate: bool,
    in_lambda: bool,
}

/// Gives a meaning to each call of a look-back function or an aggregate, and to each name among `group_names` that
/// stands outside the aggregates.
pub fn bind(
    (source, tree): (&Arc<Source>, &ExprTree<SyntaxKind<'_>>),
    usage: Usage,
    group_names: &HashMap<Arc<str>, FieldIndex>,
    scope: &Scope<'_>,
    faults: &mut Faults,
) -> BTreeMap<NodeId, Bound> {
    let mut bound = BTreeMap::new();
    if !matches!(usage, Usage::Column | Usage::GroupColumn | Usage::Filter) {
        return bound;
    }
    let mut surroundings = vec![Surroundings::default(); tree.len()];
    for id in tree.ids().rev() {
        let mut around = surroundings[id.index()];
        match &tree[id].kind {
            SyntaxKind::Name(name) if !around.in_aggregate => {
                bound.extend(group_names.get(&**name).map(|&field| (id, Bound::Field(field))))
            }
            SyntaxKind::Lambda(_) => around.in_lambda = true,
            SyntaxKind::Call(name) if scope.script_function(name).is_none() => {
                let ordinary = scope.library.get(name);
                let is_of_one_value =
                    matches!(tree.children(id), &[only] if !matches!(tree[only].kind, SyntaxKind::List));
                let may_be_aggregate = usage == Usage::GroupColumn
                    && !around.in_aggregate
                    && ordinary.is_none_or(|it| !it.is_from_host && is_of_one_value && !around.in_lambda);
                let aggregate = series_function(name, true).filter(|_| may_be_aggregate);
                if let Some(function) =
                    aggregate.or(series_function(name, false).filter(|_| ordinary.is_none()))
                {
                    if around.in_lambda {
                        faults.push(inside_lambda(function).at(source.place(tree[id].focus)));
                    }
                    around.in_aggregate |= aggregate.is_some();
                    bound.insert(id, Bound::Function(Arc::clone(function)));
                }
            }
            _ => {}
        }
        tree.children(id).iter().for_each(|child| surroundings[child.index()] = around);
    }
    bound
}

fn series_function(name: &str, is_aggregate: bool) -> Option<&'static Arc<Function>> {
    series_functions().iter().find(|function| {
        function.name() == name
            && matches!(function.series_kind(), Some(SeriesKind::Aggregate(_))) == is_aggregate
    })
}

fn inside_lambda(function: &Function) -> Diagnostic {
    Diagnostic::new(ErrorKind::Syntax, format!("`{}` cannot stand after a `=>`", function.name()))
        .with_help("give its result a column of its own, and use that column's name here")
}
