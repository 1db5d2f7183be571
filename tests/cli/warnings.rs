//! Warnings and hints reach standard error without a terminal too, and `--quiet` turns them off.

use super::*;

/// The output and the standard error of a command that succeeds, and that has nothing to say with `--quiet`.
#[track_caller]
fn warned(arguments: &[&str], input: &str) -> (String, String) {
    let done = fed(arguments, input);
    assert_eq!(done.status, 0, "{done:#?}");
    assert_eq!(fed(&[arguments, &["--quiet"]].concat(), input).output(), done.out);
    (done.out, done.err)
}

#[test]
fn slips_keep_their_results() {
    for (source, result, advice) in [
        ("2024-03-31 - 2024-03-01", "-38", "timestamp('2024-03-01')"),
        ("2024/3/8", "84.33333333333333", "timestamp('2024/3/8')"),
        ("31-03-2024", "-1996", "timestamp('31-03-2024')"),
        ("200 - 10% + 5", "200", "remainder"),
        ("200 - 10 % - 7", "204", "remainder"),
        ("max(1,000, 5)", "5", "1_000"),
        ("x = {temp: 3}; x.tmep ?? 0", "0", "`temp`"),
        ("try([{temp: 3}][0]['Temp'], 0)", "0", "`temp`"),
        ("sum(map([{temp: 3}], x => x.tmep ?? 1))", "1", "`temp`"),
        ("x = {temp: 3}; y := x.tmep ?? 0; y", "0", "`temp`"),
    ] {
        let (out, err) = warned(&["eval", "-p", source], "");
        assert!(out.trim() == result && err.contains(advice), "{source}: {out}{err}");
    }
    for source in [
        "2024 - 3 - 31",
        "1000/10/10",
        "2048/8/4",
        "2024-13-01",
        "7 % -2",
        "7%-2",
        "max(1, 000)",
        "{phase2: 1}.phase3 ?? 0",
    ] {
        fieldcalc(&["eval", source]).output();
    }
}

#[test]
fn a_misspelled_key_is_found_in_configs_and_streams_too() {
    let config = r#"{"probe": {"temp": 3}, "T": {"Expr": "probe.tmep ?? 0"}}"#;
    assert!(warned(&["eval", "-c", "-", "T"], config).1.contains("did you mean `temp`?"));
    let (out, err) = warned(&["map", "t = probe.tmep ?? 0"], &"{\"probe\": {\"temp\": 3}}\n".repeat(3));
    assert_eq!((&*out, err.matches("did you mean `temp`?").count()), (&*"{\"t\":0}\n".repeat(3), 1));
}

#[test]
fn a_field_that_is_read_without_its_scaling_gets_a_hint() {
    let folder = Folder::new();
    let config = folder.file("c.json", r#"{"Volts": {"Type": "uint16", "Val": 2307, "Multiplier": 0.1}}"#);
    for (arguments, input) in [
        (&["eval", "Volts > 253"][..], ""),
        (&["run", "-"], "Volts"),
        (&["repl"], "Volts"),
        (&["map", "Volts"], "{\"Volts\": 1}"),
        (&["fields", "--json"], ""),
    ] {
        assert!(
            warned(&[arguments, &["-c", &config]].concat(), input).1.contains("--scaled"),
            "{arguments:?}"
        );
        fed(&[arguments, &["-c", &config, "--raw"]].concat(), input).output();
    }
    fieldcalc(&["eval", "-c", &config, "assert(Volts < 253)"]).failed(1, "--scaled");
}

#[test]
fn the_alarm_fails_on_a_reading_that_never_came() {
    let (alarm, reading) =
        (["examples/alarm.fc", "-c", METER, "--data", "-"], r#"{"Volts": 2307, "Temp": 700}"#);
    assert!(warned(&alarm, reading).1.contains("the data lacks `Amps`"));
    for command in ["fields", "export"] {
        assert!(warned(&[command, "-c", METER, "--data", "-"], reading).1.contains("`Amps`"));
    }

    let first_line = include_str!("../../examples/alarm.fc").lines().next().unwrap();
    let options: Vec<&str> = first_line.split(' ').skip_while(|&word| word != "fieldcalc").skip(1).collect();
    fed(&[&options[..], &alarm].concat(), reading).failed(1, "`Amps` has no reading");
    fieldcalc(&["eval", "--strict-data", "1"]).failed(2, "--data");
}

#[test]
fn every_error_of_a_long_script_is_reported_and_only_the_first_are_drawn() {
    let done = fed(&["run", "--quiet", "-"], "1 / 0\n".repeat(150) + "2");
    assert_eq!(
        (done.err.matches("error[division_by_zero]").count(), done.err.matches('╭').count()),
        (150, 100)
    );
    assert_eq!(done.failed(1, "divides by zero (at <stdin>:150:3)\n"), "2 int\n");
}

#[test]
fn loading_again_says_that_a_changed_formula_is_dropped() {
    let done = fed(&["-c", METER], "Power := 1\n:reload\n");
    assert!(done.err.contains("the change to `Power` was dropped"), "{done:?}");
}

#[test]
fn zones_come_from_the_newer_database() {
    // A zone that is always five hours ahead of UTC, in the first version of the format.
    let zone =
        [&b"TZif"[..], &[0; 32], &[0, 0, 0, 1, 0, 0, 0, 4], &[0, 0, 0x46, 0x50, 0, 0], b"FIV\0"].concat();
    let folder = Folder::new();
    std::fs::create_dir(folder.path("Europe")).unwrap();
    folder.file("Europe/Oslo", zone);
    for (release, hour) in [("2001a", "1"), ("2999a", "5")] {
        folder.file("tzdata.zi", format!("# version {release}\n"));
        let mut command = command(&["eval", "-p", "hour(timestamp('2024-01-01'), 'Europe/Oslo')"]);
        let output = command.env("TZDIR", folder.path("")).output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stdout).trim(), hour, "{output:?}");
    }
}

#[test]
fn dates_that_are_ordered_as_text_get_a_warning() {
    let dates = "a = '2024-05-09T08:00:00Z'; b = '2024-05-09 12:00:00'; ";
    let ordered =
        ["a < b", "a <= b", "a > b", "b >= a", "'' < a < b", "min(a, b)", "max([a, b])", "sort([a, b])"];
    let indirect =
        ["late := a >= b; late", "fn late(t) = t > b; late(a)", "sort([{t: a}, {t: b}], x => x.t)"];
    let other_forms =
        ["'31.01.24' < '01.02.24'", "'1 March 2024' < '2024-02-01'", "'12/31/2023' < '1/1/2024'"];
    for source in ordered.into_iter().chain(indirect).chain(other_forms) {
        let (_, err) = warned(&["eval", "-p", &format!("{dates}{source}")], "");
        assert_eq!(err.matches("ordered as text").count(), 1, "{source}: {err}");
    }
    for source in ["a == b", "a < 'later'", "'1.2.10' < '1.2.11'", "date(timestamp(a)) < '2024-06-01'"] {
        assert_eq!(warned(&["eval", "-p", &format!("{dates}{source}")], "").1, "", "{source}");
    }
    let config = r#"{"At": "2024-05-09T08:00:00Z", "Late": {"Expr": "At >= '2024-05-09 12:00'"}}"#;
    let fields = fieldcalc::Registry::from_json(config).unwrap();
    assert!(fields.warnings()[0].message().contains("ordered as text"));
}
