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
        ("2024-01-13 04-05", "2024-01-13T04:00:00Z"),
        ("13.01.2024 23 - 00", "2024-01-13T23:00:00Z"),
        ("2024-01-13 2200-2300", "2024-01-13T22:00:00Z"),
        ("13.01.2024 00:00 - 13.01.2024 01:00 (UTC)", "2024-01-13T00:00:00Z"),
        ("2020-05-01 00:00:00 to 2020-05-01 00:15:00", "2020-05-01T00:00:00Z"),
        // These are single times.
        ("2024-01-13T04-05", "2024-01-13T09:00:00Z"),
        ("2024-01-13 0400-0500", "2024-01-13T09:00:00Z"),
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

#[test]
fn text_that_may_come_from_either_kind_of_column_is_an_error() {
    let input =
        "a,b\n2024-01-13 03:00-04:00,2024-01-13 03:00-05:00\n2024-01-13 04:00-05:00,2024-01-13 04:00-05:00\n";
    let ran = run(&in_zone("UTC", "[]", &["x = timestamp(trim(a)) - timestamp(trim(b))"]), input);
    assert!(ran.reports[0].contains("two readings") && ran.outcome.unwrap().errors() == 2);
}

#[test]
fn a_column_that_shows_too_little_gets_a_warning() {
    let hours = |formula: &str, cells: &str| run(&in_zone("UTC", "[]", &[formula]), format!("t\n{cells}\n"));
    let same_each_day = "2024-01-13 00:00-06:00\n2024-01-14 00:00-06:00";
    let ran = hours("x = hour(t)", same_each_day);
    assert!(ran.output == xs(&["6", "6"]) && ran.report().contains("could be a range"));
    let ran = hours("x = hour(t)", "2024-10-01T01:00-04:00\n2024-12-01T02:00-05:00");
    assert!(ran.report().contains("could be a time with an offset"));
    assert_eq!(hours("x = hour(timestamp(t, '%F %R%z'))", same_each_day).clean(), xs(&["6", "6"]));
    assert_eq!(hours("x = hour(timestamp(slice(t, 0, -6)))", same_each_day).output, xs(&["0", "0"]));
    assert_eq!(hours("x = hour(t)", "2024-01-13T00:00-06:00").clean(), xs(&["6"]));
    assert_eq!(
        hours("x = hour(t)", "2023-11-05 00:00-04:00\n2023-11-06 00:00-05:00").clean(),
        xs(&["4", "5"])
    );
    let spring = "2024-03-09 00:00-05:00\n2024-03-10 01:00-05:00\n2024-03-11 00:00-04:00";
    assert_eq!(hours("x = hour(t)", spring).clean(), xs(&["5", "6", "4"]));
}

#[test]
fn a_range_in_a_formula_or_in_nested_json_is_read_as_its_column_is() {
    let input = "t,x\n2024-01-13 03:00-04:00,1\n2024-01-13 04:00-05:00,2\n2024-01-13 05:00-06:00,3\n";
    for (op, kept) in [("==", &["2"][..]), ("!=", &["1", "3"]), (">=", &["2", "3"])] {
        let mapper = in_zone("UTC", "[]", &["x"]).filter(format!("t {op} '2024-01-13 04:00-05:00'"));
        assert_eq!(run(&mapper, input).clean(), xs(kept));
    }
    let nested = "{\"a\":{\"t\":\"2024-01-13 03:00-04:00\"}}\n{\"a\":{\"t\":\"2024-01-13 04:00-05:00\"}}\n";
    assert_eq!(run(&in_zone("UTC", "[]", &["x = hour(timestamp(a.t))"]), nested).clean(), xs(&["3", "4"]));
}

#[test]
#[cfg(feature = "time-zones")]
fn an_abbreviation_counts_if_the_zone_has_it_at_that_time() {
    let time =
        |cell: &str| run(&in_zone("Europe/Berlin", "[]", &["x = timestamp(t)"]), format!("t\n{cell}\n"));
    for (cell, start) in [
        ("31/03/2024 01:45:00 (CET) - 31/03/2024 03:00:00 (CEST)", "2024-03-31T01:45:00+01:00"),
        ("27/10/2024 02:45:00 (CEST) - 27/10/2024 02:00:00 (CET)", "2024-10-27T02:45:00+02:00"),
        ("27.10.2024 02:45 CET", "2024-10-27T02:45:00+01:00"),
        ("13.07.2024 00:00 - 13.07.2024 01:00 (CET/CEST)", "2024-07-13T00:00:00+02:00"),
    ] {
        assert_eq!(time(cell).clean(), xs(&[&format!("\"{start}\"")]));
    }
    for cell in ["13.07.2024 00:00 CET", "13.01.2024 00:00 EST", "31.03.2024 02:30 CET"] {
        assert!(time(cell).report().contains("is not a timestamp"), "{cell}");
    }
}
