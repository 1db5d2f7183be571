//! Fields into a struct, and into plain variables.

use fieldcalc::{Error, Registry};

#[derive(Debug, serde::Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Meter {
    serial: u64,
    power: f64,
    temperature: Option<f64>,
}

fn main() -> Result<(), Error> {
    let fields = Registry::from_json(
        r#"{"Serial": 18446744073709551615, "Volts": 230.7, "Temperature": null, "Power": {"Expr": "Volts * 10"}}"#,
    )?;

    let Meter { serial, power, temperature } = fields.deserialize()?;
    println!("meter {serial}: {power} W, temperature {temperature:?}");

    let (mut volts, mut short_serial) = (0.0, 0u32);
    if let Err(error) = fields.scan(&mut [("Volts", &mut volts), ("Serial", &mut short_serial)]) {
        println!("{error}; volts is still {volts}");
    }
    Ok(())
}
