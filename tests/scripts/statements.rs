//! What each statement does, and what a failed one leaves.

use fieldcalc::{Engine, ErrorKind, Limits, Registry, Script};

use crate::{basic, meter, on_small_stack, run};

#[track_caller]
fn cases(fields: &Registry, cases: &[(&str, &str)]) {
    for (script, expected) in cases {
        assert_eq!(run(&mut fields.clone(), script), *expected, "{script}");
    }
}

#[test]
fn fields_variables_and_derived_fields() {
    cases(
        &basic(),
        &[
            ("Alpha = 20; Alpha + Gamma", "30 float"),
            ("once = Alpha + Gamma; Always := Alpha + Gamma; Alpha = 1; once; Always", "25 float; 11 float"),
            ("x = 1; D := x + x; x = 'a'; D", "'aa' string"),
            ("A := Alpha; B := A * 2; A := Gamma; B", "20 float"),
            ("\"Tank Level\" = 2; \"Tank Level\" + 1", "3 int"),
            ("Alpha = null; Alpha ?? 3", "3 float"),
            ("A := Alpha; B := A + Alpha; C := Alpha + 1; D := C + 1; A := D; Alpha = 1; B", "4 float"),
            ("A := Alpha; B := A; A := Gamma; Gamma = 1; Alpha = 2; B", "1 float"),
            ("D := Alpha; D = 1", "refused invalid"),
            ("Alpha := 1", "refused invalid"),
            ("A := 1; B := A; A := B", "refused cycle"),
            ("A := 1; fn f() = A; A := f()", "refused cycle"),
            ("y = y + 1", "refused name"),
        ],
    );
}

#[test]
fn a_cycle_is_found_through_what_earlier_scripts_defined() {
    let mut fields = basic();
    run(&mut fields, "A := 1; B := A; v = 1; fn f() = v");
    cases(&fields, &[("A := B", "refused cycle"), ("v := f()", "refused cycle"), ("v := B; f()", "1 int")]);
}

#[test]
fn an_assignment_is_in_the_units_of_the_mode() {
    cases(&meter(), &[("Amps = 0.29; raw(Amps)", "29 uint"), ("Amps = 0.295", "error invalid")]);
}

#[test]
fn functions() {
    cases(
        &basic(),
        &[
            ("fn area(w, h) = w * h; area(Alpha, Beta)", "150 float"),
            ("fn f(Alpha) = Alpha + Gamma; Gamma = 1; f(2)", "3 float"),
            ("fn f() = Alpha; D := f(); Alpha = 2; D", "2 float"),
            ("fn f() = 1; fn g() = f(); fn f() = f() + 1; [f(), g()]", "[2, 1] list"),
            ("fn min(x) = 0; min(5)", "0 int"),
            ("fn = 2; fn + 1", "3 int"),
            ("fn again(x) = again(x)", "refused name"),
            ("fn f(x, x) = x", "refused syntax"),
            ("fn f(x) = x; f(1, 2)", "refused type"),
        ],
    );
}

#[test]
fn where_a_statement_ends() {
    cases(
        &basic(),
        &[
            ("#!/usr/bin/env fieldcalc\n1 # one\r\n\r\n;;2", "1 int; 2 int"),
            ("1 + # more\n\n  2\nmax(\n3,\n4\n)", "3 int; 4 int"),
            ("x =\n  5\n-x", "-5 int"),
            ("x = 5\n  - 1", "refused syntax"),
            ("", ""),
        ],
    );
}

#[test]
fn a_fault_anywhere_runs_nothing() {
    let mut fields = basic();
    let error = fields.start(&Script::named("a.fc", "Alpha = 1; x = 2\n  Gama\n'a' - 1")).unwrap_err();
    let places: Vec<String> =
        error.diagnostics().iter().map(|it| it.location().unwrap().to_string()).collect();
    assert_eq!(places, ["a.fc:2:3", "a.fc:3:5"]);
    assert_eq!(
        (run(&mut fields, "Alpha"), run(&mut fields, "x")),
        ("15 float".into(), "refused name".into())
    );
}

