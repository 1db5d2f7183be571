//! Works out the types of operators from the dispatch table, and checks indexing.

use super::{Checker, Meaning};
use crate::ops::{Operator, Table};
use crate::report::{Diagnostic, Span};
use crate::schema::StaticType;
use crate::syntax::{NodeId, Op, SyntaxKind, UnaryOp};
use crate::value::{TypeSet, TypeTag, Value};

impl Checker<'_, '_> {
    /// Checks a binary operator. A comparison with the literal `null` becomes `Meaning::IsNull`.
    pub(super) fn binary(&mut self, id: NodeId, op: Op, children: &[NodeId]) -> NodeId {
        let written = self.parsed.tree.children(id);
        let null = written
            .iter()
            .rposition(|&child| matches!(self.parsed.tree[child].kind, SyntaxKind::Literal(Value::Null)));
        if let (Op::Eq | Op::Ne, Some(null)) = (op, null) {
            return self.add(id, Meaning::IsNull(op == Op::Eq), TypeSet::BOOL, &[children[1 - null]]);
        }

        self.operator(id, op.into(), children)
    }

    pub(super) fn operator(&mut self, id: NodeId, operator: Operator, children: &[NodeId]) -> NodeId {
        let static_type = self.result_type(operator, self.parsed.tree[id].focus, children);
        self.add(id, Meaning::Operator(operator), static_type, children)
    }

    pub(super) fn chain(&mut self, id: NodeId, links: &[(Op, Span)], children: &[NodeId]) -> NodeId {
        let results = links
            .iter()
            .zip(children.windows(2))
            .map(|(&(op, at), pair)| self.result_type(op.into(), at, pair).types);
        let types: TypeSet = results.collect();
        self.add(id, Meaning::Chain(links.to_vec()), types, children)
    }

    /// The static type of `operator` applied to `operands`. If no row can take them, this reports a fault at `at`.
    fn result_type(&mut self, operator: Operator, at: Span, operands: &[NodeId]) -> StaticType {
        let no_operand = StaticType::new(TypeSet::NULL, Some(TypeTag::NULL));
        let [left, right] =
            [0, 1].map(|side| operands.get(side).map_or(no_operand, |&operand| self.static_type(operand)));
        if operands.iter().any(|&operand| self.static_type(operand).types.without_null().is_empty()) {
            return TypeSet::NEVER.into();
        }
        let table = self.scope.table;
        let sets = [
            left.types.without_null(),
            if operands.len() == 2 { right.types.without_null() } else { right.types },
        ];
        let Some(mut types) = table.results(operator, sets) else {
            self.report(at, |checker| checker.mismatch(operator, operands));
            return StaticType::ANY;
        };
        if let Operator::Binary(Op::Eq | Op::Ne) = operator {
            types = types | TypeSet::BOOL;
        }
        let expected = left
            .expected
            .zip(right.expected)
            .and_then(|key| table.find(operator, key.into())?.row.expected());
        StaticType::new(types, expected.or(types.only()))
    }

    fn mismatch(&self, operator: Operator, operands: &[NodeId]) -> Diagnostic {
        let words = [operands[0], operands[operands.len() - 1]].map(|operand| self.described(operand));
        let some_is =
            |types| operands.iter().any(|&operand| self.static_type(operand).types.is_surely(types));
        let help = match operator {
            Operator::Binary(Op::BitAnd | Op::BitOr | Op::BitXor) | Operator::Unary(UnaryOp::BitNot)
                if some_is(TypeSet::BOOL) =>
            {
                Some("bools take `and`, `or`, `not` and `!=`")
            }
            Operator::Binary(Op::BitAnd | Op::BitOr | Op::BitXor | Op::Shl | Op::Shr) => {
                Some("bits need whole numbers: convert with `int(…)`")
            }
            _ if some_is(TypeSet::STRING) && some_is(TypeSet::TIMESTAMP) => {
                Some("convert the text with `timestamp(…)`")
            }
            _ if some_is(TypeSet::STRING) && some_is(TypeSet::NUMBER) => {
                Some("convert one side, with `float(…)` or `string(…)`")
            }
            _ if some_is(TypeSet::BOOL) && some_is(TypeSet::NUMBER) => {
                Some("a bool becomes a number only with `int(…)`")
            }
            _ if some_is(TypeSet::DURATION | TypeSet::TIMESTAMP) && some_is(TypeSet::NUMBER) => {
                Some("give the number a unit, as in `duration('5m')`")
            }
            _ => None,
        };
        let fault = Table::mismatch(operator, words.clone()).with_help_if(help.map(str::to_owned));
        let labelled = operands.iter().zip(words);
        labelled.fold(fault, |fault, (&operand, word)| {
            fault.with_related(self.parsed.source.place(self.typed[operand].span), word)
        })
    }

    pub(super) fn index(&mut self, id: NodeId, children: &[NodeId]) -> NodeId {
        let fits = |target, key| !self.is_never(children[0], target) && !self.is_never(children[1], key);
        if !fits(TypeSet::LIST | TypeSet::STRING | TypeSet::BYTES, TypeSet::WHOLE)
            && !fits(TypeSet::RECORD, TypeSet::STRING)
        {
            self.report(self.parsed.tree[id].focus, |checker| {
                crate::functions::not_indexable(
                    [children[0], children[1]].map(|child| checker.described(child)),
                )
            });
        }
        let types = match self.static_type(children[0]).types.only() {
            Some(TypeTag::STRING) => TypeSet::STRING,
            Some(TypeTag::BYTES) => TypeSet::UINT,
            _ => TypeSet::ANY,
        };
        self.add(id, Meaning::Index, types, children)
    }
}
