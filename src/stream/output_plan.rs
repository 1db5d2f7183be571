//! Decides the form of the output from the options and the first input, and lays out the rows of each input in it.

use std::collections::HashSet;

use index_vec::IndexVec;

use super::binding::{InputPlaces, Selection, replaced_column};
use super::bytes::is_line_end;
use super::csv::Header;
use super::description::{Basis, Conventions, Description, KnownMark};
use super::input::{Chunk, ChunkContent};
use super::json::{KeyTree, Scanner};
use super::needs::CellUse;
use super::options::{Format, Options};
use super::output::{CsvStyle, KeptCell, KeptColumn, RowLayout};
use super::program::RecordProgram;
use super::reader::RecordReader;
use super::token::TokenIndex;
use crate::batch::OutputIndex;
use crate::document::comparable;
use crate::document::loose::DecimalMark;
use crate::report::{Diagnostic, ErrorKind};
use crate::value::name::for_message;

/// When kept JSON records are written as CSV, the keys of the first well-formed record make the header. That record is
/// looked for in at most this many chunks.
const MAX_PEEKED: usize = 64;
/// The token of a kept column that a later input lacks. No record has it.
const NO_TOKEN: TokenIndex = TokenIndex::from_raw_unchecked(usize::MAX >> 1);

/// The form of the output, which holds for all inputs of a run.
pub struct OutputPlan {
    format: Format,
    separator: u8,
    /// Whether numbers are written with a decimal comma.
    has_comma: bool,
    /// Whether that follows the input's mark, which the first sample may not have shown for certain.
    follows_mark: bool,
    is_mark_certain: bool,
    /// The input's columns that CSV output passes on: the heading of each, and the name that finds it in an input.
    kept: Vec<(String, String)>,
}

impl OutputPlan {
    /// The format of the output, if `first` is the first input.
    fn format_for(options: &Options, first: &Description) -> Format {
        let of_family =
            options.output_family.filter(|family| family.is_delimited() != first.format.is_delimited());
        options.output_format.or(of_family).unwrap_or(first.format)
    }

    /// Whether CSV output keeps the separator of the `first` input, so that the same spreadsheet opens it.
    fn keeps_dialect(options: &Options, first: &Description) -> bool {
        let to = OutputPlan::format_for(options, first);
        to == first.format
            && first.header.as_ref().is_some_and(|header| header.names.len() > 1 || to == Format::Tsv)
    }

    /// How the selected cells of `input` are written. `plan` is `None` if it is the first input.
    pub fn selection(plan: Option<&OutputPlan>, options: &Options, input: &Description) -> Selection {
        let format = plan.map_or_else(|| OutputPlan::format_for(options, input), |plan| plan.format);
        match (&input.header, plan) {
            _ if !format.is_delimited() => Selection::ToJson,
            (None, _) => Selection::FromJsonToCsv,
            (_, None) if OutputPlan::keeps_dialect(options, input) => Selection::AsText,
            (Some(header), _)
                if header.dialect.separator == b',' && !plan.is_some_and(|plan| plan.has_comma) =>
            {
                Selection::AsText
            }
            _ => Selection::AsTextWithMark,
        }
    }

    pub fn of_first(
        options: &Options,
        first: &Description,
        reader: &mut RecordReader,
        nesting: usize,
    ) -> OutputPlan {
        let (format, keeps_dialect) =
            (OutputPlan::format_for(options, first), OutputPlan::keeps_dialect(options, first));
        let separator = match &first.header {
            Some(header) if keeps_dialect => header.dialect.separator,
            _ if format == Format::Tsv => b'\t',
            _ => b',',
        };
        let follows_mark =
            first.header.is_some() && separator != b',' && (keeps_dialect || options.keeps_input);
        let conventions = reader.sampler.conventions_so_far();
        let has_comma = follows_mark && mark_of_kept_cells(first, &conventions) == Some(DecimalMark::Comma);
        let is_mark_certain = conventions.mark.basis == Basis::Certain;
        let kept = match &first.header {
            _ if !options.keeps_input || !format.is_delimited() => Vec::new(),
            Some(header) => header
                .names
                .iter_enumerated()
                .map(|(column, (name, _))| (name.clone(), header.label(column)))
                .collect(),
            None => first_keys(reader, nesting).into_iter().map(|key| (key.clone(), key)).collect(),
        };
        OutputPlan { format, separator, has_comma, follows_mark, is_mark_certain, kept }
    }

