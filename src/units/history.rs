//! What has been done to a number on its way to a unit, as far as that shows a conversion that is made twice.

use std::f64::consts::{PI, TAU};

use crate::value::Value;

/// It is part of a `Unit`, so that it passes through variables, derived fields and functions as the unit does.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct History {
    /// The product of the plain constants that the number has been multiplied by.
    pub(super) by_hand: f64,
    /// Whether π is among those. The formula then counts its own radians, and units add no 2π.
    pub has_pi: bool,
    /// Whether 273.15 has been added to it, or taken from it.
    pub(super) has_offset: bool,
    /// The product of the factors that units have applied since the last `->`.
    pub(super) by_units: f64,
    /// Whether 2π is among those.
    pub(super) has_two_pi_of_units: bool,
    /// Whether a force times a length has been shown as an energy, although it may be a torque.
    pub(super) has_lever: bool,
}

/// The steps in which people convert by hand, for times and for prefixes.
const STEPS: [&[f64]; 2] = [&[60.0, 3600.0, 86_400.0], &[100.0, 1e3, 1e6]];

impl History {
    pub const NONE: History = History {
        by_hand: 1.0,
        has_pi: false,
        has_offset: false,
        by_units: 1.0,
        has_two_pi_of_units: false,
        has_lever: false,
    };

    /// The history of a plain constant.
    pub fn of_constant(number: f64) -> History {
        // Handbooks fold the minutes and the kilowatts or horsepower into π, and write 9.55, 9550 or 5252.
        let multiples = [PI, TAU, TAU / 60.0, TAU / 60_000.0, TAU / 33_000.0];
        let size = number.abs();
        let has_pi = multiples.into_iter().any(|it| is_near(size, it) || is_near(size, it.recip()));
        History { by_hand: size, has_pi, ..History::NONE }
    }

    /// Whether `value` is π or 2π, to more digits than a reading is likely to share with them.
    pub fn is_pi(value: &Value) -> bool {
        matches!(value, Value::Float(number) if [PI, TAU].into_iter().any(|it| (number - it).abs() < 1e-4))
    }

    pub fn times(self, other: History, power: i32) -> History {
        History {
            by_hand: self.by_hand * other.by_hand.powi(power),
            has_pi: self.has_pi || other.has_pi,
            has_offset: self.has_offset || other.has_offset,
            by_units: self.by_units * other.by_units.powi(power),
            has_two_pi_of_units: self.has_two_pi_of_units || other.has_two_pi_of_units,
            has_lever: self.has_lever || other.has_lever,
        }
    }

    pub fn with_offset(self) -> History {
        History { has_offset: true, ..self }
    }

    /// The same without its factors, once they have been reported or no longer apply.
    pub fn without_factors(self) -> History {
        History { has_pi: self.has_pi, has_lever: self.has_lever, ..History::NONE }
    }

    /// Whether the constants repeat what the units have done, or one step of it.
    pub(super) fn converts_twice(self) -> bool {
        let (by_hand, rest) = (self.by_hand, self.by_units / self.by_hand);
        let step_of = |factor: f64| {
            STEPS.iter().position(|steps| steps.iter().any(|&it| is_near(factor.max(factor.recip()), it)))
        };
        // Within one family, a step that the rest undoes is no part of the conversion: `1000 * 5 kW -> MW`.
        let is_one_step = || {
            let families = step_of(by_hand).zip(step_of(rest));
            families.is_some_and(|(one, other)| one != other || (by_hand > 1.0) == (rest > 1.0))
        };
        let has_both = !is_near(by_hand, 1.0) && !is_near(self.by_units, 1.0);
        (self.has_pi && self.has_two_pi_of_units) || (has_both && (is_near(rest, 1.0) || is_one_step()))
    }
}

/// Whether `written` is `exact` to the three digits that people write, as 3.14 is π.
pub(super) fn is_near(written: f64, exact: f64) -> bool {
    (written / exact - 1.0).abs() < 6e-4
}
