//! Where chunks end and which thread takes them changes nothing.

use std::io::{self, Cursor, Read};
use std::time::Duration;

use fieldcalc::stream::{Format, Mapper};
use fieldcalc::{Engine, Limits, Registry};
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use crate::{Trickle, bare, run, run_in_pieces, run_reader, seeded};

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

/// Has no bytes, and takes long enough to say so that a sample ends before it.
struct Pause;

impl Read for Pause {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        std::thread::sleep(Duration::from_millis(400));
        Ok(0)
    }
}

/// A sample is taken in one piece, however it arrives. Only what comes after a pause is really cut at every byte.
#[test]
fn what_follows_the_sample_gives_the_same_in_any_pieces() {
    const FOOTER: &[&[u8]] = &[b"\n", b"\n", b"\r\n", b";", b"end", b"7", b"\""];
    const LIST: &[&[u8]] =
        &[b"{\"x\":2},", b"]", b"}", b"{", b"[", b"\"data\":", b"\"", b"\\", b",", b"/", b"*", b"\n"];
    let mut runner = TestRunner::new(seeded(0));
    let kinds: [(&str, &[&[u8]]); 6] = [
        ("x,y\n1,2\n", CSV),
        ("x;y\n1;2\n", CSV),
        ("x;y\n1;2\n", FOOTER),
        ("{\"x\":1}\n", JSON),
        ("[{\"x\":1}\n", JSON),
        ("{\"data\":[{\"x\":1},", LIST),
    ];
    std::thread::scope(|scope| {
        for (case, (start, pieces)) in kinds.into_iter().cycle().take(300).enumerate() {
            let rest = soup(pieces).new_tree(&mut runner).unwrap().current();
            let mut mapper = mapper([24, 1000][case / 6 % 2], case / 12 % 2 == 0).output_format(Format::Json);
            mapper = if pieces == LIST { mapper.records("data") } else { mapper };
            // The cases run side by side, so that their pauses overlap.
            scope.spawn(move || {
                let paused =
                    |piece| start.as_bytes().chain(Pause).chain(Trickle(Cursor::new(rest.clone()), piece));
                let [whole, cut] = [usize::MAX, 1].map(|piece| run_reader(&mapper, paused(piece), 1));
                assert_eq!(cut, whole, "{start}{}", rest.escape_ascii());
            });
        }
    });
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
