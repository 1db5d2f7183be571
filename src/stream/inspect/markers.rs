//! Finds numbers such as -9999 that probably mean no reading.

use crate::value::Value;

/// The numbers of one column, with those that devices use for no reading set apart.
#[derive(Default)]
pub struct MarkerFinder {
    /// Each such number that the column has, in the order in which they first appear.
    candidates: Vec<(f64, Value)>,
    /// The least and the greatest of the other numbers.
    others: Option<(f64, f64)>,
}

impl MarkerFinder {
    pub fn add(&mut self, value: &Value) {
        let Some(number) = value.to::<f64>().ok() else { return };
        if !is_usual_marker(number) {
            let (least, greatest) = self.others.unwrap_or((number, number));
            self.others = Some((least.min(number), greatest.max(number)));
        } else if self.candidates.iter().all(|&(known, _)| known != number) {
            self.candidates.push((number, value.clone()));
        }
    }

    /// Those that lie further from the other numbers than these lie from each other, and from zero.
    pub fn likely(self) -> Vec<Value> {
        let is_far = |number: f64| match self.others {
            Some((least, greatest)) => {
                let reach = (greatest - least).max(0.25 * number.abs());
                number < least - reach || number > greatest + reach
            }
            None => number < 0.0,
        };
        self.candidates.into_iter().filter(|&(number, _)| is_far(number)).map(|(_, value)| value).collect()
    }
}

/// Whether `number` is a row of nines, an end of the range of a register, or what a common sensor or logger gives instead.
fn is_usual_marker(number: f64) -> bool {
    const NINES: [f64; 13] = [
        999.0,
        999.9,
        999.99,
        999.999,
        9999.0,
        9999.9,
        9999.99,
        99_999.0,
        99_999.9,
        999_999.0,
        9_999_999.0,
        99_999_999.0,
        999_999_999.0,
    ];
    const OTHERS: [f64; 17] = [
        -99.0,
        -99.9,
        -99.99,
        -127.0,
        -6999.0,
        -7999.0,
        -3276.8,
        3276.7,
        6553.5,
        -32_767.0,
        -32_768.0,
        32_767.0,
        65_535.0,
        -2_147_483_648.0,
        2_147_483_647.0,
        4_294_967_295.0,
        u64::MAX as f64,
    ];
    number.abs() >= 99.0 && (NINES.contains(&number.abs()) || OTHERS.contains(&number))
}
