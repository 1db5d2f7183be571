//! Finds the products and conversions that fit their dimensions, but are likely off by a factor.

use std::f64::consts::TAU;

use super::dimension::Mechanical;
use super::history::{History, is_near};
use super::unit::Unit;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Doubt {
    /// A plain constant makes a conversion that the units make too.
    ConvertsTwice,
    /// The units leave out 2π because the formula has π, but its constants are not 2π alone.
    OwnPi,
    /// A torque meets a frequency that may count turns or radians.
    Frequency,
    /// Turns meet a force times a length, which may be a torque or the work of one turn.
    Lever,
    /// Turns are taken as a plain count, where mechanics has radians.
    CountedTurns,
}

impl Unit {
    /// What is doubtful about this unit as the result of multiplying or dividing the `operands`.
    pub fn doubt_as_product(&self, operands: &[Unit; 2]) -> Option<Doubt> {
        let (history, turns) = (self.history(), self.rotation().turns);
        let is_frequency = |unit: &Unit| unit.dimension().is(Mechanical::FREQUENCY);
        let is_torque = |unit: &Unit| unit.rotation().torques > 0;
        let is_new_power = |unit: &Unit| !unit.has_dimension_of(self);
        if history.converts_twice() {
            Some(Doubt::ConvertsTwice)
        } else if history.has_pi
            || !self.dimension().is(Mechanical::POWER)
            || !operands.iter().all(is_new_power)
        {
            None
        } else if turns == 0 {
            // A torque in `kW / Nm` cancels the other one.
            let has_own_torque = |unit: &Unit| unit.rotation().torques < 0;
            let has_bare_frequency = operands.iter().any(|it| is_frequency(it) && !has_own_torque(it));
            (has_bare_frequency && operands.iter().any(is_torque)).then_some(Doubt::Frequency)
        } else {
            self.has_lever().then_some(Doubt::Lever)
        }
    }

    /// What is doubtful about converting a number in this unit to `to`.
    pub fn doubt_in_conversion(&self, to: &Unit) -> Option<Doubt> {
        let (history, two_pi) = (self.history_in(to), self.power_of_two_pi(to)?);
        if history.has_pi && two_pi != 0 {
            let rest = History { by_hand: history.by_hand / TAU.powi(two_pi), ..history };
            return match rest.converts_twice() {
                true => Some(Doubt::ConvertsTwice),
                false => (!is_near(rest.by_hand, 1.0)).then_some(Doubt::OwnPi),
            };
        }
        let (slope, offset) = self.conversion_to(to)?;
        let last_step = History { by_units: slope.to_float(), ..history };
        if history.converts_twice() || last_step.converts_twice() || (history.has_offset && !offset.is_zero())
        {
            return Some(Doubt::ConvertsTwice);
        }
        // A unit that is written out means what it says: `1 kWh -> Nm` has no shaft in it.
        let is_settled = history.has_pi || two_pi != 0 || self.is_final() || !self.has_dimension_of(to);
        if is_settled { None } else { self.doubt_without_two_pi(to) }
    }

    fn doubt_without_two_pi(&self, to: &Unit) -> Option<Doubt> {
        let (own, wanted) = (self.rotation(), to.rotation());
        let quotient = own.times(wanted, -1);
        let has = |quantity| self.power_of(quantity) != 0;
        let becomes_torque = wanted.torques > 0 && own.torques == 0;
        match quotient.net_turns() {
            0 if becomes_torque && has(Mechanical::POWER) => Some(Doubt::Frequency),
            0 if quotient.torques < 0 && own.torques < 0 && to.dimension().is(Mechanical::FREQUENCY) => {
                Some(Doubt::Frequency)
            }
            0 => None,
            _ if own.turns == 0 && (has(Mechanical::FORCE) || self.has_lever()) => {
                Some(if to.dimension().is(Mechanical::FREQUENCY) {
                    Doubt::Lever
                } else {
                    Doubt::CountedTurns
                })
            }
            turns if wanted.torques > 0 || (turns.abs() > 1 && wanted.turns == 0) => {
                Some(Doubt::CountedTurns)
            }
            _ => None,
        }
    }

    /// What is doubtful about taking a number in this unit, which has no dimension, for an angle.
    pub fn doubt_as_angle(&self) -> Option<Doubt> {
        let rotation = self.rotation();
        (rotation.turns + rotation.cycles != 0 && !self.history().has_pi).then_some(Doubt::CountedTurns)
    }

    /// Whether it holds a force times a length that nobody has called a torque.
    fn has_lever(&self) -> bool {
        self.rotation().torques == 0 && (self.force_lengths() != 0 || self.history().has_lever)
    }
}
