//! The part that describes a struct as a JSON object, or as an XML element with children.

use std::fmt;
use std::marker::PhantomData;

use super::adapters::read_absent;
use super::matching::{self, Matcher, Matches, Spellings};
use super::{Mismatch, Node, Spec, Tree, parse_path};
use crate::document::{EntryKind, EntryRole, Format, Path, TreeMember};

/// Starts to describe a struct whose fields are the children of a [`Tag`]. Reading starts from `T::default()`.
pub fn tag<T: Default>() -> Tag<T> {
    Tag { matcher: Matcher::default(), children: Vec::new(), rest: None }
}

/// A part that describes a struct as a JSON object, or as an XML element with children and attributes.
///
/// It is made by [`tag`]. Children match in any order, and in XML by their local name. Keys that no child names are
/// ignored, unless [`rest`](Tag::rest) keeps them.
///
/// ```
/// use fieldcalc::spec::{Spec, leaf, tag};
///
/// #[derive(Debug, Default, PartialEq)]
/// struct Meter {
///     id: u32,
///     volts: f64,
/// }
///
/// let meter = tag::<Meter>()
///     .attribute("id", leaf(), |meter| &meter.id, |meter| &mut meter.id)
///     .child("volts", leaf(), |meter| &meter.volts, |meter| &mut meter.volts)
///     .at("meter");
/// let read = meter.read_xml(r#"<meter id="7"><volts>230.7</volts></meter>"#)?;
/// assert_eq!(read, Meter { id: 7, volts: 230.7 });
/// # Ok::<(), fieldcalc::Error>(())
/// ```
pub struct Tag<T> {
    matcher: Matcher,
    children: Vec<Box<dyn Child<T> + Send + Sync>>,
    rest: Option<RestField<T>>,
}

/// The accessors of the struct's field that keeps what no child reads.
struct RestField<T> {
    get: fn(&T) -> &Tree,
    get_mut: fn(&mut T) -> &mut Tree,
}

impl<T: Default + 'static> Tag<T> {
    /// Adds a child that `spec` describes. `get` and `get_mut` borrow its field from the struct.
    ///
    /// `path` is a name or a path, as for [`at`](Spec::at). The empty path is the element's own text.
    #[must_use]
    pub fn child<S: Spec + 'static>(
        self,
        path: &str,
        spec: S,
        get: fn(&T) -> &S::Value,
        get_mut: fn(&mut T) -> &mut S::Value,
    ) -> Tag<T> {
        self.child_at_any(
            Spellings { paths: vec![parse_path(path)], are_synonyms: false },
            spec,
            get,
            get_mut,
        )
    }

    /// Adds a child that XML holds as an attribute. In JSON it is a key like any other.
    #[must_use]
    pub fn attribute<S: Spec + 'static>(
        self,
        name: &str,
        spec: S,
        get: fn(&T) -> &S::Value,
        get_mut: fn(&mut T) -> &mut S::Value,
    ) -> Tag<T> {
        self.child(&format!("@{name}"), spec, get, get_mut)
    }

    /// Keeps everything that no child reads in one field of the struct, and writes it back.
    ///
    /// ```
    /// use fieldcalc::spec::{Spec, Tree, leaf, tag};
    ///
    /// let meter = tag::<(f64, Tree)>()
    ///     .child("volts", leaf(), |meter| &meter.0, |meter| &mut meter.0)
    ///     .rest(|meter| &meter.1, |meter| &mut meter.1);
    /// let read = meter.read_json(r#"{"volts": 230.7, "site": "north"}"#)?;
    /// assert!(meter.write_json(&read)?.contains(r#""site": "north""#));
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    #[must_use]
    pub fn rest(self, get: fn(&T) -> &Tree, get_mut: fn(&mut T) -> &mut Tree) -> Tag<T> {
        Tag { rest: Some(RestField { get, get_mut }), ..self }
    }

    /// Matches the children's names in any ASCII letter case, and with space around them.
    #[must_use]
    pub fn any_case(mut self) -> Tag<T> {
        self.matcher.any_case = true;
        self
    }

    /// Adds a child that may be found at any of several paths. There must be at least one.
    pub(crate) fn child_at_any<S: Spec + 'static>(
        mut self,
        mut spellings: Spellings,
        spec: S,
        get: impl Fn(&T) -> &S::Value + Send + Sync + 'static,
        get_mut: impl Fn(&mut T) -> &mut S::Value + Send + Sync + 'static,
    ) -> Tag<T> {
        for path in spellings.paths.iter_mut().filter(|path| path.steps().is_empty()) {
            path.push(EntryRole::CONTENT_KEY);
        }
        self.matcher.add(spellings);
        self.children.push(Box::new(ChildField { spec, get, get_mut, owner: PhantomData }));
        self
    }
}

