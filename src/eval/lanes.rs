//! The compiled path over columns: each part of a plan runs over a chunk of rows at a time, so that its loop
//! vectorises. A fault marks its own row and no other.

use std::collections::HashMap;
use std::sync::Arc;

use super::plan::{Form, PartId, Plan, Text};
use super::{World, closures, fold};
use crate::check::Checked;
use crate::kernel::{CHUNK, Chunk, FAULT, Kernel, Word, lanes};
use crate::schema::{Intake, Scaling, Slot};
use crate::value::{Member, Tag};

/// On a cache line of its own, so that no vector straddles two.
#[repr(align(64))]
struct Buffer(Chunk);

/// Where the words of a chunk stand.
#[derive(Clone, Copy)]
enum Lane {
    /// An input, by its position.
    Input(usize),
    Buffer(usize),
}

enum Pass {
    Kernel(&'static dyn Kernel, Lane, Lane),
    /// A choice of which one side is a constant: a condition, the other side, the truth that takes it, and the constant.
    Guard(Lane, Lane, bool, Word),
    Choice([Lane; 3]),
    /// Words of this type as the readings of a field: a fault where one does not fit, or means no reading.
    Admit(Lane, Tag, usize),
    AsFloat(Lane, usize),
    /// With the raw readings, and the lane of each factor that is a field.
    Scale(Arc<Scaling>, Lane, Vec<(usize, Lane)>),
}

/// The passes that compute an expression, and the derived fields that it reads, from input columns.
pub(crate) struct Schedule<'w> {
    world: World<'w>,
    /// Each with the buffer that it fills.
    passes: Vec<(Pass, usize)>,
    buffers: Vec<Buffer>,
    free: Vec<usize>,
    /// The buffers that hold the same word in every row, and are filled only once.
    constants: HashMap<Word, usize>,
    /// The fields that differ from row to row, and their readings where words can hold them.
    varying: HashMap<usize, Option<Lane>>,
    result: Lane,
}

impl<'w> Schedule<'w> {
    /// `inputs` gives the field and the type of each column, and `derived` the formulas that follow them, in order.
    /// It is `None` if the expression cannot run on words. Otherwise it comes with the type of its result.
    pub fn of<'c>(
        checked: &Checked,
        inputs: impl Iterator<Item = (usize, Tag)>,
        derived: impl Iterator<Item = (usize, &'c Checked)>,
        world: World<'w>,
    ) -> Option<(Schedule<'w>, Tag)> {
        let mut schedule = Schedule {
            world,
            passes: Vec::new(),
            buffers: Vec::new(),
            free: Vec::new(),
            constants: HashMap::new(),
            varying: HashMap::new(),
            result: Lane::Input(0),
        };
        for (position, (field, tag)) in inputs.enumerate() {
            schedule.vary(field, Some((Lane::Input(position), tag)));
        }
        for (field, formula) in derived {
            let result = schedule.expression(formula);
            schedule.vary(field, result);
        }
        let (result, tag) = schedule.expression(checked)?;
        Some((Schedule { result, ..schedule }, tag))
    }

    fn vary(&mut self, field: usize, source: Option<(Lane, Tag)>) {
        let slot = &self.world.schema.fields[field];
        let reading = source.filter(|_| slot.word.is_some()).map(|(lane, tag)| match slot.intake {
            Intake::All(own) if own == tag => lane,
            // A formula's result is not converted to the usual type of its field.
            _ if slot.declared.members() == [Member::Any] => self.constant(FAULT),
            _ => self.push(Pass::Admit(lane, tag, field)),
        });
        self.varying.insert(field, reading);
    }

    fn push(&mut self, pass: Pass) -> Lane {
        let buffer = self.free.pop().unwrap_or_else(|| {
            self.buffers.push(Buffer([0; CHUNK]));
            self.buffers.len() - 1
        });
        self.passes.push((pass, buffer));
        Lane::Buffer(buffer)
    }

    fn constant(&mut self, word: Word) -> Lane {
        Lane::Buffer(*self.constants.entry(word).or_insert_with(|| {
            self.buffers.push(Buffer([word; CHUNK]));
            self.buffers.len() - 1
        }))
    }

    /// The readings of a field, if words can hold them.
    fn reading(&mut self, field: usize) -> Option<Lane> {
        let fixed = self.world.slots.words[Slot::word_at(field)];
        self.varying.get(&field).copied().unwrap_or_else(|| Some(self.constant(fixed)))
    }

    fn expression(&mut self, checked: &Checked) -> Option<(Lane, Tag)> {
        let plan = Plan::of(checked, &fold::constants(checked, &self.world), &self.world);
        let root = plan.part_of(checked.root).filter(|&root| plan[root].cost <= self.world.limits.steps)?;
        let mut uses = plan.uses(root);
        // For each part: its lane, and whether the lane is its own rather than a field's or a constant's.
        let mut lanes: Vec<Option<(Lane, bool)>> = vec![None; uses.len()];
        for id in plan.ids().take(uses.len()) {
            if uses[id.index()] == 0 {
                continue;
            }
            let passes = self.passes.len();
            let lane = self.part(&plan, id, |operand| lanes[operand.index()].map(|(lane, _)| lane))?;
            lanes[id.index()] = Some((lane, self.passes.len() > passes));
            for operand in plan[id].form.operands() {
                uses[operand.index()] -= 1;
                if let (0, Some((Lane::Buffer(buffer), true))) =
                    (uses[operand.index()], lanes[operand.index()])
                {
                    self.free.push(buffer);
                }
            }
        }
        Some((lanes[root.index()]?.0, plan[root].tag))
    }

