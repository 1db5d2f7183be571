//! The ordinary ways to type a command.

use super::*;

#[test]
fn a_file_may_follow_its_short_option_at_once() {
    let (folder, config) = (Folder::new(), format!("-c{BASIC}"));
    assert_eq!(fieldcalc(&["eval", &config, "Alpha"]).output(), "15 float\n");
    assert_eq!(fieldcalc(&[&config, "eval", "Alpha"]).output(), "15 float\n");
    assert_eq!(fieldcalc(&["eval", "Alpha", &format!("-pc{BASIC}")]).output(), "15\n");
    assert_eq!(fed(&["eval", "-c-", "a"], r#"{"a": 1}"#).output(), "1 int\n");
    fieldcalc(&["eval", "-cabsent.json", "1"]).failed(2, "cannot read absent.json");

    let (input, output) = (folder.file("in", "a\n1\n"), folder.path("out"));
    fieldcalc(&["map", &format!("-i{input}"), &format!("-o{output}"), "a"]).output();
    assert_eq!(std::fs::read_to_string(output).unwrap(), "a\n1\n");
}

#[test]
fn a_negated_name_is_still_an_expression() {
    assert_eq!(fieldcalc(&["eval", "-p", "--set", "cost=2", "-cost", "-cost/2"]).output(), "-2\n-1\n");
    assert_eq!(fed(&["map", "-order.log"], r#"{"order": {"log": 1}}"#).output(), "{\"-order.log\":-1}\n");
    assert_eq!(fed(&["map", "-out", "-in_"], "out,in_\n1,2\n").output(), "'-out,'-in_\n-1,-2\n");
}

#[test]
fn an_expression_needs_no_command() {
    assert_eq!(fieldcalc(&["1 + 1"]).output(), "2 int\n");
    assert_eq!(fieldcalc(&["-1 + 3", "-p"]).output(), "2\n");
    assert_eq!(fieldcalc(&["-c", BASIC, "Alpha", "Gamma"]).output(), "15 float\n10 float\n");
    fieldcalc(&["evl", "1"]).failed(2, "'eval'");
    fieldcalc(&[BASIC]).failed(2, "unrecognized subcommand");
}
