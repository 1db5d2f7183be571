//! The dispatch table. The checker asks it for types, the evaluators for functions, and listings for its rows.

use std::sync::LazyLock;

use super::{Operator, Promotion, TableRow};
use crate::kernel::{Kernel, OpError};
use crate::report::{Diagnostic, ErrorKind};
use crate::syntax::Op;
use crate::value::{CustomTypes, ErrorValue, StepBudget, TypeSet, TypeTag, Value};

/// The dispatch table: every meaning of every operator, and the promotions. A key is an operator and two type tags.
#[derive(Clone)]
pub(crate) struct Table {
    pub types: CustomTypes,
    rows: Vec<TableRow>,
    promotions: Vec<Promotion>,
    /// Whether a host has added a row or a promotion.
    pub has_host_rows: bool,
    /// What each key dispatches to, at the index that `cell_index` gives. `rebuild_cells` fills it.
    cells: Vec<Option<TableCell>>,
}

/// A `Dispatch` as the table stores it, with indices into `Table::rows` and `Table::promotions`.
#[derive(Clone, Copy)]
struct TableCell {
    row: u32,
    promotions: [Option<u16>; 2],
}

/// The result of a look-up: the row to run, and the promotion that each operand needs first, if any.
#[derive(Clone, Copy)]
pub(crate) struct Dispatch<'t> {
    pub row: &'t TableRow,
    pub promotions: [Option<&'t Promotion>; 2],
}

impl Dispatch<'_> {
    /// Whether the row takes the operands as they are, with no promotion.
    pub fn is_direct(&self) -> bool {
        self.promotions.iter().all(Option::is_none)
    }

    /// The row's kernel, if the fast path can reach it: no host's code is on the way, and any promotion is to `float`.
    pub fn kernel(&self) -> Option<&'static dyn Kernel> {
        let is_to_float = self.promotions.iter().flatten().all(|promotion| promotion.to == TypeTag::FLOAT);
        self.row.kernel().filter(|_| is_to_float && !self.is_from_host())
    }

    /// Whether the row or one of the promotions is a host's.
    pub fn is_from_host(&self) -> bool {
        self.row.is_from_host || self.promotions.iter().flatten().any(|promotion| promotion.is_from_host)
    }
}

