//! Groups a flat sequence of terms and operators into nodes by precedence, with two stacks in place of recursion.

use smallvec::SmallVec;

use super::grammar::{Piece, Sequence, Term};
use super::operator::{Infix, Precedence};
use super::{NodeId, Op, Parser, SyntaxKind, Token, UnaryOp};
use crate::report::{Diagnostic, FatalResult, Span, abridged};
use crate::value::{Limit, Value};

/// An operator that waits for its right operand.
enum PendingOperator {
    Prefix(UnaryOp),
    Infix(Infix),
    Chain(Vec<(Op, Span)>),
}

/// The state of the shunting-yard algorithm for one sequence.
#[derive(Default)]
struct Stacks {
    /// The finished operands. Each has the precedence of the operator that made it, or `None` if it is a single term.
    operands: SmallVec<[(NodeId, Option<Precedence>); 8]>,
    /// The operators that have not been applied yet, the innermost last.
    operators: SmallVec<[(PendingOperator, Precedence, Span); 8]>,
    /// The first fault in the sequence. Grouping still runs to the end, and the result is then an `Invalid` node.
    fault: Option<Diagnostic>,
}

impl<'s> Parser<'s, '_> {
    /// Builds the nodes for `sequence`, and returns their root.
    pub(super) fn group_by_precedence(&mut self, sequence: Sequence) -> FatalResult<NodeId> {
        let mut stacks = Stacks::default();
        self.push_term(&mut stacks, sequence.first)?;
        for ((infix, span), term) in sequence.rest {
            self.push_infix(&mut stacks, infix, span)?;
            self.push_term(&mut stacks, term)?;
        }
        while !stacks.operators.is_empty() {
            self.apply(&mut stacks)?;
        }
        let convert = |node, unit| self.with_unit(SyntaxKind::Convert, node, unit);
        let root = sequence.conversions.into_iter().fold(stacks.operands[0].0, convert);
        let Some(fault) = stacks.fault else { return Ok(root) };
        self.faults.push(fault);
        let span = self.tree[root].span;
        Ok(self.add(SyntaxKind::Invalid, &[], span, span))
    }

    /// Adds a node of `kind` for `operand` and the unit whose text is at `unit`.
    fn with_unit(&mut self, kind: fn(&'s str) -> SyntaxKind<'s>, operand: NodeId, unit: Span) -> NodeId {
        self.add(kind(self.source.slice(unit)), &[operand], self.tree[operand].span.to(unit), unit)
    }

    fn push_term(&mut self, stacks: &mut Stacks, term: Term) -> FatalResult<()> {
        for (op, level, span) in term.prefixes {
            if level == Precedence::Not && stacks.operators.last().is_some_and(|&(_, outer, _)| outer > level)
            {
                let fault =
                    || self.fault(span, "`not` needs brackets here").with_help("write `(not …)`, or `!`");
                stacks.fault.get_or_insert_with(fault);
            }
            stacks.operators.push((PendingOperator::Prefix(op), level, span));
        }
        let mut node = self.atom(term.atom);
        for (piece, span) in term.accesses {
            let index = match piece {
                Piece::Subscript(index) => index,
                Piece::Token(Token::Unit) => {
                    node = self.with_unit(SyntaxKind::Quantity, node, span);
                    continue;
                }
                _ => {
                    let key = Value::from(&*self.name(span));
                    self.add(SyntaxKind::Literal(key), &[], span, span)
                }
            };
            let whole = self.add(SyntaxKind::Index, &[node, index], self.tree[node].span.to(span), span);
            node = self.nest(whole, node)?;
        }
        stacks.operands.push((node, None));
        Ok(())
    }

    /// Applies the pending operators that must come before `infix`, and then makes `infix` pending.
    fn push_infix(&mut self, stacks: &mut Stacks, infix: Infix, span: Span) -> FatalResult<()> {
        let level = infix.precedence();
        let is_left_associative =
            !matches!(level, Precedence::Conditional | Precedence::Comparison | Precedence::Power);
        while let Some((pending, outer, _)) = stacks.operators.last() {
            let ends_arm = infix == Infix::Else && matches!(pending, PendingOperator::Infix(Infix::Else));
            if !(*outer > level || (*outer == level && is_left_associative) || ends_arm) {
                break;
            }
            self.apply(stacks)?;
        }
        match (stacks.operators.last_mut(), infix) {
            (Some((pending @ PendingOperator::Infix(Infix::Then), ..)), Infix::Else) => {
                *pending = PendingOperator::Infix(infix)
            }
            (_, Infix::Else) => {
                stacks.fault.get_or_insert_with(|| self.fault(span, "this `:` follows no `?`"));
                stacks.operators.push((PendingOperator::Infix(Infix::Or), level, span));
            }
            (Some((pending, Precedence::Comparison, earlier)), _) if level == Precedence::Comparison => {
                if !extend_chain(pending, *earlier, infix, span) {
                    let help =
                        "only `<` with `<=`, and `>` with `>=`, chain; use brackets, or join with `and`";
                    let fault = || self.fault(span, "these comparisons do not chain").with_help(help);
                    stacks.fault.get_or_insert_with(fault);
                    stacks.operators.push((PendingOperator::Infix(infix), level, span));
                }
            }
            _ => stacks.operators.push((PendingOperator::Infix(infix), level, span)),
        }
        Ok(())
    }

    /// Applies the innermost pending operator to its operands.
    fn apply(&mut self, stacks: &mut Stacks) -> FatalResult<()> {
        let Some((pending, level, focus)) = stacks.operators.pop() else { return Ok(()) };
        let count = match &pending {
            PendingOperator::Prefix(_) => 1,
            PendingOperator::Infix(Infix::Else) => 3,
            PendingOperator::Infix(_) => 2,
            PendingOperator::Chain(links) => links.len() + 1,
        };
        let first = stacks.operands.len() - count;
        if level == Precedence::Coalesce && stacks.fault.is_none() {
            stacks.fault = self.ambiguous_coalesce(stacks.operands[first], stacks.operands[first + 1], focus);
        }
        let children: SmallVec<[NodeId; 3]> = stacks.operands.drain(first..).map(|(node, _)| node).collect();
        let (head, last) = (children[0], children[count - 1]);
        let span = if count == 1 { focus } else { self.tree[head].span }.to(self.tree[last].span);
        let (kind, nested) = match pending {
            PendingOperator::Prefix(op) => (SyntaxKind::Unary(op), Some(head)),
            PendingOperator::Chain(links) => (SyntaxKind::Chain(links), None),
            PendingOperator::Infix(Infix::Op(op)) => {
                (SyntaxKind::Binary(op), (op == Op::Pow).then_some(last))
            }
            PendingOperator::Infix(Infix::NotIn) => {
                let within = self.add(SyntaxKind::Binary(Op::In), &children, span, focus);
                stacks
                    .operands
                    .push((self.add(SyntaxKind::Unary(UnaryOp::Not), &[within], span, focus), Some(level)));
                return Ok(());
            }
            PendingOperator::Infix(Infix::And) => (SyntaxKind::And, None),
            PendingOperator::Infix(Infix::Or) => (SyntaxKind::Or, None),
            PendingOperator::Infix(Infix::Coalesce) => (SyntaxKind::Coalesce, None),
            PendingOperator::Infix(Infix::Else) => (SyntaxKind::Conditional, Some(children[1])),
            PendingOperator::Infix(Infix::Then) => {
                let end = Span { start: span.end, end: span.end };
                let fault = || self.fault(end, "expected `:` and a value for when the condition is false");
                stacks.fault.get_or_insert_with(fault);
                (SyntaxKind::Invalid, None)
            }
        };
        let node = self.add(kind, &children, span, focus);
        stacks.operands.push((nested.map_or(Ok(node), |inner| self.nest(node, inner))?, Some(level)));
        Ok(())
    }

    /// Records that `inner` is nested one level deeper than `node`, and checks the nesting limit. Returns `node`.
    fn nest(&mut self, node: NodeId, inner: NodeId) -> FatalResult<NodeId> {
        let depth = self.nesting[node.index()].max(self.nesting[inner.index()] + 1);
        self.nesting[node.index()] = depth;
        let refused = |fault: Diagnostic| fault.at(self.source.place(self.tree[node].focus));
        self.limits.check(Limit::Nesting, depth).map(|()| node).map_err(refused)
    }

    /// The fault for a `??` beside arithmetic without brackets, as in `a ?? b + c`. Languages disagree on which of the
    /// two binds more tightly, so a reader could not know what is meant.
    fn ambiguous_coalesce(
        &self,
        (left, left_level): (NodeId, Option<Precedence>),
        (right, right_level): (NodeId, Option<Precedence>),
        at: Span,
    ) -> Option<Diagnostic> {
        let is_arithmetic = |level: Option<Precedence>| {
            level.is_some_and(|level| (Precedence::BitOr..=Precedence::Product).contains(&level))
        };
        let text = |node: NodeId| abridged(self.source.slice(self.tree[node].span));
        let parts = |node: NodeId| {
            let (operator, operands) = (self.source.slice(self.tree[node].focus), self.tree.children(node));
            (text(operands[0]), operator, text(operands[1]))
        };
        let (operator, alternatives) = if is_arithmetic(right_level) {
            let (a, (b, op, c)) = (text(left), parts(right));
            (op, format!("`({a} ?? {b}) {op} {c}` or `{a} ?? ({b} {op} {c})`"))
        } else if is_arithmetic(left_level) {
            let ((a, op, b), c) = (parts(left), text(right));
            (op, format!("`{a} {op} ({b} ?? {c})` or `({a} {op} {b}) ?? {c}`"))
        } else {
            return None;
        };
        Some(
            self.fault(at, format!("`??` beside `{operator}` needs brackets"))
                .with_help(format!("write {alternatives}")),
        )
    }
}

/// Adds the comparison `infix` to the `pending` comparison if the two can form a chain, and returns whether they can.
fn extend_chain(pending: &mut PendingOperator, earlier: Span, infix: Infix, span: Span) -> bool {
    match (&mut *pending, infix) {
        (&mut PendingOperator::Infix(Infix::Op(first)), Infix::Op(op)) if first.chains_with(op) => {
            *pending = PendingOperator::Chain(vec![(first, earlier), (op, span)]);
        }
        (PendingOperator::Chain(links), Infix::Op(op)) if links[0].0.chains_with(op) => {
            links.push((op, span))
        }
        _ => return false,
    }
    true
}
