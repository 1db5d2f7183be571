//! Keys, aggregates, periods and limits of `group`.

use fieldcalc::stream::{Format, Mapper, OnError, Period};
use fieldcalc::{Engine, Limits, SignedDuration};

use crate::{bare, on_engine, run, with};

fn group(keys: &[&str], columns: &[&str]) -> Mapper {
    bare(columns).group_by(keys.iter().copied()).output_format(Format::Csv)
}

fn daily(columns: &[&str]) -> Mapper {
    group(&[], columns).time("t").every("day".parse().unwrap())
}

/// The rows without their header and without the clock of midnight.
fn rows(output: &str) -> String {
    output.lines().skip(1).collect::<Vec<_>>().join(" ").replace("2024-03-", "").replace("T00:00:00Z", "")
}

#[track_caller]
fn total(formula: &str, values: &str) -> String {
    rows(&run(&group(&[], &[formula]), format!("v\n{}\n", values.replace(' ', "\n"))).clean())
}

#[test]
fn aggregates_are_exact() {
    for (formula, values, result) in [
        ("sum(v)", "0.1 0.2", "0.3"),
        ("sum(v)", "9223372036854775807 9223372036854775807", "18446744073709551614"),
        ("sum(decimal(v))", "1.10 2.20", "3.30"),
        ("sum(duration(v))", "1h 30m", "PT1H30M"),
        ("avg(v)", "1e308 1e308", "1e308"),
        ("avg(v)", "1 2", "1.5"),
        ("median(v)", "0.2 9 0.1 0", "0.15"),
        ("median(v)", "3 1 2", "2"),
        ("stddev(v)", "1000000000.1 1000000000.2 1000000000.3", "0.1"),
        ("stddev(v)", "5", "\"\""),
        ("max(v)", "9 18446744073709551615 1.5", "18446744073709551615"),
        ("min(v)", "b a c", "a"),
        ("max(v)", "2024-03-09T00:00:00Z 2024-03-10T00:00:00+02:00", "09T22:00:00Z"),
        ("first(v) + last(v)", "1 2 4", "5"),
        ("max(sum(v), 10)", "1 2", "10"),
        ("sum(max(v, 2))", "1 5", "7"),
        ("count()", "", "0"),
    ] {
        assert_eq!(total(formula, values), result, "{formula}");
    }
}

#[test]
fn a_name_is_the_record_s_inside_an_aggregate_and_the_group_s_outside() {
    let mapper = group(
        &["m", "v = v > 2"],
        &["w = sum(w)", "x = w * max(w) + sum(v)", "is = m == '7'", "next = m + 1"],
    );
    assert_eq!(
        rows(&run(&mapper, "m,v,w\n7,1,2\n7,2,3\n8,5,1\n").clean()),
        "7,false,5,18,true,8 8,true,1,6,false,9"
    );
    let config = r#"{"Price": {"Val": 2, "Constant": true}, "v": 0, "Twice": {"Expr": "v * 2"}}"#;
    assert_eq!(
        run(&with(config, &["x = sum(Twice) * Price"]).group_by([]), "v\n1\n2\n").clean(),
        "{\"x\":12}\n"
    );
    for (column, advice) in [("Twice", "`last(Twice)`"), ("delta(v)", "`sum(delta(v))`")] {
        let refusal = run(&with(config, &[column]).group_by([]), "v\n1\n").outcome.unwrap_err();
        assert!(refusal.contains(advice), "{refusal}");
    }
    let having = run(&group(&[], &["n = count()"]).filter("n > 1"), "v\n1\n").outcome.unwrap_err();
    assert!(having.contains("belongs to the group"), "{having}");
}

#[test]
fn keys_are_the_same_in_every_format() {
    let (mapper, input) =
        (group(&["k"], &["v = sum(v)"]).missing("-9999"), "k,v\n1.1,1\n1.10,2\nNA,4\n,8\n-9999,16\n");
    assert_eq!(rows(&run(&mapper, input).clean()), "1.1,1 1.10,2 ,28");
    let mapper = mapper.output_format(Format::JsonLines);
    assert_eq!(
        run(&mapper, input).clean(),
        "{\"k\":\"1.1\",\"v\":1}\n{\"k\":\"1.10\",\"v\":2}\n{\"k\":null,\"v\":28}\n"
    );
    assert_eq!(run(&mapper, "k,v\n113,1\n0.5,2\n").clean(), "{\"k\":113,\"v\":1}\n{\"k\":0.5,\"v\":2}\n");
    assert_eq!(
        run(&mapper, "k,v\n113,1\n007,2\n").clean(),
        "{\"k\":\"113\",\"v\":1}\n{\"k\":\"007\",\"v\":2}\n"
    );
    assert_eq!(run(&mapper, "{\"k\":1,\"v\":1}\n{\"k\":1.0,\"v\":2}\n").clean(), "{\"k\":1,\"v\":3}\n");
    assert_eq!(rows(&run(&group(&["a", "b"], &["count()"]), "a,b\nx,yz\nxy,z\n").clean()), "x,yz,1 xy,z,1");
}

