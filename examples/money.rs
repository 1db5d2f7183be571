//! A type of your own, with its operators and a promotion.

use std::fmt;

use fieldcalc::{CustomType, Decimal, Engine, Error, Input, Loader, Op, Value};

#[derive(Clone, Copy, Debug, PartialEq)]
struct Money(Decimal);

impl fmt::Display for Money {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "€{}", self.0)
    }
}

impl CustomType for Money {
    const NAME: &'static str = "money";

    fn read(val: &Value) -> Result<Money, String> {
        let amount = val.as_str().and_then(|text| Decimal::from_str_exact(text.strip_prefix('€')?).ok());
        amount.map(Money).ok_or_else(|| "expected an amount such as €1.50".to_owned())
    }

    fn write(&self) -> Value {
        self.to_string().into()
    }
}

fn main() -> Result<(), Error> {
    let fitted =
        |amount: Option<Decimal>| amount.map(|amount| Money(amount.round_dp(2))).ok_or("too much money");
    let mut engine = Engine::new();
    engine
        .add_type::<Money>()?
        .add_operator(Op::Add, move |a: Money, b: Money| fitted(a.0.checked_add(b.0)))?
        .add_operator(Op::Mul, move |price: Money, count: Decimal| fitted(price.0.checked_mul(count)))?
        .add_promotion(|euros: i64| Money(euros.into()))?;

    let config = r#"{"Rate": {"Type": "money", "Val": "€0.31"}, "Energy": 412.5}"#;
    let fields = Loader::with_engine(&engine).config(Input::text("tariff.json", config)).load()?;
    println!("{}", fields.eval("Rate * Energy + 12")?);
    println!("{}", fields.eval("Rate * Rate").unwrap_err());
    Ok(())
}
