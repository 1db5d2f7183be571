//! Setting and evaluating numbers and bools allocates nothing.

use fieldcalc::{Engine, Field, Registry};

#[test]
fn nothing_is_allocated_for_numbers_and_bools() {
    let mut engine = Engine::new();
    engine.add_function("twice", |x: f64| 2.0 * x).unwrap();
    let mut fields = Registry::with_engine(&engine);
    let a = fields.add(Field::new("a", 1.5).with_multiplier(0.1)).unwrap();
    let volts = fields
        .add(Field::new("Volts", 1).with_type("uint16").with_multiplier(0.1).with_missing(65535))
        .unwrap();
    for field in
        [Field::new("Id", u64::MAX), Field::new("Mode", "auto"), Field::derived("Power", "scaled(Volts) * a")]
    {
        fields.add(field).unwrap();
    }
    let long = ["a"; 500].join(" + ");
    let sources = [
        "sqrt(a * a + 4) + sin(a) * 2.5",
        "(Volts * 3 + 1) % 7 < a or Mode == 'auto'",
        "Power + scaled(a) + round(a, 2)",
        "0 < a <= 10 ? max(a, 2, Volts) : clamp(a, 0, 1)",
        "Id - 1",
        "Id / 3",
        "twice(a + 1) + 1",
        "a * 1.5d",
        &long,
    ];
    let exprs = sources.map(|source| fields.compile(source).unwrap());
    fields.set(volts, 2).unwrap();
    for expr in exprs {
        let counted = allocation_counter::measure(|| {
            for step in 0..10u16 {
                fields.set(a, 0.1 * f64::from(step)).unwrap();
                fields.set(volts, step).unwrap();
                assert!(!expr.eval(&fields).is_error());
            }
        });
        assert_eq!(counted.count_total, 0, "{:.40}", expr.source());
    }
}

#[test]
fn nothing_is_allocated_for_setting_a_frame() {
    let config = r#"{"Block": {"Type": "registers"}, "Model": {"Type": "string", "Register": 0, "Bytes": 2},
        "Volts": {"Type": "float32", "Register": 1}, "Amps": {"Type": "int16", "Register": 3, "Divisor": 10},
        "Power": {"Expr": "Volts * scaled(Amps)"}}"#;
    let mut fields = Registry::from_json(config).unwrap();
    let block = fields.id("Block").unwrap();
    fields.set_registers(block, &[0x4500, 0, 0, 0, 0]).unwrap();
    let counted = allocation_counter::measure(|| {
        for step in 0..10 {
            fields.set_bytes(block, &[b'E', 0, 0x43, 0x66, 0xb3, 0x33, 0, step, 0, 0]).unwrap();
            fields.set_registers(block, &[0x4500, 17254, 45875, 20]).unwrap();
        }
    });
    assert_eq!((counted.count_total, fields.get("Power").unwrap()), (0, 461.4.into()));
}
