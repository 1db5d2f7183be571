//! Rows of output: which cells they have, and what stands between those.

mod csv;
mod json;

use std::collections::HashSet;

use index_vec::IndexVec;

use super::json::Member;
use super::options::Format;
use super::token::{Token, TokenKind};
use crate::batch::{self, LaneView, OutputIndex};
use crate::stream::program::RecordProgram;
use crate::value::Value;

/// A column of the input that is passed on.
pub struct KeptColumn {
    pub name: String,
    pub token: usize,
    /// The computed column that takes its place.
    pub column: Option<OutputIndex>,
}

#[derive(Clone, Copy)]
enum CellSource {
    Column(OutputIndex),
    Token(usize),
}

struct OutputCell {
    /// The separator before it, and in JSON its key.
    lead: String,
    origin: CellSource,
    /// It has no name in the header, so JSON has it only where it holds something.
    is_optional: bool,
}

#[derive(Clone, Copy)]
enum OutputSyntax {
    Json { is_array: bool, has_point: bool },
    Csv(csv::CsvStyle),
}

pub struct RowLayout {
    style: OutputSyntax,
    cells: Vec<OutputCell>,
    /// What stands before the first row.
    pub head: String,
    /// For each node of the JSON keys, the cell in which it is written.
    cells_of_nodes: Vec<Option<usize>>,
}

/// What a row is written from.
#[derive(Clone, Copy)]
pub struct RowContent<'a> {
    pub chunk: &'a str,
    pub tokens: &'a [Token],
    /// Those of a JSON record that is kept.
    pub members: &'a [Member],
    pub computed: Computed<'a>,
}

/// The computed columns of one record.
#[derive(Clone, Copy)]
pub enum Computed<'a> {
    /// Those of a whole block, and the record's row in it.
    InBlock(&'a IndexVec<OutputIndex, LaneView<'a>>, usize),
    Values(&'a IndexVec<OutputIndex, Value>),
}

impl<'a> Computed<'a> {
    #[inline(always)]
    fn cell(self, column: OutputIndex) -> batch::Cell<'a> {
        match self {
            Computed::InBlock(columns, row) => columns[column].cell(row),
            Computed::Values(values) => batch::Cell::of(&values[column]),
        }
    }
}

/// The name and the origin of each cell: the kept ones, then the columns that took the place of none.
fn origins(program: &RecordProgram, kept: Vec<KeptColumn>) -> Vec<(String, CellSource)> {
    let placed: HashSet<OutputIndex> = kept.iter().filter_map(|kept| kept.column).collect();
    let column = |index: OutputIndex| (program.columns[index].name.to_string(), CellSource::Column(index));
    let kept =
        kept.into_iter().map(|kept| kept.column.map_or((kept.name, CellSource::Token(kept.token)), column));
    kept.chain(program.columns.indices().filter(|index| !placed.contains(index)).map(column)).collect()
}

impl RowLayout {
    /// `has_point` says that `1.234` in a kept cell is surely a fraction.
    pub fn json(
        format: Format,
        program: &RecordProgram,
        kept: Vec<KeptColumn>,
        has_point: bool,
    ) -> RowLayout {
        let mut taken: HashSet<String> =
            program.columns.iter().map(|column| column.name.to_string()).collect();
        let cells = origins(program, kept).into_iter().enumerate().map(|(position, (mut name, origin))| {
            let is_optional = name.trim().is_empty();
            if let CellSource::Token(_) = origin {
                name = if is_optional { "column".to_owned() } else { name.trim().to_owned() };
                while (is_optional && name == "column") || !taken.insert(name.clone()) {
                    name = format!("{name}_{}", position + 1);
                }
            }
            OutputCell { lead: format!(",{}:", Value::from(name).json()), origin, is_optional }
        });
        let is_array = format == Format::Json;
        let (style, head) =
            (OutputSyntax::Json { is_array, has_point }, if is_array { "[" } else { "" }.to_owned());
        RowLayout { style, cells: cells.collect(), head, cells_of_nodes: Vec::new() }
    }

    pub fn csv(
        separator: u8,
        has_comma: bool,
        program: &RecordProgram,
        kept: Vec<KeptColumn>,
        is_verbatim: bool,
    ) -> RowLayout {
        let origins = origins(program, kept);
        let style = csv::CsvStyle { separator, has_comma, is_verbatim, is_single_column: origins.len() == 1 };
        let (mut head, mut cells) = (String::new(), Vec::new());
        for (name, origin) in origins {
            let lead = if cells.is_empty() { String::new() } else { char::from(separator).to_string() };
            head += &lead;
            // With a bracket at its very start, the file might be taken for JSON.
            match cells.is_empty() && name.starts_with(['{', '[']) && !name.contains(char::is_alphabetic) {
                true => csv::push_quoted(&mut head, &name),
                false => style.push_guarded(&mut head, &name),
            }
            cells.push(OutputCell { lead, origin, is_optional: false });
        }
        head.extend(cells.first().map(|_| '\n'));
        RowLayout { style: OutputSyntax::Csv(style), cells, head, cells_of_nodes: Vec::new() }
    }

