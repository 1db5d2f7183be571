//! The ordinary cases stay on the fast path, over columns and for one value.

use jiff::{SignedDuration, Timestamp};
use rust_decimal::Decimal;

use crate::batch::Column;
use crate::eval::counter::fallbacks_during;
use crate::registry::{Field, Registry};
use crate::value::Value;

const ROWS: usize = 300;
const CONFIG: &str = r#"{"Scaled": true,
    "x": 0.0, "n": 0, "SF": {"Type": "int16"}, "Site": "", "Open": false,
    "Volts": {"Type": "uint16", "Multiplier": 0.1, "Missing": 65535},
    "Watts": {"Type": "int16", "Exponent": "SF"},
    "Energy": {"Type": "decimal", "Multiplier": 0.001},
    "Time": {"Type": "timestamp"}, "Span": {"Type": "duration"},
    "Start": {"Type": "timestamp", "Val": "1970-01-01T00:01:00Z"},
    "Power": {"Expr": "Volts * x"}, "Kilo": {"Expr": "Power / 1000"}
}"#;

/// How many rows fall back, of columns in which every third row has no reading if there are `gaps`.
fn rows_that_fall_back(source: &str, gaps: bool) -> usize {
    fn rows<T>(of_row: impl Fn(i16) -> T) -> Vec<T> {
        (0..ROWS as i16).map(of_row).collect()
    }
    let (x, n, exponents) = (rows(f64::from), rows(i32::from), rows(|row| (row % 3) as i8));
    let volts = rows(|row| if gaps && row % 7 == 0 { 65535 } else { 2300 + row as u16 });
    let (watts, open, sites) = (rows(|row| row), rows(|row| row % 2 == 0), rows(|row| format!("s{row}")));
    let (energy, spans) = (rows(Decimal::from), rows(|row| SignedDuration::from_secs(row.into())));
    let times = rows(|row| Timestamp::from_second(row.into()).unwrap());
    let columns = [
        ("x", Column::from(&x)),
        ("n", Column::from(&n)),
        ("SF", Column::from(&exponents)),
        ("Volts", Column::from(&volts)),
        ("Watts", Column::from(&watts)),
        ("Open", Column::from(&open)),
        ("Site", Column::from(&sites)),
        ("Energy", Column::from(&energy)),
        ("Span", Column::from(&spans)),
        ("Time", Column::from(&times)),
    ];
    let validity = [0b1101_1011, 0b1011_0110, 0b0110_1101].repeat(ROWS);
    let columns =
        columns.map(|(name, column)| (name, if gaps { column.with_validity(&validity, 0) } else { column }));

    let mut fields = Registry::from_json(CONFIG).unwrap();
    let expr = fields.compile(source).unwrap();
    fields.add(Field::derived("Later", "x + 1")).unwrap();
    fallbacks_during(|| assert_eq!(expr.eval_columns(&fields, &columns).unwrap().len(), ROWS))
}

#[test]
fn no_row_falls_back_for_ranges_scaling_derived_fields_text_or_times() {
    for source in [
        "x * 2 + n",
        "x * 1 W + n * 1 kW -> BTU/h",
        "x * 1 W + 0.5 W > n * 1 kW",
        "Energy * 1 kWh -> Wh",
        "x * 1 W * Span -> Wh",
        "Volts",
        "raw(Volts)",
        "Watts + Kilo",
        "Energy * 0.32d > 1",
        "Site == 's7' or starts_with(Site, 's1')",
        "upper(Site) in ['S1', 'S2'] or Open",
        "Start <= Time < Start + Span",
        "hour(Time) + seconds(Span)",
        "Open ? max(x, n, 1) : sum(x, n, 1)",
        "x < 1000 ? x : error('too much')",
    ] {
        // Working out a constant part takes one run of the general evaluator.
        let has_constant_part = source.contains("['S1', 'S2']") || source.contains("error('too much')");
        assert_eq!(rows_that_fall_back(source, false), usize::from(has_constant_part), "{source}");
    }
}

#[test]
fn no_row_falls_back_for_no_reading_or_its_default() {
    for source in [
        "x",
        "Volts",
        "x ?? 0",
        "raw(Volts) ?? 0",
        "(Volts ?? 230) * (Watts ?? 0)",
        "Kilo ?? 0",
        "try(x + n, 0)",
        "Site ?? 'none'",
        "Energy ?? 0",
        "(Time > Start) ?? false",
        "Volts == null ? null : Volts * 2",
    ] {
        assert_eq!(rows_that_fall_back(source, true), 0, "{source}");
    }
}

#[test]
fn a_missing_error_is_worded_once_for_each_set_of_gaps() {
    assert_eq!(rows_that_fall_back("x + 1", true), 1);
    // Both fields are null, or `Volts` is marked as missing. Each time, two formulas and the expression run.
    assert_eq!(rows_that_fall_back("Kilo * 2", true), 2 * 3);
}

#[test]
fn only_the_rows_that_need_the_general_evaluator_fall_back() {
    assert_eq!(rows_that_fall_back("1 / (n % 100)", false), 3);
    assert_eq!(rows_that_fall_back("n < 10 ? len(map([x], y => y)) : 0", false), 10);
}

#[test]
fn one_evaluation_stays_on_the_fast_path_too() {
    let mut fields = Registry::from_json(CONFIG).unwrap();
    fields.run("Site = 'north'; Time = timestamp(90); x = 1; Volts = 1").unwrap();
    let sources =
        ["(n ?? 7) + 1", "Kilo", "Site == 'north' and Time > Start", "Time < timestamp('2024-01-01')"];
    let exprs = sources.map(|source| fields.compile(source).unwrap());
    let [x, volts] = ["x", "Volts"].map(|name| fields.id(name).unwrap());
    fields.set("n", Value::Null).unwrap();
    fields.add(Field::derived("Later", "x + 1")).unwrap();

    let falls = fallbacks_during(|| {
        fields.set(x, 2.0).unwrap();
        fields.set(volts, 2300).unwrap();
        let results = exprs.each_ref().map(|expr| expr.eval(&fields).to_string());
        assert_eq!(results, ["8 int", "0.46 float", "true bool", "true bool"]);
    });
    assert_eq!((falls, fields.get("Later").unwrap()), (0, 3.into()));
}
