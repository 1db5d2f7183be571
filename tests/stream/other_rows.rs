//! A record is not taken for a header or for units, and a header or a total is not taken for a record.

use std::io::Cursor;

use fieldcalc::stream::{Format, Mapper, PassedOver};
use fieldcalc::{Input, Registry};

use crate::{Ran, bare, run, run_reader, with, xs};

/// Counts the records and sums up a column.
fn summing(column: &str) -> Mapper {
    bare(&[&format!("x = [count(), sum({column})]")]).group_by([""; 0])
}

#[track_caller]
fn gives(ran: Ran, totals: &str, reports: &[&str]) {
    assert_eq!(ran.output, xs(&[totals]), "{:?}", ran.reports);
    let is_each_there = ran.reports.iter().zip(reports).all(|(report, words)| report.contains(words));
    assert!(is_each_there && ran.reports.len() == reports.len(), "{:?}", ran.reports);
}

#[test]
fn a_first_row_with_a_marker_or_a_time_in_place_of_a_heading_is_a_record() {
    let reports = ["read as a record", "no reading"];
    gives(run(&summing("column_2"), "north,N/A\nsouth,6\n"), "[2,6]", &reports);
    gives(run(&summing("column_2").missing("ERR"), "north,ERR\nsouth,6\n"), "[2,6]", &reports);
    assert_eq!(run(&bare(&["x = column_2"]), "12:00,on\n12:15,off\n").output, xs(&["\"on\"", "\"off\""]));
    gives(run(&summing("column_3"), "Site,Na,K\nnorth,5,6\n"), "[1,6]", &[]);
    gives(run(&summing("column_2"), "Day,00:15\nMonday,6\n"), "[1,6]", &[]);
}

#[test]
fn a_header_that_could_be_a_record_gets_a_warning() {
    gives(run(&summing("column_2"), "north,\nsouth,6\n"), "[1,6]", &["`--header none`"]);
    assert!(run(&bare(&["column_2"]), "north,on\nsouth,off\n").report().contains("could be a record"));
    let count = bare(&["x = count()"]).group_by([""; 0]);
    gives(run(&count, "north,on\nsouth,on\n"), "1", &["could be a record"]);
    gives(run(&count, "Site,State\nsouth,on\n"), "1", &[]);
}

