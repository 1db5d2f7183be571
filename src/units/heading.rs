//! Tells a label in the brackets of a heading from a unit that is spelled like it.
//!
//! Meters name their phases `L1` or `A`, their tariffs `T1` or `HT`, and their sources `PV`. Read as units, those would
//! be litres, amperes, tesla and petavolts.

use super::dimension::Mechanical;
use super::unit::Unit;

/// The last words of headings that say what is measured, each with the units that such a column may have.
const QUANTITIES: [(&[&str], &[&str]); 3] = [
    (&["power", "energy", "leistung", "energie"], &["W", "J"]),
    (&["voltage", "spannung", "u"], &["V"]),
    (&["current", "i"], &["A"]),
];
/// Solar panels and electric vehicles, whatever is measured of them.
const SOURCES: [&str; 2] = ["PV", "EV"];

/// Whether a number in `text` counts things, as in `L2` and `L1/N`, and is no power, as in `m3` and `m/s2`. `is_added`
/// tells the units that a config has added, such as `CO2`, and `unit_of` reads one word.
pub(super) fn is_numbered_label(
    text: &str,
    is_added: &dyn Fn(&str) -> bool,
    unit_of: &dyn Fn(&str) -> Option<Unit>,
) -> bool {
    let parts =
        Vec::from_iter(text.split([' ', '/', '*', '·', '⋅', '.', '(', ')']).filter(|it| !it.is_empty()));
    let is_time = |word: &str| unit_of(word).is_some_and(|unit| unit.is_time());
    let is_label = |part: &&str| {
        let Some(at) = part.find(|c: char| c.is_ascii_digit()) else { return false };
        let (word, rest) = part.split_at(at);
        let (digits, next) = rest.split_at(rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(rest.len()));
        let is_power = match word.strip_suffix('-') {
            _ if word.is_empty() || word.contains('^') || is_added(part) => true,
            Some(word) => parts.len() > 1 || is_time(word),
            None if !matches!(digits, "2" | "3" | "4") => false,
            // Meters count `A2h` and `V2h` for the losses of a transformer.
            None if is_time(next) => true,
            None if is_time(word) => parts.len() > 1,
            None => unit_of(word).is_some_and(|unit| unit.dimension().is(Mechanical::LENGTH)),
        };
        !is_power
    };
    parts.iter().any(is_label)
}

/// Whether `text`, which reads as `unit`, is one or two capitals that cannot measure what `name` says, as in
/// `Current (N)`.
pub(super) fn is_lettered_label(name: &str, text: &str, unit: &Unit) -> bool {
    if text.len() > 2 || !text.bytes().all(|byte| byte.is_ascii_uppercase()) {
        return false;
    }
    let last_word = name.trim_end().rsplit([' ', '_']).next().unwrap_or_default().to_lowercase();
    let quantity = QUANTITIES.iter().find(|(words, _)| words.contains(&&*last_word));
    SOURCES.contains(&text)
        || quantity.is_some_and(|(_, units)| !units.iter().any(|it| Unit::known(it).has_dimension_of(unit)))
}
