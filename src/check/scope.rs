//! What the names in an expression can refer to.

use std::collections::HashMap;
use std::sync::Arc;

use indexmap::IndexMap;

use super::CheckedExpr;
use crate::functions::Library;
use crate::kernel::FieldIndex;
use crate::ops::Table;
use crate::schema::{Schema, SchemaField, StaticType};
use crate::value::Limits;

#[derive(Clone, Copy)]
pub(crate) struct Scope<'a> {
    pub table: &'a Table,
    pub library: &'a Library,
    pub limits: &'a Limits,
    pub schema: &'a Schema,
    pub script_functions: &'a ScriptFunctions,
    /// How many of the routines were defined before this expression.
    pub visible_functions: usize,
    pub pending: Option<&'a PendingDefinitions>,
    /// Whether a name means its scaled value, if anybody has chosen.
    pub scaled: Option<bool>,
}

/// What the earlier statements of a script will have defined, while the script is only being checked.
#[derive(Default)]
pub(crate) struct PendingDefinitions {
    pub fields: IndexMap<Arc<str>, SchemaField>,
    pub script_functions: ScriptFunctions,
}

/// What a caller needs to know of a script's function.
#[derive(Clone)]
pub(crate) struct Signature {
    pub name: Arc<str>,
    pub arity: usize,
    pub static_type: StaticType,
    pub depth: usize,
    pub reads: Arc<[FieldIndex]>,
    pub reads_unscaled: Option<FieldIndex>,
}

impl Signature {
    pub fn of(name: Arc<str>, arity: usize, body: &CheckedExpr) -> Signature {
        let (static_type, reads) = (body.static_type(), body.reads.as_slice().into());
        Signature {
            name,
            arity,
            static_type,
            depth: body.depth + 1,
            reads,
            reads_unscaled: body.reads_unscaled,
        }
    }
}

/// A script's functions, in the order of their definition. One that is defined again keeps its earlier callers.
#[derive(Clone, Default)]
pub(crate) struct ScriptFunctions {
    pub signatures: Vec<Signature>,
    indices: HashMap<Arc<str>, Vec<usize>>,
}

impl ScriptFunctions {
    pub fn push(&mut self, signature: Signature) {
        self.indices.entry(Arc::clone(&signature.name)).or_default().push(self.signatures.len());
        self.signatures.push(signature);
    }

    fn find(&self, name: &str, visible: usize) -> Option<(usize, &Signature)> {
        let indices = self.indices.get(name)?;
        let index = *indices[..indices.partition_point(|&index| index < visible)].last()?;
        Some((index, &self.signatures[index]))
    }
}

impl<'a> Scope<'a> {
    pub fn field(&self, name: &str) -> Option<&'a SchemaField> {
        self.pending.and_then(|pending| pending.fields.get(name)).or_else(|| self.schema.find(name))
    }

    /// The field that a factor, or `raw(F)` and its kin, mean by `name`. No column of a stream hides it.
    pub(super) fn declared_field(&self, name: &str) -> Option<&'a SchemaField> {
        self.schema.find_hidden(name).or_else(|| self.field(name))
    }

    /// The names of fields that may be close to `name`.
    pub(super) fn fields_near(&self, name: &str) -> impl Iterator<Item = &'a str> + use<'a> {
        let drafted =
            self.pending.into_iter().flat_map(|pending| pending.fields.values().map(SchemaField::name));
        self.schema.nearest(name, |_| true).into_iter().chain(drafted)
    }

    pub(super) fn script_function(&self, name: &str) -> Option<(usize, &'a Signature)> {
        let drafted = self.pending.and_then(|pending| pending.script_functions.find(name, usize::MAX));
        drafted.or_else(|| self.script_functions.find(name, self.visible_functions))
    }

    /// The names that may be suggested for a function: of a script's, only the latest.
    pub(super) fn function_names(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        const LATEST: usize = 500;
        let drafted = self.pending.into_iter().flat_map(|pending| &pending.script_functions.signatures);
        let script_functions = self
            .script_functions
            .signatures
            .iter()
            .take(self.visible_functions)
            .chain(drafted)
            .rev()
            .take(LATEST);
        self.library
            .iter()
            .map(|function| function.name())
            .chain(script_functions.map(|signature| &*signature.name))
    }
}
