//! Loads configs, data and settings into a registry.

use std::sync::Arc;

use super::declare::Declarer;
use super::entry::override_keys;
use super::layout::Layout;
use super::listing::{Listing, follow};
use super::{Input, data, merge};
use crate::document::{Document, Encoded, Format, Path};
use crate::registry::{Assembly, Engine, Registry};
use crate::report::{Error, Faults};
use crate::schema::{Declaration, StoredConfig, StoredFile};
use crate::spec::Mismatch;
use crate::value::{Limit, Limits};

/// Builds a [`Registry`] from configs, data and single values.
///
/// ```
/// use fieldcalc::{Input, Loader};
///
/// let config = r#"[{"Name": "Volts", "Type": "uint16", "Multiplier": 0.1, "Path": "phase/0/u"}]"#;
/// let fields = Loader::new()
///     .config(Input::text("meter", config))
///     .data(Input::text("reading", r#"{"phase": [{"u": "2307"}]}"#))
///     .set("Limit", "253")
///     .scaled(true)
///     .load()?;
/// assert_eq!(fields.eval("min(Volts, Limit)")?.to_string(), "230.7 float");
/// # Ok::<(), fieldcalc::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use = "a loader does nothing until `load`"]
pub struct Loader {
    engine: Engine,
    configs: Vec<(Input, Option<Input>)>,
    data: Option<Input>,
    data_path: Path,
    settings: Vec<(String, String)>,
    scaled: Option<bool>,
    lenient: bool,
}

impl Loader {
    /// A loader with no inputs, and the default engine.
    pub fn new() -> Loader {
        Loader::default()
    }

    /// A loader with the types, operators, functions and limits of `engine`.
    pub fn with_engine(engine: &Engine) -> Loader {
        Loader { engine: engine.clone(), ..Loader::default() }
    }

    /// Adds a config. It overrides the earlier ones, field by field and key by key.
    pub fn config(mut self, config: Input) -> Loader {
        self.configs.push((config, None));
        self
    }

    /// Adds someone else's document as a config, with the layout that says how it holds its fields.
    pub fn config_with_layout(mut self, config: Input, layout: Input) -> Loader {
        self.configs.push((config, Some(layout)));
        self
    }

    /// Takes raw values from a document, by each field's `Path` or name. With no config, its keys are the fields.
    pub fn data(self, data: Input) -> Loader {
        Loader { data: Some(data), ..self }
    }

    /// Reads only the part of the data at `path`, such as `models/1`.
    pub fn data_path(self, path: &str) -> Loader {
        Loader { data_path: Path::parse(path), ..self }
    }

    /// Sets a field's raw value from `text`, which is read as a `Val` is and never as code.
    ///
    /// This overrides configs and data, and makes the field constant. A name that no config has is declared.
    pub fn set(mut self, name: &str, text: &str) -> Loader {
        self.settings.push((name.to_owned(), text.to_owned()));
        self
    }

    /// Chooses whether a name means its scaled value or its raw one. By default the configs' `Scaled` decides.
    pub fn scaled(self, scaled: bool) -> Loader {
        Loader { scaled: Some(scaled), ..self }
    }

    /// Loads a field whose value or formula is bad as an error value, where the load would fail otherwise.
    pub fn lenient(self, lenient: bool) -> Loader {
        Loader { lenient, ..self }
    }

    /// Reads the inputs. The error holds every fault, and [`Registry::warnings`] what stopped nothing.
    pub fn load(&self) -> Result<Registry, Error> {
        let (mut faults, mut stored) = (Faults::default(), StoredConfig::default());
        let (declarations, stated) = self.declarations(&mut stored, &mut faults).unwrap_or_default();
        let assembly =
            Assembly { declarations, scaled: self.scaled.or(stated), lenient: self.lenient, stored };
        Registry::assemble(&self.engine, assembly, faults)
    }

