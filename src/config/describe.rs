//! Turns a declaration back into the keys of a config, such that they load as the same field.

use super::entry::{ConfigKey, FieldEntry};
use super::layout::Layout;
use crate::document::loose::ReadRules;
use crate::document::table::needs_json;
use crate::document::{Scalar, Tree};
use crate::registry::Registry;
use crate::report::{Diagnostic, ErrorKind};
use crate::schema::{Amount, Declaration, Factor, FactorKind};
use crate::value::name::for_message;
use crate::value::{Declared, Exact, FrameType, UnionMember, Value};

/// The settings for turning declarations into keys, for one document.
pub(super) struct Describer<'a> {
    pub layout: &'a Layout,
    pub registry: &'a Registry,
    /// Whether to leave out a `Type` that the value implies.
    pub is_compact: bool,
    pub is_table: bool,
    /// What the document's `Scaled` says.
    pub scaled: Option<bool>,
}

impl Describer<'_> {
    /// The keys of `field` while its raw value is `value`. Those that hold their default are omitted.
    pub fn entry(&self, field: &Declaration, value: &Value) -> Result<FieldEntry, Diagnostic> {
        let mut entry = FieldEntry::default();
        let extras = field.stored.extras();
        entry[ConfigKey::Name] = Tree::text(&*field.name);
        let declared = field.declared.as_ref().filter(|declared| !self.is_implied(declared, field, value));
        if let Some(declared) = declared {
            entry[ConfigKey::Type] = Tree::text(self.type_name(declared, field)?);
        }
        match &field.formula {
            Some(formula) => {
                entry[ConfigKey::Expr] = Tree::text(formula.source.text());
                entry[ConfigKey::ExprScaled] =
                    optional_bool(formula.scaled.filter(|&own| Some(own) != self.scaled));
            }
            None if value.is_null() || field.is_computed() => {}
            None => {
                let is_typed =
                    declared.is_some_and(determines_kind) && self.layout.path_of(ConfigKey::Type).is_some();
                let tree = value_tree(field, value, self.registry.written_digits(field))?;
                // An element with attributes and no text is read as no reading. So an empty value that is written as
                // the element's own text needs its kind marked.
                let is_own_text =
                    || self.layout.path_of(ConfigKey::Val).is_some_and(|path| path.steps().is_empty());
                let is_odd_cell = self.is_table && value.as_str().is_some_and(needs_json);
                entry[ConfigKey::Val] = if is_typed && !is_odd_cell && !(tree.is_empty() && is_own_text()) {
                    tree
                } else {
                    tree.self_describing()
                };
            }
        }
        for factor in field.factors.all().iter().filter(|factor| !has_no_effect(factor, field)) {
            entry[ConfigKey::of_factor(factor.kind)] = match &factor.amount {
                Amount::Number(number) => Tree::number(number),
                Amount::Field(name) => Tree::text(&**name),
            };
        }
        entry[ConfigKey::Missing] = one_or_many(field.missing.iter().map(Tree::from).collect());
        entry[ConfigKey::Constant] = optional_bool(
            Some(true).filter(|_| field.constant && !extras.is_some_and(|it| it.is_constant_by_setting)),
        );
        let paths = field.stored.paths().iter().map(|path| Tree::text(path.to_string()));
        entry[ConfigKey::Path] = match field.stored.paths() {
            // The empty path is written in a list, because alone it would be read as no path.
            [path] if path.steps().is_empty() => Tree::list(paths).self_describing(),
            _ => one_or_many(paths.collect()),
        };
        entry[ConfigKey::Unit] = field.unit.as_deref().map(Tree::text).unwrap_or_default();
        entry[ConfigKey::Description] = field.description.as_deref().map(Tree::text).unwrap_or_default();
        for (key, setting) in field.frame_keys().iter() {
            entry[ConfigKey::Frame(key)] = Tree::from(&setting.to_value());
        }
        entry.unknown = extras.map(|extras| extras.unknown.clone()).unwrap_or_default();
        Ok(entry)
    }

    /// Whether loading would infer `declared` from the value, so that `Type` can be left out.
    fn is_implied(&self, declared: &Declared, field: &Declaration, value: &Value) -> bool {
        let is_plain = || self.is_compact && field.written.is_none() && !field.missing.contains(value);
        match (declared.members(), value) {
            _ if field.is_computed() => false,
            ([UnionMember::Any], Value::Null) => true,
            ([UnionMember::Uint { bits: 64 }], Value::Uint(whole)) => {
                is_plain() && i64::try_from(*whole).is_err()
            }
            ([UnionMember::Int { bits: 64 } | UnionMember::Float { bits: 64 } | UnionMember::Bool], _)
            | ([UnionMember::String | UnionMember::List(None) | UnionMember::Record], _) => {
                is_plain() && !value.is_null()
            }
            _ => false,
        }
    }

    /// The layout's name for a type. The name that the field was loaded with is preferred, if it still means that type.
    fn type_name(&self, declared: &Declared, field: &Declaration) -> Result<String, Diagnostic> {
        let ours = declared.to_string();
        if !self.layout.is_foreign {
            return Ok(ours);
        }
        let original = field.stored.extras().and_then(|extras| extras.foreign_type.as_deref());
        let same_name = self.layout.their_types().filter(|&theirs| theirs == ours);
        let mut names =
            original.into_iter().chain(same_name).chain(self.layout.their_types()).chain([&*ours]);
        let reads_back = |name: &&str| {
            Declared::parse(self.layout.our_type(name), self.registry.engine().custom_types())
                .is_ok_and(|it| it == *declared)
        };
        names.find(reads_back).map(str::to_owned).ok_or_else(|| {
            unwritable(field, format!("the layout has no name for the type `{ours}`"))
                .with_help("add one under `Types`")
        })
    }
}

