//! Operators and functions on numbers of every type, against fractions of any width.

pub mod fraction;

use std::cmp::Ordering;

use fieldcalc::{Decimal, ErrorKind, Field, Registry, Type, Value};
use fraction::Fraction;
use proptest::prelude::*;
use proptest::sample::select;

use crate::generate::{FLOATS, INTS, UINTS};

type Outcome = Result<Value, ErrorKind>;

/// Fields `a`, `b`, `c` and so on.
struct Operands(Registry, Vec<Value>);

impl Operands {
    fn of(values: &[Value]) -> Operands {
        let mut fields = Registry::new();
        for (name, value) in ["a", "b", "c", "d", "e"].into_iter().zip(values) {
            fields.add(Field::new(name, value.clone())).unwrap();
        }
        Operands(fields, values.to_vec())
    }

    /// The result, on which both evaluators agree, and which has a type that the checker foresaw.
    fn eval(&self, source: &str) -> Outcome {
        let expr = self.0.compile(source).unwrap();
        let [general, compiled] = [self.0.eval(source).unwrap(), expr.eval(&self.0)];
        assert_eq!(general.to_string(), compiled.to_string(), "{source} of {:?}", self.1);
        let result = general.into_result().map_err(|error| error.kind())?;
        assert!(expr.result_types().contains(&result.type_of()), "{source} of {:?} is {result}", self.1);
        Ok(result)
    }

    #[track_caller]
    fn expect(&self, source: &str, expected: Outcome) {
        let typed = |outcome: Outcome| outcome.map(|value| (value.type_of(), value));
        assert_eq!(typed(self.eval(source)), typed(expected), "{source} of {:?}", self.1);
    }

    fn has(&self, wanted: Type) -> bool {
        self.1.iter().any(|value| value.type_of() == wanted)
    }

    /// Beside a decimal a float counts by its shortest digits, and otherwise by its bits.
    fn exact(&self, value: &Value) -> Fraction {
        if self.has(Type::Decimal) { Fraction::of_digits(value) } else { Fraction::of(value) }
    }

    /// `exact`, rounded once to a decimal if there is one among the operands, and else to a float.
    fn rounded(&self, exact: &Fraction) -> Outcome {
        if self.has(Type::Decimal) { exact.to_decimal() } else { exact.to_float() }
    }
}

fn check_operators(left: &Value, right: &Value) {
    let operands = Operands::of(&[left.clone(), right.clone()]);
    let order = operands.exact(left).compare(&operands.exact(right));
    for (op, holds) in [("<", order.is_lt()), ("==", order.is_eq()), (">=", order.is_ge())] {
        operands.expect(&format!("a {op} b"), Ok(holds.into()));
    }
    if !operands.has(Type::Float) && !operands.has(Type::Decimal) {
        return;
    }
    // Beside a float, a whole number is promoted first.
    let [a, b] = [left, right].map(|value| match operands.has(Type::Decimal) {
        true => Fraction::of_digits(value),
        false => Fraction::of(&Fraction::of(value).to_float().unwrap()),
    });
    let quotient = a.over(&b).ok_or(ErrorKind::DivisionByZero);
    let floored = quotient.clone().map(|quotient| quotient.floor());
    let rest = floored.clone().map(|floored| a.minus(&floored.times(&b)));
    let exact = [Ok(a.plus(&b)), Ok(a.minus(&b)), Ok(a.times(&b)), quotient, floored, rest];
    for (op, exact) in ["+", "-", "*", "/", "//", "%"].into_iter().zip(exact) {
        operands.expect(&format!("a {op} b"), exact.and_then(|exact| operands.rounded(&exact)));
    }
}

