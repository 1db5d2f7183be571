//! Reads a batch of records into one typed column for each input.

use std::ops::Range;

use index_vec::IndexVec;

use super::inputs::InputReader;
use super::value::{InputValue, Remark};
use crate::batch::{Cell, Column, ColumnBuffer, InputIndex, RowMask};
use crate::kernel::{BLOCK_ROWS, FALLBACK};
use crate::stream::cell::is_marker_word;
use crate::stream::job::Job;
use crate::stream::reading::SameDay;
use crate::stream::record::ChunkText;
use crate::stream::scan::ScannedBatch;
use crate::stream::token::{Token, TokenIndex, TokenKind};
use crate::value::TypeTag;

/// Decodes batches into column buffers, which it reuses from one batch to the next.
pub struct BatchDecoder<'j> {
    job: &'j Job,
    buffers: IndexVec<InputIndex, ColumnBuffer>,
    undecoded: Vec<RowMask>,
    /// Whether a time without an offset may be taken as UTC. If not, its record falls back, to get a warning.
    pub may_assume_utc: bool,
}

/// The input columns of one batch.
pub struct DecodedBatch<'d> {
    pub columns: Vec<Column<'d>>,
    /// For each block, the records with a value that its column cannot hold. Those records fall back.
    pub undecoded: &'d [RowMask],
    /// The sum and the count of the numbers in some of the columns that the job sums up. Adding them up here spares
    /// reading their cells again.
    pub totals: Vec<(TokenIndex, (f64, usize))>,
}

/// The outcome of filling one column.
#[derive(Default)]
struct FilledColumn {
    /// The rows whose value the column cannot hold.
    undecoded: Vec<usize>,
    /// How many of those rows have a valid value of another type.
    of_other_type: usize,
    /// The type of the last such value.
    other_tag: Option<TypeTag>,
    /// The number of values that the column took, nulls aside.
    readings: usize,
    /// Whether any record had the input.
    is_present: bool,
}

impl<'j> BatchDecoder<'j> {
    pub fn new(job: &'j Job) -> BatchDecoder<'j> {
        let tags = job.program.fields().map(|field| field.declared.types().only().unwrap_or(TypeTag::NULL));
        BatchDecoder {
            job,
            buffers: tags.map(ColumnBuffer::new).collect(),
            undecoded: Vec::new(),
            may_assume_utc: false,
        }
    }

    /// Decodes `records`, and sets `is_present` for each input that one of them has.
    pub fn decode(
        &mut self,
        records: &ScannedBatch,
        text: &ChunkText<'_>,
        is_present: &mut IndexVec<InputIndex, bool>,
    ) -> DecodedBatch<'_> {
        self.undecoded.clear();
        self.undecoded.resize(records.len().div_ceil(BLOCK_ROWS), RowMask::NONE);
        let mut totals = Vec::new();
        for (input, buffer) in self.buffers.iter_mut_enumerated() {
            let reader = InputReader::new(self.job, input, &text.chunk.conventions);
            let mut filled = fill(buffer, &reader, records, text, self.may_assume_utc);
            // Where a field allows several types, its column takes the one that most of its values have.
            let allows_several = reader.field.declared.types().only().is_none();
            if let Some(tag) =
                filled.other_tag.filter(|_| allows_several && filled.of_other_type > filled.readings)
            {
                *buffer = ColumnBuffer::new(tag);
                filled = fill(buffer, &reader, records, text, self.may_assume_utc);
            }
            // Ints and floats can share a column, but the steps for scaling and `Missing` need a single type.
            let is_plain = reader.field.scaling.is_none() && reader.field.declaration.missing.is_empty();
            let tags = [buffer.word_tag(), filled.other_tag];
            let has_both = [TypeTag::INT, TypeTag::FLOAT].iter().all(|&tag| tags.contains(&Some(tag)));
            if has_both && is_plain && !buffer.is_mixed() {
                *buffer = ColumnBuffer::mixed();
                filled = fill(buffer, &reader, records, text, self.may_assume_utc);
            }
            is_present[input] |= filled.is_present;
            let is_summed = |column: &TokenIndex| {
                self.job.summed.iter().any(|summed| summed.binary_search(column).is_ok())
            };
            if let Some(column) = reader.only_token.filter(is_summed)
                && filled.undecoded.is_empty()
                && reader.is_null_if_absent()
            {
                let markers: Vec<f64> =
                    reader.field.declaration.missing.iter().filter_map(|it| it.to().ok()).collect();
                totals.extend(buffer.rough_total(&markers).map(|total| (column, total)));
            }
            filled
                .undecoded
                .into_iter()
                .for_each(|row| self.undecoded[row / BLOCK_ROWS].insert(row % BLOCK_ROWS));
        }
        DecodedBatch {
            columns: self.buffers.iter_mut().map(ColumnBuffer::finish).collect(),
            undecoded: &self.undecoded,
            totals,
        }
    }
}

