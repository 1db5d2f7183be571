//! The tree behind a result.

use fieldcalc::{Field, Registry, Script};

use crate::{basic, meter, on_small_stack, run, with_tick};

fn tree(fields: &Registry, source: &str) -> String {
    let why = fields.why(source).unwrap();
    assert_eq!(why.value().to_string(), fields.eval(source).unwrap().to_string());
    why.to_string()
}

#[test]
fn trees_show_values_promotions_scaling_and_lines() {
    let mut fields = meter();
    run(&mut fields, "Amps = 12; limit = 5; fn load(x) = x * Amps");
    let sources = [
        "PowerFactor",
        "Cost + Cost * 2u + raw(Volts)",
        "Overheated or true",
        "Volts > 250 ? Amps : Volts > 240 ? 3 : Watts_SF",
        "0 < Amps < limit < Volts",
        "load(2) + sum(map([1, 2], x => x * Volts)) + 1 - 2 + pi",
        "try(1 / (limit - 5), # nothing\n -1)",
    ];
    insta::assert_snapshot!(sources.map(|source| tree(&fields, source)).join("\n\n"));
}

#[test]
fn scaling_that_was_not_applied_is_named() {
    assert_eq!(tree(&basic(), "Alpha"), "Alpha = 15 float  [raw, without × 0.5; config:4]");
}

#[test]
fn a_field_that_is_used_twice_is_expanded_once() {
    let mut fields = Registry::new();
    fields.add(Field::new("F0", 1.0)).unwrap();
    for level in 1..=40 {
        fields.add(Field::derived(&format!("F{level}"), &format!("F{0} + F{0}", level - 1))).unwrap();
    }
    let tree = tree(&fields, "F40");
    assert_eq!((tree.matches("F0 + F0").count(), tree.matches("[as above]").count()), (1, 40));
    assert!(tree.lines().all(|line| line.chars().count() <= 80), "{tree}");
}

#[test]
fn a_huge_tree_is_cut_with_a_count() {
    on_small_stack(|| {
        let mut fields = Registry::new();
        let chain: String = (1..5000).map(|link| format!("F{link} := F{} + 1\n", link - 1)).collect();
        run(&mut fields, &format!("F0 = 0\n{chain}"));
        let deep = tree(&fields, "F4999");
        assert!(
            deep.lines().count() < 300 && deep.ends_with("of the 5000 fields behind this are not shown"),
            "{deep}"
        );

        // The part that is to blame is never among those that are cut.
        let terms = "F0 + ".repeat(50_000);
        insta::assert_snapshot!("long_sum", tree(&fields, &format!("{terms}1 // F0 + {terms}1")));
        assert!(tree(&fields, &format!("{}1", "F0 > 0 ? 0 : ".repeat(1000))).lines().count() < 50);
    });
}

#[test]
fn a_host_function_is_called_once() {
    let mut fields = with_tick();
    run(&mut fields, "x = 10; fn next() = tick(); D := next() + x");
    let why = fields.why("D + tick()").unwrap();
    insta::assert_snapshot!(why);
    assert_eq!(run(&mut fields, "tick()"), "3 int");
}

#[test]
fn a_script_explains_each_result_and_a_failed_assignment() {
    let (mut fields, script) = (basic(), Script::new("x = 2; x; Beta = x - 3; x"));
    let mut run = fields.start(&script).unwrap();
    assert_eq!(run.next_explained().unwrap().to_string(), "x = 2 int  [variable]");
    let failed = run.next_explained().unwrap();
    assert!(failed.value().is_error() && failed.to_string().starts_with("x - 3 = -1 int"));
    assert!(run.next_explained().is_none());
}
