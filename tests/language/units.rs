//! Units: their rules as a transcript, their reports, and the configs that use them.

mod table;

use fieldcalc::{Color, Engine, ErrorKind, Input, Loader, Registry, Script, Value};

fn plant() -> Registry {
    Registry::from_json(include_str!("../../examples/plant.json")).unwrap()
}

/// The last result of a script with its unit, or else the kind of its error.
fn shown(fields: &Registry, source: &str) -> String {
    let (mut fields, script) = (fields.clone(), Script::new(source));
    let mut run = match fields.start(&script) {
        Ok(run) => run,
        Err(error) => return format!("refused {}", error.kind()),
    };
    let value = std::iter::from_fn(|| run.next()).last().unwrap();
    match (&value, run.unit()) {
        (Value::Error(error), _) => format!("error {}", error.kind()),
        (_, Some(unit)) => format!("{} {unit} {}", value.plain(), value.type_of()),
        _ => value.to_string(),
    }
}

fn load(config: &str) -> Result<Registry, fieldcalc::Error> {
    Loader::new().config(Input::text("plant.json", config)).units(true).load()
}

#[test]
fn every_case_holds_on_both_paths() {
    let (fields, mut wrong) = (plant(), Vec::new());
    for line in include_str!("units/rules.cases").lines().filter(|it| !it.is_empty() && !it.starts_with('#'))
    {
        let (source, expected) = line.rsplit_once(" --> ").unwrap();
        let compiled = fields.compile(source).ok().map(|expr| expr.eval(&fields).to_string());
        let general = fields.eval(source).ok().map(|value| value.to_string());
        if shown(&fields, source) != expected || compiled != general {
            wrong.push(format!("{line}, but got {}; compiled, {compiled:?}", shown(&fields, source)));
        }
    }
    assert!(wrong.is_empty(), "\n{}", wrong.join("\n"));
}

#[test]
fn reports() {
    let sources = [
        "Heater + Charger > 5",
        "Energy -> kW",
        "Inside + Outside",
        "Inside - 280 K",
        "Inside * 2",
        "1 EUR + 1 USD",
        "ln(Heater)",
        "5 kWhh",
        "5 mw",
        "t = 2; 10 m/t",
        "Heater -> kW > 1",
        "fn total(a, b) = a + b; total(Heater, 1 m)",
    ];
    let report = |source| plant().check(&Script::new(source)).unwrap_err().render(Color::Off);
    insta::assert_snapshot!(sources.map(report).join("\n"));
}

#[test]
fn without_checking_a_unit_is_a_label_that_gives_a_warning() {
    let config = r#"{"A": {"Val": 1500, "Unit": "W"}, "B": {"Val": 7.4, "Unit": "kW"}, "C": {"Val": 1, "Unit": "cups"}}"#;
    let fields = Registry::from_json(config).unwrap();
    assert_eq!(shown(&fields, "A + B"), "1507.4 float");
    assert!(fields.compile("A > B").unwrap().warnings()[0].render(Color::Off).contains("--units"));
    assert!(
        ["A + A", "A + C", "A * B"].iter().all(|source| fields
            .compile(source)
            .unwrap()
            .warnings()
            .is_empty())
    );
    assert!(load(config).unwrap_err().to_string().contains("cups"));
}

