//! Parses the text of an expression or a script. `grammar/fieldcalc.ebnf` describes what is accepted.
//!
//! Source text goes in. An `ExprTree` comes out, together with every syntax fault that was found. This folder looks up
//! no names and checks no types: it knows nothing of fields, of functions or of what an operator means.
//!
//! Nothing here recurses, so deep input cannot overflow the stack. `brackets` finds each innermost bracket, `grammar`
//! parses its contents as a flat sequence of operands and operators, and `precedence` groups that sequence into nodes.
//! The whole bracket then counts as one operand of the bracket around it.

mod brackets;
mod explain;
mod grammar;
mod habits;
mod lambda;
mod literal;
mod operator;
mod precedence;
mod statement;
mod token;
mod tree;
mod unit_text;

pub(crate) use brackets::Parser;
pub(crate) use habits::{Habit, Line, Rewrite};
pub use operator::{Op, UnaryOp};
pub use statement::Continuation;
pub(crate) use statement::{DefinedName, Statement, StatementKind};
pub(crate) use token::{Token, tokens};
pub(crate) use tree::{ExprTree, NodeId, SyntaxKind, Visit, Walk};
