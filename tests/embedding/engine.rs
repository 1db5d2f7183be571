//! A host's own types, operators and functions.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use fieldcalc::{
    Column, CustomType, Engine, ErrorKind, ErrorValue, Export, Field, Input, Loader, Op, Registry, Type,
    UnaryOp, Value,
};

use crate::{assert_refused, kind_of};

#[derive(Clone, Copy, Debug, PartialEq)]
struct Cents(i64);

impl fmt::Display for Cents {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}c", self.0)
    }
}

impl CustomType for Cents {
    const NAME: &'static str = "money";

    fn read(val: &Value) -> Result<Cents, String> {
        val.to().map(Cents).map_err(|_| "expected whole cents".to_owned())
    }

    fn write(&self) -> Value {
        self.0.into()
    }
}

fn with_money() -> Engine {
    let mut engine = Engine::new();
    engine.add_type::<Cents>().unwrap();
    engine.add_operator(Op::Add, |a: Cents, b: Cents| Cents(a.0 + b.0)).unwrap();
    engine.add_operator(Op::Mul, |a: Cents, b: f64| Cents((a.0 as f64 * b) as i64)).unwrap();
    engine.add_prefix(UnaryOp::Neg, |a: Cents| Cents(-a.0)).unwrap();
    engine.add_promotion(|whole: i64| Cents(100 * whole)).unwrap();
    engine
}

fn load(engine: &Engine, config: &str) -> Result<Registry, fieldcalc::Error> {
    Loader::with_engine(engine).config(Input::text("config.json", config)).load()
}

const PRICES: &str = r#"{"Price": {"Type": "money", "Val": 250}, "Count": 2, "a": 1.5}"#;

/// The result, which must be the same on both paths.
#[track_caller]
fn shown(fields: &Registry, source: &str) -> String {
    let general = fields.eval(source).unwrap().to_string();
    assert_eq!(fields.compile(source).unwrap().eval(fields).to_string(), general);
    general
}

