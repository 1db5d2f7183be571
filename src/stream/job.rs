//! Decides, before the first record is computed, where each input is found and how rows are written.

use std::collections::HashSet;
use std::sync::Arc;

use index_vec::IndexVec;

use super::buffer_pool::BufferPool;
use super::bytes::is_line_end;
use super::compile::MapSources;
use super::csv::{Dialect, Header};
use super::input::{Chunk, ChunkContent, ChunkReader};
use super::json::{KeyTree, Scanner};
use super::options::{Format, Options};
use super::output::{KeptColumn, RowLayout};
use super::program::{RecordProgram, WhenAbsent};
use super::reading::FastRead;
use super::token::TokenIndex;
use super::{Failure, reports};
use crate::batch::{InputIndex, OutputIndex};
use crate::document::loose::DecimalMark;
use crate::document::{Path, comparable};
use crate::report::{Diagnostic, Faults};
use crate::schema::SchemaField;

/// When kept JSON records are written as CSV, the keys of the first well-formed record make the header. That record is
/// looked for in at most this many chunks.
const MAX_PEEKED: usize = 64;

/// Everything about a run that is fixed before its first record is computed. All threads share it.
pub struct Job {
    pub sources: Arc<MapSources>,
    pub program: RecordProgram,
    pub options: Options,
    pub syntax: RecordSyntax,
    pub bindings: IndexVec<InputIndex, InputBinding>,
    pub layout: RowLayout,
    pub buffer_pool: BufferPool,
    /// The warnings about the input's header, which are reported before any row is written.
    pub warnings: Vec<Diagnostic>,
}

/// How the tokens of a record are found.
#[derive(Clone)]
pub enum RecordSyntax {
    Json(Scanner),
    /// `width` is the number of columns in the header.
    Csv {
        dialect: Dialect,
        width: usize,
    },
}

/// Where the value of one input is found in a record, and how it is read.
pub struct InputBinding {
    /// The tokens that may hold the value. The first one that a record has is used.
    pub tokens: Vec<TokenCandidate>,
    pub fast_read: FastRead,
    /// Whether something reads the field's raw value. If so, a marker from `Missing` cannot be replaced by null.
    pub is_read_raw: bool,
}

/// One token that may hold the value of a field.
#[derive(Clone, Copy)]
pub struct TokenCandidate {
    pub token: TokenIndex,
    /// Whether the token is ignored if it is a list or an object.
    pub is_scalar_only: bool,
}

impl From<TokenIndex> for TokenCandidate {
    fn from(token: TokenIndex) -> TokenCandidate {
        TokenCandidate { token, is_scalar_only: false }
    }
}

impl Job {
    pub fn new(
        sources: &Arc<MapSources>,
        program: RecordProgram,
        options: &Options,
        reader: &mut ChunkReader,
    ) -> Result<Job, Failure> {
        let format = options.output_format.unwrap_or(reader.format);
        let header = reader.header.take();
        let (syntax, tokens, layout) = match &header {
            Some(header) => for_csv(header, &program, options, format, reader)?,
            None => for_json(&program, options, format, reader)?,
        };
        let read_raw = program.calculation.fields_read_raw();
        let binding = |(field, tokens): (&SchemaField, _)| InputBinding {
            tokens,
            fast_read: FastRead::of(field),
            is_read_raw: read_raw.contains(&field.index),
        };
        let mut job = Job {
            sources: Arc::clone(sources),
            bindings: program.fields().zip(tokens).map(binding).collect(),
            warnings: Vec::from_iter(reader.warning.take()),
            options: options.clone(),
            buffer_pool: reader.buffer_pool(),
            program,
            syntax,
            layout,
        };
        if let Some(header) = header.filter(|header| !header.names.is_empty()) {
            let names = header.names.iter().map(|(name, _)| name.trim());
            let lacking = job.check_names(|input| !job.bindings[input].tokens.is_empty(), names)?;
            job.warnings.extend(lacking);
        }
        Ok(job)
    }

    /// Checks the inputs that no record has. An undeclared name among them is an error, and a declared field may get a
    /// warning. `keys` are the names that the records do have, from which a correction is suggested.
    pub fn check_names<'k>(
        &self,
        is_present: impl Fn(InputIndex) -> bool,
        keys: impl Iterator<Item = &'k str>,
    ) -> Result<Vec<Diagnostic>, Failure> {
        let mut faults = Faults::default();
        let keys: Vec<&str> = keys.filter(|key| !key.is_empty()).collect();
        for (index, input) in self.program.inputs.iter_enumerated().filter(|&(index, _)| !is_present(index)) {
            let field = self.program.field(index);
            match input {
                WhenAbsent::Undeclared(place) => {
                    faults.error(|| reports::unknown_name(field, place, &keys, &self.sources.fields))
                }
                WhenAbsent::NoReading => faults.warn(|| Some(reports::never_read(field, &keys))),
                WhenAbsent::Constant(..) => faults.warn(|| reports::never_overridden(field, &keys)),
                WhenAbsent::BuiltIn(_) => {}
            }
        }
        faults.finish().map_err(Failure::Refused)
    }
}

/// The parts of a job that depend on the input's format: the syntax, the tokens of each input, and the layout of rows.
type FormatParts = (RecordSyntax, Vec<Vec<TokenCandidate>>, RowLayout);

