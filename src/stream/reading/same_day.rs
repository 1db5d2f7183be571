//! Reads a time by its clock alone, if it has the same date as the cell above it. Most times in a series do.

use crate::stream::bytes::starts_with;
use crate::value::Timestamp;

const LAST_SECOND: i64 = 24 * 3600 - 1;

/// The text around the clock in the last cell of a column, and the instant at which that day starts.
#[derive(Default)]
pub struct SameDay {
    before: String,
    after: String,
    /// Whether that clock has seconds. Without them, what follows it may be the end of a range.
    has_seconds: bool,
    start: DayStart,
}

#[derive(Default)]
enum DayStart {
    /// Only one cell has had this day, so finding its start may not pay.
    #[default]
    NotSought,
    Second(i64),
    /// The clocks change on this day, or the cell is no time.
    Irregular,
}

impl SameDay {
    /// The time in `cell`, or `None` if that needs the general rules. `read` applies those to any text.
    #[inline(always)]
    pub fn read(&mut self, cell: &str, read: impl Fn(&str) -> Option<Timestamp>) -> Option<Timestamp> {
        let rest =
            cell.get(self.before.len()..).filter(|_| starts_with(cell.as_bytes(), self.before.as_bytes()));
        let is_same = |after: &str| {
            after.len() == self.after.len()
                && starts_with(after.as_bytes(), self.after.as_bytes())
                && self.has_seconds == self.shows_seconds(cell)
        };
        let clock = rest.and_then(leading_clock).filter(|&(.., after)| is_same(after));
        match (clock, &self.start) {
            (Some((second, nanos, _)), &DayStart::Second(start)) => {
                Timestamp::new(start + second, nanos).ok()
            }
            (Some(_), DayStart::Irregular) => None,
            (Some(_), DayStart::NotSought) => {
                self.seek_start(read);
                None
            }
            (None, _) => {
                self.note_day(cell);
                None
            }
        }
    }

    #[inline(always)]
    fn shows_seconds(&self, cell: &str) -> bool {
        cell.len() > self.before.len() + "00:00".len() + self.after.len()
    }

    fn note_day(&mut self, cell: &str) {
        let hour = cell.find(':').and_then(|colon| cell.split_at_checked(colon.checked_sub(2)?));
        if let Some((before, (.., after))) =
            hour.and_then(|(before, rest)| Some((before, leading_clock(rest)?)))
        {
            before.clone_into(&mut self.before);
            after.clone_into(&mut self.after);
            self.has_seconds = self.shows_seconds(cell);
            // `AM` and `PM` change what the hour means, and a digit before the hour would be part of it.
            let is_plain = !after.contains(['m', 'M']) && before.ends_with([' ', 'T', 't']);
            self.start = if is_plain { DayStart::NotSought } else { DayStart::Irregular };
        }
    }

    #[cold]
    fn seek_start(&mut self, read: impl Fn(&str) -> Option<Timestamp>) {
        let second =
            |clock: &str| read(&format!("{}{clock}{}", self.before, self.after)).map(Timestamp::as_second);
        let (first, last, length) = if self.has_seconds {
            ("00:00:00", "23:59:59", LAST_SECOND)
        } else {
            ("00:00", "23:59", LAST_SECOND - 59)
        };
        self.start = match (second(first), second(last)) {
            (Some(first), Some(last)) if last - first == length => DayStart::Second(first),
            _ => DayStart::Irregular,
        };
    }
}

/// Parses `HH:MM`, `HH:MM:SS` or `HH:MM:SS.fff`. Returns the second of the day, its nanoseconds, and the text after it.
#[inline(always)]
fn leading_clock(text: &str) -> Option<(i64, i32, &str)> {
    let below = |limit: u8, tens: u8, ones: u8| {
        let (tens, ones) = (tens.wrapping_sub(b'0'), ones.wrapping_sub(b'0'));
        (tens < 10 && ones < 10 && tens * 10 + ones < limit).then(|| i64::from(tens * 10 + ones))
    };
    let &[h1, h2, b':', m1, m2, ref rest @ ..] = text.as_bytes() else { return None };
    let minute = below(24, h1, h2)? * 60 + below(60, m1, m2)?;
    let (second, nanos, length) = match *rest {
        [b':', s1, s2, b'.', ref fraction @ ..] => {
            let digits =
                &fraction[..fraction.iter().take(9).take_while(|byte| byte.is_ascii_digit()).count()];
            let number = digits.iter().fold(0, |sum, digit| sum * 10 + i32::from(digit - b'0'));
            (
                below(60, s1, s2)?,
                digits.first().map(|_| number * 10i32.pow(9 - digits.len() as u32))?,
                9 + digits.len(),
            )
        }
        [b':', s1, s2, ..] => (below(60, s1, s2)?, 0, 8),
        _ => (0, 0, 5),
    };
    let after = &text[length..];
    // Anything else after the clock, such as more digits, would be part of it.
    matches!(after.as_bytes(), [] | [b'Z' | b'z' | b' ' | b'+' | b'-' | b'[', ..]).then_some((
        minute * 60 + second,
        nanos,
        after,
    ))
}
