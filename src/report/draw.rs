//! Draws a diagnostic with the ariadne crate.
//!
//! Ariadne prints a line whole, however long it is, and passes escape codes through to the terminal. So it is never
//! given a real source, but only a short, escaped excerpt of each line that the report points at.

use std::ops::Range;
use std::sync::Arc;

use ariadne::{Config, IndexType, Label, Report, ReportKind};

use super::{Diagnostic, Place, Source, printable};

/// Whether a rendered report has ANSI colours.
///
/// ```
/// use fieldcalc::{Color, Registry};
///
/// let error = Registry::new().compile("Volts * 2").unwrap_err();
/// assert!(error.render(Color::On).contains('\x1b'));
/// assert!(!error.render(Color::Off).contains('\x1b'));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Color {
    /// Plain text.
    Off,
    /// With ANSI colour codes.
    On,
}

/// Lines up to this many bytes are shown whole, and longer ones as a window around the fault.
const MAX_WHOLE_LINE_BYTES: usize = 160;
/// How many bytes before the fault the window on a long line starts.
const BYTES_BEFORE_FAULT: usize = 30;
/// The length of the window on a long line.
const WINDOW_BYTES: usize = 70;

/// Marks the end of an excerpt's heading. Ariadne appends a line and column to the heading, but counts them within the
/// excerpt, so `clean_line` removes them.
const HEADING_END: char = '\u{1}';

/// The part of one source line that a report shows.
struct Excerpt {
    source: Arc<Source>,
    bytes: Range<usize>,
    /// The location that is shown above the excerpt, followed by `HEADING_END`.
    heading: String,
    line: usize,
    /// What is drawn before the text: `…` if the start of the line is cut off.
    lead: &'static str,
    /// What is drawn after the text: `…` if the end of the line is cut off, and otherwise a space.
    tail: &'static str,
}

impl Excerpt {
    fn around(place: &Place) -> Excerpt {
        let (text, start) = (place.source.text(), place.span.start as usize);
        let (line, whole) = place.source.line_at(start);
        let mut bytes = whole.clone();
        if whole.len() > MAX_WHOLE_LINE_BYTES {
            bytes.start = text.floor_char_boundary(start.saturating_sub(BYTES_BEFORE_FAULT).max(whole.start));
            bytes.end = text.floor_char_boundary((bytes.start + WINDOW_BYTES).min(whole.end));
        }
        let input = if place.source.name().is_none() { "input:" } else { "" };
        Excerpt {
            source: Arc::clone(&place.source),
            heading: format!("{input}{}{HEADING_END}", place.location()),
            line,
            lead: if bytes.start > whole.start { "…" } else { "" },
            // The space gives a fault at the end of the line something to underline.
            tail: if bytes.end < whole.end { "…" } else { " " },
            bytes,
        }
    }

    /// Whether `place` starts within this excerpt.
    fn shows(&self, place: &Place) -> bool {
        Arc::ptr_eq(&self.source, &place.source)
            && (self.bytes.start..=self.bytes.end).contains(&(place.span.start as usize))
    }

    /// The excerpt as it is drawn, up to the offset `end` in the source.
    fn drawn_until(&self, end: usize) -> String {
        let text = &self.source.text()[self.bytes.start..end.clamp(self.bytes.start, self.bytes.end)];
        format!("{}{}", self.lead, printable(&text.replace('\t', "    ")))
    }

    /// The range of characters that `place` covers in the excerpt as it is drawn.
    fn locate(&self, place: &Place) -> Range<usize> {
        let [start, end] =
            [place.span.start, place.span.end].map(|at| self.drawn_until(at as usize).chars().count());
        start..end
    }

    fn drawn(&self) -> ariadne::Source {
        let text = self.drawn_until(self.bytes.end) + self.tail;
        ariadne::Source::from(text)
    }
}

/// The heading and the text of each excerpt. Ariadne asks for them by index, since two inputs may share a heading.
struct Excerpts(Vec<(String, ariadne::Source)>);

impl ariadne::Cache<usize> for Excerpts {
    type Storage = String;

    fn fetch(&mut self, index: &usize) -> Result<&ariadne::Source, impl std::fmt::Debug> {
        self.0.get(*index).map(|(_, text)| text).ok_or("no such excerpt")
    }

    fn display<'a>(&self, index: &'a usize) -> Option<impl std::fmt::Display + 'a> {
        self.0.get(*index).map(|(heading, _)| heading.clone())
    }
}

