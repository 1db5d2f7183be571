//! Decides where in a record each input is found, what the sample must show of it, and how it is read.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use index_vec::{IndexVec, index_vec};

use super::csv::{Header, spellings};
use super::description::{ColumnTraits, Conventions, Description};
use super::guess::{ColumnRole, MarkRole, WantedNames};
use super::json::KeyTree;
use super::needs::{Need, NoReading, OrderedAsText};
use super::options::Options;
use super::program::{RecordProgram, WhenAbsent};
use super::reading::{FastRead, MarkerRead, depends_on_mark};
use super::token::TokenIndex;
use crate::batch::InputIndex;
use crate::document::Path;
use crate::document::loose::DecimalMark;
use crate::report::{Diagnostic, ErrorKind, nearest};
use crate::schema::SchemaField;
use crate::value::name::for_message;
use crate::value::{TypeSet, UnionMember, Value};

/// Where the value of one input is found in a record, and how it is read.
pub struct InputBinding {
    pub place: InputPlace,
    /// What the cell is read as, if its field does not say. A selected cell has the need that the output gives it.
    pub need: Option<Need>,
    /// For a selected cell that keeps its text only if the file's numbers have this decimal mark, as the output's do.
    pub text_if_mark: Option<DecimalMark>,
    /// The inputs that decide together how their cells are read, this one included.
    pub peers: Vec<InputIndex>,
    pub traits: ColumnTraits,
    pub fast_read: FastRead,
    /// Whether something reads the field's raw value. If so, a marker from `Missing` cannot be replaced by null.
    pub is_read_raw: bool,
}

/// Where the value of one input stands in a record.
#[derive(Default)]
pub struct InputPlace {
    /// The tokens that may hold the value. The first one that a record has is used.
    pub tokens: Vec<TokenCandidate>,
    /// For `cells(first, last)`, the columns from the one to the other.
    pub range: Option<RangeInclusive<usize>>,
}

/// One token that may hold the value of a field.
#[derive(Clone, Copy)]
pub struct TokenCandidate {
    pub token: TokenIndex,
    /// Whether the token is ignored if it is a list or an object.
    pub is_scalar_only: bool,
}

impl FromIterator<TokenIndex> for InputPlace {
    fn from_iter<I: IntoIterator<Item = TokenIndex>>(tokens: I) -> InputPlace {
        let tokens = tokens.into_iter().map(|token| TokenCandidate { token, is_scalar_only: false });
        InputPlace { tokens: tokens.collect(), range: None }
    }
}

impl InputPlace {
    pub fn is_found(&self) -> bool {
        !self.tokens.is_empty() || self.range.is_some()
    }

    pub fn columns(&self) -> impl Iterator<Item = TokenIndex> {
        let of_range = self.range.clone().into_iter().flatten().map(TokenIndex::new);
        self.tokens.iter().map(|candidate| candidate.token).chain(of_range)
    }
}

pub type InputPlaces = IndexVec<InputIndex, InputPlace>;

/// How a cell that is selected alone reaches the output.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Selection {
    /// From CSV to CSV, as its text.
    AsText,
    /// The same, except that a number is written anew if the output has another decimal mark than the file.
    AsTextWithMark,
    FromJsonToCsv,
    ToJson,
}

/// The names that `program` looks for in a header.
pub fn wanted_names(program: &RecordProgram, options: &Options) -> WantedNames {
    let mut wanted = WantedNames::with_markers(&options.markers);
    for input in program.first_inputs() {
        let field = program.field(input);
        if field.is_frame() {
            wanted.push_frame(&spellings(field));
        }
        field.declaration.missing.iter().filter_map(Value::as_str).for_each(|word| wanted.push_marker(word));
        match (&program.inputs[input].need, &program.inputs[input].when_absent) {
            (Some(Need::Range(ends)), _) => ends.iter().for_each(|end| wanted.push(&[end.to_string()], true)),
            (_, WhenAbsent::BuiltIn(_)) => {}
            (_, WhenAbsent::Constant(..)) => wanted.push(&spellings(program.field(input)), false),
            _ => wanted.push(&spellings(program.field(input)), true),
        }
    }
    wanted
}