    fn part(&mut self, plan: &Plan, id: PartId, lane: impl Fn(PartId) -> Option<Lane>) -> Option<Lane> {
        let (words, varying) = (&self.world.slots.words, |field: &usize| self.varying.get(field).copied());
        let pass = match &plan[id].form {
            Form::Constant(word) => return Some(self.constant(*word)),
            Form::Reading(field) => return self.reading(*field),
            Form::AsFloat(field) => match varying(field) {
                Some(lane) => Pass::AsFloat(lane?, *field),
                None => return Some(self.constant(words[Slot::float_at(*field)])),
            },
            Form::Scaled(field, scaling) => {
                let factors = scaling.fields().map(|factor| Some((factor, self.reading(factor)?)));
                let factors = factors.collect::<Option<_>>()?;
                Pass::Scale(Arc::clone(scaling), self.reading(*field)?, factors)
            }
            Form::Kernel(kernel, left, right) => Pass::Kernel(*kernel, lane(*left)?, lane(*right)?),
            &Form::Choice([condition, then, otherwise]) => match (&plan[then].form, &plan[otherwise].form) {
                (_, &Form::Constant(word)) => Pass::Guard(lane(condition)?, lane(then)?, true, word),
                (&Form::Constant(word), _) => Pass::Guard(lane(condition)?, lane(otherwise)?, false, word),
                _ => Pass::Choice([lane(condition)?, lane(then)?, lane(otherwise)?]),
            },
            Form::Text(_, texts)
                if texts
                    .iter()
                    .any(|text| matches!(text, Text::Field(field) if varying(field).is_some())) =>
            {
                return None;
            }
            Form::Text(..) => {
                return Some(self.constant(closures::compile(plan, id).node.read(self.world.slots)));
            }
        };
        Some(self.push(pass))
    }

    /// The results for one chunk of the inputs.
    pub fn run<'a>(&'a mut self, inputs: &[&'a Chunk]) -> &'a Chunk {
        for (pass, buffer) in &self.passes {
            let Some((before, [out, after @ ..])) = self.buffers.split_at_mut_checked(*buffer) else {
                continue;
            };
            let words = |lane| match lane {
                Lane::Input(position) => inputs[position],
                Lane::Buffer(other) => &before.get(other).unwrap_or_else(|| &after[other - buffer - 1]).0,
            };
            pass.run(words, &mut out.0, &self.world);
        }
        match self.result {
            Lane::Input(position) => inputs[position],
            Lane::Buffer(buffer) => &self.buffers[buffer].0,
        }
    }
}

impl Pass {
    #[inline(always)]
    fn run<'a>(&self, words: impl Fn(Lane) -> &'a Chunk, out: &mut Chunk, world: &World<'_>) {
        match *self {
            Pass::Kernel(kernel, left, right) => kernel.on_lanes(words(left), words(right), out),
            Pass::Guard(condition, side, truth, constant) => {
                lanes::zip(words(condition), words(side), out, move |condition, side| {
                    let chosen = if condition == Word::from(truth) { side } else { constant };
                    if condition <= 1 { chosen } else { FAULT }
                });
            }
            Pass::Choice(lanes) => choose(lanes.map(words), out),
            Pass::Admit(lane, tag, field) => {
                let intake = &world.schema.fields[field].intake;
                out.iter_mut().zip(words(lane)).for_each(|(out, &word)| *out = intake.reading(word, tag));
            }
            Pass::AsFloat(lane, field) => {
                let field = &world.schema.fields[field];
                out.iter_mut().zip(words(lane)).for_each(|(out, &word)| *out = field.float_of(word));
            }
            Pass::Scale(ref scaling, raw, ref factors) => {
                let lane = |field| factors.iter().find(|&&(known, _)| known == field).map(|&(_, lane)| lane);
                for (row, (out, &raw)) in out.iter_mut().zip(words(raw)).enumerate() {
                    *out = scaling.word(raw, |factor| lane(factor).map_or(FAULT, |lane| words(lane)[row]));
                }
            }
        }
    }
}

/// Each side is kept where it is chosen and zeroed elsewhere, so that no loop has a branch.
fn choose([condition, then, otherwise]: [&Chunk; 3], out: &mut Chunk) {
    let (mut if_true, mut if_not) = ([0; CHUNK], [0; CHUNK]);
    lanes::zip(condition, then, &mut if_true, |condition, then| if condition == 1 { then } else { 0 });
    lanes::zip(condition, otherwise, &mut if_not, |condition, otherwise| match condition {
        0 => otherwise,
        1 => 0,
        _ => FAULT,
    });
    lanes::zip(&if_true, &if_not, out, |if_true, if_not| if_true | if_not);
}
