//! Breaks text into lines that fit a terminal.

use fieldcalc::editor::{self, TokenClass};
use unicode_width::UnicodeWidthStr;

/// Wraps words to lines of `width` columns. The first line starts with `lead`, and the others are indented as far.
pub fn wrapped(lead: &str, words: impl Iterator<Item = impl AsRef<str>>, width: usize) -> String {
    let (mut text, mut line, mut has_word) = (String::new(), lead.to_owned(), false);
    for word in words {
        if has_word && line.width() + word.as_ref().width() > width {
            text += &format!("{}\n", line.trim_end());
            line = " ".repeat(lead.width());
        }
        line += &format!("{} ", word.as_ref());
        has_word = true;
    }
    format!("{text}{}\n", line.trim_end())
}

/// Breaks the lists and records of a printed value that are wider than `width`. The value may have been cut short.
///
/// A record gets a line for each entry, and a list as many items on a line as fit. Lines break only at commas and
/// brackets, so the result still reads back as the same value.
pub fn folded(printed: &str, width: usize) -> String {
    if printed.width() <= width {
        return printed.to_owned();
    }
    let tokens: Vec<_> = editor::tokens(printed).collect();
    let mut lines = vec![String::new()];
    // For each bracket that has been broken open, whether it is that of a record.
    let mut open: Vec<bool> = Vec::new();
    let indent = |depth: usize| " ".repeat((2 * depth).min(width / 2));
    let (mut index, mut copied) = (0, 0);
    while let Some((class, bytes)) = tokens.get(index) {
        let (word, used) = (&printed[bytes.clone()], lines.last().map_or(0, |line| line.width()));
        // One column is kept for a comma, and at the end enough for the name of the type.
        let fits = |end: usize| match open.is_empty() {
            true => used + printed[copied..].width() <= width,
            false => used + printed[copied..tokens[end].1.end].width() < width,
        };
        let mut last = index;
        let breaks_after = match class {
            TokenClass::Open => {
                let end = end_of_item(&tokens[index..], printed, true) + index;
                if word == "(" || fits(end) {
                    last = end;
                } else {
                    open.push(word == "{");
                }
                last == index
            }
            TokenClass::Close => {
                open.pop();
                lines.push(indent(open.len()));
                false
            }
            _ if word == "," && index + 1 < tokens.len() => {
                let end = end_of_item(&tokens[index + 1..], printed, false) + index + 1;
                open.last() == Some(&true)
                    || !fits(end)
                    || lines.last().is_some_and(|it| matches!(it.trim(), "]" | "}"))
            }
            _ => false,
        };
        if let Some(line) = lines.last_mut() {
            let piece = &printed[copied..tokens[last].1.end];
            *line += if line.trim().is_empty() { piece.trim_start() } else { piece };
        }
        (index, copied) = (last + 1, tokens[last].1.end);
        lines.extend(breaks_after.then(|| indent(open.len())));
    }
    lines.join("\n")
}

/// The index of the last token of the item that `tokens` start with, or with `is_bracket` of its closing bracket.
fn end_of_item(tokens: &[(TokenClass, std::ops::Range<usize>)], printed: &str, is_bracket: bool) -> usize {
    let mut depth = 0;
    let after = tokens.iter().enumerate().position(|(index, (class, bytes))| {
        let is_over =
            depth == 0 && (is_bracket || *class == TokenClass::Close || &printed[bytes.clone()] == ",");
        depth += i32::from(*class == TokenClass::Open) - i32::from(*class == TokenClass::Close);
        index > 0 && is_over
    });
    after.unwrap_or(tokens.len()) - 1
}
