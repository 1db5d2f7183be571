//! What a cell's number format says about its value.

/// The parts of a number format that change what the stored number means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct NumberFormat {
    /// Whether the number is shown times 100, with a percent sign.
    pub is_percent: bool,
    /// Whether a time is shown without a date, as in `hh:mm`.
    pub is_clock_only: bool,
    /// Whether a time is shown with fractions of a second.
    pub shows_fraction: bool,
}

impl NumberFormat {
    /// Reads a format code such as `0.0%` or `hh:mm:ss.000`.
    pub fn of_code(code: &str) -> NumberFormat {
        let symbols = symbols_of(code).to_ascii_lowercase();
        NumberFormat {
            is_percent: symbols.contains('%'),
            is_clock_only: symbols.contains(['h', 's']) && !symbols.contains(['y', 'd']),
            shows_fraction: symbols.contains("s.0") || symbols.contains("s,0"),
        }
    }

    /// The format that a workbook may name by this number without defining it, as ECMA-376 lists them.
    pub fn built_in(id: usize) -> NumberFormat {
        NumberFormat {
            is_percent: matches!(id, 9 | 10),
            is_clock_only: matches!(id, 18..=21 | 32 | 33 | 45..=47),
            shows_fraction: id == 47,
        }
    }
}

/// The code for positive numbers, without its literal text, colours and locale.
fn symbols_of(code: &str) -> String {
    let (mut characters, mut symbols) = (code.chars(), String::new());
    while let Some(character) = characters.next() {
        match character {
            ';' => break,
            '"' => _ = characters.find(|&next| next == '"'),
            '\\' | '_' | '*' => _ = characters.next(),
            '[' => {
                let inside: String = characters.by_ref().take_while(|&next| next != ']').collect();
                // Brackets around hours, minutes or seconds make them an elapsed time.
                if inside.chars().all(|unit| "hmsHMS".contains(unit)) {
                    symbols += &inside;
                }
            }
            _ => symbols.push(character),
        }
    }
    symbols
}
