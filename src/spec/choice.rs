//! A value that may take one of several shapes.

use std::fmt;
use std::sync::Arc;

use super::{Mismatch, Node, Spec, Tree};
use crate::report::{Diagnostic, ErrorKind};

/// A choice between shapes, which [`or`](Choice::or) adds.
pub fn choice<T>() -> Choice<T> {
    Choice { shapes: Vec::new() }
}

/// Reads the first shape that matches, and writes the first that takes the value. Made by [`choice`].
///
/// XML does not tell `7` from `"7"`, so put numbers before text.
pub struct Choice<T> {
    shapes: Vec<Alternative<T>>,
}

type ReadFn<T> = dyn Fn(Node<'_>) -> Result<T, Mismatch> + Send + Sync;
type WriteFn<T> = dyn Fn(&T) -> Option<Result<Tree, Mismatch>> + Send + Sync;

struct Alternative<T> {
    read: Box<ReadFn<T>>,
    write: Box<WriteFn<T>>,
}

impl<T> Choice<T> {
    /// Adds a shape. `from` makes the value of what `spec` read. `to` gives what `spec` should write, or `None` to
    /// leave the value to a later shape.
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
