//! The general evaluator, the fast path, columns and streams all give the same results, and the checker foresees them.

use fieldcalc::{Column, FromValue, Value};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::generate::{expression, readings, registry};

type Readings = Vec<(&'static str, Value)>;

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
    fn the_fast_path_gives_what_the_general_evaluator_does(source in expression(), rounds in vec(readings(), 4)) {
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

/// The values of one field in all the rows, and the validity bitmap for them, which starts at bit 3.
struct OwnedColumn<T>(Vec<T>, Vec<u8>);

impl<T: FromValue + Default> OwnedColumn<T> {
    fn of(rows: &[Readings], field: &str) -> OwnedColumn<T> {
        let values = rows.iter().map(|row| &row.iter().find(|(name, _)| *name == field).unwrap().1);
        let mut validity = vec![0; rows.len() / 8 + 2];
        for (value, bit) in values.clone().zip(3..) {
            validity[bit / 8] |= u8::from(!value.is_null()) << (bit % 8);
        }
        OwnedColumn(
            values.map(|value| value.to::<Option<T>>().unwrap().unwrap_or_default()).collect(),
            validity,
        )
    }

    fn column<'a>(&'a self) -> Column<'a>
    where
        Column<'a>: From<&'a Vec<T>>,
    {
        Column::from(&self.0).with_validity(&self.1, 3)
    }
}

proptest! {
    #![proptest_config(crate::seeded(300))]

    #[test]
    fn each_row_of_columns_gives_what_one_evaluation_does(
        source in expression(),
        constants in readings(),
        mut rows in vec(readings(), 1..80),
        varies in vec(prop::bool::weighted(0.8), 13),
    ) {
        // These two fields get columns of another type than their own, which must be converted.
        for row in &mut rows {
            let register = row.iter().find(|(name, _)| *name == "reg").unwrap().1.clone();
            row.iter_mut().filter(|(name, _)| ["g", "watts"].contains(name)).for_each(|(_, value)| *value = register.clone());
        }
        let ints = ["i", "j"].map(|name| (name, OwnedColumn::<i64>::of(&rows, name)));
        let registers = ["reg", "watts"].map(|name| (name, OwnedColumn::<u16>::of(&rows, name)));
        let texts = ["s", "state"].map(|name| (name, OwnedColumn::<String>::of(&rows, name)));
        let (u, f) = (OwnedColumn::<u64>::of(&rows, "u"), OwnedColumn::<f64>::of(&rows, "f"));
        let (g, p) = (OwnedColumn::<i32>::of(&rows, "g"), OwnedColumn::<bool>::of(&rows, "p"));
        let d = OwnedColumn::<fieldcalc::Decimal>::of(&rows, "d");
        let t = OwnedColumn::<fieldcalc::Timestamp>::of(&rows, "t");
        let span = OwnedColumn::<fieldcalc::SignedDuration>::of(&rows, "span");
        let mut columns = vec![("u", u.column()), ("f", f.column()), ("g", g.column()), ("p", p.column())];
        columns.extend([("d", d.column()), ("t", t.column()), ("span", span.column())]);
        columns.extend(ints.iter().map(|(name, owned)| (*name, owned.column())));
        columns.extend(registers.iter().map(|(name, owned)| (*name, owned.column())));
        columns.extend(texts.iter().map(|(name, owned)| (*name, owned.column())));
        let mut varies = varies.into_iter();
        columns.retain(|(name, _)| varies.next().unwrap() || *name == "f");

        let mut fields = registry();
        for (name, value) in constants {
            fields.set(name, value).unwrap();
        }
        let results = fields.compile(&source).unwrap().eval_columns(&fields, &columns).unwrap();
        prop_assert_eq!(results.len(), rows.len());
        for (index, (row, result)) in rows.into_iter().zip(results.iter()).enumerate() {
            for (name, value) in row.into_iter().filter(|(name, _)| columns.iter().any(|(own, _)| own == name)) {
                fields.set(name, value).unwrap();
            }
            prop_assert_eq!(in_full(&result), in_full(&fields.eval(&source).unwrap()), "row {}", index);
        }
    }
}

#[cfg(feature = "stream")]
proptest! {
    #![proptest_config(crate::seeded(300))]

    #[test]
    fn each_record_of_a_stream_gives_what_one_evaluation_does(
        sources in [expression(), expression()],
        filter in crate::generate::condition(),
        records in vec(readings(), 1..80),
    ) {
        let (mut fields, mut input, mut expected, mut errors) = (registry(), String::new(), String::new(), 0);
        let columns = [format!("a = {}", sources[0]), format!("b = {}", sources[1])];
        let mapper = fieldcalc::stream::Mapper::new(&fields, columns).filter(&filter);
        for record in records {
            input += &format!("{}\n", Value::record(record.clone()).json());
            for (name, value) in record {
                fields.set(name, value).unwrap();
            }
            match fields.eval(&filter).unwrap() {
                Value::Bool(true) => {
                    let results = sources.each_ref().map(|source| fields.eval(source).unwrap());
                    errors += results.iter().filter(|result| result.is_error()).count() as u64;
                    let [a, b] = results.map(|result| result.into_result().unwrap_or_default());
                    expected += &format!("{{\"a\":{},\"b\":{}}}\n", a.json(), b.json());
                }
                Value::Bool(false) => {}
                _ => errors += 1,
            }
        }
        let mut output = Vec::new();
        let summary = mapper.run(std::io::Cursor::new(input), &mut output, |_| {}).unwrap();
        prop_assert_eq!((String::from_utf8(output).unwrap(), summary.errors()), (expected, errors));
    }
}
