//! Loads configs, data and settings into a registry.

use std::sync::Arc;

use super::declare::Declarer;
use super::entry::override_keys;
use super::listing::node_at_path;
use super::open::{ok_or_report, open, open_config};
use super::{Input, data, merge, settings, time_keys, unit_keys};
use crate::definitions::{Declarations, Definitions, raw_with_units};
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
    /// Each config, with its layout if it has one.
    configs: Vec<(Input, Option<Input>)>,
    data: Option<Input>,
    data_path: Path,
    /// The name and text of each call to `set`.
    settings: Vec<(String, String)>,
    scaled: Option<bool>,
    units: Option<bool>,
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
    ///
    /// ```
    /// use fieldcalc::{Input, Loader};
    ///
    /// let fields = Loader::new()
    ///     .config(Input::text("model", r#"{"Volts": {"Val": 2307, "Divisor": 10}}"#))
    ///     .config(Input::text("site", r#"{"Volts": 2291}"#))
    ///     .load()?;
    /// assert_eq!(fields.eval("scaled(Volts)")?.to_string(), "229.1 float");
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    pub fn config(mut self, config: Input) -> Loader {
        self.configs.push((config, None));
        self
    }

    /// Adds someone else's document as a config. `layout` says where that document keeps its fields and their keys.
    ///
    /// ```
    /// use fieldcalc::{Input, Loader};
    ///
    /// let vendor = Input::text("vendor", r#"{"points": [{"id": "Volts", "reading": 230.7}]}"#);
    /// let layout = Input::text("layout", r#"{"Fields": "points", "Name": "id", "Val": "reading"}"#);
    /// let fields = Loader::new().config_with_layout(vendor, layout).load()?;
    /// assert_eq!(fields.get("Volts")?.to_string(), "230.7 float");
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    pub fn config_with_layout(mut self, config: Input, layout: Input) -> Loader {
        self.configs.push((config, Some(layout)));
        self
    }

    /// Takes raw values from a document, by each field's `Path` or name. If there is no config, each key of the
    /// document becomes a field.
    pub fn data(self, data: Input) -> Loader {
        Loader { data: Some(data), ..self }
    }

    /// Reads only the part of the data at `path`, such as `models/1`.
    ///
    /// ```
    /// use fieldcalc::{Input, Loader};
    ///
    /// let data = Input::text("reading", r#"{"meters": [{"Volts": 229}, {"Volts": 231}]}"#);
    /// let fields = Loader::new().data(data).data_path("meters/1").load()?;
    /// assert_eq!(fields.get("Volts")?.to_string(), "231 int");
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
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

    /// Sets a field's raw value from `text`, which is read like a `Val` and never as an expression.
    ///
    /// This overrides configs and data, and makes the field constant. If no config has the name, a new field is
    /// declared.
    pub fn set(mut self, name: &str, text: &str) -> Loader {
        self.settings.push((name.to_owned(), text.to_owned()));
        self
    }

    /// Chooses whether a name means its scaled value or its raw one. By default the configs' `Scaled` decides.
    pub fn scaled(self, scaled: bool) -> Loader {
        Loader { scaled: Some(scaled), ..self }
    }

    /// Chooses whether fields carry their `Unit`s, which are then checked and converted. By default the configs'
    /// `CheckUnits` decides. With units, a name means its scaled value.
    ///
    /// ```
    /// use fieldcalc::{Input, Loader};
    ///
    /// let config = Input::text("plant", r#"{"Heater": {"Val": 1500, "Unit": "W"}}"#);
    /// let fields = Loader::new().config(config).units(true).load()?;
    /// assert_eq!(fields.eval("Heater + 2 kW")?.to::<i64>()?, 3500);
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    pub fn units(self, units: bool) -> Loader {
        Loader { units: Some(units), ..self }
    }

    /// Chooses whether a field with a bad value or formula loads as an error value. By default it fails the whole load.
    ///
    /// ```
    /// use fieldcalc::{Input, Loader};
    ///
    /// let config = Input::text("meter", r#"{"Volts": 230, "Amps": {"Type": "float", "Val": "high"}}"#);
    /// let fields = Loader::new().config(config).lenient(true).load()?;
    /// assert!(fields.get("Amps")?.is_error());
    /// assert_eq!(fields.get("Volts")?.to_string(), "230 int");
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    pub fn lenient(self, lenient: bool) -> Loader {
        Loader { lenient, ..self }
    }

    /// Reads the inputs and builds the registry. Any warnings are in its [`warnings`](Registry::warnings).
    ///
    /// # Errors
    ///
    /// The error holds the faults of all inputs together. The load fails if:
    ///
    /// - an input cannot be read, or is not valid JSON, XML or CSV;
    /// - a config or a layout has the wrong shape, a name is repeated, or the data has nothing at the
    ///   [`data_path`](Loader::data_path);
    /// - a field has a bad type, value, factor, formula or place in a frame, or formulas form a cycle, unless the loader is
    ///   [`lenient`](Loader::lenient);
    /// - [`set`](Loader::set) was given a blank name, a derived field, or a value that its frame cannot take;
    /// - one of the engine's [`Limits`](crate::Limits) is exceeded.
    pub fn load(&self) -> Result<Registry, Error> {
        let (mut faults, mut stored) = (Faults::default(), StoredConfig::default());
        let memory = MemoryBudget::new(self.engine.limits());
        let mut engine = self.engine.clone();
        let (fields, stated_mode) =
            self.declarations(&mut engine, &mut stored, &memory, &mut faults).unwrap_or_default();
        let units = unit_keys::system_of(&stored.unknown, self.units, &mut faults);
        let has_raw_formula =
            || fields.iter().any(|field| field.formula.as_ref().is_some_and(|it| it.scaled == Some(false)));
        let chosen_mode = self.scaled.or(stated_mode);
        if units.is_on && (chosen_mode == Some(false) || has_raw_formula()) {
            faults.push(raw_with_units());
        }
        let scaled = if units.is_on { Some(true) } else { chosen_mode };
        let declarations = Declarations { fields, scaled, lenient: self.lenient, units, stored };
        let (definitions, values) = Definitions::link(&engine, declarations, faults)?;
        let mut registry = Registry::from_parts(definitions, values);
        if !self.settings.is_empty() {
            settings::write_into_frames(&mut registry)?;
        }
        Ok(registry)
    }

    /// Returns the fields, and the `Scaled` of the last config that has one.
    ///
    /// Returns `None` if a whole document cannot be read or a limit is exceeded. Reading stops there, because any
    /// further fault might be only a consequence of that one.
    fn declarations(
        &self,
        engine: &mut Engine,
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
        let (mut listings, files): (Vec<_>, _) = listings.into_iter().collect::<Option<_>>()?;
        if listings.iter().any(|listing| listing.has_frame(engine.custom_types())) {
            listings.iter_mut().for_each(|listing| listing.layout.enable_frame_keys());
        }
        stored.files = files;
        listings.iter().for_each(|listing| override_keys(&mut stored.unknown, &listing.unknown));
        engine.set_config_zone(time_keys::zone_of(&stored.unknown, faults));
        let mut declarer = Declarer::new(&listings, engine, memory, self.lenient);
        let mut fields = ok_or_report(merge::declarations(&listings, &mut declarer, faults), faults)?;
        if let Some(opened) = data {
            let (document, _) = opened?;
            let data = ok_or_report(node_at_path(&document, &self.data_path), faults)?;
            match listings.is_empty() {
                true => fields = ok_or_report(data::fields_of(data, &declarer, faults), faults)?,
                false => {
                    ok_or_report(data::fill(&mut fields, data, self.strict_data, &declarer, faults), faults)?
                }
            }
        }
        ok_or_report(settings::apply(&mut fields, &self.settings, &declarer, faults), faults)?;
        Some((fields, listings.iter().rev().find_map(|listing| listing.scaled)))
    }
}

impl Registry {
    /// Loads one config from JSON. For files, XML, layouts and data, use a [`Loader`].
    ///
    /// # Errors
    ///
    /// Fails if `text` is not a valid config, as [`Loader::load`] does.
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
