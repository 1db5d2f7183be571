//! The expressions that are timed, in fieldcalc and in plain Rust.

use std::fmt::Debug;
use std::hint::black_box;

use fieldcalc::{Column, Field, Registry, Value};

use super::timing::{Work, repeating};

pub const FLOATS: [(&str, f64); 6] =
    [("a", 1.5), ("b", 2.5), ("c", 3.5), ("d", 4.25), ("Alpha", 15.0), ("Gamma", 10.0)];
pub const INTS: [(&str, i64); 2] = [("x", 3), ("y", 11)];

#[derive(Clone, Copy)]
pub struct Workload {
    pub name: &'static str,
    pub source: &'static str,
    /// The input that changes before each evaluation.
    pub input: &'static str,
}

pub const WORKLOADS: [Workload; 5] = [
    Workload { name: "W1", source: "Alpha + Gamma", input: "Alpha" },
    Workload { name: "W2", source: "(a + b) * (c - d) / (a * 0.5 + 1.25) - b * c", input: "a" },
    Workload { name: "W3", source: "sqrt(a*a + b*b) + sin(c) * 2.5", input: "a" },
    Workload { name: "W4", source: "(x * 3 + y) % 7 + x * y", input: "x" },
    Workload { name: "W5", source: "a > 10.0 && (x == 3 || b * 2.0 < c)", input: "a" },
];

/// The changing input, as a whole number and as a float. The float is above 10 two times in three.
pub fn whole_input(index: usize) -> i64 {
    (index % 1024) as i64
}

pub fn float_input(index: usize) -> f64 {
    whole_input(index) as f64 / 32.0
}

pub fn registry() -> Registry {
    let mut fields = Registry::new();
    let all = FLOATS
        .map(|(name, value)| Field::new(name, value))
        .into_iter()
        .chain(INTS.map(|(name, value)| Field::new(name, value)));
    for field in all {
        fields.add(field).expect("the names differ");
    }
    fields
}

impl Workload {
    /// `set`, `eval` and the conversion of the result, all through the public API.
    pub fn in_fieldcalc(self, fields: &Registry) -> Work<'static> {
        match fields.field(self.input).expect("the input is a field").raw() {
            Value::Float(_) => self.setting(fields, float_input),
            Value::Int(_) => self.setting(fields, whole_input),
            _ => self.setting(fields, |index| whole_input(index) as u64),
        }
    }

    fn setting<T: Into<Value>>(
        self,
        fields: &Registry,
        input: impl Fn(usize) -> T + 'static,
    ) -> Work<'static> {
        match fields.eval(self.source).expect("it compiles") {
            Value::Float(_) => self.giving::<f64, T>(fields.clone(), input),
            Value::Bool(_) => self.giving::<bool, T>(fields.clone(), input),
            _ => self.giving::<i64, T>(fields.clone(), input),
        }
    }

    fn giving<R: TryFrom<Value, Error: Debug>, T: Into<Value>>(
        self,
        mut fields: Registry,
        input: impl Fn(usize) -> T + 'static,
    ) -> Work<'static> {
        let (expr, id) = (
            fields.compile(self.source).expect("it compiles"),
            fields.id(self.input).expect("it is a field"),
        );
        repeating(move |index| {
            fields.set(id, input(index)).expect("the input fits");
            R::try_from(expr.eval(&fields)).expect("the result has its usual type")
        })
    }
}

/// The workloads as compiled Rust, unchecked. The inputs are read from memory each time, as an evaluator's are.
pub fn in_plain_rust() -> [Work<'static>; 5] {
    fn over<T: 'static>(
        set: impl Fn(&mut ([f64; 6], [i64; 2]), usize) + 'static,
        formula: impl Fn([f64; 6], [i64; 2]) -> T + 'static,
    ) -> Work<'static> {
        let mut inputs = (FLOATS.map(|(_, value)| value), INTS.map(|(_, value)| value));
        repeating(move |index| {
            set(&mut inputs, index);
            let inputs = black_box(&inputs);
            formula(inputs.0, inputs.1)
        })
    }
    let set_float = |at: usize| move |inputs: &mut ([f64; 6], _), index| inputs.0[at] = float_input(index);
    [
        over(set_float(4), |[.., alpha, gamma], _| alpha + gamma),
        over(set_float(0), |[a, b, c, d, ..], _| w2(a, b, c, d)),
        over(set_float(0), |[a, b, c, ..], _| (a * a + b * b).sqrt() + c.sin() * 2.5),
        over(|inputs, index| inputs.1[0] = whole_input(index), |_, [x, y]| (x * 3 + y) % 7 + x * y),
        over(set_float(0), |[a, b, c, ..], [x, _]| a > 10.0 && (x == 3 || b * 2.0 < c)),
    ]
}

#[inline(always)]
fn w2(a: f64, b: f64, c: f64, d: f64) -> f64 {
    (a + b) * (c - d) / (a * 0.5 + 1.25) - b * c
}

pub const ROWS: usize = 1_000_000;

/// Four columns for W2. The comparison with numexpr builds the same ones.
pub fn w2_columns() -> [Vec<f64>; 4] {
    [1, 3, 5, 7].map(|step| (0..ROWS).map(|row| float_input(row * step)).collect())
}

/// W2 over all the rows, in plain Rust and in fieldcalc, with the sum of the results on which the two agree.
pub fn over_columns(data: &[Vec<f64>; 4]) -> (f64, [Work<'_>; 2]) {
    let fields = registry();
    let expr = fields.compile(WORKLOADS[1].source).expect("it compiles");
    let columns: Vec<_> = ["a", "b", "c", "d"].into_iter().zip(data.iter().map(Column::from)).collect();
    let in_plain_rust = move |out: &mut Vec<f64>| {
        let [a, b, c, d] = black_box(data);
        out.clear();
        out.extend(a.iter().zip(b).zip(c).zip(d).map(|(((&a, &b), &c), &d)| w2(a, b, c, d)));
    };
    let (mut plain, mut results) =
        (Vec::new(), expr.eval_columns(&fields, &columns).expect("the columns fit"));
    in_plain_rust(&mut plain);
    assert!(results.floats() == Some(&plain));
    let sum = plain.iter().sum();
    let ours =
        repeating(move |_| expr.eval_columns_into(&fields, &columns, &mut results).expect("the columns fit"));
    (sum, [repeating(move |_| in_plain_rust(&mut plain)), ours])
}
