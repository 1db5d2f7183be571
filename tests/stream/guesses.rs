//! A guess does not outlive the evidence: however the records come in, the answer is the same or there is a report.

use std::collections::VecDeque;
use std::io::{self, Cursor, Read};
use std::time::Duration;

use fieldcalc::stream::{Format, Mapper, OnError};
use proptest::prelude::*;
use proptest::sample::select;

use crate::{Ran, bare, gzip, in_zone, run, run_files, run_reader, seeded, xs};

/// Something that is guessed about the column `x`.
#[derive(Clone, Copy, Debug)]
struct Guess {
    column: &'static str,
    separator: char,
    /// Cells that agree with each other, and cells that disprove what is guessed from those.
    usual: &'static [&'static str],
    others: &'static [&'static str],
    /// What the report must offer, to settle it.
    remedy: &'static str,
}

const fn guess(column: &'static str, cells: [&'static [&'static str]; 2], remedy: &'static str) -> Guess {
    Guess { column, separator: ';', usual: cells[0], others: cells[1], remedy }
}

const GUESSES: [Guess; 13] = [
    guess("r = date(x)", [&["04.12.2024", "01.02.2024"], &["04.13.2024"]], "--dates"),
    guess("r = date(timestamp(x + ' 10:00'))", [&["04.12.2024", "5.6.2024"], &["4.30.2024"]], "--dates"),
    guess("r = date(x)", [&["13/04/2024", "03/04/2024"], &["04/13/2024"]], "--dates"),
    guess("r = x * 1", [&["1.234", "12", "2.500"], &["0,5", "1.250,5"]], "--decimal"),
    Guess { separator: ',', ..guess("r = x * 1", [&["\"1,234\"", "120"], &["\"0,25\""]], "--decimal") },
    Guess { separator: ',', ..guess("r = x", [&["\"1,234\"", "120"], &["\"0,25\""]], "--decimal") },
    guess("r = x ?? 'none'", [&["NA", "-"], &["NO", "SE"]], "--missing"),
    guess("r = x ?? 'none'", [&["ERR", "N/A"], &["5", "2024-03-01"]], "--missing"),
    guess("r = x", [&["123456", "12e034"], &["12ab34", "007"]], "string("),
    guess("r = x", [&["007", "00a1ff"], &["113", "12e034"]], "string("),
    guess(
        "r = timestamp(x)",
        [&["2024-01-13T00:00-01:00"], &["2024-01-13T01:00-02:00", "2024-01-13T22:00-23:00"]],
        "slice(",
    ),
    guess("r = timestamp(x)", [&["2024-03-01 10:00"], &["45352.5", "0"]], "--missing"),
    guess("r = timestamp(x)", [&["1709294400"], &["2024-03-01 10:00"]], "--missing"),
];

/// Gives its pieces with a pause between them that is long enough to end the sample.
struct Pausing(VecDeque<Cursor<String>>);

impl Read for Pausing {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.0.front_mut().map(|piece| piece.read(buffer)).transpose()? {
            Some(0) if self.0.len() > 1 => {
                std::thread::sleep(Duration::from_millis(250));
                self.0.pop_front();
                self.read(buffer)
            }
            count => Ok(count.unwrap_or(0)),
        }
    }
}

fn pausing(pieces: [&str; 2]) -> Pausing {
    Pausing(pieces.into_iter().map(|piece| Cursor::new(piece.to_owned())).collect())
}

/// A table whose column `x` has the `early` cells within its sample, and the `late` ones beyond it.
fn beyond_sample(separator: char, early: &[&str], late: &[&str]) -> String {
    let early = rows(separator, early);
    format!("x{separator}note\n{}{}\n{}", early.trim_end(), "z".repeat(1 << 20), rows(separator, late))
}

fn rows(separator: char, cells: &[&str]) -> String {
    cells.iter().map(|cell| format!("{cell}{separator}z\n")).collect()
}

/// The runs over the same records by each way in, starting with a small file.
fn each_way_in(guess: Guess, early: &[&str], late: &[&str]) -> Vec<(&'static str, Ran)> {
    let (mapper, header) = (in_zone("UTC", "[]", &[guess.column]), format!("x{}note\n", guess.separator));
    let (first, second) = (header.clone() + &rows(guess.separator, early), rows(guess.separator, late));
    let large = beyond_sample(guess.separator, early, late);
    let mut runs = vec![
        ("a small file", run(&mapper, first.clone() + &second)),
        ("a large file", run_reader(&mapper, Cursor::new(large.clone()), 2)),
        ("gzip", run_reader(&mapper, Cursor::new(gzip(&large)), 1)),
        ("a pipe that pauses", run_reader(&mapper, pausing([&first, &second]), 2)),
        ("two files", run_files(&mapper, &[&first, &(header + &second)])),
    ];
    #[cfg(feature = "spreadsheets")]
    for (way, note) in [("a small sheet", "z".to_owned()), ("a large sheet", "z".repeat(1 << 20))] {
        use crate::sheets::{text, workbook};
        let row = |cell: &&str, note: &str| text(cell.trim_matches('"')) + &text(note);
        let early = early
            .iter()
            .enumerate()
            .map(|(n, cell)| row(cell, if n + 1 == early.len() { &note } else { "z" }));
        let rows = [row(&"x", "note")].into_iter().chain(early).chain(late.iter().map(|cell| row(cell, "z")));
        runs.push((way, run_reader(&mapper, Cursor::new(workbook(rows)), 1)));
    }
    runs
}

