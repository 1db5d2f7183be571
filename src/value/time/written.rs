//! A time as it is written, which may lack an offset, and the instant that it means in a zone.

use jiff::civil::{Date, DateTime};
use jiff::tz::{AmbiguousOffset, Offset};

use super::Zone;
use crate::report::{Diagnostic, ErrorKind, abridged};
use crate::value::Timestamp;

/// A date and a time of day, and the offset if one is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct WrittenTime {
    pub clock: DateTime,
    pub offset: Option<Offset>,
    /// Whether only a date is written, which stands for the start of its day.
    pub is_date_only: bool,
}

/// Which pass through the hour that the clocks show twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(not(feature = "stream"), expect(dead_code))]
pub(crate) enum Pass {
    Earlier,
    Later,
}

impl WrittenTime {
    pub fn local(clock: DateTime) -> WrittenTime {
        WrittenTime { clock, offset: None, is_date_only: false }
    }

    pub fn of_date(date: Date) -> WrittenTime {
        WrittenTime { is_date_only: true, ..WrittenTime::local(date.into()) }
    }

    pub fn of_instant(instant: Timestamp) -> WrittenTime {
        WrittenTime { offset: Some(Offset::UTC), ..WrittenTime::local(Offset::UTC.to_datetime(instant)) }
    }

    /// The instant that this time means. `zone` counts only if no offset is written, and `text` is for messages.
    /// Without a `pass`, a time that the clocks show twice is a fault.
    pub fn instant(self, zone: &Zone, pass: Option<Pass>, text: &str) -> Result<Timestamp, Diagnostic> {
        let offset = match self.offset {
            Some(offset) => offset,
            None => self.offset_in(zone, pass, text)?,
        };
        offset.to_timestamp(self.clock).map_err(|_| out_of_range(text))
    }

    fn offset_in(self, zone: &Zone, pass: Option<Pass>, text: &str) -> Result<Offset, Diagnostic> {
        let invalid = |what: &str| {
            let zone = zone.0.iana_name().unwrap_or("its zone");
            Diagnostic::new(ErrorKind::Invalid, format!("'{}' {what} in {zone}", abridged(text)))
        };
        match zone.0.to_ambiguous_timestamp(self.clock).offset() {
            AmbiguousOffset::Unambiguous { offset } => Ok(offset),
            // Some countries change their clocks at midnight. The day still has a start: its first instant.
            AmbiguousOffset::Gap { before, .. } | AmbiguousOffset::Fold { before, .. }
                if self.is_date_only =>
            {
                Ok(before)
            }
            AmbiguousOffset::Gap { before, .. } => {
                Err(invalid("was skipped by the clocks").with_help(format!(
                    "if this clock ignores summer time, give its offset as the zone, as in '{}'",
                    with_minutes(before)
                )))
            }
            AmbiguousOffset::Fold { before, after } if let Some(pass) = pass => {
                Ok(if pass == Pass::Earlier { before } else { after })
            }
            AmbiguousOffset::Fold { before, after } => Err(invalid("was shown twice by the clocks")
                .with_help(format!(
                    "only its offset, {} or {}, tells which is meant, or with `--time` the order of the records",
                    with_minutes(before),
                    with_minutes(after)
                ))),
        }
    }
}

/// An offset as RFC 3339 has it, such as `+01:00`.
fn with_minutes(offset: Offset) -> String {
    let (sign, minutes) = (if offset.is_negative() { '-' } else { '+' }, offset.seconds().abs() / 60);
    format!("{sign}{:02}:{:02}", minutes / 60, minutes % 60)
}

/// The fault for a date outside the range of timestamps. It has special help, because databases write the last day of
/// 9999 for "no end", and the range stops just short of that day.
pub(super) fn out_of_range(text: &str) -> Diagnostic {
    let (text, last) = (abridged(text), Timestamp::MAX);
    let message = format!("'{text}' lies outside the range of timestamps, which ends with {last}");
    Diagnostic::new(ErrorKind::Invalid, message).with_help(format!(
        "if it stands for \"no end\", give its field `\"Missing\": \"{text}\"` in a config, and it is read as no reading"
    ))
}
