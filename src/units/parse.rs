//! Reads the text of a unit, as people and devices write it: `m3/h`, `W/m²`, `kg/(m s^2)`, `N·m`.

use super::symbol::{Scale, Term};
use super::unit::Unit;
use crate::report::{Diagnostic, ErrorKind, abridged};

const MAX_TEXT_BYTES: usize = 100;
const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";

/// Who has written a unit.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Writer {
    /// The author of an expression, who means what the SI means.
    Formula,
    /// A device, a config or a file, where `C` may be Celsius.
    Device,
}

/// One word of a unit as it is written: where it stands, and its power.
struct Word {
    bytes: std::ops::Range<usize>,
    power: i32,
}

/// How a word is looked up. It gives the word as it should be spelled, and its terms.
pub(super) type Lookup<'a> = &'a dyn Fn(&str, LetterCase) -> Result<(String, Vec<Term>), Diagnostic>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum LetterCase {
    Exact,
    Forgiven,
    /// Another word of the unit has the wrong case, so that of this one proves nothing.
    Distrusted,
}

pub(super) fn parse(text: &str, lookup: Lookup<'_>) -> Result<Unit, Diagnostic> {
    let text = text.trim();
    let unreadable =
        |why: &str| Diagnostic::new(ErrorKind::Name, format!("`{}` is not a unit: {why}", abridged(text)));
    if text.len() > MAX_TEXT_BYTES {
        return Err(unreadable("it is too long"));
    }
    // A whole text may be known although it does not split, as `Nm3` and `CO2` are.
    let words = match lookup(text, LetterCase::Exact) {
        Err(fault) if fault.kind() != ErrorKind::Name => return Err(fault),
        Ok(_) => vec![Word { bytes: 0..text.len(), power: 1 }],
        Err(_) => words_of(text, lookup).map_err(unreadable)?,
    };
    let is_exact = |word: &Word| lookup(&text[word.bytes.clone()], LetterCase::Exact).is_ok();
    let is_all_capitals = !words.iter().all(is_exact) && !text.contains(char::is_lowercase);
    let (mut terms, mut shown, mut done) = (Vec::new(), String::new(), 0);
    for word in &words {
        let written = &text[word.bytes.clone()];
        let (spelling, own) =
            lookup(written, if is_all_capitals { LetterCase::Distrusted } else { LetterCase::Forgiven })?;
        // M-Bus writes the prefix milli apart, as in `m m^3/h`.
        let is_repeat = |other: &Word| {
            other.bytes.end + 1 == word.bytes.start && text[other.bytes.start..word.bytes.start] == *"m "
        };
        if written.starts_with('m') && words.iter().any(is_repeat) {
            return Err(unreadable("its first `m` may mean milli or metres"));
        }
        shown.extend([&text[done..word.bytes.start], &spelling]);
        done = word.bytes.end;
        terms.extend(own.into_iter().map(|(symbol, power)| (symbol, power * word.power)));
    }
    // Only a temperature alone is a point. In `°C/min` it is a difference.
    let is_alone = matches!(terms[..], [(_, 1)]);
    let as_step = |(symbol, power): Term| match &symbol.scale {
        Scale::Point { step, .. } if !is_alone => (step.clone(), power),
        _ => (symbol, power),
    };
    let unit = Unit::of_terms(terms.into_iter().map(as_step))
        .ok_or_else(|| unreadable("its powers are too high"))?;
    Ok(unit.with_torques(unit.force_lengths()).shown_as(shown + &text[done..]))
}

/// Splits a unit into its words. `Err` says why it cannot be split.
fn words_of(text: &str, lookup: Lookup<'_>) -> Result<Vec<Word>, &'static str> {
    let mut words = Vec::<Word>::new();
    // For each open bracket: the sign of its power, and its first word.
    let mut open = Vec::<(i32, usize)>::new();
    let (mut at, mut is_divisor, mut wants_word) = (0, false, true);
    while let Some(next) = text[at..].chars().next() {
        let (rest, outer) = (&text[at..], open.last().map_or(1, |&(sign, _)| sign));
        let sign = if is_divisor { -outer } else { outer };
        let starts_operand = next == '(' || next == '1' || is_in_word(next);
        if starts_operand && !wants_word && is_divisor {
            return Err("what follows its `/` needs brackets");
        }
        at += next.len_utf8();
        match next {
            ' ' | '\u{a0}' => continue,
            '·' | '⋅' | '.' if !wants_word && is_divisor => {
                return Err("what follows its `/` needs brackets");
            }
            '*' | '·' | '⋅' | '.' | '/' if !wants_word => is_divisor = next == '/',
            '(' => {
                open.push((sign, words.len()));
                is_divisor = false;
            }
            ')' if !wants_word && let Some((own, first)) = open.pop() => {
                let power = power_at(text, &mut at)?;
                words[first..]
                    .iter_mut()
                    .for_each(|word| word.power = word.power.saturating_mul(power).clamp(-999, 999));
                is_divisor = own != open.last().map_or(1, |&(sign, _)| sign);
            }
            '1' if words.is_empty()
                && wants_word
                && (rest == "1" || rest[1..].trim_start().starts_with('/')) => {}
            _ if is_in_word(next) => {
                let start = at - next.len_utf8();
                let end_of =
                    |is_part: &dyn Fn(char) -> bool| start + rest.find(|c| !is_part(c)).unwrap_or(rest.len());
                // The digits after a word are its power, unless they are part of a name.
                let with_digits =
                    end_of(&|c| is_in_word(c) || c.is_ascii_digit() || SUPERSCRIPTS.contains(c));
                let is_name = lookup(&text[start..with_digits], LetterCase::Exact)
                    .err()
                    .is_none_or(|it| it.kind() != ErrorKind::Name);
                at = if is_name { with_digits } else { end_of(&is_in_word) };
                let bytes = start..at;
                words.push(Word { bytes, power: sign * power_at(text, &mut at)? });
            }
            '0'..='9' => return Err("a number in it belongs in the field's `Multiplier`"),
            _ => return Err("it has a sign that no unit has there"),
        }
        wants_word = matches!(next, '*' | '·' | '⋅' | '.' | '/' | '(');
    }
    if wants_word || !open.is_empty() { Err("it ends too soon") } else { Ok(words) }
}

fn is_in_word(c: char) -> bool {
    (c.is_alphabetic() && !SUPERSCRIPTS.contains(c)) || matches!(c, '_' | '°' | '%' | '€' | '$' | '℃' | '℉')
}

/// Reads the power at the offset `at`, if one stands there: `^2`, `**2`, `2`, `²`, or any of them with a minus.
fn power_at(text: &str, at: &mut usize) -> Result<i32, &'static str> {
    let rest = &text[*at..];
    let unmarked = rest.strip_prefix('^').or(rest.strip_prefix("**"));
    let signed = unmarked.unwrap_or(rest);
    let digits = signed.strip_prefix(['-', '⁻']).unwrap_or(signed);
    let digit = |c: char| c.to_digit(10).or(SUPERSCRIPTS.chars().position(|it| it == c).map(|it| it as u32));
    let length = digits.find(|c| digit(c).is_none()).unwrap_or(digits.len());
    if length == 0 {
        return if unmarked.is_some() { Err("a power is a whole number") } else { Ok(1) };
    }
    *at = text.len() - digits.len() + length;
    let size =
        digits[..length].chars().filter_map(digit).fold(0, |sum, digit| (sum * 10 + digit as i32).min(999));
    Ok(if digits.len() < signed.len() { -size } else { size })
}
