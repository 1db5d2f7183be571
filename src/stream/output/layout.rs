//! The cells that each row of the output has, and how one row is written.

use std::collections::HashSet;

use index_vec::{IndexVec, index_vec};

use super::csv::{self, CsvStyle};
use super::json::{self, KeptCell};
use crate::batch::{self, LaneView, OutputIndex};
use crate::stream::json::Member;
use crate::stream::markers::AddedMarkers;
use crate::stream::needs::CellUse;
use crate::stream::options::Format;
use crate::stream::program::RecordProgram;
use crate::stream::token::{RecordTokens, Token, TokenIndex, TokenKind};
use crate::value::{Value, Zone, push_start};

/// A column of the input that is passed on to the output.
pub struct KeptColumn {
    pub name: String,
    pub token: TokenIndex,
    pub cell: KeptCell,
    /// The computed column that replaces it, if there is one.
    pub column: Option<OutputIndex>,
}

/// Where the content of an output cell comes from.
#[derive(Clone, Copy)]
pub(super) enum CellSource {
    /// A computed column.
    Column(OutputIndex),
    /// A column that passes a value of the record on.
    Selected(OutputIndex),
    /// A token of the record, which is passed on as written.
    Token(TokenIndex, KeptCell),
}

/// One cell of every row.
pub(super) struct OutputCell {
    /// The text before the value: the separator unless the cell is the first, and in JSON also the key. It is padded, so
    /// that it can be copied with a fixed size.
    padded_lead: String,
    lead_length: usize,
    pub source: CellSource,
    /// Whether the cell's column has no name in the header. JSON output then has the cell only where it is not empty.
    is_optional: bool,
}

impl OutputCell {
    fn new(lead: &str, source: CellSource, is_optional: bool) -> OutputCell {
        OutputCell { padded_lead: format!("{lead:16}"), lead_length: lead.len(), source, is_optional }
    }

    #[inline(always)]
    pub fn push_lead(&self, out: &mut String) {
        push_start(out, &self.padded_lead, self.lead_length);
    }
}

/// The format of the output, and its settings.
#[derive(Clone, Copy)]
pub(super) enum OutputSyntax {
    Json { is_array: bool },
    Csv(CsvStyle),
}

/// The cells of a row and the format to write them in, which are the same for all records.
pub struct RowLayout {
    pub(super) syntax: OutputSyntax,
    pub(super) cells: Vec<OutputCell>,
    /// Whether the members of each JSON record are passed on.
    keeps_members: bool,
    /// The zone whose offset times are written with.
    zone: Zone,
    /// The added markers, which JSON output writes as null.
    markers: AddedMarkers,
    /// The text before the first row: the header of CSV, or the `[` of a JSON array.
    pub head: String,
    /// For each node of the JSON key tree, the position in `cells` of the cell that is written for that key.
    cells_of_nodes: IndexVec<TokenIndex, Option<usize>>,
}

/// The data of one record that its row is written from.
#[derive(Clone, Copy)]
pub struct RowContent<'a> {
    pub chunk: &'a str,
    pub tokens: &'a RecordTokens,
    /// The members of a JSON record, if the input's columns are kept.
    pub members: &'a [Member],
    pub computed: Computed<'a>,
}

/// The computed columns of one record.
#[derive(Clone, Copy)]
pub enum Computed<'a> {
    /// The results of the batch program for a whole block, and the record's row in that block.
    InBlock(&'a IndexVec<OutputIndex, LaneView<'a>>, usize),
    /// The same, with the results of the general evaluator for the columns that the block lacks.
    Mixed(&'a IndexVec<OutputIndex, LaneView<'a>>, usize, &'a IndexVec<OutputIndex, Value>),
    /// The results of the general evaluator.
    Values(&'a IndexVec<OutputIndex, Value>),
    /// The results of the ordered stage.
    Cells(&'a dyn Fn(OutputIndex) -> batch::Cell<'a>),
}

impl<'a> Computed<'a> {
    #[inline(always)]
    fn cell(self, column: OutputIndex) -> batch::Cell<'a> {
        match self {
            Computed::Mixed(.., values) if !values[column].is_null() => batch::Cell::of(&values[column]),
            Computed::InBlock(columns, row) | Computed::Mixed(columns, row, _) => columns[column].cell(row),
            Computed::Values(values) => batch::Cell::of(&values[column]),
            Computed::Cells(cell) => cell(column),
        }
    }
}

