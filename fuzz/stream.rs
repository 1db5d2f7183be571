//! Any input of a stream, with all that is guessed about it: nothing panics, an inspection counts the records that a run
//! reads, and what is written as JSON Lines reads again without a fault. Series and charts are made of it too.
#![no_main]

use std::io::{Cursor, sink};
use std::num::NonZeroUsize;
use std::sync::LazyLock;

use fieldcalc::stream::{Format, Mapper};
use fieldcalc::{Color, Diagnostic, Engine, Input, Limits, Loader, Registry};

static FIELDS: LazyLock<Registry> = LazyLock::new(|| {
    let mut limits = Limits::default();
    limits.memory_bytes = 32 << 20;
    let config = Input::text("meter.json", include_str!("../examples/meter.json"));
    Loader::with_engine(Engine::new().set_limits(limits)).config(config).load().unwrap()
});

/// Fields of the config, and then one column for each way in which a cell without a type is read.
const COLUMNS: [&[&str]; 3] = [
    &["Site", "Power", "Twice = Amps * 2"],
    &[
        "column_1",
        "column_2 ?? 0",
        "date(column_1)",
        "column_1 < column_2",
        "column_1 + column_2",
        "decimal(column_2)",
    ],
    &["Date >= '2024-03-01'", "timestamp(Date + ' ' + Meter)", "Meter == '007'", "cells('Date', 'Meter')"],
];

fn check_report(report: &Diagnostic) {
    assert!(!report.render(Color::Off).contains('\u{1b}'));
}

/// Gives `mapper` the option for reading that `choice` picks, if it picks one.
fn with_option(mapper: Mapper, choice: u8) -> Mapper {
    let line = NonZeroUsize::MIN.saturating_add(usize::from(choice >> 6));
    match choice % 16 {
        0 => mapper.header(None),
        1 => mapper.header(Some(line)),
        2 => mapper.first_row(line),
        3 => mapper.records("data"),
        4 => mapper.encoding("shift_jis"),
        5 => mapper.decimal_comma(true).missing("-9999"),
        _ => mapper,
    }
}

/// Looks back or sums up over the first three columns, and shows the result as a table or a chart.
fn check_series(mapper: &dyn Fn(&[&str]) -> Mapper, input: impl Fn() -> Cursor<Vec<u8>>, choice: usize) {
    let looking_back = ["column_1", "prev(column_2, 2)", "cumsum(delta(column_2))", "rate(column_2, 256)"];
    let totals = [
        "increase(column_2, 'reset')",
        "time_avg(column_2)",
        "median(column_2)",
        "stddev(column_2)",
        "max(column_3)",
    ];
    let mapper = match choice % 5 {
        0 => mapper(&looking_back).per("column_3"),
        1 => mapper(&looking_back).sort(true),
        2 => mapper(&totals).group_by(["column_3"]),
        _ => mapper(&totals).every("month".parse().unwrap()),
    };
    let format = if choice.is_multiple_of(2) { Format::Table } else { Format::Svg };
    let mut shown = Vec::new();
    let _ = mapper.time("column_1").output_format(format).run(input(), &mut shown, check_report);
    assert!(!shown.contains(&0x1b));
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // The last byte chooses, so that a real file is a good seed.
    let choice = bytes.last().copied().unwrap_or_default();
    let mapper = |columns: &[&str]| {
        with_option(Mapper::new(&FIELDS, columns.to_vec()), choice).threads(NonZeroUsize::MIN)
    };
    let input = || Cursor::new(bytes.to_vec());

    let (columns, mut rows) = (COLUMNS[bytes.len() % COLUMNS.len()], Vec::new());
    if let Ok(summary) =
        mapper(columns).output_format(Format::JsonLines).run(input(), &mut rows, check_report)
    {
        let again =
            Mapper::new(&Registry::new(), ["1"]).input_format(Format::JsonLines).threads(NonZeroUsize::MIN);
        let again = again.run_all([Input::text("rows", str::from_utf8(&rows).unwrap())], sink(), |_| {});
        assert_eq!(again.ok().map(|again| (again.records(), again.errors())), Some((summary.written(), 0)));
    }

    check_series(&mapper, input, bytes.len());

    let to = if bytes.len().is_multiple_of(2) { Format::Csv } else { Format::Json };
    let kept = mapper(&[]).keep(true).output_format(to).run(input(), sink(), check_report);
    if let (Ok(kept), Ok(found)) = (kept, mapper(&[]).inspect(&Input::reader("input", input())))
        && found.records_path.is_none()
    {
        assert_eq!(kept.records(), found.records);
    }
});
