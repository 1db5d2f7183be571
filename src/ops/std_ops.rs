//! Implements Rust's operators for `Value`. They use the built-in rows, so they promote operands and pass errors on.

use std::borrow::Cow;
use std::ops;

use super::{Operator, Table};
use crate::syntax::{Op, UnaryOp};
use crate::value::{Limits, StepBudget, Value};

impl Table {
    /// Applies an operator to values that come straight from a host, which may have built a float that is not finite.
    pub fn apply_for_host(&self, operator: Operator, left: &Value, right: &Value, limits: &Limits) -> Value {
        let [left, right] = [left, right].map(|operand| match operand {
            Value::Float(_) => Cow::Owned(operand.clone().normalized()),
            _ => Cow::Borrowed(operand),
        });
        self.apply(operator, &left, &right, &mut StepBudget::new(limits))
    }
}

fn builtin(operator: impl Into<Operator>, left: &Value, right: &Value) -> Value {
    Table::builtin().apply_for_host(operator.into(), left, right, &Limits::default())
}

macro_rules! binary {
    ($($op:ident $method:ident $assign:ident $assign_method:ident),*) => {$(
        binary!(@for Value, Value, $op $method);
        binary!(@for Value, &Value, $op $method);
        binary!(@for &Value, Value, $op $method);
        binary!(@for &Value, &Value, $op $method);

        impl<R: std::borrow::Borrow<Value>> ops::$assign<R> for Value {
            fn $assign_method(&mut self, right: R) {
                *self = builtin(Op::$op, self, right.borrow());
            }
        }
    )*};
    (@for $left:ty, $right:ty, $op:ident $method:ident) => {
        impl ops::$op<$right> for $left {
            type Output = Value;

            fn $method(self, right: $right) -> Value {
                builtin(Op::$op, &self, &right)
            }
        }
    };
}

macro_rules! unary {
    ($($operand:ty),*) => {$(
        impl ops::Neg for $operand {
            type Output = Value;

            fn neg(self) -> Value {
                builtin(UnaryOp::Neg, &self, &Value::Null)
            }
        }

        /// As in Rust, this is `not` of a bool and `~` of a whole number.
        impl ops::Not for $operand {
            type Output = Value;

            fn not(self) -> Value {
                builtin(if self.as_whole().is_some() { UnaryOp::BitNot } else { UnaryOp::Not }, &self, &Value::Null)
            }
        }
    )*};
}

binary!(
    Add add AddAssign add_assign, Sub sub SubAssign sub_assign, Mul mul MulAssign mul_assign,
    Div div DivAssign div_assign, Rem rem RemAssign rem_assign,
    BitAnd bitand BitAndAssign bitand_assign, BitOr bitor BitOrAssign bitor_assign,
    BitXor bitxor BitXorAssign bitxor_assign, Shl shl ShlAssign shl_assign, Shr shr ShrAssign shr_assign
);
unary!(Value, &Value);
