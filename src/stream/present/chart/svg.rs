//! Writes the elements of an SVG picture. All text goes through `escaped`, so that it stays text.

use std::fmt::Write;

use unicode_width::UnicodeWidthStr;

use crate::report::printable;

/// About how wide a character of a label is.
const CHARACTER_WIDTH: f64 = 6.9;
/// A longer text is cut, so that it cannot push the picture apart.
const MAX_CHARACTERS: usize = 48;

/// How a text looks, and which part of it stands at its position.
#[derive(Clone, Copy)]
pub enum TextStyle {
    Legend,
    Title,
    Centred,
    RightAligned,
    Slanted,
}

/// The elements of a picture so far. Writing to a string cannot fail, so the results of `write!` are dropped.
#[derive(Default)]
pub struct Svg(String);

impl Svg {
    pub fn text(&mut self, (x, y): (f64, f64), style: TextStyle, text: &str) {
        let style = match style {
            TextStyle::Legend => r##"fill="#222""##.to_owned(),
            TextStyle::Title => r##"fill="#222" font-size="14" font-weight="bold""##.to_owned(),
            TextStyle::Centred => r#"text-anchor="middle""#.to_owned(),
            TextStyle::RightAligned => r#"text-anchor="end""#.to_owned(),
            TextStyle::Slanted => format!(r#"text-anchor="end" transform="rotate(-40 {x:.1} {y:.1})""#),
        };
        if !text.is_empty() {
            let _ = writeln!(
                self.0,
                r#"<text x="{x:.1}" y="{y:.1}" {style}>{}</text>"#,
                escaped(&shortened(text))
            );
        }
    }

    pub fn rule(&mut self, (x1, y1): (f64, f64), (x2, y2): (f64, f64), color: &str) {
        let _ = writeln!(
            self.0,
            r#"<line x1="{x1:.1}" y1="{y1:.1}" x2="{x2:.1}" y2="{y2:.1}" stroke="{color}"/>"#
        );
    }

    pub fn bar(&mut self, (x, y): (f64, f64), (width, height): (f64, f64), color: &str) {
        let _ = writeln!(
            self.0,
            r#"<rect x="{x:.2}" y="{y:.1}" width="{width:.2}" height="{height:.1}" fill="{color}"/>"#
        );
    }

    pub fn dot(&mut self, (x, y): (f64, f64), color: &str) {
        let _ = writeln!(self.0, r#"<circle cx="{x:.1}" cy="{y:.1}" r="2.5" fill="{color}"/>"#);
    }

    pub fn line(&mut self, points: impl Iterator<Item = (f64, f64)>, color: &str, width: f64, dashes: &str) {
        let points: Vec<String> = points.map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
        let style = format!(
            r#"fill="none" stroke="{color}" stroke-width="{width}" stroke-dasharray="{dashes}" stroke-linejoin="round""#
        );
        let _ = writeln!(self.0, r#"<polyline {style} points="{}"/>"#, points.join(" "));
    }

    /// The whole document. `title` is what a screen reader says of it.
    pub fn finish(self, (width, height): (f64, f64), title: &str) -> String {
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" \
             viewBox=\"0 0 {width:.0} {height:.0}\" role=\"img\" font-family=\"Helvetica, Arial, sans-serif\" \
             font-size=\"12\" fill=\"#555\">\n<title>{}</title>\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{}</svg>\n",
            escaped(title),
            self.0
        )
    }
}

/// About how wide `text` is when it is drawn as a label.
pub fn width_of(text: &str) -> f64 {
    printable(&shortened(text)).width() as f64 * CHARACTER_WIDTH
}

pub fn shortened(text: &str) -> String {
    match text.char_indices().nth(MAX_CHARACTERS) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

fn escaped(text: &str) -> String {
    // XML cannot hold the last two characters, not even as references.
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}
