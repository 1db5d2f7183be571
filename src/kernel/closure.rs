//! The closures that the fast path runs for one evaluation.
//!
//! An indirect call costs more than the arithmetic, so a closure is specialised to the forms of its two operands. With
//! leaves and pairs of leaves inlined, `(a + b) * (c - d)` is one call.

use std::any::TypeId;

use super::{Kernel, KernelFn, KernelOperand, KernelResult, Slots, Word, apply};

/// A compiled expression, or a part of one. It computes a word from the slots.
pub(crate) type Closure = Box<dyn ReadWord>;

/// An operand that is either a word in the slots or a constant. A constant has an index that is out of range, so the
/// bounds check that a read needs anyway tells the two apart, and one type serves for both.
#[derive(Clone, Copy)]
pub(crate) struct Leaf {
    slot: usize,
    constant: Word,
}

impl Leaf {
    pub fn slot(slot: usize) -> Leaf {
        Leaf { slot, constant: super::FALLBACK }
    }

    pub fn constant(constant: Word) -> Leaf {
        Leaf { slot: usize::MAX, constant }
    }
}

/// A compiled operand that has not been boxed yet, so that its parent can still choose to inline it.
pub(crate) enum Operand {
    Leaf(Leaf),
    /// A kernel over two leaves.
    Pair(&'static dyn Kernel, Leaf, Leaf),
    /// A kernel over a pair and a leaf, as in `a * b + c`.
    Triple(&'static dyn Kernel, (&'static dyn Kernel, Leaf, Leaf), Leaf),
    Closure(Closure),
}

impl Operand {
    /// The operand that applies `kernel` to `left` and `right`.
    pub fn of(kernel: &'static dyn Kernel, left: Operand, right: Operand) -> Operand {
        match (left, right) {
            (Operand::Leaf(left), Operand::Leaf(right)) => Operand::Pair(kernel, left, right),
            (Operand::Pair(inner, a, b), Operand::Leaf(c)) => Operand::Triple(kernel, (inner, a, b), c),
            (left, right) => Operand::Closure(kernel.closure(left, right)),
        }
    }

    /// The operand for `condition ? then : otherwise`. A condition that compares two leaves is inlined.
    pub fn choice([condition, then, otherwise]: [Operand; 3]) -> Operand {
        Operand::Closure(match condition {
            Operand::Pair(test, left, right) => test.choice([left, right], then, otherwise),
            other => choose(other.into_leaf_or_closure(), then, otherwise),
        })
    }

    pub fn into_closure(self) -> Closure {
        match self {
            Operand::Leaf(leaf) => Box::new(leaf),
            Operand::Pair(kernel, left, right) => kernel.closure(Operand::Leaf(left), Operand::Leaf(right)),
            Operand::Triple(kernel, (inner, a, b), c) => {
                kernel.closure(Operand::Pair(inner, a, b), Operand::Leaf(c))
            }
            Operand::Closure(closure) => closure,
        }
    }

    /// The operand as either a leaf or a closure, which are told apart at run time. This is for parents that are too
    /// rare to be worth specialising.
    pub fn into_leaf_or_closure(self) -> impl ReadWord {
        match self {
            Operand::Leaf(leaf) => Ok(leaf),
            other => Err(other.into_closure()),
        }
    }

    /// If the operand is `function` applied to two leaves, returns it in a form that has `function` inlined.
    pub fn inlined<L: KernelOperand, R: KernelOperand, O: KernelResult, F: KernelFn<L, R, O>>(
        &self,
        function: F,
    ) -> Option<impl ReadWord + use<L, R, O, F>> {
        let &Operand::Pair(kernel, left, right) = self else { return None };
        let is_same_function = kernel.function_id() == TypeId::of::<F>();
        is_same_function.then_some(Combined(move |left, right| apply(function, left, right), left, right))
    }

    /// If the operand is `outer(inner(a, b), c)` for three leaves, returns it in a form that has both functions
    /// inlined.
    pub fn inlined_twice<
        L: KernelOperand,
        R: KernelOperand,
        O: KernelResult,
        F: KernelFn<L, R, O>,
        G: KernelFn<L, R, O>,
    >(
        &self,
        inner: F,
        outer: G,
    ) -> Option<impl ReadWord + use<L, R, O, F, G>> {
        let &Operand::Triple(kernel, (first, a, b), c) = self else { return None };
        let pair = Operand::Pair(first, a, b)
            .inlined(inner)
            .filter(|_| kernel.function_id() == TypeId::of::<G>())?;
        Some(Combined(move |left, right| apply(outer, left, right), pair, c))
    }
}

