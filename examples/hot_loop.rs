//! Compile once and evaluate often: reading by reading, and then over a whole column.

use fieldcalc::{Column, Error, Field, Registry};

fn main() -> Result<(), Error> {
    let mut fields = Registry::new();
    let volts =
        fields.add(Field::new("Volts", 0).with_type("uint16").with_multiplier(0.1).with_missing(65535))?;
    let deviation = fields.compile("round(scaled(Volts) - 230, 1)")?;
    let registers: Vec<u64> = vec![2307, 2291, 65535];

    for &register in &registers {
        fields.set(volts, register)?;
        match f64::try_from(deviation.eval(&fields)) {
            Ok(volts) => println!("{volts:+} V"),
            Err(error) => println!("{}", error.diagnostic().message()),
        }
    }

    let all = deviation.eval_columns(&fields, &[(volts, Column::from(&registers))])?;
    println!("{:?}, of which {} failed", all.floats().unwrap_or_default(), all.exceptions().len());
    Ok(())
}
