//! Each row of the table of habits gets its hint, our form of it runs, and `docs/habits.md` is made from it.

use fieldcalc::stream::{Format, Mapper};
use fieldcalc::{Registry, editor};

const TABLE: &str = include_str!("../../src/syntax/habits/table.txt");
const PAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/habits.md");

const HEAD: &str = "\
# Coming from Excel, SQL, Python or JavaScript

<!-- Made from src/syntax/habits/table.txt by `UPDATE_DOCS=1 cargo test --test scripts habits`. -->

If you write something from another language, the error shows how to write it here.

```console
$ fieldcalc eval -c examples/basic.json 'IF(Alpha IS NULL, 0, POWER(Alpha, 2))'
error[syntax]: expected an operator after `Alpha`, found `IS`
   ╭─[ input:1:10 ]
   │
 1 │ IF(Alpha IS NULL, 0, POWER(Alpha, 2))
   │          ─┬
   │           ╰── expected an operator
   │
   │ Help: use `==`, `if`, `pow`, as in `if(Alpha == null, 0, pow(Alpha, 2))`
───╯
```

Functions and keywords are written in small letters. Text takes single quotes, because double quotes make a name. A
function that has the same name here, such as `SQRT` or `UPPER`, is left out of the tables, and is listed under
[Functions](functions.md).

The results below are computed with these values. Those of a stream are for three records in which `x` is 1, 3 and 8.
";

const VALUES: &str = "\
a = 7; b = 2; x = -7.5; y = 3; i = 2; n = 2; k = 2024; m = 3; c = true; d = false
s = 'Pump-12'; p = 'um'; q = 'UM'; text = 'k'; text2 = 'W'; g = '%d.%m.%Y'
xs = [1, 3, 5]; ys = [10, 20, 40]; r = {um: 1}; t = timestamp('2024-03-01T12:30:00Z')
";

struct Row {
    languages: &'static str,
    theirs: Vec<String>,
    ours: String,
    note: &'static str,
}

/// The rows under each heading, with an example in the place of `...` and of `f`.
fn sections() -> Vec<(&'static str, Vec<Row>)> {
    let row = |line: &'static str| {
        let mut cells = line.split(" | ");
        let (languages, theirs) = (cells.next().unwrap(), cells.next().unwrap());
        let (ours, note) = match cells.next().unwrap() {
            note if note.starts_with("| ") => ("", &note[2..]),
            ours => (ours, cells.next().unwrap_or_default()),
        };
        let arguments =
            if ["all(", "any("].iter().any(|it| ours.starts_with(it)) { "c, d, c" } else { "a, b" };
        let function = if ours == "f(x)" { "abs(" } else { "max(" };
        let example = |form: &str| {
            let form = form.replace("...", arguments).replace(".f(", &format!(".{function}"));
            form.strip_prefix("f(").map_or(form.clone(), |rest| format!("{function}{rest}"))
        };
        Row { languages, theirs: theirs.split(" ~ ").map(example).collect(), ours: example(ours), note }
    };
    let sections = TABLE.split("\n[").skip(1).map(|section| section.split_once("]\n").unwrap());
    sections.map(|(heading, rows)| (heading, rows.lines().map(row).collect())).collect()
}

fn fields() -> Registry {
    let mut fields = Registry::new();
    fields.set_now("2024-03-01T12:00:00Z".parse().unwrap());
    fields.run(VALUES).unwrap();
    fields
}

/// The help of each fault in `source`.
fn help(source: &str) -> String {
    let Err(error) = fields().compile(source) else { return "no fault".to_owned() };
    error.diagnostics().iter().filter_map(|fault| fault.help()).collect::<Vec<_>>().join(" / ")
}

