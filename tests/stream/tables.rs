//! Finding the table in an export: headers, unit rows and footers.

use std::num::NonZeroUsize;

use fieldcalc::Registry;
use fieldcalc::stream::{Format, Mapper};

use crate::{bare, run, xs};

/// The values that `mapper` writes as `x`, and the lines that it says it has passed over.
#[track_caller]
fn read(mapper: &Mapper, input: &str) -> (String, String) {
    let ran = run(mapper, input);
    let values = ran.output.lines().map(|line| &line["{\"x\":".len()..line.len() - 1]);
    let notes = ran.reports.iter().map(|report| report.trim_start_matches("warning: <input>: passed over "));
    (values.collect::<Vec<_>>().join(" "), notes.collect::<Vec<_>>().join("; "))
}

#[track_caller]
fn finds(column: &str, input: &str, values: &str, passed_over: &str) {
    assert_eq!(read(&bare(&[&format!("x = {column}")]), input), (values.to_owned(), passed_over.to_owned()));
}

#[test]
fn columns_are_named_by_position_and_by_number() {
    finds("column_2", "20240101,5\n20240102,6\n", "5 6", "");
    finds("column_2", "1,5;2,5\n3,5;4\n", "2.5 4", "");
    finds("column_2", "Day,\n20240101,5\n", "5", "");
    finds("column_2", "My meter\n2024-01-01,5\n2024-01-02,6\n", "5 6", "line 1 (above the table)");
    finds("column_1", "column_2,column_1\n1,2\n", "2", "");
    finds("[Usage_1, Usage_2]", "Usage,Unit,Usage\n1,kWh,2\n", "[1,2]", "");
    finds("Usage_1", "Usage,Usage,Usage_1\n1,2,3\n", "3", "");
    let refusal = run(&bare(&["Usage"]), "Usage,Unit,Usage\n1,kWh,2\n").outcome.unwrap_err();
    assert!(refusal.contains("`Usage_1` or `Usage_2`"), "{refusal}");
    assert!(run(&bare(&["column_3"]), "1,2\n").outcome.unwrap_err().contains("unknown name"));
}

#[test]
fn the_header_is_found_below_a_preamble() {
    finds(
        "Date",
        "Date,2024-01-01\nAccount,123\n\nDate,Use,Cost\n5,6,7\n",
        "5",
        "lines 1 to 2 (above the table)",
    );
    finds("Meter", "Meter,ABC\nTime,Meter,kWh\n1,2,3\n", "2", "line 1 (above the table)");
    finds(
        "column_2",
        "Name,Jane\nAccount,123\n\nDate,kWh\n2024-01-01,5\n2024-01-02,6\n",
        "5 6",
        "lines 1 to 2 (above the table)",
    );
    let wide_preamble =
        "Id;Kind;From;To;Unit\n123;Load;01/01/2024;02/01/2024;W\nTime;Value\n2024-01-01;5\n2024-01-02;6\n";
    finds("column_2", wide_preamble, "5 6", "lines 1 to 2 (above the table)");
    finds("column_2", ",Power,\nTime,In,Out\n2024-01-01,5,6\n", "5", "line 1 (above the table)");
}

#[test]
fn a_record_never_takes_the_place_of_the_header() {
    finds("Value", "Key,Value\nValue,1,\nOther,2\n", "1 2", "");
    finds("Value", "Key,Value\nValue,a,\nOther,b\n", "\"a\" \"b\"", "");
    let long_form = run(&bare(&["Power"]), "Time,Name,Value\n2024-01-01,Power,5\n2024-01-01,Volts,230\n");
    assert!(long_form.outcome.unwrap_err().contains("unknown name `Power`"));
}

#[test]
fn a_first_row_with_a_number_is_a_record_and_keeping_it_says_so() {
    let ran = run(&bare(&[]).keep(true).output_format(Format::Csv), "Site,2023\nnorth,5\n");
    assert!(ran.output == "column_1,column_2\nSite,2023\nnorth,5\n" && ran.report().contains("--header 1"));
    finds("\"2023\"", "Site,2023\nnorth,5\n", "5", "");
}

