//! Functions that look at a field rather than its value. Their examples run on `examples/basic.json`.

use super::{FieldProperty, Function, FunctionBody, SpecialForm};
use crate::value::TypeSet as T;

pub(super) fn functions() -> Vec<Function> {
    let property = |usage, property| {
        Function::new(usage, &[T::ANY], T::ANY).with_body(FunctionBody::Special(SpecialForm::Field(property)))
    };
    vec![
        property("raw(F)", FieldProperty::Raw).doc(
            "The field's raw value, even one that means no reading.",
            "raw(Beta)",
            "10 uint",
        ),
        property("scaled(F)", FieldProperty::Scaled).doc(
            "The field's scaled value.",
            "scaled(Alpha)",
            "7.5 float",
        ),
        property("multiplier(F)", FieldProperty::Multiplier).doc(
            "The field's `Multiplier`, and 1 if it has none.",
            "multiplier(Alpha)",
            "0.5 float",
        ),
        property("unit(F)", FieldProperty::Unit).doc(
            "The field's `Unit`, and `''` if it has none.",
            "unit(Alpha)",
            "'' string",
        ),
    ]
}
