//! Writes an inspection for people.

use std::io::{self, Write};

use fieldcalc::stream::{ColumnSummary, Format, Inspection, Packing};
use fieldcalc::{Type, Value, Zone, printable};
use unicode_width::UnicodeWidthStr;

use super::facts::format_name;
use super::suggestion::Suggestion;
use crate::table::cell;
use crate::text::counted;

const HEADINGS: [&str; 6] = ["name", "type", "missing", "least", "greatest", "sample"];

pub fn write(
    out: &mut impl Write,
    found: &Inspection,
    suggestion: &Suggestion,
    zone: &Zone,
) -> io::Result<()> {
    write_aligned(out, &layout(found))?;
    if !found.columns.is_empty() {
        writeln!(out)?;
        let rows =
            std::iter::once(HEADINGS.map(String::from)).chain(found.columns.iter().map(|it| row(it, zone)));
        write_aligned(out, &rows.collect::<Vec<_>>())?;
    }
    let misfits = found.columns.iter().filter(|column| column.misfits.0 > 0).map(|column| {
        let (cells, first) = (counted(column.misfits.0 as usize, "cell"), cell(&column.misfits.1, zone));
        format!("{} has {cells} of another type, such as {first}.", column.expression)
    });
    let markers = found.columns.iter().flat_map(|column| {
        column.likely_markers.iter().map(|marker| {
            let (name, marker) = (&column.expression, marker.plain());
            format!("{name} has {marker}, far from its other numbers. If that means no reading, add `--missing {marker}`.")
        })
    });
    let notes: Vec<String> = misfits.chain(markers).chain(suggestion.notes.iter().cloned()).collect();
    for paragraph in [&notes[..], suggestion.command.as_slice()].into_iter().filter(|lines| !lines.is_empty())
    {
        writeln!(out)?;
        paragraph.iter().try_for_each(|line| writeln!(out, "{}", printable(line)))?;
    }
    Ok(())
}

/// The facts about the file as a whole, each with its label.
fn layout(found: &Inspection) -> Vec<[String; 2]> {
    let is_table = matches!(found.format, Format::Csv | Format::Tsv);
    let with_doubt =
        |text: &str, is_in_doubt| if is_in_doubt { format!("{text}, but in doubt") } else { text.to_owned() };
    let (format, sheet) = match &found.packing {
        Some(Packing::Spreadsheet { kind, sheet, sheets, .. }) => {
            let others: Vec<&str> =
                sheets.iter().map(String::as_str).filter(|other| other != sheet).collect();
            let others = others.first().map(|_| format!(" (the others: {})", others.join(", ")));
            (kind.to_string(), Some(format!("{sheet}{}", others.unwrap_or_default())))
        }
        Some(_) => (format!("{}, in gzip", format_name(found.format)), None),
        None => (format_name(found.format).to_owned(), None),
    };
    let is_text = sheet.is_none();
    let separator = match found.separator {
        Some('\t') => "tab".to_owned(),
        Some(separator) => separator.to_string(),
        None => "none".to_owned(),
    };
    let passed_over: Vec<String> = found.passed_over.iter().map(ToString::to_string).collect();
    let malformed =
        if found.malformed > 0 { format!(", of which {} malformed", found.malformed) } else { String::new() };
    let facts = [
        ("format", Some(format)),
        ("sheet", sheet),
        ("encoding", is_text.then(|| found.encoding.to_owned())),
        ("list", found.records_path.clone()),
        ("separator", (is_table && is_text).then_some(separator)),
        (
            "header",
            is_table.then(|| found.header_line.map_or("none".to_owned(), |line| format!("line {line}"))),
        ),
        (
            "passed over",
            is_table
                .then(|| if passed_over.is_empty() { "nothing".to_owned() } else { passed_over.join(", ") }),
        ),
        (
            "decimal mark",
            found
                .decimal_mark
                .map(|mark| with_doubt(if mark == ',' { "comma" } else { "point" }, found.is_mark_in_doubt)),
        ),
        ("date order", found.date_order.map(|order| with_doubt(order.name(), found.is_order_in_doubt))),
        ("records", Some(format!("{}{malformed}", found.records))),
    ];
    facts.into_iter().filter_map(|(label, fact)| Some([label.to_owned(), fact?])).collect()
}

fn row(column: &ColumnSummary, zone: &Zone) -> [String; HEADINGS.len()] {
    let shown = |value: &Value| if value.is_null() { String::new() } else { cell(value, zone) };
    // The sample is shown as it is written, so it has no quotes.
    let sample = shown(&column.sample.as_deref().into());
    let sample = sample.strip_prefix('\'').map_or(&*sample, |rest| rest.strip_suffix('\'').unwrap_or(rest));
    [
        column.expression.clone(),
        if column.value_type == Type::Null { "empty" } else { column.value_type.name() }.to_owned(),
        column.missing.to_string(),
        shown(&column.least),
        shown(&column.greatest),
        sample.to_owned(),
    ]
}

fn write_aligned<const N: usize>(out: &mut impl Write, rows: &[[String; N]]) -> io::Result<()> {
    let width =
        |column: usize| rows.iter().map(|row| printable(&row[column]).width()).max().unwrap_or_default();
    let widths: [usize; N] = std::array::from_fn(width);
    rows.iter().try_for_each(|row| {
        let padded = row.iter().map(|cell| printable(cell)).zip(widths).map(|(cell, width)| {
            let padding = " ".repeat(width - cell.width() + 2);
            cell.into_owned() + &padding
        });
        writeln!(out, "{}", padded.collect::<String>().trim_end())
    })
}
