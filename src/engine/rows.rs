//! Lists the rows and the promotions of the dispatch table for a host.

use std::fmt;

use super::Engine;
use crate::ops::Operator;
use crate::report::listed;
use crate::value::Type;

/// One meaning of an operator: the types of its operands, and the types that its result may have.
///
/// [`Engine::operators`] lists them all. A row displays as `uint + int → int or uint`.
///
/// ```
/// use fieldcalc::{Engine, Type};
///
/// // What is the difference between the times of two readings?
/// let engine = Engine::new();
/// let row = engine.operators().find(|row| row.symbol() == "-" && row.operands() == [Type::Timestamp; 2]).unwrap();
/// assert_eq!(row.results(), [Type::Duration]);
/// assert_eq!(row.to_string(), "timestamp - timestamp → duration");
/// ```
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
        let operation = self.operator.display_with(self.operands[0], self.operands[self.operands.len() - 1]);
        write!(f, "{operation} → {}", listed(&self.results, "or"))
    }
}

impl Engine {
    /// The rows of the dispatch table, operator by operator. A pair of types that is not listed may still reach a row
    /// through one of the [`promotions`](Engine::promotions).
    ///
    /// [`OperatorRow`] has an example.
    pub fn operators(&self) -> impl Iterator<Item = OperatorRow> {
        let types = self.custom_types();
        self.table().keys().into_iter().map(move |(row, key)| {
            let count = if let Operator::Unary(_) = row.operator { 1 } else { 2 };
            OperatorRow {
                operator: row.operator,
                operands: key[..count].iter().map(|&tag| types.type_of(tag)).collect(),
                results: types.tags_in(row.results.without_null()).map(|tag| types.type_of(tag)).collect(),
            }
        })
    }

    /// Every promotion as `(from, to)`, in order of preference.
    ///
    /// ```
    /// use fieldcalc::{Engine, Type};
    ///
    /// // This is why an int counter can be multiplied by a float.
    /// assert!(Engine::new().promotions().any(|promotion| promotion == (Type::Int, Type::Float)));
    /// ```
    pub fn promotions(&self) -> impl Iterator<Item = (Type, Type)> {
        let types = self.custom_types();
        self.table()
            .promotions()
            .iter()
            .map(move |promotion| (types.type_of(promotion.from), types.type_of(promotion.to)))
    }
}
