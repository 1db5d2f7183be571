//! A range of times is read as its start, and an offset stays an offset.

use fieldcalc::Registry;

use crate::{in_zone, run, with, xs};

/// The times that `formula` makes of these cells of the column `t`, in the zone +01:00.
#[track_caller]
fn times(formula: &str, cells: &[&str]) -> Vec<String> {
    let mapper = in_zone("+01:00", "[]", &[&format!("x = format_time({formula}, '%d %H:%M')")]);
    let output = run(&mapper, format!("d;t\n2024-01-13;{}\n", cells.join("\n2024-01-13;"))).clean();
    output.lines().map(|line| line["{\"x\":\"".len()..line.len() - 2].to_owned()).collect()
}

#[test]
fn a_range_that_no_offset_looks_like_is_its_start() {
    for (text, start) in [
        ("2024-01-13 22:00-23:00", "2024-01-13T22:00:00Z"),
        ("2024-01-13T23:00-24:00", "2024-01-13T23:00:00Z"),
        ("2024-01-13 23:45-00:00", "2024-01-13T23:45:00Z"),
        ("13.01.2024 00:00-00:15", "2024-01-13T00:00:00Z"),
        ("13.01.2024 04:00 - 05:00", "2024-01-13T04:00:00Z"),
        ("13.01.2024 4:00–5:00", "2024-01-13T04:00:00Z"),
        ("2024-01-13 04:00:00-04:59:59", "2024-01-13T04:00:00Z"),
        ("2024-01-13 04:00-05:00 +01:00", "2024-01-13T03:00:00Z"),
        ("1/13/2024 10:00-11:00 PM", "2024-01-13T22:00:00Z"),
        ("1/13/2024 11:00-12:00 PM", "2024-01-13T11:00:00Z"),
        ("1/13/2024 11:00 PM - 12:00 AM", "2024-01-13T23:00:00Z"),
        ("01.01.2022 00:00 - 01.01.2022 01:00", "2022-01-01T00:00:00Z"),
        ("2022-01-01 00:00 - 2022-01-01 01:00 +01:00", "2021-12-31T23:00:00Z"),
        ("2022-01-01T00:00:00-05:00/2022-01-01T01:00:00-05:00", "2022-01-01T05:00:00Z"),
        ("01/03/2024 - 31/03/2024", "2024-03-01T00:00:00Z"),
        // These are single times.
        ("2024-01-13 04:00-05:00", "2024-01-13T09:00:00Z"),
        ("2024-01-13 04:00-03:30", "2024-01-13T07:30:00Z"),
        ("2024-01-13 22:00:00-04:56", "2024-01-14T02:56:00Z"),
        ("2024-01-13T00:00:00-23:00", "2024-01-13T23:00:00Z"),
        ("13.01.2024 - 12:00", "2024-01-13T12:00:00Z"),
    ] {
        let time = Registry::new().eval(&format!("timestamp('{text}')")).unwrap();
        assert_eq!(time.plain().to_string(), start, "{text}");
    }
}

#[test]
fn a_column_shows_whether_its_suffixes_are_ends_or_offsets() {
    for formula in ["timestamp(d + ' ' + t)", "timestamp(d + ' ' + t, '%Y-%m-%d %H:%M')"] {
        assert_eq!(times(formula, &["00:00-01:00", "01:00-02:00"]), ["13 00:00", "13 01:00"]);
        assert_eq!(times(formula, &["04:00-05:00", "22:00-23:00"]), ["13 04:00", "13 22:00"]);
        assert_eq!(times(formula, &["00:00-06:00", "06:00-09:00"]), ["13 00:00", "13 06:00"]);
        assert_eq!(times(formula, &["03:00-05:00", "04:00-05:00"]), ["13 09:00", "13 10:00"]);
        assert_eq!(times(formula, &["22:00-00:00", "23:00-00:00"]), ["13 23:00", "14 00:00"]);
    }
    // As New York's clocks go back, two times look like ranges of four hours.
    let autumn = ["22:00-04:00", "23:00-04:00", "00:00-04:00", "01:00-05:00", "02:00-05:00"];
    assert_eq!(times("timestamp(d + ' ' + t)", &autumn)[2..], ["13 05:00", "13 07:00", "13 08:00"]);
}

#[test]
fn a_range_that_several_meters_repeat_is_read_the_same_each_time() {
    let cells = [["2024-01-13 04:00-05:00"; 5], ["2024-01-13 05:00-06:00"; 5]].concat();
    assert_eq!(times("t", &cells), [["13 04:00"; 5], ["13 05:00"; 5]].concat());
}

#[test]
fn each_column_has_its_own_kind_of_suffix() {
    let config = r#"{"TimeZone": "UTC", "Fields": {"a": {"Type": "timestamp"}, "b": {"Type": "timestamp"}}}"#;
    let input =
        "a,b\n2024-01-13 03:00-04:00,2024-01-13 03:00-05:00\n2024-01-13 04:00-05:00,2024-01-13 04:00-05:00\n";
    assert_eq!(run(&with(config, &["x = [hour(a), hour(b)]"]), input).clean(), xs(&["[3,8]", "[4,9]"]));
}
