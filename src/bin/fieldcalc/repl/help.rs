//! Makes the text of `:help`, `:fields`, `:ops` and `:type`.

use fieldcalc::{
    Diagnostic, Engine, ErrorKind, FieldRef, Function, OperatorRow, Registry, Type, Zone, editor, printable,
    stream,
};

use super::LAST_RESULT;
use super::command::ReplCommand;
use crate::table::write_table;
use crate::wrap::wrapped;

/// Sentences are wrapped to this width, or to that of a narrower terminal.
const WIDTH: usize = 79;

const STATEMENTS: [(&str, &str); 5] = [
    ("Alpha + Gamma", "an expression; `_` is the last result"),
    ("\"Tank Level\"", "double quotes make a name, and single quotes text"),
    ("Alpha = 20", "set a field, or a variable if the name is new"),
    ("Sum := Alpha + 1", "a derived field, which follows its inputs"),
    ("fn sq(x) = x * x", "a function"),
];

/// The operators that run only some of their operands, and so have no rows in the dispatch table. Each has its
/// spellings, its usage and a description.
const SHORT_CIRCUITING: [(&[&str], (&str, &str)); 4] = [
    (&["?", "?:"], ("c ? a : b", "`a` if `c` is true, and else `b`")),
    (&["??"], ("a ?? b", "`a`, or `b` if `a` has no reading")),
    (&["and", "&&"], ("a and b", "takes bools; `b` runs only if `a` is true")),
    (&["or", "||"], ("a or b", "takes bools; `b` runs only if `a` is false")),
];

/// The most rows of a table of fields that are shown, and the width in characters that it should fit.
#[derive(Clone, Copy)]
pub struct TableSize {
    pub rows: usize,
    pub columns: usize,
}

impl TableSize {
    pub const UNLIMITED: TableSize = TableSize { rows: usize::MAX, columns: usize::MAX };

    /// The width that sentences are wrapped to.
    pub fn width(self) -> usize {
        self.columns.min(WIDTH)
    }
}

/// The text of `:help` without an argument.
pub fn overview(size: TableSize) -> String {
    let entry = |help| entry(help, size.width());
    let (statements, commands) =
        (STATEMENTS.map(entry).concat(), ReplCommand::ALL.map(|it| entry(it.help())).concat());
    let keys = "Tab completes, Ctrl-R searches the history, and Ctrl-C drops the line.";
    format!("{statements}\n{commands}\n{}", wrapped("", keys.split(' '), size.width()))
}

fn entry((usage, about): (&str, &str), width: usize) -> String {
    wrapped(&format!("{usage:18}"), about.split(' '), width)
}

/// The text of `:help NAME`. It covers everything that has this name, since functions and fields have separate
/// namespaces.
pub fn about(name: &str, fields: &Registry, table_size: TableSize) -> Result<String, Diagnostic> {
    let (engine, bare) = (fields.engine(), name.trim_end_matches(['(', ')']));
    let width = table_size.width();
    let function = match editor::script_functions(fields).rfind(|(known, _)| *known == bare) {
        Some((_, definition)) => Some(definition.lines().map(printable).collect::<Vec<_>>().join("\n")),
        None => engine.functions().find(|function| function.name() == bare).map(|it| function(it, width)),
    };
    let of_series: Vec<String> =
        stream::functions().filter(|it| it.name() == bare).map(|it| series_function(it, width)).collect();
    let is_it =
        |field: &FieldRef<'_>| field.name() == name || editor::spelled(field.name()).to_string() == name;
    let field = fields.fields().find(is_it).map(|field| table(&[field], fields.engine().zone(), table_size));
    let command = ReplCommand::ALL.into_iter().find(|it| it.name()[1..] == *name.trim_start_matches(':'));
    let found: Vec<String> = [
        function,
        Some(of_series.join("\n\n")).filter(|text| !text.is_empty()),
        field,
        command.map(|command| entry(command.help(), width)),
        Some(functions(engine, name, width)).filter(|listing| !listing.is_empty()),
        operators(name, engine, width).ok(),
    ]
    .into_iter()
    .flatten()
    .map(|text| text.trim_end().to_owned())
    .collect();
    if found.is_empty() { Err(unknown(name, fields)) } else { Ok(found.join("\n\n")) }
}

/// The error for `:help` with a name that nothing has.
fn unknown(name: &str, fields: &Registry) -> Diagnostic {
    // Compiling the name, as a call and then as a field, makes the checker suggest ours, or the nearest known one.
    let advice = |source: String| fields.compile(&source).err()?.diagnostics()[0].help().map(str::to_owned);
    let spelled = editor::spelled(name).to_string();
    let as_call = advice(format!("{name}()")).filter(|_| spelled == name);
    let nearest = as_call.or_else(|| advice(spelled).filter(|it| it.starts_with("did")));
    Diagnostic::new(ErrorKind::Name, "there is no function, field or command of this name")
        .with_help(nearest.unwrap_or_else(|| "`:help functions` and `:fields` list them".to_owned()))
}

