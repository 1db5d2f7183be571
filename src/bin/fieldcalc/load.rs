//! The options that say which fields to load.

use fieldcalc::{Error, Registry};

#[derive(clap::Args)]
pub struct Load {}

impl Load {
    pub fn registry(&self) -> Result<Registry, Error> {
        Ok(Registry::new())
    }
}
