//! A snapshot of each kind of report.

use fieldcalc::{Color, Value};

fn report(source: &str) -> String {
    let fields = crate::fields();
    match fields.compile(source) {
        Err(error) => error.render(Color::Off),
        Ok(expr) => match expr.eval(&fields) {
            Value::Error(error) => error.render(Color::Off),
            _ => expr.warnings().iter().map(|warning| warning.render(Color::Off)).collect(),
        },
    }
}

macro_rules! snapshots {
    ($($name:ident: $sources:expr;)*) => {$(
        #[test]
        fn $name() {
            let reports = $sources.map(|source| report(&source));
            assert!(reports.iter().all(|report| !report.is_empty()));
            insta::assert_snapshot!(reports.join("\n"));
        }
    )*};
}

snapshots! {
    expected_tokens: ["", "Alpha +", "Alpha + * 2", "{port 80}", "Owner.", "On ? 1", "3 not [1]", "1 + not On", "x => x"];
    brackets: ["(Alpha + 1", "max(1, 2]", "Alpha)", "{a: 1, a: 2}"];
    bad_tokens: ["'open", r"'a\qb'", "0b12", "Alpha × 2", "Alpha @ 2", "18446744073709551616", "1e999"];
    missing_operators: ["2 Alpha", "2Alpha", "Alpha = 1", "Alpha <> 1", "1,5"];
    two_readings: ["Gone ?? 0 + Beta", "Beta * Gone ?? 0", "1 < 2 == true"];
    unknown_names: ["Alpah + 1", "sqr(2)", "Mode == \"auto\"", "True", "e"];
    names_without_quotes: ["Tank Level * 2", "in-temp + 1", "Flow rate (l/s)"];
    certain_type_errors: ["Alpha + true", "Mode == 1", "Beta && On", "sqrt(Mode)", "round()", "Alpha.port", "raw(1)", "abs(x => x)"];
    everything_at_once: ["Alpah + (1 +) + (Mode * 2) + sqr(2)"];
    power_for_xor: ["Beta ^ 0x0F"];
    arithmetic_errors: ["Alpha / Zero", "3u - 5u", "Id + 1", "1e308 * Alpha", "sqrt(-Gamma)", "(-8) ^ 0.5", "1 << 64"];
    missing_values: ["Alpha + Gone", "scaled(Dead) * 2", "sum([Alpha, Gone])", "Phases[1] + 1", "{port: 80}.prot"];
    other_errors: ["int('twelve')", "error('too hot')", "Owner * 2"];
    trail: ["Percent + 1"];
    limit: ["(".repeat(200)];
    window_of_a_long_line: [format!("{}Alpah{}", "温度 + ".repeat(100), " + 1".repeat(100))];
    control_characters: ["'\u{1b}[2J' + \"\u{1b}]0;x\u{7}\"\t+ 1"];
    several_lines: ["Alpha +\r\n  Gamma *\r  Alpah"];
}

#[test]
fn the_first_twenty_faults_are_shown_and_the_rest_counted() {
    let error = crate::fields().eval(&["nosuch"; 25].join(" + ")).unwrap_err();
    assert_eq!((error.diagnostics().len(), error.omitted()), (20, 5));
    assert!(error.render(Color::Off).ends_with("and 5 more\n"));
}

#[test]
fn a_null_that_has_a_default_is_not_blamed_for_another() {
    let result = crate::fields().eval("(Gone ?? 0) + sum(map([null], x => x + 1))").unwrap().to_string();
    assert!(result.starts_with("missing error") && !result.contains("Gone"), "{result}");
}

#[test]
fn a_second_excerpt_may_have_wide_characters_before_its_mark() {
    for padding in 0..4 {
        let report = report(&format!("温度*温度*温度*温度{} * (1 +\n2", " ".repeat(padding)));
        assert!(
            report.contains(&format!("input:1:{}", 15 + padding)) && report.contains("opened here"),
            "{report}"
        );
    }
}

#[test]
fn colour_is_there_only_when_asked_for() {
    let error = crate::fields().eval("Alpah").unwrap_err();
    assert!(error.render(Color::On).contains('\u{1b}') && !error.render(Color::Off).contains('\u{1b}'));
}