/// Whether a factor changes neither the scaled value nor its type, so that it can be left out. A `Divisor` of 1 is
/// needed on a whole-number field, because it makes the scaled value a float.
fn has_no_effect(factor: &Factor, field: &Declaration) -> bool {
    let (Amount::Number(number), Some(declared)) = (&factor.amount, &field.declared) else { return false };
    let keeps_type = match declared.members() {
        [UnionMember::Float { .. }] => true,
        [UnionMember::Int { .. } | UnionMember::Uint { .. } | UnionMember::Decimal] => {
            number.places() == 0 && matches!(factor.kind, FactorKind::Multiplier | FactorKind::Offset)
        }
        _ => false,
    };
    keeps_type && field.written.is_none() && number.to_whole() == Some(factor.kind.neutral())
}

/// Whether the type alone decides how a value's text is read. A union, `any`, a list, a record and a custom type leave
/// that open.
fn determines_kind(declared: &Declared) -> bool {
    !matches!(
        declared.members(),
        [UnionMember::Any | UnionMember::List(_) | UnionMember::Record | UnionMember::Custom(_)] | [_, _, ..]
    )
}

/// Builds the tree for a field's `Val`. `written` has the original digits of a float, if they were kept. Fails if the
/// value is an error, or would not load back as the same type.
fn value_tree(field: &Declaration, value: &Value, written: Option<&Exact>) -> Result<Tree, Diagnostic> {
    match (value, written, &field.declared) {
        (Value::Error(error), ..) => Err(error
            .diagnostic()
            .clone()
            .with_note(format!("so {} cannot be written", for_message(&field.name)))),
        (Value::Float(number), Some(digits), _) if digits.to_float() == Some(*number) => {
            Ok(Tree::number(format_args!("{digits}{}", if digits.exponent == 0 { ".0" } else { "" })))
        }
        (Value::Bytes(bytes), _, Some(declared)) if let Some(frame_type) = declared.frame_type() => {
            Ok(Tree::from(&frame_type.written(bytes)))
        }
        (Value::Bytes(_), ..) => Err(type_change_fault(field, value, "bytes")),
        (Value::Decimal(_) | Value::Timestamp(_) | Value::Duration(_), _, Some(declared))
            if !determines_kind(declared) =>
        {
            tree_for_union(value, declared)
                .ok_or_else(|| type_change_fault(field, value, value.type_of().name()))
        }
        (Value::List(_) | Value::Record(_), _, declared)
            if let Some(part) = undeclared_part(value, declared.as_ref()) =>
        {
            Err(type_change_fault(field, part, &format!("list<{}>", part.type_of())))
        }
        _ => Ok(Tree::from(value)),
    }
}

