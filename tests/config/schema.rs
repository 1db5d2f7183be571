//! The JSON Schema that editors use agrees with the loader.

use fieldcalc::Export;
use serde_json::Value as Json;

use super::*;

const SCHEMA: &str = include_str!("../../grammar/config.schema.json");

fn is_valid(config: &str) -> bool {
    let (mut compiler, mut schemas) = (boon::Compiler::new(), boon::Schemas::new());
    compiler.add_resource("urn:config", serde_json::from_str(SCHEMA).unwrap()).unwrap();
    let schema = compiler.compile("urn:config", &mut schemas).unwrap();
    schemas.validate(&serde_json::from_str(config).unwrap(), schema).is_ok()
}

#[test]
fn the_examples_and_their_exports_are_valid() {
    for config in [include_str!("../../examples/basic.json"), METER] {
        assert!(is_valid(config));
        for compact in [false, true] {
            assert!(is_valid(load(config).export(&Export::new().compact(compact)).unwrap().text()));
        }
    }
}

#[test]
fn it_refuses_what_the_loader_refuses() {
    for config in [
        "5",
        r#"{"Fields": 5}"#,
        r#"[{"Val": 1}]"#,
        r#"[{"Name": " "}]"#,
        r#"{"Scaled": 2}"#,
        r#"{"A": {"Type": 5}}"#,
        r#"{"A": {"Val": 1, "Divisor": 0}}"#,
        r#"{"Fields": {"A": {"Val": 1, "Multiplier": [1, 2]}}}"#,
    ] {
        assert!(!is_valid(config) && loader(config).load().is_err(), "{config}");
    }
}

#[test]
fn the_loader_knows_each_key_and_type_that_it_offers() {
    let schema: Json = serde_json::from_str(SCHEMA).unwrap();
    let keys = schema["definitions"]["field"]["properties"].as_object().unwrap();
    for key in keys.keys().filter(|&key| key != "Name") {
        // An unknown key would be written back.
        let fields = load(&format!(r#"[{{"Name": "A", "{key}": null}}]"#));
        assert!(!fields.export(&Export::new()).unwrap().text().contains("null"), "{key}");
    }
    for name in keys["Type"]["anyOf"][0]["enum"].as_array().unwrap() {
        load(&format!(r#"{{"A": {{"Type": {name}}}}}"#));
    }
}
