//! Writes the table of fields, for `fieldcalc fields` and the REPL.

use std::io::{self, Write};

use fieldcalc::{FieldRef, Value, Zone, printable};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::text::start_of;
use crate::wrap::wrapped;

const HEADINGS: [&str; 9] =
    ["name", "type", "raw", "scaling", "scaled", "unit", "place", "formula", "description"];

/// The first three columns, name, type and raw value, are shown even if they are empty.
const ALWAYS_SHOWN: usize = 3;

/// A value that is wider than this is cut, so that one long text does not push every row apart.
const WIDEST: usize = 40;

/// The columns that move to lines of their own if the table is too wide, each with the prefix of such a line.
const MOVABLE: [(usize, &str); 7] = [
    (8, "  # "),
    (7, "  := "),
    (6, "  in "),
    (3, "  scaling "),
    (1, "  type "),
    (RAW, "  raw "),
    (SCALED, "  = "),
];
const RAW: usize = 2;
const SCALED: usize = 4;

/// Writes a table with a row for each field. If it would be wider than `max_width`, columns move under their rows until
/// it fits, the descriptions first.
pub fn write_table<'a>(
    out: &mut impl Write,
    fields: impl Iterator<Item = FieldRef<'a>> + Clone,
    zone: &Zone,
    max_width: usize,
) -> io::Result<()> {
    let row = |field| row(field, zone);
    // The rows are made once to measure them and once to print them. Keeping a million rows would take as much memory
    // as their fields do.
    let mut widest = [0; HEADINGS.len()];
    for row in fields.clone().map(row) {
        widest.iter_mut().zip(&row).for_each(|(widest, cell)| *widest = cell.width().max(*widest));
    }
    let width = |column: usize| {
        (widest[column] > 0 || column < ALWAYS_SHOWN)
            .then(|| widest[column].clamp(HEADINGS[column].len(), WIDEST))
    };
    let mut widths: [Option<usize>; HEADINGS.len()] = std::array::from_fn(width);
    let mut moved = Vec::new();
    for (column, lead) in MOVABLE {
        if widths.iter().flatten().map(|width| width + 2).sum::<usize>() - 2 > max_width {
            widths[column] = None;
            moved.push((column, lead));
            if column == RAW {
                widths[SCALED] = Some(widest[RAW].max(widest[SCALED]).clamp("value".len(), WIDEST));
            }
        }
    }
    moved.sort_unstable();
    for (index, mut row) in std::iter::once(HEADINGS.map(String::from)).chain(fields.map(row)).enumerate() {
        // With room for one value only, it is the one that the unit belongs to.
        match widths[RAW] {
            None if index == 0 => row[SCALED] = "value".to_owned(),
            None if row[SCALED].is_empty() => row.swap(RAW, SCALED),
            _ => {}
        }
        let mut line = String::new();
        for (cell, width) in row.iter().zip(widths).filter_map(|(cell, width)| Some((cell, width?))) {
            line += cell;
            line.extend(std::iter::repeat_n(' ', width.saturating_sub(cell.width()) + 2));
        }
        writeln!(out, "{}", line.trim_end())?;
        for &(column, lead) in moved.iter().filter(|&&(column, _)| index > 0 && !row[column].is_empty()) {
            write!(out, "{}", wrapped(lead, row[column].split(' '), max_width))?;
        }
    }
    Ok(())
}

fn row(field: FieldRef<'_>, zone: &Zone) -> [String; HEADINGS.len()] {
    let cell = |value| cell(value, zone);
    let (raw, scaled, scaling) = (field.raw(), field.scaled(), field.scaling());
    let scaled = if scaling.is_some() || scaled != raw { cell(&scaled) } else { String::new() };
    let [unit, formula, description] =
        [field.unit(), field.formula(), field.description()].map(Option::unwrap_or_default);
    [
        field.name(),
        &field.type_name(),
        &cell(&raw),
        &scaling.unwrap_or_default(),
        &scaled,
        unit,
        &field.place().unwrap_or_default(),
        formula,
        description,
    ]
    .map(|text| printable(text).into_owned())
}

/// Formats a value for the table, cut to `WIDEST` columns.
pub fn cell(value: &Value, zone: &Zone) -> String {
    let text = match value {
        Value::Error(error) => format!("{} error", error.kind()),
        Value::String(_) => start_of(value.literal(), 8 * WIDEST).0,
        _ => start_of(value.in_zone(zone).plain(), 8 * WIDEST).0,
    };
    let mut used = 0;
    let cut = text.char_indices().find(|&(_, c)| {
        used += c.width().unwrap_or(1);
        used >= WIDEST
    });
    match cut {
        Some((at, c)) if at + c.len_utf8() < text.len() => format!("{}…", &text[..at]),
        _ => text,
    }
}
