//! Turns the text of a literal or of a quoted name into its value.

use std::borrow::Cow;
use std::ops::Range;

use crate::report::{Diagnostic, ErrorKind, abridged};
use crate::value::{Exact, NotANumber, Value, name};

/// The value of a number literal, such as `1_000`, `0xFFu`, `2.5e3` or `1.50d`.
pub(super) fn number(written: &str) -> Result<Value, Diagnostic> {
    if let Ok(whole) = written.parse() {
        return Ok(Value::Int(whole));
    }
    let text =
        if written.contains('_') { Cow::Owned(written.replace('_', "")) } else { Cow::Borrowed(written) };
    let is_base_ten = !matches!(text.as_bytes(), [b'0', b'x' | b'X' | b'o' | b'O' | b'b' | b'B', ..]);
    let is_real = is_base_ten && text.contains(['.', 'e', 'E']);
    let does_not_fit = |what: &str| {
        Diagnostic::new(ErrorKind::Overflow, format!("`{}` does not fit {what}", abridged(written)))
    };

    if let Some(digits) = text.strip_suffix('d').filter(|_| is_base_ten) {
        let exact = Exact::parse(digits).ok().and_then(|exact| exact.to_decimal());
        return exact
            .map(Value::Decimal)
            .ok_or_else(|| does_not_fit("a decimal, which has 28 digits and 28 places"));
    }
    let unsigned = text.strip_suffix('u');
    match (is_real, unsigned) {
        (true, Some(_)) => Err(Diagnostic::new(ErrorKind::Syntax, "only a whole number can end in `u`")),
        (true, None) => {
            let is_zero = || Exact::parse(&text).is_ok_and(|exact| exact.is_zero());
            let number =
                text.parse().ok().filter(|number: &f64| number.is_finite() && (*number != 0.0 || is_zero()));
            number.map(Value::Float).ok_or_else(|| does_not_fit("a float"))
        }
        (false, _) => {
            let whole = Exact::parse(unsigned.unwrap_or(&text)).and_then(|exact| {
                exact.to_whole().and_then(|whole| u64::try_from(whole).ok()).ok_or(NotANumber::OutOfRange)
            });
            let whole = whole.map_err(|_| {
                does_not_fit("64 bits").with_help("a decimal (`…d`) or a float (`….0`) holds more")
            })?;
            Ok(i64::try_from(whole)
                .ok()
                .filter(|_| unsigned.is_none())
                .map_or(Value::Uint(whole), Value::Int))
        }
    }
}

/// The text between the quotes of `written`, with its escapes resolved. `Err` is where `written` has a bad escape.
pub(super) fn unquoted(written: &str) -> Result<Cow<'_, str>, Range<usize>> {
    let mut rest = &written[1..written.len() - 1];
    if !rest.contains('\\') {
        return Ok(Cow::Borrowed(rest));
    }
    let mut text = String::with_capacity(rest.len());
    while let Some((before, after)) = rest.split_once('\\') {
        let backslash = written.len() - after.len() - 2;
        let (meant, length) = escape(after).ok_or(backslash..backslash + 2)?;
        text.push_str(before);
        text.push(meant);
        rest = &after[length..];
    }
    Ok(Cow::Owned(text + rest))
}

/// Reads the escape at the start of `text`, which follows a backslash. Returns the character that it means, and how
/// many bytes of `text` it takes.
fn escape(text: &str) -> Option<(char, usize)> {
    let meant = match text.chars().next()? {
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        itself @ ('\\' | '\'' | '"') => itself,
        _ => {
            let (digits, _) = text.strip_prefix("u{")?.split_once('}')?;
            let code = u32::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))?;
            return Some((char::from_u32(code)?, digits.len() + 3));
        }
    };
    Some((meant, 1))
}

/// `name` in Unicode's NFC form, in which all names are compared.
pub(super) fn normalized(name: Cow<'_, str>) -> Cow<'_, str> {
    match name {
        Cow::Borrowed(name) => name::normalized(name),
        Cow::Owned(name) => Cow::Owned(name::normalized(&name).into_owned()),
    }
}
