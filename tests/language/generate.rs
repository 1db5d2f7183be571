//! Random well-typed expressions over fields that hold edge values.

use fieldcalc::{Decimal, Field, Registry, SignedDuration, Timestamp, Value};
use proptest::prelude::*;
use proptest::sample::select;

const TWO_53: i64 = 1 << 53;
/// The one whole number whose bits the fast path reserves to mean "fall back".
const FALLBACK_WORD: i64 = 0x7ffa_d1e7_c0de_5ca1;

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
    FALLBACK_WORD,
];
pub const UINTS: [u64; 11] =
    [0, 1, 2, 10, 63, 2307, 65535, TWO_53 as u64 + 1, 1 << 63, u64::MAX, FALLBACK_WORD as u64];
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

pub const TEXTS: [&str; 5] = ["auto", "off", "", "12", "n/a"];
pub const DECIMALS: [Decimal; 5] = [
    Decimal::ZERO,
    Decimal::NEGATIVE_ONE,
    Decimal::from_parts(2307, 0, 0, false, 2),
    Decimal::TEN,
    Decimal::MAX,
];
pub const TIMES: [Timestamp; 3] =
    [Timestamp::UNIX_EPOCH, Timestamp::constant(1_709_294_400, 500), Timestamp::constant(250_000_000_000, 0)];
pub const SPANS: [SignedDuration; 3] =
    [SignedDuration::ZERO, SignedDuration::from_millis(-1500), SignedDuration::from_hours(40_000_000)];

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
        typed("state", "string").with_missing("n/a"),
        typed("d", "decimal").with_multiplier(0.001),
        typed("t", "timestamp"),
        typed("span", "duration"),
        typed("v", "any"),
        Field::derived("filled", "(f ?? g) * 2"),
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
        (Just("s"), sometimes_null(&TEXTS).boxed()),
        (Just("state"), sometimes_null(&TEXTS).boxed()),
        (Just("d"), sometimes_null(&DECIMALS).boxed()),
        (Just("t"), sometimes_null(&TIMES).boxed()),
        (Just("span"), sometimes_null(&SPANS).boxed()),
        (
            Just("v"),
            prop_oneof![3 => sometimes_null(&INTS), 2 => sometimes_null(&FLOATS), 1 => Just("off".into())]
                .boxed(),
        ),
    ]
}

fn literal<T: Into<Value> + Clone + std::fmt::Debug>(values: &'static [T]) -> impl Strategy<Value = String> {
    select(values).prop_map(|value| format!("({})", value.into().literal()))
}

/// Strategies for expressions that give a whole number, any number, a bool, text, a timestamp and a duration.
#[derive(Clone)]
struct Level {
    whole: BoxedStrategy<String>,
    number: BoxedStrategy<String>,
    truth: BoxedStrategy<String>,
    text: BoxedStrategy<String>,
    time: BoxedStrategy<String>,
    span: BoxedStrategy<String>,
}

impl Level {
    fn leaves() -> Level {
        let names = |names: &'static [&str]| select(names).prop_map(str::to_owned);
        let whole = prop_oneof![4 => names(&["i", "j", "u", "reg", "raw(reg)", "scaled(tens)", "byte"]), 1 => literal(&INTS), 1 => literal(&UINTS)].boxed();
        let floats =
            names(&["f", "g", "sum", "scaled(g)", "scaled(reg)", "scaled(watts)", "scaled(byte)", "filled"]);
        let others = names(&["1.5d", "d", "scaled(d)", "v"]);
        let number =
            prop_oneof![8 => whole.clone(), 12 => floats, 4 => literal(&FLOATS), 3 => others].boxed();
        Level {
            whole,
            number,
            truth: names(&["p", "true", "false", "(s == 'auto')", "(s < 'b')", "contains(s, 'f')"]).boxed(),
            text: names(&["s", "state", "raw(state)", "'off'"]).boxed(),
            time: names(&["t", "t", "timestamp('2024-03-01')"]).boxed(),
            span: names(&["span", "span", "duration(90)"]).boxed(),
        }
    }

    /// One of `templates`, filled in from this level: `W` is a whole number, `N` a number, `B` a bool, `S` a string,
    /// `T` a timestamp and `D` a duration.
    fn filled(&self, templates: &'static [&str]) -> BoxedStrategy<String> {
        let level = self.clone();
        let fill = move |template: &str| {
            let part = |c| match c {
                'W' => level.whole.clone(),
                'N' => level.number.clone(),
                'B' => level.truth.clone(),
                'S' => level.text.clone(),
                'T' => level.time.clone(),
                'D' => level.span.clone(),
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
            "B ? W : null",
            "len(S)",
            "hour(T)",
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
            "N ?? N ?? 0",
            "B ? null : N",
            "try(N, null)",
            "seconds(D)",
            "D / D",
            "float(S)",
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
            "S == S",
            "S < S",
            "starts_with(S, S)",
            "S == null",
            "S in ['off', '12']",
            "T <= T",
            "D > D",
            "T != null",
        ]);
        let text =
            self.filled(&["S + S", "upper(S)", "S ?? S", "B ? S : S", "string(N)", "type(N)", "try(S, S)"]);
        let time = self.filled(&["T + D", "T - D", "T ?? T", "B ? T : T", "max(T, T)"]);
        let span = self.filled(&["T - T", "D + D", "D * N", "-D", "D ?? D"]);
        Level {
            number: prop_oneof![4 => number, 1 => whole.clone(), 2 => self.number].boxed(),
            whole: prop_oneof![2 => whole, 1 => self.whole].boxed(),
            truth: prop_oneof![3 => truth, 1 => self.truth].boxed(),
            text: prop_oneof![text, self.text].boxed(),
            time: prop_oneof![time, self.time].boxed(),
            span: prop_oneof![span, self.span].boxed(),
        }
    }
}

fn levels() -> Vec<Level> {
    std::iter::successors(Some(Level::leaves()), |level| Some(level.clone().above())).take(4).collect()
}

pub fn expression() -> impl Strategy<Value = String> {
    let any = |level: &Level| {
        let Level { whole, number, truth, text, time, span } = level.clone();
        prop_oneof![9 => number, 3 => whole, 3 => truth, 1 => text, 1 => time, 1 => span]
    };
    let levels = levels();
    prop_oneof![any(&levels[1]), any(&levels[2]), any(&levels[3])]
}

/// An expression that gives a bool.
pub fn condition() -> impl Strategy<Value = String> {
    let levels = levels();
    prop_oneof![Just("true".to_owned()), levels[1].truth.clone(), levels[2].truth.clone()]
}
