//! The same data gives the same answer by every route: `Val`, `--set`, `--data`, a JSON record and a CSV row.

use fieldcalc::{Export, Input, Loader};
use proptest::prelude::*;
use proptest::sample::select;

use super::*;

fn loader(keys: &str, val: &str) -> Loader {
    let config = format!(r#"{{"Scaled": true, "Fields": [{{"Name": "x", {keys} "Val": {val}}}]}}"#);
    Loader::new().config(Input::text("config", &config))
}

/// `x` as JSON, or `None` for an error.
fn loaded(loader: Loader) -> Option<String> {
    Some(loader.load().ok()?.get("x").unwrap().into_result().ok()?.json().to_string())
}

fn streamed(loader: &Loader, input: &str) -> Option<String> {
    let ran = run(&Mapper::new(&loader.load().unwrap(), ["x"]).output_format(Format::JsonLines), input);
    let row = ran.output.trim().strip_prefix("{\"x\":")?.strip_suffix('}')?.to_owned();
    (ran.outcome.ok()?.errors() == 0).then_some(row)
}

fn digits() -> impl Strategy<Value = String> {
    let edges = [
        "1700000000.1234567",
        "1700000000.123456789",
        "9007199254740993",
        "9007199254740.993",
        "65535",
        "1e-320",
    ];
    prop_oneof![
        select(edges.to_vec()).prop_map(str::to_owned),
        "-?[1-9][0-9]{0,4}",
        "-?[1-9][0-9]{0,19}",
        "-?[1-9][0-9]{0,10}\\.[0-9]{1,14}(e-?[0-9])?",
        "1700000000\\.[0-9]{4,12}",
    ]
}

const TYPES: &[&str] = &["float", "float32", "decimal", "int", "uint16", "any", "uint|float"];
const SCALINGS: &[&str] = &[
    "",
    r#""Offset": -1700000000,"#,
    r#""Multiplier": 0.1, "Missing": 65535,"#,
    r#""Multiplier": 1000,"#,
    r#""Divisor": 3, "Exponent": -2, "Offset": 0.5,"#,
];

fn check(keys: &str, sample: &str, json: &str) {
    let (expected, config) = (loaded(loader(keys, json)), loader(keys, sample));
    let (document, text) = (format!("{{\"x\": {json}}}"), json.trim_matches('"'));
    let routes = [
        ("--set", loaded(config.clone().set("x", text))),
        ("--data", loaded(config.clone().data(Input::text("data", &document)))),
        ("JSON", streamed(&config, &document)),
        ("CSV", streamed(&config, &format!("x,y\n\"{}\",1\n", text.replace('"', "\"\"")))),
        ("CSV without quotes", streamed(&config, &format!("y\tx\n0.5\t{text}\n"))),
    ];
    for (route, result) in routes {
        assert_eq!(result, expected, "{json} by {route}, with {keys}");
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn one_number_gives_one_result(digits in digits(), kind in select(TYPES), scaling in select(SCALINGS)) {
        let sample = if kind.starts_with("float") { "1700000000.123456789" } else { "1" };
        check(&format!(r#""Type": "{kind}", {scaling}"#), sample, &digits);
    }
}

#[test]
fn so_does_a_value_of_any_other_type() {
    for (kind, json) in [
        ("bool", "true"),
        ("string", "\"007\""),
        ("timestamp", "\"2024-03-01T12:00:00+02:00\""),
        ("duration", "\"-1 day, 23:59:59\""),
        ("list<decimal>", "[1.10, 2]"),
        ("record", "{\"a\": [1]}"),
    ] {
        let keys = format!(r#""Type": "{kind}","#);
        assert!(loaded(loader(&keys, json)).is_some());
        check(&keys, "null", json);
    }
}

#[test]
fn the_digits_of_a_value_go_when_it_does() {
    let config = loader(r#""Offset": -1700000000, "Constant": true,"#, "1700000000.123456789");
    let mut fields = config.load().unwrap();
    let input = "{}\n{\"x\": 1700000000.1234567}\n{\"x\": [1700000000.987654321]}\n{}\n";
    let rows = run(&Mapper::new(&fields, ["x"]), input).clean();
    assert_eq!(rows, xs(&["0.123456789", "0.1234567", "0.987654321", "0.123456789"]));

    fields.set("x", 1700000000.1234567).unwrap();
    let exported = Registry::from_json(fields.export(&Export::new()).unwrap().text()).unwrap();
    assert_eq!([fields, exported].map(|it| it.get("x").unwrap().to_string()), ["0.1234567 float"; 2]);
}

#[test]
fn a_path_means_the_same_in_data_and_in_a_stream() {
    for (path, document, expected) in [
        ("node/@id", r#"{"node": {"id": 8}}"#, "8"),
        ("node/@id", r#"{"node": {"id": 8, "@id": 9}}"#, "9"),
        ("@node/id", r#"{"node": {"id": 8}}"#, "8"),
        ("node/#text", r#"{"node": 8}"#, "8"),
        ("node/#text", r##"{"node": {"#text": 8, "id": 1}}"##, "8"),
        ("node/#text", r#"{"node": {"id": 1}}"#, "null"),
        ("/ a", r#"{" a": 1, "a": 2}"#, "1"),
        ("/a ", r#"{"a ": 1, "a": 2}"#, "1"),
        ("/ ", r#"{" ": 1, "": 2}"#, "1"),
        ("/a", r#"{" a": 1}"#, "null"),
        ("/a/1", r#"{"a": [1, 2]}"#, "2"),
        ("/a/01", r#"{"a": [1, 2]}"#, "null"),
        ("/a/01", r#"{"a": {"01": 1, "1": 2}}"#, "1"),
        ("/a~1b/~01", r#"{"a/b": {"~1": 1}}"#, "1"),
    ] {
        let config = loader(&format!(r#""Path": "{path}","#), "null");
        let exported = config.load().unwrap().export(&Export::new()).unwrap();
        for config in [config, Loader::new().config(Input::text("export", exported.text()))] {
            let results = [streamed(&config, document), loaded(config.data(Input::text("data", document)))];
            assert_eq!(results.map(Option::unwrap), [expected; 2], "{path} in {document}");
        }
    }
    let both = with(r#"{"x": {"Path": "/ a"}, "a": null}"#, &["x", "a"]);
    assert_eq!(run(&both, r#"{" a": 1}"#).clean(), "{\"x\":1,\"a\":1}\n");
}

#[test]
fn a_date_for_no_end_can_be_listed_under_missing_as_its_report_says() {
    for json in
        ["\"9999-12-31\"", "\"9999-12-31 23:59:59.997\"", "\"31/12/9999\"", "\"99991231\"", "253402300799"]
    {
        let error = loader(r#""Type": "timestamp","#, json).load().unwrap_err();
        let advice = error.diagnostics()[0].help().unwrap().split('`').nth(1).unwrap();
        let keys = format!(r#""Type": "timestamp", {advice},"#);
        assert_eq!(loaded(loader(&keys, json)).as_deref(), Some("null"), "{json}");
        check(&keys, "null", json);
    }
}
