//! The functions. Each is declared once, with its signature, its help and its body.

mod arguments;
mod bits;
mod bounded;
mod control;
mod convert;
mod fields;
mod format;
mod function;
mod lists;
mod many;
mod numbers;
#[cfg(feature = "regex")]
mod pattern;
mod rounding;
mod text;
mod time;
mod zones;

use std::borrow::Cow;
use std::sync::{Arc, LazyLock};

use indexmap::IndexMap;

pub(crate) use arguments::Arguments;
pub use function::Function;
pub(crate) use function::{
    FieldProperty, FunctionBody, Implementation, Lambda, ListImplementation, MixedNumbers, SpecialForm,
};
pub(crate) use lists::{index, not_indexable};

/// The functions of one engine, by name.
#[derive(Clone)]
pub(crate) struct Library(IndexMap<Cow<'static, str>, Arc<Function>>);

impl Library {
    pub fn builtin() -> &'static Library {
        static BUILTIN: LazyLock<Library> = LazyLock::new(|| {
            let groups = [
                ("convert", convert::functions()),
                ("fields", fields::functions()),
                ("rounding", rounding::functions()),
                ("numbers", numbers::functions()),
                ("many", many::functions()),
                ("bits", bits::functions()),
                ("text", text::functions()),
                ("lists", lists::functions()),
                ("time", time::functions()),
                ("control", control::functions()),
            ];
            let mut library = Library(IndexMap::with_capacity(128));
            for (group, functions) in groups {
                functions.into_iter().for_each(|function| library.insert(function.in_group(group)));
            }
            library
        });
        &BUILTIN
    }

    pub fn insert(&mut self, function: Function) {
        self.0.insert(function.name.clone(), Arc::new(function));
    }

    pub fn get(&self, name: &str) -> Option<&Arc<Function>> {
        self.0.get(name)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Function> {
        self.0.values().map(|function| &**function)
    }
}
