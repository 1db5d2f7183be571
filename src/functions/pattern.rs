//! `matches`: regular expressions, paid for by their size.

use std::sync::{Arc, OnceLock};

use regex::{Regex, RegexBuilder};
use regex_syntax::hir::{Class, Hir, HirKind};

use super::{Arguments, Body, Function, Run};
use crate::kernel::Fault;
use crate::report::{ErrorKind, abridged};
use crate::value::{Budget, TypeSet as T, Value};

/// Compiling recurses, so groups nest no deeper.
const DEEPEST: u32 = 48;
const MOST_MIB: usize = 4;
/// Reading one byte of a pattern can mean folding the case of a whole Unicode class.
const STEPS_PER_PATTERN_BYTE: usize = 2000;
const STEPS_PER_RANGE: usize = 25;

pub(super) fn function() -> Function {
    Function::new("matches(s, pattern)", &[T::STRING; 2], T::BOOL)
        .doc(
            "Whether a regular expression, in the syntax of Rust's `regex`, matches anywhere in `s`.",
            "matches('pump-12', '^pump-[0-9]+$')",
            "true bool",
        )
        .with_body(Body::PerCall(remembering))
}

/// Keeps the first pattern that a call in the source sees, so that a constant one is compiled once.
fn remembering() -> Run {
    let first = OnceLock::<Pattern>::new();
    Arc::new(move |arguments| match first.get() {
        Some(known) if known.regex.as_str() == arguments.text(1) => known.search(arguments),
        Some(_) => Pattern::compile(arguments.text(1), arguments.budget)?.search(arguments),
        None => {
            let compiled = Pattern::compile(arguments.text(1), arguments.budget)?;
            let _ = first.set(compiled.clone());
            compiled.search(arguments)
        }
    })
}

#[derive(Clone)]
struct Pattern {
    regex: Regex,
    /// The places that a search may have to follow at once.
    positions: usize,
}

impl Pattern {
    fn compile(text: &str, budget: &mut Budget<'_>) -> Result<Pattern, Fault> {
        let folds_case = text.contains("(?") && text.contains('i');
        budget.spend(text.len().saturating_mul(if folds_case { STEPS_PER_PATTERN_BYTE } else { 100 }))?;
        let refused = |kind, why: &dyn std::fmt::Display| {
            Fault::told(kind, format!("the pattern '{}' {why}", abridged(text)))
        };
        let tree =
            regex_syntax::ParserBuilder::new().nest_limit(DEEPEST).build().parse(text).map_err(|error| {
                match &error {
                    regex_syntax::Error::Parse(error)
                        if matches!(error.kind(), regex_syntax::ast::ErrorKind::NestLimitExceeded(_)) =>
                    {
                        refused(ErrorKind::Limit, &format_args!("nests deeper than the limit of {DEEPEST}"))
                    }
                    regex_syntax::Error::Parse(error) => {
                        refused(ErrorKind::Invalid, &format_args!("is not valid: {}", error.kind()))
                    }
                    regex_syntax::Error::Translate(error) => {
                        refused(ErrorKind::Invalid, &format_args!("is not valid: {}", error.kind()))
                    }
                    _ => refused(ErrorKind::Invalid, &"is not valid"),
                }
            })?;
        let (positions, ranges) = weigh(&tree);
        budget.spend(ranges.saturating_mul(STEPS_PER_RANGE).saturating_add(2000))?;
        let regex = RegexBuilder::new(text).nest_limit(DEEPEST).size_limit(MOST_MIB << 20).build();
        let too_large =
            |_| refused(ErrorKind::Limit, &format_args!("compiles to more than the limit of {MOST_MIB} MiB"));
        Ok(Pattern { regex: regex.map_err(too_large)?, positions })
    }

    fn search(&self, arguments: Arguments<'_, '_>) -> Result<Value, Fault> {
        let text = arguments.text(0);
        arguments.budget.spend(text.len().saturating_mul(1 + self.positions / 4))?;
        Ok(self.regex.is_match(text).into())
    }
}

/// The characters that a pattern matches one by one, and the ranges that they take, with repeats written out.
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
