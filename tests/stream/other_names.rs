//! Every way to name a column gives the same value.

use fieldcalc::stream::{Format, Mapper};
use fieldcalc::{Input, Loader, Registry};

use crate::{bare, run, run_files, with, xs};

const SCALED: &str = r#"{"Scaled": true, "Fields": [
    {"Name": "a", "Type": "int", "Multiplier": 0.1, "Missing": -9999},
    {"Name": "Volts", "Path": "u", "Type": "int", "Multiplier": 10}
]}"#;
const RECORDS: &str = "a,u,other\n10,2,007\n-9999,3,N/A\n";

#[test]
fn a_column_has_its_field_by_any_name() {
    for name in
        ["a", "A", "column_1", "cells('a', 'a')[0]", "cells('column_1', 'other')[0]", "scaled(column_1)"]
    {
        assert_eq!(
            run(&with(SCALED, &[&format!("x = {name}")]), RECORDS).clean(),
            xs(&["1.0", "null"]),
            "{name}"
        );
    }
    let all = run(&with(SCALED, &["x = [cells('a', 'other'), column_2, u, raw(column_1)]"]), RECORDS);
    assert_eq!(all.clean(), xs(&["[[1.0,20,7],20,2,10]", "[[null,30,null],30,3,-9999]"]));
    let twice = r#"{"Scaled": true, "Fields": [{"Name": "Use_2", "Type": "int", "Multiplier": 2}]}"#;
    assert_eq!(run(&with(twice, &["x = cells('Use_1', 'Use_2')"]), "Use,Use\n1,1\n").clean(), xs(&["[1,2]"]));
}

#[test]
fn a_computed_column_does_not_hide_the_record_from_its_other_names() {
    let swapped = run(&with(SCALED, &["a = column_2", "u = column_1"]), RECORDS);
    assert!(swapped.clean().starts_with("{\"a\":20,\"u\":1.0}\n"));
    let kept = run(&with(SCALED, &["A = A * 2"]).keep(true), "a\n10\n");
    assert_eq!(kept.clean(), "{\"A\":2.0}\n");
}

#[test]
fn a_value_that_is_set_holds_by_any_name() {
    let fields = Loader::new().config(Input::text("config", SCALED)).set("a", "50").load().unwrap();
    let mapper =
        Mapper::new(&fields, ["x = [a, column_1, cells('a', 'u')[0]]"]).output_format(Format::JsonLines);
    assert_eq!(run(&mapper, RECORDS).clean(), xs(&["[5.0,5.0,5.0]"; 2]));
}

#[test]
fn a_column_has_its_unit_by_any_name() {
    let in_kilowatts = |formula: &str| {
        let mapper = with(r#"{"CheckUnits": true, "Fields": []}"#, &[&format!("x = {formula} -> kW")]);
        run(&mapper, "A (kW),B (W)\n1.5,500\n").clean()
    };
    for formula in ["column_1 + column_2", "sum(cells('A (kW)', 'B (W)'))", "\"a (kW)\" + column_2"] {
        assert_eq!(in_kilowatts(formula), xs(&["2.0"]), "{formula}");
    }
}

#[test]
fn a_position_that_leads_to_another_field_in_a_later_file_is_refused() {
    let mapper = with(SCALED, &["x = column_1"]);
    assert_eq!(run_files(&mapper, &["a,u\n10,1\n", "a,z\n20,1\n"]).clean(), xs(&["1.0", "2.0"]));
    assert!(
        run_files(&mapper, &["a,u\n10,1\n", "u,a\n1,10\n"])
            .outcome
            .unwrap_err()
            .contains("`column_1` leads to other")
    );
}

const CODES: &str = "k,j,v\n1.1,7,1\n1.10,7,2\n,2.50,4\n";

#[test]
fn a_cell_that_is_passed_on_keeps_its_text() {
    for (formula, expected) in [
        ("k ?? 'none'", "1.1 1.10 none"),
        ("k ?? j", "1.1 1.10 2.50"),
        ("fill(k)", "1.1 1.10 1.10"),
        ("prev(k) ?? 'first'", "first 1.1 1.10"),
        ("v > 2 ? j : try(k, null)", "1.1 1.10 2.50"),
        // A number for a default says that the cell is a number.
        ("k ?? 0", "1.1 1.1 0"),
    ] {
        let output = run(&Mapper::new(&Registry::new(), [format!("z = {formula}")]), CODES).clean();
        assert_eq!(output.lines().skip(1).collect::<Vec<_>>().join(" "), expected, "{formula}");
    }
    assert_eq!(
        run(&bare(&["x = fill(k)"]), "k,v\n007,1\n113,1\n,1\n").clean(),
        xs(&["\"007\"", "\"113\"", "\"113\""])
    );
}

#[test]
fn a_later_column_reads_such_a_cell_as_it_needs() {
    let mapper = Mapper::new(&Registry::new(), ["z = fill(k)", "twice = z * 2", "is = (z == '1.10')"]);
    assert_eq!(run(&mapper, CODES).clean(), "z,twice,is\n1.1,2.2,false\n1.10,2.2,true\n1.10,2.2,true\n");
    let totals = Mapper::new(&Registry::new(), ["z = last(k)", "twice = z * 2"]).group_by([""; 0]);
    let ran = run(&totals, CODES);
    assert!(
        ran.output == "z,twice\n1.10,2.2\n" && ran.report().ends_with(": 1 record in `last(k)`"),
        "{ran:?}"
    );
}

#[test]
fn a_key_with_a_default_is_told_apart_by_its_text() {
    let mapper = Mapper::new(&Registry::new(), ["n = count()", "next = z + 1"]).group_by(["z = k ?? j"]);
    assert_eq!(run(&mapper, CODES).clean(), "z,n,next\n1.1,1,2.1\n1.10,1,2.1\n2.50,1,3.5\n");
    let floors = bare(&[]).group_by(["x = k ?? 'none'"]);
    assert_eq!(run(&floors, "k,v\n1,1\n,1\n").clean(), xs(&["1", "\"none\""]));
}

#[test]
fn cells_that_are_joined_keep_their_text() {
    assert_eq!(run(&bare(&["x = join([k, j], '-')"]), "k,j\n1.10,  007\n").clean(), xs(&["\"1.10-007\""]));
}

#[test]
fn pi_is_the_constant_unless_a_column_has_its_name() {
    let of_group = bare(&["x = round(pi * sum(r), 2)"]).group_by([""; 0]);
    assert_eq!(run(&of_group, "r\n1\n1\n").clean(), xs(&["6.28"]));
    assert_eq!(run(&bare(&["x = pi * r"]), "pi,r\n3,2\n").clean(), xs(&["6"]));
}
