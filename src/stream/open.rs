//! Opens an input, and reads it up to its first record. Each question that the options leave open goes to `guess`.

use std::iter::Peekable;
use std::ops::{Range, RangeInclusive};

use encoding_rs::{Encoding, UTF_8};

use super::csv::Header;
use super::description::{Description, Packing, PassedOver};
use super::guess::{
    FooterFinder, Framing, RepeatFinder, TableHints, WantedNames, detect_framing, find_table,
    stated_separator,
};
use super::input::{ChunkReader, InputBuffer};
use super::options::{Format, Options};
use super::reader::OpenInput;
use super::reports;
use super::unpack::{Unpacked, unpack};
use crate::config::Input;
use crate::registry::Registry;
use crate::report::{Diagnostic, ErrorKind, Source, abridged};
use crate::value::{Limit, Limits};

/// Opens the inputs of a run one by one, and leaves out those that are empty.
pub struct OpenedInputs<'a, I: Iterator> {
    inputs: Peekable<I>,
    options: &'a Options,
    wanted: WantedNames,
    fields: &'a Registry,
    is_first: bool,
}

pub struct Opened {
    pub input: OpenInput,
    /// Whether the run has no other input.
    pub is_alone: bool,
    /// The start of the first input, if that is JSON and may hold its records in a list that was not named.
    pub json_sample: Vec<u8>,
}

impl<'a, I: Iterator<Item = Input>> OpenedInputs<'a, I> {
    pub fn new(inputs: I, options: &'a Options, wanted: WantedNames, fields: &'a Registry) -> Self {
        OpenedInputs { inputs: inputs.peekable(), options, wanted, fields, is_first: true }
    }

    fn open(&mut self, input: &Input) -> Result<Option<Opened>, Diagnostic> {
        let text = unpack(input, self.options, &self.wanted, self.fields)?;
        let is_alone = self.is_first && self.inputs.peek().is_none();
        if text.text.is_blank() && !is_alone {
            return Ok(None);
        }
        let (sample, is_first) = (text.text.sample(), std::mem::take(&mut self.is_first));
        let may_have_lists =
            is_first && self.options.records.is_none() && sample.trim_ascii_start().starts_with(b"{");
        let json_sample = if may_have_lists { sample.to_vec() } else { Vec::new() };
        let input = open(text, self.options, &self.wanted, self.fields.engine().limits())?;
        Ok(Some(Opened { input, is_alone, json_sample }))
    }
}

impl<I: Iterator<Item = Input>> Iterator for OpenedInputs<'_, I> {
    type Item = Result<Opened, Diagnostic>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let input = self.inputs.next()?;
            if let Some(opened) = self.open(&input).transpose() {
                return Some(opened);
            }
        }
    }
}

pub fn open(
    input: Unpacked,
    options: &Options,
    wanted: &WantedNames,
    limits: &Limits,
) -> Result<OpenInput, Diagnostic> {
    let Unpacked { name, text, packing, remarks } = input;
    let is_spreadsheet = matches!(packing, Some(Packing::Spreadsheet { .. }));
    let encoding = if is_spreadsheet {
        Some(UTF_8)
    } else {
        options.encoding.as_deref().map(encoding_of).transpose()?
    };
    let (mut buffer, limit) = (InputBuffer::new(text, encoding, &name), limits.record_bytes);
    let is_table = is_spreadsheet || options.header_line.is_some() || options.first_row.is_some();
    let framing = match (options.records.is_some(), is_table, options.input_format) {
        (.., Some(Format::Table | Format::Svg)) => {
            return Err(
                Diagnostic::new(ErrorKind::Invalid, "an aligned table or a chart cannot be read").about(name)
            );
        }
        (true, true, _)
        | (true, _, Some(Format::Csv | Format::Tsv))
        | (_, true, Some(Format::Json | Format::JsonLines)) => {
            let message =
                "`--records` is for JSON, while spreadsheets, `--header` and `--first-row` are for tables";
            return Err(Diagnostic::new(ErrorKind::Invalid, message).about(name));
        }
        (true, ..) => Framing::Array,
        (_, true, _) => Framing::Rows,
        _ => buffer.read_until_decided(limit, |start, is_complete| {
            detect_framing(start, is_complete, options.input_format, wanted.are_positions())
        })?,
    };
    let format = framing.format();
    let mut opened = OpenInput {
        description: Description {
            name,
            packing,
            format,
            header: None,
            passed_over: Vec::new(),
            kinds: Default::default(),
            columns: Default::default(),
            remarks,
        },
        chunks: ChunkReader::new(buffer, limit),
        repeats: None,
        footer: None,
        warnings: Vec::new(),
    };
    match framing {
        Framing::Lines => {}
        Framing::Objects | Framing::Array => opened.chunks.split_items(options.records.clone()),
        Framing::Rows => read_top(&mut opened, options, wanted, limits)?,
    }
    Ok(opened)
}

fn encoding_of(label: &str) -> Result<&'static Encoding, Diagnostic> {
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
        Diagnostic::new(ErrorKind::Invalid, format!("unknown encoding '{}'", abridged(label)))
            .with_help("give a label such as `utf-8`, `windows-1251`, `iso-8859-2` or `shift_jis`")
    })
}

