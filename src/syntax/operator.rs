//! The operators, and how tightly each binds. What they mean is in `ops`.

use std::cmp::Ordering;
use std::fmt;

use super::Token;

/// An operator with two operands, both of which are evaluated. It displays as its symbol.
///
/// ```
/// use fieldcalc::{Engine, Op, Value};
///
/// let watts = Engine::new().apply(Op::Mul, &Value::Float(230.0), &Value::Int(2));
/// assert_eq!(watts, Value::Float(460.0));
/// assert_eq!(Op::Mul.to_string(), "*");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Op {
    /// `+`
    Add,
    /// `-`
    Sub,
    /// `*`
    Mul,
    /// `/`
    Div,
    /// `//`
    FloorDiv,
    /// `%`
    Rem,
    /// `^` and `**`
    Pow,
    /// `&`
    BitAnd,
    /// `|`
    BitOr,
    /// `xor`
    BitXor,
    /// `<<`
    Shl,
    /// `>>`
    Shr,
    /// `==`
    Eq,
    /// `!=`
    Ne,
    /// `<`
    Lt,
    /// `<=`
    Le,
    /// `>`
    Gt,
    /// `>=`
    Ge,
    /// `in`, of which `not in` is the negation
    In,
}

impl Op {
    pub(crate) const COUNT: usize = Op::In as usize + 1;

    /// The operator as it is written.
    pub fn symbol(self) -> &'static str {
        self.symbol_and_precedence().0
    }

    fn symbol_and_precedence(self) -> (&'static str, Precedence) {
        match self {
            Op::Add => ("+", Precedence::Sum),
            Op::Sub => ("-", Precedence::Sum),
            Op::Mul => ("*", Precedence::Product),
            Op::Div => ("/", Precedence::Product),
            Op::FloorDiv => ("//", Precedence::Product),
            Op::Rem => ("%", Precedence::Product),
            Op::Pow => ("^", Precedence::Power),
            Op::BitAnd => ("&", Precedence::BitAnd),
            Op::BitOr => ("|", Precedence::BitOr),
            Op::BitXor => ("xor", Precedence::BitXor),
            Op::Shl => ("<<", Precedence::Shift),
            Op::Shr => (">>", Precedence::Shift),
            Op::Eq => ("==", Precedence::Comparison),
            Op::Ne => ("!=", Precedence::Comparison),
            Op::Lt => ("<", Precedence::Comparison),
            Op::Le => ("<=", Precedence::Comparison),
            Op::Gt => (">", Precedence::Comparison),
            Op::Ge => (">=", Precedence::Comparison),
            Op::In => ("in", Precedence::Comparison),
        }
    }

    /// For one of the six comparisons: the test that it makes of the order of its operands.
    pub(crate) fn order_test(self) -> fn(Ordering) -> bool {
        match self {
            Op::Lt => Ordering::is_lt,
            Op::Le => Ordering::is_le,
            Op::Gt => Ordering::is_gt,
            Op::Ge => Ordering::is_ge,
            Op::Eq => Ordering::is_eq,
            _ => Ordering::is_ne,
        }
    }

    /// Whether `next` may follow this operator in a chain. Both must point the same way: `a < b <= c` is a chain, and
    /// `a < b > c` is not.
    pub(super) fn chains_with(self, next: Op) -> bool {
        matches!((self, next), (Op::Lt | Op::Le, Op::Lt | Op::Le) | (Op::Gt | Op::Ge, Op::Gt | Op::Ge))
    }
}

impl fmt::Display for Op {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.symbol())
    }
}

/// A prefix operator, which is written before its one operand. It displays as its symbol.
///
/// ```
/// use fieldcalc::{Engine, UnaryOp, Value};
///
/// let exported_watts = Engine::new().apply_prefix(UnaryOp::Neg, &Value::Int(1500));
/// assert_eq!(exported_watts, Value::Int(-1500));
/// assert_eq!(UnaryOp::Neg.to_string(), "-");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum UnaryOp {
    /// `-`
    Neg,
    /// `+`
    Plus,
    /// `!` and `not`
    Not,
    /// `~`
    BitNot,
}

impl UnaryOp {
    /// The operator as it is written.
    pub fn symbol(self) -> &'static str {
        match self {
            UnaryOp::Neg => "-",
            UnaryOp::Plus => "+",
            UnaryOp::Not => "not",
            UnaryOp::BitNot => "~",
        }
    }

    /// The prefix operator that `token` spells, and its precedence. `!` and `not` differ only in precedence.
    pub(super) fn of(token: Token) -> Option<(UnaryOp, Precedence)> {
        Some(match token {
            Token::Minus => (UnaryOp::Neg, Precedence::Prefix),
            Token::Plus => (UnaryOp::Plus, Precedence::Prefix),
            Token::Bang => (UnaryOp::Not, Precedence::Prefix),
            Token::Tilde => (UnaryOp::BitNot, Precedence::Prefix),
            Token::Not => (UnaryOp::Not, Precedence::Not),
            _ => return None,
        })
    }
}

impl fmt::Display for UnaryOp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.symbol())
    }
}

/// How tightly an operator binds, from the loosest to the tightest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Precedence {
    Conditional,
    Or,
    And,
    Not,
    Comparison,
    Coalesce,
    BitOr,
    BitXor,
    BitAnd,
    Shift,
    Sum,
    Product,
    Prefix,
    Power,
}

/// Anything that may be written between two operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Infix {
    Op(Op),
    NotIn,
    And,
    Or,
    Coalesce,
    /// The `?` of `condition ? a : b`.
    Then,
    /// The `:` of `condition ? a : b`.
    Else,
}

impl Infix {
    pub fn of(token: Token) -> Option<Infix> {
        Some(Infix::Op(match token {
            Token::And => return Some(Infix::And),
            Token::Or => return Some(Infix::Or),
            Token::Coalesce => return Some(Infix::Coalesce),
            Token::Question => return Some(Infix::Then),
            Token::Colon => return Some(Infix::Else),
            Token::Plus => Op::Add,
            Token::Minus => Op::Sub,
            Token::Star => Op::Mul,
            Token::Slash => Op::Div,
            Token::DoubleSlash => Op::FloorDiv,
            Token::Percent => Op::Rem,
            Token::Power => Op::Pow,
            Token::Ampersand => Op::BitAnd,
            Token::Bar => Op::BitOr,
            Token::Xor => Op::BitXor,
            Token::ShiftLeft => Op::Shl,
            Token::ShiftRight => Op::Shr,
            Token::Equal => Op::Eq,
            Token::NotEqual => Op::Ne,
            Token::Less => Op::Lt,
            Token::LessEqual => Op::Le,
            Token::Greater => Op::Gt,
            Token::GreaterEqual => Op::Ge,
            Token::In => Op::In,
            _ => return None,
        }))
    }

    pub fn precedence(self) -> Precedence {
        match self {
            Infix::Op(op) => op.symbol_and_precedence().1,
            Infix::NotIn => Precedence::Comparison,
            Infix::And => Precedence::And,
            Infix::Or => Precedence::Or,
            Infix::Coalesce => Precedence::Coalesce,
            Infix::Then | Infix::Else => Precedence::Conditional,
        }
    }
}
