//! Finds and reads the value that a record has for one input.

use std::ops::Range;
use std::sync::Arc;

use super::record::RecordText;
use crate::batch::{Cell, InputIndex};
use crate::document::loose::{DecimalMark, ReadNotes};
use crate::document::{Document, Format, Scalar};
use crate::report::{Diagnostic, ErrorKind, Source, abridged};
use crate::schema::SchemaField;
use crate::stream::job::{InputBinding, Job, RecordSyntax};
use crate::stream::program::WhenAbsent;
use crate::stream::reading::NumberRules;
use crate::stream::token::{RecordTokens, Token, TokenKind};
use crate::value::name::for_message;
use crate::value::{ErrorValue, Exact, Limit, Limits, MemoryBudget, UnionMember, Value};

/// Reads the value of one input from the records of a chunk.
pub struct InputReader<'j> {
    pub field: &'j SchemaField,
    pub binding: &'j InputBinding,
    when_absent: &'j WhenAbsent,
    limits: &'j Limits,
    number_rules: NumberRules,
}

/// The value of one input in one record.
pub struct InputValue {
    /// A value that fits the field, or an error value.
    pub value: Value,
    /// The exact digits of a float in a field with scaling, if it was written with more than a float keeps.
    pub digits: Option<Exact>,
    /// If the value was taken from inside an object, its key there and the range of that key in the chunk.
    pub unwrapped: Option<(String, Range<usize>)>,
}

impl From<Value> for InputValue {
    fn from(value: Value) -> InputValue {
        InputValue { value, digits: None, unwrapped: None }
    }
}

impl<'j> InputReader<'j> {
    /// `mark` is the decimal mark of numbers in text, if it is known.
    #[inline]
    pub fn new(job: &'j Job, input: InputIndex, mark: Option<DecimalMark>) -> InputReader<'j> {
        let has_commas = matches!(job.syntax, RecordSyntax::Csv { dialect, .. } if dialect.separator == b',');
        InputReader {
            field: job.program.field(input),
            binding: &job.bindings[input],
            when_absent: &job.program.inputs[input],
            limits: job.program.limits(),
            number_rules: NumberRules { mark, is_given: job.options.mark.is_some() || has_commas },
        }
    }

    /// The input's token among those of a record, if the record has it.
    #[inline(always)]
    pub fn token(&self, tokens: &RecordTokens) -> Option<Token> {
        self.binding.tokens.iter().find_map(|candidate| {
            let token = *tokens.get(candidate.token)?;
            (token.kind != TokenKind::Absent
                && !(candidate.is_scalar_only && token.kind == TokenKind::Nested))
                .then_some(token)
        })
    }

    /// Reads a plain number or plain text, which most tokens are. `None` means that the token needs `read_loosely`.
    #[inline(always)]
    pub fn read_fast<'t>(&self, token: Token, chunk: &'t str) -> Option<Cell<'t>> {
        self.binding.fast_read.read(token, chunk, self.number_rules.mark)
    }

    /// Reads any token by the loose rules of configs. `token` is `None` if the record lacks the input. With
    /// `is_kind_only`, an error gets only its kind, and no message or place.
    #[inline(never)]
    pub fn read_loosely(
        &self,
        token: Option<Token>,
        record: &RecordText<'_>,
        is_kind_only: bool,
    ) -> InputValue {
        let Some(token) = token else { return self.absent() };
        // An empty cell means that the row lacks the field, unless the field can take it as empty text.
        if token.is_blank_cell(record.chunk()) {
            match self.when_absent {
                WhenAbsent::Constant(..) => return self.absent(),
                _ if !self.field.declared.members().contains(&UnionMember::String) => {
                    return Value::Null.into();
                }
                _ => {}
            }
        }
        let (field, text) = (self.field, token.text(record.chunk()));
        let reading = match token.scalar(&text).filter(|&scalar| !is_json_cell(field, scalar)) {
            Some(scalar) if is_kind_only && self.number_rules.surely_refuses(field, scalar) => {
                return Value::from(ErrorValue::kind_only(ErrorKind::Invalid)).into();
            }
            Some(scalar) => self.number_rules.scalar(field, scalar).map(|value| InputValue {
                digits: self.number_rules.extra_digits(field, scalar, &value),
                ..value.into()
            }),
            None => self.nested(token, record, is_kind_only),
        };
        reading.unwrap_or_else(|fault| match is_kind_only {
            true => Value::from(ErrorValue::kind_only(fault.kind())).into(),
            false => {
                Value::from(fault.about(for_message(field.name())).at(record.place(token.range()))).into()
            }
        })
    }

    /// The value of the input for a record that lacks it.
    fn absent(&self) -> InputValue {
        match self.when_absent {
            WhenAbsent::Constant(value, digits) => {
                InputValue { digits: digits.clone(), ..value.clone().into() }
            }
            WhenAbsent::BuiltIn(value) => value.clone().into(),
            WhenAbsent::NoReading | WhenAbsent::Undeclared(_) => Value::Null.into(),
        }
    }

    /// Reads a list or an object.
    fn nested(
        &self,
        token: Token,
        record: &RecordText<'_>,
        is_kind_only: bool,
    ) -> Result<InputValue, Diagnostic> {
        let (field, limits) = (self.field, self.limits);
        let read = |source: Arc<Source>| {
            // Parsing stops where the value is sure to be too large, long before it would be built.
            let bounded = Limits { config_values: limits.value_bytes / Value::BYTES + 1, ..*limits };
            let document =
                Document::parse(source, Format::Json, &MemoryBudget::new(&bounded)).map_err(|fault| {
                    match fault.kind() {
                        ErrorKind::Limit => Limit::ValueBytes.exceeded(limits.value_bytes),
                        _ => fault,
                    }
                })?;
            limits.check(Limit::ValueBytes, document.root().extent().bytes)?;
            let mut notes = ReadNotes::default();
            let value = self.number_rules.rules_for(field).node(document.root(), field.name(), &mut notes)?;
            let digits =
                notes.scalar.and_then(|scalar| self.number_rules.extra_digits(field, scalar, &value));
            let unwrapped = notes.unwrapped.map(|member| {
                let key = member.key_place().span.range();
                (abridged(member.key()), token.start + key.start..token.start + key.end)
            });
            Ok(InputValue { value, digits, unwrapped })
        };
        let written = match token.kind {
            TokenKind::Quoted => token.text(record.chunk()),
            _ => token.written(record.chunk()).into(),
        };
        // Finding a value's place in the stream takes a count of lines. So the value is first read without a place, and
        // read again with one only if there is a fault to report.
        match read(Source::new(None, &*written)) {
            Err(_) if !is_kind_only => read(Source::embedded(
                written,
                record.source(),
                vec![(0, (token.start - record.range.start) as u32)],
            )),
            reading => reading,
        }
    }
}

/// Whether a cell holds a list or a record, as `map` writes one, for a field that is declared to take it.
fn is_json_cell(field: &SchemaField, scalar: Scalar<'_>) -> bool {
    let Scalar::Bare(cell) = scalar else { return false };
    let members = field.declared.members();
    !members.contains(&UnionMember::String)
        && members.iter().any(|member| match member {
            UnionMember::List(_) => cell.trim_start().starts_with('['),
            UnionMember::Record => cell.trim_start().starts_with('{'),
            _ => false,
        })
}
