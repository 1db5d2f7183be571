//! Building a registry in code, setting values, derived fields, and threads.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use fieldcalc::{
    Diagnostic, Engine, Error, ErrorKind, ErrorValue, Expr, Field, FieldId, Limits, Registry, Type, Value,
};

use crate::{assert_refused, basic, kind_of};

#[test]
fn a_value_must_fit_its_field_exactly() {
    let mut fields = basic();
    let byte = fields.add(Field::new("Byte", 1).with_type("uint8").with_missing("off")).unwrap();
    fields.set("Alpha", 3).unwrap();
    fields.set("Beta", 4.0).unwrap();
    assert_eq!(fields.eval("[Alpha, Beta]").unwrap().to_string(), "[3.0, 4u] list");
    assert_refused(fields.set("Beta", -1), ErrorKind::Invalid, "`Beta`: -1 does not fit");
    assert_refused(fields.set("Beta", 1.5), ErrorKind::Invalid, "exactly");
    assert_refused(fields.set("Alpha", i64::MAX), ErrorKind::Invalid, "exactly");
    assert_refused(fields.set("Alpha", "3"), ErrorKind::Invalid, "a string");
    assert_refused(fields.set(byte, 256), ErrorKind::Invalid, "0 to 255");
    assert_refused(fields.set("Alpah", 1), ErrorKind::Name, "did you mean `Alpha`");
    assert_eq!(fields.eval("[Alpha, Beta, Byte]").unwrap().to_string(), "[3.0, 4u, 1u] list");
    fields.set(byte, "off").unwrap();
    fields.set("Alpha", None::<f64>).unwrap();
    assert_eq!(fields.eval("[Alpha, Byte, raw(Byte)]").unwrap().to_string(), "[null, null, 'off'] list");
}

#[test]
fn setting_a_scaled_value_finds_its_step() {
    let mut fields = Registry::new();
    let step = fields
        .add(Field::new("Step", 0).with_type("uint16").with_multiplier("0.01").with_offset(-1))
        .unwrap();
    for (scaled, raw) in [(0.29, 129), (0.1 + 0.2, 130), (-1.0, 0)] {
        fields.set_scaled(step, scaled).unwrap();
        assert_eq!(fields.get(step).unwrap(), Value::from(raw));
    }
    assert_refused(fields.set_scaled(step, 0.295), ErrorKind::Invalid, "129.5");
    assert_refused(fields.set_scaled(step, -2), ErrorKind::Invalid, "0 to 65535");
}

#[test]
fn a_field_that_is_at_fault_is_not_added() {
    let mut fields = basic();
    assert_refused(fields.add(Field::new("Alpha", 1)), ErrorKind::Invalid, "already");
    assert_refused(fields.add(Field::new(" ", 1)), ErrorKind::Invalid, "empty");
    assert_refused(fields.add(Field::new("X", 1).with_type("unit")), ErrorKind::Name, "uint");
    assert_refused(fields.add(Field::new("X", 1).with_divisor(0)), ErrorKind::Invalid, "zero");
    assert_refused(fields.add(Field::new("X", 1).with_exponent("SF")), ErrorKind::Name, "SF");
    assert_refused(fields.add(Field::derived("X", "Alpha +")), ErrorKind::Syntax, "X:1:8");
    assert_refused(fields.set_variable(" ", 1), ErrorKind::Invalid, "empty");
    assert_eq!(fields.fields().len(), 3);
}

#[test]
fn a_listing_shows_what_was_declared() {
    let mut fields = Registry::new();
    let field = Field::new("Temp", 25)
        .with_type("i16")
        .with_multiplier(1.8)
        .with_offset(-4)
        .with_unit("°F")
        .with_description("Inlet");
    fields.add(field.with_constant(true)).unwrap();
    let temp = fields.field("Temp").unwrap();
    assert_eq!((temp.type_name(), temp.scaling()), ("int16".to_owned(), Some("× 1.8 - 4".to_owned())));
    assert_eq!((temp.unit(), temp.description(), temp.formula()), (Some("°F"), Some("Inlet"), None));
    assert_eq!([temp.raw(), temp.value(), temp.scaled()], [25, 25, 41].map(Value::from));
}

#[test]
fn only_what_depends_on_a_change_is_computed_again_and_only_once() {
    let calls = Arc::new(AtomicUsize::new(0));
    let counter = Arc::clone(&calls);
    let mut engine = Engine::new();
    engine
        .add_function("seen", move |x: i64| {
            counter.fetch_add(1, Ordering::Relaxed);
            x
        })
        .unwrap();
    let mut fields = Registry::with_engine(&engine);
    let a = fields.add(Field::new("L0", 1)).unwrap();
    fields.add(Field::new("Other", 1)).unwrap();
    for level in 1..=60 {
        fields.add(Field::derived(&format!("A{level}"), &format!("seen(L{})", level - 1))).unwrap();
        fields.add(Field::derived(&format!("L{level}"), &format!("A{level} + L{}", level - 1))).unwrap();
    }
    calls.store(0, Ordering::Relaxed);
    fields.set("Other", 2).unwrap();
    assert_eq!(calls.load(Ordering::Relaxed), 0);
    fields.set(a, 3).unwrap();
    assert_eq!((fields.get("L60").unwrap(), calls.load(Ordering::Relaxed)), (Value::from(3i64 << 60), 60));
    assert_refused(fields.set("L1", 0), ErrorKind::Invalid, "derived");
}

