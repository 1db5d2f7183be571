//! Operators on whole numbers, against arithmetic on integers of any width.

use fieldcalc::{ErrorKind, Field, Registry, Value};
use num_bigint::BigInt;
use proptest::prelude::*;
use proptest::sample::select;

use crate::generate::{INTS, UINTS};

const OPERATORS: [&str; 17] =
    ["+", "-", "*", "//", "%", "&", "|", "xor", "<<", ">>", "**", "<", "<=", ">", ">=", "==", "!="];

fn wide(value: &Value) -> BigInt {
    value.plain().to_string().parse().unwrap()
}

/// What `left op right` must show. It is `None` where the result is no whole number.
fn expected(left: &Value, op: &str, right: &Value) -> Option<Result<String, ErrorKind>> {
    let (a, b, zero) = (wide(left), wide(right), BigInt::ZERO);
    let remainder = || ((&a % &b) + &b) % &b;
    let count = u32::try_from(&b).ok();
    let exact = match op {
        "<" | "<=" | ">" | ">=" | "==" | "!=" => {
            let holds = (a < b && op.contains(['<', '!']))
                || (a > b && op.contains(['>', '!']))
                || (a == b && op != "!=" && op.contains('='));
            return Some(Ok(format!("{holds} bool")));
        }
        "//" | "%" if b == zero => return Some(Err(ErrorKind::DivisionByZero)),
        "<<" | ">>" if count.is_none_or(|count| count > 63) => return Some(Err(ErrorKind::Domain)),
        "**" if b < zero => return None,
        "+" => &a + &b,
        "-" => &a - &b,
        "*" => &a * &b,
        "//" => (&a - remainder()) / &b,
        "%" => remainder(),
        "&" => &a & &b,
        "|" => &a | &b,
        "xor" => &a ^ &b,
        "<<" => &a << count?,
        ">>" => &a >> count?,
        _ => a.pow(count.filter(|&count| count < 100).unwrap_or(100 + u32::from(b.bit(0)))),
    };
    let types = if matches!(op, "<<" | ">>" | "**") { [left, left] } else { [left, right] }
        .map(|value| value.type_of().name());
    let fitting = [("int", i64::try_from(&exact).is_ok()), ("uint", u64::try_from(&exact).is_ok())];
    let first = fitting.into_iter().find(|(name, fits)| *fits && types.contains(name));
    Some(first.map(|(name, _)| format!("{exact} {name}")).ok_or(ErrorKind::Overflow))
}

fn check(left: &Value, right: &Value) {
    let mut fields = Registry::new();
    fields.add(Field::new("a", left.clone())).unwrap();
    fields.add(Field::new("b", right.clone())).unwrap();
    for op in OPERATORS {
        let Some(expected) = expected(left, op, right) else { continue };
        let source = format!("a {op} b");
        for result in [fields.eval(&source).unwrap(), fields.compile(&source).unwrap().eval(&fields)] {
            let shown = result.into_result().map(|value| value.to_string()).map_err(|error| error.kind());
            assert_eq!(shown, expected, "{left} {op} {right}");
        }
    }
    if wide(right) != BigInt::ZERO {
        // The standard library reads any number of digits to the nearest float.
        let digits = format!("{}e-200", wide(left) * BigInt::from(10).pow(200) / wide(right));
        assert_eq!(fields.eval("a / b").unwrap(), Value::Float(digits.parse().unwrap()), "{left} / {right}");
    }
}

fn edges() -> Vec<Value> {
    INTS.into_iter().map(Value::from).chain(UINTS.map(Value::from)).collect()
}

#[test]
fn every_pair_of_edge_values() {
    for left in &edges() {
        edges().iter().for_each(|right| check(left, right));
    }
}

fn whole() -> impl Strategy<Value = Value> {
    let ints = (any::<i64>(), 0..64u32).prop_map(|(bits, shift)| Value::Int(bits >> shift));
    let uints = (any::<u64>(), 0..64u32).prop_map(|(bits, shift)| Value::Uint(bits >> shift));
    prop_oneof![ints, uints, select(edges())]
}

proptest! {
    #![proptest_config(crate::seeded(500))]

    #[test]
    fn numbers_of_every_size(left in whole(), right in whole()) {
        check(&left, &right);
    }
}
