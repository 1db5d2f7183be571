//! Writes objects as the rows of a table.

use std::collections::HashMap;

use crate::document::tree::TreeKind;
use crate::document::{Scalar, Spacing, Tree, TreeMember, json};

/// Writes a header and a row for each of `objects`. The columns that `leading` names come first, in that order.
pub(crate) fn write<'k>(
    leading: impl Iterator<Item = &'k str>,
    objects: impl Iterator<Item = Tree>,
) -> String {
    let mut names: Vec<String> = leading.map(str::to_owned).collect();
    let mut columns: HashMap<String, usize> = names.iter().cloned().zip(0..).collect();
    let mut rows: Vec<Vec<(usize, String)>> = Vec::new();
    for object in objects {
        let cell = |member: &TreeMember| {
            let column = *columns.entry(member.key.clone()).or_insert_with(|| {
                names.push(member.key.clone());
                names.len() - 1
            });
            (column, cell_of(&member.tree, ','))
        };
        rows.push(object.members().iter().map(cell).filter(|(_, cell)| !cell.is_empty()).collect());
    }
    let mut used = Vec::from_iter(rows.iter().flatten().map(|&(column, _)| column).chain([0]));
    used.sort_unstable();
    used.dedup();

    let header = used.iter().map(|&column| (column, text_cell(&names[column], ','))).collect();
    let mut text = String::new();
    for mut row in std::iter::once(header).chain(rows) {
        row.sort_by_key(|&(column, _)| column);
        let mut cells = row.iter().peekable();
        for (position, &column) in used.iter().enumerate() {
            text.push_str(if position > 0 { "," } else { "" });
            text.extend(cells.next_if(|(own, _)| *own == column).map(|(_, cell)| cell.as_str()));
        }
        text.push('\n');
    }
    text
}

/// The cell that holds `tree`. A list or an object is written as JSON, and so is a text that must describe itself but
/// would be read as something else.
pub(crate) fn cell_of(tree: &Tree, separator: char) -> String {
    let as_json = |tree: &Tree| text_cell(&json::write(tree, Spacing::OneLine, None), separator);
    match &tree.0 {
        TreeKind::Omitted | TreeKind::Null | TreeKind::Later => String::new(),
        TreeKind::Literal(literal) => literal.clone(),
        TreeKind::Text(text) => text_cell(text, separator),
        TreeKind::Kept(kept) => cell_of(&Tree::copied(kept.node()), separator),
        TreeKind::SelfDescribing(inner) => match &inner.0 {
            TreeKind::Text(text)
                if needs_json(text) || Scalar::Bare(text).inferred() != Scalar::Text(text) =>
            {
                as_json(inner)
            }
            _ => cell_of(inner, separator),
        },
        TreeKind::List(_) | TreeKind::Object(_) => as_json(tree),
    }
}

/// Whether a cell with this text would be taken for an empty one, or for JSON.
pub(crate) fn needs_json(text: &str) -> bool {
    text.trim().is_empty() || text.trim_start().starts_with(['[', '{', '"'])
}

fn text_cell(text: &str, separator: char) -> String {
    let guard = if super::looks_like_formula(text) { "'" } else { "" };
    match text.trim() != text || text.contains([separator, '"', '\n', '\r']) {
        true => format!("\"{guard}{}\"", text.replace('"', "\"\"")),
        false => format!("{guard}{text}"),
    }
}
