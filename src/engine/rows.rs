//! The dispatch table, as listings show it.

use std::fmt;

use super::Engine;
use crate::ops::Operator;
use crate::report::listed;
use crate::value::Type;

/// One key of the dispatch table, and the types of its result. It displays as `uint + int → int or uint`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OperatorRow {
    operator: Operator,
    operands: Vec<Type>,
    results: Vec<Type>,
}

impl OperatorRow {
    /// The operator as it is written.
    pub fn symbol(&self) -> &'static str {
        self.operator.symbol()
    }

    /// The left and the right type, or the one type of a prefix operator.
    pub fn operands(&self) -> &[Type] {
        &self.operands
    }

    /// The types that the result may have.
    pub fn results(&self) -> &[Type] {
        &self.results
    }
}

impl fmt::Display for OperatorRow {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let operation = self.operator.between(self.operands[0], self.operands[self.operands.len() - 1]);
        write!(f, "{operation} → {}", listed(&self.results, "or"))
    }
}

impl Engine {
    /// The rows of the table, operator by operator. Other pairs of types reach one by a promotion.
    pub fn operators(&self) -> impl Iterator<Item = OperatorRow> {
        let types = self.custom_types();
        self.table().keys().into_iter().map(move |(row, key)| {
            let count = if let Operator::Unary(_) = row.operator { 1 } else { 2 };
            OperatorRow {
                operator: row.operator,
                operands: key[..count].iter().map(|&tag| types.type_of(tag)).collect(),
                results: types.tags_in(row.results.present()).map(|tag| types.type_of(tag)).collect(),
            }
        })
    }

    /// Each type that can stand in for another, and that other, the preferred first.
    pub fn promotions(&self) -> impl Iterator<Item = (Type, Type)> {
        let types = self.custom_types();
        self.table()
            .promotions()
            .iter()
            .map(move |promotion| (types.type_of(promotion.from), types.type_of(promotion.to)))
    }
}
