//! Types, and the sets of them that the checker works with.

use std::fmt;
use std::ops::{BitAnd, BitOr, Sub};

use super::Value;

/// The type of a [`Value`]. It displays as its name in the language.
///
/// ```
/// use fieldcalc::{Type, Value};
///
/// let counter = Value::from(1_284_375_u64);
/// assert_eq!(counter.type_of(), Type::Uint);
/// assert_eq!(counter.type_of().name(), "uint");
/// ```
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
    /// `bytes`
    Bytes,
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
            Type::Bytes => "bytes",
            Type::Error => "error",
            Type::Custom(name) => name,
        }
    }

    /// The name with its article, for messages: `an int`.
    pub(crate) fn with_article(self) -> String {
        match self {
            Type::Null | Type::Bytes => self.name().to_owned(),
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
pub(crate) struct TypeTag(pub u8);

/// The built-in types, in the order of their tags.
const BUILTIN: [Type; 13] = [
    Type::Error,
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
    Type::Bytes,
    Type::Null,
];

impl TypeTag {
    pub const ERROR: TypeTag = TypeTag(0);
    pub const INT: TypeTag = TypeTag(1);
    pub const UINT: TypeTag = TypeTag(2);
    pub const FLOAT: TypeTag = TypeTag(3);
    pub const DECIMAL: TypeTag = TypeTag(4);
    pub const BOOL: TypeTag = TypeTag(5);
    pub const STRING: TypeTag = TypeTag(6);
    pub const TIMESTAMP: TypeTag = TypeTag(7);
    pub const DURATION: TypeTag = TypeTag(8);
    pub const LIST: TypeTag = TypeTag(9);
    pub const RECORD: TypeTag = TypeTag(10);
    pub const BYTES: TypeTag = TypeTag(11);
    pub const NULL: TypeTag = TypeTag(12);
    /// The tag of any custom type that the engine does not know. The custom types that it knows get the higher tags.
    pub const FOREIGN: TypeTag = TypeTag(13);

    /// The built-in type that has this tag. Every other tag gives the placeholder `Type::Custom("custom")`.
    pub fn builtin_type(self) -> Type {
        BUILTIN.get(usize::from(self.0)).copied().unwrap_or(Type::Custom("custom"))
    }

    pub fn of_builtin(builtin: Type) -> Option<TypeTag> {
        BUILTIN.iter().position(|&known| known == builtin).map(|index| TypeTag(index as u8))
    }
}

impl Value {
    /// The tag of the value's type. Every custom value gives `FOREIGN`, because only an engine's `CustomTypes` can tell
    /// custom types apart.
    #[inline]
    pub(crate) fn tag(&self) -> TypeTag {
        match self {
            Value::Null => TypeTag::NULL,
            Value::Bool(_) => TypeTag::BOOL,
            Value::Int(_) => TypeTag::INT,
            Value::Uint(_) => TypeTag::UINT,
            Value::Float(_) => TypeTag::FLOAT,
            Value::Decimal(_) => TypeTag::DECIMAL,
            Value::String(_) => TypeTag::STRING,
            Value::Timestamp(_) => TypeTag::TIMESTAMP,
            Value::Duration(_) => TypeTag::DURATION,
            Value::List(_) => TypeTag::LIST,
            Value::Record(_) => TypeTag::RECORD,
            Value::Bytes(_) => TypeTag::BYTES,
            Value::Custom(_) => TypeTag::FOREIGN,
            Value::Error(_) => TypeTag::ERROR,
        }
    }
}

/// A set of the types that a value may have, with one bit for each tag from 1 to 64. Any value may be an error, so the
/// error type has no bit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct TypeSet(u64);

impl TypeSet {
    /// The empty set. It is the type of an expression that never gives a value, such as `error('…')`.
    pub const NEVER: TypeSet = TypeSet(0);
    pub const ANY: TypeSet = TypeSet(u64::MAX);
    /// Every type but null.
    pub const VALUE: TypeSet = Self::ANY.without(Self::NULL);
    pub const INT: TypeSet = TypeSet::of(TypeTag::INT);
    pub const UINT: TypeSet = TypeSet::of(TypeTag::UINT);
    pub const FLOAT: TypeSet = TypeSet::of(TypeTag::FLOAT);
    pub const DECIMAL: TypeSet = TypeSet::of(TypeTag::DECIMAL);
    pub const BOOL: TypeSet = TypeSet::of(TypeTag::BOOL);
    pub const STRING: TypeSet = TypeSet::of(TypeTag::STRING);
    pub const TIMESTAMP: TypeSet = TypeSet::of(TypeTag::TIMESTAMP);
    pub const DURATION: TypeSet = TypeSet::of(TypeTag::DURATION);
    pub const LIST: TypeSet = TypeSet::of(TypeTag::LIST);
    pub const RECORD: TypeSet = TypeSet::of(TypeTag::RECORD);
    pub const BYTES: TypeSet = TypeSet::of(TypeTag::BYTES);
    pub const NULL: TypeSet = TypeSet::of(TypeTag::NULL);
    pub const WHOLE: TypeSet = Self::INT.or(Self::UINT);
    pub const NUMBER: TypeSet = Self::WHOLE.or(Self::FLOAT).or(Self::DECIMAL);

    pub const fn of(tag: TypeTag) -> TypeSet {
        TypeSet(1_u64.unbounded_shl(tag.0.wrapping_sub(1) as u32))
    }

    /// The union of two sets. It is `|` in a form that constants can use.
    pub const fn or(self, other: TypeSet) -> TypeSet {
        TypeSet(self.0 | other.0)
    }

    /// The difference of two sets. It is `-` in a form that constants can use.
    pub const fn without(self, other: TypeSet) -> TypeSet {
        TypeSet(self.0 & !other.0)
    }

    #[inline]
    pub fn has(self, tag: TypeTag) -> bool {
        self.overlaps(TypeSet::of(tag))
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn overlaps(self, other: TypeSet) -> bool {
        self.0 & other.0 != 0
    }

    /// Whether the set has a type other than null, and every such type is in `wanted`.
    pub fn is_surely(self, wanted: TypeSet) -> bool {
        !self.without_null().is_empty() && (self.without_null() - wanted).is_empty()
    }

    /// The set without null.
    pub fn without_null(self) -> TypeSet {
        self - TypeSet::NULL
    }

    /// The set's only type other than null, if it has exactly one.
    pub fn only(self) -> Option<TypeTag> {
        let bits = self.without_null().0;
        bits.is_power_of_two().then(|| TypeTag(bits.trailing_zeros() as u8 + 1))
    }

    pub fn iter(self) -> impl Iterator<Item = TypeTag> + Clone {
        let rest = std::iter::successors(Some(self.0), |&bits| Some(bits & bits.wrapping_sub(1)));
        rest.take_while(|&bits| bits != 0).map(|bits| TypeTag(bits.trailing_zeros() as u8 + 1))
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