impl Table {
    pub fn builtin() -> &'static Table {
        static BUILTIN: LazyLock<Table> = LazyLock::new(|| {
            let promotions = super::promotion::builtin();
            let mut table = Table {
                types: CustomTypes::default(),
                rows: Vec::new(),
                promotions,
                has_host_rows: false,
                cells: Vec::new(),
            };
            table.insert(super::builtin_rows());
            table
        });
        &BUILTIN
    }

    /// Adds rows. Where a new row has the same key as an earlier one, the new row wins.
    pub fn insert(&mut self, rows: impl IntoIterator<Item = TableRow>) {
        for row in rows {
            if row.is_from_host {
                self.has_host_rows = true;
                let covers =
                    |[left, right]: [TypeTag; 2]| row.operands[0].has(left) && row.operands[1].has(right);
                self.rows.retain(|old| old.operator != row.operator || !old.refines.is_some_and(covers));
            }
            self.rows.push(row);
        }
        self.rebuild_cells();
    }

    pub fn insert_promotion(&mut self, promotion: Promotion) {
        self.has_host_rows |= promotion.is_from_host;
        self.promotions.push(promotion);
        self.rebuild_cells();
    }

    pub fn promotions(&self) -> &[Promotion] {
        &self.promotions
    }

    /// Every pair of a type in `left` and a type in `right`, among the types that this table has.
    pub fn pairs(&self, [left, right]: [TypeSet; 2]) -> impl Iterator<Item = [TypeTag; 2]> + use<> {
        let rights = self.types.tags_in(right);
        self.types.tags_in(left).flat_map(move |left| rights.clone().map(move |right| [left, right]))
    }

    #[inline]
    fn cell_index(&self, operator: usize, [left, right]: [TypeTag; 2]) -> usize {
        let count = self.types.tag_count();
        (operator * count + usize::from(left.0)) * count + usize::from(right.0)
    }

    /// Works out the row and the promotions for every key in advance, so that a look-up only has to index a vector.
    fn rebuild_cells(&mut self) {
        let mut direct = vec![None; Operator::COUNT * self.types.tag_count().pow(2)];
        for (index, row) in self.rows.iter().enumerate() {
            for key in self.pairs(row.operands) {
                direct[self.cell_index(row.operator.index(), key)] =
                    Some(TableCell { row: index as u32, promotions: [None; 2] });
            }
        }
        let mut cells = direct.clone();
        // Promoting one operand to the type of the other is preferred. Failing that, the right operand and then the
        // left may take any promotion that leads to a row. The first match for a key is kept.
        for (side, to_other) in [(0, true), (1, true), (1, false), (0, false)] {
            for (index, promotion) in self.promotions.iter().enumerate() {
                let others = if to_other { TypeSet::of(promotion.to) } else { TypeSet::ANY };
                for other in self.types.tags_in(others) {
                    let key = |own| if side == 0 { [own, other] } else { [other, own] };
                    for operator in 0..Operator::COUNT {
                        let Some(mut found) = direct[self.cell_index(operator, key(promotion.to))] else {
                            continue;
                        };
                        found.promotions[side] = Some(index as u16);
                        cells[self.cell_index(operator, key(promotion.from))].get_or_insert(found);
                    }
                }
            }
        }
        self.cells = cells;
    }

    /// Looks up `operator` for a left and a right type. Returns `None` if no row fits, even after a promotion.
    #[inline]
    pub fn find(&self, operator: Operator, key: [TypeTag; 2]) -> Option<Dispatch<'_>> {
        let cell = self.cells[self.cell_index(operator.index(), key)]?;
        let promotions = cell.promotions.map(|index| index.map(|index| &self.promotions[usize::from(index)]));
        Some(Dispatch { row: &self.rows[cell.row as usize], promotions })
    }

    /// Every key that reaches a row without a promotion, together with that row, in the order of the operators.
    pub fn keys(&self) -> Vec<(&TableRow, [TypeTag; 2])> {
        let all = self.rows.iter().flat_map(|row| self.pairs(row.operands).map(move |key| (row, key)));
        let in_force = |&(row, key): &(&TableRow, _)| {
            self.find(row.operator, key).is_some_and(|dispatch| std::ptr::eq(dispatch.row, row))
        };
        let mut keys: Vec<_> = all.filter(in_force).collect();
        keys.sort_by_key(|(row, [left, right])| (row.operator.index(), left.0, right.0));
        keys
    }

    /// The types that the result may have, or `None` if no pair of the operands' types has a row.
    pub fn results(&self, operator: Operator, operands: [TypeSet; 2]) -> Option<TypeSet> {
        if let [Some(left), Some(right)] = operands.map(TypeSet::only) {
            return self.find(operator, [left, right]).map(|dispatch| dispatch.row.results);
        }
        let found = self.pairs(operands).filter_map(|key| self.find(operator, key));
        found.map(|dispatch| dispatch.row.results).reduce(TypeSet::or)
    }

    /// Applies an operator to two values. If an operand is an error, that error is the result, and the left one wins.
    #[inline]
    pub fn apply(
        &self,
        operator: Operator,
        left: &Value,
        right: &Value,
        budget: &mut StepBudget<'_>,
    ) -> Value {
        let result = match self.find(operator, [self.types.tag_of(left), self.types.tag_of(right)]) {
            Some(Dispatch { row, promotions: [None, None] }) => row.run(left, right, budget),
            Some(dispatch) => run_promoted(dispatch, left, right, budget),
            None => return self.without_row(operator, left, right, budget.is_kind_only),
        };
        result.unwrap_or_else(|error| match budget.is_kind_only {
            true => error.kind_only(),
            false => error.into_error_value(operator.cited_with(left, right)),
        })
    }

    /// The result for operands that no row takes. It is an error, except that `==` and `!=` find values of unrelated
    /// types unequal.
    #[cold]
    fn without_row(&self, operator: Operator, left: &Value, right: &Value, is_kind_only: bool) -> Value {
        let operands = if let Operator::Unary(_) = operator { &[left][..] } else { &[left, right] };
        if let Some(&error) = operands.iter().find(|operand| operand.is_error()) {
            return error.clone();
        }
        match operator {
            _ if operands.iter().any(|operand| operand.is_null()) => Diagnostic::new(
                ErrorKind::Missing,
                format!("`{}` needs a value, but got null", operator.symbol()),
            )
            .into(),
            Operator::Binary(op @ (Op::Eq | Op::Ne)) => Value::Bool(op == Op::Ne),
            _ if is_kind_only => ErrorValue::kind_only(ErrorKind::Type).into(),
            _ => Table::mismatch(operator, [left, right].map(|operand| operand.type_of().with_article()))
                .into(),
        }
    }

    /// The error for operands that no row takes. `left` and `right` describe their types, as in "a string".
    pub fn mismatch(operator: Operator, [left, right]: [String; 2]) -> Diagnostic {
        let message = match operator {
            Operator::Unary(op) => format!("`{op}` does not take {left}"),
            Operator::Binary(Op::Eq | Op::Ne) => format!("{left} is never equal to {right}"),
            Operator::Binary(op) => format!("`{op}` does not take {left} and {right}"),
        };
        Diagnostic::new(ErrorKind::Type, message)
    }
}

/// Promotes the operands as `dispatch` says, and then runs its row.
fn run_promoted(
    dispatch: Dispatch<'_>,
    left: &Value,
    right: &Value,
    budget: &mut StepBudget<'_>,
) -> Result<Value, OpError> {
    let mut promoted = |side: usize, operand| {
        dispatch.promotions[side].map(|promotion| promotion.run(operand, budget)).transpose()
    };
    match (promoted(0, left)?, promoted(1, right)?) {
        (Some(error @ Value::Error(_)), _) | (_, Some(error @ Value::Error(_))) => Ok(error),
        (new_left, new_right) => {
            dispatch.row.run(new_left.as_ref().unwrap_or(left), new_right.as_ref().unwrap_or(right), budget)
        }
    }
}
