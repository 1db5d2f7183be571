//! The steps that read a field: its range, its `Missing` values and its scaling.

use std::sync::Arc;

use smallvec::SmallVec;

use super::{Compiler, Key};
use crate::batch::program::{Lane, Operation, ValueOperation};
use crate::kernel::FieldIndex;
use crate::schema::{Intake, Scaling, Slot, View};
use crate::value::{Member, Tag, TypeSet};

impl Compiler<'_> {
    pub(super) fn field(&mut self, index: FieldIndex, view: View) -> Lane {
        let (schema, slots) = (self.world.schema, self.world.slots);
        let field = &schema.fields[index];
        let varies = |field: FieldIndex| self.varying.contains_key(&field);
        match (view, &field.scaling, self.varying.get(&index).copied()) {
            (View::Scaled, Some(Ok(scaling)), _) if varies(index) || scaling.fields().any(varies) => {
                self.scaled(field, scaling)
            }
            (_, _, None) => self.constant(schema.read(slots, index, view)),
            (View::Scaled, Some(Err(_)), _) => self.fallback(),
            (View::Raw, _, Some(given)) if !field.declaration.missing.is_empty() => {
                self.on_values(ValueOperation::Fit(index), &[given], fitted_tag(field, given))
            }
            (_, _, Some(given)) => self.reading(field, given),
        }
    }

    /// The readings of a field that is `given` these values.
    fn reading(&mut self, field: &Slot, given: Lane) -> Lane {
        // A word of another whole type, or a whole word for a float, can be converted as it is checked.
        let has_word_check = !matches!(field.intake, Intake::Nothing)
            && given.word_tag().is_some_and(|tag| Some(tag) == field.word || TypeSet::WHOLE.has(tag));
        match () {
            _ if takes_all(field, given) => given,
            _ if has_word_check => {
                self.step(Key::Accept(field.index), Operation::Accept(field.index), &[given], field.word)
            }
            _ => self.on_values(ValueOperation::Accept(field.index), &[given], fitted_tag(field, given)),
        }
    }

    fn scaled(&mut self, field: &Slot, scaling: &Scaling) -> Lane {
        // A lane has no room for digits that a float does not keep.
        if !self.varying.contains_key(&field.index) && field.written(self.world.slots).is_some() {
            return self.fallback();
        }
        let fields = std::iter::once(field.index).chain(scaling.fields());
        let operands: SmallVec<[Lane; 3]> = fields.map(|field| self.field(field, View::Reading)).collect();
        let tags: Option<SmallVec<[Tag; 3]>> = operands.iter().map(|operand| operand.word_tag()).collect();
        match tags.map(|tags| scaling.for_words(&tags)) {
            Some(scaling) if let Some(tag) = scaling.word_type() => {
                self.step(Key::Scale(field.index), Operation::Scale(Arc::new(scaling)), &operands, Some(tag))
            }
            _ => {
                let tag = operands[0].tag.and_then(|raw| scaling.typing(TypeSet::of(raw).into()).usual);
                self.on_values(ValueOperation::Scale(field.index), &operands, tag)
            }
        }
    }
}

/// Whether every value of the lane is a reading of the field as it is.
fn takes_all(field: &Slot, given: Lane) -> bool {
    let is_without_limits = |member: &Member, tag| match member {
        Member::Int { bits } | Member::Uint { bits } | Member::Float { bits } if *bits < 64 => false,
        Member::List(Some(_)) | Member::Custom(_) => false,
        _ => member.types().has(tag),
    };
    match (field.declared.members(), given.tag) {
        (_, Some(Tag::NULL | Tag::ERROR)) => true,
        _ if !field.declaration.missing.is_empty() => false,
        ([Member::Any], _) => true,
        ([member], Some(tag)) => is_without_limits(member, tag),
        _ => false,
    }
}

/// The type that the lane's values usually have once they fit the field.
fn fitted_tag(field: &Slot, given: Lane) -> Option<Tag> {
    let types = field.declared.types();
    given.tag.filter(|&tag| types.has(tag)).or(types.only())
}
