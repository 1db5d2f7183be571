//! The layout of columns. That each row is right is a property test of the language.

use fieldcalc::{Column, ErrorKind, Field, Registry, Results, Value};

use crate::{assert_refused, basic, kind_of};

#[test]
fn a_bad_row_costs_that_row_only_in_every_chunk() {
    let fields = basic();
    let gamma: Vec<f64> = (0..2000).map(|row| f64::from(row % 511)).collect();
    let mut results = Results::default();
    for _ in 0..2 {
        fields
            .compile("Alpha / Gamma")
            .unwrap()
            .eval_columns_into(&fields, &[("Gamma", Column::from(&gamma))], &mut results)
            .unwrap();
    }
    assert!(results.exceptions().iter().map(|(row, _)| *row).eq([0, 511, 1022, 1533]));
    for (row, &quotient) in results.floats().unwrap().iter().enumerate() {
        let is_valid = results.validity()[row / 8] >> (row % 8) & 1 == 1;
        assert_eq!(
            (quotient, is_valid),
            if gamma[row] == 0.0 { (0.0, false) } else { (15.0 / gamma[row], true) }
        );
    }
    assert_eq!((results.len(), results.get(2000), results.ints()), (2000, None, None));
}

#[test]
fn a_value_that_its_field_refuses_is_an_error_in_its_row() {
    let mut fields = basic();
    fields.add(Field::new("Byte", 0).with_type("uint8")).unwrap();
    let columns = [
        ("Byte", Column::from(&[1i64, 256, -1, 2][..])),
        ("Alpha", Column::from(&[0.5, 0.5, 0.5, f64::NAN][..])),
    ];
    let results = fields.compile("Byte + Alpha").unwrap().eval_columns(&fields, &columns).unwrap();
    assert_eq!(results.get(0), Some(Value::from(1.5)));
    assert!(results.iter().skip(1).map(kind_of).eq([
        ErrorKind::Invalid,
        ErrorKind::Invalid,
        ErrorKind::Domain
    ]));
}

#[test]
fn packed_bools_and_validity_start_at_any_bit() {
    let fields = Registry::from_json(r#"{"On": false, "n": 0}"#).unwrap();
    let on = Column::from_bits(&[0b0100_0000, 0b0000_0001], 6, 4).with_validity(&[0b0000_1110], 1);
    let run = |source| fields.compile(source).unwrap().eval_columns(&fields, &[("On", on)]).unwrap();
    assert_eq!(run("not (On ?? true)").bools(), Some(&[false, true, false, false][..]));
    assert_eq!(run("On ? 1u : 2u").uints(), Some(&[1, 2, 1, 0][..]));
    assert_eq!(Value::from_iter(run("type(On)").iter()).to_string(), "['bool', 'bool', 'bool', 'null'] list");
}

#[test]
fn every_width_of_number_is_read_as_set_would_read_it() {
    let fields = Registry::from_json(r#"{"x": {"Type": "any"}}"#).unwrap();
    let read = |column| {
        let results = fields.compile("x").unwrap().eval_columns(&fields, &[("x", column)]).unwrap();
        Vec::from_iter(results.iter())
    };
    assert_eq!(read(Column::from(&[i8::MIN, -1][..])), [i8::MIN, -1].map(Value::from));
    assert_eq!(read(Column::from(&[i16::MIN, -1][..])), [i16::MIN, -1].map(Value::from));
    assert_eq!(read(Column::from(&[i32::MIN, -1][..])), [i32::MIN, -1].map(Value::from));
    assert_eq!(read(Column::from(&[u8::MAX][..])), [Value::Uint(255)]);
    assert_eq!(read(Column::from(&[u16::MAX][..])), [Value::Uint(65535)]);
    assert_eq!(read(Column::from(&[u32::MAX][..])), [Value::Uint(u32::MAX.into())]);
    assert_eq!(read(Column::from(&[230.7f32][..])), [Value::Float(230.7)]);
    assert_eq!(kind_of(read(Column::from(&[f32::INFINITY][..])).remove(0)), kind_of(f32::INFINITY.into()));
}

#[test]
fn text_may_come_as_offsets_which_are_checked() {
    let fields = Registry::from_json(r#"{"Site": ""}"#).unwrap();
    let expr = fields.compile("upper(Site ?? '-')").unwrap();
    let run = |column| expr.eval_columns(&fields, &[("Site", column)]);
    let sites = run(Column::from_offsets("..südost", &[2, 6, 6, 6, 9]).with_validity(&[0b1011], 0)).unwrap();
    assert!(sites.iter().eq(["SÜD", "", "-", "OST"].map(Value::from)));
    assert!(run(Column::from_offsets("", &[])).unwrap().is_empty());
    for offsets in [&[0, 2], &[0, 5], &[-1, 1], &[3, 1]] {
        assert_refused(run(Column::from_offsets("süd", offsets)), ErrorKind::Invalid, "offsets");
    }
}

#[test]
fn columns_that_do_not_go_together_are_refused() {
    let mut fields = basic();
    fields.add(Field::derived("Sum", "Alpha + Gamma")).unwrap();
    let (expr, two, three) =
        (fields.compile("Sum").unwrap(), Column::from(&[1.0; 2][..]), Column::from(&[1.0; 3][..]));
    assert_refused(
        expr.eval_columns(&fields, &[("Alpha", two), ("Gamma", three)]),
        ErrorKind::Invalid,
        "3 rows",
    );
    assert_refused(
        expr.eval_columns(&fields, &[("Alpha", two), ("Alpha", two)]),
        ErrorKind::Invalid,
        "two columns",
    );
    assert_refused(expr.eval_columns(&fields, &[("Sum", two)]), ErrorKind::Invalid, "derived");
    assert_refused(
        expr.eval_columns(&fields, &[("Alpha", two.with_validity(&[1], 7))]),
        ErrorKind::Invalid,
        "too short",
    );
    assert_refused(expr.eval_columns(&basic(), &[("Alpha", two)]), ErrorKind::Name, "another registry");
}