/// The name and the source of each cell: first the kept columns, and then the computed ones that replace none of those.
fn cell_sources(program: &RecordProgram, kept: Vec<KeptColumn>) -> Vec<(String, CellSource)> {
    let placed: HashSet<OutputIndex> = kept.iter().filter_map(|kept| kept.column).collect();
    let column = |index: OutputIndex| {
        let source = if program.columns[index].cell_use == CellUse::Computed {
            CellSource::Column
        } else {
            CellSource::Selected
        };
        (program.columns[index].heading.to_string(), source(index))
    };
    let kept = kept
        .into_iter()
        .map(|kept| kept.column.map_or((kept.name, CellSource::Token(kept.token, kept.cell)), column));
    kept.chain(program.columns.indices().filter(|index| !placed.contains(index)).map(column)).collect()
}

impl RowLayout {
    /// The layout for JSON or JSON Lines.
    pub fn json(
        format: Format,
        program: &RecordProgram,
        kept: Vec<KeptColumn>,
        markers: AddedMarkers,
    ) -> RowLayout {
        let mut taken: HashSet<String> =
            program.columns.iter().map(|column| column.name.to_string()).collect();
        let cells =
            cell_sources(program, kept).into_iter().enumerate().map(|(position, (mut name, source))| {
                let is_optional = name.trim().is_empty();
                if let CellSource::Token(..) = source {
                    name = if is_optional { "column".to_owned() } else { name.trim().to_owned() };
                    while (is_optional && name == "column") || !taken.insert(name.clone()) {
                        name = format!("{name}_{}", position + 1);
                    }
                }
                let comma = if position > 0 { "," } else { "" };
                OutputCell::new(&format!("{comma}{}:", Value::from(name).json()), source, is_optional)
            });
        let is_array = format == Format::Json;
        let (syntax, head) = (OutputSyntax::Json { is_array }, if is_array { "[" } else { "" }.to_owned());
        let zone = program.time_settings().zone().clone();
        RowLayout {
            syntax,
            cells: cells.collect(),
            keeps_members: false,
            zone,
            markers,
            head,
            cells_of_nodes: IndexVec::new(),
        }
    }

    /// The layout for CSV or TSV. `has_bom` starts the output with a byte-order mark.
    pub fn csv(style: CsvStyle, program: &RecordProgram, kept: Vec<KeptColumn>, has_bom: bool) -> RowLayout {
        let cell_sources = cell_sources(program, kept);
        let style = CsvStyle { is_single_column: cell_sources.len() == 1, ..style };
        let (mut head, mut cells) = (if has_bom { "\u{feff}" } else { "" }.to_owned(), Vec::new());
        for (name, source) in cell_sources {
            let lead = if cells.is_empty() { String::new() } else { char::from(style.separator).to_string() };
            head += &lead;
            // With a bracket at its very start, the file might be taken for JSON.
            match cells.is_empty() && name.starts_with(['{', '[']) && !name.contains(char::is_alphabetic) {
                true => csv::push_quoted(&mut head, &name),
                false => style.push_guarded(&mut head, &name),
            }
            cells.push(OutputCell::new(&lead, source, false));
        }
        head.extend(cells.first().map(|_| '\n'));
        let (zone, markers) = (program.time_settings().zone().clone(), AddedMarkers::default());
        RowLayout {
            syntax: OutputSyntax::Csv(style),
            cells,
            keeps_members: false,
            zone,
            markers,
            head,
            cells_of_nodes: IndexVec::new(),
        }
    }

    /// Notes which cell each key of a kept JSON record goes to. `replaced` has the node for the name of each computed
    /// column, and `nodes` is the size of the key tree.
    pub fn with_member_cells(
        mut self,
        replaced: &IndexVec<OutputIndex, TokenIndex>,
        nodes: usize,
    ) -> RowLayout {
        (self.cells_of_nodes, self.keeps_members) = (index_vec![None; nodes], true);
        for (index, cell) in self.cells.iter().enumerate() {
            let node = match cell.source {
                CellSource::Column(column) | CellSource::Selected(column) => replaced.get(column).copied(),
                CellSource::Token(node, _) => Some(node),
            };
            node.into_iter().for_each(|node| self.cells_of_nodes[node] = Some(index));
        }
        self
    }

