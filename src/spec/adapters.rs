//! The parts that wrap another part, for `Spec::at`, `Spec::optional` and `Spec::omit_empty`.

use super::{Mismatch, Node, Spec, Tree};
use crate::document::loose::is_no_reading;
use crate::document::{Format, Path, PathFinder};

/// The part that [`Spec::at`] returns.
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

/// Returns the default of a part that `node` does not have at `path`. If the part has no default, the mismatch says
/// which step of the path is absent.
pub(super) fn read_absent<S: Spec>(spec: &S, node: Node<'_>, path: &Path) -> Result<S::Value, Mismatch> {
    let mut finder = PathFinder::default();
    // In XML, absent elements count as an empty list only if their parent element is there. Otherwise the stricter rule
    // of JSON applies.
    let parent = path.steps().split_last().map_or(&[][..], |(_, parent)| parent);
    let has_parent_element =
        node.is_xml() && finder.find(node, parent)?.is_some_and(|parent| parent.index > 0);
    match spec.absent(if has_parent_element { Format::Xml } else { Format::Json }) {
        Some(value) => Ok(value),
        None => spec.read(
            finder.require(node, path.steps()).map_err(|(reached, fault)| Mismatch::at(reached, fault))?,
        ),
    }
}

/// The part that [`Spec::optional`] returns.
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

/// The part that [`Spec::omit_empty`] returns.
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
