//! Other people's documents, read and written through a layout.

use fieldcalc::Export;

use super::*;

fn through(layout: &str, document: &str) -> Result<Registry, Error> {
    Loader::new().config_with_layout(Input::text("theirs", document), Input::text("layout", layout)).load()
}

fn written(fields: &Registry, layout: &str, format: Format) -> Result<fieldcalc::Exported, Error> {
    fields.export(&Export::new().compact(true).format(format).layout(Input::text("layout", layout)))
}

const LAYOUT: &str = r#"{"Fields": "device/points", "Name": "id", "Type": "@kind", "Val": "now/v", "Exponent": "sf",
    "Unit": ["meta/unit", "units"], "Offset": null, "Types": {"enum16": "uint16", "sf": "int16"}}"#;

const DOCUMENT: &str = r#"{"device": {"points": [
    {"id": "W", "kind": "uint16", "now": {"v": 25, "at": 9}, "sf": "W_SF", "units": "W", "offset": 40, "name": "Watts"},
    {"id": "W_SF", "kind": "SF", "now": {"v": -1}, "Description": "scale"}]}}"#;

#[test]
fn keys_are_moved_left_or_turned_off() {
    let fields = through(LAYOUT, DOCUMENT).unwrap();
    assert_eq!(show(&fields, "[scaled(W), unit(W)]"), "[2.5, 'W'] list");
    assert_eq!(warnings(&fields), [""; 0]);
    // In our own form, their `offset` and `name` must not become ours.
    let own = load(fields.export(&Export::new()).unwrap().text());
    assert_eq!(show(&own, "scaled(W)"), "2.5 float");
}

#[test]
fn a_layout_writes_what_it_reads() {
    let fields = through(LAYOUT, DOCUMENT).unwrap();
    let json = written(&fields, LAYOUT, Format::Json).unwrap().to_string();
    let first = r#"{"id":"W","kind":"uint16","now":{"v":25,"at":9},"sf":"W_SF","meta":{"unit":"W"},"offset":40,"name":"Watts"}"#;
    assert!(json.contains(first), "{json}");
    for &format in FORMATS {
        let again = through(LAYOUT, written(&fields, LAYOUT, format).unwrap().text()).unwrap();
        assert_eq!(written(&again, LAYOUT, Format::Json).unwrap().text(), json);
    }
}

#[test]
fn the_meter_survives_any_layout() {
    let layouts = [
        r#"{"Fields": "a/b/c", "Name": "@n", "Val": ""}"#,
        r#"{"Fields": "tags", "Name": null}"#,
        r#"{"Fields": "", "Type": "t", "Types": {"money": "decimal"}}"#,
        r#"{"Name": "label"}"#,
    ];
    for (layout, &format) in
        layouts.iter().flat_map(|layout| FORMATS.iter().map(move |format| (layout, format)))
    {
        let text = written(&load(METER), layout, format).unwrap().to_string();
        let again = through(layout, &text).unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert_eq!(show(&again, "[Power, Cost, raw(Temp)]"), "[2307.0, 411.00d, 65535u] list", "{text}");
    }
}

