//! Transcripts. A line is `SOURCE --> RESULT`, with `error KIND` for an error value and `refused KIND` for a fault
//! that is found before running.

use fieldcalc::{Engine, Error, Value};

const FILES: [(&str, &str); 7] = [
    ("times", include_str!("cases/times.cases")),
    ("edges", include_str!("cases/edges.cases")),
    ("syntax", include_str!("cases/syntax.cases")),
    ("numbers", include_str!("cases/numbers.cases")),
    ("errors", include_str!("cases/errors.cases")),
    ("values", include_str!("cases/values.cases")),
    ("functions", include_str!("cases/functions.cases")),
];

fn shown(outcome: Result<Value, Error>) -> String {
    match outcome {
        Ok(Value::Error(error)) => format!("error {}", error.kind()),
        Ok(value) => value.to_string(),
        Err(error) => format!("refused {}", error.diagnostics().last().unwrap().kind()),
    }
}

#[test]
fn every_case_holds_on_both_paths() {
    let (fields, mut wrong) = (crate::fields(), Vec::new());
    for (file, text) in FILES {
        for (number, line) in
            (1..).zip(text.lines()).filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
        {
            let (source, expected) = line.rsplit_once(" --> ").unwrap();
            let outcomes =
                [fields.eval(source), fields.compile(source).map(|expr| expr.eval(&fields))].map(shown);
            if outcomes != [expected; 2] {
                wrong.push(format!("{file}.cases:{number}: {line}, but got {outcomes:?}"));
            }
        }
    }
    assert!(wrong.is_empty(), "\n{}", wrong.join("\n"));
}

#[test]
fn every_function_has_a_case() {
    let is_called = |name: &str| {
        let call = format!("{name}(");
        FILES.iter().any(|(_, text)| {
            text.match_indices(&call)
                .any(|(at, _)| !text[..at].ends_with(|c: char| c.is_alphanumeric() || c == '_'))
        })
    };
    let engine = Engine::new();
    let untested: Vec<_> =
        engine.functions().map(|function| function.name()).filter(|name| !is_called(name)).collect();
    assert_eq!(untested, [""; 0]);
}
