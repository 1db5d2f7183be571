//! Saving changes only what changed.

use std::fs;
use std::path::PathBuf;

use super::*;

fn on_disk(config: impl AsRef<[u8]>) -> (tempfile::TempDir, PathBuf, Registry) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("config");
    fs::write(&path, config).unwrap();
    let fields = Loader::new().config(Input::file(&path)).load().unwrap();
    (folder, path, fields)
}

#[track_caller]
fn saves(config: &str, script: &str, expected: &str) {
    let (_folder, path, mut fields) = on_disk(config);
    assert!(fields.run(script).unwrap().is_empty());
    fields.save().unwrap();
    assert_eq!(fs::read_to_string(path).unwrap(), expected);
}

#[test]
fn comments_formatting_and_unknown_keys_survive() {
    saves(
        "// top\r\n[\r\n\t{ \"name\": \"A\", \"type\": \"u8\", \"value\": [1], \"pin\": 7 }, /* a */\r\n\t{ \"Name\": \"B\" } // b\r\n]",
        "A = 2; B = 'x'; scratch = 1; C := A + 1",
        "// top\r\n[\r\n\t{ \"name\": \"A\", \"type\": \"u8\", \"value\": 2, \"pin\": 7 }, /* a */\r\n\t{ \"Name\": \"B\", \"Type\": \"any\", \"Val\": \"x\" }, // b\r\n\t{\"Name\": \"C\", \"Expr\": \"A + 1\"}\r\n]",
    );
}

#[test]
fn a_field_keeps_its_type() {
    saves(
        r#"{"A": 1.5, "B": 1,}"#,
        "A = 2; B = null; C := A",
        r#"{"A": 2.0, "B": {"Type": "int", "Val": null}, "C": {"Expr": "A"}}"#,
    );
    saves("[]", "A := 1; B := 2", r#"[ {"Name": "A", "Expr": "1"}, {"Name": "B", "Expr": "2"}]"#);
}

#[test]
#[cfg(feature = "xml")]
fn xml_is_edited_in_place() {
    saves(
        "<Fields>\n  <!-- a -->\n  <Field Name='A' Val='x'/>\n  <Field Name='B' Type='int'/>\n</Fields>",
        "A = '<\\''; B = 2; C := B > 1",
        "<Fields>\n  <!-- a -->\n  <Field Name='A' Val='&lt;&apos;'/>\n  <Field><Name>B</Name><Type>int</Type><Val>2</Val></Field>\n  <Field><Name>C</Name><Expr>B &gt; 1</Expr></Field>\n</Fields>",
    );
}

#[test]
fn the_encoding_stays() {
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    let (_folder, path, mut fields) = on_disk(utf16("\u{feff}{\"é\": 1}"));
    fields.set("é", 2).unwrap();
    fields.save().unwrap();
    assert_eq!(fs::read(path).unwrap(), utf16("\u{feff}{\"é\": 2}"));

    let (_folder, _, mut fields) = on_disk(b"{\"A\": \"\xe9\"}");
    fields.set("A", "温").unwrap();
    assert!(refusal(fields.save()).contains("windows-1252"));
}

#[test]
fn each_save_starts_from_the_last() {
    let (_folder, path, mut fields) = on_disk(r#"{"A": 1}"#);
    for (value, written) in [(1, 0), (2, 1), (2, 0), (1, 1)] {
        fields.set("A", value).unwrap();
        assert_eq!(fields.save().unwrap().fields(), written);
        assert_eq!(fs::read_to_string(&path).unwrap(), format!(r#"{{"A": {value}}}"#));
    }
}

#[test]
fn changes_go_to_the_last_config_and_data_stays_out() {
    let (_folder, path, _) = on_disk("{}");
    let loader = loader(METER).config(Input::file(&path)).data(Input::text("data", r#"{"Amps": 1}"#));
    let mut fields = loader.load().unwrap();
    fields.run("Volts = 240").unwrap();
    fields.save().unwrap();
    assert_eq!(fs::read_to_string(path).unwrap(), r#"{ "Volts": {"Type": "uint16", "Val": 2400}}"#);
    assert_eq!(show(&loader.load().unwrap(), "Volts"), "240 float");
}

#[test]
fn a_refusal_leaves_the_file_alone() {
    let config = r#"{"L": [1, /* two */ 2], "A": 1}"#;
    for (script, cause) in [("L = [3]", "comment"), ("fn f(x) = x; B := f(A)", "would not load")] {
        let (_folder, path, mut fields) = on_disk(config);
        fields.run(script).unwrap();
        assert!(refusal(fields.save()).contains(cause), "{script}");
        assert_eq!(fs::read_to_string(path).unwrap(), config);
    }
    let (folder, path, mut fields) = on_disk(config);
    fs::write(&path, "// theirs\n{}").unwrap();
    assert!(refusal(fields.save()).contains("changed on disk"));
    assert!(refusal(fields.save_as(folder.path().join("./config"))).contains("changed on disk"));
    assert!(refusal(load(config).save_as(&path)).contains("has comments"));
    assert!(refusal(load(config).save()).contains("no file"));
    assert_eq!(fields.save_as(folder.path().join("copy.json")).unwrap().fields(), 2);
}

#[test]
#[cfg(feature = "xml")]
fn xml_in_a_legacy_encoding_gets_references() {
    for encoding in ["Shift_JIS", "ISO-8859-1", "US-ASCII"] {
        let config = |text| format!("<?xml version='1.0' encoding='{encoding}'?><c><S>{text}</S></c>");
        saves(&config("a"), "S = '¥1 −5'", &config("&#165;1 &#8722;5"));
    }
}

#[test]
#[cfg(feature = "xml")]
fn a_name_in_legacy_xml_is_written_in_its_encoding() {
    let (_folder, path, mut fields) = on_disk("<?xml version='1.0' encoding='ISO-8859-1'?><c><a>1</a></c>");
    fields.run("Höhe := 'ö'").unwrap();
    fields.save().unwrap();
    assert!(std::fs::read(&path).unwrap().ends_with(b"<H\xf6he><Expr>'&#246;'</Expr></H\xf6he></c>"));
}

#[test]
fn a_value_that_would_load_back_as_another_type_is_refused() {
    for script in ["A = 1.10d", "A = [0.1d]", "A = {at: [timestamp(0)]}"] {
        let (_folder, _, mut fields) = on_disk(r#"{"A": null, "B": {"Type": "list<decimal>"}}"#);
        fields.run("B = [0.1d]").unwrap();
        assert_eq!(fields.save().unwrap().fields(), 1);
        fields.run(script).unwrap();
        for refusal in [refusal(fields.save()), refusal(fields.export(&fieldcalc::Export::new()))] {
            assert!(refusal.contains("would not load back as"), "{refusal}");
        }
    }
}

#[test]
fn a_table_changes_only_in_its_cells() {
    saves(
        "Name;Type;Multiplier;Value;Note\r\nA;float; 0,5 ;1;\"a;b\"\r\nB;string\r\n\r\n",
        "A = 2.5; B = 'x;y'; C := A + 1",
        "Name;Type;Multiplier;Value;Note;Expr\r\nA;float; 0,5 ;2,5;\"a;b\"\r\nB;string;;\"x;y\"\r\nC;;;;;A + 1\r\n\r\n",
    );
}

#[test]
fn a_field_in_a_frame_is_saved_as_that_frame() {
    let config = r#"{"f": {"Type": "base64", "Val": "AAA="}, "x": {"Type": "uint8", "Byte": 1}}"#;
    saves(config, "x = 1", &config.replace("AAA=", "AAE="));
}
