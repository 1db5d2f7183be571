//! Takes one block of rows through the steps of a program.

use std::ops::Range;

use super::program::Step;
use super::registers::{Inputs, Lanes, Register};
use super::steps::StepContext;
use super::{BatchProgram, Column, LaneView, OutputIndex, RowMask, steps};
use crate::definitions::Definitions;
use crate::value::TypeTag;
use crate::value::time::TimeOverrides;

/// A program, and the registers that it runs in. Each thread needs its own.
pub(crate) struct Runner<'d> {
    program: BatchProgram,
    pub context: StepContext<'d>,
    registers: Vec<Register>,
    /// A buffer for each input, which is used when its words cannot be borrowed from the column.
    input_buffers: Vec<Register>,
}

impl<'d> Runner<'d> {
    pub fn new(program: BatchProgram, definitions: &'d Definitions, times: TimeOverrides) -> Runner<'d> {
        let mut registers = vec![Register::EMPTY; program.register_count];
        for (register, value) in &program.constants {
            registers[register.index()] = Register::constant(value);
        }
        let context = StepContext { definitions, times, may_assume_utc: true };
        Runner { program, context, registers, input_buffers: Vec::new() }
    }

    /// Computes up to 64 `rows` of the columns, which have the types that the program was compiled for.
    #[inline]
    pub fn run<'a>(&'a mut self, columns: &'a [Column<'a>], rows: Range<usize>) -> Block<'a> {
        let Runner { program, context, registers, input_buffers } = self;
        input_buffers.resize_with(columns.len(), || Register::EMPTY);
        for (column, buffer) in columns.iter().zip(&mut *input_buffers) {
            buffer.absent.null = column.prepare_block(rows.clone(), &mut buffer.words);
        }
        let inputs = Inputs { columns, start: rows.start, buffers: input_buffers };

        let (for_filter, others) = program.steps.split_at(program.filter_steps);
        let mut passed = RowMask::first(rows.len());
        if let Some(filter) = program.filter {
            run_steps(for_filter, inputs, registers, passed, context);
            let verdicts = Lanes::of(inputs, registers).view(filter).words(TypeTag::BOOL);
            passed = passed & RowMask::of_words(verdicts, |verdict| verdict == 1);
        }
        if !passed.is_empty() {
            run_steps(others, inputs, registers, passed, context);
        }
        Block { program, inputs, registers, passed }
    }
}

#[inline(always)]
fn run_steps(
    steps: &[Step],
    inputs: Inputs<'_>,
    registers: &mut [Register],
    rows: RowMask,
    context: &StepContext<'_>,
) {
    for step in steps {
        let (before, rest) = registers.split_at_mut(step.result.index());
        let (result, after) = rest.split_at_mut(1);
        steps::run(step, Lanes { inputs, before, after }, &mut result[0], rows, context);
    }
}

/// The results of one block of rows.
pub(crate) struct Block<'a> {
    program: &'a BatchProgram,
    inputs: Inputs<'a>,
    registers: &'a [Register],
    /// The rows for which the filter is known to be true, or all if there is none. Only these have outputs.
    #[cfg_attr(not(feature = "stream"), expect(dead_code))]
    pub passed: RowMask,
}

impl Block<'_> {
    #[inline]
    fn lanes(&self) -> Lanes<'_> {
        Lanes::of(self.inputs, self.registers)
    }

    #[inline(always)]
    pub fn output(&self, output: OutputIndex) -> LaneView<'_> {
        self.lanes().view(self.program.outputs[output])
    }

    /// The input columns, and the row of them at which the block starts.
    #[cfg(feature = "stream")]
    pub fn input_columns(&self) -> (&[Column<'_>], usize) {
        (self.inputs.columns, self.inputs.start)
    }

    #[cfg(feature = "stream")]
    pub fn filter(&self) -> Option<LaneView<'_>> {
        self.program.filter.map(|filter| self.lanes().view(filter))
    }
}
