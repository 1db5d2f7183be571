//! From text to a flat tree. `grammar/fieldcalc.ebnf` describes what is accepted.
//!
//! Nothing here recurses. `brackets` finds each innermost bracket, `grammar` parses its contents as a flat run of
//! operands and operators, and `precedence` folds the run into nodes, which then stand as one operand.

mod brackets;
mod explain;
mod grammar;
mod literal;
mod operator;
mod precedence;
mod statement;
mod token;
mod tree;

pub(crate) use brackets::Parser;
pub use operator::{Op, UnaryOp};
pub use statement::Continuation;
pub(crate) use statement::{DefinedName, Statement, StatementKind};
pub(crate) use token::{Token, tokens};
pub(crate) use tree::{ExprTree, NodeId, SyntaxKind, Visit, Walk};
