//! Warns of keys that are kept but have no effect, where the writer probably expected one.

use std::collections::HashSet;

use super::entry::{ConfigKey, FieldEntry, NamedEntry};
use super::layout::Layout;
use super::listing::{ListedField, Listing, ListingForm};
use crate::document::{EntryKind, Node, Tree, comparable};
use crate::report::{Diagnostic, ErrorKind, Faults, abridged, nearest};
use crate::value::name::cited;

/// Parts of keys that suggest scaling.
const SCALING_WORDS: [&str; 8] = ["scal", "factor", "divid", "divis", "multipl", "gain", "coeff", "slope"];

/// Past this many different keys a config is no slip of the hand, and looking at each would slow the load.
const MOST_EXAMINED: usize = 1000;

/// Watches one config. Each key is mentioned once, however many fields have it.
#[derive(Default)]
pub(super) struct UnknownKeyWarnings {
    seen: HashSet<String>,
}

impl UnknownKeyWarnings {
    pub fn top(&mut self, listing: &Listing, faults: &mut Faults) {
        for node in nodes(&listing.unknown).take(MOST_EXAMINED) {
            faults.warn(|| {
                misspelled(node, ["Fields", "Scaled"])
                    .or_else(|| scaling(node))
                    .or_else(|| stray_field(node, listing))
            });
        }
        if listing.form == (ListingForm::Names { is_top: true }) {
            for ListedField { node, .. } in listing.items().take(MOST_EXAMINED) {
                let meant = match node.kind() {
                    EntryKind::List | EntryKind::Object => "Fields",
                    EntryKind::Bool => "Scaled",
                    _ => continue,
                };
                faults.warn(|| {
                    let message = format!("`{}` is read as a field", abridged(node.key()));
                    nearest(node.key(), [meant])
                        .map(|_| warning(node, message, format!("did you mean `{meant}`?")))
                });
            }
        }
    }

    #[inline]
    pub fn field(
        &mut self,
        layout: &Layout,
        item: &ListedField<'_>,
        field: &NamedEntry,
        faults: &mut Faults,
    ) {
        for node in nodes(&field.entry.unknown) {
            if self.seen.len() < MOST_EXAMINED && !self.seen.contains(node.key()) {
                self.seen.insert(node.key().to_owned());
                faults.warn(|| {
                    missed_by(layout, node, &field.entry)
                        .or_else(|| misspelled(node, ConfigKey::all().map(ConfigKey::name).chain(["Value"])))
                        .or_else(|| scaling(node))
                });
            }
        }
        if item.is_keyed {
            faults.warn(|| {
                if item.is_bare { keys_as_value(item.node, &field.name) } else { second_name(field) }
            });
        }
    }
}

fn nodes(object: &Tree) -> impl Iterator<Item = Node<'_>> {
    object.branches().iter().filter_map(|branch| branch.tree.node())
}

fn warning(node: Node<'_>, message: String, help: impl Into<String>) -> Diagnostic {
    Diagnostic::warning(ErrorKind::Name, message).at(node.key_place()).with_help(help)
}

fn no_effect(node: Node<'_>, help: impl Into<String>) -> Diagnostic {
    warning(node, format!("the unknown key `{}` has no effect", abridged(node.key())), help)
}

fn misspelled<'a>(node: Node<'_>, known: impl IntoIterator<Item = &'a str>) -> Option<Diagnostic> {
    // A known key that is left over was turned off or moved by a layout.
    let meant = nearest(node.key(), known).filter(|meant| !meant.eq_ignore_ascii_case(node.key()))?;
    Some(no_effect(node, format!("did you mean `{meant}`?")))
}

/// A key that is close to one which the layout looks for in vain.
fn missed_by(layout: &Layout, node: Node<'_>, entry: &FieldEntry) -> Option<Diagnostic> {
    let absent = ConfigKey::all().filter(|&key| entry[key].is_omitted());
    let mut wanted = absent.filter_map(|key| Some((key, layout.path_of(key)?.steps().first()?.name())));
    let is_close =
        |name: &str| !name.eq_ignore_ascii_case(node.key()) && nearest(node.key(), [name]).is_some();
    let (key, name) = wanted.find(|&(key, name)| name != key.name() && is_close(name))?;
    Some(no_effect(node, format!("the layout looks for `{}` under `{}`", key.name(), abridged(name))))
}

fn stray_field(node: Node<'_>, listing: &Listing) -> Option<Diagnostic> {
    let is_field = listing.layout.has_key(node, &[ConfigKey::Val, ConfigKey::Expr]);
    is_field.then(|| no_effect(node, "to make it a field, move it into `Fields`"))
}

fn scaling(node: Node<'_>) -> Option<Diagnostic> {
    let key = node.key().to_lowercase();
    let is_known = ConfigKey::all().any(|known| known.name().eq_ignore_ascii_case(&key));
    let suggests =
        ["sf", "mult", "div"].contains(&&*key) || SCALING_WORDS.iter().any(|word| key.contains(word));
    (suggests && !is_known)
        .then(|| no_effect(node, "a field is scaled by `Multiplier`, `Exponent`, `Divisor` and `Offset`"))
}

/// `{"Alpha": {"Multiplier": 2}}` gives Alpha a value, and no multiplier.
fn keys_as_value(node: Node<'_>, name: &str) -> Option<Diagnostic> {
    let is_key = |member: &Node<'_>| {
        [
            ConfigKey::Multiplier,
            ConfigKey::Exponent,
            ConfigKey::Divisor,
            ConfigKey::Missing,
            ConfigKey::Constant,
        ]
        .iter()
        .any(|key| key.name().eq_ignore_ascii_case(member.key()))
    };
    let member = node.members().find(is_key)?;
    let message = format!("this object is read as the value of {}", cited(name));
    Some(warning(member, message, "a `Type`, `Val`, `Expr` or `Path` key makes it a field"))
}

fn second_name(field: &NamedEntry) -> Option<Diagnostic> {
    let node = field
        .entry
        .stated(ConfigKey::Name)
        .filter(|node| node.text().map(comparable).as_deref() != Some(&field.name))?;
    Some(warning(
        node,
        format!("the field is called {}, by its key", cited(&field.name)),
        "`Description` holds a label",
    ))
}
