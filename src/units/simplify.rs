//! Finds the unit in which a product is shown, the root of a unit, and the word for what a unit measures.

use std::sync::Arc;

use super::dimension::{Dimension, Mechanical};
use super::parse::{LetterCase, parse};
use super::rotation::Rotation;
use super::symbol::{Scale, Symbol, Term};
use super::table::UnitTable;
use super::unit::Unit;

/// The units that a product is shown as if it is as large as one of them, with or without a prefix.
const NAMED_PRODUCTS: [&str; 8] = ["W", "J", "V", "A", "ohm", "N", "Pa", "F"];
/// Words for what some units measure, beside the base dimensions.
const QUANTITIES: [(&str, &str); 13] = [
    ("W", "power"),
    ("J", "energy"),
    ("V", "voltage"),
    ("ohm", "resistance"),
    ("C", "charge"),
    ("Hz", "frequency"),
    ("N", "force"),
    ("Pa", "pressure"),
    ("m^2", "area"),
    ("L", "volume"),
    ("L/s", "flow"),
    ("m/s", "speed"),
    ("m/s^2", "acceleration"),
];

impl Unit {
    /// A unit from the table, for the checker's own use.
    pub fn known(text: &str) -> Unit {
        let unit = parse(text, &|word, _| UnitTable::get().find(word, LetterCase::Exact));
        debug_assert!(unit.is_ok(), "{text} is not in the table");
        unit.unwrap_or_else(|_| Unit::one())
    }

    /// The unit in which a result is shown. Units of one dimension cancel, so it may have another size than this one.
    pub fn simplified(&self) -> Unit {
        if self.is_final() {
            return self.clone();
        }
        self.as_work().unwrap_or_else(|| self.merged()).with_history(self.history())
    }

    /// The unit of a number that has been converted to `shown` in the middle of a product. The turns and torques that
    /// `shown` drops are kept as symbols without a dimension, since the rest of the product may pair them, as in
    /// `Flow / Speed * Pressure -> Nm`.
    pub fn converted_in_product(&self, shown: &Unit) -> Unit {
        let lost = self.rotation().times(shown.rotation(), -1);
        let keeping = |unit: Unit, (name, rotation, power): (&str, Rotation, i32)| {
            let (name, dimension) = (name.to_owned(), Dimension::default());
            let symbol = Symbol { name, dimension, size: 1.into(), scale: Scale::Plain, rotation };
            unit.times(&Unit::of_symbol(Arc::new(symbol)), power).unwrap_or(unit)
        };
        let kept = [("turn", Rotation::TURN, lost.net_turns()), ("torque", Rotation::TORQUE, lost.torques)];
        // Those that are paired have given their 2π in this conversion.
        let is_paired = self.power_of_two_pi(shown) != Some(0) || lost.net_turns() == lost.torques;
        let kept = kept.into_iter().filter(|&(.., power)| power != 0 && !is_paired);
        kept.fold(shown.clone(), keeping).with_history(self.history_in(shown))
    }

    /// A torque times turns or an angle, as the power or the energy that it is.
    fn as_work(&self) -> Option<Unit> {
        let rotation = self.rotation();
        let cancels =
            rotation.torques != 0 && rotation.torques == rotation.net_turns() + self.dimension().angles();
        if !cancels || self.history().has_pi {
            return None;
        }
        let second = UnitTable::get().base_symbol("time")?;
        let without_angle = |(symbol, power): &Term| match symbol.rotation.turns {
            0 => (symbol.dimension.as_base() != Some("angle")).then(|| (Arc::clone(symbol), *power)),
            _ => symbol.dimension.is(Mechanical::FREQUENCY).then(|| (Arc::clone(&second), -power)),
        };
        let work = Unit::of_terms(self.terms().iter().filter_map(without_angle))?.merged();
        (work.rotation().torques == 0 && self.power_of_two_pi(&work).is_some()).then_some(work)
    }

    /// The unit with one symbol for each dimension, or else one name for the whole.
    fn merged(&self) -> Unit {
        let mut merged = Vec::<Term>::new();
        for (symbol, power) in self.terms().iter().filter(|(symbol, _)| !symbol.dimension.is_none()) {
            match merged.iter_mut().find(|(known, _)| known.dimension == symbol.dimension) {
                Some((_, known)) => *known += power,
                None => merged.push((Arc::clone(symbol), *power)),
            }
        }
        let Some(unit) = Unit::of_terms(merged).filter(|_| !self.is_dimensionless()) else {
            return if self.is_dimensionless() { Unit::one() } else { self.clone() };
        };
        let unit = unit.with_torques(self.torques());
        // As joules, a torque or a power for each `rpm` would lose its angle.
        let rotation = unit.rotation();
        if unit.dimension().is(Mechanical::ENERGY) && (rotation.torques > 0 || rotation.turns < 0) {
            return unit.shown_as(unit.text().to_owned());
        }
        // If all other symbols cancel each other, as `J` and `W*s` do, the one that is left is the unit.
        let is_whole = |(symbol, power): &&Term| *power == 1 && symbol.dimension == *unit.dimension();
        let alone = unit.terms().iter().find(is_whole).map(|(symbol, _)| Arc::clone(symbol));
        let named = || NAMED_PRODUCTS.iter().find_map(|name| UnitTable::get().symbol_like(name, &unit));
        alone.or_else(named).map_or_else(|| unit.shown_as(unit.text().to_owned()), Unit::of_symbol)
    }

    /// A unit of the same dimension that has this root, and that root.
    pub fn root(&self, degree: i32) -> Option<(Unit, Unit)> {
        let pair = |terms: Vec<Term>| {
            let root = terms
                .iter()
                .map(|(symbol, power)| (power % degree == 0).then(|| (Arc::clone(symbol), power / degree)));
            let root = Unit::of_terms(root.collect::<Option<Vec<Term>>>()?)?;
            let (whole, history) = (Unit::of_terms(terms)?, self.history().without_factors());
            let root = root.with_torques(self.torques() / degree);
            Some((whole.with_torques(self.torques()).with_history(history), root.with_history(history)))
        };
        let in_base_units = || {
            let terms = self
                .dimension()
                .powers()
                .map(|(name, power)| Some((UnitTable::get().base_symbol(name)?, power)));
            pair(terms.collect::<Option<_>>()?)
        };
        pair(self.simplified().terms().to_vec()).or_else(in_base_units)
    }

    /// A word for what the unit measures, such as "power", if there is one.
    pub fn quantity(&self) -> Option<&str> {
        let is_like = |(text, _): &(&str, &str)| Unit::known(text).has_dimension_of(self);
        match self.dimension().as_base() {
            _ if self.is_difference() => Some("a difference of temperatures"),
            Some(name) => Some(name).filter(|&name| name != self.text()),
            None => QUANTITIES.into_iter().find(is_like).map(|(_, quantity)| quantity),
        }
    }
}
