//! Local times on the night on which the clocks go back.
#![cfg(feature = "time-zones")]

use fieldcalc::stream::Mapper;

use crate::{in_zone, run};

fn mapper() -> Mapper {
    in_zone("Europe/Berlin", "[]", &["t"]).time("t")
}

/// For records such as `A02:30`, with a meter and a clock time: the offset that each gets, and the reports.
fn offsets(mapper: &Mapper, records: &str) -> (String, Vec<String>) {
    let record = |(n, record): (usize, &str)| format!("2024-10-27 {},{},{n}\n", &record[1..], &record[..1]);
    let ran =
        run(mapper, format!("t,m,n\n{}", records.split(' ').enumerate().map(record).collect::<String>()));
    (
        ran.output
            .lines()
            .map(|line| line.split_once("+0").map_or("?", |(_, offset)| &offset[..1]))
            .collect(),
        ran.reports,
    )
}

#[track_caller]
fn settles(mapper: &Mapper, records: &str, wanted: &str) {
    assert_eq!(offsets(mapper, records), (wanted.to_owned(), Vec::new()));
}

#[test]
fn the_order_of_the_records_settles_it() {
    settles(&mapper(), "A01:30 A02:00 A02:30 A02:00 A02:30 A03:00", "222111");
    settles(&mapper(), "A02:00 A02:00 A02:30 A02:30", "2121");
    settles(&mapper(), "A02:15 A02:45 A02:00 A02:30", "2211");
    settles(&mapper(), "A03:30 A03:00 A02:30 A02:00 A02:30 A02:00 A01:30", "1111222");
    settles(&mapper(), "A03:00 A02:00 A02:00", "112");
    settles(&mapper().per("m"), "A02:00 B02:00 A02:00 B02:00", "2211");
    let (_, reports) = offsets(&mapper(), "A02:00 B02:00 A02:00 B02:00");
    assert!(reports.len() == 1 && reports[0].contains("`--per`"), "{reports:?}");
}

#[test]
fn a_filter_does_not_move_the_records_that_it_keeps() {
    settles(&mapper().filter("n > 2"), "A01:30 A02:00 A02:30 A02:00 A02:30 A03:00", "111");
    settles(&mapper().filter("t >= '2024-10-27T02:00:00+01:00'"), "A02:00 A02:30 A02:00 A02:30", "11");
    settles(&mapper().filter("m == 'B'"), "A01:00 B01:00 A02:00 B02:00 A02:00 B02:00", "221");
    settles(&mapper().filter("m == 'B'"), "A01:00 A02:00 A02:00 A03:00 B01:00 B02:00 B02:00", "221");
}

#[test]
fn only_the_time_of_the_record_is_settled_wherever_its_formula_reads_it() {
    let named = in_zone("+05:00", "[]", &["format_time(at, '%:z', 'Europe/Berlin')"]);
    settles(&named.time("at = timestamp(trim(t), '%Y-%m-%d %H:%M', 'Europe/Berlin')"), "A02:00 A02:00", "21");
    settles(
        &in_zone("Europe/Berlin", r#"{"t": {"Type": "timestamp"}}"#, &["t"]).time("t"),
        "A02:00 A02:00",
        "21",
    );
    let (shown, reports) =
        offsets(&in_zone("Europe/Berlin", "[]", &["timestamp(t)"]).time("at = t"), "A02:00");
    assert!(shown == "?" && reports[0].contains("shown twice"), "{reports:?}");
}

/// For records such as `Ah02:30`, with a meter `m` and a tariff `k`: the hour and the offset of each group's latest.
fn last_offsets(keys: &[&str], per: Option<&str>, records: &str) -> String {
    let mapper = in_zone("Europe/Berlin", "[]", &["o = format_time(max(t), '%H%z')"])
        .time("t")
        .group_by(keys.iter().copied());
    let record = |record: &str| format!("2024-10-27 {},{},{}\n", &record[2..], &record[..1], &record[1..2]);
    let ran = run(
        &per.into_iter().fold(mapper, Mapper::per),
        format!("t,m,k\n{}", records.split(' ').map(record).collect::<String>()),
    );
    let hours: Vec<String> =
        ran.clean().lines().map(|line| line[line.len() - 9..line.len() - 4].to_owned()).collect();
    hours.join(" ")
}

#[test]
fn a_key_splits_the_clock_only_if_the_times_show_it_to_be_a_meter() {
    for per in [None, Some("m")] {
        assert_eq!(last_offsets(&["k"], per, "Ah01:00 Ah02:00 Al02:00"), "02+02 02+01");
        assert_eq!(last_offsets(&["k"], per, "Ah02:00 Ah02:30 Al02:00 Al02:30"), "02+02 02+01");
        assert_eq!(last_offsets(&["k"], per, "Ah01:00 Al01:00 Ah02:00 Al02:00"), "02+02 02+02");
    }
    assert_eq!(last_offsets(&["k"], Some("m"), "Ah02:00 Al02:00"), "02+02 02+01");
    assert_eq!(last_offsets(&["m"], None, "Ah02:00 Bh02:00"), "02+02 02+02");
    assert_eq!(last_offsets(&["m"], None, "Ah01:00 Ah02:00 Ah02:00 Ah03:00 Bh02:00"), "03+01 02+02");
    assert_eq!(last_offsets(&["m"], None, "Ah01:50 Ah02:40 Bh01:55 Bh02:15"), "02+02 02+02");
    let both = "Ah01:00 Bh01:00 Ah02:00 Bh02:00 Al02:00 Bl02:00";
    assert_eq!(last_offsets(&["k", "m"], None, both), "02+02 02+02 02+01 02+01");
}

#[test]
fn a_key_that_turns_out_too_late_to_be_a_meter_gets_a_warning() {
    let mapper = in_zone("Europe/Berlin", "[]", &["count()"]).time("t").group_by(["m"]);
    let records = ["01:00,A", "02:00,A", "02:00,B", "02:00,A", "02:00,B", "03:00,A", "03:00,B"];
    let input = format!("t,m\n{}", records.map(|record| format!("2024-10-27 {record}\n")).concat());
    assert!(run(&mapper, &input).report().contains("clocks of their own"));
    let jittering =
        ["02:00:04,B", "02:00:01,A", "02:30:04,B", "02:30:01,A"].map(|it| format!("2024-10-27 {it}\n"));
    assert!(run(&mapper, format!("t,m\n{}", jittering.concat())).report().contains("clocks of their own"));
    assert_eq!(run(&mapper.per("m"), input).reports, [""; 0]);
}
