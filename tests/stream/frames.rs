//! Fields that lie in a column of frames.

use super::*;

const CONFIG: &str = r#"{"Data": {"Type": "hex"}, "Gear": {"Type": "uint8", "Byte": 0, "Bits": 4},
    "Code": {"Type": "uint8", "Byte": 1, "Encoding": "bcd"}, "Tag": {"Type": "string", "Byte": 2, "Bytes": 1}}"#;

fn run(fields: &Registry, columns: &[&str], input: &'static str) -> (String, u64) {
    let (mapper, mut output) = (Mapper::new(fields, columns.iter().copied()), Vec::new());
    let summary = mapper.run(input.as_bytes(), &mut output, |_| {}).unwrap();
    (String::from_utf8(output).unwrap(), summary.errors())
}

#[test]
fn a_bad_or_short_frame_costs_only_its_own_cells() {
    let input = "Id,Data\n1,001241\n2,13\n3,1A1A42\n4,\n5,N/A\n6,xyz\n";
    let ran =
        run(&Registry::from_json(CONFIG).unwrap(), &["Id", "Gear", "C = Code ?? 0", "T = Tag ?? '?'"], input);
    assert_eq!(ran, ("Id,Gear,C,T\n1,0,12,A\n2,3,0,?\n3,10,,B\n4,,0,?\n5,,0,?\n6,,,\n".to_owned(), 4));
}

#[test]
fn a_frame_is_written_as_hex_and_may_be_a_list() {
    let fields = Registry::from_json(&CONFIG.replace("hex", "registers")).unwrap();
    let ran = run(&fields, &["Data", "Code"], "{\"Data\":[274]}\n{\"Data\":\"0x0113\"}\n");
    assert_eq!(ran.0, "{\"Data\":\"0112\",\"Code\":12}\n{\"Data\":\"0113\",\"Code\":13}\n");
}

#[test]
fn a_field_that_is_set_keeps_its_value() {
    let fields = Loader::new().config(Input::text("config", CONFIG)).set("Gear", "9").load().unwrap();
    assert_eq!(run(&fields, &["Gear", "Code"], "Data\n0112\n").0, "Gear,Code\n9,12\n");
}

#[test]
fn fields_of_frames_are_series() {
    let ran = run(
        &Registry::from_json(CONFIG).unwrap(),
        &["Gear", "Used = delta(Code) ?? 0"],
        "Data\n0110\n0225\n",
    );
    assert_eq!(ran, ("Gear,Used\n1,0\n2,15\n".to_owned(), 0));
}

#[test]
fn a_bad_frame_fails_the_total_of_its_group() {
    let fields = Registry::from_json(CONFIG).unwrap();
    let (mapper, mut output) = (Mapper::new(&fields, ["sum(Code)"]).group_by(["Gear"]), Vec::new());
    let summary = mapper.run("Data\n0110\n011a\n0225\n0205\n".as_bytes(), &mut output, |_| {}).unwrap();
    assert_eq!((&output[..], summary.errors()), (&b"Gear,sum(Code)\n1,\n2,30\n"[..], 1));
}

#[test]
fn the_sum_of_a_frame_is_that_of_its_bytes() {
    let mapper = with(r#"{"p": {"Type": "hex"}}"#, &["x = sum(p)"]);
    assert_eq!(super::run(&mapper, r#"{"p": "01ff"}"#).clean(), "{\"x\":256}\n");
}
