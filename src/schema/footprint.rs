//! Estimates from a field's declaration how much memory the field will take in a registry, before anything is built.
//!
//! The figures are in bytes. They were measured on a 64-bit system, and include the allocator's overhead.

use super::Declaration;
use crate::syntax::tokens;
use crate::value::Limits;

/// What every field takes: its declaration, `SchemaField` and slots, and its entries in the name table and the graph.
const FIELD: usize = 560;
const FACTOR: usize = 80;
/// The fixed part of a formula's source and program.
const FORMULA: usize = 610;
/// What each token of a formula adds to the trees, the instructions and the closures.
const TOKEN: usize = 150;
/// Compiling a formula briefly takes as much memory again, so each token beyond this many is counted twice.
const LONG_FORMULA: usize = 1000;
/// The keys that place a field in a frame, and the place that is worked out from them.
const FRAME_KEYS: usize = 750;
/// The error of a field that a lenient load has given up on.
const ERROR: usize = 400;

impl Declaration {
    /// The estimated bytes that the field will take, not counting its value.
    pub fn footprint(&self, limits: &Limits) -> usize {
        let formula = self.formula_text().map_or(0, |text| {
            // A formula that is past the limit is refused without being parsed, so its tokens cost nothing.
            let count = if text.len() <= limits.source_bytes { tokens(text).count() } else { 0 };
            FORMULA + 2 * text.len() + TOKEN * (count + count.saturating_sub(LONG_FORMULA))
        });
        let texts = [&self.unit, &self.description].into_iter().flatten().map(|text| 32 + text.len());
        let place = if self.frame_keys.is_some() { FRAME_KEYS } else { 0 };
        let error = if self.value.is_error() { ERROR } else { 0 };
        FIELD
            + self.name.len()
            + FACTOR * self.factors.all().len()
            + formula
            + place
            + texts.sum::<usize>()
            + error
    }
}
