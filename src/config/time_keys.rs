//! Reads the keys `TimeZone` and `TimeFormat`.
//!
//! A stored config may have these keys with a meaning of its own. So they stay among the unknown keys, which are
//! written back as they are and never make an object a field, and one that cannot be used gets only a warning.

use super::entry::unknown_value;
use crate::document::{Node, Tree};
use crate::report::{Diagnostic, Faults};
use crate::value::Zone;
use crate::value::time::{TimeFormat, TimeKeys};

pub(super) const ZONE: &str = "TimeZone";
pub(super) const FORMAT: &str = "TimeFormat";

/// What the `unknown` keys of a field say about its times, if they say anything.
#[inline]
pub(super) fn of_field(unknown: &Tree, faults: &mut Faults) -> Option<TimeKeys> {
    if unknown.is_omitted() {
        return None;
    }
    let keys =
        TimeKeys { zone: zone_of(unknown, faults), format: read(unknown, FORMAT, TimeFormat::parse, faults) };
    (keys.zone.is_some() || keys.format.is_some()).then_some(keys)
}

/// The `TimeZone` among the `unknown` keys of a field or a config.
pub(super) fn zone_of(unknown: &Tree, faults: &mut Faults) -> Option<Result<Zone, Diagnostic>> {
    read(unknown, ZONE, Zone::named, faults)
}

fn read<T>(
    unknown: &Tree,
    key: &str,
    parse: fn(&str) -> Result<T, Diagnostic>,
    faults: &mut Faults,
) -> Option<Result<T, Diagnostic>> {
    let is_stated =
        |node: &Node<'_>| !node.is_null() && node.text().is_none_or(|text| !text.trim().is_empty());
    let node = unknown_value(unknown, key).filter(is_stated)?;
    let value = node.text().ok_or_else(|| node.expected("text")).and_then(|text| parse(text.trim()));
    Some(value.map_err(|fault| {
        let fault = fault.about(key);
        let warning =
            || fault.clone().at(node.place()).with_note("a time that needs this key will be an error");
        faults.warn(|| Some(warning().into_warning()));
        fault
    }))
}
