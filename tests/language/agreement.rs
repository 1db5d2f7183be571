//! The general evaluator, the compiled path and columns all give the same results, and the checker foresees them.

use fieldcalc::{Column, Value};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::generate::{FLOATS, INTS, UINTS, expression, readings, registry};

/// A value with its type, or an error with its message, place and trail.
fn in_full(value: &Value) -> String {
    match value {
        Value::Error(error) => format!("{error} {:?}", error.diagnostic().location()),
        value => value.to_string(),
    }
}

proptest! {
    #![proptest_config(crate::seeded(1500))]

    #[test]
    fn the_compiled_path_gives_what_the_general_evaluator_does(source in expression(), rounds in vec(readings(), 4)) {
        let mut fields = registry();
        let expr = fields.compile(&source).unwrap();
        for readings in rounds {
            for (name, value) in readings {
                fields.set(name, value).unwrap();
            }
            let general = fields.eval(&source).unwrap();
            prop_assert_eq!(in_full(&expr.eval(&fields)), in_full(&general));
            prop_assert!(general.is_error() || expr.result_types().contains(&general.type_of()), "{general} was not foreseen");
        }
    }
}

proptest! {
    #![proptest_config(crate::seeded(300))]

    #[test]
    fn each_row_of_columns_gives_what_one_evaluation_does(
        source in expression(),
        others in readings(),
        rows in vec((select(&INTS[..]), select(&UINTS[..]), select(&FLOATS[..]), select(&UINTS[..7]), any::<bool>()), 1..80),
        validity in vec(prop_oneof![Just(u8::MAX), any::<u8>()], 11),
    ) {
        let mut fields = registry();
        for (name, value) in others {
            fields.set(name, value).unwrap();
        }
        let (ints, uints, floats, registers, bools): (Vec<_>, Vec<_>, Vec<_>, Vec<_>, Vec<_>) = rows.into_iter().collect();
        let columns = [
            ("i", Column::from(&ints)),
            ("watts", Column::from(&registers)),
            ("u", Column::from(&uints)),
            ("f", Column::from(&floats).with_validity(&validity, 3)),
            ("g", Column::from(&registers)),
            ("reg", Column::from(&registers)),
            ("p", Column::from(&bools)),
        ];
        let expr = fields.compile(&source).unwrap();
        let results = expr.eval_columns(&fields, &columns).unwrap();
        prop_assert_eq!(results.len(), ints.len());
        for (row, result) in results.iter().enumerate() {
            let float = (validity[(row + 3) / 8] >> ((row + 3) % 8) & 1 == 1).then_some(floats[row]);
            let register = Value::from(registers[row]);
            let values = [ints[row].into(), register.clone(), uints[row].into(), float.into(), register.clone(), register, bools[row].into()];
            for ((name, _), value) in columns.iter().zip(values) {
                fields.set(*name, value).unwrap();
            }
            prop_assert_eq!(in_full(&result), in_full(&fields.eval(&source).unwrap()), "row {}", row);
        }
    }
}
