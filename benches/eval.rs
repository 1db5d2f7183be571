//! `cargo bench --bench eval`: one evaluation and columns, against plain Rust.

mod support {
    pub mod timing;
    pub mod workloads;
}

use fieldcalc::{Column, Decimal, Field, Registry, Results};
use support::timing::{geometric_mean, race, repeating};
use support::workloads::{self, ROWS, WORKLOADS, Workload};

/// Expressions on other kinds of field, each with its input and the float expression of the same size.
const KINDS: [(&str, &str, &str, &str); 8] = [
    ("mixed types", "x + Gamma", "x", "Alpha + Gamma"),
    ("mixed types", "(a + x) * (c - y) / (a * 2 + 1) - x * c", "a", WORKLOADS[1].source),
    ("uint with int", "(Count * 3 + y) * 2 - x", "Count", "(a * 3.0 + b) * 2.0 - c"),
    ("scaled fields", "Volts * Amps", "Volts", "a * b"),
    (
        "scaled fields",
        "(Volts + Amps) * (Temp - d) / (Volts * 0.5 + 1.25) - Amps * Temp",
        "Volts",
        WORKLOADS[1].source,
    ),
    ("scaled float", "Level + Gamma", "Level", "Alpha + Gamma"),
    ("scale factor field", "Watts * 1.5 + a", "Watts", "b * 1.5 + a"),
    ("string comparison", "Mode == 'auto' && a > 10", "a", "b == 2.5 && a > 10.0"),
];

fn main() {
    against_plain_rust();
    other_kinds();
    units();
    columns();
}

fn against_plain_rust() {
    println!("{:<6}{:>12}{:>12}{:>8}", "", "plain Rust", "fieldcalc", "ratio");
    let (fields, mut ratios) = (workloads::registry(), Vec::new());
    for (workload, plain) in WORKLOADS.into_iter().zip(workloads::in_plain_rust()) {
        let times = race(&mut [plain, workload.in_fieldcalc(&fields)]);
        ratios.push(times[1] / times[0]);
        println!("{:<6}{:>9.1} ns{:>9.1} ns{:>8.1}", workload.name, times[0], times[1], times[1] / times[0]);
    }
    println!("geometric mean{:>24.1}\n", geometric_mean(&ratios));
}

fn meter() -> Registry {
    let mut fields = workloads::registry();
    let register = |name, value: u16| Field::new(name, value).with_type("uint16");
    for field in [
        register("Volts", 2307).with_multiplier(0.1).with_missing(65535),
        register("Amps", 1000).with_divisor(100),
        register("Temp", 25).with_multiplier(1.8).with_offset(32),
        Field::new("Level", 1.5).with_multiplier(0.1),
        Field::new("SF", -2),
        register("Watts", 18000).with_exponent("SF"),
        Field::new("Count", 7u64),
        Field::new("Mode", "auto"),
    ] {
        fields.add(field).expect("the field is sound");
    }
    fields.choose_scaled(true).expect("there are no formulas");
    fields
}

fn other_kinds() {
    println!("{:<20}{:>12}{:>12}{:>8}", "", "floats", "this kind", "ratio");
    let fields = meter();
    for (name, source, input, floats) in KINDS {
        let twin =
            Workload { name, source: floats, input: if floats.contains("Alpha") { "Alpha" } else { "a" } };
        let times = race(
            &mut [twin, Workload { name, source, input }].map(|workload| workload.in_fieldcalc(&fields)),
        );
        println!("{name:<20}{:>9.1} ns{:>9.1} ns{:>8.1}  {source}", times[0], times[1], times[1] / times[0]);
    }
}

/// Units that agree against none, and a conversion against a scaled field of the same type and factor.
fn units() {
    let config = r#"{"CheckUnits": true, "Fields": {
        "a": 1.5, "b": 2.5, "Heater": {"Val": 1.5, "Unit": "kW"}, "Fan": {"Val": 2.5, "Unit": "kW"},
        "Pump": {"Val": 1.5, "Unit": "W"}, "ScaledPump": {"Val": 1.5, "Multiplier": 0.001},
        "Lamp": {"Val": 15, "Unit": "W"}, "ScaledLamp": {"Val": 15, "Multiplier": 0.001}}}"#;
    let fields = Registry::from_json(config).expect("the config is sound");
    println!("\n{:<20}{:>12}{:>12}{:>8}", "", "no units", "units", "ratio");
    for (name, pair) in [
        ("units that agree", [("b + a * 2.0", "a"), ("Fan + Heater * 2.0", "Heater")]),
        ("converted float", [("b + ScaledPump", "ScaledPump"), ("Fan + Pump", "Pump")]),
        ("converted int", [("b + ScaledLamp", "ScaledLamp"), ("Fan + Lamp", "Lamp")]),
    ] {
        let times =
            race(&mut pair.map(|(source, input)| Workload { name, source, input }.in_fieldcalc(&fields)));
        println!("{name:<20}{:>9.1} ns{:>9.1} ns{:>8.2}", times[0], times[1], times[1] / times[0]);
    }
}

fn columns() {
    let times = race(&mut workloads::over_columns(&workloads::w2_columns()).1);
    let [plain, ours] = [0, 1].map(|engine| times[engine] / ROWS as f64);
    println!(
        "\nW2 over columns, for each row: plain Rust {plain:.2} ns, fieldcalc {ours:.2} ns, ratio {:.1}",
        ours / plain
    );

    let floats = workloads::w2_columns();
    let registers =
        floats.each_ref().map(|column| Vec::from_iter(column.iter().map(|it| (it * 32.0) as u16)));
    let decimals = registers
        .each_ref()
        .map(|column| Vec::from_iter(column.iter().map(|&it| Decimal::new(it.into(), 2))));
    let kinds = [
        ("floats", r#"{"Type": "float"}"#, floats.each_ref().map(Column::from)),
        (
            "scaled registers",
            r#"{"Type": "uint16", "Multiplier": 0.1, "Missing": 65535}"#,
            registers.each_ref().map(Column::from),
        ),
        ("decimals", r#"{"Type": "decimal"}"#, decimals.each_ref().map(Column::from)),
    ];
    let times = race(&mut kinds.map(|(_, keys, columns)| {
        let config = format!(r#"{{"Scaled": true, "a": {keys}, "b": {keys}, "c": {keys}, "d": {keys}}}"#);
        let fields = Registry::from_json(&config).expect("the config is sound");
        let (expr, mut results) =
            (fields.compile(WORKLOADS[1].source).expect("it compiles"), Results::default());
        let columns = Vec::from_iter(["a", "b", "c", "d"].into_iter().zip(columns));
        repeating(move |_| expr.eval_columns_into(&fields, &columns, &mut results).expect("the columns fit"))
    }));
    for ((name, ..), time) in kinds.iter().zip(&times).skip(1) {
        println!(
            "the same with {name}: {:.1} ns, {:.1} times the floats",
            time / ROWS as f64,
            time / times[0]
        );
    }
}
