//! One-line hints for a person at a terminal. Each is given once.

use fieldcalc::{Value, printable};

#[derive(Default)]
pub struct Hints {
    pub is_in_repl: bool,
    has_told_of_scaling: bool,
    has_told_of_floats: bool,
}

impl Hints {
    /// The lines to show after a result. `unscaled` is a field that was read without its scaling.
    pub fn after(&mut self, result: &Value, unscaled: Option<&str>) -> String {
        let mut lines = String::new();
        if let Some(field) = unscaled.filter(|_| !self.has_told_of_scaling && !result.is_error()) {
            self.has_told_of_scaling = true;
            let advice = match self.is_in_repl {
                true => "`:scaled on`, or --scaled, applies its scaling",
                false => "--scaled applies its scaling, and --raw hides this",
            };
            lines += &format!("hint: `{}` was read raw; {advice}\n", printable(field));
        }
        if !self.has_told_of_floats && matches!(*result, Value::Float(number) if is_a_hair_off(number)) {
            self.has_told_of_floats = true;
            lines += "hint: floats are binary; for exact digits use decimals (0.1d), or round(x, 2)\n";
        }
        lines
    }
}

/// Whether a float is within its last few bits of a number with far fewer digits.
fn is_a_hair_off(number: f64) -> bool {
    let short = format!("{number:.9e}").parse().unwrap_or(number);
    short != number && (short - number).abs() <= 16.0 * f64::EPSILON * number.abs()
}
