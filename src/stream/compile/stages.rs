//! Decides which stage of a run computes each piece of a formula, and gives each piece a slot for its results.
//!
//! The workers compute level 0: all that needs one record only. The argument of a look-back function is computed at some
//! level, and the call itself at the start of the next. The columns of `group` come last, once for each group.

use std::cmp::Ordering;
use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use index_vec::IndexVec;

use super::cut::{CutFormula, raw_value_of};
use super::declare::declare_hidden;
use super::group::{is_of_record, varies};
use crate::batch::{Calculation, DerivedFields, Output, OutputIndex};
use crate::check::{CheckedExpr, Meaning};
use crate::eval::Program;
use crate::functions::{AggregateKind, Function, LookBackKind, SeriesKind};
use crate::kernel::FieldIndex;
use crate::registry::Registry;
use crate::report::{Diagnostic, ErrorKind, Faults, abridged};
use crate::schema::{FieldRole, SchemaField, View};
use crate::series::{Aggregate, LookBack, Measure};
use crate::stream::series_plan::{AggregateCall, Formulas, Level, LookBackCall, SlotIndex};
use crate::syntax::NodeId;
use crate::value::{Ratio, SignedDuration, Value};

/// The level of all that is computed once for each group.
const GROUP_LEVEL: usize = usize::MAX;

/// The options that the calls of a formula depend on.
#[derive(Clone, Copy)]
pub struct CallOptions {
    pub has_time: bool,
    pub has_periods: bool,
    pub max_gap: Option<SignedDuration>,
}

/// The pieces of all formulas so far, by level.
pub struct Stages {
    options: CallOptions,
    /// The level at which each slot is filled.
    levels_of_slots: IndexVec<SlotIndex, usize>,
    /// The slot that holds the values of each field that a later level may read.
    slots: HashMap<FieldIndex, SlotIndex>,
    /// The slots of arguments that are one field of the record, so that several calls share them.
    shared: Vec<((FieldIndex, View), SlotIndex)>,
    outputs: BTreeMap<usize, Vec<(Output, SlotIndex)>>,
    look_backs: BTreeMap<usize, Vec<LookBackCall>>,
    pub aggregates: Vec<(Aggregate, AggregateCall)>,
}

/// The calculations that `Stages` has come to.
pub struct Calculations {
    pub first: Calculation,
    pub first_slots: IndexVec<OutputIndex, SlotIndex>,
    pub levels: Vec<Level>,
    pub of_groups: Formulas,
    pub slot_count: usize,
}

impl Stages {
    pub fn new(options: CallOptions) -> Stages {
        let (levels_of_slots, slots, shared, outputs, look_backs, aggregates) = Default::default();
        Stages { options, levels_of_slots, slots, shared, outputs, look_backs, aggregates }
    }

    pub fn has_look_backs(&self) -> bool {
        !self.look_backs.is_empty()
    }

    /// The first level at which all that `checked` reads is known.
    pub fn level_of(&self, checked: &CheckedExpr) -> usize {
        let slots = checked.reads.iter().filter_map(|field| self.slots.get(field));
        slots.map(|&slot| self.levels_of_slots[slot]).max().unwrap_or(0)
    }

    /// Has `program` computed for each record. Later formulas read its result through `field`.
    pub fn add_output(&mut self, program: Arc<Program>, field: Option<FieldIndex>) -> SlotIndex {
        self.add_at(self.level_of(&program.checked), program, field)
    }

    /// Has `program` computed for each group.
    pub fn add_group_output(&mut self, program: Arc<Program>, field: FieldIndex) -> SlotIndex {
        self.add_at(GROUP_LEVEL, program, Some(field))
    }

    fn add_at(&mut self, level: usize, program: Arc<Program>, field: Option<FieldIndex>) -> SlotIndex {
        let slot = self.levels_of_slots.push(level);
        self.slots.extend(field.map(|field| (field, slot)));
        self.outputs.entry(level).or_default().push((Output { program, field }, slot));
        slot
    }

