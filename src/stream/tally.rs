//! Takes the output of the chunks in order: writes their rows, reports their errors and warnings, and keeps the counts.

use std::collections::BTreeSet;
use std::io::Write;
use std::ops::ControlFlow;

use index_vec::{IndexVec, index_vec};

use super::job::{Job, RecordSyntax};
use super::json::KeySample;
use super::worker::{ChunkOutput, MAX_REPORTED, Note, WarningTopic};
use super::{Failure, Summary};
use crate::batch::InputIndex;
use crate::report::Diagnostic;

/// How a run ended. It is `Ok` at the end of the input, and also if `OnError::Stop` ended the run at a record.
pub type EndOfRun = Result<(), Failure>;

/// The last stage of a run. It is on the caller's thread, and is the only one that writes output or reports.
pub struct Tally<'a> {
    job: &'a Job,
    output: &'a mut dyn Write,
    report: &'a mut dyn FnMut(&Diagnostic),
    summary: Summary,
    /// The errors that have been reported, so that a later report need not repeat their advice.
    shown: Vec<Diagnostic>,
    /// The topics that have had their one warning.
    warned: BTreeSet<WarningTopic>,
    /// Whether any record so far was well formed.
    has_readable_record: bool,
    /// For each input, whether any record so far had it.
    is_present: IndexVec<InputIndex, bool>,
    keys: KeySample,
}

impl<'a> Tally<'a> {
    /// Reports the job's warnings, and writes what comes before the first row.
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

    /// Writes and counts the next piece of output. It breaks if the run must end here.
    pub fn take(&mut self, chunk_output: ChunkOutput) -> ControlFlow<EndOfRun> {
        let is_first_of_array =
            self.job.layout.is_array() && self.summary.written == 0 && chunk_output.written > 0;
        if let Err(failure) = self.write(&chunk_output.rows[usize::from(is_first_of_array)..]) {
            return ControlFlow::Break(Err(failure));
        }
        self.job.buffer_pool.give(chunk_output.rows.into_bytes());
        chunk_output.notes.into_iter().for_each(|note| self.report_note(note));
        for (kind, count) in chunk_output.undescribed {
            *self.summary.unreported.entry(kind).or_default() += count;
        }
        self.summary.records += chunk_output.records;
        self.summary.written += chunk_output.written;
        self.summary.is_stopped = chunk_output.is_stopped;
        self.has_readable_record |= chunk_output.has_readable_record;
        self.is_present.iter_mut().zip(chunk_output.is_present).for_each(|(ever, now)| *ever |= now);
        for key in chunk_output.keys.iter() {
            self.keys.add(key);
        }
        if chunk_output.is_stopped { ControlFlow::Break(Ok(())) } else { ControlFlow::Continue(()) }
    }

    /// Reports a warning if it is the first on its topic, and an error if it is among the first few. Later errors are
    /// counted.
    fn report_note(&mut self, note: Note) {
        match note {
            Note::Warning(topic, warning) if self.warned.insert(topic) => (self.report)(&warning),
            Note::Warning(..) => {}
            Note::Error(error) if self.summary.reported < MAX_REPORTED => {
                self.summary.reported += 1;
                (self.report)(&self.shown.iter().fold(error.clone(), Diagnostic::without_context_of));
                self.shown.push(error);
            }
            Note::Error(error) => *self.summary.unreported.entry(error.kind()).or_default() += 1,
        }
    }

    fn write(&mut self, text: &str) -> Result<(), Failure> {
        self.output.write_all(text.as_bytes()).and_then(|()| self.output.flush()).map_err(Failure::Output)
    }

    /// Ends the output. JSON has no header, so this is also where the names that no record had are found.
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
