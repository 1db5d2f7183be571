//! Files as editors save them.

use super::*;

const CONFIG: &str = "{\r\n\"Größe\": \"5 €\"}";

fn from_bytes(bytes: &[u8]) -> Result<Registry, Error> {
    Loader::new().config(Input::reader("config", std::io::Cursor::new(bytes.to_vec()))).load()
}

#[test]
fn unicode_with_and_without_a_mark() {
    for text in [CONFIG.to_owned(), format!("\u{feff}{CONFIG}")] {
        let utf16 = |order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<u8>>();
        for bytes in [text.clone().into_bytes(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
            let fields = from_bytes(&bytes).unwrap();
            assert_eq!((show(&fields, "Größe"), warnings(&fields)), ("'5 €' string".into(), vec![]));
        }
        assert!(Registry::from_json(&text).is_ok());
    }
}

#[test]
fn windows_1252_is_read_with_a_warning() {
    let fields = from_bytes(b"{\"Gr\xf6\xdfe\": \"5 \x80\"}").unwrap();
    assert_eq!(show(&fields, "Größe"), "'5 €' string");
    assert!(warnings(&fields)[0].contains("config:1:5") && warnings(&fields)[0].contains("Windows-1252"));
}

#[test]
#[cfg(feature = "xml")]
fn xml_is_read_as_it_declares() {
    let fields = from_bytes(b"<?xml version='1.0' encoding='ISO-8859-7'?><c><A>\xe1</A></c>").unwrap();
    assert_eq!((show(&fields, "A"), warnings(&fields)), ("'α' string".into(), vec![]));
    assert!(from_bytes(b"<?xml version='1.0' encoding='utf-16'?><c><A>1</A></c>").is_ok());
    assert!(refusal(from_bytes(b"<?xml version='1.0' encoding='nope'?><c/>")).contains("unknown encoding"));
}

#[test]
fn broken_bytes_are_refused_in_their_place() {
    assert!(refusal(from_bytes(b"\xef\xbb\xbf{\n\"A\": \"\xff\"}")).contains("config:2:7"));
    assert!(
        refusal(from_bytes(b"{\"\xc3\xa9\": \"\xff\"}")).contains("config:1:8: these bytes are not UTF-8")
    );
    assert!(refusal(from_bytes(b"{\"A\": \"\x95\x5c\"}")).contains("Windows-1252"));
    assert!(refusal(from_bytes(b"\xff\xfe{\0}")).contains("UTF-16LE"));
    assert!(refusal(from_bytes(b"\xff\xfe\0\0{\0\0\0")).contains("UTF-32"));
}

#[test]
fn a_reader_serves_every_load() {
    let loader = Loader::new().config(Input::reader("config", CONFIG.as_bytes()));
    assert_eq!([(); 2].map(|()| loader.load().unwrap().fields().count()), [1, 1]);
}

#[test]
#[cfg(feature = "xml")]
fn utf8_that_declares_a_wide_legacy_encoding_gets_a_warning() {
    let config = "<?xml version='1.0' encoding='Shift_JIS'?><c><a>温度</a></c>";
    let fields = Loader::new().config(Input::reader("config", config.as_bytes())).load().unwrap();
    assert!(warnings(&fields)[0].ends_with("but may be UTF-8"));
}

#[cfg(feature = "xml")]
#[test]
fn an_xml_declaration_may_be_written_in_any_of_the_usual_ways() {
    for (gap, label) in
        [("\n", "latin-1"), ("\r\n", "Latin_1"), ("\t", "ISO8859_1"), (" ", "cp-1252"), (" ", "windows1252")]
    {
        let start = format!("<?xml{gap}version='1.0'{gap}encoding='{label}'?><Fields><a>");
        let bytes = [start.as_bytes(), b"\xb0C</a></Fields>"].concat();
        let fields =
            Loader::new().config(Input::reader("config", std::io::Cursor::new(bytes))).load().unwrap();
        assert_eq!((show(&fields, "a"), warnings(&fields)), ("'°C' string".to_owned(), vec![]));
    }
}

#[cfg(feature = "xml")]
#[test]
fn xml_space_holds_for_all_that_an_element_contains() {
    let fields = load(
        "<Fields xml:space='preserve'>
            <Field><Name> a </Name><Val> x </Val></Field>
            <Field><Name>b</Name><Type> int </Type><Val> 1 </Val></Field>
            <Field xml:space='default'><Name>c</Name><Val> x </Val></Field>
        </Fields>",
    );
    assert_eq!(show(&fields, "[a, b, c]"), "[' x ', 1, 'x'] list");
    assert_eq!(load("<Fields xml:space='preserve'>\n</Fields>").fields().len(), 0);
}
