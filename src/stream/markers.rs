//! The markers for no reading that `--missing` adds.

use super::cell::number_digits;
use crate::document::loose::DecimalMark;
use crate::value::{Exact, Ratio};

/// The markers that the caller has added to the usual words.
#[derive(Clone, Debug, Default)]
pub struct AddedMarkers(Vec<(String, Option<f64>)>);

impl AddedMarkers {
    pub fn push(&mut self, marker: &str) {
        let number = marker.trim().replace(',', ".").parse().ok().filter(|number: &f64| number.is_finite());
        self.0.push((marker.trim().to_owned(), number));
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|(text, _)| text.as_str())
    }

    /// Whether a marker is about this `number`. It is far quicker to ask than `has`.
    #[inline(always)]
    pub fn has_one_near(&self, number: f64) -> bool {
        self.0
            .iter()
            .any(|(_, marker)| marker.is_some_and(|marker| (marker - number).abs() <= 1e-9 * marker.abs()))
    }

    /// Whether `cell` is one of these markers. A number matches however it is written, so `-9999` matches `-9999.0`.
    pub fn has(&self, cell: &str, mark: Option<DecimalMark>) -> bool {
        let cell = cell.trim();
        let is_same_number = |text: &str, number: f64| {
            let digits = number_digits(cell, mark).filter(|digits| digits.parse() == Ok(number))?;
            // Two 64-bit counters may share a float, so the digits have the last word.
            let [one, other] = [&*digits, &text.replace(',', ".")].map(|digits| Exact::parse(digits).ok());
            Some(Ratio::from(&one?).compare(&(&other?).into()).is_eq())
        };
        self.0.iter().any(|(text, number)| {
            text.eq_ignore_ascii_case(cell)
                || number.and_then(|number| is_same_number(text, number)) == Some(true)
        })
    }
}
