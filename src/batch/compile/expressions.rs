//! The steps for each kind of node of a checked expression.

use std::sync::Arc;

use smallvec::SmallVec;

use super::{BatchCompiler, OperationKey};
use crate::batch::program::{Lane, OnNull, Operation, ValueOperation};
use crate::check::{CheckedExpr, Meaning};
use crate::eval::folded_constants;
use crate::functions::{Function, MixedNumbers};
use crate::kernel::{Kernel, value_of};
use crate::ops::{Operator, Promotion};
use crate::syntax::NodeId;
use crate::value::{TypeSet, TypeTag, decimal};

/// A step runs for every row, even in a branch that the row does not take. So a row on which one step would spend more
/// than this of the limit on steps falls back, and the general evaluator does only what is needed.
const MAX_STEP_ALLOWANCE: usize = 50_000;
/// If the limit on steps is so low that an operation's share is less than this, operations on values fall back. Only
/// the general evaluator counts steps exactly enough to tell whether such a limit is passed.
const MIN_STEP_ALLOWANCE: usize = 1000;

impl BatchCompiler<'_> {
    pub(super) fn expression(&mut self, checked: &CheckedExpr) -> Lane {
        let tree = &checked.tree;
        if tree.len() > self.environment.limits.steps {
            return self.fallback();
        }
        self.allow_steps_for(tree.len());

        let mut folded = folded_constants(checked, &self.environment);
        let mut lanes: Vec<Lane> = Vec::with_capacity(tree.len());
        for id in tree.ids() {
            let operands: SmallVec<[Lane; 3]> =
                tree.children(id).iter().map(|child| lanes[child.index()]).collect();
            lanes.push(match folded.get_mut(id.index()).and_then(Option::take) {
                Some(value) => self.constant(value),
                None => self.node(checked, id, &operands),
            });
        }
        lanes[checked.root.index()]
    }

    /// Shares the limit on steps out among this many operations, so that together they stay well within it.
    pub(super) fn allow_steps_for(&mut self, operations: usize) {
        let share = self.environment.limits.steps / (4 * operations);
        self.step_allowance = if share < MIN_STEP_ALLOWANCE { 0 } else { share.min(MAX_STEP_ALLOWANCE) };
    }

    fn node(&mut self, checked: &CheckedExpr, id: NodeId, operands: &[Lane]) -> Lane {
        let (meaning, types) = (&checked.tree[id].kind.meaning, checked.tree[id].kind.static_type.types);
        match meaning {
            Meaning::Constant(value) => self.constant(value.clone()),
            Meaning::Field(field, view) => self.field(*field, *view),
            // The call can only give an error, as `error('too hot')` does.
            Meaning::Call(_) if types.is_empty() => self.fallback(),
            Meaning::Operator(operator) => self.operator(*operator, operands, types),
            Meaning::Call(function) => {
                let promotes = function.mixed_numbers != MixedNumbers::Never;
                self.for_each_number_type(operands, promotes, |this, arguments| {
                    this.call(function, arguments, types)
                })
            }
            Meaning::Chain(links) => {
                let tests = links.iter().zip(operands.windows(2));
                let tests: Vec<Lane> =
                    tests.map(|(&(op, _), pair)| self.operator(op.into(), pair, types)).collect();
                tests[1..].iter().fold(tests[0], |left, &right| self.logic(false, left, right))
            }
            Meaning::Logic { stops_at } => self.logic(*stops_at, operands[0], operands[1]),
            Meaning::Conditional => self.choose(operands[0], [operands[1], operands[2]], OnNull::Null),
            Meaning::Coalesce => self.default([operands[0], operands[1]], false),
            Meaning::Try => self.default([operands[0], operands[1]], true),
            Meaning::IsNull(_) if operands[0].always_falls_back() => operands[0],
            Meaning::IsNull(wanted) => self.step(
                OperationKey::IsNull(*wanted),
                Operation::IsNull(*wanted),
                operands,
                Some(TypeTag::BOOL),
            ),
            Meaning::Promote(to) => {
                self.for_each_number_type(operands, false, |this, operands| this.promoted(operands[0], *to))
            }
            Meaning::Index => self.on_values(ValueOperation::Index, operands, types.only()),
            Meaning::Local(_)
            | Meaning::Lambda
            | Meaning::ScriptFunction(..)
            | Meaning::List
            | Meaning::Record(_) => self.fallback(),
        }
    }

    /// `types` holds the types that the checker has found the result may have.
    fn operator(&mut self, operator: Operator, operands: &[Lane], types: TypeSet) -> Lane {
        self.for_each_number_type(operands, true, |this, operands| this.table_row(operator, operands, types))
    }

    /// The steps for the row of the dispatch table that the types of the `operands` select.
    fn table_row(&mut self, operator: Operator, operands: &[Lane], types: TypeSet) -> Lane {
        let right_tag = operands.get(1).map_or(Some(TypeTag::NULL), |right| right.tag);
        let entry =
            operands[0].tag.zip(right_tag).and_then(|key| self.environment.table.find(operator, key.into()));
        match entry {
            Some(entry) if entry.is_from_host() => self.fallback(),
            Some(entry) if let Some(kernel) = entry.kernel() => {
                let promoted =
                    operands.iter().zip(entry.promotions).map(|(&operand, promotion)| match promotion {
                        Some(_) => self.converted(operand, Promotion::to_float, OnNull::Missing),
                        None => operand,
                    });
                let operands: SmallVec<[Lane; 2]> = promoted.collect();
                self.kernel(kernel, [operands[0], operands[operands.len() - 1]], OnNull::Missing)
            }
            Some(entry) if let Some(test) = entry.row.text_test.filter(|_| self.step_allowance > 0) => self
                .step(
                    OperationKey::Operator(operator),
                    Operation::TextTest(test),
                    operands,
                    Some(TypeTag::BOOL),
                ),
            Some(entry) if let Some(holds) = entry.row.order_test.filter(|_| self.step_allowance > 0) => self
                .step(
                    OperationKey::Operator(operator),
                    Operation::OrderTest(holds),
                    operands,
                    Some(TypeTag::BOOL),
                ),
            _ => {
                let tag = entry.map_or(types.only(), |entry| entry.row.expected());
                let quick = entry.and_then(|entry| entry.row.on_decimals);
                let as_operand =
                    |&operand: &Lane| if quick.is_some() { self.as_decimal(operand) } else { operand };
                let operands: SmallVec<[Lane; 2]> = operands.iter().map(as_operand).collect();
                self.on_values(ValueOperation::Operator(operator, quick), &operands, tag)
            }
        }
    }

    fn call(&mut self, function: &Arc<Function>, arguments: &[Lane], types: TypeSet) -> Lane {
        let Some(run) = function.body.for_one_call().filter(|_| !function.is_from_host) else {
            return self.fallback();
        };
        let tags: Option<SmallVec<[TypeTag; 3]>> = arguments.iter().map(|it| it.word_tag()).collect();
        if let Some(conversion) = tags.and_then(|tags| function.word_conversion(&tags)) {
            let key = OperationKey::Call(Arc::as_ptr(function).addr());
            return self.step(
                key,
                Operation::Convert(Box::new(conversion)),
                arguments,
                Some(conversion.result()),
            );
        }
        if let Some(result) = self.call_on_words(function, arguments) {
            return result;
        }
        let is_text =
            self.step_allowance > 0 && arguments.iter().all(|argument| argument.tag == Some(TypeTag::STRING));
        if let Some(test) = function.text_test.filter(|_| is_text) {
            let key = OperationKey::Call(Arc::as_ptr(function).addr());
            return self.step(key, Operation::TextTest(test), arguments, Some(TypeTag::BOOL));
        }
        // A function such as `sum` or `contains` applies operators, and those may be a host's.
        if function.applies_operators && self.environment.table.has_host_rows {
            return self.fallback();
        }
        let known: Option<SmallVec<[TypeSet; 3]>> =
            arguments.iter().map(|it| it.tag.map(TypeSet::of)).collect();
        let tag = match (&function.unit_conversion, arguments) {
            (Some((conversion, _)), [number]) => number.tag.map(|tag| conversion.type_after(tag)),
            _ => types.only().or_else(|| function.results(&known?).only()),
        };
        self.on_values(ValueOperation::Call(Arc::clone(function), run), arguments, tag)
    }

    fn call_on_words(&mut self, function: &Function, arguments: &[Lane]) -> Option<Lane> {
        let tags: SmallVec<[TypeTag; 3]> =
            arguments.iter().map(|argument| argument.word_tag()).collect::<Option<_>>()?;
        let conversion = function.conversion(tags.contains(&TypeTag::FLOAT));
        let arguments: SmallVec<[Lane; 3]> =
            arguments.iter().map(|&argument| self.converted(argument, conversion, OnNull::Missing)).collect();
        let mut apply = |left: Lane, right: Option<Lane>| {
            let kernel =
                function.kernel([left.tag?, right.map_or(Some(TypeTag::NULL), |right| right.tag)?])?;
            Some(self.kernel(kernel, [left, right.unwrap_or(left)], OnNull::Missing))
        };
        match arguments[..] {
            [only] => apply(only, None),
            [first, ref rest @ ..] if rest.len() == 1 || function.mixed_numbers == MixedNumbers::Pairwise => {
                rest.iter().try_fold(first, |left, &right| apply(left, Some(right)))
            }
            _ => None,
        }
    }

    /// `lane` through the kernel that `conversion` has for its type, if it has one.
    fn converted(
        &mut self,
        lane: Lane,
        conversion: fn(TypeTag) -> Option<&'static dyn Kernel>,
        on_null: OnNull,
    ) -> Lane {
        lane.tag.and_then(conversion).map_or(lane, |kernel| self.kernel(kernel, [lane; 2], on_null))
    }

    /// `lane` as a decimal if it is a constant number that is one exactly, which saves converting it for each row.
    fn as_decimal(&mut self, lane: Lane) -> Lane {
        let number = self.constant_word(lane).zip(lane.tag).map(|(word, tag)| value_of(word, tag));
        number.as_ref().and_then(decimal::exactly).map_or(lane, |number| self.constant(number.into()))
    }

    fn promoted(&mut self, lane: Lane, to: TypeTag) -> Lane {
        match (lane.word_tag(), to) {
            _ if lane.tag == Some(to) => lane,
            (Some(_), TypeTag::FLOAT) => self.converted(lane, Promotion::to_float_if_exact, OnNull::Null),
            _ => self.on_values(ValueOperation::Promote(to), &[lane], Some(to)),
        }
    }

    /// `lane` as words that are bools. A row with any other value falls back.
    pub(super) fn as_bools(&mut self, lane: Lane) -> Lane {
        if lane.tag == Some(TypeTag::BOOL) {
            lane
        } else {
            self.on_values(ValueOperation::Copy, &[lane], Some(TypeTag::BOOL))
        }
    }

    /// `a and b` is `a ? b : false`, and `a or b` is `a ? true : b`.
    fn logic(&mut self, stops_at: bool, left: Lane, right: Lane) -> Lane {
        let (stop, right) = (self.constant(stops_at.into()), self.as_bools(right));
        self.choose(left, if stops_at { [stop, right] } else { [right, stop] }, OnNull::Missing)
    }

    fn choose(&mut self, condition: Lane, [then, otherwise]: [Lane; 2], on_null: OnNull) -> Lane {
        let condition = self.as_bools(condition);
        if condition.always_falls_back() {
            return condition;
        }
        let constant = [(true, then), (false, otherwise)]
            .into_iter()
            .find_map(|(truth, it)| Some((truth, self.constant_word(it)?)));
        let operation = Operation::Choose { on_null, constant };
        self.step(
            OperationKey::Choose(on_null),
            operation,
            &[condition, then, otherwise],
            common_tag([then, otherwise]),
        )
    }

    fn default(&mut self, operands: [Lane; 2], keeps_null: bool) -> Lane {
        if operands[0].always_falls_back() {
            return operands[0];
        }
        self.step(
            OperationKey::Default(keeps_null),
            Operation::Default { keeps_null },
            &operands,
            common_tag(operands),
        )
    }
}

/// The type of a lane that takes each row from one of two others. A lane without values fits any type.
fn common_tag(lanes: [Lane; 2]) -> Option<TypeTag> {
    let mut tags = lanes
        .into_iter()
        .map(|lane| lane.tag)
        .filter(|tag| !matches!(*tag, Some(TypeTag::NULL | TypeTag::ERROR)));
    let first = tags.next()??;
    tags.all(|other| other == Some(first)).then_some(first)
}
