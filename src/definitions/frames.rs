//! Finds the frame of each field that lies in one, and looks for places that were given by mistake.

use std::sync::Arc;

use super::Definitions;
use crate::frame::{FrameKey, Overlap, Placement};
use crate::kernel::FieldIndex;
use crate::report::{Diagnostic, ErrorKind, Faults, listed, nearest};
use crate::schema::{FieldRole, Placed, Schema, SchemaField};
use crate::value::name::for_message;

/// A field is compared with at most this many that start at or after it, so that a huge table takes linear time.
const MAX_COMPARED: usize = 256;

/// The frames of `schema`.
pub(super) fn frames_of(schema: &Schema) -> Vec<FieldIndex> {
    schema.fields.iter().filter(|field| field.is_frame()).map(|field| field.index).collect()
}

/// Checks the frame keys of `field`, and gives its place if it lies in a frame. `frames` lists those of `schema`.
pub(super) fn place(
    field: &SchemaField,
    schema: &Schema,
    frames: &[FieldIndex],
) -> Result<Option<Arc<Placed>>, Diagnostic> {
    let keys = field.declaration.frame_keys();
    let placed = || match field.role {
        FieldRole::Placed => {
            let frame = frame_of(field, schema, frames)?;
            let (markers, of_frame) = (&field.declaration.missing, frame.declaration.frame_keys());
            let placement = Placement::resolve(keys, &field.declared, markers, of_frame)?;
            Ok(Some(Arc::new(Placed { frame: frame.index, placement })))
        }
        _ => check_unplaced(field).map(|()| None),
    };
    placed().map_err(|fault: Diagnostic| fault.about(for_message(field.name())))
}

/// Fails if a field that lies in no frame has a key which would then have no effect.
fn check_unplaced(field: &SchemaField) -> Result<(), Diagnostic> {
    let keys = field.declaration.frame_keys();
    let is_of_frame = |key| matches!(key, FrameKey::First | FrameKey::Order);
    let Some((key, _)) = keys.iter().find(|&(key, _)| !(field.is_frame() && is_of_frame(key))) else {
        return Ok(());
    };
    let message = match key {
        _ if keys.has_start() => "a field cannot both have a formula and lie in a frame".to_owned(),
        FrameKey::First => "only a frame has `First`".to_owned(),
        _ => format!(
            "`{}` is for a field inside a frame, but this one has no `Byte` or `Register`",
            key.name()
        ),
    };
    Err(keys.fault(key, message))
}

fn frame_of<'s>(
    field: &SchemaField,
    schema: &'s Schema,
    frames: &[FieldIndex],
) -> Result<&'s SchemaField, Diagnostic> {
    let keys = field.declaration.frame_keys();
    let names = || frames.iter().take(8).map(|&frame| schema.fields[frame].name());
    match (keys.frame(), frames) {
        (None, &[only]) => Ok(&schema.fields[only]),
        (None, []) => Err(keys.fault(FrameKey::From, "there is no frame for the field to lie in").with_help(
            "a frame has the type `hex`, `base64`, `registers` or `bytes`, and gives its address as `First`",
        )),
        (None, _) => Err(keys
            .fault(FrameKey::From, "there are several frames, so the field needs `From`")
            .with_help(format!("name one, such as {}", listed(names().map(for_message), "or")))),
        (Some(name), _) => schema.find(name).filter(|it| it.is_frame()).ok_or_else(|| {
            keys.fault(FrameKey::From, format!("there is no frame {}", for_message(name))).with_help_if(
                nearest(name, names()).map(|meant| format!("did you mean {}?", for_message(meant))),
            )
        }),
    }
}

impl Definitions {
    /// The fields that lie in `frame`, with their places.
    pub fn fields_in(&self, frame: FieldIndex) -> impl Iterator<Item = (&SchemaField, &Placement)> {
        let dependants = self.graph.dependants(frame).iter().map(|&index| &self.schema.fields[index]);
        dependants.filter_map(|field| Some((field, &field.placed.as_ref()?.placement)))
    }

    /// A warning for each place that is valid but looks like a mistake.
    pub fn doubtful_places(&self) -> Vec<Diagnostic> {
        let mut faults = Faults::default();
        for frame in frames_of(&self.schema) {
            let mut fields = Vec::from_iter(self.fields_in(frame));
            fields.sort_by_key(|(field, placement)| (placement.bytes.start, field.index));
            for (position, &(field, placement)) in fields.iter().enumerate() {
                let later = fields[position + 1..].iter().take(MAX_COMPARED);
                let mut near = later.take_while(|(_, other)| other.bytes.start < placement.bytes.end);
                faults.warn(|| near.find_map(|&other| overlap_warning((field, placement), other)));
                faults.warn(|| high_byte_warning(field, placement));
            }
        }
        faults.finish().unwrap_or_default()
    }
}

/// A device's manual counts the bits of a whole register, but a type of one byte reads only the register's high byte.
fn high_byte_warning(field: &SchemaField, placement: &Placement) -> Option<Diagnostic> {
    let keys = field.declaration.frame_keys();
    let takes_bits = keys.has(FrameKey::Bit) || keys.has(FrameKey::Bits);
    let has_default_length = keys.has(FrameKey::Register) && !keys.has(FrameKey::Bytes);
    (takes_bits && has_default_length && placement.bytes.len() == 1).then(|| {
        let message = format!("{} counts its bits within the high byte", for_message(field.name()));
        Diagnostic::warning(ErrorKind::Invalid, message).at(field.declaration.place.clone()).with_help(
            "give `Bytes` 2 to count the bits of the whole register, or 1 if the high byte is meant",
        )
    })
}

fn overlap_warning(
    (first, first_place): (&SchemaField, &Placement),
    (second, second_place): (&SchemaField, &Placement),
) -> Option<Diagnostic> {
    let relation = match first_place.overlap(second_place) {
        Overlap::None | Overlap::Intended => return None,
        Overlap::Same => "reads the same bits as",
        Overlap::Partial => "overlaps",
    };
    let [first_name, second_name] = [first, second].map(|field| for_message(field.name()));
    let message = format!("{second_name} ({second_place}) {relation} {first_name} ({first_place})");
    let warning = Diagnostic::warning(ErrorKind::Invalid, message).at(second.declaration.place.clone());
    Some(warning.with_related(first.declaration.place.clone(), "the other field"))
}
