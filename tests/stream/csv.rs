//! CSV and TSV as spreadsheets save them.

use fieldcalc::stream::Format;

use crate::{bare, in_zone, run, with, xs};

const FLOAT: &str = r#"{"x": {"Type": "float"}}"#;

#[test]
fn a_file_loads_as_spreadsheets_save_it() {
    let inputs = [
        "Site,Tank Level\nå,1.5\nb,1234.5\n",
        "\u{feff}Site,Tank Level\r\nå,1.5\r\nb,\"1,234.5\"",
        "Site;Tank Level\rå;1,5\rb;1.234,5\r",
        "Site\tTank Level\nå\t1,5\nb\t1\u{a0}234,5\n",
        "Site|Tank Level\nå|1.5\nb|1234.5\n",
        "sep=;\nSite;Tank Level\nå;1.5\nb;1234.5\n",
        "Levels, March 2024\n\nSite,Tank Level\nå,1.5\n,\n\nb,1234.5\n,\n",
        "Tank Level;\n;\nSite;Tank Level\nå;1,5\nb;1234,5\n",
        " SITE , tank  level \nå,1.5\nb,1234.5\n",
        "Site, \"Tank Level\"\nå , 1.5\n\"b\", \"1234.5\"\n",
        "\"Site\",\"Tank\nLevel\",\nå,1.5,\nb,1234.5,,\n",
    ];
    for input in inputs {
        let ran = run(&bare(&["s = Site", "x = \"Tank Level\""]), input);
        let title = (input.starts_with("Levels") || input.starts_with("Tank"))
            .then_some("warning: <input>: passed over line 1 (above the table)");
        assert_eq!(ran.reports, title.as_slice());
        assert_eq!(ran.output, "{\"s\":\"å\",\"x\":1.5}\n{\"s\":\"b\",\"x\":1234.5}\n", "{input:?}");
    }
}

#[test]
fn a_separator_within_a_name_does_not_mislead() {
    for input in ["Power, in kW;x\n1,5;2\n", "a;b,x\n1,2\n", "a, b, c;x\n1;2\n"] {
        assert_eq!(run(&bare(&["x"]), input).clean(), xs(&["2"]));
    }
    assert_eq!(run(&bare(&[]).keep(true), "a;b,x\n1,2\n").clean(), "{\"a;b\":1,\"x\":2}\n");
}

#[test]
fn the_encodings_of_configs_load() {
    let text = "x,y\nå€,1\n";
    for marked in [text.to_owned(), format!("\u{feff}{text}")] {
        for bytes in [u16::to_le_bytes, u16::to_be_bytes] {
            let input: Vec<u8> = marked.encode_utf16().flat_map(bytes).collect();
            assert_eq!(run(&bare(&["x"]), input).clean(), xs(&["\"å€\""]));
        }
    }
    let ran = run(&bare(&["x"]), b"x,y\na,1\n\xe5\x80,1\n");
    assert_eq!(ran.output, xs(&["\"a\"", "\"å€\""]));
    assert!(ran.report().starts_with("warning at <input>:3:1: the input is not UTF-8"));
}

#[test]
fn a_stray_byte_in_utf8_costs_its_record() {
    let ran = run(&bare(&["x"]), b"x,y\n\xc3\xa5,1\nb\xff,1\nc,1\n");
    assert_eq!(ran.output, xs(&["\"å\"", "null", "\"c\""]));
    assert!(ran.report().starts_with("invalid error at <input>:3:2:"));
}

#[test]
fn a_later_row_or_another_column_settles_the_decimal_mark() {
    for config in ["[]", FLOAT] {
        let read = |input| run(&with(config, &["x"]), input).clean();
        assert_eq!(read("x;y\n1,234;a\n2,5;b\n"), xs(&["1.234", "2.5"]));
        assert_eq!(read("x;y\n1.234;a\n2.5;b\n"), xs(&["1.234", "2.5"]));
        assert_eq!(read("x;y\n1,234;0,5\n"), xs(&["1.234"]));
        assert_eq!(read("v;x\n1.2;1,234\n1.3;2,5\n"), xs(&["1.234", "2.5"]));
        assert_eq!(read("x,y\n1.234,a\n"), xs(&["1.234"]));
        assert_eq!(read("x\n1,5\n"), xs(&["1.5"]));
    }
    assert_eq!(run(&bare(&["x"]), "x;y\n1.234;a\n2,5;b\n").clean(), xs(&["1234", "2.5"]));
    assert_eq!(run(&bare(&["x"]), "x,y\n\"1,234\",0.5\n").clean(), xs(&["1234"]));
}

#[test]
fn a_number_with_two_readings_is_refused_until_the_mark_is_given() {
    for config in ["[]", FLOAT, r#"{"x": {"Type": "int"}}"#] {
        for cell in ["1.234", "1,234"] {
            let ran = run(&with(config, &["x"]), format!("x;y\n{cell};a\n"));
            assert_eq!(ran.output, xs(&["null"]));
            assert!(ran.report().contains("two readings") && ran.report().contains("--decimal"));
        }
    }
    let given = |is_comma| run(&with(FLOAT, &["x"]).decimal_comma(is_comma), "x;y\n1.234;a\n").clean();
    assert_eq!([given(false), given(true)], [xs(&["1.234"]), xs(&["1234.0"])]);
}

