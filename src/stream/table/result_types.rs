//! Follows the types of a table's columns through each stage of a program, to the columns of its result.

use index_vec::{IndexVec, index_vec};

use super::column::ResultColumn;
use super::infer::TypeInference;
use super::input::TableInputs;
use super::possible::Possible;
use crate::batch::{Calculation, InputIndex, OutputIndex};
use crate::definitions::{Definitions, dependency_order};
use crate::report::{Diagnostic, Error, ErrorKind, Faults, Place};
use crate::series::{Aggregate, LookBack};
use crate::stream::program::{RecordProgram, filter_not_bool};
use crate::stream::series_plan::{Formulas, SeriesPlan, SlotIndex};
use crate::value::name::for_message;
use crate::value::{Type, TypeSet, TypeTag};

type SlotTypes = IndexVec<SlotIndex, Possible>;

/// What the columns of a program may be, and the time and the keys of its series.
pub struct ProgramTypes {
    pub columns: IndexVec<OutputIndex, Possible>,
    pub slots: SlotTypes,
    /// Whether the time of each record is a column of the table, as it is.
    pub is_time_a_column: bool,
}

impl ProgramTypes {
    /// Fails if an operation would give a type error in every row.
    pub fn of(program: &RecordProgram, table: &TableInputs) -> Result<ProgramTypes, Error> {
        let mut inference = TypeInference::new(&program.calculation.definitions, &program.values);
        let first = outputs_of(&program.calculation, |input| table.possible(program, input), &mut inference);
        let types = match &program.series {
            None => ProgramTypes { columns: first, slots: SlotTypes::new(), is_time_a_column: false },
            Some(plan) => {
                let is_time_a_column = plan.time.is_some() && first.raw[0].source.is_some();
                let slots = slot_types(plan, first, &mut inference);
                let columns = plan.columns.iter().map(|&slot| slots[slot]).collect();
                ProgramTypes { columns, slots, is_time_a_column }
            }
        };
        inference.faults.finish().map(|_| types)
    }
}

/// What each output of `calculation` may be.
fn outputs_of(
    calculation: &Calculation,
    of_input: impl Fn(InputIndex) -> Possible,
    inference: &mut TypeInference<'_>,
) -> IndexVec<OutputIndex, Possible> {
    let definitions = &*calculation.definitions;
    inference
        .fields
        .extend(calculation.inputs.iter_enumerated().map(|(input, &field)| (field, of_input(input))));
    let reads = calculation.programs().flat_map(|program| program.checked.reads.iter().copied());
    for index in dependency_order(definitions.formulas.len(), reads, |it| definitions.reads_of(it), |_| {}) {
        let field = &definitions.schema.fields[index];
        if let Some(placed) = &field.placed {
            inference.fields.insert(index, TypeSet::of(placed.placement.tag()).into());
        } else if let Some(formula) = &definitions.formulas[index]
            && !inference.fields.contains_key(&index)
        {
            let result = inference.expression(&formula.program.checked, &[]);
            let declared = field.declared.types();
            let is_converted = !(result.types() - declared).is_empty();
            inference
                .fields
                .insert(index, if is_converted { declared.into() } else { result | Possible::NOTHING });
        }
    }
    let mut outputs = IndexVec::new();
    for output in &calculation.outputs {
        let result = inference.expression(&output.program.checked, &[]);
        inference.fields.extend(output.field.map(|field| (field, result)));
        outputs.push(result);
    }
    if let Some(filter) = &calculation.filter {
        let types = inference.expression(&filter.checked, &[]).types();
        if types.is_surely(TypeSet::VALUE - TypeSet::BOOL) {
            let found = definitions.engine.custom_types().describe(types);
            inference.faults.push(filter_not_bool(&filter.checked, ErrorKind::Type, &found));
        }
    }
    outputs
}

