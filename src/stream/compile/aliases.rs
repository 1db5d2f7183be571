//! Gives each alias the meaning of the column that it leads to.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use super::declare::declare_hidden;
use crate::kernel::FieldIndex;
use crate::registry::Registry;
use crate::schema::{FieldRole, StaticType, View};
use crate::stream::aliases::{AliasTarget, Aliases};
use crate::stream::needs::{HiddenInputs, Need};
use crate::syntax::{ExprTree, NodeId, SyntaxKind};

/// For each call of `cells` that is read as a list of names, those names.
pub type RangeNames = BTreeMap<[String; 2], Vec<String>>;

/// Adds `aliases` to the names of `fields`. The columns of a range get names that no formula can spell.
pub fn declare_aliases(aliases: &Aliases, fields: &mut Registry, hidden: &mut HiddenInputs) -> RangeNames {
    for (name, target) in &aliases.names {
        let field = field_of(target, fields);
        Arc::make_mut(&mut fields.definitions).schema.add_name(name, field);
    }
    let mut declare_item = |target: &AliasTarget| {
        let mut field = field_of(target, fields);
        if hidden.cell_of(fields, field).is_some() {
            let unit = fields.definitions.schema.fields[field].unit.clone();
            field = hidden.input(fields, (Some(field), Need::Number));
            Arc::make_mut(&mut fields.definitions).schema.fields[field].unit = unit;
        }
        let name = format!("\0{}", field.index());
        Arc::make_mut(&mut fields.definitions).schema.add_name(&name, field);
        name
    };
    aliases
        .ranges
        .iter()
        .map(|(ends, targets)| (ends.clone(), targets.iter().map(&mut declare_item).collect()))
        .collect()
}

fn field_of(target: &AliasTarget, fields: &mut Registry) -> FieldIndex {
    match target {
        AliasTarget::Field(field) => *field,
        AliasTarget::Heading(heading) => {
            let field = declare_hidden(fields, heading, StaticType::ANY, None);
            let definitions = Arc::make_mut(&mut fields.definitions);
            definitions.schema.fields[field].unit =
                definitions.units.of_field(heading, None, false).ok().flatten();
            field
        }
    }
}

/// The first and the last column of a call of `cells`, if the node is one and they are the same for all records.
pub fn range_at(tree: &ExprTree<SyntaxKind<'_>>, id: NodeId, fields: &Registry) -> Option<[String; 2]> {
    let (SyntaxKind::Call(function), &[first, last]) = (&tree[id].kind, tree.children(id)) else {
        return None;
    };
    let scope = fields.definitions.scope();
    let is_built_in = || {
        scope.script_function(function).is_none()
            && scope.library.get(function).is_some_and(|it| !it.is_from_host)
    };
    let text = |node: NodeId| {
        let value = match &tree[node].kind {
            SyntaxKind::Literal(value) => value.clone(),
            SyntaxKind::Name(name) => {
                let field = scope
                    .field(name)
                    .filter(|field| field.role == FieldRole::Variable || field.is_fixed())?;
                fields.definitions.schema.read(&fields.values.slots, field.index, View::Reading)
            }
            _ => return None,
        };
        value.as_str().map(str::to_owned)
    };
    (function == "cells" && is_built_in()).then(|| Some([text(first)?, text(last)?]))?
}

/// The expression at `root`, with a list of names in place of each call of `cells` that has them.
pub fn with_ranges_listed<'t, 's>(
    (tree, root): (&'t ExprTree<SyntaxKind<'s>>, NodeId),
    ranges: &RangeNames,
    fields: &Registry,
) -> (Cow<'t, ExprTree<SyntaxKind<'s>>>, NodeId) {
    if ranges.is_empty() {
        return (Cow::Borrowed(tree), root);
    }
    let mut listed = ExprTree::with_capacity(tree.len());
    let root = tree.copy_into(root, &mut listed, |id, listed| {
        let (names, span) = (ranges.get(&range_at(tree, id, fields)?)?, tree[id].span);
        let items: Vec<NodeId> = names
            .iter()
            .map(|name| listed.add(SyntaxKind::Name(name.clone().into()), &[], span, span))
            .collect();
        Some(listed.add(SyntaxKind::List, &items, span, span))
    });
    (Cow::Owned(listed), root)
}
