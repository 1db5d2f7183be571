//! Writes a tree as XML that reads back as the same tree.

use super::{OWN_NAMESPACE, XSI_NAMESPACE};
use crate::document::tree::TreeKind;
use crate::document::{EntryRole, LaterTrees, Scalar, Spacing, Tree, TreeMember};
use crate::report::{Diagnostic, ErrorKind, is_unprintable};
use crate::value::Value;

/// The element name for a list's item, and for a member whose key is not a valid XML name.
const ITEM: &str = "item";

/// Writes a whole document. Fails unless `tree` is an object with one member that can be the root element.
pub fn write(tree: &Tree, spacing: Spacing, later_trees: LaterTrees<'_>) -> Result<String, Diagnostic> {
    let root = match &tree.0 {
        TreeKind::Object(members)
            if let [root] = &members[..]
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
    let mut writer = XmlWriter { later_trees, ..XmlWriter::new(spacing) };
    writer.element(&root.key, &root.tree, ElementContext { depth: 0, marks_kinds: false });
    let mut text = writer.finish();
    if spacing == Spacing::Indented {
        text.insert_str(0, r#"<?xml version="1.0" encoding="UTF-8"?>"#);
    }
    Ok(text)
}

/// Writes one member as an element, for insertion into an existing document.
pub fn write_member(member: &TreeMember) -> Result<String, Diagnostic> {
    let mut writer = XmlWriter::new(Spacing::OneLine);
    writer.element(&member.key, &member.tree, ElementContext { depth: 0, marks_kinds: false });
    Ok(writer.finish())
}

/// Writes a scalar as the text for an existing element or attribute. Returns `None` if `tree` is not a scalar, or would
/// need a `kind` or `xsi:nil` attribute.
pub fn write_text(tree: &Tree) -> Option<String> {
    let mut writer = XmlWriter::new(Spacing::OneLine);
    writer.escaped(&plain_text(tree, false)?, true);
    Some(writer.out)
}

/// The state of writing one tree, with the text so far.
struct XmlWriter<'a> {
    out: String,
    spacing: Spacing,
    later_trees: LaterTrees<'a>,
    /// Whether an `fc:kind` or `fc:key` attribute was written, so that our namespace must be declared.
    uses_marks: bool,
    /// Whether an `xsi:nil` attribute was written, so that its namespace must be declared.
    uses_nil: bool,
}

/// The settings that an element inherits from its parent.
#[derive(Clone, Copy)]
struct ElementContext {
    depth: usize,
    /// Whether the value will be read back without a type, so that an ambiguous one needs a `kind` attribute.
    marks_kinds: bool,
}

impl XmlWriter<'_> {
    fn new(spacing: Spacing) -> Self {
        XmlWriter { out: String::new(), spacing, later_trees: None, uses_marks: false, uses_nil: false }
    }

    /// Asks for the tree that fills the next [`Tree::later`] placeholder.
    fn later(&mut self) -> Tree {
        self.later_trees.as_mut().map(|make| make(self.out.len())).unwrap_or_default()
    }

    /// Declares, on the first element, the namespaces that were used.
    fn finish(mut self) -> String {
        let start = self.out.find('<').unwrap_or(0);
        let name_end = start + self.out[start..].find([' ', '/', '>']).unwrap_or(0);
        for (is_used, prefix, uri) in
            [(self.uses_nil, "xsi", XSI_NAMESPACE), (self.uses_marks, "fc", OWN_NAMESPACE)]
        {
            if is_used {
                self.out.insert_str(name_end, &format!(r#" xmlns:{prefix}="{uri}""#));
            }
        }
        self.out
    }

    /// Writes one member of an object. A list becomes repeated elements, if those would read back as the same list.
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

    /// Writes `tree` as exactly one element.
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
            TreeKind::Object(members) => self.contents(members, inner),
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

    /// Writes attributes, text and children. Returns the offset just after the start tag.
    fn contents(&mut self, members: &[TreeMember], context: ElementContext) -> usize {
        let mut content = None;
        let mut children = Vec::new();
        for member in members {
            match (member.role, plain_text(&member.tree, context.marks_kinds)) {
                (EntryRole::Attribute, Some(text)) if is_name(&member.key) => {
                    self.attribute(&member.key, &text)
                }
                (EntryRole::Content, _) if is_scalar(&member.tree) => content = Some(&member.tree),
                _ => children.push(member),
            }
        }
        if members.is_empty() && context.marks_kinds {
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
        children.iter().for_each(|member| self.child(&member.key, &member.tree, context));
        tag_end
    }

    /// Ends the start tag and writes a scalar. Returns the offset just after the start tag.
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

    /// Opens a start tag for `key`, and returns the element name that was used.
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

    /// Writes one of our own attributes, `fc:kind` or `fc:key`.
    fn mark(&mut self, name: &str, text: &str) {
        self.uses_marks = true;
        self.attribute(&format!("fc:{name}"), text);
    }

    fn attribute(&mut self, name: &str, text: &str) {
        self.out.extend([" ", name, "=\""]);
        self.escaped(text, true);
        self.out.push('"');
    }

    /// Writes `text`. Markup characters become references, and so do the control characters that a parser would change
    /// or a terminal would obey.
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

/// The text of `tree`, if it is a scalar that reads back the same without a `kind` or `xsi:nil` attribute.
fn plain_text(tree: &Tree, marks_kinds: bool) -> Option<String> {
    match &tree.0 {
        TreeKind::SelfDescribing(inner) => plain_text(inner, true),
        TreeKind::Kept(kept) => plain_text(&Tree::copied(kept.node()), true),
        TreeKind::Literal(text) => Some(text.clone()),
        TreeKind::Text(text) => {
            let would_be_misread = marks_kinds && Scalar::Bare(text).inferred() != Scalar::Text(text);
            (!would_be_misread && text.trim_ascii() == text && !text.contains(is_forbidden))
                .then(|| text.clone())
        }
        _ => None,
    }
}

fn is_scalar(tree: &Tree) -> bool {
    match &tree.0 {
        TreeKind::SelfDescribing(inner) => is_scalar(inner),
        kind => matches!(kind, TreeKind::Literal(_) | TreeKind::Text(_)),
    }
}

/// Whether `tree`, written as the only item of a list, might be mistaken for the list itself when it is read back.
fn may_be_list(tree: &Tree) -> bool {
    matches!(tree.0, TreeKind::List(_) | TreeKind::Null | TreeKind::Kept(_) | TreeKind::SelfDescribing(_))
}

/// Whether XML 1.0 forbids `c`, even as a character reference.
fn is_forbidden(c: char) -> bool {
    (c < ' ' && !matches!(c, '\t' | '\n' | '\r')) || matches!(c, '\u{fffe}' | '\u{ffff}')
}

fn json_string(text: &str) -> String {
    Value::from(text).json().to_string().replace('\u{fffe}', r"\ufffe").replace('\u{ffff}', r"\uffff")
}

/// Whether `key` can be written as the name of an element or attribute.
fn is_name(key: &str) -> bool {
    let starts =
        |c: char| c == '_' || c.is_ascii_alphabetic() || (c >= 'À' && unicode_ident::is_xid_start(c));
    key.starts_with(starts)
        && key.chars().all(|c| starts(c) || c.is_ascii_digit() || c == '-' || c == '.')
        && key != "xmlns"
}