    /// The fields, and the mode that the configs state. `None` if a whole document is unread, because any other
    /// fault might only follow from that.
    fn declarations(
        &self,
        stored: &mut StoredConfig,
        faults: &mut Faults,
    ) -> Option<(Vec<Declaration>, Option<bool>)> {
        let limits = self.engine.limits();
        let listings: Vec<_> = self
            .configs
            .iter()
            .map(|(config, layout)| open_config(config, layout.as_ref(), limits, faults))
            .collect();
        let data = self.data.as_ref().map(|data| open(data, limits, faults));
        let (listings, files): (Vec<_>, _) = listings.into_iter().collect::<Option<_>>()?;
        stored.files = files;
        listings.iter().for_each(|listing| override_keys(&mut stored.unknown, &listing.unknown));

        let mut declarer = Declarer::new(&listings, self.engine.custom_types(), self.lenient);
        let mut fields = merge::declarations(&listings, &mut declarer, faults);
        if let Some(opened) = data {
            let (document, _) = opened?;
            let data = reported(follow(&document, &self.data_path), faults)?;
            match listings.is_empty() {
                true => fields = data::fields_of(data, &declarer, faults),
                false => data::fill(&mut fields, data, &declarer, faults),
            }
        }
        data::set(&mut fields, &self.settings, &declarer, limits, faults);
        Some((fields, listings.iter().rev().find_map(|listing| listing.scaled)))
    }
}

impl Registry {
    /// Loads one config from JSON. For files, XML, layouts and data, use a [`Loader`].
    ///
    /// ```
    /// let fields = fieldcalc::Registry::from_json(r#"{"Alpha": 15, "Gamma": {"Type": "float", "Val": "10"}}"#)?;
    /// assert_eq!(fields.eval("Alpha + Gamma")?.to_string(), "25 float");
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    pub fn from_json(text: &str) -> Result<Registry, Error> {
        Loader::new().config(Input::named(None, text)).load()
    }
}

fn reported<T>(result: Result<T, impl Into<Mismatch>>, faults: &mut Faults) -> Option<T> {
    result.map_err(|mismatch| mismatch.into().report(faults)).ok()
}

fn open(input: &Input, limits: &Limits, faults: &mut Faults) -> Option<(Arc<Document>, Encoded)> {
    let decoded = reported(input.read(limits), faults)?;
    let format = Format::of(decoded.source.text());
    // A guessed encoding may be the very cause of a syntax error.
    let parsed = Document::parse(decoded.source, format, limits).map_err(|fault| {
        fault.with_help_if(decoded.warning.as_ref().map(|guess| guess.message().to_owned()))
    });
    faults.warn(|| decoded.warning);
    Some((reported(parsed, faults)?, decoded.encoded))
}

/// A layout and its text, or `None` with the cause in `faults`.
pub(super) fn open_layout(
    input: &Input,
    limits: &Limits,
    faults: &mut Faults,
) -> Option<(Layout, Arc<Document>)> {
    let (document, _) = open(input, limits, faults)?;
    let layout = reported(Layout::read(document.top(), faults), faults)?;
    // Writing recurses once for each step of a path.
    let depth = limits.check(Limit::Nesting, layout.depth());
    reported(
        depth.map_err(|fault| fault.about("a path of the layout").at(document.top().opening())),
        faults,
    )?;
    Some((layout, document))
}

/// A config, or `None` with the cause in `faults`.
pub(super) fn open_config(
    config: &Input,
    layout: Option<&Input>,
    limits: &Limits,
    faults: &mut Faults,
) -> Option<(Listing, StoredFile)> {
    let opened = open(config, limits, faults);
    let (layout, layout_source) = match layout {
        Some(input) => open_layout(input, limits, faults)
            .map(|(layout, file)| (layout, Some(Arc::clone(&file.source))))?,
        None => (Layout::own(), None),
    };
    let (document, encoded) = opened?;
    let source = Arc::clone(&document.source);
    let file =
        StoredFile { path: config.path().map(ToOwned::to_owned), source, encoded, layout: layout_source };
    Some((reported(Listing::find(document, layout), faults)?, file))
}
