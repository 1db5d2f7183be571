//! A mapper over typed columns: sums that travel between runs, and batches that do not fit their plan.

use fieldcalc::stream::{ColumnType, Mapper, ResultValues, TableColumn, TablePlan, TableRun};
use fieldcalc::{Column, ErrorKind, Registry, Type, Value};
use proptest::prelude::*;

const TOTALS: [&str; 9] = [
    "count()",
    "sum(x)",
    "stddev(x)",
    "median(x)",
    "max(decimal(x))",
    "first([{at: timestamp(t)}, bytes('01'), duration(t), x > 0])",
    "increase(x, 'reset')",
    "time_avg(x)",
    "sum(1 / Meter)",
];

/// The meter, the time in seconds, and the reading.
type Record = (i64, i64, f64);

fn mapper() -> Mapper {
    Mapper::new(&Registry::new(), TOTALS).time("At = t").per("Meter").every("1h".parse().unwrap())
}

fn schema() -> [(String, ColumnType); 3] {
    [("Meter", Type::Int), ("t", Type::Int), ("x", Type::Float)]
        .map(|(name, it)| (name.to_owned(), ColumnType::Of(it)))
}

fn push(run: &mut TableRun<'_>, records: &[Record]) {
    let (meters, times, readings): (Vec<_>, Vec<_>, Vec<_>) = records.iter().copied().collect();
    let columns = [Column::from(&meters), Column::from(&times), Column::from(&readings)];
    run.push(records.len(), &columns.map(TableColumn::Typed)).unwrap();
}

fn run_over<'p>(plan: &'p TablePlan, records: &[Record]) -> TableRun<'p> {
    let mut run = plan.start();
    push(&mut run, records);
    run
}

fn columns_of(mut run: TableRun<'_>) -> Vec<(ResultValues, Option<Vec<u8>>)> {
    while run.finish_some().unwrap() {}
    run.take_rows().columns
}

proptest! {
    #[test]
    fn the_sums_of_each_meter_merge_to_those_of_all(
        steps in prop::collection::vec((0..4i64, 1..5000i64, 0.001..1e9f64), 1..60),
    ) {
        let mut time = 0;
        let records = Vec::from_iter(steps.into_iter().map(|(meter, step, reading)| {
            time += step;
            (meter, time, reading)
        }));
        let (whole, parted) = (mapper().plan_table(&schema()).unwrap(), mapper().plan_partitions(&schema()).unwrap());
        let mut merged = parted.start();
        for meter in (0..4).rev() {
            let own = Vec::from_iter(records.iter().copied().filter(|record| record.0 == meter));
            let mut run = parted.start();
            for batch in own.chunks(5) {
                push(&mut run, batch);
                merged.add_sums(run.take_sums().iter().map(|sum| &sum.state[..])).unwrap();
            }
        }
        prop_assert_eq!(columns_of(merged), columns_of(run_over(&whole, &records)));
    }
}

#[test]
fn sums_that_are_cut_short_or_of_another_plan_are_refused() {
    let plan = mapper().plan_partitions(&schema()).unwrap();
    let state = run_over(&plan, &[(1, 0, 1.5), (1, 5000, 2.5)]).take_sums().remove(0).state;
    assert!(plan.start().add_sums([&state[..]]).is_ok());
    assert!((0..state.len()).all(|length| plan.start().add_sums([&state[..length]]).is_err()));
    let other = Mapper::new(&Registry::new(), ["count()"]).group_by([]).plan_partitions(&schema()).unwrap();
    assert!(other.start().add_sums([&state[..]]).is_err());
}

#[test]
fn a_batch_that_does_not_fit_the_plan_is_refused() {
    let plan = Mapper::new(&Registry::new(), ["x * 2"]).plan_table(&schema()).unwrap();
    assert_eq!(plan.read_columns(), [2]);
    let floats = Column::from(&[1.5, 2.5][..]);
    let (sound, short) = (TableColumn::Typed(floats), TableColumn::Typed(floats.with_validity(&[], 0)));
    for (rows, columns) in [(2, &[][..]), (2, &[sound, sound]), (3, &[sound]), (2, &[short])] {
        assert_eq!(plan.start().push(rows, columns).unwrap_err().error.kind(), ErrorKind::Invalid);
    }
}

#[test]
fn a_value_of_another_type_than_was_planned_for_is_fitted_or_fails_its_row() {
    let plan = Mapper::new(&Registry::new(), ["y = x + x"]).plan_table(&schema()).unwrap();
    let mut run = plan.start();
    run.push(2, &[TableColumn::Values(&[Value::Int(2), Value::from("a")])]).unwrap();
    let rows = run.take_rows();
    assert_eq!(rows.columns[0].0, ResultValues::Floats(vec![4.0, 0.0]));
    assert_eq!(rows.failures, [(1, "`y`: 'aa' does not fit a column of the type `float`".to_owned())]);
}

#[test]
fn a_column_of_text_shows_whether_it_has_ranges() {
    let schema = [("t".to_owned(), ColumnType::Of(Type::String))];
    let plan = crate::in_zone("UTC", "[]", &["hour(t)"]).plan_table(&schema).unwrap();
    let push = |run: &mut TableRun<'_>, ranges: &[&str]| {
        let times: Vec<Value> = ranges.iter().map(|range| format!("2024-01-13 {range}").into()).collect();
        run.push(times.len(), &[TableColumn::Values(&times)])
    };
    let mut run = plan.start();
    push(&mut run, &["04:00-05:00", "05:00-06:00"]).unwrap();
    assert_eq!(columns_of(run)[0].0, ResultValues::Ints(vec![4, 5]));
    let mut run = plan.start();
    push(&mut run, &["04:00-05:00"]).unwrap();
    assert!(push(&mut run, &["05:00-06:00"]).unwrap_err().to_string().contains("has ranges of times"));
}
