//! What a unit measures, as powers of base dimensions such as length and time.

use std::sync::Arc;

/// The powers of the base dimensions, by name and in the order of their names. None of them is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Dimension(Vec<(Arc<str>, i32)>);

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

    /// The name of the one base dimension that this is, if it is one.
    pub fn as_base(&self) -> Option<&str> {
        if let [(name, 1)] = &self.0[..] { Some(name) } else { None }
    }
}
