//! The units of one registry: those of the table, and those that its configs add.

use std::sync::Arc;

use indexmap::IndexMap;

use super::dimension::Dimension;
use super::heading;
use super::parse::{LetterCase, Writer, parse};
use super::rotation::Rotation;
use super::symbol::{Scale, Symbol, Term};
use super::table::{UnitTable, multiple};
use super::unit::Unit;
use crate::report::{Diagnostic, ErrorKind, abridged, nearest};
use crate::value::name::for_message;

/// The most steps that arithmetic on the exact size of an added unit may take, and the highest power in its
/// dimension. Units that are defined by each other could otherwise grow without end.
const MAX_SIZE_STEPS: usize = 200;
const MAX_BASE_POWER: i32 = 100;

#[derive(Clone, Debug, Default)]
pub(crate) struct UnitSystem {
    /// Whether fields carry their units. Literals do in any case.
    pub is_on: bool,
    extras: Option<Arc<IndexMap<String, Arc<Symbol>>>>,
}

impl UnitSystem {
    /// Reads the text of a unit. A fault has no place yet.
    pub fn parse(&self, text: &str, writer: Writer) -> Result<Unit, Diagnostic> {
        self.parse_alone(text, writer).map_err(|fault| match self.in_brackets(text) {
            Some(inner) => {
                fault.with_help(format!("if the unit is the part in brackets, write `{inner}` alone"))
            }
            None if text.trim_end().ends_with(')')
                && text.contains(" (")
                && fault.message().starts_with("unknown") =>
            {
                fault.with_help(
                    "write the unit alone, as in `m3/h`; what is measured belongs in `Description`",
                )
            }
            None => fault,
        })
    }

    fn parse_alone(&self, text: &str, writer: Writer) -> Result<Unit, Diagnostic> {
        // Devices put a space into the names of the two scales.
        let scales = [("°C", ["deg C", "° C"]), ("°F", ["deg F", "° F"])];
        let scale = scales
            .iter()
            .find(|(_, spellings)| spellings.iter().any(|it| it.eq_ignore_ascii_case(text.trim())));
        parse(scale.map_or(text, |(name, _)| name), &|word, case| self.find(word, case, writer))
    }

    /// The unit in the brackets that a heading ends with, as `Energy (Wh)` and `Power [kW]` do. A label, as in
    /// `Power (L1)`, is none.
    pub fn in_brackets(&self, heading: &str) -> Option<Unit> {
        let (start, opening) = [(')', '('), (']', '[')]
            .into_iter()
            .find_map(|(end, start)| Some((heading.trim_end().strip_suffix(end)?, start)))?;
        let (name, inner) = start.rsplit_once(opening).filter(|(name, _)| !name.ends_with(['/', '*']))?;
        let unit = self.parse_alone(inner, Writer::Device).ok().filter(|unit| !unit.is_one())?;
        let is_added = |word: &str| self.extras.as_ref().is_some_and(|extras| extras.contains_key(word));
        let word_unit = |word: &str| self.parse_alone(word, Writer::Device).ok();
        let is_label = heading::is_numbered_label(inner, &is_added, &word_unit)
            || (!is_added(inner.trim()) && heading::is_lettered_label(name, inner.trim(), &unit));
        (!is_label).then_some(unit)
    }

    /// The unit of a field whose `Unit` is `label`, and whose numbers stand under `heading`. A fault has no place yet.
    pub fn of_field(
        &self,
        heading: &str,
        label: Option<&str>,
        has_factors: bool,
    ) -> Result<Option<Unit>, Diagnostic> {
        match label.map(str::trim).filter(|label| !label.is_empty()) {
            _ if !self.is_on => Ok(None),
            Some(label) => match (self.parse(label, Writer::Device)?, self.in_brackets(heading)) {
                (unit, Some(other)) if !has_factors && !unit.equals(&other) => {
                    let message = format!("its `Unit` is {unit}, but {} says {other}", for_message(heading));
                    let help =
                        "give the `Unit` that the numbers are in, or a `Multiplier` that converts them";
                    Err(Diagnostic::new(ErrorKind::Invalid, message).with_help(help))
                }
                (unit, _) => Ok(Some(unit).filter(|unit| !unit.is_one())),
            },
            // Factors may be there to convert the numbers, which then have another unit than their heading says.
            None => Ok(self.in_brackets(heading).filter(|_| !has_factors)),
        }
    }

