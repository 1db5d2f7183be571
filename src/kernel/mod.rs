//! Arithmetic on 64-bit words.
//!
//! A kernel is one plain function, such as `fn add(a: f64, b: f64) -> f64`, turned into the three forms that the
//! evaluators need: on values, as a node of a compiled expression, and over a column. They cannot disagree, because
//! they are the same function.

mod closure;
pub(crate) mod lanes;
mod op_error;
mod word;

use std::any::TypeId;
use std::marker::PhantomData;

pub(crate) use closure::{Closure, FromFn, Fusion, Leaf, Operand, ReadWord, Unfused, combine, fusion};
pub(crate) use op_error::OpError;
pub(crate) use word::{
    BLOCK_ROWS, FALLBACK, FieldIndex, KernelOperand, KernelResult, LaneWords, Slots, UncheckedFloat, Word,
    has_fallback, is_value, is_word_type, small_whole, value_of, word_of,
};

use crate::value::{TypeSet, TypeTag, Value};

/// A function of two scalars, with its types erased. One of a single scalar takes `()`, as null, for its second.
pub(crate) trait Kernel: Send + Sync {
    fn operands(&self) -> [TypeTag; 2];
    /// The types that a result may have.
    fn results(&self) -> TypeSet;
    /// The type of a result as a word. A result of any other type is a fault on the compiled path.
    fn expected(&self) -> TypeTag;
    fn on_values(&self, left: &Value, right: &Value) -> Result<Value, OpError>;
    fn on_words(&self, left: Word, right: Word) -> Word;
    fn on_lanes(&self, left: &LaneWords, right: &LaneWords, out: &mut LaneWords);
    fn closure(&self, left: Operand, right: Operand) -> Closure;
    /// A node that chooses between two operands by this function of two leaves, which gives a bool.
    fn choice(&self, leaves: [Leaf; 2], then: Operand, otherwise: Operand) -> Closure;
    /// Identifies the function, so that a parent can inline it.
    fn function(&self) -> TypeId;
}

/// What a kernel is made from: a function, or a closure that captures nothing.
pub(crate) trait KernelFn<L, R, O>: Fn(L, R) -> O + Copy + Send + Sync + 'static {}

impl<L, R, O, F: Fn(L, R) -> O + Copy + Send + Sync + 'static> KernelFn<L, R, O> for F {}

struct FnKernel<F, Types>(F, PhantomData<fn(Types)>);

pub(crate) fn binary<L: KernelOperand, R: KernelOperand, O: KernelResult>(
    function: impl KernelFn<L, R, O>,
) -> &'static dyn Kernel {
    fused(Unfused, function)
}

pub(crate) fn unary<T: KernelOperand, O: KernelResult>(
    function: impl Fn(T) -> O + Copy + Send + Sync + 'static,
) -> &'static dyn Kernel {
    binary(move |operand, (): ()| function(operand))
}

/// A kernel whose nodes take their simplest children into themselves.
pub(crate) fn fused<S: Fusion, L: KernelOperand, R: KernelOperand, O: KernelResult, F: KernelFn<L, R, O>>(
    _: S,
    function: F,
) -> &'static dyn Kernel {
    // It has no size, so nothing is allocated and nothing leaks.
    const { assert!(size_of::<F>() == 0) };
    Box::leak(Box::new(FnKernel::<F, (S, L, R, O)>(function, PhantomData)))
}

/// `function` on words. A faulty operand gives a fault, and is never passed in.
#[inline(always)]
pub(crate) fn apply<L: KernelOperand, R: KernelOperand, O: KernelResult>(
    function: impl KernelFn<L, R, O>,
    left: Word,
    right: Word,
) -> Word {
    if L::is_value(left) && R::is_value(right) {
        function(L::of_word(left), R::of_word(right)).word()
    } else {
        FALLBACK
    }
}

impl<S: Fusion, L: KernelOperand, R: KernelOperand, O: KernelResult, F: KernelFn<L, R, O>> Kernel
    for FnKernel<F, (S, L, R, O)>
{
    fn operands(&self) -> [TypeTag; 2] {
        [L::TAG, R::TAG]
    }

    fn results(&self) -> TypeSet {
        O::TYPES
    }

    fn expected(&self) -> TypeTag {
        O::EXPECTED
    }

    fn on_values(&self, left: &Value, right: &Value) -> Result<Value, OpError> {
        (self.0)(L::of_word(word_of(left)), R::of_word(word_of(right))).value()
    }

    fn on_words(&self, left: Word, right: Word) -> Word {
        apply(self.0, left, right)
    }

    fn on_lanes(&self, left: &LaneWords, right: &LaneWords, out: &mut LaneWords) {
        lanes::zip(left, right, out, |left, right| apply(self.0, left, right));
    }

    fn closure(&self, left: Operand, right: Operand) -> Closure {
        let function = self.0;
        S::closure(move |left, right| apply(function, left, right), left, right)
    }

    fn choice(&self, [left, right]: [Leaf; 2], then: Operand, otherwise: Operand) -> Closure {
        let function = self.0;
        // No other kernel is ever a condition, and this keeps the code for them out of the binary.
        if const { O::EXPECTED.0 != TypeTag::BOOL.0 } {
            return Box::new(Leaf::constant(FALLBACK));
        }
        closure::choose(
            closure::Combined(move |left, right| apply(function, left, right), left, right),
            then,
            otherwise,
        )
    }

    fn function(&self) -> TypeId {
        TypeId::of::<F>()
    }
}
