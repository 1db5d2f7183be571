//! What columns and the filter mean, and which value a field has.

use fieldcalc::stream::{Format, Mapper};
use fieldcalc::{Input, Loader};

use crate::{bare, run, with, xs};

const METER: &str = include_str!("../../examples/meter.json");

#[test]
fn a_column_is_named_by_its_name_or_its_text() {
    let mapper = bare(&["a", "\"b c\"", " a + 1 ", "d = a * 10", "d == 10"]);
    let output = run(&mapper, r#"{"a": 1, "b c": 2}"#).clean();
    assert_eq!(output, "{\"a\":1,\"b c\":2,\"a + 1\":2,\"d\":10,\"d == 10\":true}\n");
}

#[test]
fn a_records_own_pi_hides_the_constant() {
    let mapper = bare(&["x = floor(pi)"]);
    assert_eq!(run(&mapper, "{\"pi\": 7}\n{\"a\": 1}").clean(), xs(&["7", "3.0"]));
    assert_eq!(run(&bare(&["x = pi"]), "id,pi\n1,7\n2,\n").clean(), xs(&["7", "null"]));
    assert_eq!(run(&mapper, "id,PI\n1,7\n").clean(), run(&bare(&["x = 3.0"]), "id,PI\n1,7\n").clean());
}

#[test]
fn a_column_hides_a_field_only_from_what_follows() {
    let mapper = with(METER, &["Volts = Volts * 2", "Power", "x = Volts"]).filter("Volts > 400");
    let output = run(&mapper, r#"{"Volts": 2307, "Amps": 100}"#).clean();
    assert_eq!(output, "{\"Volts\":461.4,\"Power\":230.7,\"x\":461.4}\n");
}

#[test]
fn the_filter_guards_the_columns_that_it_does_not_use() {
    let input = "a,b\n1,0\n6,3\n1,1\n";
    let mapper = bare(&["x = a / b"]).filter("b != 0");
    assert_eq!(run(&mapper, input).clean(), xs(&["2.0", "1.0"]));

    let ran = run(&mapper.filter("x > 1"), input);
    assert_eq!(ran.output, xs(&["2.0"]));
    assert!(ran.report().starts_with("division_by_zero error at <input>:2:1: line 2:"));
}

#[test]
fn a_filter_must_give_a_bool() {
    let refusal = run(&bare(&["a"]).filter("1 + 1"), "").outcome.unwrap_err();
    assert_eq!(refusal, "type error at <where>:1:1: the condition must give a bool, but gives an int");
    let ran = run(&bare(&["x"]).filter("x"), xs(&["true", "1", "null", "false"]));
    assert_eq!(ran.output, xs(&["true"]));
    assert!(ran.reports[0].starts_with("type error") && ran.reports[1].starts_with("missing error"));
}

#[test]
fn faults_in_columns_come_together_before_anything_is_read() {
    let refusal = run(&bare(&["1 +", "sqr(a)", "a", "a = 2", "1; 2"]), "{}").outcome.unwrap_err();
    let places: Vec<_> = refusal.lines().map(|line| line.split_once(">").unwrap().0).collect();
    let expected = [
        "syntax error at <column 1",
        "name error at <column 2",
        "name error at <column 4",
        "syntax error at <column 5",
    ];
    assert_eq!(places, expected);
}

#[test]
fn a_record_inherits_nothing_from_the_one_before_or_from_a_sample() {
    let input = "{\"Volts\":2300,\"Amps\":100,\"y\":1}\n{\"Amps\":100}\n";
    let ran = run(&with(METER, &["Volts", "Power", "y"]), input);
    assert_eq!(
        ran.output,
        "{\"Volts\":230.0,\"Power\":230.0,\"y\":1}\n{\"Volts\":null,\"Power\":null,\"y\":null}\n"
    );
    assert!(ran.report().contains("line 2: `Volts` has no reading"));
    assert!(ran.drawn.contains("`Constant`") && ran.drawn.contains("`--set`"), "{}", ran.drawn);
}

#[test]
fn a_constant_holds_where_a_record_lacks_it() {
    let mapper = with(METER, &["x = Watts"]);
    let input = "{\"Watts\":5}\n{\"Watts\":5,\"Watts_SF\":1}\n{\"Watts\":5}\n";
    assert_eq!(run(&mapper, input).clean(), xs(&["0.5", "50.0", "0.5"]));
    assert_eq!(run(&mapper, "Watts,Watts_SF\n5,\n5,1\n5,\n").clean(), xs(&["0.5", "50.0", "0.5"]));
}

#[test]
fn a_value_that_is_set_overrides_the_records() {
    let fields =
        Loader::new().config(Input::text("meter", METER)).set("Amps", "200").set("k", "2").load().unwrap();
    let mapper = Mapper::new(&fields, ["x = Power * k"]).output_format(Format::JsonLines);
    assert_eq!(run(&mapper, "{\"Volts\":100}\n{\"Volts\":100,\"Amps\":1}").clean(), xs(&["40.0", "40.0"]));
}

#[test]
fn a_name_that_no_record_has_is_refused_with_the_nearest_key() {
    for input in ["{\"a\":1}\n{\"a\":2,\"Volts\":3}\n", "a,Volts\n1,2\n"] {
        let refusal = run(&bare(&["a", "Volt"]), input).outcome.unwrap_err();
        assert_eq!(refusal, "name error at <column 2>:1:1: unknown name `Volt` (did you mean `Volts`?)");
    }
    assert_eq!(run(&bare(&["x"]), "{}\n{\"x\":1}").clean(), xs(&["null", "1"]));
    assert_eq!(run(&bare(&["x"]), "").clean(), "");
}

#[test]
fn a_name_from_another_language_gets_its_hint() {
    let refusal = run(&bare(&["x = a == None"]), "a,b\n1,2\n").outcome.unwrap_err();
    assert!(refusal.contains("a == null"), "{refusal}");
}

#[test]
fn a_heading_that_lacks_its_quotes_is_recognised() {
    let refusal = run(&bare(&["x = Date/Time"]), "Date/Time,v\n1,2\n").outcome.unwrap_err();
    assert!(refusal.contains("goes in double quotes: `\"Date/Time\"`"), "{refusal}");
}

#[test]
fn a_declared_field_that_no_record_has_gets_a_warning() {
    let ran = run(&with(METER, &["x = Volts"]), "{\"volts\":1}");
    assert_eq!(ran.output, xs(&["null"]));
    assert!(ran.report().ends_with("no record has the field `Volts` (did you mean `volts`?)"));
}

#[test]
fn text_that_is_used_as_a_number_gets_advice() {
    let ran = run(&bare(&["x = a * 2"]), r#"{"a": "ERR"}"#);
    assert!(
        ran.drawn
            .contains("`a` is text in this record; if that text means no reading, name it with `--missing`"),
        "{}",
        ran.drawn
    );
}

#[test]
fn the_parameter_of_a_lambda_is_not_looked_for_in_records() {
    assert_eq!(run(&bare(&["x = sum(map(a, v => v * 2)) > pi"]), r#"{"a": [1, 2]}"#).clean(), xs(&["true"]));
}

#[test]
fn a_bad_value_that_no_column_reads_does_no_harm() {
    assert_eq!(run(&with(METER, &["x = Amps"]), r#"{"Volts": "broken", "Amps": 50}"#).clean(), xs(&["0.5"]));
}

#[test]
fn no_column_hides_a_field_from_its_scaling_or_from_raw() {
    let config = r#"{"W": {"Type": "int", "Exponent": "SF", "Unit": "W"}, "SF": {"Val": 0}}"#;
    let mapper = with(config, &["SF = 9", "W = scaled(W)", "r = raw(W)", "u = unit(W)"]);
    let output = run(&mapper, r#"{"W": 25, "SF": -1}"#).clean();
    assert_eq!(output, "{\"SF\":9,\"W\":2.5,\"r\":25,\"u\":\"W\"}\n");
}

#[test]
fn a_constant_that_records_have_in_another_case_gets_a_warning() {
    let ran = run(&with(r#"{"x": {"Val": 1, "Constant": true}}"#, &["x"]), r#"{"X": 2}"#);
    assert_eq!(ran.output, xs(&["1"]));
    assert!(ran.report().contains("`X` is not read, so `x` keeps its `Val`"));
}

#[test]
fn a_record_whose_factor_makes_its_reading_vanish_fails() {
    let config = r#"{"W": {"Type": "int16", "Exponent": "SF"}, "SF": {"Type": "int16"}}"#;
    let ran = run(&with(config, &["x = scaled(W)"]), r#"{"W": 25, "SF": -32768}"#);
    assert!(ran.report().contains("`SF` is -32768"), "{}", ran.report());
}
