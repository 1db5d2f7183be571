//! What an inspection says of an input.

use fieldcalc::stream::{Inspection, PassedOver};
use fieldcalc::{DateOrder, Input};

use crate::bare;

fn inspect(text: &str) -> Inspection {
    bare(&[]).inspect(&Input::text("input", text)).unwrap()
}

/// Each column on one line: its expression, type, missing readings, least and greatest value.
fn columns(found: &Inspection) -> Vec<String> {
    let line = |it: &fieldcalc::stream::ColumnSummary| {
        format!(
            "{} {} {} {} {}",
            it.expression,
            it.value_type,
            it.missing,
            it.least.plain(),
            it.greatest.plain()
        )
    };
    found.columns.iter().map(line).collect()
}

#[test]
fn a_table_is_described_as_it_is_read() {
    let found = inspect(include_str!("../../examples/portal.csv"));
    assert_eq!(
        found.passed_over,
        [PassedOver::Title(1..=2), PassedOver::Units(5..=5), PassedOver::Footer(11..=11)]
    );
    assert_eq!((found.header_line, found.decimal_mark, found.records), (Some(4), Some(','), 4));
    assert_eq!(columns(&found)[2..], ["Meter string 0 007 007", "Reading float 1 6199.529 6201.5"]);
}

#[test]
fn each_column_gets_the_type_of_most_of_its_cells() {
    let found = inspect(
        "a,a,,on,country,Zeit\n1,2.5,,true,NA,1709294400000\nERR,N/A,,FALSE,NO,1709294400001\n3,1,,,SE,\n1,2,3,4,5,6,7\n",
    );
    let expected = [
        "a_1 int 0 1 3",
        "a_2 float 1 1 2.5",
        "column_3 null 3 null null",
        "on bool 1 null null",
        "country string 0 NA SE",
        "Zeit timestamp 1 2024-03-01T12:00:00Z 2024-03-01T12:00:00.001Z",
    ];
    assert_eq!(columns(&found), expected);
    assert_eq!(
        (&found.columns[0].misfits, found.columns[5].time_format),
        (&(1, "ERR".into()), Some("unix_ms"))
    );
    assert_eq!((found.records, found.malformed), (4, 1));
}

#[test]
fn a_doubt_is_marked_and_the_likelier_reading_is_shown() {
    let found = inspect("d;n\n01/02/2024;1,250\n01/03/2024;1,500\n");
    assert_eq!((found.date_order, found.is_order_in_doubt), (Some(DateOrder::Mdy), true));
    assert_eq!((found.decimal_mark, found.is_mark_in_doubt), (Some(','), true));
    assert_eq!(columns(&found)[1], "n float 0 1.25 1.5");
}

#[test]
fn the_keys_of_json_are_its_columns_and_a_reply_shows_its_list() {
    let found = inspect("{\"id\": 1, \"m\": {\"a b\": \"2\"}, \"tags\": [{\"k\": 1}]}\n{\"id\": 2}\n");
    assert_eq!(columns(&found), ["id int 0 1 2", "m.\"a b\" int 1 2 2", "tags list 1 null null"]);
    let reply = inspect(include_str!("../../examples/reply.json"));
    assert_eq!((reply.records_path.as_deref(), &*columns(&reply)[1]), (Some("data"), "watts int 1 950 1200"));
}

#[test]
fn a_usual_marker_far_from_the_other_numbers_is_pointed_out() {
    let found = inspect("t,count,rain\n21.5,998,-9999\n-9999,999,-9999\n22,1000,-9999\n");
    let markers: Vec<_> = found.columns.iter().map(|column| column.likely_markers.clone()).collect();
    assert_eq!(markers, [vec![(-9999).into()], vec![], vec![(-9999).into()]]);
}

#[test]
fn times_that_go_through_an_hour_of_the_night_twice_are_noticed() {
    let has_repeat = |clocks: &str| {
        let rows: String = clocks.split(' ').map(|clock| format!("2024-10-27 {clock},{clock}\n")).collect();
        inspect(&format!("t,clock\n{rows}"))
            .columns
            .iter()
            .map(|column| column.has_repeated_hour)
            .collect::<Vec<_>>()
    };
    assert_eq!(has_repeat("01:00 02:00 02:00 03:00"), [true; 2]);
    assert_eq!(has_repeat("01:30 02:00 02:30 02:00 02:30 03:00"), [true; 2]);
    assert_eq!(has_repeat("00:00 00:30 01:00 01:30 02:00 02:30"), [false; 2]);
    assert_eq!(has_repeat("02:00 02:00 12:00 12:00"), [false; 2]);
}
