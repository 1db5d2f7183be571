//! `fieldcalc fields`

use std::io::Write;

use clap::Args;
use fieldcalc::{Value, printable};

use crate::console::{Console, Outcome};
use crate::load::Load;
use crate::table::write_table;

/// List the fields, with their raw and scaled values
#[derive(Args)]
#[command(after_help = "Example:\n  fieldcalc fields -c examples/meter.json")]
pub struct Fields {
    /// Print one object of name to value. No reading, and an error, is null
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    load: Load,
}

impl Fields {
    pub fn run(self, console: &mut Console) -> Outcome {
        console.form.json = self.json;
        let registry = self.load.registry()?;
        console.warn(registry.warnings())?;
        if !self.json {
            return Ok(write_table(console.out(), registry.fields(), usize::MAX)?);
        }
        write!(console.out(), "{{")?;
        for (index, field) in registry.fields().enumerate() {
            let comma = if index > 0 { "," } else { "" };
            write!(console.out(), "{comma}{}:{}", Value::from(field.name()).json(), field.value().json())?;
        }
        writeln!(console.out(), "}}")?;
        // A null cannot say why, so standard error does.
        let mut errors =
            registry.fields().filter_map(|field| Some((field.name(), field.value().into_result().err()?)));
        for (name, error) in errors.by_ref().take(MOST_REASONS) {
            console.tell(&format!("`{}` is null: {error}\n", printable(name)))?;
        }
        match errors.count() {
            0 => Ok(()),
            more => console.tell(&format!("and {more} more\n")),
        }
    }
}

/// Past this many fields that hold an error, the rest are counted.
const MOST_REASONS: usize = 20;
