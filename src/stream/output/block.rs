//! Writes the rows of a whole block, with the way to write each column settled once for all of them.

use index_vec::IndexVec;
use smallvec::SmallVec;

use super::json;
use super::layout::{CellSource, OutputCell, OutputSyntax, RowContent, RowLayout};
use crate::batch::{LaneView, OutputIndex, RowMask};
use crate::kernel::{LaneWords, is_value};
use crate::value::{TypeTag, push_start};

/// How the cells of one column are written in a block. A row that does not fit is written as it would be alone.
#[derive(Clone, Copy)]
enum ColumnForm<'a> {
    Words(&'a LaneWords, TypeTag),
    /// Texts with nothing in them that needs quoting or an escape: their buffer, and their offsets in it.
    PlainTexts(&'a str, &'a [i32]),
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
        let (start, end, quote) = match self.syntax {
            OutputSyntax::Csv(style) if !style.is_single_column => ("", "\n", None),
            OutputSyntax::Json { is_array } if !self.varies_by_record() => {
                if is_array {
                    (",\n{", "}", Some('"'))
                } else {
                    ("{", "}\n", Some('"'))
                }
            }
            _ => return rows.for_each(|row| self.push_row(out, content(row))),
        };
        let forms: SmallVec<[_; 16]> =
            self.cells.iter().map(|cell| self.form_of(cell, columns, rows)).collect();
        for row in rows {
            let (row_start, mut may_be_blank) = (out.len(), quote.is_none());
            start.chars().for_each(|c| out.push(c));
            for (cell, &form) in self.cells.iter().zip(&forms) {
                cell.push_lead(out);
                match form {
                    ColumnForm::Words(words, tag) if is_value(words[row], tag) => {
                        json::push_word(out, words[row], tag)
                    }
                    ColumnForm::PlainTexts(text, offsets)
                        if let (from, to) = (offsets[row] as usize, offsets[row + 1] as usize)
                            && text.as_bytes()[from..to].first().is_some_and(u8::is_ascii_alphanumeric) =>
                    {
                        quote.into_iter().for_each(|quote| out.push(quote));
                        push_start(out, &text[from..], to - from);
                        quote.into_iter().for_each(|quote| out.push(quote));
                    }
                    ColumnForm::Words(..) => {
                        quote.into_iter().for_each(|_| out.push_str("null"));
                        continue;
                    }
                    _ => {
                        self.push_content(out, cell, content(row));
                        continue;
                    }
                }
                may_be_blank = false;
            }
            if let (OutputSyntax::Csv(style), true) = (self.syntax, may_be_blank) {
                style.quote_if_blank(out, row_start);
            }
            end.chars().for_each(|c| out.push(c));
        }
    }

    fn form_of<'a>(
        &self,
        cell: &OutputCell,
        columns: &IndexVec<OutputIndex, LaneView<'a>>,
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
        match (columns[column].typed_words(), columns[column].texts()) {
            (Some((words, tag)), _) if !(has_comma && tag == TypeTag::FLOAT) => ColumnForm::Words(words, tag),
            (_, Some((text, offsets)))
                if text.as_bytes()[offsets[0] as usize..offsets[rows.end()] as usize]
                    .iter()
                    .fold(true, is_plain) =>
            {
                ColumnForm::PlainTexts(text, offsets)
            }
            _ => ColumnForm::Other,
        }
    }
}
