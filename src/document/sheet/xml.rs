//! Reads the XML files of an archive as events, in bounded memory.

use std::borrow::Cow;
use std::io::{BufReader, Read, Take};

use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};

use super::archive::{Archive, Entry};
use super::reports::{self, damaged};
use crate::report::Diagnostic;
use crate::value::MemoryBudget;

/// Parsing a piece of XML may take this many times its size, in buffers that grow and in copies of its text.
pub const PARSING_FACTOR: usize = 8;

/// The memory that a parser keeps for an element until its end tag, apart from the name.
const OPEN_ELEMENT_BYTES: usize = 32;

pub struct XmlReader<'a> {
    reader: quick_xml::Reader<Take<BufReader<Box<dyn Read + 'a>>>>,
    buffer: Vec<u8>,
    entry: &'a Entry,
    budget: &'a MemoryBudget<'a>,
    depth: usize,
}

impl<'a> XmlReader<'a> {
    pub fn new(
        archive: &'a mut Archive,
        entry: &'a Entry,
        budget: &'a MemoryBudget<'a>,
    ) -> Result<XmlReader<'a>, Diagnostic> {
        let file: Box<dyn Read> = Box::new(archive.read(entry)?);
        let mut reader = quick_xml::Reader::from_reader(BufReader::new(file).take(0));
        // These are calamine's settings, so that a check of a file gets as far as calamine will.
        reader.config_mut().expand_empty_elements = true;
        reader.config_mut().check_end_names = false;
        Ok(XmlReader { reader, buffer: Vec::new(), entry, budget, depth: 0 })
    }

    /// The bytes that have been read.
    pub fn position(&self) -> usize {
        self.reader.buffer_position() as usize
    }

    /// Returns the next event and the number of elements that are open after it, or `None` at the end of the file.
    /// An empty element gives a start and an end.
    pub fn next(&mut self) -> Result<Option<(Event<'_>, usize)>, Diagnostic> {
        self.buffer.clear();
        self.reader.get_mut().set_limit((self.budget.left() / PARSING_FACTOR) as u64);
        let event = self.reader.read_event_into(&mut self.buffer);
        if self.reader.get_ref().limit() == 0 {
            return Err(reports::too_large(self.budget));
        }
        let event = event.map_err(|error| self.entry.damaged(error))?;
        match event {
            Event::Start(_) => {
                self.depth += 1;
                self.budget.check(self.depth.saturating_mul(OPEN_ELEMENT_BYTES))?;
            }
            Event::End(_) => self.depth = self.depth.saturating_sub(1),
            Event::Eof if self.depth > 0 => return Err(self.entry.damaged("it ends inside an element")),
            Event::Eof => return Ok(None),
            _ => {}
        }
        Ok(Some((event, self.depth)))
    }

    /// Skips to the end of the innermost open element.
    pub fn skip_element(&mut self) -> Result<(), Diagnostic> {
        let inside = self.depth;
        while self.next()?.is_some_and(|(_, depth)| depth >= inside) {}
        Ok(())
    }
}

/// Calls `visit` with the name of each attribute, without its prefix, and with its value.
pub fn for_each_attribute<'e>(
    element: &'e BytesStart,
    mut visit: impl FnMut(&str, Cow<'e, str>),
) -> Result<(), Diagnostic> {
    // The check for duplicates is slow for an element with very many attributes.
    for attribute in element.attributes().with_checks(false) {
        let attribute = attribute.map_err(damaged)?;
        let value = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(damaged)?;
        visit(attribute.key.local_name().as_ref(), value);
    }
    Ok(())
}

/// The value of the attribute with this name, whatever its prefix.
pub fn attribute(element: &BytesStart, name: &str) -> Result<Option<String>, Diagnostic> {
    let mut found = None;
    for_each_attribute(element, |key, value| {
        if key == name {
            found = Some(value.into_owned());
        }
    })?;
    Ok(found)
}
