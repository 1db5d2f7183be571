//! The way to a value in a document.

use std::fmt;

use super::EntryRole;

/// A JSON Pointer whose leading slash is optional. The empty path is the whole document.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Path(Vec<PathSegment>);

/// A key, an element's local name, `@` and an attribute's name, or an index from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct PathSegment(Box<str>);

/// A path whose steps are all keys or indices to the letter.
#[cfg(feature = "stream")]
pub(crate) struct PlainPath {
    pub path: Path,
    /// A list or an object at its end does not count.
    pub is_scalar_only: bool,
}

impl Path {
    pub fn parse(text: &str) -> Path {
        let steps = text.strip_prefix('/').unwrap_or(text).split('/').filter(|_| !text.is_empty());
        Path(steps.map(|step| PathSegment(step.replace("~1", "/").replace("~0", "~").into())).collect())
    }

    /// The path of one key, whatever characters it has.
    pub fn key(key: &str) -> Path {
        Path(vec![PathSegment(key.into())])
    }

    pub fn steps(&self) -> &[PathSegment] {
        &self.0
    }

    /// The empty items that writing at this path puts before its indices.
    pub fn padding(&self) -> usize {
        self.0.iter().filter_map(PathSegment::index).fold(0, usize::saturating_add)
    }

    /// The plain keys that the path may mean where there are no attributes, the preferred first. As for a
    /// [`PathFinder`](super::Finder), `@id` is the key `@id` or else `id`, and a last `#text` may be the value before it.
    #[cfg(feature = "stream")]
    pub fn in_plain_keys(&self) -> Vec<PlainPath> {
        /// Each attribute doubles the count. Only the last step of a path in XML can be one.
        const MOST: usize = 16;
        let mut paths = vec![Path::default()];
        for step in &self.0 {
            let keys = [Some(step.text()), (step.role() == EntryRole::Attribute).then(|| step.name())];
            let longer =
                |path: &Path| keys.map(|key| Some(Path([&path.0[..], &[PathSegment(key?.into())]].concat())));
            paths = paths.iter().flat_map(longer).flatten().take(MOST).collect();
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
        // A path without its leading slash is trimmed when it is read.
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

    #[inline]
    pub fn role(&self) -> EntryRole {
        match &*self.0 {
            EntryRole::CONTENT_KEY => EntryRole::Content,
            text if text.starts_with('@') => EntryRole::Attribute,
            _ => EntryRole::Child,
        }
    }

    pub fn index(&self) -> Option<usize> {
        /// Writing to an index fills the list up to it, so a longer number is only ever a key.
        const MOST_DIGITS: usize = 7;
        // RFC 6901 allows no zeros before an index, so `01` is only ever a key too.
        let is_index = self.0.len() <= MOST_DIGITS && matches!(self.0.as_bytes(), [b'0'] | [b'1'..=b'9', ..]);
        self.0.parse().ok().filter(|_| is_index)
    }
}
