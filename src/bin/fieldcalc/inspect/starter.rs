//! Writes a config to start from, with a field for each column.

use std::collections::HashSet;
use std::io::{self, Write};

use fieldcalc::stream::{ColumnSummary, Inspection};
use fieldcalc::{Type, Value};

/// `markers` are those that `--missing` has added.
pub fn write(out: &mut impl Write, found: &Inspection, markers: &[String]) -> io::Result<()> {
    let mut names = HashSet::new();
    let columns = found
        .columns
        .iter()
        .filter(|column| !column.path[0].is_empty() && names.insert(column.path.join("_")));
    let fields: Vec<String> = columns.map(|column| format!("    {}", field(column, markers))).collect();
    writeln!(out, "{{\n  \"Fields\": [\n{}\n  ]\n}}", fields.join(",\n"))
}

fn field(column: &ColumnSummary, markers: &[String]) -> String {
    let is_number = matches!(column.value_type, Type::Int | Type::Uint | Type::Float);
    // A column without a type is read as its use needs, which suits one that is empty or mixed.
    let has_type = column.value_type != Type::Null && column.misfits.0 == 0;
    let steps: Vec<String> =
        column.path.iter().map(|step| step.replace('~', "~0").replace('/', "~1")).collect();
    let keys = [
        ("Name", Value::from(column.path.join("_"))),
        ("Type", has_type.then(|| column.value_type.name()).into()),
        ("Path", (steps.len() > 1).then(|| steps.join("/")).into()),
        ("TimeFormat", column.time_format.into()),
        (
            "Missing",
            Some(markers)
                .filter(|markers| is_number && has_type && !markers.is_empty())
                .map_or(Value::Null, |markers| {
                    markers.iter().map(|marker| Value::from(marker.as_str())).collect()
                }),
        ),
    ];
    let stated = keys.iter().filter(|(_, value)| !value.is_null());
    format!(
        "{{{}}}",
        stated.map(|(key, value)| format!("\"{key}\": {}", value.json())).collect::<Vec<_>>().join(", ")
    )
}