fn cells(pools: &[&'static [&'static str]]) -> impl Strategy<Value = Vec<&'static str>> + use<> {
    prop::collection::vec(select(pools.concat()), 1..4)
}

#[test]
fn each_guess_gives_the_same_answer_by_each_way_in_or_a_report() {
    for guess in GUESSES {
        let records = (cells(&[guess.usual]), cells(&[guess.usual, guess.others]), select(guess.others));
        proptest!(seeded(3), |((early, mut late, other) in records)| {
            late.insert(late.len() / 2, other);
            let runs = each_way_in(guess, &early, &late);
            for (way, ran) in &runs {
                let is_told = ran.reports.iter().any(|report| report.contains(guess.remedy));
                let is_same = ran.output == runs[0].1.output && (runs[0].1.reports.is_empty() || is_told);
                // Each of two files may show an order of its own, which one file cannot have.
                let is_right_by_itself = *way == "two files" && guess.usual[0].contains('/');
                prop_assert!(is_same || is_told || is_right_by_itself, "{way}: {guess:?}\n{ran:?}\n{:?}", runs[0].1);
            }
        });
    }
}

#[test]
fn records_that_agree_get_no_new_report_by_any_way_in() {
    for guess in GUESSES.iter().filter(|guess| guess.remedy != "--decimal") {
        let runs = each_way_in(*guess, guess.usual, guess.usual);
        for (way, ran) in &runs {
            assert_eq!((&ran.output, &ran.reports), (&runs[0].1.output, &Vec::new()), "{way}: {guess:?}");
        }
    }
}

#[test]
fn a_refuted_order_is_one_error_that_points_at_both_records() {
    let mapper = in_zone("UTC", "[]", &["x = date(x)"]);
    let input = beyond_sample(';', &["04.12.2024"], &["05.12.2024", "04.13.2024", "04.14.2024"]);
    let ran = run_reader(&mapper, Cursor::new(input.clone()), 2);
    assert!(
        ran.report().contains("line 4: this date is not in the order dmy")
            && ran.report().contains("`--dates mdy`")
    );
    assert!(ran.drawn.contains("read as dmy"), "{}", ran.drawn);
    assert_eq!(ran.outcome.unwrap().errors(), 1);
    let stopped = run_reader(&mapper.on_error(OnError::Stop), Cursor::new(input), 2);
    assert!(
        stopped.output == xs(&["\"2024-12-04\"", "\"2024-12-05\""]) && stopped.outcome.unwrap().is_stopped()
    );
}

#[test]
fn a_refuted_guess_is_reported_however_many_errors_came_before() {
    let input = beyond_sample(';', &[&["04.12.2024"][..], &["soon"; 9]].concat(), &["04.13.2024"]);
    let ran = run_reader(&in_zone("UTC", "[]", &["date(x)"]), Cursor::new(input), 1);
    assert!(ran.reports.len() == 6 && ran.reports[5].contains("--dates"), "{:?}", ran.reports);
}

#[test]
fn an_earlier_file_refutes_a_guess_about_a_later_one_but_not_what_is_certain() {
    let mapper = in_zone("UTC", "[]", &["x = month(d)"]);
    assert!(run_files(&mapper, &["d\n04.13.2024\n", "d\n04.12.2024\n"]).report().contains("--dates"));
    let certain = run_files(&mapper, &["d\n13/04/2024\n03/04/2024\n", "d\n05/13/2024\n05/03/2024\n"]);
    assert_eq!(certain.clean(), xs(&["4", "4", "5", "5"]));
    let quoted = run_files(&bare(&["x = w * 1"]), &["w,n\n\"0,25\",1\n", "w,n\n\"1,234\",1\n"]);
    assert!(quoted.report().contains("`--decimal comma`"));
}

#[test]
fn text_that_is_compared_as_text_is_reported_once_its_column_has_numbers() {
    let mapper = bare(&["x = max(x)"]).group_by([""; 0]);
    let ran = run_reader(&mapper, Cursor::new(beyond_sample(';', &["ERR"], &["9", "10"])), 1);
    assert!(ran.report().contains("was taken to hold text"));
}

