//! Works out the types of the forms that run only some of their operands: `and`, `or`, `?:`, `??` and `try`.

use smallvec::SmallVec;

use super::{Checker, Meaning, TypedNode};
use crate::report::{Diagnostic, ErrorKind};
use crate::schema::StaticType;
use crate::syntax::NodeId;
use crate::value::{TypeSet, TypeTag};

impl Checker<'_, '_> {
    pub(super) fn logic(&mut self, id: NodeId, stops_at: bool, children: &[NodeId]) -> NodeId {
        children.iter().for_each(|&child| self.condition(child));
        self.add(id, Meaning::Logic { stops_at }, TypeSet::BOOL, children)
    }

    /// Reports a fault if `node` is certainly not a bool.
    fn condition(&mut self, node: NodeId) {
        if self.is_never(node, TypeSet::BOOL) {
            self.report(self.typed[node].span, |checker| {
                let help = checker
                    .static_type(node)
                    .types
                    .is_surely(TypeSet::NUMBER)
                    .then(|| "compare it, as in `… != 0`".to_owned());
                Diagnostic::new(
                    ErrorKind::Type,
                    format!("expected a bool, found {}", checker.described(node)),
                )
                .with_help_if(help)
            });
        }
    }

    /// Checks `?:`, `??` or `try`, whose result is one of its last two children. If both are numbers, and one is
    /// expected to be a decimal or a float, the other is promoted to match.
    pub(super) fn choice(&mut self, id: NodeId, meaning: Meaning, children: &[NodeId]) -> NodeId {
        let mut children: SmallVec<[NodeId; 3]> = children.into();
        if let Meaning::Conditional = meaning {
            self.condition(children[0]);
        }
        let start = children.len() - 2;
        let outcomes = &mut children[start..];
        if outcomes.iter().all(|&outcome| self.static_type(outcome).types.is_surely(TypeSet::NUMBER)) {
            let is_expected = |tag: &TypeTag| {
                outcomes.iter().any(|&outcome| self.static_type(outcome).expected == Some(*tag))
            };
            if let Some(to) = [TypeTag::DECIMAL, TypeTag::FLOAT].into_iter().find(is_expected) {
                outcomes.iter_mut().for_each(|outcome| *outcome = self.promoted(*outcome, to));
            }
        }
        let [mut first, second] = [outcomes[0], outcomes[1]].map(|outcome| self.static_type(outcome));
        if let Meaning::Coalesce = meaning {
            first.types = first.types.without_null();
        }
        let types = first.types | second.types;
        let expected = first.expected.filter(|_| first.expected == second.expected).or(types.only());
        self.add(id, meaning, StaticType::new(types, expected), &children)
    }

    /// A node that gives the value of `node` promoted to `to`, where that is exact. A constant is converted at once.
    fn promoted(&mut self, node: NodeId, to: TypeTag) -> NodeId {
        let types = self.static_type(node).types;
        let (span, focus) = (self.typed[node].span, self.typed[node].focus);
        let (typed, children) = match &self.typed[node].kind.meaning {
            _ if types.only() == Some(to) => return node,
            Meaning::Constant(number) => {
                let number = crate::ops::promote_if_exact(number.clone(), to);
                (
                    TypedNode {
                        static_type: TypeSet::of(number.tag()).into(),
                        meaning: Meaning::Constant(number),
                    },
                    &[][..],
                )
            }
            _ => {
                // A decimal holds every whole number, but not every float. So only whole numbers that are promoted to a
                // decimal are certain to change their type.
                let kept = if to == TypeTag::DECIMAL { types - TypeSet::WHOLE } else { types };
                (
                    TypedNode {
                        meaning: Meaning::Promote(to),
                        static_type: StaticType::new(kept | TypeSet::of(to), Some(to)),
                    },
                    &[node][..],
                )
            }
        };
        self.typed.add(typed, children, span, focus)
    }
}
