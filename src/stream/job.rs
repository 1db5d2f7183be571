//! Decides all that can be decided about one input before its first record is computed.

use std::collections::HashMap;
use std::sync::Arc;

use index_vec::IndexVec;

use super::binding::{self, InputBinding, InputPlaces, Selection};
use super::buffer_pool::BufferPool;
use super::cell::CellKind;
use super::csv::loose_name;
use super::description::{ColumnTraits, Description, Packing};
use super::guess::{ColumnRole, Lookalike, MarkRole};
use super::json::{KeyTree, Scanner};
use super::markers::AddedMarkers;
use super::options::Options;
use super::output::RowLayout;
use super::output_plan::OutputPlan;
use super::program::RecordProgram;
use super::reader::{OpenInput, RecordReader};
use super::reports;
use super::scan::RecordSyntax;
use super::token::TokenIndex;
use super::watch::WatchPlan;
use crate::batch::InputIndex;
use crate::document::SheetRemark;
use crate::report::Diagnostic;

/// Everything about the run over one input that is fixed before its first record is computed. All threads share it.
pub struct Job {
    pub program: Arc<RecordProgram>,
    pub options: Options,
    pub description: Description,
    pub syntax: RecordSyntax,
    pub bindings: IndexVec<InputIndex, InputBinding>,
    pub layout: RowLayout,
    pub watch: WatchPlan,
    /// The columns that are summed up to the end of a table, to be held against a row of totals.
    pub summed: Option<Vec<TokenIndex>>,
    /// All the markers of each column whose field has a `Missing`. They do not count towards its total.
    pub own_markers: Vec<(TokenIndex, AddedMarkers)>,
    pub buffer_pool: BufferPool,
    /// The warnings about the top of the input, which are reported before any of its rows is written.
    pub warnings: Vec<Diagnostic>,
}

/// What the inputs of a run have settled for those after them.
#[derive(Default)]
pub struct Precedents {
    /// The form of the output, which the first input decides.
    pub plan: Option<OutputPlan>,
    /// What each column has held, by its loose name. A month without a code still belongs to a column of codes.
    traits: HashMap<String, ColumnTraits>,
}

impl Job {
    /// `is_alone` says that the run has no other input.
    pub fn new(
        program: &Arc<RecordProgram>,
        options: &Options,
        mut input: OpenInput,
        precedents: &mut Precedents,
        is_alone: bool,
    ) -> Result<(Job, RecordReader), Diagnostic> {
        let Precedents { plan, traits } = precedents;
        let is_first = plan.is_none();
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
        for role in &mut roles {
            let is_kept = options.keeps_input && selection == Selection::ToJson && header.is_some();
            role.has_traits |= is_kept;
            // A string in JSON stays a string, so only the cells of a table can be taken for what they are not.
            role.may_be_code = (role.may_be_code && header.is_some()) || is_kept;
        }
        let names = column_names(program, &input.description, &places, width);
        let known = |name: &Arc<str>| traits.get(&loose_name(name)).copied().unwrap_or_default();
        input.description.columns =
            if is_first { IndexVec::new() } else { names.iter().map(known).collect() };
        let summed = input.footer.is_some().then(|| summed_columns(&input.description, &roles));
        let needs_order = program.time_settings().date_order.is_none();
        let (description, mut reader) = input.sample(&syntax, roles.clone(), options, needs_order);
        let conventions = reader.sampler.conventions_so_far();
        if !is_alone {
            let for_next = |it: &ColumnTraits| ColumnTraits { suffixes: it.suffixes.for_next_input(), ..*it };
            traits.extend(
                names.iter().map(|name| loose_name(name)).zip(description.columns.iter().map(for_next)),
            );
        }
        warnings.extend(sheet_warnings(program, &description, &places, &names));

        // A list in JSON is what `sum(x)` is for, so only a cell or a number gets the warning.
        let is_plain = |cell| {
            let input = program.calculation.inputs.position(|&field| field == cell);
            let has_number =
                |column| description.header.is_some() || description.traits_of(column).has_number_or_date;
            input.is_some_and(|input| places[input].columns().any(has_number))
        };
        let lone_totals =
            program.lone_totals.iter().filter(|total| is_first && total.cell.is_none_or(is_plain));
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
            own_markers: own_markers(program, options, &places),
            bindings: binding::bindings(
                program,
                places,
                (&description, &conventions),
                selection,
                plan.mark(),
            ),
            watch: WatchPlan {
                guesses_order: needs_order && roles.iter().any(|role| role.may_be_date),
                output_mark: plan.mark_to_watch(program, &description, &conventions, is_first),
                has_other_inputs: !is_alone,
                roles,
                names,
                conventions,
            },
            summed,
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

/// The warnings about the columns of a sheet that are read.
fn sheet_warnings(
    program: &RecordProgram,
    input: &Description,
    places: &InputPlaces,
    names: &IndexVec<TokenIndex, Arc<str>>,
) -> Vec<Diagnostic> {
    let warning = |&(column, remark): &(usize, SheetRemark)| {
        let reader = places.position(|place| place.columns().any(|it| it == column))?;
        let (name, field) = (&names[TokenIndex::new(column)], &program.field(reader).declaration);
        let is_in_percent = name.contains('%')
            || (matches!(field.unit.as_deref(), Some("%" | "percent")) && field.factors.all().is_empty());
        // In any other column, the fraction is what a formula expects.
        (is_in_percent || remark != SheetRemark::PercentAsFraction)
            .then(|| reports::sheet_remark(&input.name, name, remark))
    };
    input.remarks.iter().filter_map(warning).collect()
}

/// The name of each of the `width` tokens of a record: its heading, or the field that is read from it.
fn column_names(
    program: &RecordProgram,
    input: &Description,
    places: &InputPlaces,
    width: usize,
) -> IndexVec<TokenIndex, Arc<str>> {
    if let Some(header) = &input.header {
        return header.names.indices().map(|column| header.label(column).into()).collect();
    }
    let mut names = index_vec::index_vec![Arc::default(); width];
    for (input, place) in places.iter_enumerated() {
        place.columns().for_each(|column| names[column] = Arc::clone(&program.field(input).declaration.name));
    }
    names
}

/// The columns of numbers that are computed with, since a row of totals would spoil those, or else the last one.
fn summed_columns(input: &Description, roles: &IndexVec<TokenIndex, ColumnRole>) -> Vec<TokenIndex> {
    let has_numbers = |&column: &TokenIndex| {
        !input.kinds.get(column).is_some_and(|kind| kind.is_text() || *kind == CellKind::Date)
    };
    let is_computed =
        |&column: &TokenIndex| roles[column].mark == MarkRole::Computed && !roles[column].has_seconds;
    let computed: Vec<TokenIndex> = roles.indices().filter(has_numbers).filter(is_computed).collect();
    let last = roles.indices().rfind(|&column| input.kinds.get(column) == Some(&CellKind::Number));
    if computed.is_empty() { last.into_iter().collect() } else { computed }
}

fn own_markers(
    program: &RecordProgram,
    options: &Options,
    places: &InputPlaces,
) -> Vec<(TokenIndex, AddedMarkers)> {
    let of_input = |input: InputIndex| {
        let (missing, mut markers) = (&program.field(input).declaration.missing, options.markers.clone());
        missing.iter().for_each(|marker| markers.push(&marker.plain().to_string()));
        places[input].columns().next().filter(|_| !missing.is_empty()).map(|column| (column, markers))
    };
    places.indices().filter_map(of_input).collect()
}
