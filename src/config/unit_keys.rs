//! Reads the keys `CheckUnits` and `ExtraUnits`.
//!
//! Like `TimeZone`, they stay among the unknown keys. Until units are on, one that cannot be used gets only a warning.

use std::collections::HashSet;

use super::entry::unknown_value;
use super::listing::read_bool;
use crate::document::{EntryKind, Node, Tree};
use crate::report::{Diagnostic, ErrorKind, Faults};
use crate::units::UnitSystem;
use crate::value::name::continues_name;

pub(super) const CHECK: &str = "CheckUnits";
pub(super) const EXTRA: &str = "ExtraUnits";
const MAX_EXTRA_UNITS: usize = 1000;
/// The longest chain of added units in which each is defined by the one before.
const MAX_ROUNDS: usize = 16;

/// The units of a config with these `unknown` keys. `is_on` is the caller's choice, which comes before the config's.
pub(super) fn system_of(unknown: &Tree, is_on: Option<bool>, faults: &mut Faults) -> UnitSystem {
    let stated = unknown_value(unknown, CHECK).and_then(|node| {
        read_bool(node)
            .map_err(|fault| faults.push(fault.about(CHECK).at(node.place()).into_warning()))
            .ok()?
    });
    let mut system = UnitSystem::default();
    system.is_on = is_on.or(stated).unwrap_or(false);
    if let Some(extras) = unknown_value(unknown, EXTRA).filter(|node| !node.is_null()) {
        for fault in add_extras(&mut system, extras) {
            faults.push(if system.is_on { fault } else { fault.into_warning() });
        }
    }
    system
}

/// Adds the members of `extras` to `system`, and returns the faults of those that cannot be added.
fn add_extras(system: &mut UnitSystem, extras: Node<'_>) -> Vec<Diagnostic> {
    let mut waiting: Vec<Node<'_>> = extras.members().take(MAX_EXTRA_UNITS + 1).collect();
    if extras.kind() != EntryKind::Object && waiting.is_empty() {
        return vec![extras.expected("an object").about(EXTRA).at(extras.place())];
    }
    if waiting.len() > MAX_EXTRA_UNITS {
        return vec![
            Diagnostic::new(ErrorKind::Limit, format!("{EXTRA} has more than {MAX_EXTRA_UNITS} units"))
                .at(extras.place()),
        ];
    }
    // A unit may be defined by one that comes after it. It must wait for that, or `2 a` would be read as two amperes.
    let mut faults = Vec::new();
    for _ in 0..MAX_ROUNDS {
        let names: HashSet<&str> = waiting.iter().map(|node| node.key().trim()).collect();
        let must_wait = |node: &Node<'_>| {
            node.text()
                .is_some_and(|text| text.split(|c| !continues_name(c)).any(|word| names.contains(word)))
        };
        let (later, ready) = waiting.into_iter().partition::<Vec<_>, _>(must_wait);
        faults.extend(
            ready.into_iter().filter_map(|node| Some(add_extra(system, node).err()?.at(node.place()))),
        );
        waiting = later;
    }
    let message = format!("this unit is defined by itself, or through more than {MAX_ROUNDS} others");
    faults.extend(
        waiting.iter().map(|node| Diagnostic::new(ErrorKind::Cycle, message.clone()).at(node.place())),
    );
    faults.into_iter().map(|fault| fault.about(EXTRA)).collect()
}

fn add_extra(system: &mut UnitSystem, node: Node<'_>) -> Result<(), Diagnostic> {
    let definition =
        (!node.is_null()).then(|| node.text().ok_or_else(|| node.expected("text or null"))).transpose()?;
    system.add(node.key().trim(), definition.filter(|text| !text.trim().is_empty()))
}
