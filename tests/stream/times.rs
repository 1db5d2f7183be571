//! Zones, date orders and time formats in a stream.

use fieldcalc::{DateOrder, Engine};

use crate::{Ran, bare, in_zone, on_engine, run, with, xs};

/// Reads a column of `dates` as days.
fn days(dates: &[&str]) -> Ran {
    run(&in_zone("UTC", "[]", &["x = date(d)"]), format!("d,n\n{},1\n", dates.join(",1\n")))
}

fn quoted(texts: &[&str]) -> String {
    texts.iter().map(|text| xs(&[&format!("\"{text}\"")])).collect()
}

#[test]
fn the_dates_of_a_file_settle_its_order() {
    assert_eq!(days(&["03/04/2024", "13/04/2024"]).clean(), quoted(&["2024-04-03", "2024-04-13"]));
    assert_eq!(days(&["3/4/24", "4/13/24"]).clean(), quoted(&["2024-03-04", "2024-04-13"]));
    assert_eq!(days(&["03.04.24", "20240301"]).clean(), quoted(&["2024-04-03", "2024-03-01"]));
    assert_eq!(days(&["03.04.2024", "04.13.2024"]).clean(), quoted(&["2024-03-04", "2024-04-13"]));
    let joined = in_zone("UTC", "[]", &["x = date(timestamp(d + ' ' + t))"]);
    assert_eq!(run(&joined, "d,t,end\n03/04/2024,10:00,13/04/2024\n").clean(), quoted(&["2024-04-03"]));
    assert_eq!(
        run(&joined, r#"{"d":"03/04/2024","t":"10:00","end":"04/13/2024"}"#).clean(),
        quoted(&["2024-03-04"])
    );
}

#[test]
fn a_date_with_two_readings_is_an_error_until_the_order_is_given() {
    assert!(days(&["03/04/2024"]).report().contains("`--dates dmy` or `--dates mdy`"));
    let both = days(&["13/04/2024", "03/04/2024", "04/13/2024"]);
    assert_eq!(both.output, xs(&["\"2024-04-13\"", "null", "\"2024-04-13\""]));
    let mut engine = Engine::new();
    engine.set_zone("UTC".parse().unwrap()).set_date_order(DateOrder::Mdy);
    let given = run(&on_engine(&engine, "[]", &["x = date(d)"]), "d\n03.04.2024\n13/04/2024\n");
    assert_eq!(given.clean(), quoted(&["2024-03-04", "2024-04-13"]));
}

#[test]
fn a_year_of_two_digits_at_either_end_is_a_guess_that_is_said_aloud() {
    for (dates, order) in [(["13/04/24", "14/04/24"], "dmy"), (["24-04-13", "24-04-14"], "ymd")] {
        let ran = days(&dates);
        assert_eq!(ran.output, quoted(&["2024-04-13", "2024-04-14"]));
        assert!(ran.report().contains(&format!("read in the order {order}")));
    }
}

#[test]
fn a_time_without_an_offset_gets_one_warning_unless_a_zone_is_known() {
    let input = format!("t,day\n{}", "2024-07-01 12:00,2024-07-01\n".repeat(1500));
    let typed = r#"{"t": {"Type": "timestamp"}}"#;
    for mapper in [
        bare(&["x = unix(t)"]),
        bare(&["x = unix(timestamp(day + ' 12:00'))"]),
        with(typed, &["x = unix(t)"]),
    ] {
        let ran = run(&mapper, &input);
        assert!(ran.output == xs(&["1719835200"; 1500]) && ran.report().contains("--zone"));
    }
    assert_eq!(run(&bare(&["x = unix(t)"]), "t\n2024-07-01T12:00Z\n").clean(), xs(&["1719835200"]));
}

#[test]
fn the_zone_of_the_field_comes_first_then_the_given_one_then_that_of_the_config() {
    let config = r#"{"TimeZone": "+01:00", "Fields": {"a": {"Type": "timestamp", "TimeZone": "+03:00"}}}"#;
    let (columns, input) = (["x = [a, timestamp(b)]"], "a,b\n2024-07-01 12:00,2024-07-01 12:00\n");
    assert_eq!(
        run(&with(config, &columns), input).clean(),
        xs(&[r#"["2024-07-01T09:00:00Z","2024-07-01T11:00:00Z"]"#])
    );
    let given = run(&in_zone("+02:00", config, &columns), input).clean();
    assert_eq!(given, xs(&[r#"["2024-07-01T11:00:00+02:00","2024-07-01T12:00:00+02:00"]"#]));
}

#[test]
#[cfg(feature = "time-zones")]
fn a_time_that_the_clocks_skipped_or_showed_twice_is_an_error() {
    let ran = run(
        &in_zone("Europe/Oslo", "[]", &["x = timestamp(t)"]),
        "t\n2024-03-31 02:30\n2024-10-27 02:30\n2024-10-27 03:00\n",
    );
    assert_eq!(ran.output, xs(&["null", "null", "\"2024-10-27T03:00:00+01:00\""]));
    assert!(ran.reports[0].contains("skipped") && ran.reports[1].contains("+02:00 or +01:00"));
    // Cairo skips midnight, and its day still has a start.
    let cairo = run(&in_zone("Africa/Cairo", "[]", &["x = timestamp(t)"]), "t\n2024-04-26\n");
    assert_eq!(cairo.clean(), quoted(&["2024-04-26T01:00:00+03:00"]));
}

#[test]
fn beside_text_that_spells_a_date_a_cell_is_a_time() {
    let input = "d,from\n28.02.2024,2024-03-01\n2024-03-01T00:30:00+02:00,2024-03-01\n";
    let config = r#"{"from": {"Type": "string"}}"#;
    for source in ["d >= '2024-03-01'", "'2024-03-01' <= d < '2024-04-01'", "from <= d"] {
        let column = format!("x = {source}");
        assert_eq!(run(&with(config, &[&column]), input).clean(), xs(&["false", "true"]), "{source}");
        assert_eq!(
            run(&in_zone("UTC", config, &[&column]), input).clean(),
            xs(&["false", "false"]),
            "{source}"
        );
    }
    let input = "d,t\n28.02.2024,10:00\n01.03.2024,10:00\n";
    for source in
        ["d + ' ' + t >= '2024-03-01'", "d >= '2024-03'", "d > '2024-02-30'", "date(d) >= '01.03.2024'"]
    {
        let ran = run(&in_zone("UTC", "[]", &[&format!("x = {source}")]), input);
        assert_eq!(ran.clean(), xs(&["false", "true"]), "{source}");
    }
    let equal = run(&bare(&["x = d == '2024-02-28'"]), "d\n28.02.2024\nnever\n");
    assert_eq!(equal.clean(), xs(&["true", "false"]));
    assert_eq!(run(&bare(&["x = v > '1.2.10'"]), "v\n1.3.1\n").clean(), xs(&["true"]));
}

#[test]
fn a_number_that_is_no_count_of_seconds_is_refused_or_warned_of() {
    let mapper = in_zone("UTC", "[]", &["x = timestamp(t)"]);
    for input in ["t\n202407011200\n", "{\"t\": 202407011200}"] {
        assert!(run(&mapper, input).report().contains("'%Y%m%d%H%M'"));
    }
    for (cells, format) in
        [("45474.5\n45475", "excel"), ("2025011923\n2025012000", "%Y%m%d%H"), ("202403", "%Y%m")]
    {
        assert!(
            run(&mapper, format!("t\n{cells}\n")).report().contains(&format!("timestamp(t, '{format}')"))
        );
    }
    assert!(
        run(&with(r#"{"t": {"Type": "timestamp"}}"#, &["t"]), r#"{"t": 20240228}"#)
            .report()
            .contains("'%Y%m%d'")
    );
    assert_eq!(run(&mapper, r#"{"t": 20240228}"#).clean(), quoted(&["2024-02-28T00:00:00Z"]));
    assert_eq!(
        run(&mapper, "t\n45474\n1.7e9\n").clean(),
        quoted(&["1970-01-01T12:37:54Z", "2023-11-14T22:13:20Z"])
    );
}

#[test]
fn a_format_reads_what_would_be_refused() {
    let config =
        r#"{"a": {"Type": "timestamp", "TimeFormat": "excel"}, "b": {"Path": "b", "TimeFormat": "%m%d%Y"}}"#;
    let mapper =
        in_zone("UTC", config, &["x = [a, timestamp(b), timestamp(c, 'unix_ms'), timestamp(d, '%d%m%y')]"]);
    let times = format!("[{}]", ["\"2024-07-01T12:00:00Z\"", "\"2024-07-01T00:00:00Z\""].repeat(2).join(","));
    assert_eq!(run(&mapper, "a;b;c;d\n45474,5;07012024;1719835200000;010724\n").clean(), xs(&[&times]));
}

#[test]
fn a_count_of_days_whose_digits_were_cut_short_is_its_minute() {
    let mapper = in_zone("UTC", "[]", &["x = format_time(timestamp(t, 'excel'), '%T%.f')"]);
    let ran = run(&mapper, "t,n\n45474.083333,1\n45474.04167,1\n45474.50001,1\n45474.500000012,1\n");
    assert_eq!(ran.clean(), quoted(&["02:00:00", "01:00:00", "12:00:00.864", "12:00:00.001"]));
}

#[test]
fn a_chain_of_comparisons_orders_dates_as_its_links_do() {
    let input = "d,from\n15.03.2024,2024-03-01\n01.04.2024,2024-03-01\n20.02.2024,2024-03-01\n";
    for chain in ["x = '2024-03' <= d < '2024-04'", "x = trim(from) <= d < '2024-04-01'"] {
        assert_eq!(run(&bare(&[chain]), input).clean(), xs(&["true", "false", "false"]), "{chain}");
    }
}

#[test]
fn a_part_number_does_not_settle_the_order_of_dates() {
    let ran = run(&in_zone("UTC", "[]", &["x = month(d)"]), "d,Part\n03/04/2024,25-10-11\n");
    assert!(ran.report().contains("03/04/2024"), "{ran:?}");
}
