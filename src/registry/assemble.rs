//! Builds a registry from declarations that may refer to each other in any order.

use std::collections::HashMap;
use std::sync::Arc;

use super::graph::{self, Graph};
use super::model::{Model, check_into};
use super::{Engine, Registry};
use crate::check::{Checked, Scope, with_quoting_help};
use crate::kernel::FAULT;
use crate::report::{Diagnostic, Error, ErrorKind, Faults};
use crate::schema::{Declaration, Role, Scalings, Schema, Slot, StoredConfig, Typing};
use crate::value::{CustomTypes, ErrorValue, TypeSet, Value, name};

pub(crate) struct Assembly {
    /// With names that are all different.
    pub declarations: Vec<Arc<Declaration>>,
    /// Whether a name means its scaled value, if the caller or a config says.
    pub scaled: Option<bool>,
    /// Whether a field with a bad factor or formula becomes an error value, rather than a fault.
    pub lenient: bool,
    pub stored: StoredConfig,
}

impl Registry {
    /// `faults` are those that reading the declarations found, so that one report holds them and these.
    pub(crate) fn assemble(engine: &Engine, assembly: Assembly, faults: Faults) -> Result<Registry, Error> {
        let mut registry = Registry::with_engine(engine);
        let model = registry.change();
        (model.scaled, model.stored) = (assembly.scaled, assembly.stored);
        let slots = assembly.declarations.into_iter().enumerate().map(|(index, declaration)| {
            let role = if declaration.formula.is_some() { Role::Derived } else { Role::Input };
            Slot::new(index, declaration, role, engine.custom_types())
        });
        model.schema = Schema::of(slots.collect());
        let count = model.schema.fields.len();
        model.formulas = vec![None; count];

        let mut linker = Linker {
            model,
            faults,
            lenient: assembly.lenient,
            broken: HashMap::new(),
            scalings: Scalings::default(),
        };
        let order = linker.link();
        let Linker { model, faults, mut broken, .. } = linker;
        model.warnings = faults.finish().map_err(|error| with_quoting_help(error, &model.scope()))?;
        model.graph = Graph::of(count, |field| model.reads_of(field));

        registry.slots.words = vec![FAULT; Slot::word_at(count)];
        registry.slots.values = vec![Value::Null; count];
        for field in &registry.model.schema.fields {
            let value =
                broken.remove(&field.index).map_or_else(|| field.declaration.value.clone(), Value::Error);
            field.store(&mut registry.slots, value);
            if let Some(digits) = &field.declaration.written {
                field.store_written(&mut registry.slots, (**digits).clone());
            }
            if field.declaration.is_sample {
                registry.samples.insert(field.index);
            }
        }
        registry.recompute(order);
        if let Some(warning) = registry.near_key.take() {
            Arc::make_mut(&mut registry.model).warnings.push(warning);
        }
        Ok(registry)
    }
}

struct Linker<'a> {
    model: &'a mut Model,
    faults: Faults,
    lenient: bool,
    /// The fields that a lenient load has given up on.
    broken: HashMap<usize, ErrorValue>,
    scalings: Scalings,
}