#[test]
fn a_custom_type_works_as_a_built_in_one_does() {
    let fields = load(&with_money(), PRICES).unwrap();
    assert_eq!(shown(&fields, "-(Price * Count + 1)"), "-600c money");
    assert_eq!(
        shown(&fields, "[sum([Price, Price]), type(Price), Price == Price, Price != 3]"),
        "[500c, 'money', true, true] list"
    );
    assert_eq!(fields.eval("Price").unwrap().to(), Ok(Cents(250)));
    assert_eq!(fields.eval("[Price]").unwrap().json().to_string(), "[250]");
    assert!(fields.compile("Price * 2").unwrap().result_types().contains(&Type::Custom("money")));
    assert_refused(fields.eval("Price / Price"), ErrorKind::Type, "a money and a money");
    assert_refused(
        load(fields.engine(), r#"{"Price": {"Type": "money", "Val": "x"}}"#),
        ErrorKind::Invalid,
        "whole cents",
    );
    assert!(fields.engine().operators().any(|row| row.to_string() == "money * float → money"));
    assert!(fields.engine().promotions().any(|pair| pair == (Type::Int, Type::Custom("money"))));
}

#[test]
fn a_custom_type_is_exported_and_loads_again() {
    let mut fields = load(&with_money(), PRICES).unwrap();
    fields.set("Price", Cents(99)).unwrap();
    let text = fields.export(&Export::new()).unwrap().text().to_owned();
    assert_eq!(load(fields.engine(), &text).unwrap().get("Price").unwrap(), Cents(99).into());
}

#[test]
fn engines_do_not_see_each_others_rows() {
    let (engine, price) = (with_money(), Value::from(Cents(1)));
    assert_eq!(engine.apply(Op::Add, &price, &price), Cents(2).into());
    assert_eq!(engine.apply_prefix(UnaryOp::Neg, &price), Cents(-1).into());
    assert_eq!(kind_of(Engine::new().apply(Op::Add, &price, &price)), ErrorKind::Type);
    assert_eq!(kind_of(&price + &price), ErrorKind::Type);
    assert_refused(Registry::from_json(PRICES), ErrorKind::Name, "unknown type `money`");
    assert_refused(Engine::new().add_operator(Op::Add, |a: Cents, _: Cents| a), ErrorKind::Name, "add_type");
}

#[test]
fn replacing_a_row_is_deliberate() {
    let mut engine = with_money();
    assert_refused(engine.add_operator(Op::Add, |a: f64, b: f64| a - b), ErrorKind::Invalid, "float + float");
    assert_refused(engine.add_operator(Op::Add, |a: i64, _: f64| a), ErrorKind::Invalid, "int + float");
    assert_refused(engine.add_operator(Op::Add, |a: Cents, _: Cents| a), ErrorKind::Invalid, "money + money");
    assert_refused(engine.replace_operator(Op::Sub, |a: bool, _: bool| a), ErrorKind::Invalid, "no meaning");
    assert_refused(engine.add_type::<Cents>(), ErrorKind::Invalid, "taken");
    assert_refused(engine.add_promotion(|whole: i64| whole as f64), ErrorKind::Invalid, "promotion");
    assert!(engine.add_operator(Op::Mul, |a: Cents, b: i64| Cents(a.0 * b)).is_ok());
}

#[test]
fn every_path_honours_a_replaced_row() {
    let mut engine = Engine::new();
    engine.replace_operator(Op::Div, |a: f64, b: f64| if b == 0.0 { 0.0 } else { a / b + 100.0 }).unwrap();
    engine.replace_prefix(UnaryOp::Neg, |whole: i64| whole).unwrap();
    let fields = load(&engine, r#"{"a": 3.0, "n": 2}"#).unwrap();
    assert_eq!(shown(&fields, "(a + 1) / n * 2 + 1.0 / 0.0 + -n"), "206 float");
    let results = fields
        .compile("a / 2.0")
        .unwrap()
        .eval_columns(&fields, &[("a", Column::from(&[2.0, 4.0][..]))])
        .unwrap();
    assert_eq!(results.floats(), Some(&[101.0, 102.0][..]));
}

#[test]
fn host_functions_are_checked_before_running() {
    let mut engine = with_money();
    engine.add_function("tip", |bill: Cents, percent: u8| Cents(bill.0 * i64::from(percent) / 100)).unwrap();
    engine.add_function("or_zero", |reading: Option<f64>| reading.unwrap_or(0.0)).unwrap();
    engine.add_function("answer", || 42).unwrap();
    let fields = load(&engine, PRICES).unwrap();
    assert_eq!(
        shown(&fields, "[tip(Price, 10), tip(3, 10), or_zero(null), or_zero(2), answer()]"),
        "[25c, 30c, 0.0, 2.0, 42] list"
    );
    assert_refused(fields.eval("tip(Price)"), ErrorKind::Type, "`tip(money, uint)` takes 2 arguments");
    assert_refused(fields.eval("tip(Price, 'a')"), ErrorKind::Type, "argument 2");
    assert_eq!(kind_of(fields.eval("tip(Price, 300)").unwrap()), ErrorKind::Overflow);
    assert_eq!(kind_of(fields.eval("tip(Price, null)").unwrap()), ErrorKind::Missing);
    assert_refused(engine.add_function("tip", || 1), ErrorKind::Invalid, "taken");
    assert_refused(engine.add_function("a b", || 1), ErrorKind::Invalid, "plain word");
}

#[test]
fn a_host_function_may_fail_and_may_hide_a_built_in_one() {
    let mut engine = Engine::new();
    engine.add_function("port", |text: String| text.parse::<u16>()).unwrap();
    engine
        .add_function("lookup", || Err::<f64, _>(ErrorValue::new(ErrorKind::Missing, "not there")))
        .unwrap();
    engine.add_function("sqrt", |x: f64| x / 0.0).unwrap();
    let fields = Registry::with_engine(&engine);
    assert_eq!(shown(&fields, "1 + port('x')"), "user error at 1:5: invalid digit found in string");
    assert_eq!(shown(&fields, "lookup() ?? 1"), "1 float");
    assert_eq!(kind_of(fields.eval("sqrt(4)").unwrap()), ErrorKind::Overflow);
}

#[test]
fn a_host_function_is_called_once_for_each_use_and_never_with_a_fault() {
    let calls = Arc::new(AtomicUsize::new(0));
    let counting = |calls: Arc<AtomicUsize>| {
        move |x: f64| {
            calls.fetch_add(1, Ordering::Relaxed);
            x
        }
    };
    let mut engine = Engine::new();
    engine
        .add_function("seen", counting(calls.clone()))
        .unwrap()
        .add_pure_function("pure", counting(calls.clone()))
        .unwrap();
    let mut fields = Registry::with_engine(&engine);
    fields.add(Field::new("a", 1e308)).unwrap();
    for (source, when_compiled, when_run) in [
        ("seen(1) + seen(1)", 0, 2),
        ("seen(a) * 10", 0, 1),
        ("pure(a) * 10", 0, 1),
        ("0 < seen(1) < 2", 0, 1),
        ("seen(a * 10)", 0, 0),
        ("a < 0 and seen(1) > 0", 0, 0),
        ("pure(1 + 1) + a", 1, 0),
    ] {
        let expr = fields.compile(source).unwrap();
        assert_eq!(calls.swap(0, Ordering::Relaxed), when_compiled, "{source}");
        expr.eval(&fields);
        assert_eq!(calls.swap(0, Ordering::Relaxed), when_run, "{source}");
    }
}

#[test]
fn a_replaced_power_of_floats_serves_whole_exponents_too() {
    let mut engine = Engine::new();
    engine.replace_operator(Op::Pow, |base: f64, exponent: f64| base + exponent).unwrap();
    assert_eq!(Registry::with_engine(&engine).eval("2.0 ^ 3 + 2.0 ^ 4u").unwrap().to_string(), "11 float");
}
