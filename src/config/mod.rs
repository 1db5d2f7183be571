//! Configs, layouts and data: documents to declarations, and back.

mod data;
mod declare;
mod describe;
mod entry;
mod export;
mod exporter;
mod footprint;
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
mod unknown;

pub use export::{Export, Exported};
pub use input::Input;
pub use loader::Loader;
pub use save::Saved;
