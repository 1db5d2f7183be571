//! Matches the name of a field with the name of a column.

use crate::document::{Path, PathSegment, comparable};
use crate::schema::SchemaField;

/// The form in which names are compared when there is no exact match: in lower case and without spaces.
pub fn loose_name(name: &str) -> String {
    comparable(name).to_lowercase().split_whitespace().collect()
}

/// The column names under which a field is looked for, in order: its paths as written, and then its name.
pub fn spellings(field: &SchemaField) -> Vec<String> {
    let text = |path: &Path| path.steps().iter().map(PathSegment::text).collect::<Vec<_>>().join("/");
    let paths = field.declaration.stored.paths().iter().flat_map(Path::in_plain_keys);
    paths.map(|plain| text(&plain.path)).chain([field.name().to_owned()]).collect()
}

/// Splits a name such as `Usage_2` into its stem and its number, which counts from 1.
pub fn numbered(name: &str) -> Option<(&str, usize)> {
    let (stem, number) = name.rsplit_once('_')?;
    Some((stem, number.parse().ok().filter(|_| number.starts_with(|c| matches!(c, '1'..='9')))?))
}

/// The position, from 0, that a name such as `column_2` stands for.
pub fn position_named(name: &str) -> Option<usize> {
    numbered(name).filter(|(stem, _)| stem.eq_ignore_ascii_case("column")).map(|(_, number)| number - 1)
}
