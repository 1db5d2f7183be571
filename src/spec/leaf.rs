//! The parts that contain no other part: single values, loosely written numbers, and nodes that are kept unread.

use std::marker::PhantomData;

use super::{Mismatch, Node, Spec, Tree};
use crate::document::loose::ReadRules;
use crate::document::{EntryKind, Format, Scalar};
use crate::report::listed;
use crate::value::{CustomTypes, Declared, FromValue, Type, UnionMember, Value};

/// Describes a number, `bool`, `String`, [`Decimal`](crate::Decimal), [`Timestamp`](crate::Timestamp) or
/// [`SignedDuration`](crate::SignedDuration), or any [`Value`].
///
/// Numbers are read from their digits and checked against the range of `T`. In JSON a number must be a number, and text
/// must be a string. [`loose_number`] accepts more. Timestamps are written as RFC 3339.
///
/// ```
/// use fieldcalc::spec::{Spec, leaf};
///
/// assert_eq!(leaf::<u16>().read_json("2307")?, 2307);
/// assert!(leaf::<u16>().read_json("70000").is_err());
/// assert!(leaf::<u16>().read_json(r#""2307""#).is_err());
/// # Ok::<(), fieldcalc::Error>(())
/// ```
pub fn leaf<T: FromValue + Clone + Into<Value>>() -> impl Spec<Value = T> {
    LeafSpec::new()
}

/// The part that [`leaf`] returns.
struct LeafSpec<T> {
    declared: Declared,
    value: PhantomData<fn() -> T>,
}

impl<T: FromValue> LeafSpec<T> {
    fn new() -> LeafSpec<T> {
        let member = T::TYPE.and_then(|known| UnionMember::named(known.name(), &CustomTypes::default()));
        LeafSpec { declared: member.unwrap_or(UnionMember::Any).into(), value: PhantomData }
    }

    /// Reads `node` by the loose rules of a config's `Val`, and converts the value to `T`.
    fn convert(&self, node: Node<'_>) -> Result<T, Mismatch> {
        let value = ReadRules::of(&self.declared).node(node, "", &mut Default::default());
        let converted = value.and_then(|value| value.to().map_err(|error| error.diagnostic().clone()));
        converted.map_err(|fault| Mismatch::at(node.content(), fault))
    }
}

impl<T: FromValue + Clone + Into<Value>> Spec for LeafSpec<T> {
    type Value = T;

    fn read(&self, node: Node<'_>) -> Result<T, Mismatch> {
        let Some(wanted) = T::TYPE else { return self.convert(node) };
        let kinds: &[EntryKind] = match wanted {
            Type::Int | Type::Uint | Type::Float | Type::Decimal => &[EntryKind::Number, EntryKind::Bare],
            Type::Bool => &[EntryKind::Bool, EntryKind::Bare],
            Type::String => &[EntryKind::Text, EntryKind::Bare],
            Type::Timestamp | Type::Duration => &[EntryKind::Text, EntryKind::Number, EntryKind::Bare],
            _ => return self.convert(node),
        };
        match kinds.contains(&node.content().kind()) {
            true => self.convert(node),
            false => Err(Mismatch::expected(node, &wanted.with_article())),
        }
    }

    fn write(&self, value: &T) -> Result<Tree, Mismatch> {
        let value =
            value.clone().into().normalized().into_result().map_err(|error| error.diagnostic().clone())?;
        let is_scalar = T::TYPE.is_some_and(|known| !matches!(known, Type::List | Type::Record));
        Ok(if is_scalar { Tree::from(&value) } else { Tree::from(&value).self_describing() })
    }
}

/// A shape that a [`loose_number`] may take.
///
/// ```
/// use fieldcalc::spec::{Shape, Spec, loose_number};
///
/// let counter = loose_number::<u64>(&[Shape::Text, Shape::Number]);
/// assert_eq!(counter.write_json(&1_284_375)?, r#""1284375""#);
/// # Ok::<(), fieldcalc::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shape {
    /// `123`
    Number,
    /// `"123"`, also with spaces around it, in hex, or with separators: `"1.234,5"`.
    Text,
    /// `[123]`
    List,
    /// `{"port": 123}`, with this key.
    Key(&'static str),
}

/// Describes a number that is read in any of `shapes`, and written in the first of them.
///
/// ```
/// use fieldcalc::spec::{Shape, Spec, loose_number};
///
/// let volts = loose_number::<f64>(&[Shape::Number, Shape::Text, Shape::Key("value")]);
/// for json in ["230.7", r#""230,7""#, r#"{"value": 230.7}"#] {
///     assert_eq!(volts.read_json(json)?, 230.7);
/// }
/// # Ok::<(), fieldcalc::Error>(())
/// ```
pub fn loose_number<T: FromValue + Clone + Into<Value>>(shapes: &[Shape]) -> impl Spec<Value = T> + use<T> {
    LooseNumber { shapes: shapes.to_vec(), leaf: LeafSpec::new() }
}

/// The part that [`loose_number`] returns.
struct LooseNumber<T> {
    shapes: Vec<Shape>,
    leaf: LeafSpec<T>,
}

impl<T: FromValue + Clone + Into<Value>> Spec for LooseNumber<T> {
    type Value = T;

    fn read(&self, node: Node<'_>) -> Result<T, Mismatch> {
        let held = |shape: &Shape| match (shape, node.content().scalar()) {
            (Shape::Number, Some(Scalar::Number(_) | Scalar::Bare(_)))
            | (Shape::Text, Some(Scalar::Text(_) | Scalar::Bare(_))) => Some(node),
            (Shape::List, _) => node.items().filter(|_| node.parts().nth(1).is_none())?.next(),
            (Shape::Key(key), None) => node.child(key),
            _ => None,
        };
        let Some(number) = self.shapes.iter().filter_map(held).find(|inner| inner.text().is_some()) else {
            let names = self.shapes.iter().map(|shape| match shape {
                Shape::Number => "a number".to_owned(),
                Shape::Text => "a number as text".to_owned(),
                Shape::List => "a list of one number".to_owned(),
                Shape::Key(key) => format!("an object with a number under `{key}`"),
            });
            return Err(Mismatch::expected(node, &listed(names, "or")));
        };
        node.check_keys()?;
        self.leaf.convert(number)
    }

    fn write(&self, value: &T) -> Result<Tree, Mismatch> {
        let number = self.leaf.write(value)?;
        Ok(match self.shapes.first() {
            None | Some(Shape::Number) => number,
            Some(Shape::Text) => Tree::text(value.clone().into().plain().to_string()),
            Some(Shape::List) => Tree::list([number]),
            Some(Shape::Key(key)) => Tree::object([(*key, number)]),
        })
    }
}

/// Describes any value, present or not, and keeps its node uninterpreted. It is for a reader that needs other parts
/// before it can interpret this one, as a field's `Val` needs its `Type`.
pub(crate) fn kept() -> impl Spec<Value = Tree> {
    KeptSpec
}

/// The part that [`kept`] returns.
struct KeptSpec;

impl Spec for KeptSpec {
    type Value = Tree;

    #[inline]
    fn read(&self, node: Node<'_>) -> Result<Tree, Mismatch> {
        Ok(Tree::kept(node))
    }

    fn write(&self, tree: &Tree) -> Result<Tree, Mismatch> {
        Ok(tree.clone())
    }

    #[inline]
    fn absent(&self, _: Format) -> Option<Tree> {
        Some(Tree::omitted())
    }
}
