//! The function `format`, which fills a template that has Rust's placeholders. It rounds numbers as `round` does.

use std::fmt::Write;

use super::UnitRule;
use super::bounded::BoundedText;
use super::rounding::drop_digits;
use super::{Arguments, Function};
use crate::kernel::OpError;
use crate::report::{Diagnostic, ErrorKind, abridged};
use crate::value::{Exact, StepBudget, TypeSet as T, Value, Zone};

pub(super) fn function() -> Function {
    Function::new("format(template, x, ...)", &[T::STRING, T::VALUE], T::STRING)
        .with_units(UnitRule::Ignores).doc(
            "Fills each `{}` with the next argument. `{:.2}` sets places; `{:8}`, `{:<8}`, `{:^8}` and `{:08}` a width; \
             `{:+}` a sign; `{:x}`, `{:X}`, `{:o}` and `{:b}` a base. `{{` and `}}` are braces.",
            "format('{} kW, {:.2}', 3, 2.675)",
            "'3 kW, 2.68' string",
        )
        .optional_last()
        .variadic()
        .running(format)
}

/// The options after the `:` of a placeholder, as in `{:>8.2}`.
#[derive(Default)]
struct FormatSpec {
    fill: Option<char>,
    align: Option<char>,
    has_plus: bool,
    has_zeros: bool,
    width: usize,
    places: Option<usize>,
    base: Option<char>,
}

fn format(mut arguments: Arguments<'_, '_>) -> Result<Value, OpError> {
    let (mut rest, mut values) = (arguments.paid_text(0)?, arguments.values[1..].iter());
    let (mut text, limits) = (String::new(), arguments.budget.limits);
    while let Some(at) = rest.find(['{', '}']) {
        text.push_str(&rest[..at]);
        rest = &rest[at..];
        if rest.starts_with("{{") || rest.starts_with("}}") {
            text.push_str(&rest[..1]);
            rest = &rest[2..];
            continue;
        }
        let (inside, after) =
            rest.strip_prefix('{').and_then(|open| open.split_once('}')).ok_or_else(|| {
                Diagnostic::new(ErrorKind::Invalid, "the template has a lone brace")
                    .with_help("a brace itself is `{{` or `}}`")
            })?;
        let spec = FormatSpec::parse(inside)
            .ok_or_else(|| invalid(format!("`{{{}}}` is no placeholder", abridged(inside))))?;
        let value = values
            .next()
            .ok_or_else(|| invalid("the template has more placeholders than there are values"))?;
        text += &spec.apply(value, arguments.time.zone(), arguments.budget)?;
        limits.check(crate::value::Limit::ValueBytes, text.len())?;
        rest = after;
    }
    if values.next().is_some() {
        Err(invalid("there are more values than the template has placeholders"))
    } else {
        Ok((text + rest).into())
    }
}

fn invalid(message: impl Into<String>) -> OpError {
    OpError::described(ErrorKind::Invalid, message)
}

impl FormatSpec {
    fn parse(inside: &str) -> Option<FormatSpec> {
        let mut spec = FormatSpec::default();
        let mut rest = if inside.is_empty() { inside } else { inside.strip_prefix(':')? };
        if let Some((at, align)) =
            rest.char_indices().take(2).filter(|(_, c)| matches!(c, '<' | '>' | '^')).last()
        {
            (spec.fill, spec.align, rest) = (rest[..at].chars().next(), Some(align), &rest[at + 1..]);
        }
        let take = |rest: &mut &str, c| rest.strip_prefix(c).map(|after| *rest = after).is_some();
        let count = |rest: &mut &str| {
            let (digits, after) =
                rest.split_at(rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(rest.len()));
            *rest = after;
            (!digits.is_empty()).then(|| digits.parse().unwrap_or(usize::MAX))
        };
        spec.has_plus = take(&mut rest, '+');
        spec.has_zeros = take(&mut rest, '0');
        spec.width = count(&mut rest).unwrap_or(0);
        if take(&mut rest, '.') {
            spec.places = Some(count(&mut rest)?);
            // People who know C or Python write `{:.2f}`, so the `f` is allowed.
            take(&mut rest, 'f');
        } else {
            spec.base = ['x', 'X', 'o', 'b'].into_iter().find(|&base| take(&mut rest, base));
        }
        rest.is_empty().then_some(spec)
    }

    fn apply(&self, value: &Value, zone: &Zone, budget: &mut StepBudget<'_>) -> Result<String, OpError> {
        let fill = self.fill.unwrap_or(' ');
        budget.build(self.width.saturating_mul(fill.len_utf8()).saturating_add(self.places.unwrap_or(0)))?;
        let body = self.unpadded(value, zone, budget)?;
        let (sign, body) = match body.strip_prefix('-') {
            Some(size) if value.is_number() => ("-", size),
            _ => (if self.has_plus && value.is_number() { "+" } else { "" }, &*body),
        };
        let spare = self.width.saturating_sub(sign.len() + body.chars().count());
        if self.has_zeros && value.is_number() {
            return Ok([sign, &"0".repeat(spare), body].concat());
        }
        let before = match self.align.unwrap_or(if value.is_number() { '>' } else { '<' }) {
            '<' => 0,
            '^' => spare / 2,
            _ => spare,
        };
        let [left, right] = [before, spare - before].map(|count| fill.to_string().repeat(count));
        Ok([&left, sign, body, &right].concat())
    }

    fn unpadded(&self, value: &Value, zone: &Zone, budget: &mut StepBudget<'_>) -> Result<String, OpError> {
        let wrong_type = |wanted| {
            OpError::described(
                ErrorKind::Type,
                format!("the placeholder needs {wanted}, not {}", value.for_message()),
            )
        };
        if let Some(places) = self.places {
            return Ok(with_places(&Exact::of(value).ok_or_else(|| wrong_type("a number"))?, places));
        }
        if let Some(base) = self.base {
            let whole = value.as_whole().ok_or_else(|| wrong_type("a whole number"))?;
            let (sign, size) = (if whole < 0 { "-" } else { "" }, whole.unsigned_abs());
            return Ok(match base {
                'x' => format!("{sign}{size:x}"),
                'X' => format!("{sign}{size:X}"),
                'o' => format!("{sign}{size:o}"),
                _ => format!("{sign}{size:b}"),
            });
        }
        let mut text = BoundedText::new(budget);
        let written = write!(text, "{}", value.in_zone(zone).plain());
        Ok(text.finish(written)?.as_str().unwrap_or_default().to_owned())
    }
}

/// Writes `number` with exactly `places` digits after the point. It comes from a `Value`, so its digits fit 128 bits.
fn with_places(number: &Exact, places: usize) -> String {
    let surplus = (number.places() as usize).saturating_sub(places);
    let digits = drop_digits(i128::try_from(&number.coefficient).unwrap_or_default(), surplus as u64);
    let zeros = usize::try_from(i64::from(number.exponent) + (surplus + places) as i64).unwrap_or(0);
    let size = digits.unsigned_abs().to_string() + &"0".repeat(zeros);
    let size = "0".repeat((places + 1).saturating_sub(size.len())) + &size;
    let (whole, fraction) = size.split_at(size.len() - places);
    [if digits < 0 { "-" } else { "" }, whole, if places > 0 { "." } else { "" }, fraction].concat()
}
