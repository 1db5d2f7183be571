//! All that is settled before the first record, and that every thread shares.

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
use super::{Failure, reports};
use crate::batch::{InputIndex, OutputIndex};
use crate::document::loose::DecimalMark;
use crate::document::{Path, comparable};
use crate::report::{Diagnostic, Faults};
use crate::schema::SchemaField;

/// The first well-formed record, which gives a header, is looked for in this many chunks.
const MOST_PEEKED: usize = 64;

pub struct Job {
    pub sources: Arc<MapSources>,
    pub program: RecordProgram,

    pub options: Options,
    pub syntax: RecordSyntax,
    pub bindings: IndexVec<InputIndex, InputBinding>,
    pub layout: RowLayout,
    pub buffer_pool: BufferPool,
    pub warnings: Vec<Diagnostic>,
}

/// How the tokens of a record are found.
#[derive(Clone)]
pub enum RecordSyntax {
    Json(Scanner),
    Csv { dialect: Dialect, width: usize },
}

/// Where the value of a field stands, and how it is read.
pub struct InputBinding {
    /// The first of these tokens that is present.
    pub tokens: Vec<TokenCandidate>,
    pub quick: FastRead,
    /// Something reads the raw value, so one that is listed under `Missing` is not the same as null.
    pub is_read_raw: bool,
}

/// One place where the value of a field may stand.
#[derive(Clone, Copy)]
pub struct TokenCandidate {
    pub token: usize,
    /// A list or an object there does not count.
    pub is_scalar_only: bool,
}

impl From<usize> for TokenCandidate {
    fn from(token: usize) -> TokenCandidate {
        TokenCandidate { token, is_scalar_only: false }
    }
}

impl Job {
    pub fn new(
        sources: &Arc<MapSources>,
        program: RecordProgram,

        options: &Options,
        feed: &mut ChunkReader,
    ) -> Result<Job, Failure> {
        let format = options.to.unwrap_or(feed.format);
        let header = feed.header.take();
        let (syntax, tokens, layout) = match &header {
            Some(header) => for_csv(header, &program, options, format, feed)?,
            None => for_json(&program, options, format, feed)?,
        };
        let read_raw = program.calculation.fields_read_raw();
        let binding = |(field, tokens): (&SchemaField, _)| InputBinding {
            tokens,
            quick: FastRead::of(field),
            is_read_raw: read_raw.contains(&field.index),
        };
        let mut job = Job {
            sources: Arc::clone(sources),
            bindings: program.fields().zip(tokens).map(binding).collect(),
            warnings: Vec::from_iter(feed.warning.take()),
            options: options.clone(),
            buffer_pool: feed.buffer_pool(),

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

    /// Refuses the names that neither the fields nor the records have. It gives warnings for fields that they lack.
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

/// The syntax, the tokens of each input, and the layout.
type FormatParts = (RecordSyntax, Vec<Vec<TokenCandidate>>, RowLayout);

fn for_csv(
    header: &Header,
    program: &RecordProgram,
    options: &Options,
    to: Format,
    feed: &mut ChunkReader,
) -> Result<FormatParts, Diagnostic> {
    let columns = program.inputs.indices().map(|input| header.column_of(program, input));
    let tokens: IndexVec<InputIndex, Option<usize>> = columns.collect::<Result<_, _>>()?;
    let names = header.names.iter().filter(|_| options.keeps).enumerate();
    let mut kept: Vec<KeptColumn> =
        names.map(|(token, (name, _))| KeptColumn { name: name.clone(), token, column: None }).collect();
    for (index, column) in program.columns.iter_enumerated().filter(|_| options.keeps) {
        // `MW = mW / 1e9` is a new column, but `Volts = Volts / 10` replaces the `VOLTS` that it reads.
        let read = tokens.indices().find(|&input| program.field(input).name() == &*column.name);
        let is_read = |kept: &&usize| read.is_some_and(|input| tokens[input] == Some(**kept));
        let replaced =
            header.exactly(&column.name).first().or(header.columns(&column.name).iter().find(is_read));
        if let Some(&replaced) = replaced {
            kept[replaced].column.get_or_insert(index);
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
            let is_same = to == feed.format && (width > 1 || to == Format::Tsv);
            let separator = if is_same { dialect.separator } else { separator_of(to) };
            let follows_mark = separator != b',' && (is_same || options.keeps);
            let has_comma = follows_mark && feed.likely_mark()? == Some(DecimalMark::Comma);
            RowLayout::csv(separator, has_comma, program, kept, options.is_verbatim)
        }
    };
    let tokens = tokens.into_iter().map(|column| Vec::from_iter(column.map(TokenCandidate::from)));
    Ok((RecordSyntax::Csv { dialect, width }, tokens.collect(), layout))
}

fn for_json(
    program: &RecordProgram,
    options: &Options,
    to: Format,
    feed: &mut ChunkReader,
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
    let named = program.columns.iter().filter(|_| options.keeps);
    let replaced: IndexVec<OutputIndex, usize> = named.map(|column| keys.add_name(&column.name)).collect();
    let layout = match to {
        Format::JsonLines | Format::Json => RowLayout::json(to, program, Vec::new(), true),
        Format::Csv | Format::Tsv => {
            let names = if options.keeps { first_keys(feed, nesting)? } else { Vec::new() };
            let kept = names.into_iter().map(|name| {
                let token = keys.add_name(&name);
                KeptColumn { name, token, column: replaced.position(|&node| node == token) }
            });
            RowLayout::csv(separator_of(to), false, program, kept.collect(), options.is_verbatim)
        }
    };
    let layout = layout.for_members(&replaced, keys.len());
    Ok((RecordSyntax::Json(Scanner::new(keys, nesting, options.keeps)), tokens, layout))
}

fn separator_of(format: Format) -> u8 {
    if format == Format::Tsv { b'\t' } else { b',' }
}

/// The keys of the first record that is well formed.
fn first_keys(feed: &mut ChunkReader, nesting: usize) -> Result<Vec<String>, Diagnostic> {
    let mut scanner = Scanner::new(KeyTree::new(), nesting, true);
    for distance in 0..MOST_PEEKED {
        let Some(Chunk { bytes, content, .. }) = feed.peek(distance)? else { break };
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
