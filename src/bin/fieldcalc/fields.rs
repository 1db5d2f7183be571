//! `fieldcalc fields`: lists the fields, as a table or as JSON.

use std::io::Write;

use clap::Args;
use fieldcalc::{Registry, Script, Value, editor};

use crate::console::{CommandResult, Console};
use crate::load::Load;
use crate::samples::warn_of_samples;
use crate::table::write_table;

/// List the fields, with their raw and scaled values
#[derive(Args)]
#[command(after_help = "Examples:
  fieldcalc fields -c examples/meter.json
  fieldcalc fields -c examples/meter.json --json")]
pub struct FieldsArgs {
    /// Print one object of name to value. No reading, and an error, is null
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    load: Load,
}

/// Finds a field whose raw value is listed though it has scaling, if nobody chose a mode.
///
/// The library says whether a mode was chosen only through a `Run`, so this runs a script that reads the field.
fn unscaled_field(registry: &mut Registry) -> Option<String> {
    let field =
        registry.fields().find(|field| field.scaling().is_some() && field.scaled() != field.value())?;
    let script = Script::new(editor::spelled(field.name()).to_string());
    let mut run = registry.start(&script).ok()?;
    run.next().and_then(|_| run.unscaled_field().map(str::to_owned))
}

impl FieldsArgs {
    pub fn run(self, console: &mut Console) -> CommandResult {
        console.form.json = self.json;
        let registry = self.load.load_and_leak(console)?;
        warn_of_samples(registry, console)?;
        if !self.json {
            return Ok(write_table(console.out(), registry.fields(), registry.engine().zone(), usize::MAX)?);
        }
        write!(console.out(), "{{")?;
        for (index, field) in registry.fields().enumerate() {
            let comma = if index > 0 { "," } else { "" };
            let (name, value) = (Value::from(field.name()), field.value());
            write!(
                console.out(),
                "{comma}{}:{}",
                name.json(),
                value.in_zone(registry.engine().zone()).json()
            )?;
        }
        writeln!(console.out(), "}}")?;
        console.hint(&Value::Null, unscaled_field(registry).as_deref())?;
        // A null cannot say why, so standard error does.
        console.tell_errors(registry.fields().map(|field| (field.name(), field.value())), "is null").map(drop)
    }
}
