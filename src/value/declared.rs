//! The `Type` that a field declares: how it is parsed and printed, and which values fit it.

use std::fmt;
use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::{CustomEntry, CustomTypes, Exact, FrameType, TypeSet, TypeTag, Value};
use crate::report::{Diagnostic, ErrorKind, abridged, nearest};

/// A field's declared type, which is one member or a union of several. It displays in its canonical spelling.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Declared(SmallVec<[UnionMember; 1]>);

/// One alternative of a declared type, such as `uint16` in `uint16|string`. A plain type has just one.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum UnionMember {
    Any,
    Null,
    Bool,
    Int {
        bits: u8,
    },
    Uint {
        bits: u8,
    },
    Float {
        bits: u8,
    },
    Decimal,
    String,
    Timestamp,
    Duration,
    /// A list, with the type of its items if that is declared.
    List(Option<Arc<Declared>>),
    Record,
    Frame(FrameType),
    Custom(Arc<CustomEntry>),
}

/// The names of each built-in member, with the canonical name first.
static SPELLINGS: [(&[&str], UnionMember); 23] = [
    (&["float", "float64", "f64", "double", "number"], UnionMember::Float { bits: 64 }),
    (&["int", "int64", "i64", "integer"], UnionMember::Int { bits: 64 }),
    (&["uint", "uint64", "u64"], UnionMember::Uint { bits: 64 }),
    (&["uint16", "u16"], UnionMember::Uint { bits: 16 }),
    (&["int16", "i16"], UnionMember::Int { bits: 16 }),
    (&["uint32", "u32"], UnionMember::Uint { bits: 32 }),
    (&["int32", "i32"], UnionMember::Int { bits: 32 }),
    (&["uint8", "u8"], UnionMember::Uint { bits: 8 }),
    (&["int8", "i8"], UnionMember::Int { bits: 8 }),
    (&["float32", "f32"], UnionMember::Float { bits: 32 }),
    (&["decimal"], UnionMember::Decimal),
    (&["bool", "boolean"], UnionMember::Bool),
    (&["string", "str", "text"], UnionMember::String),
    (&["timestamp", "datetime"], UnionMember::Timestamp),
    (&["duration"], UnionMember::Duration),
    (&["list", "array"], UnionMember::List(None)),
    (&["record", "object"], UnionMember::Record),
    (&["hex"], UnionMember::Frame(FrameType::Hex)),
    (&["base64"], UnionMember::Frame(FrameType::Base64)),
    (&["registers"], UnionMember::Frame(FrameType::Registers)),
    (&["bytes"], UnionMember::Frame(FrameType::Bytes)),
    (&["null"], UnionMember::Null),
    (&["any"], UnionMember::Any),
];

/// What the manuals of devices and PLCs call our types. The name that is spelled most alike often has another sign or
/// width, as `u16` has for `S16`.
const NAMES_IN_MANUALS: [(&str, &str); 10] = [
    ("s8 sint8 sint", "int8"),
    ("s16 sint16 short", "int16"),
    ("s32 sint32 dint", "int32"),
    ("s64 sint64 lint", "int64"),
    ("usint byte", "uint8"),
    ("ushort word", "uint16"),
    ("udint dword", "uint32"),
    ("ulint lword", "uint64"),
    ("real single", "float32"),
    ("lreal", "float64"),
];

/// How deeply `list<list<…>>` may nest.
const MAX_LIST_DEPTH: usize = 32;
/// How many members a type may have in all. The limit exists because each item of a list may be tried against every
/// member.
const MAX_MEMBERS: usize = 64;

impl Declared {
    /// Reads a type in any letter case: `uint16`, `list<uint>`, `uint|string`.
    pub fn parse(text: &str, custom: &CustomTypes) -> Result<Declared, Diagnostic> {
        if text.matches('|').nth(MAX_MEMBERS - 1).is_some() {
            let message = format!("the type has more than the limit of {MAX_MEMBERS} members");
            return Err(Diagnostic::new(ErrorKind::Limit, message));
        }
        let mut rest = text;
        let declared = Declared::parse_union(&mut rest, custom, 0)?;
        if rest.trim().is_empty() { Ok(declared) } else { Err(unknown_type(text, custom)) }
    }

