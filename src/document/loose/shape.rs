//! Reads a node as a value of a declared type, and unwraps a list or an object that only holds a scalar.

use std::borrow::Cow;
use std::collections::HashSet;

use super::{ReadRules, untyped_scalar};
use crate::document::{EntryKind, EntryRole, Node, Scalar};
use crate::report::{Diagnostic, abridged};
use crate::value::{Declared, FrameType, UnionMember, Value};

/// Details that are noted while a value is read, for the caller's warnings and for keeping its digits.
#[derive(Default)]
pub(crate) struct ReadNotes<'a> {
    /// The member that was unwrapped from an object, if its key is neither `value` nor the field's name.
    pub unwrapped: Option<Node<'a>>,
    /// The scalar that gave the value.
    pub scalar: Option<Scalar<'a>>,
}

impl ReadRules<'_> {
    /// Reads `node` as the value of the field called `name`. A fault points at the part of `node` that does not fit.
    pub fn node<'n>(
        &self,
        node: Node<'n>,
        name: &str,
        notes: &mut ReadNotes<'n>,
    ) -> Result<Value, Diagnostic> {
        let members = self.declared.members();
        let is_lone_item =
            node.is_xml() && matches!(members, [UnionMember::List(_)]) && !node.is_empty_element();
        let inner = if members.contains(&UnionMember::Record) { node } else { node.content() };
        match (inner.scalar(), members) {
            (Some(scalar), _)
                if !is_lone_item || scalar == Scalar::Null || self.missing.contains(&self.marker(scalar)) =>
            {
                notes.scalar = Some(scalar);
                self.scalar(scalar).map_err(|fault| fault.at(inner.place()))
            }
            (_, [member]) => self.compound(member, node, name, notes),
            _ => {
                let is_own = |member: &&UnionMember| match member {
                    UnionMember::List(_) | UnionMember::Frame(_) => node.kind() == EntryKind::List,
                    UnionMember::Record => node.kind() == EntryKind::Object,
                    _ => false,
                };
                let takes_any =
                    |member: &&UnionMember| matches!(member, UnionMember::Any | UnionMember::Custom(_));
                let mut candidates = members.iter().filter(is_own).chain(members.iter().filter(takes_any));
                let held = candidates.find_map(|member| self.compound(member, node, name, notes).ok());
                held.ok_or_else(|| self.misfit_at(node, ""))
            }
        }
    }

    /// Reads a list or an object as one member of the declared type. A lone XML element may count as a list.
    fn compound<'n>(
        &self,
        member: &UnionMember,
        node: Node<'n>,
        name: &str,
        notes: &mut ReadNotes<'n>,
    ) -> Result<Value, Diagnostic> {
        match member {
            UnionMember::Any => untyped(node),
            UnionMember::Record if node.kind() == EntryKind::Object => record(node),
            UnionMember::Record => Err(self.misfit_at(node, "")),
            UnionMember::List(items) => self.list(items.as_deref(), node, name, notes),
            UnionMember::Frame(frame_type)
                if node.kind() == EntryKind::List && !wraps_text(node, *frame_type) =>
            {
                let items = self.list(Some(&UnionMember::Int { bits: 64 }.into()), node, name, notes)?;
                let bytes =
                    frame_type.convert(&items).map_err(|cause| self.misfit_at(node, &format!(": {cause}")));
                bytes.map(Value::Bytes)
            }
            UnionMember::Custom(entry) => {
                (entry.read)(&untyped(node)?).map_err(|cause| self.misfit_at(node, &format!(": {cause}")))
            }
            // In `<Volts quality="0"/>` the attribute only describes a reading, and the reading itself is absent.
            _ if node.kind() == EntryKind::Object
                && node.is_xml()
                && node.members().all(|it| {
                    it.role() == EntryRole::Attribute
                        && !is_value_key(it.key(), name)
                        && !suggests_failure(it.key())
                }) =>
            {
                Ok(Value::Null)
            }
            _ => {
                let inner = self.unwrap(node, name, notes)?;
                self.node(inner, name, notes)
            }
        }
    }

    /// Reads a list whose items have the type `declared`, or any type if that is `None`.
    fn list<'n>(
        &self,
        declared: Option<&Declared>,
        node: Node<'n>,
        name: &str,
        notes: &mut ReadNotes<'n>,
    ) -> Result<Value, Diagnostic> {
        // XML often wraps the items: `<ports><port>1</port><port>2</port></ports>`.
        let holds_objects = declared.is_none_or(|items| items.members().contains(&UnionMember::Record));
        let wrapped = only(node.members())
            .filter(|inner| node.is_xml() && inner.role() == EntryRole::Child)
            .filter(|inner| inner.kind() == EntryKind::List || !holds_objects);
        let items = wrapped.unwrap_or(node).items().ok_or_else(|| self.misfit_at(node, ""))?;
        let read = |item| match declared {
            Some(declared) => ReadRules { declared, missing: &[], ..*self }.node(item, name, notes),
            None => untyped(item),
        };
        items.map(read).collect()
    }

    /// Returns the only value in a list or an object. Fails if there is not exactly one, or if its key suggests an
    /// error report, as in `{"error": 404}`.
    fn unwrap<'n>(
        &self,
        node: Node<'n>,
        name: &str,
        notes: &mut ReadNotes<'n>,
    ) -> Result<Node<'n>, Diagnostic> {
        let Some(inner) = only(node.parts()) else {
            let help =
                (node.kind() == EntryKind::Object).then(|| "a `Path` can pick one of its keys".to_owned());
            return Err(self.misfit_at(node, ": it does not hold exactly one value").with_help_if(help));
        };
        if node.kind() == EntryKind::Object && !is_value_key(inner.key(), name) {
            if suggests_failure(inner.key()) {
                let cause =
                    format!(": its key `{}` tells of a failure, not of a reading", abridged(inner.key()));
                return Err(self.misfit_at(node, &cause));
            }
            notes.unwrapped = Some(inner);
        }
        Ok(inner)
    }

    fn misfit_at(&self, node: Node<'_>, cause: &str) -> Diagnostic {
        self.misfit(node.described(), cause).at(node.place())
    }
}

