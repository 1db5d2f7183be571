//! The closures that a compiled expression is made of.
//!
//! An indirect call costs more than the arithmetic, so a node is specialised to the shapes of its two operands.
//! With leaves and pairs of leaves inlined, `(a + b) * (c - d)` is one call.

use std::any::TypeId;

use super::{Kernel, KernelFn, KernelOperand, KernelResult, Slots, Word, apply};

pub(crate) type Closure = Box<dyn ReadWord>;

/// A slot or a constant. The bounds check tells them apart, so one shape serves both.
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

/// A compiled operand, before its parent has chosen how to hold it.
pub(crate) enum Operand {
    Leaf(Leaf),
    /// A kernel over two leaves.
    Pair(&'static dyn Kernel, Leaf, Leaf),
    /// A kernel over a pair and a leaf, as in `a * b + c`.
    Triple(&'static dyn Kernel, (&'static dyn Kernel, Leaf, Leaf), Leaf),
    Closure(Closure),
}

impl Operand {
    pub fn of(kernel: &'static dyn Kernel, left: Operand, right: Operand) -> Operand {
        match (left, right) {
            (Operand::Leaf(left), Operand::Leaf(right)) => Operand::Pair(kernel, left, right),
            (Operand::Pair(inner, a, b), Operand::Leaf(c)) => Operand::Triple(kernel, (inner, a, b), c),
            (left, right) => Operand::Closure(kernel.closure(left, right)),
        }
    }

    /// One of two operands, by a condition. A comparison of two leaves is inlined.
    pub fn choice([condition, then, otherwise]: [Operand; 3]) -> Operand {
        Operand::Closure(match condition {
            Operand::Pair(test, left, right) => test.choice([left, right], then, otherwise),
            other => choose(other.into_any(), then, otherwise),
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

    /// The operand in a shape that is told apart at run time, for parents too rare to specialise.
    pub fn into_any(self) -> impl ReadWord {
        match self {
            Operand::Leaf(leaf) => Ok(leaf),
            other => Err(other.into_closure()),
        }
    }

    /// The operand with `function` inlined, if it is that function over two leaves.
    pub fn inlined<L: KernelOperand, R: KernelOperand, O: KernelResult, F: KernelFn<L, R, O>>(
        &self,
        function: F,
    ) -> Option<impl ReadWord + use<L, R, O, F>> {
        let &Operand::Pair(kernel, left, right) = self else { return None };
        let is_it = kernel.function() == TypeId::of::<F>();
        is_it.then_some(Combined(move |left, right| apply(function, left, right), left, right))
    }

    /// The same for `outer` over such a pair and a leaf.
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
        let pair =
            Operand::Pair(first, a, b).inlined(inner).filter(|_| kernel.function() == TypeId::of::<G>())?;
        Some(Combined(move |left, right| apply(outer, left, right), pair, c))
    }
}

/// One way to hold an operand.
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

/// A function of words over two operands.
pub(super) struct Combined<F, L, R>(pub F, pub L, pub R);

impl<F: KernelFn<Word, Word, Word>, L: ReadWord, R: ReadWord> ReadWord for Combined<F, L, R> {
    #[inline(always)]
    fn read(&self, slots: &Slots) -> Word {
        (self.0)(self.1.read(slots), self.2.read(slots))
    }
}

pub(crate) fn combine(
    function: impl KernelFn<Word, Word, Word>,
    left: impl ReadWord,
    right: impl ReadWord,
) -> Closure {
    Box::new(Combined(function, left, right))
}

pub(super) fn choose(condition: impl ReadWord, then: Operand, otherwise: Operand) -> Closure {
    let (then, otherwise) = (then.into_any(), otherwise.into_any());
    Box::new(FromFn(move |slots: &Slots| match condition.read(slots) {
        1 => then.read(slots),
        0 => otherwise.read(slots),
        _ => super::FALLBACK,
    }))
}

/// Any other node, as a closure.
pub(crate) struct FromFn<F>(pub F);

impl<F: Fn(&Slots) -> Word + Send + Sync + 'static> ReadWord for FromFn<F> {
    fn read(&self, slots: &Slots) -> Word {
        (self.0)(slots)
    }
}

/// The shapes of operand that a kernel's nodes are specialised to. Each pair of shapes is one more function in the
/// binary, so only the commonest kernels have many.
pub(crate) trait Fusion: 'static {
    fn closure(function: impl KernelFn<Word, Word, Word>, left: Operand, right: Operand) -> Closure;
}

#[derive(Clone, Copy)]
pub(crate) struct Unfused;

impl Fusion for Unfused {
    fn closure(function: impl KernelFn<Word, Word, Word>, left: Operand, right: Operand) -> Closure {
        combine(function, left.into_any(), right.into_any())
    }
}

/// Declares a [`Fusion`] that inlines leaves, and pairs of leaves under the functions listed for each side.
/// The two functions after a `;` are those of a triple.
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
                fusion!(@shape left $left => fusion!(@shape right $right => $crate::kernel::combine(function, left, right)))
            }
        }
    };
    (@shape $operand:ident [$($inlined:expr),* $(; $inner:expr, $outer:expr)?] => $build:expr) => {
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
