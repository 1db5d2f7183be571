//! Finds and reads the value that a record has for one input.

use std::cell::Cell as Flag;

use super::nested::{is_json_cell, read_nested};
use super::value::{InputValue, Remark};
use crate::batch::{Cell, InputIndex};
use crate::document::Scalar;
use crate::document::loose::DecimalMark;
use crate::report::{Diagnostic, ErrorKind};
use crate::schema::SchemaField;
use crate::stream::binding::InputBinding;
use crate::stream::cell::{
    MarkEvidence, TimeCell, is_marker_word, mark_evidence, with_sign_first, wrapped_text,
};
use crate::stream::description::{Basis, Conventions};
use crate::stream::guess::MarkScope;
use crate::stream::job::Job;
use crate::stream::needs::{Need, NoReading, TimeNeed};
use crate::stream::program::WhenAbsent;
use crate::stream::reading::{CellRules, FastRead, MarkerRead, Spelled, WordRead, spreadsheet_error};
use crate::stream::record::RecordText;
use crate::stream::reports;
use crate::stream::token::{RecordTokens, Token, TokenIndex, TokenKind};
use crate::value::name::for_message;
use crate::value::time::{Pass, TimeRules};
use crate::value::{ErrorValue, FrameType, Timestamp, TypeTag, UnionMember, Value};

/// Reads the value of one input from the records of a chunk.
pub struct InputReader<'j> {
    job: &'j Job,
    input: InputIndex,
    pub field: &'j SchemaField,
    pub binding: &'j InputBinding,
    conventions: &'j Conventions,
    /// The first token that may hold the input.
    column: TokenIndex,
    pub fast_read: FastRead,
    /// How the input is written, if it is a frame that has only the usual markers.
    pub plain_frame_type: Option<FrameType>,
    /// The input's token, if no other can hold its value. That is so for nearly every input.
    pub only_token: Option<TokenIndex>,
    /// The decimal mark of a cell without quotes, and of any other text.
    marks: [Option<DecimalMark>; 2],
    /// How a local time in the repeated hour is read. Without one it is an error.
    pub pass: Option<Pass>,
}

