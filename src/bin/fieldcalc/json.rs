//! Formats results and faults as `--json` prints them.

use std::io::{self, Write};

use fieldcalc::{Diagnostic, Value, Zone};

type JsonMember = (&'static str, Value);

/// Writes `entries` as one JSON object on a line. They are not put in a `Record` first, because a result may already be
/// nested as deep as a value can be.
pub fn write_line(
    out: &mut impl Write,
    entries: impl IntoIterator<Item = JsonMember>,
    zone: &Zone,
) -> io::Result<()> {
    for (index, (key, value)) in entries.into_iter().enumerate() {
        write!(out, r#"{}"{key}":{}"#, if index == 0 { '{' } else { ',' }, value.in_zone(zone).json())?;
    }
    writeln!(out, "}}")
}

pub fn of_value(value: &Value, unit: Option<&str>) -> Vec<JsonMember> {
    match value {
        Value::Error(error) => of_fault(error.diagnostic()),
        _ => {
            let members = [("type", value.type_of().name().into()), ("value", value.clone())];
            members.into_iter().chain(unit.map(|unit| ("unit", unit.into()))).collect()
        }
    }
}

pub fn of_fault(fault: &Diagnostic) -> Vec<JsonMember> {
    let mut entries = vec![
        ("type", "error".into()),
        ("kind", fault.kind().name().into()),
        ("message", fault.message().into()),
    ];
    if let Some(location) = fault.location() {
        entries.extend([("line", Value::from(location.line())), ("column", location.column().into())]);
        entries.extend(location.file().map(|file| ("file", file.into())));
    }
    entries
}
