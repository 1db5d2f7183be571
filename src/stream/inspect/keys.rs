//! Finds the keys that JSON records have, so that each can be described as a column.

use std::ops::Range;

use indexmap::IndexSet;

use super::column::ColumnTally;
use crate::document::{Path, comparable};
use crate::stream::description::ColumnTraits;
use crate::stream::json::{KeyTree, Scanner};
use crate::stream::reader::RecordReader;
use crate::stream::record::ChunkText;
use crate::stream::scan::{RecordSyntax, ScannedBatch};
use crate::stream::token::TokenKind;
use crate::value::Limits;

const MAX_KEYS: usize = 1000;
/// Objects within objects are described key by key, to this depth.
const MAX_DEPTH: usize = 4;

/// The path of each value in the records that is not an object, in the order in which they first appear.
#[derive(Default)]
pub struct JsonColumns(IndexSet<Vec<String>>);

impl JsonColumns {
    /// The syntax that finds no key but lists all members.
    pub fn syntax(&self, limits: &Limits) -> RecordSyntax {
        RecordSyntax::Json(Scanner::new(KeyTree::new(), limits.nesting, true))
    }

    /// A tally for each key in the sample, and the syntax that finds their tokens.
    pub fn of_sample(reader: &mut RecordReader, limits: &Limits) -> (RecordSyntax, Vec<ColumnTally>) {
        let (mut columns, mut scanner) =
            (JsonColumns::default(), Scanner::new(KeyTree::new(), limits.nesting, true));
        let mut records = ScannedBatch::new(columns.syntax(limits));
        for chunk in reader.chunks_ahead() {
            let text = ChunkText::of(chunk, "");
            records.start_chunk();
            while records.scan_batch(&text) {
                for record in (0..records.len()).map(|record| records.get(record)) {
                    columns.add_object(&mut scanner, &text.text, record.bytes, &[]);
                }
            }
        }
        let mut keys = KeyTree::new();
        let tally = |steps: Vec<String>| {
            let mut path = Path::default();
            steps.iter().for_each(|step| path.push(step));
            let name = comparable(&steps[0]).into_owned();
            ColumnTally::new(name, steps[1..].to_vec(), keys.add(&path), ColumnTraits::default())
        };
        let tallies = columns.0.into_iter().map(tally).collect();
        (RecordSyntax::Json(Scanner::new(keys, limits.nesting, false)), tallies)
    }

    /// Adds the keys of the object at `range` of `chunk`, which `parents` lead to.
    fn add_object(&mut self, scanner: &mut Scanner, chunk: &str, range: Range<usize>, parents: &[String]) {
        let is_object = scanner.scan(chunk, range, &mut Vec::new()).is_ok();
        for member in scanner.members.clone().into_iter().flatten().filter(|_| is_object) {
            let path = [parents, &[member.key.text(chunk).into_owned()]].concat();
            match (member.value.kind, chunk.as_bytes()[member.value.start]) {
                (TokenKind::Nested, b'{') if path.len() < MAX_DEPTH => {
                    self.add_object(scanner, chunk, member.value.range(), &path)
                }
                _ => self.0.extend((self.0.len() < MAX_KEYS).then_some(path)),
            }
        }
    }
}
