//! Gives an inspection as data, for `--json`.

use fieldcalc::Value;
use fieldcalc::stream::{ColumnSummary, Format, Inspection, Packing, PassedOver};

use super::suggestion::Suggestion;

/// A format as `--from` takes it.
pub fn format_name(format: Format) -> &'static str {
    match format {
        Format::Csv => "csv",
        Format::Tsv => "tsv",
        Format::Json => "json",
        _ => "jsonl",
    }
}

pub fn of(found: &Inspection, suggestion: &Suggestion) -> Value {
    let (format, sheet, sheets) = match &found.packing {
        Some(Packing::Spreadsheet { kind, sheet, sheets, .. }) => (*kind, Some(sheet.as_str()), &sheets[..]),
        _ => (format_name(found.format), None, &[][..]),
    };
    let mark = found.decimal_mark.map(|mark| if mark == ',' { "comma" } else { "point" });
    let doubts = [("decimal_mark", found.is_mark_in_doubt), ("date_order", found.is_order_in_doubt)];
    Value::record([
        ("format", Value::from(format)),
        ("gzip", (found.packing == Some(Packing::Gzip)).into()),
        ("sheet", sheet.into()),
        ("sheets", sheets.iter().map(|sheet| Value::from(sheet.as_str())).collect()),
        ("encoding", found.encoding.into()),
        ("records_path", found.records_path.as_deref().into()),
        ("separator", found.separator.filter(|_| sheet.is_none()).map(String::from).into()),
        ("header_line", found.header_line.into()),
        ("passed_over", found.passed_over.iter().map(lines).collect()),
        ("decimal_mark", mark.into()),
        ("date_order", found.date_order.map(|order| order.name()).into()),
        (
            "in_doubt",
            doubts
                .into_iter()
                .filter(|&(_, is_in_doubt)| is_in_doubt)
                .map(|(key, _)| Value::from(key))
                .collect(),
        ),
        ("records", found.records.into()),
        ("malformed", found.malformed.into()),
        ("columns", found.columns.iter().map(column).collect()),
        ("command", suggestion.command.as_deref().into()),
    ])
}

fn lines(passed_over: &PassedOver) -> Value {
    let (role, lines) = match passed_over {
        PassedOver::Title(lines) => ("title", lines),
        PassedOver::Units(lines) => ("units", lines),
        PassedOver::Footer(lines) => ("footer", lines),
        PassedOver::Header(lines) => ("header", lines),
        PassedOver::Totals(lines) => ("totals", lines),
        _ => return Value::Null,
    };
    Value::record([
        ("role", Value::from(role)),
        ("first", (*lines.start()).into()),
        ("last", (*lines.end()).into()),
    ])
}

fn column(column: &ColumnSummary) -> Value {
    Value::record([
        ("name", Value::from(column.path.join("/"))),
        ("expression", column.expression.as_str().into()),
        ("type", column.value_type.name().into()),
        ("time_format", column.time_format.into()),
        ("missing", column.missing.into()),
        ("misfits", column.misfits.0.into()),
        ("likely_markers", column.likely_markers.iter().cloned().collect()),
        ("least", column.least.clone()),
        ("greatest", column.greatest.clone()),
        ("sample", column.sample.as_deref().into()),
    ])
}
