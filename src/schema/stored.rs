//! What only configs care about. A registry carries it, so that it can be written back.

/// What a config says of one field that evaluation does not need.
#[derive(Clone, Debug, Default)]
pub(crate) struct StoredField {}

/// What a config says of itself that evaluation does not need.
#[derive(Clone, Debug, Default)]
pub(crate) struct StoredConfig {}