    fn extras(&self) -> impl Iterator<Item = &str> {
        self.extras.iter().flat_map(|extras| extras.keys()).map(String::as_str)
    }

    fn find(&self, word: &str, case: LetterCase, writer: Writer) -> Result<(String, Vec<Term>), Diagnostic> {
        let extra =
            |name: &str| Some((name.to_owned(), vec![(Arc::clone(self.extras.as_ref()?.get(name)?), 1)]));
        if let Some(found) = extra(word) {
            return Ok(found);
        }
        if let (Writer::Device, Some((letter, name))) = (
            writer,
            [("C", "coulomb"), ("F", "farad")].into_iter().find(|it| it.0.eq_ignore_ascii_case(word)),
        ) {
            let fault = Diagnostic::new(ErrorKind::Invalid, format!("the unit `{word}` has two readings"));
            return Err(fault.with_help(format!(
                "write `°{letter}` or `deg{letter}` for a temperature, or else `{name}`"
            )));
        }
        UnitTable::get().find(word, case).or_else(|fault| {
            let meant = (case != LetterCase::Exact && fault.message().starts_with("unknown"))
                .then(|| nearest(word, self.extras()))
                .flatten();
            match meant {
                Some(meant) if meant.to_lowercase() == word.to_lowercase() => extra(meant).ok_or(fault),
                Some(meant) => Err(fault.with_help(format!("did you mean `{meant}`?"))),
                None => Err(fault),
            }
        })
    }

    /// Adds a unit: a multiple of others, as `42 gal` is, or without a `definition` a dimension of its own.
    pub fn add(&mut self, name: &str, definition: Option<&str>) -> Result<(), Diagnostic> {
        let invalid = |why: &str| {
            Diagnostic::new(
                ErrorKind::Invalid,
                format!("the unit `{}` cannot be added: {why}", abridged(name)),
            )
        };
        if UnitTable::get().has(name) && !["C", "F"].contains(&name) {
            return Err(invalid("it is known already"));
        }
        if !crate::value::name::is_bare(name) || name.len() > 40 {
            return Err(invalid("its name must be one short word"));
        }
        let (dimension, size, scale, rotation) = match definition {
            None => {
                (Dimension::base(&format!("count of {name}")), 1.into(), Scale::Plain, Rotation::default())
            }
            Some(text) => {
                let (size, unit) = multiple(text, &|word, case| self.find(word, case, Writer::Device))?;
                let scale = match unit.terms() {
                    [(symbol, 1)] if size.compare(&symbol.size).is_eq() || unit.is_difference() => {
                        symbol.scale.clone()
                    }
                    _ if unit.is_point() => return Err(invalid("a point on a scale has no multiples")),
                    _ => Scale::Plain,
                };
                (unit.dimension().clone(), size, scale, unit.rotation())
            }
        };
        let powers = dimension.powers().map(|(_, power)| power);
        let highest = powers.chain([rotation.turns, rotation.cycles, rotation.torques]).map(i32::abs).max();
        if size.steps() > MAX_SIZE_STEPS || highest > Some(MAX_BASE_POWER) {
            return Err(invalid("it is too large"));
        }
        let symbol = Arc::new(Symbol { name: name.to_owned(), dimension, size, scale, rotation });
        Arc::make_mut(self.extras.get_or_insert_default()).insert(name.to_owned(), symbol);
        Ok(())
    }

    /// The words that completion offers.
    pub fn words(&self) -> Vec<String> {
        self.extras().map(str::to_owned).chain(UnitTable::get().everyday_words()).collect()
    }
}