#[test]
fn a_failed_assignment_changes_nothing_and_ends_the_script() {
    let mut fields = basic();
    assert_eq!(
        run(&mut fields, "x = 1; 1 / 0; assert(false); Beta = -1; x = 2"),
        "error division_by_zero; error user; error invalid"
    );
    assert_eq!(run(&mut fields, "x = 1 / 0; x"), "error division_by_zero");
    assert_eq!(run(&mut fields, "x; Beta"), "1 int; 10 uint");
}

#[test]
fn an_error_in_a_function_points_into_its_file() {
    let mut fields = basic();
    fields.start(&Script::named("lib.fc", "\nfn inverse(x) = 1 / x")).unwrap().for_each(drop);
    let error = fields.eval("inverse(0)").unwrap().into_result().unwrap_err();
    assert_eq!(error.diagnostic().location().unwrap().to_string(), "lib.fc:2:19");
}

#[test]
fn an_unread_variable_close_to_a_field_gets_a_warning() {
    let warnings = |script: &str| basic().check(&Script::new(script)).unwrap().len();
    assert_eq!(["alpha = 2", "alpha = 2; alpha", "other = 2"].map(warnings), [1, 0, 0]);
}

#[test]
fn functions_cannot_get_round_the_limits() {
    let tower = |height: usize, body: fn(usize) -> String| {
        let floors: String =
            (1..=height).map(|floor| format!("fn f{floor}(x) = {}\n", body(floor - 1))).collect();
        format!("fn f0(x) = x + 1\n{floors}f{height}(0)")
    };
    on_small_stack(move || {
        let mut limits = Limits::default();
        (limits.steps, limits.variable_bytes) = (100_000, 10_000);
        cases(
            &Registry::with_engine(Engine::new().set_limits(limits)),
            &[
                (&tower(120, |below| format!("f{below}(x)")), "1 int"),
                (&tower(5000, |below| format!("f{below}(x)")), "refused limit"),
                (&tower(60, |below| format!("f{below}(x) + f{below}(x)")), "error limit"),
                (&tower(60, |below| format!("try(f{below}(x) + f{below}(x), 0)")), "error limit"),
                (&format!("s = 'ab'; {}", "s = s + s;".repeat(20)), "error limit"),
            ],
        );
    });
}

#[test]
fn a_script_is_read_in_the_encodings_of_a_config() {
    let text = "\u{feff}'°C'\r\n";
    let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
    for (bytes, warnings) in
        [(text.as_bytes(), 0), (&little, 0), (&little[2..], 0), (&big, 0), (b"'\xb0C'", 1)]
    {
        let (script, mut fields) =
            (Script::read("a.fc", bytes, &Limits::default()).unwrap(), Registry::new());
        let run = fields.start(&script).unwrap();
        assert_eq!((run.warnings().len(), run.collect()), (warnings, vec!["°C".into()]));
    }
}

#[test]
fn reading_stops_at_the_limit() {
    let endless = std::io::repeat(b' ');
    assert_eq!(Script::read("a.fc", endless, &Limits::default()).unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn a_new_formula_may_put_a_field_and_its_followers_later_in_the_order() {
    let script = "a = 1; low := 0; next := low + a; last := next + low; b := a; c := b; d := c
        low := d * 10; last; a = 2; last";
    assert_eq!(run(&mut Registry::new(), script), "21 int; 42 int");
}

#[test]
fn each_label_of_a_report_stands_under_its_own_input() {
    let mut fields = Registry::new();
    for entry in ["z = 0", "a := 1 / z", "b := a + 1", "c := b + 2"] {
        fields.run(entry).unwrap();
    }
    let report = fields.eval("c").unwrap().into_result().unwrap_err().render(fieldcalc::Color::Off);
    assert!(report.contains("b := a + 1") && report.contains("c := b + 2"), "{report}");
}
