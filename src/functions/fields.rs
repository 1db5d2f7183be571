//! Functions that look at a field rather than its value. Their examples run on `examples/basic.json`.

use super::{Body, FieldView, Function, Special};
use crate::value::TypeSet as T;

pub(super) fn functions() -> Vec<Function> {
    let view =
        |usage, view| Function::new(usage, &[T::ANY], T::ANY).with_body(Body::Special(Special::Field(view)));
    vec![
        view("raw(F)", FieldView::Raw).doc(
            "The field's raw value, even one that means no reading.",
            "raw(Beta)",
            "10 uint",
        ),
        view("scaled(F)", FieldView::Scaled).doc("The field's scaled value.", "scaled(Alpha)", "7.5 float"),
        view("multiplier(F)", FieldView::Multiplier).doc(
            "The field's `Multiplier`, and 1 if it has none.",
            "multiplier(Alpha)",
            "0.5 float",
        ),
        view("unit(F)", FieldView::Unit).doc(
            "The field's `Unit`, and `''` if it has none.",
            "unit(Alpha)",
            "'' string",
        ),
    ]
}
