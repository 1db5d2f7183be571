//! Lists and objects to a value of a declared type, unwrapping those that only hold a scalar.

use std::borrow::Cow;
use std::collections::HashSet;

use super::{ReadRules, untyped_scalar};
use crate::document::{EntryKind, EntryRole, Node, Scalar};
use crate::report::{Diagnostic, abridged};
use crate::value::{Declared, UnionMember, Value};

/// What reading a value came across.
#[derive(Default)]
pub(crate) struct ReadNotes<'a> {
    /// The member of an object that was taken for the value, where its key does not say that it is.
    pub unwrapped: Option<Node<'a>>,
    /// The scalar that gave the value.
    pub scalar: Option<Scalar<'a>>,
}

impl ReadRules<'_> {
    /// The value of the field called `name`, or a fault at the part of `node` that does not fit.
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
                    UnionMember::List(_) => node.kind() == EntryKind::List,
                    UnionMember::Record => node.kind() == EntryKind::Object,
                    _ => false,
                };
                let takes_any =
                    |member: &&UnionMember| matches!(member, UnionMember::Any | UnionMember::Custom(_));
                let mut candidates = members.iter().filter(is_own).chain(members.iter().filter(takes_any));
                let held = candidates.find_map(|member| self.compound(member, node, name, notes).ok());
                held.ok_or_else(|| self.refuse(node, ""))
            }
        }
    }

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
            UnionMember::Record => Err(self.refuse(node, "")),
            UnionMember::List(items) => self.list(items.as_deref(), node, name, notes),
            UnionMember::Custom(entry) => {
                (entry.read)(&untyped(node)?).map_err(|cause| self.refuse(node, &format!(": {cause}")))
            }
            // In `<Volts quality="0"/>` the attribute is about a reading that is not there.
            _ if node.kind() == EntryKind::Object
                && node.is_xml()
                && node.members().all(|it| {
                    it.role() == EntryRole::Attribute
                        && !names_value(it.key(), name)
                        && !tells_of_failure(it.key())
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
        let items = wrapped.unwrap_or(node).items().ok_or_else(|| self.refuse(node, ""))?;
        let read = |item| match declared {
            Some(declared) => ReadRules { declared, missing: &[], ..*self }.node(item, name, notes),
            None => untyped(item),
        };
        items.map(read).collect()
    }

    /// The one value in a list or an object.
    fn unwrap<'n>(
        &self,
        node: Node<'n>,
        name: &str,
        notes: &mut ReadNotes<'n>,
    ) -> Result<Node<'n>, Diagnostic> {
        let Some(inner) = only(node.parts()) else {
            let help =
                (node.kind() == EntryKind::Object).then(|| "a `Path` can pick one of its keys".to_owned());
            return Err(self.refuse(node, ": it does not hold exactly one value").with_help_if(help));
        };
        if node.kind() == EntryKind::Object && !names_value(inner.key(), name) {
            if tells_of_failure(inner.key()) {
                let cause =
                    format!(": its key `{}` tells of a failure, not of a reading", abridged(inner.key()));
                return Err(self.refuse(node, &cause));
            }
            notes.unwrapped = Some(inner);
        }
        Ok(inner)
    }

    fn refuse(&self, node: Node<'_>, cause: &str) -> Diagnostic {
        self.misfit(node.described(), cause).at(node.place())
    }
}

fn names_value(key: &str, field: &str) -> bool {
    key.eq_ignore_ascii_case("value") || key.eq_ignore_ascii_case(field)
}

/// `error`, `ErrorCode`, `lastError` and the like, but not `default`.
fn tells_of_failure(key: &str) -> bool {
    let key = key.to_lowercase();
    let is_word = |word: &&str| key.starts_with(word) || (key.ends_with(word) && !key.ends_with("default"));
    key == "err" || key == "errno" || ["error", "fault", "exception", "failure"].iter().any(is_word)
}

fn only<T>(mut items: impl Iterator<Item = T>) -> Option<T> {
    items.next().filter(|_| items.next().is_none())
}

/// Any node as the value that it looks like.
fn untyped(node: Node<'_>) -> Result<Value, Diagnostic> {
    match node.content().scalar() {
        Some(scalar) => untyped_scalar(scalar).map_err(|fault| fault.at(node.content().place())),
        None if node.kind() == EntryKind::List => node.parts().map(untyped).collect(),
        None => record(node),
    }
}

fn record(node: Node<'_>) -> Result<Value, Diagnostic> {
    let mut children = HashSet::new();
    if node.members().next().is_some_and(|first| first.role() == EntryRole::Attribute) {
        children.extend(node.members().filter(|member| member.role() == EntryRole::Child).map(Node::key));
    }
    let mut entries = Vec::with_capacity(node.members().count());
    for member in node.members() {
        let is_hidden = member.role() == EntryRole::Attribute && children.contains(member.key());
        let key: Cow<'_, str> =
            if is_hidden { format!("@{}", member.key()).into() } else { member.key().into() };
        entries.push((key, untyped(member)?));
    }
    let (count, record) = (entries.len(), Value::record(entries));
    match &record {
        Value::Record(kept) if kept.len() < count => node.check_keys().map(|()| record),
        _ => Ok(record),
    }
}
