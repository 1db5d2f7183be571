//! Adds the fields that a stream needs beside the caller's own.

use std::sync::Arc;

use crate::check::constant_named;
use crate::kernel::FieldIndex;
use crate::registry::Registry;
use crate::report::Error;
use crate::schema::{Declaration, FieldRole, SchemaField, StaticType};
use crate::value::{TypeTag, UnionMember, Value};

/// Adds a field for a column's result. From here on, `name` means that field.
///
/// The checker sees it as `static_type`. Independently of that, its values of the type `word` are stored as words, for the
/// fast path.
pub fn declare(
    fields: &mut Registry,
    name: &str,
    static_type: StaticType,
    word: Option<TypeTag>,
) -> Result<FieldIndex, Error> {
    append(fields, Declaration { name: name.into(), ..Declaration::default() }, static_type, word)
}

/// Adds the field for a `name` that nothing declares. A built-in constant keeps its value, unless a record has that name.
pub fn declare_unknown(fields: &mut Registry, name: &str) -> Result<FieldIndex, Error> {
    let (value, declared) = (constant_named(name).unwrap_or(Value::Null), Some(UnionMember::Any.into()));
    append(
        fields,
        Declaration { name: name.into(), value, declared, ..Declaration::default() },
        StaticType::ANY,
        None,
    )
}

fn append(
    fields: &mut Registry,
    declaration: Declaration,
    static_type: StaticType,
    word: Option<TypeTag>,
) -> Result<FieldIndex, Error> {
    let index = fields.append(declaration, FieldRole::Input)?;
    set_types(&mut fields.definitions_mut().schema.fields[index], static_type, word);
    Ok(index)
}

/// Like `declare`, but no name leads to the field. `label` is what reports call it.
pub fn declare_hidden(
    fields: &mut Registry,
    label: &str,
    static_type: StaticType,
    word: Option<TypeTag>,
) -> FieldIndex {
    let declaration = Arc::new(Declaration { name: label.into(), ..Declaration::default() });
    let (definitions, index) =
        (Arc::make_mut(&mut fields.definitions), fields.values.slots.values.next_idx());
    let mut field = SchemaField::new(index, declaration, FieldRole::Input, definitions.engine.custom_types());
    set_types(&mut field, static_type, word);
    fields.values.push(&field, Value::Null);
    definitions.push_nameless(field);
    index
}

fn set_types(field: &mut SchemaField, static_type: StaticType, word: Option<TypeTag>) {
    field.set_static_type(StaticType { expected: word, ..static_type });
    field.static_type = static_type;
}
