//! Configs and data, JSON and XML: nothing panics, and what is exported loads as the same fields.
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
