//! Keeps derived fields up to date, and counts the work.

use super::Registry;
use crate::report::Diagnostic;
use crate::value::{Budget, Limit, Value, name};

/// The steps that a registry had taken when a script, a load or a change began.
#[derive(Clone, Copy)]
pub(super) struct Start(u64);

impl Registry {
    pub(super) fn start_counting(&self) -> Start {
        Start(self.spent)
    }

    #[inline]
    pub(super) fn spend(&mut self, steps: usize) {
        self.spent = self.spent.wrapping_add(steps as u64);
    }

    /// Refuses to go on once the work since `start` is past the limit, so that many evaluations cannot multiply theirs.
    #[inline]
    pub(super) fn check_total(&self, start: Start) -> Result<(), Diagnostic> {
        let steps = usize::try_from(self.spent.wrapping_sub(start.0)).unwrap_or(usize::MAX);
        self.engine().limits().check(Limit::TotalSteps, steps)
    }

    /// Computes again each derived field that depends on `changed`, once.
    pub(super) fn follow(&mut self, mut changed: usize) {
        let start = self.start_counting();
        while let Some(field) = self.model.graph.next(changed, &mut self.waiting) {
            self.compute(field, start, false);
            changed = field;
        }
    }

    /// Computes the derived fields among `fields`, in that order.
    pub(super) fn recompute(&mut self, fields: impl IntoIterator<Item = usize>) {
        let start = self.start_counting();
        fields.into_iter().for_each(|field| self.compute(field, start, false));
    }

    pub(super) fn compute(&mut self, index: usize, start: Start, is_terse: bool) {
        let Some(formula) = &self.model.formulas[index] else { return };
        let (field, world, program) = (&self.model.schema.fields[index], self.world(), &formula.program);
        let mut budget = Budget::new(world.limits);
        budget.is_terse = is_terse;
        let result = self.check_total(start).and_then(|()| match program.run(&world, &mut budget) {
            value if value.is_error() => Ok(value),
            value => {
                self.check_room(Some(index), &value)?;
                field.fit(value)
            }
        });
        let whole = || program.checked.source.place(program.checked.tree[program.checked.root].span);
        let value: Value =
            result.unwrap_or_else(|fault| fault.about(name::cited(field.name())).at(whole()).into());
        // The compiled path counts nothing as it runs.
        let steps = budget.spent().saturating_add(8 + program.checked.tree.len() / 4);
        if let Some(warning) = budget.near_key.filter(|_| !value.is_error()) {
            self.near_key.get_or_insert(warning);
        }
        self.spend(steps);
        self.store(index, value);
    }
}