    /// Whether the output is a JSON array. Each row then starts with a comma, which the caller must drop from the
    /// first.
    pub fn is_array(&self) -> bool {
        matches!(self.syntax, OutputSyntax::Json { is_array: true, .. })
    }

    /// The separator, if the output is CSV or TSV.
    pub fn separator(&self) -> Option<u8> {
        if let OutputSyntax::Csv(style) = self.syntax { Some(style.separator) } else { None }
    }

    pub fn keeps_members(&self) -> bool {
        self.keeps_members
    }

    /// Finds a key of a kept JSON record whose value would be lost, because the CSV header has no column for it.
    #[inline]
    pub fn key_without_column(&self, members: &[Member]) -> Option<Token> {
        let OutputSyntax::Csv(_) = self.syntax else { return None };
        let is_lost =
            |member: &&Member| member.value.kind != TokenKind::Null && self.cell_of(member).is_none();
        members.iter().find(is_lost).map(|member| member.key)
    }

    /// Whether the cells of a JSON row depend on its record: on the members that it has, or on which cells are empty.
    pub(super) fn varies_by_record(&self) -> bool {
        self.keeps_members || self.cells.iter().any(|cell| cell.is_optional)
    }

    fn cell_of(&self, member: &Member) -> Option<usize> {
        self.cells_of_nodes[member.node?]
    }

    #[inline]
    pub fn push_row(&self, out: &mut String, row: RowContent<'_>) {
        match self.syntax {
            OutputSyntax::Csv(style) => self.push_cells(out, row, style),
            OutputSyntax::Json { is_array: false } => {
                self.push_object(out, row);
                out.push('\n');
            }
            OutputSyntax::Json { .. } => {
                out.push_str(",\n");
                self.push_object(out, row);
            }
        }
    }

    fn push_cells(&self, out: &mut String, row: RowContent<'_>, style: CsvStyle) {
        let start = out.len();
        for cell in &self.cells {
            cell.push_lead(out);
            self.push_content(out, cell, row);
        }
        style.quote_if_blank(out, start);
        out.push('\n');
    }

    /// Appends what one cell holds, without the text before it.
    pub(super) fn push_content(&self, out: &mut String, cell: &OutputCell, row: RowContent<'_>) {
        match (cell.source, self.syntax) {
            (CellSource::Column(column) | CellSource::Selected(column), OutputSyntax::Csv(style)) => {
                match (row.computed.cell(column), cell.source) {
                    (batch::Cell::Text(text), CellSource::Selected(_)) => style.push_selected(out, text),
                    (computed, _) => style.push_cell(out, computed, &self.zone),
                }
            }
            (CellSource::Column(column) | CellSource::Selected(column), _) => {
                json::push_cell(out, row.computed.cell(column), &self.zone)
            }
            (CellSource::Token(token, _), OutputSyntax::Csv(style)) => {
                style.push_token(out, row.token(token), row.chunk)
            }
            (CellSource::Token(token, kept), _) => {
                json::push_token(out, row.token(token), row.chunk, kept, &self.markers)
            }
        }
    }

    fn push_object(&self, out: &mut String, row: RowContent<'_>) {
        out.push('{');
        let start = out.len();
        let push_cell = |out: &mut String, cell: &OutputCell| {
            out.extend((out.len() > start).then_some(','));
            out.push_str(cell.padded_lead[..cell.lead_length].trim_start_matches(','));
            self.push_content(out, cell, row);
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
            json::push_token(out, member.value, row.chunk, KeptCell::default(), &self.markers);
        }
        for (index, cell) in self.cells.iter().enumerate() {
            let is_empty = |token: Token| token.kind == TokenKind::Absent || token.is_blank_cell(row.chunk);
            let is_left_out = cell.is_optional
                && matches!(cell.source, CellSource::Token(token, _) if is_empty(row.token(token)));
            if !is_left_out && !placed.contains(&index) {
                push_cell(out, cell);
            }
        }
        out.push('}');
    }
}

impl RowContent<'_> {
    #[inline]
    fn token(self, index: TokenIndex) -> Token {
        self.tokens.get(index).copied().unwrap_or_default()
    }
}
