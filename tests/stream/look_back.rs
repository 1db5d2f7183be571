//! The look-back functions in `map`.

use fieldcalc::stream::{Format, Mapper, OnError};
use fieldcalc::{Engine, Input, Registry, SignedDuration};

use crate::{bare, in_zone, run, with, xs};

/// The values of `formula` over a column `v`, with a record each minute, and the reports.
fn over(formula: &str, values: &str) -> (String, Vec<String>) {
    let records: String =
        values.split(' ').enumerate().map(|(n, v)| format!("2024-03-01T10:{n:02}:00Z,{v}\n")).collect();
    let ran = run(&bare(&[&format!("x = {formula}")]).time("t"), format!("t,v\n{records}"));
    assert!(ran.outcome.is_ok(), "{ran:?}");
    let results = ran.output.lines().map(|line| &line["{\"x\":".len()..line.len() - 1]);
    (results.collect::<Vec<_>>().join(" "), ran.reports)
}

#[track_caller]
fn gives(formula: &str, values: &str, results: &str) {
    assert_eq!(over(formula, values), (results.to_owned(), Vec::new()));
}

#[track_caller]
fn fails_once(formula: &str, values: &str, results: &str, message: &str) {
    let (given, reports) = over(formula, values);
    assert!(given == results && reports.len() == 1 && reports[0].contains(message), "{given} {reports:?}");
}

#[track_caller]
fn refusal(mapper: Mapper) -> String {
    run(&mapper, "t,v\n1700000000,1\n").outcome.unwrap_err()
}

#[test]
fn a_gap_is_bridged() {
    gives("delta(v)", "6199.529 6199.557 N/A 6199.757", "null 0.028 null 0.2");
    gives("prev(v, 2)", "1 - 3 4 5", "null null 1 null 3");
    gives("fill(v)", "- 2 - 4", "null 2 2 4");
    gives("cumsum(v)", "- 0.1 - 0.2", "null 0.1 0.1 0.3");
    gives("integral(v)", "1 - 2", "null null 180.0");
    gives("integral(v, 'hold')", "1 - 2", "null null 120.0");
    gives("rate(v)", "0 - 6", "null null 0.05");
    gives("delta(t)", "1 1", "null \"PT1M\"");
}

#[test]
fn an_error_is_a_gap_too() {
    fails_once("delta(6 / v)", "6 0 2", "null null 2.0", "line 3");
    fails_once("prev(6 / v)", "6 0 2", "null null null", "division");
    fails_once("fill(6 / v) ?? 0", "6 0 2", "1.0 null 3.0", "division");
    fails_once("cumsum(v)", "1 broken 2", "1 null 3", "'broken' is not a number");
    fails_once("delta(v)", "1 broken 3", "null null 2", "'broken' is not a number");
}

#[test]
fn numbers_keep_their_type_and_their_digits() {
    gives("delta(uint(v))", "18446744073709551615 18446744073709551614", "null -1");
    gives("delta(decimal(v))", "1.10 2.35", "null 1.25");
    gives("cumsum(v)", "1e300 0.1 -1e300", "1e300 1e300 0.1");
    gives("increase(v, 2d^64)", "18446744073709551615 4", "null 5");
    gives("increase(v, 1000)", "999.9 0.2", "null 0.3");
    fails_once("delta(v)", "18446744073709551615 0", "null null", "does not fit");
    fails_once("cumsum(v)", "1e308 1e308 -1e308", "1e308 null 1e308", "does not fit");
}

#[test]
fn a_drop_to_zero_may_be_a_gap() {
    let has_advice = |input| run(&bare(&["increase(v)"]), input).drawn.contains("pass `--missing 0`");
    assert!(has_advice("v\n100\n0\n105\n") && !has_advice("v\n100\n4\n"));
}

#[test]
fn a_counter_may_drop_only_if_the_call_says_why() {
    fails_once("increase(v)", "10 4 7", "null null 3", "drops from 10 to 4");
    gives("increase(v, 'reset')", "10 4 7", "null 4 3");
    fails_once("increase(v, 256)", "250 256 4", "null null 10", "too high");
    fails_once("increase(v, 'reset')", "10 -4", "null null", "drops");
}

#[test]
fn calls_nest_and_see_every_record() {
    gives("delta(delta(v))", "1 4 9 16", "null null 2 2");
    gives("v > 5 ? delta(v) : 0", "1 4 9 16", "0 0 5 7");
    gives("cumsum((delta(v) ?? 0) * v)", "1 2 4", "0 2 10");
}

#[test]
fn an_earlier_cell_is_read_as_its_use_needs() {
    fails_once("prev(v) == '113'", "113 007", "null true", "`prev(v)` has no reading");
    gives("(prev(v) ?? 0) + 1", "007 1", "1 8");
    let dates = in_zone("UTC", "[]", &["x = d - (prev(d) ?? d)"]);
    assert_eq!(run(&dates, "d\n2024-03-01\n2024-03-02\n").clean(), xs(&["\"PT0S\"", "\"PT24H\""]));
}

#[test]
fn the_filter_is_split_at_its_top_level_and() {
    let (input, mapper) = ("m,v\nA,1\nB,10\nA,3\nB,15\nB,16\n", bare(&["x = delta(v)"]));
    assert_eq!(run(&mapper.clone().filter("(x ?? 0) > 1 and m == 'B'"), input).clean(), xs(&["5"]));
    assert_eq!(run(&mapper.filter("m == 'B' or (x ?? 0) == 99"), input).clean(), xs(&["9", "12", "1"]));
}

