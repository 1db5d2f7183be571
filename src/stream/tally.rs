//! Takes the output of the chunks in order: writes their rows, reports their errors and warnings, and keeps the counts.

use std::collections::BTreeSet;
use std::io::Write;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::chunk_output::{ChunkOutput, MAX_REPORTED, Report, WarningTopic};
use super::guess::{ColumnSums, Verdict};
use super::job::Job;
use super::names::SeenNames;
use super::options::{Format, Options};
use super::present::Presentation;
use super::program::{RecordProgram, WhenAbsent};
use super::reports;
use super::series::OrderedStage;
use super::watch::Ledger;
use super::{Failure, OnError, Summary};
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
    ledger: Ledger,
    /// The sums of the records of the current table.
    column_sums: ColumnSums,
    ordered_stage: Option<OrderedStage<'a>>,
    /// The job of the first input, which has decided the form of the output.
    first_job: Option<Arc<Job>>,
    format: Option<Format>,
    presentation: Presentation<'a>,
    /// Whether the names that no record has had are still to be checked.
    has_unchecked_names: bool,
    pub names: SeenNames,
}

impl<'a> Tally<'a> {
    pub fn new(
        program: &'a RecordProgram,
        declared: &'a Registry,
        options: &Options,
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
            ledger: Ledger::default(),
            column_sums: ColumnSums::default(),
            ordered_stage: program
                .series
                .as_ref()
                .map(|plan| OrderedStage::new(program, plan, options.on_error)),
            first_job: None,
            format: options.output_format,
            presentation: Presentation::AsTheyAre,
            has_unchecked_names: false,
            names: SeenNames::default(),
        }
    }

    pub fn is_stopped(&self) -> bool {
        self.summary.is_stopped
    }

    /// Reports what has to be said about the top of an input, and writes what comes before the first row of the output.
    /// `is_alone` says that the run has no other input.
    pub fn start_input(&mut self, job: &Arc<Job>, is_alone: bool) -> Result<(), Failure> {
        self.warned.retain(|topic| !topic.is_repeated_per_input());
        self.ledger.start_input();
        self.column_sums = ColumnSums::default();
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
        if self.first_job.is_some() {
            return Ok(());
        }
        self.first_job = Some(Arc::clone(job));
        self.presentation = Presentation::new(self.format, self.program, &job.layout);
        if self.has_groups() { Ok(()) } else { self.write(&job.layout.head) }
    }

    /// Whether the records are summed up. Nothing is written then unless all of them have been read.
    fn has_groups(&self) -> bool {
        self.program.series.as_ref().is_some_and(|plan| plan.groups.is_some())
    }

    /// Takes the next piece of a worker's output. It breaks if the run must end here.
    pub fn take(&mut self, job: &Job, mut chunk_output: ChunkOutput) -> ControlFlow<EndOfRun> {
        if self.has_totals(job, &mut chunk_output) {
            return ControlFlow::Continue(());
        }
        self.note_clues(job, &mut chunk_output)?;
        self.ordered_stage.iter_mut().for_each(|stage| stage.take(&mut chunk_output));
        self.has_unchecked_names |= chunk_output.has_readable_record && job.description.header.is_none();
        let present = chunk_output.is_present.iter_enumerated().filter(|&(_, &is_present)| is_present);
        self.names.add_present(self.program, present.map(|(input, _)| input));
        for key in chunk_output.keys.iter() {
            self.names.keys.add(key);
        }
        match self.deliver(job, chunk_output) {
            Ok(()) if !self.summary.is_stopped => ControlFlow::Continue(()),
            end_of_run => ControlFlow::Break(end_of_run),
        }
    }

    /// Whether `chunk_output` comes from a row of totals, and so is to be dropped. Otherwise its sums are added up.
    fn has_totals(&mut self, job: &Job, chunk_output: &mut ChunkOutput) -> bool {
        let (name, sums) = (&job.description.name, std::mem::take(&mut chunk_output.column_sums));
        match chunk_output.may_be_totals.as_ref().map(|candidate| self.column_sums.judge(&sums, candidate)) {
            Some(Verdict::Totals(lines)) => {
                self.pass_on(Report::Warning(WarningTopic::Totals, reports::passed_over(name, [&lines])));
                return true;
            }
            Some(Verdict::Suspect(line)) => self
                .pass_on(Report::Warning(WarningTopic::SuspectedTotals, reports::may_be_totals(name, line))),
            _ if chunk_output.starts_table => self.column_sums = sums,
            _ => self.column_sums.add(sums),
        }
        false
    }

    /// Reports the guesses that the first record of `chunk_output` refutes, however many errors have been reported. It
    /// breaks if the run must end before that record.
    fn note_clues(&mut self, job: &Job, chunk_output: &mut ChunkOutput) -> ControlFlow<EndOfRun> {
        for report in chunk_output.clues.drain(..).filter_map(|clue| self.ledger.note(clue)) {
            (self.report)(&report);
            self.summary.reported += u64::from(!report.is_warning());
            self.summary.is_stopped |= !report.is_warning() && job.options.on_error == OnError::Stop;
        }
        if self.summary.is_stopped { ControlFlow::Break(Ok(())) } else { ControlFlow::Continue(()) }
    }

    /// Writes, reports and counts a piece of output.
    fn deliver(&mut self, job: &Job, chunk_output: ChunkOutput) -> Result<(), Failure> {
        let is_first_of_array =
            job.layout.is_array() && self.summary.written == 0 && chunk_output.written > 0;
        self.write(&chunk_output.rows[usize::from(is_first_of_array)..])?;
        job.buffer_pool.give(chunk_output.rows.into_bytes());
        chunk_output.reports.into_iter().for_each(|(_, report)| self.pass_on(report));
        for (kind, count) in chunk_output.undescribed {
            *self.summary.unreported.entry(kind).or_default() += count;
        }
        self.summary.records += chunk_output.records;
        self.summary.written += chunk_output.written;
        self.summary.is_stopped |= chunk_output.is_stopped;
        if self.summary.reported >= MAX_REPORTED {
            self.program.has_enough_reports.store(true, Ordering::Relaxed);
        }
        chunk_output.refusal.map_or(Ok(()), |refusal| Err(Failure::Refused(refusal.into())))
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

    fn write(&mut self, rows: &str) -> Result<(), Failure> {
        let text = self.presentation.push(rows).map_err(|refusal| Failure::Refused(refusal.into()))?;
        self.output.write_all(text.as_bytes()).and_then(|()| self.output.flush()).map_err(Failure::Output)
    }

    /// Writes what had to wait for the end of the input, and ends the output.
    pub fn finish(mut self) -> Result<Summary, Failure> {
        let Some(job) = self.first_job.take() else { return Ok(self.summary) };
        if self.has_groups() {
            self.check_names()?;
        }
        let mut stage = self.ordered_stage.take();
        while let Some(sorted) =
            stage.as_mut().filter(|_| !self.is_stopped()).and_then(OrderedStage::next_sorted)
        {
            self.deliver(&job, sorted)?;
        }
        let mut totals = stage.and_then(OrderedStage::into_totals);
        if let Some(totals) = &mut totals {
            if self.is_stopped() {
                return Ok(self.summary);
            }
            if job.description.header.is_some() && job.layout.separator().is_none() {
                totals.type_keys(&job.description);
            }
            self.write(&job.layout.head)?;
            while let Some(rows) = (!self.is_stopped()).then(|| totals.next_rows(&job.layout)).flatten() {
                self.deliver(&job, rows)?;
            }
        }
        if job.layout.is_array() {
            self.write(if self.summary.written == 0 { "]\n" } else { "\n]\n" })?;
        }
        // An array's last row has no line end until the array is closed, so a warning before that would join the row.
        if let Some(totals) = totals {
            self.deliver(&job, totals.into_warnings())?;
        }
        let (rest, warnings) = std::mem::replace(&mut self.presentation, Presentation::AsTheyAre).finish();
        self.write(&rest)?;
        warnings.iter().for_each(&mut *self.report);
        self.check_names().map(|()| self.summary)
    }

    /// Finds the names that no record has had. JSON has no header, so only the end of the input can tell.
    fn check_names(&mut self) -> Result<(), Failure> {
        if std::mem::take(&mut self.has_unchecked_names) && !self.summary.is_stopped {
            self.names.check(self.program, self.declared)?.iter().for_each(&mut *self.report);
        }
        Ok(())
    }
}
