//! Explains the value of a node of an expression: its operands, their promotions, and the row of the dispatch table.

use std::collections::HashSet;
use std::rc::Rc;

use indexmap::IndexSet;

use super::{Explainer, Explanation, Subject, TracedExpr, WhyLine, one_line};
use crate::check::{CheckedExpr, Meaning};
use crate::ops::Operator;
use crate::schema::View;
use crate::syntax::{NodeId, Op, UnaryOp, Walk, tokens};
use crate::value::{TypeTag, Value};

/// A run of up to this many operators gets a nested line for each. A longer run, as in `a + b - c + d + e`, is shown as
/// one line.
const LONGEST_NESTED_RUN: usize = 3;

impl<'a> TracedExpr<'a> {
    /// Makes the line for the node `id`.
    pub(super) fn line(self: &Rc<Self>, id: NodeId) -> WhyLine<'a> {
        let node = &self.checked.tree[id];
        let subject = match node.kind.meaning {
            Meaning::Field(index, view) => Subject::Field(index, view),
            _ => Subject::Node(Rc::clone(self), id),
        };
        WhyLine {
            text: one_line(self.checked.source.slice(node.span)),
            value: self.value(id).cloned(),
            unit: self.checked.units.as_ref().and_then(|units| units.of_nodes.get(&id)),
            subject,
        }
    }

    fn value(&self, id: NodeId) -> Option<&Value> {
        self.values[id.index()].as_ref()
    }

    fn meaning(&self, id: NodeId) -> &'a Meaning {
        &self.checked.tree[id].kind.meaning
    }

    /// Returns the operand of `id` if that is a promotion, and else `id`. A promotion has the same source text as its
    /// operand, so it is shown as a note and not as a line.
    fn unpromoted(&self, id: NodeId) -> NodeId {
        if let Meaning::Promote(_) = self.meaning(id) { self.checked.tree.children(id)[0] } else { id }
    }

    /// Returns a note if `?:`, `??` or `try` promoted its outcome, which is the last operand that ran.
    fn promotion_of_outcome(&self, id: NodeId, operands: &[NodeId]) -> Option<String> {
        if !matches!(self.meaning(id), Meaning::Conditional | Meaning::Coalesce | Meaning::Try) {
            return None;
        }
        let (outcome, result) =
            (operands.iter().rev().find_map(|&operand| self.value(operand))?, self.value(id)?);
        let (from, to) = (outcome.type_of(), result.type_of());
        (from != to && result.is_number()).then(|| format!("{from} → {to}, like the other outcome"))
    }

    /// Whether the node is a literal, such as `2` or `-1.5`. A literal shows its own value, so it gets no line.
    fn is_literal(&self, id: NodeId) -> bool {
        let mut tokens = tokens(self.checked.source.slice(self.checked.tree[id].span));
        match self.meaning(id) {
            Meaning::Constant(_) => !tokens.any(|(token, _)| token.is_name()),
            Meaning::Operator(Operator::Unary(UnaryOp::Neg)) => self
                .checked
                .tree
                .children(id)
                .iter()
                .all(|&number| matches!(self.meaning(number), Meaning::Constant(_))),
            _ => false,
        }
    }

    /// Returns the operators that share the line of `id`, in the order in which they ran. That is `id` alone, unless it
    /// ends a long run of like operators.
    fn operator_run(&self, id: NodeId) -> Vec<NodeId> {
        let is_alike = |left: &NodeId| match (self.meaning(id), self.meaning(*left)) {
            (Meaning::Operator(Operator::Binary(ours)), Meaning::Operator(Operator::Binary(theirs))) => {
                ours == theirs || matches!((ours, theirs), (Op::Add | Op::Sub, Op::Add | Op::Sub))
            }
            (Meaning::Logic { stops_at: ours }, Meaning::Logic { stops_at: theirs }) => ours == theirs,
            _ => false,
        };
        let left_of = |&node: &NodeId| self.checked.tree.children(node).first().copied().filter(is_alike);
        let mut run: Vec<NodeId> = std::iter::successors(Some(id), left_of).collect();
        run.truncate(if run.len() > LONGEST_NESTED_RUN { run.len() } else { 1 });
        run.reverse();
        run
    }

    /// Skips the arms of `a ? x : b ? y : z` whose conditions were false, and adds those conditions to `conditions`.
    /// Returns the conditional at which it stopped, so that a long chain is shown flat.
    fn past_false_arms(&self, mut id: NodeId, conditions: &mut Vec<NodeId>) -> NodeId {
        while let (Meaning::Conditional, &[condition, _, rest]) =
            (self.meaning(id), self.checked.tree.children(id))
            && matches!(self.value(condition), Some(Value::Bool(false)))
            && matches!(self.meaning(self.unpromoted(rest)), Meaning::Conditional)
        {
            conditions.push(condition);
            id = self.unpromoted(rest);
        }
        id
    }
}

