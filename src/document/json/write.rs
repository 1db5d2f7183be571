//! Writes a tree as JSON.

use std::collections::HashSet;

use crate::document::tree::TreeKind;
use crate::document::{EntryRole, LaterTrees, Spacing, Tree, TreeMember};
use crate::value::write_json_string;

pub fn write(tree: &Tree, spacing: Spacing, supply: LaterTrees<'_>) -> String {
    let mut writer = JsonWriter { out: String::new(), spacing, supply };
    writer.value(tree, 0);
    writer.out
}

struct JsonWriter<'a> {
    out: String,
    spacing: Spacing,
    supply: LaterTrees<'a>,
}

impl JsonWriter<'_> {
    fn value(&mut self, tree: &Tree, depth: usize) {
        match &tree.0 {
            TreeKind::Omitted | TreeKind::Null => self.out.push_str("null"),
            TreeKind::Literal(text) => self.out.push_str(text),
            TreeKind::Text(text) => self.string(text),
            TreeKind::SelfDescribing(inner) => self.value(inner, depth),
            TreeKind::Kept(fragment) => self.value(&Tree::copied(fragment.node()), depth),
            TreeKind::Later => {
                let made = self.supply.as_mut().map(|supply| supply(self.out.len()));
                self.value(&made.unwrap_or_default(), depth)
            }
            TreeKind::List(items) => {
                self.group(['[', ']'], items, depth, |writer, item| writer.value(item, depth + 1))
            }
            TreeKind::Object(branches) => self.object(branches, depth),
        }
    }

    fn object(&mut self, branches: &[TreeMember], depth: usize) {
        // An attribute is a key like any other, unless a child has its name.
        let mut children = HashSet::new();
        if branches.iter().any(|branch| branch.role == EntryRole::Attribute) {
            children.extend(
                branches.iter().filter(|branch| branch.role == EntryRole::Child).map(|branch| &branch.key),
            );
        }
        self.group(['{', '}'], branches, depth, |writer, branch| {
            match branch.role {
                EntryRole::Attribute if children.contains(&branch.key) => {
                    writer.string(&format!("@{}", branch.key))
                }
                _ => writer.string(&branch.key),
            }
            writer.out.push_str(if writer.spacing == Spacing::None { ":" } else { ": " });
            writer.value(&branch.tree, depth + 1);
        });
    }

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
