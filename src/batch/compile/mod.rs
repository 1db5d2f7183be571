//! Turns a calculation into steps.
//!
//! A `Calculation` and the types of its input columns go in, and a `BatchProgram` comes out. A step that two
//! expressions both need is made once. Nothing here reads a row, and compiling never fails: whatever has no step falls
//! back.

mod allocate;
mod expressions;
mod fields;
mod mixed;

use std::any::TypeId;
use std::collections::HashMap;
use std::sync::Arc;

use index_vec::IndexVec;
use smallvec::SmallVec;

use super::calculation::Computation;
use super::program::{Lane, LaneSource, OnNull, Operation, RegisterIndex, Step, ValueOperation};
use super::{BatchProgram, Calculation, Column, OutputIndex};
use crate::definitions::{Definitions, Values};
use crate::eval::Environment;
use crate::kernel::{FieldIndex, Kernel, Word, is_value, is_word_type, value_of, word_of};
use crate::ops::Operator;
use crate::report::ErrorKind;
use crate::value::{ErrorValue, TypeTag, Value};

/// Each input takes a block of memory on each thread. A calculation with more of them is left to the general evaluator.
const MAX_INPUTS: usize = 50_000;

impl BatchProgram {
    /// Compiles for the types of `columns`, one for each input. The other fields keep their `values`, which become
    /// constants.
    pub fn compile(calculation: &Calculation, values: &Values, columns: &[Column<'_>]) -> BatchProgram {
        let mut compiler = BatchCompiler::new(&calculation.definitions, values);
        let mut outputs: IndexVec<OutputIndex, Lane> =
            calculation.outputs.iter().map(|_| compiler.fallback()).collect();
        let mut filter = calculation.filter.as_ref().map(|_| compiler.fallback());
        let mut filter_steps = 0;
        if calculation.inputs.len() <= MAX_INPUTS {
            for (input, column) in calculation.inputs.indices().zip(columns) {
                let (tag, is_mixed) = (column.len_and_tag().1, column.is_mixed());
                let lane = Lane { source: LaneSource::Input(input), tag, is_mixed };
                compiler.bind_field(calculation.inputs[input], lane);
            }
            compiler.computations(calculation, &calculation.before_filter, &mut outputs);
            filter = calculation.filter.as_ref().map(|filter| {
                let condition = compiler.expression(&filter.checked);
                compiler.as_bools(condition)
            });
            filter_steps = compiler.steps.len();
            compiler.computations(calculation, &calculation.after_filter, &mut outputs);
        }
        let BatchCompiler { steps, constants, register_count, .. } = compiler;
        let constants = constants.into_iter().collect();
        allocate::allocate(BatchProgram { steps, filter_steps, filter, outputs, register_count, constants })
    }
}

/// Collects the steps of a program. Each step gets a register of its own here, and `allocate` later lets them share.
struct BatchCompiler<'a> {
    definitions: &'a Definitions,
    environment: Environment<'a>,
    steps: Vec<Step>,
    register_count: usize,
    constants: HashMap<RegisterIndex, Value>,
    /// The fields that differ from row to row, with the values that they are given.
    varying: HashMap<FieldIndex, Lane>,
    /// The result of each operation that has been compiled, by its operands.
    shared_steps: HashMap<(OperationKey, SmallVec<[Lane; 3]>), Lane>,
    /// How much of the limit on steps one operation on values may spend on a row, in the current expression.
    step_allowance: usize,
}

/// Tells operations apart, so that a second use of one on the same operands finds the first.
#[derive(PartialEq, Eq, Hash)]
enum OperationKey {
    Word(Word, TypeTag),
    Fallback,
    Kernel(TypeId, OnNull),
    Operator(Operator),
    /// A function is identified by its address.
    Call(usize),
    Index,
    Promote(TypeTag),
    Copy,
    Fit(FieldIndex),
    Accept(FieldIndex),
    Scale(FieldIndex),
    Extract(FieldIndex),
    Unmix(TypeTag),
    Merge,
    Choose(OnNull),
    Default(bool),
    IsNull(bool),
}

