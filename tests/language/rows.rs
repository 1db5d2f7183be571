//! Every row of the dispatch table, run on a pair of samples.

use std::fmt::Write;

use fieldcalc::{Engine, Field, Registry, Type};

/// A left and a right operand of each type.
fn samples(of: Type) -> [&'static str; 2] {
    match of {
        Type::Int => ["-7", "2"],
        Type::Uint => ["13u", "3u"],
        Type::Float => ["7.5", "2.0"],
        Type::Decimal => ["7.50d", "3d"],
        Type::Bool => ["true", "false"],
        Type::String => ["'a'", "'ab'"],
        Type::Timestamp => ["timestamp('2024-03-01T12:00:00Z')", "timestamp('2024-03-01')"],
        Type::Duration => ["duration('1h')", "duration('40m')"],
        Type::Bytes => ["bytes('01')", "bytes('01fe')"],
        Type::List => ["[1]", "[-7, 'a', [1]]"],
        Type::Record => ["{a: 1}", "{a: 1.0}"],
        other => panic!("a row takes {other}, which has no sample"),
    }
}

#[test]
fn every_row_gives_its_result() {
    let mut transcript = String::new();
    for row in Engine::new().operators() {
        let mut fields = Registry::new();
        let operands: Vec<_> =
            row.operands().iter().enumerate().map(|(side, &of)| samples(of)[side]).collect();
        for (name, operand) in ["a", "b"].into_iter().zip(&operands) {
            fields.add(Field::new(name, fields.eval(operand).unwrap())).unwrap();
        }
        let source =
            if operands.len() == 1 { format!("{} a", row.symbol()) } else { format!("a {} b", row.symbol()) };
        let (general, compiled) =
            (fields.eval(&source).unwrap(), fields.compile(&source).unwrap().eval(&fields));
        assert_eq!(general.to_string(), compiled.to_string(), "{row}");
        assert!(row.results().contains(&general.type_of()), "{row} gave {general}");
        writeln!(transcript, "{:<42}{:<50} {general}", row.to_string(), operands.join(", ")).unwrap();
    }
    insta::assert_snapshot!(transcript);
}
