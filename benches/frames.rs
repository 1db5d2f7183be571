//! `cargo bench --bench frames`: `map` that takes ten fields out of a hex column, against the same ten as CSV columns.

#[expect(dead_code, reason = "the benches share this module, and this one takes no mean")]
#[path = "support/timing.rs"]
mod timing;

use std::io::{Cursor, Write, sink};
use std::num::NonZeroUsize;
use std::sync::Arc;

use fieldcalc::stream::Mapper;
use fieldcalc::{Field, Registry, Value};
use timing::{race, repeating};

const RECORDS: u32 = 50_000;
/// The name, the type and the first byte of each field.
const FIELDS: [(&str, &str, u32); 10] = [
    ("Status", "uint8", 0),
    ("Battery", "uint8", 1),
    ("Volts", "uint16", 2),
    ("Amps", "uint16", 4),
    ("Power", "int16", 6),
    ("Temp", "int16", 8),
    ("Import", "uint32", 10),
    ("Export", "uint32", 14),
    ("Reactive", "int32", 18),
    ("Hertz", "float32", 22),
];

fn registry(has_frame: bool) -> Registry {
    let mut fields = Registry::new();
    if has_frame {
        fields.add(Field::new("Frame", Value::Null).with_type("hex")).unwrap();
    }
    for (name, type_name, byte) in FIELDS {
        let field = Field::new(name, Value::Null).with_type(type_name);
        fields.add(if has_frame { field.with_byte(byte) } else { field }).unwrap();
    }
    fields
}

/// The same records as a column of frames, and as ten columns.
fn inputs() -> [Arc<[u8]>; 2] {
    let (mut fields, names) = (registry(true), FIELDS.map(|(name, ..)| name));
    let (mut frames, mut columns) = ("Frame\n".to_owned(), names.join(",") + "\n");
    for n in 0..i64::from(RECORDS) {
        let wholes = [
            n % 4,
            n % 101,
            2150 + n % 300,
            n % 3200,
            n % 9000 - 2000,
            n % 700 - 200,
            1_284_375 + 7 * n,
            93_000 + n,
            n - 900,
        ];
        let values = Vec::from_iter(
            wholes.map(Value::from).into_iter().chain([((4990 + n % 21) as f64 / 100.0).into()]),
        );
        names.iter().zip(&values).for_each(|(name, value)| fields.set(*name, value.clone()).unwrap());
        frames += &format!("{}\n", fields.eval("hex(Frame)").unwrap().plain());
        columns += &(Vec::from_iter(values.iter().map(|value| value.plain().to_string())).join(",") + "\n");
    }
    [frames, columns].map(|text| text.as_bytes().into())
}

fn main() {
    let inputs = inputs();
    let mappers = [true, false]
        .map(|it| Mapper::new(&registry(it), FIELDS.map(|(name, ..)| name)).threads(NonZeroUsize::MIN));
    let run = |which: usize, output: &mut (dyn Write + Send)| {
        let summary = mappers[which].run(Cursor::new(Arc::clone(&inputs[which])), output, |_| {}).unwrap();
        assert_eq!((summary.written(), summary.errors()), (RECORDS.into(), 0));
    };
    let mut outputs = [Vec::new(), Vec::new()];
    outputs.iter_mut().enumerate().for_each(|(which, output)| run(which, output));
    assert!(outputs[0] == outputs[1]);

    let times = race(&mut [repeating(|_| run(0, &mut sink())), repeating(|_| run(1, &mut sink()))]);
    println!("{:<28} {:>9} {:>6}", "", "ns/record", "ratio");
    for (name, time) in ["ten fields of a hex column", "ten columns"].iter().zip(&times) {
        println!("{name:<28} {:>9.0} {:>6.2}", time / f64::from(RECORDS), time / times[1]);
    }
}