impl<'a> BatchCompiler<'a> {
    fn new(definitions: &'a Definitions, values: &'a Values) -> BatchCompiler<'a> {
        BatchCompiler {
            definitions,
            environment: definitions.environment(&values.slots),
            steps: Vec::new(),
            register_count: 0,
            constants: HashMap::new(),
            varying: HashMap::new(),
            shared_steps: HashMap::new(),
            step_allowance: 0,
        }
    }

    fn computations(
        &mut self,
        calculation: &Calculation,
        computations: &[Computation],
        outputs: &mut IndexVec<OutputIndex, Lane>,
    ) {
        for &computation in computations {
            match computation {
                Computation::Derived(field) => {
                    let result = match &self.definitions.formulas[field] {
                        Some(formula) => self.expression(&formula.program.checked),
                        None => self.out_of_frame(field),
                    };
                    self.bind_field(field, result);
                }
                Computation::Output(index) => {
                    let output = &calculation.outputs[index];
                    outputs[index] = self.expression(&output.program.checked);
                    output.field.into_iter().for_each(|field| self.bind_field(field, outputs[index]));
                }
            }
        }
    }

    fn bind_field(&mut self, field: FieldIndex, values: Lane) {
        self.varying.insert(field, values);
    }

    fn new_register(&mut self) -> RegisterIndex {
        self.register_count += 1;
        RegisterIndex::new(self.register_count - 1)
    }

    /// The lane that `make` gives, unless there is one for this key and these operands already.
    fn shared(&mut self, key: OperationKey, operands: &[Lane], make: impl FnOnce(&mut Self) -> Lane) -> Lane {
        let key = (key, SmallVec::from(operands));
        self.shared_steps.get(&key).copied().unwrap_or_else(|| {
            let lane = make(self);
            *self.shared_steps.entry(key).or_insert(lane)
        })
    }

    fn constant(&mut self, value: Value) -> Lane {
        // A `missing` error has no type of its own, and like null it fits a lane of any type.
        let tag = if value.is_absent() { TypeTag::NULL } else { value.tag() };
        let word = word_of(&value);
        let make = |compiler: &mut Self| {
            let register = compiler.new_register();
            compiler.constants.insert(register, value);
            Lane { source: LaneSource::Register(register), tag: Some(tag), is_mixed: false }
        };
        match tag {
            TypeTag::ERROR => self.shared(OperationKey::Fallback, &[], make),
            _ if is_word_type(tag) => self.shared(OperationKey::Word(word, tag), &[], make),
            _ => make(self),
        }
    }

    /// The lane in which every row falls back.
    fn fallback(&mut self) -> Lane {
        self.constant(ErrorValue::kind_only(ErrorKind::Internal).into())
    }

    /// The word that a lane has in every row, if it is a constant number or bool.
    fn constant_word(&self, lane: Lane) -> Option<Word> {
        let LaneSource::Register(register) = lane.source else { return None };
        self.constants.get(&register).filter(|_| lane.word_tag().is_some()).map(word_of)
    }

    fn step(
        &mut self,
        key: OperationKey,
        operation: Operation,
        operands: &[Lane],
        tag: Option<TypeTag>,
    ) -> Lane {
        self.shared(key, operands, |compiler| {
            let result = compiler.new_register();
            compiler.steps.push(Step { operation, operands: operands.into(), result, tag });
            Lane { source: LaneSource::Register(result), tag, is_mixed: false }
        })
    }

    /// A step on lanes of words. With constant operands it is worked out now.
    fn kernel(&mut self, kernel: &'static dyn Kernel, operands: [Lane; 2], on_null: OnNull) -> Lane {
        if let [Some(left), Some(right)] = operands.map(|operand| self.constant_word(operand)) {
            let (word, tag) = (kernel.on_words(left, right), kernel.expected());
            return if is_value(word, tag) { self.constant(value_of(word, tag)) } else { self.fallback() };
        }
        let key = OperationKey::Kernel(kernel.function_id(), on_null);
        self.step(key, Operation::Kernel(kernel, on_null), &operands, Some(kernel.expected()))
    }

    /// A step on values of any type, whose results are expected to have the type `tag`.
    fn on_values(&mut self, operation: ValueOperation, operands: &[Lane], tag: Option<TypeTag>) -> Lane {
        if self.step_allowance == 0 || operands.iter().any(|operand| operand.always_falls_back()) {
            return self.fallback();
        }
        let key = match &operation {
            ValueOperation::Operator(operator, _) => OperationKey::Operator(*operator),
            ValueOperation::Call(function, _) => OperationKey::Call(Arc::as_ptr(function).addr()),
            ValueOperation::Index => OperationKey::Index,
            ValueOperation::Promote(to) => OperationKey::Promote(*to),
            ValueOperation::Copy => OperationKey::Copy,
            ValueOperation::Fit(field) => OperationKey::Fit(*field),
            ValueOperation::Accept(field) => OperationKey::Accept(*field),
            ValueOperation::Scale(field) => OperationKey::Scale(*field),
        };
        // The tag of a `Value` does not tell a host's types apart, so a lane of such values is left without a type.
        let tag = tag.filter(|tag| (TypeTag::INT.0..TypeTag::NULL.0).contains(&tag.0));
        self.step(key, Operation::OnValues(operation, self.step_allowance), operands, tag)
    }
}
