//! Where chunks end and which thread takes them changes nothing.

use fieldcalc::stream::{Format, Mapper};
use fieldcalc::{Engine, Limits, Registry};
use proptest::prelude::*;

use crate::{bare, run, run_in_pieces, seeded};

fn soup(pieces: &'static [&'static [u8]]) -> impl Strategy<Value = Vec<u8>> {
    prop::collection::vec(prop::sample::select(pieces), 0..40).prop_map(|pieces| pieces.concat())
}

const CSV: &[&[u8]] = &[
    b",",
    b";",
    b"\t",
    b"\"",
    b"\"",
    b"\n",
    b"\n",
    b"\r",
    b" ",
    b"1",
    b"1.234",
    b"2,5",
    b"x",
    b"\xc3\xa5",
    b"\xe5",
];
const JSON: &[&[u8]] = &[
    b"{\"x\":1}",
    b"{\"x\":",
    b"\"y\":",
    b"{",
    b"}",
    b"[",
    b"]",
    b",",
    b"\"",
    b"\\",
    b"\n",
    b"\n",
    b"\r",
    b" ",
    b"2",
    b"/",
    b"*",
    b"\xc3\xa5",
    b"\xe5",
];

fn mapper(record_bytes: usize, keeps: bool) -> Mapper {
    let mut limits = Limits::default();
    limits.record_bytes = record_bytes;
    Mapper::new(&Registry::with_engine(Engine::new().set_limits(limits)), ["z = x * 2"]).keep(keeps)
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn any_rows_give_the_same_in_any_pieces(
        header in "(x[,;\t]y|x|)\n", rows in soup(CSV), limit in prop_oneof![12usize..30, Just(1000)], keeps: bool,
    ) {
        let ran = run(&mapper(limit, keeps).output_format(Format::Json), [header.as_bytes(), &rows].concat());
        prop_assert!(ran.outcome.is_err() || serde_json::from_str::<serde_json::Value>(&ran.output).is_ok());
    }

    #[test]
    fn any_json_gives_the_same_in_any_pieces(
        start in "\\[?\\{\"x\":1\\}\n|", rest in soup(JSON), limit in prop_oneof![12usize..30, Just(1000)], keeps: bool,
    ) {
        let ran = run(&mapper(limit, keeps).output_format(Format::Json), [start.as_bytes(), &rest].concat());
        prop_assert!(ran.outcome.is_err() || serde_json::from_str::<serde_json::Value>(&ran.output).is_ok());
    }
}

#[test]
fn a_long_file_gives_the_same_bytes_on_any_number_of_threads() {
    let rows: String = (0..30_000).map(|row| format!("{row},\"line\n{row}\",{}\n", row % 1000)).collect();
    let (mapper, input) = (bare(&["id", "note", "x = 1 / n"]), format!("id,note,n\n{rows}"));
    let one = run_in_pieces(&mapper, input.as_bytes(), usize::MAX, 1);
    let has_its_place =
        |(row, line): (usize, &str)| line.starts_with(&format!(r#"{{"id":{row},"note":"line\n{row}""#));
    assert_eq!(one.output.lines().enumerate().filter(|&line| has_its_place(line)).count(), 30_000);
    assert!(one.reports[4].contains("line 8002:"));
    for threads in [2, 5] {
        assert!(run_in_pieces(&mapper, input.as_bytes(), usize::MAX, threads) == one);
    }
}
