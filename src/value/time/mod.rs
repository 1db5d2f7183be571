//! Reads and writes times: dates as people write them, time formats, and zones.
//!
//! Text or a number goes in, with the `TimeRules` that say what it leaves open: the order of day and month, and the
//! zone. A timestamp comes out, or a fault that says what would settle it. Nothing here reads the machine's clock or
//! its local zone, so a result is the same on every machine.

mod abbreviation;
mod database;
mod date;
mod format;
mod nanos;
mod pattern;
mod range;
mod rules;
mod text;
mod text_order;
mod written;
mod zone;

pub(crate) use date::DateConventions;
pub use date::DateOrder;
#[cfg(feature = "stream")]
pub(crate) use date::{DateStyle, DateText, Suffix};
pub(crate) use format::TimeFormat;
pub(crate) use nanos::{NANOS_PER_SECOND, duration_from_nanos, duration_from_seconds, timestamp_from_unix};
#[cfg(feature = "stream")]
pub(crate) use range::ClockPair;
pub(crate) use rules::{TimeContext, TimeKeys, TimeOverrides, TimeRules, TimeSettings};
pub(crate) use text_order::TextOrder;
#[cfg(feature = "stream")]
pub(crate) use text_order::{is_uneven_clock, is_uneven_date};
pub(crate) use written::{Pass, WrittenTime};
pub use zone::Zone;