impl Linker<'_> {
    /// Checks every factor and formula, and gives the derived fields in an order in which to compute them.
    fn link(&mut self) -> Vec<usize> {
        let count = self.model.schema.fields.len();
        let is_derived = |model: &Model, field: usize| model.schema.fields[field].role == Role::Derived;
        let (derived, inputs): (Vec<usize>, Vec<usize>) =
            (0..count).partition(|&field| is_derived(self.model, field));

        inputs.into_iter().for_each(|field| self.scale(field));

        // A formula's type rests on those of the fields that it reads. One that comes after them is settled at once,
        // and of any other the first pass only finds what it reads.
        let mut reads = vec![Vec::new(); if derived.is_empty() { 0 } else { count }];
        for &field in &derived {
            let mut faults = Faults::silent();
            let Some(checked) = self.check(field, &mut faults) else { continue };
            let is_settled =
                |&read: &usize| !is_derived(self.model, read) || self.model.formulas[read].is_some();
            let is_clean = faults.count() == 0 && faults.finish().is_ok_and(|warnings| warnings.is_empty());
            match typing_of(&self.model.schema.fields[field], &checked, self.model.engine.custom_types()) {
                Ok(typing) if is_clean && checked.reads.iter().all(is_settled) => {
                    self.settle(field, checked, typing)
                }
                _ => reads[field] = checked.reads,
            }
        }
        let mut is_cyclic = vec![false; reads.len()];
        let mut order = graph::sorted(
            reads.len(),
            derived,
            |field| &reads[field],
            |members| {
                // Marking a member of each cycle is enough to break it, and the others inherit its error.
                if !std::mem::replace(&mut is_cyclic[members[0]], true) {
                    self.refuse(members[0], |schema| graph::cycle(members, |member| &schema.fields[member]));
                }
            },
        );
        order.retain(|&field| is_derived(self.model, field));

        for &field in &order {
            if self.model.formulas[field].is_none() && (is_cyclic[field] || !self.derive(field)) {
                self.scale(field);
            }
        }
        // A broken cycle may have put a field before one that it reads.
        graph::sorted(reads.len(), order, |field| self.model.reads_of(field), |_| {})
    }

    fn check(&self, field: usize, faults: &mut Faults) -> Option<Checked> {
        let formula = self.model.schema.fields[field].declaration.formula.as_ref()?;
        let scope = Scope { scaled: formula.scaled.or(self.model.scaled), ..self.model.scope() };
        check_into(&scope, &formula.source, &[], faults)
    }

    fn refuse(&mut self, field: usize, describe: impl FnOnce(&Schema) -> Diagnostic) {
        let schema = &self.model.schema;
        if self.lenient {
            drop(self.broken.insert(field, describe(schema).into()))
        } else {
            self.faults.error(|| describe(schema))
        }
    }

    /// Checks a formula whose inputs are settled, and says whether it is sound.
    fn derive(&mut self, field: usize) -> bool {
        // Under a lenient load each formula's faults are its own, and only the first few get costly advice.
        let mut own = Faults::default().advising(self.broken.len() < Faults::SHOWN);
        let mut faults = std::mem::take(if self.lenient { &mut own } else { &mut self.faults });
        let before = faults.count();
        let checked = self.check(field, &mut faults).filter(|_| faults.count() == before);
        match (self.lenient, faults) {
            (false, faults) => self.faults = faults,
            (true, faults) => match faults.finish() {
                Ok(warnings) => warnings.into_iter().for_each(|warning| self.faults.push(warning)),
                Err(error) => self.refuse(field, |_| error.first().clone()),
            },
        }
        let Some(checked) = checked else { return false };
        match typing_of(&self.model.schema.fields[field], &checked, self.model.engine.custom_types()) {
            Ok(typing) => self.settle(field, checked, typing),
            Err(fault) => self.refuse(field, |_| fault),
        }
        self.model.formulas[field].is_some()
    }

    fn settle(&mut self, field: usize, checked: Checked, typing: Typing) {
        self.model.schema.fields[field].settle(typing);
        self.model.install(field, checked, 0);
        self.scale(field);
    }

    fn scale(&mut self, field: usize) {
        let schema = &self.model.schema;
        let scaling = self.scalings.of(&schema.fields[field], schema).transpose();
        if let (Some(Err(fault)), false) = (&scaling, self.lenient) {
            self.faults.push(fault.clone());
        }
        self.model.schema.fields[field].scaling = scaling.map(|scaling| scaling.map_err(ErrorValue::from));
    }
}

/// The type of a derived field with the formula `checked`, unless no result can fit its declared one.
pub(super) fn typing_of(field: &Slot, checked: &Checked, custom: &CustomTypes) -> Result<Typing, Diagnostic> {
    let Some(declared) = &field.declaration.declared else { return Ok(checked.typing().or_null()) };
    let (results, wanted) = (checked.typing().types, declared.types());
    let convertible = if wanted.overlaps(TypeSet::NUMBER) { wanted | TypeSet::NUMBER } else { wanted };
    if results.is_surely(TypeSet::VALUE - convertible) {
        let message = format!(
            "{} is declared as `{declared}`, but its formula gives {}",
            name::cited(field.name()),
            custom.describe(results)
        );
        return Err(Diagnostic::new(ErrorKind::Type, message)
            .at(checked.source.place(checked.tree[checked.root].span)));
    }
    Ok(wanted.into())
}
