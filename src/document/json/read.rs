//! Reads JSON with serde_json, in one pass that keeps positions and digits.

use std::fmt;
use std::sync::Arc;

use serde::Deserialize;
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use crate::document::parsed::{DocumentBuilder, line_start};
use crate::document::{EntryKind, EntryRole};
use crate::report::{Diagnostic, ErrorKind, Source, Span};
use crate::value::MemoryBudget;

/// Parses JSON that may have comments, trailing commas and Python's bare `NaN`.
pub fn parse<'a>(
    source: &'a Arc<Source>,
    memory: &'a MemoryBudget<'a>,
) -> Result<DocumentBuilder<'a>, Diagnostic> {
    // Most files are plain JSON, so that is tried first. It needs no copy of the text.
    parse_plain(source.text(), source, memory).or_else(|fault| {
        if fault.kind() == ErrorKind::Limit {
            return Err(fault);
        }
        let plain = without_comments(source.text()).map_err(|slash| {
            let is_open = source.text()[slash..].starts_with("/*");
            let message =
                if is_open { "this comment is not closed" } else { "a comment starts with `//` or `/*`" };
            Diagnostic::new(ErrorKind::Syntax, message).at(source.place(slash..slash + 1))
        })?;
        parse_plain(&without_nan(plain), source, memory)
    })
}

/// Returns `text` with its comments and trailing commas replaced by spaces, so that offsets stay the same. `Err` is the
/// offset of a stray `/` or an unclosed `/*`.
fn without_comments(text: &str) -> Result<String, usize> {
    let mut plain = String::with_capacity(text.len() + 2);
    // A line comment must end at a lone carriage return too.
    text.split('\r').for_each(|line| plain.extend([line, "\n"]));
    // The stripper does not report an unclosed comment. But it then blanks this sentinel, which shows the problem.
    plain.push('0');
    if json_strip_comments::strip(&mut plain).is_err() {
        return Err(text.bytes().zip(plain.bytes()).rposition(|pair| pair == (b'/', b' ')).unwrap_or(0));
    }
    if !plain.ends_with('0') {
        let after = text.rfind("*/").map_or(0, |end| end + 2).max(plain.trim_end().len());
        return Err(text[after..].find("/*").map_or(0, |start| after + start));
    }
    plain.truncate(text.len());
    Ok(plain)
}

/// Replaces each bare `NaN`, which Python writes for no reading, by a number of the same length so that serde_json
/// accepts it. `JsonReader::scalar` sees the `N` in the original text, and makes the entry null.
fn without_nan(mut text: String) -> String {
    let (mut at, mut in_string) = (0, false);
    while let Some(rest) = text.as_bytes().get(at..) {
        match rest {
            [b'\\', ..] => at += 1,
            [b'"', ..] => in_string = !in_string,
            [
                b' ' | b'\t' | b'\n' | b':' | b',' | b'[',
                b'N',
                b'a',
                b'N',
                b' ' | b'\t' | b'\n' | b',' | b']' | b'}',
                ..,
            ] if !in_string => {
                text.replace_range(at + 1..at + 4, "111");
            }
            _ => {}
        }
        at += 1;
    }
    text
}

pub fn has_comments(text: &str) -> bool {
    let is_blanked = |pair| matches!(pair, (b'/' | b'#', b' '));
    without_comments(text).is_ok_and(|plain| text.bytes().zip(plain.bytes()).any(is_blanked))
}

/// Whether the whole of `text` is a JSON number.
pub fn is_number(text: &str) -> bool {
    text.starts_with(|c: char| c == '-' || c.is_ascii_digit())
        && text.ends_with(|c: char| c.is_ascii_digit())
        && serde_json::from_str::<de::IgnoredAny>(text).is_ok()
}

/// Parses strict JSON. `text` is the text of `source`, or a cleaned copy of it with the same offsets.
fn parse_plain<'a>(
    text: &str,
    source: &'a Arc<Source>,
    memory: &'a MemoryBudget<'a>,
) -> Result<DocumentBuilder<'a>, Diagnostic> {
    let mut reader =
        JsonReader { text, source, builder: DocumentBuilder::new(source, memory), cursor: 0, fault: None };
    let mut json = serde_json::Deserializer::from_str(text);
    // The builder counts depth, against a limit that the host can change.
    json.disable_recursion_limit();
    match (NextValue { reader: &mut reader, key: Span::default() })
        .deserialize(&mut json)
        .and_then(|()| json.end())
    {
        Ok(()) => Ok(reader.builder),
        Err(error) => Err(reader.fault.unwrap_or_else(|| syntax_fault(&error, text, source))),
    }
}

/// Turns serde_json's error into a fault with a place, and with help for common mistakes.
fn syntax_fault(error: &serde_json::Error, text: &str, source: &Arc<Source>) -> Diagnostic {
    if text.trim().is_empty() {
        return Diagnostic::new(ErrorKind::Syntax, "the document is empty").at(source.place(0..0));
    }
    let offset =
        if error.is_eof() { text.trim_end().len() } else { line_start(text, error.line()) + error.column() };
    let offset = text.floor_char_boundary(offset.saturating_sub(1));
    let message = error.to_string();
    let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
    let help = match text[offset..].chars().next() {
        _ if error.is_eof() => Some("the file ends too soon: a bracket or a quote is not closed"),
        Some('\'' | '“' | '”' | '„' | '‘') => Some("JSON takes straight double quotes"),
        Some('`') => Some("remove the Markdown fence around it"),
        Some(letter) if letter.is_alphabetic() && cause.starts_with("expected ") && !cause.contains('`') => {
            Some("JSON's only bare words are `true`, `false` and `null`: put any other in quotes")
        }
        _ if cause == "invalid number" => Some("a number in another spelling goes in quotes"),
        _ => None,
    };
    Diagnostic::new(ErrorKind::Syntax, format!("this is not valid JSON: {cause}"))
        .at(source.place(offset..offset + 1))
        .with_help_if(help.map(str::to_owned))
}

