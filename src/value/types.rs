//! Types, and the sets of them that the checker works with.

use std::fmt;
use std::ops::{BitAnd, BitOr, Sub};

use super::Value;

/// The type of a [`Value`]. It displays as its name in the language.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Type {
    /// `null`
    Null,
    /// `bool`
    Bool,
    /// `int`
    Int,
    /// `uint`
    Uint,
    /// `float`
    Float,
    /// `decimal`
    Decimal,
    /// `string`
    String,
    /// `timestamp`
    Timestamp,
    /// `duration`
    Duration,
    /// `list`
    List,
    /// `record`
    Record,
    /// `error`
    Error,
    /// A host's type, by its [`NAME`](crate::CustomType::NAME).
    Custom(&'static str),
}

impl Type {
    /// The type's name in the language.
    pub fn name(self) -> &'static str {
        match self {
            Type::Null => "null",
            Type::Bool => "bool",
            Type::Int => "int",
            Type::Uint => "uint",
            Type::Float => "float",
            Type::Decimal => "decimal",
            Type::String => "string",
            Type::Timestamp => "timestamp",
            Type::Duration => "duration",
            Type::List => "list",
            Type::Record => "record",
            Type::Error => "error",
            Type::Custom(name) => name,
        }
    }

    /// The name with its article, for messages: `an int`.
    pub(crate) fn described(self) -> String {
        match self {
            Type::Null => "null".to_owned(),
            _ if self.name().starts_with(['a', 'e', 'i', 'o']) => format!("an {self}"),
            _ => format!("a {self}"),
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A type as a small number, which indexes the dispatch table. Each engine numbers its own custom types.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Tag(pub u8);

/// The built-in types, in the order of their tags.
const BUILTIN: [Type; 12] = [
    Type::Int,
    Type::Uint,
    Type::Float,
    Type::Decimal,
    Type::Bool,
    Type::String,
    Type::Timestamp,
    Type::Duration,
    Type::List,
    Type::Record,
    Type::Null,
    Type::Error,
];

impl Tag {
    pub const INT: Tag = Tag(0);
    pub const UINT: Tag = Tag(1);
    pub const FLOAT: Tag = Tag(2);
    pub const DECIMAL: Tag = Tag(3);
    pub const BOOL: Tag = Tag(4);
    pub const STRING: Tag = Tag(5);
    pub const TIMESTAMP: Tag = Tag(6);
    pub const DURATION: Tag = Tag(7);
    pub const LIST: Tag = Tag(8);
    pub const RECORD: Tag = Tag(9);
    pub const NULL: Tag = Tag(10);
    pub const ERROR: Tag = Tag(11);
    /// A custom type that the engine does not know. The ones that it knows follow.
    pub const FOREIGN: Tag = Tag(12);

    pub fn builtin_type(self) -> Type {
        BUILTIN.get(usize::from(self.0)).copied().unwrap_or(Type::Custom("custom"))
    }

    pub fn of_builtin(builtin: Type) -> Option<Tag> {
        BUILTIN.iter().position(|&known| known == builtin).map(|index| Tag(index as u8))
    }
}

impl Value {
    /// The tag of a built-in type. Only an engine's `CustomTypes` can tell custom types apart.
    #[inline]
    pub(crate) fn tag(&self) -> Tag {
        match self {
            Value::Null => Tag::NULL,
            Value::Bool(_) => Tag::BOOL,
            Value::Int(_) => Tag::INT,
            Value::Uint(_) => Tag::UINT,
            Value::Float(_) => Tag::FLOAT,
            Value::Decimal(_) => Tag::DECIMAL,
            Value::String(_) => Tag::STRING,
            Value::Timestamp(_) => Tag::TIMESTAMP,
            Value::Duration(_) => Tag::DURATION,
            Value::List(_) => Tag::LIST,
            Value::Record(_) => Tag::RECORD,
            Value::Custom(_) => Tag::FOREIGN,
            Value::Error(_) => Tag::ERROR,
        }
    }
}

/// The types that a value may have. Any value may be an error, so that type is in no set.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct TypeSet(u64);

impl TypeSet {
    /// What never gives a value, as `error('…')`.
    pub const NEVER: TypeSet = TypeSet(0);
    pub const ANY: TypeSet = TypeSet(!(1 << Tag::ERROR.0));
    /// Anything but null.
    pub const VALUE: TypeSet = Self::ANY.without(Self::NULL);
    pub const INT: TypeSet = TypeSet::of(Tag::INT);
    pub const UINT: TypeSet = TypeSet::of(Tag::UINT);
    pub const FLOAT: TypeSet = TypeSet::of(Tag::FLOAT);
    pub const DECIMAL: TypeSet = TypeSet::of(Tag::DECIMAL);
    pub const BOOL: TypeSet = TypeSet::of(Tag::BOOL);
    pub const STRING: TypeSet = TypeSet::of(Tag::STRING);
    pub const TIMESTAMP: TypeSet = TypeSet::of(Tag::TIMESTAMP);
    pub const DURATION: TypeSet = TypeSet::of(Tag::DURATION);
    pub const LIST: TypeSet = TypeSet::of(Tag::LIST);
    pub const RECORD: TypeSet = TypeSet::of(Tag::RECORD);
    pub const NULL: TypeSet = TypeSet::of(Tag::NULL);
    pub const WHOLE: TypeSet = Self::INT.or(Self::UINT);
    pub const NUMBER: TypeSet = Self::WHOLE.or(Self::FLOAT).or(Self::DECIMAL);

    pub const fn of(tag: Tag) -> TypeSet {
        TypeSet(1 << tag.0)
    }

    /// `|`, for constants.
    pub const fn or(self, other: TypeSet) -> TypeSet {
        TypeSet(self.0 | other.0)
    }

    /// `-`, for constants.
    pub const fn without(self, other: TypeSet) -> TypeSet {
        TypeSet(self.0 & !other.0)
    }

    #[inline]
    pub fn has(self, tag: Tag) -> bool {
        self.0 >> tag.0 & 1 == 1
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn overlaps(self, other: TypeSet) -> bool {
        self.0 & other.0 != 0
    }

    /// Whether a value that is not null surely has one of the `wanted` types.
    pub fn is_surely(self, wanted: TypeSet) -> bool {
        !self.present().is_empty() && (self.present() - wanted).is_empty()
    }

    /// The set without null.
    pub fn present(self) -> TypeSet {
        self - TypeSet::NULL
    }

    /// The one type in the set, null aside.
    pub fn only(self) -> Option<Tag> {
        let bits = self.present().0;
        bits.is_power_of_two().then(|| Tag(bits.trailing_zeros() as u8))
    }

    pub fn iter(self) -> impl Iterator<Item = Tag> + Clone {
        let rest = std::iter::successors(Some(self.0), |&bits| Some(bits & bits.wrapping_sub(1)));
        rest.take_while(|&bits| bits != 0).map(|bits| Tag(bits.trailing_zeros() as u8))
    }
}

impl BitOr for TypeSet {
    type Output = TypeSet;

    fn bitor(self, other: TypeSet) -> TypeSet {
        self.or(other)
    }
}

impl BitAnd for TypeSet {
    type Output = TypeSet;

    fn bitand(self, other: TypeSet) -> TypeSet {
        TypeSet(self.0 & other.0)
    }
}

impl Sub for TypeSet {
    type Output = TypeSet;

    fn sub(self, other: TypeSet) -> TypeSet {
        self.without(other)
    }
}

impl FromIterator<TypeSet> for TypeSet {
    fn from_iter<I: IntoIterator<Item = TypeSet>>(sets: I) -> TypeSet {
        sets.into_iter().fold(TypeSet::NEVER, TypeSet::or)
    }
}
