//! Finds where the unit after a number or after `->` ends. It has no spaces in it.

use crate::value::name;

/// The length of the unit that `text` starts with, if it starts with one. After `->`, that may be `%` or start with `1/`.
pub(super) fn unit_length(text: &str, follows_arrow: bool) -> Option<usize> {
    let lead = if follows_arrow && text.starts_with("1/") { 2 } else { 0 };
    let mut end = match text.strip_prefix('%') {
        Some(_) if follows_arrow => 1,
        _ => lead + factor_length(&text[lead..], lead > 0)?,
    };
    while let Some(operator) = text[end..].chars().next().filter(|c| matches!(c, '*' | '/' | '·'))
        && let Some(length) = factor_length(&text[end + operator.len_utf8()..], true)
    {
        end += operator.len_utf8() + length;
    }
    Some(end)
}

/// The length of one word with its power, or of a product of those in brackets.
fn factor_length(text: &str, may_be_bracket: bool) -> Option<usize> {
    let length = match text.strip_prefix('(').filter(|_| may_be_bracket) {
        Some(inner) => {
            let mut end = factor_length(inner, false)?;
            while inner[end..].starts_with(['*', '/']) {
                end += 1 + factor_length(&inner[end + 1..], false)?;
            }
            inner[end..].starts_with(')').then_some(end + 2)?
        }
        None => word_length(text)?,
    };
    let rest = &text[length..];
    let signed = rest.strip_prefix('^').or(rest.strip_prefix("**"));
    let after_power = signed.and_then(|signed| {
        let digits = signed.strip_prefix('-').unwrap_or(signed);
        let after = digits.trim_start_matches(|c: char| c.is_ascii_digit());
        (after.len() < digits.len()
            && !after.starts_with(|c| c == '.' || (name::continues_name(c) && c != '·')))
        .then_some(after)
    });
    Some(text.len() - after_power.unwrap_or(rest).len())
}

/// The length of a word that is no keyword, and not the name in a call.
fn word_length(text: &str) -> Option<usize> {
    let is_sign = |c: char| matches!(c, '°' | '€' | '℃' | '℉');
    let is_part = |c: char| (name::continues_name(c) && c != '·') || is_sign(c) || "⁻⁰¹²³⁴⁵⁶⁷⁸⁹".contains(c);
    let (word, rest) = text.split_at(text.find(|c| !is_part(c)).unwrap_or(text.len()));
    let is_word = word.starts_with(|c| name::starts_name(c) || is_sign(c)) && !name::KEYWORDS.contains(&word);
    (is_word && !rest.starts_with('(')).then_some(word.len())
}
