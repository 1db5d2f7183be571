//! Parts that refine another part.

use super::{Mismatch, Node, Spec, Tree};
use crate::document::loose::is_no_reading;
use crate::document::{Format, Path, PathFinder};

pub(super) struct AtPath<S> {
    pub path: Path,
    pub inner: S,
}

impl<S: Spec> Spec for AtPath<S> {
    type Value = S::Value;

    fn read(&self, node: Node<'_>) -> Result<S::Value, Mismatch> {
        match PathFinder::default().find(node, self.path.steps())? {
            Some(found) => self.inner.read(found),
            None => read_absent(&self.inner, node, &self.path),
        }
    }

    fn write(&self, value: &S::Value) -> Result<Tree, Mismatch> {
        Ok(self.inner.write(value)?.nested(self.path.steps()))
    }

    fn absent(&self, _: Format) -> Option<S::Value> {
        self.inner.absent(Format::Json)
    }
}

/// The value of a part that `node` does not have at `path`.
pub(super) fn read_absent<S: Spec>(spec: &S, node: Node<'_>, path: &Path) -> Result<S::Value, Mismatch> {
    let mut finder = PathFinder::default();
    // No elements are an empty list only where their parent stands.
    let parent = path.steps().split_last().map_or(&[][..], |(_, parent)| parent);
    let is_in_place = node.is_xml() && finder.find(node, parent)?.is_some_and(|parent| parent.index > 0);
    match spec.absent(if is_in_place { Format::Xml } else { Format::Json }) {
        Some(value) => Ok(value),
        None => spec.read(
            finder.require(node, path.steps()).map_err(|(reached, fault)| Mismatch::at(reached, fault))?,
        ),
    }
}

pub(super) struct Optional<S>(pub S);

impl<S: Spec> Spec for Optional<S> {
    type Value = Option<S::Value>;

    fn read(&self, node: Node<'_>) -> Result<Option<S::Value>, Mismatch> {
        if node.is_null() {
            return Ok(None);
        }
        match self.0.read(node) {
            Err(_) if node.text().is_some_and(is_no_reading) => Ok(None),
            read => read.map(Some),
        }
    }

    fn write(&self, value: &Option<S::Value>) -> Result<Tree, Mismatch> {
        value.as_ref().map_or(Ok(Tree::omitted()), |value| self.0.write(value))
    }

    fn absent(&self, _: Format) -> Option<Option<S::Value>> {
        Some(None)
    }
}

pub(super) struct OmitEmpty<S>(pub S);

impl<S: Spec<Value: Default>> Spec for OmitEmpty<S> {
    type Value = S::Value;

    fn read(&self, node: Node<'_>) -> Result<S::Value, Mismatch> {
        if node.is_null() { Ok(S::Value::default()) } else { self.0.read(node) }
    }

    fn write(&self, value: &S::Value) -> Result<Tree, Mismatch> {
        Ok(Some(self.0.write(value)?).filter(|tree| !tree.is_empty()).unwrap_or_default())
    }

    fn absent(&self, _: Format) -> Option<S::Value> {
        Some(S::Value::default())
    }
}
