//! Data documents, paths and settings.

use super::*;

fn with_data(config: &str, data: &str) -> Loader {
    loader(config).data(Input::text("data", data))
}

#[test]
fn data_fills_clears_and_leaves() {
    let config = r#"{"A": 1.0, "B": 2, "C": 3, "D": {"Expr": "A * 2"}}"#;
    let fields = with_data(config, r#"{"A": "2,5", "B": null, "D": 0, "x": 1, "x": 2}"#).load().unwrap();
    assert_eq!(show(&fields, "[A, B, C, D]"), "[2.5, null, 3, 5.0] list");
    assert!(refusal(with_data(config, "{\n\"B\": 1.5}").load()).contains("data:2:6"));
    assert!(refusal(with_data(config, r#"{"B": 1, "B": 2}"#).load()).contains("repeated"));
}

#[test]
fn paths_are_json_pointers() {
    let config = r#"{"A": {"Path": "/l/1"}, "B": {"Path": "a~1b/~0"}, "C": {"Path": ["no/where", "o/0", "l/0"]}, "a/b": null}"#;
    let fields =
        with_data(config, r#"{"top": [{"l": [1, 2], "a/b": {"~": 3}, "o": {"0": 4}}]}"#).data_path("top/0");
    assert_eq!(show(&fields.load().unwrap(), r#"[A, B, C, "a/b"]"#), r#"[2, 3, 4, {"~": 3}] list"#);
    assert!(refusal(fields.data_path("tops/0").load()).contains("no `tops` (the nearest is `top`)"));
}

#[test]
fn wide_lists_and_objects_are_read_as_narrow_ones() {
    let joined = |part: fn(usize) -> String| (0..100).map(part).collect::<Vec<_>>().join(",");
    let config = format!("{{{}}}", joined(|n| format!(r#""L{n}": {{"Path": "l/{n}"}}, "K{n}": null"#)));
    let data =
        format!(r#"{{"l": [{}], {}}}"#, joined(|n| n.to_string()), joined(|n| format!(r#""K{n}": -{n}"#)));
    assert_eq!(
        show(&with_data(&config, &data).load().unwrap(), "[L3, L99, K3, K99]"),
        "[3, 99, -3, -99] list"
    );
}

#[test]
#[cfg(feature = "xml")]
fn xml_paths() {
    let data = "<m:Bus xmlns:m='urn:m' Rev='2'><Rec id='a'><V unit='W'>5</V></Rec><Id>007</Id><m:Rec id='b'><V>6</V></m:Rec></m:Bus>";
    let config = r#"{"A": {"Path": "Bus/Rec/0/V"}, "B": {"Path": "Bus/Rec/1/@id"}, "C": {"Path": "Rec/1/V/0"}, "Rev": 0,
        "Id": {"Type": "uint"}, "L": {"Type": "list<uint>", "Path": "Bus/Id"}}"#;
    assert_eq!(
        show(&with_data(config, data).load().unwrap(), "[A, B, C, Rev, Id, L]"),
        "[5, 'b', 6, 2, 7u, [7u]] list"
    );
    assert!(refusal(with_data(r#"{"A": {"Path": "Bus/Rec/V"}}"#, data).load()).contains("`Rec/0/V`"));
}

#[test]
fn without_a_config_the_keys_are_the_fields() {
    let fields =
        Loader::new().data(Input::text("data", r#"{"Scaled": 1, "B": {"Type": "x"}}"#)).load().unwrap();
    assert_eq!(show(&fields, "[Scaled, B]"), "[1, {Type: 'x'}] list");
}

#[test]
fn data_that_misses_its_fields_gets_a_warning() {
    let found = warnings(&with_data(r#"{"Volts": 1}"#, r#"{"volts": 2}"#).load().unwrap());
    assert!(found[0].contains("`volts` is not read") && found[1].contains("none of the fields"), "{found:?}");
}

#[test]
fn settings_are_values_and_never_code() {
    let base = with_data(r#"{"N": 1.0, "S": "", "D": {"Expr": "N"}}"#, r#"{"N": 2}"#);
    let settings = [
        ("N", "1,5"),
        ("S", "[1]"),
        ("New", "1 + 1"),
        ("Id", "x"),
        ("Id", "18446744073709551615"),
        ("L", "[1]"),
    ];
    let fields =
        settings.iter().fold(base.clone(), |loader, (name, text)| loader.set(name, text)).load().unwrap();
    assert_eq!(show(&fields, "[D, S, New, Id, L]"), "[1.5, '[1]', '1 + 1', 18446744073709551615u, [1]] list");
    assert!(refusal(base.clone().set("N", "1 + 1").load()).contains("not a number"));
    assert!(refusal(base.clone().set("D", "1").load()).contains("derived"));
    assert!(warnings(&base.set("n", "1").load().unwrap())[0].contains("did you mean `N`"));
}

#[test]
#[cfg(feature = "xml")]
fn an_attribute_is_no_reading_unless_it_says_so() {
    let read = |element| with_data(r#"{"A": 1}"#, &format!("<d>{element}</d>")).load();
    assert_eq!(show(&read("<A value='5'/>").unwrap(), "A"), "5 int");
    assert!(value(&read("<A quality='0'/>").unwrap(), "A").is_null());
    assert!(refusal(read("<A error='404'/>")).contains("failure"));
}