/// Binds each input to a column of the header, and lays out rows in the output format `to`.
fn for_csv(
    header: &Header,
    program: &RecordProgram,
    options: &Options,
    to: Format,
    reader: &mut ChunkReader,
) -> Result<FormatParts, Diagnostic> {
    let columns = program.inputs.indices().map(|input| header.column_of(program, input));
    let tokens: IndexVec<InputIndex, Option<TokenIndex>> = columns.collect::<Result<_, _>>()?;
    let names = header.names.iter_enumerated().filter(|_| options.keeps_input);
    let mut kept: Vec<KeptColumn> =
        names.map(|(token, (name, _))| KeptColumn { name: name.clone(), token, column: None }).collect();
    for (index, column) in program.columns.iter_enumerated().filter(|_| options.keeps_input) {
        // `MW = mW / 1e9` is a new column, but `Volts = Volts / 10` replaces the `VOLTS` that it reads.
        let read = tokens.indices().find(|&input| program.field(input).name() == &*column.name);
        let is_read = |kept: &&TokenIndex| read.is_some_and(|input| tokens[input] == Some(**kept));
        let replaced = header
            .exact_columns(&column.name)
            .first()
            .or(header.matching_columns(&column.name).iter().find(is_read));
        if let Some(&replaced) = replaced {
            kept[replaced.index()].column.get_or_insert(index);
        }
    }
    let (dialect, width) = (header.dialect, header.names.len());
    let layout = match to {
        Format::JsonLines | Format::Json => {
            let has_point = options.mark.map_or(dialect.separator == b',', |mark| mark == DecimalMark::Point);
            RowLayout::json(to, program, kept, has_point)
        }
        // The output stays in the input's dialect, so that the same spreadsheet opens it.
        Format::Csv | Format::Tsv => {
            let keeps_dialect = to == reader.format && (width > 1 || to == Format::Tsv);
            let separator = if keeps_dialect { dialect.separator } else { separator_of(to) };
            let follows_mark = separator != b',' && (keeps_dialect || options.keeps_input);
            let has_comma = follows_mark && reader.likely_mark()? == Some(DecimalMark::Comma);
            RowLayout::csv(separator, has_comma, program, kept, options.is_verbatim)
        }
    };
    let tokens = tokens.into_iter().map(|column| Vec::from_iter(column.map(TokenCandidate::from)));
    Ok((RecordSyntax::Csv { dialect, width }, tokens.collect(), layout))
}

/// Binds each input to the keys or paths that may hold it, and lays out rows in the output format `to`.
fn for_json(
    program: &RecordProgram,
    options: &Options,
    to: Format,
    reader: &mut ChunkReader,
) -> Result<FormatParts, Diagnostic> {
    let (mut keys, nesting) = (KeyTree::new(), program.limits().nesting);
    let nodes = program.fields().map(|field| {
        match field.declaration.stored.paths() {
            // A record that is a list gives its items to fields called `0`, `1` and so on.
            [] => {
                let path = Some(Path::key(field.name())).filter(|path| path.steps()[0].index().is_some());
                let by_name = keys.add_name(field.name());
                std::iter::once(by_name)
                    .chain(path.map(|path| keys.add(&path)))
                    .map(TokenCandidate::from)
                    .collect()
            }
            paths => {
                let plain = paths.iter().flat_map(Path::in_plain_keys);
                plain
                    .map(|it| TokenCandidate { token: keys.add(&it.path), is_scalar_only: it.is_scalar_only })
                    .collect()
            }
        }
    });
    let tokens = nodes.collect();
    let named = program.columns.iter().filter(|_| options.keeps_input);
    let replaced: IndexVec<OutputIndex, TokenIndex> =
        named.map(|column| keys.add_name(&column.name)).collect();
    let layout = match to {
        Format::JsonLines | Format::Json => RowLayout::json(to, program, Vec::new(), true),
        Format::Csv | Format::Tsv => {
            let names = if options.keeps_input { first_keys(reader, nesting)? } else { Vec::new() };
            let kept = names.into_iter().map(|name| {
                let token = keys.add_name(&name);
                KeptColumn { name, token, column: replaced.position(|&node| node == token) }
            });
            RowLayout::csv(separator_of(to), false, program, kept.collect(), options.is_verbatim)
        }
    };
    let layout = layout.with_member_cells(&replaced, keys.len());
    Ok((RecordSyntax::Json(Scanner::new(keys, nesting, options.keeps_input)), tokens, layout))
}

fn separator_of(format: Format) -> u8 {
    if format == Format::Tsv { b'\t' } else { b',' }
}

/// The keys of the first record that is well formed.
fn first_keys(reader: &mut ChunkReader, nesting: usize) -> Result<Vec<String>, Diagnostic> {
    let mut scanner = Scanner::new(KeyTree::new(), nesting, true);
    for distance in 0..MAX_PEEKED {
        let Some(Chunk { bytes, content, .. }) = reader.peek(distance)? else { break };
        let records: Vec<&[u8]> = match content {
            ChunkContent::Items(items) => items.iter().map(|item| &bytes[item.clone()]).collect(),
            _ => bytes.split(|&byte| is_line_end(byte)).collect(),
        };
        let mut texts = records.into_iter().filter_map(|record| str::from_utf8(record).ok());
        if let Some(text) = texts.find(|text| scanner.scan(text, 0..text.len(), &mut Vec::new()).is_ok()) {
            let mut seen = HashSet::new();
            let keys = scanner.members.iter().flatten().map(|member| member.key.text(text).into_owned());
            return Ok(keys.filter(|key| seen.insert(comparable(key).into_owned())).collect());
        }
    }
    Ok(Vec::new())
}
