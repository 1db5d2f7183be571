//! Writes the rows of a whole block, with the way to write each column settled once for all of them.

use index_vec::IndexVec;
use smallvec::SmallVec;

use super::json;
use super::layout::{CellSource, OutputCell, OutputSyntax, RowContent, RowLayout};
use crate::batch::{Cell, LaneView, OutputIndex, RowMask};
use crate::kernel::{LaneWords, is_value};
use crate::value::{TypeTag, push_start};

/// How the cells of one column are written in a block. A row that does not fit is written as it would be alone.
#[derive(Clone, Copy)]
enum ColumnForm<'a> {
    /// Numbers or bools, and the rows that are absent.
    Words(&'a LaneWords, TypeTag, RowMask),
    /// Texts with nothing in them that needs quoting or an escape: their buffer, their offsets in it, and the absent rows.
    PlainTexts(&'a str, &'a [i32], RowMask),
    /// Values that may have several types, as those of `x ?? 0` do.
    Mixed(&'a LaneView<'a>),
    Other,
}

impl RowLayout {
    /// Appends the `rows` of a block whose results are all in `columns`. `content` gives what a row is made from.
    pub fn push_block<'a>(
        &self,
        out: &mut String,
        columns: &IndexVec<OutputIndex, LaneView<'_>>,
        rows: RowMask,
        content: impl Fn(usize) -> RowContent<'a>,
    ) {
        let is_json = match self.syntax {
            OutputSyntax::Csv(style) if !style.is_single_column => false,
            OutputSyntax::Json { .. } if !self.varies_by_record() => true,
            _ => return rows.for_each(|row| self.push_row(out, content(row))),
        };
        let forms: SmallVec<[_; 16]> =
            self.cells.iter().map(|cell| self.form_of(cell, columns, rows)).collect();
        match is_json {
            true => rows.for_each(|row| {
                if self.is_array() {
                    out.push_str(",\n");
                }
                out.push('{');
                self.push_forms::<true>(out, &forms, row, || content(row));
                out.push('}');
                if !self.is_array() {
                    out.push('\n');
                }
            }),
            false => rows.for_each(|row| {
                let start = out.len();
                if let (false, OutputSyntax::Csv(style)) =
                    (self.push_forms::<false>(out, &forms, row, || content(row)), self.syntax)
                {
                    style.quote_if_blank(out, start);
                }
                out.push('\n');
            }),
        }
    }

    /// Appends the cells of one row. Returns true only if some cell is surely not blank.
    #[inline(always)]
    fn push_forms<'a, const IS_JSON: bool>(
        &self,
        out: &mut String,
        forms: &[ColumnForm<'_>],
        row: usize,
        content: impl Fn() -> RowContent<'a>,
    ) -> bool {
        let (mut is_filled, quote) = (false, if IS_JSON { "\"" } else { "" });
        for (cell, form) in self.cells.iter().zip(forms) {
            cell.push_lead(out);
            let (word, tag) = match *form {
                ColumnForm::Words(words, tag, _) if is_value(words[row], tag) => (words[row], tag),
                ColumnForm::Mixed(lane) if let Cell::Word(word, tag) = lane.cell(row) => (word, tag),
                ColumnForm::PlainTexts(text, offsets, _)
                    if let (from, to) = (offsets[row] as usize, offsets[row + 1] as usize)
                        && text.as_bytes()[from..to].first().is_some_and(u8::is_ascii_alphanumeric) =>
                {
                    out.push_str(quote);
                    push_start(out, &text[from..], to - from);
                    out.push_str(quote);
                    is_filled = true;
                    continue;
                }
                ColumnForm::PlainTexts(.., absent) | ColumnForm::Words(.., absent) if absent.has(row) => {
                    out.push_str(if IS_JSON { "null" } else { "" });
                    continue;
                }
                _ => {
                    self.push_content(out, cell, content());
                    continue;
                }
            };
            json::push_word(out, word, tag);
            is_filled = true;
        }
        is_filled
    }

    fn form_of<'a>(
        &self,
        cell: &OutputCell,
        columns: &'a IndexVec<OutputIndex, LaneView<'a>>,
        rows: RowMask,
    ) -> ColumnForm<'a> {
        let (CellSource::Column(column) | CellSource::Selected(column)) = cell.source else {
            return ColumnForm::Other;
        };
        let (has_comma, special) = match self.syntax {
            OutputSyntax::Csv(style) => (style.has_comma, style.separator),
            OutputSyntax::Json { .. } => (false, b'\\'),
        };
        // No short cut here, so that the loop is vectorised.
        let is_plain =
            |all: bool, &byte: &u8| all & (b' '..=b'~').contains(&byte) & (byte != b'"') & (byte != special);
        let absent = columns[column].absent.rows();
        match (columns[column].typed_words(), columns[column].texts()) {
            (Some((words, tag)), _) if !(has_comma && tag == TypeTag::FLOAT) => {
                ColumnForm::Words(words, tag, absent)
            }
            (_, Some((text, offsets)))
                if text.as_bytes()[offsets[0] as usize..offsets[rows.end()] as usize]
                    .iter()
                    .fold(true, is_plain) =>
            {
                ColumnForm::PlainTexts(text, offsets, absent)
            }
            _ if has_comma => ColumnForm::Other,
            _ => ColumnForm::Mixed(&columns[column]),
        }
    }
}
