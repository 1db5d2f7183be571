//! Frames, and the fields that lie in them.

use fieldcalc::Export;

use super::*;

/// A config with the hex frame `f`, and the fields in `rest`.
fn with_frame(hex: &str, rest: &str) -> String {
    format!(r#"{{"f": {{"Type": "hex", "Val": "{hex}"}}, {rest}}}"#)
}

fn with_x(hex: &str, keys: &str) -> String {
    with_frame(hex, &format!(r#""x": {{{keys}}}"#))
}

#[test]
fn each_type_of_frame_reads_its_forms() {
    let read = |type_name: &str, val: &str| {
        loader(&format!(r#"{{"f": {{"Type": "{type_name}", "Val": {val}}}}}"#)).load()
    };
    for (type_name, vals) in [
        (
            "hex",
            &[
                r#""01FEfb12""#,
                r#""0x01fefb12""#,
                r#""01:fe-fb 12""#,
                r#""0x01 0XFE fb12""#,
                r#"["01fefb12"]"#,
            ][..],
        ),
        ("base64", &[r#""Af77Eg==""#, r#""Af77Eg""#, r#""Af77\nEg==""#]),
        (
            "registers",
            &[
                "[510, 64274]",
                "[510, -1262]",
                r#""510, 64274""#,
                r#""[510 0xFB12]""#,
                r#"["0x01fe", "64274"]"#,
            ],
        ),
        ("bytes", &["[1, 254, -5, 18]", r#""1,254,251,18""#, r#""01fefb12""#]),
    ] {
        for val in vals {
            assert_eq!(show(&read(type_name, val).unwrap(), "f"), "bytes('01fefb12') bytes", "{val}");
        }
    }
    assert_eq!(show(&read("hex", "12E3").unwrap(), "hex(f)"), "'12e3' string");
    assert_eq!(show(&read("base64", r#""-_8""#).unwrap(), "base64(f)"), "'+/8=' string");
    for (type_name, val, cause) in [
        ("hex", r#""1 2""#, "two hex digits"),
        ("hex", r#""0g""#, "'g' is not a hex digit"),
        ("base64", r#""AQhmA""#, "not base64"),
        ("registers", "[65536]", "65536 is not a whole number of 16 bits"),
        ("registers", "[1, null]", "null is not"),
        ("registers", r#""1,,2""#, "'' is not"),
        ("registers", r#""0012 0034""#, "leading zero"),
        ("bytes", "[256]", "8 bits"),
        ("bytes", "12", "not a list"),
    ] {
        assert!(refusal(read(type_name, val)).contains(cause), "{val}");
    }
}

#[test]
fn each_type_of_field_is_read() {
    for (hex, keys, expected) in [
        ("00fffffe", r#""Type": "int32", "Byte": 1, "Bytes": 3"#, "-2 int"),
        ("0004", r#""Type": "bool", "Register": 0, "Bit": 2"#, "true bool"),
        ("4366b333", r#""Type": "float", "Byte": 0, "Bytes": 4"#, "230.7 float"),
        ("7fc00000", r#""Type": "float32", "Byte": 0"#, "null null"),
        ("7f800000", r#""Type": "float32", "Byte": 0"#, "error overflow"),
        ("7f800000", r#""Type": "float32", "Byte": 0, "Missing": "0x7F800000""#, "null null"),
        ("0800", r#""Type": "int16", "Byte": 0, "Bits": 12, "Missing": "0x800""#, "null null"),
        ("ffff", r#""Type": "int16", "Byte": 0, "Encoding": "bcd", "Missing": "0xFFFF""#, "null null"),
        ("1a", r#""Type": "uint8", "Byte": 0, "Encoding": "bcd""#, "error invalid"),
        ("0100", r#""Type": "uint8", "Byte": 0, "Bytes": 2"#, "error invalid"),
        ("010000000000000000", r#""Type": "uint", "Byte": 0, "Bytes": 9"#, "error overflow"),
        (
            "3400",
            r#""Type": "string", "Byte": 0, "Bytes": 2, "Encoding": "bcd", "Order": "little""#,
            "'0034' string",
        ),
        ("4d4520330000", r#""Type": "string", "Byte": 0, "Bytes": 6, "Order": "BADC""#, "'EM3' string"),
        ("ff41", r#""Type": "string", "Byte": 0, "Bytes": 2"#, "error invalid"),
        ("010203", r#""Type": "hex", "Byte": 1, "Bytes": 2"#, "bytes('0203') bytes"),
        ("01", r#""Type": "uint16", "Byte": 0"#, "error missing"),
        ("", r#""Type": "uint16", "Byte": 0"#, "null null"),
    ] {
        assert_eq!(show(&load(&with_x(hex, keys)), "x"), expected, "{keys}");
    }
}

#[test]
fn the_order_of_a_frame_is_for_its_numbers() {
    let fields = load(
        r#"{"f": {"Type": "hex", "Val": "41424344", "Order": "CDAB"}, "n": {"Type": "uint32", "Byte": 0},
            "b": {"Type": "uint8", "Byte": 3}, "s": {"Type": "string", "Byte": 0, "Bytes": 4}}"#,
    );
    assert_eq!(show(&fields, "[n == 0x43444142, b, s]"), "[true, 68u, 'ABCD'] list");
}

#[test]
fn a_place_that_cannot_be_right_is_a_fault_at_its_line() {
    for (keys, cause) in [
        (r#""Type": "uint8", "Byte": 0, "Bit": 4, "Bits": 5"#, "bit 8 lies beyond"),
        (r#""Type": "bool", "Byte": 0, "Bit": 8"#, "bit 8 lies beyond"),
        (r#""Type": "uint8", "Byte": 0, "Bit": 4294967295, "Bits": 4294967295"#, "lies beyond"),
        (r#""Type": "uint16", "Register": 9"#, "before the frame's `First`"),
        (r#""Type": "uint16", "Register": 4000000000"#, "beyond the limit"),
        (r#""Type": "float", "Byte": 0, "Bytes": 3"#, "not 3 bytes"),
        (r#""Type": "float32", "Byte": 0, "Bytes": 8"#, "not 8 bytes"),
        (r#""Type": "uint32", "Byte": 0, "Bytes": 3, "Order": "CDAB""#, "even number"),
        (r#""Type": "uint", "Byte": 0, "Bytes": 17"#, "at most 16"),
        (r#""Type": "uint", "Byte": 0, "Bytes": 0"#, "at least one byte"),
        (r#""Type": "uint", "Byte": 0, "Bits": 0"#, "at least one bit"),
        (r#""Type": "uint", "Byte": -1"#, "a whole number from 0"),
        (r#""Type": "uint", "Byte": 0, "Register": 10"#, "not at both"),
        (r#""Type": "uint", "Byte": 0, "Order": "middle""#, "expected big, little"),
        (r#""Type": "uint", "Byte": 0, "From": "g""#, "no frame `g`"),
        (r#""Type": "uint", "Byte": 0, "Val": 1"#, "a value of its own"),
        (r#""Type": "uint", "Bit": 3"#, "no `Byte` or `Register`"),
        (r#""Type": "string", "Byte": 0"#, "needs `Bytes`"),
        (r#""Type": "string", "Byte": 0, "Bytes": 2, "Bit": 1"#, "group of bits"),
        (r#""Type": "float32", "Byte": 0, "Encoding": "bcd""#, "BCD holds"),
        (r#""Type": "timestamp", "Byte": 0"#, "cannot have the type"),
        (r#""Expr": "1", "Byte": 0"#, "both have a formula"),
    ] {
        let config = format!("{{\"f\": {{\"Type\": \"hex\", \"First\": 10}},\n\"x\": {{{keys}}}}}");
        let error = loader(&config).load().unwrap_err();
        let [fault] = error.diagnostics() else { panic!("{error}") };
        assert!(fault.message().contains(cause) && fault.location().unwrap().line() == 2, "{error}");
        assert!(loader(&config).lenient(true).load().unwrap().get("x").unwrap().is_error(), "{keys}");
    }
    let two = with_frame("00", r#""g": {"Type": "hex"}, "x": {"Type": "uint8", "Byte": 0}"#);
    assert!(refusal(loader(&two).load()).contains("needs `From`"));
}

#[test]
fn a_frame_may_be_derived_and_hold_a_factor() {
    let config = r#"{"Scaled": true, "Twice": {"Expr": "W * 2"}, "W": {"Type": "int16", "Register": 0, "Exponent": "SF"},
        "SF": {"Type": "int16", "Register": 1}, "f": {"Type": "hex", "Expr": "slice(Line, 2)"}, "Line": "> 0903ffff"}"#;
    let mut fields = load(config);
    assert_eq!(show(&fields, "Twice"), "461.4 float");
    fields.set("Line", "> 00020001").unwrap();
    assert_eq!(show(&fields, "Twice"), "40 float");
    assert!(refusal(fields.set("W", 1)).contains("derived"));

    let cycle = r#"{"f": {"Type": "bytes", "Expr": "[x]"}, "x": {"Type": "uint8", "Byte": 0}}"#;
    assert_eq!(loader(cycle).load().unwrap_err().kind(), fieldcalc::ErrorKind::Cycle);
    assert_eq!(show(&loader(cycle).lenient(true).load().unwrap(), "x"), "error cycle");
}

#[test]
fn a_value_is_written_only_if_it_reads_back() {
    for (keys, value, expected) in [
        (r#""Type": "string", "Byte": 0, "Bytes": 3"#, Value::from("é"), Ok("c3a900ff")),
        (r#""Type": "string", "Byte": 0, "Bytes": 3"#, "éé".into(), Err("it has 4 bytes")),
        (r#""Type": "uint16", "Byte": 0, "Missing": 32768"#, Value::Null, Ok("8000ffff")),
        (r#""Type": "uint16", "Byte": 0"#, Value::Null, Err("no `Missing`")),
        (r#""Type": "float32", "Byte": 0"#, Value::Null, Ok("7fc00000")),
        (
            r#""Type": "float32", "Byte": 0"#,
            16_777_217.into(),
            Err("the nearest float of 32 bits is 16777216"),
        ),
        (r#""Type": "uint8", "Byte": 0, "Bits": 7, "Encoding": "bcd""#, 59.into(), Ok("d9ffffff")),
        (r#""Type": "uint8", "Byte": 0, "Bits": 7, "Encoding": "bcd""#, 80.into(), Err("0 to 79")),
        (r#""Type": "int8", "Byte": 0, "Bits": 4"#, 8.into(), Err("-8 to 7")),
        (r#""Type": "uint16", "Byte": 3"#, 1.into(), Err("needs 5 bytes, but the frame has 4")),
    ] {
        let mut fields = load(&with_x("ffffffff", keys));
        match (fields.set("x", value), expected) {
            (Err(error), Err(cause)) => assert!(error.to_string().contains(cause), "{error}"),
            (outcome, _) => assert_eq!(outcome.is_ok(), expected.is_ok(), "{keys}"),
        }
        assert_eq!(value_of_frame(&fields), expected.unwrap_or("ffffffff"), "{keys}");
    }
}

fn value_of_frame(fields: &Registry) -> String {
    value(fields, "hex(f)").plain().to_string()
}

#[test]
fn a_frame_without_a_value_starts_as_zeros() {
    let config = r#"{"f": {"Type": "registers"}, "x": {"Type": "uint8", "Byte": 1}, "y": {"Type": "uint8", "Byte": 2}}"#;
    assert_eq!(value_of_frame(&loader(config).set("x", "7").load().unwrap()), "00070000");
    assert_eq!(value_of_frame(&loader(config).set("x", "7").set("f", "[257]").load().unwrap()), "0107");
    assert!(refusal(load(config).set_bytes("f", &[1])).contains("whole registers"));
}

#[test]
fn an_export_has_the_frame_and_the_places() {
    let mut fields = Loader::new().config(Input::file("examples/modbus-meter.csv")).load().unwrap();
    fields.set("Power", 7).unwrap();
    let listed =
        |fields: &Registry| Vec::from_iter(fields.fields().map(|it| (it.raw(), it.type_name(), it.place())));
    for &format in FORMATS.iter().chain(&[Format::Csv]) {
        for compact in [false, true] {
            let exported = fields.export(&Export::new().format(format).compact(compact)).unwrap();
            assert_eq!(listed(&load(exported.text())), listed(&fields), "{exported}");
        }
    }
}

#[test]
fn only_overlaps_that_look_like_mistakes_get_a_warning() {
    let overlaps = |other: &str| {
        let fields = format!(r#""x": {{"Type": "uint16", "Byte": 1, "Bits": 12}}, "y": {{{other}}}"#);
        load(&with_frame("00", &fields)).doubtful_places().len()
    };
    assert_eq!(overlaps(r#""Type": "bool", "Byte": 2, "Bit": 3"#), 0);
    assert_eq!(overlaps(r#""Type": "uint8", "Byte": 1, "Bit": 4"#), 0);
    assert_eq!(overlaps(r#""Type": "int16", "Byte": 1, "Bits": 12"#), 0);
    assert_eq!(overlaps(r#""Type": "uint8", "Byte": 1, "Bit": 3"#), 1);
    assert_eq!(overlaps(r#""Type": "uint16", "Byte": 1, "Bits": 12"#), 1);
    assert_eq!(overlaps(r#""Type": "uint16", "Byte": 2"#), 1);
}

#[test]
fn the_slips_of_a_register_table_get_help() {
    for (in_manual, ours) in [("S16", "int16"), ("SINT32", "int32"), ("DINT", "int32"), ("Real", "float32")] {
        let refusal =
            fieldcalc::Registry::from_json(&format!(r#"{{"x": {{"Type": "{in_manual}"}}}}"#)).unwrap_err();
        assert!(refusal.to_string().contains(&format!("did you mean `{ours}`?")), "{refusal}");
    }
    let fields = load(&with_frame("0035", r#""x": {"Type": "uint16", "Register": 30001}"#));
    let fieldcalc::Value::Error(error) = fields.eval("x").unwrap() else { panic!("the frame is too short") };
    assert!(error.diagnostic().help().unwrap().contains("`First`"));
}

#[test]
fn bits_that_count_within_half_a_register_get_a_warning() {
    let warnings = |keys: &str| {
        let field = format!(r#""x": {{"Register": 0, {keys}}}"#);
        load(&with_frame("0035", &field)).doubtful_places().len()
    };
    assert_eq!(warnings(r#""Type": "uint8", "Bit": 4, "Bits": 3"#), 1);
    assert_eq!(warnings(r#""Type": "uint8", "Bit": 4, "Bytes": 1"#), 0);
    assert_eq!(warnings(r#""Type": "uint8", "Bit": 4, "Bits": 3, "Bytes": 2"#), 0);
    assert_eq!(warnings(r#""Type": "uint8""#), 0);
    assert_eq!(warnings(r#""Type": "bool", "Bit": 4"#), 0);
}

#[test]
fn without_a_frame_the_keys_stay_unknown() {
    let config = r#"[{"Name":"a","Val":3,"Unit":"bytes","Byte":"n/a","Ordr":1,"From":[1]}]"#;
    let fields = load(config);
    assert_eq!(warnings(&fields), [""; 0]);
    let exported = fields.export(&Export::new().compact(true)).unwrap();
    assert_eq!(exported.text().trim(), r#"{"a":{"Val":3,"Unit":"bytes","Byte":"n/a","Ordr":1,"From":[1]}}"#);
}

#[test]
fn a_scripts_own_function_hides_the_built_in_one() {
    let results = Registry::new().run("fn bytes(kb) = kb * 1024; bytes(2)").unwrap();
    assert_eq!(results, [Value::from(2048)]);
}

#[test]
fn another_tools_key_for_layout_gets_a_warning_with_our_spelling() {
    let keys = [
        ("Swap", "`Order`"),
        ("word_order", "`Order`"),
        ("BYTEORDER", "`Order`"),
        ("endian", "`Order`"),
        ("Mask", "`Bits`"),
        ("Signed", "`Type`"),
        ("count", "`Bytes`"),
        ("Length", "`Bytes`"),
        ("start-bit", "`Bit`"),
        ("nan_value", "`Missing`"),
    ];
    for (key, ours) in keys {
        let xml = format!(
            r#"<Fields><Field Name="f" Type="hex" Val="01"/><Field Name="x" Type="uint8" Byte="0" {key}="1"/></Fields>"#
        );
        let configs = [
            with_x("01", &format!(r#""Type": "uint8", "Byte": 0, "{key}": 1"#)),
            format!(r#"{{"{key}": 1, "Fields": {}}}"#, with_x("01", r#""Type": "uint8", "Byte": 0"#)),
            format!("Name,Type,Val,Byte,{key}\nf,hex,01,,\nx,uint8,,0,1\n"),
        ];
        for config in configs.into_iter().chain(cfg!(feature = "xml").then_some(xml)) {
            let fields = load(&config);
            let [warning] = fields.warnings() else { panic!("{config}: {:?}", warnings(&fields)) };
            assert!(warning.message().contains(key) && warning.help().unwrap().contains(ours), "{config}");
        }
        assert_eq!(warnings(&load(&format!(r#"{{"x": {{"Val": 1, "{key}": 1}}}}"#))), [""; 0]);
    }
}
