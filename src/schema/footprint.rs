//! About how much memory a field will take in a registry, told from its declaration before anything is built.
//!
//! The figures were measured on a 64-bit system, and include the allocator's share.

use super::Declaration;
use crate::syntax::tokens;
use crate::value::Limits;

/// Its declaration, slot and values, and its places in the table of names and in the graph.
const FIELD: usize = 530;
const FACTOR: usize = 80;
/// A formula's source and program, and for each token its part of the trees, the code and the closures.
const FORMULA: usize = 610;
const TOKEN: usize = 150;
/// Compiling takes as much again for a moment, which matters from this many tokens up.
const LONG_FORMULA: usize = 1000;
/// The error of a field that a lenient load has given up on.
const ERROR: usize = 400;

impl Declaration {
    /// The bytes, apart from those of its value.
    pub fn footprint(&self, limits: &Limits) -> usize {
        let formula = self.formula_text().map_or(0, |text| {
            // A longer one is refused unread.
            let count = if text.len() <= limits.source_bytes { tokens(text).count() } else { 0 };
            FORMULA + 2 * text.len() + TOKEN * (count + count.saturating_sub(LONG_FORMULA))
        });
        let texts = [&self.unit, &self.description].into_iter().flatten().map(|text| 32 + text.len());
        let error = if self.value.is_error() { ERROR } else { 0 };
        FIELD + self.name.len() + FACTOR * self.factors.all().len() + formula + texts.sum::<usize>() + error
    }
}
