//! Finds the field that a user probably meant, in time that does not grow with a large schema.

use super::{Schema, SchemaField};
use crate::report::{find_with_typo, nearest};

/// In a schema with up to this many fields, a name is compared with every one of them.
const MAX_COMPARED: usize = 1000;

impl Schema {
    /// The name closest to `name` among the fields that are `wanted`. In a larger schema than `MAX_COMPARED`, only a
    /// name that is at most one typing mistake away is found.
    pub fn nearest(&self, name: &str, wanted: impl Fn(&SchemaField) -> bool) -> Option<&str> {
        if self.fields.len() <= MAX_COMPARED {
            return nearest(name, self.fields.iter().filter(|field| wanted(field)).map(SchemaField::name));
        }
        let by_lowercase_name = self.by_lowercase_name.get_or_init(|| {
            self.fields.iter().rev().map(|field| (field.name().to_lowercase(), field.index)).collect()
        });
        let field = |candidate: &str| {
            by_lowercase_name.get(candidate).map(|&index| &self.fields[index]).filter(|field| wanted(field))
        };
        nearest(name, find_with_typo(&name.to_lowercase(), field).map(SchemaField::name))
    }
}
