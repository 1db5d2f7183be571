//! What an editor gets from the library.

use fieldcalc::editor::{self, Continuation, TokenClass};

use crate::{basic, meter, run, with_tick};

#[test]
fn tokens_have_classes() {
    use TokenClass::*;
    let classes: Vec<_> =
        editor::tokens("x := (\"a b\".in xor 1.5d) 'on' 2x # note").map(|(class, _)| class).collect();
    assert_eq!(
        classes,
        [Name, Operator, Open, Name, Separator, Name, Keyword, Number, Close, Text, Invalid, Comment]
    );
}

#[test]
fn input_goes_on_only_where_another_line_can_finish_it() {
    let goes_on = |text| Continuation::default().goes_on_after(text);
    assert_eq!(["[1,", "x =", "1 + # more\n", "a ? b :", "not"].map(goes_on), [true; 5]);
    assert_eq!(["", "1)", "'('", "1 # (", "('open"].map(goes_on), [false; 5]);
}

#[test]
fn a_spelled_name_reads_back() {
    for name in ["plain", "in", "a \"b\" \\", "esc\x1b", "温度"] {
        let mut fields = basic();
        fields.set_variable(name, 1).unwrap();
        assert_eq!(run(&mut fields, &editor::spelled(name).to_string()), "1 int");
    }
}

#[test]
fn a_preview_is_only_of_what_is_cheap_and_has_no_effect() {
    let mut fields = with_tick();
    run(&mut fields, &format!("fn next() = tick(); s = split('{}', ',')", ",".repeat(500)));
    assert_eq!(editor::preview(&fields, "n := len(s)"), Some(501.into()));
    assert!(editor::preview(&fields, "1 / 0").unwrap().is_error());
    for text in ["1 +", "n", "1; 2", "tick()", "next()", "fn f() = 1", "map(s, a => len(map(s, b => 1)))"] {
        assert_eq!(editor::preview(&fields, text), None, "{text}");
    }
    assert_eq!(run(&mut fields, "tick()"), "1 int");
    assert_eq!(editor::preview(&basic(), "Beta = -1"), None);
}

#[test]
fn definitions_are_carried_over_to_another_registry() {
    let (mut old, mut new) = (meter(), meter());
    run(&mut old, "k = 2; A := Amps * k; fn f(\"a b\") = A + \"a b\"; B := f(1); fn f(x) = 0; Amps = 1");
    let warnings = editor::carry_over(&old, &mut new);
    assert_eq!(
        warnings.iter().map(|it| it.message()).collect::<Vec<_>>(),
        ["the change to `Amps` was dropped"]
    );
    assert_eq!(run(&mut new, "B; k = 3; B; f(1)"), "21 float; 31 float; 0 int");
    assert_eq!(editor::script_functions(&new).next(), Some(("f", "fn f(\"a b\") = A + \"a b\"".into())));
}
