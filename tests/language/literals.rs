//! A value that is written as a literal reads back as itself.

use fieldcalc::{Decimal, Registry, SignedDuration, Timestamp, Value};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::generate::{FLOATS, INTS, UINTS};

fn value() -> impl Strategy<Value = Value> {
    let text = || vec(any::<char>(), 0..6).prop_map(String::from_iter);
    let decimal = (-(1i128 << 96) + 1..1 << 96, 0..96u32, 0..=28u32);
    let scalar = prop_oneof![
            Just(Value::Null),
            any::<bool>().prop_map(Value::from),
            prop_oneof![any::<i64>(), select(&INTS[..])].prop_map(Value::from),
            prop_oneof![any::<u64>(), select(&UINTS[..])].prop_map(Value::from),
            prop_oneof![any::<f64>(), -1e22..1e22, -1e-3..1e-3, select(&FLOATS[..])].prop_map(Value::from),
            decimal.prop_map(|(digits, shift, places)| Decimal::from_i128_with_scale(
                digits >> shift,
                places
            )
            .into()),
            text().prop_map(Value::from),
            (Timestamp::MIN.as_nanosecond()..=Timestamp::MAX.as_nanosecond())
                .prop_map(|nanos| Timestamp::from_nanosecond(nanos).unwrap().into()),
            (any::<i64>(), 0..64u32, 0..1_000_000_000)
                .prop_map(|(seconds, shift, nanos)| SignedDuration::new(seconds >> shift, nanos).into()),
        ];
    scalar.prop_recursive(3, 12, 4, move |inner| {
        let key =
            prop_oneof![text(), select(&["port", "in", "null", "max load"][..]).prop_map(str::to_owned)];
        prop_oneof![
            vec(inner.clone(), 0..4).prop_map(Value::from),
            vec((key, inner), 0..4).prop_map(Value::record)
        ]
    })
}

proptest! {
    #![proptest_config(crate::seeded(3000))]

    #[test]
    fn a_literal_reads_back_as_itself(value in value()) {
        let literal = value.literal().to_string();
        let read = Registry::new().eval(&literal).unwrap();
        prop_assert_eq!(&read, &value);
        // Equality goes by value. The text also shows the type, and the places of a decimal.
        prop_assert_eq!((read.type_of(), read.literal().to_string()), (value.type_of(), literal));
    }

    #[test]
    fn json_is_well_formed_and_free_of_control_characters(value in value()) {
        let json = value.json().to_string();
        prop_assert!(serde_json::from_str::<serde::de::IgnoredAny>(&json).is_ok(), "{json}");
        prop_assert_eq!(fieldcalc::printable(&json), &*json);
    }
}
