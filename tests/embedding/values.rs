//! Operators and conversions on values.

use fieldcalc::{Decimal, ErrorKind, SignedDuration, Timestamp, Type, Value};

use crate::kind_of;

#[test]
fn rusts_operators_promote() {
    let (a, b) = (Value::from(7), Value::from(2u8));
    let results = [
        &a + &b,
        &a - &b,
        &a * &b,
        &a / &b,
        &a % &b,
        &a & &b,
        &a | &b,
        &a ^ &b,
        &a << &b,
        &a >> &b,
        -&b,
        !&a,
    ];
    let shown = results.map(|result| result.to_string()).join(", ");
    assert_eq!(
        shown,
        "9 int, 5 int, 14 int, 3.5 float, 1 int, 2 int, 7 int, 5 int, 28 int, 1 int, -2 int, -8 int"
    );
    let mut total = a.clone() + Value::from(0.5);
    total *= &b;
    total -= Value::from(Decimal::new(150, 2));
    assert_eq!(total.to_string(), "13.50 decimal");
    assert_eq!(!Value::from(true), Value::from(false));
}

#[test]
fn rusts_operators_pass_errors_on() {
    let (zero, one) = (Value::from(0), Value::from(1));
    assert_eq!(kind_of((&one / &zero) * &one + Value::from(f64::NAN)), ErrorKind::DivisionByZero);
    assert_eq!(kind_of(Value::from(u64::MAX) + &one), ErrorKind::Overflow);
    assert_eq!(kind_of(&one + Value::from("a")), ErrorKind::Type);
    assert_eq!(kind_of(&one + Value::Null), ErrorKind::Missing);
}

#[test]
fn nan_and_infinity_never_get_in() {
    assert_eq!(kind_of(f64::NAN.into()), ErrorKind::Domain);
    assert_eq!(kind_of(f32::NEG_INFINITY.into()), ErrorKind::Overflow);
    assert_eq!(kind_of(Value::from(1) / Value::Float(f64::INFINITY)), ErrorKind::Overflow);
    assert_eq!(kind_of(vec![Value::Float(f64::NAN)].into()), ErrorKind::Domain);
    assert!(f64::try_from(Value::Float(f64::NAN)).is_err());
    let mut fields = crate::basic();
    for bad in [Value::from(f64::NAN), Value::Float(f64::INFINITY)] {
        assert!(fields.set("Alpha", bad).is_err());
    }
    assert_eq!(fields.get("Alpha").unwrap(), Value::from(15));
}

#[test]
fn conversions_lose_nothing() {
    assert_eq!(u8::try_from(Value::from(255.0)), Ok(255));
    assert_eq!(i64::try_from(&Value::from(7u64)), Ok(7));
    assert_eq!(f64::try_from(Value::from(Decimal::new(1999, 2))), Ok(19.99));
    assert_eq!(Decimal::try_from(Value::from(0.1)), Ok(Decimal::new(1, 1)));
    assert_eq!(Value::from(230.7f32).to_string(), "230.7 float");
    assert_eq!(String::try_from(Value::from("on")).as_deref(), Ok("on"));
    assert_eq!(Value::from(vec![Some(1), None]).to(), Ok(vec![Some(1usize), None]));
    assert_eq!(Timestamp::try_from(Value::from(Timestamp::UNIX_EPOCH)), Ok(Timestamp::UNIX_EPOCH));
    assert_eq!(Value::from(SignedDuration::from_secs(90)).type_of(), Type::Duration);

    let kinds = [
        u8::try_from(Value::from(256)).unwrap_err(),
        u64::try_from(Value::from(-1)).unwrap_err(),
        f64::try_from(Value::from((1i64 << 53) + 1)).unwrap_err(),
        f32::try_from(Value::from(1e300)).unwrap_err(),
        i32::try_from(Value::from(1.5)).unwrap_err(),
        bool::try_from(Value::from(1)).unwrap_err(),
        f64::try_from(Value::Null).unwrap_err(),
    ];
    assert_eq!(
        kinds.map(|error| error.kind().name()),
        ["overflow", "overflow", "overflow", "overflow", "invalid", "type", "missing"]
    );
}

#[test]
fn a_host_cannot_build_a_value_too_deep_to_drop() {
    let deep = (0..100_000).fold(Value::Null, |inner, _| vec![inner].into());
    assert_eq!(kind_of(deep), ErrorKind::Limit);
}

#[test]
fn a_record_keeps_its_order() {
    let Value::Record(record) = Value::record([("b", 1), ("a", 2)]) else { panic!("it is a record") };
    assert_eq!(record.iter().map(|(key, _)| key).collect::<String>(), "ba");
    assert_eq!((record.len(), record.get("a"), record.get("c")), (2, Some(&Value::from(2)), None));
}
