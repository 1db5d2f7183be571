//! The steps for an operation on mixed lanes.

use smallvec::SmallVec;

use super::{BatchCompiler, OperationKey};
use crate::batch::program::{Lane, Operation};
use crate::value::TypeTag;

impl BatchCompiler<'_> {
    /// Compiles an operation with `compile`. If some `operands` are mixed, it does so for ints and for floats.
    ///
    /// A row with an int in one mixed operand and a float in another is computed on floats. That is right only if the
    /// operation `promotes` the int in that case.
    pub(super) fn for_each_number_type(
        &mut self,
        operands: &[Lane],
        promotes: bool,
        compile: impl Fn(&mut Self, &[Lane]) -> Lane,
    ) -> Lane {
        let mixed: SmallVec<[Lane; 3]> = operands.iter().copied().filter(|lane| lane.is_mixed).collect();
        if mixed.is_empty() || (mixed.len() > 1 && !promotes) || self.environment.table.has_host_rows {
            return compile(self, operands);
        }
        let [on_ints, on_floats] = [TypeTag::INT, TypeTag::FLOAT].map(|tag| {
            let operands: SmallVec<[Lane; 3]> =
                operands.iter().map(|&lane| self.unmixed(lane, tag)).collect();
            compile(self, &operands)
        });
        let tag = match (on_ints.word_tag(), on_floats.word_tag()) {
            (Some(TypeTag::INT), Some(TypeTag::FLOAT)) => None,
            (Some(tag), Some(other)) if tag == other => Some(tag),
            // The steps that were just made are dropped later, since nothing reads them.
            _ => return compile(self, operands),
        };
        let operands: SmallVec<[Lane; 3]> = [on_ints, on_floats].into_iter().chain(mixed).collect();
        Lane { is_mixed: tag.is_none(), ..self.step(OperationKey::Merge, Operation::Merge, &operands, tag) }
    }

    fn unmixed(&mut self, lane: Lane, tag: TypeTag) -> Lane {
        match lane.is_mixed {
            true => self.step(OperationKey::Unmix(tag), Operation::Unmix, &[lane], Some(tag)),
            false => lane,
        }
    }
}
