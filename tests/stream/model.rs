//! Holds `group` against a plain model in exact arithmetic, on random series around changes of the clocks.
#![cfg(feature = "time-zones")]

#[expect(dead_code, reason = "the tests of the language need more of it")]
#[path = "../language/exact/fraction.rs"]
mod fraction;

use std::collections::BTreeMap;

use fieldcalc::stream::{Format, Mapper};
use fieldcalc::{Timestamp, Value};
use fraction::Fraction;
use jiff::tz::TimeZone;
use proptest::prelude::*;

use crate::{bare, in_zone, run_in_pieces, seeded};

/// Zones, each with an instant at which its clocks change: by an hour, by half of one, at midnight, and by a whole day.
const CHANGES: [(&str, &str); 8] = [
    ("Europe/Oslo", "2024-10-27T01:00:00Z"),
    ("Europe/Oslo", "2024-03-31T01:00:00Z"),
    ("Australia/Lord_Howe", "2024-04-06T15:00:00Z"),
    ("Australia/Lord_Howe", "2024-10-05T15:30:00Z"),
    ("America/Havana", "2024-11-03T05:00:00Z"),
    ("America/Santiago", "2024-09-08T04:00:00Z"),
    ("Pacific/Apia", "2011-12-30T10:00:00Z"),
    ("Asia/Kathmandu", "1985-12-31T18:30:00Z"),
];
const PERIODS: [(&str, i64); 6] =
    [("15min", 900), ("1h", 3600), ("90min", 5400), ("2h", 7200), ("6h", 21_600), ("day", 86_400)];
/// Every change of the clocks and every start of a period falls on a multiple of this many seconds.
const GRID: i64 = 900;

/// The starts of the periods around `times`, found by looking at the clock at each point of the grid.
fn period_starts(zone: &TimeZone, length: i64, times: &[i64]) -> Vec<i64> {
    let clock =
        |second: i64| second + i64::from(zone.to_offset(Timestamp::from_second(second).unwrap()).seconds());
    let is_start = |&second: &i64| {
        let has_moved_on = clock(second).div_euclid(length) > clock(second - 1).div_euclid(length);
        has_moved_on || (length < 86_400 && clock(second) % length == 0)
    };
    let (first, last) = (times.iter().min().unwrap() - 200_000, times.iter().max().unwrap() + 200_000);
    (first / GRID..last / GRID).map(|step| step * GRID).filter(is_start).collect()
}

fn exact(number: f64) -> Fraction {
    Fraction::of_digits(&Value::from(number))
}

fn whole(number: i64) -> Fraction {
    i128::from(number).into()
}

/// The cells of each row, for any size of pieces and any number of threads.
fn rows_of(mapper: Mapper, input: &str, piece: usize) -> Vec<Vec<String>> {
    let mapper = mapper.output_format(Format::Csv);
    let ran = run_in_pieces(&mapper, input.as_bytes(), usize::MAX, 1);
    assert_eq!(ran, run_in_pieces(&mapper, input.as_bytes(), piece, 3));
    assert_eq!(ran.outcome.unwrap().errors(), 0, "{:?}", ran.reports);
    ran.output.lines().skip(1).map(|line| line.split(',').map(str::to_owned).collect()).collect()
}

fn is_rounded(cell: &str, wanted: Option<&Fraction>) -> bool {
    cell.parse::<f64>().ok().map(Value::from) == wanted.map(|wanted| wanted.to_float().unwrap())
}

/// For each record: its meter, the seconds since the record before, and the thousandths that its counter has risen by.
fn steps() -> impl Strategy<Value = Vec<(usize, i64, Option<i64>)>> {
    let seconds = prop_oneof![Just(900), Just(3600), 1..9000i64, 1..100_000i64];
    prop::collection::vec((0..3usize, seconds, prop::option::weighted(0.85, 0..50_000i64)), 1..25)
}