    /// Parses members that are separated by `|` from the start of `rest`, and advances `rest` past them.
    fn parse_union(rest: &mut &str, custom: &CustomTypes, depth: usize) -> Result<Declared, Diagnostic> {
        let (whole, mut members) = (*rest, SmallVec::new());
        loop {
            let (word, after) = rest.split_at(rest.find(['|', '<', '>']).unwrap_or(rest.len()));
            let mut member =
                UnionMember::named(word.trim(), custom).ok_or_else(|| unknown_type(word, custom))?;
            *rest = after;
            if let (UnionMember::List(items), Some(inner)) = (&mut member, rest.strip_prefix('<')) {
                if depth == MAX_LIST_DEPTH {
                    return Err(super::Limit::Nesting.exceeded(MAX_LIST_DEPTH));
                }
                *rest = inner;
                *items = Some(Arc::new(Declared::parse_union(rest, custom, depth + 1)?));
                *rest = rest.strip_prefix('>').ok_or_else(|| unknown_type(whole, custom))?.trim_start();
            }
            members.push(member);
            match rest.strip_prefix('|') {
                Some(more) => *rest = more,
                None => return Ok(Declared(members)),
            }
        }
    }

    /// Infers the type of a field that declares none from its value. Null and an error give `any`.
    pub fn of(value: &Value, custom: &CustomTypes) -> Declared {
        Declared::from(match value {
            Value::Null | Value::Error(_) => UnionMember::Any,
            Value::Int(_) => UnionMember::Int { bits: 64 },
            Value::Float(_) => UnionMember::Float { bits: 64 },
            Value::Bytes(_) => UnionMember::Frame(FrameType::Bytes),
            _ => UnionMember::named(value.type_of().name(), custom).unwrap_or(UnionMember::Any),
        })
    }

    pub fn members(&self) -> &[UnionMember] {
        &self.0
    }

    /// How the value is written, if the type is that of a frame.
    pub fn frame_type(&self) -> Option<FrameType> {
        if let [UnionMember::Frame(frame_type)] = self.0[..] { Some(frame_type) } else { None }
    }

    /// The types that a value of the field may have. Any field may hold null.
    pub fn types(&self) -> TypeSet {
        self.0.iter().map(UnionMember::types).collect::<TypeSet>() | TypeSet::NULL
    }

    /// Whether `value` is known to fit without conversion. This quick test covers only the commonest cases, so after
    /// `false` the caller must ask `fit`.
    #[inline]
    pub fn fits_unchanged(&self, value: &Value) -> bool {
        match (&self.0[0], value) {
            (UnionMember::Any, _)
            | (UnionMember::Float { bits: 64 }, Value::Float(_))
            | (UnionMember::String, Value::String(_)) => true,
            (UnionMember::Int { bits }, Value::Int(whole)) => matches!(whole >> (bits - 1), 0 | -1),
            (UnionMember::Uint { bits }, Value::Uint(whole)) => whole >> (bits - 1) <= 1,
            _ => false,
        }
    }

    /// Converts `value` to this type, if it fits exactly. In a union, the value keeps its own type if that is a member,
    /// and otherwise takes the first member that can hold it.
    pub fn fit(&self, value: &Value) -> Result<Value, Diagnostic> {
        self.try_fit(value).ok_or_else(|| {
            let message = match (&self.0[..], value.to_whole()) {
                ([member], Some(_)) if let Some((low, high)) = member.range() => {
                    format!("{} does not fit `{self}`, which holds {low} to {high}", value.for_message())
                }
                ([UnionMember::Frame(frame_type)], _) if let Err(cause) = frame_type.convert(value) => {
                    format!("{} does not fit `{self}`: {cause}", value.for_message())
                }
                _ if value.is_number() && self.types().overlaps(TypeSet::NUMBER) => {
                    format!("{} does not fit `{self}` exactly", value.for_message())
                }
                _ => {
                    format!(
                        "{} does not fit `{self}`: it is {}",
                        value.for_message(),
                        value.type_of().with_article()
                    )
                }
            };
            Diagnostic::new(ErrorKind::Invalid, message)
        })
    }

    /// Does the work of `fit`, without making a message. No member is tried twice, or each level of `list<list<…>>`
    /// would double the work.
    fn try_fit(&self, value: &Value) -> Option<Value> {
        let members = |is_own| self.0.iter().filter(move |member| member.types().has(value.tag()) == is_own);
        members(true).chain(members(false)).find_map(|member| member.fit(value))
    }
}

