//! Takes the values of fields from a data document.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::declare::Declarer;
use crate::document::{EntryKind, Node, PathFinder, comparable};
use crate::report::{Diagnostic, ErrorKind, FatalResult, Faults, abridged};
use crate::schema::Declaration;
use crate::spec::Mismatch;
use crate::value::Value;
use crate::value::name::for_message;

/// Gives each field the value that `data` has for it, by path or by name. Derived fields are skipped, and so are
/// those inside a frame.
///
/// A field that the data lacks keeps its `Val`. Unless the field is `Constant`, that value is marked as a sample, or is
/// cleared if `is_strict` is set.
pub(super) fn fill(
    fields: &mut [Arc<Declaration>],
    data: Node<'_>,
    is_strict: bool,
    declarer: &Declarer<'_>,
    faults: &mut Faults,
) -> FatalResult<()> {
    let mut finder = PathFinder::default();
    let (mut found, mut lacking) = (HashSet::new(), Vec::new());
    for field in fields.iter_mut().filter(|field| !field.is_computed()) {
        match locate(field, data, &mut finder) {
            Ok(Some(node)) => {
                found.insert(node.index);
                declarer.assign(Arc::make_mut(field), node, faults)?;
            }
            Ok(None) => {
                lacking.extend(field.stored.paths().is_empty().then(|| Arc::clone(&field.name)));
                mark_absent(Arc::make_mut(field), is_strict);
            }
            Err(fault) => faults.error(|| fault.about(for_message(&field.name))),
        }
    }
    let lacking: HashMap<String, Arc<str>> =
        lacking.into_iter().map(|name| (name.to_lowercase(), name)).collect();
    for unread in
        names_object(data).members().filter(|member| !lacking.is_empty() && !found.contains(&member.index))
    {
        faults.warn(|| {
            let name = lacking.get(&comparable(unread.key()).to_lowercase())?;
            let message = format!(
                "`{}` is not read: the field is called {}",
                abridged(unread.key()),
                for_message(name)
            );
            let help = "names match in letter case too; a `Path` can name this key";
            Some(Diagnostic::warning(ErrorKind::Name, message).at(unread.key_place()).with_help(help))
        });
    }
    if found.is_empty() {
        let warning = Diagnostic::warning(ErrorKind::Missing, "the data has a value for none of the fields")
            .at(data.opening())
            .with_help("say where they stand, with `--data-path` or with each field's `Path`");
        faults.push(warning);
    }
    Ok(())
}

/// Handles a field that the data lacks: its reading is marked as a sample, or cleared if `is_strict` is set.
fn mark_absent(field: &mut Declaration, is_strict: bool) {
    let has_reading =
        !(field.value.is_null() || field.value.is_error() || field.missing.contains(&field.value));
    match is_strict {
        _ if field.constant || !has_reading => {}
        true => (field.value, field.written) = (Value::Null, None),
        false => field.is_sample = true,
    }
}

/// Finds the field's value in `data`, at the first of its paths that is present. A field without a `Path` is found by
/// its name.
fn locate<'a>(
    field: &Declaration,
    data: Node<'a>,
    finder: &mut PathFinder<'a>,
) -> Result<Option<Node<'a>>, Diagnostic> {
    if field.stored.paths().is_empty() {
        return finder.named(names_object(data), &field.name);
    }
    for path in field.stored.paths() {
        for start in [data, names_object(data)] {
            if let Some(node) = finder.find(start, path.steps())? {
                return Ok(Some(node));
            }
        }
    }
    Ok(None)
}

/// The node whose keys are the names of fields. That is `data` itself, or the root element of a whole XML document.
fn names_object(data: Node<'_>) -> Node<'_> {
    if data.index == 0 { data.document.top() } else { data }
}

/// Declares a field for each key of `data`. This is for a load that has no config.
pub(super) fn fields_of(
    data: Node<'_>,
    declarer: &Declarer<'_>,
    faults: &mut Faults,
) -> FatalResult<Vec<Arc<Declaration>>> {
    let data = names_object(data);
    if data.kind() != EntryKind::Object && !data.is_empty_element() {
        Mismatch::expected(data, "an object whose keys are the fields").report(faults);
    }
    let (mut fields, mut seen) = (Vec::new(), HashMap::new());
    for member in data.members() {
        let name: Arc<str> = comparable(member.key()).into();
        if let Some(first) = seen.insert(Arc::clone(&name), member) {
            faults.error(|| member.repeated_key_fault(first));
        } else if !name.is_empty() {
            let mut field = Declaration { name, place: Some(member.key_place()), ..Declaration::default() };
            declarer.assign(&mut field, member, faults)?;
            fields.push(declarer.count_and_share(field)?);
        }
    }
    Ok(fields)
}
