//! The way to a value in a document.

use std::fmt;

use super::Role;

/// A JSON Pointer whose leading slash is optional. The empty path is the whole document.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Path(Vec<Step>);

/// A key, an element's local name, `@` and an attribute's name, or an index from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Step(Box<str>);

impl Path {
    pub fn parse(text: &str) -> Path {
        let steps = text.strip_prefix('/').unwrap_or(text).split('/').filter(|_| !text.is_empty());
        Path(steps.map(|step| Step(step.replace("~1", "/").replace("~0", "~").into())).collect())
    }

    /// The path of one key, whatever characters it has.
    pub fn key(key: &str) -> Path {
        Path(vec![Step(key.into())])
    }

    pub fn steps(&self) -> &[Step] {
        &self.0
    }

    /// The empty items that writing at this path puts before its indices.
    pub fn padding(&self) -> usize {
        self.0.iter().filter_map(Step::index).fold(0, usize::saturating_add)
    }

    pub fn push(&mut self, step: &str) {
        self.0.push(Step(step.into()));
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, step) in self.0.iter().enumerate() {
            let slash = if index > 0 || step.0.is_empty() { "/" } else { "" };
            write!(f, "{slash}{}", step.0.replace('~', "~0").replace('/', "~1"))?;
        }
        Ok(())
    }
}

impl Step {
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
    pub fn role(&self) -> Role {
        match &*self.0 {
            Role::CONTENT_KEY => Role::Content,
            text if text.starts_with('@') => Role::Attribute,
            _ => Role::Child,
        }
    }

    pub fn index(&self) -> Option<usize> {
        /// Writing to an index fills the list up to it, so a longer number is only ever a key.
        const MOST_DIGITS: usize = 7;
        let is_index = self.0.len() <= MOST_DIGITS && self.0.bytes().all(|byte| byte.is_ascii_digit());
        self.0.parse().ok().filter(|_| is_index)
    }
}
