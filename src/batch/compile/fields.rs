//! The steps that read a field: its range, its `Missing` values and its scaling.

use std::sync::Arc;

use smallvec::SmallVec;

use super::{BatchCompiler, OperationKey};
use crate::batch::program::{Lane, Operation, ValueOperation};
use crate::kernel::FieldIndex;
use crate::schema::{AcceptedWords, Scaling, SchemaField, View};
use crate::value::{TypeSet, TypeTag, UnionMember};

impl BatchCompiler<'_> {
    pub(super) fn field(&mut self, index: FieldIndex, view: View) -> Lane {
        let (schema, slots) = (self.environment.schema, self.environment.slots);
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

    /// The raw values of a field that lies in a frame.
    pub(super) fn out_of_frame(&mut self, index: FieldIndex) -> Lane {
        let Some(placed) = &self.environment.schema.fields[index].placed else { return self.fallback() };
        // The frame may need converting, and there may not have been an expression yet to set the allowance for that.
        self.allow_steps_for(1);
        match self.field(placed.frame, View::Reading) {
            frame if frame.always_falls_back() => frame,
            frame => {
                let (operation, tag) = (Operation::Extract(Arc::clone(placed)), placed.placement.tag());
                self.step(OperationKey::Extract(index), operation, &[frame], Some(tag))
            }
        }
    }

    /// The readings of a field that is `given` these values.
    fn reading(&mut self, field: &SchemaField, given: Lane) -> Lane {
        // A word of another whole type, or a whole word for a float, can be converted as it is checked.
        let has_word_check = !matches!(field.accepted, AcceptedWords::Nothing)
            && given.word_tag().is_some_and(|tag| Some(tag) == field.word || TypeSet::WHOLE.has(tag));
        match () {
            _ if takes_all(field, given) => given,

            _ if has_word_check => self.step(
                OperationKey::Accept(field.index),
                Operation::Accept(field.index, None),
                &[given],
                field.word,
            ),
            _ => self.on_values(ValueOperation::Accept(field.index), &[given], fitted_tag(field, given)),
        }
    }

    fn scaled(&mut self, field: &SchemaField, scaling: &Arc<Scaling>) -> Lane {
        // The field was written with more digits than a float keeps. Scaling must use them, and a lane cannot hold them.
        if !self.varying.contains_key(&field.index) && field.written_digits(self.environment.slots).is_some()
        {
            return self.fallback();
        }
        let is_whole = |lane: &&Lane| lane.tag.is_some_and(|tag| TypeSet::WHOLE.has(tag));
        if let Some(&given) = self.varying.get(&field.index).filter(is_whole)
            && scaling.in_floats().is_some()
            && !matches!(field.accepted, AcceptedWords::Nothing)
        {
            let operation = Operation::Accept(field.index, Some(Arc::clone(scaling)));
            return self.step(OperationKey::Scale(field.index), operation, &[given], Some(TypeTag::FLOAT));
        }
        let fields = std::iter::once(field.index).chain(scaling.fields());
        let operands: SmallVec<[Lane; 3]> = fields.map(|field| self.field(field, View::Reading)).collect();
        let tags: Option<SmallVec<[TypeTag; 3]>> =
            operands.iter().map(|operand| operand.word_tag()).collect();
        match tags.map(|tags| scaling.for_words(&tags)) {
            Some(scaling) if let Some(tag) = scaling.word_type() => self.step(
                OperationKey::Scale(field.index),
                Operation::Scale(Arc::new(scaling)),
                &operands,
                Some(tag),
            ),
            _ => {
                let tag =
                    operands[0].tag.and_then(|raw| scaling.static_type(TypeSet::of(raw).into()).expected);
                self.on_values(ValueOperation::Scale(field.index), &operands, tag)
            }
        }
    }
}

/// Whether every value of the lane is a reading of the field as it is.
fn takes_all(field: &SchemaField, given: Lane) -> bool {
    let is_without_limits = |member: &UnionMember, tag| match member {
        UnionMember::Int { bits } | UnionMember::Uint { bits } | UnionMember::Float { bits }
            if *bits < 64 =>
        {
            false
        }
        UnionMember::List(Some(_)) | UnionMember::Custom(_) => false,
        _ => member.types().has(tag),
    };
    match (field.declared.members(), given.tag) {
        (_, Some(TypeTag::NULL | TypeTag::ERROR)) => true,
        _ if !field.declaration.missing.is_empty() => false,
        ([UnionMember::Any], _) => true,
        ([member], Some(tag)) => is_without_limits(member, tag),
        _ => false,
    }
}

/// The type that the lane's values are expected to have once they are converted to the field's type.
fn fitted_tag(field: &SchemaField, given: Lane) -> Option<TypeTag> {
    let types = field.declared.types();
    given.tag.filter(|&tag| types.has(tag)).or(types.only())
}
