//! Tests that the ordinary records of a stream stay on the fast path.

use std::num::NonZeroUsize;

use super::{Format, Mapper};
use crate::eval::counter::fallbacks_during;
use crate::registry::Registry;

const RECORDS: usize = 2000;
const CONFIG: &str = r#"{"Scaled": true,
    "Volts": {"Type": "uint16", "Multiplier": 0.1, "Missing": [65535, "unavailable"]},
    "Amps": {"Type": "float"}, "Site": {"Type": "string"}, "Time": {"Type": "timestamp"},
    "Tariff": {"Type": "decimal", "Val": 0.32, "Constant": true},
    "Power": {"Expr": "Volts * Amps"}
}"#;

/// The records in both formats. A third of the currents are absent, and some voltages are marked as missing.
fn inputs() -> [String; 2] {
    let (mut csv, mut json) = ("Time,Site,Volts,Amps,Count\n".to_owned(), String::new());
    for record in 0..RECORDS {
        let volts = ["2307", "65535", "2291", "\"unavailable\"", "2300"][record % 5];
        let (cell, amps) = if record % 3 == 0 { ("", "null") } else { ("1.5", "1.5") };
        let time = format!("2024-03-{:02}T12:00:00Z", record % 28 + 1);
        csv += &format!("{time},north,{volts},{cell},{record}\n");
        json +=
            &format!(r#"{{"Time":"{time}","Site":"north","Volts":{volts},"Amps":{amps},"Count":{record}}}"#);
        json.push('\n');
    }
    [csv, json]
}

/// Runs a mapper on each format, and returns how often the general evaluator ran and how many errors there were.
fn fallbacks(config: &str, columns: &[&str], filter: &str) -> [(usize, u64); 2] {
    let mapper = Mapper::new(&Registry::from_json(config).unwrap(), columns.iter().copied());
    let mapper = mapper.filter(filter).output_format(Format::Csv).threads(NonZeroUsize::MIN);
    inputs().map(|input| {
        let mut errors = 0;
        let run =
            || errors = mapper.run(std::io::Cursor::new(input), std::io::sink(), |_| {}).unwrap().errors();
        (fallbacks_during(run), errors)
    })
}

#[test]
fn no_record_falls_back_for_no_reading_scaling_text_or_times() {
    let columns = ["Time", "Site", "Volts", "Amps", "P = Power ?? 0", "P * Tariff", "hour(Time)"];
    assert_eq!(fallbacks(CONFIG, &columns, "Site != 'south' and Time >= Time"), [(0, 0); 2]);
}

#[test]
fn no_record_falls_back_for_names_without_a_declared_type() {
    assert_eq!(
        fallbacks("{}", &["Site", "(Amps ?? 0) * Count", "Count % 7"], "Site == 'north'"),
        [(0, 0); 2]
    );
}

#[test]
fn no_record_falls_back_for_a_column_of_both_ints_and_floats() {
    let level = "Level = Count % 10 == 0 ? 230 : 230.5";
    let mixed = inputs().map(|input| {
        let (mapper, mut output) = (Mapper::new(&Registry::new(), [level, "Amps"]), Vec::new());
        mapper.run(std::io::Cursor::new(input), &mut output, |_| {}).unwrap();
        String::from_utf8(output).unwrap().replace("230.0", "230")
    });
    let columns =
        ["Level", "round((Level - 230) * Level / 3, 2)", "max(Level, 0) > 230", "Level * (Amps ?? 0)"];
    for input in mixed {
        let mapper = Mapper::new(&Registry::new(), columns).threads(NonZeroUsize::MIN);
        let run = || _ = mapper.run(std::io::Cursor::new(input), std::io::sink(), |_| {}).unwrap();
        assert_eq!(fallbacks_during(run), 0);
    }
}

#[test]
fn no_record_falls_back_around_a_look_back_function() {
    let columns = ["Used = (delta(Count) ?? 0) * Tariff", "fill(Power ?? null) ?? 0"];
    assert_eq!(fallbacks(CONFIG, &columns, "Site == 'north' and Used >= 0"), [(0, 0); 2]);
}

#[test]
fn missing_errors_fall_back_only_while_they_are_reported() {
    for (fallbacks, errors) in fallbacks(CONFIG, &["Amps * 2"], "Count >= 0") {
        // Five errors are described in each chunk of the input. For each, the filter and the column run.
        assert!(
            errors == RECORDS.div_ceil(3) as u64 && (1..=2 * 5 * 2).contains(&fallbacks),
            "{fallbacks} {errors}"
        );
    }
}

#[test]
fn no_record_falls_back_for_a_cell_that_is_read_as_its_use_needs() {
    let columns =
        ["Amps", "(Volts ?? 0) * 2", "Count == '7'", "hour(Time)", "Count - Count", "Count + Count"];
    assert_eq!(fallbacks("{}", &columns, "Time >= '2024-03-05'"), [(0, 0); 2]);
    // In JSON, a selected value keeps its type, so only CSV can hold numbers and a marker in one column.
    assert_eq!(fallbacks("{}", &["Volts"], "true")[0], (0, 0));
}

#[test]
fn no_record_falls_back_for_the_fields_of_a_frame() {
    let config = r#"{"Frame": {"Type": "hex"}, "Volts": {"Type": "float32", "Byte": 0},
        "Amps": {"Type": "int16", "Byte": 4, "Divisor": 10, "Missing": -1}, "Tag": {"Type": "string", "Byte": 6, "Bytes": 1}}"#;
    let mapper =
        Mapper::new(&Registry::from_json(config).unwrap(), ["(Volts * scaled(Amps)) ?? 0", "Tag ?? ''"]);
    let input = "Frame\n".to_owned() + &"4366b333001441\n7fc00000ffff42\n4366b333\nN/A\n".repeat(RECORDS);
    let run = || {
        drop(
            mapper
                .threads(NonZeroUsize::MIN)
                .run(std::io::Cursor::new(input), std::io::sink(), |_| {})
                .unwrap(),
        )
    };
    assert_eq!(fallbacks_during(run), 0);
}