impl<'j> InputReader<'j> {
    #[inline]
    pub fn new(job: &'j Job, input: InputIndex, conventions: &'j Conventions) -> InputReader<'j> {
        let binding = &job.bindings[input];
        let column = binding.place.tokens.first().map_or(TokenIndex::new(0), |candidate| candidate.token);
        let marks = [TokenKind::Bare, TokenKind::Quoted]
            .map(|kind| job.description.mark_of(column, kind, conventions).mark);
        let fast_read = match binding.text_if_mark {
            // Every token must be held against these markers, which the shortcuts do not know.
            _ if !job.options.markers.is_empty() && binding.need != Some(Need::TEXT) => FastRead::NEVER,
            Some(mark) if marks != [Some(mark); 2] => FastRead::WHOLE_NUMBERS,
            _ => binding.fast_read,
        };
        let only_token = matches!(binding.place.tokens[..], [only] if !only.is_scalar_only).then_some(column);
        let field = job.program.field(input);
        let has_markers = !(job.options.markers.is_empty() && field.declaration.missing.is_empty());
        InputReader {
            job,
            input,
            field,
            plain_frame_type: field.declared.frame_type().filter(|_| !has_markers),
            binding,
            conventions,
            column,
            fast_read,
            only_token,
            marks,
            pass: None,
        }
    }

    /// The input's token among those of a record, if the record has it.
    #[inline(always)]
    pub fn token(&self, tokens: &RecordTokens) -> Option<Token> {
        if let Some(only) = self.only_token {
            return tokens.get(only).copied().filter(|token| token.kind != TokenKind::Absent);
        }
        self.binding.place.tokens.iter().find_map(|candidate| {
            let token = *tokens.get(candidate.token)?;
            (token.kind != TokenKind::Absent
                && !(candidate.is_scalar_only && token.kind == TokenKind::Nested))
                .then_some(token)
        })
    }

    /// Reads a plain number or plain text, which most tokens are. `None` means that the token needs `read_loosely`.
    #[inline(always)]
    pub fn read_fast<'t>(&self, token: Token, chunk: &'t str) -> Option<Cell<'t>> {
        self.fast_read.read(token, chunk, self.marks[usize::from(token.kind != TokenKind::Bare)])
    }

    pub fn for_words(&self, tag: TypeTag) -> Option<WordRead> {
        self.fast_read.for_words(tag, self.marks)
    }

    /// Whether a record that lacks the input has no reading for it.
    pub fn is_null_if_absent(&self) -> bool {
        matches!(
            self.job.program.inputs[self.input].when_absent,
            WhenAbsent::NoReading | WhenAbsent::Undeclared(_)
        )
    }

    pub fn is_of_plain_times(&self) -> bool {
        self.fast_read.is_of_plain_times()
    }

    /// Reads `text` as this input's time. `None` means that it is no time, or that it must get a warning about its zone.
    pub fn read_time(&self, text: &str, may_assume_utc: bool) -> Option<Timestamp> {
        let need = if let Some(Need::Time(need)) = self.binding.need { need } else { TimeNeed::default() };
        let has_assumed_utc = Flag::new(false);
        let time = self.rules(self.marks[1], Some(&has_assumed_utc)).time(Scalar::Text(text), need);
        if let Ok(Value::Timestamp(time)) = time {
            Some(time).filter(|_| may_assume_utc || !has_assumed_utc.get())
        } else {
            None
        }
    }

    /// Reads the input from any record. With `is_kind_only`, an error gets only its kind, and no message or place.
    #[inline(never)]
    pub fn read_loosely(
        &self,
        tokens: &RecordTokens,
        record: &RecordText<'_>,
        is_kind_only: bool,
    ) -> InputValue {
        let as_error = |fault: Diagnostic, token: Token| match is_kind_only {
            true => Value::from(ErrorValue::kind_only(fault.kind())),
            false => Value::from(fault.about(for_message(self.field.name())).at(record.place(token.range()))),
        };
        if let Some(columns) = self.binding.place.range.clone() {
            let cell = |column: usize| {
                let token = tokens.get(column).copied().unwrap_or_default();
                self.range_item(token, column.into(), record.chunk()).map_err(|fault| as_error(fault, token))
            };
            return columns.map(cell).collect::<Result<Value, Value>>().unwrap_or_else(|error| error).into();
        }
        let Some(token) = self.token(tokens) else { return self.absent() };
        // An empty cell means that the row lacks the field, unless the field can take it as empty text.
        if token.is_blank_cell(record.chunk()) && self.binding.need != Some(Need::Text(NoReading::Never)) {
            match self.job.program.inputs[self.input].when_absent {
                WhenAbsent::Constant(..) => return self.absent(),
                _ if !self.field.declared.members().contains(&UnionMember::String) => {
                    return Value::Null.into();
                }
                _ => {}
            }
        }
        let has_assumed_utc = Flag::new(false);
        let text = token.text(record.chunk());
        let rules = self.rules(self.mark_of(self.column, token, &text), Some(&has_assumed_utc));
        let reading = match token.scalar(&text).filter(|&scalar| !is_json_cell(self.field, scalar)) {
            Some(scalar) => self.scalar(scalar, &rules, tokens, record.chunk(), is_kind_only),
            None => read_nested(self.field, &rules, self.job.program.limits(), token, record, is_kind_only),
        };
        match reading {
            Ok(reading) if has_assumed_utc.get() => {
                InputValue { remark: Some(Remark::AssumedUtc), ..reading }
            }
            reading => reading.unwrap_or_else(|fault| as_error(fault, token).into()),
        }
    }

    /// The decimal mark of one `cell` of `column`. A mark that is not certain gives way to the one that the cell shows.
    fn mark_of(&self, column: TokenIndex, token: Token, cell: &str) -> Option<DecimalMark> {
        let known = self.job.description.mark_of(column, token.kind, self.conventions);
        let is_open = known.basis != Basis::Certain && self.job.description.header.is_some();
        match is_open.then(|| mark_evidence(&with_sign_first(cell))) {
            Some(MarkEvidence::Shows(shown)) => Some(shown),
            _ => known.mark,
        }
    }

    fn rules<'r>(&'r self, mark: Option<DecimalMark>, flag: Option<&'r Flag<bool>>) -> CellRules<'r> {
        let mut dates = self.conventions.dates;
        dates.suffix = self.binding.traits.suffixes.shown().or(dates.suffix);
        let time = self.job.program.time_settings().rules(self.field.declaration.stored.time_keys(), dates);
        CellRules {
            mark,
            is_mark_given: self.job.options.mark.is_some()
                || MarkScope::of(&self.job.description) == MarkScope::QuotedByColumn,
            time: TimeRules { has_assumed_utc: flag, pass: self.pass, ..time },
        }
    }

    /// The value of the input for a record that lacks it.
    fn absent(&self) -> InputValue {
        match &self.job.program.inputs[self.input].when_absent {
            WhenAbsent::Constant(value, digits) => {
                InputValue { digits: digits.clone(), ..value.clone().into() }
            }
            WhenAbsent::BuiltIn(value) => value.clone().into(),
            WhenAbsent::NoReading | WhenAbsent::Undeclared(_) => Value::Null.into(),
        }
    }

    /// Takes a cell out of `="…"`. It is a fault if it is a spreadsheet's error.
    fn unwrapped<'s>(&self, scalar: Scalar<'s>) -> Result<Scalar<'s>, Diagnostic> {
        let Scalar::Bare(cell) = scalar else { return Ok(scalar) };
        match self.job.description.is_spreadsheet().then(|| spreadsheet_error(cell)).flatten() {
            Some(fault) => Err(fault),
            None => Ok(wrapped_text(cell).map_or(scalar, Scalar::Text)),
        }
    }

    /// Whether `scalar` is a marker that means no reading, where markers are read as `markers` says.
    fn is_marker(&self, scalar: Scalar<'_>, markers: MarkerRead, mark: Option<DecimalMark>) -> bool {
        let (Scalar::Number(text) | Scalar::Text(text) | Scalar::Bare(text)) = scalar else { return false };
        let mark = if let Scalar::Number(_) = scalar { Some(DecimalMark::Point) } else { mark };
        (markers == MarkerRead::AllNull && is_marker_word(text))
            || (markers != MarkerRead::AllText && self.job.options.markers.has(text, mark))
    }

    fn scalar(
        &self,
        scalar: Scalar<'_>,
        rules: &CellRules<'_>,
        tokens: &RecordTokens,
        chunk: &str,
        is_kind_only: bool,
    ) -> Result<InputValue, Diagnostic> {
        let (field, scalar, need) = (self.field, self.unwrapped(scalar)?, self.binding.need.as_ref());
        let markers = match need {
            None if field.declared.members() == [UnionMember::String] => MarkerRead::AllText,
            None if field.is_frame() => MarkerRead::AllNull,
            _ => MarkerRead::of(need, self.binding.traits),
        };
        if self.is_marker(scalar, markers, rules.mark) {
            return Ok(Value::Null.into());
        }
        let value = match need {
            _ if let Some(number) = self.number_among_dates(scalar, rules) => {
                return Err(reports::number_among_dates(field, number));
            }
            None if is_kind_only && rules.surely_refuses(field, scalar) => {
                Value::from(ErrorValue::kind_only(ErrorKind::Invalid))
            }
            None => {
                let value = rules.scalar(field, scalar)?;
                return Ok(InputValue { digits: rules.extra_digits(field, scalar, &value), ..value.into() });
            }
            Some(Need::Text(_)) => self.text(scalar, rules)?,
            Some(Need::Number) => rules.number(scalar)?,
            Some(Need::Decimal) => rules.decimal(scalar)?,
            Some(Need::Duration) => rules.duration(scalar)?,
            Some(Need::Time(need)) => rules.time(scalar, *need)?,
            Some(Need::Ordered(_)) => match self.spelled_by_peers(tokens, chunk).0 {
                Spelled { number: true, .. } => rules.number(scalar)?,
                Spelled { time: true, .. } => rules.time(scalar, TimeNeed::default())?,
                _ => {
                    let Spelled { number, time } = rules.spelled(scalar);
                    let remark = (number || time).then_some(Remark::OrderedAsText);
                    return Ok(InputValue { remark, ..self.text(scalar, rules)?.into() });
                }
            },
            Some(Need::Measured) => match rules.spelled(scalar) {
                _ if !self.binding.traits.markers_mean_null() => self.text(scalar, rules)?,
                Spelled { time: true, number: false } => rules.time(scalar, TimeNeed::default())?,
                _ => rules.measured(scalar)?,
            },
            Some(Need::Added(_)) => match self.spelled_by_peers(tokens, chunk) {
                (_, true) => rules.number(scalar)?,
                (Spelled { number, .. }, _) => {
                    let remark = number.then_some(Remark::JoinedNumbers);
                    return Ok(InputValue { remark, ..rules.as_it_looks(scalar)?.into() });
                }
            },
            Some(
                Need::AsItLooks | Need::Optional | Need::Selected | Need::Passed { .. } | Need::Range(_),
            ) => rules.as_it_looks(scalar)?,
        };
        Ok(value.into())
    }

    /// The text of `scalar`, if it would be read as a time in 1970 although its column has dates.
    fn number_among_dates<'s>(&self, scalar: Scalar<'s>, rules: &CellRules<'_>) -> Option<&'s str> {
        let (Scalar::Number(text) | Scalar::Text(text) | Scalar::Bare(text)) = scalar else { return None };
        let is_time = match &self.binding.need {
            Some(need) => matches!(need, Need::Time(TimeNeed { may_be_text: false, .. })),
            None => {
                self.field.declared.members() == [UnionMember::Timestamp]
                    && self.field.declaration.missing.is_empty()
            }
        };
        let is_stray = is_time && self.binding.traits.has_date && rules.time.format.is_none();
        (is_stray && TimeCell::is_seconds(text.as_bytes()) && TimeCell::of(text) == TimeCell::SmallNumber)
            .then_some(text)
    }

    /// A cell or a JSON string as its text. Other JSON values keep their type.
    fn text(&self, scalar: Scalar<'_>, rules: &CellRules<'_>) -> Result<Value, Diagnostic> {
        let has_other_mark = self.binding.text_if_mark.is_some_and(|mark| Some(mark) != rules.mark);
        match scalar {
            Scalar::Bare(cell) if !has_other_mark || mark_evidence(cell) == MarkEvidence::None => {
                Ok(cell.into())
            }
            _ => rules.as_it_looks(scalar),
        }
    }

    /// What all the cells of this input's group could be read as, and whether any of them looks like a number. Those
    /// with no reading do not count.
    fn spelled_by_peers(&self, tokens: &RecordTokens, chunk: &str) -> (Spelled, bool) {
        let (mut all, mut has_number) = (Spelled { number: true, time: true }, false);
        for &peer in &self.binding.peers {
            let peer = InputReader::new(self.job, peer, self.conventions);
            let Some(token) = peer.token(tokens).filter(|token| !token.is_blank_cell(chunk)) else {
                continue;
            };
            let text = token.text(chunk);
            let rules = peer.rules(peer.mark_of(peer.column, token, &text), None);
            let markers = MarkerRead::of(peer.binding.need.as_ref(), peer.binding.traits);
            let scalar = token.scalar(&text).and_then(|scalar| peer.unwrapped(scalar).ok());
            if let Some(scalar) =
                scalar.filter(|&it| it != Scalar::Null && !peer.is_marker(it, markers, rules.mark))
            {
                let Spelled { number, time } = rules.spelled(scalar);
                all = Spelled { number: all.number && number, time: all.time && time };
                has_number |= number && rules.as_it_looks(scalar).ok().is_none_or(|value| value.is_number());
            }
            // Stopping early keeps a sum of many cells from looking at all of them for each one.
            let is_added = matches!(self.binding.need, Some(Need::Added(_)));
            if (is_added && has_number) || !(is_added || all.number || all.time) {
                break;
            }
        }
        (all, has_number)
    }

    /// One item of `cells(first, last)`.
    fn range_item(&self, token: Token, column: TokenIndex, chunk: &str) -> Result<Value, Diagnostic> {
        let text = token.text(chunk);
        let rules = self.rules(self.mark_of(column, token, &text), None);
        match self.unwrapped(token.scalar(&text).unwrap_or(Scalar::Null))? {
            scalar if self.is_marker(scalar, MarkerRead::AllNull, rules.mark) => Ok(Value::Null),
            scalar => rules.number(scalar),
        }
    }
}
