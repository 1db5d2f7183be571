//! `docs/functions.md` is made from the declarations of the functions, and their examples hold.

use fieldcalc::{Engine, Function};

use crate::basic;

const PAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/functions.md");

const HEAD: &str = "\
# Functions

<!-- Made from the declarations in src/functions by `UPDATE_DOCS=1 cargo test --test scripts reference`. -->

Square brackets mark an argument that may be left out. Examples that name a field run on
[`examples/basic.json`](../examples/basic.json). In the REPL, `:help NAME` shows the same text.
";

#[test]
fn every_function_has_an_example_that_holds() {
    let mut fields = basic();
    fields.set_now("2024-03-01T12:00:00Z".parse().unwrap());
    for function in fields.engine().functions() {
        let (source, result) = function.example().unwrap_or_default();
        assert!(
            source.contains(&format!("{}(", function.name())) && !function.about().is_empty(),
            "{source}"
        );
        assert_eq!(fields.eval(source).unwrap().to_string(), result, "{source}");
    }
}

#[test]
fn the_page_is_up_to_date() {
    let engine = Engine::new();
    let (functions, mut page): (Vec<&Function>, _) = (engine.functions().collect(), HEAD.to_owned());
    for group in functions.chunk_by(|one, next| one.group() == next.group()) {
        let (initial, rest) = group[0].group().split_at(1);
        page += &format!(
            "\n## {}{rest}\n\n| function | does | example | gives |\n|---|---|---|---|\n",
            initial.to_uppercase()
        );
        page.extend(group.iter().copied().map(row));
    }
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(PAGE, &page).unwrap();
    }
    assert!(
        std::fs::read_to_string(PAGE).unwrap().lines().eq(page.lines()),
        "run this test with UPDATE_DOCS=1"
    );
}

fn row(function: &Function) -> String {
    let (source, result) = function.example().unwrap_or_default();
    let cells = [
        format!("`{}`", function.usage()),
        function.about().into(),
        format!("`{source}`"),
        format!("`{result}`"),
    ];
    format!("| {} |\n", cells.map(|cell| cell.replace('|', "\\|")).join(" | "))
}
