//! The part that describes a value which may be written in one of several shapes.

use std::fmt;
use std::sync::Arc;

use super::{Mismatch, Node, Spec, Tree};
use crate::report::{Diagnostic, ErrorKind};

/// Starts a [`Choice`] that has no shapes yet. Add them with [`or`](Choice::or).
pub fn choice<T>() -> Choice<T> {
    Choice { shapes: Vec::new() }
}

/// A part that has several shapes. It reads the first shape that matches, and writes the first that takes the value.
///
/// It is made by [`choice`]. XML does not tell `7` from `"7"`, so put numbers before text.
///
/// ```
/// use fieldcalc::spec::{Spec, choice, leaf};
///
/// let volts = choice::<f64>()
///     .or(leaf::<f64>(), |volts| volts, |&volts| Some(volts))
///     .or(leaf::<f64>().at("mV"), |millivolts| millivolts / 1000.0, |_| None);
/// assert_eq!(volts.read_json("1.5")?, 1.5);
/// assert_eq!(volts.read_json(r#"{"mV": 1500}"#)?, 1.5);
/// # Ok::<(), fieldcalc::Error>(())
/// ```
pub struct Choice<T> {
    shapes: Vec<Alternative<T>>,
}

/// A function that reads one shape.
type ReadFn<T> = dyn Fn(Node<'_>) -> Result<T, Mismatch> + Send + Sync;
/// A function that writes one shape, or returns `None` for a value that it leaves to a later shape.
type WriteFn<T> = dyn Fn(&T) -> Option<Result<Tree, Mismatch>> + Send + Sync;

/// One shape of a choice.
struct Alternative<T> {
    read: Box<ReadFn<T>>,
    write: Box<WriteFn<T>>,
}

impl<T> Choice<T> {
    /// Adds a shape. `from` converts what `spec` has read into the value. `to` converts the value into what `spec`
    /// should write, or returns `None` to leave the value to a later shape.
    #[must_use]
    pub fn or<S: Spec + 'static>(
        mut self,
        spec: S,
        from: impl Fn(S::Value) -> T + Send + Sync + 'static,
        to: impl Fn(&T) -> Option<S::Value> + Send + Sync + 'static,
    ) -> Choice<T> {
        let reader = Arc::new(spec);
        let writer = Arc::clone(&reader);
        self.shapes.push(Alternative {
            read: Box::new(move |node| reader.read(node).map(&from)),
            write: Box::new(move |value| to(value).map(|shaped| writer.write(&shaped))),
        });
        self
    }
}

impl<T> Spec for Choice<T> {
    type Value = T;

    fn read(&self, node: Node<'_>) -> Result<T, Mismatch> {
        let mut mismatches = Vec::new();
        for shape in &self.shapes {
            match (shape.read)(node) {
                Ok(value) => return Ok(value),
                Err(mismatch) => mismatches.push(mismatch),
            }
        }
        let causes: Vec<&str> = mismatches.iter().map(Mismatch::cause).collect();
        let fault =
            Diagnostic::new(ErrorKind::Invalid, format!("{} has none of the shapes", node.described()));
        Err(Mismatch::at(node, fault.with_help(causes.join("; "))))
    }

    fn write(&self, value: &T) -> Result<Tree, Mismatch> {
        let written = self.shapes.iter().find_map(|shape| (shape.write)(value));
        written.unwrap_or_else(|| Err(Mismatch::unwritable("no shape of the choice takes this value")))
    }
}

impl<T> fmt::Debug for Choice<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Choice").field("shapes", &self.shapes.len()).finish()
    }
}