impl<T: Default> Spec for Tag<T> {
    type Value = T;

    fn read(&self, node: Node<'_>) -> Result<T, Mismatch> {
        if node.kind() != EntryKind::Object && !self.matcher.reads_without_keys(node) {
            return Err(Mismatch::expected(
                node,
                if node.is_xml() { "one element with children" } else { "an object" },
            ));
        }
        let mut matches = Matches::new();
        self.matcher.find(node, &mut matches).map_err(|fault| Mismatch::at(node, fault))?;
        let (mut value, mut mismatch) = (T::default(), None);
        for ((child, path), found) in self.children.iter().zip(self.matcher.paths()).zip(&matches) {
            let read = match found {
                Some(found) => child.read(found.node, &mut value),
                None => child.read_absent(node, path, &mut value),
            };
            read.unwrap_or_else(|fault| fault.add_to(&mut mismatch));
        }
        if let Some(rest) = &self.rest {
            *(rest.get_mut)(&mut value) =
                matching::rest(node, &matches).map_err(|fault| Mismatch::at(node, fault))?;
        }
        mismatch.map_or(Ok(value), Err)
    }

    fn write(&self, value: &T) -> Result<Tree, Mismatch> {
        let mut tree = Tree::omitted();
        for (child, path) in self.children.iter().zip(self.matcher.paths()) {
            tree.merge(child.write(value)?.nested(path.steps()));
        }
        let rest = self.rest.as_ref().map_or(&[][..], |rest| (rest.get)(value).members());
        // A key that was kept under another description may be the name of a child in this one. It gets a `_` in front,
        // so that it is not read back as that child.
        let unclaimed = |member: &TreeMember| match self.matcher.claims(&member.key) {
            true => TreeMember::child(format!("_{}", member.key), member.tree.clone().self_describing()),
            false => TreeMember { key: member.key.clone(), role: member.role, tree: member.tree.clone() },
        };
        if !rest.is_empty() || tree.is_omitted() {
            tree.merge(Tree::of_members(rest.iter().map(unclaimed).collect()));
        }
        Ok(tree)
    }
}

impl<T> fmt::Debug for Tag<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let paths = self.matcher.paths().map(Path::to_string);
        f.debug_tuple("Tag").field(&paths.collect::<Vec<_>>()).finish()
    }
}

/// One child of a tag, whatever its type.
trait Child<T> {
    fn read(&self, node: Node<'_>, owner: &mut T) -> Result<(), Mismatch>;
    fn read_absent(&self, parent: Node<'_>, path: &Path, owner: &mut T) -> Result<(), Mismatch>;
    fn write(&self, owner: &T) -> Result<Tree, Mismatch>;
}

/// A child's part, together with the accessors of its field in the struct.
struct ChildField<T, S, Get, GetMut> {
    spec: S,
    get: Get,
    get_mut: GetMut,
    owner: PhantomData<fn(T)>,
}

impl<T, S, Get, GetMut> Child<T> for ChildField<T, S, Get, GetMut>
where
    S: Spec,
    Get: Fn(&T) -> &S::Value,
    GetMut: Fn(&mut T) -> &mut S::Value,
{
    fn read(&self, node: Node<'_>, owner: &mut T) -> Result<(), Mismatch> {
        *(self.get_mut)(owner) = self.spec.read(node)?;
        Ok(())
    }

    fn read_absent(&self, parent: Node<'_>, path: &Path, owner: &mut T) -> Result<(), Mismatch> {
        *(self.get_mut)(owner) = match self.spec.absent(Format::Json) {
            Some(optional) => optional,
            None => read_absent(&self.spec, parent, path)?,
        };
        Ok(())
    }

    fn write(&self, owner: &T) -> Result<Tree, Mismatch> {
        self.spec.write((self.get)(owner))
    }
}
