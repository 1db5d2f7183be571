//! What users stored with a release opens, whole, in every later one.

use fieldcalc::{Input, Loader, Registry};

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

#[test]
fn the_files_of_release_0_2_still_open() {
    let file = |name: &str| Input::file(format!("tests/project/released/0.2/{name}"));
    let mut fields = Loader::new().config(file("config.json")).config(file("registers.csv")).load().unwrap();
    assert!(fields.warnings().is_empty());
    let results = fields.run(include_str!("released/0.2/script.fc")).unwrap();
    assert_eq!(
        Vec::from_iter(results.iter().map(|result| result.literal().to_string())),
        [
            "2307.0",
            "[true, 12345678u, 'EM3', 3u]",
            "[10000u, '00ff', '2024-03-01', '12:00']",
            "17.8",
            "'Af3zAGQ='",
        ]
    );
}

#[test]
fn the_corrected_results_are_as_the_upgrading_page_lists_them() {
    let tables =
        include_str!("../../docs/upgrading.md").split("\n\n").filter(|it| it.starts_with("| expression"));
    let rows = tables.flat_map(|table| table.lines().skip(2));
    let corrected = Vec::from_iter(
        rows.map(|row| Vec::from_iter(row.split('|').map(|cell| cell.trim().trim_matches('`')))),
    );
    assert!(corrected.len() > 5);
    for cells in corrected {
        assert_eq!(Registry::new().eval(cells[1]).unwrap().plain().to_string(), cells[3], "{}", cells[1]);
    }
}