    /// For JSON records that are kept: `replaced` has the node of each column's name, among `nodes` in all.
    pub fn for_members(mut self, replaced: &IndexVec<OutputIndex, usize>, nodes: usize) -> RowLayout {
        self.cells_of_nodes = vec![None; nodes];
        for (index, cell) in self.cells.iter().enumerate() {
            let node = match cell.origin {
                CellSource::Column(column) => replaced.get(column).copied(),
                CellSource::Token(node) => Some(node),
            };
            node.into_iter().for_each(|node| self.cells_of_nodes[node] = Some(index));
        }
        self
    }

    /// Each row of an array starts with a comma, which the first must lose.
    pub fn is_array(&self) -> bool {
        matches!(self.style, OutputSyntax::Json { is_array: true, .. })
    }

    /// A key of a kept record that the header has no column for.
    #[inline]
    pub fn homeless(&self, members: &[Member]) -> Option<Token> {
        let OutputSyntax::Csv(_) = self.style else { return None };
        let is_lost =
            |member: &&Member| member.value.kind != TokenKind::Null && self.cell_of(member).is_none();
        members.iter().find(is_lost).map(|member| member.key)
    }

    fn cell_of(&self, member: &Member) -> Option<usize> {
        self.cells_of_nodes[member.node?]
    }

    #[inline]
    pub fn push_row(&self, out: &mut String, row: RowContent<'_>) {
        match self.style {
            OutputSyntax::Csv(style) => self.push_cells(out, row, style),
            OutputSyntax::Json { is_array: false, has_point } => {
                self.push_object(out, row, has_point);
                out.push('\n');
            }
            OutputSyntax::Json { has_point, .. } => {
                out.push_str(",\n");
                self.push_object(out, row, has_point);
            }
        }
    }

    #[inline]
    fn push_cells(&self, out: &mut String, row: RowContent<'_>, style: csv::CsvStyle) {
        let start = out.len();
        for cell in &self.cells {
            if !cell.lead.is_empty() {
                out.push(char::from(style.separator));
            }
            match cell.origin {
                CellSource::Column(column) => style.push_cell(out, row.computed.cell(column)),
                CellSource::Token(token) => style.push_token(out, row.token(token), row.chunk),
            }
        }
        // A row of blank cells would be read as no row at all, unless one is in quotes.
        if out.as_bytes()[start..].iter().all(|&byte| byte == style.separator || byte.is_ascii_whitespace()) {
            let first_end =
                out[start..].find(char::from(style.separator)).map_or(out.len(), |end| start + end);
            out.insert(first_end, '"');
            out.insert(start, '"');
        }
        out.push('\n');
    }

    #[inline]
    fn push_object(&self, out: &mut String, row: RowContent<'_>, has_point: bool) {
        out.push('{');
        let start = out.len();
        let push_cell = |out: &mut String, cell: &OutputCell| {
            out.push_str(&cell.lead[usize::from(out.len() == start)..]);
            match cell.origin {
                CellSource::Column(column) => json::push_cell(out, row.computed.cell(column)),
                CellSource::Token(token) => json::push_token(out, row.token(token), row.chunk, has_point),
            }
        };
        let mut placed = smallvec::SmallVec::<[usize; 16]>::new();
        for member in row.members {
            if let Some(cell) = self.cell_of(member) {
                push_cell(out, &self.cells[cell]);
                placed.push(cell);
                continue;
            }
            out.extend((out.len() > start).then_some(','));
            out.push_str(member.key.written(row.chunk));
            out.push(':');
            json::push_token(out, member.value, row.chunk, has_point);
        }
        for (index, cell) in self.cells.iter().enumerate() {
            let is_empty = |token: Token| token.kind == TokenKind::Absent || token.is_blank_cell(row.chunk);
            let is_left_out = cell.is_optional
                && matches!(cell.origin, CellSource::Token(token) if is_empty(row.token(token)));
            if !is_left_out && !placed.contains(&index) {
                push_cell(out, cell);
            }
        }
        out.push('}');
    }
}

impl RowContent<'_> {
    #[inline]
    fn token(self, index: usize) -> Token {
        self.tokens.get(index).copied().unwrap_or_default()
    }
}
