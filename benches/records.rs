//! `cargo bench --bench records`: what the scanner of streams gains over the JSON reader of configs.
//!
//! `map` scans a record, computes a column and writes it. The other two only read the three values that it needs.

#[expect(dead_code, reason = "the benches share this module, and this one takes no mean")]
#[path = "support/timing.rs"]
mod timing;

use std::io::{Cursor, sink};
use std::num::NonZeroUsize;
use std::sync::Arc;

use fieldcalc::Registry;
use fieldcalc::spec::{Spec, leaf, tag};
use fieldcalc::stream::Mapper;
use timing::{race, repeating};

const RECORDS: usize = 20_000;

#[derive(Default)]
struct Reading {
    id: u64,
    volts: f64,
    amps: f64,
}

fn record(n: usize) -> String {
    let (day, volts, amps) = (n % 28 + 1, 2150 + n % 300, n % 3200);
    let (volts, amps) = (volts as f64 / 10.0, amps as f64 / 100.0);
    format!(
        r#"{{"id":{n},"time":"2024-03-{day:02}T12:00:00Z","site":"north","volts":{volts:?},"amps":{amps:?},"status":1}}"#
    )
}

fn main() {
    let text: String = (0..RECORDS).map(|n| record(n) + "\n").collect();
    let bytes: Arc<[u8]> = text.as_bytes().into();
    let mapper = Mapper::new(&Registry::new(), ["id", "power = volts * amps"]).threads(NonZeroUsize::MIN);
    let reading = tag::<Reading>()
        .child("id", leaf(), |it| &it.id, |it| &mut it.id)
        .child("volts", leaf(), |it| &it.volts, |it| &mut it.volts)
        .child("amps", leaf(), |it| &it.amps, |it| &mut it.amps);

    let with_map = |_| {
        let summary = mapper.run(Cursor::new(Arc::clone(&bytes)), sink(), |_| {}).unwrap();
        assert_eq!((summary.written(), summary.errors()), (RECORDS as u64, 0));
    };
    let with_tree = |_| text.lines().map(|line| reading.read_json(line).unwrap().volts).sum::<f64>();
    let with_serde_json = |_| {
        let volts = |line| serde_json::from_str::<serde_json::Value>(line).unwrap()["volts"].as_f64();
        text.lines().filter_map(volts).sum::<f64>()
    };
    assert_eq!(with_tree(0), with_serde_json(0));

    let times = race(&mut [repeating(with_map), repeating(with_tree), repeating(with_serde_json)]);
    println!("{:<36} {:>9} {:>6}", "", "ns/record", "ratio");
    let names =
        ["map: scan, compute and write", "the reader of configs: read only", "serde_json::Value: read only"];
    for (name, time) in names.iter().zip(&times) {
        println!("{name:<36} {:>9.0} {:>6.1}", time / RECORDS as f64, time / times[0]);
    }
}
