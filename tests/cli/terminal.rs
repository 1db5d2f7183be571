//! What a person at a terminal sees.

use vt100::Color;

use crate::pty::Terminal;
use crate::{Folder, METER};

const CTRL_C: &str = "\x03";
const CTRL_D: &str = "\x04";
const UP: &str = "\x1b[A";
const RIGHT: &str = "\x1b[C";

#[test]
fn it_opens_with_one_line_and_ctrl_d_leaves() {
    let home = Folder::new();
    let mut repl = Terminal::repl(&home, &["-c", METER]);
    let version = env!("CARGO_PKG_VERSION");
    assert_eq!(
        repl.text(),
        format!("fieldcalc {version}: 11 fields from meter.json, scaled. Type :help for help.\n>")
    );
    repl.enter("1 / 0", "╯");
    assert_eq!(repl.finish(CTRL_D), 0);
}

#[test]
fn completion_quotes_a_name_that_needs_it() {
    let home = Folder::new();
    let config = home.file("tank.json", r#"{"Tank Level": 3, "Tank Temp": 40, "in": 1}"#);
    let mut repl = Terminal::repl(&home, &["-c", &config]);
    repl.press("ta", "> ta");
    repl.press("nk\t", "\"Tank Level\"  \"Tank Temp\"\n> \"Tank");
    repl.enter("L\t + Tank Te\t + \"i\t", "> \"Tank Level\" + \"Tank Temp\" + \"in\"\n44 int");
    repl.enter("fn double(x) = x * 2\rdou\tsq\t4))", "> double(sqrt(4))\n4 float");
    repl.enter(":sc\tof\t", "> :scaled off\na name means its raw value");
    repl.enter(":load examples/basi\t", "3 fields from basic.json");
}

#[test]
fn the_preview_assigns_nothing_and_is_never_typed_in() {
    let home = Folder::new();
    let mut repl = Terminal::repl(&home, &["-c", METER]);
    repl.enter("x = 1", "> x = 1");
    repl.press("x = Amps * 2", "> x = Amps * 2  → 20 float");
    repl.press(CTRL_C, "(dropped; Ctrl-D leaves)\n>");
    repl.press("round(x", "> round(x  round(x[, places])");
    repl.press(")", "> round(x)  → 1 int");
    repl.enter(RIGHT, "> round(x)\n1 int");
}

#[test]
fn tokens_have_colours_unless_no_color_is_set() {
    let home = Folder::new();
    for (variables, colors) in
        [(&[][..], [Color::Idx(6), Color::Idx(2)]), (&[("NO_COLOR", "1")], [Color::Default; 2])]
    {
        let mut repl = Terminal::start_with(&home, &[], variables);
        repl.press("", "\n>");
        repl.press("1 'a'", "> 1 'a'");
        assert_eq!([repl.color_at(2), repl.color_at(4)], colors);
    }
}

#[test]
fn a_line_goes_on_and_the_history_keeps_it_whole_for_the_next_run() {
    let (home, entry) = (Folder::new(), "> max(1,\n  2) +\n  3");
    let mut first = Terminal::repl(&home, &[]);
    first.enter("max(1,\r2) +\r3", &format!("{entry}\n5 int"));
    first.finish(CTRL_D);

    let mut second = Terminal::repl(&home, &[]);
    second.enter(UP, &format!("{entry}\n5 int"));
    // An empty line gets out of a bracket.
    second.enter("(1\r", "╯");
}

#[test]
fn pasted_text_may_mix_statements_and_commands() {
    let home = Folder::new();
    let mut repl = Terminal::repl(&home, &[]);
    repl.enter("\x1b[200~x = 1 +\n2\n:type x * 0.5\nx\n\x1b[201~", "float\n3 int");
}

#[test]
fn a_history_that_cannot_be_written_costs_one_warning() {
    let home = Folder::new();
    home.file(".local", "a file where the folder should be");
    let mut repl = Terminal::repl(&home, &[]);
    repl.enter("1 + 1", "2 int");
    repl.enter(UP, "2 int\n> 1 + 1\n2 int");
    assert_eq!(repl.finish(CTRL_D), 0);
    assert_eq!(repl.text().matches("warning: the history will not be kept").count(), 1);
}

#[test]
fn ctrl_c_abandons_a_long_evaluation_and_keeps_the_rest() {
    let home = Folder::new();
    let mut repl = Terminal::repl(&home, &[]);
    repl.enter(&format!("x = 1; s = split('{}', ','); len(s)", ",".repeat(999)), "1000 int");
    let slow = "y = sum(map(s, a => sum(map(s, b => 1))));".repeat(200);
    repl.press(&format!("\x1b[200~x = 2; 'started'; {slow}\x1b[201~\r"), "\n'started' string");
    repl.press(CTRL_C, "interrupted; nothing was changed\n>");
    repl.enter("x", "> x\n1 int");
}

#[test]
fn a_huge_result_is_cut_short() {
    let home = Folder::new();
    let mut repl = Terminal::repl(&home, &[]);
    repl.enter(
        &format!("s = 'é'; {} s", "s = s + s;".repeat(16)),
        "éé… string\n(cut short; `_` holds all of it)",
    );
    repl.enter("len(_)", "65536 int");
}

#[test]
fn what_is_saved_is_there_on_reopening() {
    let home = Folder::new();
    let config = home.file("plant.json", r#"{"Fields": [{"Name": "A", "Val": 1, "Owner": "lab"}]}"#);
    let mut first = Terminal::repl(&home, &["-c", &config]);
    first.enter("A = 5; B := A * 2; scratch = 1; B", "10 int");
    first.enter(":save", "plant.json");
    assert_eq!(first.finish(":quit\r"), 0);

    let mut second = Terminal::repl(&home, &["-c", &config]);
    second.enter("A = A + 1; B", "12 int");
    let saved = std::fs::read_to_string(&config).unwrap();
    assert!(saved.contains(r#""Owner": "lab""#) && !saved.contains("scratch"), "{saved}");
}

#[test]
fn the_table_of_fields_fits_the_screen() {
    let home = Folder::new();
    let mut repl = Terminal::repl(&home, &["-c", METER]);
    repl.enter(":fields", ":= Temp > 70");
    assert!(repl.text().lines().all(|line| line.chars().count() <= 80));

    let names: Vec<String> = (0..10_000).map(|index| format!("\"F{index}\": 1")).collect();
    repl.enter(&format!(":load {}", home.file("many.json", format!("{{{}}}", names.join(",")))), "many.json");
    repl.enter(":fields", "… 9950 more; `:fields TEXT` narrows the list");
}

fn screen_after(arguments: &[&str]) -> String {
    let home = Folder::new();
    let mut terminal = Terminal::start(&home, arguments);
    assert_eq!(terminal.finish(""), 0);
    terminal.text()
}

#[test]
fn each_hint_is_given_once() {
    let folder = Folder::new();
    let config =
        folder.file("plant.json", include_str!("../../examples/basic.json").replace("false", "null"));
    let screen = screen_after(&["eval", "-c", &config, "Alpha", "Gamma", "0.1 + 0.2", "0.1 * 3"]);
    insta::assert_snapshot!(screen);
    assert_eq!(screen_after(&["eval", "-c", &config, "--raw", "Alpha", "1 / 4"]), "15 float\n0.25 float");
}

#[test]
fn leaving_with_unsaved_changes_takes_a_second_try() {
    let home = Folder::new();
    let config = home.file("plant.json", r#"{"Alpha": 15}"#);
    let advice = "not saved; use :save, or leave again to drop it";
    let mut repl = Terminal::repl(&home, &["-c", &config]);
    repl.enter("Alpha = 20; Alpha", "20 int");
    repl.press("\x04", &format!("`Alpha` is {advice}\n>"));
    repl.enter("Alpha = 21; Alpha", "21 int");
    repl.enter(":quit", &format!("`Alpha` is {advice}"));
    assert_eq!(repl.finish("\x04"), 0);

    let mut repl = Terminal::repl(&home, &["-c", &config]);
    repl.enter("Twice := Alpha * 2; x = 1; Twice", "30 int");
    repl.enter(":quit", &format!("`Twice` is {advice}"));
    repl.enter("Alpha = 1; x", "1 int");
    repl.enter(":save", "plant.json");
    assert_eq!(repl.finish("\x04"), 0);
}

#[test]
fn control_characters_from_a_file_are_shown_and_not_obeyed() {
    let folder = Folder::new();
    let config = folder.file("odd.json", r#"{"T": "\u001b[2Jx", "a\u001b[2J": 1, "D": {"Expr": "len(T)"}}"#);
    assert_eq!(screen_after(&["eval", "-p", "-c", &config, "T"]), r"\u{1b}[2Jx");
    assert!(screen_after(&["eval", "--why", "-c", &config, "D"]).contains(r"T = '\u{1b}[2Jx' string"));
}

#[test]
fn check_tells_a_person_that_all_is_well() {
    assert_eq!(
        screen_after(&["check", "-c", METER, "examples/alarm.fc"]),
        "no faults in 11 fields and 1 script"
    );
}

#[test]
fn completion_knows_the_keys_of_a_record_and_ignores_letter_case() {
    let home = Folder::new();
    let mut repl = Terminal::repl(&home, &["-c", METER]);
    repl.enter("site = {Meters: [{\"max load\": 3}], port: 80}; 0", "0 int");
    repl.enter(
        "1 + site.me\t[0].M\t + abs(site.P\t)",
        "> 1 + site.Meters[0].\"max load\" + abs(site.port)\n84 int",
    );
    repl.enter("SQR\tAMP\t - 1)", "> sqrt(Amps - 1)\n3 float");
    repl.press("pow\t", "PowerFactor  pow(\n> pow");
}

#[test]
fn a_question_mark_asks_for_help_and_does_not_wait_for_more() {
    let home = Folder::new();
    let mut repl = Terminal::repl(&home, &[]);
    repl.enter("?", "Ctrl-C drops the line.");
    repl.enter("?abs", "3 int");
}

#[test]
fn long_values_and_tables_fit_a_narrow_terminal() {
    let home = Folder::new();
    let mut repl = Terminal::repl(&home, &["-c", METER]);
    repl.narrow(36);
    repl.enter("r = {at: [1, 2]}; r", "{at: [1, 2]} record");
    repl.enter(
        "{a: r, b: range(12)}",
        "{\n  a: {at: [1, 2]},\n  b: [\n    0, 1, 2, 3, 4, 5, 6, 7, 8, 9,\n    10, 11\n  ]\n} record",
    );
    repl.enter(":fields", "  type record");
    repl.enter("help clamp", "100 int");
    let screen = repl.text();
    assert!(screen.contains("Volts        230.7") && screen.contains("  raw 2307\n"), "{screen}");
    assert!(screen.lines().skip(1).all(|line| line.chars().count() <= 36), "{screen}");
}
