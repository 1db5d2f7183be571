//! What the names in an expression can refer to.

use std::collections::HashMap;
use std::sync::Arc;

use indexmap::IndexMap;

use super::Checked;
use crate::functions::Library;
use crate::kernel::FieldIndex;
use crate::ops::Table;
use crate::schema::{Schema, Slot, Typing};
use crate::value::Limits;

#[derive(Clone, Copy)]
pub(crate) struct Scope<'a> {
    pub table: &'a Table,
    pub library: &'a Library,
    pub limits: &'a Limits,
    pub schema: &'a Schema,
    pub routines: &'a Routines,
    /// How many of the routines were defined before this expression.
    pub visible_routines: usize,
    pub drafts: Option<&'a Drafts>,
    /// Whether a name means its scaled value, if anybody has chosen.
    pub scaled: Option<bool>,
}

/// What the earlier statements of a script will have defined, while the script is only being checked.
#[derive(Default)]
pub(crate) struct Drafts {
    pub fields: IndexMap<Arc<str>, Slot>,
    pub routines: Routines,
}

/// What a caller needs to know of a script's function.
#[derive(Clone)]
pub(crate) struct Signature {
    pub name: Arc<str>,
    pub arity: usize,
    pub typing: Typing,
    pub depth: usize,
    pub reads: Arc<[FieldIndex]>,
    pub reads_unscaled: Option<FieldIndex>,
}

impl Signature {
    pub fn of(name: Arc<str>, arity: usize, body: &Checked) -> Signature {
        let (typing, reads) = (body.typing(), body.reads.as_slice().into());
        Signature { name, arity, typing, depth: body.depth + 1, reads, reads_unscaled: body.reads_unscaled }
    }
}

/// A script's functions, in the order of their definition. One that is defined again keeps its earlier callers.
#[derive(Clone, Default)]
pub(crate) struct Routines {
    pub signatures: Vec<Signature>,
    indices: HashMap<Arc<str>, Vec<usize>>,
}

impl Routines {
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
    pub fn field(&self, name: &str) -> Option<&'a Slot> {
        self.drafts.and_then(|drafts| drafts.fields.get(name)).or_else(|| self.schema.find(name))
    }

    /// The field that a factor, or `raw(F)` and its kin, mean by `name`. No column of a stream hides it.
    pub(super) fn declared_field(&self, name: &str) -> Option<&'a Slot> {
        self.schema.find_hidden(name).or_else(|| self.field(name))
    }

    /// The names of fields that may be close to `name`.
    pub(super) fn fields_near(&self, name: &str) -> impl Iterator<Item = &'a str> + use<'a> {
        let drafted = self.drafts.into_iter().flat_map(|drafts| drafts.fields.values().map(Slot::name));
        self.schema.nearest(name, |_| true).into_iter().chain(drafted)
    }

    pub(super) fn routine(&self, name: &str) -> Option<(usize, &'a Signature)> {
        let drafted = self.drafts.and_then(|drafts| drafts.routines.find(name, usize::MAX));
        drafted.or_else(|| self.routines.find(name, self.visible_routines))
    }

    /// The names that may be suggested for a function: of a script's, only the latest.
    pub(super) fn function_names(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        const LATEST: usize = 500;
        let drafted = self.drafts.into_iter().flat_map(|drafts| &drafts.routines.signatures);
        let routines =
            self.routines.signatures.iter().take(self.visible_routines).chain(drafted).rev().take(LATEST);
        self.library.iter().map(|function| function.name()).chain(routines.map(|signature| &*signature.name))
    }
}
