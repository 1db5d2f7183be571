//! Decides where a turn counts as 2π radians.
//!
//! `rpm` and `Hz` are frequencies, and a torque has the dimension of an energy, so their dimensions do not show the angle
//! in them. It comes out only where it meets another angle: `rpm` beside `rad/s`, or beside a torque, which is an energy
//! for each radian. Everywhere else a turn is a plain count, as in a pump's litres for each turn.

/// The powers of the parts of a unit that hold an angle without showing it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Rotation {
    /// The power of `rpm`.
    pub turns: i32,
    /// The power of `Hz`. It converts to an angle, but need not be the speed of the shaft that a torque turns.
    pub cycles: i32,
    pub torques: i32,
}

impl Rotation {
    pub const TURN: Rotation = Rotation { turns: 1, cycles: 0, torques: 0 };
    pub const TORQUE: Rotation = Rotation { turns: 0, cycles: 0, torques: 1 };
    pub const CYCLE: Rotation = Rotation { turns: 0, cycles: 1, torques: 0 };

    pub fn times(self, other: Rotation, power: i32) -> Rotation {
        Rotation {
            turns: self.turns + other.turns * power,
            cycles: self.cycles + other.cycles * power,
            torques: self.torques + other.torques * power,
        }
    }

    /// The turns that no cycles cancel, as they do in `rpm / Hz`.
    pub fn net_turns(self) -> i32 {
        self.turns - shared(self.turns, -self.cycles)
    }

    /// For the quotient of two units, whose dimension is this power of an angle: the power of 2π that it holds. It is
    /// `None` if turns and torques cannot cancel the angle.
    pub fn power_of_two_pi(self, angles: i32) -> Option<i32> {
        let Rotation { turns, cycles, torques } = self;
        let is_between = |power: i32, limit: i32| shared(power, limit) == power;
        let mut with_torques = (1..=torques.abs()).rev().map(|count| count * torques.signum() - angles);
        let without_torques = -angles;
        let available = turns.min(0) + cycles.min(0)..=turns.max(0) + cycles.max(0);
        with_torques
            .find(|&power| is_between(power, self.net_turns()))
            .or(available.contains(&without_torques).then_some(without_torques))
    }
}

/// The power that two powers have in common: the one nearer to zero, or none if their signs differ.
pub(super) fn shared(one: i32, other: i32) -> i32 {
    one.clamp(other.min(0), other.max(0))
}
