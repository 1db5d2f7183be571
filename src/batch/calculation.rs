//! What is to be computed for each row, and in which order.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use index_vec::IndexVec;

use crate::definitions::{Definitions, dependency_order};
use crate::eval::Program;
use crate::kernel::FieldIndex;
use crate::schema::SchemaField;

index_vec::define_index_type! {
    /// The position of a field among those that each row gives a value.
    pub(crate) struct InputIndex = u32;
}

index_vec::define_index_type! {
    /// The position of an expression among those that are computed for each row.
    pub(crate) struct OutputIndex = u32;
}

/// An expression whose result is wanted for each row.
pub(crate) struct Output {
    pub program: Arc<Program>,
    /// The field through which later outputs and the filter can read the result.
    pub field: Option<FieldIndex>,
}

/// Which of the derived fields that are read are computed again for each row.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum DerivedFields {
    /// Only the derived fields that depend on an input, as after `Registry::set`.
    OfInputs,
    /// Every derived field, as if each row were loaded anew. The results differ only if a formula calls a host's
    /// function that has state of its own, such as a clock. A field in a frame that the caller has set keeps its value.
    #[cfg_attr(not(feature = "stream"), expect(dead_code))]
    All,
}

/// One thing to compute for a row.
#[derive(Clone, Copy)]
pub(super) enum Computation {
    Derived(FieldIndex),
    Output(OutputIndex),
}

/// The inputs, outputs and filter of a run over many rows, and the order in which to compute them.
///
/// A calculation does not depend on the types of the input columns, and threads share it.
pub(crate) struct Calculation {
    pub definitions: Arc<Definitions>,
    /// The fields that each row gives a value. A field that nothing reads is left out.
    pub inputs: IndexVec<InputIndex, FieldIndex>,
    pub outputs: IndexVec<OutputIndex, Output>,
    pub filter: Option<Arc<Program>>,
    /// What must be computed before the filter can run. Each item comes after everything that it reads.
    pub(super) before_filter: Vec<Computation>,
    /// What is left to compute for a row that passes.
    pub(super) after_filter: Vec<Computation>,
}

impl Calculation {
    /// `is_input` says whether the rows give a field its value. Any other field keeps the one that it has.
    pub fn new(
        definitions: Arc<Definitions>,
        mut outputs: IndexVec<OutputIndex, Output>,
        filter: Option<Arc<Program>>,
        is_input: impl Fn(&SchemaField) -> bool,
        derived_fields: DerivedFields,
    ) -> Calculation {
        let outputs_of_fields: HashMap<FieldIndex, OutputIndex> =
            outputs.iter_enumerated().filter_map(|(index, output)| Some((output.field?, index))).collect();
        let reads_of = |field| match outputs_of_fields.get(&field) {
            Some(&output) => &outputs[output].program.checked.reads[..],
            None => definitions.reads_of(field),
        };
        // The fields are sorted twice: for the filter alone, and for the filter and the outputs. The second order starts
        // with the first, so the length of the first tells where the filter's share ends.
        let programs = || filter.iter().chain(outputs.iter().map(|output| &output.program));
        let [for_filter, needed] = [usize::from(filter.is_some()), usize::MAX].map(|count| {
            let reads = programs().take(count).flat_map(|program| program.checked.reads.iter().copied());
            dependency_order(definitions.formulas.len(), reads, reads_of, |_| {})
        });

        let (mut inputs, mut varying, mut computations) =
            (IndexVec::new(), HashSet::new(), [Vec::new(), Vec::new()]);
        for (position, &field) in needed.iter().enumerate() {
            let computations = &mut computations[usize::from(position >= for_filter.len())];
            let is_stale = || match derived_fields {
                DerivedFields::OfInputs => reads_of(field).iter().any(|read| varying.contains(read)),
                DerivedFields::All => !definitions.schema.fields[field].is_fixed(),
            };
            match outputs_of_fields.get(&field) {
                Some(&output) => computations.push(Computation::Output(output)),
                None if is_input(&definitions.schema.fields[field]) => drop(inputs.push(field)),
                None if definitions.is_computed(field) && is_stale() => {
                    computations.push(Computation::Derived(field))
                }
                None => continue,
            }
            varying.insert(field);
        }
        let [before_filter, mut after_filter] = computations;
        for (index, output) in outputs.iter_mut_enumerated() {
            output.field = output.field.filter(|field| varying.contains(field));
            after_filter.extend(output.field.is_none().then_some(Computation::Output(index)));
        }
        Calculation { definitions, inputs, outputs, filter, before_filter, after_filter }
    }

    /// Every expression that is run for a row.
    #[cfg(feature = "stream")]
    pub fn programs(&self) -> impl Iterator<Item = &Arc<Program>> {
        let computations = self.before_filter.iter().chain(&self.after_filter);
        let programs = computations.filter_map(|computation| match *computation {
            Computation::Derived(field) => Some(&self.definitions.formulas[field].as_ref()?.program),
            Computation::Output(output) => Some(&self.outputs[output].program),
        });
        programs.chain(&self.filter)
    }

    /// For each input, the outputs that read it. It is `None` for an input that a formula or the filter reads.
    #[cfg(feature = "stream")]
    pub fn readers_of_inputs(&self) -> IndexVec<InputIndex, Option<Vec<OutputIndex>>> {
        let mut readers: HashMap<FieldIndex, Vec<OutputIndex>> =
            self.inputs.iter().map(|&it| (it, Vec::new())).collect();
        self.filter
            .iter()
            .flat_map(|filter| &filter.checked.reads)
            .for_each(|read| drop(readers.remove(read)));
        for computation in self.before_filter.iter().chain(&self.after_filter) {
            match *computation {
                Computation::Derived(field) => {
                    self.definitions.reads_of(field).iter().for_each(|read| drop(readers.remove(read)))
                }
                Computation::Output(output) => {
                    for read in &self.outputs[output].program.checked.reads {
                        readers.get_mut(read).into_iter().for_each(|outputs| outputs.push(output));
                    }
                }
            }
        }
        self.inputs.iter().map(|field| readers.remove(field)).collect()
    }

    /// The fields whose raw value is read as it is, by `raw(F)`.
    #[cfg(feature = "stream")]
    pub fn fields_read_raw(&self) -> HashSet<FieldIndex> {
        use crate::check::Meaning;
        use crate::schema::View;

        let trees = self.programs().map(|program| &program.checked.tree);
        let meanings = trees.flat_map(|tree| tree.ids().map(|id| &tree[id].kind.meaning));
        meanings
            .filter_map(
                |meaning| if let Meaning::Field(field, View::Raw) = meaning { Some(*field) } else { None },
            )
            .collect()
    }

    #[inline]
    pub fn input_field(&self, input: InputIndex) -> &SchemaField {
        &self.definitions.schema.fields[self.inputs[input]]
    }
}
