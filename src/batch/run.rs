//! Takes one block of rows through the steps of a program.

use std::ops::Range;

use smallvec::SmallVec;

use super::program::Step;
use super::registers::{InputLane, Inputs, Lanes, Register};
use super::{BatchProgram, Column, LaneView, OutputIndex, RowMask, steps};
use crate::definitions::Definitions;
use crate::value::TypeTag;

/// A program, and the registers that it runs in. Each thread needs its own.
pub(crate) struct Runner<'d> {
    program: BatchProgram,
    definitions: &'d Definitions,
    registers: Vec<Register>,
    /// A buffer for each input, which is used when its words cannot be borrowed from the column.
    input_buffers: Vec<Register>,
}

impl<'d> Runner<'d> {
    pub fn new(program: BatchProgram, definitions: &'d Definitions) -> Runner<'d> {
        let mut registers = vec![Register::EMPTY; program.register_count];
        for (register, value) in &program.constants {
            registers[register.index()] = Register::constant(value);
        }
        Runner { program, definitions, registers, input_buffers: Vec::new() }
    }

    /// Computes up to 64 `rows` of the columns, which have the types that the program was compiled for.
    #[inline]
    pub fn run<'a>(&'a mut self, columns: &'a [Column<'a>], rows: Range<usize>) -> Block<'a> {
        let Runner { program, definitions, registers, input_buffers } = self;
        input_buffers.resize(columns.len(), Register::EMPTY);
        let mut input_lanes = SmallVec::<[InputLane<'a>; 8]>::new();
        for (column, buffer) in columns.iter().zip(input_buffers) {
            let null = column.nulls(rows.clone());
            input_lanes.push((column.words(rows.clone(), null, &mut buffer.words), null));
        }
        let inputs = Inputs { columns, start: rows.start, lanes: &input_lanes };

        let (for_filter, others) = program.steps.split_at(program.filter_steps);
        let mut passed = RowMask::first(rows.len());
        if let Some(filter) = program.filter {
            run_steps(for_filter, inputs, registers, passed, definitions);
            let verdicts = Lanes::of(inputs, registers).view(filter).words(TypeTag::BOOL);
            passed = passed & RowMask::of_words(verdicts, |verdict| verdict == 1);
        }
        if !passed.is_empty() {
            run_steps(others, inputs, registers, passed, definitions);
        }
        Block { program, columns, start: rows.start, input_lanes, registers, passed }
    }
}

#[inline]
fn run_steps(
    steps: &[Step],
    inputs: Inputs<'_>,
    registers: &mut [Register],
    rows: RowMask,
    definitions: &Definitions,
) {
    for step in steps {
        let (before, rest) = registers.split_at_mut(step.result.index());
        let (result, after) = rest.split_at_mut(1);
        steps::run(step, &Lanes { inputs, before, after }, &mut result[0], rows, definitions);
    }
}

/// The results of one block of rows.
pub(crate) struct Block<'a> {
    program: &'a BatchProgram,
    columns: &'a [Column<'a>],
    start: usize,
    input_lanes: SmallVec<[InputLane<'a>; 8]>,
    registers: &'a [Register],
    /// The rows for which the filter is known to be true, or all if there is none. Only these have outputs.
    #[cfg_attr(not(feature = "stream"), expect(dead_code))]
    pub passed: RowMask,
}

impl Block<'_> {
    #[inline]
    fn lanes(&self) -> Lanes<'_> {
        Lanes::of(
            Inputs { columns: self.columns, start: self.start, lanes: &self.input_lanes },
            self.registers,
        )
    }

    #[inline]
    pub fn output(&self, output: OutputIndex) -> LaneView<'_> {
        self.lanes().view(self.program.outputs[output])
    }

    #[cfg(feature = "stream")]
    pub fn filter(&self) -> Option<LaneView<'_>> {
        self.program.filter.map(|filter| self.lanes().view(filter))
    }
}
