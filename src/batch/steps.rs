//! What each kind of step does to a block of rows.
//!
//! A step must give what the general evaluator would, or else leave the row to fall back. It never has to say why.

use std::hint::cold_path;

use smallvec::SmallVec;

use super::mask::Absent;
use super::program::{Lane, OnNull, Operation, Step, ValueOperation};
use super::readings::{MAX_BYTES, accept, extract, scale};
use super::registers::{Lanes, Register};
use super::{Cell, LaneView, RowMask, mixed};
use crate::definitions::Definitions;

use crate::functions;
use crate::kernel::{BLOCK_ROWS, FALLBACK, LaneWords, Word, is_word_type, lanes, value_of};
use crate::ops::{DecimalOp, OrderTest, TextTest, promote_if_exact};
use crate::value::time::{TimeContext, TimeOverrides};
use crate::value::{Limits, StepBudget, TypeTag, Value, compare};

/// What a step reads apart from its operands.
pub(crate) struct StepContext<'d> {
    pub(super) definitions: &'d Definitions,
    pub times: TimeOverrides,
    /// Whether a time without an offset may be taken as UTC. If not, its row falls back, so that it can get a warning.
    pub may_assume_utc: bool,
}

/// Fills `out`. Only `rows` need a result, but a step on words computes all 64, which is quicker than choosing.
#[inline(always)]
pub(super) fn run(
    step: &Step,
    lanes: Lanes<'_>,
    out: &mut Register,
    rows: RowMask,
    context: &StepContext<'_>,
) {
    let (&Operation::Kernel(kernel, on_null), &[left, right]) = (&step.operation, &step.operands[..]) else {
        if let (Operation::Accept(field, scaling), &[given]) = (&step.operation, &step.operands[..]) {
            let (field, tag) =
                (&context.definitions.schema.fields[*field], given.tag.unwrap_or(TypeTag::NULL));
            return accept(field, scaling.as_deref(), lanes.words(given), tag, out);
        }
        cold_path();
        return run_other(step, lanes, out, rows, context);
    };
    let ((left, left_absent), (right, right_absent)) = (lanes.words(left), lanes.words(right));
    out.absent = left_absent | right_absent;
    kernel.on_lanes(left, right, &mut out.words);
    if !out.absent.rows().is_empty() {
        cold_path();
        out.absent =
            absent_results(&[step.operands[0], step.operands[1]].map(|lane| lanes.view(lane)), on_null);
    }
}

#[inline(never)]
fn run_other(step: &Step, lanes: Lanes<'_>, out: &mut Register, rows: RowMask, context: &StepContext<'_>) {
    let (operands, tag, definitions) = (views(&step.operands, lanes), step.tag, context.definitions);
    let words = |operand: usize| lanes.words(step.operands[operand]).0;
    match &step.operation {
        Operation::Kernel(..) | Operation::Accept(..) => {}
        Operation::Scale(scaling) => {
            scale(scaling, words, operands[0].absent.rows(), &mut out.words);
            out.absent = absent_results(&operands, OnNull::Null);
        }
        Operation::Extract(placed) => extract(&placed.placement, &operands[0], out, rows),
        Operation::Unmix => {
            let unmix = if tag == Some(TypeTag::INT) { mixed::ints } else { mixed::floats };
            unmix(words(0), &mut out.words);
            out.absent = operands[0].absent;
        }
        Operation::Merge => {
            let int_rows =
                (2..operands.len()).fold(RowMask::ALL, |rows, it| rows & mixed::int_rows(words(it)));
            let [on_ints, on_floats] = [0, 1].map(|operand| lanes.words(step.operands[operand]));
            out.absent = mixed::merge(int_rows, on_ints, on_floats, tag.is_none(), &mut out.words);
        }
        Operation::Convert(conversion) => {
            let pairs = words(operands.len() - 1).iter().zip(words(0));
            out.words
                .iter_mut()
                .zip(pairs)
                .for_each(|(out, (&number, &other))| *out = conversion.apply(number, other));
            out.absent =
                absent_results(&operands, if operands.len() == 1 { OnNull::Null } else { OnNull::Missing });
        }
        Operation::TextTest(test) => test_text(*test, &operands, out, rows),
        Operation::OrderTest(holds) => test_order(*holds, &operands, out, rows),
        Operation::OnValues(operation, allowance) => {
            let limits = Limits { steps: *allowance, ..*definitions.engine.limits() };
            out.clear(tag);
            out.absent = absent_results(&operands, operation.on_null());
            let mut rows = operands.iter().fold(rows, |rows, operand| rows & !operand.absent.rows());
            if let (ValueOperation::Operator(_, Some(quick)), [left, right]) = (operation, &operands[..]) {
                rows = on_decimals(*quick, [left, right], out, rows);
            }
            on_values(&operands, out, rows, tag, |values| operation.apply(values, context, &limits));
        }
        Operation::Choose { on_null, constant } => {
            let (condition, branches) = (words(0), [operands[1], operands[2]]);
            let taking = |truth: Word| rows & RowMask::of_words(condition, |word| word == truth);
            match tag.filter(|&tag| is_word_type(tag)) {
                Some(tag) => choose_words(
                    condition,
                    branches.map(|branch| branch.words(tag)),
                    *constant,
                    &mut out.words,
                ),
                None => merge_values(branches, [1, 0].map(taking), tag, out),
            }
            out.absent = Absent { null: RowMask::NONE, missing: operands[0].absent.rows() };
            if !(branches[0].absent | branches[1].absent).rows().is_empty() {
                let taken = branches[0].absent.within(taking(1)) | branches[1].absent.within(taking(0));
                let as_errors = Absent { null: RowMask::NONE, missing: taken.rows() };
                out.absent = out.absent | if *on_null == OnNull::Missing { as_errors } else { taken };
            }
        }
        Operation::Default { keeps_null } => default([operands[0], operands[1]], *keeps_null, tag, out, rows),
        Operation::IsNull(wanted) => {
            let (absent, fallbacks) = (operands[0].absent, operands[0].fallbacks(rows));
            out.words = std::array::from_fn(|row| (absent.null.has(row) == *wanted).into());
            (absent.missing | fallbacks).for_each(|row| out.words[row] = FALLBACK);
            out.absent = Absent { null: RowMask::NONE, ..absent };
        }
    }
}

