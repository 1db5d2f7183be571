//! Notices when texts that spell dates are put in order. The order of their letters is not that of their times.

use super::date::DateText;
use crate::report::{Diagnostic, ErrorKind};

/// How many texts of one list are looked at. The looks spend no steps, so their number is bounded.
const MAX_LOOKS: usize = 16;

/// What one evaluation knows about the texts that it has put in order.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum TextOrder {
    /// Nobody would see a warning, so no time is spent on looking.
    #[default]
    Unwatched,
    Watched,
    HasOrderedDates,
}

impl TextOrder {
    /// Notes that `texts` are ordered among each other.
    #[inline]
    pub fn note<'t>(&mut self, texts: impl IntoIterator<Item = &'t str>) {
        if *self == TextOrder::Watched {
            let times =
                texts.into_iter().take(MAX_LOOKS).filter(|text| spells_date(text) || spells_clock(text));
            let (count, has_uneven) = times.fold((0, false), |(count, any), it| {
                (count + 1, any || is_uneven_date(it) || is_uneven_clock(it))
            });
            if count > 1 && has_uneven {
                *self = TextOrder::HasOrderedDates;
            }
        }
    }

    pub fn warning(self) -> Option<Diagnostic> {
        (self == TextOrder::HasOrderedDates).then(|| {
            Diagnostic::warning(
                ErrorKind::Type,
                "these dates or times are ordered as text, and not by their time",
            )
            .with_help("read each with `timestamp(…)`, as in `timestamp(a) < timestamp(b)`")
        })
    }
}

/// `1.2.10` could be a date, but is more likely a version.
fn spells_date(text: &str) -> bool {
    text.len() >= "01.03.24".len()
        && text.contains(|c: char| c.is_ascii_digit())
        && DateText::of(text.trim()).is_some()
}

/// Whether `text` is a date whose order as text may not be that of its time.
pub(crate) fn is_uneven_date(text: &str) -> bool {
    spells_date(text) && !is_iso_day(text)
}

/// Whether `text` is a time of day or a length of time, as `9:00`, `11:30 PM` and `120:00:00` are.
fn spells_clock(text: &str) -> bool {
    let mut parts = text.trim_end_matches([' ', 'A', 'P', 'M', 'a', 'p', 'm']).split(':');
    let is_number = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    text.contains(':')
        && parts.next().is_some_and(is_number)
        && parts.all(|part| part.len() == 2 && is_number(part))
}

/// Whether `text` is a clock that does not count to 24 in two digits, and so is out of order among other texts.
pub(crate) fn is_uneven_clock(text: &str) -> bool {
    spells_clock(text) && (text.find(':') != Some(2) || text.ends_with(['m', 'M']))
}

/// Whether `text` is a day as `date(t)` gives it. Those have the same order as text and as times.
fn is_iso_day(text: &str) -> bool {
    matches!(text.as_bytes(), [b'0'..=b'9', _, _, _, b'-', b'0' | b'1', _, b'-', b'0'..=b'3', b'0'..=b'9'])
}
