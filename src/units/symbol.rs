//! One unit with a name of its own, such as `kW`, and the prefixes that make more of them.

use std::sync::Arc;

use super::dimension::Dimension;
use super::rotation::Rotation;
use crate::value::Ratio;

#[derive(Debug)]
pub(super) struct Symbol {
    /// The name that results show.
    pub name: String,
    pub dimension: Dimension,
    /// Its size in the base units of its dimension.
    pub size: Ratio,
    pub scale: Scale,
    pub rotation: Rotation,
}

/// Where the zero of a unit lies.
#[derive(Clone, Debug)]
pub(super) enum Scale {
    Plain,
    /// The unit is a step between two points, and never a point itself.
    Difference,
    /// The unit's numbers are points on a scale, whose zero lies this many steps above the true one.
    Point {
        step: Arc<Symbol>,
        zero: Ratio,
    },
}

/// A power of a symbol.
pub(super) type Term = (Arc<Symbol>, i32);

/// Which prefixes a unit takes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Prefixes {
    None,
    Si,
    /// Those from kilo up.
    Large,
    /// The large ones, and the binary ones.
    Data,
}

pub(super) struct Prefix {
    pub spelling: &'static str,
    base: i128,
    power: i32,
}

const DECIMAL: [(&str, i32); 26] = [
    ("k", 3),
    ("M", 6),
    ("G", 9),
    ("T", 12),
    ("m", -3),
    ("µ", -6),
    ("μ", -6),
    ("u", -6),
    ("n", -9),
    ("c", -2),
    ("h", 2),
    ("p", -12),
    ("P", 15),
    ("d", -1),
    ("da", 1),
    ("E", 18),
    ("Z", 21),
    ("Y", 24),
    ("R", 27),
    ("Q", 30),
    ("f", -15),
    ("a", -18),
    ("z", -21),
    ("y", -24),
    ("r", -27),
    ("q", -30),
];
/// How many prefixes at the start of `DECIMAL` are in everyday use.
const EVERYDAY: usize = 11;
const BINARY: [&str; 8] = ["Ki", "Mi", "Gi", "Ti", "Pi", "Ei", "Zi", "Yi"];

impl Prefixes {
    pub fn all(self) -> impl Iterator<Item = Prefix> {
        let is_taken =
            move |&(_, power): &(&str, i32)| self == Prefixes::Si || (self != Prefixes::None && power >= 3);
        let decimal = DECIMAL.into_iter().filter(is_taken).map(|(spelling, power)| Prefix {
            spelling,
            base: 10,
            power,
        });
        let binary =
            BINARY.into_iter().zip(1..).map(|(spelling, power)| Prefix { spelling, base: 1024, power });
        decimal.chain(binary.filter(move |_| self == Prefixes::Data))
    }
}

impl Prefix {
    pub fn is_everyday(&self) -> bool {
        self.base != 10 || DECIMAL[..EVERYDAY].iter().any(|&(spelling, _)| spelling == self.spelling)
    }

    pub fn size(&self) -> Ratio {
        Ratio::from(self.base).signed_pow(self.power)
    }

    /// `symbol` with this prefix.
    pub fn before(&self, symbol: &Symbol) -> Arc<Symbol> {
        let spelling = if self.power == -6 { "µ" } else { self.spelling };
        let (name, size) =
            (format!("{spelling}{}", symbol.name), (self.size() * symbol.size.clone()).reduced());
        Arc::new(Symbol {
            name,
            dimension: symbol.dimension.clone(),
            size,
            scale: Scale::Plain,
            rotation: symbol.rotation,
        })
    }
}
