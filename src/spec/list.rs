//! A list of one part.

use super::{Mismatch, Node, Spec, Tree};
use crate::document::Format;

/// A JSON array, or the XML elements of one name. In XML a lone element is a list of one, and none an empty list.
pub fn list<S: Spec>(item: S) -> impl Spec<Value = Vec<S::Value>> {
    ListSpec(item)
}

struct ListSpec<S>(S);

impl<S: Spec> Spec for ListSpec<S> {
    type Value = Vec<S::Value>;

    fn read(&self, node: Node<'_>) -> Result<Vec<S::Value>, Mismatch> {
        let (mut values, mut mismatch) = (Vec::new(), None);
        for item in node.items().ok_or_else(|| Mismatch::expected(node, "a list"))? {
            match self.0.read(item) {
                Ok(value) => values.push(value),
                Err(fault) => fault.add_to(&mut mismatch),
            }
        }
        mismatch.map_or(Ok(values), Err)
    }

    fn write(&self, values: &Vec<S::Value>) -> Result<Tree, Mismatch> {
        values.iter().map(|value| self.0.write(value)).collect::<Result<Vec<_>, _>>().map(Tree::list)
    }

    fn absent(&self, format: Format) -> Option<Vec<S::Value>> {
        (format == Format::Xml).then(Vec::new)
    }
}