/// Whether `list` only wraps the text of a frame, as `["0108"]` does for `hex`, and is not a list of its bytes.
fn wraps_text(list: Node<'_>, frame_type: FrameType) -> bool {
    matches!(frame_type, FrameType::Hex | FrameType::Base64)
        && list.parts().any(|it| it.kind() != EntryKind::Number)
}

/// Whether `key` says that it holds the field's value, by being `value` or the field's name.
fn is_value_key(key: &str, field: &str) -> bool {
    key.eq_ignore_ascii_case("value") || key.eq_ignore_ascii_case(field)
}

/// Whether `key` suggests an error report, as `error`, `ErrorCode` and `lastError` do. `default` does not, although it
/// ends in "fault".
fn suggests_failure(key: &str) -> bool {
    let key = key.to_lowercase();
    let is_word = |word: &&str| key.starts_with(word) || (key.ends_with(word) && !key.ends_with("default"));
    key == "err" || key == "errno" || ["error", "fault", "exception", "failure"].iter().any(is_word)
}

/// The only item, if there is exactly one.
fn only<T>(mut items: impl Iterator<Item = T>) -> Option<T> {
    items.next().filter(|_| items.next().is_none())
}

/// Reads any node as the value that it looks like.
fn untyped(node: Node<'_>) -> Result<Value, Diagnostic> {
    match node.content().scalar() {
        Some(scalar) => untyped_scalar(scalar).map_err(|fault| fault.at(node.content().place())),
        None if node.kind() == EntryKind::List => node.parts().map(untyped).collect(),
        None => record(node),
    }
}

/// Reads an object as a record. An attribute whose name a child has too gets an `@` before its key.
fn record(node: Node<'_>) -> Result<Value, Diagnostic> {
    let mut children = HashSet::new();
    if node.members().next().is_some_and(|first| first.role() == EntryRole::Attribute) {
        children.extend(node.members().filter(|member| member.role() == EntryRole::Child).map(Node::key));
    }
    let mut entries = Vec::with_capacity(node.members().count());
    for member in node.members() {
        let clashes_with_child = member.role() == EntryRole::Attribute && children.contains(member.key());
        let key: Cow<'_, str> =
            if clashes_with_child { format!("@{}", member.key()).into() } else { member.key().into() };
        entries.push((key, untyped(member)?));
    }
    let (count, record) = (entries.len(), Value::record(entries));
    match &record {
        Value::Record(kept) if kept.len() < count => node.check_keys().map(|()| record),
        _ => Ok(record),
    }
}