fn check_power(base: &Value, exponent: &Value) {
    let operands = Operands::of(&[base.clone(), exponent.clone()]);
    let (exact_base, exact_exponent) = (Fraction::of(base), Fraction::of(exponent));
    let (result, zero) = (operands.eval("a ** b"), Fraction::from(0));
    let [base_sign, exponent_sign] = [&exact_base, &exact_exponent].map(|number| number.compare(&zero));
    match exact_exponent.to_whole() {
        _ if base_sign.is_eq() && exponent_sign.is_lt() => assert_eq!(result, Err(ErrorKind::DivisionByZero)),
        None if base_sign.is_lt() => assert_eq!(result, Err(ErrorKind::Domain), "{base} ^ {exponent}"),
        None => {}
        Some(whole) => {
            let sign =
                result.iter().map(|power| Fraction::of(power).compare(&zero)).find(|sign| sign.is_ne());
            let is_negative = base_sign.is_lt() && whole.bit(0);
            assert!(sign.is_none_or(|sign| sign.is_lt() == is_negative), "{base} ^ {exponent} is {result:?}");
            let small = i8::try_from(whole).ok().filter(|count| count.unsigned_abs() <= 8);
            let exact = small.map(|count| exact_base.power(count));
            match (&result, exact) {
                (Ok(Value::Float(power)), Some(exact)) => {
                    let nearest = exact.to_float().unwrap().to::<f64>().unwrap();
                    assert!((power - nearest).abs() <= 2e-15 * nearest.abs() + 5e-324, "{base} ^ {exponent}");
                }
                (Ok(power @ Value::Decimal(_)), Some(exact)) => {
                    assert_eq!(Ok(power), exact.to_decimal().as_ref())
                }
                _ => {}
            }
        }
    }
}

fn check_functions_of_several(values: &[Value]) {
    let operands = Operands::of(values);
    let names = ["a", "b", "c", "d", "e"][..values.len()].join(", ");
    let mut ranked: Vec<Fraction> = values.iter().map(|value| operands.exact(value)).collect();
    ranked.sort_by(Fraction::compare);
    let is_exactly = |source: &str, expected: &Fraction| {
        let result = operands.eval(source).unwrap();
        assert_eq!(
            operands.exact(&result).compare(expected),
            Ordering::Equal,
            "{source} of {values:?} is {result}"
        );
    };
    let mean = |items: &[Fraction]| total(items).over(&(items.len() as i128).into()).unwrap();
    is_exactly(&format!("min({names})"), &ranked[0]);
    is_exactly(&format!("max([{names}])"), &ranked[values.len() - 1]);
    operands.expect(&format!("avg({names})"), operands.rounded(&mean(&ranked)));
    if operands.has(Type::Float) || operands.has(Type::Decimal) {
        operands.expect(&format!("sum({names})"), operands.rounded(&total(&ranked)));
    } else if let Ok(sum) = operands.eval(&format!("sum({names})")) {
        assert_eq!(Fraction::of(&sum).compare(&total(&ranked)), Ordering::Equal);
    }
    let middle = values.len() / 2;
    match values.len() % 2 {
        1 => is_exactly(&format!("median({names})"), &ranked[middle]),
        _ => operands
            .expect(&format!("median({names})"), operands.rounded(&mean(&ranked[middle - 1..=middle]))),
    }
    if let [x, low, high] = values {
        let [x, low, high] = [x, low, high].map(|value| operands.exact(value));
        match low.compare(&high) {
            Ordering::Greater => operands.expect("clamp(a, b, c)", Err(ErrorKind::Domain)),
            _ => is_exactly(
                "clamp(a, b, c)",
                std::cmp::min_by(std::cmp::max_by(&x, &low, |a, b| a.compare(b)), &high, |a, b| a.compare(b)),
            ),
        }
        // A float counts by its digits, unless it is whole and stands beside a whole number.
        let has_whole = values[..2].iter().any(|value| matches!(value, Value::Int(_) | Value::Uint(_)));
        let [a, b] = [&values[0], &values[1]].map(|value| match Fraction::of(value) {
            exact if has_whole && exact.to_whole().is_some_and(|whole| whole.bits() < 126) => exact,
            _ => Fraction::of_digits(value),
        });
        let tolerance = Fraction::of_digits(&values[2]);
        let is_near = Ok(a.minus(&b).abs().compare(&tolerance).is_le().into());
        operands.expect(
            "near(a, b, c)",
            if tolerance.compare(&0.into()).is_lt() { Err(ErrorKind::Domain) } else { is_near },
        );
    }
}

fn total(items: &[Fraction]) -> Fraction {
    items.iter().fold(0.into(), |total, item| total.plus(item))
}

