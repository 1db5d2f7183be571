//! Describes an input that nobody knows yet.
//!
//! An input and the options for reading go in. An `Inspection` comes out: the same description that `map` would work
//! from, and a summary of each column. It is read by the same readers and rules, and nothing here is printed.

mod column;
mod keys;
mod markers;
mod night;

use std::sync::Arc;

pub use column::ColumnSummary;
use column::ColumnTally;
use index_vec::index_vec;
use keys::JsonColumns;

use super::description::{Description, Packing, PassedOver};
use super::guess::{ChosenColumns, ColumnRole, ColumnSums, MarkRole, Verdict, WantedNames, lists_in};
use super::input::ChunkContent;
use super::open::open;
use super::options::{Format, Options};
use super::reader::RecordReader;
use super::reading::CellRules;
use super::record::ChunkText;
use super::scan::{RecordSyntax, ScannedBatch};
use super::unpack::unpack;
use crate::config::Input;
use crate::document::Path;
use crate::document::loose::DecimalMark;
use crate::engine::Engine;
use crate::registry::Registry;
use crate::report::{Diagnostic, ErrorKind};
use crate::value::DateOrder;

const MAX_PASSED_OVER: usize = 20;

/// What [`Mapper::inspect`](super::Mapper::inspect) has found out about an input.
///
/// ```
/// use fieldcalc::stream::Mapper;
/// use fieldcalc::{DateOrder, Input, Registry, Type};
///
/// let export = Input::text("export.csv", "Meter 7\n\nDate;kWh\n12/03/2024;1,5\n13/03/2024;N/A\n");
/// let found = Mapper::new(&Registry::new(), [""; 0]).inspect(&export)?;
/// assert_eq!((found.separator, found.header_line, found.date_order), (Some(';'), Some(3), Some(DateOrder::Dmy)));
/// assert_eq!((found.columns[1].value_type, found.columns[1].missing), (Type::Float, 1));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inspection {
    /// The format of the records. A spreadsheet counts as CSV.
    pub format: Format,
    /// What the records were taken out of, if they were not plain text.
    pub packing: Option<Packing>,
    /// The name of the encoding, such as `UTF-8`.
    pub encoding: &'static str,
    /// The path of the list that holds the records, if they are inside a JSON document.
    pub records_path: Option<String>,
    /// The separator of a table, unless it has a single column.
    pub separator: Option<char>,
    /// The line of a table's header, counting from 1, if it has one.
    pub header_line: Option<usize>,
    /// The lines that are not records, in up to 20 places.
    pub passed_over: Vec<PassedOver>,
    /// The decimal mark, if the input shows one or it matters.
    pub decimal_mark: Option<char>,
    /// Whether that mark is only the likelier of two. A run then needs
    /// [`Mapper::decimal_comma`](super::Mapper::decimal_comma).
    pub is_mark_in_doubt: bool,
    /// The order of day, month and year, if a date depends on it.
    pub date_order: Option<DateOrder>,
    /// Whether that order is only the likeliest of several. A run then needs [`Engine::set_date_order`].
    pub is_order_in_doubt: bool,
    /// The number of records, malformed ones included.
    pub records: u64,
    /// The number of records that cannot be read.
    pub malformed: u64,
    /// The columns of a table, or the keys of JSON records.
    pub columns: Vec<ColumnSummary>,
}