fn result(ours: &str, is_of_stream: bool) -> String {
    if !is_of_stream {
        let value = fields().eval(ours).unwrap_or_else(|error| panic!("{ours}: {error}"));
        assert!(!value.is_error(), "{ours}: {value}");
        return value.literal().to_string();
    }
    let (mapper, mut output) =
        (Mapper::new(&Registry::new(), [ours]).output_format(Format::JsonLines), Vec::new());
    let is_aggregate = ["count", "stddev"].iter().any(|name| ours.starts_with(name));
    let mapper = if is_aggregate { mapper.group_by([]) } else { mapper };
    assert_eq!(mapper.run("x\n1\n3\n8\n".as_bytes(), &mut output, |_| {}).unwrap().errors(), 0, "{ours}");
    let rows = String::from_utf8(output).unwrap();
    rows.lines()
        .map(|row| row.rsplit_once(':').unwrap().1.trim_end_matches('}'))
        .collect::<Vec<_>>()
        .join(", ")
}

#[test]
fn each_of_their_forms_gets_its_hint() {
    let mut wrong = Vec::new();
    for Row { theirs, ours, note, .. } in sections().into_iter().flat_map(|(_, rows)| rows) {
        for (form, help) in theirs.iter().map(|form| (form, help(form))) {
            if !help.contains(note) || !(ours.is_empty() || help.contains(&format!("`{ours}`"))) {
                wrong.push(format!("{form}: {help}"));
            }
        }
    }
    assert!(wrong.is_empty(), "\n{}", wrong.join("\n"));
}

#[test]
fn each_function_that_a_note_names_exists() {
    let fields = fields();
    let known: Vec<&str> =
        fields.engine().functions().map(|it| it.name()).chain(["cells", "double"]).collect();
    for Row { note, .. } in sections().into_iter().flat_map(|(_, rows)| rows) {
        for code in note.split('`').skip(1).step_by(2) {
            let calls = editor::tokens(code).filter(|(class, bytes)| {
                *class == editor::TokenClass::Name && code[bytes.end..].starts_with('(')
            });
            calls.for_each(|(_, bytes)| assert!(known.contains(&&code[bytes]), "{code}"));
        }
    }
}

#[test]
fn the_page_is_up_to_date_and_each_of_our_forms_runs() {
    let code = |text: &str| if text.is_empty() { String::new() } else { format!("`{text}`") };
    let mut page = format!("{HEAD}\n```text\n{VALUES}```\n");
    for (heading, rows) in sections() {
        page +=
            &format!("\n## {heading}\n\n| from | you know | write | gives | note |\n|---|---|---|---|---|\n");
        for Row { languages, theirs, ours, note } in rows {
            let gives =
                if ours.is_empty() { String::new() } else { result(&ours, heading.ends_with("stream")) };
            let theirs = theirs.iter().map(|form| code(form)).collect::<Vec<_>>().join(", ");
            let cells = [languages, &theirs, &code(&ours), &code(&gives), note];
            page += &format!("| {} |\n", cells.map(|cell| cell.replace('|', "\\|")).join(" | "));
        }
    }
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(PAGE, &page).unwrap();
    }
    assert!(
        std::fs::read_to_string(PAGE).unwrap().lines().eq(page.lines()),
        "run this test with UPDATE_DOCS=1"
    );
}

