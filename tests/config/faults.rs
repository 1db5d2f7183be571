//! Bad configs: one report, with every fault in its place.

use fieldcalc::Color;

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
fn a_comment_that_is_not_closed_is_refused() {
    for (config, column) in [(r#"{"A": 1} /* , "B": 2}"#, 10), (r#"{"A": /**/ 1, /* "B": 2}"#, 15)] {
        assert_eq!(
            refusal(loader(config).load()),
            format!("syntax error at config:1:{column}: this comment is not closed")
        );
    }
    assert!(loader(r#"{"A": 1}/"#).load().is_err());
}

#[test]
fn a_field_beside_the_list_of_fields_gets_a_warning() {
    let warnings = warnings(&load(r#"{"Fields": [], "B": {"Val": 5}, "Device": {"Type": "meter"}}"#));
    assert!(warnings.len() == 1 && warnings[0].contains("`B` has no effect"), "{warnings:?}");
}
