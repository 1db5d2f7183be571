//! From a config to a first result.

fn main() -> Result<(), fieldcalc::Error> {
    let fields = fieldcalc::Registry::from_json(r#"{"Alpha": 15.0, "Gamma": 10.0}"#)?;
    println!("{}", fields.eval("Alpha + Gamma")?);
    Ok(())
}
