//! Estimates how many steps each stage of compiling a pattern takes.

use std::convert::Infallible;

use regex_syntax::ast::{self, Ast, ClassPerl, ClassPerlKind, ClassSetBinaryOp, ClassSetItem, Flag, Visitor};
use regex_syntax::hir::{Class, Hir, HirKind};

const PER_BYTE: usize = 100;
const PER_RANGE: usize = 25;
const PER_PATTERN: usize = 2000;
/// The steps to look up a class such as `\w`.
const PER_PERL_CLASS: usize = 1000;
/// The steps to look up a class such as `\p{Greek}`.
const PER_UNICODE_CLASS: usize = 8000;
/// The size of the largest class. To ignore letter case, the compiler visits every character of a class, at about one
/// step each.
const ALL_CHARACTERS: usize = char::MAX as usize;
/// About how many characters `\w` matches.
const WORD_CHARACTERS: usize = 150_000;

pub(super) fn of_parsing(text: &str) -> usize {
    text.len().saturating_mul(PER_BYTE)
}

/// The steps to expand the character classes of a parsed pattern.
pub(super) fn of_classes(written: &Ast) -> usize {
    let Ok(steps) = ast::visit(written, ClassCost::default());
    steps
}

/// Returns how many positions in the pattern a search may have to track at once, and the steps to compile it.
pub(super) fn of_compiling(tree: &Hir) -> (usize, usize) {
    let (positions, ranges) = weigh(tree);
    (positions, ranges.saturating_mul(PER_RANGE).saturating_add(PER_PATTERN))
}

/// A visitor that adds up the steps for a pattern's character classes.
#[derive(Default)]
struct ClassCost {
    steps: usize,
    /// Whether a flag such as `(?i)` has been seen. It stays set even after the flag's group ends, which can only
    /// overestimate.
    ignores_case: bool,
}

impl ClassCost {
    fn add(&mut self, lookup: usize, characters: usize) -> Result<(), Infallible> {
        self.steps = self.steps.saturating_add(lookup + if self.ignores_case { characters } else { 0 });
        Ok(())
    }
}

impl Visitor for ClassCost {
    type Output = usize;
    type Err = Infallible;

    fn finish(self) -> Result<usize, Infallible> {
        Ok(self.steps)
    }

    fn visit_pre(&mut self, node: &Ast) -> Result<(), Infallible> {
        let flags = match node {
            Ast::ClassPerl(_) => return self.add(PER_PERL_CLASS, 0),
            Ast::ClassUnicode(_) => return self.add(PER_UNICODE_CLASS, ALL_CHARACTERS),
            Ast::Flags(set) => Some(&set.flags),
            Ast::Group(group) => group.flags(),
            _ => None,
        };
        self.ignores_case |= flags.and_then(|flags| flags.flag_state(Flag::CaseInsensitive)) == Some(true);
        Ok(())
    }

    fn visit_class_set_item_pre(&mut self, item: &ClassSetItem) -> Result<(), Infallible> {
        match item {
            ClassSetItem::Range(range) => {
                self.add(0, (range.start.c as usize).abs_diff(range.end.c as usize))
            }
            ClassSetItem::Perl(ClassPerl { negated: true, .. }) => self.add(PER_PERL_CLASS, ALL_CHARACTERS),
            ClassSetItem::Perl(ClassPerl { kind: ClassPerlKind::Word, .. }) => {
                self.add(PER_PERL_CLASS, WORD_CHARACTERS)
            }
            ClassSetItem::Perl(_) => self.add(PER_PERL_CLASS, 0),
            ClassSetItem::Unicode(_) => self.add(PER_UNICODE_CLASS, 2 * ALL_CHARACTERS),
            ClassSetItem::Ascii(class) if class.negated => self.add(0, ALL_CHARACTERS),
            ClassSetItem::Bracketed(_) => self.add(0, ALL_CHARACTERS),
            ClassSetItem::Empty(_)
            | ClassSetItem::Literal(_)
            | ClassSetItem::Ascii(_)
            | ClassSetItem::Union(_) => Ok(()),
        }
    }

    fn visit_class_set_binary_op_pre(&mut self, _: &ClassSetBinaryOp) -> Result<(), Infallible> {
        self.add(0, ALL_CHARACTERS)
    }
}

/// Counts the positions of a pattern, each of which matches one character, and the character ranges in them. A repeat
/// counts as if it were written out.
fn weigh(tree: &Hir) -> (usize, usize) {
    match tree.kind() {
        HirKind::Literal(literal) => (literal.0.len(), literal.0.len()),
        HirKind::Class(Class::Unicode(class)) => (1, class.ranges().len()),
        HirKind::Repetition(repeat) => {
            let ((positions, ranges), times) =
                (weigh(&repeat.sub), repeat.max.unwrap_or(repeat.min).max(1) as usize);
            (positions.saturating_mul(times), ranges.saturating_mul(times))
        }
        other => other
            .subs()
            .iter()
            .map(weigh)
            .fold((1, 1), |(a, b), (c, d)| (c.saturating_add(a), d.saturating_add(b))),
    }
}
