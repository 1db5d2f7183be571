//! What a unit measures, as powers of base dimensions such as length and time.

use std::sync::Arc;

/// The powers of the base dimensions, by name and in the order of their names. None of them is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Dimension(Vec<(Arc<str>, i32)>);

/// The powers of length, mass and time in a quantity of mechanics.
#[derive(Clone, Copy)]
pub(super) struct Mechanical([i32; 3]);

impl Mechanical {
    pub const LENGTH: Mechanical = Mechanical([1, 0, 0]);
    pub const FREQUENCY: Mechanical = Mechanical([0, 0, -1]);
    pub const SPEED: Mechanical = Mechanical([1, 0, -1]);
    pub const FORCE: Mechanical = Mechanical([1, 1, -2]);
    pub const ENERGY: Mechanical = Mechanical([2, 1, -2]);
    pub const POWER: Mechanical = Mechanical([2, 1, -3]);
}

impl Dimension {
    pub fn base(name: &str) -> Dimension {
        Dimension(vec![(name.into(), 1)])
    }

    pub fn is_none(&self) -> bool {
        self.0.is_empty()
    }

    /// This dimension times a `power` of `other`.
    pub fn times(mut self, other: &Dimension, power: i32) -> Dimension {
        for (name, own) in &other.0 {
            match self.0.binary_search_by(|(known, _)| known.cmp(name)) {
                Ok(position) => self.0[position].1 += own * power,
                Err(position) => self.0.insert(position, (Arc::clone(name), own * power)),
            }
        }
        self.0.retain(|&(_, power)| power != 0);
        self
    }

    pub fn powers(&self) -> impl Iterator<Item = (&str, i32)> {
        self.0.iter().map(|(name, power)| (&**name, *power))
    }

    pub fn is(&self, Mechanical(powers): Mechanical) -> bool {
        self.powers().eq(["length", "mass", "time"].into_iter().zip(powers).filter(|&(_, power)| power != 0))
    }

    /// The power of the angle in it.
    pub fn angles(&self) -> i32 {
        self.powers().find(|&(name, _)| name == "angle").map_or(0, |(_, power)| power)
    }

    pub fn is_same_but_for_angles(&self, other: &Dimension) -> bool {
        let is_kept = |&(name, _): &(&str, i32)| name != "angle";
        self.powers().filter(is_kept).eq(other.powers().filter(is_kept))
    }

    /// The name of the one base dimension that this is, if it is one.
    pub fn as_base(&self) -> Option<&str> {
        if let [(name, 1)] = &self.0[..] { Some(name) } else { None }
    }
}
