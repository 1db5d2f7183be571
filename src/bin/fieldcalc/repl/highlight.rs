//! Colours the line that is being typed. The colours are from the terminal's own palette, so they suit its background.

use fieldcalc::editor::{TokenClass, tokens};

use super::command::{self, code_of};

const DIM: &str = "2";
const BOLD: &str = "1";
const MARKED: &str = "1;4";
const RED: &str = "31";
const GREEN: &str = "32";
const BLUE: &str = "34";
const MAGENTA: &str = "35";
const CYAN: &str = "36";

fn styled(text: &str, style: &str) -> String {
    format!("\x1b[{style}m{text}\x1b[0m")
}

pub fn dimmed(text: &str) -> String {
    styled(text, DIM)
}

/// `line` in colours, with the pair of brackets at the cursor marked.
pub fn painted(line: &str, cursor: Option<usize>) -> String {
    let code = code_of(line);
    let head = &line[..line.len() - code.len()];
    let mut painted = command::split(head)
        .map_or_else(String::new, |(word, _)| head.replacen(word, &styled(word, BOLD), 1));
    let pair = cursor.and_then(|cursor| brackets_at(code, cursor.checked_sub(head.len())?));
    let mut done = 0;
    for (class, bytes) in tokens(code) {
        let text = &code[bytes.clone()];
        let style = match class {
            TokenClass::Number | TokenClass::Unit => Some(CYAN),
            TokenClass::Text => Some(GREEN),
            TokenClass::Keyword => Some(MAGENTA),
            TokenClass::Comment => Some(DIM),
            TokenClass::Name if code[bytes.end..].starts_with('(') => Some(BLUE),
            // An open quote is not shown as an error, since the user has probably not finished typing.
            TokenClass::Invalid if text.starts_with('\'') => Some(GREEN),
            TokenClass::Invalid if !text.starts_with('"') => Some(RED),
            _ => pair.is_some_and(|pair| pair.contains(&bytes.start)).then_some(MARKED),
        };
        if let Some(style) = style {
            painted += &code[done..bytes.start];
            painted += &styled(text, style);
            done = bytes.end;
        }
    }
    painted + &code[done..]
}

/// The offsets of a pair of brackets, one of which the cursor is on or just after.
fn brackets_at(code: &str, cursor: usize) -> Option<[usize; 2]> {
    let mut open = Vec::new();
    tokens(code).find_map(|(class, bytes)| match class {
        TokenClass::Open => {
            open.push(bytes.start);
            None
        }
        TokenClass::Close => Some([open.pop()?, bytes.start])
            .filter(|pair| pair.iter().any(|&at| (at..=at + 1).contains(&cursor))),
        _ => None,
    })
}
