//! Compares a cell with text that spells a date, as in `Date >= '2024-03-01'`.

use std::cmp::Ordering;
use std::sync::Arc;

use jiff::tz::Offset;

use crate::check::{CheckedExpr, Meaning};
use crate::functions::{Arguments, Function};
use crate::kernel::{FieldIndex, OpError};
use crate::schema::Declaration;
use crate::stream::cell::{is_marker_word, spells_date};
use crate::syntax::{NodeId, Op};
use crate::value::time::{
    ClockPair, DateConventions, DateText, TimeFormat, TimeRules, TimeSettings, WrittenTime,
};
use crate::value::{Timestamp, TypeSet, Value};

/// A change to one node of an expression.
pub enum Revision {
    /// The node is text that spells a date, and becomes this time.
    Time(Timestamp),
    /// The node orders cells against computed text, and becomes a call of `order_by_text`.
    OrderByText(Vec<TextOrder>),
    /// The node becomes a call of this function.
    Call(Box<Function>),
}

/// One comparison between two texts.
pub struct TextOrder {
    pub op: Op,
    /// If one of the texts may be a date in a cell: its side, and the field of that cell.
    pub cell: Option<(usize, Option<FieldIndex>)>,
}

/// Text in an expression that spells a date with one reading.
pub struct DateLiteral {
    pub instant: Timestamp,
    /// The instant that the text would mean in UTC.
    pub clock_as_utc: Timestamp,
    /// Whether the text has no offset and no zone was given, so that it takes the offset of the cell beside it.
    pub takes_offset_of_cell: bool,
}

impl DateLiteral {
    /// Whether `text` spells a date with a year of four digits. `'1.2.10'` is more likely a version.
    fn is_spelled_by(text: &str) -> bool {
        DateText::of(text.trim()).is_some_and(|date| !date.has_short_year)
    }

    pub fn of(text: &str, settings: &TimeSettings) -> Option<DateLiteral> {
        let rules = settings.rules(None, DateConventions::default());
        let written = rules.written(text).ok().filter(|_| DateLiteral::is_spelled_by(text))?;
        Some(DateLiteral {
            instant: rules.instant(written, text).ok()?,
            clock_as_utc: Offset::UTC.to_timestamp(written.clock).ok()?,
            takes_offset_of_cell: written.offset.is_none() && settings.zone.is_none(),
        })
    }
}

/// Whether `text` starts as a date does in ISO 8601. It may be only a month, or a day that does not exist.
pub fn is_iso_start(text: &str) -> bool {
    text.as_bytes().get(4) == Some(&b'-') && text.bytes().take(4).all(|byte| byte.is_ascii_digit())
}

/// Whether `text` is a date or the start of one. A cell that is ordered against such text may have to be read as a time.
pub fn may_be_date(text: &str) -> bool {
    is_iso_start(text) || DateLiteral::is_spelled_by(text)
}

/// Whether only a file can tell if `text` is a range, as with `'2024-01-13 04:00-05:00'`.
pub fn may_be_range(text: &str) -> bool {
    ClockPair::of(text).is_some_and(|pair| pair.certain.is_none()) && DateLiteral::is_spelled_by(text)
}

/// The function that stands in for a chain of comparisons between texts. It compares two of them as times if both spell
/// dates, and otherwise as text. `declaration` looks a field up.
pub fn order_by_text(
    links: Vec<TextOrder>,
    declaration: impl Fn(FieldIndex) -> Arc<Declaration>,
) -> Function {
    let fields: Vec<_> = links.iter().map(|link| link.cell?.1.map(&declaration)).collect();
    let (name, parameters) = (links[0].op.symbol(), vec![TypeSet::STRING; links.len() + 1]);
    Function::new(name, &parameters, TypeSet::BOOL).impure().running(move |mut arguments| {
        for (left, (link, field)) in links.iter().zip(&fields).enumerate() {
            let order = match link.cell {
                None => arguments.paid_text(left)?.cmp(arguments.paid_text(left + 1)?),
                Some((0, _)) => cell_against_text(&mut arguments, [left, left + 1], field.as_deref())?,
                Some(_) => cell_against_text(&mut arguments, [left + 1, left], field.as_deref())?.reverse(),
            };
            if !link.op.order_test()(order) {
                return Ok(Value::Bool(false));
            }
        }
        Ok(Value::Bool(true))
    })
}

/// Orders the argument at the position `cell`, which comes from `field`, against the one at `text`.
fn cell_against_text(
    arguments: &mut Arguments<'_, '_>,
    [cell, text]: [usize; 2],
    field: Option<&Declaration>,
) -> Result<Ordering, OpError> {
    let (cell, text) = (arguments.paid_text(cell)?, arguments.paid_text(text)?);
    let rules = arguments.time.rules(field.and_then(|field| field.stored.time_keys()));
    match DateLiteral::is_spelled_by(text) {
        true if is_marker_word(cell) => Err(OpError::Null),
        true if rules.format.is_some() || spells_date(cell) => as_times(cell, &rules, text, arguments),
        // `'2024-03'` is no date, but it can be ordered against a date that is written in the same way.
        false if is_iso_start(text) && !is_iso_start(cell) && spells_date(cell) => {
            Ok(rules.written(cell)?.clock.to_string().as_str().cmp(text))
        }
        _ => Ok(cell.cmp(text)),
    }
}

/// Whether `checked` reads text as a time by the conventions of a file. `timestamp` does, unless its format has an offset,
/// and so does a function from `order_by_text`, which is named by its operator.
pub fn reads_text_as_time(checked: &CheckedExpr) -> bool {
    let has_offset = |&format: &NodeId| match &checked.tree[format].kind.meaning {
        Meaning::Constant(Value::String(format)) => TimeFormat::parse(format).is_ok_and(|it| it.has_offset()),
        _ => false,
    };
    checked.tree.ids().any(|id| match &checked.tree[id].kind.meaning {
        Meaning::Call(function) if function.name() == "timestamp" => {
            !checked.tree.children(id).get(1).is_some_and(has_offset)
        }
        Meaning::Call(function) => function.name().starts_with(['<', '>', '=', '!']),
        _ => false,
    })
}

/// Orders `cell`, which is read by `of_cell`, against `text`.
fn as_times(
    cell: &str,
    of_cell: &TimeRules<'_>,
    text: &str,
    arguments: &mut Arguments<'_, '_>,
) -> Result<Ordering, OpError> {
    let of_text = arguments.time.rules(None);
    let (cell_time, text_time): (WrittenTime, _) = (of_cell.written(cell)?, of_text.written(text)?);
    if text_time.offset.is_none() && arguments.time.settings.zone.is_none() {
        return Ok(cell_time.clock.cmp(&text_time.clock));
    }
    arguments.budget.has_assumed_utc |= of_cell.assumes_utc(cell_time);
    Ok(of_cell.instant(cell_time, cell)?.cmp(&of_text.instant(text_time, text)?))
}
