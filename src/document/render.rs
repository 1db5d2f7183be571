//! From a tree to text, in either format.

use super::{Format, Tree, TreeMember, json, xml};
use crate::report::Diagnostic;
use crate::value::Value;

/// Makes each [`Tree::later`] in turn. It is told how many bytes have been written.
pub(crate) type LaterTrees<'a> = Option<&'a mut dyn FnMut(usize) -> Tree>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Spacing {
    None,
    OneLine,
    Indented,
}

impl Spacing {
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
        supply: LaterTrees<'_>,
    ) -> Result<String, Diagnostic> {
        match format {
            Format::Json => Ok(json::write(self, spacing, supply)),
            Format::Xml => xml::write(self, spacing, supply),
        }
    }

    /// The tree as it replaces a JSON value, or the text of an element or attribute if it can be that.
    pub(crate) fn render_in_place(&self, format: Format) -> Option<String> {
        match format {
            Format::Json => Some(json::write(self, Spacing::OneLine, None)),
            Format::Xml => xml::write_text(self),
        }
    }
}

impl TreeMember {
    /// The branch on one line, to stand inside an existing document.
    pub fn render(&self, format: Format) -> Result<String, Diagnostic> {
        match format {
            Format::Json => {
                let value = json::write(&self.tree, Spacing::OneLine, None);
                Ok(format!("{}: {value}", Value::from(&*self.key).json()))
            }
            Format::Xml => xml::write_branch(self),
        }
    }
}