fn function(function: &Function, width: usize) -> String {
    let example = function.example().map(|(source, result)| format!("  > {source}\n  {result}"));
    format!(
        "{}\n{}{}",
        function.usage(),
        wrapped("  ", function.about().split(' '), width),
        example.unwrap_or_default()
    )
}

/// The help of a function of several records. Its example needs those, so only the manual has its result.
fn series_function(function: &Function, width: usize) -> String {
    let commands =
        if function.group() == "aggregates" { "`fieldcalc group`" } else { "`fieldcalc map` and `group`" };
    format!(
        "{}, in {commands}\n{}",
        function.usage(),
        wrapped("  ", function.about().split(' '), width).trim_end()
    )
}

/// Lists the functions in the group `wanted`, or those of all groups if `wanted` is "functions".
fn functions(engine: &Engine, wanted: &str, width: usize) -> String {
    let all: Vec<&Function> =
        engine.functions().filter(|it| [it.group(), "functions"].contains(&wanted)).collect();
    let groups = all.chunk_by(|one, next| one.group() == next.group());
    groups
        .map(|group| wrapped(&format!("{:10}", group[0].group()), group.iter().map(|it| it.name()), width))
        .collect()
}

/// The text of `:fields`: a table of the fields that have `text` in their name or description.
pub fn fields(text: &str, fields: &Registry, table_size: TableSize) -> String {
    let wanted = text.trim_matches(['"', '\'']).to_lowercase();
    let has_it = |text: &str| text.to_lowercase().contains(&wanted);
    let is_listed = |field: &FieldRef<'_>| {
        !(field.is_variable() && field.name() == LAST_RESULT)
            && (has_it(field.name()) || field.description().is_some_and(has_it))
    };
    let found: Vec<FieldRef<'_>> = fields.fields().filter(is_listed).collect();
    let shown = table(&found, fields.engine().zone(), table_size);
    match found.len() {
        0 if text.is_empty() => "there are no fields; `:load FILE` reads a config".to_owned(),
        0 => "no field has this in its name or description".to_owned(),
        count if count > table_size.rows => {
            format!("{shown}… {} more; `:fields TEXT` narrows the list", count - table_size.rows)
        }
        _ => shown,
    }
}

fn table(fields: &[FieldRef<'_>], zone: &Zone, table_size: TableSize) -> String {
    let mut bytes = Vec::new();
    write_table(&mut bytes, fields.iter().copied().take(table_size.rows), zone, table_size.columns)
        .map(|()| String::from_utf8_lossy(&bytes).into_owned())
        .unwrap_or_default()
}

/// The text of `:ops`: the table rows of one operator, or of all if `symbol` is empty.
pub fn operators(symbol: &str, engine: &Engine, width: usize) -> Result<String, Diagnostic> {
    if let Some(&(_, help)) = SHORT_CIRCUITING.iter().find(|(symbols, _)| symbols.contains(&symbol)) {
        return Ok(entry(help, width));
    }
    let symbol = match symbol {
        "**" => "^",
        "!" => "not",
        "not in" => "in",
        other => other,
    };
    let mut rows: Vec<OperatorRow> = engine.operators().collect();
    let mut symbols: Vec<&str> = rows.iter().map(OperatorRow::symbol).collect();
    symbols.sort_unstable();
    symbols.dedup();
    rows.retain(|row| symbol.is_empty() || row.symbol() == symbol);
    if rows.is_empty() {
        let fault = Diagnostic::new(ErrorKind::Name, "the table has no such operator");
        return Err(fault.with_help(format!("it has {}", symbols.join(" "))));
    }
    let blocks = rows.chunk_by(|one, next| one.symbol() == next.symbol()).map(|rows| columns(rows, width));
    let promotions = engine.promotions().map(|(from, to)| format!("{from} → {to} "));
    Ok(blocks.chain([wrapped("promotions: ", promotions, width)]).collect::<Vec<_>>().join("\n"))
}

/// Lays table rows out side by side, in columns of equal width.
fn columns(rows: &[OperatorRow], width: usize) -> String {
    let cells: Vec<String> = rows.iter().map(OperatorRow::to_string).collect();
    let widest = cells.iter().map(|cell| cell.chars().count() + 1).max().unwrap_or(0);
    wrapped("", cells.iter().map(|cell| format!("{cell:widest$}")), width)
}

/// The text of `:type`, as in `int or null`.
pub fn types(types: &[Type]) -> String {
    let is_any = [Type::Bool, Type::Int, Type::String, Type::Duration, Type::Record]
        .iter()
        .all(|it| types.contains(it));
    let mut names: Vec<&str> = types.iter().map(|it| it.name()).collect();
    names.sort_by_key(|&name| name == Type::Null.name());
    match names.split_last() {
        _ if is_any => "any".to_owned(),
        None => Type::Error.to_string(),
        Some((only, [])) => (*only).to_owned(),
        Some((last, others)) => format!("{} or {last}", others.join(", ")),
    }
}
