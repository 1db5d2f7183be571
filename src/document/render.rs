//! Renders a tree as JSON or XML. Within a cell of a table, a tree is JSON.

use super::{Format, Tree, TreeMember, json, xml};
use crate::report::Diagnostic;
use crate::value::Value;

/// A callback that makes the tree for each [`Tree::later`] placeholder, in the order in which they are written. Its
/// argument is the number of bytes written so far.
pub(crate) type LaterTrees<'a> = Option<&'a mut dyn FnMut(usize) -> Tree>;

/// How much whitespace the output has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Spacing {
    None,
    /// All on one line. JSON gets a space after each comma and colon.
    OneLine,
    Indented,
}

impl Spacing {
    /// Starts a new line at `depth`, if the output is indented.
    pub(super) fn break_line(self, out: &mut String, depth: usize) {
        if self == Spacing::Indented {
            out.push('\n');
            out.extend(std::iter::repeat_n("  ", depth));
        }
    }
}

impl Tree {
    pub(crate) fn render(
        &self,
        format: Format,
        spacing: Spacing,
        later_trees: LaterTrees<'_>,
    ) -> Result<String, Diagnostic> {
        match format {
            Format::Json | Format::Csv => Ok(json::write(self, spacing, later_trees)),
            Format::Xml => xml::write(self, spacing, later_trees),
        }
    }

    /// Renders the tree so that it can replace a value in an existing document. In XML it replaces the text of an
    /// element or attribute, so anything but a plain scalar gives `None`.
    pub(crate) fn render_in_place(&self, format: Format) -> Option<String> {
        match format {
            Format::Json | Format::Csv => Some(json::write(self, Spacing::OneLine, None)),
            Format::Xml => xml::write_text(self),
        }
    }
}

impl TreeMember {
    /// Renders the key and its value on one line, for insertion into an existing document.
    pub fn render(&self, format: Format) -> Result<String, Diagnostic> {
        match format {
            Format::Json | Format::Csv => {
                let value = json::write(&self.tree, Spacing::OneLine, None);
                Ok(format!("{}: {value}", Value::from(&*self.key).json()))
            }
            Format::Xml => xml::write_member(self),
        }
    }
}
