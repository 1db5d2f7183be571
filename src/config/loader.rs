//! Loads configs, data and settings into a registry.

use std::sync::Arc;

use super::declare::Declarer;
use super::entry::override_keys;
use super::listing::follow;
use super::open::{open, open_config, reported};
use super::{Input, data, merge, settings};
use crate::definitions::{Declarations, Definitions};
use crate::document::Path;
use crate::engine::Engine;
use crate::registry::Registry;
use crate::report::{Error, Faults};
use crate::schema::{Declaration, StoredConfig};
use crate::value::MemoryBudget;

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
    strict_data: bool,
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

    /// Gives no reading to each field that the data lacks, unless it is `Constant`.
    ///
    /// By default such a field keeps the `Val` of its config, and an expression or script that depends on it gets a
    /// warning. Without [`data`](Loader::data), this has no effect.
    ///
    /// ```
    /// use fieldcalc::{Input, Loader};
    ///
    /// let fields = Loader::new()
    ///     .config(Input::text("plant", r#"{"Volts": 230, "Amps": 10}"#))
    ///     .data(Input::text("reading", r#"{"Volts": 231}"#))
    ///     .strict_data(true)
    ///     .load()?;
    /// assert!(fields.get("Amps")?.is_null());
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    pub fn strict_data(self, strict_data: bool) -> Loader {
        Loader { strict_data, ..self }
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
        let memory = MemoryBudget::new(self.engine.limits());
        let (fields, stated) = self.declarations(&mut stored, &memory, &mut faults).unwrap_or_default();
        let declarations =
            Declarations { fields, scaled: self.scaled.or(stated), lenient: self.lenient, stored };
        let (definitions, values) = Definitions::link(&self.engine, declarations, faults)?;
        Ok(Registry::of(definitions, values))
    }

    /// The fields, and the mode that the configs state. `None` if a whole document is unread, or a limit ends the
    /// reading, because any other fault might only follow from that.
    fn declarations(
        &self,
        stored: &mut StoredConfig,
        memory: &MemoryBudget<'_>,
        faults: &mut Faults,
    ) -> Option<(Vec<Arc<Declaration>>, Option<bool>)> {
        let listings: Vec<_> = self
            .configs
            .iter()
            .map(|(config, layout)| open_config(config, layout.as_ref(), memory, faults))
            .collect();
        let data = self.data.as_ref().map(|data| open(data, memory, faults));
        let (listings, files): (Vec<_>, _) = listings.into_iter().collect::<Option<_>>()?;
        stored.files = files;
        listings.iter().for_each(|listing| override_keys(&mut stored.unknown, &listing.unknown));
        let mut declarer = Declarer::new(&listings, self.engine.custom_types(), memory, self.lenient);
        let mut fields = reported(merge::declarations(&listings, &mut declarer, faults), faults)?;
        if let Some(opened) = data {
            let (document, _) = opened?;
            let data = reported(follow(&document, &self.data_path), faults)?;
            match listings.is_empty() {
                true => fields = reported(data::fields_of(data, &declarer, faults), faults)?,
                false => {
                    reported(data::fill(&mut fields, data, self.strict_data, &declarer, faults), faults)?
                }
            }
        }
        reported(settings::apply(&mut fields, &self.settings, &declarer, faults), faults)?;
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
