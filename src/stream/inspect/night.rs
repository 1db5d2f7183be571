//! Notices local times that go through one hour of a night twice, as they do when the clocks go back.

use std::ops::Range;

const HOUR: i64 = 3600;
/// The hours of the day in which clocks are put back.
const NIGHT: Range<i64> = 0..4 * HOUR;

/// Where the times of one column stand still or turn back.
#[derive(Default)]
pub struct NightWatch {
    last: Option<i64>,
    /// The direction of the first step: 1 if the times rise, -1 if they fall, and 0 until they have moved.
    direction: i64,
    turns_at_night: bool,
    turns_by_day: bool,
}

impl NightWatch {
    /// Takes the next time, in seconds since some midnight.
    pub fn add(&mut self, second: i64) {
        let Some(last) = self.last.replace(second) else { return };
        if self.direction == 0 {
            self.direction = (second - last).signum();
        }
        if (0..HOUR).contains(&((last - second) * self.direction)) {
            let is_night = NIGHT.contains(&second.rem_euclid(24 * HOUR));
            *if is_night { &mut self.turns_at_night } else { &mut self.turns_by_day } = true;
        }
    }

    /// Times that repeat by day too are those of several meters.
    pub fn has_repeated_hour(&self) -> bool {
        self.turns_at_night && !self.turns_by_day
    }
}