/// Fills `buffer` with the value of one input from each record. A value that does not fit leaves a null.
fn fill(
    buffer: &mut ColumnBuffer,
    reader: &InputReader<'_>,
    records: &ScannedBatch,
    text: &ChunkText<'_>,
    may_assume_utc: bool,
) -> FilledColumn {
    let (mut filled, mut same_day) = (FilledColumn::default(), SameDay::default());
    buffer.clear();
    loop {
        if let Some(tokens) = reader.only_token.and_then(|index| records.column(index, buffer.len())) {
            let readings = fill_run(
                buffer,
                reader,
                tokens.inspect(|it| filled.is_present |= it.kind != TokenKind::Absent),
                &text.text,
                &mut same_day,
                may_assume_utc,
            );
            filled.readings += readings;
        }
        let Some(row) = Some(buffer.len()).filter(|&row| row < records.len()) else { return filled };
        let tokens = records.tokens_of(row);
        let token = reader.token(tokens);
        filled.is_present |= token.is_some();
        let pushed = match token.and_then(|token| reader.read_fast(token, &text.text)) {
            Some(Cell::Null) => buffer.push(Cell::Null).map(|()| false),
            Some(cell) => buffer.push(cell).map(|()| true),
            None => {
                let mut reading = reader.read_loosely(tokens, &text.record(records.get(row).bytes), true);
                reading.remark.take_if(|remark| may_assume_utc && matches!(remark, Remark::AssumedUtc));
                push_loosely(buffer, reader, reading)
            }
        };
        match pushed {
            Ok(is_reading) => filled.readings += usize::from(is_reading),
            Err(tag) => {
                buffer.push_null();
                filled.undecoded.push(row);
                if tag != TypeTag::ERROR {
                    (filled.of_other_type, filled.other_tag) = (filled.of_other_type + 1, Some(tag));
                }
            }
        }
    }
}

/// Adds `tokens` for as long as each is the usual thing for the column's type, and returns how many had a reading.
///
/// Each type has a loop of its own, so that little is left to decide for one token.
#[inline(always)]
fn fill_run(
    buffer: &mut ColumnBuffer,
    reader: &InputReader<'_>,
    tokens: impl Iterator<Item = Token>,
    chunk: &str,
    same_day: &mut SameDay,
    may_assume_utc: bool,
) -> usize {
    if let Some(words) = buffer.word_tag().and_then(|tag| reader.for_words(tag)) {
        let words = if buffer.is_mixed() { words.packing_ints() } else { words };
        let if_absent = reader.is_null_if_absent().then_some(FALLBACK);
        buffer.extend_words(tokens.map_while(|token| match token.kind {
            TokenKind::Absent => if_absent,
            _ => words.read(token, chunk.as_bytes()),
        }))
    } else if reader.is_of_plain_times() {
        let read = |text: &str| reader.read_time(text, may_assume_utc);
        buffer.extend_timestamps(tokens.map_while(|token| same_day.read(token.plain_text(chunk)?, read)))
    } else if let Some(frame_type) = reader.plain_frame_type {
        let cells = tokens.map_while(|token| token.plain_text(chunk));
        let frames = cells.take_while(|cell| !cell.trim_ascii().is_empty() && !is_marker_word(cell));
        frames.take_while(|cell| buffer.push_binary(|bytes| frame_type.decode(cell, bytes).is_ok())).count()
    } else {
        let range_of = |token: Token| {
            reader
                .fast_read
                .text_range(token, chunk)
                .map(Some)
                .or_else(|| other_text_range(reader, token, chunk))
        };
        buffer.extend_texts(chunk, tokens.map_while(range_of))
    }
}

/// Where the text of `token` stands in `chunk`, or the inner `None` for no reading.
#[inline(never)]
fn other_text_range(reader: &InputReader<'_>, token: Token, chunk: &str) -> Option<Option<Range<usize>>> {
    let start = token.start + usize::from(token.kind != TokenKind::Bare);
    match Some(token)
        .filter(|token| token.kind != TokenKind::Absent)
        .and_then(|it| reader.read_fast(it, chunk))?
    {
        Cell::Text(text) => Some(Some(start..start + text.len())),
        Cell::Null => Some(None),
        _ => None,
    }
}

/// Pushes a value that the loose rules have read, and returns whether it was a reading rather than null.
///
/// `Err` has the type of a value that the column cannot hold. It is `TypeTag::ERROR` for an error value, and for a
/// value that must fall back because it has extra digits or needs a warning.
#[inline(never)]
fn push_loosely(
    buffer: &mut ColumnBuffer,
    reader: &InputReader<'_>,
    reading: InputValue,
) -> Result<bool, TypeTag> {
    let InputValue { value, digits: None, remark: None } = reading else { return Err(TypeTag::ERROR) };
    // A marker may have another type than the readings, as `"unavailable"` has. Only `raw(…)` can tell it from null, so
    // it is stored as null unless something reads the raw value.
    let is_absent =
        value.is_null() || (!reader.binding.is_read_raw && reader.field.declaration.missing.contains(&value));
    buffer.push(if is_absent { Cell::Null } else { Cell::of(&value) }).map(|()| !is_absent)
}
