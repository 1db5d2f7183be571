//! Values from a data document.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::declare::Declarer;
use crate::document::{EntryKind, Node, PathFinder, comparable};
use crate::report::{Diagnostic, ErrorKind, FatalResult, Faults, abridged};
use crate::schema::Declaration;
use crate::spec::Mismatch;
use crate::value::Value;
use crate::value::name::cited;

/// Gives each field the value that `data` has for it, by path or by name.
///
/// A field that it lacks keeps its `Val`. Unless it is `Constant`, it is marked as a sample, or with `is_strict` cleared.
pub(super) fn fill(
    fields: &mut [Arc<Declaration>],
    data: Node<'_>,
    is_strict: bool,
    declarer: &Declarer<'_>,
    faults: &mut Faults,
) -> FatalResult<()> {
    let mut finder = PathFinder::default();
    let (mut found, mut lacking) = (HashSet::new(), Vec::new());
    for field in fields.iter_mut().filter(|field| field.formula.is_none()) {
        match locate(field, data, &mut finder) {
            Ok(Some(node)) => {
                found.insert(node.index);
                declarer.assign(Arc::make_mut(field), node, faults)?;
            }
            Ok(None) => {
                lacking.extend(field.stored.paths().is_empty().then(|| Arc::clone(&field.name)));
                go_without(Arc::make_mut(field), is_strict);
            }
            Err(fault) => faults.error(|| fault.about(cited(&field.name))),
        }
    }
    let lacking: HashMap<String, Arc<str>> =
        lacking.into_iter().map(|name| (name.to_lowercase(), name)).collect();
    for unread in keyed(data).members().filter(|member| !lacking.is_empty() && !found.contains(&member.index))
    {
        faults.warn(|| {
            let name = lacking.get(&comparable(unread.key()).to_lowercase())?;
            let message =
                format!("`{}` is not read: the field is called {}", abridged(unread.key()), cited(name));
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

fn go_without(field: &mut Declaration, is_strict: bool) {
    let has_reading =
        !(field.value.is_null() || field.value.is_error() || field.missing.contains(&field.value));
    match is_strict {
        _ if field.constant || !has_reading => {}
        true => (field.value, field.written) = (Value::Null, None),
        false => field.is_sample = true,
    }
}

fn locate<'a>(
    field: &Declaration,
    data: Node<'a>,
    finder: &mut PathFinder<'a>,
) -> Result<Option<Node<'a>>, Diagnostic> {
    if field.stored.paths().is_empty() {
        return finder.named(keyed(data), &field.name);
    }
    for path in field.stored.paths() {
        for start in [data, keyed(data)] {
            if let Some(node) = finder.find(start, path.steps())? {
                return Ok(Some(node));
            }
        }
    }
    Ok(None)
}

/// The value whose keys are names: in a whole XML document, the root element.
fn keyed(data: Node<'_>) -> Node<'_> {
    if data.index == 0 { data.document.top() } else { data }
}

/// The fields of data that has no config: its keys.
pub(super) fn fields_of(
    data: Node<'_>,
    declarer: &Declarer<'_>,
    faults: &mut Faults,
) -> FatalResult<Vec<Arc<Declaration>>> {
    let data = keyed(data);
    if data.kind() != EntryKind::Object && !data.is_empty_element() {
        Mismatch::expected(data, "an object whose keys are the fields").report(faults);
    }
    let (mut fields, mut seen) = (Vec::new(), HashMap::new());
    for member in data.members() {
        let name: Arc<str> = comparable(member.key()).into();
        if let Some(first) = seen.insert(Arc::clone(&name), member) {
            faults.error(|| member.repeats(first));
        } else if !name.is_empty() {
            let mut field = Declaration { name, place: Some(member.key_place()), ..Declaration::default() };
            declarer.assign(&mut field, member, faults)?;
            fields.push(declarer.admit(field)?);
        }
    }
    Ok(fields)
}