    /// Plans each call of a look-back function or an aggregate in `checked`, from the innermost outwards.
    pub fn cut_calls<'c>(
        &mut self,
        checked: &'c CheckedExpr,
        fields: &mut Registry,
        faults: &mut Faults,
    ) -> CutFormula<'c> {
        let mut cut = CutFormula { whole: checked, results: BTreeMap::new() };
        let converted_rates: BTreeMap<_, _> =
            checked.tree.ids().filter_map(|id| converted_rate(checked, id)).collect();
        for id in checked.tree.ids() {
            if let Meaning::Call(function) = &checked.tree[id].kind.meaning
                && let Some(kind) = function.series_kind()
            {
                let label = abridged(checked.source.slice(checked.tree[id].span));
                let field = declare_hidden(fields, &label, checked.tree[id].kind.static_type, None);
                let (whole, factor) =
                    converted_rates.get(&id).map_or((id, None), |&(whole, factor)| (whole, Some(factor)));
                match self.plan_call(&cut, id, (function, kind), factor, fields) {
                    Ok(slot) => _ = self.slots.insert(field, slot),
                    Err(fault) => faults.push(fault.at(checked.source.place(checked.tree[id].span))),
                }
                cut.results.insert(whole, field);
            }
        }
        cut
    }

    /// Plans one call, and returns the slot of its result. A `rate` is multiplied by `factor`.
    fn plan_call(
        &mut self,
        cut: &CutFormula<'_>,
        id: NodeId,
        (function, kind): (&Function, SeriesKind),
        factor: Option<&Ratio>,
        fields: &mut Registry,
    ) -> Result<SlotIndex, Diagnostic> {
        let (arguments, name) = (cut.whole.tree.children(id), function.name());
        let option =
            arguments.get(1).map(|&node| option_of(cut.part(node, &[], fields), name, fields)).transpose()?;
        let wrong_option = |wanted: &str| {
            Diagnostic::new(ErrorKind::Invalid, format!("argument 2 of `{name}` must be {wanted}"))
        };
        if needs_time(kind) && !self.options.has_time {
            let fault =
                Diagnostic::new(ErrorKind::Invalid, format!("`{name}` needs the time of each record"));
            return Err(fault.with_help("name its column with `--time`"));
        }
        let argument = arguments.first().map(|&node| self.argument(cut.part(node, &[], fields), fields));
        let place = cut.whole.source.place(cut.whole.tree[id].span);
        match (kind, argument) {
            (SeriesKind::Aggregate(kind), _) => {
                let aggregate = aggregate_of(kind, option.as_ref(), self.options).map_err(wrong_option)?;
                let result = self.levels_of_slots.push(GROUP_LEVEL);
                // All nodes of a copy stand at the name that it replaces.
                let is_copy = arguments.iter().any(|&it| cut.whole.tree[it].span == cut.whole.tree[id].span);
                self.aggregates.push((aggregate, AggregateCall { argument, result, place, is_copy }));
                Ok(result)
            }
            (SeriesKind::LookBack(kind), Some(argument)) => {
                let function =
                    look_back_of(kind, option.as_ref(), factor, self.options).map_err(wrong_option)?;
                let level = self.levels_of_slots[argument] + 1;
                let result = self.levels_of_slots.push(level);
                self.look_backs.entry(level).or_default().push(LookBackCall {
                    function,
                    argument,
                    result,
                    place,
                });
                Ok(result)
            }
            (_, None) => Err(Diagnostic::broken_invariant("a look-back function has no argument")),
        }
    }

    /// The slot that holds the values of an argument.
    fn argument(&mut self, checked: CheckedExpr, fields: &Registry) -> SlotIndex {
        let read = if let Meaning::Field(field, view) = checked.tree[checked.root].kind.meaning {
            Some((field, view))
        } else {
            None
        };
        let shared = self.shared.iter().find(|(known, _)| Some(*known) == read).map(|(_, slot)| slot);
        if let Some(&slot) = shared.or(read.and_then(|(field, _)| self.slots.get(&field))) {
            return slot;
        }
        let slot = self.add_output(Arc::new(fields.definitions.compile(checked)), None);
        self.shared.extend(read.map(|read| (read, slot)));
        slot
    }

    /// Makes the calculation of each level. `filter` is that of the workers.
    pub fn finish(mut self, fields: &Registry, filter: Option<Arc<Program>>) -> Calculations {
        let is_input = |field: &SchemaField| field.role == FieldRole::Input && !field.is_fixed();
        let look_backs = std::mem::take(&mut self.look_backs).into_iter();
        let levels = look_backs
            .map(|(level, calls)| Level { calls, formulas: self.formulas_at(level, fields, is_input) });
        let levels = levels.collect();
        let of_groups = self.formulas_at(GROUP_LEVEL, fields, is_of_record);
        let (outputs, first_slots) =
            self.outputs.remove(&0).into_iter().flatten().unzip::<_, _, Vec<_>, Vec<_>>();
        let first = Calculation::new(
            Arc::clone(&fields.definitions),
            outputs.into(),
            filter,
            is_input,
            DerivedFields::All,
        );
        Calculations {
            first,
            first_slots: first_slots.into(),
            levels,
            of_groups,
            slot_count: self.levels_of_slots.len(),
        }
    }

    /// The formulas of a later level. What they read of the record itself, the workers pass on to them.
    fn formulas_at(
        &mut self,
        level: usize,
        fields: &Registry,
        is_input: impl Fn(&SchemaField) -> bool,
    ) -> Formulas {
        let (outputs, slots): (Vec<_>, Vec<_>) = self.outputs.remove(&level).into_iter().flatten().unzip();
        let definitions = &fields.definitions;
        let calculation =
            Calculation::new(Arc::clone(definitions), outputs.into(), None, is_input, DerivedFields::All);
        let input_slot = |&field: &FieldIndex| {
            self.slots.get(&field).copied().unwrap_or_else(|| {
                let raw = raw_value_of(field, &calculation.outputs.raw[0].program.checked);
                let slot = self.add_at(0, Arc::new(definitions.compile(raw)), None);
                *self.slots.entry(field).or_insert(slot)
            })
        };
        Formulas {
            inputs: calculation.inputs.iter().map(input_slot).collect(),
            outputs: slots.into(),
            calculation,
        }
    }
}

