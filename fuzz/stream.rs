//! Any input of a stream, with all that is guessed about it: nothing panics, an inspection counts the records that a run
//! reads, and what is written as JSON Lines reads again without a fault.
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

    let to = if bytes.len().is_multiple_of(2) { Format::Csv } else { Format::Json };
    let kept = mapper(&[]).keep(true).output_format(to).run(input(), sink(), check_report);
    if let (Ok(kept), Ok(found)) = (kept, mapper(&[]).inspect(&Input::reader("input", input())))
        && found.records_path.is_none()
    {
        assert_eq!(kept.records(), found.records);
    }
});
