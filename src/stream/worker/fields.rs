//! Gives each field that is read its value for a record.

use std::sync::Arc;

use super::record::Record;
use super::{Topic, Worker};
use crate::document::loose::Notes;
use crate::document::{Document, Format, Scalar};
use crate::registry::records::Origin;
use crate::report::{Diagnostic, ErrorKind, Source, abridged};
use crate::schema::Slot;
use crate::stream::job::{Candidate, Syntax};
use crate::stream::reading::Marks;
use crate::stream::token::{Kind, Token};
use crate::value::name::cited;
use crate::value::{ErrorValue, Exact, Limit, Limits, Member, Room, Value};

/// Whether a cell holds a list or a record, as `map` writes one, for a field that is declared to take it.
fn is_json_cell(field: &Slot, scalar: Scalar<'_>) -> bool {
    let Scalar::Bare(cell) = scalar else { return false };
    let members = field.declared.members();
    !members.contains(&Member::String)
        && members.iter().any(|member| match member {
            Member::List(_) => cell.trim_start().starts_with('['),
            Member::Record => cell.trim_start().starts_with('{'),
            _ => false,
        })
}

impl Worker<'_> {
    /// Every input is stored anew, so that nothing is left of the record before.
    #[inline]
    pub(super) fn read_fields(&mut self, record: &Record<'_>) {
        if let Some(tuned) = &self.job.tuned
            && self.poll.count(&self.sheet)
        {
            let tune = || {
                self.job.sources.compile(&self.poll.usual(&self.sheet)).unwrap_or_else(|_| self.sheet.clone())
            };
            self.sheet = tuned.get_or_init(tune).clone();
        }
        let (chunk, mark) = (record.chunk(), record.within.chunk.mark);
        self.batch.has_sound_record = true;
        for (input, binding) in self.job.bindings.iter().enumerate() {
            let mut tokens = binding.tokens.iter().filter_map(|it| Some((it, *self.tokens.get(it.token)?)));
            let is_present = |(it, token): &(&Candidate, Token)| {
                token.kind != Kind::Absent && !(it.is_scalar_only && token.kind == Kind::Nested)
            };
            let Some((_, token)) = tokens.find(is_present) else {
                self.sheet.store_fallback(input);
                continue;
            };
            self.batch.is_present[input] = true;
            match binding.quick.read(token, chunk, mark) {
                Some(value) => self.sheet.store(input, value),
                None => self.store_loosely(record, input, token),
            }
        }
    }

    #[inline(never)]
    fn store_loosely(&mut self, record: &Record<'_>, input: usize, token: Token) {
        let (field, text) = (self.sheet.field(input), token.text(record.chunk()));
        // An empty cell is how a row lacks a field, unless it can be that field's text.
        if token.is_blank_cell(record.chunk()) {
            match &self.sheet.inputs[input].origin {
                Origin::Constant(..) => return self.sheet.store_fallback(input),
                _ if !field.declared.members().contains(&Member::String) => {
                    return self.sheet.store(input, Value::Null);
                }
                _ => {}
            }
        }
        let is_given = self.job.options.mark.is_some()
            || matches!(self.syntax, Syntax::Csv { dialect, .. } if dialect.separator == b',');
        let marks = Marks { mark: record.within.chunk.mark, is_given };
        let result = match token.scalar(&text).filter(|&scalar| !is_json_cell(field, scalar)) {
            Some(scalar) if self.batch.is_terse() && marks.surely_refuses(field, scalar) => {
                Ok((ErrorValue::terse(ErrorKind::Invalid).into(), None))
            }
            Some(scalar) => marks.scalar(field, scalar).map(|value| {
                let digits = marks.extra_digits(field, scalar, &value);
                (value, digits)
            }),
            None => self.read_nested(record, input, token, marks),
        };
        let (value, digits) = result.unwrap_or_else(|fault| match self.batch.is_terse() {
            true => (ErrorValue::terse(fault.kind()).into(), None),
            false => {
                let fault = fault.about(cited(self.sheet.field(input).name()));
                (fault.at(record.place(token.range())).into(), None)
            }
        });
        self.sheet.store_with_digits(input, value, digits);
    }

    fn read_nested(
        &mut self,
        record: &Record<'_>,
        input: usize,
        token: Token,
        marks: Marks,
    ) -> Result<(Value, Option<Exact>), Diagnostic> {
        let (field, limits) = (self.sheet.field(input), self.sheet.limits());
        let read = |source: Arc<Source>| {
            // Parsing stops where the value is sure to be too large, long before it would be built.
            let bounded = Limits { config_values: limits.value_bytes / Value::BYTES + 1, ..*limits };
            let document = Document::parse(source, Format::Json, &Room::new(&bounded)).map_err(|fault| {
                match fault.kind() {
                    ErrorKind::Limit => Limit::ValueBytes.exceeded(limits.value_bytes),
                    _ => fault,
                }
            })?;
            limits.check(Limit::ValueBytes, document.root().extent().bytes)?;
            let mut notes = Notes::default();
            let value = marks.reading(field).node(document.root(), field.name(), &mut notes)?;
            let digits = notes.scalar.and_then(|scalar| marks.extra_digits(field, scalar, &value));
            Ok((
                (value, digits),
                notes.unwrapped.map(|member| (abridged(member.key()), member.key_place().span.range())),
            ))
        };
        // To place a value in the stream takes a count of lines, so that is left until there is something to say.
        let written = match token.kind {
            Kind::Quoted => token.text(record.chunk()),
            _ => token.written(record.chunk()).into(),
        };
        let written = &*written;
        let (value, unwrapped) = read(Source::new(None, written)).or_else(|fault| {
            let anchors = vec![(0, (token.start - record.range.start) as u32)];
            if self.batch.is_terse() {
                Err(fault)
            } else {
                read(Source::embedded(written, record.source(), anchors))
            }
        })?;
        if let Some((key, at)) = unwrapped {
            self.batch.warn(Topic::Unwrapped(input), || {
                Diagnostic::warning(
                    ErrorKind::Invalid,
                    format!("{} is read from the key `{key}`", cited(field.name())),
                )
                .at(record.place(token.start + at.start..token.start + at.end))
            });
        }
        Ok(value)
    }
}