#[test]
fn an_error_keeps_its_place_and_trail() {
    let mut fields = basic();
    fields.add(Field::derived("Ratio", "Alpha / Gamma")).unwrap();
    fields.add(Field::derived("Percent", "Ratio * 100")).unwrap();
    fields.set("Gamma", 0).unwrap();
    let error = fields.eval("Percent + 1").unwrap().into_result().unwrap_err();
    assert_eq!(
        error.to_string(),
        "division_by_zero error at Ratio:1:7: `15 / 0` divides by zero, through Ratio → Percent"
    );
    assert!(error.trail().eq(["Ratio", "Percent"]));
}

#[test]
fn a_host_can_inspect_a_formula() {
    let fields = basic();
    let expr = fields.compile("Gamma > 0 ? Alpha : Alpha * 2").unwrap();
    assert!(expr.fields().eq(["Alpha", "Gamma"]));
    assert_eq!(expr.result_types(), [Type::Float, Type::Null]);
    assert_eq!(fields.compile("Beta - 1").unwrap().result_types(), [Type::Int, Type::Uint]);

    let error = fields.compile("'é' + Alpah").unwrap_err();
    let [fault] = error.diagnostics() else { panic!("{error}") };
    let location = fault.location().unwrap();
    assert_eq!(
        (fault.kind(), fault.help(), location.range(), location.column()),
        (ErrorKind::Name, Some("did you mean `Alpha`?"), 7..12, 7)
    );
}

#[test]
fn limits_can_be_changed() {
    let mut limits = Limits::default();
    (limits.steps, limits.nesting, limits.source_bytes) = (50, 300, 1000);
    let mut fields = Registry::with_engine(Engine::new().set_limits(limits));
    fields.add(Field::new("x", 1)).unwrap();
    assert_eq!(fields.eval(&format!("{}x{}", "(".repeat(300), ")".repeat(300))).unwrap(), Value::from(1));
    assert_eq!(kind_of(fields.compile(&["x"; 100].join("+")).unwrap().eval(&fields)), ErrorKind::Limit);
    assert_refused(fields.eval(&" ".repeat(1001)), ErrorKind::Limit, "1000 bytes");
}

#[test]
fn what_belongs_to_another_registry_is_an_error() {
    let (mut ours, mut theirs) = (basic(), basic());
    let (expr, id) = (ours.compile("Alpha").unwrap(), ours.id("Alpha").unwrap());
    assert_eq!(kind_of(expr.eval(&theirs)), ErrorKind::Name);
    assert_refused(theirs.set(id, 1.0), ErrorKind::Name, "another registry");
    assert_refused(Registry::new().get(id), ErrorKind::Name, "another registry");

    // Clones that have grown apart still share what came before, but not their new fields.
    let mut clone = ours.clone();
    let new = ours.add(Field::new("New", 1.0)).unwrap();
    clone.add(Field::derived("Double", "Alpha * 2")).unwrap();
    clone.set(id, 4.0).unwrap();
    assert_eq!(
        [expr.eval(&ours), expr.eval(&clone), clone.get("Double").unwrap()],
        [15, 4, 8].map(Value::from)
    );
    assert_refused(clone.set(new, 2.0), ErrorKind::Name, "another registry");
    assert_eq!(kind_of(ours.compile("New").unwrap().eval(&clone)), ErrorKind::Name);
}

#[test]
fn one_expression_serves_clones_on_many_threads() {
    fn is_shareable<T: Send + Sync + Clone + 'static>() {}
    fn is_error<T: std::error::Error + Send + Sync + 'static>() {}
    is_shareable::<(Registry, Expr, Value, Engine, FieldId)>();
    [is_error::<Error>, is_error::<ErrorValue>, is_error::<Diagnostic>].iter().for_each(|holds| holds());

    let fields = basic();
    let (expr, alpha) = (fields.compile("Alpha * 2 + Gamma").unwrap(), fields.id("Alpha").unwrap());
    std::thread::scope(|scope| {
        for thread in 0..4 {
            let (mut fields, expr) = (fields.clone(), &expr);
            scope.spawn(move || {
                for reading in (0..1000).map(|step| f64::from(thread * 1000 + step)) {
                    fields.set(alpha, reading).unwrap();
                    assert_eq!(f64::try_from(expr.eval(&fields)), Ok(reading * 2.0 + 10.0));
                }
            });
        }
    });
    assert_eq!(expr.eval(&fields), Value::from(40));
}
