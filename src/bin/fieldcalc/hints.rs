//! Words the one-line hints, and makes sure that each is given only once.

use fieldcalc::{Value, printable};

/// A record of which hints have been given.
#[derive(Default)]
pub struct Hints {
    /// Whether hints may suggest the REPL's commands.
    pub is_in_repl: bool,
    has_hinted_scaling: bool,
    has_hinted_floats: bool,
}

impl Hints {
    /// The hint for a field that was read without its scaling. It is given even without a terminal, since a cron job
    /// can make that mistake as well as a person.
    pub fn of_scaling(&mut self, unscaled: Option<&str>) -> Option<String> {
        let field = unscaled.filter(|_| !std::mem::replace(&mut self.has_hinted_scaling, true))?;
        let advice = match self.is_in_repl {
            true => "`:scaled on`, or --scaled, applies its scaling",
            false => "--scaled applies its scaling, and --raw hides this",
        };
        Some(format!("hint: `{}` was read raw; {advice}\n", printable(field)))
    }

    /// The hint for a result such as 0.30000000000000004.
    pub fn of_floats(&mut self, result: &Value) -> Option<String> {
        let is_due =
            !self.has_hinted_floats && matches!(*result, Value::Float(number) if has_rounding_noise(number));
        self.has_hinted_floats |= is_due;
        is_due.then(|| {
            "hint: floats are binary; for exact digits use decimals (0.1d), or round(x, 2)\n".to_owned()
        })
    }
}

/// Whether a float is within its last few bits of a number with far fewer digits.
fn has_rounding_noise(number: f64) -> bool {
    let short = format!("{number:.9e}").parse().unwrap_or(number);
    short != number && (short - number).abs() <= 16.0 * f64::EPSILON * number.abs()
}
