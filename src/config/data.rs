//! Values from outside the configs: a data document, and those that the caller sets.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::declare::Declarer;
use crate::document::{Document, Finder, Format, Kind, Node, Role, comparable};
use crate::report::{Diagnostic, ErrorKind, Faults, Source, abridged, nearest};
use crate::schema::Declaration;
use crate::spec::Mismatch;
use crate::value::name::cited;
use crate::value::{Limits, Member};

/// Gives each field the value that `data` has for it, by path or by name.
pub(super) fn fill(fields: &mut [Declaration], data: Node<'_>, declarer: &Declarer<'_>, faults: &mut Faults) {
    let mut finder = Finder::default();
    let (mut found, mut lacking) = (HashSet::new(), Vec::new());
    for field in fields.iter_mut().filter(|field| field.formula.is_none()) {
        match locate(field, data, &mut finder) {
            Ok(Some(node)) => {
                found.insert(node.index);
                declarer.assign(field, node, faults);
            }
            Ok(None) if field.stored.paths().is_empty() => lacking.push(Arc::clone(&field.name)),
            Ok(None) => {}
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
}

fn locate<'a>(
    field: &Declaration,
    data: Node<'a>,
    finder: &mut Finder<'a>,
) -> Result<Option<Node<'a>>, Diagnostic> {
    if field.stored.paths().is_empty() {
        return finder.member(keyed(data), &field.name, Role::Child);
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
pub(super) fn fields_of(data: Node<'_>, declarer: &Declarer<'_>, faults: &mut Faults) -> Vec<Declaration> {
    let data = keyed(data);
    if data.kind() != Kind::Object && !data.is_empty_element() {
        Mismatch::expected(data, "an object whose keys are the fields").report(faults);
    }
    let (mut fields, mut seen) = (Vec::new(), HashMap::new());
    for member in data.members() {
        let name: Arc<str> = comparable(member.key()).into();
        if let Some(first) = seen.insert(Arc::clone(&name), member) {
            faults.error(|| member.repeats(first));
        } else if !name.is_empty() {
            let mut field = Declaration { name, place: Some(member.key_place()), ..Declaration::default() };
            declarer.assign(&mut field, member, faults);
            fields.push(field);
        }
    }
    fields
}

/// Sets fields to texts that are read as a `Val` is, and declares those that are new.
pub(super) fn set(
    fields: &mut Vec<Declaration>,
    settings: &[(String, String)],
    declarer: &Declarer<'_>,
    limits: &Limits,
    faults: &mut Faults,
) {
    if settings.is_empty() {
        return;
    }
    let mut positions: HashMap<Arc<str>, usize> =
        fields.iter().enumerate().map(|(position, field)| (Arc::clone(&field.name), position)).collect();
    let declared = fields.len();
    for (name, text) in settings {
        let name: Arc<str> = comparable(name).into();
        if name.is_empty() {
            faults.push(Diagnostic::new(
                ErrorKind::Name,
                format!("the value '{}' is set without a name", abridged(text)),
            ));
            continue;
        }
        let position = *positions.entry(Arc::clone(&name)).or_insert_with(|| {
            if settings.len() <= MOST_COMPARED {
                faults.warn(|| near_miss(&name, &fields[..declared]));
            }
            fields.push(Declaration { name: Arc::clone(&name), ..Declaration::default() });
            fields.len() - 1
        });
        let field = &mut fields[position];
        if position >= declared {
            field.declared = None;
        }
        if field.formula.is_some() {
            let message = format!("{} is derived from other fields, and cannot be set", cited(&name));
            faults.push(Diagnostic::new(ErrorKind::Invalid, message).at(field.place.clone()));
            continue;
        }
        declarer.assign(field, setting(field, text, limits).root(), faults);
        field.stored.extras_mut().is_pinned |= !field.constant;
        field.stored.extras_mut().is_set = true;
        field.constant = true;
    }
}

/// Past this many settings, new names are not compared with every field's.
const MOST_COMPARED: usize = 64;

fn near_miss(name: &str, fields: &[Declaration]) -> Option<Diagnostic> {
    let meant = nearest(name, fields.iter().map(|field| &*field.name))?;
    let warning = Diagnostic::warning(ErrorKind::Name, format!("{} is set as a new field", cited(name)));
    Some(warning.with_help(format!("did you mean {}?", cited(meant))))
}

/// A setting as a document: JSON where it is that and the field is not plain text, and else bare text.
fn setting(field: &Declaration, text: &str, limits: &Limits) -> Arc<Document> {
    let source = Source::new(Some(&format!("--set {}", abridged(&field.name))), text);
    let is_text = field.declared.as_ref().is_some_and(|declared| declared.members() == [Member::String]);
    let is_json = text.trim_start().starts_with(['[', '{', '"']) || text.trim() == "null";
    let json = (is_json && !is_text).then(|| Document::parse(Arc::clone(&source), Format::Json, limits).ok());
    json.flatten().unwrap_or_else(|| Document::bare(source))
}
