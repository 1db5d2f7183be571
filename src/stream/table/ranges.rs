//! Tells ranges such as `04:00-05:00` from times with an offset, in the columns of text of a table.

use super::column::{ColumnType, TableColumn};
use super::plan::TablePlan;
use crate::report::{Diagnostic, ErrorKind};
use crate::stream::description::Suffixes;
use crate::stream::needs::Need;
use crate::value::name::for_message;
use crate::value::time::{ClockPair, DateConventions, Suffix};
use crate::value::{Type, TypeTag};

/// What the batches so far have shown.
pub struct RangeFinder {
    columns: Vec<WatchedColumn>,
}

struct WatchedColumn {
    position: usize,
    suffixes: Suffixes,
    /// Whether a time of an earlier batch has been read with an offset, although it could be a range.
    has_read_offset: bool,
}

impl RangeFinder {
    pub fn new(plan: &TablePlan) -> RangeFinder {
        let program = &plan.program;
        let reads_times = program.reads_text_as_time
            || program
                .inputs
                .iter()
                .any(|input| matches!(input.need, Some(Need::Time(_) | Need::Ordered(_))))
            || program.fields().any(|field| field.declared.types().only() == Some(TypeTag::TIMESTAMP));
        let is_text =
            |&position: &usize| reads_times && plan.table.columns[position].1 == ColumnType::Of(Type::String);
        let watched =
            |position| WatchedColumn { position, suffixes: Suffixes::default(), has_read_offset: false };
        RangeFinder { columns: plan.read_columns().into_iter().filter(is_text).map(watched).collect() }
    }

    /// How the next `rows` are to be read. It fails if they show that earlier ones were misread.
    pub fn examine(
        &mut self,
        plan: &TablePlan,
        columns: &[Option<TableColumn<'_>>],
        rows: usize,
    ) -> Result<DateConventions, Diagnostic> {
        for watched in &mut self.columns {
            let values =
                columns[watched.position].iter().flat_map(|column| (0..rows).map(|row| column.value(row)));
            // A column is left at its first text of another form, so other columns cost nothing.
            let pairs =
                values.filter(|value| !value.is_null()).map_while(|value| ClockPair::of(value.as_str()?));
            pairs
                .take_while(|pair| pair.certain != Some(Suffix::Offset))
                .for_each(|pair| watched.suffixes.add(pair));
            let has_ranges = watched.suffixes.shown() == Some(Suffix::EndOfRange);
            if has_ranges && watched.has_read_offset {
                let name = for_message(&plan.table.columns[watched.position].0);
                let message = format!(
                    "{name} has ranges of times, but its first rows were read as times with an offset"
                );
                return Err(Diagnostic::new(ErrorKind::Invalid, message)
                    .with_help("cut off their ends with `slice(…, 0, -6)`"));
            }
            watched.has_read_offset |= !has_ranges && watched.suffixes.has_ambiguous();
        }
        Ok(DateConventions {
            suffix: Suffixes::of_all(self.columns.iter().map(|it| it.suffixes)),
            ..DateConventions::default()
        })
    }
}
