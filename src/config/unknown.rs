//! Warns of unknown keys that the config's author probably expected to have an effect. Such keys are only kept.

use std::collections::HashSet;

use super::entry::{ConfigKey, FieldEntry, NamedEntry};
use super::layout::Layout;
use super::listing::{ListedField, Listing, ListingForm};
use super::{foreign_keys, time_keys, unit_keys};
use crate::document::{EntryKind, Node, Tree, comparable};
use crate::report::{Diagnostic, ErrorKind, Faults, abridged, nearest};
use crate::value::name::for_message;

/// Parts of keys that suggest scaling.
const SCALING_WORDS: [&str; 8] = ["scal", "factor", "divid", "divis", "multipl", "gain", "coeff", "slope"];

/// How many different keys are examined. A config with more did not get them by typos, and looking at each would slow
/// the load.
const MAX_EXAMINED: usize = 1000;

/// The checker for one config's unknown keys. It warns of each key once, however many fields have it.
#[derive(Default)]
pub(super) struct UnknownKeyWarnings {
    seen: HashSet<String>,
}

impl UnknownKeyWarnings {
    /// Checks the top-level keys, including those that are read as fields but look like a typo of `Fields` or `Scaled`.
    pub fn check_top(&mut self, listing: &Listing, faults: &mut Faults) {
        for node in nodes(&listing.unknown).take(MAX_EXAMINED) {
            faults.warn(|| {
                of_another_tool(&listing.layout, node)
                    .or_else(|| {
                        misspelled(
                            node,
                            ["Fields", "Scaled", time_keys::ZONE, unit_keys::CHECK, unit_keys::EXTRA],
                        )
                    })
                    .or_else(|| suggests_scaling(node))
                    .or_else(|| stray_field(node, listing))
            });
        }
        if listing.form == (ListingForm::Names { is_top: true }) {
            for ListedField { node, .. } in listing.items().take(MAX_EXAMINED) {
                if [unit_keys::CHECK, unit_keys::EXTRA].iter().any(|key| key.eq_ignore_ascii_case(node.key()))
                {
                    let message = format!("`{}` is read as a field", node.key());
                    let help = "it sets up units only beside `Fields`, so put the fields under that key";
                    faults.push(warning(node, message, help.to_owned()));
                }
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

    /// Checks the keys of one field.
    #[inline]
    pub fn check_field(
        &mut self,
        layout: &Layout,
        item: &ListedField<'_>,
        field: &NamedEntry,
        faults: &mut Faults,
    ) {
        for node in nodes(&field.entry.unknown) {
            if self.seen.len() < MAX_EXAMINED && !self.seen.contains(node.key()) {
                self.seen.insert(node.key().to_owned());
                faults.warn(|| {
                    misspelled_for_layout(layout, node, &field.entry)
                        .or_else(|| of_another_tool(layout, node))
                        .or_else(|| {
                            misspelled(
                                node,
                                ConfigKey::plain().chain(layout.enabled_keys()).map(ConfigKey::name).chain([
                                    "Value",
                                    time_keys::ZONE,
                                    time_keys::FORMAT,
                                ]),
                            )
                        })
                        .or_else(|| suggests_scaling(node))
                });
            }
        }
        if item.is_keyed {
            faults.warn(|| {
                if item.is_bare { keys_as_value(item.node, &field.name) } else { conflicting_name(field) }
            });
        }
    }
}

fn nodes(object: &Tree) -> impl Iterator<Item = Node<'_>> {
    object.members().iter().filter_map(|member| member.tree.node())
}

fn warning(node: Node<'_>, message: String, help: impl Into<String>) -> Diagnostic {
    Diagnostic::warning(ErrorKind::Name, message).at(node.key_place()).with_help(help)
}

fn no_effect(node: Node<'_>, help: impl Into<String>) -> Diagnostic {
    warning(node, format!("the unknown key `{}` has no effect", abridged(node.key())), help)
}

/// The warning for a key that looks like a typo of one of the `known` keys.
fn misspelled<'a>(node: Node<'_>, known: impl IntoIterator<Item = &'a str>) -> Option<Diagnostic> {
    // A known key can be unread because a layout has turned it off or moved it. That is not a typo.
    let meant = nearest(node.key(), known).filter(|meant| !meant.eq_ignore_ascii_case(node.key()))?;
    Some(no_effect(node, format!("did you mean `{meant}`?")))
}

/// The warning for a key that looks like a typo of one that the layout looks for and the field lacks.
fn misspelled_for_layout(layout: &Layout, node: Node<'_>, entry: &FieldEntry) -> Option<Diagnostic> {
    let absent = ConfigKey::all().filter(|&key| entry[key].is_omitted());
    let mut wanted = absent.filter_map(|key| Some((key, layout.path_of(key)?.steps().first()?.name())));
    let is_close =
        |name: &str| !name.eq_ignore_ascii_case(node.key()) && nearest(node.key(), [name]).is_some();
    let (key, name) = wanted.find(|&(key, name)| name != key.name() && is_close(name))?;
    Some(no_effect(node, format!("the layout looks for `{}` under `{}`", key.name(), abridged(name))))
}

/// The warning for a key such as `Swap` in a config with a frame. Without its effect, the field reads as another number.
fn of_another_tool(layout: &Layout, node: Node<'_>) -> Option<Diagnostic> {
    let help = layout.has_frame_keys().then(|| foreign_keys::help_for(node.key()))??;
    Some(no_effect(node, help))
}

/// The warning for a top-level key that looks like a field, but is outside `Fields`.
fn stray_field(node: Node<'_>, listing: &Listing) -> Option<Diagnostic> {
    let is_field = listing.layout.has_key(node, &[ConfigKey::Val, ConfigKey::Expr]);
    is_field.then(|| no_effect(node, "to make it a field, move it into `Fields`"))
}

/// The warning for a key such as `scale` or `gain`, which looks like a factor but is none.
fn suggests_scaling(node: Node<'_>) -> Option<Diagnostic> {
    let key = node.key().to_lowercase();
    let is_known = ConfigKey::plain().any(|known| known.name().eq_ignore_ascii_case(&key));
    let suggests =
        ["sf", "mult", "div"].contains(&&*key) || SCALING_WORDS.iter().any(|word| key.contains(word));
    (suggests && !is_known)
        .then(|| no_effect(node, "a field is scaled by `Multiplier`, `Exponent`, `Divisor` and `Offset`"))
}

/// The warning for an object that has a field's keys but is read as a value. `{"Alpha": {"Multiplier": 2}}` gives Alpha
/// a record as its value, and no multiplier.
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
    let message = format!("this object is read as the value of {}", for_message(name));
    Some(warning(member, message, "a `Type`, `Val`, `Expr` or `Path` key makes it a field"))
}

/// The warning for a field in an object of names whose `Name` differs from its key.
fn conflicting_name(field: &NamedEntry) -> Option<Diagnostic> {
    let node = field
        .entry
        .stated(ConfigKey::Name)
        .filter(|node| node.text().map(comparable).as_deref() != Some(&field.name))?;
    Some(warning(
        node,
        format!("the field is called {}, by its key", for_message(&field.name)),
        "`Description` holds a label",
    ))
}