/// Finds a decimal, a timestamp, a duration or bytes in `value` whose type is not declared. JSON has no such kinds, so
/// it would load back as a plain number or as text.
fn undeclared_part<'v>(value: &'v Value, declared: Option<&Declared>) -> Option<&'v Value> {
    let members = declared.map_or(&[][..], Declared::members);
    match value {
        Value::Decimal(_) | Value::Timestamp(_) | Value::Duration(_) => {
            let is_declared = members.iter().any(|member| member.types().only() == Some(value.tag()));
            (!is_declared).then_some(value)
        }
        Value::Bytes(_) => {
            let reads_hex =
                matches!(declared.and_then(Declared::frame_type), Some(FrameType::Hex | FrameType::Bytes));
            (!reads_hex).then_some(value)
        }
        Value::List(items) => {
            let of_items = members
                .iter()
                .find_map(|it| if let UnionMember::List(items) = it { items.as_deref() } else { None });
            items.iter().find_map(|item| undeclared_part(item, of_items))
        }
        Value::Record(record) => record.iter().find_map(|(_, item)| undeclared_part(item, None)),
        _ => None,
    }
}

/// The fault for a `value` that would load back as another type.
fn type_change_fault(field: &Declaration, value: &Value, better_type: &str) -> Diagnostic {
    unwritable(
        field,
        format!("{} would not load back as {}", value.for_message(), value.type_of().with_article()),
    )
    .with_help(format!("it needs a field of the type `{better_type}`"))
}

/// Writes a decimal, timestamp or duration as a number or as text, whichever the union `declared` reads back as the
/// same type. Returns `None` if it would take both forms for another of its members.
fn tree_for_union(value: &Value, declared: &Declared) -> Option<Tree> {
    let (text, digits) = match value {
        Value::Timestamp(instant) => (instant.to_string(), seconds(instant.as_nanosecond())),
        Value::Duration(span) => (span.to_string(), seconds(span.as_nanos())),
        _ => (value.plain().to_string(), value.plain().to_string()),
    };
    let read = |scalar| ReadRules::of(declared).scalar(scalar).ok().filter(|read| read == value);
    let is_same = |scalar| read(scalar).is_some_and(|read| read.type_of() == value.type_of());
    let as_number = || is_same(Scalar::Number(&digits)).then(|| Tree::number(&digits));
    let as_text = || is_same(Scalar::Text(&text)).then(|| Tree::text(&text));
    if value.is_number() { as_number().or_else(as_text) } else { as_text().or_else(as_number) }
}

fn seconds(nanos: i128) -> String {
    Exact { coefficient: nanos.into(), exponent: -9 }.to_string()
}

fn unwritable(field: &Declaration, cause: String) -> Diagnostic {
    Diagnostic::new(ErrorKind::Invalid, format!("{} cannot be written: {cause}", for_message(&field.name)))
        .at(field.place.clone())
}

/// The tree of a bool, which is omitted for `None`.
pub(super) fn optional_bool(truth: Option<bool>) -> Tree {
    truth.map(|truth| Tree::from(&Value::Bool(truth))).unwrap_or_default()
}

/// Makes a list of several trees. A single tree is not wrapped, and no trees give an omitted one.
fn one_or_many(mut trees: Vec<Tree>) -> Tree {
    if trees.len() > 1 { Tree::list(trees) } else { trees.pop().unwrap_or_default() }.self_describing()
}
