//! The part that describes a `Vec`, whose items all have one description.

use super::{Mismatch, Node, Spec, Tree};
use crate::document::Format;

/// Describes a `Vec` as a JSON array, or as the XML elements of one name. In XML a lone element is a list of one, and
/// no element at all is an empty list.
///
/// ```
/// use fieldcalc::spec::{Spec, leaf, list};
///
/// let volts = list(leaf::<f64>()).at("meter>volts");
/// assert_eq!(volts.read_json(r#"{"meter": {"volts": [229.5, 231]}}"#)?, [229.5, 231.0]);
/// assert_eq!(volts.read_xml("<meter><volts>229.5</volts></meter>")?, [229.5]);
/// # Ok::<(), fieldcalc::Error>(())
/// ```
pub fn list<S: Spec>(item: S) -> impl Spec<Value = Vec<S::Value>> {
    ListSpec(item)
}

/// The part that [`list`] returns.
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
