//! A file is replaced whole or not at all.

use std::fs;
use std::io::Write;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::Path;

use fieldcalc::AtomicFile;

fn replace(path: &Path, text: &str) -> std::io::Result<()> {
    let mut file = AtomicFile::create(path)?;
    file.write_all(text.as_bytes())?;
    file.commit()
}

#[test]
fn links_and_permissions_stay() {
    let folder = tempfile::tempdir().unwrap();
    let (link, target) = (folder.path().join("link"), folder.path().join("target"));
    symlink("target", &link).unwrap();
    replace(&link, "one").unwrap();
    fs::set_permissions(&target, fs::Permissions::from_mode(0o640)).unwrap();
    replace(&link, "two").unwrap();
    assert!(link.is_symlink());
    assert_eq!(fs::read_to_string(&target).unwrap(), "two");
    assert_eq!(target.metadata().unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn without_a_commit_nothing_changes() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("file");
    fs::write(&path, "old").unwrap();
    let mut file = AtomicFile::create(&path).unwrap();
    file.write_all(&[b'x'; 100_000]).unwrap();
    assert_eq!(fs::read_to_string(&path).unwrap(), "old");
    drop(file);
    assert_eq!(fs::read_to_string(&path).unwrap(), "old");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_failure_names_the_file() {
    let folder = tempfile::tempdir().unwrap();
    let [locked, looped] = ["locked", "looped"].map(|name| folder.path().join(name));
    fs::write(&locked, "old").unwrap();
    fs::set_permissions(&locked, fs::Permissions::from_mode(0o444)).unwrap();
    symlink("looped", &looped).unwrap();
    assert!(
        replace(&locked, "new")
            .unwrap_err()
            .to_string()
            .ends_with("locked: it is read-only; the old file is unchanged")
    );
    for path in [looped, folder.path().join("no/folder"), folder.path().to_owned()] {
        assert!(replace(&path, "new").unwrap_err().to_string().contains(path.to_str().unwrap()));
    }
}

#[test]
#[cfg(feature = "cli")]
fn redirected_standard_output_keeps_what_comes_before_and_after() {
    let folder = tempfile::tempdir().unwrap();
    let script = r#"{ echo before; "$0" export --set a=1 --compact -o /dev/stdout; echo after; } > out"#;
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", script, env!("CARGO_BIN_EXE_fieldcalc")]).current_dir(folder.path());
    assert!(shell.status().unwrap().success());
    let out = fs::read_to_string(folder.path().join("out")).unwrap();
    assert!(out.starts_with("before\n{") && out.ends_with("}\nafter\n"), "{out}");
}

#[test]
#[cfg(feature = "cli")]
fn a_full_disk_during_an_export_or_a_save_leaves_only_the_old_file() {
    let folder = tempfile::tempdir().unwrap();
    let old = format!(r#"{{"a": 1, "b": "{}"}}"#, "x".repeat(5000));
    fs::write(folder.path().join("old.json"), &old).unwrap();
    for command in [r#""$0" export -c old.json -o old.json"#, r#"printf 'a = 2\n:save\n' | "$0" -c old.json"#]
    {
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &format!("ulimit -f 1; {command}"), env!("CARGO_BIN_EXE_fieldcalc")]);
        let output = shell.current_dir(folder.path()).output().unwrap();
        let report = String::from_utf8(output.stderr).unwrap();
        assert!(!output.status.success() && report.contains("the old file is unchanged"), "{report}");
        assert_eq!(fs::read_to_string(folder.path().join("old.json")).unwrap(), old);
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