impl<'a> Explainer<'a> {
    /// Explains a node that is not a field. Its parts are its operands, except for literals.
    pub(super) fn explain_node(&self, traced: &Rc<TracedExpr<'a>>, id: NodeId) -> Explanation<'a> {
        let (tree, mut notes, mut operands) = (&traced.checked.tree, IndexSet::new(), Vec::new());
        for (position, node) in
            traced.operator_run(traced.past_false_arms(id, &mut operands)).into_iter().enumerate()
        {
            notes.extend(self.node_notes(traced, node));
            operands.extend(tree.children(node)[position.min(1)..].iter().map(|&it| traced.unpromoted(it)));
        }
        notes.extend(traced.promotion_of_outcome(id, &operands));
        let (lambdas, mut operands): (Vec<_>, Vec<_>) =
            operands.into_iter().partition(|&operand| matches!(traced.meaning(operand), Meaning::Lambda));
        operands.retain(|&operand| !traced.is_literal(operand));
        let mut parts: Vec<WhyLine<'a>> = operands.into_iter().map(|operand| traced.line(operand)).collect();
        // The body of a lambda or a function may run many times and has no single value, so its fields are shown
        // instead.
        parts.extend(self.lines_of_fields_read(traced.checked, lambdas));
        if let Meaning::ScriptFunction(index, _) = *traced.meaning(id) {
            let body = &self.registry.definitions.bodies[index].checked;
            parts.extend(self.lines_of_fields_read(body, [body.root]));
        }
        Explanation { notes: notes.into_iter().collect(), parts }
    }

    /// The notes that say what a node does: the table rows of its operators, or the definition of a script's function.
    fn node_notes(&self, traced: &TracedExpr<'a>, id: NodeId) -> Vec<String> {
        let (definitions, operands) = (&self.registry.definitions, traced.checked.tree.children(id));
        match traced.meaning(id) {
            Meaning::Operator(operator) => self.operator_notes(*operator, traced, operands),
            Meaning::Chain(links) => {
                let pairs = links.iter().zip(operands.windows(2));
                pairs.flat_map(|(&(op, _), pair)| self.operator_notes(op.into(), traced, pair)).collect()
            }
            Meaning::ScriptFunction(index, _) => vec![one_line(&definitions.function_text(*index))],
            Meaning::Call(function) => function.note.iter().cloned().collect(),
            _ => Vec::new(),
        }
    }

    /// The notes for one operator: the promotions of its operands, and then the table row that they led to.
    fn operator_notes(
        &self,
        operator: Operator,
        traced: &TracedExpr<'a>,
        operands: &[NodeId],
    ) -> Vec<String> {
        let (table, mut key) = (self.registry.engine().table(), [TypeTag::NULL; 2]);
        for (tag, &operand) in key.iter_mut().zip(operands) {
            match traced.value(operand) {
                None | Some(Value::Null | Value::Error(_)) => return Vec::new(),
                Some(value) => *tag = table.types.tag_of(value),
            }
        }
        let Some(entry) = table.find(operator, key) else { return Vec::new() };
        let (name, mut notes) = (|tag| table.types.type_of(tag), Vec::new());
        for (tag, promotion) in key.iter_mut().zip(entry.promotions) {
            notes.extend(
                promotion.map(|promotion| format!("{} → {}", name(promotion.from), name(promotion.to))),
            );
            *tag = promotion.map_or(*tag, |promotion| promotion.to);
        }
        notes.push(operator.display_with(name(key[0]), name(key[1])).to_string());
        notes
    }

    /// Makes a line for each field that is read under `roots`, or in a script's function that is called there.
    pub(super) fn lines_of_fields_read(
        &self,
        checked: &'a CheckedExpr,
        roots: impl IntoIterator<Item = NodeId>,
    ) -> Vec<WhyLine<'a>> {
        let mut waiting: Vec<(&CheckedExpr, NodeId)> =
            roots.into_iter().map(|root| (checked, root)).collect();
        let (mut fields, mut seen, mut script_functions) = (Vec::new(), HashSet::new(), HashSet::new());
        while let Some((checked, root)) = waiting.pop() {
            for visit in Walk::new(&checked.tree, root).filter(|visit| visit.is_last) {
                match checked.tree[visit.id].kind.meaning {
                    Meaning::Field(index, view) if seen.insert((index, view == View::Scaled)) => {
                        fields.push(self.field_line(index, view));
                    }
                    Meaning::ScriptFunction(index, _) if script_functions.insert(index) => {
                        let body = &self.registry.definitions.bodies[index].checked;
                        waiting.push((body, body.root));
                    }
                    _ => {}
                }
            }
        }
        fields
    }
}
