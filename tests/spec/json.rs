use fieldcalc::spec::{Mismatch, Node, Shape, Spec, Tree, choice, leaf, list, loose_number, tag};
use fieldcalc::{Decimal, ErrorKind, Value};

#[derive(Debug, Default, PartialEq)]
struct Host {
    name: String,
    ports: Vec<u16>,
    load: Option<f64>,
}

fn host() -> impl Spec<Value = Host> {
    tag::<Host>()
        .child("name", leaf(), |it| &it.name, |it| &mut it.name)
        .child("net>ports", list(leaf()).omit_empty(), |it| &it.ports, |it| &mut it.ports)
        .child("net>load", leaf().optional(), |it| &it.load, |it| &mut it.load)
}

fn squeezed(text: String) -> String {
    text.split_whitespace().collect()
}

#[test]
fn children_that_share_a_path_are_written_together() {
    let value = Host { name: "a".into(), ports: vec![1, 2], load: Some(0.5) };
    let text = host().write_json(&value).unwrap();
    assert_eq!(host().read_json(&text).unwrap(), value);
    assert_eq!(squeezed(text), r#"{"name":"a","net":{"ports":[1,2],"load":0.5}}"#);
    assert_eq!(squeezed(host().write_json(&Host::default()).unwrap()), r#"{"name":""}"#);
}

#[test]
fn every_mismatch_is_reported_with_its_path_and_place() {
    let text = "[\n {\"name\": 5, \"net\": {\"ports\": [1, 70000, \"2\"]}},\n {\"nmae\": \"b\"},\n 3,\n {\"name\": \"c\", \"name\": \"d\"}]";
    insta::assert_snapshot!(list(host()).read_json(text).unwrap_err());
}

#[test]
fn mismatches_past_twenty_are_counted() {
    let error =
        list(list(leaf::<u8>())).read_json(&format!("[{}[]]", "[300, 400, 500],".repeat(1000))).unwrap_err();
    assert_eq!((error.diagnostics().len(), error.omitted()), (20, 2980));
}

#[test]
fn leaves_keep_their_digits() {
    assert_eq!(leaf::<u64>().read_json("18446744073709551615").unwrap(), u64::MAX);
    assert_eq!(leaf::<f64>().read_json("2.2250738585072011e-308").unwrap(), 2.225073858507201e-308);
    assert_eq!(leaf::<f32>().read_json("0.1").unwrap(), 0.1);
    assert_eq!(leaf::<Decimal>().read_json("1.10").unwrap().to_string(), "1.10");
    assert_eq!(leaf::<Value>().read_json(r#"{"a": [1, 2.0]}"#).unwrap().to_string(), "{a: [1, 2.0]} record");
    assert!(leaf::<i64>().read_json("1.5").is_err());
    assert!(leaf::<f64>().write_json(&f64::NAN).is_err());
}

#[test]
fn a_loose_number_takes_only_its_shapes_and_is_written_in_the_first() {
    let shapes = [
        (Shape::Number, "123"),
        (Shape::Text, r#""123""#),
        (Shape::List, "[123]"),
        (Shape::Key("port"), r#"{"port":123}"#),
    ];
    for (shape, text) in shapes {
        let spec = loose_number::<u16>(&[shape]);
        assert_eq!(squeezed(spec.write_json(&123).unwrap()), text);
        for (other, text) in shapes {
            assert_eq!(spec.read_json(text).ok(), (other == shape).then_some(123), "{text} as {shape:?}");
        }
    }
    let any = loose_number::<u16>(&shapes.map(|(shape, _)| shape));
    for refused in ["[1, 2]", "[]", "true", r#"{"error": 404}"#, r#""1.5""#, "null"] {
        assert!(any.read_json(refused).is_err(), "{refused}");
    }
}

#[test]
fn a_choice_says_why_each_shape_failed() {
    let spec = choice().or(leaf::<u8>(), Value::from, |_| None).or(leaf::<bool>(), Value::from, |_| None);
    let error = spec.read_json("\"x\"").unwrap_err().to_string();
    assert!(error.contains("expected a uint") && error.contains("expected a bool"), "{error}");
    assert!(spec.write_json(&Value::Null).is_err());
}

#[test]
fn the_rest_is_kept_digit_for_digit() {
    #[derive(Default)]
    struct Partial {
        id: u8,
        rest: Tree,
    }
    let spec = tag::<Partial>()
        .any_case()
        .child("meta>id", leaf(), |it| &it.id, |it| &mut it.id)
        .rest(|it| &it.rest, |it| &mut it.rest);
    let read = spec.read_json(r#"{"x": [1.10, 1e999, null], "META": {"id": 1, "by": "me"}}"#).unwrap();
    assert_eq!(
        squeezed(spec.write_json(&read).unwrap()),
        r#"{"meta":{"id":1,"by":"me"},"x":[1.10,1e999,null]}"#
    );
}

#[test]
fn a_part_of_ones_own_composes_with_the_rest() {
    struct Address;
    impl Spec for Address {
        type Value = std::net::Ipv4Addr;

        fn read(&self, node: Node<'_>) -> Result<Self::Value, Mismatch> {
            node.text()
                .and_then(|text| text.parse().ok())
                .ok_or_else(|| Mismatch::new(node, "not an address"))
        }

        fn write(&self, address: &Self::Value) -> Result<Tree, Mismatch> {
            Ok(Tree::text(address.to_string()))
        }
    }
    let spec = list(Address).at("hosts");
    let read = spec.read_json(r#"{"hosts": ["192.0.2.1"]}"#).unwrap();
    assert_eq!(squeezed(spec.write_json(&read).unwrap()), r#"{"hosts":["192.0.2.1"]}"#);
    let error = spec.read_json(r#"{"hosts": ["192.0.2.1", "é"]}"#).unwrap_err();
    assert_eq!(error.to_string(), "invalid error at 1:25: `hosts/1`: not an address");
}

#[test]
fn nesting_is_limited() {
    let nested = |depth| leaf::<Value>().read_json(&("[".repeat(depth) + &"]".repeat(depth)));
    assert!(nested(128).is_ok());
    assert_eq!(nested(129).unwrap_err().kind(), ErrorKind::Limit);
    assert_eq!(nested(100_000).unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn no_cut_of_a_document_panics() {
    let text = "{\"é\\u00e9\": [1, /* ü */ \"\\ud83d\\ude00\", {\"a\": null,}, -1.5e3], // ☃\r\"b\": true}";
    assert!(leaf::<Value>().read_json(text).is_ok());
    for (cut, c) in text.char_indices() {
        assert!(leaf::<Value>().read_json(&text[..cut]).is_err());
        if let Err(error) = leaf::<Value>().read_json(&[&text[..cut], &text[cut + c.len_utf8()..]].concat()) {
            assert!(error.diagnostics()[0].location().is_some(), "{error}");
        }
    }
}
