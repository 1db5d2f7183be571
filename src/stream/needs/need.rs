//! What a use of a cell needs it to be.

use std::sync::Arc;

use crate::kernel::FieldIndex;

/// How a cell without a declared type is read for one of its uses.
///
/// A cell that cannot be what is needed is read as it looks, unless a variant says otherwise. The operator or function
/// then gives its usual error.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub enum Need {
    /// A number or a bool if the cell is written as one, and else text. A marker such as `N/A` is text too.
    #[default]
    AsItLooks,
    /// The same, but a marker is no reading unless its column holds text.
    Optional,
    /// The cell is a whole column of the output. How it is read depends on the output's format.
    Selected,
    /// The cell becomes a column or a key unchanged, by way of a default, a choice or a function such as `fill`. It is read
    /// as it would be if it stood there alone, except that a marker is no reading.
    Passed {
        is_key: bool,
    },
    Text(NoReading),
    Number,
    /// A number with all the digits that it is written with.
    Decimal,
    Duration,
    Time(TimeNeed),
    /// A number if all these fields' cells spell numbers, a time if all spell times, and else text.
    Ordered(Arc<[FieldIndex]>),
    /// A number or a time, to be compared with the cells of other records. It is text only if its whole column is.
    Measured,
    /// One of these fields' cells, which are added to each other: a number if any of them is one.
    Added(Arc<[FieldIndex]>),
    /// The list of the cells from one column to another, for `cells(first, last)`.
    Range(Arc<[Arc<str>; 2]>),
}

/// Which cells have no reading where text is needed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum NoReading {
    /// None, because the cell is compared with `''`.
    Never,
    /// An empty cell.
    IfEmpty,
    /// An empty cell, and a marker unless its column holds text.
    AsOptional,
    /// An empty cell, and any marker.
    IfMarker,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct TimeNeed {
    /// Whether the cell's offset is ignored, because it is compared with a time that has none.
    pub is_clock_only: bool,
    /// Whether a cell that is no time stays text, and so is unequal to every time. Otherwise it is an error.
    pub may_be_text: bool,
}

impl Need {
    pub const TEXT: Need = Need::Text(NoReading::IfEmpty);
    pub const TIME: Need = Need::Time(TimeNeed { is_clock_only: false, may_be_text: false });

    /// Whether the cell goes to the output, and nothing is computed from it.
    pub fn is_only_written(&self) -> bool {
        matches!(self, Need::Selected | Need::Passed { is_key: false })
    }

    /// This need, for a cell that is replaced by a default if it has no reading.
    pub fn with_default(&self) -> Need {
        match self {
            Need::AsItLooks => Need::Optional,
            Need::Text(NoReading::Never | NoReading::IfEmpty) => Need::Text(NoReading::AsOptional),
            other => other.clone(),
        }
    }
}
