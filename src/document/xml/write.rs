//! Writes a tree as XML that reads back as the same tree.

use super::{MARKS, SCHEMA_INSTANCE};
use crate::document::tree::TreeKind;
use crate::document::{EntryRole, LaterTrees, Scalar, Spacing, Tree, TreeMember};
use crate::report::{Diagnostic, ErrorKind, is_unprintable};
use crate::value::Value;

/// The name of an element that has none of its own.
const ITEM: &str = "item";

pub fn write(tree: &Tree, spacing: Spacing, supply: LaterTrees<'_>) -> Result<String, Diagnostic> {
    let root = match &tree.0 {
        TreeKind::Object(branches)
            if let [root] = &branches[..]
                && !matches!(root.tree.0, TreeKind::List(_)) =>
        {
            root
        }
        _ => {
            return Err(Diagnostic::new(
                ErrorKind::Invalid,
                "an XML document needs exactly one root element",
            )
            .with_help("start the path with the name of the root"));
        }
    };
    let mut writer = XmlWriter { supply, ..XmlWriter::new(spacing) };
    writer.element(&root.key, &root.tree, ElementContext { depth: 0, marks_kinds: false });
    let mut text = writer.finish();
    if spacing == Spacing::Indented {
        text.insert_str(0, r#"<?xml version="1.0" encoding="UTF-8"?>"#);
    }
    Ok(text)
}

/// One child, to stand inside an existing document.
pub fn write_branch(branch: &TreeMember) -> Result<String, Diagnostic> {
    let mut writer = XmlWriter::new(Spacing::OneLine);
    writer.element(&branch.key, &branch.tree, ElementContext { depth: 0, marks_kinds: false });
    Ok(writer.finish())
}

/// A scalar that needs no mark, to stand in an existing element or attribute.
pub fn write_text(tree: &Tree) -> Option<String> {
    let mut writer = XmlWriter::new(Spacing::OneLine);
    writer.escaped(&plain_text(tree, false)?, true);
    Some(writer.out)
}

struct XmlWriter<'a> {
    out: String,
    spacing: Spacing,
    supply: LaterTrees<'a>,
    uses_marks: bool,
    uses_nil: bool,
}

#[derive(Clone, Copy)]
struct ElementContext {
    depth: usize,
    /// No description will tell the reader what the values are.
    marks_kinds: bool,
}

