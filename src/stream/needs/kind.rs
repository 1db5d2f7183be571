//! Tells what kind of value each node gives, as far as that decides how a cell beside it is read.

use crate::check::{CheckedExpr, Meaning};
use crate::functions::{AggregateKind, Function, LookBackKind, SeriesKind};
use crate::kernel::FieldIndex;
use crate::ops::Operator;
use crate::syntax::{NodeId, Op};
use crate::value::TypeSet;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum OperandKind {
    /// A cell, or a choice between cells.
    Cell,
    /// Cells with `+` between them, which may be added or joined.
    CellsWithPlus,
    Text,
    Number,
    Time,
    Duration,
    /// A number, a time or a duration.
    Quantity,
    /// Null, or an error.
    Nothing,
    #[default]
    Unknown,
}

impl OperandKind {
    pub fn of_types(types: TypeSet) -> OperandKind {
        match types.without_null() {
            types if types.is_empty() => OperandKind::Nothing,
            TypeSet::STRING => OperandKind::Text,
            TypeSet::TIMESTAMP => OperandKind::Time,
            TypeSet::DURATION => OperandKind::Duration,
            types
                if types.overlaps(TypeSet::STRING)
                    || !types.overlaps(TypeSet::NUMBER | TypeSet::TIMESTAMP) =>
            {
                OperandKind::Unknown
            }
            types if types.overlaps(TypeSet::TIMESTAMP) => OperandKind::Quantity,
            _ => OperandKind::Number,
        }
    }

    /// Whether a value of this kind tells what a cell beside it must be.
    pub fn is_definite(self) -> bool {
        matches!(self, OperandKind::Text | OperandKind::Number | OperandKind::Time | OperandKind::Duration)
    }

    /// The kind of a value that is one of two.
    fn either(self, other: OperandKind) -> OperandKind {
        match (self, other) {
            (OperandKind::Nothing, kind) | (kind, OperandKind::Nothing) => kind,
            // A cell may hold a number where its default is text, as in `Load ?? 'none'`.
            (OperandKind::Cell, OperandKind::Text) | (OperandKind::Text, OperandKind::Cell) => {
                OperandKind::Unknown
            }
            (OperandKind::Cell, kind) | (kind, OperandKind::Cell) => kind,
            _ if self == other => self,
            _ => OperandKind::Unknown,
        }
    }
}

/// The kind of each node of `checked`. `of_field` gives the kind of a field, where its type does not tell it, and the
/// first `parameters` locals count as cells.
pub fn kinds(
    checked: &CheckedExpr,
    parameters: usize,
    of_field: impl Fn(FieldIndex) -> Option<OperandKind>,
) -> Vec<OperandKind> {
    let tree = &checked.tree;
    let mut kinds: Vec<OperandKind> = Vec::with_capacity(tree.len());
    for id in tree.ids() {
        let kind_of = |child: &NodeId| kinds[child.index()];
        let children = tree.children(id);
        let by_types = OperandKind::of_types(tree[id].kind.static_type.types);
        let kind = match &tree[id].kind.meaning {
            Meaning::Field(field, _) => of_field(*field).unwrap_or(by_types),
            Meaning::Local(local) if *local < parameters => OperandKind::Cell,
            Meaning::Conditional | Meaning::Coalesce | Meaning::Try => children[children.len() - 2..]
                .iter()
                .map(kind_of)
                .fold(OperandKind::Nothing, OperandKind::either),
            Meaning::Operator(Operator::Binary(Op::Add))
                if children.iter().all(|child| {
                    matches!(kind_of(child), OperandKind::Cell | OperandKind::CellsWithPlus)
                }) =>
            {
                OperandKind::CellsWithPlus
            }
            Meaning::Call(function) if gives_a_reading_back(function) => kind_of(&children[0]),
            Meaning::Call(function)
                if let Some(SeriesKind::Aggregate(AggregateKind::Min | AggregateKind::Max)) =
                    function.series_kind() =>
            {
                Some(kind_of(&children[0])).filter(|kind| kind.is_definite()).unwrap_or(OperandKind::Quantity)
            }
            Meaning::Call(function) if is_extreme(function) => {
                let definite = children.iter().map(kind_of).find(|kind| kind.is_definite());
                let are_cells = children.iter().all(|child| kind_of(child) == OperandKind::Cell);
                definite.unwrap_or(if are_cells { OperandKind::Quantity } else { by_types })
            }
            Meaning::Call(function) if is_total(function) && by_types == OperandKind::Unknown => {
                OperandKind::Number
            }
            _ => by_types,
        };
        kinds.push(kind);
    }
    kinds
}

/// Whether `function` gives the value that its argument has in some record, whatever its type.
pub fn gives_a_reading_back(function: &Function) -> bool {
    matches!(
        function.series_kind(),
        Some(
            SeriesKind::LookBack(LookBackKind::Prev | LookBackKind::Fill)
                | SeriesKind::Aggregate(AggregateKind::First | AggregateKind::Last)
        )
    )
}

/// Whether `function` is the built-in `min` or `max` of one record's values.
pub fn is_extreme(function: &Function) -> bool {
    is_ordinary(function) && matches!(function.name(), "min" | "max")
}

/// Whether `function` is a built-in one that sums up the numbers of one record.
pub fn is_total(function: &Function) -> bool {
    is_ordinary(function) && matches!(function.name(), "sum" | "avg" | "median")
}

fn is_ordinary(function: &Function) -> bool {
    !function.is_from_host && function.series_kind().is_none()
}
