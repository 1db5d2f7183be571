//! Words the errors and warnings about a stream's input.

use std::sync::Arc;

use indexmap::IndexMap;

use super::description::PassedOver;
use super::guess::{Lookalike, RecordList};
use super::input::ColumnOrder;
use super::token::ScanError;
use crate::definitions::Values;
use crate::document::{Document, Format, SheetRemark};
use crate::registry::Registry;
use crate::report::{Diagnostic, ErrorKind, Place, Source, abridged, listed, nearest};
use crate::schema::SchemaField;
use crate::stream::program::{RecordProgram, WhenAbsent};
use crate::value::name::{for_message, quoted_if_needed};
use crate::value::{Limit, Limits, MemoryBudget, Value};

/// The most names that a report lists.
const LISTED: usize = 8;

const HOW_TO_KEEP: &str =
    "to keep one value for all records, mark the field `Constant` or give it with `--set`";

impl ScanError {
    pub fn kind(self) -> ErrorKind {
        match self {
            ScanError::Json
            | ScanError::UnclosedQuote(_)
            | ScanError::AfterQuote(_)
            | ScanError::ExtraCell(_) => ErrorKind::Syntax,
            ScanError::NotAnObject | ScanError::RepeatedKey(..) | ScanError::Encoding(_) => {
                ErrorKind::Invalid
            }
            ScanError::TooDeep(_) | ScanError::TooLarge => ErrorKind::Limit,
        }
    }
}

/// Describes a `scan_error`. `record` is the record's text, which begins at the offset `start` of its chunk.
pub fn malformed(scan_error: ScanError, record: &Arc<Source>, start: usize, limits: &Limits) -> Diagnostic {
    let fault = |message: &str| Diagnostic::new(scan_error.kind(), message);
    let (whole, at) =
        (record.place(0..record.text().len()), |at: usize| record.place(at - start..at - start + 1));
    let quoting = "a cell with a quote in it stands in quotes, and its own are doubled: \"5\"\" pipe\"";
    match scan_error {
        ScanError::Json => {
            let cause = Document::parse(Arc::clone(record), Format::Json, &MemoryBudget::new(limits)).err();
            let cause = cause.filter(|cause| cause.kind() == ErrorKind::Syntax);
            match cause.unwrap_or_else(|| fault("this is not valid JSON")).at(whole) {
                cause if cause.message().contains("EOF") => {
                    cause.with_help("the record ends too soon: a bracket or a quote is not closed")
                }
                cause => cause,
            }
        }
        ScanError::TooDeep(offset) => Limit::Nesting.exceeded(limits.nesting).at(at(offset)),
        ScanError::TooLarge => Limit::RecordBytes.exceeded(limits.record_bytes).at(at(start)).with_help_if(
            (record.text().starts_with('{') && at(start).location().line() == 1)
                .then(|| "if the records are a list inside it, name that with `--records`".to_owned()),
        ),
        ScanError::NotAnObject => fault("a record must be a JSON object").at(whole),
        ScanError::RepeatedKey(from, to) => {
            let key = record.place(from - start..to - start);
            fault(&format!("the key {} is repeated", abridged(record.slice(key.span)))).at(key)
        }
        ScanError::UnclosedQuote(offset) => {
            fault("this quote is not closed").at(at(offset)).with_help(quoting)
        }
        ScanError::AfterQuote(offset) => {
            fault("text follows the closing quote").at(at(offset)).with_help(quoting)
        }
        ScanError::ExtraCell(offset) => fault("the row has more cells than the header")
            .at(at(offset))
            .with_help("a cell with the separator in it stands in double quotes"),
        ScanError::Encoding(offset) => {
            fault("this byte is not in the encoding of the rest of the text").at(at(offset))
        }
    }
}

pub fn cut_short(end: Place) -> Diagnostic {
    Diagnostic::new(ErrorKind::Syntax, "the input ends within its array or a comment")
        .at(end)
        .with_help("it may have been cut short")
}

pub fn guessed_encoding(character: Place) -> Diagnostic {
    Diagnostic::warning(ErrorKind::Invalid, "the input is not UTF-8, so it is read as Windows-1252")
        .at(character)
        .with_help(
            "if this character is wrong, name the encoding with `--encoding`, or save the file as UTF-8",
        )
}

