//! Each unit against its legal definition, and conversions against exact arithmetic.

use fieldcalc::{Decimal, Field, Registry, Value};
use proptest::prelude::*;
use proptest::sample::select;

use crate::exact::fraction::Fraction;

const POWER: &str = "kg*m^2/s^3";
const ENERGY: &str = "kg*m^2/s^2";
const PRESSURE: &str = "kg/m/s^2";

/// Each unit, its size as a decimal over a whole number, and the base units of that size. The sources are the SI Brochure and
/// NIST Special Publication 811.
#[rustfmt::skip]
const DEFINITIONS: &[(&str, &str, i128, &str)] = &[
    ("m", "1", 1, "m"), ("g", "0.001", 1, "kg"), ("s", "1", 1, "s"), ("A", "1", 1, "A"), ("K", "1", 1, "K"),
    ("mol", "1", 1, "mol"), ("cd", "1", 1, "cd"), ("rad", "1", 1, "rad"), ("bit", "1", 1, "bit"),
    ("min", "60", 1, "s"), ("h", "3600", 1, "s"), ("d", "86400", 1, "s"), ("week", "604800", 1, "s"),
    ("Hz", "1", 1, "s^-1"), ("Bq", "1", 1, "s^-1"), ("rpm", "1", 60, "s^-1"), ("N", "1", 1, "kg*m/s^2"),
    ("Pa", "1", 1, PRESSURE), ("J", "1", 1, ENERGY), ("W", "1", 1, POWER), ("C", "1", 1, "A*s"),
    ("V", "1", 1, "kg*m^2/s^3/A"), ("ohm", "1", 1, "kg*m^2/s^3/A^2"), ("F", "1", 1, "s^4*A^2/kg/m^2"),
    ("S", "1", 1, "s^3*A^2/kg/m^2"), ("Wb", "1", 1, "kg*m^2/s^2/A"), ("T", "1", 1, "kg/s^2/A"),
    ("H", "1", 1, "kg*m^2/s^2/A^2"), ("sr", "1", 1, "rad^2"), ("lm", "1", 1, "cd*rad^2"), ("lx", "1", 1, "cd*rad^2/m^2"),
    ("Gy", "1", 1, "m^2/s^2"), ("Sv", "1", 1, "m^2/s^2"), ("kat", "1", 1, "mol/s"),
    ("VA", "1", 1, POWER), ("var", "1", 1, POWER), ("Wh", "3600", 1, ENERGY), ("VAh", "3600", 1, ENERGY),
    ("varh", "3600", 1, ENERGY), ("Ah", "3600", 1, "A*s"), ("Ws", "1", 1, ENERGY), ("Nm", "1", 1, ENERGY),
    ("inch", "0.0254", 1, "m"), ("ft", "0.3048", 1, "m"), ("yd", "0.9144", 1, "m"), ("mi", "1609.344", 1, "m"),
    ("ha", "10000", 1, "m^2"), ("L", "0.001", 1, "m^3"), ("gal", "0.003785411784", 1, "m^3"),
    ("t", "1000", 1, "kg"), ("lb", "0.45359237", 1, "kg"), ("oz", "0.028349523125", 1, "kg"),
    ("lbf", "4.4482216152605", 1, "kg*m/s^2"), ("bar", "100000", 1, PRESSURE), ("psi", "444822161.52605", 64516, PRESSURE),
    ("atm", "101325", 1, PRESSURE), ("mmHg", "133.322387415", 1, PRESSURE), ("inHg", "3386.388640341", 1, PRESSURE),
    ("mph", "0.44704", 1, "m/s"), ("kph", "5", 18, "m/s"), ("knot", "463", 900, "m/s"),
    ("cal", "4.184", 1, ENERGY), ("BTU", "1055.05585262", 1, ENERGY), ("kBTU", "1055055.85262", 1, ENERGY),
    ("MMBTU", "1055055852.62", 1, ENERGY), ("therm", "105505585.262", 1, ENERGY), ("hp", "745.69987158227022", 1, POWER),
    ("percent", "0.01", 1, "m/m"), ("ppm", "0.000001", 1, "m/m"), ("ppb", "0.000000001", 1, "m/m"), ("B", "8", 1, "bit"),
    ("delta_degC", "1", 1, "K"), ("delta_degF", "5", 9, "K"),
    ("km", "1000", 1, "m"), ("µm", "0.000001", 1, "m"), ("MWh", "3600000000", 1, ENERGY), ("hPa", "100", 1, PRESSURE),
    ("mL", "0.000001", 1, "m^3"), ("kB", "8000", 1, "bit"), ("KiB", "8192", 1, "bit"), ("GiB", "8589934592", 1, "bit"),
];