/// The fault for an unknown type name, with a suggestion if a known name is close.
fn unknown_type(text: &str, custom: &CustomTypes) -> Diagnostic {
    let builtin = SPELLINGS.iter().flat_map(|(names, _)| names.iter().copied());
    let is_named = |(names, _): &&(&str, _)| names.split(' ').any(|it| it.eq_ignore_ascii_case(text.trim()));
    let in_manuals = NAMES_IN_MANUALS.iter().find(is_named).map(|&(_, ours)| ours);
    let known = builtin.chain(custom.entries().iter().map(|entry| entry.name));
    let help = match in_manuals.or_else(|| nearest(text.trim(), known)) {
        Some(meant) => format!("did you mean `{meant}`?"),
        None => "the usual types are int, uint, float, decimal, bool, string and timestamp".to_owned(),
    };
    Diagnostic::new(ErrorKind::Name, format!("unknown type `{}`", abridged(text.trim()))).with_help(help)
}

impl UnionMember {
    /// Looks up a built-in or custom type by any of its names, in any letter case. A host's type may hide that of a frame.
    pub fn named(name: &str, custom: &CustomTypes) -> Option<UnionMember> {
        let has_name = |known: &str| known.eq_ignore_ascii_case(name);
        let builtin = SPELLINGS.iter().find(|(names, _)| names.iter().copied().any(has_name));
        let host =
            || custom.entries().iter().find(|entry| has_name(entry.name)).cloned().map(UnionMember::Custom);
        host().or_else(|| builtin.map(|(_, member)| member.clone()))
    }

    pub fn types(&self) -> TypeSet {
        TypeSet::of(match self {
            UnionMember::Any => return TypeSet::ANY,
            UnionMember::Null => TypeTag::NULL,
            UnionMember::Bool => TypeTag::BOOL,
            UnionMember::Int { .. } => TypeTag::INT,
            UnionMember::Uint { .. } => TypeTag::UINT,
            UnionMember::Float { .. } => TypeTag::FLOAT,
            UnionMember::Decimal => TypeTag::DECIMAL,
            UnionMember::String => TypeTag::STRING,
            UnionMember::Timestamp => TypeTag::TIMESTAMP,
            UnionMember::Duration => TypeTag::DURATION,
            UnionMember::List(_) => TypeTag::LIST,
            UnionMember::Record => TypeTag::RECORD,
            UnionMember::Frame(_) => TypeTag::BYTES,
            UnionMember::Custom(entry) => entry.tag,
        })
    }

    /// The lowest and highest value, if this is an `int` or `uint` of any size.
    pub fn range(&self) -> Option<(i128, i128)> {
        match *self {
            UnionMember::Int { bits } => Some((-1 << (bits - 1), (1 << (bits - 1)) - 1)),
            UnionMember::Uint { bits } => Some((0, (1 << bits) - 1)),
            _ => None,
        }
    }

    /// Converts `value` to this type, if it fits exactly. Null fits every type.
    pub fn fit(&self, value: &Value) -> Option<Value> {
        let whole = || {
            let (low, high) = self.range()?;
            value.to_whole().filter(|whole| (low..=high).contains(whole))
        };
        match (self, value) {
            (UnionMember::Any, _) | (_, Value::Null) => Some(value.clone()),
            (UnionMember::Int { .. }, _) => whole().map(|whole| Value::Int(whole as i64)),
            (UnionMember::Uint { .. }, _) => whole().map(|whole| Value::Uint(whole as u64)),
            (UnionMember::Float { bits }, _) => value
                .to_equal_float()
                .filter(|&number| *bits == 64 || (number as f32).is_finite())
                .map(Value::Float),
            (UnionMember::Decimal, _) => Exact::of(value)?.to_decimal().map(Value::Decimal),
            (UnionMember::List(Some(declared)), Value::List(items)) => {
                items.iter().map(|item| declared.try_fit(item)).collect()
            }
            (UnionMember::Frame(frame_type), _) => frame_type.convert(value).ok().map(Value::Bytes),
            (UnionMember::Custom(entry), Value::Custom(custom)) => entry.holds(custom).then(|| value.clone()),
            _ => self.types().has(value.tag()).then(|| value.clone()),
        }
    }
}

impl From<UnionMember> for Declared {
    fn from(member: UnionMember) -> Declared {
        Declared(smallvec![member])
    }
}

impl fmt::Display for UnionMember {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            UnionMember::List(Some(items)) => write!(f, "list<{items}>"),
            UnionMember::Custom(entry) => f.write_str(entry.name),
            _ => f.write_str(
                SPELLINGS.iter().find(|(_, member)| member == self).map_or("any", |(names, _)| names[0]),
            ),
        }
    }
}

impl fmt::Display for Declared {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, member) in self.0.iter().enumerate() {
            write!(f, "{}{member}", if index > 0 { "|" } else { "" })?;
        }
        Ok(())
    }
}
