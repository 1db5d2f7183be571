//! Paths, which lead to a value in a document.

use std::fmt;

use super::EntryRole;

/// A path to a value, written as a JSON Pointer whose leading slash is optional. The empty path is the whole document.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Path(Vec<PathSegment>);

/// One step of a path: a key, an element's local name, `@` and an attribute's name, or an index from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct PathSegment(Box<str>);

/// A path in which each step is literally a key or an index, so `@` and `#text` have no special meaning.
#[cfg(feature = "stream")]
pub(crate) struct PlainPath {
    pub path: Path,
    /// Whether the path matches only if it leads to a scalar, and not to a list or an object.
    pub is_scalar_only: bool,
}

impl Path {
    pub fn parse(text: &str) -> Path {
        let steps = text.strip_prefix('/').unwrap_or(text).split('/').filter(|_| !text.is_empty());
        Path(steps.map(|step| PathSegment(step.replace("~1", "/").replace("~0", "~").into())).collect())
    }

    /// Makes a path of one step. `key` is taken literally, even if it has a `/` or a `~`.
    pub fn key(key: &str) -> Path {
        Path(vec![PathSegment(key.into())])
    }

    pub fn steps(&self) -> &[PathSegment] {
        &self.0
    }

    /// How many empty list items it takes to write a value at this path. Writing at `phase/2` needs two before it.
    pub fn padding(&self) -> usize {
        self.0.iter().filter_map(PathSegment::index).fold(0, usize::saturating_add)
    }

    /// Returns the literal paths that this path may mean in a format without attributes, the preferred one first.
    ///
    /// The rules are those of a [`PathFinder`](super::PathFinder). `@id` means the key `@id`, or else the key `id`. A
    /// final `#text` may also mean the scalar that the steps before it lead to.
    #[cfg(feature = "stream")]
    pub fn in_plain_keys(&self) -> Vec<PlainPath> {
        /// A cap on the number of paths, which doubles with each `@` step. In XML only the last step can be one.
        const MAX_PATHS: usize = 16;
        let mut paths = vec![Path::default()];
        for step in &self.0 {
            let keys = [Some(step.text()), (step.role() == EntryRole::Attribute).then(|| step.name())];
            let longer =
                |path: &Path| keys.map(|key| Some(Path([&path.0[..], &[PathSegment(key?.into())]].concat())));
            paths = paths.iter().flat_map(longer).flatten().take(MAX_PATHS).collect();
        }
        let with_parent = |path: Path| {
            let parent = path.0.split_last().filter(|(last, _)| last.role() == EntryRole::Content);
            let parent =
                parent.map(|(_, steps)| PlainPath { path: Path(steps.to_vec()), is_scalar_only: true });
            [Some(PlainPath { path, is_scalar_only: false }), parent]
        };
        paths.into_iter().flat_map(with_parent).flatten().collect()
    }

    pub fn push(&mut self, step: &str) {
        self.0.push(PathSegment(step.into()));
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // A path without a leading slash is trimmed when it is read, so one with space at either end needs the slash.
        let has_outer_space = self.0.first().is_some_and(|step| step.0.starts_with(char::is_whitespace))
            || self.0.last().is_some_and(|step| step.0.ends_with(char::is_whitespace));
        for (index, step) in self.0.iter().enumerate() {
            let slash = if index > 0 || step.0.is_empty() || has_outer_space { "/" } else { "" };
            write!(f, "{slash}{}", step.0.replace('~', "~0").replace('/', "~1"))?;
        }
        Ok(())
    }
}

impl PathSegment {
    /// The step as it is written, which a JSON key may equal.
    #[inline]
    pub fn text(&self) -> &str {
        &self.0
    }

    /// The step without its `@`.
    #[inline]
    pub fn name(&self) -> &str {
        self.0.strip_prefix('@').unwrap_or(&self.0)
    }

    /// Whether the step names a child, an attribute or an element's text.
    #[inline]
    pub fn role(&self) -> EntryRole {
        match &*self.0 {
            EntryRole::CONTENT_KEY => EntryRole::Content,
            text if text.starts_with('@') => EntryRole::Attribute,
            _ => EntryRole::Child,
        }
    }

    /// The step as a list index, if it can be one.
    pub fn index(&self) -> Option<usize> {
        /// A longer number is only ever a key, because writing at an index fills the list up to that index.
        const MAX_INDEX_DIGITS: usize = 7;
        // RFC 6901 allows no leading zeros in an index, so `01` is only ever a key too.
        let is_index =
            self.0.len() <= MAX_INDEX_DIGITS && matches!(self.0.as_bytes(), [b'0'] | [b'1'..=b'9', ..]);
        self.0.parse().ok().filter(|_| is_index)
    }
}
