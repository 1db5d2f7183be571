//! The keys that place a field in a frame, as a config or a host states them.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::order::ByteOrder;
use crate::report::{Diagnostic, ErrorKind, Place};
use crate::value::{Value, name};

/// A key of a frame, or of a field inside one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum FrameKey {
    First,
    From,
    Byte,
    Register,
    Bytes,
    Order,
    Bit,
    Bits,
    Encoding,
}

/// What one key says.
#[derive(Clone, Debug)]
pub(crate) enum Setting {
    Number(u32),
    Frame(Arc<str>),
    Order(ByteOrder),
    Bcd,
}

/// The frame keys that one field has, each with its place in a config.
#[derive(Clone, Debug, Default)]
pub(crate) struct FrameKeys(BTreeMap<FrameKey, (Setting, Option<Place>)>);

impl FrameKey {
    pub const ALL: [FrameKey; 9] = {
        use FrameKey::*;
        [First, From, Byte, Register, Bytes, Order, Bit, Bits, Encoding]
    };

    pub fn name(self) -> &'static str {
        ["First", "From", "Byte", "Register", "Bytes", "Order", "Bit", "Bits", "Encoding"][self as usize]
    }

    pub fn takes_number(self) -> bool {
        !matches!(self, FrameKey::From | FrameKey::Order | FrameKey::Encoding)
    }
}

impl Setting {
    /// Interprets the `value` of a key.
    pub fn of(key: FrameKey, value: &Value) -> Result<Setting, Diagnostic> {
        let text = value.as_str().unwrap_or_default().trim();
        let (setting, wanted) = match key {
            FrameKey::From => (Some(Setting::Frame(name::normalized(text).into())), "the name of a frame"),
            FrameKey::Order => {
                let named = ByteOrder::NAMES.into_iter().find(|(name, _)| name.eq_ignore_ascii_case(text));
                (named.map(|(_, order)| Setting::Order(order)), "big, little, ABCD, DCBA, CDAB or BADC")
            }
            FrameKey::Encoding => (text.eq_ignore_ascii_case("bcd").then_some(Setting::Bcd), "bcd"),
            _ => (value.to().ok().map(Setting::Number), "a whole number from 0 to 4294967295"),
        };
        let found = || format!("expected {wanted}, found {}", value.for_message());
        setting.ok_or_else(|| Diagnostic::new(ErrorKind::Invalid, found()))
    }

    /// The value that a config has for this setting.
    pub fn to_value(&self) -> Value {
        match self {
            Setting::Number(number) => (*number).into(),
            Setting::Frame(name) => Arc::clone(name).into(),
            Setting::Order(order) => order.name().into(),
            Setting::Bcd => "bcd".into(),
        }
    }
}

impl FrameKeys {
    pub const NONE: &FrameKeys = &FrameKeys(BTreeMap::new());

    pub fn insert(&mut self, key: FrameKey, setting: Setting, place: Option<Place>) {
        self.0.insert(key, (setting, place));
    }

    pub fn iter(&self) -> impl Iterator<Item = (FrameKey, &Setting)> {
        self.0.iter().map(|(&key, (setting, _))| (key, setting))
    }

    pub fn has(&self, key: FrameKey) -> bool {
        self.0.contains_key(&key)
    }

    /// Whether the keys say where in a frame the field starts.
    #[inline]
    pub fn has_start(&self) -> bool {
        self.has(FrameKey::Byte) || self.has(FrameKey::Register)
    }

    pub fn number(&self, key: FrameKey) -> Option<u32> {
        if let (Setting::Number(number), _) = self.0.get(&key)? { Some(*number) } else { None }
    }

    /// The name under `From`.
    pub fn frame(&self) -> Option<&str> {
        if let (Setting::Frame(name), _) = self.0.get(&FrameKey::From)? { Some(name) } else { None }
    }

    pub(super) fn order(&self) -> Option<ByteOrder> {
        if let (Setting::Order(order), _) = self.0.get(&FrameKey::Order)? { Some(*order) } else { None }
    }

    /// A fault that points at `key`, or else at the key that says where the field starts.
    pub fn fault(&self, key: FrameKey, message: impl Into<String>) -> Diagnostic {
        let place =
            [key, FrameKey::Byte, FrameKey::Register].iter().find_map(|key| self.0.get(key)?.1.clone());
        Diagnostic::new(ErrorKind::Invalid, message).at(place)
    }
}