impl Diagnostic {
    /// Draws a report of several lines, with the source underlined. The report is safe to write to a terminal.
    pub fn render(&self, color: Color) -> String {
        report(self, color)
    }
}

fn report(diagnostic: &Diagnostic, color: Color) -> String {
    let parts = &diagnostic.0;
    let (title, tint) = match parts.is_warning {
        true => ("warning".to_owned(), ariadne::Color::Yellow),
        false => (format!("error[{}]", parts.kind), ariadne::Color::Red),
    };
    let main = parts.place.iter().map(|place| (place, parts.label.as_deref().unwrap_or("here"), tint));
    let related = parts.related.iter().map(|(place, label)| (place, label.as_str(), ariadne::Color::Blue));

    let mut excerpts: Vec<Excerpt> = Vec::new();
    let mut labels = Vec::new();
    for (place, text, tint) in main.chain(related) {
        let place = place.in_original_file();
        let index = excerpts.iter().position(|excerpt| excerpt.shows(&place)).unwrap_or_else(|| {
            excerpts.push(Excerpt::around(&place));
            excerpts.len() - 1
        });
        let label = Label::new((index, excerpts[index].locate(&place))).with_message(printable(text));
        labels.push(label.with_color(tint).with_order(index as i32));
    }
    if excerpts.is_empty() {
        return without_source(&title, diagnostic);
    }

    // Spans are given in characters. With byte spans, ariadne mixes up its units for every source but the first, and
    // panics on an offset inside a character.
    let config = Config::default().with_index_type(IndexType::Char).with_color(color == Color::On);
    let mut report = Report::build(ReportKind::Custom(&title, tint), (0, 0..0))
        .with_config(config)
        .with_message(printable(&parts.message))
        .with_labels(labels);
    report.with_helps(parts.help.iter().map(|help| printable(help)));
    report.with_notes(parts.notes.iter().map(|note| printable(note)));

    let cache = Excerpts(excerpts.iter().map(|excerpt| (excerpt.heading.clone(), excerpt.drawn())).collect());
    let mut drawn = Vec::new();
    if report.finish().write(cache, &mut drawn).is_err() {
        return without_source(&title, diagnostic);
    }
    let drawn = String::from_utf8_lossy(&drawn);
    // Ariadne colours a custom title whatever its config says.
    let drawn = match (color, drawn.split_once('\n')) {
        (Color::Off, Some((_, body))) => format!("{title}: {}\n{body}", printable(&parts.message)),
        _ => drawn.into_owned(),
    };
    with_line_numbers(&drawn, &excerpts)
}

/// Puts each excerpt's real line number in the margin. Ariadne sees only the excerpt, so it calls every line 1.
fn with_line_numbers(drawn: &str, excerpts: &[Excerpt]) -> String {
    let width = excerpts.iter().map(|excerpt| excerpt.line.to_string().len()).max().unwrap_or(1);
    let mut numbers = excerpts.iter().map(|excerpt| excerpt.line);
    let mut lines = drawn.lines().map(clean_line);
    let mut report = lines.next().unwrap_or_default() + "\n";
    for mut line in lines {
        let edge = line.find(['│', '╭', '├', '─']).unwrap_or(0);
        if line[..edge].ends_with("1 ")
            && let Some(number) = numbers.next()
        {
            line.replace_range(edge - 2..edge - 1, &format!("{number:>width$}"));
        } else {
            line.insert_str(edge, &if line[edge..].starts_with('─') { "─" } else { " " }.repeat(width - 1));
        }
        report.extend([&line, "\n"]);
    }
    report
}

/// Removes the position that ariadne added to a heading, or the trailing space of any other line.
fn clean_line(line: &str) -> String {
    match line.split_once(HEADING_END) {
        Some((heading, rest)) => format!("{heading}{}", rest.trim_start_matches(|c: char| c != ' ')),
        None => line.trim_end().to_owned(),
    }
}

/// Draws a report that has only the message, help and notes.
fn without_source(title: &str, diagnostic: &Diagnostic) -> String {
    let help = diagnostic.help().map(|help| format!("  Help: {}\n", printable(help)));
    let notes = diagnostic.0.notes.iter().map(|note| format!("  Note: {}\n", printable(note)));
    let head = format!("{title}: {}\n", printable(diagnostic.message()));
    std::iter::once(head).chain(help).chain(notes).collect()
}
