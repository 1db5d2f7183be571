//! One-line hints. Each is given once.

use fieldcalc::{Value, printable};

#[derive(Default)]
pub struct Hints {
    pub is_in_repl: bool,
    has_told_of_scaling: bool,
    has_told_of_floats: bool,
}

impl Hints {
    /// The hint for a field that was read without its scaling. A cron job needs it as much as a person does.
    pub fn of_scaling(&mut self, unscaled: Option<&str>) -> Option<String> {
        let field = unscaled.filter(|_| !std::mem::replace(&mut self.has_told_of_scaling, true))?;
        let advice = match self.is_in_repl {
            true => "`:scaled on`, or --scaled, applies its scaling",
            false => "--scaled applies its scaling, and --raw hides this",
        };
        Some(format!("hint: `{}` was read raw; {advice}\n", printable(field)))
    }

    /// The hint for a result such as 0.30000000000000004.
    pub fn of_floats(&mut self, result: &Value) -> Option<String> {
        let is_due =
            !self.has_told_of_floats && matches!(*result, Value::Float(number) if is_a_hair_off(number));
        self.has_told_of_floats |= is_due;
        is_due.then(|| {
            "hint: floats are binary; for exact digits use decimals (0.1d), or round(x, 2)\n".to_owned()
        })
    }
}

/// Whether a float is within its last few bits of a number with far fewer digits.
fn is_a_hair_off(number: f64) -> bool {
    let short = format!("{number:.9e}").parse().unwrap_or(number);
    short != number && (short - number).abs() <= 16.0 * f64::EPSILON * number.abs()
}