#[test]
fn each_series_has_its_own_order() {
    let input = "t,m,v\n1700000020,A,5\n1700000010,B,1\n1700000010,A,2\n1700000030,A,9\n";
    let mapper = bare(&["x = delta(v)"]).time("t").per("m");
    let unsorted = run(&mapper, input);
    assert_eq!(unsorted.output, xs(&["null", "null", "null", "4"]));
    assert!(
        ["line 4", "`--per`", "`--sort`"].iter().all(|part| unsorted.report().contains(part)),
        "{unsorted:?}"
    );
    assert_eq!(run(&mapper.sort(true), input).clean(), xs(&["null", "null", "3", "4"]));
    let twins = run(&bare(&["x = delta(v)"]).time("t").sort(true), input);
    assert!(twins.report().contains("same time"), "{twins:?}");
}

#[test]
fn a_long_interval_is_an_error_only_where_it_is_measured() {
    let mapper =
        bare(&["a = try(increase(v), -1)", "b = delta(v)"]).time("t").max_gap(SignedDuration::from_secs(10));
    let output = run(&mapper, "t,v\n1700000000,1\n1700000010,2\n1700000021,4\n").clean();
    assert_eq!(output, "{\"a\":null,\"b\":null}\n{\"a\":1,\"b\":1}\n{\"a\":-1,\"b\":2}\n");
}

#[test]
fn a_series_goes_on_from_one_input_to_the_next_and_keeps_its_cells() {
    let mapper = bare(&["d = delta(v)"]).time("t").sort(true).keep(true).output_format(Format::Csv);
    let inputs = [Input::text("b", "t,v\n1700000020,1.50\n"), Input::text("a", "v,t\n0.5,1700000010\n")];
    let mut output = Vec::new();
    mapper.run_all(inputs, &mut output, |report| panic!("{report}")).unwrap();
    assert_eq!(output, b"t,v,d\n1700000010,0.5,\n1700000020,1.50,1.0\n");
}

#[test]
fn reports_come_in_the_order_of_the_records() {
    let input: String = (0..30).map(|n| ["5\n", "\"\n", "0\n", "x\n"][n % 4].replace('"', "1,2")).collect();
    let mapper = bare(&["x = increase(v)"]).filter("true");
    let ran = run(&mapper, format!("v\n{input}").replace("v\n", "v,w\n").replace("1,2", "1,2,3"));
    let lines: Vec<bool> =
        (3..=5).zip(&ran.reports[1..]).map(|(line, it)| it.contains(&format!("line {line}"))).collect();
    assert_eq!((lines, ran.outcome.unwrap().errors()), (vec![true; 3], 22), "{:?}", ran.reports);
    let stopped = run(&mapper.on_error(OnError::Stop), "v,w\n5,0\n4,0\n1,2,3\n");
    assert!(stopped.report().contains("drops") && stopped.outcome.unwrap().records() == 2);
}

#[test]
fn fields_keep_their_scaling_and_their_formulas() {
    let config = r#"{"Scaled": true, "v": {"Type": "uint16", "Multiplier": 0.1, "Missing": 65535}, "Twice": {"Expr": "v * 2"}}"#;
    let mapper = with(config, &["x = (Twice - fill(prev(v))) ?? delta(raw(v))"]);
    assert_eq!(run(&mapper, "v\n2307\n65535\n2308\n").clean(), xs(&["null", "63228", "230.90000000000003"]));
}

#[test]
fn a_call_that_cannot_work_is_refused() {
    for (column, message) in [
        ("rate(v)", "`--time`"),
        ("prev(v, 0)", "from 1"),
        ("prev(v, v)", "the same for all records"),
        ("increase(v, 'rest')", "'reset'"),
        ("map([1], n => prev(n))", "`=>`"),
        ("count()", "`group`"),
    ] {
        assert!(refusal(bare(&[column])).contains(message), "{column}: {}", refusal(bare(&[column])));
    }
    assert!(refusal(bare(&["v"]).sort(true)).contains("`--time`"));
    assert!(refusal(bare(&["v"]).time("t = true")).contains("cannot be"));
    assert!(Registry::new().eval("delta(1)").unwrap_err().to_string().contains("`map` and `group`"));
}

#[test]
fn a_function_of_the_host_or_a_script_keeps_its_name() {
    let mut fields = Registry::with_engine(Engine::new().add_function("rate", |x: f64| x / 2.0).unwrap());
    fields.run("fn delta(a) = a + 1").unwrap();
    let mapper = Mapper::new(&fields, ["x = rate(v) + delta(v)"]).output_format(Format::JsonLines);
    assert_eq!(run(&mapper, "v\n4\n").clean(), xs(&["7.0"]));
}

#[test]
fn a_total_of_one_number_gets_a_warning_and_that_of_a_list_none() {
    for input in ["v\n4\n", "{\"v\": 4}\n"] {
        let ran = run(&bare(&["x = sum(v)"]), input);
        assert!(ran.output == xs(&["4"]) && ran.report().contains("fieldcalc group"), "{ran:?}");
    }
    assert_eq!(run(&bare(&["x = sum(v)"]), "{\"v\": [1, 3]}\n").clean(), xs(&["4"]));
}
