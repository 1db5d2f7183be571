//! Input past a limit is refused by name, and input within it runs on a 2 MiB stack, in a debug build too.

use fieldcalc::{Color, Engine, ErrorKind, Limits, Registry, Value};

/// Runs a script to its last result, or to the message of its `limit` error.
fn run_with(limits: Limits, script: String) -> Result<String, String> {
    let work = move || {
        let mut fields = Registry::with_engine(Engine::new().set_limits(limits));
        fields.add(fieldcalc::Field::new("x", 1)).unwrap();
        let compiled = fields.compile(&script).ok().map(|expr| expr.eval(&fields));
        let last = fields.run(&script).and_then(|mut results| Ok(results.pop().unwrap().into_result()?));
        if let (Some(compiled), Ok(general)) = (compiled, &last) {
            assert_eq!(&compiled, general);
        }
        last.map(|value| value.to_string()).map_err(|error| {
            assert_eq!(error.kind(), ErrorKind::Limit, "{error}");
            assert!(error.render(Color::Off).len() < 5000);
            error.diagnostics()[0].message().to_owned()
        })
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(work).unwrap().join().unwrap()
}

fn run(script: String) -> Result<String, String> {
    run_with(Limits::default(), script)
}

fn few_steps() -> Limits {
    let mut limits = Limits::default();
    limits.steps = 200_000;
    limits
}

#[track_caller]
fn assert_refused(outcome: Result<String, String>, words: &str) {
    assert!(
        outcome.as_ref().is_err_and(|message| message.contains(words)),
        "{:.200}",
        format!("{outcome:?}")
    );
}

fn nested(open: &str, core: &str, close: &str, depth: usize) -> String {
    format!("{}{core}{}", open.repeat(depth), close.repeat(depth))
}

#[test]
fn a_flat_chain_is_not_nesting() {
    assert_eq!(run(["x"; 100_000].join(" + ")).unwrap(), "100000 int");
    assert_eq!(run(["x > 0"; 20_000].join(" and ")).unwrap(), "true bool");
    assert_eq!(run(["x"; 20_000].join(" <= ")).unwrap(), "true bool");
    assert_eq!(run(format!("{}x", "null ?? ".repeat(20_000))).unwrap(), "1 int");
    assert_eq!(run(format!("{}x", "x == 2 ? 0.5 : ".repeat(10_000))).unwrap(), "1 float");
    assert_eq!(run(format!("len([{}])", "x, ".repeat(50_000))).unwrap(), "50000 int");
}

#[test]
fn a_long_join_costs_what_its_result_does() {
    assert_eq!(run(format!("len({})", ["'ab'"; 50_000].join(" + "))).unwrap(), "100000 int");
    assert_eq!(run(format!("sum({})", ["[x]"; 50_000].join(" + "))).unwrap(), "50000 int");
    let twenty = ["string(x)"; 20].join(" + ");
    assert_eq!(run(format!("int(slice('7' + '' + ({twenty}) + {twenty}, 0, 3))")).unwrap(), "711 int");
    let failing = format!("error_kind({twenty} + (x > 1 ? '' : null) + string(1 / 0) + {twenty})");
    assert_eq!(run(failing).unwrap(), "'missing' string");
}

#[test]
fn a_fault_at_the_end_of_a_long_chain_has_its_place() {
    let fields = Registry::from_json(r#"{"x": 1}"#).unwrap();
    let source = format!("{} + 9223372036854775807", ["x"; 1000].join("+"));
    let Value::Error(error) = fields.compile(&source).unwrap().eval(&fields) else { panic!("it overflows") };
    assert_eq!(error.diagnostic().location().unwrap().column(), 2001);
}

#[test]
fn every_kind_of_nesting_stops_at_the_limit() {
    let kinds = [
        ("(", "x", ")", "1 int"),
        ("-", "x", "", "1 int"),
        ("not ", "true", "", "true bool"),
        ("x ^ ", "x", "", "1 int"),
        ("true ? ", "x", " : 0", "1 int"),
        ("abs(", "x", ")", "1 int"),
        ("x * (", "x", ")", "1 int"),
        ("", "'a'", "[0]", "'a' string"),
        ("int(false or true and not 0 == 0 | 0 xor 0 & 0 << 0 + 0 * ", "x", ")", "0 int"),
    ];
    for (open, core, close, result) in kinds {
        assert_eq!(run(nested(open, core, close, 128)).unwrap(), result, "{open}");
        assert_refused(run(nested(open, core, close, 129)), "limit of 128");
    }
    for (open, close) in
        [("[", ""), ("{a: ", ""), ("-", ""), ("not ", ""), ("x ^ ", ""), ("x ? ", " : x"), ("", ".key")]
    {
        assert_refused(run(nested(open, "x", close, 20_000)), "nesting");
    }
    assert_refused(run("(".repeat(100_000)), "nesting");
}

#[test]
fn values_at_the_deepest_are_printed_compared_and_dropped() {
    let deep = nested("[", "x", "]", 128);
    assert_eq!(run(deep.clone()).unwrap(), nested("[", "1", "]", 128) + " list");
    assert_eq!(run(format!("{deep} == {deep}")).unwrap(), "true bool");
    let grown = |times| format!("v = 1\n{}v == v and len(string(v)) > 0", "v = {a: v}\n".repeat(times));
    assert_eq!(run(grown(128)).unwrap(), "true bool");
    assert_refused(run(grown(129)), "nesting");
}

#[test]
fn lambdas_and_functions_nest_to_the_limit() {
    assert_eq!(run(nested("all([x], x => ", "x > 0", ")", 127)).unwrap(), "true bool");
    assert_eq!(run(nested("reduce([x], 0, (t, x) => ", "x > t", ")", 64)).unwrap(), "true bool");
    let chain = |length: usize| {
        let definitions: String = (1..length).map(|n| format!("fn f{n}(a) = f{}(a) + 1\n", n - 1)).collect();
        format!("fn f0(a) = a\n{definitions}f{}(1)", length - 1)
    };
    assert_eq!(run(chain(128)).unwrap(), "128 int");
    assert_refused(run(chain(129)), "nesting");
}

#[test]
fn a_doubled_value_stops_at_the_size_limit() {
    for (start, doubling) in [
        ("'ab'", "v + v"),
        ("[1]", "[v, v]"),
        ("'ab'", "replace(v, '', v)"),
        ("'ab'", "format('{}{}', v, v)"),
    ] {
        let mut limits = Limits::default();
        limits.value_bytes = 1 << 20;
        assert_refused(
            run_with(limits, format!("v = {start}\n{}v", format!("v = {doubling}\n").repeat(60))),
            "size limit of 1 MiB",
        );
    }
    assert_refused(run(format!("v = 'ab'\n{}v", "v = v + v\n".repeat(60))), "size limit of 64 MiB");
}

#[test]
fn variables_together_stop_at_their_limit() {
    let copies: String = (0..20).map(|n| format!("copy{n} = v\n")).collect();
    assert_refused(run(format!("v = 'ab'\n{}{copies}1", "v = v + v\n".repeat(24))), "512 MiB");
}

#[test]
fn work_stops_at_the_step_limit_whatever_tries_to_catch_it() {
    let doubling: String = (1..60).map(|n| format!("fn f{n}(a) = f{0}(a) + f{0}(a)\n", n - 1)).collect();
    let maps = nested("map(xs, a => ", "1", ")[0]", 9);
    for call in
        ["f59(0)", "try(f59(0), 0)", "is_error(f59(0))", "f59(0) ?? 0", "map([1], a => try(f59(0), 0))"]
    {
        assert_refused(run_with(few_steps(), format!("fn f0(a) = a\n{doubling}{call}")), "200000 steps");
    }
    assert_refused(run_with(few_steps(), format!("xs = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]; {maps}")), "steps");
}

#[test]
fn huge_counts_and_numbers_get_a_quick_answer() {
    assert_refused(run("format('{:.999999999999}', 1.5)".to_owned()), "size limit");
    assert_refused(run("format('{:99999999999999999999999}', 1)".to_owned()), "size limit");
    assert_refused(run(format!("'{}'", "a".repeat(4 << 20))), "source text");
    for number in ["1e999999999".to_owned(), "9".repeat(1_000_000), "9".repeat(1_000_000) + "d"] {
        assert_eq!(Registry::new().eval(&number).unwrap_err().kind(), ErrorKind::Overflow);
    }
    assert_eq!(run(format!("0.{}", "3".repeat(1_000_000))).unwrap(), "0.3333333333333333 float");
}

#[test]
fn a_costly_pattern_is_refused() {
    assert_refused(run("matches('a', '((a{100}){100}){1000}')".to_owned()), "limit");
    assert_refused(run(format!("matches('a', '{}')", nested("(", "a", ")", 100))), "nests");
    assert_eq!(run(format!("matches('{}', '(a+)+b')", "a".repeat(10_000))).unwrap(), "false bool");
    assert_eq!(run(format!("matches('a', '{}')", nested("(", "a", ")", 47))).unwrap(), "true bool");
}

#[test]
fn classes_in_a_pattern_are_paid_for_before_they_are_built() {
    assert_refused(run(format!(r"matches('a', '(?i){}')", r"\\p{Any}".repeat(100))), "steps");
    assert_refused(run(format!(r"matches('a', '{}')", r"\\w".repeat(100_000))), "steps");
    assert_eq!(run(r"matches('Pump-7', '(?i)^[\\w]+-[a-z0-9]$')".to_owned()).unwrap(), "true bool");
}

#[test]
fn a_script_ends_once_its_statements_together_are_past_the_total() {
    let mut limits = few_steps();
    limits.total_steps = 400_000;
    let chain: String = (0..1000).map(|n| format!("d{} := d{n}\n", n + 1)).collect();
    let wide = format!(
        "{}fn all_of_them() = [{}]\n",
        chain,
        (1..1000).map(|n| format!("d{n},")).collect::<String>()
    );
    for (start, statement) in [
        ("", "len(format('{:16000}', 1))"),
        ("s = format('{:16000}', 1)\n", "s"),
        (&chain, "d0 = 2"),
        (&chain, "d1 := d0 + 1"),
        (&wide, "fn again() = all_of_them()"),
    ] {
        let script = |times| format!("d0 = 1\n{start}{}0", format!("{statement}\n").repeat(times));
        assert_eq!(run_with(limits, script(10)).unwrap(), "0 int", "{statement}");
        assert_refused(run_with(limits, script(1000)), "limit of 400000 steps in all");
    }
}

#[test]
fn small_records_count_with_all_the_memory_that_they_take() {
    let mut limits = Limits::default();
    limits.value_bytes = 1 << 20;
    let list = |item| format!("xs = [0]\n{}len(map(xs, n => {item}))", "xs = xs + xs\n".repeat(14));
    assert_eq!(run_with(limits, list("n")).unwrap(), "16384 int");
    assert_refused(run_with(limits, list("{}")), "size limit");
}
