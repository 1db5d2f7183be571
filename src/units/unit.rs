//! `Unit`: a product of powers of symbols, and the text that it is shown as.

use std::fmt;
use std::sync::Arc;

use super::dimension::Dimension;
use super::symbol::{Scale, Symbol, Term};
use crate::value::Ratio;

/// The most symbols that a unit may have, and the highest power of each. They keep its exact size short.
const MAX_TERMS: usize = 12;
const MAX_POWER: i32 = 24;

#[derive(Clone, Debug)]
pub(crate) struct Unit(Arc<UnitParts>);

#[derive(Debug)]
struct UnitParts {
    terms: Vec<Term>,
    dimension: Dimension,
    size: Ratio,
    text: String,
    /// Whether the unit is shown as it stands. One that has come of a product may still be simplified.
    is_final: bool,
}

impl Unit {
    /// The unit of a number whose units have cancelled.
    pub fn one() -> Unit {
        Unit::of_symbols(Vec::new(), String::new(), true)
    }

    /// The product of `terms`, unless it is too large. Powers of one symbol are joined.
    pub(super) fn of_terms(terms: impl IntoIterator<Item = Term>) -> Option<Unit> {
        let mut joined = Vec::<Term>::new();
        for (symbol, power) in terms {
            match joined.iter().position(|(known, _)| known.name == symbol.name) {
                Some(position) => joined[position].1 = joined[position].1.checked_add(power)?,
                None if joined.len() == 2 * MAX_TERMS => return None,
                None => joined.push((symbol, power)),
            }
        }
        joined.retain(|&(_, power)| power != 0);
        let fits = joined.len() <= MAX_TERMS
            && joined.iter().all(|(_, power)| (-MAX_POWER..=MAX_POWER).contains(power));
        fits.then(|| {
            let text = text_of(&joined);
            Unit::of_symbols(joined, text, false)
        })
    }

    pub(super) fn of_symbol(symbol: Arc<Symbol>) -> Unit {
        let text = symbol.name.clone();
        Unit::of_symbols(vec![(symbol, 1)], text, true)
    }

    fn of_symbols(terms: Vec<Term>, text: String, is_final: bool) -> Unit {
        let dimension = terms
            .iter()
            .fold(Dimension::default(), |all, (symbol, power)| all.times(&symbol.dimension, *power));
        let size =
            terms.iter().fold(Ratio::from(1), |all, (symbol, power)| all * symbol.size.signed_pow(*power));
        Unit(Arc::new(UnitParts { terms, dimension, size, text, is_final }))
    }

    /// The same unit, which is now shown as `text`.
    pub(super) fn shown_as(&self, text: String) -> Unit {
        let UnitParts { terms, dimension, size, .. } = &*self.0;
        let (terms, dimension, size) = (terms.clone(), dimension.clone(), size.clone());
        Unit(Arc::new(UnitParts { terms, dimension, size, text, is_final: true }))
    }

    pub fn text(&self) -> &str {
        &self.0.text
    }

    pub(super) fn terms(&self) -> &[Term] {
        &self.0.terms
    }

    pub(super) fn dimension(&self) -> &Dimension {
        &self.0.dimension
    }

    pub(super) fn size(&self) -> &Ratio {
        &self.0.size
    }

    pub(super) fn is_final(&self) -> bool {
        self.0.is_final
    }

    pub fn is_one(&self) -> bool {
        self.0.terms.is_empty()
    }

    /// Whether it is a plain ratio, as `percent` is.
    pub fn is_dimensionless(&self) -> bool {
        self.0.dimension.is_none()
    }

    pub fn is_time(&self) -> bool {
        self.0.dimension.as_base() == Some("time")
    }

    pub fn is_money(&self) -> bool {
        self.0.dimension.as_base().is_some_and(|base| super::money::currency(base) == Some(base))
    }

    pub fn has_dimension_of(&self, other: &Unit) -> bool {
        self.0.dimension == other.0.dimension
    }

    fn scale(&self) -> &Scale {
        if let [(symbol, 1)] = &self.0.terms[..] { &symbol.scale } else { &Scale::Plain }
    }

    /// Whether its numbers are points on a scale, as those of `°C` are.
    pub fn is_point(&self) -> bool {
        matches!(self.scale(), Scale::Point { .. })
    }

    /// Whether its numbers can only be steps between two points.
    pub fn is_difference(&self) -> bool {
        matches!(self.scale(), Scale::Difference)
    }

    /// The unit of the difference of two of its numbers.
    pub fn difference(&self) -> Unit {
        if let Scale::Point { step, .. } = self.scale() {
            Unit::of_symbol(Arc::clone(step))
        } else {
            self.clone()
        }
    }

    /// This unit times a `power` of `other`, unless that is too large. Neither may be a point.
    pub fn times(&self, other: &Unit, power: i32) -> Option<Unit> {
        match (self.is_one(), other.is_one(), power) {
            (_, true, _) => Some(self.clone()),
            (true, _, 1) => Some(other.clone()),
            _ => {
                let raised =
                    other.0.terms.iter().map(|(symbol, own)| (Arc::clone(symbol), own.saturating_mul(power)));
                Unit::of_terms(self.0.terms.iter().cloned().chain(raised))
            }
        }
    }

    /// The slope and the offset that turn a number in this unit into one in `to`. There are none for another dimension,
    /// nor between a point and a difference.
    pub fn conversion_to(&self, to: &Unit) -> Option<(Ratio, Ratio)> {
        let zero =
            |unit: &Unit| if let Scale::Point { zero, .. } = unit.scale() { zero.clone() } else { 0.into() };
        let is_mixed = (self.is_point() && to.is_difference()) || (self.is_difference() && to.is_point());
        let slope = self
            .0
            .size
            .clone()
            .checked_div(to.0.size.clone())
            .filter(|_| self.has_dimension_of(to) && !is_mixed)?;
        Some((slope.clone().reduced(), (zero(self) * slope - zero(to)).reduced()))
    }

    /// Whether a number means the same in both units.
    pub fn equals(&self, other: &Unit) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
            || self
                .conversion_to(other)
                .is_some_and(|(slope, offset)| slope.to_whole() == Some(1) && offset.is_zero())
    }
}

/// Writes terms so that an expression can hold them, as in `kg*m/s^2`. A power and the hours beside it become one word, as
/// in `kWh`.
fn text_of(terms: &[Term]) -> String {
    let mut named: Vec<(String, i32)> =
        terms.iter().map(|(symbol, power)| (symbol.name.clone(), *power)).collect();
    if let Some(hours) = named.iter().position(|(name, _)| name == "h") {
        let takes_hours = |name: &str| {
            let prefix = ["W", "VA", "var", "A"].into_iter().find_map(|unit| name.strip_suffix(unit));
            prefix.is_some_and(|prefix| ["", "µ", "m", "k", "M", "G", "T"].contains(&prefix))
        };
        if let Some(other) =
            named.iter().position(|(name, power)| takes_hours(name) && *power == named[hours].1)
        {
            named[other].0.push('h');
            named.remove(hours);
        }
    }
    let written = |(name, power): &(String, i32)| {
        if power.abs() == 1 { name.clone() } else { format!("{name}^{}", power.abs()) }
    };
    let above: Vec<String> = named.iter().filter(|(_, power)| *power > 0).map(written).collect();
    let start = if above.is_empty() && !named.is_empty() { "1".to_owned() } else { above.join("*") };
    named.iter().filter(|(_, power)| *power < 0).fold(start, |text, term| format!("{text}/{}", written(term)))
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.text())
    }
}
