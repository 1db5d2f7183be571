//! Lays an explanation out as lines of text, and cuts what is too much to read.

use std::collections::{HashSet, VecDeque};

use super::{Explainer, Explanation, Subject, WhyLine};
use crate::kernel::FieldIndex;
use crate::report::printable;
use crate::schema::View;
use crate::value::Value;

/// Past this many lines, nothing more is expanded.
const MAX_LINES: usize = 200;
/// A branch that would go deeper than this continues as a tree of its own, back at the left margin.
const DEEPEST: usize = 10;
/// A value with more parts than this shows only some of them.
const MAX_PARTS: usize = 16;
/// Notes that would pass this column go on a line of their own.
const WIDTH: usize = 80;

/// The position of a line in its tree, with the branches that are drawn to its left.
#[derive(Default)]
struct TreePosition {
    depth: usize,
    /// What is drawn before the line itself, such as `│  ├─ `.
    lead: String,
    /// What is drawn before the lines under it, such as `│  │  `.
    margin: String,
}

impl TreePosition {
    /// The position of a line directly under this one.
    fn of_part(&self, is_last: bool) -> TreePosition {
        let (branch, stem) = if is_last { ("└─ ", "   ") } else { ("├─ ", "│  ") };
        TreePosition {
            depth: self.depth + 1,
            lead: self.margin.clone() + branch,
            margin: self.margin.clone() + stem,
        }
    }
}

impl<'a> Explainer<'a> {
    /// Writes the tree under `root` to `self.lines`, followed by a tree for each branch that was too deep.
    pub(super) fn draw(&mut self, root: WhyLine<'a>) {
        let mut trees = VecDeque::from([(
            root.heading(true, self.registry.engine().zone()),
            self.explain_line(&root, true),
        )]);
        while let Some((heading, explanation)) = trees.pop_front() {
            self.lines.extend((!self.lines.is_empty()).then(String::new));
            let mut waiting = self.write(&heading, explanation, &TreePosition::default());
            while let Some((line, position)) = waiting.pop() {
                let (heading, mut explanation) = (
                    line.heading(false, self.registry.engine().zone()),
                    self.explain_line(&line, self.lines.len() < MAX_LINES),
                );
                if position.depth >= DEEPEST && explanation.parts.iter().any(|part| part.value.is_some()) {
                    trees.push_back((
                        heading.clone(),
                        std::mem::replace(&mut explanation, Explanation::note("see below")),
                    ));
                }
                waiting.extend(self.write(&heading, explanation, &position));
            }
        }
    }

    /// Works out the notes and the parts of a line. Unless `may_expand` is set, a count replaces the parts.
    fn explain_line(&mut self, line: &WhyLine<'a>, may_expand: bool) -> Explanation<'a> {
        let mut explanation = match (&line.subject, &line.value) {
            (&Subject::Field(index, view), Some(_)) => {
                self.shown.insert(index);
                if self.expanded.contains(&(index, view == View::Scaled)) {
                    return Explanation::note("as above");
                }
                self.explain_field(index, view, may_expand)
            }
            (Subject::Node(traced, id), Some(_)) => self.explain_node(traced, *id),
            _ => Explanation::default(),
        };
        if let Some(Value::Error(error)) = &line.value
            && !explanation.parts.iter().any(WhyLine::is_error)
        {
            explanation.notes.push(error.diagnostic().message().to_owned());
        }
        if !may_expand && !explanation.parts.is_empty() {
            self.is_cut = true;
            explanation.parts = vec![WhyLine::remark(format!("… {} more", explanation.parts.len()))];
        }
        explanation
    }

    /// Writes one line with its notes. Returns its parts in reverse order, so that a stack pops the first one first.
    fn write(
        &mut self,
        heading: &str,
        explanation: Explanation<'a>,
        at: &TreePosition,
    ) -> Vec<(WhyLine<'a>, TreePosition)> {
        let heading = format!("{}{}", at.lead, printable(heading));
        let notes = format!("[{}]", printable(&explanation.notes.join("; ")));
        let stem = if explanation.parts.is_empty() { "  " } else { "│ " };
        match heading.chars().count() + 2 + notes.chars().count() {
            _ if explanation.notes.is_empty() => self.lines.push(heading),
            ..=WIDTH => self.lines.push(format!("{heading}  {notes}")),
            _ => self.lines.extend([heading, format!("{}{stem}{notes}", at.margin)]),
        }
        let parts = self.shorten_parts(explanation.parts).into_iter().rev().enumerate();
        parts.map(|(from_end, part)| (part, at.of_part(from_end == 0))).collect()
    }

    /// Shortens a long list of parts. It keeps the first few, the first error, and the last part that ran, which is the
    /// one that decides an `and` or `or`. Each run of other parts becomes a count.
    fn shorten_parts(&mut self, parts: Vec<WhyLine<'a>>) -> Vec<WhyLine<'a>> {
        if parts.len() <= MAX_PARTS {
            return parts;
        }
        self.is_cut = true;
        let decisive =
            [parts.iter().position(WhyLine::is_error), parts.iter().rposition(|part| part.value.is_some())];
        let (mut kept, mut skipped) = (Vec::new(), 0);
        let count = |skipped: usize| (skipped > 0).then(|| WhyLine::remark(format!("… {skipped} more")));
        for (index, part) in parts.into_iter().enumerate() {
            if index < MAX_PARTS / 2 || decisive.contains(&Some(index)) {
                kept.extend(count(std::mem::take(&mut skipped)).into_iter().chain([part]));
            } else {
                skipped += 1;
            }
        }
        kept.extend(count(skipped));
        kept
    }

    /// If the tree was cut, adds a last line that counts the fields which the result depends on but which are not
    /// shown.
    pub(super) fn count_hidden_fields(&mut self, reads: &[FieldIndex]) {
        let mut dependencies = HashSet::new();
        let mut waiting = if self.is_cut { reads.to_vec() } else { Vec::new() };
        while let Some(field) = waiting.pop() {
            if dependencies.insert(field) {
                waiting.extend(self.registry.definitions.reads_of(field));
            }
        }
        let hidden = dependencies.difference(&self.shown).count();
        if hidden > 0 {
            self.lines
                .push(format!("… {hidden} of the {} fields behind this are not shown", dependencies.len()));
        }
    }
}
