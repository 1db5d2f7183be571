//! A cell without a type is read as its use needs.

use fieldcalc::stream::{Format, Mapper};
use fieldcalc::{Registry, Script};

use crate::{bare, in_zone, run, with, xs};

/// Checks that `source` gives `expected` for the CSV cells `a` and `b`, and for the same as JSON strings.
#[track_caller]
fn gives(source: &str, [a, b]: [&str; 2], expected: &str) {
    let mapper = in_zone("UTC", "[]", &[&format!("x = try({source}, error_kind({source}))")]);
    for input in [format!("a,b\n{a},{b}\n"), format!("{{\"a\":\"{a}\",\"b\":\"{b}\"}}\n")] {
        assert_eq!(run(&mapper, &input).clean(), xs(&[expected]), "{input}");
    }
}

#[test]
fn beside_text_a_cell_is_its_text() {
    gives("a == '113' and b != '1.1'", ["113", "1.10"], "true");
    gives("a in ['7', '007'] and '1E' in b", ["007", "1E3"], "true");
    gives("len(a) + len(string(b))", ["1.10", "12E3"], "8");
    gives("a + '-' + b", ["007", "1.50"], r#""007-1.50""#);
    gives(r#"{"7": 'seven'}[a]"#, ["7", ""], r#""seven""#);
    gives("a == 'unavailable' and lower(b) == 'nan'", ["unavailable", "NaN"], "true");
    gives("b == ''", ["1", ""], "true");
}

#[test]
fn beside_a_number_a_cell_is_a_number() {
    for (cell, doubled) in
        [("12", "24"), ("007", "14"), (".5", "1.0"), ("+5", "10"), ("123-", "-246"), ("0x1E", "60")]
    {
        gives("a * 2", [cell, ""], doubled);
    }
    gives("a == 7 and b in [1, 2]", ["007", "02"], "true");
    gives("sum(a, b) + abs(-a) + max([a, b, 0])", ["01", "02"], "6");
    gives("a + b > 2", ["01", "02"], "true");
    gives("a - 1", ["18446744073709551615", ""], "18446744073709551614");
    gives("decimal(a)", ["0.12345678901234567890", ""], "0.12345678901234567890");
    gives("a * 2", ["ERR", ""], r#""type""#);
    gives("a > duration('1m')", ["90s", ""], "true");
}

#[test]
fn a_marker_never_answers_for_a_number() {
    for marker in ["NaN", "n/a", "NA", "#N/A", "NULL", "None", "-", "--", "Unavailable", "unknown"] {
        gives("a != 0", [marker, "1"], r#""missing""#);
        gives("a < b", [marker, "1"], r#""missing""#);
        gives("hour(a)", [marker, "1"], r#""missing""#);
        gives("[a == null, a ?? 5]", [marker, "1"], "[true,5]");
        let typed =
            with(r#"{"a": {"Type": "float"}, "b": {"Path": "b", "Multiplier": 2}}"#, &["x = [a, scaled(b)]"]);
        assert_eq!(run(&typed, format!("a,b\n{marker},{marker}\n")).clean(), xs(&["[null,null]"]));
    }
}

#[test]
fn among_other_text_a_marker_is_text() {
    let mapper = bare(&["x = [c ?? 'none', n ?? 'none', c == null]"]);
    assert_eq!(
        run(&mapper, "c,n\nNA,NA\nNO,1\n").clean(),
        xs(&[r#"["NA","none",false]"#, r#"["NO",1,false]"#])
    );
    let rows = "{\"c\":\"NA\",\"n\":null}\n{\"c\":\"NO\",\"n\":1}\n";
    for mapper in [bare(&["c", "n"]), bare(&[]).keep(true)] {
        assert_eq!(run(&mapper, "c,n\nNA,NA\nNO,1\n").clean(), rows);
    }
}

#[test]
fn an_added_marker_matches_however_its_number_is_written() {
    for config in ["[]", r#"{"x": {"Type": "int"}}"#] {
        let mapper = with(config, &["x"]).missing("-9999").missing("err").missing("9007199254740993");
        let expected = xs(&["null", "null", "null", "-999", "9007199254740992"]);
        assert_eq!(run(&mapper, "x;y\n-9999;\n-9999,0;\nERR;\n-999;\n9007199254740992;\n").clean(), expected);
        assert_eq!(run(&mapper, r#"{"x": -9999.0}"#).clean(), xs(&["null"]));
    }
}

#[test]
fn cells_are_ordered_as_what_they_all_spell() {
    gives("a < b", ["9", "10"], "true");
    gives("a < b", ["abc", "abd"], "true");
    gives("a < b", ["28.02.2024", "01.03.2024"], "true");
    gives("a < b", ["20240228", "2024-03-01"], "true");
    gives("b - a", ["007", "010"], "3");
    gives("b - a", ["28.02.2024", "01.03.2024"], r#""PT48H""#);
    gives("max(a, b)", ["9", "10"], "10");
    let mixed = run(&bare(&["x = [a < b, min(a, b)]"]), "a,b\n9,x\n9,ERR\n");
    assert_eq!(mixed.output, xs(&[r#"[true,"9"]"#; 2]));
    assert!(mixed.report().contains("compared as text"));
    gives("a == b", ["007", "7"], "false");
}

#[test]
fn plus_joins_two_texts_and_warns_if_both_spell_numbers() {
    let mapper = bare(&["x = a + b"]);
    let ran = run(&mapper, "{\"a\":\"1\",\"b\":\"2\"}\n".repeat(2));
    assert!(ran.output == xs(&["\"12\""; 2]) && ran.report().contains("`+` joins two texts"));
    assert_eq!(run(&mapper, "a,b\n1,2\n007,2\nx,y\n").clean(), xs(&["3", "9", "\"xy\""]));
    assert_eq!(run(&mapper, r#"{"a": "1", "b": 2}"#).clean(), xs(&["3"]));
}

#[test]
fn a_selected_cell_keeps_its_text_from_csv_to_csv() {
    let to = |format, input| run(&bare(&["a", "c = b"]).output_format(format), input).clean();
    assert_eq!(
        to(Format::Csv, "a,b\n1.10,12E3\nN/A,-.5\n=1+1,\"=\"\"42\"\"\"\n"),
        "a,c\n1.10,12E3\nN/A,-.5\n'=1+1,42\n"
    );
    assert_eq!(to(Format::Csv, "a;b\n-1,50;1.234\n"), "a;c\n-1,50;1.234\n");
    assert_eq!(run(&bare(&["a"]).output_format(Format::Csv), "a;b\n1,50;x\n").clean(), "a\n1,50\n");
    assert_eq!(to(Format::Csv, "a\tb\n1.10\t007\n"), "a,c\n1.10,007\n");
    assert_eq!(to(Format::Csv, "a\tb\n1,50\t007\n"), "a,c\n1.5,007\n");
}

#[test]
fn a_column_of_codes_is_written_to_json_as_strings() {
    for mapper in [bare(&["x"]), bare(&[]).keep(true)] {
        assert_eq!(run(&mapper, "x\n113\n007\n1234E1\n").clean(), xs(&["\"113\"", "\"007\"", "\"1234E1\""]));
        assert_eq!(run(&mapper, "x\n123456\n00a1ff\n").clean(), xs(&["\"123456\"", "\"00a1ff\""]));
        assert_eq!(run(&mapper, "x\n113\n=\"42\"\n").clean(), xs(&["113", "\"42\""]));
    }
}

#[test]
fn quoted_cells_settle_the_mark_of_their_own_column() {
    let input = "a,b\n\"1,234\",\"1,234\"\n\"0,25\",\"2.5\"\n1.234,1\n";
    assert_eq!(
        run(&bare(&["x = [a * 1, b * 1]"]), input).clean(),
        xs(&["[1.234,1234]", "[0.25,2.5]", "[1.234,1]"])
    );
    let in_ledger = run(&bare(&["x = [float(a), decimal(a)]"]), "a;b\n1.250;\n0,50-;\n");
    assert_eq!(in_ledger.clean(), xs(&["[1250.0,1250]", "[-0.5,-0.50]"]));
}

#[test]
fn needs_reach_through_columns_formulas_and_functions() {
    let row = run(&bare(&["m = a", "x = [m == '007', m + 1]"]), "a\n007\n").clean();
    assert_eq!(row, "{\"m\":\"007\",\"x\":[true,8]}\n");
    let config = r#"{"w": {"Path": "data/w"}, "x": {"Expr": "w != 0"}}"#;
    assert_eq!(run(&with(config, &["x"]), r#"{"data": {"w": "0"}}"#).clean(), xs(&["false"]));

    let mut fields = Registry::new();
    let script = Script::new("fn on(v) = v != 0; fn is_113(m) = m == '113'; fn late(d) = d >= '2024-03-01'");
    assert_eq!(fields.start(&script).unwrap().count(), 0);
    let mapper =
        Mapper::new(&fields, ["x = [on(a) ?? 'dead', is_113(b), late(c)]"]).output_format(Format::JsonLines);
    assert_eq!(run(&mapper, "a,b,c\nNaN,113,28.02.2024\n").clean(), xs(&[r#"["dead",true,false]"#]));
}

#[test]
fn cells_gives_the_columns_from_one_to_another() {
    let input = "Day;00:00;00:15;00:30;Note\n1;1,5;N/A;007;x\n2;1;2\n";
    assert_eq!(
        run(&bare(&["x = cells('00:00', '00:30')"]), input).output,
        xs(&["[1.5,null,7]", "[1,2,null]"])
    );
    let refusal = |source, input| run(&bare(&[source]), input).outcome.unwrap_err();
    assert!(refusal("cells('00:30', '00:00')", input).contains("stands after"));
    assert!(refusal("cells('00:00', '00:45')", input).contains("there is no column"));
    assert!(refusal("cells('a', 'b')", r#"{"a": 1, "b": 2}"#).contains("needs the columns of a table"));
}

#[test]
fn a_no_break_space_does_not_hide_a_bool() {
    assert_eq!(run(&bare(&["x = (a == true)"]), "a,b\n\u{a0}true,1\n").clean(), xs(&["true"]));
}

#[test]
fn the_functions_of_tables_and_sequences_take_cells_as_numbers() {
    gives("interpolate(a, [[0, 0], [10, b]])", ["05", "030"], "15.0");
    gives("reduce(range(a), 0, (total, x) => total + x * b)", ["04", "02"], "12");
    gives("reduce([1], a, (total, x) => total ?? x)", ["N/A", "2"], "1");
}