/// The state of one parse. It follows serde_json through the text, because serde_json does not report positions.
struct JsonReader<'a, 't> {
    text: &'t str,
    source: &'a Arc<Source>,
    builder: DocumentBuilder<'a>,
    /// The end of the last token.
    cursor: usize,
    /// The fault that stopped the parse, if it is one of ours. It is kept here because serde's error cannot carry it.
    fault: Option<Diagnostic>,
}

impl JsonReader<'_, '_> {
    /// Moves to the next token and returns its first byte.
    ///
    /// A `RawValue` shows its position, but asking for a raw list or object would scan it once for each level of
    /// nesting. So we look ahead, and ask for a `RawValue` only where a scalar follows.
    #[inline]
    fn peek(&mut self) -> Option<u8> {
        let bytes = self.text.as_bytes();
        while let Some(b' ' | b'\n' | b'\r' | b'\t' | b',' | b':') = bytes.get(self.cursor) {
            self.cursor += 1;
        }
        bytes.get(self.cursor).copied()
    }

    /// Moves past a scalar or a key. Returns its span as written, and the span of its text without quotes or escapes.
    #[inline]
    fn consume(&mut self, raw: &RawValue) -> Result<(Span, Span), Diagnostic> {
        let raw = raw.get();
        let start = raw.as_ptr().addr() - self.text.as_ptr().addr();
        self.cursor = start + raw.len();
        let span = Span::from(start..self.cursor);
        if !raw.starts_with('"') {
            return Ok((span, span));
        }
        if !raw.contains('\\') {
            return Ok((span, Span::from(start + 1..self.cursor - 1)));
        }
        let text: String = serde_json::from_str(raw).map_err(|_| {
            Diagnostic::new(ErrorKind::Syntax, "a `\\u` escape in this text is half of a pair")
                .at(self.source.place(span))
        })?;
        Ok((span, self.builder.store_text(&text)))
    }

    #[inline]
    fn scalar(&mut self, key: Span, raw: &RawValue) -> Result<(), Diagnostic> {
        let (span, text) = self.consume(raw)?;
        let kind = match self.source.text().as_bytes().get(span.start as usize) {
            Some(b'"') => EntryKind::Text,
            Some(b't' | b'f') => EntryKind::Bool,
            Some(b'n' | b'N') => EntryKind::Null,
            _ => EntryKind::Number,
        };
        self.builder.leaf(kind, (key, EntryRole::Child), text, span)
    }

    /// Stores `fault`, and returns an empty serde error that ends the parse.
    #[cold]
    fn stop<E: de::Error>(&mut self, fault: Diagnostic) -> E {
        self.fault = Some(fault);
        E::custom("")
    }
}

/// The serde seed and visitor that reads the next value into the builder, under `key`.
struct NextValue<'r, 'a, 't> {
    reader: &'r mut JsonReader<'a, 't>,
    key: Span,
}

impl<'t> DeserializeSeed<'t> for NextValue<'_, '_, 't> {
    type Value = ();

    fn deserialize<D: Deserializer<'t>>(self, json: D) -> Result<(), D::Error> {
        let NextValue { reader, key } = self;
        let kind = match reader.peek() {
            Some(b'[') => EntryKind::List,
            Some(b'{') => EntryKind::Object,
            _ => {
                return reader
                    .scalar(key, <&RawValue>::deserialize(json)?)
                    .map_err(|fault| reader.stop(fault));
            }
        };
        let index = reader.builder.open(kind, key, reader.cursor).map_err(|fault| reader.stop(fault))?;
        reader.cursor += 1;
        let contents = NextValue { reader, key };
        if kind == EntryKind::List {
            json.deserialize_seq(contents)
        } else {
            json.deserialize_map(contents)
        }?;
        reader.peek();
        reader.cursor += 1;
        reader.builder.close(index, reader.cursor);
        Ok(())
    }
}

impl<'t> Visitor<'t> for NextValue<'_, '_, 't> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value")
    }

    fn visit_seq<A: SeqAccess<'t>>(self, mut items: A) -> Result<(), A::Error> {
        while items.next_element_seed(NextValue { reader: self.reader, key: Span::default() })?.is_some() {}
        Ok(())
    }

    fn visit_map<A: MapAccess<'t>>(self, mut members: A) -> Result<(), A::Error> {
        while let Some(raw) = members.next_key::<&RawValue>()? {
            let (_, key) = self.reader.consume(raw).map_err(|fault| self.reader.stop(fault))?;
            members.next_value_seed(NextValue { reader: self.reader, key })?;
        }
        Ok(())
    }
}

/// Computes the anchors for [`Source::embedded`]. They pair offsets in `text` with offsets in the file, where `text` is
/// written as the string literal `written` at the offset `start`.
pub fn anchors(text: &str, written: &str, start: u32) -> Vec<(u32, u32)> {
    let (mut anchors, mut outer) = (vec![(0, start + 1)], 1);
    for (inner, c) in text.char_indices() {
        let width = match written.as_bytes().get(outer..outer + 2) {
            Some(b"\\u") => 6 * c.len_utf16(),
            Some([b'\\', _]) => 2,
            _ => c.len_utf8(),
        };
        outer += width;
        if width != c.len_utf8() {
            anchors.push(((inner + c.len_utf8()) as u32, start + outer as u32));
        }
    }
    anchors
}
