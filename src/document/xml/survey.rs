//! Refuses XML that roxmltree would take too long on, or too much memory for, in one pass that builds nothing.

use std::sync::Arc;

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use crate::report::{Diagnostic, ErrorKind, Source};
use crate::value::{Limit, MemoryBudget};

/// It compares each attribute of an element with every other.
const MOST_ATTRIBUTES: usize = 1000;
/// It searches those in scope for each name, and copies them for each element that declares one more.
const MOST_NAMESPACES: usize = 256;
/// The bytes of one of its nodes or attributes, and of what we make of one while it has them all.
const NODE: usize = 72;
const ENTRY: usize = 48;

pub(super) fn check(source: &Arc<Source>, memory: &MemoryBudget<'_>) -> Result<(), Diagnostic> {
    let mut reader = Reader::from_str(source.text());
    reader.config_mut().check_end_names = false;
    let mut survey = XmlCounts::default();
    loop {
        let start = reader.buffer_position() as usize;
        let at_start = |limit: Diagnostic| limit.at(source.place(start..start + 1));
        match reader.read_event() {
            Ok(Event::Start(tag)) => {
                let in_scope = survey.element(&tag, memory).map_err(at_start)?;
                survey.scopes.push(in_scope);
            }
            Ok(Event::Empty(tag)) => drop(survey.element(&tag, memory).map_err(at_start)?),
            Ok(Event::End(_)) => drop(survey.scopes.pop()),
            // roxmltree stops there too, and words the fault better.
            Ok(Event::Eof) | Err(_) => break,
            Ok(_) => survey.other_nodes += 1,
        }
    }
    memory.check(survey.bytes(source.text())).map_err(|limit| limit.at(source.place(0..0)))
}

#[derive(Default)]
struct XmlCounts {
    /// For each open element, the namespaces that it and those around it declare.
    scopes: Vec<usize>,
    elements: usize,
    other_nodes: usize,
    copied_namespaces: usize,
}

impl XmlCounts {
    /// Counts an element, and gives the namespaces in its scope.
    fn element(&mut self, tag: &BytesStart<'_>, memory: &MemoryBudget<'_>) -> Result<usize, Diagnostic> {
        self.elements += 1;
        memory.limits.check(Limit::Nesting, self.scopes.len())?;
        memory.limits.check(Limit::ConfigValues, self.elements)?;
        let (mut attributes, mut declared) = (0, 0);
        for attribute in tag.attributes().with_checks(false).map_while(Result::ok) {
            attributes += 1;
            declared += usize::from(attribute.key.as_namespace_binding().is_some());
        }
        let in_scope = declared + self.scopes.last().unwrap_or(&0);
        self.copied_namespaces += if declared > 0 { in_scope } else { 0 };
        let (most, what) = match () {
            _ if attributes > MOST_ATTRIBUTES => (MOST_ATTRIBUTES, "attributes"),
            _ if in_scope > MOST_NAMESPACES => (MOST_NAMESPACES, "namespaces in scope"),
            _ => return Ok(in_scope),
        };
        Err(Diagnostic::new(
            ErrorKind::Limit,
            format!("the element has more than the limit of {most} {what}"),
        ))
    }

    /// It reserves a node for each `<` and an attribute for each `=`, and doubles the nodes if those are too few.
    fn bytes(&self, text: &str) -> usize {
        let [tags, equals] = [b'<', b'='].map(|wanted| text.bytes().filter(|&byte| byte == wanted).count());
        let nodes = if self.elements + self.other_nodes > tags { 2 * tags } else { tags };
        let parts =
            [(nodes, NODE), (equals, NODE + ENTRY), (self.elements, ENTRY), (self.copied_namespaces, 4)];
        parts.into_iter().fold(0, |bytes, (count, each)| bytes.saturating_add(count.saturating_mul(each)))
    }
}