fn numbers() -> impl Strategy<Value = Vec<f64>> {
    let short = (-99_999i64..99_999, 0..4i32).prop_map(|(digits, places)| digits as f64 / 10f64.powi(places));
    prop::collection::vec(prop_oneof![4 => short, 2 => -1e9..1e9, 1 => -1e150..1e150], 1..30)
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn each_period_gets_its_exact_share(change in 0..CHANGES.len(), period in 0..PERIODS.len(), lead in 0..40i64, steps in steps(), piece in 1..200usize) {
        let ((zone, change), (every, length)) = (CHANGES[change], PERIODS[period]);
        let (mut time, mut counters) = (change.parse::<Timestamp>().unwrap().as_second() - lead * 3600, [6_199_529, 0, 77]);
        let (mut input, mut records) = ("t,m,v\n".to_owned(), Vec::new());
        for (meter, seconds, rise) in steps {
            (time, counters[meter]) = (time + seconds, counters[meter] + rise.unwrap_or(0));
            let reading = rise.map(|_| counters[meter] as f64 / 1000.0);
            input += &format!("{},{meter},{}\n", Timestamp::from_second(time).unwrap(), reading.map_or(String::new(), |it| it.to_string()));
            records.push((meter, time, reading));
        }

        let times: Vec<i64> = records.iter().map(|record| record.1).collect();
        let starts = period_starts(&TimeZone::get(zone).unwrap(), length, &times);
        let mut wanted: BTreeMap<i64, Option<[Fraction; 2]>> =
            times.iter().map(|time| (*starts.iter().rfind(|start| *start <= time).unwrap(), None)).collect();
        let mut last_less_first = None::<Fraction>;
        for meter in 0..3 {
            let readings: Vec<(i64, Fraction)> =
                records.iter().filter(|it| it.0 == meter).filter_map(|it| Some((it.1, exact(it.2?)))).collect();
            if let [first, .., last] = &readings[..] {
                last_less_first = Some(last.1.minus(&first.1).plus(&last_less_first.unwrap_or(0.into())));
            }
            for (pair, period) in readings.windows(2).flat_map(|pair| starts.windows(2).map(move |period| (pair, period))) {
                let (from, to) = (pair[0].0.max(period[0]), pair[1].0.min(period[1]));
                if from < to {
                    let slope = pair[1].1.minus(&pair[0].1).over(&whole(pair[1].0 - pair[0].0)).unwrap();
                    let [low, high] = [from, to].map(|time| pair[0].1.plus(&slope.times(&whole(time - pair[0].0))));
                    let area = low.plus(&high).times(&whole(to - from)).over(&2.into()).unwrap();
                    let totals = wanted.entry(period[0]).or_default().get_or_insert([0.into(), 0.into()]);
                    *totals = [totals[0].plus(&high.minus(&low)), totals[1].plus(&area)];
                }
            }
        }

        let mapper = in_zone(zone, "[]", &["increase(v)", "integral(v)"]).time("t").per("m").decimal_comma(false);
        let rows = rows_of(mapper.clone().every(every.parse().unwrap()), &input, piece);
        let shown: Vec<i64> = rows.iter().map(|row| row[0].parse::<Timestamp>().unwrap().as_second()).collect();
        prop_assert_eq!(shown, wanted.keys().copied().collect::<Vec<_>>());
        for (row, totals) in rows.iter().zip(wanted.values()) {
            prop_assert!((0..2).all(|it| is_rounded(&row[it + 1], totals.as_ref().map(|totals| &totals[it]))), "{row:?}");
        }
        // The periods add up to the whole, and that is the last reading less the first.
        let in_all = |column: usize| wanted.values().flatten().map(|totals| totals[column].clone()).reduce(|sum, it| sum.plus(&it));
        let whole = &rows_of(mapper.group_by([]), &input, piece)[0];
        prop_assert!(is_rounded(&whole[0], in_all(0).as_ref()) && is_rounded(&whole[1], in_all(1).as_ref()), "{whole:?}");
        prop_assert!(is_rounded(&whole[0], last_less_first.as_ref()), "{whole:?}");
    }

    #[test]
    fn a_sum_is_exact_in_any_order((numbers, shuffled) in numbers().prop_flat_map(|it| (Just(it.clone()), Just(it).prop_shuffle())), piece in 1..60usize) {
        let totals = |numbers: &[f64]| {
            let input: String = numbers.iter().map(|number| format!("{{\"v\":{number:e}}}\n")).collect();
            rows_of(bare(&["sum(v)", "avg(v)", "stddev(v)", "median(v)", "min(v)", "max(v)", "count(v)"]).group_by([]), &input, piece).remove(0)
        };
        let (row, sum) = (totals(&numbers), numbers.iter().fold(Fraction::from(0), |sum, &it| sum.plus(&exact(it))));
        prop_assert_eq!(&row, &totals(&shuffled));
        prop_assert!(is_rounded(&row[0], Some(&sum)) && is_rounded(&row[1], sum.over(&whole(numbers.len() as i64)).as_ref()), "{row:?}");
    }

    #[test]
    fn the_shortcut_for_times_of_one_day_changes_nothing(change in 0..CHANGES.len(), form in 0..6usize, steps in prop::collection::vec(0..9_000_000i64, 4..60)) {
        let (zone, change) = CHANGES[change];
        let pattern = ["%Y-%m-%d %H:%M", "%d.%m.%Y %H:%M:%S", "%FT%T%.3f%:z", "%FT%T%.fZ", "%b %d, %Y %I:%M %p", "%F %-H:%M:%S"][form];
        let mut time = change.parse::<Timestamp>().unwrap().as_millisecond() - 120_000_000;
        let mut input = "t;n\n".to_owned();
        for step in steps {
            time += step;
            let shown = Timestamp::from_millisecond(time).unwrap().to_zoned_datetime(TimeZone::get(zone).unwrap());
            input += &format!("{};1\n", shown.strftime(pattern));
        }
        let [of_cell, of_text] = ["x = timestamp(t)", "x = timestamp(t + '')"]
            .map(|column| run_in_pieces(&in_zone(zone, "[]", &[column]), input.as_bytes(), usize::MAX, 1).output);
        prop_assert!(of_cell.contains('T'));
        prop_assert_eq!(of_cell, of_text);
    }
}

#[test]
fn the_parts_of_many_meters_add_up() {
    let time = |second: i64| Timestamp::from_second(1_709_337_600 + second).unwrap();
    let input: String =
        (1..=40).map(|meter| format!("{},{meter},0\n{},{meter},1\n", time(-7), time(meter))).collect();
    let mapper = bare(&["increase(v)"]).time("t").per("m").every("day".parse().unwrap());
    let before =
        (1..=40).fold(Fraction::from(0), |sum, meter| sum.plus(&whole(7).over(&whole(7 + meter)).unwrap()));
    let rows = rows_of(mapper, &format!("t,m,v\n{input}"), 50);
    assert!(
        is_rounded(&rows[0][1], Some(&before)) && is_rounded(&rows[1][1], Some(&whole(40).minus(&before))),
        "{rows:?}"
    );
}
