//! Interprets the keys of one field, to make its declaration.

use std::collections::HashMap;
use std::sync::Arc;

use super::entry::{ConfigKey, FieldEntry, NamedEntry};
use super::listing::{Listing, read_bool};
use super::{layout, time_keys};
use crate::definitions::own_value_in_frame;
use crate::document::loose::{self, DecimalMark, ReadNotes, ReadRules};
use crate::document::{EntryKind, Format, Node, Scalar, comparable};
use crate::engine::Engine;
use crate::frame::{FrameKey, Setting};
use crate::report::{Diagnostic, ErrorKind, FatalResult, Faults, abridged};
use crate::schema::{Amount, Declaration, Factor, FactorKind, Factors, Formula};
use crate::value::name::for_message;
use crate::value::time::{DateConventions, TimeRules};
use crate::value::{Declared, Exact, MemoryBudget, NotANumber, UnionMember, Value};

/// The most values that `Missing` may list, because each reading is compared with all of them.
const MAX_MARKERS: usize = 1000;

/// The state of a load that turns each [`FieldEntry`] into a declaration, and gives declared fields their values.
pub(super) struct Declarer<'a> {
    listings: &'a [Listing],
    engine: &'a Engine,
    pub memory: &'a MemoryBudget<'a>,
    is_lenient: bool,
    /// The error value that all faulty fields share when the load is going to fail, so that a fault costs no memory.
    shared_error: Value,
    /// A cache of parsed type names, because a config has many fields and few types.
    types: HashMap<&'a str, Result<Declared, Diagnostic>>,
}

