//! Fields as the checker and the evaluators know them: declarations, scaling, and slots of values.

mod field;
mod stored;

pub(crate) use field::{Amount, Declaration, Factor, Factors, Formula};
pub(crate) use stored::{StoredConfig, StoredField, StoredFile};
