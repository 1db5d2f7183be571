//! Finds the records of a chunk and their tokens, a batch at a time.

use std::ops::Range;

use super::bytes::{is_line_end, skip};
use super::csv::{Delimiters, Dialect, is_blank_row};
use super::input::{ChunkContent, ColumnOrder};
use super::json::{KeySample, Member, Scanner};
use super::record::ChunkText;
use super::token::{RecordTokens, ScanError, Token, TokenIndex};

const MAX_RECORDS: usize = 1024;
/// A batch of wide records ends sooner, so that its tokens stay in the cache.
const MAX_TOKENS: usize = 8192;

/// How the tokens of a record are found.
#[derive(Clone)]
#[expect(clippy::large_enum_variant, reason = "each worker has only one")]
pub enum RecordSyntax {
    Json(Scanner),
    /// `width` is the number of columns in the header.
    Csv {
        dialect: Dialect,
        width: usize,
    },
}

impl RecordSyntax {
    /// The same syntax, but it lists all members of a JSON record or does not.
    pub fn with_members(&self, lists_members: bool) -> RecordSyntax {
        match self {
            RecordSyntax::Json(scanner) => RecordSyntax::Json(scanner.with_members(lists_members)),
            table => table.clone(),
        }
    }
}

/// The records and tokens of the current batch. Its buffers are reused for each batch.
pub struct ScannedBatch {
    syntax: RecordSyntax,
    /// The offset in the chunk at which the next batch starts.
    offset: usize,
    /// The number of the chunk's records that have been scanned.
    scanned: usize,
    /// For a table whose cells have no padding.
    delimiters: Option<Delimiters>,
    /// The number of tokens that each record of the batch has, if that is the same for all and none is malformed.
    stride: Option<usize>,
    records: Vec<RecordBounds>,
    tokens: Vec<Token>,
    members: Vec<Member>,
}

/// The range of a record in its chunk, and the ranges of its tokens and members in the batch.
struct RecordBounds {
    bytes: Range<usize>,
    scan_error: Option<ScanError>,
    tokens: Range<usize>,
    members: Range<usize>,
}

/// One record of a batch.
pub struct ScannedRecord<'r> {
    pub bytes: Range<usize>,
    pub scan_error: Option<ScanError>,
    /// The cells of a CSV row, or for JSON one token for each node of the key tree.
    pub tokens: &'r RecordTokens,
    /// All the members of a JSON record, if they are to be passed on.
    pub members: &'r [Member],
}

impl ScannedBatch {
    pub fn new(syntax: RecordSyntax) -> ScannedBatch {
        let delimiters = match syntax {
            RecordSyntax::Csv { dialect, .. } if !dialect.is_padded => {
                Some(Delimiters::new(dialect.separator))
            }
            _ => None,
        };
        ScannedBatch {
            syntax,
            delimiters,
            stride: None,
            offset: 0,
            scanned: 0,
            records: Vec::new(),
            tokens: Vec::new(),
            members: Vec::new(),
        }
    }

    pub fn start_chunk(&mut self) {
        (self.offset, self.scanned) = (0, 0);
        self.delimiters.iter_mut().for_each(Delimiters::start_chunk);
    }

    /// Scans the next batch of the chunk, and returns whether it has any record.
    pub fn scan_batch(&mut self, text: &ChunkText<'_>) -> bool {
        self.records.clear();
        self.tokens.clear();
        self.members.clear();
        let mut is_regular = true;
        while self.scan_plain_rows(text) {
            let (first_token, first_member) = (self.tokens.len(), self.members.len());
            let Some((bytes, scan_error)) = self.next_record(text) else { break };
            (self.offset, self.scanned) = (bytes.end + 1, self.scanned + 1);
            let scan_error = text
                .bad_byte(&bytes)
                .filter(|_| scan_error != Some(ScanError::TooLarge))
                .map(ScanError::Encoding)
                .or(scan_error);
            match (scan_error, &self.syntax) {
                (None, RecordSyntax::Json(scanner)) => self.members.extend(scanner.members.iter().flatten()),
                // The other cells of such a row are valid, and can still be passed on.
                (
                    None
                    | Some(ScanError::UnclosedQuote(_) | ScanError::AfterQuote(_) | ScanError::ExtraCell(_)),
                    _,
                ) => {}
                (Some(_), _) => self.tokens.truncate(first_token),
            }
            let (tokens, members) = (first_token..self.tokens.len(), first_member..self.members.len());
            is_regular &=
                scan_error.is_none() && self.records.first().is_none_or(|it| it.tokens.len() == tokens.len());
            self.records.push(RecordBounds { bytes, scan_error, tokens, members });
        }
        // Plain rows all have one length, so the total shows whether that is the length of the others.
        let stride = self.records.first().map(|first| first.tokens.len());
        self.stride = stride.filter(|stride| is_regular && stride * self.records.len() == self.tokens.len());
        !self.records.is_empty()
    }

    /// Adds the rows of a table for as long as nothing about them is unusual. Returns whether the batch has room for more.
    #[inline(always)]
    fn scan_plain_rows(&mut self, text: &ChunkText<'_>) -> bool {
        if let (&RecordSyntax::Csv { width, .. }, ChunkContent::Lines, false, None) =
            (&self.syntax, &text.chunk.content, text.has_bad_bytes(), &text.chunk.column_order)
        {
            self.scan_by_delimiters(&text.text, width);
        }
        self.records.len() < MAX_RECORDS && self.tokens.len() + self.members.len() < MAX_TOKENS
    }

