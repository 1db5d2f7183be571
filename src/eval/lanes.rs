//! The compiled path over columns: each part of a plan runs over a chunk of rows at a time, so that its loop
//! vectorises. A fault marks its own row and no other.

use std::collections::HashMap;
use std::sync::Arc;

use super::plan::{Form, PartId, Plan, Text};
use super::{World, closures, fold};
use crate::check::Checked;
use crate::kernel::{FAULT, Kernel, Word, lanes};
use crate::schema::{Intake, Scaling, Slot};
use crate::value::{Member, Tag};

/// The rows of one chunk. The lanes that an ordinary expression has in use then fit the first-level cache.
pub(crate) const CHUNK: usize = 512;

/// Where the words of a chunk stand.
#[derive(Clone, Copy)]
enum Lane {
    /// An input, by its position.
    Input(usize),
    Buffer(usize),
}

enum Pass {
    Fill(Word),
    Kernel(&'static dyn Kernel, Lane, Lane),
    Logic {
        stops_at: bool,
        left: Lane,
        right: Lane,
    },
    Choice([Lane; 3]),
    /// Words of this type as the readings of a field: a fault where one does not fit, or means no reading.
    Admit(Lane, Tag, usize),
    AsFloat(Lane, usize),
    /// With the lane of each field that it reads and that varies.
    Scale(Arc<Scaling>, Vec<(usize, Lane)>),
}

/// The passes that compute an expression, and the derived fields that it reads, from input columns.
pub(crate) struct Schedule<'w> {
    world: World<'w>,
    /// Each with the buffer that it fills.
    passes: Vec<(Pass, usize)>,
    buffers: Vec<Vec<Word>>,
    free: Vec<usize>,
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
            _ if slot.declared.members() == [Member::Any] => self.push(Pass::Fill(FAULT)),
            _ => self.push(Pass::Admit(lane, tag, field)),
        });
        self.varying.insert(field, reading);
    }

    fn push(&mut self, pass: Pass) -> Lane {
        let buffer = self.free.pop().unwrap_or_else(|| {
            self.buffers.push(vec![0; CHUNK]);
            self.buffers.len() - 1
        });
        self.passes.push((pass, buffer));
        Lane::Buffer(buffer)
    }

    fn expression(&mut self, checked: &Checked) -> Option<(Lane, Tag)> {
        let plan = Plan::of(checked, &fold::constants(checked, &self.world), &self.world);
        let root = plan.part_of(checked.root).filter(|&root| plan[root].cost <= self.world.limits.steps)?;
        let mut uses = plan.uses(root);
        // For each part: its lane, and whether the lane is its own rather than a field's.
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
            Form::Constant(word) => Pass::Fill(*word),
            Form::Reading(field) => match varying(field) {
                Some(lane) => return lane,
                None => Pass::Fill(words[Slot::word_at(*field)]),
            },
            Form::AsFloat(field) => match varying(field) {
                Some(lane) => Pass::AsFloat(lane?, *field),
                None => Pass::Fill(words[Slot::float_at(*field)]),
            },
            Form::Scaled(scaling) => {
                let lanes =
                    scaling.reads().filter_map(|field| Some(varying(&field)?.map(|lane| (field, lane))));
                Pass::Scale(Arc::clone(scaling), lanes.collect::<Option<_>>()?)
            }
            Form::Kernel(kernel, left, right) => Pass::Kernel(*kernel, lane(*left)?, lane(*right)?),
            Form::Logic { stops_at, left, right } => {
                Pass::Logic { stops_at: *stops_at, left: lane(*left)?, right: lane(*right)? }
            }
            Form::Choice([condition, then, otherwise]) => {
                Pass::Choice([lane(*condition)?, lane(*then)?, lane(*otherwise)?])
            }
            Form::Text(_, texts)
                if texts
                    .iter()
                    .any(|text| matches!(text, Text::Field(field) if varying(field).is_some())) =>
            {
                return None;
            }
            Form::Text(..) => Pass::Fill(closures::compile(plan, id).node.read(self.world.slots)),
        };
        Some(self.push(pass))
    }

    /// The results for one chunk, whose `inputs` all have `rows` words.
    pub fn run<'a>(&'a mut self, inputs: &[&'a [Word]], rows: usize) -> &'a [Word] {
        for (pass, buffer) in &self.passes {
            let mut out = std::mem::take(&mut self.buffers[*buffer]);
            pass.run(|lane| lane.of(inputs, &self.buffers, rows), &mut out[..rows], &self.world);
            self.buffers[*buffer] = out;
        }
        self.result.of(inputs, &self.buffers, rows)
    }
}

impl Lane {
    fn of<'a>(self, inputs: &[&'a [Word]], buffers: &'a [Vec<Word>], rows: usize) -> &'a [Word] {
        match self {
            Lane::Input(position) => inputs[position],
            Lane::Buffer(buffer) => &buffers[buffer][..rows],
        }
    }
}

impl Pass {
    fn run<'a>(&self, words: impl Fn(Lane) -> &'a [Word], out: &mut [Word], world: &World<'_>) {
        match *self {
            Pass::Fill(word) => lanes::vectorized(|| out.fill(word)),
            Pass::Kernel(kernel, left, right) => kernel.on_lanes(words(left), words(right), out),
            Pass::Logic { stops_at, left, right } => {
                let goes_on = Word::from(!stops_at);
                lanes::zip(
                    words(left),
                    words(right),
                    out,
                    |left, right| if left == goes_on { right } else { left },
                );
            }
            Pass::Choice([condition, then, otherwise]) => lanes::vectorized(|| {
                let rows = words(condition).iter().zip(words(then)).zip(words(otherwise));
                for (out, ((&condition, &then), &otherwise)) in out.iter_mut().zip(rows) {
                    let chosen = if condition == 1 { then } else { otherwise };
                    *out = if condition <= 1 { chosen } else { FAULT };
                }
            }),
            Pass::Admit(lane, tag, field) => {
                let intake = &world.schema.fields[field].intake;
                out.iter_mut().zip(words(lane)).for_each(|(out, &word)| *out = intake.reading(word, tag));
            }
            Pass::AsFloat(lane, field) => {
                let field = &world.schema.fields[field];
                out.iter_mut().zip(words(lane)).for_each(|(out, &word)| *out = field.float_of(word));
            }
            Pass::Scale(ref scaling, ref varying) => {
                for (row, out) in out.iter_mut().enumerate() {
                    *out = scaling.word(|field| match varying.iter().find(|&&(known, _)| known == field) {
                        Some(&(_, lane)) => words(lane)[row],
                        None => world.slots.words[Slot::word_at(field)],
                    });
                }
            }
        }
    }
}
