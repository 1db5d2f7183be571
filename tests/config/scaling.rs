//! Scaling equals exact rational arithmetic, rounded once.
//!
//! The oracle shares no code with the library: it writes the true quotient as 1,200 decimal places by long division,
//! and the standard library rounds that.

use num_bigint::{BigInt, Sign};
use proptest::prelude::*;

use super::*;

/// `digits × 10^power`
type Number = (i128, i32);

/// A numerator and a denominator.
fn fraction((digits, power): Number) -> (BigInt, BigInt) {
    let ten = |power: i32| BigInt::from(10).pow(power.max(0).unsigned_abs());
    (digits * ten(power), ten(-power))
}

fn nearest_float(raw: Number, multiplier: Number, exponent: i32, divisor: Number, offset: Number) -> f64 {
    const PLACES: u32 = 1200;
    let [raw, multiplier, shift, divisor, offset] =
        [raw, multiplier, (1, exponent), divisor, offset].map(fraction);
    let (top, bottom) =
        (raw.0 * multiplier.0 * shift.0 * divisor.1, raw.1 * multiplier.1 * shift.1 * divisor.0);
    let (top, bottom) =
        ((top * &offset.1 + offset.0 * &bottom) * BigInt::from(10).pow(PLACES), bottom * offset.1);
    // A last 1 stands for the digits that were cut, so that a near tie is no tie.
    let sticky = u8::from((&top % &bottom).sign() != Sign::NoSign);
    format!("{}{sticky}e-{}", top / bottom, PLACES + 1).parse().unwrap()
}

fn digits() -> impl Strategy<Value = i128> {
    prop_oneof![3 => -1000..1000i128, 1 => any::<i64>().prop_map(i128::from), 1 => any::<i128>().prop_map(|it| it / 1000)]
}

fn number() -> impl Strategy<Value = Number> {
    prop_oneof![1 => Just((1, 0)), 3 => (digits(), -4..2), 1 => (digits(), -40..20)]
}

fn raw() -> impl Strategy<Value = (&'static str, Number)> {
    prop_oneof![
        any::<i16>().prop_map(|whole| ("int16", (whole.into(), 0))),
        any::<u64>().prop_map(|whole| ("uint", (whole.into(), 0))),
        any::<i64>().prop_map(|whole| ("int", (whole.into(), 0))),
        number().prop_map(|number| ("float", number)),
    ]
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn a_scaled_float_is_the_nearest_one(
        (declared, raw) in raw(),
        multiplier in number(),
        exponent in -12..12i32,
        divisor in number().prop_filter("not zero", |number| number.0 != 0),
        offset in prop_oneof![Just((0, 0)), number()],
        by_name in any::<bool>(),
    ) {
        let [val, times, over, plus] = [raw, multiplier, divisor, offset].map(|(digits, power)| format!("{digits}e{power}"));
        let shift = if by_name { "\"SF\"".to_owned() } else { exponent.to_string() };
        let fields = load(&format!(
            r#"{{"SF": {exponent}, "F": {{"Type": "{declared}", "Val": {val}, "Multiplier": {times}, "Exponent": {shift},
                "Divisor": {over}, "Offset": {plus}}}}}"#
        ));
        let Value::Float(scaled) = value(&fields, "scaled(F)") else { panic!("{}", show(&fields, "scaled(F)")) };
        prop_assert_eq!(scaled, nearest_float(raw, multiplier, exponent, divisor, offset));
    }

    #[test]
    fn whole_scaling_is_exact_or_overflows(raw in any::<u64>(), shift in 0..64u32, times in -9..10i128, plus in -99..99i128) {
        let raw = raw >> shift;
        let fields = load(&format!(r#"{{"F": {{"Type": "uint", "Val": {raw}, "Multiplier": {times}, "Offset": {plus}}}}}"#));
        let exact = i128::from(raw) * times + plus;
        let expected = match times >= 0 && plus >= 0 {
            true => u64::try_from(exact).map(|whole| format!("{whole} uint")),
            false => i64::try_from(exact).map(|whole| format!("{whole} int")),
        };
        prop_assert_eq!(show(&fields, "scaled(F)"), expected.unwrap_or("error overflow".into()));
    }
}

#[test]
fn long_digits_and_thirds() {
    let fields = load(
        r#"{"A": {"Val": 18446744073709551615, "Multiplier": 0.001}, "B": {"Val": 1, "Divisor": 3, "Offset": 0.1}}"#,
    );
    assert_eq!(value(&fields, "scaled(A)"), Value::Float("18446744073709551.615".parse().unwrap()));
    assert_eq!(value(&fields, "scaled(B)"), Value::Float(13.0 / 30.0));
}

#[test]
fn a_factor_that_is_no_number_is_a_fault() {
    for key in ["Multiplier", "Exponent", "Divisor", "Offset"] {
        let config = format!(r#"{{"Flow": {{"Val": 5, "{key}": NaN, "Unit": NaN}}}}"#);
        assert!(refusal(loader(&config).load()).contains(&format!("{key} of `Flow`: NaN is not a number")));
        assert_eq!(show(&loader(&config).lenient(true).load().unwrap(), "Flow"), "error invalid");
        assert!(loader(&config.replacen("NaN", r#""NaN""#, 1)).load().is_err());
        assert_eq!(show(&load(&config.replacen("NaN", "null", 1)), "scaled(Flow)"), "5 int");
    }
}

#[test]
fn a_factor_that_makes_a_reading_vanish_is_an_error() {
    let scaled = |keys: &str, factor: &str| {
        load(&format!(r#"{{"Scaled": true, "Fields": {{"W": {{{keys}}}, "SF": {factor}}}}}"#))
    };
    for (keys, factor) in [
        (r#""Type": "int16", "Val": 21917, "Exponent": "SF""#, "-32768"),
        (r#""Type": "int16", "Val": 21917, "Exponent": "SF""#, "32767"),
        (r#""Type": "int16", "Val": -5, "Exponent": "SF", "Offset": 40"#, "-32768"),
        (r#""Type": "decimal", "Val": 5, "Exponent": "SF""#, "-40"),
        (r#""Type": "decimal", "Val": 5, "Divisor": "SF""#, "1e40"),
        (r#""Val": 1e-30, "Multiplier": "SF""#, "1e-300"),
        (r#""Val": 1e-30, "Divisor": "SF""#, "1.7e308"),
    ] {
        let fields = scaled(keys, factor);
        for result in [value(&fields, "W"), fields.compile("W + 1").unwrap().eval(&fields)] {
            assert!(result.is_error() && result.to_string().contains("`SF` is"), "{keys}: {result}");
        }
    }
    assert_eq!(show(&scaled(r#""Val": 5, "Exponent": -400"#, "0"), "W"), "error overflow");
    assert_eq!(show(&scaled(r#""Val": 0, "Exponent": "SF""#, "-32768"), "W"), "0 float");
    assert_eq!(show(&scaled(r#""Val": 5, "Multiplier": "SF""#, "0"), "W"), "0 float");
    assert!(scaled(r#""Val": 1.5, "Exponent": "SF""#, "32767").run("W = 5").unwrap()[0].is_error());

    let fields = scaled(r#""Type": "int16", "Val": 5, "Exponent": "SF""#, "0");
    let factors = [("SF", fieldcalc::Column::from(&[-1i64, -32768][..]))];
    let results = fields.compile("W").unwrap().eval_columns(&fields, &factors).unwrap();
    assert!(results.get(0) == Some(Value::Float(0.5)) && results.get(1).unwrap().is_error());
}