impl XmlWriter<'_> {
    fn new(spacing: Spacing) -> Self {
        XmlWriter { out: String::new(), spacing, supply: None, uses_marks: false, uses_nil: false }
    }

    fn later(&mut self) -> Tree {
        self.supply.as_mut().map(|supply| supply(self.out.len())).unwrap_or_default()
    }

    /// Declares, on the first element, the namespaces that were used.
    fn finish(mut self) -> String {
        let start = self.out.find('<').unwrap_or(0);
        let name_end = start + self.out[start..].find([' ', '/', '>']).unwrap_or(0);
        for (is_used, prefix, uri) in
            [(self.uses_nil, "xsi", SCHEMA_INSTANCE), (self.uses_marks, "fc", MARKS)]
        {
            if is_used {
                self.out.insert_str(name_end, &format!(r#" xmlns:{prefix}="{uri}""#));
            }
        }
        self.out
    }

    /// Writes a list as repeated elements where those read back as that list.
    fn child(&mut self, key: &str, tree: &Tree, context: ElementContext) {
        match &tree.0 {
            TreeKind::SelfDescribing(inner) => {
                self.child(key, inner, ElementContext { marks_kinds: true, ..context })
            }
            TreeKind::Kept(kept) => {
                self.child(key, &Tree::copied(kept.node()), ElementContext { marks_kinds: true, ..context })
            }
            TreeKind::Later => {
                let made = self.later();
                self.child(key, &made, context)
            }
            TreeKind::List(items) if matches!(items[..], [Tree(TreeKind::Later)]) => {
                let made = Tree::list([self.later()]);
                self.child(key, &made, context)
            }
            TreeKind::List(items)
                if items.len() > 1 || !(context.marks_kinds || items.iter().any(may_be_list)) =>
            {
                items.iter().for_each(|item| self.element(key, item, context));
            }
            _ => self.element(key, tree, context),
        }
    }

    fn element(&mut self, key: &str, tree: &Tree, context: ElementContext) {
        let marking = ElementContext { marks_kinds: true, ..context };
        match &tree.0 {
            TreeKind::SelfDescribing(inner) => return self.element(key, inner, marking),
            TreeKind::Kept(kept) => return self.element(key, &Tree::copied(kept.node()), marking),
            TreeKind::Later => {
                let made = self.later();
                return self.element(key, &made, context);
            }
            _ => {}
        }
        let name = self.start_tag(key, context);
        let (inner, spacing) = (ElementContext { depth: context.depth + 1, ..context }, self.spacing);
        let tag_end = match &tree.0 {
            TreeKind::List(items) => {
                self.mark("kind", "list");
                let tag_end = self.end_start_tag();
                items.iter().for_each(|item| self.element(ITEM, item, inner));
                tag_end
            }
            TreeKind::Object(branches) => self.contents(branches, inner),
            _ => self.text(tree, context),
        };
        if self.out.len() == tag_end {
            self.out.insert(tag_end - 1, '/');
        } else {
            if self.out.ends_with('>') {
                self.spacing.break_line(&mut self.out, context.depth);
            }
            self.out.extend(["</", name, ">"]);
        }
        self.spacing = spacing;
    }

    /// Writes attributes, text and children, and gives the offset after the start tag.
    fn contents(&mut self, branches: &[TreeMember], context: ElementContext) -> usize {
        let mut content = None;
        let mut children = Vec::new();
        for branch in branches {
            match (branch.role, plain_text(&branch.tree, context.marks_kinds)) {
                (EntryRole::Attribute, Some(text)) if is_name(&branch.key) => {
                    self.attribute(&branch.key, &text)
                }
                (EntryRole::Content, _) if is_scalar(&branch.tree) => content = Some(&branch.tree),
                _ => children.push(branch),
            }
        }
        if branches.is_empty() && context.marks_kinds {
            self.mark("kind", "record");
        }
        let tag_end = match content {
            Some(content) => {
                // Until this element ends, indentation would be part of its text.
                self.spacing = Spacing::None;
                self.text(content, context)
            }
            None => self.end_start_tag(),
        };
        children.iter().for_each(|branch| self.child(&branch.key, &branch.tree, context));
        tag_end
    }

    /// Ends the start tag, writes a scalar, and gives the offset between them.
    fn text(&mut self, tree: &Tree, context: ElementContext) -> usize {
        let text = match &tree.0 {
            TreeKind::SelfDescribing(inner) => {
                return self.text(inner, ElementContext { marks_kinds: true, ..context });
            }
            _ if let Some(text) = plain_text(tree, context.marks_kinds) => text,
            TreeKind::Text(text) if text.contains(is_forbidden) => {
                self.mark("kind", "escaped");
                json_string(text)
            }
            TreeKind::Text(text) => {
                self.mark("kind", "string");
                text.clone()
            }
            _ => {
                self.uses_nil = true;
                self.attribute("xsi:nil", "true");
                String::new()
            }
        };
        let tag_end = self.end_start_tag();
        self.escaped(&text, false);
        tag_end
    }

    fn start_tag<'k>(&mut self, key: &'k str, context: ElementContext) -> &'k str {
        self.spacing.break_line(&mut self.out, context.depth);
        let name = if is_name(key) { key } else { ITEM };
        self.out.extend(["<", name]);
        if name != key {
            self.mark("key", &json_string(key));
        }
        name
    }

    fn end_start_tag(&mut self) -> usize {
        self.out.push('>');
        self.out.len()
    }

    fn mark(&mut self, name: &str, text: &str) {
        self.uses_marks = true;
        self.attribute(&format!("fc:{name}"), text);
    }

    fn attribute(&mut self, name: &str, text: &str) {
        self.out.extend([" ", name, "=\""]);
        self.escaped(text, true);
        self.out.push('"');
    }

    /// Writes markup, and the control characters that a parser would change or a terminal obey, as references.
    fn escaped(&mut self, text: &str, is_attribute: bool) {
        for c in text.chars() {
            match c {
                '<' => self.out.push_str("&lt;"),
                '>' => self.out.push_str("&gt;"),
                '&' => self.out.push_str("&amp;"),
                '"' if is_attribute => self.out.push_str("&quot;"),
                '\'' if is_attribute => self.out.push_str("&apos;"),
                '\n' | '\t' if !is_attribute => self.out.push(c),
                _ if is_unprintable(c) => {
                    self.out.extend(["&#", itoa::Buffer::new().format(u32::from(c)), ";"])
                }
                _ => self.out.push(c),
            }
        }
    }
}

/// The text of a scalar that reads back the same without a mark.
fn plain_text(tree: &Tree, marks_kinds: bool) -> Option<String> {
    match &tree.0 {
        TreeKind::SelfDescribing(inner) => plain_text(inner, true),
        TreeKind::Kept(kept) => plain_text(&Tree::copied(kept.node()), true),
        TreeKind::Literal(text) => Some(text.clone()),
        TreeKind::Text(text) => {
            let is_mistaken = marks_kinds && Scalar::Bare(text).inferred() != Scalar::Text(text);
            (!is_mistaken && text.trim_ascii() == text && !text.contains(is_forbidden)).then(|| text.clone())
        }
        _ => None,
    }
}

fn is_scalar(tree: &Tree) -> bool {
    match &tree.0 {
        TreeKind::SelfDescribing(inner) => is_scalar(inner),
        shape => matches!(shape, TreeKind::Literal(_) | TreeKind::Text(_)),
    }
}

fn may_be_list(tree: &Tree) -> bool {
    matches!(tree.0, TreeKind::List(_) | TreeKind::Null | TreeKind::Kept(_) | TreeKind::SelfDescribing(_))
}

/// XML 1.0 cannot hold these, not even as references.
fn is_forbidden(c: char) -> bool {
    (c < ' ' && !matches!(c, '\t' | '\n' | '\r')) || matches!(c, '\u{fffe}' | '\u{ffff}')
}

fn json_string(text: &str) -> String {
    Value::from(text).json().to_string().replace('\u{fffe}', r"\ufffe").replace('\u{ffff}', r"\uffff")
}

fn is_name(key: &str) -> bool {
    let starts =
        |c: char| c == '_' || c.is_ascii_alphabetic() || (c >= 'À' && unicode_ident::is_xid_start(c));
    key.starts_with(starts)
        && key.chars().all(|c| starts(c) || c.is_ascii_digit() || c == '-' || c == '.')
        && key != "xmlns"
}