    /// The decimal mark of the output, if a number with the other mark would show that it was chosen too early, or would
    /// be kept beside it. `is_first` says that the input is the one that the plan was made from.
    pub fn mark_to_watch(
        &self,
        program: &RecordProgram,
        input: &Description,
        conventions: &Conventions,
        is_first: bool,
    ) -> Option<DecimalMark> {
        let computes = program.columns.iter().any(|column| column.cell_use == CellUse::Computed);
        let is_same = conventions.mark == KnownMark::certain(self.mark());
        let keeps_later_cells = !is_first && !self.kept.is_empty();
        let is_open = (computes && !self.is_mark_certain) || keeps_later_cells;
        (self.follows_mark && is_open && !is_same && input.header.is_some() && !input.has_commas())
            .then(|| self.mark())
    }

    /// The decimal mark of the output.
    pub fn mark(&self) -> DecimalMark {
        if self.has_comma { DecimalMark::Comma } else { DecimalMark::Point }
    }

    /// The layout of the rows of a table, whose inputs stand at `places`.
    pub fn layout_for_table(
        &self,
        program: &RecordProgram,
        options: &Options,
        input: &Description,
        header: &Header,
        places: &InputPlaces,
        reader: &mut RecordReader,
    ) -> Result<RowLayout, Diagnostic> {
        let conventions = reader.sampler.conventions_so_far();
        let kept_column = |name: &String, token: TokenIndex| {
            let has_point = match header.dialect.separator {
                b',' => conventions.mark_of(token).mark == Some(DecimalMark::Point),
                _ => options.mark == Some(DecimalMark::Point),
            };
            let (traits, has_commas) = (input.traits_of(token), header.dialect.separator == b',');
            let cell = KeptCell {
                has_point,
                has_point_if_bare: has_commas,
                is_code: traits.has_code,
                markers_mean_null: traits.markers_mean_null(),
            };
            KeptColumn { name: name.clone(), token, cell, column: None }
        };
        let mut kept: Vec<KeptColumn> = match self.format.is_delimited() {
            _ if !options.keeps_input => Vec::new(),
            true => {
                let tokens = self.kept_tokens(input, header, reader)?;
                self.kept.iter().zip(tokens).map(|((name, _), token)| kept_column(name, token)).collect()
            }
            false => {
                header.names.iter_enumerated().map(|(token, (name, _))| kept_column(name, token)).collect()
            }
        };
        for (index, column) in program.columns.iter_enumerated().filter(|_| options.keeps_input) {
            let replaced = replaced_column(&column.name, program, header, places);
            let is_replaced = |kept: &&mut KeptColumn| match kept.token {
                NO_TOKEN => comparable(&kept.name) == *column.name,
                token => Some(token) == replaced,
            };
            if let Some(kept) = kept.iter_mut().find(is_replaced) {
                kept.column.get_or_insert(index);
            }
        }
        Ok(self.layout(program, options, kept, input.is_spreadsheet()))
    }