/// The warning for a `column` of a sheet.
pub fn sheet_remark(name: &str, column: &str, remark: SheetRemark) -> Diagnostic {
    let (what, help) = match remark {
        SheetRemark::PercentAsFraction => (
            "has cells that are shown in percent, and 75% is read as 0.75",
            "with `--units`, a column whose unit is % reads it as 75 %",
        ),
        SheetRemark::RoundedTimes => (
            "has fractions of a second that its format does not show, so its times are rounded",
            "to read them, give the cells a format such as `hh:mm:ss.000`",
        ),
    };
    Diagnostic::warning(ErrorKind::Invalid, format!("{name}: {} {what}", for_message(column))).with_help(help)
}

/// The fault of a `number` in a column of dates.
pub fn number_among_dates(field: &SchemaField, number: &str) -> Diagnostic {
    let name = abridged(quoted_if_needed(field.name()));
    Diagnostic::new(ErrorKind::Invalid, format!("{} is a number, but the column has dates", abridged(number.trim())))
        .with_help(format!(
            "if it means no reading, name it with `--missing`; `timestamp({name}, 'excel')` reads a spreadsheet's days, and `'unix'` seconds"
        ))
}

pub fn assumed_utc(time: Place) -> Diagnostic {
    Diagnostic::warning(ErrorKind::Invalid, "times that have no offset are read as UTC").at(time).with_help(
        "if they are local times, give their zone, as in `--zone Europe/Oslo`; `--zone UTC` silences this",
    )
}

pub fn joined_numbers(cell: Place) -> Diagnostic {
    Diagnostic::warning(ErrorKind::Type, "`+` joins two texts here, though both spell numbers")
        .at(cell)
        .with_help(
            "to add them, write `sum(a, b)`; to join them without this warning, `string(a) + string(b)`",
        )
}

/// The warning for a column that is read as Unix seconds, although all its numbers look like something else.
pub fn unlikely_seconds(field: &SchemaField, lookalike: Lookalike) -> Diagnostic {
    let (name, format) = (for_message(field.name()), lookalike.format());
    let (message, what) = match lookalike {
        Lookalike::Serial => {
            (format!("all times of {name} fall on the first day of 1970"), "a spreadsheet's days")
        }
        _ => {
            (format!("the times of {name} are read as seconds since 1970, but all look like dates"), "dates")
        }
    };
    Diagnostic::warning(ErrorKind::Invalid, message).with_help(format!(
        "if these numbers are {what}, write `timestamp({}, '{format}')`, or give the field that `TimeFormat`; \
         `'unix'` silences this",
        abridged(quoted_if_needed(field.name()))
    ))
}

pub fn ordered_as_text(cell: Place) -> Diagnostic {
    Diagnostic::warning(
        ErrorKind::Type,
        "this cell is compared as text, because the one beside it is not of its kind",
    )
    .at(cell)
    .with_help("if the other cell means no reading, name it with `--missing`; `float(…)` makes it an error")
}

/// The warning for a date or a time of day whose text may have another order than its value.
pub fn text_order_in_doubt(text: Place) -> Diagnostic {
    Diagnostic::warning(ErrorKind::Type, "this is ordered as text, and not by its time")
        .at(text)
        .with_help("read a date with `timestamp(…)`, and a length such as `6:00:00` with `duration(…)`; a time of day must start with two digits")
}

/// The warning that some lines of the input called `name` are not read as records.
pub fn passed_over<'a>(name: &str, lines: impl IntoIterator<Item = &'a PassedOver>) -> Diagnostic {
    Diagnostic::warning(ErrorKind::Invalid, format!("{name}: passed over {}", listed(lines, "and")))
}

pub fn no_header(name: &str) -> Diagnostic {
    let message =
        format!("{name}: the first row has a number, a date or a marker, so it is read as a record");
    Diagnostic::warning(ErrorKind::Invalid, message)
        .with_help("if it is the header, give its line, as in `--header 1`; `--header none` silences this")
}

pub fn header_in_doubt(name: &str, line: usize) -> Diagnostic {
    let message = format!("{name}: line {line} is taken for the header, but it could be a record");
    Diagnostic::warning(ErrorKind::Invalid, message)
        .with_help(format!("if it is a record, give `--header none`; `--header {line}` silences this"))
}

