//! Turns a chunk of records into rows of output, a batch of records at a time.
//!
//! A `ScannedBatch` has the tokens of each record. `decode` reads them into one typed column for each input. The batch
//! program runs over those, and `rows` writes the results, or hands a record that falls back to `fallback`. Where the
//! records are series or are summed up, `hold` keeps the results for the ordered stage instead.
//!
//! A worker does no I/O and knows nothing of other chunks. Its rows, reports and counts come out as a `ChunkOutput`.

mod block;
mod decode;
mod fallback;
mod hold;
mod inputs;
mod nested;
mod rows;
mod value;

use std::ops::ControlFlow;
use std::sync::Arc;

use block::BlockResults;
use decode::BatchDecoder;

use rows::RowWriter;

use super::chunk_output::{ChunkOutput, WarningTopic};
use super::description::PassedOver;
use super::guess::{ChosenColumns, ColumnSums};
use super::input::{Chunk, ChunkContent};
use super::job::Job;
use super::options::OnError;
use super::record::ChunkText;
use super::reports;
use super::scan::ScannedBatch;
use super::series::OrderedStage;
use super::watch::{PlacedClue, Sighting, Watches};
use crate::batch::CachedRunner;
use crate::kernel::BLOCK_ROWS;
use crate::report::ErrorKind;

/// While nearly every record falls back as a whole, the batch program only adds work. It is then skipped for this many
/// batches.
const BATCHES_BEFORE_RETRY: usize = 16;

/// The state of one computing thread, which it reuses from chunk to chunk.
pub struct Worker<'j> {
    job: &'j Job,
    records: ScannedBatch,
    watches: Watches<'j>,
    decoder: BatchDecoder<'j>,
    runner: CachedRunner<'j>,
    /// How many more batches go straight to the general evaluator, before the batch program is tried again.
    batches_to_skip: usize,
    writer: RowWriter<'j>,
    /// What sums up this worker's chunks, if no record depends on those before it.
    summing: Option<OrderedStage<'j>>,
}

