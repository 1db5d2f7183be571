//! `Unit`: a product of powers of symbols, and the text that it is shown as.

use std::fmt;
use std::sync::Arc;

use super::dimension::{Dimension, Mechanical};
use super::history::History;
use super::rotation::{Rotation, shared};
use super::symbol::{Scale, Symbol, Term};
use crate::value::{Exact, Ratio};

/// The most symbols that a unit may have, and the highest power of each. They keep its exact size short.
const MAX_TERMS: usize = 12;
const MAX_POWER: i32 = 24;

#[derive(Clone, Debug)]
pub(crate) struct Unit(Arc<UnitParts>);

#[derive(Clone, Debug)]
struct UnitParts {
    terms: Vec<Term>,
    dimension: Dimension,
    size: Ratio,
    text: String,
    /// Whether the unit is shown as it stands. One that has come of a product may still be simplified.
    is_final: bool,
    /// The power of the torques in it. A force times a length is one if it was written as one unit, as `Nm` is.
    torques: i32,
    history: History,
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
        Unit(Arc::new(UnitParts {
            terms,
            dimension,
            size,
            text,
            is_final,
            torques: 0,
            history: History::NONE,
        }))
    }

    /// The same unit, which is now shown as `text`.
    pub(super) fn shown_as(&self, text: String) -> Unit {
        self.changed(|parts| (parts.text, parts.is_final) = (text, true))
    }

    /// The same unit with this power of torques, if it can hold any.
    pub(super) fn with_torques(&self, torques: i32) -> Unit {
        let torques = if self.is_free_of_torque() { 0 } else { torques.clamp(-MAX_POWER, MAX_POWER) };
        if torques == self.0.torques { self.clone() } else { self.changed(|parts| parts.torques = torques) }
    }

    pub fn with_history(&self, history: History) -> Unit {
        if history == self.0.history { self.clone() } else { self.changed(|parts| parts.history = history) }
    }

    fn changed(&self, change: impl FnOnce(&mut UnitParts)) -> Unit {
        let mut parts = UnitParts::clone(&self.0);
        change(&mut parts);
        Unit(Arc::new(parts))
    }

    pub fn history(&self) -> History {
        self.0.history
    }

    pub(super) fn torques(&self) -> i32 {
        self.0.torques
    }

    pub(super) fn rotation(&self) -> Rotation {
        let own = Rotation { torques: self.0.torques, ..Rotation::default() };
        let all = self.0.terms.iter().fold(own, |all, (symbol, power)| all.times(symbol.rotation, *power));
        if self.is_free_of_torque() { Rotation { torques: 0, ..all } } else { all }
    }

    /// A torque over a radius is a plain force, and one over a time a plain power. A power over a torque, times a radius,
    /// is a plain speed. That holds unless the turns that go with the torque are still there.
    fn is_free_of_torque(&self) -> bool {
        let plain = [Mechanical::FORCE, Mechanical::POWER, Mechanical::SPEED];
        (self.is_one() || plain.into_iter().any(|quantity| self.0.dimension.is(quantity)))
            && self.0.terms.iter().all(|(symbol, _)| symbol.rotation.turns == 0)
    }

    /// The total power of the symbols that measure `quantity`.
    pub(super) fn power_of(&self, quantity: Mechanical) -> i32 {
        self.0.terms.iter().filter(|(symbol, _)| symbol.dimension.is(quantity)).map(|(_, power)| power).sum()
    }

    /// The power of a force times a length among its symbols.
    pub(super) fn force_lengths(&self) -> i32 {
        shared(self.power_of(Mechanical::FORCE), self.power_of(Mechanical::LENGTH))
    }

    pub fn text(&self) -> &str {
        &self.0.text
    }

    /// A text that differs for any two units that are treated differently.
    pub fn key(&self) -> String {
        format!("{} {} {:?}", self.0.text, self.0.torques, self.0.history)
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
        let product = match (self.is_one(), other.is_one(), power) {
            (_, true, _) => self.clone(),
            (true, _, 1) => other.clone(),
            _ => {
                let raised =
                    other.0.terms.iter().map(|(symbol, own)| (Arc::clone(symbol), own.saturating_mul(power)));
                let torques = self.0.torques.saturating_add(other.0.torques.saturating_mul(power));
                Unit::of_terms(self.0.terms.iter().cloned().chain(raised))?.with_torques(torques)
            }
        };
        Some(product.with_history(self.0.history.times(other.0.history, power)))
    }

    /// The power of 2π in the conversion to `to`. It is `None` if the two measure different things.
    pub(super) fn power_of_two_pi(&self, to: &Unit) -> Option<i32> {
        let angles = self.0.dimension.angles() - to.0.dimension.angles();
        let quotient = self.rotation().times(to.rotation(), -1);
        self.0.dimension.is_same_but_for_angles(&to.0.dimension).then(|| quotient.power_of_two_pi(angles))?
    }

    /// The history of a number in this unit, once it has been converted to `to`.
    pub fn history_in(&self, to: &Unit) -> History {
        let mut history = self.0.history;
        history.by_units *= self.conversion_to(to).map_or(1.0, |(slope, _)| slope.to_float());
        history.has_two_pi_of_units |= !history.has_pi && self.power_of_two_pi(to).is_some_and(|it| it != 0);
        history.has_lever |= self.0.dimension.is(Mechanical::ENERGY) && self.force_lengths() > self.0.torques;
        history
    }

    /// The slope and the offset that turn a number in this unit into one in `to`. There are none for another dimension,
    /// nor between a point and a difference.
    pub fn conversion_to(&self, to: &Unit) -> Option<(Ratio, Ratio)> {
        let zero =
            |unit: &Unit| if let Scale::Point { zero, .. } = unit.scale() { zero.clone() } else { 0.into() };
        let is_mixed = (self.is_point() && to.is_difference()) || (self.is_difference() && to.is_point());
        let two_pi = self.power_of_two_pi(to).filter(|_| !is_mixed)?;
        let mut slope = self.0.size.clone().checked_div(to.0.size.clone())?;
        if two_pi != 0 && !self.0.history.has_pi && !to.0.history.has_pi {
            slope = slope * two_pi_as_ratio().signed_pow(two_pi);
        }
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

/// 2π to 50 places. The table defines `deg` by the same digits, so that a turn is exactly 360 degrees.
fn two_pi_as_ratio() -> Ratio {
    let pi = Exact::parse("3.14159265358979323846264338327950288419716939937511");
    pi.map_or(0.into(), |pi| Ratio::from(&pi) * 2.into())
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