/// Anything that gives a word from the slots: a leaf, a closure, or a kernel with its operands.
pub(crate) trait ReadWord: Send + Sync + 'static {
    fn read(&self, slots: &Slots) -> Word;
}

impl ReadWord for Leaf {
    #[inline(always)]
    fn read(&self, slots: &Slots) -> Word {
        *slots.words.get(self.slot).unwrap_or(&self.constant)
    }
}

impl ReadWord for Closure {
    #[inline(always)]
    fn read(&self, slots: &Slots) -> Word {
        (**self).read(slots)
    }
}

impl ReadWord for Result<Leaf, Closure> {
    #[inline(always)]
    fn read(&self, slots: &Slots) -> Word {
        match self {
            Ok(leaf) => leaf.read(slots),
            Err(closure) => closure.read(slots),
        }
    }
}

/// A function of two words, together with its left and right operand.
pub(super) struct Combined<F, L, R>(pub F, pub L, pub R);

impl<F: KernelFn<Word, Word, Word>, L: ReadWord, R: ReadWord> ReadWord for Combined<F, L, R> {
    #[inline(always)]
    fn read(&self, slots: &Slots) -> Word {
        (self.0)(self.1.read(slots), self.2.read(slots))
    }
}

/// Builds a closure that applies `function` to `left` and `right`.
pub(crate) fn combine(
    function: impl KernelFn<Word, Word, Word>,
    left: impl ReadWord,
    right: impl ReadWord,
) -> Closure {
    Box::new(Combined(function, left, right))
}

/// Builds a closure that reads only the branch that `condition` selects. It gives `FALLBACK` if the condition is not a
/// bool.
pub(super) fn choose(condition: impl ReadWord, then: Operand, otherwise: Operand) -> Closure {
    let (then, otherwise) = (then.into_leaf_or_closure(), otherwise.into_leaf_or_closure());
    Box::new(FromFn(move |slots: &Slots| match condition.read(slots) {
        1 => then.read(slots),
        0 => otherwise.read(slots),
        _ => super::FALLBACK,
    }))
}

/// Makes a `ReadWord` of any Rust closure on the slots, for the operations that are not kernels.
pub(crate) struct FromFn<F>(pub F);

impl<F: Fn(&Slots) -> Word + Send + Sync + 'static> ReadWord for FromFn<F> {
    fn read(&self, slots: &Slots) -> Word {
        (self.0)(slots)
    }
}

/// Decides which forms of operand a kernel's closures inline. Each combination of a left and a right form adds one
/// function to the binary, so only the most common kernels inline many forms.
pub(crate) trait Fusion: 'static {
    fn closure(function: impl KernelFn<Word, Word, Word>, left: Operand, right: Operand) -> Closure;
}

/// The `Fusion` that does not specialise a closure to its operands at all.
#[derive(Clone, Copy)]
pub(crate) struct Unfused;

impl Fusion for Unfused {
    fn closure(function: impl KernelFn<Word, Word, Word>, left: Operand, right: Operand) -> Closure {
        combine(function, left.into_leaf_or_closure(), right.into_leaf_or_closure())
    }
}

/// Declares a [`Fusion`] from two lists of functions, one for the left operand and one for the right.
///
/// A leaf is always inlined, and so is a listed function of two leaves. The two functions after a `;` are the inner and
/// the outer one of a triple: `[add; multiply, add]` inlines `a + b` and `a * b + c`.
macro_rules! fusion {
    ($(#[$doc:meta])* $name:ident: $left:tt, $right:tt) => {
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub(crate) struct $name;

        impl $crate::kernel::Fusion for $name {
            fn closure(
                function: impl $crate::kernel::KernelFn<u64, u64, u64>,
                left: $crate::kernel::Operand,
                right: $crate::kernel::Operand,
            ) -> $crate::kernel::Closure {
                fusion!(@operand left $left => fusion!(@operand right $right => $crate::kernel::combine(function, left, right)))
            }
        }
    };
    (@operand $operand:ident [$($inlined:expr),* $(; $inner:expr, $outer:expr)?] => $build:expr) => {
        if let $crate::kernel::Operand::Leaf($operand) = $operand {
            $build
        } $(else if let Some($operand) = $operand.inlined($inlined) {
            $build
        })* $(else if let Some($operand) = $operand.inlined_twice($inner, $outer) {
            $build
        })? else {
            let $operand = $operand.into_closure();
            $build
        }
    };
}

pub(crate) use fusion;