/// Reads what stands above the records of a table: a `sep=` line, a title, the header and unit rows.
fn read_top(
    input: &mut OpenInput,
    options: &Options,
    wanted: &WantedNames,
    limits: &Limits,
) -> Result<(), Diagnostic> {
    let OpenInput { description, chunks, repeats, footer, warnings } = input;
    let (buffer, name) = (&mut chunks.buffer, description.name.clone());
    let invalid = |message: String| Diagnostic::new(ErrorKind::Invalid, message).about(&name);
    let header_line = options.header_line.flatten().map(usize::from);
    let first_row = options.first_row.map(usize::from);
    if header_line.zip(first_row).is_some_and(|(header, first_row)| first_row <= header) {
        return Err(invalid("the first row must come after the header".to_owned()));
    }

    let stated = buffer.read_until_decided(limits.record_bytes, |start, is_complete| {
        (is_complete || start.iter().any(|byte| b"\r\n".contains(byte))).then(|| stated_separator(start))
    })?;
    buffer.skip_to_line(if stated.is_some() { 2 } else { 1 })?;
    let mut title = None;
    if let Some(line) = header_line.or(first_row.filter(|_| options.header_line.is_some())) {
        title = buffer.skip_to_line(line)?;
        if buffer.pending().is_empty() && buffer.has_ended() && header_line.is_some() {
            return Err(invalid(format!("there is no line {line} to be the header")));
        }
    }
    let separator = match options.input_format {
        _ if description.is_spreadsheet() => Some(b','),
        Some(Format::Tsv) => stated.map(|(separator, _)| separator).or(Some(b'\t')),
        _ => stated.map(|(separator, _)| separator),
    };
    let position = buffer.position();
    let mut table = buffer.read_until_decided(limits.record_bytes, |start, is_complete| {
        let first_record = first_row.map(|line| position.offset_of_line(line, start).unwrap_or(usize::MAX));
        let is_first_row_header = options.header_line.map(|line| line.is_some());
        find_table(start, is_complete, TableHints { separator, is_first_row_header, first_record, wanted })
    })?;
    if let (Some(line), None) = (header_line, &table.header) {
        return Err(invalid(format!("line {line} is blank, so it cannot be the header")));
    }
    let header_bytes = table.header.as_ref().map_or(0, Range::len);
    limits.check(Limit::RecordBytes, header_bytes).map_err(|fault| fault.about(&name))?;

    let top = buffer.take(table.top_end);
    let source =
        Source::part(&name, &String::from_utf8_lossy(&top.bytes), top.start.lines, top.start.characters);
    warnings.extend(top.first_windows_1252.map(|at| reports::guessed_encoding(source.place(at..at + 1))));
    let line_of = |offset: usize| top.start.after(&top.bytes[..offset]).lines + 1;
    let lines_of = |bytes: &Range<usize>| line_of(bytes.start)..=line_of(bytes.end);
    let (mut title, mut units) =
        (title.or(table.title.as_ref().map(lines_of)), table.units.as_ref().map(lines_of));
    if let Some(skipped) = buffer.skip_to_line(first_row.unwrap_or(0))? {
        extend(if table.header.is_some() { &mut units } else { &mut title }, skipped);
    }
    description.passed_over =
        title.map(PassedOver::Title).into_iter().chain(units.map(PassedOver::Units)).collect();
    if !description.passed_over.is_empty() {
        warnings.push(reports::passed_over(&name, &description.passed_over));
    }

    let mut header = match table.header.clone() {
        Some(row) => Header::read(row.clone(), line_of(row.start), table.separator, &top.bytes, &source)?,
        None => Header::of_positions(table.width, table.separator, buffer.pending()),
    };
    header.lacks_separator = table.is_separator_assumed;
    let is_guess = header.line.is_none() && table.width > 0 && options.header_line.is_none();
    if is_guess && (table.is_first_row_odd || options.keeps_input) {
        warnings.push(reports::no_header(&name));
    }
    // A header that is kept is not lost, even if it is a record.
    if let Some(line) = header.line.filter(|_| table.is_header_in_doubt && !options.keeps_input) {
        warnings.push(reports::header_in_doubt(&name, line));
    }
    if stated.is_some() {
        table.title_rows.insert(0, vec!["sep=".to_owned()]);
    }
    *repeats = RepeatFinder::new(&header, &table);
    description.kinds = table.shape.kinds.iter().copied().collect();
    description.format = if table.separator == b'\t' { Format::Tsv } else { Format::Csv };
    description.header = Some(header);
    *footer = table.shape.has_values.then(|| FooterFinder::new(table.separator, table.shape));
    chunks.split_rows(table.separator);
    Ok(())
}

/// Makes `lines` reach to the end of `more`.
fn extend(lines: &mut Option<RangeInclusive<usize>>, more: RangeInclusive<usize>) {
    *lines = Some(*lines.as_ref().unwrap_or(&more).start()..=*more.end());
}
