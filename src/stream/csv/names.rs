//! How the name of a field is matched with the name of a column.

use crate::document::{Path, PathSegment, comparable};
use crate::schema::SchemaField;

/// A name without its letter case and its spaces.
pub fn loosely(name: &str) -> String {
    comparable(name).to_lowercase().split_whitespace().collect()
}

/// The headers under which a field may stand: its paths as written, or else its name.
pub fn spellings(field: &SchemaField) -> Vec<String> {
    let text = |path: &Path| path.steps().iter().map(PathSegment::text).collect::<Vec<_>>().join("/");
    let paths = field.declaration.stored.paths().iter().flat_map(Path::in_plain_keys);
    paths.map(|plain| text(&plain.path)).chain([field.name().to_owned()]).collect()
}
