//! What users stored with a release opens, whole, in every later one.

use fieldcalc::{Input, Loader};

#[test]
fn the_files_of_release_0_1_still_open() {
    let file = |name: &str| Input::file(format!("tests/project/released/0.1/{name}"));
    let loader =
        Loader::new().config(file("config.json")).config_with_layout(file("plant.xml"), file("layout.json"));
    let mut fields = loader.load().unwrap();
    assert!(fields.warnings().is_empty());
    let results = fields.run(include_str!("released/0.1/script.fc")).unwrap();
    assert_eq!(
        Vec::from_iter(results.iter().map(|result| result.literal().to_string())),
        [
            "[17.16d, 34.33d]",
            "[18446744073709551615u, 230.7, 2307u, 180.0, 0, 4614000u, timestamp('2024-03-01T10:00:00Z'), 'a@example.com']",
            "320.1",
            "true",
        ]
    );
}
