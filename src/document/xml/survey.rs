//! Refuses XML that would cost roxmltree too much time or memory. It takes one pass, and builds nothing.

use std::sync::Arc;

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use crate::report::{Diagnostic, ErrorKind, Source};
use crate::value::{Limit, MemoryBudget};

/// The most attributes that an element may have, because roxmltree compares each of them with every other.
const MAX_ATTRIBUTES: usize = 1000;
/// The most namespaces that may be in scope. roxmltree searches them for each name, and copies them for each element
/// that declares another.
const MAX_NAMESPACES: usize = 256;
/// The bytes that roxmltree takes for one node or attribute.
const NODE_BYTES: usize = 72;
/// The bytes of the entry that we make for an element or attribute, while roxmltree's document is still in memory.
const ENTRY_BYTES: usize = 48;

/// Fails if `source` passes a limit on nesting, values, attributes, namespaces or memory.
pub(super) fn check(source: &Arc<Source>, memory: &MemoryBudget<'_>) -> Result<(), Diagnostic> {
    let mut reader = Reader::from_str(source.text());
    reader.config_mut().check_end_names = false;
    let mut counts = XmlCounts::default();
    loop {
        let start = reader.buffer_position() as usize;
        let at_start = |limit: Diagnostic| limit.at(source.place(start..start + 1));
        match reader.read_event() {
            Ok(Event::Start(tag)) => {
                let in_scope = counts.element(&tag, memory).map_err(at_start)?;
                counts.scopes.push(in_scope);
            }
            Ok(Event::Empty(tag)) => drop(counts.element(&tag, memory).map_err(at_start)?),
            Ok(Event::End(_)) => drop(counts.scopes.pop()),
            // roxmltree will stop at the same syntax error, and its message is better.
            Ok(Event::Eof) | Err(_) => break,
            Ok(_) => counts.other_nodes += 1,
        }
    }
    memory.check(counts.bytes(source.text())).map_err(|limit| limit.at(source.place(0..0)))
}

/// The counts of what the pass has seen so far.
#[derive(Default)]
struct XmlCounts {
    /// For each open element, how many namespaces it and its ancestors declare.
    scopes: Vec<usize>,
    elements: usize,
    other_nodes: usize,
    /// How many namespaces roxmltree will copy in all.
    copied_namespaces: usize,
}

impl XmlCounts {
    /// Counts an element and checks it against the limits. Returns the number of namespaces in its scope.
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
            _ if attributes > MAX_ATTRIBUTES => (MAX_ATTRIBUTES, "attributes"),
            _ if in_scope > MAX_NAMESPACES => (MAX_NAMESPACES, "namespaces in scope"),
            _ => return Ok(in_scope),
        };
        Err(Diagnostic::new(
            ErrorKind::Limit,
            format!("the element has more than the limit of {most} {what}"),
        ))
    }

    /// Estimates the memory that parsing `text` takes. roxmltree reserves a node for each `<` and an attribute for each
    /// `=`, and doubles the space for nodes if that is too little.
    fn bytes(&self, text: &str) -> usize {
        let [tags, equals] = [b'<', b'='].map(|wanted| text.bytes().filter(|&byte| byte == wanted).count());
        let nodes = if self.elements + self.other_nodes > tags { 2 * tags } else { tags };
        let parts = [
            (nodes, NODE_BYTES),
            (equals, NODE_BYTES + ENTRY_BYTES),
            (self.elements, ENTRY_BYTES),
            (self.copied_namespaces, 4),
        ];
        parts.into_iter().fold(0, |bytes, (count, each)| bytes.saturating_add(count.saturating_mul(each)))
    }
}