#[test]
fn frames_in_hex_are_records_wherever_they_stand() {
    let config = |name: &str| {
        format!(r#"[{{"Name": "{name}", "Type": "hex"}}, {{"Name": "x", "Type": "uint8", "Byte": 1}}]"#)
    };
    let expected = xs(&["97", "18", "53", "206"]);
    assert_eq!(run(&with(&config("data"), &["x"]), "data\n2f61\nca12\n7635\n\nface\n").clean(), expected);
    assert_eq!(run(&with(&config("column_1"), &["x"]), "2f61\nca12\n7635\nface\n").clean(), expected);
    assert_eq!(run(&bare(&["x = len(bytes(data))"]), "data\nca12\n7635\n").clean(), xs(&["2", "2"]));
}

#[test]
fn a_repeated_header_is_passed_over_and_its_order_is_followed() {
    gives(run(&summing("b"), "a,b\n1,10\na,b\n3,30\na,b\n"), "[2,40]", &["line 3 (the header again)"]);
    gives(
        run(&summing("b"), "a,b\r\n1,10\r\n\u{feff}\"b\",A\r\n30,3\r\na,b\r\n4,40\r\n"),
        "[3,80]",
        &["read by its names", "line 5"],
    );
    gives(
        run(&summing("b"), "a,b\n1,10\nc,b\n3,30\n"),
        "[2,40]",
        &["have no `a`; the new `c` cannot be read"],
    );
    let kept = |input| run(&bare(&[]).keep(true).output_format(Format::Csv), input);
    assert_eq!(kept("a,b\n1,10\nb,a\n30,3\n").output, "a,b\n1,10\n3,30\n");
    assert_eq!(kept("a,b\n1,10\na,b,c\n3,30,5\n").outcome.unwrap().errors(), 1);
    // These are records that have a heading in them.
    gives(run(&summing("Value"), "Name,Value\nName,1\nValue,2\n"), "[2,3]", &[]);
    assert_eq!(run(&bare(&["x = b"]), "a,b\na,c\nd,b\n").clean(), xs(&["\"c\"", "\"b\""]));
}

#[test]
fn files_that_were_joined_each_lose_their_top_and_their_end() {
    let file = |month| {
        format!(
            "sep=;\nMeter 7, month {month}\n\nDay;Use\n;kWh\n2024-0{month}-01;1,5\n2024-0{month}-02;2\nTotal;3,5\n\nThanks\n"
        )
    };
    let reports = [
        "above the table",
        "line 8 (a row of totals)",
        "line 10 (a footer)",
        "lines 11 to 14 (the header again)",
    ];
    gives(run(&summing("Use"), [file(1), file(2), file(3)].concat()), "[6,10.5]", &reports);
}

#[test]
fn a_final_row_of_totals_is_passed_over() {
    let totals = ["(a row of totals)"];
    for last in [
        ",3,30",
        "Total,3,",
        "Sum of 2 days,3.0,30\n\n",
        "\n,3,30\nEnd of report,,",
        "2024-01-01 - 2024-01-02,3,30",
    ] {
        let ran = run(&summing("a"), format!("Day,a,b\n2024-01-01,1,10\n2024-01-02,2,20\n{last}\n"));
        assert!(ran.output.ends_with(",3]}\n") && ran.reports[0].contains(totals[0]), "{last}: {ran:?}");
    }
    gives(
        run(&summing("a"), "t;a\n1709294400;1.000,33\n1709294401;0,33\n;1.000,67\n"),
        "[2,1000.66]",
        &totals,
    );
    gives(run(&summing("a"), "Year,a\n2023,1\n2024,2\nAll,3\n"), "[2,3]", &totals);
    gives(run(&summing("a"), "Site,a\nnorth,1\nsouth,2\nGesamt,3\n"), "[2,3]", &totals);
    let found = bare(&[]).inspect(&Input::text("input", "Day,a\n2024-01-01,1\n2024-01-02,2\n,3\n")).unwrap();
    assert_eq!((found.passed_over, found.records), (vec![PassedOver::Totals(4..=4)], 2));
}

#[test]
fn any_other_final_row_is_a_record() {
    let with_last =
        |last: &str| run(&summing("a"), format!("Day,a,b\n2024-01-01,1,10\n2024-01-02,2,20\n{last}\n"));
    gives(with_last("2024-01-03,3,30"), "[3,6]", &[]);
    gives(with_last(",4,40"), "[3,7]", &[]);
    gives(with_last("Total,4,40"), "[3,7]", &["line 4 may be a row of totals"]);
    gives(run(&summing("a"), "Name,a\nVoltage,1\nCurrent,2\nTotal power,4\n"), "[3,7]", &[]);
    gives(with_last("Total,3,15"), "[3,6]", &["line 4 may be a row of totals"]);
    gives(with_last("Total,3,30\nMean,1.5,15"), "[4,7.5]", &["line 4 may be a row of totals"]);
    gives(run(&summing("a"), "Site,a\nnorth,1\nsouth,2\neast,3\n"), "[3,6]", &[]);
}

#[test]
fn the_totals_of_a_large_file_are_found_on_any_number_of_threads() {
    let records = format!("2024-01-01,0.1,{}\n", "z".repeat(1000)).repeat(2000);
    for (last, threads) in [("200.0", 1), ("200", 3)] {
        let input = Cursor::new(format!("Day,a,note\n{records},{last},\n"));
        gives(
            run_reader(&summing("a"), input.clone(), threads),
            "[2000,200.0]",
            &["line 2002 (a row of totals)"],
        );
        let passing = Mapper::new(&Registry::new(), ["Day"]);
        assert_eq!(run_reader(&passing, input, threads).outcome.unwrap().written(), 2000);
    }
}

#[test]
fn a_label_among_dates_gets_a_warning_wherever_it_stands() {
    let with_rows = |rows: &str| run(&summing("a"), format!("Day,a\n{rows}\n"));
    gives(with_rows("Total,3\n2024-01-01,1\n2024-01-02,2"), "[3,6]", &["line 2 has a label"]);
    gives(with_rows("2024-01-01,1\nSubtotal,1\n2024-02-01,2"), "[3,4]", &["line 3 has a label"]);
    gives(with_rows("2024-01-01,1\n2024-01-02,3\nAverage,2"), "[3,6]", &["line 4 may be a row of totals"]);
    gives(with_rows("Jan 5 2024,1\nN/A,1\nJan 6 2024,2"), "[3,4]", &[]);
}

#[test]
fn an_empty_name_marks_the_totals_only_if_the_records_have_names() {
    gives(run(&summing("a"), "Site,a\nnorth,1\nsouth,2\n,3\n"), "[2,3]", &["(a row of totals)"]);
    gives(run(&summing("a"), "Day,a\n2024-01-01,1\n,1\n2024-01-02,2\n,4\n"), "[4,8]", &[]);
}

#[test]
fn the_markers_of_a_field_do_not_count_towards_its_total() {
    let mapper =
        with(r#"[{"Name": "a", "Type": "int", "Missing": -9999}]"#, &["x = sum(a)"]).group_by([""; 0]);
    let input = "Day,a\n2024-01-01,1\n2024-01-02,-9999\n2024-01-03,2\n,3\n";
    gives(run(&mapper, input), "3", &["(a row of totals)", "no reading"]);
    let large = format!(
        "Day,a,note\n{},1200,\n",
        format!("2024-01-01,1,{}\n2024-01-02,-9999,\n", "z".repeat(2000)).repeat(1200)
    );
    gives(run_reader(&mapper, Cursor::new(large), 2), "1200", &["(a row of totals)", "no reading"]);
}

#[test]
fn a_first_row_that_could_be_either_gets_a_warning() {
    gives(run(&summing("column_2"), "north,ERR\nsouth,6\n"), "[1,6]", &["could be a record"]);
    gives(run(&summing("column_2"), "Site,2022,2023\nnorth,1,2\n"), "[2,2023]", &["read as a record"]);
}
