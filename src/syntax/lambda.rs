//! Reads the parameters of a lambda: the `x` of `x => …`, or the `(total, x)` of `(total, x) => …`.

use super::grammar::{Piece, SpannedPiece};
use super::{NodeId, Parser, SyntaxKind, Token, tokens};
use crate::report::Span;

impl Parser<'_, '_> {
    /// Whether the items from the index `first` on are a few names with commas between them, and `=>` follows their
    /// closing bracket at `end`.
    pub(super) fn holds_parameters(&self, first: usize, end: Span) -> bool {
        /// No function gives a lambda so many. Up to here, the checker says how many it does give.
        const MAX_PARAMETERS: usize = 4;
        let items = &self.items[first..];
        let fits = |(index, &(piece, _)): (usize, &SpannedPiece)| match piece {
            Piece::Token(token) if index % 2 == 0 => token.is_name(),
            other => index % 2 == 1 && other == Piece::Token(Token::Comma),
        };
        let after = &self.source.text()[end.end as usize..];
        items.len() % 2 == 1
            && items.len() < 2 * MAX_PARAMETERS
            && items.iter().enumerate().all(fits)
            && after.trim_start().starts_with("=>")
    }

    /// The node for a lambda with this `body`, whose parameters are written at `head`.
    pub(super) fn lambda(&mut self, head: Span, body: NodeId) -> NodeId {
        let names = tokens(self.source.slice(head)).filter(|(token, _)| token.is_name());
        let parameters = names
            .map(|(_, at)| self.name(Span { start: head.start + at.start, end: head.start + at.end }))
            .collect();
        let whole = head.to(self.tree[body].span);
        self.add(SyntaxKind::Lambda(parameters), &[body], whole, whole)
    }
}
