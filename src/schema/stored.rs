//! What only configs care about. A registry carries it, so that it can be written back.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use crate::document::{FileEncoding, Path, Tree};
use crate::report::Source;
use crate::value::Value;

/// What a config says of one field that evaluation does not need. Most fields have none of it.
#[derive(Clone, Debug, Default)]
pub(crate) struct StoredField(Option<Box<StoredFieldParts>>);

#[derive(Clone, Debug, Default)]
pub(crate) struct StoredFieldParts {
    /// Where the value stands in data. The first that is present is read, and with none, the field's name.
    pub paths: Vec<Path>,
    /// An object of the keys that we do not know.
    pub unknown: Tree,
    /// What a document read through a layout calls the field's type.
    pub foreign_type: Option<Box<str>>,
    /// The field is constant only because the caller set it.
    pub is_pinned: bool,
    /// The caller set the value, which no data overrides.
    pub is_set: bool,
    /// A key other than `Val` has a fault, so that no value can be trusted.
    pub is_unsound: bool,
}

impl StoredField {
    pub fn extras(&self) -> Option<&StoredFieldParts> {
        self.0.as_deref()
    }

    pub fn extras_mut(&mut self) -> &mut StoredFieldParts {
        self.0.get_or_insert_default()
    }

    /// The field's `Path`. With none, its value stands under its name.
    pub fn paths(&self) -> &[Path] {
        self.extras().map_or(&[], |extras| &extras.paths)
    }
}

/// What the configs say of themselves that evaluation does not need.
#[derive(Clone, Debug, Default)]
pub(crate) struct StoredConfig {
    /// An object of the keys at the top that we do not know.
    pub unknown: Tree,
    pub files: Vec<StoredFile>,
    /// The raw value of each field that was saved since the load.
    pub saved: HashMap<Arc<str>, Value>,
}

/// One config, as it was last read or saved.
#[derive(Clone)]
pub(crate) struct StoredFile {
    /// `None` for text from elsewhere.
    pub path: Option<PathBuf>,
    pub source: Arc<Source>,
    pub encoded: FileEncoding,
    pub layout: Option<Arc<Source>>,
}

impl std::fmt::Debug for StoredFile {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.source.name().fmt(f)
    }
}
