//! Settles a local time in the hour that the clocks show twice, by the order of the records.

use std::collections::BTreeMap;

use crate::value::Timestamp;

/// What the times of one series of records have been so far.
#[derive(Default)]
pub(crate) struct ClockOrder {
    last: Option<Timestamp>,
    /// Whether the last two different times were falling, once there have been two.
    is_falling: Option<bool>,
    /// Whether the last record passed the filter.
    has_passed: bool,
    /// Whether a record that passes the filter and one that does not have had the same time. The filter then picks one
    /// series among several, and the other records say nothing of its order.
    is_filter_a_key: bool,
    hour: Option<Box<RepeatedHour>>,
}

/// The times that have been met within one repeated hour. Each clock time stands for the earlier of its two instants.
struct RepeatedHour {
    /// Whether the file has the newest first, so that the later instant of a clock time comes first.
    is_falling: bool,
    last: Timestamp,
    /// Whether the clock times have turned back, so that the second pass through the hour has begun.
    has_turned: bool,
    /// Whether any of its records has passed the filter.
    has_passed: bool,
    /// How often each clock time has been shown.
    shown: BTreeMap<Timestamp, u8>,
}

/// Which instant a record has been found to mean.
#[derive(Clone, Copy, Default)]
pub(crate) struct Settled {
    pub is_later: bool,
    /// Whether its clock time has been shown twice already, which one clock cannot do.
    pub is_third: bool,
}

impl ClockOrder {
    /// Whether a record with one of these two instants, which are the same for most, cannot come from the same clock as
    /// the last one. It then has the same time, or turns the direction of the times.
    #[inline]
    pub fn is_contradicted_by(&self, earlier: Timestamp, later: Timestamp) -> bool {
        // Within the hour, one clock turns back only once.
        let turns_back = self.hour.as_ref().is_some_and(|hour| {
            let is_back = if hour.is_falling { earlier > hour.last } else { earlier < hour.last };
            hour.has_passed && is_back && (earlier == later || hour.has_turned)
        });
        turns_back
            || self.last.filter(|_| self.has_passed).is_some_and(|last| match self.is_falling {
                Some(true) => earlier >= last,
                Some(false) => later <= last,
                None => earlier == last && later == last,
            })
    }

    /// Whether all its times so far lie in the repeated hour, and the last of them is `earlier` too.
    pub fn has_only_begun_at(&self, earlier: Timestamp) -> bool {
        self.last.is_none() && self.hour.as_ref().is_some_and(|hour| hour.last == earlier)
    }

    /// Takes note of a time that has only one reading. `passes` says whether its record passes the filter.
    #[inline]
    pub fn note(&mut self, time: Timestamp, passes: bool) {
        if self.is_filter_a_key && !passes {
            return;
        }
        match self.last.replace(time) {
            Some(last) if last == time => self.is_filter_a_key |= passes != self.has_passed,
            Some(last) => self.is_falling = Some(time < last),
            None => {}
        }
        self.has_passed = passes;
        // Another series has gone through the hour, and the one that the filter picks is only now coming up to it.
        if let Some(hour) =
            self.hour.take_if(|hour| passes && !hour.has_passed && (time < hour.last) != hour.is_falling)
        {
            self.is_falling = Some(hour.is_falling);
        }
    }

    /// Chooses between the two instants of a clock time.
    pub fn settle(&mut self, earlier: Timestamp, later: Timestamp, passes: bool) -> Settled {
        if self.is_filter_a_key && !passes {
            return Settled::default();
        }
        let length = later.duration_since(earlier).abs();
        self.hour.take_if(|hour| earlier.duration_since(hour.last).abs() >= length);
        // A single time before the hour shows the direction too, if it lies after the hour.
        let is_falling = self.is_falling.unwrap_or(self.last.is_some_and(|last| last > later));
        let hour = self.hour.get_or_insert_with(|| {
            Box::new(RepeatedHour {
                is_falling,
                last: earlier,
                has_turned: false,
                has_passed: false,
                shown: BTreeMap::new(),
            })
        });
        hour.has_turned |= if hour.is_falling { earlier > hour.last } else { earlier < hour.last };
        (hour.last, hour.has_passed) = (earlier, hour.has_passed || passes);
        let shown = hour.shown.entry(earlier).or_default();
        *shown = shown.saturating_add(1);
        Settled {
            is_later: (*shown > 1 || hour.has_turned) != hour.is_falling,
            is_third: *shown > 2 && passes,
        }
    }

    /// The bytes that it holds beyond its own size.
    pub fn footprint(&self) -> usize {
        const BYTES_OF_FIRST_NODE: usize = 256;
        self.hour
            .as_ref()
            .map_or(0, |hour| size_of::<RepeatedHour>() + BYTES_OF_FIRST_NODE + 32 * hour.shown.len())
    }
}
