//! Warns of text that is valid, but almost certainly not what its writer meant. A warning does not change the result.

use super::Checker;
use crate::report::{Diagnostic, ErrorKind, Span};
use crate::syntax::{NodeId, Op};

impl Checker<'_, '_> {
    /// Warns of `x ^ 0xFF`, where `^` is not xor, and of `200 - 10% + 5`, where `%` is not a percentage.
    pub(super) fn warn_of_operator(&mut self, id: NodeId, op: Op) {
        let (source, tree) = (self.parsed.source, self.parsed.tree);
        let focus = tree[id].focus;
        let is_mask = |&child: &NodeId| {
            matches!(source.slice(tree[child].focus).as_bytes(), [b'0', b'x' | b'X' | b'b' | b'B', ..])
        };
        // Nobody writes a divisor with a plus, or with a space after its minus.
        let is_stray_sign =
            |after: &str| matches!(after.trim_start().as_bytes(), [b'+', ..] | [b'-', b' ' | b'\t', ..]);
        match op {
            Op::Pow if source.slice(focus) == "^" && tree.children(id).iter().any(is_mask) => self.warn(
                focus,
                "`^` raises to a power",
                "to flip bits, write `xor`; to silence this, write `**`",
            ),
            Op::Rem if is_stray_sign(&source.text()[focus.end as usize..]) => self.warn(
                focus,
                "`%` gives the remainder of a division, and is no percentage",
                "for 10 % of `x`, write `x * 10 / 100`; to silence this, put the divisor in brackets",
            ),
            _ => {}
        }
    }

    /// Warns of a whole number that starts an unquoted date, such as `2024-03-31`, or is the `000` of `1,000`.
    pub(super) fn warn_of_digits(&mut self, id: NodeId) {
        let (text, digits) = (self.parsed.source.text(), self.parsed.tree[id].focus.range());
        let (before, rest) = text.split_at(digits.start);
        if let Some(length) = date_at_start(rest).filter(|_| !before.ends_with('/')) {
            let help =
                format!("for a date, write `timestamp('{}')`; to silence this, add spaces", &rest[..length]);
            self.warn(
                (digits.start..digits.start + length).into(),
                "this is arithmetic on three numbers, and no date",
                &help,
            );
        }
        let follows_digit = |before: &str| before.ends_with(|c: char| c.is_ascii_digit());
        if digits.len() == 3 && rest.starts_with('0') && before.strip_suffix(',').is_some_and(follows_digit) {
            let help = "to group digits, write `1_000`; to silence this, add a space after the comma";
            self.warn((digits.start - 1..digits.end).into(), "this comma separates two numbers", help);
        }
    }

    fn warn(&mut self, span: Span, message: &str, help: &str) {
        let place = self.parsed.source.place(span);
        self.faults.push(Diagnostic::warning(ErrorKind::Syntax, message).at(place).with_help(help));
    }
}

/// The length of a date such as `2024-03-31` or `31/3/2024` at the start of `text`.
fn date_at_start(text: &str) -> Option<usize> {
    let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
    let (first, rest) = text.split_at(digits(text));
    let separator = rest.chars().next().filter(|c| matches!(c, '-' | '/'))?;
    let (second, rest) = rest[1..].split_at(digits(&rest[1..]));
    let rest = rest.strip_prefix(separator)?;
    let (third, rest) = rest.split_at(digits(rest));

    let is_within = |part: &str, low: u32, high: u32| {
        part.len() <= 4 && part.parse().is_ok_and(|it| (low..=high).contains(&it))
    };
    let is_date = |[year, month, day]: [&str; 3]| {
        // `2048/8/4` and `1920/12/2` are likelier to be divisions, unless a zero pads a part.
        let (first, last) =
            if month.starts_with('0') || day.starts_with('0') { (1900, 2199) } else { (1970, 2047) };
        is_within(year, first, last) && is_within(month, 1, 12) && is_within(day, 1, 31)
    };
    let is_whole_number = !rest.starts_with(|c: char| c.is_alphanumeric() || matches!(c, '.' | '_'));
    let orders = [[first, second, third], [third, second, first], [third, first, second]];
    (is_whole_number && orders.into_iter().any(is_date)).then_some(text.len() - rest.len())
}