/// The units that are no exact multiple of a base unit, each with a comparison that defines it.
const OTHERS: [(&str, &str); 3] = [
    ("deg", "(180 deg -> rad) == 3.141592653589793 rad"),
    ("°C", "0 °C == 273.15d K and 100 °C == 373.15d K"),
    ("°F", "32 °F == 273.15d K and 212 °F == 373.15d K"),
];

#[test]
fn every_unit_has_its_legal_size() {
    let fields = Registry::new();
    let multiples =
        DEFINITIONS.iter().map(|(unit, size, count, base)| format!("{count} {unit} == {size}d {base}"));
    for source in multiples.chain(OTHERS.map(|(_, source)| source.to_owned())) {
        assert_eq!(fields.eval(&source).unwrap(), Value::Bool(true), "{source}");
    }
}

#[test]
fn every_unit_of_the_table_has_a_definition_here() {
    let lines = include_str!("../../../src/units/table.txt").lines();
    let rows = lines.filter(|line| !line.starts_with('#') && !line.contains("| refused"));
    let is_defined =
        |unit: &&str| DEFINITIONS.iter().any(|it| it.0 == *unit) || OTHERS.iter().any(|it| it.0 == *unit);
    let lacking: Vec<_> =
        rows.filter_map(|row| row.split_whitespace().next()).filter(|it| !is_defined(it)).collect();
    assert!(lacking.is_empty(), "{lacking:?}");
}

/// Three units of one dimension, each with its size.
fn related_units() -> impl Strategy<Value = [(&'static str, Fraction); 3]> {
    select(DEFINITIONS).prop_flat_map(|(.., base)| {
        let sized = DEFINITIONS.iter().filter(|it| it.3 == base).map(|&(unit, size, count, _)| {
            (
                unit,
                Fraction::of(&Value::Decimal(size.parse::<Decimal>().unwrap())).over(&count.into()).unwrap(),
            )
        });
        proptest::array::uniform3(select(sized.collect::<Vec<_>>()))
    })
}

fn readings() -> impl Strategy<Value = f64> {
    let with_places = (-10_000_000..10_000_000, 0..7)
        .prop_map(|(digits, places)| format!("{digits}e-{places}").parse().unwrap());
    prop_oneof![with_places, -1e18..1e18, -1e-9..1e-9]
}

proptest! {
    #![proptest_config(crate::seeded(500))]

    #[test]
    fn each_conversion_is_the_exact_one_rounded_once(units in related_units(), reading in readings()) {
        let mut fields = Registry::new();
        fields.add(Field::new("x", reading)).unwrap();
        // The route leads by way of a third unit, and back to the first.
        let (mut source, mut expected) = (format!("x * 1 {}", units[0].0), Value::Float(reading));
        for (from, to) in [(0, 1), (1, 2), (2, 0)] {
            source += &format!(" -> {}", units[to].0);
            expected = Fraction::of_digits(&expected).times(&units[from].1).over(&units[to].1).unwrap().to_float().unwrap();
            prop_assert_eq!(&fields.eval(&source).unwrap(), &expected, "{}", source);
            prop_assert_eq!(&fields.compile(&source).unwrap().eval(&fields), &expected, "{}", source);
        }
    }

    #[test]
    fn a_comparison_rounds_neither_side(units in related_units(), left in readings(), nudge in -1..=1i64) {
        let exact = |number: f64, unit: usize| Fraction::of_digits(&number.into()).times(&units[unit].1);
        let near: f64 = exact(left, 0).over(&units[1].1).unwrap().to_float().unwrap().to().unwrap();
        let right = if near == 0.0 { near } else { f64::from_bits(near.to_bits().wrapping_add_signed(nudge)) };
        let mut fields = Registry::new();
        fields.add(Field::new("a", left)).unwrap();
        fields.add(Field::new("b", right)).unwrap();
        let source = format!("a * 1 {} < b * 1 {}", units[0].0, units[1].0);
        let expected = Value::Bool(exact(left, 0).compare(&exact(right, 1)).is_lt());
        prop_assert_eq!(&fields.eval(&source).unwrap(), &expected, "{}", source);
        prop_assert_eq!(&fields.compile(&source).unwrap().eval(&fields), &expected, "{}", source);
    }
}
