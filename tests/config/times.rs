//! The keys `TimeZone` and `TimeFormat`.

use fieldcalc::{ErrorKind, Export, Registry, Value};

fn shown(fields: &Registry, name: &str) -> String {
    fields.get(name).unwrap().to_string()
}

#[test]
fn the_keys_read_a_value_and_survive_an_export() {
    let fields = Registry::from_json(
        r#"{"TimeZone": "+01:00", "Fields": {
            "a": {"Type": "timestamp", "Val": "2024-07-01 12:00"},
            "b": {"Type": "timestamp", "Val": 202407011200, "timeformat": "%Y%m%d%H%M", "TimeZone": "+03:00"},
            "h": {"Expr": "hour(timestamp('2024-07-01 12:00'))"}
        }}"#,
    )
    .unwrap();
    let exported = fields.export(&Export::default()).unwrap().to_string();
    for fields in [fields, Registry::from_json(&exported).unwrap()] {
        assert!(fields.warnings().is_empty());
        assert_eq!(shown(&fields, "a"), "2024-07-01T11:00:00Z timestamp");
        assert_eq!(shown(&fields, "b"), "2024-07-01T09:00:00Z timestamp");
        assert_eq!(shown(&fields, "h"), "11 int");
    }
}

#[test]
fn a_key_with_another_meaning_spoils_only_the_times_that_need_it() {
    let fields = Registry::from_json(
        r#"{"TimeZone": "Pacific Standard Time", "Fields": {
            "local": {"Type": "timestamp", "Val": "2024-07-01 12:00"},
            "utc": {"Type": "timestamp", "Val": "2024-07-01T12:00:00Z", "TimeFormat": "yyyy-MM-dd"},
            "volts": {"Val": 230, "TimeZone": 2}
        }}"#,
    )
    .unwrap();
    assert!(
        matches!(fields.get("local").unwrap(), Value::Error(error) if error.kind() == ErrorKind::Invalid)
    );
    assert_eq!(
        [shown(&fields, "utc"), shown(&fields, "volts")],
        ["2024-07-01T12:00:00Z timestamp", "230 int"]
    );
    assert_eq!(fields.warnings().len(), 4);
}

#[test]
fn without_fields_beside_it_the_key_is_a_field_and_within_a_value_it_is_data() {
    let fields = Registry::from_json(r#"{"TimeZone": "CET", "site": {"TimeZone": "CET"}}"#).unwrap();
    assert_eq!(fields.eval("TimeZone == site.TimeZone").unwrap(), Value::Bool(true));
}
