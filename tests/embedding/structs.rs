//! Serde and scan.

use std::collections::BTreeMap;

use fieldcalc::{ErrorKind, ErrorValue, Registry, Target, Value};
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::{assert_refused, basic};

#[derive(Debug, PartialEq, Serialize, Deserialize)]
enum Mode {
    Auto,
    Fixed(u8),
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Meter {
    id: u64,
    count: u64,
    volts: f32,
    temp: Option<i16>,
    modes: Vec<Mode>,
    limits: BTreeMap<String, (f64, f64)>,
}

fn meter() -> Meter {
    let limits = [("volts".to_owned(), (207.0, 253.0))].into();
    Meter {
        id: u64::MAX,
        count: 3,
        volts: 230.7,
        temp: None,
        modes: vec![Mode::Auto, Mode::Fixed(2)],
        limits,
    }
}

#[test]
fn a_struct_becomes_a_registry_and_comes_back() {
    let fields = Registry::from_serialize(&meter()).unwrap();
    let shown = fields.eval("[id, count, volts, temp, modes, limits.volts[1]]").unwrap().to_string();
    assert_eq!(shown, "[18446744073709551615u, 3u, 230.7, null, ['Auto', {Fixed: 2u}], 253.0] list");
    assert_eq!(fields.deserialize::<Meter>().unwrap(), meter());
}

#[test]
fn a_json_value_becomes_a_registry() {
    let fields =
        Registry::from_serialize(&json!({"a": 5, "b": [7, 0.1], "id": u64::MAX, "Type": "x"})).unwrap();
    assert_eq!(
        fields.eval("[a - b[0], b[1], id, Type]").unwrap().to_string(),
        "[-2, 0.1, 18446744073709551615u, 'x'] list"
    );
    assert_refused(Registry::from_serialize(&json!([1])), ErrorKind::Type, "a list");
    assert_refused(
        Registry::from_serialize(&Meter { volts: f32::NAN, ..meter() }),
        ErrorKind::Domain,
        "`volts`",
    );
}

#[test]
fn a_member_that_does_not_fit_is_named() {
    #[derive(Debug, PartialEq, Deserialize)]
    struct Small {
        level: u8,
        double: Option<f64>,
    }
    let with = |level: &str, formula: &str| {
        Registry::from_json(&format!(r#"{{{level} "gone": null, "double": {{"Expr": "{formula}"}}}}"#))
            .unwrap()
            .deserialize::<Small>()
    };
    assert_eq!(with(r#""level": 7.0,"#, "gone * 2").unwrap(), Small { level: 7, double: None });
    assert_refused(with(r#""level": 300,"#, "1"), ErrorKind::Overflow, "`level`: 300 does not fit `u8`");
    assert_refused(with(r#""level": null,"#, "1"), ErrorKind::Missing, "`level`");
    assert_refused(with(r#""level": "high","#, "1"), ErrorKind::Type, "`level`");
    assert_refused(with(r#""level": 1,"#, "1 / 0"), ErrorKind::DivisionByZero, "`double`");
    assert_refused(with("", "1"), ErrorKind::Name, "`level`");
}

#[test]
fn values_go_through_serde() {
    let text = r#"{"id":18446744073709551615,"list":[-1,2.5,null,true,"x"]}"#;
    let value: Value = serde_json::from_str(text).unwrap();
    assert_eq!(value.to_string(), "{id: 18446744073709551615u, list: [-1, 2.5, null, true, 'x']} record");
    assert_eq!(serde_json::to_string(&value).unwrap(), text);
    let fields = Registry::new();
    assert_eq!(
        serde_json::to_string(&fields.eval("[1.10d, timestamp(0), duration(90)]").unwrap()).unwrap(),
        r#"["1.10","1970-01-01T00:00:00Z","PT1M30S"]"#
    );
    assert!(serde_json::to_string(&fields.eval("1 / 0").unwrap()).is_err());
    let deep = (0..200).fold(json!(1), |inner, _| json!([inner]));
    assert!(Value::deserialize(&deep).unwrap_err().to_string().contains("nesting"));
    assert_refused(Registry::from_serialize(&json!({ "deep": deep })), ErrorKind::Limit, "nesting");
}

struct Total(f64);

impl Target for Total {
    fn check(&self, value: &Value) -> Result<(), ErrorValue> {
        value.to::<f64>().map(drop)
    }

    fn fill(&mut self, value: &Value) {
        self.0 += value.to::<f64>().unwrap();
    }
}

#[test]
fn a_scan_fills_every_target_or_none() {
    let (fields, mut alpha, mut beta, mut text, mut total) = (basic(), 0.0, 0u8, String::new(), Total(1.0));
    let error = fields
        .scan(&mut [("Alpha", &mut alpha), ("Beta", &mut text), ("Gama", &mut beta), ("Gamma", &mut total)])
        .unwrap_err();
    assert_eq!(
        error.diagnostics().iter().map(|fault| fault.kind()).collect::<Vec<_>>(),
        [ErrorKind::Type, ErrorKind::Name]
    );
    assert_eq!((alpha, total.0), (0.0, 1.0));
    fields.scan(&mut [("Alpha", &mut alpha), ("Beta", &mut beta), ("Gamma", &mut total)]).unwrap();
    assert_eq!((alpha, beta, total.0), (15.0, 10, 11.0));
}

#[test]
fn raw_json_is_not_taken_for_a_record() {
    let raw = serde_json::value::RawValue::from_string("1".to_owned()).unwrap();
    assert_refused(Registry::from_serialize(&BTreeMap::from([("a", raw)])), ErrorKind::Invalid, "raw JSON");
}
