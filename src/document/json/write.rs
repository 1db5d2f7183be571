//! Writes a tree as JSON.

use std::collections::HashSet;

use crate::document::tree::TreeKind;
use crate::document::{EntryRole, LaterTrees, Spacing, Tree, TreeMember};
use crate::value::write_json_string;

pub fn write(tree: &Tree, spacing: Spacing, later_trees: LaterTrees<'_>) -> String {
    let mut writer = JsonWriter { out: String::new(), spacing, later_trees };
    writer.value(tree, 0);
    writer.out
}

/// The state of writing one tree, with the text so far.
struct JsonWriter<'a> {
    out: String,
    spacing: Spacing,
    later_trees: LaterTrees<'a>,
}

impl JsonWriter<'_> {
    fn value(&mut self, tree: &Tree, depth: usize) {
        match &tree.0 {
            TreeKind::Omitted | TreeKind::Null => self.out.push_str("null"),
            TreeKind::Literal(text) => self.out.push_str(text),
            TreeKind::Text(text) => self.string(text),
            TreeKind::SelfDescribing(inner) => self.value(inner, depth),
            TreeKind::Kept(kept) => self.value(&Tree::copied(kept.node()), depth),
            TreeKind::Later => {
                let made = self.later_trees.as_mut().map(|make| make(self.out.len()));
                self.value(&made.unwrap_or_default(), depth)
            }
            TreeKind::List(items) => {
                self.group(['[', ']'], items, depth, |writer, item| writer.value(item, depth + 1))
            }
            TreeKind::Object(members) => self.object(members, depth),
        }
    }

    fn object(&mut self, members: &[TreeMember], depth: usize) {
        // An attribute is written as an ordinary key. If a child has the same name, the attribute gets an `@`.
        let mut children = HashSet::new();
        if members.iter().any(|member| member.role == EntryRole::Attribute) {
            children.extend(
                members.iter().filter(|member| member.role == EntryRole::Child).map(|member| &member.key),
            );
        }
        self.group(['{', '}'], members, depth, |writer, member| {
            match member.role {
                EntryRole::Attribute if children.contains(&member.key) => {
                    writer.string(&format!("@{}", member.key))
                }
                _ => writer.string(&member.key),
            }
            writer.out.push_str(if writer.spacing == Spacing::None { ":" } else { ": " });
            writer.value(&member.tree, depth + 1);
        });
    }

    /// Writes `parts` between `brackets`, with commas and spacing between them.
    fn group<T>(&mut self, brackets: [char; 2], parts: &[T], depth: usize, write: impl Fn(&mut Self, &T)) {
        self.out.push(brackets[0]);
        for (index, part) in parts.iter().enumerate() {
            self.out.push_str(if index > 0 { "," } else { "" });
            if index > 0 && self.spacing == Spacing::OneLine {
                self.out.push(' ');
            }
            self.spacing.break_line(&mut self.out, depth + 1);
            write(self, part);
        }
        if !parts.is_empty() {
            self.spacing.break_line(&mut self.out, depth);
        }
        self.out.push(brackets[1]);
    }

    fn string(&mut self, text: &str) {
        // Writing to a `String` cannot fail.
        let _ = write_json_string(&mut self.out, text);
    }
}
