//! Builds definitions from declarations that may refer to each other in any order, as those of a config do.

use std::collections::HashMap;
use std::sync::Arc;

use index_vec::{IndexVec, index_vec};

use super::{
    CheckedFormula, Definitions, Graph, Values, check_formula, cycle_fault, dependency_order, frames,
};
use crate::check::with_hints;
use crate::engine::Engine;
use crate::kernel::FieldIndex;
use crate::report::{Diagnostic, Error, Faults};
use crate::schema::{Declaration, FieldRole, ScalingCache, Schema, SchemaField, StoredConfig};
use crate::units::UnitSystem;
use crate::value::{ErrorValue, Value};

/// Everything that a load has read from its configs.
pub(crate) struct Declarations {
    /// The fields, whose names are all different.
    pub fields: Vec<Arc<Declaration>>,
    /// The mode: whether a name means its scaled value. `None` if neither the caller nor a config has chosen.
    pub scaled: Option<bool>,
    /// Whether a field with a bad factor or formula gets an error value, instead of failing the load.
    pub lenient: bool,
    pub units: UnitSystem,
    pub stored: StoredConfig,
}

impl Definitions {
    /// Builds the definitions, and computes their first values. `faults` has what was found while reading the configs,
    /// so that one report lists everything.
    pub fn link(
        engine: &Engine,
        declarations: Declarations,
        faults: Faults,
    ) -> Result<(Definitions, Values), Error> {
        let Declarations { fields, scaled, lenient, units, stored } = declarations;
        let fields = fields.into_iter().enumerate().map(|(index, declaration)| {
            let role = FieldRole::of(&declaration);
            SchemaField::new(index.into(), declaration, role, engine.custom_types())
        });
        let schema = Schema::of(fields.collect());
        let formulas = index_vec![None; schema.fields.len()];
        let definitions =
            Definitions { schema, formulas, scaled, units, stored, ..Definitions::new(engine.clone()) };
        let mut linker = Linker {
            definitions,
            faults,
            lenient,
            broken: HashMap::new(),
            scalings: ScalingCache::default(),
        };
        let order = linker.link();

        let Linker { mut definitions, faults, mut broken, .. } = linker;
        definitions.warnings = faults.finish().map_err(|error| with_hints(error, &definitions.scope()))?;
        definitions.graph = Graph::of(definitions.formulas.len(), |field| definitions.reads_of(field));
        let mut values = Values::with_capacity(definitions.formulas.len());
        for field in &definitions.schema.fields {
            values.push(
                field,
                broken.remove(&field.index).map_or_else(|| field.declaration.value.clone(), Value::Error),
            );
        }
        values.watch_text_order();
        values.compute_all(&definitions, order);
        definitions.warnings.extend(values.take_warnings());
        Ok((definitions, values))
    }
}

/// The state of checking and connecting the fields of one load.
struct Linker {
    definitions: Definitions,
    faults: Faults,
    lenient: bool,
    /// The fields that a lenient load has given up on, each with the error that becomes its value.
    broken: HashMap<FieldIndex, ErrorValue>,
    scalings: ScalingCache,
}

impl Linker {
    /// Checks every factor and formula, and gives the derived fields in an order in which to compute them.
    fn link(&mut self) -> Vec<FieldIndex> {
        let (derived, inputs): (Vec<_>, Vec<_>) =
            self.definitions.schema.fields.indices().partition(|&field| self.is_derived(field));
        if self.definitions.units.is_on {
            self.definitions.schema.fields.indices().for_each(|field| self.link_unit(field));
        }
        inputs.into_iter().for_each(|field| self.link_scaling(field));
        let placed = self.link_places();
        let mut reads = self.link_formulas_in_order(&derived, !placed.is_empty());
        placed.iter().for_each(|&field| reads[field] = self.definitions.reads_of(field).to_vec());

        let mut is_cyclic: IndexVec<FieldIndex, bool> = index_vec![false; reads.len()];
        let on_cycle = |members: &[FieldIndex]| {
            // Marking one member of each cycle is enough to break it, and the others inherit its error.
            if !std::mem::replace(&mut is_cyclic[members[0]], true) {
                self.refuse(members[0], |schema| cycle_fault(members, |member| &schema.fields[member]));
            }
        };
        let mut order = dependency_order(reads.len(), derived, |field| &reads[field], on_cycle);
        order.retain(|&field| self.is_derived(field));
        for &field in &order {
            if self.definitions.formulas[field].is_none() && (is_cyclic[field] || !self.link_formula(field)) {
                self.link_scaling(field);
            }
        }
        for &field in placed.iter().filter(|field| self.broken.contains_key(field)) {
            self.definitions.schema.fields[field].placed = None;
        }
        order.extend(placed);
        // Sort again, because breaking a cycle may have put a field before one that it reads.
        dependency_order(reads.len(), order, |field| self.definitions.reads_of(field), |_| {})
    }

