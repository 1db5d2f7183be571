//! The built-in functions. Each is declared once, as a `Function` with its signature, its help and its body.
//!
//! A name goes into the `Library`, and a `Function` comes out. The checker reads its types, the evaluators call its
//! body or its kernels, and help shows its text. Each group of functions has a file of its own.
//!
//! A body sees only its arguments, the dispatch table, the rules for times and the step budget, and never a field or
//! an expression tree. A function that needs more, such as `if` or `raw`, is a `SpecialForm`, which the checker handles.

mod arguments;
mod bits;
mod bounded;
mod bytes;
mod control;
mod convert;
mod fields;
mod format;
mod function;
mod interpolate;
mod lists;
mod many;
mod numbers;
#[cfg(feature = "regex")]
mod pattern;
mod rounding;
mod sequences;
mod series;
mod series_kind;
mod text;
mod time;
mod unit_rule;
mod units;

use std::borrow::Cow;
use std::sync::{Arc, LazyLock};

use indexmap::IndexMap;

pub(crate) use arguments::{Arguments, items_of};
pub use function::Function;
pub(crate) use function::{
    FieldProperty, FunctionBody, Implementation, Lambda, ListImplementation, MixedNumbers, SpecialForm,
};
pub(crate) use lists::{index, not_indexable};
pub(crate) use series::series_functions;
pub(crate) use series_kind::SeriesKind;
#[cfg(feature = "stream")]
pub(crate) use series_kind::{AggregateKind, LookBackKind};
pub(crate) use unit_rule::{ConversionUse, HostUnits, UnitRule};
pub(crate) use units::{between_texts, comparing, convert, converting, of_duration, to_duration};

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
                ("numbers", vec![interpolate::function()]),
                ("many", many::functions()),
                ("bits", bits::functions()),
                ("bytes", bytes::functions()),
                ("text", text::functions()),
                ("lists", lists::functions()),
                ("lists", sequences::functions()),
                ("time", time::functions()),
                ("units", units::functions()),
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

    /// Adds a function. It replaces any function of the same name.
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
