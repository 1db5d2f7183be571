//! Configs and data, as JSON, XML and tables: nothing panics, what is exported loads as the same fields, and a field in
//! a frame takes back the value that it gave.
#![no_main]

use std::io::Cursor;

use fieldcalc::{Color, Engine, Export, Format, Input, Limits, Loader, Registry};

fn listed(fields: &Registry) -> Vec<String> {
    let shown = |value: fieldcalc::Value| {
        value.into_result().map(|value| value.to_string()).map_err(|error| error.kind())
    };
    fields
        .fields()
        .map(|field| format!("{:?} {:?} {:?}", field.name(), shown(field.raw()), shown(field.scaled())))
        .collect()
}

/// Gives each frame the `bytes`, and writes each value that is read from them into a frame of zeros.
fn check_frames(mut fields: Registry, bytes: &[u8]) {
    _ = fields.doubtful_places();
    let ids = Vec::from_iter(fields.fields().map(|field| (field.id(), field.place().is_some())));
    let mut zeros = fields.clone();
    for &(id, _) in ids.iter().filter(|(_, is_placed)| !is_placed) {
        _ = (fields.set_bytes(id, bytes), zeros.set_bytes(id, &vec![0; bytes.len()]));
    }
    for &(id, _) in ids.iter().filter(|(_, is_placed)| *is_placed) {
        let raw = fields.field(id).unwrap().raw();
        if !raw.is_null() && zeros.set(id, raw.clone()).is_ok() {
            assert_eq!(zeros.field(id).unwrap().raw(), raw);
        }
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut limits = Limits::default();
    (limits.steps, limits.value_bytes) = (100_000, 1 << 16);
    let loader = Loader::with_engine(Engine::new().set_limits(limits));
    let input = Input::reader("input", Cursor::new(bytes.to_vec()));
    _ = loader.clone().data(input.clone()).load().map(|fields| listed(&fields));
    _ = loader.clone().config(input.clone()).lenient(true).load().map(|fields| listed(&fields));
    let fields = match loader.clone().config(input).load() {
        Ok(fields) => fields,
        Err(error) => return assert!(!error.render(Color::Off).contains('\u{1b}')),
    };
    check_frames(fields.clone(), bytes);
    _ = fields.export(&Export::new().format(Format::Csv));
    for (format, compact) in
        [(Format::Json, false), (Format::Json, true), (Format::Xml, false), (Format::Xml, true)]
    {
        let Ok(exported) = fields.export(&Export::new().format(format).compact(compact)) else { continue };
        let again = loader.clone().config(Input::text("export", exported.text())).load();
        assert_eq!(
            again.map(|again| listed(&again)).map_err(|error| error.to_string()),
            Ok(listed(&fields)),
            "{exported}"
        );
    }
});
