//! Refuses a column of `group` that reads a single record, and shows how to wrap it in an aggregate.

use std::collections::HashMap;
use std::sync::Arc;

use crate::check::{CheckedExpr, Meaning, constant_named};
use crate::definitions::{Definitions, dependency_order};
use crate::functions::SeriesKind;
use crate::kernel::FieldIndex;
use crate::report::{Diagnostic, ErrorKind, Faults, abridged, nearest};
use crate::schema::{FieldRole, SchemaField};
use crate::syntax::Walk;
use crate::value::TypeSet;
use crate::value::name::for_message;

/// Whether `field` takes its value from each record, and has none of its own to fall back on.
pub fn is_of_record(field: &SchemaField) -> bool {
    let is_built_in = field.declaration.place.is_none() && constant_named(field.name()).is_some();
    field.role == FieldRole::Input && !field.is_fixed() && !field.declaration.constant && !is_built_in
}

/// Whether any of `reads` may differ from one record to the next, also by way of a derived field.
pub fn varies(reads: &[FieldIndex], definitions: &Definitions) -> bool {
    let reads_of = |field| definitions.reads_of(field);
    let all = dependency_order(definitions.formulas.len(), reads.iter().copied(), reads_of, |_| {});
    all.into_iter().any(|field| is_of_record(&definitions.schema.fields[field]))
}

/// Adds a fault for each part of `checked` that stands outside the aggregates and belongs to one record.
pub fn refuse_record_reads(
    checked: &CheckedExpr,
    definitions: &Definitions,
    group_names: &HashMap<Arc<str>, FieldIndex>,
    faults: &mut Faults,
) {
    let mut walk = Walk::new(&checked.tree, checked.root);
    while let Some(visit) = walk.next() {
        let node = &checked.tree[visit.id];
        let is_refused = match &node.kind.meaning {
            _ if visit.done > 0 => continue,
            Meaning::Call(function) if let Some(kind) = function.series_kind() => {
                walk.skip_rest(visit);
                matches!(kind, SeriesKind::LookBack(_))
            }
            Meaning::Field(field, _) => {
                !group_names.values().any(|known| known == field) && varies(&[*field], definitions)
            }
            &Meaning::ScriptFunction(index, _) => {
                varies(&definitions.script_functions.signatures[index].reads, definitions)
            }
            _ => false,
        };
        if is_refused {
            let text = abridged(checked.source.slice(node.span));
            let mut names: Vec<&str> = group_names.keys().map(|name| &**name).collect();
            names.sort_unstable();
            let is_call = matches!(node.kind.meaning, Meaning::Call(_));
            let help = match nearest(&text, names) {
                _ if is_call => format!(
                    "to sum up the records' results, wrap it, as in `sum({text})` or `last({text})`; to look back at groups, pipe them into `fieldcalc map`"
                ),
                Some(meant) => {
                    format!("did you mean {}? If not, wrap it, as in `last({text})`", for_message(meant))
                }
                None if node.kind.static_type.types.overlaps(TypeSet::NUMBER) => {
                    format!(
                        "wrap it in an aggregate, as in `sum({text})` or `last({text})`, or make it a key with `--by`"
                    )
                }
                None => {
                    format!("wrap it in an aggregate, as in `last({text})`, or make it a key with `--by`")
                }
            };
            let fault = Diagnostic::new(
                ErrorKind::Name,
                format!("`{text}` belongs to one record, but a group has many"),
            );
            faults.push(fault.at(checked.source.place(node.span)).with_help(help));
        }
    }
}
