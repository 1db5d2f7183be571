//! What `map` writes, it reads back.

use fieldcalc::{Decimal, SignedDuration, Timestamp, Value};
use proptest::prelude::*;
use proptest::sample::select;

use super::*;

/// The name of a type, and one value of it for each of `rows`.
fn column(rows: usize) -> impl Strategy<Value = (&'static str, Vec<Value>)> {
    let of = |name: &'static str, value: BoxedStrategy<Value>| {
        // In CSV, an empty cell of a string field is the empty string.
        let absent = if name == "string" { Value::from("") } else { Value::Null };
        prop::collection::vec(prop_oneof![2 => value, 1 => Just(absent)], rows)
            .prop_map(move |values| (name, values))
    };
    let float = prop_oneof![-1e300..1e300, (-9999..9999).prop_map(|digits| f64::from(digits) / 1000.0)];
    let text = || "[ab1 ,;|\t\n\"'=@é{\\[-]{0,4}";
    let instant = |(seconds, nanos)| Timestamp::new(seconds, nanos).unwrap().into();
    prop_oneof![
        of("int", any::<i64>().prop_map_into().boxed()),
        of("uint", any::<u64>().prop_map_into().boxed()),
        of("float", float.prop_map_into().boxed()),
        of(
            "decimal",
            (-99999..99999i64, 0..6u32)
                .prop_map(|(digits, places)| Decimal::new(digits, places).into())
                .boxed()
        ),
        of("bool", any::<bool>().prop_map_into().boxed()),
        of("string", text().prop_map_into().boxed()),
        of("timestamp", (-300_000_000_000..200_000_000_000i64, 0..1_000_000_000).prop_map(instant).boxed()),
        of("duration", any::<i64>().prop_map(|nanos| SignedDuration::from_nanos(nanos).into()).boxed()),
        of("list<int>", prop::collection::vec(-9..9i64, 0..3).prop_map_into().boxed()),
        of("record", text().prop_map(|text| Value::record([("key", text)])).boxed()),
    ]
}

fn table() -> impl Strategy<Value = Vec<(&'static str, Vec<Value>)>> {
    (1..4usize).prop_flat_map(|rows| prop::collection::vec(column(rows), 1..4))
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn every_type_in_every_format(
        table in table(),
        format in select(vec![Format::Csv, Format::Csv, Format::Tsv, Format::Json, Format::JsonLines]),
    ) {
        let names = &["a", "b", "c"][..table.len()];
        let declared = names.iter().zip(&table).map(|(name, (kind, _))| format!(r#""{name}": {{"Type": "{kind}"}}"#));
        let mapper = with(&format!("{{{}}}", declared.collect::<Vec<_>>().join(",")), names);
        let record = |row: usize| Value::record(names.iter().zip(&table).map(|(name, (_, it))| (name, it[row].clone())));
        let records: String = (0..table[0].1.len()).map(|row| format!("{}\n", record(row).json())).collect();

        let written = run(&mapper.clone().output_format(format).verbatim(true), &records).clean();
        // Tabs do not show the decimal mark, as commas do.
        let read = run(&if format == Format::Tsv { mapper.decimal_comma(false) } else { mapper }, &written);
        prop_assert_eq!((read.output, read.outcome.unwrap().errors()), (records, 0), "through\n{}", written);
    }
}

#[test]
fn a_minus_before_a_time_needs_no_apostrophe() {
    let mapper = bare(&["d = duration(x)", "t = timestamp(x * 1e9)"]).output_format(Format::Csv);
    assert_eq!(run(&mapper, "{\"x\": -90}").clean(), "d,t\n-PT1M30S,-000882-01-06T08:00:00Z\n");
}

#[test]
fn text_in_a_single_column_cannot_pass_for_a_header() {
    for format in [Format::Csv, Format::Tsv] {
        let records = xs(&["\"x,b\"", "\"x;b\"", "\"x|b\"", "\"x\\tb\""]);
        let written = run(&bare(&["x"]).output_format(format), &records).clean();
        assert_eq!(run(&bare(&["x"]), written).clean(), records);
    }
}

#[test]
fn a_single_column_has_a_point_with_a_warning_unless_it_may_have_a_comma() {
    let ran = run(&bare(&["x"]), "x\n1.234\n");
    assert!(ran.output == xs(&["1.234"]) && ran.report().contains("--decimal comma"), "{ran:?}");
    assert_eq!(run(&bare(&["x"]), "x\n1.234\n1,234\n").outcome.unwrap().errors(), 2);
    assert_eq!(run(&bare(&["x"]), "x\n1.234\n0,5\n").clean(), xs(&["1234", "0.5"]));
}

#[test]
fn utf_16_needs_neither_a_mark_nor_latin_letters() {
    for name in ["温度", "Ток", "一", "上", "あいうえお", "ताप"] {
        for text in [format!("{name}\n5\n"), format!("{name},値\r\n5,1\r\n")] {
            for to_bytes in [u16::to_le_bytes, u16::to_be_bytes] {
                let bytes: Vec<u8> = text.encode_utf16().flat_map(to_bytes).collect();
                assert_eq!(run(&bare(&[&format!("x = \"{name}\"")]), bytes).clean(), xs(&["5"]), "{text}");
            }
        }
    }
    assert_eq!(run(&bare(&["x"]), "x,y\n5,\0\0\0\0\n").clean(), xs(&["5"]));
}
