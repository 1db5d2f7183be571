//! Gathers what the host, the config, the field and the file say about times, and reads a time by that.

use std::cell::Cell;

use super::range::{start_of_clock_range, start_of_whole_range, with_colons};
use super::{DateConventions, DateOrder, Pass, TimeFormat, WrittenTime, Zone, abbreviation, text};
use crate::report::Diagnostic;
use crate::value::Timestamp;

/// The value of a config's key. `Err` is the fault of a key that cannot be used, which only a time that needs it gives.
type Stated<T> = Option<Result<T, Diagnostic>>;

/// The keys `TimeZone` and `TimeFormat` of one field.
#[derive(Clone, Debug, Default)]
pub(crate) struct TimeKeys {
    pub zone: Stated<Zone>,
    pub format: Stated<TimeFormat>,
}

/// What an engine has been told about times.
#[derive(Clone, Debug, Default)]
pub(crate) struct TimeSettings {
    /// The zone in which times are read, taken apart and written.
    pub zone: Option<Zone>,
    /// The `TimeZone` beside a config's `Fields`, in which times are only read.
    pub config_zone: Stated<Zone>,
    pub date_order: Option<DateOrder>,
    pub now: Option<Timestamp>,
}

/// What may change from one evaluation to the next, while the engine stays the same.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct TimeOverrides {
    /// The time that `Registry::set_now` has given.
    pub now: Option<Timestamp>,
    /// The order that the dates of a stream's file show.
    pub file_dates: DateConventions,
    /// How a local time in the repeated hour is read. It is set only while a stream computes the time of a record.
    pub pass: Option<Pass>,
}

/// All that a function or a reader needs to know about times.
#[derive(Clone, Copy)]
pub(crate) struct TimeContext<'a> {
    pub settings: &'a TimeSettings,
    pub run: &'a TimeOverrides,
}

impl<'a> TimeContext<'a> {
    /// The zone in which times are taken apart and written.
    pub fn zone(self) -> &'a Zone {
        self.settings.zone()
    }

    pub fn now(self) -> Option<Timestamp> {
        self.run.now.or(self.settings.now)
    }

    /// The rules for the times of a field with these `keys`.
    pub fn rules(self, keys: Option<&'a TimeKeys>) -> TimeRules<'a> {
        TimeRules { pass: self.run.pass, ..self.settings.rules(keys, self.run.file_dates) }
    }
}

impl TimeSettings {
    /// The zone in which times are taken apart and written.
    pub fn zone(&self) -> &Zone {
        self.zone.as_ref().unwrap_or(Zone::utc())
    }

    /// The rules for the times of a field with these `keys`, in a file whose dates show `file_dates`.
    pub fn rules<'a>(&'a self, keys: Option<&'a TimeKeys>, file_dates: DateConventions) -> TimeRules<'a> {
        let of_field = keys.and_then(|keys| keys.zone.as_ref()).map(Result::as_ref);
        TimeRules {
            zone: of_field.or(self.zone.as_ref().map(Ok)).or(self.config_zone.as_ref().map(Result::as_ref)),
            format: keys.and_then(|keys| keys.format.as_ref()).map(Result::as_ref),
            orders: self.date_order.map_or(file_dates, |order| file_dates.with_order(order)),
            pass: None,
            has_assumed_utc: None,
        }
    }
}

/// How to read a time that leaves something open.
#[derive(Clone, Copy, Default)]
pub(crate) struct TimeRules<'a> {
    /// The zone of a time that has no offset. Without one it is UTC.
    pub zone: Option<Result<&'a Zone, &'a Diagnostic>>,
    pub format: Option<Result<&'a TimeFormat, &'a Diagnostic>>,
    pub orders: DateConventions,
    /// How a local time in the repeated hour is read. Without one it is a fault.
    pub pass: Option<Pass>,
    /// A flag that is set when a time is taken to be in UTC only because nothing says otherwise.
    pub has_assumed_utc: Option<&'a Cell<bool>>,
}

impl TimeRules<'_> {
    /// Reads `text`, but does not yet apply a zone. A range of times is read as its start.
    pub fn written(&self, text: &str) -> Result<WrittenTime, Diagnostic> {
        let text = text.trim();
        // A format that takes the whole text has said what each part is.
        if let Some(Ok(format)) = self.format
            && let Ok(written) = format.read(text)
        {
            return Ok(written);
        }
        if let Some(start) = start_of_clock_range(text, self.orders.suffix)? {
            return self.single_time(&start);
        }
        // Without colons, the two numbers may as well be a part of the date.
        if let Some(text) = with_colons(text)
            && let Some(start) = start_of_clock_range(&text, self.orders.suffix)?
            && let Ok(written) = self.single_time(&start)
        {
            return Ok(written);
        }
        self.single_time(text).or_else(|fault| self.single_time(&start_of_whole_range(text).ok_or(fault)?))
    }

    fn single_time(&self, text: &str) -> Result<WrittenTime, Diagnostic> {
        self.by_format(text).or_else(|fault| {
            let with_zone_name = |(time, names)| {
                abbreviation::confirmed(self.by_format(time).ok()?, names, self.zone.and_then(Result::ok))
            };
            abbreviation::split(text).and_then(with_zone_name).ok_or(fault)
        })
    }

    fn by_format(&self, text: &str) -> Result<WrittenTime, Diagnostic> {
        match self.format {
            None => text::parse(text, self.orders),
            // ISO 8601 is read whatever the format, because that is how a saved config holds a time.
            Some(Ok(format)) => format.read(text).or_else(|fault| with_dashes(text).ok_or(fault)),
            Some(Err(fault)) if text.parse::<f64>().is_ok() => Err(fault.clone()),
            Some(Err(fault)) => text::parse(text, self.orders).map_err(|_| fault.clone()),
        }
    }

    /// Reads a number, which is Unix seconds unless there is a format.
    pub fn written_number(&self, digits: &str) -> Result<WrittenTime, Diagnostic> {
        if self.format.is_some() { self.written(digits) } else { text::unix_seconds(digits) }
    }

    /// The instant that `written` means. `text` is for messages.
    pub fn instant(&self, written: WrittenTime, text: &str) -> Result<Timestamp, Diagnostic> {
        if let Some(flag) = self.has_assumed_utc.filter(|_| self.assumes_utc(written)) {
            flag.set(true);
        }
        let zone = self.zone.filter(|_| written.offset.is_none()).unwrap_or(Ok(Zone::utc()));
        written.instant(zone.map_err(Diagnostic::clone)?, self.pass, text.trim())
    }

    /// Whether `written` is taken to be in UTC only because nothing says otherwise.
    pub fn assumes_utc(&self, written: WrittenTime) -> bool {
        written.offset.is_none() && self.zone.is_none()
    }

    /// Whether the format makes every time a number.
    pub fn is_numeric(&self) -> bool {
        matches!(self.format, Some(Ok(format)) if format.is_numeric())
    }
}

/// Parses ISO 8601 in its usual form, which cannot be mistaken for a number.
fn with_dashes(text: &str) -> Option<WrittenTime> {
    text::iso(text).filter(|_| text.matches('-').count() >= 2)
}
