//! Fields that the data lacks: their `Val` is a sample, and no reading.

use fieldcalc::Script;

use super::*;

const PLANT: &str = r#"{"Scaled": true, "Volts": 230, "Amps": 10, "Limit": {"Val": 16, "Constant": true},
    "Spare": null, "Gain": 2, "Flow": {"Val": 5, "Multiplier": "Gain"},
    "Power": {"Expr": "Volts * Amps"}, "Kilo": {"Expr": "Power / 1000"}}"#;

fn partly() -> Loader {
    loader(PLANT).data(Input::text("data", r#"{"Volts": 231, "Flow": 1}"#))
}

/// The fields that the warnings of a script name.
fn named(fields: &Registry, script: &str) -> Vec<String> {
    let warnings = fields.check(&Script::new(script)).unwrap();
    let names = warnings
        .iter()
        .map(|it| it.message().strip_prefix("the data lacks ").unwrap().split_once(", so").unwrap().0);
    names.map(str::to_owned).collect()
}

#[test]
fn a_result_that_rests_on_a_sample_gets_one_warning() {
    let fields = partly().load().unwrap();
    assert_eq!(show(&fields, "Amps"), "10 int");
    for script in [
        "Amps",
        "Kilo; Amps",
        "x = Power",
        "fn f() = Amps; f()",
        "D := Volts; D; D := Amps; D",
        "Amps = Amps",
    ] {
        assert_eq!(named(&fields, script), ["`Amps`"], "{script}");
    }
    assert_eq!(named(&fields, "Amps + Flow"), ["`Amps` and `Gain`"]);
    assert_eq!(fields.compile("Kilo").unwrap().warnings().len(), 1);
    assert!(fields.why("Amps").unwrap().to_string().contains("the data lacks it"));
}

#[test]
fn readings_constants_and_values_that_were_set_get_none() {
    let mut fields = partly().load().unwrap();
    for script in ["Volts + Limit", "Spare ?? 0", "raw(Flow)", "Amps = 10; Kilo", "D := Amps"] {
        assert_eq!(named(&fields, script), [""; 0], "{script}");
    }
    assert_eq!(named(&partly().set("Amps", "10").load().unwrap(), "Kilo"), [""; 0]);
    assert_eq!(named(&load(PLANT), "Kilo"), [""; 0]);

    assert!(fields.field("Amps").unwrap().is_sample());
    fields.set("Amps", 10).unwrap();
    fields.run("Gain = 2").unwrap();
    assert_eq!(named(&fields, "Kilo + Flow"), [""; 0]);
}

#[test]
fn strict_data_leaves_no_sample() {
    let fields = partly().strict_data(true).load().unwrap();
    let shown = ["Amps", "Kilo", "Flow", "Volts + Limit"].map(|source| show(&fields, source));
    assert_eq!(shown, ["null null", "error missing", "null null", "247 int"]);
    assert_eq!(fields.field("Amps").unwrap().type_name(), "int");
}
