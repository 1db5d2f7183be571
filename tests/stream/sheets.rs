//! The cells of a spreadsheet mean what they show.

use std::io::{Cursor, Write};

use fieldcalc::stream::Format;
use zip::write::{SimpleFileOptions, ZipWriter};

use crate::{bare, in_zone, run, with, xs};

/// The styles of a workbook, by their position.
const PERCENT: usize = 1;
const DATE_AND_TIME: usize = 2;
const CLOCK: usize = 3;

pub fn text(text: &str) -> String {
    format!(r#"<c t="str"><v>{text}</v></c>"#)
}

fn number(number: f64, style: usize) -> String {
    format!(r#"<c s="{style}"><v>{number}</v></c>"#)
}

/// An `.xlsx` file with one sheet. Each of the `rows` has its cells as XML.
pub fn workbook(rows: impl IntoIterator<Item = String>) -> Vec<u8> {
    let link = |kind: &str, target: &str| {
        format!(
            r#"<Relationships><Relationship Id="r" Type="x/relationships/{kind}" Target="{target}"/></Relationships>"#
        )
    };
    let rows: String = rows.into_iter().map(|cells| format!("<row>{cells}</row>")).collect();
    let styles = r#"<xf/><xf numFmtId="9"/><xf numFmtId="22"/><xf numFmtId="20"/>"#;
    let mut file = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in [
        ("_rels/.rels", link("officeDocument", "xl/workbook.xml")),
        ("xl/_rels/workbook.xml.rels", link("worksheet", "sheet.xml")),
        ("xl/workbook.xml", r#"<workbook><sheet name="Data" r:id="r"/></workbook>"#.to_owned()),
        ("xl/styles.xml", format!("<styleSheet><cellXfs>{styles}</cellXfs></styleSheet>")),
        ("xl/sheet.xml", format!("<worksheet><sheetData>{rows}</sheetData></worksheet>")),
    ] {
        file.start_file(
            name,
            SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored),
        )
        .unwrap();
        file.write_all(content.as_bytes()).unwrap();
    }
    file.finish().unwrap().into_inner()
}

#[test]
fn times_that_were_filled_down_stay_on_their_hours() {
    let drifting = std::iter::successors(Some(45292.0), |day| Some(day + 1.0 / 24.0)).take(2400);
    let file = workbook([text("t")].into_iter().chain(drifting.map(|day| number(day, DATE_AND_TIME))));
    let off_the_hour = in_zone("UTC", "[]", &["x = max(unix(t) % 3600)"]).group_by([""; 0]);
    assert_eq!(run(&off_the_hour, file).clean(), xs(&["0"]));
}

#[test]
fn a_clock_that_shows_24_00_ends_its_day() {
    let file = workbook([text("d") + &text("end"), number(45352.0, DATE_AND_TIME) + &number(1.0, CLOCK)]);
    let mapper = in_zone("UTC", "[]", &["x = [timestamp(d + ' ' + end), duration(end)]"]);
    assert_eq!(run(&mapper, file).clean(), xs(&[r#"["2024-03-02T00:00:00Z","PT24H"]"#]));
}

#[test]
fn a_number_that_is_stored_as_text_follows_the_decimal_mark() {
    let file = |cells: &[&str]| {
        let row = |cell: &&str| text(cell) + &number(1.234, 0);
        workbook([text("a") + &text("b")].into_iter().chain(cells.iter().map(row)))
    };
    let mapper = bare(&["x = [a * 1, b * 1]"]);
    for cell in ["1,234", "1.234"] {
        assert!(run(&mapper, file(&[cell])).report().contains("--decimal"));
    }
    let german = xs(&["[1.234,1.234]", "[1234,1.234]"]);
    assert_eq!(run(&mapper.clone().decimal_comma(true), file(&["1,234", "1.234"])).clean(), german);
    assert!(run(&mapper, file(&["1,234", "1.234", "0,5"])).clean().starts_with(&german));
    let printed = bare(&["a", "b"]).output_format(Format::Csv);
    assert_eq!(run(&printed, file(&["1.234", "0,5"])).clean(), "a,b\n1234,1.234\n0.5,1.234\n");
    assert_eq!(run(&printed, file(&["1.10"])).clean(), "a,b\n1.10,1.234\n");
}

#[test]
fn a_percent_cell_is_in_the_unit_of_its_column() {
    let file = |heading| workbook([text(heading), number(0.07, PERCENT), number(7.0, 0)]);
    let with_units =
        |fields: &str, formula| with(&format!(r#"{{"CheckUnits": true, "Fields": [{fields}]}}"#), &[formula]);
    let share = with_units("", "x = column_1 * 100 kW -> kW");
    assert_eq!(run(&share, file("Load (%)")).clean(), xs(&["7.0"; 2]));
    let declared = with_units(r#"{"Name": "x", "Type": "float", "Unit": "%"}"#, "x");
    assert_eq!(run(&declared, file("x")).clean(), xs(&["7.0"; 2]));
    assert_eq!(run(&with_units("", "x"), file("x")).clean(), xs(&["0.07", "7"]));
    assert!(run(&bare(&["column_1"]), file("Load (%)")).report().contains("75% is read as 0.75"));
}

#[test]
fn a_formula_that_was_never_calculated_is_an_error() {
    let file = workbook([text("a") + &text("c"), number(1.0, 0) + "<c><f>A2</f></c>"]);
    assert!(run(&bare(&["c ?? 0"]), &file).report().contains("never been calculated"));
    assert_eq!(run(&bare(&["x = a"]), &file).clean(), xs(&["1"]));
}
