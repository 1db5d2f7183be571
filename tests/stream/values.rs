//! A stream reads and computes exactly what one evaluation on the same data would.

use fieldcalc::{Input, Loader, Value};
use proptest::prelude::*;

use crate::{in_zone, run, run_in_pieces, seeded, with, xs};

/// The column `x` of one evaluation, with the record as data.
fn evaluated(config: &str, record: &str, source: &str) -> Value {
    let loader = Loader::new().config(Input::text("config", config)).data(Input::text("data", record));
    loader.load().map_or(Value::Null, |fields| fields.eval(source).unwrap())
}

fn number() -> impl Strategy<Value = String> {
    prop_oneof!["-?(0|[1-9][0-9]{0,20})(\\.[0-9]{1,18})?", "-?[0-9](\\.[0-9])?(e-?[0-9]{1,3})?", "-?[1-3]"]
}

fn json_value() -> impl Strategy<Value = String> {
    prop_oneof![
        4 => number(),
        2 => number().prop_map(|digits| format!("\"{digits}\"")),
        1 => "\"[ 0-9.,a+-]{0,6}\"|true|null|\\[7\\]|\\{\"value\":7\\}|\"N/A\"",
    ]
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_value_is_read_as_data_is(
        kind in "any|float|float32|int|uint|uint16|int8|decimal|string|bool|timestamp|uint\\|string",
        missing in "\\[\\]|2|\"2\"|\"N/A\"",
        values in prop::collection::vec(json_value(), 8),
    ) {
        let config = format!(r#"{{"v": {{"Type": "{kind}", "Missing": {missing}}}}}"#);
        for record in values.iter().map(|value| format!("{{\"v\":{value}}}")) {
            let expected = evaluated(&config, &record, "[v, type(v)]").json().to_string();
            let ran = run_in_pieces(&with(&config, &["x = [v, type(v)]"]), record.as_bytes(), usize::MAX, 1);
            prop_assert_eq!(ran.output, xs(&[&expected]), "{}", record);
        }
    }

    #[test]
fn a_cell_is_read_alike_once_errors_are_only_counted(
    kind in "any|float|int|uint8|decimal|string|float\\|string",
    missing in "\\[\\]|2|\"off\"|\"1,234\"",
    cell in "1[.,]234|off|inf|NaN|e5|[ 0-9a-fx+-]{0,5}",
) {
    let config = format!(r#"{{"v": {{"Type": "{kind}", "Missing": {missing}}}}}"#);
    let mapper = with(&config, &["x = try(v, error_kind(v))", "1 / n"]);
    let ran = run_in_pieces(&mapper, format!("v;n\n{}", format!("{cell};0\n").repeat(7)).as_bytes(), usize::MAX, 1);
    let rows: Vec<&str> = ran.output.lines().collect();
    prop_assert_eq!(rows[0], rows[6]);
}

/// The first records choose what the compiled path expects, and the first errors end their messages.
    #[test]
    fn neither_the_usual_types_nor_earlier_errors_change_a_result(
        source in "(a|b|2|0\\.5|-a|abs\\(b\\)|\\(a \\?\\? 1\\)|\\(a > b \\? a : 1\\.5\\)|min\\(a, b\\)|round\\(b\\)) (\\+|-|\\*|/|//|%|\\^|<|==) (a|b|3|1\\.5)",
        usual in "(2|2\\.5|18446744073709551615|true|null)",
        pairs in prop::collection::vec((json_value(), json_value()), 6),
    ) {
        let source = format!("try({source}, error_kind({source}))");
        let records: Vec<_> = pairs.iter().map(|(a, b)| format!("{{\"a\":{a},\"b\":{b}}}\n")).collect();
        let mapper = with("[]", &[&format!("x = {source}"), "failing = a + b + error('no')"]);
        let alone = |record: &String| run_in_pieces(&mapper, record.as_bytes(), usize::MAX, 1).output;
        let input = format!("{{\"a\":{usual},\"b\":{usual}}}\n").repeat(70) + &records.concat();
        let together = run_in_pieces(&mapper, input.as_bytes(), usize::MAX, 1).output;
        prop_assert_eq!(together.split_inclusive('\n').skip(70).collect::<Vec<_>>(), records.iter().map(alone).collect::<Vec<_>>());
    }
}

#[test]
fn a_value_taken_out_of_an_object_gets_one_warning() {
    let ran = run(&with(r#"{"x": {"Type": "uint"}}"#, &["x"]), xs(&[r#"{"port":80}"#, r#"{"port":"0x51"}"#]));
    assert_eq!(ran.output, xs(&["80", "81"]));
    assert_eq!(ran.report(), "warning at <input>:1:8: `x` is read from the key `port`");
}

#[test]
fn cells_are_read_by_the_type_of_their_field() {
    let config = r#"{"n": {"Type": "uint16", "Missing": [65535, "off"]}, "s": {"Type": "string"}, "t": {"Type": "timestamp"}}"#;
    let input = "n,s,t\n007,1.50,2024-03-01 12:00\n65535,,N/A\noff,true,\n";
    let expected = [r#"[7,"1.50","2024-03-01T12:00:00Z"]"#, r#"[null,"",null]"#, r#"[null,"true",null]"#];
    assert_eq!(run(&in_zone("UTC", config, &["x = [n, s, t]"]), input).clean(), xs(&expected));
}

#[test]
fn a_column_of_both_ints_and_floats_gives_what_one_evaluation_does() {
    let numbers = "0 1 -1 2 3 -7 230 0.0 0.5 -2.5 3.0 230.7 1e300 140737488355327 140737488355328 \
                   -140737488355328 9007199254740993 null";
    let numbers = Vec::from_iter(numbers.split_whitespace());
    let pairs = Vec::from_iter(numbers.iter().flat_map(|a| numbers.iter().map(move |b| (a, b))));
    let records = Vec::from_iter(pairs.iter().map(|(a, b)| format!("{{\"a\":{a},\"b\":{b}}}\n")));
    let operators = "+ - * / // % ^ & << < <= == !=".split(' ').map(|op| format!("(a + 0) {op} b"));
    let of_two = "min max round pow hypot atan2 log".split(' ').map(|name| format!("{name}(a * 1, b * 1)"));
    let of_one = "- abs sqrt round floor sign int uint float decimal string"
        .split(' ')
        .map(|it| format!("{it}(a - b)"));
    let others = [
        "a * b * a",
        "clamp(a * 1, b * 1, 3)",
        "0 < a <= b * 1",
        "a > 1 ? a * 1 : null",
        "(a * b) ?? false",
        "a * 1.5d",
        "a * 2u",
    ];
    for formula in operators.chain(of_two).chain(of_one).chain(others.map(String::from)) {
        // The text of a result and its type show an int that has become a float.
        let shown = format!("try(type({formula}) + ' ' + string({formula}), 'error')");
        let expected = records.iter().map(|record| {
            let fields = fieldcalc::Registry::from_json(record).unwrap();
            let text = fields.eval(&shown).map_or("error".to_owned(), |result| result.plain().to_string());
            format!("{{\"x\":\"{text}\"}}")
        });
        let output = run(&crate::bare(&[&format!("x = {shown}")]), records.concat()).output;
        assert_eq!(output.lines().count(), records.len(), "{formula}");
        for ((found, expected), record) in output.lines().zip(expected).zip(&records) {
            assert_eq!(found, expected, "{formula} of {record}");
        }
    }
}