#[test]
fn a_total_is_never_short_without_a_word() {
    let (mapper, input) =
        (group(&["k"], &["sum(v)", "max(v)", "count()"]), "k,v\na,1\na,\nb,broken\nb,2\nc,\n1,2,3\n");
    let ran = run(&mapper, input);
    assert_eq!((rows(&ran.output).as_str(), ran.outcome.unwrap().errors()), ("a,1,1,2 b,,,2 c,,,1", 2));
    assert!(
        ran.reports[0].contains("broken") && ran.reports[2].contains("2 records in `sum(v)`"),
        "{:?}",
        ran.reports
    );
    assert_eq!(rows(&run(&mapper.clone().on_error(OnError::Skip), input).output), "a,1,1,2 b,2,2,1 c,,,1");
    assert_eq!(run(&mapper.on_error(OnError::Stop), input).output, "");
    let skipping = group(&[], &["increase(r)", "sum(v)"]).on_error(OnError::Skip);
    assert_eq!(rows(&run(&skipping, "r,v\n10,1\n12,x\n15,1\n").output), "5,2");
}

#[test]
fn an_error_of_a_group_names_it_and_a_null_aggregate_is_none() {
    let ran = run(&group(&["k"], &["x = 1 / sum(v)"]), "k,v\na,0\nb,\n");
    assert!(
        ran.reports[0].contains("in the group a") && ran.reports[2].contains("1 group in `x`"),
        "{:?}",
        ran.reports
    );
    assert_eq!(ran.outcome.unwrap().errors(), 1);
}

#[test]
fn intervals_are_split_at_the_ends_of_periods() {
    let input = "t,v\n2024-03-01T12:00:00Z,0\n2024-03-03T12:00:00Z,48\n2024-03-04T00:00:00Z,50\n";
    let ran = run(&daily(&["increase(v)", "time_avg(v)", "time_avg(v, 'hold')", "count()"]), input);
    assert_eq!(rows(&ran.clean()), "01,12.0,6.0,0.0,1 02,24.0,24.0,0.0,0 03,14.0,45.5,24.0,1 04,,,,1");
    let strict = run(&daily(&["increase(v)"]).max_gap(SignedDuration::from_hours(24)), input);
    assert_eq!(
        (rows(&strict.output).as_str(), strict.report().contains("--max-gap")),
        ("01, 02, 03, 04,", true)
    );
    assert_eq!(rows(&run(&daily(&["sum(increase(v) ?? 0)"]), input).clean()), "01,0 03,48 04,2");
    assert_eq!(rows(&run(&daily(&["day(t)"]).filter("t >= '2024-03-03'"), input).clean()), "03,3 04,4");
}

#[test]
fn an_interval_belongs_to_the_keys_of_its_later_record() {
    let input = "t,k,v\n2024-03-02T00:00:00Z,b,1\n2024-03-02T01:00:00Z,a,3\n2024-03-01T00:00:00Z,a,7\n";
    let ran = run(&group(&["k"], &["increase(v)"]), input);
    assert!(rows(&ran.output) == "b, a,6" && ran.report().contains("`--per`"), "{ran:?}");
    assert_eq!(rows(&run(&daily(&["last(v)"]).group_by(["k"]), input).clean()), "01,a,7 02,b,1 02,a,3");
    assert_eq!(rows(&run(&group(&[], &["first(v)", "last(v)"]).time("t"), input).clean()), "7,3");
}

#[test]
fn a_record_without_a_time_is_reported() {
    let ran = run(&daily(&["sum(v)"]), "t,v\n2024-03-01T00:00:00Z,1\n,2\n");
    assert!(rows(&ran.output) == "01,1" && ran.report().contains("has no time"), "{ran:?}");
}

#[test]
fn a_period_divides_a_day_or_is_one_of_the_calendar() {
    for text in ["15min", "1h", "hour", "24h", "1 day", "Week", "month", "year", "100ms", "PT5M"] {
        assert!(text.parse::<Period>().is_ok(), "{text}");
    }
    for text in ["7h", "2d", "0s", "-1h", "15", "1M", "quarter", ""] {
        assert!(text.parse::<Period>().is_err(), "{text}");
    }
}

#[test]
fn times_at_the_ends_of_their_range_have_periods() {
    for every in ["1h", "day", "week", "month", "year"] {
        let mapper = group(&[], &["count()"]).time("t").every(every.parse().unwrap());
        assert_eq!(run(&mapper, "t\n-377705023201\n253402207200\n").outcome.unwrap().written(), 2, "{every}");
    }
}

#[test]
fn more_than_fits_is_refused() {
    let mut limits = Limits::default();
    limits.memory_bytes = 1_000_000;
    let mapper = |column| on_engine(Engine::new().set_limits(limits), "[]", &[column]).time("t");
    let input: String = std::iter::once("t\n".to_owned())
        .chain((0..60_000).map(|n| format!("{}\n", 1_700_000_000 + n)))
        .collect();
    for (mapper, purpose) in [
        (mapper("count()").group_by(["k = unix(t)"]), "to hold the groups"),
        (mapper("median(unix(t))").group_by([]), "to hold the groups"),
        (mapper("x = 1").sort(true), "to sort"),
        (mapper("x = prev(t)").per("unix(t)"), "to look back"),
    ] {
        let refusal = mapper.run(std::io::Cursor::new(input.clone()), std::io::sink(), |_| {}).unwrap_err();
        assert!(refusal.to_string().contains(purpose), "{refusal}");
    }
    let seconds = group(&[], &["increase(v)"]).time("t").every("1s".parse().unwrap());
    let refusal = run(&seconds, "t,v\n1600000000,1\n1700000000,2\n").outcome.unwrap_err();
    assert!(refusal.contains("100000000 periods"), "{refusal}");
}
