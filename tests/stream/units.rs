//! Units in the columns of a stream, and through its series.

use std::io::Cursor;

use fieldcalc::stream::{Format, Mapper};
use fieldcalc::{Loader, Registry};

const PUMP: &str = "\
Time,Energy (Wh),Power [kW]
2024-03-01T00:00Z,1000,2
2024-03-01T00:30Z,2500,4
2024-03-01T01:00Z,,1.5
";

fn with_units() -> Registry {
    Loader::new().units(true).load().unwrap()
}

fn output(mapper: Mapper) -> String {
    let mut output = Vec::new();
    mapper.run(Cursor::new(PUMP), &mut output, |_| {}).unwrap();
    String::from_utf8(output).unwrap()
}

#[test]
fn a_header_gives_its_column_a_unit_only_with_units_on() {
    let columns =
        [r#"kWh = "Energy (Wh)" -> kWh"#, r#"High = "Power [kW]" > 3000 W"#, r#""Power (W)" = "Power [kW]""#];
    assert_eq!(
        output(Mapper::new(&with_units(), columns)),
        "kWh,High,Power (W)\n1.0,false,2000\n2.5,true,4000\n,false,1500.0\n"
    );
    assert!(Mapper::new(&Registry::new(), columns).run(Cursor::new(PUMP), Vec::new(), |_| {}).is_err());
}

#[test]
fn a_cell_that_is_converted_is_read_as_a_number() {
    let (mapper, mut output) = (Mapper::new(&with_units(), ["n", r#"kWh = "E (Wh)" -> kWh"#]), Vec::new());
    let summary = mapper.run(Cursor::new("n,E (Wh)\n1,0500\n2,NaN\n"), &mut output, |_| {}).unwrap();
    assert_eq!((String::from_utf8(output).unwrap(), summary.errors()), ("n,kWh\n1,0.5\n2,\n".to_owned(), 0));
}

#[test]
fn a_rate_is_converted_before_it_is_rounded() {
    let columns = [r#"Mean = rate("Energy (Wh)")"#, r#"Above = try(rate("Energy (Wh)") > 3 kW, null)"#];
    assert_eq!(
        output(Mapper::new(&with_units(), columns).time("Time")),
        "Mean,Above\n\"\",\n3000.0,false\n\"\",\n"
    );
}

#[test]
fn totals_keep_their_units_and_a_table_shows_them() {
    let columns = [
        r#"Used = integral("Power [kW]") -> kWh"#,
        "Cost = Used * 0.4d EUR/kWh",
        r#"Peak = max("Power [kW]")"#,
    ];
    let mapper = Mapper::new(&with_units(), columns).time("Time").group_by([]).output_format(Format::Table);
    let table = output(mapper);
    let words: Vec<_> = table.split_whitespace().collect();
    assert_eq!(words, ["Used", "(kWh)", "Cost", "(EUR)", "Peak", "(kW)", "2.875", "1.1500", "4"]);
}

#[test]
fn a_scripts_function_converts_the_cells_that_it_reads() {
    let mut fields = with_units();
    fields.run("fn with_base(load) = load + 500 W").unwrap();
    assert_eq!(output(Mapper::new(&fields, [r#"kW = with_base("Power [kW]")"#])), "kW\n2.5\n4.5\n2.0\n");
}

#[test]
fn a_torque_times_a_speed_is_a_power_through_aggregates() {
    let columns = [
        r#"Mean = round(avg("M (Nm)" * "n (rpm)") -> kW, 3)"#,
        r#"Peak = round(max("n (rpm)") * max("M (Nm)") -> kW, 3)"#,
        r#"Work = round(integral("M (Nm)" * "n (rpm)") -> kWh, 3)"#,
    ];
    let (mapper, mut output) = (Mapper::new(&with_units(), columns).time("Time").group_by([]), Vec::new());
    let input = "Time,M (Nm),n (rpm)\n2024-03-01T00:00Z,100,1500\n2024-03-01T01:00Z,100,1500\n";
    mapper.run(Cursor::new(input), &mut output, |warning| panic!("{warning}")).unwrap();
    assert_eq!(String::from_utf8(output).unwrap(), "Mean,Peak,Work\n15.708,15.708,15.708\n");
}

#[test]
fn an_integral_that_is_converted_twice_gets_a_warning() {
    let in_one = [r#"E = integral("Power [kW]") / 3600 -> kWh"#];
    let in_two = [r#"E = integral("Power [kW]") / 3600"#, "Cost = E * 0.4 EUR/kWh"];
    for columns in [&in_one[..], &in_two] {
        let (mapper, mut warnings) = (Mapper::new(&with_units(), columns.iter().copied()), Vec::new());
        let note = |warning: &fieldcalc::Diagnostic| warnings.push(warning.message().to_owned());
        mapper.time("Time").group_by([]).run(Cursor::new(PUMP), Vec::new(), note).unwrap();
        assert!(matches!(&warnings[..], [only] if only.contains("by hand")), "{warnings:?}");
    }
}

#[test]
fn a_formula_that_has_its_own_pi_gets_no_second_one() {
    let input = "M (Nm),n (rpm)\n100,1500\n";
    let last_cell = |mapper: Mapper| {
        let mut output = Vec::new();
        mapper.run(Cursor::new(input), &mut output, |_| {}).unwrap();
        String::from_utf8(output).unwrap().trim_end().rsplit([',', '\n']).next().unwrap().to_owned()
    };
    let mut fields = with_units();
    fields.run("turn = 2 * pi; half := pi * 1").unwrap();
    for first in ["2 * pi", "turn", "2 * half"] {
        let (factor, speed) = (format!("k = {first}"), format!(r#"w = {first} * "n (rpm)""#));
        let by_factor = [&factor, r#"P = round("M (Nm)" * k * "n (rpm)" -> kW, 3)"#];
        assert_eq!(last_cell(Mapper::new(&fields, by_factor)), "15.708", "{first}");
        assert_eq!(
            last_cell(Mapper::new(&fields, [&speed, r#"P = round("M (Nm)" * w -> kW, 3)"#])),
            "15.708"
        );
    }
    let of_group = r#"P = round(avg("M (Nm)") * 2 * pi * avg("n (rpm)") -> kW, 3)"#;
    assert_eq!(last_cell(Mapper::new(&fields, [of_group]).group_by([])), "15.708");
}
