//! The types that a formula is expected to give, once the types of the columns are known.

use std::ops::BitOr;

use crate::value::{TypeSet, TypeTag, Value};

/// How deep in lists and records the types of the items are followed.
const DEPTH: usize = 4;
const NESTED: TypeSet = TypeSet::LIST.or(TypeSet::RECORD);

/// The types that a value is expected to have, null aside. A rare result, such as that of `2 ^ -1`, may have another.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Possible {
    /// The types of the value itself, then those of its items, then those of their items, and so on.
    pub levels: [TypeSet; DEPTH],
    /// Whether it may be an int below zero. If not, a column of uints can hold its ints, as in `Counter ?? 0`.
    pub may_be_negative: bool,
    /// The column of the table that has this value in each row, if there is one.
    pub source: Option<usize>,
}

impl Possible {
    /// What an expression gives if it has only nulls and errors.
    pub const NOTHING: Possible =
        Possible { levels: [TypeSet::NEVER; DEPTH], may_be_negative: false, source: None };

    pub fn of(value: &Value) -> Possible {
        match value {
            Value::List(items) => Possible::holding(TypeSet::LIST, items.iter().map(Possible::of)),
            Value::Record(record) => {
                Possible::holding(TypeSet::RECORD, record.iter().map(|it| Possible::of(it.1)))
            }
            Value::Error(_) => Possible::NOTHING,
            Value::Int(0..) => Possible { may_be_negative: false, ..TypeSet::INT.into() },
            _ => TypeSet::of(value.tag()).into(),
        }
    }

    /// A list or a record, as `own` says, with these `items`.
    pub fn holding(own: TypeSet, items: impl IntoIterator<Item = Possible>) -> Possible {
        let mut levels = items.into_iter().fold(Possible::NOTHING, Possible::bitor).levels;
        levels.rotate_right(1);
        levels[0] = own;
        Possible { levels, ..Possible::NOTHING }
    }

    pub fn list_of(item: Possible) -> Possible {
        Possible::holding(TypeSet::LIST, [item])
    }

    pub fn types(self) -> TypeSet {
        self.levels[0]
    }

    /// What the items of a list or of bytes, or the values of a record, may be.
    pub fn items(self) -> Possible {
        let mut levels = self.levels;
        levels.rotate_left(1);
        levels[DEPTH - 1] =
            if self.levels[DEPTH - 1].overlaps(NESTED) { TypeSet::VALUE } else { TypeSet::NEVER };
        if self.types().overlaps(TypeSet::BYTES) {
            levels[0] = levels[0] | TypeSet::UINT;
        }
        Possible { levels, ..levels[0].into() }
    }

    /// What comes of turning each of the types into another.
    pub fn with_each(self, change: impl Fn(TypeTag) -> TypeTag) -> Possible {
        let mut levels = self.levels;
        levels[0] = self.types().iter().map(|tag| TypeSet::of(change(tag))).collect();
        Possible { levels, ..levels[0].into() }
    }

    /// The one type that a column takes for these values. That of several kinds of number is the widest.
    pub fn common_tag(self) -> Option<TypeTag> {
        let types = self.types();
        match () {
            _ if types.is_empty() => Some(TypeTag::NULL),
            _ if types == TypeSet::WHOLE && !self.may_be_negative => Some(TypeTag::UINT),
            _ if types.is_surely(TypeSet::NUMBER) => {
                [TypeTag::DECIMAL, TypeTag::FLOAT, TypeTag::INT, TypeTag::UINT]
                    .into_iter()
                    .find(|&tag| types.has(tag))
            }
            _ => types.only(),
        }
    }

    pub fn is_nested(self) -> bool {
        self.types().is_surely(NESTED)
    }
}

/// Nothing is known of the items of a list or a record that has only its type.
impl From<TypeSet> for Possible {
    fn from(types: TypeSet) -> Possible {
        let mut levels = [if types.overlaps(NESTED) { TypeSet::VALUE } else { TypeSet::NEVER }; DEPTH];
        levels[0] = types.without_null();
        Possible { levels, may_be_negative: types.has(TypeTag::INT), source: None }
    }
}

/// What a value may be that is one of two.
impl BitOr for Possible {
    type Output = Possible;

    fn bitor(self, other: Possible) -> Possible {
        Possible {
            levels: std::array::from_fn(|level| self.levels[level] | other.levels[level]),
            may_be_negative: self.may_be_negative || other.may_be_negative,
            source: None,
        }
    }
}
