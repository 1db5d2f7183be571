//! Several inputs, gzip, spreadsheets, lists inside a reply, encodings, and files that are refused.

use std::io::Cursor;

use fieldcalc::stream::{Format, Mapper};
use fieldcalc::{Engine, Limits};

use crate::{bare, gzip, on_engine, run, run_files, xs};

/// The output, the reports and the failure of a run over `texts`.
fn run_all(mapper: &Mapper, texts: &[&str]) -> (String, Vec<String>, Option<String>) {
    let ran = run_files(mapper, texts);
    (ran.output, ran.reports, ran.outcome.err())
}

#[test]
fn several_inputs_are_one_stream_whose_columns_match_by_name() {
    let texts = ["", "a;b\n1,5;x\n", "b,a\ny,2.50\n", r#"{"a": 3, "b": "z"}"#];
    let to_csv = bare(&["a", "b"]).output_format(Format::Csv);
    assert_eq!(run_all(&to_csv, &texts), ("a;b\n1,5;x\n2,5;y\n3;z\n".to_owned(), vec![], None));
    let to_json = bare(&["a"]).output_format(Format::Json);
    assert_eq!(run_all(&to_json, &texts).0, "[\n{\"a\":1.5},\n{\"a\":2.5},\n{\"a\":3}\n]\n");
    assert!(run_all(&bare(&["1 / a"]), &["a\n1\n", "a\n1\n0\n"]).1[0].contains("at 2:3:1"));
}

#[test]
fn a_column_that_an_input_lacks_is_named() {
    let (output, reports, failure) = run_all(&bare(&["a", "b"]), &["a,c\n1,2\n", "a,b\n3,4\n"]);
    assert_eq!((&*output, failure), ("{\"a\":1,\"b\":null}\n{\"a\":3,\"b\":4}\n", None));
    assert_eq!(reports, ["warning: 1 has no column `b`, so its records have no reading there"]);
    assert!(run_all(&bare(&["z"]), &["a\n1\n", "b\n2\n"]).2.unwrap().contains("unknown name `z`"));
}

#[test]
fn kept_columns_follow_the_first_input_and_none_is_lost() {
    let mapper = bare(&[]).keep(true).output_format(Format::Csv);
    assert_eq!(run_all(&mapper, &["a,b\n1,2\n", "B,a\n4,3\n", "b\n6\n"]).0, "a,b\n1,2\n3,4\n,6\n");
    assert!(run_all(&mapper, &["a,b\n1,2\n", "a,c\n3,4\n"]).2.unwrap().contains("`c` has no place"));
    assert!(run_all(&mapper, &["a;b\n1,5;2\n", "a,b\n1.234,4\n"]).2.unwrap().contains("decimal point"));
}

#[test]
fn gzip_is_read_with_all_its_members_and_never_short() {
    let (mapper, packed) = (bare(&["x"]), [gzip("x\n1\n"), gzip("2\n")].concat());
    assert_eq!(run(&mapper, &packed).clean(), xs(&["1", "2"]));
    let whole = gzip("x\n1\n2\n3\n");
    for length in 2..whole.len() {
        assert!(run(&mapper, &whole[..length]).outcome.unwrap_err().contains("cut short"), "{length}");
    }
    let mut damaged = whole.clone();
    damaged[whole.len() - 6] ^= 1;
    assert!(run(&mapper, damaged).outcome.unwrap_err().contains("damaged"));
}

#[test]
fn zeros_after_a_member_of_gzip_are_padding() {
    let padded = [gzip("x\n1\n"), vec![0; 3], gzip("2\n"), vec![0; 512]].concat();
    assert_eq!(run(&bare(&["x"]), &padded).clean(), xs(&["1", "2"]));
    let with_stray_bytes = [&padded[..], b"no member of gzip"].concat();
    assert!(run(&bare(&["x"]), with_stray_bytes).outcome.unwrap_err().contains("damaged"));
}

#[test]
fn a_file_that_is_not_read_is_named() {
    let noise: Vec<u8> = (0..2000u32).map(|n| (n.wrapping_mul(2_654_435_761) >> 13) as u8).collect();
    for (start, what) in [
        (&b"PAR1\x15\x04\x15"[..], "Parquet"),
        (b"SQLite format 3\0\x10", "SQLite"),
        (b"BZh91AY&SY", "bzip2"),
        (b"<!DOCTYPE html>\n<html>", "HTML"),
        (b"PK\x03\x04\x14\0", "cut short"),
        (&noise, "binary"),
    ] {
        let failure = run(&bare(&["x"]), start).outcome.unwrap_err();
        assert!(failure.contains(what), "{failure}");
    }
    assert_eq!(run(&bare(&["x = PAR1"]), "PAR1,PK\n1,2\n").clean(), xs(&["1"]));
}

#[test]
#[cfg(feature = "spreadsheets")]
fn a_spreadsheet_is_read_from_the_first_sheet_that_has_the_columns() {
    let workbook = include_bytes!("../../examples/readings.xlsx");
    let mapper = crate::in_zone("+02:00", "[]", &["t = timestamp(Time)", "Meter", "kWh"]);
    let ran = run(&mapper, workbook);
    assert!(
        ran.output.contains(r#"{"t":"2023-06-05T12:00:00+02:00","Meter":"007","kWh":2.25}"#),
        "{}",
        ran.output
    );
    assert!(ran.reports[0].contains("only 'Readings' is read"));
    assert!(ran.reports[1].starts_with("invalid error at <input>:4:") && ran.reports[1].contains("#DIV/0!"));
    assert!(run(&mapper.clone().sheet("about"), workbook).outcome.unwrap_err().contains("unknown name"));
    assert!(
        run(&mapper.clone().sheet("Bill"), workbook).outcome.unwrap_err().contains("'About' and 'Readings'")
    );
    assert!(run(&mapper, &workbook[..workbook.len() - 30]).outcome.unwrap_err().contains("cut short"));
}

#[test]
fn the_records_may_be_a_list_inside_a_reply() {
    let reply =
        r#"{"note": "data", "old": {"data": [{"x": 0}]}, "a/b": {"data": [{"x": 1}, {"x": 2}]}, "end": [3]}"#;
    let mapper = bare(&["x"]).records("a~1b/data");
    assert_eq!(run(&mapper, reply).clean(), xs(&["1", "2"]));
    assert_eq!(run(&mapper, [reply; 2].join("\n")).clean(), xs(&["1", "2", "1", "2"]));
    assert_eq!(
        run(&bare(&["x"]).records("1/d"), r#"[{"d": [{"x": 1}]}, {"d": [{"x": 2}]}]"#).clean(),
        xs(&["2"])
    );
    assert!(run(&mapper, &reply[..reply.len() - 1]).report().contains("cut short"));
    assert!(
        run(&bare(&["x"]).records("data"), reply)
            .outcome
            .unwrap_err()
            .contains("a list at `old/data`, `a~1b/data`")
    );
    assert!(run(&bare(&["x"]), reply).outcome.unwrap_err().contains("--records old/data"));
}

#[test]
fn the_limit_on_a_record_holds_for_each_item_of_the_list() {
    let mut limits = Limits::default();
    limits.record_bytes = 40;
    let mapper = on_engine(Engine::new().set_limits(limits), "[]", &["x"]).records("data");
    let long = "a".repeat(200);
    let ran = run(
        &mapper,
        format!(r#"{{"k": "{long}", "data": [{}{{"x": "{long}"}}, {{"x": 2}}]}}"#, r#"{"x": 1},"#.repeat(9)),
    );
    assert!(ran.output.ends_with(&xs(&["1", "null", "2"])) && ran.report().contains("larger than the limit"));
}

#[test]
fn an_encoding_is_named_by_its_label() {
    let (mapper, text) = (bare(&["x = 電力"]), "電力,y\n計,1\n");
    let (bytes, ..) = encoding_rs::SHIFT_JIS.encode(text);
    assert_eq!(run(&mapper.clone().encoding("Shift_JIS"), &bytes).clean(), xs(&["\"計\""]));
    assert_eq!(run(&bare(&["x"]).encoding("latin1"), b"x\n\xe5\n").clean(), xs(&["\"å\""]));
    let failure = mapper.encoding("klingon").run(Cursor::new(text), std::io::sink(), |_| {}).unwrap_err();
    assert!(failure.to_string().contains("unknown encoding 'klingon'"));
}
