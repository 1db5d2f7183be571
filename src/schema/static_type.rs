//! What the checker knows of a value before anything runs.

use crate::value::{TypeSet, TypeTag};

/// The type of a field or of a node, as far as it can be known without its value.
///
/// A unit is kept beside it, in `SchemaField` and in the checker, so that this stays small enough to copy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct StaticType {
    /// Every type that the value may have.
    pub types: TypeSet,
    /// The type that the value has in all but rare cases: `int ^ int` is expected to be an int.
    pub expected: Option<TypeTag>,
}

impl StaticType {
    pub const ANY: StaticType = StaticType::new(TypeSet::ANY, None);

    pub const fn new(types: TypeSet, expected: Option<TypeTag>) -> StaticType {
        StaticType { types, expected }
    }

    /// The type of a variable that is first given a value of the type `value`. One that starts as null may become
    /// anything.
    pub fn of_variable(value: StaticType) -> StaticType {
        if value.types.without_null().is_empty() { StaticType::ANY } else { value.or_null() }
    }

    pub fn or_null(self) -> StaticType {
        StaticType { types: self.types | TypeSet::NULL, ..self }
    }
}

impl From<TypeSet> for StaticType {
    fn from(types: TypeSet) -> StaticType {
        StaticType::new(types, types.only())
    }
}
