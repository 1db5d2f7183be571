//! Lays the steps out as lines, and cuts what is too much to read.

use std::collections::{HashSet, VecDeque};

use super::{Explainer, Explanation, Subject, WhyLine};
use crate::kernel::FieldIndex;
use crate::report::printable;
use crate::schema::View;
use crate::value::Value;

/// Past this many lines, nothing more is expanded.
const MOST_LINES: usize = 200;
/// A deeper branch goes on as a tree of its own, back at the margin.
const DEEPEST: usize = 10;
/// The most parts that are shown of one value.
const MOST_PARTS: usize = 16;
/// Notes that would pass this column go on a line of their own.
const WIDTH: usize = 80;

/// Where a step stands in its tree.
#[derive(Default)]
struct TreePosition {
    depth: usize,
    /// What is drawn before its own line, and before the lines under it.
    lead: String,
    margin: String,
}

impl TreePosition {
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
    pub(super) fn draw(&mut self, root: WhyLine<'a>) {
        let mut trees = VecDeque::from([(root.heading(true), self.account(&root, true))]);
        while let Some((heading, account)) = trees.pop_front() {
            self.lines.extend((!self.lines.is_empty()).then(String::new));
            let mut waiting = self.write(&heading, account, &TreePosition::default());
            while let Some((step, position)) = waiting.pop() {
                let (heading, mut account) =
                    (step.heading(false), self.account(&step, self.lines.len() < MOST_LINES));
                if position.depth >= DEEPEST && account.parts.iter().any(|part| part.value.is_some()) {
                    trees.push_back((
                        heading.clone(),
                        std::mem::replace(&mut account, Explanation::note("see below")),
                    ));
                }
                waiting.extend(self.write(&heading, account, &position));
            }
        }
    }

    fn account(&mut self, step: &WhyLine<'a>, has_room: bool) -> Explanation<'a> {
        let mut account = match (&step.origin, &step.value) {
            (&Subject::Field(index, view), Some(_)) => {
                self.shown.insert(index);
                if self.expanded.contains(&(index, view == View::Scaled)) {
                    return Explanation::note("as above");
                }
                self.field(index, view, has_room)
            }
            (Subject::Node(traced, id), Some(_)) => self.node(traced, *id),
            _ => Explanation::default(),
        };
        if let Some(Value::Error(error)) = &step.value
            && !account.parts.iter().any(WhyLine::is_error)
        {
            account.notes.push(error.diagnostic().message().to_owned());
        }
        if !has_room && !account.parts.is_empty() {
            self.is_cut = true;
            account.parts = vec![WhyLine::remark(format!("… {} more", account.parts.len()))];
        }
        account
    }

    /// Writes one step, and gives its parts, the first one last.
    fn write(
        &mut self,
        heading: &str,
        account: Explanation<'a>,
        at: &TreePosition,
    ) -> Vec<(WhyLine<'a>, TreePosition)> {
        let heading = format!("{}{}", at.lead, printable(heading));
        let notes = format!("[{}]", printable(&account.notes.join("; ")));
        let stem = if account.parts.is_empty() { "  " } else { "│ " };
        match heading.chars().count() + 2 + notes.chars().count() {
            _ if account.notes.is_empty() => self.lines.push(heading),
            ..=WIDTH => self.lines.push(format!("{heading}  {notes}")),
            _ => self.lines.extend([heading, format!("{}{stem}{notes}", at.margin)]),
        }
        let parts = self.fewer(account.parts).into_iter().rev().enumerate();
        parts.map(|(from_end, part)| (part, at.of_part(from_end == 0))).collect()
    }

    /// The first parts, the first error, and the last part that ran, which is the one that ends an `and` or `or`.
    /// Each run of the others becomes a count.
    fn fewer(&mut self, parts: Vec<WhyLine<'a>>) -> Vec<WhyLine<'a>> {
        if parts.len() <= MOST_PARTS {
            return parts;
        }
        self.is_cut = true;
        let telling =
            [parts.iter().position(WhyLine::is_error), parts.iter().rposition(|part| part.value.is_some())];
        let (mut kept, mut skipped) = (Vec::new(), 0);
        let count = |skipped: usize| (skipped > 0).then(|| WhyLine::remark(format!("… {skipped} more")));
        for (index, part) in parts.into_iter().enumerate() {
            if index < MOST_PARTS / 2 || telling.contains(&Some(index)) {
                kept.extend(count(std::mem::take(&mut skipped)).into_iter().chain([part]));
            } else {
                skipped += 1;
            }
        }
        kept.extend(count(skipped));
        kept
    }

    /// Ends a tree that was cut with the number of fields that it leaves out.
    pub(super) fn count_the_rest(&mut self, reads: &[FieldIndex]) {
        let mut behind = HashSet::new();
        let mut waiting = if self.is_cut { reads.to_vec() } else { Vec::new() };
        while let Some(field) = waiting.pop() {
            if behind.insert(field) {
                waiting.extend(self.registry.definitions.reads_of(field));
            }
        }
        let hidden = behind.difference(&self.shown).count();
        if hidden > 0 {
            self.lines.push(format!("… {hidden} of the {} fields behind this are not shown", behind.len()));
        }
    }
}
