//! The JSON Schema that editors use agrees with the loader.

use std::sync::LazyLock;

use fieldcalc::Export;
use serde_json::Value as Json;

use super::*;

const SCHEMA: &str = include_str!("../../grammar/config.schema.json");

fn is_valid(config: &str) -> bool {
    static COMPILED: LazyLock<(boon::Schemas, boon::SchemaIndex)> = LazyLock::new(|| {
        let (mut compiler, mut schemas) = (boon::Compiler::new(), boon::Schemas::new());
        compiler.add_resource("urn:config", serde_json::from_str(SCHEMA).unwrap()).unwrap();
        let schema = compiler.compile("urn:config", &mut schemas).unwrap();
        (schemas, schema)
    });
    let (schemas, schema) = &*COMPILED;
    schemas.validate(&serde_json::from_str(config).unwrap(), *schema).is_ok()
}

#[test]
fn the_examples_and_their_exports_are_valid() {
    for config in [
        include_str!("../../examples/basic.json"),
        include_str!("../../examples/lorawan-sensor.json"),
        METER,
        r#"{"f": {"Type": "registers", "Val": [1, 2]}}"#,
    ] {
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
    let time_keys = ["TimeZone", "TimeFormat"];
    for key in time_keys {
        // These are written back as they stand, but an unknown key would get no such warning.
        let fields = load(&format!(r#"[{{"Name": "A", "{key}": "?"}}]"#));
        assert!(keys.contains_key(key) && fields.warnings()[0].message().starts_with(key), "{key}");
    }
    for key in keys.keys().filter(|&key| key != "Name" && !time_keys.contains(&key.as_str())) {
        // An unknown key would be written back.
        let fields =
            load(&format!(r#"[{{"Name": "A", "{key}": null}}, {{"Name": "Frame", "Type": "hex"}}]"#));
        assert!(!fields.export(&Export::new()).unwrap().text().contains("null"), "{key}");
    }
    for name in keys["Type"]["anyOf"][0]["enum"].as_array().unwrap() {
        load(&format!(r#"{{"A": {{"Type": {name}}}}}"#));
    }
}

/// What the schema owes a config. It may never refuse one that loads.
#[derive(Clone, Copy, PartialEq)]
enum Demand {
    SameVerdict,
    /// The config may have a fault that a schema cannot see.
    NoFalseAlarm,
}

use Demand::{NoFalseAlarm, SameVerdict};

fn compare(config: &str, demand: Demand) {
    match loader(config).load() {
        Ok(_) => assert!(is_valid(config), "only the schema refuses {config}"),
        Err(error) => {
            assert!(demand == NoFalseAlarm || !is_valid(config), "only the loader refuses {config}\n{error}");
        }
    }
}

const CASES: [fn(&str) -> String; 5] =
    [str::to_owned, str::to_lowercase, str::to_uppercase, alternating, |word| format!(" {word} ")];
const SHAPES: usize = 4;
const FORMS: usize = CASES.len() * SHAPES;

fn alternating(word: &str) -> String {
    let letter = |(at, it): (usize, char)| if at % 2 == 1 { it.to_ascii_uppercase() } else { it };
    word.to_lowercase().char_indices().map(letter).collect()
}

/// A config of the field `A` and a number `B`, in one of the `FORMS`. Values stay text, so that the loader sees their
/// digits as written, whatever features `serde_json` has.
fn config_of(keys: &[(&str, &str)], form: usize) -> String {
    let (case, shape) = (CASES[form % CASES.len()], form / CASES.len() % SHAPES);
    let member = |&(key, value): &(&str, &str)| {
        format!(r#""{}": {}"#, case(key), if key == "Type" { case(value) } else { value.to_owned() })
    };
    let object = |keys: &[_]| format!("{{{}}}", keys.iter().map(member).collect::<Vec<_>>().join(", "));
    let fields = match shape % 2 {
        0 => format!(r#"{{"A": {}, "B": 1}}"#, object(keys)),
        _ => format!(r#"[{}, {{"Name": "B", "Val": 1}}]"#, object(&[&[("Name", r#""A""#)], keys].concat())),
    };
    if shape < 2 { fields } else { object(&[("Fields", &fields)]) }
}

/// Gives each field the next form, since every form of every field would take minutes.
#[derive(Default)]
struct Grid(usize);

impl Grid {
    fn field(&mut self, keys: &[(&str, &str)], demand: Demand) {
        // A prime period keeps a row of the grid from meeting the same form in each pass.
        self.0 = (self.0 + 1) % 101;
        compare(&config_of(keys, self.0), demand);
    }
}

/// The items of a table, which two spaces or a line end set apart.
fn items(table: &str) -> impl Iterator<Item = &str> {
    table.lines().flat_map(|line| line.split("  ")).map(str::trim).filter(|item| !item.is_empty())
}

fn quoted(text: &str) -> String {
    Json::from(text).to_string()
}

const TYPES: &str =
    "int  uint  int8  int16  int32  uint8  uint16  uint32  float  float32  decimal  bool  string
    timestamp  duration  list  record  null  any  list<uint8>  list<bool>  list<string>  list<record>";
const OTHER_SPELLINGS: &str =
    "integer  int64  i64  uint64  u64  i8  i16  i32  u8  u16  u32  float64  f64  double
    number  f32  boolean  str  text  datetime  array  object  array<i8>";
/// The schema tells which JSON kinds these take, but not which member takes a value.
const COMPOUND_TYPES: &str = "uint8|int8  uint|string  bool|record  int|null  float|list<bool>  any|u8
    list<int|string>  list<list<u8>>  list<list>  list<any>  null|null  list<list<int>|int>|int";

/// They lie on both sides of each bound that a validator can tell with floats. Each past 64 bits has an exponent.
const NUMBERS: &str = "0  1  1.0  2  -1  1.5  1.23e2  127  128  -128  -129  255  256  32767  32768  -32768  -32769
    65535  65536  2147483647  2147483648  -2147483648  -2147483649  4294967295  4294967296  253402207200
    253402207202  -377705023201  -377705023202  9e18  -9e18  1e19  -1e19  2e19  7e28  8e28  3.4e38  3.5e38  -3.5e38";
/// Each number in them fits every numeric type, or is a fraction or negative, since a pattern cannot tell sizes.
const TEXTS: &str = r#"""  " "  "N/A"  "nan"  " NULL "  "abc"  "Yes"  "off"  "1"  " +123 "  "-5"  "1.0"  "1.5"  "1,5"
    "1.000"  "1,234"  "1.23e2"  "0x7B"  "0b2"  "12 V"  "1.2.3"  "inf"  "-"  "\u00851"  "\u3000""#;
const OTHER_VALUES: &str = r#"null  true  []  [1]  [[1]]  ["1"]  [300]  [1.5]  [true]  ["abc"]  [null]  [1, 0]  [[1, 0]]
    {}  {"value": 1}  {"value": -1}  {"port": [1]}  {"a": 1, "b": 1}  [{"a": 1}]"#;
/// Their faults lie in the size of a number in text, in digits that a float drops, in a date, or in a key that may be
/// the field's name.
const OPAQUE_VALUES: &str = r#""300"  "1,234,567"  "12,34,567"  "1.234,5"  "1 234,5"  "1\u202f234"  "1'234.5"  "−5"
    "15e-1"  "1e999"  1e0  1e-40  9223372036854775807  9223372036854775808  -9223372036854775808
    18446744073709551615  18446744073709551616  "2024-03-01"  "03/04/2024"  "1h30m"  {"error": 1}"#;

fn plain_values() -> impl Iterator<Item = &'static str> {
    [NUMBERS, TEXTS, OTHER_VALUES].into_iter().flat_map(items)
}

#[test]
fn they_agree_on_which_values_fit_a_type() {
    let mut grid = Grid::default();
    for name in items(TYPES) {
        for value in plain_values() {
            // Text with a digit may be a date or a duration.
            let is_time = matches!(name, "timestamp" | "duration")
                && serde_json::from_str::<String>(value).is_ok_and(|text| text.contains(char::is_numeric));
            let demand = if is_time { NoFalseAlarm } else { SameVerdict };
            grid.field(&[("Type", &quoted(name)), ("Val", value)], demand);
        }
        for value in items(OPAQUE_VALUES) {
            grid.field(&[("Type", &quoted(name)), ("Val", value)], NoFalseAlarm);
        }
    }
    for name in items(OTHER_SPELLINGS) {
        for value in
            items(r#"1  -1  1.5  128  256  32768  65536  3e9  5e9  1e19  2e19  1e39  "x"  true  [1, 0]  {}"#)
        {
            grid.field(&[("Type", &quoted(name)), ("Value", value)], SameVerdict);
        }
    }
}

#[test]
fn they_agree_on_unions_as_far_as_kinds_tell() {
    let mut grid = Grid::default();
    for name in items(COMPOUND_TYPES) {
        for value in items(r#"1  -1  200  1.5  "1"  "-1"  "abc"  "N/A""#).chain(items(OTHER_VALUES)) {
            grid.field(&[("Type", &quoted(name)), ("Val", value)], NoFalseAlarm);
        }
    }
    for name in items("int|float  float|null  uint|decimal|f32") {
        for value in items(r#"1  "1,5"  "abc"  ""  true  [1]  {"value": 1}"#) {
            grid.field(&[("Type", &quoted(name)), ("Val", value)], SameVerdict);
        }
    }
}

#[test]
fn they_agree_on_the_names_of_types() {
    let odd = "flaot  int128  u  i  f  f16  uinteger  in t  int|  |int  int||bool  int | bool  list<  list<>  int>
        list<int  list<int>>  list < int >  list<flaot>  int<int>  list<int>bool  list<int><int>  list<list<int>
        list<int>|list<bool>  list<list<list<int>>>  list<int|>  тип";
    let wide = [64, 65].map(|count| vec!["int"; count].join("|"));
    let deep = [32, 33].map(|count| format!("{}int{}", "list<".repeat(count), ">".repeat(count)));
    let names = [TYPES, OTHER_SPELLINGS, COMPOUND_TYPES, odd].into_iter().flat_map(items);
    for name in names.chain(wide.iter().chain(&deep).map(String::as_str)) {
        for form in 0..CASES.len() {
            compare(&config_of(&[("Type", &quoted(name))], form), SameVerdict);
        }
    }
}

#[test]
fn they_agree_on_what_each_key_takes() {
    let mut grid = Grid::default();
    let many = [1000, 1001].map(|count| format!("[{}]", vec!["0"; count].join(",")));
    let values = items(r#"0  0.0  1  2  -1.5  "0"  "-0,0"  "0x0"  "0e5"  "B"  "%"  "1 2""#)
        .chain(items(TEXTS))
        .chain(items(OTHER_VALUES));
    for value in values {
        for key in ["Multiplier", "Exponent", "Divisor", "Offset"] {
            // A schema cannot know which names are fields.
            let is_name = loader(&config_of(&[("Val", "1"), (key, value)], 0))
                .load()
                .is_err_and(|error| error.to_string().contains("neither a number nor a field"));
            grid.field(&[("Val", "1"), (key, value)], if is_name { NoFalseAlarm } else { SameVerdict });
        }
        for key in ["Missing", "Constant", "ExprScaled", "Path", "Unit", "Description", "Owner"] {
            grid.field(&[("Val", "1"), (key, value)], SameVerdict);
        }
        // Only the loader reads a formula.
        grid.field(&[("Expr", value)], if value.starts_with('"') { NoFalseAlarm } else { SameVerdict });
        grid.field(&[("Expr", r#""B""#), ("Val", value)], SameVerdict);
        for config in [
            r#"{"Scaled": _}"#,
            r#"{"sCALED": _, "fields": []}"#,
            r#"{"$schema": _}"#,
            r#"{"FIELDS": _}"#,
            r#"{"A": _}"#,
            r#"{"A": {"Type": _}}"#,
            r#"{"A": {"Val": 1, "Name": _}}"#,
            r#"[{"Name": _}]"#,
            r#"[{"nAME": _}]"#,
            "_",
        ] {
            compare(&config.replace('_', value), SameVerdict);
        }
    }
    for markers in &many {
        grid.field(&[("Val", "1"), ("Missing", markers)], SameVerdict);
    }
}

#[test]
fn they_agree_on_what_can_be_scaled() {
    let mut grid = Grid::default();
    let names: Vec<_> =
        [TYPES, OTHER_SPELLINGS, COMPOUND_TYPES].into_iter().flat_map(items).map(quoted).collect();
    for name in &names {
        grid.field(&[("Type", name), ("Multiplier", "2")], SameVerdict);
    }
    let typed = items(r#""int"  "string"  "list<int>"  " ""#).map(|name| ("Type", name));
    let untyped = items(r#"1  null  "1"  ""  true  [1]  {}"#).map(|value| ("Val", value));
    for first in typed.chain(untyped) {
        for key in ["Multiplier", "Exponent", "Divisor", "Offset"] {
            for factor in items(r#"0  1  2  "0"  "1.0"  "10"  "B"  ""  null"#) {
                grid.field(&[first, (key, factor)], SameVerdict);
            }
        }
    }
}

#[test]
fn a_value_need_not_fit_if_it_is_missing() {
    let mut grid = Grid::default();
    let values = r#"1  -1  65535  1.5  true  "off"  "65535"  "0xFFFF"  "1.000""#;
    for name in items(r#""uint8"  "int16"  "float"  "bool"  "timestamp"  "list<u8>"  "record"  null"#) {
        for value in items(values) {
            // A schema cannot compare two values.
            for markers in items(values).chain([format!("[0, {value}]").as_str()]) {
                grid.field(&[("Type", name), ("Val", value), ("Missing", markers)], NoFalseAlarm);
            }
        }
    }
    // It need not compare them where all of `Missing` fits, or where the value is no scalar.
    for markers in items("null  []  255  [0, 255]") {
        for value in items(r#"255  256  1.5  "abc"  true  [1, 2]"#) {
            grid.field(&[("Type", r#""uint8""#), ("Val", value), ("Missing", markers)], SameVerdict);
        }
    }
}

#[test]
fn they_agree_in_every_shape_and_letter_case() {
    let fields: [&[(&str, &str)]; 10] = [
        &[("Type", r#""uint8""#), ("Val", "255"), ("Divisor", "10")],
        &[("Type", r#""uint8""#), ("Val", "256")],
        &[("Type", r#""uint8""#), ("Val", "256"), ("Missing", "256")],
        &[("Val", "1"), ("Value", "null")],
        &[("Value", "1"), ("Expr", r#""B""#)],
        &[("Val", "1"), ("Expr", r#"" ""#)],
        &[("Val", r#""""#), ("Expr", r#""B""#), ("Offset", "1")],
        &[("Val", r#""off""#), ("Missing", r#""off""#), ("Offset", "1")],
        &[("Path", r#""a/b""#), ("Exponent", "0.5")],
        // In an object of names this is a value.
        &[("Divisor", "0")],
    ];
    for keys in fields {
        (0..FORMS).for_each(|form| compare(&config_of(keys, form), SameVerdict));
    }
}

#[test]
fn they_agree_on_names_and_keys() {
    let schema: Json = serde_json::from_str(SCHEMA).unwrap();
    for key in schema["definitions"]["field"]["properties"].as_object().unwrap().keys() {
        let mark = if key == "Path" { "Type" } else { "Path" };
        for again in CASES[1..].iter().map(|case| case(key)) {
            compare(&format!(r#"{{"A": {{"{mark}": null, "{key}": null, "{again}": null}}}}"#), SameVerdict);
        }
    }
    for name in items(r#"""  " "  "\t\u3000"  "\ufeff"  "A"  "Fields"  " scaled"  "$SCHEMA"  "\u00a0Fields""#)
    {
        for config in ["{_: 5}", r#"{"Fields": {_: 5}}"#, r#"{"Fields": [], _: 5}"#, r#"[{"Name": _}]"#] {
            compare(&config.replace('_', name), SameVerdict);
        }
    }
    for config in [
        r#"{"Fields": [], "fields": 5}"#,
        r#"{" Fields": 5, "fields": []}"#,
        r#"{"Scaled": true, "SCALED": 5}"#,
        r#"{"fields": [], "Other": {"Type": "flaot"}}"#,
        r#"[{"\tName": "A", "\u00a0Type": "flaot"}]"#,
        r#"{"A": {"Type": "u8", "Val": -1, "Missing\n": -1}}"#,
        r#"{"A": {"\tType": "int", "Val": "1", "Offset": 1}}"#,
        r#"{"error": {"Type": "int", "Val": {"error": 404}}}"#,
    ] {
        compare(config, SameVerdict);
    }
}
