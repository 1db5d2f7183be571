//! Source text: nothing panics, every report draws, and the two evaluators agree.
#![no_main]

use std::sync::LazyLock;

use fieldcalc::{Color, Engine, ErrorKind, Input, Limits, Loader, Registry, Value};

static FIELDS: LazyLock<Registry> = LazyLock::new(|| {
    let mut limits = Limits::default();
    (limits.steps, limits.value_bytes) = (100_000, 1 << 16);
    let config = Input::text("fields.json", include_str!("../tests/language/fields.json"));
    Loader::with_engine(Engine::new().set_limits(limits)).config(config).load().unwrap()
});

/// Folded constants cost no steps, so the two paths may meet that limit at different points.
fn is_limit(value: &Value) -> bool {
    matches!(value, Value::Error(error) if error.kind() == ErrorKind::Limit)
}

libfuzzer_sys::fuzz_target!(|source: &str| {
    if let Ok(expr) = FIELDS.compile(source) {
        let (compiled, general) = (expr.eval(&FIELDS), FIELDS.eval(source).unwrap());
        assert!(
            is_limit(&general) || compiled.to_string() == general.to_string(),
            "{compiled} is not {general}"
        );
        assert!(
            general.is_error() || expr.result_types().contains(&general.type_of()),
            "{general} was not foreseen"
        );
        FIELDS.why(source).unwrap().to_string();
    }
    let mut fields = FIELDS.clone();
    let reports: Vec<String> = match fields.run(source) {
        Ok(results) => results
            .into_iter()
            .filter_map(|result| Some(result.into_result().err()?.render(Color::Off)))
            .collect(),
        Err(error) => vec![error.render(Color::Off)],
    };
    assert!(reports.iter().all(|report| !report.contains('\u{1b}')));
});