/// What each slot may hold. `first` has the outputs of the first level.
fn slot_types(
    plan: &SeriesPlan,
    first: IndexVec<OutputIndex, Possible>,
    inference: &mut TypeInference<'_>,
) -> SlotTypes {
    let mut slots = index_vec![Possible::NOTHING; plan.slot_count];
    plan.first_slots.iter().zip(first).for_each(|(&slot, types)| slots[slot] = types);
    let fill = |formulas: &Formulas, slots: &mut SlotTypes, inference: &mut TypeInference<'_>| {
        let outputs = outputs_of(&formulas.calculation, |input| slots[formulas.inputs[input]], inference);
        formulas.outputs.iter().zip(outputs).for_each(|(&slot, types)| slots[slot] = types);
    };
    for level in &plan.levels {
        level
            .calls
            .iter()
            .for_each(|call| slots[call.result] = looked_back(&call.function, slots[call.argument]));
        fill(&level.formulas, &mut slots, inference);
    }
    if let Some(groups) = &plan.groups {
        for (call, aggregate) in groups.calls.iter().zip(&*groups.aggregates) {
            slots[call.result] =
                summed_up(aggregate, call.argument.map_or(Possible::NOTHING, |it| slots[it]));
        }
        // From here on, the time is the start of a period.
        plan.time.iter().filter(|_| groups.every.is_some()).for_each(|&(slot, _)| slots[slot].source = None);
        fill(&groups.formulas, &mut slots, inference);
    }
    slots
}

fn looked_back(function: &LookBack, readings: Possible) -> Possible {
    match function {
        LookBack::Previous(_) | LookBack::Fill | LookBack::RunningTotal => readings | Possible::NOTHING,
        LookBack::SinceLast(measure) => readings.with_each(|tag| measure.type_for(tag)),
        LookBack::Rate(..) => readings.with_each(fractional),
    }
}

fn summed_up(aggregate: &Aggregate, readings: Possible) -> Possible {
    match aggregate {
        Aggregate::Count => TypeSet::INT.into(),
        Aggregate::StandardDeviation => TypeSet::FLOAT.into(),
        Aggregate::Sum | Aggregate::Extreme(_) | Aggregate::First | Aggregate::Last => {
            readings | Possible::NOTHING
        }
        Aggregate::Total { measure, may_split: false } => readings.with_each(|tag| measure.type_for(tag)),
        Aggregate::Mean | Aggregate::Median | Aggregate::Total { .. } | Aggregate::TimeMean(_) => {
            readings.with_each(fractional)
        }
    }
}

/// The type of a quotient of readings of the type `tag`.
fn fractional(tag: TypeTag) -> TypeTag {
    if TypeSet::WHOLE.has(tag) { TypeTag::FLOAT } else { tag }
}

/// Describes a column whose values may be `possible`. It adds a fault at `place` if no one type can hold them.
pub fn result_column(
    name: &str,
    place: Option<&Place>,
    possible: Possible,
    definitions: &Definitions,
    faults: &mut Faults,
) -> ResultColumn {
    let is_plain = |tag: &TypeTag| !matches!(tag.builtin_type(), Type::List | Type::Record | Type::Custom(_));
    let item = possible.items().common_tag().filter(|tag| possible.types() == TypeSet::LIST && is_plain(tag));
    let is_json = possible.is_nested() && item.is_none();
    let tag = if is_json { Some(TypeTag::STRING) } else { possible.common_tag() };
    if item.is_none() && !tag.as_ref().is_some_and(is_plain) {
        let found = definitions.engine.custom_types().describe(possible.types());
        let message = format!("the column {} must have one type, but may be {found}", for_message(name));
        let help = "say which it is, with a conversion such as `float(…)`, `string(…)` or `timestamp(…)`";
        faults.push(Diagnostic::new(ErrorKind::Type, message).at(place.cloned()).with_help(help));
    }
    ResultColumn {
        name: name.into(),
        value_type: tag.map_or(Type::Null, TypeTag::builtin_type),
        item_type: item.map(TypeTag::builtin_type),
        is_json,
        source: possible.source,
        replaces: None,
    }
}
