//! Computes over records that follow each other: look-back functions, aggregates, and the periods that group them.
//!
//! Values go in, one record at a time, each with its time. The results of look-back functions and the totals of groups
//! come out. All arithmetic is on the digits that numbers print, and is rounded once, when a result is taken.
//!
//! This folder runs no expression and reads no file. `stream` cuts the calls out of their formulas and feeds them.

mod aggregate;
mod amount;
mod digits;
mod encoding;
mod groups;
mod interval;
mod keys;
mod look_back;
mod period;
mod repeated_hour;
mod total;

pub(crate) use aggregate::Aggregate;
pub(crate) use amount::SEVERAL_METERS_HELP;
pub(crate) use encoding::{Decoder, Encoder};
pub(crate) use groups::{GroupIndex, Groups};
pub(crate) use interval::{Interval, LastReading, Measure, Rise};
pub(crate) use keys::{Key, KeyBuffer, KeyIndex, KeyTable};
pub(crate) use look_back::{LookBack, LookBackState};
pub use period::Period;
pub(crate) use period::PeriodFinder;
pub(crate) use repeated_hour::{ClockOrder, Settled};