/// Finds each input among the columns of `header`.
pub fn places_in_table(program: &RecordProgram, header: &Header) -> Result<InputPlaces, Diagnostic> {
    let place = |input: InputIndex| match (&program.inputs[input].need, &program.inputs[input].when_absent) {
        (Some(Need::Range(ends)), _) => {
            let (first, last) = (end_of_range(&ends[0], header)?, end_of_range(&ends[1], header)?);
            if last < first {
                let message =
                    format!("`cells`: {} stands after {}", for_message(&ends[0]), for_message(&ends[1]));
                return Err(Diagnostic::new(ErrorKind::Invalid, message));
            }
            Ok(InputPlace { tokens: Vec::new(), range: Some(first..=last) })
        }
        // Data from industrial plants has columns called `PI`, which must not hide the constant `pi`.
        (_, WhenAbsent::BuiltIn(_)) if header.exact_columns(program.field(input).name()).is_empty() => {
            Ok(InputPlace::default())
        }
        _ => Ok(header.column_of_field(program.field(input))?.into_iter().collect()),
    };
    program.inputs.indices().map(place).collect()
}

/// The kept column whose place a computed column called `name` takes. `MW = mW / 1e9` is a new column, but
/// `Volts = Volts / 10` replaces the `VOLTS` that it reads.
pub fn replaced_column(
    name: &str,
    program: &RecordProgram,
    header: &Header,
    places: &InputPlaces,
) -> Option<TokenIndex> {
    let own_name = program.aliases.iter().find(|(alias, _)| alias == name).map_or(name, |(_, own)| own);
    let read = places.indices().find(|&input| program.field(input).name() == own_name);
    let read = read.and_then(|input| places[input].columns().next());
    let named = header.exact_columns(name).first().copied();
    named.or(read.filter(|read| header.matching_columns(name).contains(read)))
}

fn end_of_range(name: &str, header: &Header) -> Result<usize, Diagnostic> {
    header.column_of(name)?.map(TokenIndex::index).ok_or_else(|| {
        let meant = nearest(name, header.names.iter().map(|(name, _)| name.trim()));
        Diagnostic::new(ErrorKind::Name, format!("`cells`: there is no column {}", for_message(name)))
            .with_help_if(meant.map(|meant| format!("did you mean {}?", for_message(meant))))
    })
}

/// Adds the keys or paths that may hold each input to `keys`.
pub fn places_in_json(program: &RecordProgram, keys: &mut KeyTree) -> Result<InputPlaces, Diagnostic> {
    let place =
        |input: InputIndex| match (program.field(input), program.field(input).declaration.stored.paths()) {
            _ if matches!(program.inputs[input].need, Some(Need::Range(_))) => Err(Diagnostic::new(
                ErrorKind::Invalid,
                "`cells` needs the columns of a table, and the keys of JSON have no order",
            )
            .with_help("write a list, as in `[a, b, c]`")),
            // A record that is a list gives its items to fields called `0`, `1` and so on.
            (field, []) => {
                let path = Some(Path::key(field.name())).filter(|path| path.steps()[0].index().is_some());
                let by_name = keys.add_name(field.name());
                Ok(std::iter::once(by_name).chain(path.map(|path| keys.add(&path))).collect())
            }
            (_, paths) => {
                let plain = paths.iter().flat_map(Path::in_plain_keys);
                let tokens = plain.map(|it| TokenCandidate {
                    token: keys.add(&it.path),
                    is_scalar_only: it.is_scalar_only,
                });
                Ok(InputPlace { tokens: tokens.collect(), range: None })
            }
        };
    program.inputs.indices().map(place).collect()
}

/// What the sample must show of each of the `width` tokens of a record.
pub fn column_roles(
    program: &RecordProgram,
    places: &InputPlaces,
    width: usize,
    selection: Selection,
) -> IndexVec<TokenIndex, ColumnRole> {
    let mut roles = index_vec![ColumnRole::default(); width];
    for (input, place) in places.iter_enumerated() {
        let role = role_of(program.field(input), program.inputs[input].need.as_ref(), selection);
        let may_be_joined = program.reads_text_as_time
            && !program.inputs[input].need.as_ref().is_some_and(Need::is_only_written);
        let is_lone_total = program.lone_totals.iter().any(|it| it.cell == Some(program.field(input).index));
        let by_others = ColumnRole {
            may_be_time: may_be_joined,
            may_be_date: may_be_joined,
            has_traits: is_lone_total,
            ordered_as_text: ordered_as_text(program, input).unwrap_or_default(),
            ..ColumnRole::default()
        };
        for column in place.columns() {
            roles[column] = role.and(by_others).and(roles[column]);
        }
    }
    roles
}

fn ordered_as_text(program: &RecordProgram, input: InputIndex) -> Option<OrderedAsText> {
    let uses = program.ordered_fields.iter().filter(|(field, _)| *field == program.field(input).index);
    Some(uses.map(|&(_, ordered)| ordered).max()?.given(program.inputs[input].need.as_ref()?))
}

