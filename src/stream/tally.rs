//! Takes the output of the chunks in order: writes their rows, reports their errors and warnings, and keeps the counts.

use std::collections::BTreeSet;
use std::io::Write;
use std::ops::ControlFlow;

use super::job::Job;
use super::names::SeenNames;
use super::program::{RecordProgram, WhenAbsent};
use super::reports;
use super::worker::{ChunkOutput, MAX_REPORTED, Report, WarningTopic};
use super::{Failure, Summary};
use crate::batch::InputIndex;
use crate::registry::Registry;
use crate::report::Diagnostic;

/// How a run ended. It is `Ok` at the end of the input, and also if `OnError::Stop` ended the run at a record.
pub type EndOfRun = Result<(), Failure>;

/// The last stage of a run. It is on the caller's thread, and is the only one that writes output or reports.
pub struct Tally<'a> {
    program: &'a RecordProgram,
    /// The caller's fields, among which a misspelled name is looked for.
    declared: &'a Registry,
    output: &'a mut dyn Write,
    report: &'a mut dyn FnMut(&Diagnostic),
    summary: Summary,
    /// The errors that have been reported, so that a later report need not repeat their advice.
    shown: Vec<Diagnostic>,
    /// The topics that have had their one warning.
    warned: BTreeSet<WarningTopic>,
    /// Whether the output is a JSON array, once it has begun.
    is_array: Option<bool>,
    /// Whether the names that no record has had are still to be checked.
    has_unchecked_names: bool,
    pub names: SeenNames,
}

impl<'a> Tally<'a> {
    pub fn new(
        program: &'a RecordProgram,
        declared: &'a Registry,
        output: &'a mut dyn Write,
        report: &'a mut dyn FnMut(&Diagnostic),
    ) -> Tally<'a> {
        Tally {
            program,
            declared,
            output,
            report,
            summary: Summary {
                unscaled: program.unscaled.as_deref().map(str::to_owned),
                ..Summary::default()
            },
            shown: Vec::new(),
            warned: BTreeSet::new(),
            is_array: None,
            has_unchecked_names: false,
            names: SeenNames::default(),
        }
    }

    pub fn is_stopped(&self) -> bool {
        self.summary.is_stopped
    }

    /// Reports what has to be said about the top of an input, and writes what comes before the first row of the output.
    /// `is_alone` says that the run has no other input.
    pub fn start_input(&mut self, job: &Job, is_alone: bool) -> Result<(), Failure> {
        self.warned.retain(|topic| !topic.is_repeated_per_input());
        job.warnings.iter().for_each(&mut *self.report);
        if let Some(header) = job.description.header.as_ref().filter(|header| !header.names.is_empty()) {
            let is_found = |&input: &InputIndex| job.bindings[input].place.is_found();
            self.names.add_present(self.program, job.bindings.indices().filter(is_found));
            self.names.add_headings(header.names.indices().map(|column| header.label(column)));
            // Another input may have the columns that this one lacks, so only the end of the run can tell.
            self.has_unchecked_names = !is_alone;
            let is_needed = |&input: &InputIndex| {
                matches!(
                    self.program.inputs[input].when_absent,
                    WhenAbsent::NoReading | WhenAbsent::Undeclared(_)
                )
            };
            let lacking = self.program.first_inputs().filter(|input| !is_found(input) && is_needed(input));
            let warnings = match is_alone {
                true => self.names.check(self.program, self.declared)?,
                false => Vec::from_iter(reports::lacking_columns(
                    &job.description.name,
                    lacking.map(|it| self.program.field(it)),
                )),
            };
            warnings.iter().for_each(&mut *self.report);
        }
        match self.is_array.replace(job.layout.is_array()) {
            None => self.write(&job.layout.head),
            Some(_) => Ok(()),
        }
    }

    /// Writes and counts the next piece of output. It breaks if the run must end here.
    pub fn take(&mut self, job: &Job, chunk_output: ChunkOutput) -> ControlFlow<EndOfRun> {
        let is_first_of_array =
            job.layout.is_array() && self.summary.written == 0 && chunk_output.written > 0;
        if let Err(failure) = self.write(&chunk_output.rows[usize::from(is_first_of_array)..]) {
            return ControlFlow::Break(Err(failure));
        }
        job.buffer_pool.give(chunk_output.rows.into_bytes());
        chunk_output.reports.into_iter().for_each(|report| self.pass_on(report));
        for (kind, count) in chunk_output.undescribed {
            *self.summary.unreported.entry(kind).or_default() += count;
        }
        self.summary.records += chunk_output.records;
        self.summary.written += chunk_output.written;
        self.summary.is_stopped = chunk_output.is_stopped;
        self.has_unchecked_names |= chunk_output.has_readable_record && job.description.header.is_none();
        let present = chunk_output.is_present.iter_enumerated().filter(|&(_, &is_present)| is_present);
        self.names.add_present(self.program, present.map(|(input, _)| input));
        for key in chunk_output.keys.iter() {
            self.names.keys.add(key);
        }
        if chunk_output.is_stopped { ControlFlow::Break(Ok(())) } else { ControlFlow::Continue(()) }
    }

    /// Reports a warning if it is the first on its topic, and an error if it is among the first few. Later errors are
    /// counted.
    fn pass_on(&mut self, report: Report) {
        match report {
            Report::Warning(topic, warning) if self.warned.insert(topic) => (self.report)(&warning),
            Report::Warning(..) => {}
            Report::Error(error) if self.summary.reported < MAX_REPORTED => {
                self.summary.reported += 1;
                (self.report)(&self.shown.iter().fold(error.clone(), Diagnostic::without_context_of));
                self.shown.push(error);
            }
            Report::Error(error) => *self.summary.unreported.entry(error.kind()).or_default() += 1,
        }
    }

    fn write(&mut self, text: &str) -> Result<(), Failure> {
        self.output.write_all(text.as_bytes()).and_then(|()| self.output.flush()).map_err(Failure::Output)
    }

    /// Ends the output. JSON has no header, so this is also where the names that no record had are found.
    pub fn finish(mut self) -> Result<Summary, Failure> {
        if self.is_array == Some(true) {
            self.write(if self.summary.written == 0 { "]\n" } else { "\n]\n" })?;
        }
        if self.has_unchecked_names && !self.summary.is_stopped {
            self.names.check(self.program, self.declared)?.iter().for_each(self.report);
        }
        Ok(self.summary)
    }
}