#[test]
fn a_formula_that_converts_by_hand_is_a_fault() {
    let with_formula = |formula: &str, unit: &str| {
        let inputs = r#""P": {"Val": 2300, "Unit": "W"}, "S": {"Val": 4600, "Unit": "VA"}, "E": {"Val": 5, "Unit": "Wh"},
            "Span": {"Val": 9, "Unit": "s"}, "Room": {"Val": 20, "Unit": "°C"}"#;
        load(&format!(r#"{{{inputs}, "X": {{"Expr": "{formula}", "Unit": "{unit}"}}}}"#))
            .map(|it| shown(&it, "X"))
    };
    let by_hand = [
        ("P / 1000", "kW"),
        ("P / 10^3", "kW"),
        ("P / S * 100", "%"),
        ("E / Span * 3600", "W"),
        ("Room + 273.15", "K"),
    ];
    for (formula, unit) in by_hand {
        assert!(with_formula(formula, unit).unwrap_err().to_string().contains("by hand"), "{formula}");
    }
    assert_eq!(with_formula("P", "kW").unwrap(), "2.3 kW float");
    assert_eq!(with_formula("P * 2", "W").unwrap(), "4600 W int");
    assert_eq!(with_formula("P * 2 -> kW", "kW").unwrap(), "4.6 kW float");
    assert_eq!(with_formula("E / Span * 2 -> W", "W").unwrap(), "4000 W float");
    assert_eq!(with_formula("round(asin(P / P) -> deg)", "deg").unwrap(), "90 deg float");
    assert_eq!(with_formula("asin(P / P)", "deg").unwrap(), "90 deg float");
    assert_eq!(with_formula("P", "kWh").unwrap_err().kind(), ErrorKind::Type);
}

#[test]
fn the_unit_of_a_device_is_understood_or_refused() {
    let field = |unit: &str| load(&format!(r#"{{"X": {{"Val": 1, "Unit": "{unit}"}}}}"#));
    let understood = [
        ("Pct", "percent"),
        ("%", "percent"),
        ("Var", "W"),
        ("Varh", "Wh"),
        ("KWH", "kWh"),
        ("m3/h", "m^3/h"),
        ("W/m²", "W/m^2"),
        ("kg/(m s^2)", "Pa"),
        ("N·m", "J"),
        ("deg C", "°C"),
        ("uA", "µA"),
    ];
    for (unit, same) in understood {
        assert_eq!(shown(&field(unit).unwrap(), &format!("X == 1 {same}")), "true bool", "{unit}");
    }
    let refused = [
        ("C", "degC"),
        ("F", "farad"),
        ("mw", "mW"),
        ("mb", "mbar"),
        ("kgs", "capitals"),
        ("Energy (kWh)", "`kWh` alone"),
        ("Power (100 W)", "Multiplier"),
        ("m m^3/h", "milli"),
        ("Volume flow (m m^3/h)", "Description"),
        ("Nm3/h", "normal"),
    ];
    for (unit, help) in refused {
        assert!(field(unit).unwrap_err().render(Color::Off).contains(help), "{unit}");
    }
}

#[test]
fn a_heading_gives_a_unit_and_must_agree_with_a_stated_one() {
    assert_eq!(shown(&load(r#"{"V": {"Val": 2, "Path": "Volume (m3)"}}"#).unwrap(), "V -> L"), "2000 L int");
    assert!(
        load(r#"{"E": {"Val": 2, "Path": "Energy (Wh)", "Unit": "kWh"}}"#)
            .unwrap_err()
            .to_string()
            .contains("says Wh")
    );
    let scaled = load(r#"{"E": {"Val": 2, "Path": "Energy (Wh)", "Divisor": 1000, "Unit": "kWh"}}"#).unwrap();
    assert_eq!(shown(&scaled, "E"), "0.002 kWh float");
}

#[test]
fn the_key_for_units_gets_a_warning_where_it_is_read_as_a_field() {
    let fields = Registry::from_json(r#"{"CheckUnits": true, "A": {"Val": 1, "Unit": "W"}}"#).unwrap();
    assert!(fields.warnings()[0].render(Color::Off).contains("beside `Fields`"));
    assert_eq!(shown(&fields, "CheckUnits"), "true bool");
}

#[test]
fn raw_values_are_refused_with_units() {
    assert!(load(r#"{"Scaled": false, "Fields": {"A": 1}}"#).is_err());
    assert!(plant().choose_scaled(false).is_err());
}

#[test]
fn extra_units_may_build_on_each_other() {
    let fields =
        load(r#"{"ExtraUnits": {"tank": "10 barrel", "barrel": "42 gal"}, "Fields": {"A": 1}}"#).unwrap();
    assert_eq!(shown(&fields, "1 tank -> gal"), "420 gal int");
    assert!(load(r#"{"ExtraUnits": {"a": "2 b", "b": "2 a"}, "Fields": {"A": 1}}"#).is_err());
}

#[test]
fn a_hosts_function_takes_plain_numbers_unless_it_states_units() {
    let mut engine = Engine::new();
    engine
        .add_function("plain", |x: f64| x)
        .unwrap()
        .add_function_with_units("half", &["kW"], "kW", |x: f64| x / 2.0)
        .unwrap();
    assert!(engine.add_function_with_units("other", &[], "", |x: f64| x).is_err());
    let fields = Registry::with_engine(&engine);
    assert!(fields.eval("plain(500 W)").unwrap_err().render(Color::Off).contains("number(500 W -> W)"));
    assert_eq!(shown(&fields, "half(500 W)"), "0.25 kW float");
    assert_eq!(shown(&fields, "half(5 m)"), "refused type");
}

#[test]
fn functions_that_call_each_other_twice_end_at_the_limit_on_work() {
    let doubled = (1..40).map(|n| format!("fn f{n}(x) = f{0}(x) + f{0}(x)\n", n - 1));
    let script = format!("fn f0(x) = x\n{}f39(1.0 W)", doubled.collect::<String>());
    assert_eq!(shown(&Registry::new(), &script), "error limit");
}
