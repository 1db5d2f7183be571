//! Writes what changed back into the config that it came from.

use std::path::Path;
use std::sync::Arc;

use super::describe::Describer;
use super::entry::ConfigKey;
use super::export::replace_file;
use super::open::open_config;
use super::read_back::{by_name, first_lost};
use super::splice::{Change, splice};
use super::{Export, Input, Loader};
use crate::document::Format;
use crate::registry::Registry;
use crate::report::{Diagnostic, Error, ErrorKind, Faults, Source};
use crate::schema::{Declaration, SchemaField, StoredFile};
use crate::value::name::for_message;
use crate::value::{MemoryBudget, Value};

/// A summary of what [`Registry::save`] or [`Registry::save_as`] wrote.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("meter.json");
/// let mut fields = fieldcalc::Registry::from_json(r#"{"Volts": 230, "Amps": 2}"#)?;
/// let saved = fields.save_as(&path)?;
/// assert_eq!((saved.path(), saved.fields()), (path.as_path(), 2));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Saved {
    path: std::path::PathBuf,
    fields: usize,
}

impl Saved {
    /// The file that was saved to.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// How many fields were written. If a loaded config needed no change, this is 0 and its file was not touched.
    pub fn fields(&self) -> usize {
        self.fields
    }
}

impl Registry {
    /// Writes the values that changed since the load, and new fields, into the last config file.
    ///
    /// The rest of the file stays as it is, comments and encoding included, and the file is replaced atomically.
    ///
    /// # Errors
    ///
    /// The save fails, and writes nothing, if:
    ///
    /// - there is no config, or the last one did not come from a file or is a spreadsheet;
    /// - the file has changed on disk, or cannot be read or written;
    /// - a change cannot be made without losing a comment or the file's shape;
    /// - the file's encoding lacks a character that is needed;
    /// - the result would not load back the same.
    ///
    /// ```
    /// use fieldcalc::{Input, Loader};
    ///
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("meter.json");
    /// std::fs::write(&path, r#"{"Limit": 253 /* volts */}"#)?;
    /// let mut fields = Loader::new().config(Input::file(&path)).load()?;
    /// fields.set("Limit", 250)?;
    /// fields.save()?;
    /// assert_eq!(std::fs::read_to_string(&path)?, r#"{"Limit": 250 /* volts */}"#);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn save(&mut self) -> Result<Saved, Error> {
        let files = &self.stored_config().files;
        match files.last().and_then(|file| file.path.clone()) {
            Some(path) => self.save_into(files.len() - 1, &path),
            None => Err(refusal("the fields came from no file that they could be saved to", "name a file")),
        }
    }

    /// Writes all fields to `path` in the full form, as XML or CSV if its name ends in `.xml` or `.csv`. If `path` is
    /// one of the loaded configs, only the changes are written, as by [`save`](Registry::save). [`Saved`] has an
    /// example.
    ///
    /// # Errors
    ///
    /// For a loaded config, this fails as [`save`](Registry::save) does. For any other file, it fails if
    /// [`export`](Registry::export) or [`Exported::save`](crate::Exported::save) does, or if the result would not load.
    pub fn save_as(&mut self, path: impl AsRef<Path>) -> Result<Saved, Error> {
        let path = path.as_ref();
        let real = path.canonicalize().ok();
        let is_same_file = |file: &StoredFile| {
            real.is_some() && file.path.as_ref().and_then(|it| it.canonicalize().ok()) == real
        };
        if let Some(index) = self.stored_config().files.iter().rposition(is_same_file) {
            return self.save_into(index, path);
        }
        let exported = self.export(&Export::new().format(Format::of_path(path)))?;
        if let Some(loss) = exported.warnings().first() {
            return Err(refusal(format!("nothing was saved: {}", loss.message()), "save it as JSON"));
        }
        let text = Input::text(&path.display().to_string(), exported.text());
        Loader::with_engine(self.engine()).config(text).load().map_err(not_saved)?;
        exported.save(path)?;
        Ok(Saved { path: path.to_owned(), fields: self.declarations().count() })
    }

    /// Writes the changes into the loaded config at `index`, whose file is at `path`.
    fn save_into(&mut self, index: usize, path: &Path) -> Result<Saved, Error> {
        let mut files = self.stored_config().files.clone();
        if files[index].is_spreadsheet {
            return Err(refusal(
                format!("{} is a spreadsheet, which is only read", path.display()),
                "save to another file",
            ));
        }
        if Input::file(path).read(self.engine().limits())?.source.text() != files[index].source.text() {
            let message = format!("{} has changed on disk since it was loaded", path.display());
            return Err(refusal(message, "save to another file, or load this one again"));
        }
        let strict = self.reload(&files, false);
        let is_lenient = strict.is_err();
        let before = strict.or_else(|_| self.reload(&files, true))?;
        let changes = self.changes(&before);
        if changes.is_empty() {
            return Ok(Saved { path: path.to_owned(), fields: 0 });
        }

        let text = self.spliced(&files[index], &changes)?;
        let bytes = files[index].encoding.encode(&text).ok_or_else(|| {
            let message = format!(
                "{} is in {}, which lacks a character",
                path.display(),
                files[index].encoding.encoding.name()
            );
            refusal(message, "save to another file")
        })?;
        files[index].source = Source::new(files[index].source.name(), text);
        check_reads_back(&changes, &self.reload(&files, is_lenient).map_err(not_saved)?, path)?;
        replace_file(path, &bytes)?;

        let saved: Vec<_> =
            changes.iter().map(|change| (Arc::clone(&change.field.name), change.value.clone())).collect();
        let (fields, stored) = (saved.len(), self.stored_config_mut());
        stored.files = files;
        stored.saved.extend(saved);
        Ok(Saved { path: path.to_owned(), fields })
    }

    /// Loads the stored texts of `files` again, without data or settings.
    fn reload(&self, files: &[StoredFile], is_lenient: bool) -> Result<Registry, Error> {
        let add = |loader: Loader, file: &StoredFile| match inputs(file) {
            (config, Some(layout)) => loader.config_with_layout(config, layout),
            (config, None) => loader.config(config),
        };
        files.iter().fold(Loader::with_engine(self.engine()), add).lenient(is_lenient).load()
    }

    /// Finds the fields that have to be saved. `before` is the registry that the configs alone give. A value that came
    /// from data or from a setting does not count as a change.
    fn changes<'a>(&'a self, before: &Registry) -> Vec<Change<'a>> {
        let before = by_name(before);
        let change = |(field, value): (&'a Declaration, Value)| {
            let old = before.get(&*field.name).map(|(old, _)| old);
            let loaded = self.stored_config().saved.get(&field.name).unwrap_or(&field.value);
            let is_changed = old.is_none_or(|old| old.formula_text() != field.formula_text())
                || (!field.is_computed() && (value != *loaded || value.type_of() != loaded.type_of()));
            is_changed.then_some(Change { field, value, is_new: old.is_none() })
        };
        self.declarations().filter_map(change).collect()
    }

    /// Returns the text of `file` with `changes` made.
    fn spliced(&self, file: &StoredFile, changes: &[Change<'_>]) -> Result<String, Error> {
        let (mut faults, (config, layout)) = (Faults::default(), inputs(file));
        let opened =
            open_config(&config, layout.as_ref(), &MemoryBudget::new(self.engine().limits()), &mut faults);
        faults.finish()?;
        let Some((mut listing, _)) = opened else { return Ok(file.source.text().to_owned()) };
        if self.definitions.schema.fields.iter().any(SchemaField::is_frame) {
            listing.layout.enable_frame_keys();
        }

        let describer = Describer {
            layout: &listing.layout,
            registry: self,
            is_compact: true,
            is_table: listing.table.is_some(),
            scaled: listing.scaled,
        };
        let describe = |change: &Change<'_>| {
            let mut entry = describer.entry(change.field, &change.value)?;
            // A formula without a mode of its own follows the registry's. It must not get a different mode from the
            // `Scaled` of the file that it is saved into.
            let mode = change.field.formula.as_ref().and_then(|it| it.scaled.or(self.stated_mode()));
            if listing.scaled.is_some() && mode != listing.scaled {
                entry[ConfigKey::ExprScaled] = super::describe::optional_bool(mode);
            }
            Ok(entry)
        };
        Ok(splice(&listing, file.encoding, changes, describe)?)
    }
}

/// The stored config and its layout, as inputs for a loader.
fn inputs(file: &StoredFile) -> (Input, Option<Input>) {
    (Input::of_source(Arc::clone(&file.source)), file.layout.clone().map(Input::of_source))
}

/// Fails unless the reloaded registry `after` has every one of `changes`.
fn check_reads_back(changes: &[Change<'_>], after: &Registry, path: &Path) -> Result<(), Error> {
    let changed = changes.iter().map(|change| (change.field, change.value.clone()));
    first_lost(changed, after).map_or(Ok(()), |lost| {
        let message = format!(
            "nothing was saved: {} would not load back from {}",
            for_message(&lost.name),
            path.display()
        );
        Err(refusal(message, "save to another file"))
    })
}

fn not_saved(error: Error) -> Error {
    error.first().clone().about("nothing was saved, because the file would not load").into()
}

fn refusal(message: impl Into<String>, help: &str) -> Error {
    Diagnostic::new(ErrorKind::Invalid, message).with_help(help).into()
}
