//! Imports run one way between the folders of `src`, in the order that the architecture page lists them.

use std::collections::BTreeSet;
use std::fs;

fn layers() -> Vec<&'static str> {
    let page = include_str!("../../docs/architecture.md");
    page.lines().filter_map(|line| Some(line.strip_prefix("| `src/")?.split_once('/')?.0)).collect()
}

#[test]
fn the_architecture_page_lists_every_folder() {
    let folders = fs::read_dir("src").unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let folders: BTreeSet<String> = folders.filter(|name| name != "lib.rs").collect();
    assert_eq!(folders, layers().into_iter().map(str::to_owned).collect());
}

#[test]
fn each_folder_imports_only_from_those_above_it() {
    let (layers, mut wrong) = (layers(), Vec::new());
    for (position, layer) in layers.iter().enumerate().filter(|(_, layer)| **layer != "bin") {
        for (path, text) in crate::files(format!("src/{layer}"), "rs") {
            for line in text.lines().filter(|line| !line.trim_start().starts_with("//")) {
                let imports = line
                    .split("crate::")
                    .skip(1)
                    .filter_map(|rest| rest.split(|c: char| !c.is_alphanumeric()).next());
                if imports.into_iter().any(|import| !layers[..=position].contains(&import)) {
                    wrong.push(format!("{}: {}", path.display(), line.trim()));
                }
            }
        }
    }
    assert!(wrong.is_empty(), "\n{}", wrong.join("\n"));
}