impl<'a> Declarer<'a> {
    pub fn new(
        listings: &'a [Listing],
        engine: &'a Engine,
        memory: &'a MemoryBudget<'a>,
        is_lenient: bool,
    ) -> Declarer<'a> {
        let shared_error = Diagnostic::new(ErrorKind::Invalid, "the field has a fault").into();
        Declarer { listings, engine, memory, is_lenient, shared_error, types: HashMap::new() }
    }

    /// Makes the declaration of a field. If the field has a fault, its value is an error.
    pub fn declare(
        &mut self,
        NamedEntry { name, place, mut entry }: NamedEntry,
        faults: &mut Faults,
    ) -> FatalResult<Arc<Declaration>> {
        let mut field = Declaration { name, place: Some(place), ..Declaration::default() };
        self.take(entry.footprint(), &field)?;
        if let Some(keys) = time_keys::of_field(&entry.unknown, faults) {
            field.stored.extras_mut().time_keys = Some(Arc::new(keys));
        }
        let mut key_faults = Vec::new();
        for key in entry.keys() {
            if let Some(node) = entry.stated(key) {
                key_faults.extend(self.read_key(key, node, &entry, &mut field).err());
            }
        }
        if let Some(value) = entry.stated(ConfigKey::Val).filter(|_| field.frame_keys().has_start()) {
            key_faults.push(KeyFault { key: ConfigKey::Val, cause: own_value_in_frame().at(value.place()) });
            field.stored.extras_mut().has_faulty_key = true;
        }
        let is_typed = field.declared.is_some() || entry.stated(ConfigKey::Type).is_none();
        if field.formula.is_none() && is_typed {
            key_faults.extend(self.read_value(&entry, &mut field, faults).err());
        }
        if !key_faults.is_empty() && self.is_lenient {
            field.formula = None;
        }
        key_faults.into_iter().for_each(|fault| self.record_fault(&mut field, fault, faults));
        if !entry.unknown.is_omitted() {
            field.stored.extras_mut().unknown = std::mem::take(&mut entry.unknown);
        }
        self.count_and_share(field)
    }

    /// Counts a finished declaration against the memory budget, and wraps it in an `Arc`.
    pub fn count_and_share(&self, field: Declaration) -> FatalResult<Arc<Declaration>> {
        self.take(field.footprint(self.memory.limits), &field).map(|()| Arc::new(field))
    }

    fn take(&self, bytes: usize, field: &Declaration) -> FatalResult<()> {
        self.memory.take(bytes).map_err(|limit| limit.about(for_message(&field.name)).at(field.place.clone()))
    }

    /// Gives a field the value at `node`, which comes from data or from a setting. A field without a type gets the type
    /// of the value.
    pub fn assign(&self, field: &mut Declaration, node: Node<'_>, faults: &mut Faults) -> FatalResult<()> {
        // A good value does not fix a fault in the field's other keys, so such a field keeps its error.
        if field.has_faulty_key() {
            return Ok(());
        }
        self.take(node.footprint(), field)?;
        if let Err(fault) = self.value_at(node, field, faults) {
            field.value = Value::Null;
            self.record_fault(field, fault, faults);
        }
        Ok(())
    }

    /// Handles a fault in one key. In a lenient load, the field's first fault becomes its value. Otherwise the fault is
    /// added to `faults`.
    fn record_fault(&self, field: &mut Declaration, KeyFault { key, cause }: KeyFault, faults: &mut Faults) {
        if key != ConfigKey::Val {
            field.stored.extras_mut().has_faulty_key = true;
        }
        let described = || match key {
            ConfigKey::Val => cause.about(for_message(&field.name)),
            _ => cause.about(format_args!("{} of {}", key.name(), for_message(&field.name))),
        };
        if !self.is_lenient {
            faults.error(described);
            field.value = self.shared_error.clone();
            // Further faults are only counted, so one for each field is enough, and its factors need no checking.
            if faults.count() > Faults::SHOWN {
                field.factors = Factors::default();
            }
        } else if !field.value.is_error() {
            field.value = described().into();
        }
    }

    /// Interprets one key into `field`. `Val`, and the `Missing` of a field without a formula, are left to
    /// `read_value`.
    fn read_key(
        &mut self,
        key: ConfigKey,
        node: Node<'_>,
        entry: &FieldEntry,
        field: &mut Declaration,
    ) -> Result<(), KeyFault> {
        let text = || node.text().ok_or_else(|| node.expected("text"));
        let mark = self.mark_at(node);
        let factor = |kind, node| factor(kind, node, mark);
        let mut read = || {
            match key {
                ConfigKey::Type => field.declared = Some(self.read_type(node, field)?),
                ConfigKey::Multiplier => field.factors.push(factor(FactorKind::Multiplier, node)?),
                ConfigKey::Exponent => field.factors.push(factor(FactorKind::Exponent, node)?),
                ConfigKey::Divisor => field.factors.push(factor(FactorKind::Divisor, node)?),
                ConfigKey::Offset => field.factors.push(factor(FactorKind::Offset, node)?),
                ConfigKey::Constant => field.constant = read_bool(node)? == Some(true),
                ConfigKey::Expr => {
                    text()?;
                    field.formula =
                        Some(Formula { source: node.embedded(), scaled: self.listing_of(node).scaled });
                    entry
                        .stated(ConfigKey::Val)
                        .map_or(Ok(()), |value| Err(value_and_formula(value, node)))?;
                }
                ConfigKey::ExprScaled => {
                    let scaled = read_bool(node)?;
                    field.formula.iter_mut().for_each(|formula| formula.scaled = scaled);
                }
                ConfigKey::Path => {
                    let paths =
                        layout::paths(node).map_err(|_| node.expected("a path or a list of paths"))?;
                    field.stored.extras_mut().paths = paths;
                }
                ConfigKey::Unit => field.unit = Some(text()?.into()),
                ConfigKey::Description => field.description = Some(text()?.into()),
                ConfigKey::Frame(key) => {
                    let setting = frame_setting(key, node)?;
                    field.frame_keys.get_or_insert_default().insert(key, setting, Some(node.place()));
                }
                ConfigKey::Missing if entry.stated(ConfigKey::Expr).is_some() => {
                    field.missing = markers(node, field, self.time_rules(field), mark)?
                }
                ConfigKey::Name | ConfigKey::Val | ConfigKey::Missing => {}
            }
            Ok(())
        };
        read().map_err(|cause| KeyFault { key, cause })
    }

    fn read_type(&mut self, node: Node<'_>, field: &mut Declaration) -> Result<Declared, Diagnostic> {
        let listing = self.listing_of(node);
        // Borrow the same node from `self.listings`, so that its text lives long enough to be a key of the cache.
        let node = Node { document: &listing.document, index: node.index };
        let mut name = node.text().ok_or_else(|| node.expected("the name of a type"))?.trim();
        if listing.layout.is_foreign {
            field.stored.extras_mut().foreign_type = Some(name.into());
            name = listing.layout.our_type(name);
        }
        let declared =
            self.types.entry(name).or_insert_with(|| Declared::parse(name, self.engine.custom_types()));
        declared.clone().map_err(|fault| fault.at(node.place()))
    }

    /// Reads `Val` and `Missing`, which depend on each other. Without a `Type`, the value gives the type that the
    /// markers are read as. But the value may itself be a marker.
    fn read_value(
        &self,
        entry: &FieldEntry,
        field: &mut Declaration,
        faults: &mut Faults,
    ) -> Result<(), KeyFault> {
        let value = entry[ConfigKey::Val].node();
        if let Some(node) = entry[ConfigKey::Missing].node() {
            let read = |field: &Declaration| {
                markers(node, field, self.time_rules(field), self.mark_at(node))
                    .map_err(|cause| KeyFault { key: ConfigKey::Missing, cause })
            };
            field.missing = read(field)?;
            if field.declared.is_none() {
                value.map_or(Ok(()), |value| self.value_at(value, field, faults))?;
                field.missing = read(field)?;
            }
        }
        let read = value.map_or(Ok(()), |value| self.value_at(value, field, faults));
        field.declared.get_or_insert(UnionMember::Any.into());
        read
    }

    /// Reads the value at `node` into `field`, and infers the field's type if it has none.
    fn value_at(&self, node: Node<'_>, field: &mut Declaration, faults: &mut Faults) -> Result<(), KeyFault> {
        let any = UnionMember::Any.into();
        let plain_rules = ReadRules {
            missing: &field.missing,
            mark: self.mark_at(node),
            ..ReadRules::of(field.declared.as_ref().unwrap_or(&any))
        };
        let (rules, mut notes) =
            (ReadRules { time: self.time_rules(field), ..plain_rules }, ReadNotes::default());
        let value = match rules.node(node, &field.name, &mut notes) {
            // The config may be older than the keys for times, and mean something else by them. It must still load.
            Err(cause)
                if self.has_time_keys(field) && plain_rules.node(node, &field.name, &mut notes).is_ok() =>
            {
                let cause = cause.about(for_message(&field.name));
                faults.warn(|| Some(cause.clone().into_warning()));
                cause.into()
            }
            read => read.map_err(|cause| KeyFault { key: ConfigKey::Val, cause })?,
        };
        field.written = notes.scalar.and_then(|scalar| rules.extra_digits(scalar, &value)).map(Box::new);
        if let Some(member) = notes.unwrapped {
            faults.warn(|| {
                let message =
                    format!("{} is read from the key `{}`", for_message(&field.name), abridged(member.key()));
                Some(Diagnostic::warning(ErrorKind::Invalid, message).at(member.key_place()))
            });
        }
        if field.declared.is_none() {
            // A marker such as `"unavailable"` says nothing about the type of the readings that will follow.
            let is_marker = value.as_str().is_some() && field.missing.contains(&value);
            field.declared =
                Some(if is_marker { any } else { Declared::of(&value, self.engine.custom_types()) });
        }
        field.value = value;
        Ok(())
    }

    fn time_rules<'f>(&'f self, field: &'f Declaration) -> TimeRules<'f> {
        self.engine.time_settings().rules(field.stored.time_keys(), DateConventions::default())
    }

    fn has_time_keys(&self, field: &Declaration) -> bool {
        field.stored.time_keys().is_some() || self.engine.time_settings().config_zone.is_some()
    }

    /// The decimal mark of the table that `node` is a cell of, if that is known.
    #[inline]
    fn mark_at(&self, node: Node<'_>) -> Option<DecimalMark> {
        (node.document.format == Format::Csv).then(|| self.listing_of(node).table.as_ref()?.mark)?
    }

    /// The config that `node` belongs to.
    fn listing_of(&self, node: Node<'_>) -> &'a Listing {
        let holds_node = |listing: &&Listing| Arc::ptr_eq(&listing.document, node.document);
        self.listings.iter().find(holds_node).unwrap_or(&self.listings[0])
    }
}

