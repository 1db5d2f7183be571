//! The options that say how to read records, which `map`, `group` and `inspect` share.

use std::num::NonZeroUsize;

use clap::{Args, ValueEnum};
use fieldcalc::stream::{Format, Mapper};

#[derive(Args)]
#[command(about = None, long_about = None, next_help_heading = "Reading")]
pub struct ReadArgs {
    /// The format of the input [default: told from its start]
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    from: Option<FormatChoice>,
    /// The encoding of the input, as in windows-1251 [default: UTF-8, UTF-16 or Windows-1252]
    #[arg(long, value_name = "LABEL")]
    encoding: Option<String>,
    /// The line of the header, or `none` [default: the row that names the columns]
    #[arg(long, value_name = "N|none", value_parser = parse_header)]
    header: Option<HeaderLine>,
    /// The line on which the records start [default: after the header and its unit rows]
    #[arg(long, value_name = "N")]
    first_row: Option<NonZeroUsize>,
    /// The sheet of a spreadsheet [default: the first that has the columns]
    #[arg(long, value_name = "NAME")]
    pub sheet: Option<String>,
    /// Where a JSON document has its list of records, as in energy/values
    #[arg(long, value_name = "PATH")]
    pub records: Option<String>,
    /// The decimal mark of numbers in text [default: told from the file's numbers]
    #[arg(long, value_name = "MARK")]
    decimal: Option<MarkChoice>,
    /// One more cell that means no reading, such as -9999. It may be repeated
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    pub missing: Vec<String>,
}

#[derive(Clone, Copy)]
struct HeaderLine(Option<NonZeroUsize>);

fn parse_header(text: &str) -> Result<HeaderLine, &'static str> {
    match text.eq_ignore_ascii_case("none") {
        true => Ok(HeaderLine(None)),
        false => text.parse().map(Some).map(HeaderLine).map_err(|_| "expected a line from 1, or `none`"),
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub enum FormatChoice {
    #[value(alias = "ndjson")]
    Jsonl,
    Json,
    Csv,
    Tsv,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum MarkChoice {
    #[value(aliases = [".", "dot"])]
    Point,
    #[value(alias = ",")]
    Comma,
}

impl ReadArgs {
    pub fn apply_to(&self, mut mapper: Mapper) -> Mapper {
        mapper = self.from.map(Format::from).into_iter().fold(mapper, Mapper::input_format);
        mapper = self.encoding.iter().fold(mapper, Mapper::encoding);
        mapper = self.header.map(|header| header.0).into_iter().fold(mapper, Mapper::header);
        mapper = self.first_row.into_iter().fold(mapper, Mapper::first_row);
        mapper = self.sheet.iter().fold(mapper, Mapper::sheet);
        mapper = self.records.as_deref().into_iter().fold(mapper, Mapper::records);
        mapper = self.missing.iter().map(String::as_str).fold(mapper, Mapper::missing);
        self.decimal.map(|mark| mark == MarkChoice::Comma).into_iter().fold(mapper, Mapper::decimal_comma)
    }

    /// The options that were given, each with its value.
    pub fn given(&self) -> Vec<(&'static str, String)> {
        let header = |header: HeaderLine| header.0.map_or("none".to_owned(), |line| line.to_string());
        let single = [
            ("--from", self.from.map(name_of)),
            ("--encoding", self.encoding.clone()),
            ("--header", self.header.map(header)),
            ("--first-row", self.first_row.map(|line| line.to_string())),
            ("--sheet", self.sheet.clone()),
            ("--records", self.records.clone()),
            ("--decimal", self.decimal.map(name_of)),
        ];
        let single = single.into_iter().filter_map(|(option, value)| Some((option, value?)));
        single.chain(self.missing.iter().map(|marker| ("--missing", marker.clone()))).collect()
    }
}

/// A choice as it is typed.
pub fn name_of(choice: impl ValueEnum) -> String {
    choice.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

impl From<FormatChoice> for Format {
    fn from(choice: FormatChoice) -> Format {
        match choice {
            FormatChoice::Jsonl => Format::JsonLines,
            FormatChoice::Json => Format::Json,
            FormatChoice::Csv => Format::Csv,
            FormatChoice::Tsv => Format::Tsv,
        }
    }
}