    #[inline(never)]
    fn scan_by_delimiters(&mut self, text: &str, width: usize) {
        let Some(delimiters) = &mut self.delimiters else { return };
        let (bytes, mut offset, known) = (text.as_bytes(), self.offset, self.records.len());
        while self.records.len() < MAX_RECORDS && self.tokens.len() < MAX_TOKENS {
            let (start, first) = (skip(bytes, offset, is_line_end), self.tokens.len());
            let Some(end) = delimiters.split(bytes, start, width, &mut self.tokens) else { break };
            if is_blank_row(&self.tokens[first..], text) {
                self.tokens.truncate(first);
            } else {
                self.records.push(RecordBounds {
                    bytes: start..end,
                    scan_error: None,
                    tokens: first..first + width,
                    members: 0..0,
                });
            }
            offset = end + 1;
        }
        (self.offset, self.scanned) = (offset, self.scanned + self.records.len() - known);
    }

    /// Finds the next record, and adds its tokens.
    #[inline]
    fn next_record(&mut self, text: &ChunkText<'_>) -> Option<(Range<usize>, Option<ScanError>)> {
        let bytes = text.text.as_bytes();
        match (&text.chunk.content, &mut self.syntax) {
            (ChunkContent::CutShort | ChunkContent::PassedOver(_), _) => None,
            (ChunkContent::TooLarge, _) => {
                (self.scanned == 0).then_some((0..bytes.len(), Some(ScanError::TooLarge)))
            }
            (ChunkContent::Items(items), RecordSyntax::Json(scanner)) => {
                let range = items.get(self.scanned)?.clone();
                Some((range.clone(), scanner.scan(&text.text, range, &mut self.tokens).err()))
            }
            (_, RecordSyntax::Json(scanner)) => {
                let start = Some(skip(bytes, self.offset, |byte| byte.is_ascii_whitespace()))
                    .filter(|&at| at < bytes.len())?;
                let (end, scan_error) = scanner.scan_line(&text.text, start, &mut self.tokens);
                Some((start..end, scan_error))
            }
            (_, &mut RecordSyntax::Csv { dialect, width }) => {
                let (first, order) = (self.tokens.len(), text.chunk.column_order.as_deref());
                let row = dialect.next_row(
                    &text.text,
                    self.offset,
                    order.map_or(width, |it| it.width),
                    &mut self.tokens,
                )?;
                if let Some(order) = order {
                    put_in_order(&mut self.tokens, first, order);
                }
                Some(row)
            }
        }
    }

    pub fn len(&self) -> usize {
        self.records.len()
    }

    #[inline(always)]
    pub fn get(&self, record: usize) -> ScannedRecord<'_> {
        let RecordBounds { bytes, scan_error, tokens, members } = &self.records[record];
        ScannedRecord {
            bytes: bytes.clone(),
            scan_error: *scan_error,
            tokens: RecordTokens::from_slice(&self.tokens[tokens.clone()]),
            members: &self.members[members.clone()],
        }
    }

    #[inline(always)]
    pub fn bytes_of(&self, record: usize) -> Range<usize> {
        self.records[record].bytes.clone()
    }

    /// The tokens of a record. A malformed record has none.
    #[inline(always)]
    pub fn tokens_of(&self, record: usize) -> &RecordTokens {
        let record = &self.records[record];
        let tokens = self.tokens.get(record.tokens.clone()).filter(|_| record.scan_error.is_none());
        RecordTokens::from_slice(tokens.unwrap_or_default())
    }

    /// The token at `index` of each record from `first` on, if all records are well formed and have that token.
    #[inline(always)]
    pub fn column(&self, index: TokenIndex, first: usize) -> Option<impl Iterator<Item = Token>> {
        let stride = self.stride.filter(|&stride| index.index() < stride)?;
        Some(self.tokens[first * stride..].chunks_exact(stride).map(move |tokens| tokens[index.index()]))
    }

    /// Calls `visit` with the position of each well-formed record that has a token at `index`, and with that token.
    #[inline(always)]
    pub fn for_each_token(&self, index: TokenIndex, mut visit: impl FnMut(usize, Token)) {
        if let Some(tokens) = self.column(index, 0) {
            for (record, token) in tokens.enumerate() {
                visit(record, token);
            }
            return;
        }
        for record in 0..self.len() {
            if let Some(&token) = self.tokens_of(record).get(index) {
                visit(record, token);
            }
        }
    }

    /// Whether each of these records is well formed, and no row lacks a cell.
    #[inline]
    pub fn are_whole(&self, records: Range<usize>) -> bool {
        let width = if let RecordSyntax::Csv { width, .. } = self.syntax { width } else { 0 };
        self.stride.is_some_and(|stride| stride >= width)
            || self.records[records].iter().all(|it| it.scan_error.is_none() && it.tokens.len() >= width)
    }

    /// The keys of JSON records that were first met since the last call.
    pub fn take_new_keys(&mut self) -> KeySample {
        match &mut self.syntax {
            RecordSyntax::Json(scanner) => std::mem::take(&mut scanner.new_keys),
            RecordSyntax::Csv { .. } => KeySample::default(),
        }
    }
}

/// Rearranges the cells of the last row, which start at `first`, to stand as they would under the first header.
#[cold]
fn put_in_order(tokens: &mut Vec<Token>, first: usize, order: &ColumnOrder) {
    let cells = tokens.split_off(first);
    tokens.extend(
        order.positions.iter().map(|from| from.and_then(|it| cells.get(it)).copied().unwrap_or_default()),
    );
}