#[inline(never)]
fn views<'a>(operands: &[Lane], lanes: Lanes<'a>) -> SmallVec<[LaneView<'a>; 3]> {
    let mut views = SmallVec::new();
    operands.iter().for_each(|&operand| views.push(lanes.view(operand)));
    views
}

/// The absent rows of a step that needs all its operands. If another operand falls back, so does the row, since that
/// operand may be an error, and an error comes before a null.
fn absent_results(operands: &[LaneView<'_>], on_null: OnNull) -> Absent {
    let absent = operands.iter().fold(Absent::default(), |absent, operand| absent | operand.absent);
    let Absent { null, missing } =
        operands.iter().fold(absent, |rest, operand| rest.within(!operand.fallbacks(rest.rows())));
    match on_null {
        OnNull::Missing => Absent { null: RowMask::NONE, missing: null | missing },
        // If a row has both a null and an error, the order of the operands decides, so the row falls back.
        OnNull::Null => Absent { null: null & !missing, missing: missing & !null },
        OnNull::FallBack => Absent::default(),
    }
}

/// Applies `quick` to two lanes of numbers as decimals. Returns the `rows` for which that gives no result.
fn on_decimals(
    quick: DecimalOp,
    [left, right]: [&LaneView<'_>; 2],
    out: &mut Register,
    rows: RowMask,
) -> RowMask {
    let mut others = RowMask::NONE;
    for row in rows {
        match left.decimal(row).zip(right.decimal(row)).and_then(|(left, right)| quick(left, right)) {
            Some(result) => out.put(row, Value::Decimal(result), Some(TypeTag::DECIMAL)),
            None => others.insert(row),
        }
    }
    others
}

fn test_text(test: TextTest, operands: &[LaneView<'_>], out: &mut Register, rows: RowMask) {
    out.clear(Some(TypeTag::BOOL));
    out.absent = absent_results(operands, OnNull::Missing);
    for row in rows {
        if let (Cell::Text(left), Cell::Text(right)) = (operands[0].cell(row), operands[1].cell(row))
            && left.len().max(right.len()) <= MAX_BYTES
        {
            out.words[row] = test(left, right).into();
        }
    }
}

fn test_order(holds: OrderTest, operands: &[LaneView<'_>], out: &mut Register, rows: RowMask) {
    out.clear(Some(TypeTag::BOOL));
    out.absent = absent_results(operands, OnNull::Missing);
    for row in rows {
        if let (Cell::Other(left), Cell::Other(right)) = (operands[0].cell(row), operands[1].cell(row)) {
            out.words[row] = holds(compare(&left, &right)).into();
        }
    }
}

/// Calls `apply` for each of `rows` in which all operands have a value.
fn on_values(
    operands: &[LaneView<'_>],
    out: &mut Register,
    rows: RowMask,
    tag: Option<TypeTag>,
    apply: impl Fn(&[Value]) -> Option<Value>,
) {
    let mut values = SmallVec::<[Value; 3]>::new();
    for row in rows {
        values.clear();
        values.extend(operands.iter().map_while(|operand| operand.value(row)));
        if values.len() == operands.len()
            && let Some(result) = apply(&values).filter(|result| result.extent().bytes <= MAX_BYTES)
        {
            out.put(row, result, tag);
        }
    }
}

impl ValueOperation {
    fn on_null(&self) -> OnNull {
        match self {
            ValueOperation::Call(function, _) if function.is_implied_conversion() => OnNull::Null,
            ValueOperation::Call(function, _) if function.parameter(0).has(TypeTag::NULL) => OnNull::FallBack,
            ValueOperation::Operator(..) | ValueOperation::Call(..) | ValueOperation::Index => {
                OnNull::Missing
            }
            _ => OnNull::Null,
        }
    }

    /// The result for one row, or `None` or an error if the row must fall back.
    fn apply(&self, operands: &[Value], context: &StepContext<'_>, limits: &Limits) -> Option<Value> {
        let (engine, schema) = (&context.definitions.engine, &context.definitions.schema);
        let (table, first) = (engine.table(), operands.first().unwrap_or(&Value::Null));
        let mut budget = StepBudget::new(limits);
        budget.is_kind_only = true;
        match self {
            ValueOperation::Operator(operator, _) => {
                let second = operands.get(1).unwrap_or(&Value::Null);
                let entry = table.find(*operator, [first, second].map(|operand| table.types.tag_of(operand)));
                (!entry.is_some_and(|entry| entry.is_from_host()))
                    .then(|| table.apply(*operator, first, second, &mut budget))
            }
            ValueOperation::Call(function, run) => {
                let is_taken = |(index, value)| function.parameter(index).has(table.types.tag_of(value));
                let time = TimeContext { settings: engine.time_settings(), run: &context.times };
                let call = || function.call(run, operands, table, time, &mut budget).ok();
                let result = operands.iter().enumerate().all(is_taken).then(call)?;
                result.filter(|_| context.may_assume_utc || !budget.has_assumed_utc)
            }
            ValueOperation::Index => functions::index(first, &operands[1], &mut budget).ok(),
            ValueOperation::Promote(to) => Some(promote_if_exact(first.clone(), *to)),
            ValueOperation::Copy => Some(first.clone()),
            ValueOperation::Fit(field) => schema.fields[*field].fit(first.clone()).ok(),
            ValueOperation::Accept(field) => {
                let (field, raw) = (&schema.fields[*field], schema.fields[*field].fit(first.clone()).ok()?);
                Some(if field.declaration.missing.contains(&raw) { Value::Null } else { raw })
            }
            ValueOperation::Scale(field) => {
                let (field, mut steps) = (&schema.fields[*field], 0);
                let scaling = field.scaling.as_ref()?.as_ref().ok()?;
                let factor = |wanted| {
                    let found = scaling.fields().zip(&operands[1..]).find(|&(field, _)| field == wanted);
                    found.map_or(Value::Null, |(_, factor)| factor.clone())
                };
                scaling
                    .scale_exactly((first, None), field, schema, &factor, &mut steps)
                    .ok()
                    .filter(|_| steps <= limits.steps)
            }
        }
    }
}

/// `condition ? then : otherwise` on words. No loop here has a branch, so each one vectorises.
fn choose_words(
    condition: &LaneWords,
    [then, otherwise]: [&LaneWords; 2],
    constant: Option<(bool, Word)>,
    out: &mut LaneWords,
) {
    if let Some((truth, constant)) = constant {
        return lanes::zip(condition, if truth { otherwise } else { then }, out, move |condition, other| {
            let chosen = if condition == Word::from(truth) { constant } else { other };
            if condition <= 1 { chosen } else { FALLBACK }
        });
    }
    // Each branch is kept where it is chosen, and is zero elsewhere.
    let (mut if_true, mut if_not) = ([0; BLOCK_ROWS], [0; BLOCK_ROWS]);
    lanes::zip(condition, then, &mut if_true, |condition, then| if condition == 1 { then } else { 0 });
    lanes::zip(condition, otherwise, &mut if_not, |condition, otherwise| match condition {
        0 => otherwise,
        1 => 0,
        _ => FALLBACK,
    });
    lanes::zip(&if_true, &if_not, out, |if_true, if_not| if_true | if_not);
}

/// Copies the values of each source in the rows that are `taken` from it. The caller sets the absent rows.
fn merge_values(sources: [LaneView<'_>; 2], taken: [RowMask; 2], tag: Option<TypeTag>, out: &mut Register) {
    out.clear(tag);
    for (source, rows) in sources.iter().zip(taken) {
        if let (Some((words, own)), None) = (source.typed_words(), tag) {
            let rows = rows & !source.absent.rows() & !source.fallbacks(rows);
            rows.for_each(|row| out.values[row] = value_of(words[row], own));
            out.filled = out.filled | rows;
            continue;
        }
        for row in rows {
            source.value(row).into_iter().for_each(|value| out.put(row, value, tag));
        }
    }
}

fn default(
    [first, second]: [LaneView<'_>; 2],
    keeps_null: bool,
    tag: Option<TypeTag>,
    out: &mut Register,
    rows: RowMask,
) {
    let replaced = if keeps_null { first.absent.missing } else { first.absent.rows() };
    match tag.filter(|&tag| is_word_type(tag)) {
        Some(tag) => {
            out.words = *first.words(tag);
            let defaults = second.words(tag);
            replaced.for_each(|row| out.words[row] = defaults[row]);
        }
        None => merge_values([first, second], [rows & !replaced, rows & replaced], tag, out),
    }
    out.absent = first.absent.within(!replaced) | second.absent.within(replaced);
}
