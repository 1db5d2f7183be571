//! `docs/functions.md` is made from the declarations of the functions, and their examples hold.

use fieldcalc::stream::{self, Format, Mapper};
use fieldcalc::{Engine, Function, Registry};

use crate::basic;

const PAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/functions.md");

const HEAD: &str = "\
# Functions

<!-- Made from the declarations in src/functions by `UPDATE_DOCS=1 cargo test --test scripts reference`. -->

Square brackets mark an argument that may be left out. Examples that name a field run on
[`examples/basic.json`](../examples/basic.json). In the REPL, `:help NAME` shows the same text.
";

const LOOKING_BACK: &str = "These work in `map` and `group`, as [Series and totals](series.md) describes. `rate` and `integral` \
                            need `--time`.\nEach example is a column over these records:";
const AGGREGATES: &str = "These work in the columns of `group`. Each example sums up the same four records.";
const RECORDS: &str = "\
Time,kWh,kW,Pulses
2024-03-01T10:00:00Z,10.1,1,200
2024-03-01T11:00:00Z,10.4,2,236
2024-03-01T12:00:00Z,,4,52
2024-03-01T13:00:00Z,11.3,1,70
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
fn every_function_of_several_records_has_an_example_that_holds() {
    for function in stream::functions() {
        let (column, results) = function.example().unwrap_or_default();
        let mapper = Mapper::new(&Registry::new(), [column]).time("Time").output_format(Format::JsonLines);
        let (mapper, mut output) =
            (if function.group() == "aggregates" { mapper.group_by([]) } else { mapper }, Vec::new());
        assert_eq!(mapper.run(RECORDS.as_bytes(), &mut output, |_| {}).unwrap().errors(), 0, "{column}");
        let rows = String::from_utf8(output).unwrap();
        let values = rows
            .lines()
            .map(|row| row.rsplit_once(':').unwrap().1.trim_end_matches('}').trim_end_matches(".0"));
        assert_eq!(values.collect::<Vec<_>>().join(", "), results, "{column}");
        assert!(column.starts_with(function.name()) && !function.about().is_empty(), "{column}");
    }
}

#[test]
fn the_page_is_up_to_date() {
    let engine = Engine::new();
    let functions: Vec<&Function> =
        engine.functions().chain(stream::functions().map(|it| it as &Function)).collect();
    let mut page = HEAD.to_owned();
    for group in functions.chunk_by(|one, next| one.group() == next.group()) {
        let (initial, rest) = group[0].group().split_at(1);
        let lead = match group[0].group() {
            "looking back" => format!("{LOOKING_BACK}\n\n```text\n{RECORDS}```\n\n"),
            "aggregates" => format!("{AGGREGATES}\n\n"),
            _ => String::new(),
        };
        page += &format!(
            "\n## {}{rest}\n\n{lead}| function | does | example | gives |\n|---|---|---|---|\n",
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
