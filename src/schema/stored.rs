//! Holds the parts of a config that evaluation does not need. A registry carries them so that it can write them back.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use crate::document::{FileEncoding, Path, Tree};
use crate::report::Source;
use crate::value::Value;
use crate::value::time::TimeKeys;

/// What a config says about one field that evaluation does not need. Most fields have none of it, so it is boxed.
#[derive(Clone, Debug, Default)]
pub(crate) struct StoredField(Option<Box<StoredFieldParts>>);

/// The contents of a `StoredField` that is not empty.
#[derive(Clone, Debug, Default)]
pub(crate) struct StoredFieldParts {
    /// Where to find the value in a data document. The first path that is present is read. If the list is empty, the
    /// value is looked up by the field's name.
    pub paths: Vec<Path>,
    /// The field's keys that fieldcalc does not know, as an object.
    pub unknown: Tree,
    /// The name of the field's type in a document that was read through a layout, in that document's own terms.
    pub foreign_type: Option<Box<str>>,
    /// Whether the field is constant only because the caller set its value, and not because its config says so.
    pub is_constant_by_setting: bool,
    /// Whether the caller set the value. No data overrides such a value.
    pub is_set: bool,
    /// Whether a key other than `Val` has a fault. If so, no value of the field can be trusted.
    pub has_faulty_key: bool,
    /// What `TimeZone` and `TimeFormat` say. The keys themselves are among the `unknown` ones.
    pub time_keys: Option<Arc<TimeKeys>>,
}

impl StoredField {
    pub fn extras(&self) -> Option<&StoredFieldParts> {
        self.0.as_deref()
    }

    pub fn extras_mut(&mut self) -> &mut StoredFieldParts {
        self.0.get_or_insert_default()
    }

    pub fn time_keys(&self) -> Option<&TimeKeys> {
        self.extras()?.time_keys.as_deref()
    }

    /// The paths under the field's `Path` key. If there are none, the value is looked up in data by the field's name.
    pub fn paths(&self) -> &[Path] {
        self.extras().map_or(&[], |extras| &extras.paths)
    }
}

/// What a registry's configs say as a whole that evaluation does not need.
#[derive(Clone, Debug, Default)]
pub(crate) struct StoredConfig {
    /// The top-level keys that fieldcalc does not know, as an object.
    pub unknown: Tree,
    pub files: Vec<StoredFile>,
    /// The raw value of each field that was saved since the load.
    pub saved: HashMap<Arc<str>, Value>,
}

/// One config, as it was last read or saved.
#[derive(Clone)]
pub(crate) struct StoredFile {
    /// The file's path, or `None` if the text did not come from a file.
    pub path: Option<PathBuf>,
    pub source: Arc<Source>,
    /// How the file's text was encoded, so that it is saved the same way.
    pub encoding: FileEncoding,
    /// Whether `source` is a sheet of a spreadsheet, which cannot be saved to.
    pub is_spreadsheet: bool,
    /// The layout that the config was read through, if any.
    pub layout: Option<Arc<Source>>,
}

impl std::fmt::Debug for StoredFile {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.source.name().fmt(f)
    }
}
