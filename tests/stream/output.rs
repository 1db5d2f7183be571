//! Kept columns, and text that stays text.

use fieldcalc::Registry;
use fieldcalc::stream::{Format, Mapper};

use crate::run;

fn mapper(columns: &[&str]) -> Mapper {
    Mapper::new(&Registry::new(), columns.iter().copied())
}

#[test]
fn kept_json_stays_as_written() {
    let input = r#"{"id": 123456789012345678901234567890, "a": 1.50, "n": {"k": [1e2, "\u00e9 ",]}, "z": 1}"#;
    let output = run(&mapper(&["b = 0", "z = z + 1"]).keep(true), input).clean();
    assert_eq!(
        output,
        r#"{"id":123456789012345678901234567890,"a":1.50,"n":{"k":[1e2,"\u00e9 "]},"z":2,"b":0}"#.to_owned()
            + "\n"
    );
}

#[test]
fn kept_cells_stay_as_written_in_the_same_dialect() {
    let input = "id;a;note;z\n007;1,50;\"x;y\";1\n-8; 2 ;=A1;2\n";
    let output = run(&mapper(&["z = z + 1", "b = a / 4"]).keep(true), input).clean();
    assert_eq!(output, "id;a;note;z;b\n007;1,50;\"x;y\";2;0,375\n-8; 2 ;=A1;3;0,5\n");
}

#[test]
fn kept_cells_become_json_without_losing_a_digit() {
    let output =
        run(&mapper(&[]).keep(true).output_format(Format::JsonLines), "id,n,n,,e,\n007,1.50,2,x,,\n").clean();
    assert_eq!(output, "{\"id\":\"007\",\"n\":1.50,\"n_3\":2,\"column_4\":\"x\",\"e\":null}\n");
}

#[test]
fn the_first_json_record_gives_the_header() {
    let input = "{\"a\":1,\"b\":[1, 2]}\n{\"b\":\"x\",\"a\":2}\n{\"c\":3}\n";
    let ran = run(&mapper(&[]).keep(true).output_format(Format::Csv), input);
    assert_eq!(ran.output, "a,b\n1,\"[1,2]\"\n2,x\n\"\",\n");
    assert!(ran.report().starts_with("invalid error at <input>:3:2: the key \"c\" has no column"));
}

#[test]
fn text_that_a_spreadsheet_would_run_is_neutralised() {
    let input = ["=1+1", "+x", "-x", "@x", " =x", "\\tx", "-5"]
        .map(|text| format!("{{\"t\":\"{text}\",\"n\":1}}\n"))
        .concat();
    let columns = mapper(&["t", "-n"]).output_format(Format::Csv);
    let guarded = "t,'-n\n'=1+1,-1\n'+x,-1\n'-x,-1\n'@x,-1\n' =x,-1\n'\tx,-1\n-5,-1\n";
    assert_eq!(run(&columns, &input).clean(), guarded);
    assert_eq!(run(&columns.verbatim(true), &input).clean(), guarded.replace('\'', ""));
    assert_eq!(
        run(&mapper(&[]).keep(true).output_format(Format::Csv), r#"{"=k":"=v"}"#).clean(),
        "'=k\n'=v\n"
    );
}

#[test]
fn awkward_names_and_values_read_back_from_every_format() {
    let (name, text) = (r#""a\",;\n\u{1b}[2J""#, "q\"\u{1b}[31m,;\t\r\n\u{9b}");
    let input = format!("{{\"t\":{}}}", serde_json::to_string(text).unwrap());
    for format in [Format::JsonLines, Format::Json, Format::Csv, Format::Tsv] {
        let written = run(&mapper(&[&format!("{name} = t"), "n = 1"]).output_format(format), &input).clean();
        let read = run(&mapper(&[name, "n"]).output_format(Format::JsonLines), written).clean();
        assert!(!read.trim_end().contains(char::is_control), "{read:?}");
        assert_eq!(serde_json::from_str::<serde_json::Value>(&read).unwrap()["a\",;\n\u{1b}[2J"], text);
    }
}

#[test]
fn every_type_has_a_cell() {
    let columns =
        ["d = 1.10d", "t = timestamp(0)", "s = duration('90m')", "l = [1, 'a']", "b = true", "n = null"];
    let output = run(&mapper(&columns).output_format(Format::Tsv), "{}").clean();
    assert_eq!(output, "d\tt\ts\tl\tb\tn\n1.10\t1970-01-01T00:00:00Z\tPT1H30M\t\"[1,\"\"a\"\"]\"\ttrue\t\n");
}

#[test]
fn a_lone_null_is_a_row_that_reads_back() {
    let written = run(&mapper(&["x"]).output_format(Format::Csv), "{\"x\":null}\n{\"x\":1}").clean();
    assert_eq!(written, "x\n\"\"\n1\n");
    assert_eq!(run(&mapper(&["x"]), &written).clean(), written);
}
