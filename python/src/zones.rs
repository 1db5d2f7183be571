//! The zone of a registry, as Arrow and Python name it.

use fieldcalc::{ErrorKind, Timestamp, Zone};
use jiff::fmt::temporal::DateTimeParser;
use pyo3::prelude::*;
use pyo3::types::{PyDelta, PyTzInfo};

use crate::errors::{Failure, Outcome};

/// The zone in which times are shown.
#[derive(Clone, Default)]
pub enum ShownZone {
    #[default]
    Utc,
    Named(String),
    /// An offset from UTC, in minutes.
    Fixed(i32),
}

impl ShownZone {
    /// Parses a zone as the command does. That takes spellings, such as `europe/oslo`, which Arrow does not.
    pub fn parse(text: &str) -> Outcome<(Zone, ShownZone)> {
        let zone: Zone = text.parse()?;
        if zone == Zone::default() {
            return Ok((zone, ShownZone::Utc));
        }
        let parsed = DateTimeParser::new().parse_time_zone(text);
        let parsed = parsed.map_err(|error| Failure::new(ErrorKind::Invalid, error.to_string()))?;
        let fixed = || ShownZone::Fixed(parsed.to_offset(Timestamp::UNIX_EPOCH).seconds() / 60);
        Ok((zone, parsed.iana_name().map_or_else(fixed, |name| ShownZone::Named(name.to_owned()))))
    }

    pub fn arrow_name(&self) -> String {
        match *self {
            ShownZone::Utc => "UTC".to_owned(),
            ShownZone::Named(ref name) => name.clone(),
            ShownZone::Fixed(minutes) => {
                format!(
                    "{}{:02}:{:02}",
                    if minutes < 0 { '-' } else { '+' },
                    minutes.abs() / 60,
                    minutes.abs() % 60
                )
            }
        }
    }

    /// The zone as a `tzinfo`. It is UTC if Python's own database lacks the name, which leaves each instant the same.
    pub fn tzinfo<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTzInfo>> {
        let utc = || Ok(PyTzInfo::utc(py)?.to_owned());
        match self {
            ShownZone::Utc => utc(),
            ShownZone::Named(name) => PyTzInfo::timezone(py, name).or_else(|_| utc()),
            ShownZone::Fixed(minutes) => {
                PyTzInfo::fixed_offset(py, PyDelta::new(py, 0, minutes * 60, 0, true)?)
            }
        }
    }
}
