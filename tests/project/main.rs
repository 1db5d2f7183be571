//! What holds for the project as a whole: its architecture, its manual and its released formats.

mod architecture;
#[cfg(unix)]
mod manual;
mod released;

use std::fs;
use std::path::{Path, PathBuf};

/// Every file under `folder` with this extension, in order, and its text.
fn files(folder: impl AsRef<Path>, extension: &str) -> Vec<(PathBuf, String)> {
    let mut paths: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let within = |path: PathBuf| match path.is_dir() {
        true => files(path, extension),
        false if path.extension().is_some_and(|own| own == extension) => {
            vec![(path.clone(), fs::read_to_string(path).unwrap())]
        }
        false => Vec::new(),
    };
    paths.into_iter().flat_map(within).collect()
}