/// The warning for a header that stands again on these `lines`, with its columns in another `order` if it has one.
pub fn repeated_header(name: &str, lines: &PassedOver, order: Option<&ColumnOrder>) -> Diagnostic {
    let mut warning = passed_over(name, [lines]);
    if let Some(order) = order {
        let names =
            |names: &[String], word| listed(names.iter().take(LISTED).map(|name| for_message(name)), word);
        let lacking = order.lacking.first().map(|_| format!(", and have no {}", names(&order.lacking, "or")));
        let added =
            order.added.first().map(|_| format!("; the new {} cannot be read", names(&order.added, "and")));
        let (lacking, added) = (lacking.unwrap_or_default(), added.unwrap_or_default());
        warning = Diagnostic::warning(
            ErrorKind::Invalid,
            format!("{}; the rows under it are read by its names{lacking}{added}", warning.message()),
        );
    }
    warning.with_help("later ones like it get no warning")
}

/// The error for the columns that only a later header has, when the input's columns are kept.
pub fn columns_without_place(name: &str, lines: &PassedOver, added: &[String]) -> Diagnostic {
    let names = listed(added.iter().take(LISTED).map(|name| for_message(name)), "and");
    Diagnostic::new(ErrorKind::Invalid, format!("{name}: {lines} has {names}, which cannot be kept"))
        .with_help("the first header gives the columns; give each file its own `-i`, with the widest first")
}

/// The warning for a row that counts as a record, although it may have totals.
pub fn may_be_totals(name: &str, line: usize) -> Diagnostic {
    Diagnostic::warning(
        ErrorKind::Invalid,
        format!("{name}: line {line} may be a row of totals, but counts as a record"),
    )
    .with_help("if it has totals, leave it out with `--where`")
}

pub fn chosen_sheet(name: &str, sheet: &str, sheets: usize) -> Diagnostic {
    let message = format!("{name}: of its {sheets} sheets, only '{}' is read", abridged(sheet));
    Diagnostic::warning(ErrorKind::Invalid, message).with_help("`--sheet` names the one to read")
}

/// The warning for one of several inputs, if it lacks the columns of any `fields`.
pub fn lacking_columns<'a>(name: &str, fields: impl Iterator<Item = &'a SchemaField>) -> Option<Diagnostic> {
    let names: Vec<String> = fields.take(LISTED).map(|field| for_message(field.name())).collect();
    let message =
        format!("{name} has no column {}, so its records have no reading there", listed(&names, "or"));
    names.first().map(|_| Diagnostic::warning(ErrorKind::Missing, message))
}

/// If the items of one of `lists` have a key for `field`, makes the help of `fault` suggest that list.
pub fn with_list_help(
    fault: Diagnostic,
    field: &SchemaField,
    lists: &IndexMap<String, RecordList>,
) -> Diagnostic {
    let paths = field.declaration.stored.paths().iter().filter_map(|path| path.steps().first());
    let keys: Vec<&str> = paths.map(|step| step.text()).chain([field.name()]).collect();
    match lists.iter().find(|(_, list)| keys.iter().any(|&key| list.keys.contains(key))) {
        Some((path, _)) => {
            fault.with_help(format!("the items of a list have this key: give `--records {}`", abridged(path)))
        }
        None => fault,
    }
}

pub fn short_row(row: Place) -> Diagnostic {
    Diagnostic::warning(ErrorKind::Missing, "the row has fewer cells than the header")
        .at(row)
        .with_help("its last columns have no reading; later rows like it get no warning")
}

/// The warning for a field whose value was taken from inside an object, under a `key` that does not clearly mark it as
/// the value.
pub fn unwrapped(field: &SchemaField, key: &str, place: Place) -> Diagnostic {
    Diagnostic::warning(
        ErrorKind::Invalid,
        format!("{} is read from the key `{key}`", for_message(field.name())),
    )
    .at(place)
}

/// The error for a key of a kept JSON record that has no column in the CSV output.
pub fn key_without_column(key: Place) -> Diagnostic {
    let message = format!("the key {} has no column to be kept in", abridged(key.source.slice(key.span)));
    Diagnostic::new(ErrorKind::Invalid, message)
        .at(key)
        .with_help("the first record gives the header; name this key as a column, or write JSON")
}

