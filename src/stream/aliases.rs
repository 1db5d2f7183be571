//! Finds the names by which formulas reach a column that is described under another name.
//!
//! `column_2`, `Usage_2`, a heading in other letter case and `cells(…)` must give what the column's own name gives: with
//! its field's type, scaling and markers, the value of `--set`, and its unit. Only a header shows which column they mean.

use std::collections::{BTreeMap, BTreeSet};

use super::csv::{Header, loose_name, numbered};
use super::described::DescribedColumns;
use super::guess::WantedNames;
use super::markers::AddedMarkers;
use super::token::TokenIndex;
use crate::definitions::Definitions;
use crate::kernel::FieldIndex;
use crate::report::{Diagnostic, ErrorKind};
use crate::schema::FieldRole;
use crate::value::name::for_message;

/// The ways in which formulas refer to columns, other than by a field.
#[derive(Default)]
pub struct Mentions {
    pub names: BTreeSet<String>,
    /// The first and the last column of each call of `cells`.
    pub ranges: BTreeSet<[String; 2]>,
}

/// What a column is read as.
#[derive(Clone, Debug, PartialEq)]
pub enum AliasTarget {
    Field(FieldIndex),
    /// The cell under this heading, with the unit that the heading has.
    Heading(String),
}

/// The mentions that lead to a column with a field or a unit.
#[derive(Default, PartialEq)]
pub struct Aliases {
    pub names: BTreeMap<String, AliasTarget>,
    pub ranges: BTreeMap<[String; 2], Vec<AliasTarget>>,
}

impl Mentions {
    /// Whether any header could make an alias of one of these.
    pub fn may_be_aliases(&self, definitions: &Definitions) -> bool {
        let has_fields = || definitions.schema.fields.iter().any(|field| field.role == FieldRole::Input);
        !(self.names.is_empty() && self.ranges.is_empty()) && (definitions.units.is_on || has_fields())
    }

    /// Whether one of these may get a unit that its text does not show.
    pub fn may_gain_units(&self, definitions: &Definitions) -> bool {
        let is_by_number = |name: &String| numbered(name).is_some();
        definitions.units.is_on && (!self.ranges.is_empty() || self.names.iter().any(is_by_number))
    }

    /// The names to look for in a header, if the formulas cannot be compiled without it.
    pub fn wanted_names(&self, markers: &AddedMarkers) -> WantedNames {
        let mut wanted = WantedNames::with_markers(markers);
        for name in self.names.iter().chain(self.ranges.iter().flatten()) {
            wanted.push(std::slice::from_ref(name), true);
        }
        wanted
    }
}

impl Aliases {
    pub fn of(mentions: &Mentions, header: &Header, definitions: &Definitions) -> Aliases {
        let described = DescribedColumns::of(definitions);
        let find = |name: &str| header.column_of(name).ok().flatten();
        let has_unit = |column: TokenIndex| {
            definitions.units.is_on && definitions.units.in_brackets(&header.names[column].0).is_some()
        };
        let target = |column: TokenIndex| match described.field_of(header, column) {
            Some(field) => AliasTarget::Field(field.index),
            None => AliasTarget::Heading(header.label(column)),
        };
        let is_described =
            |column: TokenIndex| has_unit(column) || described.field_of(header, column).is_some();
        let mut aliases = Aliases::default();
        for (name, column) in mentions.names.iter().filter_map(|name| Some((name, find(name)?))) {
            // A field that has a name of its own leaves the heading to mean the cell as it stands.
            let is_heading = loose_name(name) == loose_name(&header.label(column));
            let field = described
                .field_of(header, column)
                .filter(|field| !is_heading || loose_name(field.name()) == loose_name(name));
            let unit = || {
                (has_unit(column) && *name != header.names[column].0.trim())
                    .then(|| AliasTarget::Heading(header.label(column)))
            };
            aliases.names.extend(
                field
                    .map(|field| AliasTarget::Field(field.index))
                    .or_else(unit)
                    .map(|target| (name.clone(), target)),
            );
        }
        for ends in &mentions.ranges {
            let columns = find(&ends[0])
                .zip(find(&ends[1]))
                .map(|(first, last)| (first.index()..=last.index()).map(TokenIndex::new));
            if let Some(columns) = columns.filter(|columns| columns.clone().any(is_described)) {
                aliases.ranges.insert(ends.clone(), columns.map(target).collect());
            }
        }
        aliases
    }

    pub fn is_empty(&self) -> bool {
        self.names.is_empty() && self.ranges.is_empty()
    }

    /// Fails if a mention means something else under a later `header`. The formulas are compiled once for all inputs.
    pub fn check_later(
        &self,
        mentions: &Mentions,
        header: &Header,
        definitions: &Definitions,
    ) -> Result<(), Diagnostic> {
        let later = Aliases::of(mentions, header, definitions);
        let has = |name: &String| header.column_of(name).is_ok_and(|column| column.is_some());
        let name =
            mentions.names.iter().find(|name| has(name) && self.names.get(*name) != later.names.get(*name));
        let range = mentions.ranges.iter().find(|ends| self.ranges.get(*ends) != later.ranges.get(*ends));
        match name.map(|name| for_message(name)).or(range.map(|_| "`cells`".to_owned())) {
            Some(mention) => {
                let message =
                    format!("{mention} leads to other fields or units here than in the first input");
                Err(Diagnostic::new(ErrorKind::Invalid, message)
                    .with_help("name each column by its field or its heading"))
            }
            None => Ok(()),
        }
    }
}
