//! Decides all that can be decided about one input before its first record is computed.

use std::sync::Arc;

use index_vec::IndexVec;

use super::binding::{self, InputBinding, Selection};
use super::buffer_pool::BufferPool;
use super::description::{Description, Packing};
use super::guess::Lookalike;
use super::json::{KeyTree, Scanner};
use super::options::Options;
use super::output::RowLayout;
use super::output_plan::OutputPlan;
use super::program::RecordProgram;
use super::reader::{OpenInput, RecordReader};
use super::reports;
use super::scan::RecordSyntax;
use crate::batch::InputIndex;
use crate::report::Diagnostic;

/// Everything about the run over one input that is fixed before its first record is computed. All threads share it.
pub struct Job {
    pub program: Arc<RecordProgram>,
    pub options: Options,
    pub description: Description,
    pub syntax: RecordSyntax,
    pub bindings: IndexVec<InputIndex, InputBinding>,
    pub layout: RowLayout,
    pub buffer_pool: BufferPool,
    /// The warnings about the top of the input, which are reported before any of its rows is written.
    pub warnings: Vec<Diagnostic>,
}

impl Job {
    /// `plan` is the form of the output, which the first input of a run decides.
    pub fn new(
        program: &Arc<RecordProgram>,
        options: &Options,
        mut input: OpenInput,
        plan: &mut Option<OutputPlan>,
    ) -> Result<(Job, RecordReader), Diagnostic> {
        let mut warnings = std::mem::take(&mut input.warnings);
        let (mut keys, nesting, header) =
            (KeyTree::new(), program.limits().nesting, input.description.header.as_ref());
        let (places, syntax, width) = match header {
            Some(header) => {
                let (dialect, width) = (header.dialect, header.names.len());
                (binding::places_in_table(program, header)?, RecordSyntax::Csv { dialect, width }, width)
            }
            None => {
                let places = binding::places_in_json(program, &mut keys)?;
                (places, RecordSyntax::Json(Scanner::new(keys.clone(), nesting, false)), keys.len())
            }
        };
        let selection = OutputPlan::selection(plan.as_ref(), options, &input.description);
        let mut roles = binding::column_roles(program, &places, width, selection);
        if options.keeps_input && selection == Selection::ToJson && header.is_some() {
            roles.iter_mut().for_each(|role| role.has_traits = true);
        }
        let needs_order = program.time_settings().date_order.is_none();
        let (description, mut reader) = input.sample(&syntax, roles, options, needs_order);

        // A list in JSON is what `sum(x)` is for, so only a cell or a number gets the warning.
        let is_plain = |cell| {
            let input = program.calculation.inputs.position(|&field| field == cell);
            let has_number =
                |column| description.header.is_some() || description.traits_of(column).has_number_or_date;
            input.is_some_and(|input| places[input].columns().any(has_number))
        };
        let lone_totals =
            program.lone_totals.iter().filter(|total| plan.is_none() && total.cell.is_none_or(is_plain));
        warnings.extend(lone_totals.take(1).map(|total| total.warning.clone()));

        let plan = match plan {
            Some(plan) => plan,
            None => plan.insert(OutputPlan::of_first(options, &description, &mut reader, nesting)),
        };
        let (layout, syntax) = match &description.header {
            Some(header) => {
                (plan.layout_for_table(program, options, &description, header, &places, &mut reader)?, syntax)
            }
            None => {
                let layout = plan.layout_for_json(program, options, &mut keys);
                (layout, RecordSyntax::Json(Scanner::new(keys, nesting, options.keeps_input)))
            }
        };
        if let Some(Packing::Spreadsheet { sheet, sheets, .. }) = &description.packing
            && sheets.len() > 1
            && options.sheet.is_none()
        {
            warnings.insert(0, reports::chosen_sheet(&description.name, sheet, sheets.len()));
        }
        for input in program.first_inputs() {
            let lookalike = places[input].columns().find_map(|column| reader.sampler.lookalike(column));
            // Without a type, eight digits are read as the date that they look like.
            let is_misread =
                |&lookalike: &Lookalike| lookalike != Lookalike::Day || program.inputs[input].need.is_none();
            warnings.extend(
                lookalike.filter(is_misread).map(|it| reports::unlikely_seconds(program.field(input), it)),
            );
        }
        let job = Job {
            bindings: binding::bindings(program, places, &description, selection, plan.mark()),
            program: Arc::clone(program),
            options: options.clone(),
            buffer_pool: reader.buffer_pool(),
            description,
            syntax,
            layout,
            warnings,
        };
        Ok((job, reader))
    }
}