/// A fault, and the key of the field in which it was found.
struct KeyFault {
    key: ConfigKey,
    cause: Diagnostic,
}

fn value_and_formula(value: Node<'_>, formula: Node<'_>) -> Diagnostic {
    value
        .fault(ErrorKind::Invalid, "a derived field cannot have a `Val` as well")
        .with_related(formula.place(), "its formula")
}

/// Reads a factor. It is a number, which may be written as text, or the name of a field.
fn factor(kind: FactorKind, node: Node<'_>, mark: Option<DecimalMark>) -> Result<Factor, Diagnostic> {
    let node = node.content();
    let amount = match node.scalar() {
        Some(Scalar::Number(digits)) => loose::exact(digits).map(Amount::Number),
        Some(Scalar::Text(text) | Scalar::Bare(text)) => match loose::plain_digits(text, mark) {
            Ok(digits) if Exact::parse(&digits) != Err(NotANumber::Malformed) => {
                loose::exact(&digits).map(Amount::Number)
            }
            Err(fault) if !text.contains(char::is_alphabetic) => Err(fault),
            _ => Ok(Amount::Field(comparable(text).into())),
        },
        _ if node.is_nan() => Err(Diagnostic::new(ErrorKind::Invalid, "NaN is not a number")
            .with_help("if the field has no such factor, write null or leave the key out")),
        _ => Err(node.expected("a number or the name of a field")),
    };
    Ok(Factor { kind, amount: amount.map_err(|fault| fault.at(node.place()))?, place: Some(node.place()) })
}

