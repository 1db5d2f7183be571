//! Random well-typed expressions over fields that hold edge values.

use fieldcalc::{Field, Registry, Value};
use proptest::prelude::*;
use proptest::sample::select;

const TWO_53: i64 = 1 << 53;
/// The one whole number that the compiled path uses as its mark for a fault.
const FAULT_MARK: i64 = 0x7ffa_d1e7_c0de_5ca1;

pub const INTS: [i64; 16] = [
    0,
    1,
    -1,
    2,
    3,
    -7,
    63,
    64,
    65535,
    TWO_53 - 1,
    TWO_53 + 1,
    -TWO_53 - 1,
    i64::MAX,
    i64::MIN,
    i64::MIN + 1,
    FAULT_MARK,
];
pub const UINTS: [u64; 11] =
    [0, 1, 2, 10, 63, 2307, 65535, TWO_53 as u64 + 1, 1 << 63, u64::MAX, FAULT_MARK as u64];
pub const FLOATS: [f64; 14] = [
    0.0,
    -0.0,
    1.0,
    -1.0,
    0.5,
    2.0,
    0.1 + 0.2,
    -2.675,
    TWO_53 as f64,
    9.223372036854776e18,
    1e308,
    -1e308,
    5e-324,
    230.7,
];

pub fn registry() -> Registry {
    let mut fields = Registry::new();
    let typed = |name, type_name| Field::new(name, Value::Null).with_type(type_name);
    for field in [
        typed("i", "int"),
        typed("j", "int"),
        typed("u", "uint"),
        typed("f", "float"),
        typed("g", "float").with_multiplier(0.1),
        typed("p", "bool"),
        typed("reg", "uint16").with_multiplier(0.1).with_offset(-40).with_missing(65535),
        typed("tens", "int").with_multiplier(10),
        typed("watts", "int").with_exponent("j"),
        Field::new("s", "auto"),
        Field::derived("sum", "f + i"),
        Field::derived("byte", "u % 300").with_type("uint8").with_divisor(3),
    ] {
        fields.add(field).unwrap();
    }
    fields
}

pub fn sometimes_null<T: Into<Value> + Clone + std::fmt::Debug>(
    values: &'static [T],
) -> impl Strategy<Value = Value> {
    prop_oneof![12 => select(values).prop_map(Into::into), 1 => Just(Value::Null)]
}

/// A value for each field that can be set.
pub fn readings() -> impl Strategy<Value = Vec<(&'static str, Value)>> {
    let ints = |name| (Just(name), sometimes_null(&INTS).boxed());
    let floats = |name| (Just(name), sometimes_null(&FLOATS).boxed());
    vec![
        ints("i"),
        ints("j"),
        ints("tens"),
        ints("watts"),
        floats("f"),
        floats("g"),
        (Just("u"), sometimes_null(&UINTS).boxed()),
        (Just("reg"), sometimes_null(&UINTS[..7]).boxed()),
        (Just("p"), sometimes_null(&[true, false]).boxed()),
        (Just("s"), sometimes_null(&["auto", "off", ""]).boxed()),
    ]
}

fn literal<T: Into<Value> + Clone + std::fmt::Debug>(values: &'static [T]) -> impl Strategy<Value = String> {
    select(values).prop_map(|value| format!("({})", value.into().literal()))
}

/// Strategies for the text of a whole number, any number, and a bool.
#[derive(Clone)]
struct Level {
    whole: BoxedStrategy<String>,
    number: BoxedStrategy<String>,
    truth: BoxedStrategy<String>,
}

impl Level {
    fn leaves() -> Level {
        let names = |names: &'static [&str]| select(names).prop_map(str::to_owned);
        let whole = prop_oneof![4 => names(&["i", "j", "u", "reg", "raw(reg)", "scaled(tens)", "byte"]), 1 => literal(&INTS), 1 => literal(&UINTS)].boxed();
        let floats = names(&["f", "g", "sum", "scaled(g)", "scaled(reg)", "scaled(watts)", "scaled(byte)"]);
        let number = prop_oneof![8 => whole.clone(), 12 => floats, 4 => literal(&FLOATS), 1 => Just("1.5d".to_owned())].boxed();
        Level {
            whole,
            number,
            truth: names(&["p", "true", "false", "(s == 'auto')", "(s < 'b')", "contains(s, 'f')"]).boxed(),
        }
    }

    /// One of `templates`, with `W`, `N` and `B` standing for a whole number, a number and a bool of this level.
    fn filled(&self, templates: &'static [&str]) -> BoxedStrategy<String> {
        let level = self.clone();
        let fill = move |template: &str| {
            let part = |c| match c {
                'W' => level.whole.clone(),
                'N' => level.number.clone(),
                'B' => level.truth.clone(),
                _ => Just(c.to_string()).boxed(),
            };
            template.chars().map(part).collect::<Vec<_>>().prop_map(|parts| format!("({})", parts.concat()))
        };
        select(templates).prop_flat_map(fill).boxed()
    }

    fn above(self) -> Level {
        let whole = self.filled(&[
            "W + W",
            "W - W",
            "W * W",
            "W // W",
            "W % W",
            "W & W",
            "W | W",
            "W xor W",
            "W << W",
            "W >> W",
            "-W",
            "~W",
            "abs(W)",
            "int(N)",
            "uint(N)",
            "sign(N)",
            "min(W, W)",
            "max(W, W, W)",
            "B ? W : W",
            "W ?? W",
            "try(W, W)",
        ]);
        let number = self.filled(&[
            "N + N",
            "N - N",
            "N * N",
            "N / N",
            "N + N * N",
            "N * N - N / N",
            "N // N",
            "N % N",
            "N ** N",
            "-N",
            "+N",
            "sqrt(N)",
            "sin(N)",
            "tan(N)",
            "exp(N)",
            "ln(N)",
            "atan(N)",
            "tanh(N)",
            "hypot(N, N)",
            "abs(N)",
            "float(N)",
            "round(N)",
            "round(N, W)",
            "floor(N)",
            "min(N, N)",
            "max(N, N, N)",
            "sum(N, N, N)",
            "avg(N, N)",
            "median(N, N, N)",
            "clamp(N, N, N)",
            "B ? N : N",
            "B ? N : error('no')",
            "N ?? N",
            "try(N, N)",
            "[N, N][W]",
            "N + f - g * i + f - g + f - g + f - g + f - g + f - g + N",
        ]);
        let truth = self.filled(&[
            "N < N",
            "N <= N",
            "N > N",
            "N >= N",
            "N == N",
            "N != N",
            "N < N <= N",
            "N == null",
            "null != W",
            "B and B",
            "B or B",
            "not B",
            "B == B",
            "B ? B : B",
            "B ?? B",
            "bit(W, W)",
            "is_error(N)",
            "N in [N, N]",
        ]);
        Level {
            number: prop_oneof![4 => number, 1 => whole.clone(), 2 => self.number].boxed(),
            whole: prop_oneof![2 => whole, 1 => self.whole].boxed(),
            truth: prop_oneof![3 => truth, 1 => self.truth].boxed(),
        }
    }
}

pub fn expression() -> impl Strategy<Value = String> {
    let any = |level: &Level| prop_oneof![3 => level.number.clone(), 1 => level.whole.clone(), 1 => level.truth.clone()];
    let levels: Vec<_> =
        std::iter::successors(Some(Level::leaves()), |level| Some(level.clone().above())).take(4).collect();
    prop_oneof![any(&levels[1]), any(&levels[2]), any(&levels[3])]
}