fn role_of(field: &SchemaField, need: Option<&Need>, selection: Selection) -> ColumnRole {
    let number = ColumnRole { mark: MarkRole::Computed, ..ColumnRole::default() };
    let format = field.declaration.stored.time_keys().and_then(|keys| keys.format.as_ref());
    let (has_format, has_offset) =
        (format.is_some(), matches!(format, Some(Ok(format)) if format.has_offset()));
    let time =
        ColumnRole { may_be_time: !has_offset, may_be_date: !has_format, has_seconds: !has_format, ..number };
    match (need, field.declared.members()) {
        (None, [UnionMember::Timestamp]) | (Some(Need::Time(_)), _) => time,
        (None, [UnionMember::Any]) => number,
        (None, _) if field.declared.types().overlaps(TypeSet::TIMESTAMP) => {
            ColumnRole { has_seconds: false, ..time }
        }
        (None, _) if !depends_on_mark(field) => ColumnRole { mark: MarkRole::None, ..number },
        (Some(Need::Text(no_reading)), _) => {
            ColumnRole { mark: MarkRole::None, has_traits: *no_reading == NoReading::AsOptional, ..number }
        }
        (Some(Need::Passed { is_key: true }), _) => {
            ColumnRole { mark: MarkRole::None, has_traits: true, ..number }
        }
        (Some(need @ (Need::Selected | Need::Passed { .. })), _) => ColumnRole {
            mark: if selection == Selection::AsText { MarkRole::Copied } else { MarkRole::Printed },
            has_traits: selection == Selection::ToJson || *need != Need::Selected,
            may_be_code: selection == Selection::ToJson,
            ..number
        },
        (Some(Need::Optional | Need::Added(_)), _) => ColumnRole { has_traits: true, ..number },
        (Some(Need::Ordered(_) | Need::Measured), _) => ColumnRole {
            has_traits: true,
            is_measured: need == Some(&Need::Measured),
            has_seconds: false,
            ..time
        },
        _ => number,
    }
}

/// Decides how each input is read, now that the sample is known. `output_mark` is the decimal mark of the output.
pub fn bindings(
    program: &RecordProgram,
    places: InputPlaces,
    (description, conventions): (&Description, &Conventions),
    selection: Selection,
    output_mark: DecimalMark,
) -> IndexVec<InputIndex, InputBinding> {
    let read_raw = program.calculation.fields_read_raw();
    let mut groups = HashMap::<&Need, Vec<InputIndex>>::new();
    for (index, input) in program.inputs.iter_enumerated() {
        if let Some(need @ (Need::Ordered(_) | Need::Added(_))) = &input.need {
            groups.entry(need).or_default().push(index);
        }
    }
    let binding = |(input, place): (InputIndex, InputPlace)| {
        let (field, need) = (program.field(input), program.inputs[input].need.as_ref());
        let traits = place.columns().map(|column| description.traits_of(column)).reduce(ColumnTraits::and);
        let traits = traits.unwrap_or_default();
        let read_as = match (need, selection) {
            (Some(Need::Selected), Selection::AsText | Selection::AsTextWithMark) => Some(Need::TEXT),
            (Some(Need::Selected), Selection::FromJsonToCsv) => Some(Need::AsItLooks),
            (Some(Need::Passed { is_key: true }), _)
            | (Some(Need::Passed { .. }), Selection::AsText | Selection::AsTextWithMark) => {
                Some(Need::Text(NoReading::AsOptional))
            }
            (Some(Need::Selected | Need::Passed { .. }), _) if traits.has_code => {
                Some(Need::Text(NoReading::AsOptional))
            }
            (Some(Need::Selected | Need::Passed { .. }), _) => Some(Need::Optional),
            _ => need.cloned(),
        };
        // The numbers of a sheet have a point, so its text must get one too where that is known to have a comma.
        let has_comma = |column| conventions.mark_of(column).mark == Some(DecimalMark::Comma);
        let follows_mark = need.is_some_and(Need::is_only_written)
            && match selection {
                Selection::AsText => description.is_spreadsheet() && place.columns().any(has_comma),
                _ => selection == Selection::AsTextWithMark,
            };
        InputBinding {
            fast_read: FastRead::of(field, read_as.as_ref(), MarkerRead::of(read_as.as_ref(), traits)),
            text_if_mark: follows_mark.then_some(output_mark),
            peers: need.and_then(|need| groups.get(need)).cloned().unwrap_or_default(),
            is_read_raw: read_raw.contains(&field.index),
            need: read_as,
            place,
            traits,
        }
    };
    places.into_iter_enumerated().map(binding).collect()
}
