//! Fields as the checker and the evaluators know them: declarations, scaling, and slots of values.

mod accepted;
mod declaration;
mod factors;
mod field;
mod footprint;
mod near;
mod scaling;
mod static_type;
mod stored;

use std::sync::{Arc, OnceLock};

use foldhash::HashMap;
use index_vec::IndexVec;

pub(crate) use accepted::AcceptedWords;
pub(crate) use declaration::{Declaration, Formula};
pub(crate) use factors::{Amount, Factor, FactorKind, Factors};
pub(crate) use field::{FieldRole, SchemaField, View};
pub(crate) use scaling::{Scaling, ScalingCache};
pub(crate) use static_type::StaticType;
pub(crate) use stored::{StoredConfig, StoredField, StoredFile};

use crate::kernel::{FieldIndex, Slots};
use crate::report::{Diagnostic, ErrorKind};
use crate::value::{Value, name};

/// The fields of a registry. A field never moves or goes away, so its index stays good.
#[derive(Clone, Debug, Default)]
pub(crate) struct Schema {
    pub fields: IndexVec<FieldIndex, SchemaField>,
    indices: HashMap<Arc<str>, FieldIndex>,
    /// The fields that a column of a stream has taken the name of.
    hidden: HashMap<Arc<str>, FieldIndex>,
    /// The names in small letters, once one has been looked for among many.
    folded: OnceLock<HashMap<String, FieldIndex>>,
}

impl Schema {
    pub fn of(fields: IndexVec<FieldIndex, SchemaField>) -> Schema {
        // In a loop of its own, the table's cache misses overlap.
        let names: Vec<_> = fields.iter().map(|field| Arc::clone(&field.declaration.name)).collect();
        Schema {
            fields,
            indices: names.into_iter().zip((0..).map(FieldIndex::new)).collect(),
            ..Schema::default()
        }
    }

    pub fn push(&mut self, field: SchemaField) {
        let name = &field.declaration.name;
        if let Some(earlier) = self.indices.insert(Arc::clone(name), self.fields.next_idx()) {
            self.hidden.entry(Arc::clone(name)).or_insert(earlier);
        }
        if let Some(folded) = self.folded.get_mut() {
            folded.entry(field.name().to_lowercase()).or_insert(self.fields.next_idx());
        }
        self.fields.push(field);
    }

    /// The field with a name that is in NFC.
    pub fn find(&self, name: &str) -> Option<&SchemaField> {
        self.indices.get(name).map(|&index| &self.fields[index])
    }

    /// The field that had this name before a column took it.
    pub fn find_hidden(&self, name: &str) -> Option<&SchemaField> {
        self.hidden.get(name).map(|&index| &self.fields[index])
    }

    /// The error for a name that no field has.
    pub fn unknown(&self, name: &str) -> Diagnostic {
        Diagnostic::new(ErrorKind::Name, format!("unknown field {}", name::cited(name))).with_help_if(
            self.nearest(name, |_| true).map(|meant| format!("did you mean {}?", name::cited(meant))),
        )
    }

    /// A field's value in one of its views.
    #[inline]
    pub fn read(&self, slots: &Slots, index: FieldIndex, view: View) -> Value {
        self.read_counting(slots, index, view, &mut 0)
    }

    /// The same, and sets `steps` where the value is scaled on fractions.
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
