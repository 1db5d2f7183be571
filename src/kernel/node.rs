//! The closures that a compiled expression is made of.
//!
//! An indirect call costs more than the arithmetic, so a node is specialised to the shapes of its two operands.
//! With leaves and pairs of leaves inlined, `(a + b) * (c - d)` is one call.

use std::any::TypeId;

use super::{Kernel, Outcome, Plain, Scalar, Slots, Word, apply};

pub(crate) type Node = Box<dyn Shape>;

/// A slot or a constant. The bounds check tells them apart, so one shape serves both.
#[derive(Clone, Copy)]
pub(crate) struct Leaf {
    slot: usize,
    constant: Word,
}

impl Leaf {
    pub fn slot(slot: usize) -> Leaf {
        Leaf { slot, constant: super::FAULT }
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
    Node(Node),
}

impl Operand {
    pub fn of(kernel: &'static dyn Kernel, left: Operand, right: Operand) -> Operand {
        match (left, right) {
            (Operand::Leaf(left), Operand::Leaf(right)) => Operand::Pair(kernel, left, right),
            (Operand::Pair(inner, a, b), Operand::Leaf(c)) => Operand::Triple(kernel, (inner, a, b), c),
            (left, right) => Operand::Node(kernel.node(left, right)),
        }
    }

    /// One of two operands, by a condition. A comparison of two leaves is inlined.
    pub fn choice([condition, then, otherwise]: [Operand; 3]) -> Operand {
        Operand::Node(match condition {
            Operand::Pair(test, left, right) => test.choice([left, right], then, otherwise),
            other => choose(other.into_any(), then, otherwise),
        })
    }

    pub fn into_node(self) -> Node {
        match self {
            Operand::Leaf(leaf) => Box::new(leaf),
            Operand::Pair(kernel, left, right) => kernel.node(Operand::Leaf(left), Operand::Leaf(right)),
            Operand::Triple(kernel, (inner, a, b), c) => {
                kernel.node(Operand::Pair(inner, a, b), Operand::Leaf(c))
            }
            Operand::Node(node) => node,
        }
    }

    /// The operand in a shape that is told apart at run time, for parents too rare to specialise.
    pub fn into_any(self) -> impl Shape {
        match self {
            Operand::Leaf(leaf) => Ok(leaf),
            other => Err(other.into_node()),
        }
    }

    /// The operand with `function` inlined, if it is that function over two leaves.
    pub fn inlined<L: Scalar, R: Scalar, O: Outcome, F: Plain<L, R, O>>(
        &self,
        function: F,
    ) -> Option<impl Shape + use<L, R, O, F>> {
        let &Operand::Pair(kernel, left, right) = self else { return None };
        let is_it = kernel.function() == TypeId::of::<F>();
        is_it.then_some(Combined(move |left, right| apply(function, left, right), left, right))
    }

    /// The same for `outer` over such a pair and a leaf.
    pub fn inlined_twice<L: Scalar, R: Scalar, O: Outcome, F: Plain<L, R, O>, G: Plain<L, R, O>>(
        &self,
        inner: F,
        outer: G,
    ) -> Option<impl Shape + use<L, R, O, F, G>> {
        let &Operand::Triple(kernel, (first, a, b), c) = self else { return None };
        let pair =
            Operand::Pair(first, a, b).inlined(inner).filter(|_| kernel.function() == TypeId::of::<G>())?;
        Some(Combined(move |left, right| apply(outer, left, right), pair, c))
    }
}

/// One way to hold an operand.
pub(crate) trait Shape: Send + Sync + 'static {
    fn read(&self, slots: &Slots) -> Word;
}

impl Shape for Leaf {
    #[inline(always)]
    fn read(&self, slots: &Slots) -> Word {
        *slots.words.get(self.slot).unwrap_or(&self.constant)
    }
}

impl Shape for Node {
    #[inline(always)]
    fn read(&self, slots: &Slots) -> Word {
        (**self).read(slots)
    }
}

impl Shape for Result<Leaf, Node> {
    #[inline(always)]
    fn read(&self, slots: &Slots) -> Word {
        match self {
            Ok(leaf) => leaf.read(slots),
            Err(node) => node.read(slots),
        }
    }
}

/// A function of words over two operands.
pub(super) struct Combined<F, L, R>(pub F, pub L, pub R);

impl<F: Plain<Word, Word, Word>, L: Shape, R: Shape> Shape for Combined<F, L, R> {
    #[inline(always)]
    fn read(&self, slots: &Slots) -> Word {
        (self.0)(self.1.read(slots), self.2.read(slots))
    }
}

pub(crate) fn combine(function: impl Plain<Word, Word, Word>, left: impl Shape, right: impl Shape) -> Node {
    Box::new(Combined(function, left, right))
}

pub(super) fn choose(condition: impl Shape, then: Operand, otherwise: Operand) -> Node {
    let (then, otherwise) = (then.into_any(), otherwise.into_any());
    Box::new(Reading(move |slots: &Slots| match condition.read(slots) {
        1 => then.read(slots),
        0 => otherwise.read(slots),
        _ => super::FAULT,
    }))
}

/// Any other node, as a closure.
pub(crate) struct Reading<F>(pub F);

impl<F: Fn(&Slots) -> Word + Send + Sync + 'static> Shape for Reading<F> {
    fn read(&self, slots: &Slots) -> Word {
        (self.0)(slots)
    }
}

/// The shapes of operand that a kernel's nodes are specialised to. Each pair of shapes is one more function in the
/// binary, so only the commonest kernels have many.
pub(crate) trait Fusion: 'static {
    fn node(function: impl Plain<Word, Word, Word>, left: Operand, right: Operand) -> Node;
}

#[derive(Clone, Copy)]
pub(crate) struct Unfused;

impl Fusion for Unfused {
    fn node(function: impl Plain<Word, Word, Word>, left: Operand, right: Operand) -> Node {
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
            fn node(
                function: impl $crate::kernel::Plain<u64, u64, u64>,
                left: $crate::kernel::Operand,
                right: $crate::kernel::Operand,
            ) -> $crate::kernel::Node {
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
            let $operand = $operand.into_node();
            $build
        }
    };
}

pub(crate) use fusion;
