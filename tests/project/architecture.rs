//! The architecture page matches the tree: its folders, the one way that imports run between them, and its excerpts.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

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

/// The names in each statement of `text` that holds `start`, from there on.
fn names_after<'t>(text: &'t str, start: &str) -> Vec<&'t str> {
    let statements = text.split(start).skip(1).filter_map(|rest| Some(rest.split_once(';')?.0));
    statements.flat_map(|it| it.split(|c: char| !c.is_alphanumeric() && c != '_')).collect()
}

/// The files beside `path` that it imports from, by their own name or by one that the folder passes on.
fn imported_siblings(path: &Path, text: &str) -> BTreeSet<PathBuf> {
    let folder = path.parent().unwrap();
    let parents = [folder.join("mod.rs"), folder.with_extension("rs")];
    let parent: String = parents.iter().filter_map(|parent| fs::read_to_string(parent).ok()).collect();
    let mut imported = names_after(text, "\nuse super::");
    imported.extend(names_after(text, "\nuse crate::").into_iter().filter(|_| folder.ends_with("fieldcalc")));
    let siblings = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let is_imported = |sibling: &PathBuf| {
        let module = sibling.file_stem().unwrap().to_str().unwrap();
        let passed_on = names_after(&parent, &format!("use {module}::"));
        imported.iter().any(|name| *name == module || (!name.is_empty() && passed_on.contains(name)))
    };
    siblings.filter(|sibling| sibling.is_file() && sibling != path).filter(is_imported).collect()
}

#[test]
fn the_files_of_a_folder_form_no_import_cycle() {
    let files = crate::files("src", "rs").into_iter().filter(|(path, _)| !path.ends_with("mod.rs"));
    let mut imports: BTreeMap<PathBuf, BTreeSet<PathBuf>> =
        files.map(|(path, text)| (path.clone(), imported_siblings(&path, &text))).collect();
    assert!(imports[Path::new("src/batch/run.rs")].contains(Path::new("src/batch/program.rs")));

    // A file that imports nothing, or that nothing imports, is in no cycle. What is left at the end is.
    loop {
        let before = imports.clone();
        imports.retain(|path, imported| {
            imported.retain(|other| before.contains_key(other));
            !imported.is_empty() && before.values().any(|others| others.contains(path))
        });
        if imports == before {
            break;
        }
    }
    assert!(imports.is_empty(), "{imports:#?}");
}

#[test]
fn each_path_on_the_page_exists() {
    let paths = Vec::from_iter(PAGE.split('`').filter(|code| code.starts_with("src/")));
    let missing = Vec::from_iter(paths.iter().filter(|path| !Path::new(path).exists()));
    assert!(paths.len() > layers().len() && missing.is_empty(), "{missing:?}");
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
