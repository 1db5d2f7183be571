//! Takes the batches in order: writes their rows, reports what they found, and counts.

use std::collections::BTreeSet;
use std::io::Write;
use std::ops::ControlFlow;

use index_vec::{IndexVec, index_vec};

use super::job::{Job, RecordSyntax};
use super::json::KeySample;
use super::worker::{ChunkOutput, Note, REPORTED, WarningTopic};
use super::{Failure, Summary};
use crate::batch::InputIndex;
use crate::report::Diagnostic;

/// Why no more batches are wanted. `Ok` is an error in a record, where that stops the run.
pub type EndOfRun = Result<(), Failure>;

pub struct Tally<'a> {
    job: &'a Job,
    output: &'a mut dyn Write,
    report: &'a mut dyn FnMut(&Diagnostic),
    summary: Summary,
    shown: Vec<Diagnostic>,
    warned: BTreeSet<WarningTopic>,
    has_readable_record: bool,
    is_present: IndexVec<InputIndex, bool>,
    keys: KeySample,
}

impl<'a> Tally<'a> {
    pub fn start(
        job: &'a Job,
        output: &'a mut dyn Write,
        report: &'a mut dyn FnMut(&Diagnostic),
    ) -> Result<Tally<'a>, Failure> {
        job.warnings.iter().for_each(&mut *report);
        let mut tally = Tally {
            job,
            output,
            report,
            summary: Summary {
                unscaled: job.program.unscaled.as_deref().map(str::to_owned),
                ..Summary::default()
            },
            shown: Vec::new(),
            warned: BTreeSet::new(),
            has_readable_record: false,
            is_present: index_vec![false; job.bindings.len()],
            keys: KeySample::default(),
        };
        tally.write(&job.layout.head).map(|()| tally)
    }

    pub fn take(&mut self, batch: ChunkOutput) -> ControlFlow<EndOfRun> {
        let is_first_of_array = self.job.layout.is_array() && self.summary.written == 0 && batch.written > 0;
        if let Err(failure) = self.write(&batch.rows[usize::from(is_first_of_array)..]) {
            return ControlFlow::Break(Err(failure));
        }
        self.job.buffer_pool.give(batch.rows.into_bytes());
        batch.notes.into_iter().for_each(|note| self.tell(note));
        for (kind, count) in batch.undescribed {
            *self.summary.unreported.entry(kind).or_default() += count;
        }
        self.summary.records += batch.records;
        self.summary.written += batch.written;
        self.summary.is_stopped = batch.is_stopped;
        self.has_readable_record |= batch.has_readable_record;
        self.is_present.iter_mut().zip(batch.is_present).for_each(|(ever, now)| *ever |= now);
        for key in batch.keys.iter() {
            self.keys.add(key);
        }
        if batch.is_stopped { ControlFlow::Break(Ok(())) } else { ControlFlow::Continue(()) }
    }

    fn tell(&mut self, note: Note) {
        match note {
            Note::Warning(topic, warning) if self.warned.insert(topic) => (self.report)(&warning),
            Note::Warning(..) => {}
            Note::Error(error) if self.summary.reported < REPORTED => {
                self.summary.reported += 1;
                (self.report)(&self.shown.iter().fold(error.clone(), Diagnostic::after));
                self.shown.push(error);
            }
            Note::Error(error) => *self.summary.unreported.entry(error.kind()).or_default() += 1,
        }
    }

    fn write(&mut self, text: &str) -> Result<(), Failure> {
        self.output.write_all(text.as_bytes()).and_then(|()| self.output.flush()).map_err(Failure::Output)
    }

    pub fn finish(mut self) -> Result<Summary, Failure> {
        if self.job.layout.is_array() {
            self.write(if self.summary.written == 0 { "]\n" } else { "\n]\n" })?;
        }
        if matches!(self.job.syntax, RecordSyntax::Json(_))
            && self.has_readable_record
            && !self.summary.is_stopped
        {
            self.job
                .check_names(|input| self.is_present[input], self.keys.iter())?
                .iter()
                .for_each(self.report);
        }
        Ok(self.summary)
    }
}
