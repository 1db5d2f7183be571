//! Kernels, which do the arithmetic of both the fast path and the general evaluator.
//!
//! One plain function goes in, such as `fn add(a: f64, b: f64) -> f64`. A `Kernel` comes out, which offers that
//! function in the three forms that the evaluators need: on `Value`s, as a closure on words, and over a lane of words.
//! The forms cannot disagree, because they are the same function.
//!
//! This folder knows nothing of syntax, of the dispatch table or of how a field is declared. `ops` and `functions`
//! decide which kernel an operator or a function uses.

mod closure;
mod conversion;
pub(crate) mod lanes;
pub(crate) mod linear;
mod op_error;
mod word;

use std::any::TypeId;
use std::marker::PhantomData;

pub(crate) use closure::{Closure, FromFn, Fusion, Leaf, Operand, ReadWord, Unfused, combine, fusion};
pub(crate) use conversion::{Conversion, WordConversion};
pub(crate) use op_error::OpError;
pub(crate) use word::{
    BLOCK_ROWS, FALLBACK, FieldIndex, KernelOperand, KernelResult, LaneWords, Slots, UncheckedFloat, Word,
    count_fallbacks, is_value, is_word_type, small_whole, value_of, word_of,
};

use crate::value::{TypeSet, TypeTag, Value};

/// A function of two numbers or bools, with its Rust types erased. A function of one operand takes `()` as its second,
/// which has the type tag of null.
pub(crate) trait Kernel: Send + Sync {
    /// The types of the left and the right operand.
    fn operands(&self) -> [TypeTag; 2];
    /// The types that a result may have.
    fn results(&self) -> TypeSet;
    /// The type of the words that the kernel gives. On words, a result of any other type becomes `FALLBACK`.
    fn expected(&self) -> TypeTag;
    /// Applies the function to two values, which must have the types in `operands`.
    fn on_values(&self, left: &Value, right: &Value) -> Result<Value, OpError>;
    /// Applies the function to two words. If there is no result of the expected type, the word that comes out fails
    /// `is_value`.
    fn on_words(&self, left: Word, right: Word) -> Word;
    /// Does what `on_words` does for each row of a block.
    fn on_lanes(&self, left: &LaneWords, right: &LaneWords, out: &mut LaneWords);
    /// Builds a closure that applies the function to two operands.
    fn closure(&self, left: Operand, right: Operand) -> Closure;
    /// Builds a closure for `condition ? then : otherwise`, where the condition is this function of two leaves. The
    /// function must give a bool.
    fn choice(&self, leaves: [Leaf; 2], then: Operand, otherwise: Operand) -> Closure;
    /// Identifies the Rust function, so that a parent closure can recognise it and inline it.
    fn function_id(&self) -> TypeId;
}

/// What a kernel is made from: a function, or a closure that captures nothing.
pub(crate) trait KernelFn<L, R, O>: Fn(L, R) -> O + Copy + Send + Sync + 'static {}

impl<L, R, O, F: Fn(L, R) -> O + Copy + Send + Sync + 'static> KernelFn<L, R, O> for F {}

/// The `Kernel` for the function `F`. `Types` holds its `Fusion`, its two operand types and its result type.
struct FnKernel<F, Types>(F, PhantomData<fn(Types)>);

/// Makes a kernel of a function with two operands.
pub(crate) fn binary<L: KernelOperand, R: KernelOperand, O: KernelResult>(
    function: impl KernelFn<L, R, O>,
) -> &'static dyn Kernel {
    fused(Unfused, function)
}

/// Makes a kernel of a function with one operand.
pub(crate) fn unary<T: KernelOperand, O: KernelResult>(
    function: impl Fn(T) -> O + Copy + Send + Sync + 'static,
) -> &'static dyn Kernel {
    binary(move |operand, (): ()| function(operand))
}

/// Makes a kernel whose closures inline the simple operands that the fusion `S` lists, to save indirect calls.
pub(crate) fn fused<S: Fusion, L: KernelOperand, R: KernelOperand, O: KernelResult, F: KernelFn<L, R, O>>(
    _: S,
    function: F,
) -> &'static dyn Kernel {
    // The function has no size, so the box allocates nothing and nothing leaks.
    const { assert!(size_of::<F>() == 0) };
    Box::leak(Box::new(FnKernel::<F, (S, L, R, O)>(function, PhantomData)))
}

/// Applies `function` to two words. If a word fails the `is_value` test of its operand type, the result is `FALLBACK`
/// and `function` is not called.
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
        // Only a kernel that gives a bool can be a condition. Returning early for the others keeps their copies of the
        // code below out of the binary.
        if const { O::EXPECTED.0 != TypeTag::BOOL.0 } {
            return Box::new(Leaf::constant(FALLBACK));
        }
        closure::choose(
            closure::Combined(move |left, right| apply(function, left, right), left, right),
            then,
            otherwise,
        )
    }

    fn function_id(&self) -> TypeId {
        TypeId::of::<F>()
    }
}
