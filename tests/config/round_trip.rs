//! Export then load gives the same fields, in each form and format.

use fieldcalc::Export;
use proptest::collection::{btree_map, vec};
use proptest::option;
use proptest::prelude::*;
use proptest::sample::select;

use super::*;

fn text() -> impl Strategy<Value = String> + Clone {
    const PARTS: &[&str] = &[
        "a", "Val", "Fields", "Field", "Name", "item", "7", "1.5", "true", "null", " ", "\n", "\r", "<", "&",
        "]]>", "\"", "'", "\\", "\u{1b}", "\0", "温", "@", "#text", "/", "~", ":", "xmlns", "\u{a0}",
        "\u{ffff}",
    ];
    vec(select(PARTS), 0..3).prop_map(|parts| parts.concat())
}

fn quoted(text: &str) -> String {
    serde_json::to_string(text).unwrap()
}

fn object(members: impl IntoIterator<Item = (String, String)>) -> String {
    let members: Vec<String> =
        members.into_iter().map(|(key, value)| format!("{}: {value}", quoted(&key))).collect();
    format!("{{{}}}", members.join(", "))
}

fn float() -> impl Strategy<Value = String> {
    prop_oneof![
        any::<f64>().prop_map(|number| format!("{number:e}")),
        (any::<i64>(), any::<u32>()).prop_map(|(whole, fraction)| format!("{whole}.{fraction}")),
    ]
}

fn json() -> impl Strategy<Value = String> {
    let scalar = prop_oneof![
        select(&["null", "true", "0", "15.0"][..]).prop_map(String::from),
        any::<u64>().prop_map(|whole| whole.to_string()),
        float(),
        text().prop_map(|text| quoted(&text)),
    ];
    scalar.prop_recursive(3, 12, 3, |inner| {
        prop_oneof![
            vec(inner.clone(), 0..3).prop_map(|items| format!("[{}]", items.join(", "))),
            btree_map(text().prop_map(|key| key.trim().to_owned()), inner, 0..3).prop_map(object),
        ]
    })
}

/// `Type`, `Val`, and the keys that suit them.
fn typed_keys() -> impl Strategy<Value = String> {
    let number = prop_oneof![
        any::<u64>().prop_map(|whole| ("uint", whole.to_string())),
        any::<i16>().prop_map(|whole| ("int16", whole.to_string())),
        any::<i64>().prop_map(|whole| ("int", whole.to_string())),
        float().prop_map(|digits| ("float", digits)),
        any::<i64>().prop_map(|whole| ("float", whole.to_string())),
        any::<i32>().prop_map(|whole| ("decimal", format!("{whole}.10"))),
    ];
    let scaling = [
        r#""Multiplier": 1"#,
        r#""Multiplier": 0.10"#,
        r#""Divisor": 1"#,
        r#""Exponent": 0, "Offset": "-4""#,
    ];
    let missing = [r#""Missing": "0x8000""#, r#""Missing": ["n/a", 0, ""]"#, r#""Constant": true"#];
    let other = [
        r#""Type": "timestamp", "Val": "2024-03-01T12:00:00.5+02:00""#,
        r#""Type": "duration", "Val": "-1h30m""#,
        r#""Type": "string|timestamp|bool", "Val": 1709301600"#,
        r#""Type": "timestamp|string", "Val": "2024-03-01""#,
        r#""Type": "float|decimal|bool", "Val": "yes""#,
        r#""Type": "list<list<uint8>>", "Val": [[1], []]"#,
        r#""Type": "list<record>", "Val": [{"a": [1, 2]}]"#,
        r#""Type": "uint", "Val": "off", "Missing": "off""#,
        r#""Val": "off", "Missing": "off""#,
        r#""Type": "bool", "Path": ["a~1b/0", "@id"]"#,
        r#""Path": [""]"#,
        r#""Type": "float", "Expr": " 1 < 2 ? 3 : 4\n""#,
    ];
    prop_oneof![
        (number, select(scaling.to_vec()), select(missing.to_vec())).prop_map(
            |((name, val), scaling, missing)| format!(
                r#""Type": "{name}", "Val": {val}, {scaling}, {missing}"#
            )
        ),
        (select(&["string", "uint|string", "any"][..]), text())
            .prop_map(|(name, text)| format!(r#""Type": "{name}", "Val": {}"#, quoted(&text))),
        json().prop_map(|val| format!(r#""Val": {val}"#)),
        select(other.to_vec()).prop_map(String::from),
    ]
}

fn config() -> impl Strategy<Value = String> {
    let unknown = || {
        option::weighted(0.3, (text(), json())).prop_map(|pair| {
            pair.map(|(key, value)| format!(", {}: {value}", quoted(&format!("{key}x")))).unwrap_or_default()
        })
    };
    let name =
        text().prop_map(|name| if name.trim().is_empty() { "F".to_owned() } else { name.trim().to_owned() });
    let fields = btree_map(name, (typed_keys(), option::weighted(0.3, text()), unknown()), 0..4);
    (fields, select(&["null", "true", "false"][..]), unknown()).prop_map(|(fields, scaled, unknown)| {
        let field = |(name, (keys, unit, unknown)): (String, (String, Option<String>, String))| {
            format!(
                r#"{{"Name": {}, {keys}, "Unit": {}{unknown}}}"#,
                quoted(&name),
                quoted(&unit.unwrap_or_default())
            )
        };
        let fields: Vec<String> = fields.into_iter().map(field).collect();
        format!(r#"{{"Scaled": {scaled}, "Fields": [{}]{unknown}}}"#, fields.join(", "))
    })
}

/// What a user can see of the fields, without going through export.
fn seen(fields: &Registry) -> Vec<String> {
    let shown = |value: &Value| match value {
        Value::Error(error) => error.kind().to_string(),
        value => value.literal().to_string(),
    };
    let describe = |field: fieldcalc::FieldRef<'_>| {
        let values = [shown(&field.raw()), shown(&field.scaled()), shown(&field.value())];
        format!("{:?}", (field.name(), field.type_name(), values, field.unit(), field.formula()))
    };
    fields.fields().map(describe).collect()
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn export_then_load_gives_the_same_fields(config in config()) {
        let fields = load(&config);
        let full = fields.export(&Export::new()).unwrap().to_string();
        for (&format, compact) in FORMATS.iter().flat_map(|format| [(format, false), (format, true)]) {
            let text = fields.export(&Export::new().format(format).compact(compact)).unwrap().to_string();
            let again = load(&text);
            prop_assert_eq!(seen(&again), seen(&fields), "{}", text);
            prop_assert_eq!(&again.export(&Export::new()).unwrap().to_string(), &full, "{}", text);
        }
    }

    #[test]
    fn unknown_keys_come_back_as_they_were(key in text(), value in json(), format in select(FORMATS)) {
        let key = format!("{key}x");
        let fields = load(&format!(r#"[{{"Name": "A", {}: {value}}}]"#, quoted(&key)));
        let again = load(fields.export(&Export::new().format(format)).unwrap().text());
        let written: serde_json::Value = serde_json::from_str(again.export(&Export::new()).unwrap().text()).unwrap();
        prop_assert_eq!(&written["Fields"][0][&key], &serde_json::from_str::<serde_json::Value>(&value).unwrap());
    }
}
