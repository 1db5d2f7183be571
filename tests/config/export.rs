//! What the forms look like.

use fieldcalc::Export;

use super::*;

const LOOSE: &str = r#"{"site": "north", "fields": [
  {"name": "A", "type": "Double", "value": "1,5", "multiplier": "1", "offset": "0.50", "constant": false, "pin": [7]},
  {"name": "Id", "type": "u64|str", "val": "18446744073709551615", "missing": ["-", 0]},
  {"name": "a <b>", "val": {"odd key": [], "x": null}},
  {"name": "Later"},
  {"name": "Sum", "expr": "A < 2 && true", "unit": "°C"}]}"#;

#[test]
#[cfg(feature = "xml")]
fn each_form_and_format() {
    let forms = [false, true].map(|compact| Export::new().compact(compact));
    let options = FORMATS.iter().flat_map(|&format| forms.clone().map(|form| form.format(format)));
    let texts: Vec<String> =
        options.map(|options| load(LOOSE).export(&options).unwrap().to_string()).collect();
    insta::assert_snapshot!(texts.join("\n"));
}

#[test]
fn present_values_and_new_derived_fields_are_written() {
    let mut fields = loader(r#"{"A": 1, "B": 1}"#).set("B", "2").load().unwrap();
    fields.run("A = 5; scratch = 1; Sum := A + B").unwrap();
    let text = fields.export(&Export::new().compact(true)).unwrap().to_string();
    assert_eq!(text, "{\"A\":5,\"B\":2,\"Sum\":{\"Expr\":\"A + B\"}}\n");
}

#[test]
fn formulas_keep_their_own_modes() {
    let first = r#"{"Scaled": false, "A": {"Val": 1, "Multiplier": 2}, "Raw": {"Expr": "A"}}"#;
    let fields = loader(first).config(Input::text("second", r#"{"Scaled": true}"#)).load().unwrap();
    assert_eq!(show(&load(fields.export(&Export::new()).unwrap().text()), "[A, Raw]"), "[2, 1] list");
}

#[test]
fn a_value_that_would_be_lost_is_refused() {
    let fields = loader(&LOOSE.replace("1,5", "1,500")).lenient(true).load().unwrap();
    assert!(refusal(fields.export(&Export::new())).contains("two readings"));
    let mut fields = load(r#"{"Any": null}"#);
    fields.run("Any = timestamp('2024-03-01')").unwrap();
    assert!(refusal(fields.export(&Export::new())).contains("would not load back as a timestamp"));
}

#[test]
fn a_list_without_a_reading_stays_so() {
    let fields = load(
        r#"{"L": {"Type": "list<int>", "Val": -1, "Missing": -1}, "M": {"Type": "list<int>", "Val": [-1], "Missing": -1}}"#,
    );
    for &format in FORMATS {
        let again = load(fields.export(&Export::new().format(format)).unwrap().text());
        assert_eq!(show(&again, "[L, M]"), "[null, [-1]] list");
    }
}
