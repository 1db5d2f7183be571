//! Finds the field that describes a column, so that the column has the same value by whatever name it is reached.

use std::collections::HashMap;

use super::csv::{Header, loose_name, position_named, spellings};
use super::token::TokenIndex;
use crate::definitions::Definitions;
use crate::schema::{FieldRole, SchemaField};

/// The fields of a config, by the loose names of the columns that they are looked for in.
pub struct DescribedColumns<'d> {
    #[cfg(feature = "spreadsheets")]
    units: &'d crate::units::UnitSystem,
    by_name: HashMap<String, Vec<&'d SchemaField>>,
}

impl<'d> DescribedColumns<'d> {
    pub fn of(definitions: &'d Definitions) -> DescribedColumns<'d> {
        let mut by_name = HashMap::<_, Vec<_>>::new();
        for field in definitions.schema.fields.iter().filter(|field| field.role == FieldRole::Input) {
            for name in spellings(field) {
                let key = position_named(&name).map_or_else(|| loose_name(&name), position_key);
                by_name.entry(key).or_default().push(field);
            }
        }
        DescribedColumns {
            #[cfg(feature = "spreadsheets")]
            units: &definitions.units,
            by_name,
        }
    }

    /// The fields that may be read from the column at `position`, which has one of these `names`.
    fn candidates(&self, position: usize, names: &[&str]) -> Vec<&'d SchemaField> {
        let keys = names.iter().map(|name| loose_name(name)).chain([position_key(position)]);
        let mut fields: Vec<_> = keys.filter_map(|key| self.by_name.get(&key)).flatten().copied().collect();
        fields.sort_by_key(|field| field.index);
        fields.dedup_by_key(|field| field.index);
        fields
    }

    /// The field that describes `column`: the one that is named as the column is, or else the only one that reads it.
    pub fn field_of(&self, header: &Header, column: TokenIndex) -> Option<&'d SchemaField> {
        let (heading, label) = (&header.names[column].0, header.label(column));
        let mut fields = self.candidates(column.index(), &[heading, &label]);
        fields.retain(|field| header.column_of_field(field).is_ok_and(|found| found == Some(column)));
        let named = fields.iter().find(|field| field.name() == label);
        named.or(fields.first().filter(|_| fields.len() == 1)).copied()
    }

    /// Whether the column at `position` has the unit percent, if `heading` is its heading. The factors of a field are
    /// made for the numbers that are stored, so those must stay as they are.
    #[cfg(feature = "spreadsheets")]
    pub fn is_in_percent(&self, position: usize, heading: &str) -> bool {
        let (units, fields) = (self.units, self.candidates(position, &[heading]));
        let is_percent = |unit: Option<&crate::units::Unit>| {
            unit.zip(units.in_brackets("(%)")).is_some_and(|(unit, percent)| unit.equals(&percent))
        };
        match &fields[..] {
            [] => is_percent(units.in_brackets(heading).as_ref()),
            fields => fields
                .iter()
                .all(|field| is_percent(field.unit.as_ref()) && field.declaration.factors.all().is_empty()),
        }
    }
}

fn position_key(position: usize) -> String {
    format!("column_{}", position + 1)
}
