//! Reads a batch of records into one typed column for each input.

use index_vec::IndexVec;

use super::inputs::{InputReader, InputValue};
use super::record::ChunkText;
use super::scan::ScannedBatch;
use crate::batch::{Cell, Column, ColumnBuffer, InputIndex, RowMask};
use crate::kernel::BLOCK_ROWS;
use crate::stream::job::Job;
use crate::value::TypeTag;

pub struct BatchDecoder<'j> {
    job: &'j Job,
    buffers: IndexVec<InputIndex, ColumnBuffer>,
    unread: Vec<RowMask>,
}

pub struct DecodedBatch<'d> {
    pub columns: Vec<Column<'d>>,
    /// For each block, the records that have a value which its column cannot hold. They fall back.
    pub unread: &'d [RowMask],
}

/// What came of filling one column.
#[derive(Default)]
struct FilledColumn {
    /// The rows that were left out.
    unread: Vec<usize>,
    /// How many of those are sound values of another type, and the type of the last.
    strays: usize,
    stray_tag: Option<TypeTag>,
    readings: usize,
    is_present: bool,
}

impl<'j> BatchDecoder<'j> {
    pub fn new(job: &'j Job) -> BatchDecoder<'j> {
        let tags = job.program.fields().map(|field| field.declared.types().only().unwrap_or(TypeTag::NULL));
        BatchDecoder { job, buffers: tags.map(ColumnBuffer::new).collect(), unread: Vec::new() }
    }

    /// It also notes in `is_present` each input that some record has.
    pub fn decode(
        &mut self,
        records: &ScannedBatch,
        text: &ChunkText<'_>,
        is_present: &mut IndexVec<InputIndex, bool>,
    ) -> DecodedBatch<'_> {
        self.unread.clear();
        self.unread.resize(records.len().div_ceil(BLOCK_ROWS), RowMask::NONE);
        for (input, buffer) in self.buffers.iter_mut_enumerated() {
            let reader = InputReader::new(self.job, input, text.chunk.mark);
            let mut filled = fill(buffer, &reader, records, text);
            // Where a field allows several types, its column takes the one that most of its values have.
            let is_free = reader.field.declared.types().only().is_none();
            if let Some(tag) = filled.stray_tag.filter(|_| is_free && filled.strays > filled.readings) {
                *buffer = ColumnBuffer::new(tag);
                filled = fill(buffer, &reader, records, text);
            }
            is_present[input] |= filled.is_present;
            filled.unread.into_iter().for_each(|row| self.unread[row / BLOCK_ROWS].insert(row % BLOCK_ROWS));
        }
        DecodedBatch {
            columns: self.buffers.iter_mut().map(ColumnBuffer::finish).collect(),
            unread: &self.unread,
        }
    }
}

fn fill(
    buffer: &mut ColumnBuffer,
    reader: &InputReader<'_>,
    records: &ScannedBatch,
    text: &ChunkText<'_>,
) -> FilledColumn {
    let mut filled = FilledColumn::default();
    buffer.clear();
    for row in 0..records.len() {
        let record = records.get(row);
        let token = reader.token(record.tokens).filter(|_| record.scan_error.is_none());
        filled.is_present |= token.is_some();
        let pushed = match token.and_then(|token| reader.quickly(token, &text.text)) {
            Some(Cell::Null) => buffer.push(Cell::Null).map(|()| false),
            Some(cell) => buffer.push(cell).map(|()| true),
            None => push_loosely(buffer, reader, reader.loosely(token, &text.record(record.bytes), true)),
        };
        match pushed {
            Ok(is_reading) => filled.readings += usize::from(is_reading),
            Err(tag) => {
                buffer.push_null();
                filled.unread.push(row);
                if tag != TypeTag::ERROR {
                    (filled.strays, filled.stray_tag) = (filled.strays + 1, Some(tag));
                }
            }
        }
    }
    filled
}

/// Says whether a reading was added. `Err` is the type of a value that was not, or that of an error.
#[inline(never)]
fn push_loosely(
    buffer: &mut ColumnBuffer,
    reader: &InputReader<'_>,
    reading: InputValue,
) -> Result<bool, TypeTag> {
    let InputValue { value, digits: None, unwrapped: None } = reading else { return Err(TypeTag::ERROR) };
    // A value of `Missing` may have another type than the readings, as `"unavailable"` has. Only `raw(…)` shows it.
    let is_absent =
        value.is_null() || (!reader.binding.is_read_raw && reader.field.declaration.missing.contains(&value));
    buffer.push(if is_absent { Cell::Null } else { Cell::of(&value) }).map(|()| !is_absent)
}
