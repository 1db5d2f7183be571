//! Drops the steps whose results nothing reads, and lets the others share registers, so that they stay in the cache.

use index_vec::{IndexVec, index_vec};

use crate::batch::BatchProgram;
use crate::batch::program::{Lane, LaneSource, RegisterIndex};

/// `program` has a register of its own for each step and each constant.
pub(super) fn allocate(mut program: BatchProgram) -> BatchProgram {
    // How often each register is still to be read. The filter and the outputs are read after the last step.
    let mut reads: IndexVec<RegisterIndex, usize> = index_vec![0; program.register_count];
    registers_of(program.filter.iter().chain(&program.outputs)).for_each(|register| reads[register] += 1);
    for step in program.steps.iter().rev() {
        if reads[step.result] > 0 {
            registers_of(&step.operands).for_each(|register| reads[register] += 1);
        }
    }
    program.filter_steps =
        program.steps[..program.filter_steps].iter().filter(|step| reads[step.result] > 0).count();
    program.steps.retain(|step| reads[step.result] > 0);
    program.constants.retain(|&(register, _)| reads[register] > 0);

    let mut assigned: IndexVec<RegisterIndex, RegisterIndex> = index_vec![RegisterIndex::new(0); reads.len()];
    for (position, (register, _)) in program.constants.iter_mut().enumerate() {
        assigned[*register] = position.into();
        // A constant is filled in only once, so its register is never given to a step.
        reads[*register] += 1;
        *register = position.into();
    }
    let (mut count, mut free) = (program.constants.len(), Vec::new());
    for step in &mut program.steps {
        // The result gets its register first, because a step cannot write where it reads.
        assigned[step.result] = free.pop().unwrap_or_else(|| {
            count += 1;
            RegisterIndex::new(count - 1)
        });
        step.result = assigned[step.result];
        for register in registers_of(&step.operands) {
            reads[register] -= 1;
            free.extend((reads[register] == 0).then_some(assigned[register]));
        }
    }
    let operands = program.steps.iter_mut().flat_map(|step| &mut step.operands);
    for lane in operands.chain(&mut program.filter).chain(&mut program.outputs) {
        if let LaneSource::Register(register) = &mut lane.source {
            *register = assigned[*register];
        }
    }
    BatchProgram { register_count: count, ..program }
}

fn registers_of<'a>(lanes: impl IntoIterator<Item = &'a Lane>) -> impl Iterator<Item = RegisterIndex> {
    lanes.into_iter().filter_map(|lane| match lane.source {
        LaneSource::Register(register) => Some(register),
        LaneSource::Input(_) => None,
    })
}
