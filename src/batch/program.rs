//! A calculation as a list of steps, compiled for the types that its input columns have.

use std::sync::Arc;

use index_vec::IndexVec;
use smallvec::SmallVec;

use super::{InputIndex, OutputIndex};
use crate::functions::{Function, Implementation};
use crate::kernel::{FieldIndex, Kernel, Word, WordConversion, is_word_type};
use crate::ops::{DecimalOp, Operator, OrderTest, TextTest};
use crate::schema::{Placed, Scaling};
use crate::value::{TypeTag, Value};

index_vec::define_index_type! {
    /// The position of a register, which holds one lane while a block runs.
    pub(super) struct RegisterIndex = u32;
}

/// The steps that compute a block of rows, and the lanes in which their results are found.
pub(crate) struct BatchProgram {
    /// Each step comes after the steps whose results it reads.
    pub(super) steps: Vec<Step>,
    /// How many of the first steps the filter needs.
    pub(super) filter_steps: usize,
    /// The result of the filter, which is a lane of bools.
    pub(super) filter: Option<Lane>,
    pub(super) outputs: IndexVec<OutputIndex, Lane>,
    pub(super) register_count: usize,
    /// The registers that have the same value in every row. No step writes to them.
    pub(super) constants: Vec<(RegisterIndex, Value)>,
}

/// Where a lane is kept, and the type of its values.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Lane {
    pub source: LaneSource,
    /// A row whose value has another type falls back. With `None`, the rows may have any types.
    pub tag: Option<TypeTag>,
    /// Whether the lane holds both ints and floats, as words. It then has no `tag`.
    pub is_mixed: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum LaneSource {
    Input(InputIndex),
    Register(RegisterIndex),
}

impl Lane {
    /// The type of its words, if it holds numbers or bools.
    #[inline]
    pub fn word_tag(self) -> Option<TypeTag> {
        self.tag.filter(|&tag| is_word_type(tag))
    }

    /// Whether every row is known to fall back.
    pub fn always_falls_back(self) -> bool {
        self.tag == Some(TypeTag::ERROR)
    }
}

/// One operation on the lanes of a block.
pub(super) struct Step {
    pub operation: Operation,
    pub operands: SmallVec<[Lane; 3]>,
    pub result: RegisterIndex,
    /// The type of the result's lane.
    pub tag: Option<TypeTag>,
}

pub(super) enum Operation {
    /// Applies a kernel to two lanes of words. A kernel with one operand is given that lane twice.
    Kernel(&'static dyn Kernel, OnNull),
    /// Turns raw words into the readings of a field. A marker becomes null, and a word out of range falls back. With
    /// a scaling, it gives the scaled values.
    Accept(FieldIndex, Option<Arc<Scaling>>),
    /// Scales words. The operands are the field's reading, and then each of its factors that is a field.
    Scale(Arc<Scaling>),
    /// Takes the raw values of a field out of a lane of frames.
    Extract(Arc<Placed>),
    /// Gives the ints of a mixed lane, or all its numbers as floats, as the step's type says.
    Unmix,
    /// Joins the results of an operation on ints and on floats. The further operands are the mixed lanes that it read.
    Merge,
    /// Converts the last operand to another unit. If there are two, it compares the first with the result.
    Convert(Box<WordConversion>),
    /// Compares two lanes of text where they are, without making a `Value`.
    TextTest(TextTest),
    /// A comparison of two timestamps, or of two durations.
    OrderTest(OrderTest),
    /// Works row by row on `Value`s. The number is how much of the limit on steps each row may spend.
    OnValues(ValueOperation, usize),
    /// `c ? a : b`, `and` and `or`. The operands are a condition and two branches.
    Choose {
        /// For `and` and `or`, a null on the right is an error too.
        on_null: OnNull,
        /// A branch that is the same word in every row, and the value of the condition that takes it.
        constant: Option<(bool, Word)>,
    },
    /// `a ?? b` and `try(a, b)`: gives the second operand where the first is absent. `try` keeps a null.
    Default { keeps_null: bool },
    /// `x == null` if true, and `x != null` if false.
    IsNull(bool),
}

/// What a step gives for a row in which an operand is null.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum OnNull {
    /// A `missing` error, as in `null + 1`.
    Missing,
    /// Null, as when a field without a reading is scaled.
    Null,
    /// The row falls back, because the function has a result of its own for null.
    FallBack,
}

/// An operation that has no form on words.
pub(super) enum ValueOperation {
    /// An operator, and the quick form that it has if its result is a decimal.
    Operator(Operator, Option<DecimalOp>),
    Call(Arc<Function>, Implementation),
    Index,
    Promote(TypeTag),
    /// The operand as it is, to move it into a lane of words.
    Copy,
    /// Converts the operand to the type of a field, which gives its raw value.
    Fit(FieldIndex),
    /// Converts the operand as `Fit` does, and then turns a marker into null, which gives the field's reading.
    Accept(FieldIndex),
    /// Scales exactly. The operands are the field's reading, and then each of its factors that is a field.
    Scale(FieldIndex),
}

impl BatchProgram {
    /// Whether two rows that lack the same readings, and that give a `missing` error, are sure to give the same one.
    ///
    /// That is not so if other values can choose a branch, or can turn out to be null themselves.
    pub fn has_one_path(&self) -> bool {
        self.steps.iter().all(|step| match &step.operation {
            Operation::Choose { .. }
            | Operation::Extract(_)
            | Operation::OnValues(ValueOperation::Index, _) => false,
            Operation::Accept(..) | Operation::OnValues(ValueOperation::Accept(_), _) => {
                matches!(step.operands[0].source, LaneSource::Input(_))
            }
            _ => true,
        })
    }
}
