//! Finds the time, the key and the series of a held record, and whether it passes the filter.

use index_vec::IndexVec;

use crate::report::{Diagnostic, ErrorKind, Place, abridged};
use crate::series::{Key, KeyBuffer, KeyIndex, KeyTable, SEVERAL_METERS_HELP};
use crate::stream::chunk_output::{ChunkOutput, WarningTopic};
use crate::stream::held::{HeldRecords, RecordForm};
use crate::stream::program::filter_not_bool;
use crate::stream::series_plan::{HeldFilter, SeriesPlan, SlotIndex};
use crate::value::name::for_message;
use crate::value::{ErrorValue, Timestamp, TypeSet, Value, Zone};

/// The series that a record continues, and its time. `Err` is why it cannot look back.
pub type Position = Result<(KeyIndex, Timestamp), ErrorValue>;

/// The time of a record. Without `--time`, all records have the same one.
#[inline(always)]
pub fn time_of(plan: &SeriesPlan, held: &HeldRecords, row: usize) -> Result<Timestamp, ErrorValue> {
    let Some((slot, place)) = &plan.time else { return Ok(Timestamp::UNIX_EPOCH) };
    held.slots[*slot].time(row).ok_or_else(|| no_time(&held.slots[*slot].value(row), place))
}

#[cold]
fn no_time(value: &Value, formula: &Place) -> ErrorValue {
    let fault = match value {
        Value::Error(error) if error.kind() != ErrorKind::Missing => return error.clone(),
        Value::Error(_) | Value::Null => Diagnostic::new(ErrorKind::Missing, "the record has no time"),
        other => {
            Diagnostic::new(ErrorKind::Type, format!("{} is not a time", other.type_of().with_article()))
        }
    };
    fault.at(formula.clone()).into()
}

/// The key that a record has in `slots`. An error counts as no reading.
#[inline(always)]
pub fn key_of<'k>(
    buffer: &'k mut KeyBuffer,
    slots: &[SlotIndex],
    held: &'k HeldRecords,
    row: usize,
) -> Key<'k> {
    match slots {
        &[only] if let Some(text) = held.slots[only].text(row) => Key::of_text(text),
        _ => buffer.key_of(slots.iter().map(|&slot| held.slots[slot].cell(row))),
    }
}

/// Fails if a record has an error other than `missing` in the `slots` of a key.
#[inline]
pub fn check_key(slots: &[SlotIndex], held: &HeldRecords, row: usize) -> Result<(), ErrorValue> {
    let mut errors = slots.iter().filter_map(|&slot| held.slots[slot].error(row));
    errors.find(|error| error.kind() != ErrorKind::Missing).map_or(Ok(()), |error| Err(error.clone()))
}

/// Whether a record passes one part of the filter. An error of that part is reported.
#[inline]
pub fn passes(
    filter: &Option<HeldFilter>,
    plan: &SeriesPlan,
    held: &HeldRecords,
    row: usize,
    output: &mut ChunkOutput,
) -> bool {
    let Some((slot, filter)) = filter else { return true };
    let error = match &*held.slots[*slot].value(row) {
        &Value::Bool(passes) => return passes,
        Value::Error(error) => error.clone(),
        other => {
            let kind = if other.is_null() { ErrorKind::Missing } else { ErrorKind::Type };
            filter_not_bool(&filter.checked, kind, &other.type_of().with_article()).into()
        }
    };
    if !(plan.is_of_table && error.is_gap()) {
        report(&error, plan, held, row, output);
    }
    false
}

/// Reports an error of the record at `row`.
#[cold]
pub fn report(
    error: &ErrorValue,
    plan: &SeriesPlan,
    held: &HeldRecords,
    row: usize,
    output: &mut ChunkOutput,
) {
    if plan.is_of_table && error.is_gap() {
        return output.warn(WarningTopic::NoTime, || without_time().at(held.place(row)));
    }
    if plan.is_kind_only() {
        return output.count_errors(error.kind(), 1);
    }
    output.error(error.kind(), || {
        let fault = held.locate(row, error.with_trail());
        let calls = plan.levels.iter().flat_map(|level| &level.calls);
        // The result of a call is a hidden field, which the evaluator's message writes as a quoted name.
        let mut texts = calls.map(|call| abridged(call.place.source.slice(call.place.span)));
        match texts.find(|text| fault.message().contains(&for_message(text))) {
            Some(text) => fault.replacing(&for_message(&text), &format!("`{text}`")).with_note(
                "a look-back function gives null at the start of a series, and for a record with no reading",
            ),
            None => fault,
        }
    });
}

/// The series that have appeared, and the latest time of each.
#[derive(Default)]
pub struct SeriesTable {
    buffer: KeyBuffer,
    keys: KeyTable,
    latest: IndexVec<KeyIndex, Timestamp>,
}

impl SeriesTable {
    /// The position of each record. One that is older than the record before it in its series gets an error.
    pub fn positions(
        &mut self,
        plan: &SeriesPlan,
        held: &HeldRecords,
        zone: &Zone,
        output: &mut ChunkOutput,
    ) -> Vec<Position> {
        let expects_one_meter =
            plan.time.is_some() && plan.per.is_empty() && plan.by.is_empty() && plan.has_intervals();
        let may_have_bad_key = plan.per.iter().any(|&slot| !held.slots[slot].has_only(TypeSet::ANY));
        let position = |row: usize| {
            if held.records[row].form == RecordForm::Malformed {
                return Err(ErrorValue::kind_only(ErrorKind::Syntax));
            }
            let time = time_of(plan, held, row)?;
            if may_have_bad_key {
                check_key(&plan.per, held, row)?;
            }
            let (series, is_new) = self.keys.find_or_add(key_of(&mut self.buffer, &plan.per, held, row));
            if is_new {
                self.latest.push(time);
            } else if expects_one_meter && time == self.latest[series] {
                output.records = held.records[row].number;
                output.warn(WarningTopic::SameTime, || same_time().at(held.place(row)));
            }
            match self.latest[series] {
                latest if time >= latest => self.latest[series] = time,
                _ if plan.is_kind_only() => return Err(ErrorValue::kind_only(ErrorKind::Invalid)),
                latest => {
                    return Err(out_of_order(zone, time, latest)
                        .at(plan.time.as_ref().map(|it| it.1.clone()))
                        .into());
                }
            }
            Ok((series, time))
        };
        (0..held.records.len()).map(position).collect()
    }

    pub fn len(&self) -> usize {
        self.latest.len()
    }

    pub fn footprint(&self) -> usize {
        self.keys.footprint() + size_of_val(&*self.latest.raw)
    }
}

fn without_time() -> Diagnostic {
    Diagnostic::warning(ErrorKind::Missing, "this row has no time, so a total that needs one is without it")
        .with_help("later rows like it get no warning")
}

fn same_time() -> Diagnostic {
    Diagnostic::warning(ErrorKind::Invalid, "this record has the same time as the one before it")
        .with_help(SEVERAL_METERS_HELP)
}

#[cold]
fn out_of_order(zone: &Zone, time: Timestamp, latest: Timestamp) -> Diagnostic {
    let message = format!("the time goes back from {} to {}", zone.display(latest), zone.display(time));
    Diagnostic::new(ErrorKind::Invalid, message)
        .with_help(format!("{SEVERAL_METERS_HELP}; if they are not in order, give `--sort`"))
}
