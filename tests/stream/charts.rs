//! Aligned tables and charts.

use fieldcalc::stream::{Format, Mapper};

use crate::{bare, run};

fn chart(columns: &[&str]) -> Mapper {
    bare(columns).output_format(Format::Svg)
}

/// The points of each line, without those of the legend.
fn lines(svg: &str) -> Vec<Vec<(f64, f64)>> {
    let point =
        |point: &str| point.split_once(',').map(|(x, y)| (x.parse().unwrap(), y.parse().unwrap())).unwrap();
    let lines = svg.lines().filter(|line| !line.contains("stroke-width=\"2.5\""));
    lines
        .filter_map(|line| {
            Some(line.split_once("points=\"")?.1.split_once('"')?.0.split(' ').map(point).collect())
        })
        .collect()
}

#[test]
fn a_table_aligns_numbers_right_and_text_left() {
    let mapper = bare(&["Twice = v * 2"]).keep(true).output_format(Format::Table);
    let output = run(&mapper, "Site,v\n東京,1.50\n\"=a\nb\u{1b}\",100\n").clean();
    assert_eq!(output, "Site            v  Twice\n東京         1.50    3.0\n=a\\nb\\u{1b}   100    200\n");
}

#[test]
fn a_line_has_a_gap_where_there_is_no_reading_and_each_key_has_its_own() {
    let input = "t,m,v\n1700000000,a,1\n1700000001,a,2\n1700000002,a,\n1700000003,a,2\n1700000004,a,1\n1700000000,b,5\n1700000004,b,6\n";
    let svg = run(&chart(&["v"]).time("t").per("m"), input).clean();
    assert_eq!(lines(&svg).iter().map(Vec::len).collect::<Vec<_>>(), [2, 2, 2]);
    assert!(
        svg.contains(">a</text>") && svg.contains(">b</text>") && svg.contains(">14 Nov 2023</text>"),
        "{svg}"
    );
}

#[test]
fn a_long_line_is_thinned_and_keeps_its_peak() {
    let record = |n: usize| format!("{n},{}\n", if n == 31_337 { 100 } else { n % 7 });
    let (input, mut svg) = (format!("n,v\n{}", (0..50_000).map(record).collect::<String>()), Vec::new());
    chart(&["n", "v"]).run(std::io::Cursor::new(input), &mut svg, |report| panic!("{report}")).unwrap();
    let [points] = &lines(str::from_utf8(&svg).unwrap())[..] else { panic!("one line is wanted") };
    assert!(points.len() < 4000 && points.iter().filter(|point| point.1 < 100.0).count() == 1);
}

#[test]
#[cfg(feature = "xml")]
fn text_from_a_file_stays_text() {
    let input = "k,<b>&amp;\n</text><script>alert(1)</script>,1\n\"\u{1}\u{ffff}]]>\",2\n";
    let svg = run(&chart(&["sum(\"<b>&amp;\")"]).group_by(["k"]), input).clean();
    let document = roxmltree::Document::parse(&svg).unwrap();
    assert!(document.descendants().all(|node| !["script", "b"].contains(&node.tag_name().name())));
    assert!(document.descendants().any(|node| node.text() == Some("</text><script>alert(1)</script>")));
}

#[test]
fn any_numbers_give_a_picture() {
    for values in
        ["0", "5 5", "-1 -2", "1.7e308 -1.7e308", "5e-324 0", "18446744073709551615 18446744073709549000"]
    {
        let input: String =
            values.split(' ').enumerate().map(|(n, value)| format!("{n},{value}\n")).collect();
        for mapper in [chart(&["n", "v"]), chart(&["v", "n"]), chart(&["v = max(v)"]).group_by(["n"])] {
            let svg = run(&mapper, format!("n,v\n{input}")).clean();
            assert!(!svg.contains("NaN") && !svg.contains("inf") && svg.len() < 10_000, "{values}: {svg}");
        }
    }
}

#[test]
fn what_is_left_out_is_said() {
    let ran = run(&chart(&["k", "v", "note"]), "k,v,note\na,1,x\na,2,y\nb,broken,z\n");
    let said =
        ["cells of `v`", "`note`", "same label"].map(|part| ran.reports.iter().any(|it| it.contains(part)));
    assert_eq!(said, [true; 3], "{:?}", ran.reports);
}

#[test]
#[cfg(feature = "time-zones")]
fn the_chart_in_the_manual_is_what_its_command_draws() {
    let mapper = crate::in_zone("Europe/Oslo", "[]", &["kWh = increase(Reading)"]).output_format(Format::Svg);
    let ran =
        run(&mapper.time("Time").every("day".parse().unwrap()), include_str!("../../examples/counter.csv"));
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/usage.svg");
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(path, &ran.output).unwrap();
    }
    assert!(
        std::fs::read_to_string(path).unwrap().lines().eq(ran.output.lines()),
        "run this test with UPDATE_DOCS=1"
    );
}
