//! JSON Lines, arrays and objects over several lines.

use fieldcalc::Registry;
use fieldcalc::stream::{Format, Mapper};

use crate::{bare, run, with, xs};

#[test]
fn records_load_as_people_save_them() {
    let inputs = [
        "{\"x\":1}\n{\"x\":\"é\"}\n",
        "\u{feff}{\"x\":1}\r\n\r\n  { \"x\" : \"é\", }  ",
        "{\"x\":1}\r{\"\\u0078\":\"\\u00e9\"}\r",
        "{\"x\":1,\"y\":NaN} // first\n{\" x \":\"é\"}",
        "[{\"x\":1,\"y\":\"}]\\\"\"},{\"x\":\"é\"}]",
        "// export\n[\n  {\"x\": 1}, /* ] */\n  {\"y\": [{}, {}], \"x\": \"é\"},\n]\n",
        "{\n  \"x\": 1\n}\n{\n  \"x\": \"é\"\n}\n",
    ];
    for input in inputs {
        assert_eq!(run(&bare(&["x"]), input).clean(), xs(&["1", "\"é\""]), "{input}");
    }
}

#[test]
fn the_output_is_in_the_format_of_the_input() {
    let mapper = Mapper::new(&Registry::new(), ["x"]);
    assert_eq!(run(&mapper, r#"[{"x":1},{"x":2}]"#).clean(), "[\n{\"x\":1},\n{\"x\":2}\n]\n");
    assert_eq!(run(&mapper.clone().filter("x > 1"), r#"[{"x":1},{"x":2}]"#).clean(), "[\n{\"x\":2}\n]\n");
    assert_eq!(run(&mapper, "[]").clean(), "[]\n");
}

#[test]
fn paths_reach_into_a_record() {
    let config = r#"{"u": {"Path": ["phase/1/u", "u"]}, "all": {"Type": "list", "Path": "phase"}}"#;
    let input = "{\"u\":9,\"phase\":[{\"u\":1},{\"u\":2}]}\n{\"phase\":[],\"u\":3}\n";
    assert_eq!(run(&with(config, &["x = u + len(all)"]), input).clean(), xs(&["4", "3"]));

    let rows = with(r#"{"x": {"Path": "1"}}"#, &["x"]).input_format(Format::JsonLines);
    assert_eq!(run(&rows, "[1,2]\n[3,4]\n").clean(), xs(&["2", "4"]));
}

#[test]
fn a_malformed_record_in_the_middle_costs_only_itself() {
    let deep = format!("{{\"y\":{}", "[".repeat(1000));
    let broken = [
        "{\"x\":",
        "{\"x\":\"open}",
        "{x:1}",
        "{\"x\":01}",
        "oops",
        "7",
        "{\"x\":1}}",
        "{\"x\":1,\"x\":2}",
        &deep,
    ];
    for record in broken {
        let ran = run(&bare(&["x"]), format!("{{\"x\":1}}\n{record}\n{{\"x\":3}}\n"));
        assert_eq!(ran.output, xs(&["1", "null", "3"]), "{record}");
        assert!(ran.report().contains(": line 2: "), "{record}");
    }
}

#[test]
fn a_malformed_first_record_does_not_change_the_format() {
    for record in ["{\"x\":", "oops, a log line"] {
        assert_eq!(run(&bare(&["x"]), format!("{record}\n{{\"x\":3}}\n")).output, xs(&["null", "3"]));
    }
}

#[test]
fn a_malformed_item_of_an_array_costs_only_itself() {
    for item in ["{\"x\":2", "{\"x\":\"open}", "{\"x\" 2}", "null", "\"text\""] {
        let ran = run(&bare(&["x"]), format!("[{{\"x\":1}},\n{item},\n{{\"x\":3}}]"));
        assert_eq!(ran.output, xs(&["1", "null", "3"]), "{item}");
        assert!(ran.report().contains(": line 2: "), "{item}");
    }
}

#[test]
fn an_array_that_is_cut_short_is_reported() {
    let ran = run(&bare(&["x"]), r#"[{"x":1},"#);
    assert_eq!(ran.output, xs(&["1"]));
    assert!(ran.report().starts_with("syntax error at <input>:1:10: the input ends within its array"));

    let ran = run(&bare(&["x"]), r#"[{"x":1},{"x":"#);
    assert_eq!(ran.output, xs(&["1", "null"]));
    assert!(ran.report().starts_with("syntax error at <input>:1:14:"), "{}", ran.report());
}

#[test]
fn half_a_surrogate_pair_is_an_error_of_its_field() {
    let ran = run(&bare(&["x", "y"]), r#"{"x":"\ud800","y":1}"#);
    assert_eq!(ran.output, "{\"x\":null,\"y\":1}\n");
    assert!(ran.report().contains("half of a pair"));
}

#[test]
fn a_reply_that_gives_no_records_is_mentioned() {
    let after_first =
        |rest: &str| run(&bare(&["x"]).records("data"), format!(r#"{{"data": [{{"x": 1}}]}} {rest}"#));
    let lacking = after_first(r#"{"error": "slow down"} {"data": [{"x": 2}]}"#);
    assert!(lacking.report().contains("no list at `data` in 1 of its 3 documents"), "{lacking:?}");
    assert_eq!(lacking.output, "{\"x\":1}\n{\"x\":2}\n");
    assert!(after_first("502 Bad Gateway").report().contains("text that is not JSON"));
    assert!(after_first(r#"/* {"data": [{"x": 2}]}"#).report().contains("ends within"));
    assert_eq!(after_first("// the end").clean(), "{\"x\":1}\n");
}