fn check_functions_of_one(value: &Value, places: i8) {
    let operands = Operands::of(&[value.clone(), places.into()]);
    let (exact, own) = (Fraction::of(value), value.type_of());
    let negated = |number: &Fraction| Fraction::from(0).minus(number);
    let sign = exact.compare(&0.into());
    let with_sign = |size: Fraction| if sign.is_lt() { negated(&size) } else { size };
    let rounded =
        |number: &Fraction| with_sign(number.abs().plus(&Fraction::from(1).over(&2.into()).unwrap()).floor());
    let unit = Fraction::from(10).power(-places);
    let to_places = rounded(&Fraction::of_digits(value).over(&unit).unwrap()).times(&unit);
    let truncated = with_sign(exact.abs().floor());
    for (source, exact, result_type) in [
        ("abs(a)", exact.abs(), own),
        ("-a", negated(&exact), if own == Type::Uint { Type::Int } else { own }),
        ("sign(a)", (sign as i128).into(), Type::Int),
        ("floor(a)", exact.floor(), own),
        ("ceil(a)", negated(&negated(&exact).floor()), own),
        ("trunc(a)", truncated.clone(), own),
        ("round(a)", rounded(&exact), own),
        ("round(a, b)", to_places, own),
        ("int(a)", truncated.clone(), Type::Int),
        ("uint(a)", truncated, Type::Uint),
        ("float(a)", exact.clone(), Type::Float),
        ("decimal(a)", Fraction::of_digits(value), Type::Decimal),
    ] {
        operands.expect(source, exact.to_type(result_type));
    }
    // The true root lies between the neighbours of the result, give or take the rounding of the operand.
    for (source, degree) in [("sqrt(abs(float(a)))", 2), ("cbrt(abs(float(a)))", 3)] {
        let root = operands.eval(source).unwrap().to::<f64>().unwrap();
        let [below, above] = [root.next_down().next_down().max(0.0), root.next_up().next_up()]
            .map(|bound| Fraction::of(&bound.into()).power(degree).compare(&exact.abs()));
        assert!(below.is_le() && above.is_ge(), "{source} of {value}");
    }
}

fn edges() -> Vec<Value> {
    let floats =
        FLOATS.into_iter().chain([3.0, 0.1, 1e16, -1e16, 1e-30, 1e30, f64::MAX, 0.49999999999999994]);
    let decimals = ["0", "-1", "0.5", "2.675", "9007199254740993", "0.0000000000000000000000000001"];
    let decimals =
        decimals.map(|digits| digits.parse().unwrap()).into_iter().chain([Decimal::MAX, Decimal::MIN]);
    let wholes = INTS.into_iter().map(Value::from).chain(UINTS.map(Value::from));
    wholes.chain(floats.map(Value::from)).chain(decimals.map(Value::from)).collect()
}

fn number() -> impl Strategy<Value = Value> {
    prop_oneof![
        4 => select(edges()),
        1 => (any::<i64>(), 0..64u32).prop_map(|(bits, shift)| Value::Int(bits >> shift)),
        1 => (any::<u64>(), 0..12u32).prop_map(|(bits, shift)| Value::Uint(bits >> shift)),
        1 => (-9999..9999, 0..4).prop_map(|(digits, places)| (f64::from(digits) / 10f64.powi(places)).into()),
        2 => (any::<i64>(), -70..60).prop_map(|(bits, power)| (bits as f64 * 2f64.powi(power)).into()),
        1 => any::<u64>().prop_map(|bits| f64::from_bits(bits & !(1 << 52)).into()),
        1 => (any::<i128>(), 32..127u32, 0..29u32)
            .prop_map(|(bits, shift, places)| Decimal::from_i128_with_scale(bits >> shift, places).into()),
    ]
}

#[test]
fn every_pair_of_edge_values() {
    for left in &edges() {
        for right in &edges() {
            check_operators(left, right);
            check_power(left, right);
        }
    }
}

proptest! {
    #![proptest_config(crate::seeded(400))]

    #[test]
    fn operators_round_once(left in number(), right in number()) {
        check_operators(&left, &right);
        check_power(&left, &right);
    }

    #[test]
    fn functions_of_several_numbers_round_once(values in prop::collection::vec(number(), 1..=5)) {
        check_functions_of_several(&values);
    }

    #[test]
    fn functions_of_one_number_round_once(value in number(), places in -20..20i8) {
        check_functions_of_one(&value, places);
    }
}
