//! Bad configs: one report, with every fault in its place.

use fieldcalc::{Color, Engine, ErrorKind, Limits};

use super::*;

const BAD_VALUES: &str = r#"[
  { "Name": "Good", "Type": "uint", "Val": 1 },
  /* a comment
     of two lines */ { "Name": "Größe", "Type": "uint", "Val": 1.5 },
  { "Name": "Typo", "Type": "unit16", "Val": 1, "Multiplier": "1,234" },
  { "Name": "Both", "Val": 1, "Expr": "Good" },
  { "Name": "Broken", "Expr": "\"Gr\u00f6\u00dfe\" +\n\tGod" }
]"#;

fn report(config: &str) -> String {
    loader(config).load().err().unwrap().render(Color::Off)
}

#[test]
fn bad_values_and_formulas() {
    insta::assert_snapshot!(report(BAD_VALUES));
}

#[test]
fn lenient_loads_each_bad_field_as_an_error() {
    let fields = loader(BAD_VALUES).lenient(true).set("Typo", "2").load().unwrap();
    assert_eq!(show(&fields, "Good"), "1 uint");
    for name in ["Größe", "Typo", "Both", "Broken"] {
        assert!(value(&fields, name).is_error(), "{name}");
    }
    assert_eq!(show(&loader(BAD_VALUES).lenient(true).set("Größe", "2").load().unwrap(), "Größe"), "2 uint");
}

#[test]
fn bad_structure() {
    insta::assert_snapshot!(report(
        r#"[
  { "Name": "A", "Val": 1 },
  { "Name": "A ", "Val": 2 },
  { "Name": "B", "Val": 1, "value": 2 },
  { "Name": "C", "Val": {"x": 1, "x": 2} },
  { "Name": "D", "note": 1, "note": 2 },
  { "Val": 1 }, { "Name": " " }, 7,
  { "Name": "E", "Expr": "B + D" }
]"#
    ));
}

#[test]
fn bad_syntax() {
    let configs = [
        "",
        "5",
        "{'A': 1}",
        "{\"é\": Infinity}",
        "{\"A\": 1\n \"B\": 2}",
        "[{\"Name\": \"A\"",
        "{\"A\": 1 / 2}",
        r#"{"A": "\ud800"}"#,
    ];
    insta::assert_snapshot!(configs.map(|config| refusal(loader(config).load())).join("\n"));
}

#[test]
#[cfg(feature = "xml")]
fn a_report_points_inside_an_xml_formula() {
    for formula in ["1 &lt; 2 &amp;&amp; Nope", "\r\n  1 <![CDATA[< 2 &&]]>\r\n Nope "] {
        for config in
            [format!("<c><A><Expr>{formula}</Expr></A></c>"), "<c><A Expr='1 &lt; Nope'/></c>".into()]
        {
            let range = loader(&config).load().err().unwrap().diagnostics()[0].location().unwrap().range();
            assert_eq!(&config[range], "Nope");
        }
    }
}

#[test]
fn faults_past_twenty_are_counted() {
    let fields: Vec<String> =
        (0..500).map(|n| format!(r#"{{"Name": "F{n}", "Type": "u8", "Val": 256}}, 1"#)).collect();
    let error = loader(&format!("[{}]", fields.join(","))).load().err().unwrap();
    assert_eq!((error.diagnostics().len(), error.omitted()), (20, 980));
}

#[test]
fn each_limit_is_named() {
    let mut limits = Limits::default();
    (limits.config_bytes, limits.config_values, limits.nesting) = (40, 6, 3);
    let mut engine = Engine::new();
    engine.set_limits(limits);
    let load = |input| Loader::with_engine(&engine).config(input).load();
    assert!(load(Input::text("", r#"{"a": [[1, 2, 3]]}"#)).is_ok());
    for (input, words) in [
        (Input::text("", r#"{"a": [[1, 2, 3, 4]]}"#), "6 values"),
        (Input::text("", r#"{"a": [[[]]]}"#), "limit of 3"),
        (Input::text("", &" ".repeat(41)), "40 bytes"),
        (Input::reader("endless", std::io::repeat(b' ')), "40 bytes"),
    ] {
        let error = load(input).err().unwrap();
        assert!(error.kind() == ErrorKind::Limit && error.to_string().contains(words), "{error}");
    }
}

#[test]
fn the_deepest_config_loads_and_exports_on_a_small_stack() {
    let run = || {
        let deep = r#"{"k":"#.repeat(123) + "1" + &"}".repeat(123);
        let fields = load(&format!(
            r#"[{{"Name": "A", "Val": {deep}, "x": {deep}}}, {{"Name": "B", "Type": "int", "Val": {deep}}}]"#
        ));
        for &format in FORMATS {
            let text = fields.export(&fieldcalc::Export::new().format(format)).unwrap().to_string();
            assert_eq!(value(&load(&text), "A"), value(&fields, "A"));
        }
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(run).unwrap().join().unwrap();
}

#[test]
fn an_export_past_a_limit_is_refused() {
    let fields = load(&format!(r#"{{"A": {}{}}}"#, "[".repeat(127), "]".repeat(127)));
    assert!(fields.export(&fieldcalc::Export::new().compact(true)).is_ok());
    assert!(refusal(fields.export(&fieldcalc::Export::new())).contains("limit of 128"));
}
