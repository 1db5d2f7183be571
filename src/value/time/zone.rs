//! `Zone`, a time zone that times are read and written in.

use std::fmt;
use std::str::FromStr;

use jiff::fmt::temporal::DateTimeParser;
use jiff::tz::{Offset, TimeZone};

use super::database;
use crate::report::{Diagnostic, Error, ErrorKind, abridged};
use crate::value::Timestamp;

/// A time zone: a name such as `Europe/Oslo`, an offset such as `+02:00`, or `UTC`, which is the default.
///
/// Parsing fails for any other text. Names need the feature `time-zones`.
///
/// ```
/// use fieldcalc::{Engine, Registry, Zone};
///
/// let zone: Zone = "+02:00".parse()?;
/// let fields = Registry::with_engine(Engine::new().set_zone(zone));
/// assert_eq!(fields.eval("hour(timestamp(0))")?.to_string(), "2 int");
/// # Ok::<(), fieldcalc::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Zone(pub(crate) TimeZone);

/// The zone of everyone who has not chosen one.
static UTC: Zone = Zone(TimeZone::UTC);

impl Zone {
    pub(crate) fn utc() -> &'static Zone {
        &UTC
    }

    pub(crate) fn named(name: &str) -> Result<Zone, Diagnostic> {
        if name.eq_ignore_ascii_case("UTC") || name == "Z" {
            return Ok(Zone::default());
        }
        // A time zone database has these names too, but they are refused. They either depend on the machine, or mean
        // "unknown" and would silently count as UTC.
        const NOT_REAL_ZONES: [&str; 4] = ["localtime", "posixrules", "Factory", "Etc/Unknown"];
        let found = match name.starts_with(['+', '-']) {
            true => {
                let zone = DateTimeParser::new().parse_time_zone(name).ok();
                zone.filter(|zone| zone.to_fixed_offset().is_ok_and(is_valid_offset))
            }
            false if NOT_REAL_ZONES.iter().any(|known| known.eq_ignore_ascii_case(name)) => None,
            false => database::named(name),
        };
        found.map(Zone).ok_or_else(|| {
            let help = match cfg!(feature = "time-zones") {
                true => "write it as in 'Europe/Oslo' or '+02:00'",
                false => "write an offset such as '+02:00'; named zones need the feature `time-zones`",
            };
            Diagnostic::new(ErrorKind::Invalid, format!("unknown time zone '{}'", abridged(name)))
                .with_help(help)
        })
    }

    /// `instant` in RFC 3339, with the offset that this zone has then.
    pub(crate) fn display(&self, instant: Timestamp) -> impl fmt::Display {
        fmt::from_fn(move |f| match *self == UTC {
            true => write!(f, "{instant}"),
            // RFC 3339 has no seconds in an offset, as local mean time had. The clock time follows the shortened
            // offset, so that the text still means the same instant.
            false => {
                let offset = Offset::from_seconds(self.0.to_offset(instant).seconds() / 60 * 60);
                write!(f, "{}", instant.display_with_offset(offset.unwrap_or(Offset::UTC)))
            }
        })
    }
}

impl Default for Zone {
    fn default() -> Zone {
        UTC.clone()
    }
}

impl FromStr for Zone {
    type Err = Error;

    fn from_str(name: &str) -> Result<Zone, Error> {
        Ok(Zone::named(name)?)
    }
}

/// Whether RFC 3339 allows `offset`, which must be less than 24 hours. jiff allows up to 26.
pub(super) fn is_valid_offset(offset: Offset) -> bool {
    offset.seconds().abs() < 24 * 3600
}