impl<'j> Worker<'j> {
    pub fn new(job: &'j Arc<Job>) -> Worker<'j> {
        let (records, decoder, writer) =
            (ScannedBatch::new(job.syntax.clone()), BatchDecoder::new(job), RowWriter::new(job));
        let plan = job.program.series.as_ref().filter(|plan| plan.sums_in_workers());
        let summing = plan.map(|plan| OrderedStage::new(&job.program, plan, job.options.on_error));
        let watches = Watches::new(&job.watch, &job.description, &job.options);
        Worker {
            job,
            records,
            watches,
            decoder,
            runner: CachedRunner::default(),
            batches_to_skip: 0,
            writer,
            summing,
        }
    }

    /// Computes `chunk`, and gives its output to `hand_on` in one piece or several. It stops early if `hand_on` breaks.
    pub fn run<B>(
        &mut self,
        chunk: &Chunk,
        mut hand_on: impl FnMut(ChunkOutput) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let text = ChunkText::of(chunk, &self.job.description.name);
        self.records.start_chunk();
        self.writer.start_chunk(&text);
        self.writer.output.may_be_totals = chunk.may_be_totals.clone();
        while !self.writer.output.is_stopped && self.records.scan_batch(&text) {
            self.run_batch(&text, &mut hand_on)?;
        }
        if !self.writer.output.is_stopped {
            self.writer.warn_of_encoding(&text, chunk.bytes.len()..chunk.bytes.len());
        }
        let output = &mut self.writer.output;
        let (name, errors) = (&self.job.description.name, output.errors);
        match &chunk.content {
            ChunkContent::CutShort => {
                output.error(ErrorKind::Syntax, || reports::cut_short(text.record(0..0).place(0..0)))
            }
            ChunkContent::PassedOver(lines @ PassedOver::Header(_)) => {
                let order = chunk.column_order.as_deref();
                output.starts_table = true;
                let topic = WarningTopic::RepeatedHeader { is_changed: order.is_some() };
                output.warn(topic, || reports::repeated_header(name, lines, order));
                if let Some(order) =
                    order.filter(|order| self.job.options.keeps_input && !order.added.is_empty())
                {
                    output.error(ErrorKind::Invalid, || {
                        reports::columns_without_place(name, lines, &order.added)
                    });
                }
            }
            ChunkContent::PassedOver(lines) => {
                output.warn(WarningTopic::PassedOver, || reports::passed_over(name, [lines]))
            }
            ChunkContent::Unread(warning) => output.warn(WarningTopic::PassedOver, || warning.clone()),
            ChunkContent::Lines | ChunkContent::Items(_) | ChunkContent::TooLarge => {}
        }
        output.is_stopped |= output.errors > errors && self.job.options.on_error == OnError::Stop;
        output.keys = self.records.take_new_keys();
        hand_on(finished_output(&mut self.writer, &mut self.summing))
    }

    /// Decodes, computes and writes the batch that has just been scanned.
    fn run_batch<B>(
        &mut self,
        text: &ChunkText<'_>,
        hand_on: &mut impl FnMut(ChunkOutput) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let Worker { job, records, watches, decoder, runner, batches_to_skip, writer, summing } = self;
        let sightings =
            if text.chunk.may_be_totals.is_none() { watches.look(records, text) } else { Vec::new() };
        let mut sightings = sightings.chunk_by(|one, other| one.record == other.record).peekable();
        let has_warned = writer.general.has_warned_of_zone;
        decoder.may_assume_utc = has_warned;
        let decoded =
            (*batches_to_skip == 0).then(|| decoder.decode(records, text, &mut writer.output.is_present));
        *batches_to_skip = batches_to_skip.saturating_sub(1);
        if let Some(summed) = &job.summed {
            let chosen = ChosenColumns {
                columns: summed,
                totals: decoded.as_ref().map_or(&[], |it| &it.totals),
                own_markers: &job.own_markers,
            };
            writer.output.column_sums.add(ColumnSums::of(
                records,
                text,
                &job.description,
                chosen,
                &job.options.markers,
            ));
        }
        let mut running = decoded.as_ref().map(|decoded| {
            let runner = runner.for_columns(&job.program.calculation, &job.program.values, &decoded.columns);
            runner.context.times.file_dates = text.chunk.conventions.dates;
            runner.context.may_assume_utc = has_warned;
            (runner, decoded)
        });

        let mut useless = 0;
        for start in (0..records.len()).step_by(BLOCK_ROWS) {
            let rows = start..records.len().min(start + BLOCK_ROWS);
            let block = running.as_mut().map(|(runner, decoded)| {
                (runner.run(&decoded.columns, rows.clone()), decoded.undecoded[start / BLOCK_ROWS])
            });
            let results = match &block {
                Some((block, undecoded)) => BlockResults::of(block, &job.program, rows.len(), *undecoded),
                None => BlockResults::default(),
            };
            useless += results.useless_count(rows.len());
            let has_clue = sightings.peek().is_some_and(|next| rows.contains(&next[0].record));
            if !has_clue && writer.take_block(text, records, rows.clone(), &results) {
                if writer.is_full() {
                    hand_on(finished_output(writer, summing))?;
                }
                continue;
            }
            for (row, record) in rows.enumerate() {
                // A record with a clue starts a new output, so that the run can end just before it.
                if let Some(of_record) = sightings.next_if(|next| next[0].record == record) {
                    hand_on(finished_output(writer, summing))?;
                    writer.output.clues = placed(of_record, records, text, job);
                }
                writer.write(text, records.get(record), &results, row);
                if writer.output.is_stopped {
                    return ControlFlow::Continue(());
                }
                if writer.is_full() {
                    hand_on(finished_output(writer, summing))?;
                }
            }
        }
        let is_usual = running.is_some()
            && records.len() >= BLOCK_ROWS
            && has_warned == writer.general.has_warned_of_zone;
        if is_usual && useless > records.len() / 8 * 7 {
            *batches_to_skip = BATCHES_BEFORE_RETRY;
        }
        ControlFlow::Continue(())
    }
}

/// The clues of one record, each with the place of its cell.
fn placed(
    sightings: &[Sighting],
    records: &ScannedBatch,
    text: &ChunkText<'_>,
    job: &Job,
) -> Vec<PlacedClue> {
    let record = text.record(records.bytes_of(sightings[0].record));
    let with_place = |it: &Sighting| PlacedClue {
        clue: it.clue,
        column: Arc::clone(&job.watch.names[it.column]),
        cell: record.place(it.token.range()),
    };
    sightings.iter().map(with_place).collect()
}

/// Takes the output so far. If the worker does its own `summing`, that takes the place of the held records.
fn finished_output(writer: &mut RowWriter<'_>, summing: &mut Option<OrderedStage<'_>>) -> ChunkOutput {
    let mut output = writer.take_output();
    summing.iter_mut().for_each(|stage| stage.sum_up(&mut output));
    output
}
