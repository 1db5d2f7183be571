//! CSV, TSV, JSON and JSON Lines: nothing panics, and what is written as JSON Lines reads again without a fault.
#![no_main]

use std::io::Cursor;
use std::num::NonZeroUsize;
use std::sync::LazyLock;

use fieldcalc::stream::{Format, Mapper};
use fieldcalc::{Color, Registry};

static FIELDS: LazyLock<Registry> =
    LazyLock::new(|| Registry::from_json(include_str!("../examples/meter.json")).unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for (to, keeps) in [(Format::JsonLines, false), (Format::JsonLines, true), (Format::Csv, true)] {
        let mapper = Mapper::new(&FIELDS, ["Site", "Power", "Twice = Amps * 2"])
            .output_format(to)
            .keep(keeps)
            .threads(NonZeroUsize::MIN);
        let mut rows = Vec::new();
        let outcome = mapper.run(Cursor::new(bytes.to_vec()), &mut rows, |report| {
            assert!(!report.render(Color::Off).contains('\u{1b}'))
        });
        if let (Ok(summary), Format::JsonLines, false) = (outcome, to, keeps) {
            let again = Mapper::new(&Registry::new(), ["1"]).input_format(to).threads(NonZeroUsize::MIN).run(
                Cursor::new(rows),
                &mut Vec::new(),
                |_| {},
            );
            assert_eq!(
                again.ok().map(|again| (again.records(), again.errors())),
                Some((summary.written(), 0))
            );
        }
    }
});
