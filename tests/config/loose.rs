//! Values as they really arrive.

use super::*;

fn read(declared: &str, val: &str) -> Result<Registry, Error> {
    loader(&format!(r#"[{{"Name": "F", "Type": "{declared}", "Val": {val}}}]"#)).load()
}

#[track_caller]
fn accepts(declared: &str, expected: &str, vals: &[&str]) {
    for val in vals {
        assert_eq!(show(&read(declared, val).unwrap(), "F"), expected, "{val} as {declared}");
    }
}

#[track_caller]
fn refuses(declared: &str, cause: &str, vals: &[&str]) {
    for val in vals {
        let refusal = refusal(read(declared, val));
        assert!(refusal.contains(cause), "{val} as {declared}: {refusal}");
    }
}

#[test]
fn whole_numbers() {
    accepts(
        "uint",
        "123 uint",
        &["123", r#""123""#, r#"" 123 ""#, r#""+123""#, "123.0", "1.23e2", r#""0x7B""#],
    );
    accepts("U8", "123 uint", &["[123]", r#"{"port": 123}"#, r#"[{"value": "0123"}]"#, r#""123,0""#]);
    accepts("uint64", "18446744073709551615 uint", &["18446744073709551615", "1.8446744073709551615e19"]);
    accepts(
        "int",
        "-1234567 int",
        &[r#""-1,234,567""#, r#""−1.234.567""#, r#""-1'234'567""#, r#""-12,34,567""#],
    );
    refuses("int", "not a whole number", &["1.5", r#""1,5""#, "1e-1", "9007199254740993.5"]);
    refuses("uint16", "holds 0 to 65535", &["-1", "70000", "1e300", r#""0x10000""#]);
    refuses(
        "int",
        "not a number",
        &["true", r#""12 kW""#, r#""1,2,3""#, r#""12 34""#, r#""1.2.3""#, r#""--1""#],
    );
    refuses("int", "exactly one value", &["[1, 2]", "[]", r#"{"value": 1, "quality": "bad"}"#]);
    refuses("int", "failure", &[r#"{"error": 404}"#, r#"{"ErrorCode": 5}"#, r#"{"lastError": 5}"#]);
    refuses("int", "two readings", &[r#""1,000""#, r#""1.000""#]);
}

#[test]
fn fractions() {
    let spellings =
        [r#""1,234.5""#, r#""1.234,5""#, r#""1 234,5""#, r#""1\u202f234,5""#, r#""1234,5""#, "[1234.5]"];
    accepts("float", "1234.5 float", &spellings);
    accepts("decimal", "1234.5 decimal", &spellings);
    accepts("double", "0.123 float", &[r#""0,123""#, r#"".123""#, r#""1,23E-1""#]);
    accepts("float", "1.234 float", &[r#""1.234""#]);
    accepts("float", "9007199254740992 float", &["9007199254740993"]);
    accepts("decimal", "1.10 decimal", &["1.10", r#""1,10""#]);
    refuses("float", "two readings", &[r#""1,234""#, r#""-123,456""#]);
    refuses("float", "range", &["1e999", "1e-999", "1e309", "1e-330", "1e999999999999"]);
    refuses("float", "not a number", &[r#""inf""#, r#""Infinity""#, r#""1e""#, r#"",""#, r#""-""#]);
    refuses("float32", "too large", &["1e39"]);
    refuses("decimal", "28 digits", &["0.12345678901234567890123456789012", "1e29"]);
    refuses("float", "limit", &[&format!("0.{}", "3".repeat(1_000_000))]);
}

#[test]
fn bools_and_text() {
    accepts("bool", "true bool", &["true", "1", r#""YES""#, r#"" on ""#, r#""1""#, r#""True""#]);
    accepts("boolean", "false bool", &["false", "0", r#""no""#, r#""Off""#, r#""0""#]);
    refuses("bool", "does not fit", &["2", r#""maybe""#]);
    accepts("string", "'1.50' string", &["1.50", r#""1.50""#]);
    assert_eq!(
        show(&load(r#"{"a": "\", NaN,", "b": [NaN,NaN]}"#), "[a, b]"),
        r#"['", NaN,', [null, null]] list"#
    );
    accepts("text", "'N/A' string", &[r#""N/A""#]);
    for declared in ["int", "float", "bool", "timestamp", "uint|record"] {
        accepts(
            declared,
            &Value::Null.to_string(),
            &["null", "NaN", r#""""#, r#""null""#, r#""NaN""#, r#"" n/a ""#],
        );
    }
}

#[test]
fn times() {
    let quoted = |texts: &[&str]| texts.iter().map(|text| format!("\"{text}\"")).collect::<Vec<_>>();
    let days = [
        "2024-03-25",
        "20240325",
        "25/03/2024",
        "3/25/2024",
        "25.3.2024",
        "2024/3/25",
        "25-Mar-2024",
        "March 25th, 2024",
    ];
    for day in quoted(&days) {
        accepts("timestamp", "2024-03-25T00:00:00Z timestamp", &[&day]);
    }
    let instants = ["2024-03-01T16:00:00+02:00", "2024-03-01 14:00", "2024-03-01 14:00:00 UTC", "1709301600"];
    let spelled = ["Fri, 01 Mar 2024 15:00:00 +0100", "1 March 2024 2:00 PM", "2024-03-01 16:00:00 +02:00"];
    for instant in quoted(&[&instants[..], &spelled].concat()) {
        accepts("datetime", "2024-03-01T14:00:00Z timestamp", &[&instant, "1709301600"]);
    }
    accepts("timestamp", "2024-04-04T00:00:00Z timestamp", &[r#""04/04/2024""#]);
    accepts("timestamp", "2024-04-03T10:00:00Z timestamp", &[r#""03.04.2024 10:00""#]);
    refuses("timestamp", "two readings", &[r#""03/04/2024""#, r#""25/03/24""#, "202403011200"]);
    refuses(
        "timestamp",
        "not a timestamp",
        &[r#""2024-02-30""#, r#""2024-03-01 10:00 EST""#, r#""2024-13-01""#],
    );
    refuses("timestamp", "milliseconds", &["1709301600000"]);
    accepts("duration", "1h 30m duration", &[r#""1h30m""#, r#""PT90M""#, "5400"]);
}

#[test]
fn unions_keep_the_kind_and_never_unwrap() {
    accepts("string|uint", "123 uint", &["123"]);
    accepts("uint|string", "'123' string", &[r#""123""#]);
    accepts("uint|string", "'-1' string", &["-1"]);
    accepts("float|int", "2 int", &["2"]);
    accepts("int|float", "2 float", &["2.0"]);
    accepts("bool|uint", "7 uint", &[r#""7""#]);
    accepts("uint|record", "{id: 7} record", &[r#"{"id": 7}"#]);
    accepts("list<uint8>|string", "[1u, 2u] list", &[r#"[1, "2"]"#]);
    refuses("int|string", "does not fit", &["[123]", r#"{"value": 1}"#]);
    refuses("list<uint8>", "300 does not fit", &["[1, 300]"]);
    refuses("flaot", "did you mean `float`", &["1"]);
}

#[test]
fn without_a_type_the_value_gives_it() {
    let fields = load(r#"{"a": 15, "b": 15.0, "c": 1e2, "d": 18446744073709551615, "e": "15", "f": [1]}"#);
    let types = ["a", "b", "c", "d", "e", "f"].map(|name| value(&fields, name).type_of().name());
    assert_eq!(types, ["int", "float", "float", "uint", "string", "list"]);
    assert!(refusal(loader(r#"{"a": 18446744073709551616}"#).load()).contains("64 bits"));
}

#[test]
fn unwrapping_warns_unless_the_key_says_what_it_is() {
    for (val, count) in [
        (r#"{"port": 1}"#, 1),
        (r#"{"default": 1}"#, 1),
        (r#"{"Value": 1}"#, 0),
        (r#"{"F": 1}"#, 0),
        ("[1]", 0),
    ] {
        assert_eq!(warnings(&read("int", val).unwrap()).len(), count, "{val}");
    }
}

#[test]
fn missing_markers() {
    for (keys, raw) in [
        (r#""Type": "uint16", "Val": "65535", "Missing": [0, 65535.0]"#, "65535 uint"),
        (r#""Type": "int16", "Val": -32768, "Missing": "0x8000""#, "-32768 int"),
        (r#""Type": "int16", "Val": "0x8000", "Missing": "0x8000""#, "-32768 int"),
        (r#""Type": "uint8", "Val": "-1", "Missing": -1"#, "-1 int"),
        (r#""Type": "float", "Val": " unavailable", "Missing": "unavailable""#, "'unavailable' string"),
        (r#""Type": "float32", "Val": 3.4028235e38, "Missing": "0x7F7FFFFF""#, "3.4028235e38 float"),
        (
            r#""Type": "float32", "Val": 3.4028234663852886e38, "Missing": "0x7F7FFFFF""#,
            "3.4028234663852886e38 float",
        ),
        (r#""Val": -999, "Missing": "-999""#, "-999 int"),
    ] {
        let fields = load(&format!(r#"{{"F": {{{keys}}}}}"#));
        assert_eq!([show(&fields, "F == null"), show(&fields, "raw(F)")], ["true bool", raw], "{keys}");
    }
    assert!(loader(r#"{"F": {"Type": "int16", "Val": "0xFFFF", "Missing": "0x8000"}}"#).load().is_err());
}

#[test]
fn a_time_is_never_guessed() {
    accepts("timestamp", "2024-03-01T00:00:00Z timestamp", &[r#""20240301""#, r#""Friday, 03/01/2024""#]);
    accepts("timestamp", "1972-09-27T00:01:41Z timestamp", &[r#""86400101""#, "86400101"]);
    accepts("timestamp", "2016-12-31T23:59:59Z timestamp", &[r#""2017-01-01T00:59:60+01:00""#]);
    accepts(
        "timestamp",
        "2024-03-01T12:00:01Z timestamp",
        &[r#""2024-03-01T12:00:00.9999999995Z""#, r#""2024-03-01T13:00:01.00000000049+01:00""#],
    );
    refuses("timestamp", "two readings", &[r#""202403011200""#]);
    refuses("timestamp", "another weekday", &[r#""Mon, 01 Mar 2024""#]);
    refuses(
        "timestamp",
        "not a timestamp",
        &[
            r#""20240230""#,
            r#""Monday 1 March 2024""#,
            r#""2024-03-01T12:00:60Z""#,
            r#""20240301T120060Z""#,
            r#""2024-03-01T12:00:00+25:00""#,
            r#""2024-03-01T12:00:00+02:00[!America/New_York]""#,
        ],
    );
    accepts("duration", "1s 500ms duration", &[r#""1,5s""#, r#""PT1,500S""#, r#""1s, 500ms""#]);
    refuses("duration", "two readings", &[r#""1,500ms""#, r#""1,500""#]);
}

#[test]
fn keys_that_are_equal_in_nfc_are_a_repeat() {
    refuses("record", "is repeated", &[r#"{"\u00e9": 1, "e\u0301": 2}"#]);
}

#[test]
#[cfg(feature = "xml")]
fn a_child_element_keeps_text_apart() {
    assert_eq!(show(&load("<c><A>1<!-- -->2</A><B>1<br/>2</B></c>"), "[A, B]"), r"[12, '1\n2'] list");
}
