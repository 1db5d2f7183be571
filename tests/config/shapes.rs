//! The shapes of a config, and several configs at once.

use super::*;

#[test]
fn json_shapes() {
    for config in [
        r#"{"Fields": [{"Name": "A", "Type": "uint", "Val": 5}]}"#,
        r#"[{"value": 5, "NAME": " A ", "type ": "UInt"}]"#,
        r#"{"$schema": "x", "scaled": "no", "A": {"Type": "uint", "Val": 5}}"#,
        r#"{"fields": {"A": {"Type": "uint", "Val": 5}}, "Site": "north"}"#,
        "// one\r[{\"Name\": \"A\", /* two\n*/ \"Type\": \"uint\", \"Val\": 5,},] // three",
    ] {
        let fields = load(config);
        assert_eq!((fields.fields().count(), show(&fields, "A")), (1, "5 uint".into()), "{config}");
        assert_eq!(warnings(&fields), [""; 0], "{config}");
    }
    assert_eq!(show(&load(r#"{"Name": "Bo", "Age": 3}"#), "Name"), "'Bo' string");
    assert_eq!(show(&load(r#"{"Fields": {"Scaled": 2}}"#), "Scaled"), "2 int");
    assert_eq!(show(&load(r#"{"e\u0301": {"x": 1}}"#), "é.x"), "1 int");
}

#[test]
#[cfg(feature = "xml")]
fn xml_shapes() {
    for config in [
        "<Config><Fields><Field><Name>A</Name><Type>uint</Type><Val>\n 5\n</Val></Field></Fields></Config>",
        "<Fields Scaled='true'><Field Name='A' Type='uint' Val='5'/></Fields>",
        "<c xmlns='urn:c'><fields><tag name='A' type='uint'>5</tag></fields></c>",
        "<Config><A Type='uint'>5</A></Config>",
    ] {
        let fields = load(config);
        assert_eq!((fields.fields().count(), show(&fields, "A")), (1, "5 uint".into()), "{config}");
    }
    let fields = load("<c><a>007</a><b>7</b><c>1.0</c><d>true</d><e/><f>1</f><f>2</f></c>");
    assert_eq!(show(&fields, "[a, b, c, d, e, f]"), "['007', 7, 1.0, true, null, [1, 2]] list");
}

#[test]
#[cfg(not(feature = "xml"))]
fn xml_names_its_feature() {
    assert!(refusal(loader("<Fields/>").load()).contains("`xml` feature"));
}

#[test]
fn later_configs_override_key_by_key() {
    let fields = loader(
        r#"{"A": {"Type": "float", "Val": "bad", "Multiplier": 2, "Offset": 1}, "B": 1, "C": {"Expr": "1"}}"#,
    )
    .config(Input::text("second", r#"{"A": 4, "B": {"Expr": "A + D"}, "C": 9, "D": 1}"#))
    .config(Input::text("third", r#"[{"Name": "A", "Offset": null}, {"Name": "D", "Val": 2}]"#))
    .load()
    .unwrap();
    assert_eq!(show(&fields, "[scaled(A), B, C]"), "[8.0, 6.0, 9] list");
}

#[test]
fn a_config_fixes_the_mode_of_its_own_formulas() {
    let fields = loader(r#"{"Scaled": true, "A": {"Val": 10, "Multiplier": 2}, "Own": {"Expr": "A"}}"#)
        .config(Input::text("second", r#"{"Free": {"Expr": "A"}}"#))
        .scaled(false)
        .load()
        .unwrap();
    assert_eq!(show(&fields, "[A, Own, Free]"), "[10, 20, 10] list");
}

#[test]
fn suspect_keys_get_one_warning_each() {
    let config = r#"{"Scald": true, "Fields": [
  {"Name": "A", "Multipler": 2, "scale": 3, "note": 1},
  {"Name": "B", "Multipler": 2, "ScaleFactor": 3, "divider": 4}]}"#;
    let others =
        [r#"{"Feilds": [{"Name": "A"}]}"#, r#"{"A": {"Multiplier": 2}, "B": {"Name": "C", "Val": 1}}"#];
    let all: Vec<_> = [config].iter().chain(&others).flat_map(|config| warnings(&load(config))).collect();
    insta::assert_snapshot!(all.join("\n"));
}

#[test]
fn a_long_chain_of_derived_fields_loads_in_any_order() {
    let links: String =
        (1..100_000).rev().map(|n| format!(r#""F{n}": {{"Expr": "F{} + 1"}},"#, n - 1)).collect();
    assert_eq!(show(&load(&format!(r#"{{{links} "F0": 1}}"#)), "F99999"), "100000 int");
}

#[test]
fn the_meter_example() {
    let fields = load(METER);
    assert_eq!(show(&fields, "[Volts, Power, PowerFactor, Cost]"), "[230.7, 2307.0, 0.95, 411.00d] list");
    assert_eq!(show(&fields, "Overheated"), "error missing");
    assert_eq!(warnings(&fields), [""; 0]);
}