/// Adds a note to `fault` if one of the record's inputs, which are in `values`, is its likely cause: a field with no
/// reading, or an undeclared name that holds text.
pub fn with_input_note(fault: Diagnostic, program: &RecordProgram, values: &Values) -> Diagnostic {
    let mut inputs = program
        .inputs
        .indices()
        .map(|input| (input, program.field(input).name(), program.field(input).raw(&values.slots)));
    let source = fault.place().map_or("", |place| place.source.text());
    let note = inputs.find_map(|(input, name, value)| match (fault.kind(), &value) {
        (ErrorKind::Missing, Value::Null) if fault.message().contains(&for_message(name)) => {
            Some(HOW_TO_KEEP.to_owned())
        }
        (ErrorKind::Type, Value::String(_))
            if matches!(program.inputs[input].when_absent, WhenAbsent::Undeclared(_))
                && source.contains(name) =>
        {
            Some(format!(
                "{} is text in this record; if that text means no reading, name it with `--missing`",
                for_message(name)
            ))
        }
        _ => None,
    });
    note.into_iter().fold(fault, Diagnostic::with_note)
}

/// The warning for a field of a config that no record has.
pub fn never_read(field: &SchemaField, keys: &[&str]) -> Diagnostic {
    Diagnostic::warning(ErrorKind::Missing, format!("no record has the field {}", for_message(field.name())))
        .at(field.declaration.place.clone())
        .with_help_if(advice(nearest(field.name(), keys.iter().copied()), keys))
        .with_note(HOW_TO_KEEP)
}

/// The warning for a constant field that the records have only in another letter case, if they do.
pub fn never_overridden(field: &SchemaField, keys: &[&str]) -> Option<Diagnostic> {
    let key = keys.iter().find(|key| key.to_lowercase() == field.name().to_lowercase())?;
    let message =
        format!("{} is not read, so {} keeps its `Val`", for_message(key), for_message(field.name()));
    Some(
        Diagnostic::warning(ErrorKind::Name, message)
            .at(field.declaration.place.clone())
            .with_help("names match in letter case too; a `Path` can name this key"),
    )
}

/// The fault of a name that is none of the `declared` fields, and that no record has.
pub fn unknown_name(field: &SchemaField, place: &Place, keys: &[&str], declared: &Registry) -> Diagnostic {
    let meant =
        nearest(field.name(), keys.iter().copied().chain(declared.fields().map(|field| field.name())));
    let is_quoted = place.source.slice(place.span).starts_with('"');
    let fault = Diagnostic::new(ErrorKind::Name, format!("unknown name {}", for_message(field.name())))
        .at(place.clone())
        .with_label("no field and no record has this name")
        .with_help_if(key_without_quotes(place, keys).or_else(|| advice(meant, keys)));
    if is_quoted { fault.with_note("double quotes make a name; text takes single quotes") } else { fault }
}

/// Advice for a name that is only a part of a key, as `Date` is in `Date/Time`, because the key lacks its quotes.
fn key_without_quotes(place: &Place, keys: &[&str]) -> Option<String> {
    let (text, name) = (place.source.text(), place.span.range());
    let covers =
        |key: &&&str| text.match_indices(**key).any(|(at, _)| at <= name.start && name.end <= at + key.len());
    let key = keys.iter().find(covers)?;
    Some(format!("a name with spaces or symbols goes in double quotes: {}", for_message(key)))
}

/// The fault of a key or a column of `group` that is used where only a record's names are known.
pub fn name_of_group(field: &SchemaField, place: &Place) -> Diagnostic {
    Diagnostic::new(ErrorKind::Name, format!("{} belongs to the group, and no record has it", for_message(field.name())))
        .at(place.clone())
        .with_help("inside an aggregate and in `--where`, a name is the record's; to filter groups, pipe them into `fieldcalc map --where`")
}

/// Suggests the name that was probably `meant`, or else lists the first few keys that the records have.
fn advice(meant: Option<&str>, keys: &[&str]) -> Option<String> {
    let shown = keys
        .iter()
        .take(LISTED)
        .map(|key| for_message(key))
        .chain(keys.get(LISTED).map(|_| "more".to_owned()));
    let all = || keys.first().map(|_| format!("the records have {}", listed(shown, "and")));
    meant.map(|meant| format!("did you mean {}?", for_message(meant))).or_else(all)
}