    /// The token of each kept column in the rows of `input`. It is a fault if one of its columns would be lost, or
    /// would get numbers with the wrong decimal mark.
    fn kept_tokens(
        &self,
        input: &Description,
        header: &Header,
        reader: &mut RecordReader,
    ) -> Result<Vec<TokenIndex>, Diagnostic> {
        let is_same = |((name, _), (heading, _)): (&(String, String), &(String, _))| name == heading;
        let tokens: Vec<TokenIndex> =
            match self.kept.len() == header.names.len() && self.kept.iter().zip(&header.names).all(is_same) {
                true => header.names.indices().collect(),
                false => self
                    .kept
                    .iter()
                    .map(|(_, label)| header.column_of(label).ok().flatten().unwrap_or(NO_TOKEN))
                    .collect(),
            };
        let refused = |message: String, help: &str| {
            Err(Diagnostic::new(ErrorKind::Invalid, message).about(&input.name).with_help(help))
        };
        let placed: HashSet<TokenIndex> = tokens.iter().copied().collect();
        if let Some(lost) = header.names.indices().find(|column| !placed.contains(column)) {
            let message =
                format!("the column {} has no place to be kept in", for_message(&header.label(lost)));
            return refused(message, "the first input gives the header; put this one first, or write JSON");
        }
        if self.has_comma
            && mark_of_kept_cells(input, &reader.sampler.conventions_so_far()) == Some(DecimalMark::Point)
        {
            let message =
                "its numbers have a decimal point, but those of the first input have a comma".to_owned();
            return refused(message, "kept cells stay as they are, so name the columns in place of `--keep`");
        }
        Ok(tokens)
    }

    /// The layout of the rows of JSON records. The keys that it needs are added to `keys`.
    pub fn layout_for_json(
        &self,
        program: &RecordProgram,
        options: &Options,
        keys: &mut KeyTree,
    ) -> RowLayout {
        let named = program.columns.iter().filter(|_| options.keeps_input);
        let replaced: IndexVec<OutputIndex, TokenIndex> =
            named.map(|column| keys.add_name(&column.name)).collect();
        let kept = self.kept.iter().map(|(name, label)| {
            let token = keys.add_name(label);
            let column = replaced.position(|&node| node == token);
            KeptColumn { name: name.clone(), token, cell: KeptCell::default(), column }
        });
        let layout = self.layout(program, options, kept.collect(), false);
        if options.keeps_input { layout.with_member_cells(&replaced, keys.len()) } else { layout }
    }

    fn layout(
        &self,
        program: &RecordProgram,
        options: &Options,
        kept: Vec<KeptColumn>,
        is_from_spreadsheet: bool,
    ) -> RowLayout {
        let &OutputPlan { format, separator, has_comma, .. } = self;
        if !format.is_delimited() {
            return RowLayout::json(format, program, kept, options.markers.clone());
        }
        let style = CsvStyle {
            separator,
            has_comma,
            is_verbatim: options.is_verbatim,
            is_from_spreadsheet,
            is_single_column: false,
        };
        RowLayout::csv(style, program, kept, options.has_bom)
    }
}

/// The decimal mark that the cells of `input` seem to have. The numbers of a sheet have a point, whatever its text has.
fn mark_of_kept_cells(input: &Description, conventions: &Conventions) -> Option<DecimalMark> {
    if input.is_spreadsheet() { Some(DecimalMark::Point) } else { conventions.likely_mark }
}

/// The keys of the first record that is well formed.
fn first_keys(reader: &mut RecordReader, nesting: usize) -> Vec<String> {
    let mut scanner = Scanner::new(KeyTree::new(), nesting, true);
    for distance in 0..MAX_PEEKED {
        let Some(Chunk { bytes, content, .. }) = reader.peek(distance) else { break };
        let records: Vec<&[u8]> = match content {
            ChunkContent::Items(items) => items.iter().map(|item| &bytes[item.clone()]).collect(),
            _ => bytes.split(|&byte| is_line_end(byte)).collect(),
        };
        let mut texts = records.into_iter().filter_map(|record| str::from_utf8(record).ok());
        if let Some(text) = texts.find(|text| scanner.scan(text, 0..text.len(), &mut Vec::new()).is_ok()) {
            let mut seen = HashSet::new();
            let keys = scanner.members.iter().flatten().map(|member| member.key.text(text).into_owned());
            return keys.filter(|key| seen.insert(comparable(key).into_owned())).collect();
        }
    }
    Vec::new()
}