    /// Finds the place of each field that lies in a frame, and returns those fields.
    fn link_places(&mut self) -> Vec<FieldIndex> {
        let fields = self.definitions.schema.fields.iter();
        let with_keys = fields.filter(|field| field.declaration.frame_keys.is_some());
        // A field with a faulty key has been reported, and what its other keys lack would only follow from that.
        let mut placed =
            Vec::from_iter(with_keys.filter(|it| !it.declaration.has_faulty_key()).map(|it| it.index));
        let frames = if placed.is_empty() { Vec::new() } else { frames::frames_of(&self.definitions.schema) };
        for &field in &placed {
            let schema = &mut self.definitions.schema;
            match frames::place(&schema.fields[field], schema, &frames) {
                Ok(place) => schema.fields[field].placed = place,
                Err(fault) => self.refuse(field, |_| fault),
            }
        }
        placed.retain(|&field| self.definitions.schema.fields[field].placed.is_some());
        placed
    }

    /// Links each formula that reads only fields which are linked already, and returns the reads of all the others.
    ///
    /// A formula's type depends on the types of the fields that it reads, so those must be linked first. Most configs
    /// list them in that order, and each formula then needs only one check. A formula with a fault or a warning is also
    /// left for later.
    fn link_formulas_in_order(
        &mut self,
        derived: &[FieldIndex],
        has_frames: bool,
    ) -> IndexVec<FieldIndex, Vec<FieldIndex>> {
        let count = if derived.is_empty() && !has_frames { 0 } else { self.definitions.formulas.len() };
        let mut reads = index_vec![Vec::new(); count];
        for &field in derived {
            let mut faults = Faults::count_only();
            let Some(formula) = self.check(field, &mut faults) else { continue };
            let is_linked = |&read: &FieldIndex| {
                let source = self.definitions.schema.fields[read].placed.as_ref().map_or(read, |it| it.frame);
                !self.is_derived(source) || self.definitions.formulas[source].is_some()
            };
            let is_clean = !formula.has_faults && faults.finish().is_ok_and(|warnings| warnings.is_empty());
            match is_clean && formula.checked.reads.iter().all(is_linked) {
                true => self.accept(field, formula),
                false => reads[field] = formula.checked.reads,
            }
        }
        reads
    }

    /// Checks a formula whose inputs are linked, and returns whether it was accepted.
    fn link_formula(&mut self, field: FieldIndex) -> bool {
        // Under a lenient load each formula has a report of its own, and only the first few get costly advice.
        let mut faults = match self.lenient {
            true => Faults::default().with_advice(self.broken.len() < Faults::SHOWN),
            false => std::mem::take(&mut self.faults),
        };
        let formula = self.check(field, &mut faults).filter(|formula| !formula.has_faults);
        match self.lenient {
            false => self.faults = faults,
            true => match faults.finish() {
                Ok(warnings) => warnings.into_iter().for_each(|warning| self.faults.push(warning)),
                Err(error) => self.refuse(field, |_| error.first().clone()),
            },
        }
        formula.map(|formula| self.accept(field, formula)).is_some()
    }

    fn check(&self, field: FieldIndex, faults: &mut Faults) -> Option<CheckedFormula> {
        check_formula(&self.definitions.scope(), &self.definitions.schema.fields[field], None, faults)
    }

    /// Gives `field` its type, its compiled formula and its scaling.
    fn accept(&mut self, field: FieldIndex, formula: CheckedFormula) {
        self.definitions.schema.fields[field].set_static_type(formula.static_type);
        if !self.broken.contains_key(&field) {
            self.definitions.install(field, formula.checked, 0);
        }
        self.link_scaling(field);
    }

    /// Reports a fault in `field`. In a lenient load, the fault becomes the field's value instead.
    fn refuse(&mut self, field: FieldIndex, describe: impl FnOnce(&Schema) -> Diagnostic) {
        let schema = &self.definitions.schema;
        match self.lenient {
            true => drop(self.broken.insert(field, describe(schema).into())),
            false => self.faults.error(|| describe(schema)),
        }
    }

    fn link_unit(&mut self, field: FieldIndex) {
        let Definitions { schema, units, .. } = &mut self.definitions;
        let Err(fault) = schema.fields[field].read_unit(units) else { return };
        if self.lenient {
            // The error must last, or a value that is set later would pass for a plain number.
            let declaration = Arc::make_mut(&mut schema.fields[field].declaration);
            declaration.stored.extras_mut().has_faulty_key = true;
        }
        self.refuse(field, |_| fault);
    }

    fn link_scaling(&mut self, field: FieldIndex) {
        let schema = &mut self.definitions.schema;
        let scaling = self.scalings.of(&schema.fields[field], schema).transpose();
        if let (Some(Err(fault)), false) = (&scaling, self.lenient) {
            self.faults.push(fault.clone());
        }
        schema.fields[field].scaling = scaling.map(|scaling| scaling.map_err(ErrorValue::from));
    }

    fn is_derived(&self, field: FieldIndex) -> bool {
        self.definitions.schema.fields[field].role == FieldRole::Derived
    }
}
