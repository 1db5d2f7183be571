//! Configs that are tables.

use fieldcalc::Export;

use super::*;

#[test]
fn a_table_is_read_as_spreadsheets_save_it() {
    for table in [
        "Name,Val,Multiplier\nA,1500,0.5\n",
        "\u{feff}sep=;\r\nname;val;multiplier;;\r\n;;;;\r\n\"A\";1.500,0;0,5;;\r\n",
        "Name\tMultiplier\tVal\rA\t0.5\t1500",
        "Val | Name | Multiplier | Note\n1500 | A | 0.5 | \"two\nlines, \"\"quoted\"\"\"",
    ] {
        let fields = load(table);
        assert_eq!(
            (show(&fields, "scaled(A)"), warnings(&fields)),
            ("750 float".to_owned(), vec![]),
            "{table}"
        );
    }
}

#[test]
fn a_long_header_is_read_whole() {
    let fields = load(&format!("Name,{},Val\nA,,15\n", "x".repeat(300_000)));
    assert_eq!(show(&fields, "A"), "15 int");
}

#[test]
fn the_factors_settle_the_decimal_mark() {
    let fields = load("Name;Type;Val;Multiplier;Divisor\nA;uint;1.500;0,5;\nB;float;1,500;;1.000\n");
    assert_eq!(show(&fields, "[scaled(A), scaled(B)]"), "[750.0, 0.0015] list");
}

#[test]
fn a_fault_points_at_its_row() {
    for (table, cause) in [
        ("Name,Type,Val\nA,int,1\nB,int,x\n", "'x' is not"),
        ("Name,Val\nA,1\n,2\n", "has no `Name`"),
        ("Name,Val\nA,1\nB,0,5\n", "more cells"),
        ("Name,Val\nA,1\nB,\"2\n", "not closed"),
        ("Name,Expr\nA,1\nB,A + C\n", "unknown name"),
    ] {
        let error = loader(table).load().unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
        assert_eq!(error.diagnostics()[0].location().unwrap().line(), 3, "{error}");
    }
    assert!(
        refusal(Loader::new().config(Input::text("a.csv", "Id,Val\nA,1")).load())
            .contains("no column `Name`")
    );
}

#[test]
fn a_layout_maps_a_vendors_headings_and_types() {
    let table = "Meter map,,,\nParameter,Offset,Format,Gain\nVolts,2,U16,10\n";
    let layout = r#"{"Name": "Parameter", "Byte": "Offset", "Type": "Format", "Divisor": "Gain", "Types": {"U16": "uint16"}}"#;
    let loader = loader(r#"{"f": {"Type": "hex", "Val": "00000903"}}"#);
    let fields =
        loader.config_with_layout(Input::text("table", table), Input::text("layout", layout)).load().unwrap();
    assert_eq!(show(&fields, "scaled(Volts)"), "230.7 float");
    assert!(matches!(&warnings(&fields)[..], [only] if only.contains("above this header")));
}

#[test]
fn any_value_survives_a_table_and_stays_text() {
    let fields = load(
        r#"{"=a": "", "b": " x ", "c": "[1]", "d": [1, "2"], "e": {"Type": "any", "Val": "12"}, "f": "'-x",
            "g": {"Val": -1, "Missing": [1, "a,b"], "Description": "@home\n\"x\""}, "h": {"Expr": "-g"}, "i": {"k": null}}"#,
    );
    let exported = fields.export(&Export::new().format(Format::Csv)).unwrap();
    assert!(
        exported.warnings().is_empty()
            && ["\n'=a,", ",'-g,", "\"'@home"].iter().all(|it| exported.text().contains(it)),
        "{exported}"
    );
    let as_json = |fields: &Registry| fields.export(&Export::new()).unwrap().to_string();
    assert_eq!(as_json(&load(exported.text())), as_json(&fields));
}

#[test]
fn a_table_has_no_place_for_the_mode() {
    let exported = load(METER).export(&Export::new().format(Format::Csv)).unwrap();
    assert_eq!(exported.warnings()[0].message(), "a table has no place for `Scaled`");
}

#[cfg(feature = "spreadsheets")]
#[test]
fn a_spreadsheet_is_read_but_never_written() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("sites.xlsx");
    std::fs::copy("tests/config/data/registers.xlsx", &path).unwrap();
    let mut fields = Loader::new().config(Input::file(&path)).load().unwrap();
    assert_eq!(show(&fields, "scaled(Volts)"), "230.7 float");
    fields.set("Volts", 1).unwrap();
    assert!(refusal(fields.save()).contains("only read"));
}
