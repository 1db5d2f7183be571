//! A rule engine that runs other people's formulas, and shows them their mistakes.

use fieldcalc::{Color, Engine, Error, Field, Limits, Registry, Type, Value};

const RULES: [&str; 4] = ["Temp > 80 and in_service('pump-2')", "Temp + 5", "Tmep > 80", "Flow / Temp < 0.1"];

fn main() -> Result<(), Error> {
    let mut limits = Limits::default();
    limits.steps = 10_000;
    let mut engine = Engine::new();
    engine.set_limits(limits).add_function("in_service", |name: String| name.starts_with("pump"))?;

    let mut fields = Registry::with_engine(&engine);
    fields.add(Field::new("Temp", 91.5))?;
    fields.add(Field::new("Flow", None::<f64>).with_type("float"))?;

    for rule in RULES {
        match fields.compile(rule) {
            Err(error) => print!("{}", error.render(Color::Off)),
            Ok(rule) if rule.result_types() != [Type::Bool] => {
                println!("`{}` is no condition", rule.source())
            }
            Ok(rule) => match rule.eval(&fields) {
                Value::Error(error) => println!("`{}` cannot be decided: {error}", rule.source()),
                fires => println!(
                    "`{}` is {}; it reads {:?}",
                    rule.source(),
                    fires.plain(),
                    Vec::from_iter(rule.fields())
                ),
            },
        }
    }
    Ok(())
}