/// Computes the second argument of a call of the function `name`.
fn option_of(checked: CheckedExpr, name: &str, fields: &Registry) -> Result<Value, Diagnostic> {
    if varies(&checked.reads, &fields.definitions) {
        let message = format!("argument 2 of `{name}` must be the same for all records");
        return Err(Diagnostic::new(ErrorKind::Invalid, message)
            .at(checked.whole_place())
            .with_help("a word such as 'reset' or 'hold' takes single quotes"));
    }
    match fields.values.clone().evaluate(&fields.definitions, &Program::general(checked), false) {
        Value::Error(error) => Err(error.with_trail()),
        value => Ok(value),
    }
}

/// If `node` converts a call of `rate` to another unit: that call, `node` and the factor. The call then converts its
/// result itself, since 1500 Wh in half an hour would otherwise be rounded twice, to 3000.0000000000005 W.
fn converted_rate(checked: &CheckedExpr, node: NodeId) -> Option<(NodeId, (NodeId, &Ratio))> {
    let called =
        |node: NodeId| if let Meaning::Call(it) = &checked.tree[node].kind.meaning { Some(it) } else { None };
    let (&[rate], (conversion, _)) = (checked.tree.children(node), called(node)?.unit_conversion.as_ref()?)
    else {
        return None;
    };
    let is_rate = matches!(called(rate)?.series_kind(), Some(SeriesKind::LookBack(LookBackKind::Rate)));
    is_rate.then_some((rate, (node, conversion.factor()?)))
}

fn needs_time(kind: SeriesKind) -> bool {
    matches!(
        kind,
        SeriesKind::LookBack(LookBackKind::Rate | LookBackKind::Integral)
            | SeriesKind::Aggregate(AggregateKind::Integral | AggregateKind::TimeAvg)
    )
}

/// `Err` says what `option` would have to be.
fn look_back_of(
    kind: LookBackKind,
    option: Option<&Value>,
    factor: Option<&Ratio>,
    options: CallOptions,
) -> Result<LookBack, &'static str> {
    Ok(match kind {
        LookBackKind::Prev => {
            let distance = option.map_or(Some(1), |distance| usize::try_from(distance.as_whole()?).ok());
            LookBack::Previous(distance.filter(|&distance| distance > 0).ok_or("a whole number from 1")?)
        }
        LookBackKind::Fill => LookBack::Fill,
        LookBackKind::Delta => LookBack::SinceLast(Measure::DIFFERENCE),
        LookBackKind::Increase => LookBack::SinceLast(Measure::increase(option, options.max_gap)?),
        LookBackKind::Rate => LookBack::Rate(Measure::increase(option, options.max_gap)?, factor.cloned()),
        LookBackKind::Integral => LookBack::SinceLast(Measure::area(option, options.max_gap)?),
        LookBackKind::Cumsum => LookBack::RunningTotal,
    })
}

/// `Err` says what `option` would have to be.
fn aggregate_of(
    kind: AggregateKind,
    option: Option<&Value>,
    options: CallOptions,
) -> Result<Aggregate, &'static str> {
    let total = |measure| Aggregate::Total { measure, may_split: options.has_periods };
    Ok(match kind {
        AggregateKind::Count => Aggregate::Count,
        AggregateKind::Sum => Aggregate::Sum,
        AggregateKind::Avg => Aggregate::Mean,
        AggregateKind::Min => Aggregate::Extreme(Ordering::Less),
        AggregateKind::Max => Aggregate::Extreme(Ordering::Greater),
        AggregateKind::Median => Aggregate::Median,
        AggregateKind::Stddev => Aggregate::StandardDeviation,
        AggregateKind::First => Aggregate::First,
        AggregateKind::Last => Aggregate::Last,
        AggregateKind::Increase => total(Measure::increase(option, options.max_gap)?),
        AggregateKind::Integral => total(Measure::area(option, options.max_gap)?),
        AggregateKind::TimeAvg => Aggregate::TimeMean(Measure::area(option, options.max_gap)?),
    })
}
