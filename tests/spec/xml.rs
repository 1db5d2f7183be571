use fieldcalc::spec::{Spec, leaf, list, tag};
use fieldcalc::{ErrorKind, Value};

#[derive(Debug, Default, PartialEq)]
struct Reading {
    unit: String,
    value: f64,
}

#[test]
fn an_element_holds_text_beside_its_attributes() {
    let reading = tag::<Reading>()
        .attribute("unit", leaf(), |it| &it.unit, |it| &mut it.unit)
        .child("", leaf(), |it| &it.value, |it| &mut it.value)
        .at("reading");
    let read = reading.read_xml("<n:reading xmlns:n='urn:n' n:unit='&lt;V\"'>\n 230.7 </n:reading>").unwrap();
    assert_eq!(read, Reading { unit: "<V\"".into(), value: 230.7 });
    assert!(reading.write_xml(&read).unwrap().ends_with(r#"<reading unit="&lt;V&quot;">230.7</reading>"#));
    assert_eq!(reading.read_json(&reading.write_json(&read).unwrap()).unwrap(), read);
}

#[test]
fn lists_of_every_length_read_back() {
    let spec = list(list(leaf::<u8>().optional())).at("rows>row");
    let row =
        |items: &[u8]| items.iter().map(|&item| Some(item).filter(|&item| item > 0)).collect::<Vec<_>>();
    for rows in
        [vec![], vec![row(&[])], vec![row(&[1])], vec![row(&[1, 0])], vec![row(&[0]), row(&[]), row(&[2, 3])]]
    {
        let text = spec.write_xml(&rows).unwrap();
        assert_eq!(spec.read_xml(&text).unwrap(), rows, "{text}");
    }
}

#[test]
fn a_wrong_path_is_no_empty_list() {
    let error = list(leaf::<u8>()).at("a>rows>row").read_xml("<a>\n<rws/></a>").unwrap_err();
    assert_eq!(error.to_string(), "missing error at 1:1: `a`: there is no `rows` (the nearest is `rws`)");
}

#[test]
fn any_text_stays_text() {
    let spec = leaf::<String>().at("t");
    for text in ["", " a ", "]]>", "<!-- & -->", "a\r\nb\tc", "\u{1b}[2J\0", "\u{ffff}", "\u{85}\u{202e}"] {
        let written = spec.write_xml(&text.to_owned()).unwrap();
        assert!(!written.contains(['\u{1b}', '\0', '\u{85}', '\u{202e}']), "{written:?}");
        assert_eq!(spec.read_xml(&written).unwrap(), text);
    }
}

#[test]
fn a_document_needs_one_root() {
    assert!(list(leaf::<u8>()).at("a").write_xml(&vec![1, 2]).unwrap_err().to_string().contains("root"));
}

#[test]
fn entities_and_deep_nesting_are_refused() {
    let error = leaf::<Value>().read_xml("<!DOCTYPE a [<!ENTITY b 'c'>]><a>&b;</a>").unwrap_err();
    assert!(error.to_string().contains("DOCTYPE"), "{error}");
    let nested = |depth| leaf::<Value>().read_xml(&("<a>".repeat(depth) + &"</a>".repeat(depth)));
    assert!(nested(128).is_ok());
    assert_eq!(nested(100_000).unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn no_cut_of_a_document_panics() {
    let text = " <?xml version='1.0'?>\r<a é='ü&amp;'><b>☃<!-- c --><![CDATA[<]]></b>\n<b/>x</a>";
    assert!(leaf::<Value>().read_xml(text).is_ok());
    for (cut, c) in text.char_indices() {
        assert!(leaf::<Value>().read_xml(&text[..cut]).is_err());
        if let Err(error) = leaf::<Value>().read_xml(&[&text[..cut], &text[cut + c.len_utf8()..]].concat()) {
            assert!(error.diagnostics()[0].location().is_some(), "{error}");
        }
    }
}

#[test]
fn attributes_are_limited_but_text_that_looks_like_them_is_not() {
    let attributes = |count| (0..count).map(|n| format!(" a{n}='\">'")).collect::<String>();
    assert!(leaf::<Value>().read_xml(&format!("<a{}>{}</a>", attributes(1000), attributes(2000))).is_ok());
    assert_eq!(
        leaf::<Value>().read_xml(&format!("<a{}/>", attributes(1001))).unwrap_err().kind(),
        ErrorKind::Limit
    );
}