#[test]
fn unit_rows_are_passed_over() {
    for unit in ["W", "kWh", "m/s", "Deg C", "W/m²", "°C", "[widgets]", "(net)"] {
        finds("p", &format!("t,p\nUTC,{unit}\n1,5\n"), "5", "line 2 (under the header)");
    }
    finds("p", "t,p\n,Analog\n,[Wh]\n,Avg\nnorth,NaN\n1,5\n", "null 5", "lines 2 to 4 (under the header)");
    finds(
        "p",
        "TOA5,mast\nt,p\nTS,RN\n,\n1,5\n",
        "5",
        "line 1 (above the table) and line 3 (under the header)",
    );
    finds("p", "t,p\nnorth,ERR\n1,5\n", "\"ERR\" 5", "");
    finds("p", "t,p\nW,\nV,5\n", "null 5", "");
    finds("p", "t,p\n00:00,(off)\n00:15,5\n", "\"(off)\" 5", "");
    finds(
        "column_2",
        "# Station;\n# Source;\n# t,p\n#\n1,5\n",
        "5",
        "lines 1 to 2 (above the table) and line 4 (under the header)",
    );
}

#[test]
fn a_footer_is_passed_over() {
    finds("p", "t,p\n1,5\n\nThanks,\n,\nBye,now", "5", "lines 4 to 6 (a footer)");
    finds("p", "t,p\r\n1,5\r\n\r\nThanks,\r\n\r\n", "5", "line 4 (a footer)");
    // These are records: a marker, no blank row, a number, too many rows, and a table without numbers.
    finds("p", "t,p\n1,5\n\nnorth,N/A\n", "5 null", "");
    finds("p", "t,p\r\n1,5\r\nThanks,\r\n", "5 null", "");
    finds("p", "t,p\n1,5\n\nnorth,\nsouth,6\n", "5 null 6", "");
    finds("p", &format!("t,p\n1,5\n\n{}", "a,\n".repeat(11)), &format!("5{}", " null".repeat(11)), "");
    finds("p", "t,p\na,b\n\nc,d\n", "\"b\" \"d\"", "");
}

#[test]
fn options_override_the_guesses() {
    let line = |number| NonZeroUsize::new(number).unwrap();
    let (mapper, input) = (bare(&["x = column_2"]), "sep=;\r\na;b\r\n\r\n1;2\r\nc;d\r\n5;6\r\n");
    let reads = |mapper: Mapper| read(&mapper, input);
    assert_eq!(reads(mapper.clone().header(None)), ("\"b\" 2 \"d\" 6".into(), "".into()));
    assert_eq!(
        reads(mapper.clone().header(Some(line(5)))),
        ("6".into(), "lines 2 to 4 (above the table)".into())
    );
    assert_eq!(
        reads(mapper.clone().first_row(line(6))),
        ("6".into(), "lines 4 to 5 (under the header)".into())
    );
    assert_eq!(reads(mapper.clone().header(None).first_row(line(5))).0, "\"d\" 6");
    assert!(run(&mapper.clone().header(Some(line(9))), input).outcome.unwrap_err().contains("no line 9"));
    assert!(
        run(&mapper.header(Some(line(2))).first_row(line(2)), input)
            .outcome
            .unwrap_err()
            .contains("after the header")
    );
}

#[test]
fn a_filter_without_columns_keeps_the_rows() {
    let mapper = Mapper::new(&Registry::new(), [""; 0]).filter("x > 1").output_format(Format::JsonLines);
    assert_eq!(run(&mapper, "x\n1\n2\n").clean(), xs(&["2"]));
}

#[test]
fn a_header_cannot_stand_among_the_records() {
    let line = |number| NonZeroUsize::new(number).unwrap();
    let blank = run(&bare(&["V"]).header(Some(line(2))).first_row(line(3)), "Title\n\nT,V\n1,2\n");
    assert!(blank.outcome.unwrap_err().contains("line 2 is blank"));
    for first_row in [1, 2] {
        let ran = run(&bare(&["x = column_1"]).first_row(line(first_row)), "TOA5,x\nT,V\n1,2\n");
        assert_eq!(ran.outcome.unwrap().records(), 4 - first_row as u64);
    }
}
