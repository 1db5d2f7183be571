//! Finds the field that a user probably meant, in time that does not grow with a large schema.

use super::{Schema, SchemaField};
use crate::report::{find_slip, nearest};

/// Up to this many fields, a name is compared with each.
const MOST_COMPARED: usize = 1000;

impl Schema {
    /// The name closest to `name` among the fields that are `wanted`. Among many, it is at most one slip away.
    pub fn nearest(&self, name: &str, wanted: impl Fn(&SchemaField) -> bool) -> Option<&str> {
        if self.fields.len() <= MOST_COMPARED {
            return nearest(name, self.fields.iter().filter(|field| wanted(field)).map(SchemaField::name));
        }
        let folded = self.folded.get_or_init(|| {
            self.fields.iter().rev().map(|field| (field.name().to_lowercase(), field.index)).collect()
        });
        let field =
            |slip: &str| folded.get(slip).map(|&index| &self.fields[index]).filter(|field| wanted(field));
        nearest(name, find_slip(&name.to_lowercase(), field).map(SchemaField::name))
    }
}