#[test]
fn a_mark_that_differs_from_that_of_the_output_is_reported() {
    let mapper = Mapper::new(&fieldcalc::Registry::new(), ["x", "half = x / 2"]);
    let runs = [
        run_reader(&mapper, Cursor::new(beyond_sample(';', &["1"], &["0,5"])), 1),
        run_reader(&mapper, pausing(["x;n\n1;z\n", "0,5;z\n"]), 1),
        run_files(&mapper, &["x;n\n1;z\n", "x;n\n0,5;z\n"]),
        run_files(&bare(&[]).keep(true).output_format(Format::Csv), &["x;n\n2.5;z\n", "x;n\n0,5;z\n"]),
    ];
    for ran in runs {
        assert!(ran.report().contains("the output has begun with a point"), "{ran:?}");
    }
    let told = run_reader(&mapper.decimal_comma(true), Cursor::new(beyond_sample(';', &["1"], &["0,5"])), 1);
    assert_eq!(told.clean(), "x;half\n1;0,5\n0,5;0,25\n");
}

#[test]
fn a_number_among_dates_is_an_error_if_it_cannot_be_meant_as_seconds() {
    let mapper = in_zone("UTC", "[]", &["x = year(t)"]);
    for input in ["t\n2024-03-01\n45352.5\n", "t\n20240301\n0\n", "{\"t\": \"2024-03-01\"}\n{\"t\": -1}"] {
        let ran = run(&mapper, input);
        assert!(
            ran.output == xs(&["2024", "null"]) && ran.report().contains("the column has dates"),
            "{ran:?}"
        );
    }
    let seconds = run(&mapper, "t\n2023-03-01\n1709294400\n");
    assert!(
        seconds.output == xs(&["2023", "2024"]) && seconds.report().starts_with("warning at <input>:3:1")
    );
}

#[test]
fn printing_a_column_does_not_make_it_evidence() {
    let input = "Zeit;Wh\n12.15;1.234\n12.30;950\n";
    for format in [Format::Csv, Format::Tsv, Format::JsonLines] {
        for columns in [&["Zeit", "x = Wh * 1"][..], &["Zeit ?? 'none'", "x = Wh * 1"], &["x = Wh * 1"]] {
            assert!(
                run(&bare(columns).output_format(format), input).report().contains("--decimal"),
                "{columns:?}"
            );
        }
    }
    let disagreeing = run(&bare(&["Zeit", "x = Wh * 1"]), "Zeit;Wh;V\n12.15;1.234;0,5\n");
    assert!(disagreeing.report().contains("two readings"));
}

#[test]
fn a_guess_with_nothing_to_back_it_gets_a_warning() {
    let sum = |input: &str| run(&bare(&["x = sum(a)"]).group_by([""; 0]), input);
    assert!(sum("k,a\nn,\"1,234\"\ns,\"1,567\"\n").report().contains("the point is taken"));
    assert_eq!(sum("k,a\nn,\"1,234\"\ns,567\n").clean(), xs(&["1801"]));
    assert_eq!(sum("k,a\n0.5,\"1,234\"\n").clean(), xs(&["1234"]));
    let years = |input: &str| run(&in_zone("UTC", "[]", &["x = year(d)"]), input);
    assert!(years("d\n24.01.13\n24.01.14\n").report().contains("either end"));
    assert_eq!(years("d\n01.02.24\n01.03.24\n").clean(), xs(&["2024", "2024"]));
}

#[test]
fn dates_and_clocks_that_are_ordered_as_text_get_a_warning() {
    let input = "day,iso,clock,padded\n28.02.2023,2023-02-28,9:00,09:00\n01.03.2024,2024-03-01,10:00,10:00\n";
    let reports = |column: &str| run(&in_zone("UTC", "[]", &[column]).group_by([""; 0]), input).reports;
    for column in [
        "max(clock)",
        "max(day + ' ' + padded)",
        "last(clock >= '07:00')",
        "last(padded >= '7:00')",
        "last(day >= '2024')",
        "last(trim(day) >= '2024-03-01')",
        "last(sort([day, day]))",
    ] {
        assert!(matches!(&reports(column)[..], [only] if only.contains("ordered as text")), "{column}");
    }
    let with_space = |column| run(&bare(&[column]), "k,t\n1, 23:58\n").reports.len();
    assert_eq!([with_space("t >= '12:00'"), with_space("trim(t) >= '12:00'")], [1, 0]);
    for column in ["max(day)", "max(padded)", "max(iso + ' ' + padded)", "last(slice(day, 6, 10) >= '2024')"]
    {
        assert_eq!(reports(column), [""; 0], "{column}");
    }
}