#[test]
fn items_may_be_rows_or_stand_alone() {
    assert_eq!(
        show(
            &through(r#"{"Fields": "", "Name": "0", "Val": "1"}"#, r#"[["A", 1], ["B", 2]]"#).unwrap(),
            "A + B"
        ),
        "3 int"
    );
    assert_eq!(
        show(
            &through(r#"{"Fields": "tag", "Name": "n"}"#, r#"{"tag": {"n": "A", "value": 1}}"#).unwrap(),
            "A"
        ),
        "1 int"
    );
}

#[test]
fn a_star_stands_for_the_other_types() {
    let layout = r#"{"Types": {"count": "uint", "*": "float"}}"#;
    let fields = through(
        layout,
        r#"[{"Name": "A", "Type": "count", "Val": 1}, {"Name": "B", "Type": "volt", "Val": 1}]"#,
    );
    assert_eq!(show(&fields.unwrap(), "[A, B]"), "[1u, 1.0] list");
    assert!(refusal(written(&load(METER), layout, Format::Json)).contains("no name for the type `uint16`"));
}

#[test]
fn what_a_layout_cannot_hold_is_named() {
    let exported =
        written(&load(METER), r#"{"Fields": "", "Divisor": null, "Mulitplier": "m"}"#, Format::Json).unwrap();
    let warnings: Vec<_> = exported.warnings().iter().map(|warning| warning.message()).collect();
    insta::assert_snapshot!(warnings.join("\n"));
}

#[test]
fn a_wrong_path_shows_where_it_ends() {
    let refusal = refusal(through(r#"{"Fields": "device/tags"}"#, DOCUMENT));
    assert_eq!(refusal, "missing error at theirs:1:12: `device`: there is no `tags` (it has `points`)");
}

#[test]
fn paths_that_no_document_could_hold_are_refused() {
    for (path, cause) in [
        ("a/".repeat(30_000), "deeper than the limit"),
        ("a/".repeat(100_000), "larger than the limit"),
        ("9999999/".repeat(8), "indices are too high"),
    ] {
        for key in ["Fields", "Val"] {
            let refusal = refusal(written(&load(METER), &format!(r#"{{"{key}": "{path}b"}}"#), Format::Json));
            assert!(refusal.contains(cause), "{refusal}");
        }
    }
}

#[test]
fn a_slip_in_a_layout_gets_a_warning() {
    let document = r#"[{"Name": "A", "reading": 1}]"#;
    let warnings = warnings(&through(r#"{"Val": "readng"}"#, document).unwrap());
    assert!(warnings.len() == 1 && warnings[0].ends_with("looks for `Val` under `readng`)"), "{warnings:?}");
}

#[test]
fn odd_layouts_read_back_what_they_write() {
    let own_text = r#"{"Fields": "tags/tag", "Name": "@n", "Val": ""}"#;
    for (layout, config) in [
        (r#"{"Fields": "tags/tag", "Name": "@n", "Type": "@t", "Val": ""}"#, r#"{"a": ""}"#),
        (own_text, r#"{"a": " on "}"#),
        (r#"{"Fields": "", "Name": null}"#, r#"{"a": 1, "b": 2}"#),
        (r#"{"Fields": "rows", "Name": "0", "Val": "1", "Type": "2"}"#, r#"{"a": 1, "b": 2}"#),
    ] {
        for &format in FORMATS {
            let options = Export::new().format(format).layout(Input::text("layout", layout));
            let export = load(config).export(&options).unwrap();
            assert!(export.warnings().is_empty(), "{export:?}");
            assert_eq!(value(&through(layout, export.text()).unwrap(), "a"), value(&load(config), "a"));
        }
    }
}

#[test]
fn what_a_layout_would_lose_gets_a_warning() {
    for (layout, config, words) in [
        (r#"{"Fields": "", "Name": null}"#, r#"{"Fields": {"Scaled": true, "b": 2}}"#, "`Scaled` is lost"),
        (r#"{"Fields": "points"}"#, r#"{"Fields": {"a": 1}, "site": "x"}"#, "no place for `site`"),
        (
            r#"{"Fields": "rows", "Name": "0", "Val": "1"}"#,
            r#"{"a": {"Val": 1, "Unit": "V"}}"#,
            "no place for `Unit`",
        ),
        (
            r#"{"Fields": "rows", "Name": "0", "Val": "1"}"#,
            r#"{"a": {"Val": 1, "x": 2}}"#,
            "does not load back",
        ),
    ] {
        let export = written(&load(config), layout, Format::Json).unwrap();
        assert!(export.warnings().iter().any(|warning| warning.message().contains(words)), "{export:?}");
    }
}
