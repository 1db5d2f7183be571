//! One-line hints for a person at a terminal. Each is given once.

use fieldcalc::{Value, printable};

#[derive(Default)]
pub struct Hints {
    has_told_of_scaling: bool,
    has_told_of_floats: bool,
}

impl Hints {
    /// The lines to show after a result. `unscaled` is a field that was read without its scaling.
    pub fn after(&mut self, result: &Value, unscaled: Option<&str>) -> String {
        let mut lines = String::new();
        if let Some(field) = unscaled.filter(|_| !self.has_told_of_scaling && !result.is_error()) {
            self.has_told_of_scaling = true;
            lines += &format!(
                "hint: `{}` was read raw; --scaled applies its scaling, and --raw hides this\n",
                printable(field)
            );
        }
        if !self.has_told_of_floats && matches!(*result, Value::Float(number) if is_a_hair_off(number)) {
            self.has_told_of_floats = true;
            lines += "hint: floats are binary; use decimals (`0.1d`) for exact digits, or `round(x, 2)`\n";
        }
        lines
    }
}

/// Whether a float is within its last few bits of a number with far fewer digits.
fn is_a_hair_off(number: f64) -> bool {
    let short = format!("{number:.9e}").parse().unwrap_or(number);
    short != number && (short - number).abs() <= 16.0 * f64::EPSILON * number.abs()
}
