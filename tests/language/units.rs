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

fn warnings(source: &str) -> Vec<String> {
    let warnings = plant().check(&Script::new(source)).unwrap();
    warnings.iter().map(|warning| warning.message().to_owned()).collect()
}

#[test]
fn no_rule_gets_a_warning() {
    let lines = include_str!("units/rules.cases").lines().filter_map(|line| line.rsplit_once(" --> "));
    for (source, _) in lines.filter(|(_, result)| !result.starts_with("refused")) {
        assert_eq!(warnings(source), [""; 0], "{source}");
    }
}

#[test]
fn a_result_that_is_likely_off_by_a_factor_gets_one_warning() {
    let doubtful = [
        ("Heater / 1000 -> kW", "by hand"),
        ("Heater * 10^-3 -> MW", "by hand"),
        ("round(Heater / 1000, 1) -> kW", "by hand"),
        ("x = Heater / 1000; x -> kW", "by hand"),
        ("Heater / 1000 + Charger", "by hand"),
        ("Charger + Heater / 1000", "by hand"),
        ("Heater / 1000 > Charger", "by hand"),
        ("Heater / Charger * 100 -> %", "by hand"),
        ("Heater * 30 s / 3600 -> kWh", "by hand"),
        ("Energy / 9 s * 3600", "by hand"),
        ("Inside + 273.15 -> K", "by hand"),
        ("loss = 5 percent; Heater * loss / 100", "by hand"),
        ("1500 rpm * pi / 30 -> rad/s", "by hand"),
        ("100 Nm * 1500 rpm / 9550 -> kW", "by hand"),
        ("p = 100 Nm * 1500 rpm; p * 2 * pi", "by hand"),
        ("100 Nm * 1500 rpm * 3.14 -> kW", "π of its own"),
        ("100 Nm * 25 Hz", "frequency"),
        ("1500 min^-1 * 100 Nm", "frequency"),
        ("15 kW / 25 Hz -> Nm", "frequency"),
        ("15 kW / 100 Nm -> Hz", "frequency"),
        ("fn power(t, n) = t * n; power(100 Nm, 25 Hz)", "frequency"),
        ("200 N * 0.5 m * 1500 rpm", "a length"),
        ("1500 rpm * 0.5 m * 200 N", "a length"),
        ("t = 200 N * 0.5 m; t * 1500 rpm", "a length"),
        ("t = 200 N * 0.5 m; 15 kW / t -> rpm", "a length"),
        ("2 kg*m^2 * (1500 rpm) ^ 2 / 2 -> J", "counts as 1"),
        ("2 kg*m^2 * 100 rpm/s -> Nm", "counts as 1"),
        ("100 Nm / 2 kg*m^2 -> rpm/s", "counts as 1"),
        ("sin(50 Hz * 5 ms)", "counts as 1"),
        ("loss = 5 percent; Heater * (1 - loss)", "in percent"),
        ("drift = 5 ppm; drift + 1.0", "in ppm"),
        ("share = 5 percent; share ?? 1", "in percent"),
        ("fn net(x) = 1 - x; net(5 percent)", "in percent"),
    ];
    for (source, words) in doubtful {
        assert!(
            matches!(&warnings(source)[..], [only] if only.contains(words)),
            "{source}: {:?}",
            warnings(source)
        );
    }
    let sound = [
        "(Heater -> kW) / 1000",
        "Heater * 2 -> kW",
        "1000 * Charger -> MW",
        "Heater / 1000",
        "Heater + 273 -> kW",
        "loss = 5 percent; [100 - loss, 100 percent - loss, 1 percent - loss, loss + 2]",
        "loss = 5 percent; loss > 1",
        "Heater + 1",
    ];
    for source in sound {
        assert_eq!(warnings(source), [""; 0], "{source}");
    }
}

#[test]
fn the_help_for_a_temperature_that_is_meant_as_a_difference_names_its_unit() {
    for (source, mend) in [
        ("4.2 kJ/kg/K * 8 degC", "`8 delta_degC`"),
        ("Heater / -8 °F", "`-8 delta_degF`"),
        ("Inside + 8 degC", "`8 delta_degC`"),
        ("Inside - Outside > 8 degC", "`8 delta_degC`"),
    ] {
        let report = plant().compile(source).unwrap_err().render(Color::Off);
        assert!(report.contains(mend) && !report.contains("-> K"), "{report}");
    }
}

#[test]
fn a_label_in_a_heading_is_no_unit() {
    let unit_of = |heading: &str| {
        let fields = load(&format!(
            r#"{{"ExtraUnits": {{"CO2": null}}, "Fields": {{"X": {{"Val": 2, "Path": "{}"}}}}}}"#,
            heading.replace('/', "~1")
        ));
        fields.unwrap().compile("X").unwrap().unit().map(str::to_owned)
    };
    let numbered = [
        "L1", "L2", "L3", "l2", "T1", "T2", "t2", "A1", "S1", "PV1", "M1", "H2", "L1/L2", "L2 N", "L-1",
        "kWh T1",
    ];
    let lettered =
        ["Current (N)", "I (N)", "Voltage (L)", "Active power (A)", "Power [B]", "Yield (PV)", "Energy (NT)"];
    for heading in
        numbered.map(|label| format!("Meter ({label})")).into_iter().chain(lettered.map(str::to_owned))
    {
        assert_eq!(unit_of(&heading), None, "{heading}");
    }
    for unit in ["m2", "m3", "cm3", "m3/h", "m/s2", "m s-1", "min-1", "A2h", "L^2", "N", "L", "T", "g/CO2"] {
        assert_eq!(unit_of(&format!("Meter ({unit})")).as_deref(), Some(unit));
    }
    for (heading, unit) in
        [("Current (A)", "A"), ("Power (VA)", "VA"), ("Power (%)", "%"), ("Energy (MJ)", "MJ")]
    {
        assert_eq!(unit_of(heading).as_deref(), Some(unit));
    }
}

#[test]
fn an_extra_unit_counts_turns_or_is_a_torque_if_its_definition_does() {
    let extras = r#"{"rps": "60 rpm", "rev": "360 deg", "kgfm": "9.80665 Nm"}"#;
    let fields = load(&format!(r#"{{"ExtraUnits": {extras}, "Fields": {{"A": 1}}}}"#)).unwrap();
    for product in ["100 Nm * 25 rps", "100 Nm * 1500 rev/min", "(100 Nm -> kgfm) * 1500 rpm"] {
        assert_eq!(shown(&fields, &format!("round({product} -> kW, 3)")), "15.708 kW float", "{product}");
    }
    assert_eq!(shown(&fields, "1500 rev/min -> rps"), "25 rps float");
    assert_eq!(shown(&fields, "t = 15 kW / 25 rps; round(t -> Nm)"), "95 Nm float");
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