#[test]
fn a_line_is_rewritten_whole_with_the_brackets_that_it_needs() {
    for (source, ours) in [
        ("=IF(AND(a>0;b<>2);ROUND(x;1);0)", "if(a>0 and b != 2, round(x,1), 0)"),
        ("MAX(1,5; 2)", "max(1.5, 2)"),
        ("a > 0 AND b > 0 AND NOT c OR x IS NULL", "a > 0 and b > 0 and not c or x == null"),
        ("2 * MOD(a + 1, b)", "2 * ((a + 1) % b)"),
        ("coalesce(a + 1, b) * 2", "((a + 1) ?? b) * 2"),
        ("200 / 10%", "200 / (10 / 100)"),
        ("1 if a > 0 else 2 if b > 0 else 3", "a > 0 ? 1 : b > 0 ? 2 : 3"),
        ("case when a = 1 and x is not null then 1 else 0 end + 1", "(a == 1 and x != null ? 1 : 0) + 1"),
        ("a + 1 between 1 and b * 2 and c", "1 <= a + 1 <= b * 2 and c"),
        ("s.strip().lower().startswith('p')", "starts_with(lower(trim(s)), 'p')"),
        ("np.mean(xs) + Math.PI", "avg(xs) + pi"),
        ("xs.filter(v => v > 1).length", "len(filter(xs, v => v > 1))"),
        ("text & ' ' & a", "text + ' ' + string(a)"),
        ("2h + 30min", "2 h + 30 min"),
    ] {
        let help = help(source);
        assert!(help.contains(&format!("`{ours}`")) && !help.contains(" / use"), "{source}: {help}");
    }
}

#[test]
fn a_hint_that_could_be_wrong_is_left_out() {
    for (source, wrong) in [
        ("1.5 & 2", "+"),
        ("c & d", "+"),
        ("upper(int(x))", "floor"),
        ("int(a +)", "floor"),
        ("math.erf(x)", "erf"),
        ("MID(s)", "min"),
        ("s LIKE 'a_c%'", "'a_c'"),
        ("2a", "2 a"),
        ("a * 2 per 3", "multiply"),
        ("pow(a)", "as in"),
        ("xs[::-1]", "slice"),
        ("SELECT a + b FROM t", "`a`"),
        ("PREV(a)", "as in"),
    ] {
        assert!(!help(source).contains(wrong) && help(source) != "no fault", "{source}: {}", help(source));
    }
}

#[test]
fn the_names_of_the_user_come_first() {
    let mut fields = Registry::new();
    fields.run("none = 1; fn Power(a, b) = a * b; fn range(a) = a + 1; fn mean(a) = 0; ans = 4").unwrap();
    for (source, meant) in [("None", "did you mean `none`?"), ("power(1, 2)", "did you mean `Power`?")] {
        assert_eq!(fields.eval(source).unwrap_err().diagnostics()[0].help(), Some(meant));
    }
    assert_eq!(fields.eval("range(ans) + mean(1)").unwrap().to_string(), "5 int");
}

#[test]
fn a_stream_gives_the_same_help() {
    for (column, is_group, wanted) in [
        ("AVERAGE(x, 1)", false, "`avg(x, 1)`"),
        ("y = x is null", false, "`y = x == null`"),
        ("count(x)", false, "only in the columns of `group`"),
        ("n = count(*)", true, "`n = count()`"),
        ("mean(x)", true, "`avg(x)`"),
        ("incrase(x)", true, "did you mean `increase`?"),
    ] {
        let mapper = Mapper::new(&Registry::new(), [column]);
        let mapper = if is_group { mapper.group_by([]) } else { mapper };
        let failure = mapper.run("x\n1\n".as_bytes(), &mut Vec::new(), |_| {}).unwrap_err();
        let fieldcalc::stream::Failure::Refused(error) = failure else { panic!("{column}: {failure}") };
        assert!(error.render(fieldcalc::Color::Off).contains(wanted), "{column}: {error}");
    }
}

#[test]
fn any_mix_of_the_words_of_the_table_is_explained_without_a_panic() {
    let forms: Vec<String> =
        sections().into_iter().flat_map(|(_, rows)| rows).flat_map(|row| row.theirs).collect();
    let mut fields = fields();
    for (index, form) in forms.iter().enumerate() {
        let other = &forms[index * 7 % forms.len()];
        let (start, end) = form.split_at(index % form.len());
        for source in [format!("{start}é {other}"), format!("{other} {end}"), format!("{start}{other}{end}")]
        {
            if let Err(error) = fields.run(&source) {
                assert!(error.diagnostics().iter().all(|it| it.help() != Some("")), "{source}");
            }
        }
    }
}
