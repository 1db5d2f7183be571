//! The operators, and how tightly each binds. What they mean is in `ops`.

use std::fmt;

use super::Token;

/// An operator with two operands, both of which are evaluated. It displays as its symbol.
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
        self.spelling_and_level().0
    }

    fn spelling_and_level(self) -> (&'static str, Level) {
        match self {
            Op::Add => ("+", Level::Sum),
            Op::Sub => ("-", Level::Sum),
            Op::Mul => ("*", Level::Product),
            Op::Div => ("/", Level::Product),
            Op::FloorDiv => ("//", Level::Product),
            Op::Rem => ("%", Level::Product),
            Op::Pow => ("^", Level::Power),
            Op::BitAnd => ("&", Level::BitAnd),
            Op::BitOr => ("|", Level::BitOr),
            Op::BitXor => ("xor", Level::BitXor),
            Op::Shl => ("<<", Level::Shift),
            Op::Shr => (">>", Level::Shift),
            Op::Eq => ("==", Level::Comparison),
            Op::Ne => ("!=", Level::Comparison),
            Op::Lt => ("<", Level::Comparison),
            Op::Le => ("<=", Level::Comparison),
            Op::Gt => (">", Level::Comparison),
            Op::Ge => (">=", Level::Comparison),
            Op::In => ("in", Level::Comparison),
        }
    }

    /// Comparisons chain only where they all point one way.
    pub(super) fn chains_with(self, next: Op) -> bool {
        matches!((self, next), (Op::Lt | Op::Le, Op::Lt | Op::Le) | (Op::Gt | Op::Ge, Op::Gt | Op::Ge))
    }
}

impl fmt::Display for Op {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.symbol())
    }
}

/// An operator before its one operand. It displays as its symbol.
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

    pub(super) fn of(token: Token) -> Option<(UnaryOp, Level)> {
        Some(match token {
            Token::Minus => (UnaryOp::Neg, Level::Prefix),
            Token::Plus => (UnaryOp::Plus, Level::Prefix),
            Token::Bang => (UnaryOp::Not, Level::Prefix),
            Token::Tilde => (UnaryOp::BitNot, Level::Prefix),
            Token::Not => (UnaryOp::Not, Level::Not),
            _ => return None,
        })
    }
}

impl fmt::Display for UnaryOp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.symbol())
    }
}

/// Precedence, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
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

/// Whatever may stand between two operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Infix {
    Op(Op),
    NotIn,
    And,
    Or,
    Coalesce,
    Then,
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

    pub fn level(self) -> Level {
        match self {
            Infix::Op(op) => op.spelling_and_level().1,
            Infix::NotIn => Level::Comparison,
            Infix::And => Level::And,
            Infix::Or => Level::Or,
            Infix::Coalesce => Level::Coalesce,
            Infix::Then | Infix::Else => Level::Conditional,
        }
    }
}