#[test]
fn a_file_has_one_decimal_mark() {
    for config in ["[]", FLOAT] {
        let ran = run(&with(config, &["x"]), "x;y\n1,5;a\n2.5;b\n");
        assert_eq!(ran.output, xs(&["1.5", "null"]));
        assert!(ran.report().contains("--decimal point"));
    }
}

#[test]
fn a_cell_without_a_type_is_a_number_only_if_it_surely_is_one() {
    let input =
        "x;y\n0,5;\n007;\n192.168.100.200;\n555 123 456;\n01.03.2024;\nTRUE;\n;a\n18446744073709551615;\n";
    let expected = [
        "0.5",
        "\"007\"",
        "\"192.168.100.200\"",
        "\"555 123 456\"",
        "\"01.03.2024\"",
        "true",
        "null",
        "18446744073709551615",
    ];
    assert_eq!(run(&bare(&["x = [x][0]"]), input).clean(), xs(&expected));
}

#[test]
fn a_quoted_line_break_may_lie_across_chunks() {
    let ran = run(&bare(&["x", "z = 1 / y"]), "x,y\n\"a\r\n\"\"b\"\",\nc\",1\n5\" pipe,0\n");
    assert_eq!(
        ran.output,
        "{\"x\":\"a\\r\\n\\\"b\\\",\\nc\",\"z\":1.0}\n{\"x\":\"5\\\" pipe\",\"z\":null}\n"
    );
    assert!(ran.report().contains("line 5:"));
}

#[test]
fn an_unclosed_quote_costs_only_its_line() {
    for later in ["c", "\"c\""] {
        let ran = run(&bare(&["x"]), format!("x,y\n1,a\n2,\"b\n3,{later}\n4,d\n"));
        assert_eq!(ran.output, xs(&["1", "null", "3", "4"]));
        assert!(ran.report().starts_with("syntax error at <input>:3:3: line 3: this quote is not closed"));
    }
}

#[test]
fn a_stray_quote_between_tabs_is_text() {
    assert_eq!(run(&bare(&["x"]).input_format(Format::Tsv), "x\n\"a\" b\n").clean(), xs(&[r#""\"a\" b""#]));
}

#[test]
fn a_row_of_another_width_is_never_passed_over() {
    let ran = run(&bare(&["x"]), "y,x\n1,2,3\n4\n5,6\n");
    assert_eq!(ran.output, xs(&["null", "null", "6"]));
    assert!(ran.reports[0].contains("line 2: the row has more cells"));
    assert!(ran.reports[1].starts_with("warning at <input>:3:1: the row has fewer cells"));
}

#[test]
fn a_name_that_two_columns_have_is_refused() {
    assert!(run(&bare(&["x"]), "x,x\n1,2\n").outcome.unwrap_err().contains("two columns are called `x`"));
    assert_eq!(run(&bare(&["x"]), "X,x\n1,2\n").clean(), xs(&["2"]));
}

#[test]
fn a_point_that_only_unread_columns_show_is_taken_with_a_warning() {
    let ran = run(&bare(&["x"]), "Time;x\n12.15;7\n12.30;1.234\n12.45;2.500\n");
    assert_eq!(ran.output, xs(&["7", "1.234", "2.5"]));
    assert!(ran.report().starts_with("warning at <input>:3:7: the point is taken for the decimal mark"));
}

#[test]
fn a_duration_follows_the_decimal_mark() {
    let mapper = with(r#"{"x": {"Type": "duration"}}"#, &["x"]).decimal_comma(true);
    assert_eq!(run(&mapper, "x;y\n1.500;a\n1,5;b\n").clean(), xs(&["\"PT25M\"", "\"PT1.5S\""]));
}

#[test]
fn seconds_settle_the_decimal_mark_as_numbers_do() {
    let [spans, instants] = ["duration", "timestamp"]
        .map(|it| in_zone("UTC", &format!(r#"{{"x": {{"Type": "{it}"}}}}"#), &["x"]));
    assert_eq!(run(&spans, "x;y\n1.500;a\n1,5;b\n").clean(), xs(&["\"PT25M\"", "\"PT1.5S\""]));
    assert!(run(&spans, "x;y\n1.500;a\n").report().contains("two readings"));
    assert_eq!(
        run(&instants, "x;y\n86400,5;a\n1.711.324.800;b\n").clean(),
        xs(&["\"1970-01-02T00:00:00.5Z\"", "\"2024-03-25T00:00:00Z\""])
    );
    assert_eq!(
        run(&instants.decimal_comma(true), "x;y\n25.03.2024;b\n").clean(),
        xs(&["\"2024-03-25T00:00:00Z\""])
    );
}

#[test]
fn a_kept_column_in_another_case_is_replaced_only_by_its_own_name() {
    let kept = |column| run(&bare(&[column]).keep(true), "mW,Site\n5,a\n").clean();
    assert_eq!(kept("MW = mW * 2"), "{\"mW\":5,\"Site\":\"a\",\"MW\":10}\n");
    assert_eq!(kept("MW = MW * 2"), "{\"MW\":10,\"Site\":\"a\"}\n");
}
