//! What is known of each field: its declaration, its type, its scaling, and where its value is kept in the slots.
//!
//! `Declaration`s go in, from a config or from a host. A `Schema` of `SchemaField`s comes out, which the checker asks
//! for types, and through which the evaluators read and store values.
//!
//! A schema holds no current values, which are in the `Slots` that the caller passes in. This folder reads no files,
//! and it neither checks nor runs a formula.

mod accepted;
mod declaration;
mod factors;
mod field;
mod footprint;
mod near;
mod placed;
mod scaling;
mod static_type;
mod stored;

use std::sync::{Arc, OnceLock};

use foldhash::HashMap;
use index_vec::IndexVec;

pub(crate) use accepted::{AcceptedWords, PlainWholes};
pub(crate) use declaration::{Declaration, Formula};
pub(crate) use factors::{Amount, Factor, FactorKind, Factors};
pub(crate) use field::{FieldRole, Placed, SchemaField, View};

pub(crate) use scaling::{Scaling, ScalingCache};
pub(crate) use static_type::StaticType;
pub(crate) use stored::{StoredConfig, StoredField, StoredFile};

use crate::kernel::{FieldIndex, Slots};
use crate::report::{Diagnostic, ErrorKind};
use crate::value::{Value, name};

/// The fields of a registry. A field is never moved or removed, so its index stays valid.
#[derive(Clone, Debug, Default)]
pub(crate) struct Schema {
    pub fields: IndexVec<FieldIndex, SchemaField>,
    indices: HashMap<Arc<str>, FieldIndex>,
    /// The fields whose name has been taken over by a column of a stream.
    hidden: HashMap<Arc<str>, FieldIndex>,
    /// The fields by their names in lower case. It is built the first time that `nearest` searches a large schema.
    by_lowercase_name: OnceLock<HashMap<String, FieldIndex>>,
}

impl Schema {
    pub fn of(fields: IndexVec<FieldIndex, SchemaField>) -> Schema {
        // The names are collected first, so that filling the hash table is a tight loop whose cache misses overlap.
        let names: Vec<_> = fields.iter().map(|field| Arc::clone(&field.declaration.name)).collect();
        Schema {
            fields,
            indices: names.into_iter().zip((0..).map(FieldIndex::new)).collect(),
            ..Schema::default()
        }
    }

    /// Adds a field. If an earlier field has the same name, the new one hides it.
    pub fn push(&mut self, field: SchemaField) {
        let name = &field.declaration.name;
        if let Some(earlier) = self.indices.insert(Arc::clone(name), self.fields.next_idx()) {
            self.hidden.entry(Arc::clone(name)).or_insert(earlier);
        }
        if let Some(by_lowercase_name) = self.by_lowercase_name.get_mut() {
            by_lowercase_name.entry(field.name().to_lowercase()).or_insert(self.fields.next_idx());
        }
        self.fields.push(field);
    }

    /// Makes `name` a second name of `field`.
    #[cfg(feature = "stream")]
    pub fn add_name(&mut self, name: &str, field: FieldIndex) {
        self.indices.insert(name.into(), field);
    }

    /// The field called `name`, which must be in Unicode's NFC form.
    pub fn find(&self, name: &str) -> Option<&SchemaField> {
        self.indices.get(name).map(|&index| &self.fields[index])
    }

    /// The field that had this name before a column of a stream took it.
    pub fn find_hidden(&self, name: &str) -> Option<&SchemaField> {
        self.hidden.get(name).map(|&index| &self.fields[index])
    }

    /// The error for a name that no field has.
    pub fn unknown(&self, name: &str) -> Diagnostic {
        Diagnostic::new(ErrorKind::Name, format!("unknown field {}", name::for_message(name))).with_help_if(
            self.nearest(name, |_| true).map(|meant| format!("did you mean {}?", name::for_message(meant))),
        )
    }

    /// The current value of a field: raw, as a reading or scaled, as `view` says.
    #[inline]
    pub fn read(&self, slots: &Slots, index: FieldIndex, view: View) -> Value {
        self.read_counting(slots, index, view, &mut 0)
    }

    /// Like `read`. If the value has to be scaled on exact fractions, this also sets `steps` to the cost of that.
    #[inline]
    pub fn read_counting(&self, slots: &Slots, index: FieldIndex, view: View, steps: &mut usize) -> Value {
        let field = &self.fields[index];
        match (view, &field.scaling) {
            (View::Raw, _) => field.raw(slots),
            (View::Scaled, Some(Ok(scaling))) => scaling.value(field, self, slots, steps),
            (View::Scaled, Some(Err(fault))) => fault.clone().into(),
            _ => field.reading(slots),
        }
    }
}