impl Inspection {
    pub(super) fn of(input: &Input, options: &Options, fields: &Registry) -> Result<Inspection, Diagnostic> {
        let (engine, wanted) = (fields.engine(), WantedNames::with_markers(&options.markers));
        let (limits, mut options) = (engine.limits(), options.clone());
        let text = unpack(input, &options, &wanted, fields)?;
        if options.records.is_none()
            && options.header_line.is_none()
            && !options.input_format.is_some_and(Format::is_delimited)
        {
            options.records = likely_records(text.text.sample());
        }
        let opened = open(text, &options, &wanted, limits)?;
        let (syntax, width) = match &opened.description.header {
            Some(header) => {
                (RecordSyntax::Csv { dialect: header.dialect, width: header.names.len() }, header.names.len())
            }
            None => (JsonColumns::default().syntax(limits), 1),
        };
        let role = ColumnRole {
            mark: MarkRole::Computed,
            has_traits: true,
            may_be_time: true,
            may_be_date: true,
            ..ColumnRole::default()
        };
        let given_order = engine.time_settings().date_order;
        let (description, mut reader) =
            opened.sample(&syntax, index_vec![role; width], &options, given_order.is_none());
        let (syntax, mut columns) = match &description.header {
            Some(header) => {
                let column = |token| {
                    ColumnTally::new(header.label(token), Vec::new(), token, description.traits_of(token))
                };
                (syntax, header.names.indices().map(column).collect())
            }
            None => JsonColumns::of_sample(&mut reader, limits),
        };

        let assumed_mark = reader.sampler.mark_finder().assume_likeliest();
        let mark = reader
            .sampler
            .conventions_so_far()
            .likely_mark
            .or(description.has_commas().then_some(DecimalMark::Point));
        let assumed_order = reader.sampler.order_finder().and_then(|finder| finder.assume_likeliest());
        let shown_order = reader.sampler.order_finder().and_then(|finder| finder.shown());
        let header = description.header.as_ref();
        let mut inspection = Inspection {
            format: description.format,
            packing: description.packing.clone(),
            encoding: "",
            records_path: options.records.as_ref().map(Path::to_string),
            separator: header
                .filter(|header| !header.lacks_separator)
                .map(|header| header.dialect.separator.into()),
            header_line: header.and_then(|header| header.line),
            passed_over: description.passed_over.clone(),
            decimal_mark: mark.map(|mark| if mark == DecimalMark::Comma { ',' } else { '.' }),
            is_mark_in_doubt: assumed_mark.is_some(),
            date_order: given_order.or(assumed_order).or(shown_order),
            is_order_in_doubt: assumed_order.is_some(),
            records: 0,
            malformed: 0,
            columns: Vec::new(),
        };
        inspection.count(&mut reader, syntax, &mut columns, &description, &options, engine)?;
        inspection.encoding = reader.encoding();
        let settings = engine.time_settings();
        inspection.columns = columns.into_iter().map(|column| column.finish(settings)).collect();
        Ok(inspection)
    }

    fn pass_over(&mut self, lines: PassedOver) {
        self.passed_over.extend((self.passed_over.len() < MAX_PASSED_OVER).then_some(lines));
    }

    /// Reads all records, and takes each cell to the tally of its column.
    fn count(
        &mut self,
        reader: &mut RecordReader,
        syntax: RecordSyntax,
        columns: &mut [ColumnTally],
        description: &Description,
        options: &Options,
        engine: &Engine,
    ) -> Result<(), Diagnostic> {
        let (mut records, mut sums) = (ScannedBatch::new(syntax), ColumnSums::default());
        let all_columns: Vec<_> =
            description.header.iter().flat_map(|header| header.names.indices()).collect();
        while let Some(chunk) = reader.next()? {
            match &chunk.content {
                ChunkContent::PassedOver(lines) => {
                    self.pass_over(lines.clone());
                    sums = ColumnSums::default();
                }
                ChunkContent::CutShort => {
                    let fault =
                        Diagnostic::new(ErrorKind::Syntax, "the input ends within its array or a comment");
                    return Err(fault.about(&description.name).with_help("it may have been cut short"));
                }
                _ => {}
            }
            let (text, conventions) =
                (ChunkText::of(&chunk, &description.name), Arc::clone(&chunk.conventions));
            let time = engine.time_settings().rules(None, conventions.dates);
            records.start_chunk();
            while records.scan_batch(&text) {
                let own_sums = ColumnSums::of(
                    &records,
                    &text,
                    description,
                    ChosenColumns { columns: &all_columns, totals: &[], own_markers: &[] },
                    &options.markers,
                );
                if let Some(Verdict::Totals(lines)) =
                    chunk.may_be_totals.as_ref().map(|it| sums.judge(&own_sums, it))
                {
                    self.pass_over(lines);
                    continue;
                }
                sums.add(own_sums);
                let readable =
                    || (0..records.len()).map(|it| records.get(it)).filter(|it| it.scan_error.is_none());
                self.records += records.len() as u64;
                self.malformed += (records.len() - readable().count()) as u64;
                for column in columns.iter_mut() {
                    for record in readable() {
                        let token = record.tokens.get(column.token).copied().unwrap_or_default();
                        let mark = description.mark_of(column.token, token.kind, &conventions).mark;
                        let rules = CellRules { mark, is_mark_given: true, time };
                        column.add(token, &text.text, &rules, &options.markers);
                    }
                }
            }
            reader.buffer_pool().give(chunk.bytes);
        }
        Ok(())
    }
}

/// The longest list of objects in the `sample` of a JSON document, if the input is one such document rather than many
/// records.
fn likely_records(sample: &[u8]) -> Option<Path> {
    let sample = sample.strip_prefix("\u{feff}".as_bytes()).unwrap_or(sample).trim_ascii();
    let has_second_record =
        memchr::memmem::find(sample, b"\n{").is_some_and(|at| sample[..at].trim_ascii_end().ends_with(b"}"));
    let lists = (sample.starts_with(b"{") && !has_second_record).then(|| lists_in(sample))?;
    lists.iter().rev().max_by_key(|(_, list)| list.items).map(|(path, _)| Path::parse(path))
}