fn frame_setting(key: FrameKey, node: Node<'_>) -> Result<Setting, Diagnostic> {
    let text =
        node.text().ok_or_else(|| node.expected(if key.takes_number() { "a number" } else { "text" }))?;
    let number = key
        .takes_number()
        .then(|| ReadRules::of(&UnionMember::Int { bits: 64 }.into()).scalar(Scalar::Text(text)));
    let value = number.and_then(Result::ok).filter(|number| !number.is_null()).unwrap_or_else(|| text.into());
    Setting::of(key, &value).map_err(|fault| fault.at(node.place()))
}

/// Reads the values of `Missing`.
fn markers(
    node: Node<'_>,
    field: &Declaration,
    time: TimeRules<'_>,
    mark: Option<DecimalMark>,
) -> Result<Vec<Value>, Diagnostic> {
    let any = UnionMember::Any.into();
    let rules = ReadRules { time, mark, ..ReadRules::of(field.declared.as_ref().unwrap_or(&any)) };
    let marker = |node: Node<'_>| match node.content().scalar() {
        Some(scalar) => Ok(rules.marker(scalar)),
        None => Err(node.expected("a number or text")),
    };
    let mut markers: Vec<Value> = match node.kind() {
        EntryKind::List if node.parts().nth(MAX_MARKERS).is_some() => {
            let message = format!("the list has more than the limit of {MAX_MARKERS} values");
            return Err(Diagnostic::new(ErrorKind::Limit, message).at(node.opening()));
        }
        EntryKind::List => node.parts().map(marker).collect::<Result<_, _>>()?,
        _ => vec![marker(node)?],
    };
    markers.retain(|marker| !marker.is_null());
    if rules.declared.members() == [UnionMember::Float { bits: 32 }] {
        // A bit pattern is read as the shortest digits of its `f32`. But a device may widen that float to an `f64`
        // before printing it, so the widened value is a marker too.
        let is_hex = |part: &Node<'_>| part.text().is_some_and(|text| text.contains(['x', 'X']));
        for pattern in std::iter::once(node).chain(node.parts()).filter(is_hex) {
            let widened = marker(pattern)?.to::<f32>().map(|narrow| Value::Float(narrow.into()));
            markers.extend(widened.ok().filter(|widened| !markers.contains(widened)));
        }
    }
    Ok(markers)
}
