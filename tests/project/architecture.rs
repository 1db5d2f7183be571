//! The architecture page matches the tree: its folders, the one way that imports run between them, and its excerpts.

use std::collections::BTreeSet;
use std::fs;

const PAGE: &str = include_str!("../../docs/architecture.md");

fn layers() -> Vec<&'static str> {
    PAGE.lines().filter_map(|line| Some(line.strip_prefix("| `src/")?.split_once('/')?.0)).collect()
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

#[test]
fn each_excerpt_stands_in_the_source() {
    let unspaced = |text: &str| text.split_whitespace().collect::<String>();
    let files = ["src", "examples"].into_iter().flat_map(|folder| crate::files(folder, "rs"));
    let source: String = files.map(|(_, text)| unspaced(&text)).collect();
    let excerpts =
        Vec::from_iter(PAGE.split("```rust").skip(1).map(|rest| rest.split_once("```").unwrap().0));
    assert!(!excerpts.is_empty());
    for excerpt in excerpts {
        assert!(source.contains(&unspaced(excerpt)), "{excerpt}");
    }
}
