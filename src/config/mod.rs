//! Loads configs into a registry, and writes a registry out as a config again.
//!
//! To load, configs, layouts, data and single settings go in. `listing` finds the fields in each config, `merge` lays
//! the configs over each other, and `declare` turns each field's keys into a `Declaration`. A `Registry` comes out, or
//! an error with every fault. To write, a registry goes in. `export` makes a whole new text of it, and `save` edits
//! only what changed in the file that it came from.
//!
//! This folder parses no JSON, XML or CSV itself, which is the job of `document`. It leaves checking and computing formulas
//! to `definitions`.

mod data;
mod declare;
mod describe;
mod entry;
mod export;
mod exporter;
mod footprint;
mod foreign_keys;
mod input;
mod layout;
mod listing;
mod loader;
mod merge;
mod open;
mod read_back;
mod save;
mod settings;
mod splice;
mod splice_table;
mod table;
mod time_keys;
mod unit_keys;
mod unknown;

pub use export::{Export, Exported};
pub use input::Input;
pub use loader::Loader;
pub use save::Saved;
